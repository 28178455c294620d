"""The parts of which a linear map between two sets of decisions may be made.

A part has a number on each example and a term for all sizes. The two should agree, but nothing
rests on that: a map is only a guess until it is proved.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal, TypeAlias

from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.meaning import Meaning
from verifier.kernel.certificates.terms import Point, Poly
from verifier.model import nodes as n
from verifier.model.axes import frame_of
from verifier.model.domains import domain_of
from verifier.model.kinds import Kinds
from verifier.model.model import Model
from verifier.model.values import Data, Key, Value, is_number
from verifier.model.walk import free_names, walk

Reach: TypeAlias = Literal["at", "before", "up to"]
Places: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class Factor:
    """An input at these places of a key. Without a name, it is the subscript at one place."""

    name: str
    places: Places

    def number(self, key: Key, tables: Data) -> float:
        own = tuple(key[place] for place in self.places)
        value: Value = tables[self.name].get(own) if self.name else own[0]
        return float(value) if is_number(value) else 0.0

    def term(self, key: Point, meaning: Meaning) -> Poly:
        own = tuple(key[place] for place in self.places)
        return meaning.function(meaning.model.quantities[self.name])(own) if self.name else own[0]

    def text(self, indices: list[str]) -> str:
        own = [indices[place] for place in self.places]
        return _subscripted(self.name, own) if self.name else own[0]


@dataclass(frozen=True)
class Part:
    """A quantity of the source, as seen from one entry of a decision of the target.

    `places` say which of that entry's subscripts each of the quantity's is. Those that are None are
    summed over. The one at `moved` is taken `before` the entry's, or summed `up to` it. The
    `weight` speaks of the quantity's subscripts.
    """

    quantity: n.Declaration
    places: tuple[int | None, ...]
    weight: Factor | None = None
    reach: Reach = "at"
    moved: int = -1

    def number(self, key: Key, tables: Data) -> float:
        return sum(
            float(value) * (self.weight.number(own, tables) if self.weight else 1)
            for own, value in tables[self.quantity.name].items()
            if is_number(value) and self._takes(own, key)
        )

    def _takes(self, own: Key, key: Key) -> bool:
        for position, place in enumerate(self.places):
            if place is None:
                continue
            ours, theirs = own[position], key[place]
            if position != self.moved:
                fits = ours == theirs
            elif isinstance(ours, str) or isinstance(theirs, str):
                fits = False
            else:
                fits = ours == theirs - 1 if self.reach == "before" else ours <= theirs
            if not fits:
                return False
        return True

    def term(self, key: Point, known: t.Formula, meaning: Meaning) -> Poly:
        """`known` is true of the key. An entry that does not exist counts as 0."""
        (case,) = meaning.cases(self.quantity.binders, {}, written_out=False)
        indices, own, limits = list[t.Var](), list[Poly](), list[t.Formula]()
        for position, (place, index) in enumerate(zip(self.places, case.indices, strict=True)):
            reach = self.reach if position == self.moved else "at"
            if place is None or reach == "up to":
                indices.append(index)
                own.append(t.product(index))
                limits += [] if place is None else [t.at_least(key[place], own[-1])]
            else:
                own.append(key[place] - t.ONE if reach == "before" else key[place])
        exists = meaning.bound(self.quantity.binders, tuple(own), {}).guard
        tests = [test for test in t.conjuncts(exists) if test not in t.conjuncts(known)]
        tests = [test for test in tests if not any(_is_implied(test, c, known) for c in limits)]
        value = meaning.function(self.quantity)(tuple(own))
        if self.weight:
            value *= self.weight.term(tuple(own), meaning)
        if value.kind == t.Kind.MEMBER:
            raise t.Unsupported("a member that may be a word is used as a number")
        return t.total(tuple(indices), t.all_of([*tests, *limits]), value)

    def text(self, indices: list[str]) -> str:
        spare = (name for name in "hklpqrstuvw" if name not in indices)
        own, summed = [], []
        for position, place in enumerate(self.places):
            reach = self.reach if position == self.moved else "at"
            if place is None or reach == "up to":
                own.append(next(spare))
                summed.append(own[-1] if place is None else f"{own[-1]} <= {indices[place]}")
            else:
                own.append(indices[place] + (" - 1" if reach == "before" else ""))
        text = _subscripted(self.quantity.name, own)
        text = f"{self.weight.text(own)} * {text}" if self.weight else text
        return f"sum{{{', '.join(summed)}}} {text}" if summed else text


def _is_implied(test: t.Formula, limit: t.Formula, known: t.Formula) -> bool:
    """Whether the test is the sum of the limit and a known bound."""
    if not isinstance(test, t.Sign) or not isinstance(limit, t.Sign) or test.equation:
        return False
    return t.at_least(test.poly, limit.poly) in t.conjuncts(known)


def _subscripted(name: str, indices: list[str]) -> str:
    return f"{name}[{', '.join(indices)}]" if indices else name


def index_names(declaration: n.Declaration, model: Model) -> list[str]:
    return [axis.index for axis in frame_of(declaration, model).axes]


def parts_for(decision: n.Declaration, target: Model, source: Model) -> list[Part]:
    """The simplest come first."""
    wanted = _origins(decision, target)
    simple, summed, moved = list[Part](), list[Part](), list[Part]()
    for quantity in (*source.decisions, *source.inputs):
        if quantity.is_set or domain_of(quantity, source).symbolic:
            continue
        weights, own = multipliers(quantity, source), _origins(quantity, source)
        for places in _placements(own, wanted):
            part = Part(quantity, places)
            if None not in places:
                simple += [part, *(replace(part, weight=weight) for weight in weights)]
                if len(places) == len(wanted):
                    for position in (at for at, origin in enumerate(own) if origin.is_range):
                        moved.append(replace(part, reach="before", moved=position))
                        moved.append(replace(part, reach="up to", moved=position))
            elif quantity.kind == "decision":
                ranks = [
                    Factor("", (at,))
                    for at, place in enumerate(places)
                    if place is None and own[at].is_range
                ]
                summed += [part, *(replace(part, weight=each) for each in (*weights, *ranks))]
    return [*simple, *summed, *moved]


def multipliers(decision: n.Declaration, model: Model) -> list[Factor]:
    """The inputs that the model multiplies a decision by, each at some of its subscripts."""
    found: dict[Factor, None] = {}
    statements = (*model.constraints, *model.of_kind("local", *n.OBJECTIVES))
    products = (e for each in statements for e in walk(each) if isinstance(e, n.Binary))
    for refs in map(_references, products) if decision.kind == "decision" else ():
        for entry, other in product(refs, refs):
            given = model.quantities.get(other.name)
            is_input = given is not None and given.kind == "input"
            if entry.name == decision.name and is_input and set(other.subs) <= set(entry.subs):
                found[Factor(other.name, tuple(map(entry.subs.index, other.subs)))] = None
    return list(found)


def _references(expr: n.Expr) -> list[n.Ref]:
    if isinstance(expr, n.Binary) and expr.op == "*":
        return [*_references(expr.left), *_references(expr.right)]
    return [expr] if isinstance(expr, n.Ref) else []


@dataclass(frozen=True)
class _Origin:
    """The names of the sets and sizes that a subscript comes from. None may be known."""

    names: frozenset[str]
    is_range: bool

    def may_be(self, other: "_Origin") -> bool:
        return not self.names or not other.names or not self.names.isdisjoint(other.names)


def _origins(declaration: n.Declaration, model: Model) -> list[_Origin]:
    return [
        _Origin(
            frozenset(name for each in kind for name in free_names(each) & model.quantities.keys()),
            any(isinstance(each, n.Range) for each in kind),
        )
        for kind in Kinds(model).of_key(declaration.binders)
    ]


def _placements(own: list[_Origin], wanted: list[_Origin]) -> Iterator[tuple[int | None, ...]]:
    options = [[*(at for at, w in enumerate(wanted) if each.may_be(w)), None] for each in own]
    for places in product(*options):
        taken = [place for place in places if place is not None]
        if len(taken) == len(set(taken)):
            yield places
