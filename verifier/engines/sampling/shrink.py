"""Making a failing instance smaller: its sizes first, then its sets and its numbers."""

import math
import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.sampling.members import without_member
from verifier.engines.sampling.sample import Instance, Sampler
from verifier.kernel.admit import is_instance, restricted_to_all
from verifier.model.findings import Inconclusive
from verifier.model.likeness import Written, written_numbers
from verifier.model.values import Data, Key, Members, Number, Value, is_number, is_whole, tidy
from verifier.solvers.smt.space import Shape

Fails = Callable[[Data, Budget], bool]
Search = Callable[[Shape, Budget], Data | None]  # failing data of that shape, by other means
_FRESH_SAMPLES = 60  # at a smaller shape, where cutting the instance down does not do


class Shrinker:
    """`best` always fails, and is the last instance for which `fails` or `search` said so.

    Each step stops when its budget runs out, so `best` is small but need not be the smallest.
    `rarity` is the number of samples that passed before this one. A common fault needs fewer tries
    at a smaller shape.
    """

    def __init__(
        self, sampler: Sampler, failing: Instance, fails: Fails, rarity: int = _FRESH_SAMPLES
    ) -> None:
        self._fresh = min(_FRESH_SAMPLES, _FRESH_SAMPLES // 4 + 2 * rarity)
        self.sampler, self.best, self.fails = sampler, failing, fails
        self._passed: set[str] = set()

    def shrink(self, budget: Budget, search: Search | None = None) -> Instance:
        self.lower_sizes(budget.part(efforts.HALF), search)
        self.simplify_values(budget)
        return self.best

    def lower_sizes(self, budget: Budget, search: Search | None = None) -> None:
        """By bisection. One size may hold another up, so all are tried again after a change."""
        least = {size.name: size.values[0] for size in self.sampler.coverage.sizes}
        before = None
        while self.best.shape != before:
            before = self.best.shape
            for name in sorted(before.sizes, key=lambda name: -self.best.shape.sizes[name]):
                low = least[name]
                while budget.remaining and low < (now := math.floor(self.best.shape.sizes[name])):
                    middle = (low + now) // 2
                    smaller = _lowered(self.best.shape, name, now - middle)
                    if not self._fails_at(smaller, budget.part(efforts.SIDE), search):
                        low = middle + 1
                with suppress(Inconclusive):
                    if self.best.shape.sizes[name] > least[name]:
                        self._drop_a_member(name, budget.part(efforts.SIDE))
            together = self.best.shape
            for name in (name for name, size in together.sizes.items() if size > least[name]):
                together = _lowered(together, name, 1)
            if together != self.best.shape:
                self._fails_at(together, budget.part(efforts.SIDE), search)

    def _drop_a_member(self, name: str, budget: Budget) -> None:
        """The last member may be the one that matters, so each of the others is tried."""
        shape, data, sampler = self.best.shape, self.best.data, self.sampler
        smaller = _lowered(shape, name, 1)
        if not sampler.coverage.allows(smaller):
            return
        for position in range(math.floor(shape.sizes[name])):
            if members := shape.members.get(name):
                others = (*members[:position], *members[position + 1 :])
                smaller, rest = replace(smaller, members=shape.members | {name: others}), data
            else:
                rest = without_member(sampler.models, data, name, position + 1)
            if self._takes(smaller, sampler.cut(rest, smaller, budget), budget):
                return

    def _fails_at(self, shape: Shape, budget: Budget, search: Search | None) -> bool:
        if repr(shape) in self._passed or not self.sampler.coverage.allows(shape):
            return False
        self._passed.add(repr(shape))
        with suppress(Inconclusive):
            if self._takes(shape, self.sampler.cut(self.best.data, shape, budget), budget):
                return True
        if search:
            with suppress(Inconclusive):
                if (data := search(shape, budget.part(efforts.HALF))) is not None:
                    self.best = Instance(shape, data)
                return data is not None
        generator = random.Random(self.sampler.coverage.options.seed)
        with suppress(Inconclusive):
            for count in range(self._fresh):
                data = self.sampler.draw_for(shape, generator.randrange, budget, count % 2)
                if self._takes(shape, data, budget):
                    return True
        return False

    def _takes(self, shape: Shape, data: Data | None, budget: Budget) -> bool:
        budget.check()
        if data is None or (text := repr(data)) in self._passed:
            return False
        if is_instance(data, *self.sampler.models):
            data = restricted_to_all(self.sampler.models, data)  # a smaller set has fewer entries
            if self.fails(data, budget):
                self.best = Instance(shape, data)
                return True
        self._passed.add(text)
        return False

    def simplify_values(self, budget: Budget) -> None:
        """Whole tables first, since one step then settles many values. One that can have the
        numbers of the user's instance keeps them.
        """
        shape = self.best.shape
        names = [name for name in self.best.data if name not in shape.sizes]

        def takes(changes: Data) -> bool:
            data = {name: table | changes.get(name, {}) for name, table in self.best.data.items()}
            return data != self.best.data and self._takes(shape, data, budget)

        def simpler(name: str, key: Key) -> list[Value]:
            return _simpler(self.best.data[name].get(key))

        with suppress(Inconclusive):
            for name, own in written_numbers(self.sampler.models).items():
                for table in _like(own, self.best.data[name]) if name in names else ():
                    if table == self.best.data[name] or takes({name: table}):
                        names.remove(name)
                        break
            any(map(takes, _rescaled({name: self.best.data[name] for name in names})))
            for name in names:
                numbers = [key for key, value in self.best.data[name].items() if is_number(value)]
                takes({name: dict.fromkeys(numbers, 1)})
            before = None
            while self.best.data != before:
                before = self.best.data
                for name, key in _entries(before, names):
                    while any(takes({name: {key: v}}) for v in simpler(name, key)):
                        pass


def _like(own: Written, table: dict[Key, Value]) -> Iterator[dict[Key, Value]]:
    """The table with the numbers as written, and then with the nearest of the instance."""

    def nearest(value: Value) -> Value:
        return min(own.choices, key=lambda each: abs(each - value)) if is_number(value) else value

    yield {key: own.entries.get(key, nearest(value)) for key, value in table.items()}
    yield {key: value if value in own.values else nearest(value) for key, value in table.items()}


def _lowered(shape: Shape, name: str, by: int) -> Shape:
    members = {key: each[:-by] if key == name else each for key, each in shape.members.items()}
    return replace(shape, sizes=shape.sizes | {name: shape.sizes[name] - by}, members=members)


def _entries(data: Data, names: list[str]) -> list[tuple[str, Key]]:
    """The least readable first."""
    entries = [(name, key) for name in names for key in data[name]]
    return sorted(entries, key=lambda entry: _bulk(data[entry[0]][entry[1]]), reverse=True)


def _rescaled(data: Data) -> Iterator[Data]:
    """Many faults depend only on the order of the numbers, or on their ratios."""
    numbers = {
        name: {key: v for key, v in table.items() if is_number(v) and math.isfinite(v) and v}
        for name, table in data.items()
    }
    sizes = sorted({abs(Fraction(v)) for table in numbers.values() for v in table.values()})
    if not sizes:
        return
    unit = Fraction(
        math.gcd(*(size.numerator for size in sizes)),
        math.lcm(*(size.denominator for size in sizes)),
    )
    ranks: dict[Number, Number] = {size: rank for rank, size in enumerate(sizes, 1)}
    for new in (ranks, {size: tidy(size / unit) for size in sizes}):
        yield {
            name: {key: new[abs(v)] if v > 0 else -new[abs(v)] for key, v in table.items()}
            for name, table in numbers.items()
        }


def _simpler(value: Value) -> list[Value]:
    if isinstance(value, Members):
        return [Members.of(m for m in value if m != gone) for gone in value]
    if not is_number(value) or not math.isfinite(value):
        return []
    candidates = [1, 2, 3, 0, -1, math.trunc(value / 10), math.trunc(value / 2)]
    candidates += [math.floor(value), math.ceil(value)]
    return [other for other in dict.fromkeys(candidates) if _bulk(other) < _bulk(value)]


def _bulk(value: Value) -> tuple[bool, Number]:
    """Whole numbers are plainer than others, and 1, 2 and 3 plainer than 0."""
    if not is_number(value):
        return False, 0
    if value > 0:
        return not is_whole(value), value
    return not is_whole(value), Fraction(7, 2) - 2 * value
