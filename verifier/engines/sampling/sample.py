"""Drawing instances from the models' own declarations.

Values are drawn in the order of their dependencies, within their conditions. If a `check` then
fails, z3 keeps as many of the drawn values as it can and settles the rest. So acyclic graphs and
derived sets come out by construction, with no knowledge of what they are.
"""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, islice, product

from verifier.effort import meter
from verifier.effort.budget import Budget
from verifier.engines.sampling.numbers import Choose, Pattern, Style, draw_number, pick
from verifier.engines.scope.constants import constants_of
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.admit import inputs_in_order, is_instance
from verifier.kernel.evaluate import Env, Evaluator
from verifier.model.domains import Domain, dimension, domain_of, is_finite
from verifier.model.findings import InputError
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Ref
from verifier.model.values import Data, Members, Number, Value, as_member, is_number
from verifier.solvers.smt import values as ops
from verifier.solvers.smt.script import NeedsValues
from verifier.solvers.smt.solver import GaveUp, Solver
from verifier.solvers.smt.space import Shape, Space
from verifier.solvers.smt.terms import Poly, Truth, all_of, is_whole_number, negate

_MOST_SHAPES = 5000
_NEXT_SHAPES = 20  # that are tried when a shape has no data
_MENDING_EFFORT = 500_000
# An instance is drawn in one of eight moods. In those below `_PLAIN`, no input has a pattern.
_PLAIN, _LARGE, _FRACTIONAL, _SIGNED = 2, 5, 6, 7
_PATTERNS: tuple[Pattern, ...] = (
    *("mixed", "mixed", "mixed", "mixed", "equal", "least"),
    *("simplest", "simplest", "top", "top", "high", "spiky"),
)


@dataclass(frozen=True)
class Instance:
    shape: Shape
    data: Data


class Sampler:
    """The same choices give the same instance, whatever was drawn before, as Hypothesis demands.

    With a `spread` above 0, values are more varied, and more so the larger it is.
    """

    def __init__(self, coverage: Coverage) -> None:
        self.coverage, self.models = coverage, coverage.models
        self._menders: dict[str, Solver | None] = {}
        self._spaces: dict[str, Space] = {}
        self._settled: dict[str, Data | None] = {}

    @cached_property
    def shapes(self) -> list[Shape]:
        shapes = (step.shape for step in self.coverage.steps())
        return list(filter(self.coverage.allows, islice(shapes, _MOST_SHAPES)))

    @cached_property
    def _inputs(self) -> list[tuple[Model, list[tuple[Declaration, Domain]]]]:
        return [
            (model, [(d, domain_of(d, model)) for d in inputs_in_order(model)])
            for model in self.models
        ]

    @cached_property
    def _units(self) -> list[Number]:
        constants = constants_of(d for model in self.models for d in model.declarations)
        return [10, *(math.ceil(value / 4) for value in constants if value > 9)]

    def draw(self, choose: Choose, budget: Budget, spread: int = 0) -> Instance | None:
        """An instance of all the models. If a shape gives none, one of the next few is taken."""
        shapes = self.shapes
        ends = list(accumulate(map(_weight, shapes)))
        first = bisect(ends, pick(choose, ends[-1])) if shapes else 0
        for position in range(first, first + min(len(shapes), _NEXT_SHAPES)):
            shape = shapes[position % len(shapes)]
            if (data := self.draw_for(shape, choose, budget, spread)) is not None:
                return Instance(shape, data)
        return None

    def draw_for(
        self, shape: Shape, choose: Choose, budget: Budget, spread: int = 0
    ) -> Data | None:
        return self._valid(shape, self._filled(shape, choose, spread, {}), budget)

    def cut(self, data: Data, shape: Shape, budget: Budget) -> Data | None:
        """What is left of an instance at a smaller shape."""
        return self._valid(shape, self._filled(shape, lambda _: 0, 0, data), budget)

    def _filled(self, shape: Shape, choose: Choose, spread: int, kept: Data) -> Data:
        mood = choose(8)
        data: Data = {d.name: {} for model in self.models for d in model.inputs}
        try:
            for model, inputs in self._inputs:
                evaluator = Evaluator(model, data)
                for declaration, domain in inputs:
                    table = evaluator.tables[declaration.name] = data[declaration.name]
                    keys, old = evaluator.keys(declaration), kept.get(declaration.name, {})
                    if missing := [key for key in keys if key not in table]:
                        style = self._style(declaration, domain, shape, mood, spread, choose)
                        draw = _Input(evaluator, declaration, domain, shape, style, choose)
                        table.update((key, draw.value(keys[key], old.get(key))) for key in missing)
        except InputError:
            pass  # z3 settles what could not be drawn
        meter.charge(meter.DRAW + sum(map(len, data.values())) * meter.DRAWN_ENTRY)
        return data

    def _style(
        self,
        declaration: Declaration,
        domain: Domain,
        shape: Shape,
        mood: int,
        spread: int,
        choose: Choose,
    ) -> Style:
        if declaration.is_set:
            return Style(sparseness=choose(4))
        if declaration.name in shape.sizes:
            return Style()
        if declaration.name in shape.caps:
            return Style(shape.caps[declaration.name])
        unit: Number = 1
        if mood == _LARGE and choose(3):
            unit = self._units[pick(choose, len(self._units))]
        elif mood == _FRACTIONAL and not domain.integer:
            unit = Fraction(1, 2 + 2 * choose(2))
        # A single number is often a capacity, which must grow with the number of items.
        items = int(max([1, *shape.sizes.values()]))
        if not spread:
            spans: Sequence[int] = (3, 3, 9) if declaration.binders else (3, 9, 20)
            return Style(spans[choose(3)], unit, mood == _SIGNED)
        spans = (3, 9, 20, 99) if declaration.binders else (3, items, 5 * items, 30 * items)
        pattern = "mixed" if mood < _PLAIN else _PATTERNS[choose(len(_PATTERNS))]
        span = spans[-1 if pattern == "top" else choose(4)] * spread
        return Style(span, unit, mood == _SIGNED, pattern, pick(choose, span))

    def _valid(self, shape: Shape, data: Data, budget: Budget) -> Data | None:
        if is_instance(data, *self.models):
            return data
        if (mirrored := _mirrored(data)) != data and is_instance(mirrored, *self.models):
            return mirrored
        if (text := repr((shape, data))) not in self._settled:
            self._settled[text] = self._mended(shape, data, budget)
        return self._settled[text]

    def _mended(self, shape: Shape, data: Data, budget: Budget) -> Data | None:
        try:
            if not (solver := self._mender(shape, budget)):
                return None
            space, solver.budget = self._spaces[repr(shape)], budget
            wishes = _wishes(space, data)
            while not solver.check([wish[0] for wish in wishes], _MENDING_EFFORT):
                blamed = solver.core([wish[0] for wish in wishes])[-1]
                wishes = [wish[1:] if wish[0] == blamed else wish for wish in wishes]
                wishes = [wish for wish in wishes if wish]
            mended = space.data(solver.assignment())
        except (NeedsValues, GaveUp, InputError):
            return None
        return mended if is_instance(mended, *self.models) else None

    def _mender(self, shape: Shape, budget: Budget) -> Solver | None:
        """None if z3 finds no data of this shape."""
        if (name := repr(shape)) not in self._menders:
            try:
                self._spaces[name] = Space(self.models, shape)
                solver = Solver(self._spaces[name].script, budget)
                self._menders[name] = solver if solver.check((), _MENDING_EFFORT) else None
            except (NeedsValues, GaveUp):
                self._menders[name] = None
        return self._menders[name]


