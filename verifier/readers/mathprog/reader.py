"""The front end for GNU MathProg and AMPL: what becomes of each statement of a file.

A statement goes into the tree, or only reports, or is refused by name. Nothing here opens a file.
"""

import re
from dataclasses import replace
from typing import Any

from verifier.model.codes import Code
from verifier.model.findings import InputError, finding_of, refusal
from verifier.model.model import Extras, Model, TableFile
from verifier.model.nodes import PROPERTIES, QUANTITIES, Declaration, Fault, Fold, Kind
from verifier.model.resolve import Resolver, resolve
from verifier.model.source import Source, Span
from verifier.model.values import Data
from verifier.model.walk import free_names
from verifier.readers.common.comments import LOOKS_LIKE_A_CLAIM, fault_of
from verifier.readers.common.statements import Unreadable
from verifier.readers.common.text import Plain
from verifier.readers.mathprog import MATHPROG, ampl
from verifier.readers.mathprog.builder import MathProgBuilder
from verifier.readers.mathprog.claims import (
    FORM,
    POSSIBLE_FORM,
    Candidate,
    claim_comments,
    other_claims,
)
from verifier.readers.mathprog.columns import Columnwise, Entry, with_columns
from verifier.readers.mathprog.data import ranges_as_words, read_data
from verifier.readers.mathprog.order import with_orders
from verifier.readers.mathprog.output import is_output, names_in, swallowed
from verifier.readers.mathprog.piecewise import Piecewise, is_always_read, order_check
from verifier.readers.mathprog.tables import table_fault
from verifier.readers.mathprog.text import Piece, plain_mathprog, sections
from verifier.readers.mathprog.variables import with_variables_settled

_KINDS: dict[str, Kind] = {
    "set": "input",
    "param": "input",
    "var": "decision",
    "arc": "decision",
    "claim": "claim",
    "possible": "possible",
    "check": "check",
    "minimize": "minimize",
    "maximize": "maximize",
}
_NAME = re.compile(
    r"(?:(?:set|param|var|arc|node|claim|possible|m..imize)\s+|s\.t\.|subj(?:ect)?\s+to\b)?\s*(\w*)"
)


def read_mathprog(source: Source) -> Model:
    """The model, with the data of its data section. Its tables are not read."""
    plain = plain_mathprog(source)
    parts, reader = sections(plain), _Reader(plain)
    for piece in parts.model:
        reader.take(piece)
    reader.take_claims()
    if parts.after_end:
        reader.leave_out(parts.after_end, "what follows `end` is not read")
    model = reader.model()
    if parts.data is None or any(d.broken for d in model.declarations):
        return model
    data = read_data(plain, parts.data, model)
    remarks = (*model.extras.remarks, *ranges_as_words(data, model))
    return replace(model, data=data, extras=replace(model.extras, remarks=remarks))


def read_data_file(source: Source, model: Model) -> Data:
    """A file of data statements, perhaps followed by commands that only report."""
    plain = plain_mathprog(source)
    parts, reader = sections(plain, in_data=True), _Reader(plain)
    for piece in parts.model:
        reader.take(piece)
    for declaration in reader.declarations:
        if declaration.faults:
            raise _error(declaration)
    strays: list[Declaration | TableFile] = [
        *reader.declarations,
        *reader.after_solve,
        *reader.tables,
    ]
    if strays:
        raise refusal("data", "this statement belongs in the model's file", strays[0].span)
    for suspect in other_claims(source, ()):
        fault = fault_of(suspect, model, "")
        if fault and fault.severity == "error":
            message = "this comment looks like a claim, but none is read from a data file"
            raise refusal("data", message, suspect.span, "move it to the model's file")
    return read_data(plain, parts.data or (), model)


def read_assumption(formula: Source, model: Model) -> Declaration:
    """A formula in MathProg's notation, as a check."""
    check, *further = read_mathprog(Source(formula.name, f"check: {formula.text};")).declarations
    if check.faults:
        raise _error(check)
    if further:
        raise refusal("syntax", "an assumption is one formula", further[0].span, "join with `and`")
    return Resolver(model).declaration(check)


def _error(statement: Declaration) -> InputError:
    return InputError(*map(finding_of, statement.faults))


