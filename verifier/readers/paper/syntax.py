"""Formulas as print has them: the nodes of the tree, and those that inference has yet to settle."""

from dataclasses import dataclass

from verifier.model.nodes import Compare, Expr, Node, Num, Sym
from verifier.model.source import Span


@dataclass(frozen=True, slots=True)
class Symbol(Expr):
    """A letter or name with its subscripts, superscripts and arguments."""

    base: str
    below: tuple[Expr, ...] = ()
    above: tuple[Expr, ...] = ()
    args: tuple[Expr, ...] = ()

    @property
    def scripts(self) -> tuple[Expr, ...]:
        return (*self.below, *self.above, *self.args)

    @property
    def as_index(self) -> str | None:
        """Its name if it could be an index, like `j` or `j_1`."""
        match self.below, self.above, self.args:
            case (), (), ():
                return self.base
            case (Num(value),), (), ():
                return f"{self.base}_{value}"
            case (Sym(text),), (), ():
                return f"{self.base}_{text}"
        return None


@dataclass(frozen=True, slots=True)
class Over(Expr):
    """A sum, quantifier or set-builder. It is not yet known which clauses bind an index."""

    op: str
    clauses: tuple[Expr, ...]
    body: Expr | None


@dataclass(frozen=True, slots=True)
class Chain(Expr):
    """`a <= b < c`, as its links."""

    links: tuple[Compare, ...]


@dataclass(frozen=True, slots=True)
class Cases(Expr):
    """The values of a definition by cases whose conditions are prose."""

    values: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Marker(Expr):
    """Between clauses: `forall`, `such` (that), `default`, or a domain in words, like `binary`."""

    role: str


@dataclass(frozen=True, slots=True)
class Prose(Expr):
    text: str


class NotRead(Exception):
    """A formula that the reader cannot make sense of. `hint` says what to write."""

    def __init__(self, message: str, span: Span | None, hint: str = "") -> None:
        super().__init__(message)
        self.message, self.span, self.hint = message, span, hint


def index_name(node: Node | None) -> str | None:
    return node.as_index if isinstance(node, Symbol) else None
