"""Two models without inputs. Each is one instance, so there is nothing to search."""

from dataclasses import replace
from functools import cached_property

from verifier.checks.diagnosis.differences import (
    anchor,
    difference,
    difference_finding,
    outcome_text,
)
from verifier.checks.diagnosis.rounding import compared_within_tolerance
from verifier.effort.budget import Budget
from verifier.model.families import family_of
from verifier.model.findings import SAME_OPTIMUM, Check, Evidence, Finding
from verifier.model.model import Model
from verifier.model.wording import abridged
from verifier.solvers.instance.optimum import certified
from verifier.solvers.milp.listed import instance_matrix
from verifier.solvers.milp.matrix import Matrix
from verifier.solvers.milp.sameness import Problem, are_same, problem_of, unmatched


class Pair:
    def __init__(self, model: Model, reference: Model) -> None:
        self.models = model, reference

    @cached_property
    def matrices(self) -> list[Matrix]:
        return [instance_matrix(each) for each in self.models]

    @cached_property
    def problems(self) -> list[Problem]:
        return list(map(problem_of, self.matrices))

    @cached_property
    def has_same_rows(self) -> bool:
        ours, theirs = (each.without(*each.claims, *each.possibles) for each in self.models)
        return ours.declarations == theirs.declarations or are_same(*self.problems)

    def changed_rows(self) -> str:
        """A clause that names the families which differ. It is empty if only others things do."""
        ours, theirs = self.problems
        families: dict[str, None] = {}
        for model, names in zip(
            self.models, (unmatched(ours, theirs), unmatched(theirs, ours)), strict=True
        ):
            statements = {row.name: row for row in model.constraints}
            families |= {family_of(statements[n]): None for n in names if n in statements}
        return f"the two differ in the rows of {abridged(list(families))}" if families else ""

    def solved(self, budget: Budget) -> Evidence:
        """With one check. Raises `Inconclusive` unless two solvers agree on each of the two."""
        model, reference = self.models
        if rounded := compared_within_tolerance(model, reference, {}, SAME_OPTIMUM, budget):
            return rounded
        ours, theirs = (certified(each, {}, budget) for each in self.models)
        check = Check(SAME_OPTIMUM, "holds", {}, budget.elapsed)
        if witness := difference(model, reference, {}, (ours, theirs)):
            finding = difference_finding(witness, budget)
            return Evidence((finding,), (replace(check, verdict="refuted"),))
        if ours.status == "infeasible":
            message = "the models agree only because nothing is feasible"
            unknown = replace(check, verdict="unknown", detail="vacuous: nothing is feasible")
            return Evidence((Finding("vacuous", "warning", message, anchor(model)),), (unknown,))
        return Evidence(
            checks=(replace(check, detail=f"each of the two instances {outcome_text(ours)}"),)
        )

    def compared(self, budget: Budget) -> Evidence:
        if not self.has_same_rows:
            return self.solved(budget)
        detail = "the two instances have the same rows and the same objective"
        return Evidence(checks=(Check(SAME_OPTIMUM, "holds", {}, budget.elapsed, detail=detail),))


def compare_instances(model: Model, reference: Model, budget: Budget) -> Evidence:
    return Pair(model, reference).compared(budget)
