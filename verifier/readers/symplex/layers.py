"""`extends`, `replace` and `drop`: from the statements of several files to one model."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from verifier.model import limits
from verifier.model.findings import InputError, refusal
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Bind, Declaration, Fault
from verifier.model.resolve import resolve
from verifier.model.source import Source
from verifier.model.versions import slot
from verifier.model.walk import statement_at, walk
from verifier.model.wording import did_you_mean
from verifier.printing.source import SHADOWABLE
from verifier.readers.common.comments import with_unread_claims
from verifier.readers.common.text import read_source
from verifier.readers.symplex import SYMPLEX
from verifier.readers.symplex.data_block import read_data_block
from verifier.readers.symplex.parser import (
    Allowances,
    Directive,
    Instance,
    Replacement,
    claims_in_comments,
    parse_symplex,
)

Opener: TypeAlias = Callable[[Path], Source | Model]


def read_symplex(source: Source, base: Model | None = None, opener: Opener = read_source) -> Model:
    """The model in `source`, laid over `base` if there is one.

    `opener` gives what `extends` names: Symplex text, or a model of another language.
    """
    stack = _Stack(source, base, opener, frozenset())
    if names := stack.shadowing_names():
        stack = _Stack(source, base, opener, names)
    return stack.model()


class _Stack:
    """The statements so far. `names` are the `SHADOWABLE` words that are read as names."""

    def __init__(
        self, source: Source, base: Model | None, opener: Opener, names: frozenset[str]
    ) -> None:
        self.opener = opener
        self.base, self.names = base or Model(source.name, (), SYMPLEX), names
        self.declarations = list(self.base.declarations)
        self.data, self.extras = self.base.data, self.base.extras
        self.allowances: list[str] = []
        self.foreign = [base] if base and base.language.name != SYMPLEX.name else []
        self.sources: list[Source] = []
        self.read: set[Path] = set()
        self.apply(source, (Path(source.name).resolve(),))

    def shadowing_names(self) -> frozenset[str]:
        """A model may call an input `length`. If it writes that in backticks, it has both."""
        names = {d.name for d in self.declarations if d.kind in (*QUANTITIES, "index")}
        names.update(n.name for d in self.declarations for n in walk(d) if isinstance(n, Bind))
        return frozenset(
            name
            for name in names & SHADOWABLE
            if not any(f"`{name}`" in source.text for source in self.sources)
        )

    def model(self) -> Model:
        """Each statement is resolved by the rules of the language that it was written in."""
        whole = self.base.having(self.declarations)
        resolved = list(resolve(replace(whole, language=SYMPLEX)).declarations)
        for other in self.foreign:
            own = set(map(id, other.declarations))
            theirs = resolve(replace(whole, language=other.language)).declarations
            for position, declaration in enumerate(self.declarations):
                if id(declaration) in own:
                    resolved[position] = theirs[position]
        language = self.base.language.allowing(self.allowances)
        model = replace(whole.having(resolved), language=language, data=self.data)
        comments = [claims_in_comments(source) for source in self.sources]
        remarks = (*self.extras.remarks, *(note for _, notes in comments for note in notes))
        return with_unread_claims(
            replace(model, extras=replace(self.extras, remarks=remarks)),
            (suspect for found, _ in comments for suspect in found),
            "in Symplex a claim is a statement, `claim NAME[...] is FORMULA`, with no #",
        )

    def apply(self, source: Source, chain: tuple[Path, ...]) -> None:
        self.sources.append(source)
        for statement in parse_symplex(source, self.names):
            match statement:
                case Directive("extends"):
                    self.extend(statement, source, chain)
                case Directive():
                    self.drop(statement)
                case Replacement(declaration):
                    self.replace(declaration)
                case Allowances(fields):
                    self.allowances += fields
                case Instance(span):
                    self.data = (self.data or {}) | read_data_block(span)
                case _ if any(slot(d) == slot(statement) for d in self.guesses()):
                    self.replace(statement)
                case _:
                    self.declarations.append(statement)

    def guesses(self) -> list[Declaration]:
        """What a reader only assumed gives way to a declaration, with no need for `replace`."""
        return [d for d in self.declarations if d.assumed and d.name] if self.foreign else []

    def extend(self, directive: Directive, source: Source, chain: tuple[Path, ...]) -> None:
        path = Path(source.name).parent / directive.target.replace("\\", "/")
        if len(chain) > limits.EXTENDS_DEPTH:
            message = f"`extends` goes deeper than the limit of {limits.EXTENDS_DEPTH} files"
            raise refusal("limit", message, directive.span)
        try:
            extended = self.opener(path)
        except InputError as error:
            first = error.findings[0]
            if first.span and first.span.source.text:
                raise
            raise InputError(replace(first, span=directive.span)) from None
        real = path.resolve()
        if real in chain:
            cycle = " -> ".join(file.name for file in (*chain[chain.index(real) :], real))
            raise refusal(
                "file", f"the files extend each other in a cycle: {cycle}", directive.span
            )
        if real not in self.read:
            self.read.add(real)
            if isinstance(extended, Model):
                self.take(extended)
            else:
                self.apply(extended, (*chain, real))

    def take(self, model: Model) -> None:
        """A model of another language, with its data and all that its reader had to say."""
        self.foreign.append(model)
        self.declarations += model.declarations
        self.allowances += model.language.rules.allowances
        if model.data is not None:
            self.data = (self.data or {}) | model.data
        ours, theirs = self.extras, model.extras
        self.extras = replace(
            theirs,
            tables=ours.tables + theirs.tables,
            unread=ours.unread + theirs.unread,
            output_declares=ours.output_declares | theirs.output_declares,
            output_uses=ours.output_uses | theirs.output_uses,
            remarks=ours.remarks + theirs.remarks,
            labels=ours.labels,
            premises=ours.premises + theirs.premises,
        )

    def forget(self, old: Declaration) -> None:
        """What a reader remarked on a statement goes with the statement."""
        kept = (
            r for r in self.extras.remarks if statement_at(r.span, self.declarations) is not old
        )
        self.extras = replace(self.extras, remarks=tuple(kept))

    def drop(self, directive: Directive) -> None:
        named = [d for d in self.declarations if d.title == directive.target]
        if named:
            gone = next((d for d in named if d.kind not in QUANTITIES), named[0])
            self.forget(gone)
            self.declarations = [d for d in self.declarations if d is not gone]
            if self.data and gone.kind == "input":
                self.data = {name: table for name, table in self.data.items() if name != gone.name}
        else:
            fault = self.missing("drop", directive.target)
            faults = (replace(fault, span=directive.span),)
            self.declarations.append(Declaration("check", "", broken=True, faults=faults))

    def replace(self, new: Declaration) -> None:
        for position, old in enumerate(self.declarations):
            if slot(old) == slot(new):
                self.forget(old)
                self.declarations[position] = new
                if self.data and old.kind == "input" and new.kind != "input":
                    self.data = {name: t for name, t in self.data.items() if name != old.name}
                return
        fault = replace(self.missing("replace", new.title), span=new.span)
        self.declarations.append(replace(new, faults=(*new.faults, fault)))

    def missing(self, verb: str, name: str) -> Fault:
        hint = did_you_mean(name, (d.name for d in self.declarations))
        return Fault("undefined-name", f"there is no {name} to {verb}", None, hint)
