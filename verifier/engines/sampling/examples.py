"""Small instances on which to watch how a model behaves. They prove nothing."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle

from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.sampling.sample import Sampler
from verifier.engines.scope.coverage import Coverage
from verifier.model.findings import Inconclusive, InputError
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.solvers.instance.optimum import Screener
from verifier.solvers.milp.answer import Answer
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.vertex import fraction_near
from verifier.solvers.smt.space import Shape

_MOST_COLUMNS = 2000  # in a sample; a model with large sets of its own is not sampled


def own(model: Model) -> Data | None:
    """The instance that `audit` was given. A model without inputs is its own."""
    return model.data if model.inputs else {}


@dataclass(frozen=True)
class Example:
    """`solve` keeps its answers, for the model and for its variants."""

    shape: Shape
    data: Data
    solve: Screener


class _Pool:
    """The examples of one model. Each is drawn once, however many checks look at it."""

    def __init__(self, model: Model, options: Options) -> None:
        self.model, self.options = model, options
        self._sampler = Sampler(Coverage([model], options.capped(4)))
        self._choose = random.Random(options.seed).randrange
        shapes = [s for s in self._sampler.shapes if _is_roomy(s)] or self._sampler.shapes
        self._shapes = cycle(random.Random(options.seed).sample(shapes, len(shapes)))
        self._digests: set[bytes] = set()
        self._draws: list[Example | None] = []  # None for one that gave nothing new

    def draw(self, position: int, budget: Budget) -> Example | None:
        if position == len(self._draws):
            self._draws.append(self._drawn(next(self._shapes), budget))
        return self._draws[position]

    def _drawn(self, shape: Shape, budget: Budget) -> Example | None:
        model = self.model
        if (data := self._sampler.draw_for(shape, self._choose, budget)) is None:
            return None
        try:
            if len(ground(model.without(*model.constraints), data).lower) > _MOST_COLUMNS:
                raise _TooLarge(f"even small data gives over {_MOST_COLUMNS:,} variables")
            digest = ground(model, data).digest()
        except InputError:
            return None
        if digest in self._digests:
            return None
        self._digests.add(digest)
        return Example(shape, data, Screener(data))


class _TooLarge(Inconclusive):
    pass


_pool: list[_Pool] = []  # of the model that was last asked about


def forget_examples() -> None:
    """What the pool holds saves a check work, so that must not be left to chance."""
    _pool.clear()


def samples(model: Model, options: Options, budget: Budget, count: int) -> Iterator[Example]:
    """Up to `count` instances that give different rows, all with a value, within the budget.

    They have two members or more of everything, where the options allow that. If a model with
    inputs gives none, it raises `Inconclusive`.
    """
    if not model.inputs:
        return
    if not _pool or (_pool[0].model, _pool[0].options) != (model, options):
        _pool[:] = [_Pool(model, options)]
    pool, given = _pool[0], 0
    for position in range(2 * count):
        if given >= count or (given and not budget.remaining):
            return
        budget.check()
        try:
            example = pool.draw(position, budget)
        except _TooLarge:
            if given:
                return
            raise
        if example:
            given += 1
            yield example
    if not given:
        raise Inconclusive("no small data was found on which the model has a value")


def _is_roomy(shape: Shape) -> bool:
    return all(size >= 2 for size in shape.sizes.values())


def values_of(model: Model, data: Data, answer: Answer) -> Data:
    """A solver's values by name, rounded so that noise does not count as a value."""
    point = answer.values or []
    columns = ground(model.without(*model.constraints), data).columns
    return {
        name: {key: fraction_near(point[at], 1000) for key, at in keys.items()}
        for name, keys in columns.items()
    }
