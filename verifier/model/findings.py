"""What checks give back. These are data; only renderers print."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Literal, Self, TypeAlias

from verifier.model.changes import FamilyChange
from verifier.model.codes import Code, Severity
from verifier.model.data_changes import DataChange, Effect
from verifier.model.ledger import Display
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Fault
from verifier.model.proof import Proof
from verifier.model.source import Span
from verifier.model.values import Data, Key, Number, show
from verifier.model.wording import counted, listed

Verdict: TypeAlias = Literal["refuted", "holds", "tested", "unknown"]
Status: TypeAlias = Literal["optimal", "infeasible", "unbounded", "feasible", "unknown"]
Sizes: TypeAlias = dict[str, Number]
RowName: TypeAlias = tuple[str, Key]

# Reasons for leaving something out that several checks share
SAME_OPTIMUM = "the optimum is the reference's"  # the name of a check
NO_INSTANCE = "no instance was given"
FEW_SAMPLES = "too few sampled instances had an optimum"
GENERAL = "the model has general constraints"


class SetSize(str):
    """The name of a set, as a key of `Sizes`. Messages put it between bars."""


class Scope(Sizes):
    """The largest sizes of a search. `lowest` has the least of those that the data may go below."""

    def __init__(
        self,
        largest: Mapping[str, Number] | None = None,
        lowest: Mapping[str, Number] | None = None,
    ) -> None:
        super().__init__(largest or {})
        self.lowest = {name: value for name, value in (lowest or {}).items() if name in self}

    def __reduce__(self) -> tuple[object, ...]:
        return Scope, (dict(self), self.lowest)


def lowest_of(sizes: Sizes) -> Sizes:
    return sizes.lowest if isinstance(sizes, Scope) else {}


@dataclass(frozen=True)
class Solved:
    """One model on one instance. `exact` says that the solution passed the exact replay.

    `solvers` stand behind the status. There are none where it needs no solver. If it is
    `unbounded`, the solution improves without end along `ray`. `doubt` says why there is no
    status, where the cause is not time. `warnings` are about the instance or its reading.
    """

    status: Status
    objective: Number | None = None
    solution: Data | None = None
    exact: bool = False
    solvers: tuple[str, ...] = ()
    ray: Data | None = None
    doubt: str = ""
    warnings: tuple["Finding", ...] = field(default=(), compare=False)

    @property
    def final(self) -> bool:
        return self.status not in ("feasible", "unknown")


@dataclass(frozen=True)
class Witness:
    """Data, and what it shows about `model`.

    | kind | shows |
    | --- | --- |
    | `claim` | `solution` is feasible and breaks the claim `row` |
    | `subscript` | the claim `row`, that a subscript is in range, is false |
    | `no-value` | the row `row` has no value on the data or, for a claim, on `solution` |
    | `optimum` | `model` and `other` have the different results in `solved` |
    | `solution` | `solution` is feasible, and `other` has none that agrees with it |
    | `conflict` | `rows` cannot hold together |
    | `impossible` | `solution` is feasible, but `rows` leave none that satisfies the row `row` |
    | `ray` | `solution` stays feasible and improves without end along `ray` |
    | `leak` | `solution` is nearly whole and beats `solved`, but breaks `row` once it is rounded |
    """

    kind: Literal[
        "claim",
        "subscript",
        "no-value",
        "optimum",
        "solution",
        "conflict",
        "impossible",
        "ray",
        "leak",
    ]
    model: Model
    data: Data
    solution: Data | None = None
    row: RowName | None = None
    rows: tuple[RowName, ...] = ()
    ray: Data | None = None
    other: Model | None = None
    solved: tuple[Solved, ...] = ()
    sizes: Sizes = field(default_factory=dict)


@dataclass(frozen=True)
class Finding:
    """`hint` belongs to the marked place, and `notes` are further lines of explanation.

    `cause` is the name whose spelling or declaration is at fault, where that is not the statement.
    An internal error has its `traceback`. A finding is `confirmed` if the user's own code was run
    on its witness, and agrees.
    """

    code: Code
    severity: Severity
    message: str
    span: Span | None = None
    constraint: str | None = None
    witness: Witness | None = None
    hint: str = ""
    notes: tuple[str, ...] = ()
    cause: str | None = None
    traceback: str = field(default="", compare=False, repr=False)
    confirmed: bool = False

    @property
    def place(self) -> str:
        span = self.span
        return f"{span.source.name}:{span.line}:{span.column}" if span else ""

    def __str__(self) -> str:
        parts = (self.place, self.message + (f" ({self.hint})" if self.hint else ""))
        return ": ".join(part for part in parts if part)


@dataclass(frozen=True)
class Beyond:
    """What was tried past the scope: the largest value of each size, the number of sampled
    instances, and the number of combinations of sizes for which z3 searched all data.
    """

    sizes: Sizes
    samples: int = 0
    searches: int = 0


@dataclass(frozen=True)
class Check:
    """`scope` is the sizes of the counterexample, or the largest sizes that the verdict covers.

    `proved` is the part of the scope of a `tested` check for which there is a proof. An
    `assumed` check covers only the data that an `assumed` note describes. An `asked` check is
    the user's own question, such as a claim, so it is shown even if it holds. `found` says what a
    refuted check has found, and `guesses` what the reading behind the verdict rests on. It
    `stands_on_run` if that reading gives the rows that a run of the user's code has built.
    """

    name: str
    verdict: Verdict
    scope: Sizes = field(default_factory=dict)
    seconds: float = field(default=0.0, compare=False)
    samples: int | None = None
    detail: str = ""
    proved: Sizes = field(default_factory=dict)
    beyond: Beyond | None = field(default=None, compare=False)
    assumed: bool = False
    proof: Proof | None = field(default=None, compare=False)
    asked: bool = field(default=False, compare=False)
    found: str = field(default="", compare=False)
    guesses: tuple[str, ...] = ()
    stands_on_run: bool = False

    @property
    def all_sizes(self) -> bool:
        """Whether it holds past its scope too, by its `proof`."""
        return self.verdict == "holds" and self.proof is not None

    @property
    def is_open(self) -> bool:
        """Whether it leaves a doubt, even if no finding is an error."""
        return self.verdict == "unknown" or (self.verdict == "refuted" and self.asked)

    @property
    def is_routine(self) -> bool:
        """Whether it passed, and is no question of the user's own."""
        return self.verdict == "holds" and not self.asked


