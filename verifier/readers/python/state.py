"""The state of one pass over a file."""

import ast
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal

from verifier.model import nodes as n
from verifier.model.codes import Code, Severity
from verifier.model.nodes import Expr, Fault
from verifier.model.premises import Premise, PremiseKind
from verifier.model.source import Span
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.draft import Draft, Row
from verifier.readers.python.provenance import Skipped
from verifier.readers.python.recipes import Recipe, is_pure, shortened
from verifier.readers.python.records import (
    Built,
    Carried,
    Diagnostics,
    Evaluation,
    Inferred,
    LoopState,
    Refusal,
    Sources,
    SymbolTable,
    Uses,
)
from verifier.readers.python.scopes import (
    Frame,
    Frames,
    Guard,
    Loop,
    blindness,
    decided,
    indices,
    references,
)
from verifier.readers.python.values import (
    UNKNOWN,
    Choice,
    Data,
    Identity,
    Lost,
    Names,
    Origin,
    Unfollowed,
    Value,
    merged,
    parts_of,
    touches_model,
)

RUN_HINT = "`errata audit FILE --run` runs the script and checks the one instance that it builds"
MOST_STEPS = 400_000
MOST_PARTS = 200_000  # of one expression
MOST_CALLS = 40  # that are under way at once
MOST_UNROLLED = 2_000  # items of a list that are followed one by one


class TooMuch(Exception):
    def __init__(self, message: str) -> None:
        self.message = message


