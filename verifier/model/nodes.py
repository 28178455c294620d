"""Expression and declaration nodes. Equality ignores spans, so it is equality of structure."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from verifier.model.codes import Code, Severity
from verifier.model.source import Span
from verifier.model.values import Number


@dataclass(frozen=True, slots=True)
class Node:
    span: Span | None = field(default=None, compare=False, repr=False, kw_only=True)
    # What `walk` has worked out about the node, which cannot change.
    memo: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Expr(Node):
    pass


@dataclass(frozen=True, slots=True)
class Num(Expr):
    value: Number


@dataclass(frozen=True, slots=True)
class Sym(Expr):
    """A member that is a word, not a number."""

    text: str


def atom_node(value: Number | str) -> Expr:
    return Sym(value) if isinstance(value, str) else Num(value)


@dataclass(frozen=True, slots=True)
class Ref(Expr):
    """An index, or a declared name with its subscripts."""

    name: str
    subs: tuple[Expr, ...] = ()


@dataclass(frozen=True, slots=True)
class Bind(Expr):
    """An index at the place where a binder introduces it."""

    name: str


@dataclass(frozen=True, slots=True)
class Tuple(Expr):
    items: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Neg(Expr):
    operand: Expr


@dataclass(frozen=True, slots=True)
class Add(Expr):
    """`a - b` is `Add((a, Neg(b)))`."""

    terms: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Binary(Expr):
    """`* / div mod ^ less &`, or one of `SET_OPERATORS`."""

    op: str
    left: Expr
    right: Expr


@dataclass(frozen=True, slots=True)
class Compare(Expr):
    """One of `ORDERINGS`, or `in`, `not in`, `subset`, `not subset`."""

    op: str
    left: Expr
    right: Expr


@dataclass(frozen=True, slots=True)
class Between(Expr):
    """A double inequality, `left op middle op right`."""

    op: str
    left: Expr
    middle: Expr
    right: Expr


@dataclass(frozen=True, slots=True)
class Not(Expr):
    operand: Expr


@dataclass(frozen=True, slots=True)
class Logic(Expr):
    """`and`, `or`, or `implies` of two items. Later items are read only where they matter."""

    op: str
    items: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class If(Expr):
    condition: Expr
    then: Expr
    otherwise: Expr | None = None


@dataclass(frozen=True, slots=True)
class Call(Expr):
    function: str
    args: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class SetLiteral(Expr):
    items: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Range(Expr):
    """`first`, `first + step`, ... up to `last`, or without end."""

    first: Expr
    last: Expr | None
    step: Expr | None = None


@dataclass(frozen=True, slots=True)
class Interval(Expr):
    low: Expr
    high: Expr
    low_open: bool = False
    high_open: bool = False


@dataclass(frozen=True, slots=True)
class Binder(Node):
    """`pattern in over | condition`.

    A `Bind` in the pattern takes that part of each member, and any other expression selects the
    members that have its value there. An empty pattern takes whole members without naming them.
    A `bare` binder names no set in the source: `resolve` fills it in from `index` declarations.
    """

    pattern: tuple[Expr, ...]
    over: Expr | None
    condition: Expr | None = None
    bare: bool = field(default=False, compare=False)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(part.name for part in self.pattern if isinstance(part, Bind))

    @property
    def universe(self) -> Expr | None:
        """The set through whose subsets the index runs, if it does."""
        over = self.over
        return over.args[0] if isinstance(over, Call) and over.function == "subsets" else None


@dataclass(frozen=True, slots=True)
class Fold(Expr):
    """`sum prod min max forall exists setof union` over binders.

    A `setof` without a body is the set of the index tuples themselves.
    """

    op: str
    binders: tuple[Binder, ...]
    body: Expr | None


@dataclass(frozen=True, slots=True)
class Condition(Node):
    """What a declaration says of its values.

    An ordering, `in`, `subset` or `dimen` with an operand, or `integer`, `binary` or `symbolic`.
    It is `assumed` if the reader took it for granted, and the source does not say it.
    """

    op: str
    operand: Expr | None = None
    assumed: bool = field(default=False, compare=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Fault:
    """A defect that the reader met in a statement. It goes when a layer replaces the statement."""

    code: Code
    message: str
    span: Span | None
    hint: str = ""
    severity: Severity = "error"


Kind: TypeAlias = Literal[
    "input", "local", "decision", "index", "check", "constraint", "claim", "possible",
    "minimize", "maximize",
]  # fmt: skip


@dataclass(frozen=True, slots=True)
class Declaration(Node):
    """One statement.

    `body` is the default of an input, the definition of a local, the set of an index, or the
    formula or expression of the other kinds. Of a `broken` statement only kind and name were read.

    An `assumed` check is one that the reader took for granted. An `assumed` input is one that the
    source does not declare: its index sets come from its uses, or the reader made it up.
    """

    kind: Kind
    name: str
    binders: tuple[Binder, ...] = ()
    body: Expr | None = None
    conditions: tuple[Condition, ...] = ()
    is_set: bool = False
    broken: bool = False
    faults: tuple[Fault, ...] = field(default=(), compare=False, repr=False)
    assumed: bool = field(default=False, compare=False, kw_only=True)

    @property
    def formula(self) -> Expr:
        """The body of a kind that always has one."""
        assert self.body is not None, f"{self.title} has no body"
        return self.body

    @property
    def title(self) -> str:
        return self.name or ("objective" if self.kind in OBJECTIVES else self.kind)


QUANTITIES = ("input", "local", "decision")
PROPERTIES = ("claim", "possible")  # they speak of the solutions, and change none
OBJECTIVES = ("minimize", "maximize")
ORDERINGS = ("=", "!=", "<", "<=", ">", ">=")
SET_OPERATORS = ("union", "inter", "diff", "symdiff", "cross")
OPPOSITE = {
    "=": "!=",
    "!=": "=",
    "<": ">=",
    ">=": "<",
    ">": "<=",
    "<=": ">",
    "in": "not in",
    "not in": "in",
    "subset": "not subset",
    "not subset": "subset",
}
# The least and the largest number of arguments.
FUNCTIONS = {
    **dict.fromkeys(("abs", "ceil", "floor", "card", "length", "acyclic", "defined"), (1, 1)),
    **dict.fromkeys(("sqrt", "exp", "log", "log10", "sin", "cos", "tan"), (1, 1)),
    **dict.fromkeys(("round", "trunc", "atan"), (1, 2)),
    **dict.fromkeys(("min", "max"), (1, 10**6)),
    "substr": (2, 3),
    "ord": (2, 2),  # the place of a member in a set, from 1
    "member": (2, 2),  # the member at a place
    "subsets": (1, 2),  # of a set, or those of one size; only as the set of a binder
}
ZERO, ONE = Num(0), Num(1)
