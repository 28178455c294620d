"""Drawing instances from the models' own declarations.

Values are drawn in the order of their dependencies, within their conditions. If a `check` then
fails, z3 keeps as many of the drawn values as it can and settles the rest. So acyclic graphs and
derived sets come out by construction, with no knowledge of what they are.
"""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, islice, product
from typing import TypeAlias

from verifier.clock import Clock
from verifier.exact.admit import inputs_in_order, is_instance
from verifier.exact.evaluate import Env, Evaluator
from verifier.findings import InputError
from verifier.search.shapes import Plan
from verifier.smt import values as ops
from verifier.smt.script import NeedsValues
from verifier.smt.solver import GaveUp, Solver
from verifier.smt.space import Shape, Space
from verifier.smt.terms import Poly, Truth, all_of, is_whole_number, negate
from verifier.tree.domains import Domain, dimension, domain_of, is_finite
from verifier.tree.model import Model
from verifier.tree.nodes import Declaration, Num, Ref
from verifier.tree.values import Data, Members, Number, Value, as_member, is_number, tidy
from verifier.tree.walk import walk

# `choose(n)` is one of 0..n-1, for n below 100, and 0 gives the simplest data. Hypothesis would
# mix constants from loaded modules into larger draws, which would make runs differ.
Choose: TypeAlias = Callable[[int], int]
_MOST_SHAPES = 5000
_MENDING_EFFORT = 500_000