@dataclass(frozen=True)
class Change:
    """A statement before and after a repair. `new` is None if it is dropped."""

    old: Declaration
    new: Declaration | None
    edits: tuple[str, ...]


@dataclass(frozen=True)
class Addition:
    """A statement that a repair adds. `origin` says where it comes from."""

    statement: Declaration
    origin: str


@dataclass(frozen=True)
class Repair:
    """A model that passed `checks`. `caveat` says what they leave open."""

    model: Model
    changes: tuple[Change, ...]
    checks: tuple[Check, ...]
    caveat: str = ""
    additions: tuple[Addition, ...] = ()

    @property
    def size(self) -> int:
        return sum(len(change.edits) for change in self.changes) + len(self.additions)


@dataclass(frozen=True)
class NotChecked:
    """Something that `audit` looks at in other models, and the reason why it did not here."""

    what: str
    why: str


@dataclass(frozen=True)
class Evidence:
    """What checks have shown about the trees that they got. The judge makes a `Result` of it.

    `relations` describe how two models relate; unlike `checks`, they pass no judgement.

    `refusals` say why an input could not be used. `not_checked` is what has neither a check
    nor a finished search, and it decides no exit status.
    """

    findings: tuple[Finding, ...] = ()
    checks: tuple[Check, ...] = ()
    relations: tuple[Check, ...] = ()
    solved: Solved | None = None
    repairs: tuple[Repair, ...] = ()
    refusals: tuple[Finding, ...] = ()
    not_checked: tuple[NotChecked, ...] = ()
    changes: tuple[FamilyChange, ...] = ()
    displays: tuple[Display, ...] = ()  # the ledger of the papers among the models
    culprits: tuple[DataChange, ...] | None = None  # only where two sets of data are compared
    effects: tuple[Effect, ...] = ()  # of their changes on the optimum, the largest first

    def __add__(self, other: "Evidence") -> Self:
        joined = {each.name: getattr(self, each.name) for each in fields(Evidence)}
        for name, own in joined.items():
            if (added := getattr(other, name)) is not None and not (own and name == "solved"):
                joined[name] = added if own is None else own + added
        joined["not_checked"] = tuple(dict.fromkeys(joined["not_checked"]))
        return type(self)(**joined)

    @property
    def errors(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.severity == "error")

    @property
    def ok(self) -> bool:
        """No error was found, and no check ended `unknown`."""
        return not self.errors and all(check.verdict != "unknown" for check in self.checks)


class InputError(Exception):
    """A model, instance, case or option that cannot be used. `findings` say where and why."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


class Inconclusive(Exception):
    """A check cannot reach a verdict, for the reason given. It ends as `unknown`."""


def finding_of(fault: Fault, constraint: str | None = None) -> Finding:
    return Finding(
        fault.code, fault.severity, fault.message, fault.span, constraint, hint=fault.hint
    )


def refusal(code: Code, message: str, span: Span | None = None, hint: str = "") -> InputError:
    return InputError(Finding(code, "error", message, span, hint=hint))


def left_out(what: str, why: str) -> Evidence:
    return Evidence(not_checked=(NotChecked(what, why),))


def show_not_checked(result: Evidence) -> list[str]:
    """One line for each reason."""
    by_reason: dict[str, list[str]] = {}
    for each in result.not_checked:
        by_reason.setdefault(each.why, []).append(each.what)
    return [f"not checked, because {why}: {'; '.join(whats)}" for why, whats in by_reason.items()]


def _size_name(name: str) -> str:
    return f"|{name}|" if isinstance(name, SetSize) else name


def show_sizes(sizes: Sizes) -> str:
    return ", ".join(f"{_size_name(name)} = {show(value)}" for name, value in sizes.items())


def show_scope(sizes: Sizes, assumed: bool = False) -> str:
    """The scope of a proof in words."""
    lows = {name: f"{value} ≤ " for name, value in lowest_of(sizes).items()}
    bounds = ", ".join(
        f"{lows.get(name, '')}{_size_name(name)} ≤ {show(value)}" for name, value in sizes.items()
    )
    data = "all data as assumed" if assumed else "all data"
    return f"for {data} with {bounds}" if bounds else f"for {data}"


def unfinished(reason: str, finished: Sizes) -> str:
    """The detail of a check that was stopped."""
    extent = f"finished up to {show_sizes(finished)}" if finished else "no size was finished"
    return f"{reason}; {extent}"


def show_beyond(beyond: Beyond) -> str:
    means = []
    if beyond.searches:
        means.append(f"{counted(beyond.searches, 'search', 'searches')} by z3")
    if beyond.samples:
        means.append(counted(beyond.samples, "sample"))
    return f"nothing found at larger sizes, up to {show_sizes(beyond.sizes)} ({listed(means)})"