class _Reader:
    def __init__(self, plain: Plain) -> None:
        self.plain, self.builder = plain, MathProgBuilder(plain)
        self.declarations: list[Declaration] = []
        self.entries: dict[str, tuple[Entry, ...]] = {}
        self.tables: list[TableFile] = []
        self.orders: list[Declaration] = []  # the checks that breakpoints do not fall
        self.solved = False
        self.after_solve: list[Declaration] = []
        self.output_uses: set[str] = set()
        self.left_out: list[Fault] = []

    def span(self, piece: Piece) -> Span:
        return self.plain.span(piece.start, piece.start + len(piece.text.rstrip()))

    def leave_out(self, piece: Piece, message: str, hint: str = "") -> None:
        self.left_out.append(Fault("unused", message, self.span(piece), hint, "note"))

    def refuse(self, piece: Piece, code: Code, message: str, hint: str = "") -> None:
        fault = Fault(code, message, self.span(piece), hint)
        self.declarations.append(self.broken(piece, (fault,)))

    def take(self, piece: Piece) -> None:
        word, text = piece.word, piece.text.rstrip()
        if text == "solve":
            self.solved = True
        elif text == "reset" and not self.declarations:
            return
        elif is_output(piece):
            self.take_output(piece)
        elif word == "for" and not piece.closed:
            self.refuse(piece, "syntax", "the loop is not closed: is the file cut off?")
        elif piece.loops and word != "check":
            what = ampl.command(word, text) or "anything but checks and output"
            self.refuse(piece, "unsupported", f"{what} in a `for` loop is not supported")
        elif not self.solved:
            self.add(self.statement(piece))
        elif word in ("set", "param", "check", "table"):
            self.output_uses |= names_in(piece)
            if word != "table":
                self.after_solve.append(self.statement(piece))
        elif isinstance(late := self.statement(piece), Declaration) and late.broken:
            self.declarations.append(late)
        else:
            message = "a variable, constraint or objective after `solve` is not supported"
            self.refuse(piece, "unsupported", message, "move it above `solve`")

    def take_output(self, piece: Piece) -> None:
        self.output_uses |= names_in(piece)
        if (start := swallowed(piece)) is not None:
            fault = Fault(
                "syntax", "a `;` is missing before this", self.plain.span(start, start + 1)
            )
            self.declarations.append(self.broken(piece, (fault,)))
        elif not piece.closed and not self.solved:
            self.declarations.append(self.broken(piece, (self.unclosed(piece),)))

    def take_claims(self) -> None:
        """A comment that only got a note may still have the look of a claim on this model."""
        for candidate in claim_comments(self.plain.text):
            self.take_claim(candidate)
        model = Model("", tuple(self.declarations), MATHPROG)
        settled = [d.span for d in model.of_kind(*PROPERTIES) if d.span]
        settled += [f.span for f in self.left_out if f.span and f.severity != "note"]
        for suspect in other_claims(self.plain.source, settled):
            form = POSSIBLE_FORM if "possible" in suspect.text.lower() else FORM
            if not (fault := fault_of(suspect, model, form)):
                continue
            start = suspect.span.start
            self.left_out = [f for f in self.left_out if not f.span or f.span.start != start]
            if fault.severity == "error":
                self.add(Declaration("claim", "", broken=True, faults=(fault,), span=fault.span))
            else:
                self.left_out.append(fault)

    def take_claim(self, candidate: Candidate) -> None:
        if candidate.form == "claim":
            self.add(self.statement(candidate.piece))
        elif candidate.form == "possible":
            self.take_possible(candidate.piece)
        elif candidate.form == "doubtful":
            self.leave_out(candidate.piece, "this comment is not read as a claim", FORM)
        elif ":" not in candidate.piece.text:  # it may be prose, as in `claim cost = 2 * fee;`
            message = f"{LOOKS_LIKE_A_CLAIM}, so it is not checked"
            self.left_out.append(
                Fault("assumed", message, self.span(candidate.piece), FORM, "warning")
            )
        else:
            span = self.span(candidate.piece)
            fault = Fault("syntax", LOOKS_LIKE_A_CLAIM, span, FORM)
            self.add(Declaration("claim", "", broken=True, faults=(fault,), span=span))

    def take_possible(self, piece: Piece) -> None:
        """Prose such as `possible values: 0, 1;` has the same head, so it must parse, and speak
        of the model, to count.
        """
        statement = self.statement(piece)
        names = {d.name for d in self.declarations}
        if statement.broken or statement.faults or names.isdisjoint(free_names(statement)):
            self.leave_out(piece, "this comment is not read as a statement", POSSIBLE_FORM)
        else:
            self.add(statement)

    def add(self, statement: Declaration | Columnwise | TableFile) -> None:
        match statement:
            case TableFile():
                self.tables.append(statement)
            case Columnwise(decision, entries):
                self.declarations.append(decision)
                self.entries[decision.name] = entries
            case Declaration():
                self.declarations.append(statement)

    def statement(self, piece: Piece) -> Any:
        self.builder.terms.clear()
        try:
            built, faults = self.builder.parse(piece.text.rstrip(), piece.start)
            for term in self.builder.terms:
                self.take_order(term, built)
            if not piece.closed:
                faults += (self.unclosed(piece),)
            if isinstance(built, Declaration):
                return replace(self.in_loops(built, piece.loops), faults=faults)
            return self.broken(piece, faults) if faults else built
        except Unreadable as error:
            return self.broken(piece, self.named(piece, error.faults))

    def take_order(self, term: Piecewise, statement: object) -> None:
        if not isinstance(statement, Declaration) or not is_always_read(term, statement):
            message = "a piecewise-linear term in this place is not supported"
            raise Unreadable(Fault("unsupported", message, term.term.span))
        if check := order_check(term, statement):
            self.orders.append(check)

    def in_loops(self, check: Declaration, loops: tuple[Piece, ...]) -> Declaration:
        """A check in a loop is a check for every round of the loop."""
        for head in reversed(loops):
            binders, faults = self.builder.parse(head.text, head.start)
            if faults:
                raise Unreadable(*faults)
            body = check.formula
            if check.binders:
                body = Fold("forall", check.binders, body, span=check.span)
            check = replace(check, binders=binders, body=body)
        return check

    def unclosed(self, piece: Piece) -> Fault:
        span = self.span(piece)
        end = replace(span, start=span.end - 1)
        return Fault("syntax", "the statement has no `;`: is the file cut off?", end)

    def named(self, piece: Piece, faults: tuple[Fault, ...]) -> tuple[Fault, ...]:
        """A refusal by name, in place of a syntax error that comes from AMPL."""
        first = faults[0]
        if first.code != "syntax":
            return faults
        if command := ampl.command(piece.word, piece.text):
            hint = ampl.HINTS.get(piece.word, "")
            message = f"{command} of AMPL is not supported"
            return (Fault("unsupported", message, self.span(piece), hint),)
        stuck_at = first.span.start - self.span(piece).start if first.span else 0
        as_written = Piece(self.span(piece).text, piece.start).unquoted
        if construct := ampl.construct(as_written, stuck_at, piece.word not in _KINDS):
            return (Fault("unsupported", f"{construct} is AMPL, and not supported", first.span),)
        return faults

    def broken(self, piece: Piece, faults: tuple[Fault, ...]) -> Declaration:
        kind, head = _KINDS.get(piece.word, "constraint"), _NAME.match(piece.text)
        nameless = piece.word in ("check", "for", *ampl.COMMANDS)
        name = head[1] if head and not nameless else ""
        return Declaration(kind, name, broken=True, faults=faults, span=self.span(piece))

    def model(self) -> Model:
        declarations = [*self.declarations, *self.checks_after_solve(), *self.orders]
        language = MATHPROG.allowing(["general_constraints"] if self.builder.is_general else [])
        model = resolve(Model(self.plain.source.name, tuple(declarations), language))
        model = with_orders(model, self.builder.circular)
        model = with_variables_settled(with_columns(model, self.entries))
        if (objective := model.objective) and objective.binders:
            message = "an indexed objective is supported only after the one that is optimised"
            fault = Fault("unsupported", message, objective.span)
            model = model.replacing(objective, replace(objective, broken=True, faults=(fault,)))
        for table in self.tables:
            self.output_uses |= free_names(table.path)
            if misfit := table_fault(table, model):
                model = model.adding(
                    Declaration("check", "", broken=True, faults=(misfit,), span=table.span)
                )
        extras = Extras(
            tables=tuple(self.tables),
            output_declares=frozenset(d.name for d in self.after_solve),
            output_uses=frozenset(self.output_uses),
            remarks=tuple(self.left_out),
        )
        return replace(model.having(_one_refusal_each(model.declarations)), extras=extras)

    def checks_after_solve(self) -> list[Declaration]:
        """Those on the data alone, with the definitions that they need."""
        whole = resolve(Model("", (*self.declarations, *self.after_solve), MATHPROG))
        late = {d.name: d for d in self.after_solve if d.kind in QUANTITIES}
        usable = whole.quantities.keys() - whole.varying
        usable -= {name for name, d in late.items() if d.broken or d.kind == "input"}
        checks, needed = [], set[str]()
        for check in whole.declarations[len(self.declarations) :]:
            if check.kind != "check":
                continue
            reached = whole.reach(check)
            parts = (check, *(whole.quantities[name] for name in reached & late.keys()))
            if not check.broken and reached.union(*map(free_names, parts)) <= usable:
                checks.append(check)
                needed |= reached
            else:
                message = "this check after `solve` is not tested: it needs more than the data"
                hint = "a `# claim` is tested for every feasible solution"
                self.left_out.append(Fault("unused", message, check.span, hint, "note"))
        return [*(d for name, d in late.items() if name in needed), *checks]


def _one_refusal_each(declarations: tuple[Declaration, ...]) -> list[Declaration]:
    """Statements that are refused for one cause share one fault, which names their lines."""
    causes: dict[str, list[Fault]] = {}
    for fault in (f for d in declarations for f in d.faults if f.code == "unsupported"):
        causes.setdefault(fault.message, []).append(fault)

    def shared(fault: Fault) -> Fault:
        first, *others = causes.get(fault.message, [fault])
        if not others:
            return fault
        lines = list(dict.fromkeys(str(other.span.line) for other in others if other.span))
        also = f"also on line {', '.join(lines[:10])}{', ...' if len(lines) > 10 else ''}"
        return replace(first, hint=f"{first.hint}; {also}" if first.hint else also)

    return [
        replace(d, faults=tuple(map(shared, d.faults))) if d.faults else d for d in declarations
    ]
