"""Solving one instance with its big-M values as they are, and with larger ones."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verifier.analysis.switches import BigM
from verifier.checks.big_m.roles import Suspect
from verifier.checks.diagnosis.differences import difference_on
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import better, broken_rows
from verifier.model.findings import Inconclusive, Witness
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.solvers.instance.optimum import Screener
from verifier.solvers.milp.answer import Answer, close
from verifier.solvers.milp.ground import ground

_MOST_GROUPS = 8  # values of M that are put back one at a time, to find the guilty ones


@dataclass(frozen=True)
class Shortage:
    """The `other` model of the witness has these rows `raised`, and the better result.

    It is `endless` if the result still improves with far larger values: M is then the only limit.
    """

    witness: Witness
    raised: tuple[Suspect, ...]
    endless: bool

    def spares(self, suspect: Suspect) -> bool:
        """One value of M gives one finding, in however many rows it stands."""
        return all(suspect.part != guilty.part for guilty in self.raised)


class Trial:
    """One instance, with some of its rows raised. Methods raise `Inconclusive`."""

    def __init__(self, model: Model, data: Data, budget: Budget) -> None:
        self.model, self.data, self.budget = model, data, budget
        self._screen, self._evaluator = Screener(data), Evaluator(model, data)

    def shortage(self, suspects: Sequence[Suspect]) -> Shortage | None:
        if not (witness := self._witness(suspects)):
            return None
        assert witness.other
        unchanged = set(map(id, witness.other.declarations))
        raised = tuple(s for s in suspects if id(s.row.constraint) not in unchanged)
        endless = False
        with suppress(Inconclusive):
            endless = self._is_better(self._raised(raised, 200), self._raised(raised, 100))
        return Shortage(witness, raised, endless)

    def _is_positive(self, row: BigM) -> bool:
        """With a negative M, the row applies in the other state of its switch."""
        envs = self._evaluator.each(row.constraint.binders, {})
        return bool(sum(self._evaluator.number(row.big, env) for _, env in envs) >= 0)

    def _witness(self, suspects: Sequence[Suspect]) -> Witness | None:
        """With as few values of M raised as still improve the result."""
        suspects = [suspect for suspect in suspects if self._is_positive(suspect.row)]
        if not suspects or not self._improves(suspects):
            return None
        groups = list(dict.fromkeys(suspect.part for suspect in suspects))
        for part in groups[::-1] if len(groups) <= _MOST_GROUPS else ():
            others = [suspect for suspect in suspects if suspect.part != part]
            if others and self._improves(others):
                suspects = others
        found = difference_on(self.model, self._raised(suspects), self.data, self.budget)
        if not found or better(found.solved, self.model.sign) is found.solved[0]:
            return None
        evaluator = Evaluator(self.model, self.data, found.solution)
        guilty = [s for s in suspects if any(broken_rows(evaluator, [s.row.constraint]))]
        if len(guilty) == len(suspects) or not guilty:
            return found if guilty else None
        return difference_on(self.model, self._raised(guilty), self.data, self.budget) or found

    def _raised(self, suspects: Sequence[Suspect], times: int = 1) -> Model:
        self.budget.check()
        new = {id(s.row.constraint): s.raised(times * self._amount) for s in suspects}
        return self.model.having(new.get(id(d), d) for d in self.model.declarations)

    @cached_property
    def _amount(self) -> int:
        """A power of ten above the numbers of the instance, but not so far as to upset solvers."""
        matrix = ground(self.model, self.data)
        rows = matrix.stacked()
        sizes = np.abs(np.concatenate((rows.values, rows.lower, rows.upper, matrix.upper, [1])))
        return int(10 ** min(math.ceil(math.log10(sizes[np.isfinite(sizes)].max())) + 1, 12))

    def _answer(self, model: Model) -> Answer:
        if not (answer := self._screen(model, self.budget.part(efforts.HALF))).final:
            raise Inconclusive("the solver did not finish in time")
        return answer

    def _improves(self, suspects: Sequence[Suspect]) -> bool:
        return self._is_better(self._raised(suspects), self.model)

    def _is_better(self, wider: Model, narrower: Model) -> bool:
        old, new = self._answer(narrower), self._answer(wider)
        if old.status != new.status:
            return old.status == "infeasible" or new.status == "unbounded"
        if old.objective is None or new.objective is None or close(old.objective, new.objective):
            return False
        return self.model.sign * new.objective < self.model.sign * old.objective
