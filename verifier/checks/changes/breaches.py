"""A solution of one instance that breaks a row of another, or the solvers' word that none does."""

import random
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from verifier.checks.changes.alignment import Side
from verifier.checks.changes.version import exact
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.bounded.solutions import claim_witness
from verifier.engines.outcome import Outcome
from verifier.kernel.replay import replay
from verifier.model.findings import Inconclusive, Witness
from verifier.model.nodes import Compare, Declaration
from verifier.readers.lp_mps.program import number, total
from verifier.solvers.instance.exactness import Instance
from verifier.solvers.milp.answer import Answer
from verifier.solvers.milp.backend import SOLVERS, SolverName, solve_matrix
from verifier.solvers.milp.matrix import Block, Matrix

_TOLERANCE = 1e-6  # of a row with a least coefficient of 1 or less; solvers do not see below it
_MARGINS = (1.0, 1e-2, 1e-4, 2 * _TOLERANCE)  # by which a row is broken: a plain breach is best


@dataclass(frozen=True)
class Limit:
    """`terms <= upper`, in the host's columns. It is shown turned round if it was written so."""

    name: str
    terms: dict[int, float]
    upper: float
    turned: bool = False


def limits_of(guest: Side, halves: Iterable[int], age: str) -> Iterable[Limit]:
    """As they were written, before they were scaled."""
    own = guest.version.halves
    for half in halves:
        scale = 1 / abs(own.factor[half])
        terms = {int(guest.columns[at]): value * scale for at, value in own.terms(half).items()}
        name = guest.version.name_of(int(own.source[half]))
        yield Limit(f"{age}_{name}", terms, own.limits[half] * scale, own.factor[half] < 0)


class Host:
    def __init__(self, side: Side) -> None:
        self.side, self.matrix = side, side.version.matrix

    def breach(self, limits: Iterable[Limit], budget: Budget) -> Outcome:
        """Neighbouring rows behave alike, so they are tried in a mixed order. CBC confirms that
        none can be broken only once HiGHS has said so of all.
        """
        doubtful = [each for each in limits if not self._is_evident(each)]
        if doubtful and not self.side.version.model:
            return Outcome(stopped="the files are too large to be solved here")
        random.Random(0).shuffle(doubtful)
        doubt = ""
        for solver, limit in product(SOLVERS, doubtful):
            if doubt and solver != SOLVERS[0]:
                break
            try:
                budget.check()
                if witness := self._broken(limit, solver, budget.part(efforts.HALF)):
                    return Outcome(witness)
            except Inconclusive as error:
                doubt = str(error)
        return Outcome(stopped=doubt)

    @cached_property
    def _own(self) -> dict[frozenset[int], list[int]]:
        """The host's own halves, by their columns."""
        found: dict[frozenset[int], list[int]] = {}
        for half in self.side.own_halves:
            found.setdefault(frozenset(self.side.version.halves.terms(half)), []).append(half)
        return found

    def _is_evident(self, limit: Limit) -> bool:
        """Whether it follows from the bounds, and a multiple of one row in the same variables."""
        if self._excess(limit.terms, limit.upper) <= 0:
            return True
        halves = self.side.version.halves
        for half in self._own.get(frozenset(limit.terms), ()):
            row = halves.terms(half)
            factors = {value / row[at] for at, value in limit.terms.items()}
            for factor in (each for each in sorted(factors) if each > 0):
                rest = {at: _less(value, factor * row[at]) for at, value in limit.terms.items()}
                if self._excess(rest, _less(limit.upper, factor * halves.limits[half])) <= 0:
                    return True
        return False

    def _excess(self, terms: dict[int, float], upper: float) -> float:
        lows, highs = self.matrix.lower, self.matrix.upper
        return _less(sum(v * (highs if v > 0 else lows)[at] for at, v in terms.items() if v), upper)

    def _broken(self, limit: Limit, solver: SolverName, budget: Budget) -> Witness | None:
        """None if the solver says that it cannot be broken even by the least margin."""
        unit = min([1.0, *map(abs, limit.terms.values())])
        *plain, least = (unit * each for each in _MARGINS)
        if solve_matrix(_past(self.matrix, limit, least), solver, budget).status == "infeasible":
            return None
        for margin in (*plain, least):
            answer = solve_matrix(_past(self.matrix, limit, margin), solver, budget)
            if answer.values is not None:
                return self._witness(limit, margin, answer, budget)
        budget.check()
        raise Inconclusive(f"{solver} could not tell whether {limit.name} can be broken")

    def _witness(self, limit: Limit, margin: float, answer: Answer, budget: Budget) -> Witness:
        model, names = self.side.version.model, self.side.version.column_names
        assert model
        sign, places = -1 if limit.turned else 1, {names[at]: at for at in limit.terms}
        left = total({names[at]: exact(sign * value) for at, value in limit.terms.items()}, places)
        within, past = (">=", "<=") if limit.turned else ("<=", ">=")
        claim = Declaration(
            "claim", limit.name, (), Compare(within, left, number(exact(sign * limit.upper)))
        )
        breach = Compare(past, left, number(exact(sign * (limit.upper + margin))))
        rows = model.without(*filter(None, [model.objective]))
        instance = Instance(rows.adding(Declaration("constraint", limit.name, (), breach)), {})
        solved = instance.exact(answer, budget)
        if not solved.exact or solved.solution is None:
            raise Inconclusive(f"{limit.name} can be broken, but no exact solution shows it")
        replay(witness := claim_witness(model, [claim], {}, solved.solution))
        return witness


def _less(a: float, b: float) -> float:
    """A difference that is only the noise of floats is 0."""
    return 0.0 if abs(a - b) <= 1e-12 * min(abs(a), abs(b)) else a - b


def _past(matrix: Matrix, limit: Limit, margin: float) -> Matrix:
    """With no objective, and with the limit passed by the margin."""
    row = Block(
        limit.name,
        [()],
        np.array([0, len(limit.terms)]),
        np.array(list(limit.terms), np.int64),
        np.array(list(limit.terms.values()), np.float64),
        np.array([limit.upper + margin]),
        np.array([np.inf]),
    )
    return replace(matrix, blocks=[*matrix.blocks, row], costs={}, offset=0.0)
