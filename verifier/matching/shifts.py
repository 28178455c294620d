"""What to add to each index of the reference, so that it is the model's at the same position.

Any shifts leave the reference's meaning as it is. They only settle which entry of one model's data
is which of the other's, and they come from index sets, never from what would make the rows agree.
"""

from verifier.matching.axes import Axes, Component, Place, Subscript, shared
from verifier.matching.extents import Extent, extent_of, surplus
from verifier.matching.identity import are_code
from verifier.matching.sizes import Sizes
from verifier.model.domains import domain_of
from verifier.model.kinds import Kind
from verifier.model.model import Model
from verifier.model.nodes import Expr, Range, Ref, Sym
from verifier.model.polynomials import Form


class Shifts:
    """For the two models as `sizes` has left them."""

    def __init__(self, sizes: Sizes) -> None:
        self.ours, self.theirs, self.sizes = Axes(sizes.model), Axes(sizes.reference), sizes
        self.inputs = self._places("input")
        decisions = self._places("decision")
        # Two programs that number their variables alike mean the same entry by one subscript.
        numbered_alike = _firsts(sizes.model) == _firsts(sizes.reference)
        exact = self.inputs if are_code(sizes.model, sizes.reference) and numbered_alike else []
        self._by_inputs = self._evident(self.inputs) | dict.fromkeys(exact, 0)
        self._by_decisions = self._evident(decisions)
        self.shared: dict[Place, int] = {}
        for place in (*self.inputs, *decisions):
            if place in exact:
                self.shared[place] = 0
            elif isinstance(place, Component):
                self.shared[place] = self._of_component(place)
            else:
                self.shared[place] = self._of_subscript(place, place in decisions)

    def of(self, origin: Expr) -> int:
        """A range or an input that the model does not have goes with its axis."""
        if isinstance(origin, Subscript | Component) and origin in self.shared:
            return self.shared[origin]
        if isinstance(origin, Component) and not self.extent(self.theirs, origin):
            return 0
        axis = self.theirs.of(origin)
        places = [p for p in self.shared if p in axis and isinstance(p, Subscript)]
        direct = [place for place in places if origin in self.theirs.kind(place)]
        members = [place for place in self.shared if place in axis]
        return next((self.shared[place] for place in (*direct, *places, *members)), 0)

    def extent(self, axes: Axes, place: Place) -> Extent | None:
        kind: Kind = axes.kind(place)
        for name, extent in self.sizes.numbered.items():
            if axes is self.ours and kind == {Ref(name)}:
                return extent
        if not kind and isinstance(place, Component):
            domain = domain_of(axes.model.quantities[place.name], axes.model)
            for low, high in zip(domain.side(">="), domain.side("<="), strict=False):
                kind = frozenset({Range(low, high)})
        found = extent_of(kind, axes.model)
        if found and found.last.name in self.sizes.pinned:
            return Extent(
                found.first, Form.of(found.last.constant + self.sizes.pinned[found.last.name])
            )
        return found

    def _places(self, kind: str) -> list[Place]:
        found: list[Place] = []
        for theirs in shared(self.ours.model, self.theirs.model, kind):
            ours = list(self.ours.places(self.ours.model.quantities[theirs.name]))
            if ours == list(self.theirs.places(theirs)):
                found += ours
        return found

    def _extents(self, place: Place) -> tuple[Extent | None, Extent | None]:
        return self.extent(self.ours, place), self.extent(self.theirs, place)

    def _evident(self, places: list[Place]) -> dict[Place, int]:
        subscripts = (place for place in places if isinstance(place, Subscript))
        found = {place: _of_equal_lengths(*self._extents(place)) for place in subscripts}
        return {place: shift for place, shift in found.items() if shift is not None}

    def _of_axis(self, place: Place, evident: dict[Place, int]) -> int | None:
        """What all evident places say that lie on one axis with this one in both models."""
        axis = self.ours.of(place) & self.theirs.of(place)
        shifts = {shift for other, shift in evident.items() if other in axis}
        return shifts.pop() if len(shifts) == 1 else None

    def _by_context(self, place: Place) -> int | None:
        if (shift := self._of_axis(place, self._by_inputs)) is not None:
            return shift
        if (shift := self._of_axis(place, self._by_decisions)) is not None:
            return shift
        if (shift := self._of_twins(place)) is not None:
            return shift
        return _of_equal_lengths(self.ours.widest(place), self.theirs.widest(place))

    def _of_twins(self, place: Place) -> int | None:
        """What all evident places say that have the same run as this one in one of the models."""
        shifts = {
            shift
            for other, shift in (self._by_decisions | self._by_inputs).items()
            for axes in self._both
            if other in axes.of(place) and self.extent(axes, other) == self.extent(axes, place)
        }
        return shifts.pop() if len(shifts) == 1 else None

    def _of_subscript(self, place: Subscript, decides: bool) -> int:
        """Of unequal runs, `0..n` has a depot or an opening stock that `1..n` lacks."""
        ours, theirs = self._extents(place)
        if (shift := _of_equal_lengths(ours, theirs)) is not None:
            return shift
        if not self._is_numeric(place):
            return 0
        if ours and theirs and ours.is_nested_with(theirs):
            if decides and surplus(ours.last, theirs.last) == 0:
                return 0
            if not any(axes.model.quantities[place.name].assumed for axes in self._both):
                return self._of_axis(place, self._by_inputs) or 0
        if (shift := self._by_context(place)) is not None:
            return shift
        if ours and theirs and {ours.first, theirs.first} == {0, 1}:
            shift = ours.first - theirs.first
            if not ours.is_nested_with(theirs) and ours.is_nested_with(theirs.moved(shift)):
                return shift
        return 0

    def _of_component(self, place: Component) -> int:
        """A value moves only if both models use it as an index. Otherwise it is a quantity."""
        if not self._is_numeric(place):
            return 0
        if not all(axes.is_index(place) for axes in self._both):
            return self._of_threshold(place)
        if (shift := self._by_context(place)) is not None:
            return shift
        return _of_equal_lengths(*self._extents(place)) or 0

    def _of_threshold(self, place: Component) -> int:
        """A release period `r` in `t >= r` is an index. A count `k` in `i <= k` is none.

        It is taken for an index if it is declared to lie among the indices, and both models cut
        them at it in the same way.
        """
        ours, theirs = ({cut.offset for cut in axes.cuts[place]} for axes in self._both)
        declared = [extent for extent in self._extents(place) if extent]
        if not ours or ours != theirs or not declared:
            return 0
        for other, shift in (self._by_decisions | self._by_inputs).items():
            is_cut = all(
                any(cut.axis in axes.of(other) for cut in axes.cuts[place]) for axes in self._both
            )
            if is_cut and any(extent in self._extents(other) for extent in declared):
                return shift
        return 0

    def _is_numeric(self, place: Place) -> bool:
        """Whether the reference has no labels there. Arcs have none if they index a range."""
        kind = self.theirs.kind(place)
        if any(isinstance(origin, Ref) for origin in kind):
            return any(isinstance(other, Range) for other in self.theirs.of(place))
        return not any(isinstance(origin, Sym) for origin in kind)

    @property
    def _both(self) -> tuple[Axes, Axes]:
        return self.ours, self.theirs


def _firsts(model: Model) -> set[Expr]:
    sets = (binder.over for d in model.decisions for binder in d.binders)
    return {over.first for over in sets if isinstance(over, Range)}


def _of_equal_lengths(ours: Extent | None, theirs: Extent | None) -> int | None:
    """A run that starts below zero comes from reading before the first entry."""
    if not ours or not theirs or surplus(ours.count, theirs.count) != 0:
        return None
    return ours.first - theirs.first if min(ours.first, theirs.first) >= 0 else None
