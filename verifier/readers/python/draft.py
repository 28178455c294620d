"""What the code has put into a model so far."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from verifier.model.nodes import ZERO, Expr
from verifier.model.source import Span
from verifier.model.values import Number
from verifier.readers.python.provenance import Skipped
from verifier.readers.python.scopes import Frames
from verifier.readers.python.terms import ENDLESS, MINUS_ENDLESS

if TYPE_CHECKING:
    from verifier.readers.python.library import Library
    from verifier.readers.python.values import Names, Value

Sense = Literal["minimize", "maximize"]
Setting = Literal["lower", "upper", "cost", "fixed"]


@dataclass(frozen=True)
class Change:
    """A setting that is made after a variable was created."""

    setting: Setting
    frames: Frames
    key: tuple[Expr, ...]
    value: Expr
    span: Span
    too_late_for: "tuple[Draft, ...]" = ()  # the models that have been solved with the variable


@dataclass(eq=False)
class Decision:
    """The variables that one call creates, one for each pass of the loops in `frames`."""

    library: "Library"
    owner: "Draft | None"  # in PuLP, a variable belongs to each model that uses it
    frames: Frames
    span: Span
    label: str
    integer: bool
    settings: dict[Setting, Expr]
    lower_by_default: bool = False
    name: str = ""
    named_for_good: bool = False
    binary: bool = False  # whatever bounds it is given later
    limits: tuple[Expr, Expr] = (MINUS_ENDLESS, ENDLESS)  # of its domain, which no bound widens
    own_bounds: bool = False  # besides those limits
    start: "tuple[Frames, Expr, Value] | None" = None  # the latest starting value that was set
    changes: list[Change] = field(default_factory=list)

    @property
    def has_cost(self) -> bool:
        return self.settings["cost"] != ZERO or any(x.setting == "cost" for x in self.changes)


@dataclass(eq=False)
class Row:
    frames: Frames
    formula: Expr
    span: Span
    label: str = ""


@dataclass(eq=False)
class Draft:
    """`scope` has the loops and conditions around the call that made the model."""

    library: "Library"
    scope: Frames
    span: Span
    labels: list[str]
    names: "list[Names]"  # of the calls that are under way, for the formulas in comments
    helpers: "list[Names]" = field(default_factory=list)  # of the calls that made variables
    callers: tuple[str, ...] = ()  # the functions and classes among the labels
    roots: frozenset[str] = frozenset()  # what the code around it is given or loads
    skipped: tuple[Skipped, ...] = ()
    sense: Sense = "minimize"
    rows: list[Row] = field(default_factory=list)
    objective: Row | None = None
    levels: dict[int, tuple[Number, Row]] = field(default_factory=dict)  # with their priorities
    updated_at: int = 0  # how many decisions there were at gurobipy's last `update`
    is_parameter: bool = False  # of a function that only adds to it
    solved_at: Span | None = None
    solved_if: Frames = ()  # the conditions around the first solve call
    unread: list[Span] = field(default_factory=list)  # what is done to the model after that call
    on_finish: list[Callable[[], None]] = field(default_factory=list)  # what waits for an instance
    done_at_solve: list[Callable[[], None]] = field(default_factory=list)
    on_solve: list[Callable[[], None]] = field(default_factory=list)

    def is_past_solving(self, scope: Frames) -> bool:
        """Whether the solve call has surely been made by the time that code in this scope runs."""
        return bool(self.solved_at) and all(frame in scope for frame in self.solved_if)