@dataclass(frozen=True)
class _Input:
    """One input of one instance, whose values are being drawn."""

    evaluator: Evaluator
    declaration: Declaration
    domain: Domain
    shape: Shape
    style: Style
    choose: Choose

    def value(self, env: Env, old: Value | None) -> Value:
        """As much of `old` as still fits, or else a new value."""
        name, shape, model = self.declaration.name, self.shape, self.evaluator.model
        finite = [values for values in self.domain.among if is_finite(values, model)]
        possible: list[Value] = list(
            self.evaluator.value(finite[0], env) if finite else shape.words
        )
        if name in shape.members:
            length = dimension(Ref(name), model) or 1
            possible = list(map(as_member, product(shape.members[name], repeat=length)))
            if length == 1 and not self.declaration.binders:
                return Members.of(possible)
        elif name in shape.sizes:
            return shape.sizes[name]
        if self.declaration.is_set:
            if old is not None:
                return Members.of(member for member in possible if member in old)
            left_out = (7, 5, 4, 2)[self.style.sparseness]
            return Members.of(member for member in possible if self.choose(8) >= left_out)
        if old is not None and (not finite or old in possible):
            return old
        if finite or self.domain.symbolic:
            return possible[pick(self.choose, len(possible))] if possible else 0
        ends = ((op, self.evaluator.value(bound, env)) for op, bound in self.domain.bounds)
        bounds = tuple((op, end) for op, end in ends if is_number(end))
        return draw_number(bounds, self.domain.integer, self.style, self.choose)


def _mirrored(data: Data) -> Data:
    """With symmetric tables, which is what many checks ask for, and quicker than z3."""
    mirrored: Data = {}
    for name, table in data.items():
        mirrored[name] = {}
        for key, value in table.items():
            mirrored[name][key] = mirrored[name].get(key[::-1], value) if len(key) == 2 else value
    return mirrored


def _weight(shape: Shape) -> int:
    """Larger shapes have more ways to go wrong, and an empty one has few instances."""
    sizes = shape.sizes.values()
    return 1 + int(sum(sizes)) if min(sizes, default=1) > 0 else 1


def _wishes(space: Space, data: Data) -> list[list[Truth]]:
    """For each symbolic value: what it should be, and what will do if that cannot be had."""
    script = space.script
    wishes: list[list[Truth]] = []
    for declaration, key, value in space.symbolic():
        drawn = data[declaration.name].get(key)
        if isinstance(value, ops.Maybe):
            taken = drawn or ()
            wishes += [[all_of(g) if m in taken else negate(all_of(g))] for m, g in value.items()]
            continue
        wish = [] if drawn is None else [ops.ordered(script, "=", value, drawn)]
        if isinstance(value, Poly):
            whole = is_whole_number(value)
            wish += [all_of([whole, script.compare(">=", value, 1)]), whole]
        wishes.append(wish)
    return [kept for wish in wishes if (kept := [w for w in wish if w not in (True, False)])]
