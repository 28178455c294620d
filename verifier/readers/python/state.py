"""All that one pass over a file keeps track of."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

from verifier.model import nodes as n
from verifier.model.codes import Code, Severity
from verifier.model.nodes import Expr, Fault
from verifier.model.source import Span
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.draft import Decision, Draft, Row
from verifier.readers.python.scopes import Frame, Frames, Guard, Loop, decided, references
from verifier.readers.python.values import (
    UNKNOWN,
    Choice,
    Data,
    Lost,
    Names,
    Origin,
    Table,
    Unfollowed,
    Value,
    merged,
    parts_of,
    touches_model,
)

RUN_HINT = "`--run` runs the script and checks the one instance that it builds"
MOST_STEPS = 400_000
MOST_PARTS = 200_000  # of one expression
MOST_CALLS = 40  # that are under way at once
MOST_UNROLLED = 2_000  # items of a list that are followed one by one

# Some data, by the site of its origin and its subscripts. None stands for one that is not constant.
Place = tuple[str, tuple[Expr | None, ...]]
Usage = Literal["looped", "measured", "numbered", "mapping", "distinct", "record"]


class TooMuch(Exception):
    def __init__(self, message: str) -> None:
        self.message = message


@dataclass
class Lessons:
    """What one pass finds out too late. The file is read again until nothing is added."""

    lists: set[Place] = field(default_factory=set)  # looped over by position
    wrapping: set[Place] = field(default_factory=set)  # taken for lists, by a negative subscript
    sets: set[Place] = field(default_factory=set)  # whose length is their number of members
    numbers: set[Place] = field(default_factory=set)  # that are single numbers
    widths: dict[Place, int] = field(default_factory=dict)
    changed: set[str] = field(default_factory=set)  # the sites of literals that are no inputs
    tangled: set[str] = field(default_factory=set)  # loops whose passes depend on each other
    mutable: set[str] = field(default_factory=set)  # libraries whose parameters the code changes
    solving: set[str] = field(default_factory=set)  # loops that solve a model from outside them

    def count(self) -> int:
        return sum(map(len, vars(self).values()))


@dataclass(frozen=True)
class Declared:
    """What the code says of an input, as Pyomo's `Param` and `Set` do."""

    frames: Frames = ()
    conditions: tuple[n.Condition, ...] = ()
    default: Expr | None = None


@dataclass(frozen=True)
class Carried:
    """The value of a variable at the start of a pass. Without a `value`, we cannot state it."""

    indices: tuple[str, ...]
    value: Expr | None
    fault: Fault
    reported: bool = False


@dataclass(frozen=True)
class Refusal:
    """One without an `owner` counts for all models, but for those that were solved before."""

    fault: Fault
    owner: Draft | None
    too_late_for: tuple[Draft, ...]

    def concerns(self, draft: Draft) -> bool:
        return self.owner in (draft, None) and draft not in self.too_late_for


