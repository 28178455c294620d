"""The records of one pass over a file. Each says which module owns it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from verifier.model import nodes as n
from verifier.model.nodes import Expr, Fault
from verifier.readers.python.draft import Decision, Draft, Row
from verifier.readers.python.scopes import Frames, Loop
from verifier.readers.python.values import Data, Origin, Table, Value

# Some data, by the site of its origin and its subscripts. None stands for one that is not constant.
Place = tuple[str, tuple[Expr | None, ...]]
Usage = Literal["looped", "measured", "numbered", "mapping", "distinct", "record"]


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


@dataclass
class Inferred:
    """What a pass finds out too late. `reader` repeats the pass until this is a fixed point."""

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


@dataclass
class Uses:
    """How the code uses its data, from which `data` infers the shapes."""

    kinds: dict[Place, set[Usage]] = field(default_factory=dict)
    members: dict[str, tuple[Place, int]] = field(default_factory=dict)  # indices over data
    keyed: set[tuple[Place, int]] = field(default_factory=set)  # components used as subscripts
    set_widths: dict[Place, int] = field(default_factory=dict)
    widened: set[Place] = field(default_factory=set)  # found in this pass to hold tuples
    numbers: list[Data] = field(default_factory=list)  # used as single numbers
    asked: set[Place] = field(default_factory=set)  # where that was in doubt
    in_settings: set[Place] = field(default_factory=set)  # in arithmetic that may be on arrays
    counts: set[Place] = field(default_factory=set)  # of those, the sizes of a family
    whole: set[Place] = field(default_factory=set)  # that `int` is applied to


@dataclass
class Sources:
    """Where the data comes from, which `inputs` turns into declarations."""

    origins: dict[str, Origin] = field(default_factory=dict)
    sites: Counter[str] = field(default_factory=Counter)  # how many origins each has given
    declared: dict[Place, Declared] = field(default_factory=dict)
    derived: dict[Expr, Data] = field(default_factory=dict)  # of array arithmetic and queries
    arrays: set[str] = field(default_factory=set)  # the origins that numpy has made
    array_values: list[Value] = field(default_factory=list)


@dataclass
class SymbolTable:
    """The names that things have in the source, which `naming` collects."""

    indices: dict[str, str] = field(default_factory=dict)
    inputs: dict[Place, str] = field(default_factory=dict)
    decisions: dict[str, str] = field(default_factory=dict)
    appended: Value = field(default_factory=Value)  # the latest item, named after its list


@dataclass
class Built:
    """What `building` has put into models."""

    drafts: list[Draft] = field(default_factory=list)
    decisions: dict[str, Decision] = field(default_factory=dict)
    checks: list[Row] = field(default_factory=list)
    preconditions: list[Row] = field(default_factory=list)  # of the reading, worded in the label
    mutables: dict[str, tuple[Draft, Table]] = field(default_factory=dict)  # by their stand-ins
    persistent: dict[Value, Draft] = field(default_factory=dict)  # the solvers that hold a model


@dataclass
class LoopState:
    """What `loops` knows of the loops that it has entered."""

    carried: dict[str, Carried] = field(default_factory=dict)
    sites: dict[Loop, str] = field(default_factory=dict)


@dataclass
class Diagnostics:
    """What `Reading` has to say, each with the model that it concerns."""

    refusals: list[Refusal] = field(default_factory=list)
    remarks: list[tuple[Fault, Draft | None]] = field(default_factory=list)
