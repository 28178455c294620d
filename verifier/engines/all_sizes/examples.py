"""Solutions of two models on a few small instances. They serve only for guessing."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.all_sizes.argument import NotProved
from verifier.engines.bounded.cegis import shared_decisions
from verifier.engines.sampling.numbers import Choose
from verifier.engines.sampling.sample import Sampler
from verifier.engines.scope.coverage import Coverage
from verifier.model.findings import Inconclusive, InputError
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Shape, Side, Space
from verifier.solvers.smt.terms import Poly, Truth, all_of

SIZE, _WANTED, _MOST_DRAWS = 3, 6, 24
_STIRRED, _SPREAD = 3, 4


@dataclass(frozen=True)
class Example:
    """An instance, with a solution of each model. The two have the same value."""

    data: Data
    source: Data
    target: Data
    is_optimal: bool = True

    def reversed(self) -> "Example":
        return replace(self, source=self.target, target=self.source)


class _NoMatch(Exception):
    """The target has no solution of the value that the source reaches."""


def examples(source: Model, target: Model, budget: Budget) -> list[Example]:
    """As many as the time allows. Raises `NotProved` if one seems to tell the models apart."""
    found: list[Example] = []
    try:
        for data in _instances(Coverage([source, target], Options(max_size=SIZE)), budget):
            found += _solved(source, target, data, budget)
            if len(found) == _WANTED:
                break
        back = [each.reversed() for each in found]
        found += _stirred(source, target, found, budget)
        found += [each.reversed() for each in _stirred(target, source, back, budget)]
    except _NoMatch:
        raise NotProved from None
    except (Inconclusive, InputError):
        pass
    return found


def _stirred(source: Model, target: Model, optimal: list[Example], budget: Budget) -> list[Example]:
    """A decision that is 0 in all optima, as a stock may be, shows its meaning only if raised."""
    idle = [
        d.name
        for d in source.decisions
        if d.name not in target.quantities
        and not any(value for each in optimal for value in each.source[d.name].values())
    ]
    found = []
    for each in optimal[:_STIRRED] if idle else ():
        with suppress(_NoMatch):
            found += _solved(source, target, each.data, budget, idle)
    return found


def _instances(coverage: Coverage, budget: Budget) -> Iterator[Data]:
    """With varied numbers, so that few solutions are equally good."""
    sampler, generator = Sampler(coverage), random.Random(0)
    for shape in coverage.shapes(coverage.scope())[:1] * _MOST_DRAWS:
        budget.check()
        if (data := sampler.draw_for(shape, _varied(generator), budget, _SPREAD)) is not None:
            yield data


def _varied(generator: random.Random) -> Choose:
    """The sampler's first choice is the mood, and in mood 0 no input follows a pattern."""
    first = [0]
    return lambda count: first.pop() if first else generator.randrange(count)


def _solved(
    source: Model, target: Model, data: Data, budget: Budget, raised: Sequence[str] = ()
) -> list[Example]:
    """Nothing if the source has no optimum. Decisions of one name get equal values if they can."""
    space = Space([source, target], Shape(), data)
    ours, script = Side(space, source), space.script
    rows, cost = ours.feasible(), Poly.of(ours.cost())
    if script.nonlinear:
        return []
    entries = [value for name in raised for value in ours.tables[name].values()]
    if wishes := [script.compare(">=", value, 1 + at % 3) for at, value in enumerate(entries)]:
        rows += _granted(Solver(script, budget, rows), wishes)
    if (best := Solver(script, budget).minimum(rows, cost)) is None:
        return []
    solution = ours.solution(best, data)
    theirs, known = Side(space, target, "b"), Side(space, source, given=solution)
    same_cost = script.compare("=", theirs.cost(), known.cost())
    solver = Solver(script, budget, [*theirs.feasible(), same_cost])
    ties = [
        all_of(
            script.compare("=", value, solution[name].get(key, 0))
            for key, value in theirs.tables[name].items()
        )
        for name in shared_decisions(source, target)
    ]
    _granted(solver, ties)
    return [Example(data, solution, theirs.solution(solver.assignment(), data), not raised)]


def _granted(solver: Solver, wishes: list[Truth]) -> list[Truth]:
    """Those that are left when the solver can meet them all."""
    while not solver.check(wishes):
        if not (blamed := solver.core(wishes)):
            raise _NoMatch
        wishes = [wish for wish in wishes if wish != blamed[-1]]
    return wishes
