"""What differs between two instances, and the effect of each family."""

import random
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from verifier.checks.changes.alignment import Alignment
from verifier.checks.changes.breaches import Host, Limit, limits_of
from verifier.checks.changes.effects import NOTHING, effect_of, question_of, surplus
from verifier.checks.changes.families import Difference
from verifier.checks.diagnosis.differences import difference_on
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.outcome import Outcome
from verifier.kernel.replay import replay
from verifier.model.findings import Check, Evidence, Finding, Inconclusive, Witness
from verifier.model.model import Model
from verifier.model.rewrite import renamed
from verifier.model.wording import abridged, counted
from verifier.solvers.instance.exactness import Instance
from verifier.solvers.instance.optimum import confirmed_infeasible
from verifier.solvers.milp.backend import solve_matrix
from verifier.solvers.milp.ground import ground

SAME = "the two instances are the same"
_TRIED_SOLUTIONS = 4
_MOST_FOR_Z3 = 2000  # nonzeros


def cancelled(alignment: Alignment, found: list[Difference]) -> Evidence:
    """What is known before any solver is asked."""
    evidence = Evidence(tuple(_renaming_notes(alignment)), changes=tuple(d.change for d in found))
    if found:
        return evidence
    detail = f"{counted(len(alignment.new.version.row_names), 'row')} cancel, with no solver"
    return replace(evidence, checks=(Check(SAME, "holds", detail=detail, asked=True),))


def check_differences(
    alignment: Alignment, found: list[Difference], options: Options, budget: Budget
) -> Evidence:
    evidence = Evidence()
    searches = _Searches(alignment, found, options)
    for done, difference in enumerate(found):
        left = found[done:]
        open_checks = tuple(Check(question_of(each.change), "unknown") for each in left)
        budget.report(evidence + Evidence(checks=open_checks))
        loses, gains = searches.on(difference, budget.part(efforts.one_of(len(left))))
        own = effect_of(difference.change, loses, gains, budget)
        grounds = "on this instance, within the solvers' tolerance"
        checks = (replace(c, detail=grounds) if c.verdict == "holds" else c for c in own.checks)
        evidence += replace(own, checks=tuple(checks))
    return evidence


def _new_names(alignment: Alignment) -> dict[str, str]:
    olds, news = alignment.old.version.column_names, alignment.new.version.column_names
    pairs = (
        (olds[before], news[at])
        for at, before in enumerate(alignment.new.columns.tolist())
        if before >= 0
    )
    return {before: after for before, after in pairs if before != after}


def _renaming_notes(alignment: Alignment) -> Iterator[Finding]:
    if names := _new_names(alignment):
        pairs = abridged([f"{before} is {after}" for before, after in names.items()])
        yield Finding("assumed", "note", f"variables are paired across their names: {pairs}")


class _Searches:
    def __init__(self, alignment: Alignment, found: list[Difference], options: Options) -> None:
        self.alignment, self.found, self.options = alignment, found, options
        self.old, self.new = Host(alignment.old), Host(alignment.new)
        self._together: tuple[Outcome, Outcome] | None = None

    def on(self, difference: Difference, budget: Budget) -> tuple[Outcome, Outcome]:
        """Whether the new version loses a solution by this difference, and whether it gains one."""
        alignment, half = self.alignment, budget.part(efforts.HALF)
        if alignment.doubtful:
            return Outcome(stopped="the variables could not be paired with certainty"), NOTHING
        if difference.entangled and not alignment.new.version.model:
            return Outcome(stopped="the files are too large to be solved here"), NOTHING
        if difference.change.what == "objective":
            return self._revalued(difference, budget), NOTHING
        if difference.entangled:
            self._together = self._together or self._projected(budget)
            return self._together
        loses = self.old.breach(limits_of(alignment.new, difference.news, "new"), half)
        return loses, self.new.breach(limits_of(alignment.old, difference.olds, "old"), budget)

    @cached_property
    def _models(self) -> tuple[Model, Model]:
        """With the same name for each pair of variables, and for no others."""
        alignment = self.alignment
        old, new = alignment.old.version.model, alignment.new.version.model
        assert old and new
        own = zip(alignment.old.version.column_names, alignment.old.columns, strict=True)
        apart = {name: f"old {name}" for name, at in own if at < 0 and name in new.quantities}
        return renamed(old, _new_names(alignment) | apart), new

    def _revalued(self, difference: Difference, budget: Budget) -> Outcome:
        if difference.entangled:
            old, new = self._models
            try:
                return Outcome(difference_on(new, old, {}, budget))
            except Inconclusive as error:
                return Outcome(stopped=str(error))
        before, after, columns = self.old.matrix, self.new.matrix, self.alignment.old.columns
        costs = {int(columns[at]): cost for at, cost in before.costs.items()}
        gaps = {at: after.costs.get(at, 0) - costs.get(at, 0) for at in (*after.costs, *costs)}
        zeros = [({at: gap for at, gap in gaps.items() if gap}, after.offset - before.offset)]
        if before.sign != after.sign:  # only 0 is as good to minimise as to maximise
            zeros.append((after.costs, after.offset))
        limits = (
            Limit(
                "same_value", {at: sign * v for at, v in terms.items()}, -sign * constant, sign < 0
            )
            for terms, constant in zeros
            for sign in (1, -1)
        )
        return self.new.breach(limits, budget)

    def _projected(self, budget: Budget) -> tuple[Outcome, Outcome]:
        """Variables that one version lacks can be judged only with all the rows that hold them."""
        old, new = self._models
        apart = [d for d in self.found if not d.entangled and d.change.what == "rows"]
        trimmed = []
        for model, side, halves in (
            (old, self.alignment.old, [half for each in apart for half in each.olds]),
            (new, self.alignment.new, [half for each in apart for half in each.news]),
        ):
            names = {side.version.name_of(at) for at in side.version.halves.source[halves].tolist()}
            trimmed.append(model.without(*(d for d in model.constraints if d.name in names)))
        loses = self._surplus(old, trimmed[1], budget.part(efforts.HALF))
        return loses, self._surplus(new, trimmed[0], budget)

    def _surplus(self, first: Model, second: Model, budget: Budget) -> Outcome:
        """A few solutions are tried, which is quick. Only z3 can show there is none."""
        instance, other = (
            Instance(first.without(*filter(None, [first.objective])), {}),
            ground(second, {}),
        )
        draw, tries = random.Random(self.options.seed), budget.part(efforts.HALF)
        bounded = [
            at
            for at, ends in enumerate(
                zip(instance.matrix.lower, instance.matrix.upper, strict=True)
            )
            if ends[1] - ends[0] < float("inf")
        ]
        own = ground(first.without(*first.constraints), {}).minimised_costs().tolist()
        for count in range(_TRIED_SOLUTIONS):
            costs = {at: draw.uniform(-1, 1) for at in bounded} if count else dict(enumerate(own))
            answer = solve_matrix(
                replace(instance.matrix, costs=costs), "HiGHS", tries.part(efforts.BRIEF)
            )
            solved = instance.exact(replace(answer, status="feasible", objective=None), tries)
            if not solved.exact or solved.solution is None:
                continue
            shared = {
                name: table for name, table in solved.solution.items() if name in other.columns
            }
            if confirmed_infeasible(other.fixing(shared), tries):
                replay(witness := Witness("solution", first, {}, solved.solution, other=second))
                return Outcome(witness)
        if instance.matrix.nonzeros > _MOST_FOR_Z3:
            return Outcome(
                stopped="no solution that was tried shows an effect, and z3 cannot take this size"
            )
        return surplus(first, second, self.options, budget)
