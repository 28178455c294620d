"""The kinds of terms and formulas, and arithmetic on polynomials."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import Any, Generic, TypeAlias, TypeVar

Rational: TypeAlias = int | Fraction
_MOST_PRODUCTS = 2000
_serial = count()


class Unsupported(Exception):
    """The prover does not know this construct, so there is no proof."""


class Kind(IntEnum):
    """Each kind includes those before it. A `MEMBER` may be a word."""

    WHOLE = 0
    NUMBER = 1
    MEMBER = 2


@dataclass(frozen=True)
class Symbol:
    """Its kind and its sign hold at all arguments. `name` is unique within a proof."""

    name: str
    kind: Kind
    nonnegative: bool = False
    binary: bool = False
    is_word: bool = False
    is_decision: bool = False


@dataclass(frozen=True, eq=False)
class Node:
    @property
    def parts(self) -> Sequence["Node"]:
        return ()

    def spelt(self) -> str:
        raise NotImplementedError

    @cached_property
    def text(self) -> str:
        return self.spelt()

    @cached_property
    def free(self) -> frozenset["Var"]:
        if isinstance(self, Var):
            return frozenset({self})
        inside = frozenset[Var]().union(*(part.free for part in self.parts))
        return inside.difference(self.indices) if isinstance(self, Binding) else inside

    @cached_property
    def height(self) -> int:
        """How deeply bindings are nested in it."""
        below = max((part.height for part in self.parts), default=0)
        return below + 1 if isinstance(self, Binding) else below

    @cached_property
    def results(self) -> dict[tuple["Poly | None", ...], Any]:
        """What `put` has made of it, by the terms for its free indices."""
        return {}

    def below(self) -> Iterator["Node"]:
        for part in self.parts:
            yield part
            yield from part.below()

    @cached_property
    def applications(self) -> tuple["App", ...]:
        """All that occur in it, also under a binding."""
        found = [self] if isinstance(self, App) else []
        return tuple(dict.fromkeys(found + [a for part in self.parts for a in part.applications]))

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and isinstance(other, Node) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)


class Atom(Node):
    """A factor of a product."""


class Formula(Node):
    pass


Monomial: TypeAlias = tuple[Atom, ...]


@dataclass(frozen=True, eq=False)
class Poly(Node):
    terms: tuple[tuple[Monomial, Rational], ...]

    @property
    def parts(self) -> Sequence[Node]:
        return [atom for monomial, _ in self.terms for atom in monomial]

    def spelt(self) -> str:
        products = []
        for monomial, factor in self.terms:
            texts = [atom.text for atom in monomial]
            products.append("*".join(texts if factor == 1 and texts else [str(factor), *texts]))
        return " + ".join(products) or "0"

    @cached_property
    def kind(self) -> Kind:
        whole = all(factor.denominator == 1 for _, factor in self.terms)
        kinds = [kind_of(atom) for monomial, _ in self.terms for atom in monomial]
        return max([Kind.WHOLE if whole else Kind.NUMBER, *kinds])

    @property
    def constant(self) -> Rational | None:
        if any(monomial for monomial, _ in self.terms):
            return None
        return sum(factor for _, factor in self.terms)

    @property
    def atom(self) -> Atom | None:
        match self.terms:
            case (((atom,), 1),):
                return atom
        return None

    @property
    def nonnegative(self) -> bool:
        """Whether its form shows that."""
        return all(factor > 0 and all(map(_nonnegative, atoms)) for atoms, factor in self.terms)

    def __add__(self, other: "Poly") -> "Poly":
        return _collected([*self.terms, *other.terms])

    def __neg__(self) -> "Poly":
        return Poly(tuple((monomial, -factor) for monomial, factor in self.terms))

    def __sub__(self, other: "Poly") -> "Poly":
        return self + -other

    def __mul__(self, other: "Poly") -> "Poly":
        if len(self.terms) * len(other.terms) > _MOST_PRODUCTS:
            raise Unsupported("a product is too long")
        return _collected(
            (tuple(sorted(left + right, key=text_of)), a * b)
            for left, a in self.terms
            for right, b in other.terms
            if not _vanishes(left + right)
        )


Point: TypeAlias = tuple[Poly, ...]
Body = TypeVar("Body", Poly, Formula)


@dataclass(frozen=True, eq=False)
class Var(Atom):
    """An index. Where no binding has it, it is an unknown constant."""

    name: str
    kind: Kind

    def spelt(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False)
class App(Atom):
    symbol: Symbol
    args: Point = ()

    @property
    def parts(self) -> Sequence[Node]:
        return self.args

    def spelt(self) -> str:
        return self.symbol.name + (f"[{', '.join(map(text_of, self.args))}]" if self.args else "")


@dataclass(frozen=True, eq=False)
class Choice(Atom):
    test: Formula
    then: Poly
    otherwise: Poly

    @property
    def parts(self) -> Sequence[Node]:
        return self.test, self.then, self.otherwise

    def spelt(self) -> str:
        return f"(if {self.test.text} then {self.then.text} else {self.otherwise.text})"


@dataclass(frozen=True, eq=False)
class Binding(Node, Generic[Body]):
    """Each index ranges over its kind. Only finitely many points pass the `guard`."""

    indices: tuple[Var, ...]
    guard: Formula
    body: Body

    @property
    def parts(self) -> Sequence[Node]:
        return self.guard, self.body

    def spelt(self) -> str:
        head = f"{type(self).__name__.lower()} {', '.join(map(text_of, self.indices))}"
        return f"({head} with {self.guard.text}: {self.body.text})"

    def admits(self, point: Point) -> bool:
        pairs = zip(self.indices, point, strict=False)
        return len(point) == len(self.indices) and all(b.kind <= a.kind for a, b in pairs)


class Sum(Binding[Poly], Atom):
    pass


class Greatest(Binding[Poly], Atom):
    """The greatest value of the body, or 0 if no point passes the guard."""


class Forall(Binding[Formula], Formula):
    pass


@dataclass(frozen=True, eq=False)
class Sign(Formula):
    """`poly >= 0`, or `poly = 0` if it is an `equation`."""

    poly: Poly
    equation: bool

    @property
    def parts(self) -> Sequence[Node]:
        return (self.poly,)

    def spelt(self) -> str:
        return f"{self.poly.text} {'=' if self.equation else '>='} 0"


@dataclass(frozen=True, eq=False)
class IsWhole(Formula):
    poly: Poly

    @property
    def parts(self) -> Sequence[Node]:
        return (self.poly,)

    def spelt(self) -> str:
        return f"whole({self.poly.text})"


@dataclass(frozen=True, eq=False)
class Not(Formula):
    operand: Formula

    @property
    def parts(self) -> Sequence[Node]:
        return (self.operand,)

    def spelt(self) -> str:
        return f"not({self.operand.text})"


@dataclass(frozen=True, eq=False)
class And(Formula):
    items: tuple[Formula, ...]

    @property
    def parts(self) -> Sequence[Node]:
        return self.items

    def spelt(self) -> str:
        return f"({' and '.join(map(text_of, self.items))})"


TRUE: Formula = And(())
FALSE: Formula = Not(TRUE)
ZERO, ONE = Poly(()), Poly((((), 1),))
# Functions that `rules.definition` describes. The inverse of 0 is 0.
FLOOR, INVERSE = Symbol("!floor", Kind.WHOLE), Symbol("!inverse", Kind.NUMBER)
REMAINDER = Symbol("!remainder", Kind.WHOLE)  # `a mod b`, rounded down
BUILT_IN = {FLOOR: 1, INVERSE: 1, REMAINDER: 2}  # with the number of their arguments


def text_of(node: Node) -> str:
    return node.text


def kind_of(atom: Atom) -> Kind:
    match atom:
        case Var(_, kind) | App(Symbol(_, kind)):
            return kind
        case Choice(_, then, otherwise):
            return max(then.kind, otherwise.kind)
    assert isinstance(atom, Sum | Greatest)
    return atom.body.kind


def _nonnegative(atom: Atom) -> bool:
    match atom:
        case App(symbol, args):
            return args[0].nonnegative if symbol == INVERSE else symbol.nonnegative
        case Choice(_, then, otherwise):
            return then.nonnegative and otherwise.nonnegative
    return isinstance(atom, Sum | Greatest) and atom.body.nonnegative


def _collected(terms: Iterable[tuple[Monomial, Rational]]) -> Poly:
    factors: dict[Monomial, Rational] = {}
    for monomial, factor in terms:
        factors[monomial] = factors.get(monomial, 0) + factor
    ordered = sorted(factors, key=lambda monomial: [atom.text for atom in monomial])
    return Poly(tuple((monomial, factors[monomial]) for monomial in ordered if factors[monomial]))


def constant(value: Rational) -> Poly:
    return Poly((((), value),)) if value else ZERO


def product(*atoms: Atom) -> Poly:
    return Poly(((tuple(sorted(atoms, key=text_of)), 1),))


def added(polys: Iterable[Poly]) -> Poly:
    return _collected(term for poly in polys for term in poly.terms)


def fresh(kinds: Iterable[Kind]) -> tuple[Var, ...]:
    """Terms are ordered by their text, so later indices must sort after earlier ones."""
    return tuple(Var(f"%{next(_serial):012}", kind) for kind in kinds)


def named(prefix: str, kind: Kind, number: object) -> Var:
    """Terms are told apart by their text, so the name tells the kind."""
    return Var(f"{prefix}{kind.name[0].lower()}{number}", kind)


def point_of(indices: Iterable[Var]) -> Point:
    return tuple(product(index) for index in indices)


def inverse(poly: Poly) -> Poly:
    return product(App(INVERSE, (poly,)))


def _vanishes(monomial: Monomial) -> bool:
    """Whether one factor is 0 wherever another is not."""
    return any(
        isinstance(atom, Choice)
        and isinstance(atom.test, Sign)
        and atom.test.equation
        and atom.otherwise == ZERO
        and atom.test.poly.atom in monomial
        for atom in monomial
    )
