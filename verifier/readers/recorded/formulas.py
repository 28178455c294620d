"""The trees of a recording as expressions, with exact numbers."""

import math
from collections.abc import Sequence

from verifier.model import nodes as n
from verifier.model.floats import simplest
from verifier.model.values import INFINITY, Number, tidy
from verifier.readers.lp_mps.program import Terms, number, relation, total
from verifier.recorder.parts import Tree

_TRUE, _FALSE = n.Compare("<=", n.ZERO, n.ONE), n.Compare(">=", n.ZERO, n.ONE)


class NoNumber(ValueError):
    """A coefficient is infinite or NaN, or a bound is one that nothing can meet."""


def exact(value: float) -> Number:
    if type(value) is int:
        return value
    if not math.isfinite(value):
        raise NoNumber(value)
    return simplest(value)


def bounds(lower: float, upper: float, less: Number = 0) -> tuple[Number, Number]:
    return (
        lower if lower == -INFINITY else tidy(exact(lower) - less),
        upper if upper == INFINITY else tidy(exact(upper) - less),
    )


class Formulas:
    """`used` collects the names of the variables that occur."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.positions = {name: at for at, name in enumerate(names)}
        self.used: set[str] = set()

    def linear(self, tree: Tree) -> tuple[Terms, Number]:
        _, positions, factors, constant = tree
        terms: Terms = {}
        for at, factor in zip(positions, factors, strict=True):
            name = self.names[at]
            terms[name] = terms[name] + exact(factor) if name in terms else exact(factor)
        self.used.update(name for name, factor in terms.items() if factor)
        return terms, exact(constant)

    def row(self, tree: Tree) -> tuple[Number, Terms, Number]:
        _, lower, middle, upper = tree
        terms, constant = self.linear(middle)
        low, high = bounds(lower, upper, constant)
        return low, terms, high

    def formula(self, tree: Tree) -> n.Expr | None:
        """None for one that restricts nothing."""
        found = self.expr(tree)
        return None if found is _TRUE else found

    def expr(self, tree: Tree) -> n.Expr:
        op, *operands = tree
        if op == "linear":
            terms, constant = self.linear(tree)
            return total(terms, self.positions, constant) if terms else number(constant)
        if op == "row":
            lower, terms, upper = self.row(tree)
            is_free = (lower, upper) == (-INFINITY, INFINITY)
            return _TRUE if is_free else relation(lower, total(terms, self.positions), upper)
        items = tuple(map(self.expr, operands))
        match op:
            case "and" | "or":
                return _joined(op, items)
            case "implies" if items[1] is _FALSE:
                return n.Not(items[0])
            case "implies":
                return _TRUE if items[1] is _TRUE else n.Logic(op, items)
            case "not":
                return n.Not(*items)
            case "-":
                return n.Neg(*items)
            case "+":
                return n.Add(items) if len(items) > 1 else items[0] if items else n.ZERO
            case "*" | "/":
                return n.Binary(op, *items)
            case "min" | "max" | "abs":
                return n.Call(op, items)
            case "if":
                return n.If(*items)
        return n.Compare(op, *items)


def _joined(op: str, items: Sequence[n.Expr]) -> n.Expr:
    neutral, decisive = (_TRUE, _FALSE) if op == "and" else (_FALSE, _TRUE)
    if any(item is decisive for item in items):
        return decisive
    kept = tuple(item for item in items if item is not neutral)
    return n.Logic(op, kept) if len(kept) > 1 else kept[0] if kept else neutral