class Reading:
    call: Callable[[Value, Arguments], Value]

    def __init__(self, lessons: Lessons, span: Span) -> None:
        self.lessons, self.span = lessons, span
        self.scope: Frames = ()
        self.calls: list[tuple[tuple[str, str], Names]] = []  # by function and class
        self.drafts: list[Draft] = []
        self.decisions: dict[str, Decision] = {}
        self.origins: dict[str, Origin] = {}
        self.carried: dict[str, Carried] = {}
        self.mutables: dict[str, tuple[Draft, Table]] = {}  # by their stand-ins in `carried`
        self.checks: list[Row] = []
        self.premises: list[Row] = []  # of our reading, each with its wording as the label
        self.refusals: list[Refusal] = []
        self.remarks: list[tuple[Fault, Draft | None]] = []
        self.spellings: dict[str, str] = {}  # of indices
        self.titles: dict[Place, str] = {}  # of data
        self.declared: dict[Place, Declared] = {}
        self.usage: dict[Place, set[Usage]] = {}
        self.members: dict[str, tuple[Place, int]] = {}  # the indices that run over data
        self.keyed: set[tuple[Place, int]] = set()  # the components that serve as subscripts
        self.set_widths: dict[Place, int] = {}
        self.loop_sites: dict[Loop, str] = {}
        self.numbers: list[Data] = []  # used as single numbers
        self.asked: set[Place] = set()  # where that was in doubt
        self.in_settings: set[Place] = set()  # in arithmetic that may be on whole arrays
        self.counts: set[Place] = set()  # of those, what also gives the size of the family
        self.arrays: set[str] = set()
        self.array_values: list[Value] = []
        self.appended: Value = Value()  # the latest item, to name its variables after the list
        self.module: Names | None = None
        self.declared_whole: set[Place] = set()  # that `int` is applied to
        self.formula = False  # a claim is being read, in which decisions have values
        self.decision_names: dict[str, str] = {}
        self.widened: set[Place] = set()
        self.derived: dict[Expr, Data] = {}  # of arithmetic on whole arrays, and of queries
        self.persistent: dict[Value, Draft] = {}  # the solvers that hold a model
        self.steps = 0
        self._count = 0
        self._sites: Counter[str] = Counter()

    def fresh(self, role: str) -> str:
        self._count += 1
        return f"{role}{self._count}"

    def index(self, like: str = "") -> str:
        name = self.fresh(t.INDEX)
        if like in self.spellings:
            self.spellings[name] = self.spellings[like]
        if like in self.members:
            self.members[name] = self.members[like]
        return name

    def step(self, count: int = 1) -> None:
        self.steps += count
        if self.steps > MOST_STEPS:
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

    def data(self, title: str = "", literal: Any = UNKNOWN, computed: bool = False) -> Data:
        site = f"{self.site}:{title}"
        self._sites[site] += 1
        site += f":{self._sites[site]}"
        origin = Origin(self.fresh(t.SOURCE), site, self.span, literal, computed)
        self.origins[origin.name] = origin
        if title:
            self.titles[site, ()] = title
        return Data(origin)

    def computed(self, free: bool = False) -> Data:
        """A value that we do not follow. It may differ in each pass of the loops around it."""
        return Data(self.data(computed=not free).origin, references(self.scope))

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
        return self.drafts[-1] if self.drafts and not self.drafts[-1].solved_at else None

    @property
    def reporting(self) -> bool:
        """Whether every model so far has been solved."""
        return bool(self.drafts) and all(draft.solved_at for draft in self.drafts)

    def refuse(self, error: Unfollowed, draft: Draft | None = None) -> Lost:
        """A model is read up to its first solve call, so what comes later is only listed."""
        fault = self.fault(error)
        solved = tuple(x for x in self.drafts if x.is_past_solving(self.scope))
        self.refusals.append(Refusal(fault, draft, solved))
        for each in solved:
            if each is draft or (draft is None and self.reporting):
                each.unread.append(self.span)
        return Lost(fault)

    def remark(
        self, code: Code, message: str, hint: str = "", severity: Severity = "warning"
    ) -> None:
        if not self.reporting:
            self.remarks.append((Fault(code, message, self.span, hint, severity), self.current))

    def assume(self, message: str, hint: str = "") -> None:
        self.remark("assumed", message, hint, "note")

    def presume(self, condition: Expr, wording: str) -> None:
        """The code is read for data that meets the condition. The file's own data has to."""
        self.premises.append(Row(self.scope, condition, self.span, wording))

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
        self.carried[name] = Carried(used, expr, fault, reported=True)
        return n.Ref(name, tuple(map(n.Ref, used))) if not t.varies(expr) else expr

    def is_blank(self, expr: Expr) -> bool:
        """Whether this is an empty expression of a library, as `LinExpr()` is."""
        return "blank" in expr.memo

    def blank(self) -> Expr:
        expr = n.Num(0, span=self.span)
        expr.memo["blank"] = True
        return expr

    def is_array(self, value: Value) -> bool:
        """Whether numpy made the value, so that operators work on each of its items."""
        if isinstance(value, Data):
            return value.origin.name in self.arrays
        return any(value is array for array in self.array_values)

    def loop(self, over: Expr, width: int = 1) -> Loop:
        return Loop(tuple(self.index() for _ in range(width)), over)

    def counting(self, count: Expr) -> Loop:
        return self.loop(n.Range(n.ZERO, t.shifted(count, -1)))