def pick(choose: Choose, count: int) -> int:
    """One of 0..count-1, for any count."""
    if count < 100:
        return choose(count) if count > 1 else 0
    return (pick(choose, -(-count // 90)) * 90 + choose(90)) % count


@dataclass(frozen=True)
class _Style:
    """How one input is drawn: numbers are `unit` × (1..span), or 0, or, if `signed`, negative."""

    span: int
    unit: Number
    signed: bool
    sparseness: int


class Sampler:
    def __init__(self, models: Sequence[Model], plan: Plan) -> None:
        self.models = models
        self.shapes = [shape for _, shape in islice(plan.shapes(), _MOST_SHAPES)]
        nodes = (node for model in models for d in model.declarations for node in walk(d))
        large = {n.value for n in nodes if isinstance(n, Num) and 9 < n.value < math.inf}
        self._units: list[Number] = [10, *(math.ceil(value / 4) for value in sorted(large))]
        self._domains = {id(d): domain_of(d, model) for model in models for d in model.inputs}
        self._order = [(model, inputs_in_order(model)) for model in models]
        self._menders: dict[str, tuple[Space, Solver] | None] = {}
        self._settled: dict[str, Data | None] = {}  # shrinking draws the same values many times

    def draw(self, choose: Choose, shapes: Sequence[Shape] = ()) -> tuple[Shape, Data] | None:
        """An instance of all the models. If a shape has none, one of the next few is taken."""
        shapes = shapes or self.shapes
        ends = list(accumulate(map(_weight, shapes)))
        first = bisect(ends, pick(choose, ends[-1])) if shapes else 0
        for position in range(first, first + min(len(shapes), 20)):
            shape = shapes[position % len(shapes)]
            if (
                self._menders.get(repr(shape), True)
                and (data := self.draw_for(shape, choose)) is not None
            ):
                return shape, data
        return None

    def draw_for(self, shape: Shape, choose: Choose) -> Data | None:
        mood = choose(8)
        data: Data = {d.name: {} for model in self.models for d in model.inputs}
        try:
            for model, inputs in self._order:
                evaluator = Evaluator(model, data)
                for declaration in inputs:
                    table = evaluator.tables[declaration.name] = data[declaration.name]
                    keys = evaluator.keys(declaration)
                    if keys.keys() - table.keys():
                        style = self._style(choose, mood, declaration, shape)
                        for key in (key for key in keys if key not in table):
                            table[key] = self._value(
                                evaluator, declaration, keys[key], shape, style, choose
                            )
        except InputError:
            pass  # z3 settles what could not be drawn
        if (text := repr((shape, data))) not in self._settled:
            valid = is_instance(data, *self.models)
            self._settled[text] = data if valid else self._mended(shape, data)
        return self._settled[text]

    def _style(self, choose: Choose, mood: int, declaration: Declaration, shape: Shape) -> _Style:
        if declaration.name in shape.sizes and not declaration.is_set:
            return _Style(1, 1, False, 2)
        if declaration.is_set:
            return _Style(1, 1, False, choose(4))
        if declaration.name in shape.caps:
            return _Style(shape.caps[declaration.name], 1, False, 2)
        unit: Number = 1
        if mood == 5:
            unit = self._units[pick(choose, len(self._units))] if choose(3) else 1
        elif mood == 6 and not self._domains[id(declaration)].integer:
            unit = Fraction(1, 2 + 2 * choose(2))
        spans = (3, 3, 9) if declaration.binders else (3, 9, 20)  # a scalar is often a capacity
        return _Style(spans[choose(3)], unit, mood == 7, 2)

    def _value(
        self,
        evaluator: Evaluator,
        declaration: Declaration,
        env: Env,
        shape: Shape,
        style: _Style,
        choose: Choose,
    ) -> Value:
        name, domain = declaration.name, self._domains[id(declaration)]
        finite = [values for values in domain.among if is_finite(values, evaluator.model)]
        possible: list[Value] = list(evaluator.value(finite[0], env) if finite else shape.words)
        if name in shape.members:
            length = dimension(Ref(name), evaluator.model) or 1
            possible = list(map(as_member, product(shape.members[name], repeat=length)))
            if length == 1 and not declaration.binders:
                return Members.of(possible)
        elif name in shape.sizes:
            return shape.sizes[name]
        if declaration.is_set:
            left_out = (7, 5, 4, 2)[style.sparseness]
            return Members.of(member for member in possible if choose(8) >= left_out)
        if finite or domain.symbolic:
            return possible[pick(choose, len(possible))] if possible else 0
        return _number(evaluator, domain, env, style, choose)

    def _mended(self, shape: Shape, data: Data) -> Data | None:
        try:
            if repr(shape) not in self._menders:
                space = Space(self.models, shape)
                solver = Solver(space.script, Clock(10**6))
                self._menders[repr(shape)] = (
                    (space, solver) if solver.check((), _MENDING_EFFORT) else None
                )
            if not (mender := self._menders[repr(shape)]):
                return None
            space, solver = mender
            wishes = _wishes(space, data)
            while not solver.check([wish[0] for wish in wishes], _MENDING_EFFORT):
                blamed = solver.core([wish[0] for wish in wishes])[-1]
                wishes = [rest for wish in wishes if (rest := wish[wish[0] == blamed :])]
            mended = space.data(solver.assignment())
        except (NeedsValues, GaveUp, InputError):
            return None
        return mended if is_instance(mended, *self.models) else None


def _weight(shape: Shape) -> int:
    """Larger shapes have more ways to go wrong, and an empty one has few instances."""
    sizes = shape.sizes.values()
    return 1 + sum(sizes) if min(sizes, default=1) > 0 else 1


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


def _number(
    evaluator: Evaluator, domain: Domain, env: Env, style: _Style, choose: Choose
) -> Number:
    ends = [
        (op, end) for op, bound in domain.bounds if is_number(end := evaluator.value(bound, env))
    ]
    low = max((end for op, end in ends if op in (">=", ">", "=")), default=-math.inf)
    high = min((end for op, end in ends if op in ("<=", "<", "=")), default=math.inf)
    unit = style.unit
    if not domain.integer and 0 < high - low <= 1:
        unit = Fraction(high - low) / 4
    base = low - unit if low > unit else high - unit * style.span if high <= 0 else 0
    steps = [
        *range(1, style.span + 1),
        0,
        *range(-1, -style.span - 1, -1)[: style.span * style.signed],
    ]
    if low == -math.inf and not style.signed and domain.bounds == []:
        steps += [-1]
    candidates = [tidy(base + step * unit) for step in steps]
    candidates += [end for end in (low, high) if abs(end) != math.inf and end not in candidates]
    allowed = [
        value
        for value in candidates
        if low <= value <= high
        and not any(op in ("<", ">", "!=") and value == end for op, end in ends)
    ]
    return allowed[pick(choose, len(allowed))] if allowed else 0
