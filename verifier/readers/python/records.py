"""The records of one pass over a file. Each says which module owns it."""

import ast
from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from verifier.model import nodes as n
from verifier.model.nodes import Expr, Fault
from verifier.model.premises import Premise
from verifier.readers.python.draft import Decision, Draft, Row
from verifier.readers.python.provenance import Skipped
from verifier.readers.python.scopes import Frames, Loop
from verifier.readers.python.values import Data, Names, Origin, Table, Value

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


@dataclass(slots=True)
class Evaluation:
    """An expression or a statement that is under way."""

    node: ast.expr | ast.stmt
    names: Names
    scope: Frames
    variables: dict[str, Value] | None = None  # as they were at the start of a statement
    operands: dict[ast.AST, Value] = field(default_factory=dict)
    results: int = 0  # how many values that we do not follow it has given


@dataclass
class Inferred:
    """What a pass finds out too late. `reader` repeats the pass until this is a fixed point."""

    lists: set[Place] = field(default_factory=set)  # looped over by position
    wrapping: set[Place] = field(default_factory=set)  # taken for lists, by a negative subscript
    sets: set[Place] = field(default_factory=set)  # whose length is their number of members
    numbers: set[Place] = field(default_factory=set)  # that are single numbers
    widths: dict[Place, int] = field(default_factory=dict)
    changed: set[str] = field(default_factory=set)  # the sites of literals that are no inputs
    mutated: set[str] = field(default_factory=set)  # functions whose result is changed in place
    tables: set[Place] = field(default_factory=set)  # that `+=` or the like changes in place
    repeated: set[str] = field(default_factory=set)  # builders that are called several times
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
    subscripted: set[Place] = field(default_factory=set)
    updated: set[Place] = field(default_factory=set)  # by `+=` or the like
    whole: set[Place] = field(default_factory=set)  # that `int` is applied to


@dataclass
class Sources:
    """Where the data comes from, which `inputs` turns into declarations."""

    origins: dict[str, Origin] = field(default_factory=dict)
    sites: Counter[str] = field(default_factory=Counter)  # how many origins each has given
    declared: dict[Place, Declared] = field(default_factory=dict)
    by_recipe: dict[str, Origin] = field(default_factory=dict)  # the results of pure operations
    repeats: Counter[str] = field(default_factory=Counter)  # of the recipes of other operations
    roots: set[str] = field(default_factory=set)  # the recipes of what is given or loaded
    history: str = ""  # the seeds and sort keys so far, on which later results may depend
    text: str = ""  # a digest of the files that have been read
    arrays: set[str] = field(default_factory=set)  # the origins that numpy has made
    array_values: list[Value] = field(default_factory=list)


@dataclass
class SymbolTable:
    """The names that things have in the source, which `naming` collects."""

    indices: dict[str, str] = field(default_factory=dict)
    inputs: dict[Place, str] = field(default_factory=dict)
    parameters: dict[Place, str] = field(default_factory=dict)  # of the inputs, those of a builder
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

    def size(self) -> tuple[object, ...]:
        """It changes with each call that adds to a model. First is the number of variables."""
        changes = sum(len(x.changes) for x in self.decisions.values())
        drafts = [(len(x.rows), x.objective, len(x.on_finish)) for x in self.drafts]
        return len(self.decisions), changes, [x for x in drafts if any(x)]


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
    premises: dict[Fault, Premise] = field(default_factory=dict)  # by their remarks
    skipped: list[Skipped] = field(default_factory=list)
    has_defaults: bool = False  # an argument is read for its default, or as if it were not None
