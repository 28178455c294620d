"""Small instances on which to watch how a model behaves. They prove nothing."""

import random
from collections.abc import Iterator
from itertools import cycle, islice

from verifier.effort.clock import Clock
from verifier.effort.options import Options
from verifier.engines.sampling.sample import Instance, Sampler
from verifier.engines.scope.coverage import Coverage
from verifier.model.findings import Inconclusive, InputError
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.solvers.milp.backend import Answer
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.vertex import fraction_near
from verifier.solvers.smt.space import Shape

_MOST_COLUMNS = 2000  # in a sample; a model with large sets of its own is not sampled


def own(model: Model) -> Data | None:
    """The instance that `audit` was given. A model without inputs is its own."""
    return model.data if model.inputs else {}


def samples(model: Model, options: Options, clock: Clock, count: int) -> Iterator[Instance]:
    """Up to `count` instances that give different rows, all with a value, until time runs out.

    They have two members or more of everything, where the options allow that. If a model with
    inputs gives none, it raises `Inconclusive`.
    """
    if not model.inputs:
        return
    sampler = Sampler(Coverage([model], options.capped(4)))
    choose, seen = random.Random(options.seed).randrange, set[bytes]()
    shapes = [shape for shape in sampler.shapes if _is_roomy(shape)] or sampler.shapes
    shapes = random.Random(options.seed).sample(shapes, len(shapes))
    for shape in islice(cycle(shapes), 2 * count):
        if len(seen) >= count or (seen and not clock.remaining):
            return
        clock.left()
        if (data := sampler.draw_for(shape, choose, clock)) is None:
            continue
        try:
            if len(ground(model.without(*model.constraints), data).lower) > _MOST_COLUMNS:
                if seen:
                    return
                raise Inconclusive(f"even small data gives over {_MOST_COLUMNS:,} variables")
            digest = ground(model, data).digest()
        except InputError:
            continue
        if digest not in seen:
            seen.add(digest)
            yield Instance(shape, data)
    if not seen:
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
