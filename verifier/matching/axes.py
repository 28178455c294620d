"""Which subscripts and values of one model count the same things, by how its indices are used."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from verifier.matching.extents import Extent, extent_of, hull
from verifier.model import nodes as n
from verifier.model.domains import dimension, domain_of
from verifier.model.kinds import Kind, Kinds, Scope
from verifier.model.model import Model
from verifier.model.normal_form import form_of
from verifier.model.polynomials import Rational
from verifier.model.walk import scoped


@dataclass(frozen=True, slots=True)
class Subscript(n.Expr):
    """One subscript of a quantity."""

    name: str
    position: int


@dataclass(frozen=True, slots=True)
class Component(n.Expr):
    """The value of an input, or one component of its members."""

    name: str
    position: int


Place = Subscript | Component


class Origins(Kinds):
    """As `Kinds`, but what an input holds is of a kind of its own."""

    def of_set(self, expr: n.Expr | None, scope: Scope = ()) -> list[Kind]:
        found = self.model.quantities.get(expr.name) if isinstance(expr, n.Ref) else None
        if found and found.kind == "input":
            length = dimension(expr, self.model) or 1
            return [frozenset({Component(found.name, at)}) for at in range(length)]
        return super().of_set(expr, scope)


@dataclass(frozen=True)
class Cut:
    """The indices of `axis` are split just below an input's value plus `offset`."""

    axis: n.Expr
    offset: Rational


class Axes:
    """An axis is a group of places and ranges between which indices pass as they are.

    `w[i + 1]` does not put the subscript of `w` on the axis of `i`. Nor does `i < k` put the input
    `k` there, since `k` may be a count: that is only noted as a cut.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.kinds, self.origins = model, Kinds(model), Origins(model)
        self._groups: dict[n.Expr, set[n.Expr]] = {}
        self.cuts: dict[Component, set[Cut]] = defaultdict(set)
        for declaration in model.declarations:
            self._declare(declaration)
            for node, scope in scoped(declaration):
                self._use(node, scope)

    def of(self, place: n.Expr) -> set[n.Expr]:
        return self._groups.setdefault(place, {place})

    def places(self, declaration: n.Declaration) -> Iterator[Place]:
        for at, _ in enumerate(self.kinds.of_key(declaration.binders)):
            yield Subscript(declaration.name, at)
        if declaration.kind == "input":
            for at, _ in enumerate(self.origins.of_set(n.Ref(declaration.name))):
                yield Component(declaration.name, at)

    def kind(self, place: Place) -> Kind:
        """What the declaration says of the place."""
        if isinstance(place, Subscript):
            kinds = self.kinds.of_key(self.model.quantities[place.name].binders)
        else:
            kinds = self.kinds.of_set(n.Ref(place.name))
        return next(iter(kinds[place.position :]), frozenset())

    def widest(self, place: n.Expr) -> Extent | None:
        """The run that holds all ranges on the axis."""
        ranges = (origin for origin in self.of(place) if isinstance(origin, n.Range))
        return hull(filter(None, (extent_of(frozenset({run}), self.model) for run in ranges)))

    def is_index(self, place: n.Expr) -> bool:
        return any(isinstance(other, Subscript | n.Range) for other in self.of(place))

    def _join(self, *kinds: Kind) -> None:
        origins = [o for kind in kinds for o in kind if not isinstance(o, n.Num | n.Sym)]
        group = set[n.Expr]().union(*map(self.of, origins))
        self._groups.update(dict.fromkeys(group, group))

    def _declare(self, declaration: n.Declaration) -> None:
        name = declaration.name
        if declaration.kind not in n.QUANTITIES:
            return
        for at, kind in enumerate(self.origins.of_key(declaration.binders)):
            self._join(frozenset({Subscript(name, at)}), kind)
        if declaration.kind == "input" and declaration.is_set:
            for universe in domain_of(declaration, self.model).among:
                for at, kind in enumerate(self.origins.of_set(universe, declaration.binders)):
                    self._join(frozenset({Component(name, at)}), kind)

    def _use(self, node: n.Node, scope: Scope) -> None:
        match node:
            case n.Compare("<" | ">=", left, right):
                self._cut(left, right, 0, scope)
                self._cut(right, left, 1, scope)
            case n.Compare("<=" | ">", left, right):
                self._cut(left, right, 1, scope)
                self._cut(right, left, 0, scope)
            case n.Range(first, last):
                self._cut_at(first, frozenset({node}), 0, scope)
                self._cut_at(last or n.ZERO, frozenset({node}), 1, scope)
            case _:
                for kinds in self.origins.meetings(node, scope):
                    self._join(*kinds)

    def _cut(self, index: n.Expr, value: n.Expr, offset: Rational, scope: Scope) -> None:
        parts = form_of(index, expand=False)
        if base := parts.without_constant.atom:
            kind = self.origins.of_value(base.expr, scope)
            self._cut_at(value, kind, offset - parts.constant, scope)

    def _cut_at(self, value: n.Expr, axes: Kind, offset: Rational, scope: Scope) -> None:
        parts = form_of(value, expand=False)
        if base := parts.without_constant.atom:
            for origin in self.origins.of_value(base.expr, scope):
                if isinstance(origin, Component):
                    self.cuts[origin].update(Cut(axis, offset + parts.constant) for axis in axes)


def shared(model: Model, reference: Model, kind: str) -> list[n.Declaration]:
    """The reference's inputs, or its decisions, that the model has too."""
    ours = {d.name for d in model.of_kind(kind)}
    return [d for d in reference.of_kind(kind) if d.name in ours]


def is_input(name: str | None, model: Model) -> bool:
    return any(d.name == name for d in model.inputs)
