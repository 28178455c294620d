"""Pieces that are written with Python's operators, for models with several indices."""

import operator
from dataclasses import dataclass, field

from tests.support.soundness import pieces
from tests.support.soundness.pieces import OutOfRange, Piece


def _operation(sign, swapped=False):
    def method(self, other):
        left, right = (term(other), self) if swapped else (self, term(other))
        return term(pieces.apply(left, sign, right))

    return method


class Term(Piece):
    __add__, __radd__ = _operation("+"), _operation("+", swapped=True)
    __sub__, __rsub__ = _operation("-"), _operation("-", swapped=True)
    __mul__, __rmul__ = _operation("*"), _operation("*", swapped=True)
    __lt__, __le__, __ge__, __gt__ = map(_operation, ("<", "<=", ">=", ">"))
    equals, differs = _operation("="), _operation("<>")

    def __and__(self, other):
        def value(env):
            return self.value(env) and other.value(env)

        return term(pieces.composed("({} and {})", [self, other], value))

    def __or__(self, other):
        return term(pieces.either(self, other))

    def implies(self, other):
        return term(pieces.implies(self, other))

    def __getitem__(self, subscripts):
        """An entry of the nested tables of that name."""
        parts = list(map(term, subscripts if isinstance(subscripts, tuple) else [subscripts]))

        def value(env):
            found = self.value(env)
            for key in (part.value(env) for part in parts):
                if key not in found:
                    raise OutOfRange
                found = found[key]
            return found

        return Term(
            f"{self.mathprog}[{', '.join(part.mathprog for part in parts)}]",
            self.symplex + "".join(f"[{part.symplex}]" for part in parts),
            value,
        )


def term(piece):
    piece = piece if isinstance(piece, Piece) else pieces.constant(piece)
    return Term(piece.mathprog, piece.symplex, piece.value)


def symbols(names):
    return [Term(name, name, operator.itemgetter(name)) for name in names.split()]


def span(first, last):
    return pieces.span(term(first), term(last))


def choose(condition, then, otherwise):
    return term(pieces.choose(condition, term(then), term(otherwise)))


def least(*parts):
    return term(pieces.call("min", *map(term, parts)))


def fold(kind, binders, body):
    return term(pieces.fold(kind, binders, term(body)))


def total(binders, body):
    return fold("sum", binders, body)


@dataclass(frozen=True)
class Binders(Piece):
    indices: tuple[str, ...] = ()


def over(where=None, **ranges):
    """As in `over(i=NODES, j=NODES, where=i.differs(j))`. With no index it binds nothing, once."""

    def value(env):
        found = [env]
        for index, members in ranges.items():
            found = [{**outer, index: m} for outer in found for m in members.value(outer)]
        return [each for each in found if not where or where.value(each)]

    if not ranges:
        return Binders("", "", value)
    mathprog = ", ".join(f"{index} in {members.mathprog}" for index, members in ranges.items())
    symplex = "][".join(f"{index} in {members.symplex}" for index, members in ranges.items())
    return Binders(
        f"{{{mathprog}{f': {where.mathprog}' if where else ''}}}",
        f"[{symplex}{f' | {where.symplex}' if where else ''}]",
        value,
        tuple(ranges),
    )


@dataclass(frozen=True)
class Linear:
    """What a piece is worth where each decision stands for itself."""

    weights: dict = field(default_factory=dict)
    constant: object = 0

    def __add__(self, other):
        other, weights = linear(other), dict(self.weights)
        for column, weight in other.weights.items():
            weights[column] = weights.get(column, 0) + weight
        return Linear(weights, self.constant + other.constant)

    def __mul__(self, factor):
        assert not isinstance(factor, Linear), "the generator has made a product of decisions"
        return Linear({c: factor * w for c, w in self.weights.items()}, factor * self.constant)

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__

    def at(self, point):
        return self.constant + sum(w * point[column] for column, w in self.weights.items())


def linear(value):
    return value if isinstance(value, Linear) else Linear({}, value)