class Reading:
    """The place that the interpreter has reached, and the records that it fills."""

    call: Callable[[Value, Arguments], Value]

    def __init__(self, inferred: Inferred, span: Span) -> None:
        self.span = span
        self.scope: Frames = ()
        self.calls: list[tuple[tuple[str, str], Names]] = []  # by function and class
        self.evaluations: list[Evaluation] = []
        self.formula = False  # a claim is being read, in which decisions have values
        self.inferred, self.uses, self.sources = inferred, Uses(), Sources()
        self.built, self.loops = Built(), LoopState()
        self.symbols, self.diagnostics = SymbolTable(), Diagnostics()
        self._steps = self._count = 0

    def fresh(self, role: str) -> str:
        self._count += 1
        return f"{role}{self._count}"

    def index(self, like: str = "") -> str:
        name = self.fresh(t.INDEX)
        if like in self.symbols.indices:
            self.symbols.indices[name] = self.symbols.indices[like]
        if like in self.uses.members:
            self.uses.members[name] = self.uses.members[like]
        return name

    def step(self, count: int = 1) -> None:
        self._steps += count
        if self._steps > MOST_STEPS:
            raise TooMuch(f"following the code takes more than the limit of {MOST_STEPS:,} steps")

    @property
    def site(self) -> str:
        return f"{self.span.source.name}:{self.span.start}:{self.span.end}"

    @contextmanager
    def inside(self, *frames: Frame) -> Iterator[None]:
        outer = self.scope
        self.scope += frames
        try:
            yield
        finally:
            self.scope = outer

    @contextmanager
    def at(self, span: Span) -> Iterator[None]:
        outer, self.span = self.span, span
        try:
            yield
        finally:
            self.span = outer

    def data(
        self, title: str = "", literal: Any = UNKNOWN, computed: bool = False, recipe: str = ""
    ) -> Data:
        """New data. Without a literal or a recipe, it is what the caller gives under its title."""
        sources, site = self.sources, f"{self.site}:{title}"
        sources.sites[site] += 1
        site += f":{sources.sites[site]}"
        given = literal is UNKNOWN and not (computed or recipe)
        if literal is not UNKNOWN:
            recipe = shortened(repr(literal))
        recipe = title if given else recipe or self._recipe_of_effect()
        origin = Origin(self.fresh(t.SOURCE), site, self.span, literal, computed, recipe, given)
        sources.origins[origin.name] = origin
        if literal is UNKNOWN and not computed:
            sources.roots.add(recipe)
        if title:
            self.symbols.inputs[site, ()] = title
        return Data(origin)

    def _recipe_of_effect(self) -> str:
        """Of the innermost code of which we know when it runs, and counted, since it may differ."""
        writer = Recipe(self.sources, indices(self.scope))
        at = next((x for x in reversed(self.evaluations) if not blindness(x.scope)), None)
        if at is None or self.reporting:
            return writer.mark()
        recipe = shortened(writer.frames(self.scope) + writer.code(at) + self.sources.history)
        self.sources.repeats[recipe] += 1
        count = self.sources.repeats[recipe]
        return recipe if count == 1 else f"{recipe} #{count}"

    def computed(self, free: bool = False) -> Data:
        """The result of the current operation, which may differ in each pass of a loop."""
        at = self.evaluations[-1] if self.evaluations and not self.reporting else None
        if at and at.scope == self.scope and not blindness(self.scope) and is_pure(at):
            at.results += 1
            rank = f" #{at.results}" if at.results > 1 else ""
            return self.result_of(lambda writer: writer.code(at) + rank, free)
        recipe = self._recipe_of_effect()
        return Data(self.data(computed=not free, recipe=recipe).origin, references(self.scope))

    def result_of(self, operation: Callable[[Recipe], str], free: bool = False) -> Data:
        """The result of a pure operation: one input for all places, over the indices it reads."""
        head = operation(probe := Recipe(self.sources)).partition("(")[0]
        is_own = probe.marked or head in self.inferred.mutated
        used = [x for x in indices(self.scope) if is_own or x in probe.indices]
        recipe = shortened(operation(Recipe(self.sources, used)))
        if is_own or recipe not in self.sources.by_recipe:
            self.sources.by_recipe[recipe] = self.data(computed=not free, recipe=recipe).origin
        return Data(self.sources.by_recipe[recipe], tuple(map(n.Ref, used)))

    def fault(self, error: Unfollowed) -> Fault:
        hint = RUN_HINT if error.code == "unsupported" else ""
        return error.fault or Fault(error.code, error.message, self.span, hint)

    def gave_up(self, error: Unfollowed, *operands: Value) -> Value:
        """The result of an operation that we cannot follow."""
        if not touches_model(*operands) and not error.fault:
            return self.computed()
        lost = (x for operand in operands for x in parts_of(operand) if isinstance(x, Lost))
        return next(lost, None) or Lost(self.fault(error))

    @property
    def current(self) -> Draft | None:
        """The model that is being built."""
        return (
            self.built.drafts[-1]
            if self.built.drafts and not self.built.drafts[-1].solved_at
            else None
        )

    @property
    def reporting(self) -> bool:
        """Whether every model so far has been solved."""
        return bool(self.built.drafts) and all(draft.solved_at for draft in self.built.drafts)

    def refuse(self, error: Unfollowed, draft: Draft | None = None) -> Lost:
        """A model is read up to its first solve call, so what comes later is only listed."""
        fault = self.fault(error)
        solved = tuple(x for x in self.built.drafts if x.is_past_solving(self.scope))
        self.diagnostics.refusals.append(Refusal(fault, draft, solved))
        for each in solved:
            if each is draft or (draft is None and self.reporting):
                each.unread.append(self.span)
        return Lost(fault)

    def remark(
        self, code: Code, message: str, hint: str = "", severity: Severity = "warning"
    ) -> None:
        if not self.reporting:
            self.diagnostics.remarks.append(
                (Fault(code, message, self.span, hint, severity), self.current)
            )

    def assume(self, message: str, hint: str = "") -> None:
        self.remark("assumed", message, hint, "note")

    def guess(self, message: str, kind: PremiseKind = "guess") -> None:
        """We choose one of several meanings, which the verdicts then rest on."""
        note = Fault("assumed", message, self.span, severity="note")
        self.diagnostics.premises[note] = Premise(message, remark=note, kind=kind)
        self.assume(message)

    def skip(
        self, *code: ast.AST | Value, kind: Literal["alternative", "call"] = "alternative"
    ) -> None:
        """Two models are only proved the same if they leave out the same."""
        writer = Recipe(self.sources)
        parts = (ast.unparse(x) if isinstance(x, ast.AST) else writer.value(x) for x in code)
        if code and not self.reporting:
            self.diagnostics.skipped.append(Skipped("; ".join(parts), kind, self.span))

    def require_one_holder(self, identity: Identity, what: str) -> None:
        identity.changed = True
        if identity.holders > 1:
            raise Unfollowed(f"{what} is changed in place while something else holds it too")

    @property
    def sums_in_place(self) -> bool:
        return any(x.library.sums_in_place for x in self.built.decisions.values())

    def presume(self, condition: Expr, wording: str) -> None:
        """The code is read for data that meets the condition. The file's own data has to."""
        self.built.preconditions.append(Row(self.scope, condition, self.span, wording))

    def each_way(self, value: Value, act: Callable[[Value], Value]) -> Value:
        """Act on each alternative of a value, under its condition."""
        if not isinstance(value, Choice):
            return act(value)
        return self.branch(
            value.condition,
            lambda: self.each_way(value.then, act),
            lambda: self.each_way(value.otherwise, act),
        )

    def branch(
        self, condition: Expr, then: Callable[[], Value], otherwise: Callable[[], Value]
    ) -> Value:
        self.step()
        if (verdict := decided(condition, self.scope)) is not None:
            return then() if verdict else otherwise()
        with self.inside(Guard(condition)):
            first = then()
        with self.inside(Guard(t.opposite(condition))):
            return merged(condition, first, otherwise())

    def stale(self, expr: Expr, fault: Fault) -> Expr:
        """A stand-in for the value, so that the fault is reported only if it reaches the model."""
        name, used = self.fresh(t.CARRIED), tuple(sorted(t.indices_in(expr)))
        self.loops.carried[name] = Carried(used, expr, fault, reported=True)
        return n.Ref(name, tuple(map(n.Ref, used))) if not t.varies(expr) else expr

    def is_array(self, value: Value) -> bool:
        """Whether numpy made the value, so that operators work on each of its items."""
        if isinstance(value, Data):
            return value.origin.name in self.sources.arrays
        return any(value is array for array in self.sources.array_values)

    def loop(self, over: Expr, width: int = 1) -> Loop:
        return Loop(tuple(self.index() for _ in range(width)), over)

    def counting(self, count: Expr) -> Loop:
        return self.loop(n.Range(n.ZERO, t.shifted(count, -1)))
