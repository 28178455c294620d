"""Whether any data at all is feasible."""

from contextlib import suppress
from dataclasses import replace

from verifier.checks.claims.claims import search_claims
from verifier.checks.diagnosis.conflicts import conflict, conflict_finding, standing_conflict
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.bounded.solutions import NOTHING_IS_FEASIBLE, claim_witness, example
from verifier.engines.bounded.sweep import sweep
from verifier.engines.outcome import NO_DATA, Outcome
from verifier.engines.portfolio import Portfolio
from verifier.engines.question import Question, Turn
from verifier.engines.scope.constants import points_past
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.admit import own_instance
from verifier.model.codes import Severity
from verifier.model.findings import (
    Check,
    Evidence,
    Finding,
    Inconclusive,
    Witness,
    show_beyond,
    show_scope,
    show_sizes,
)
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.solvers.instance.optimum import solve_instance
from verifier.solvers.smt.polish import partly_positive, polished, positive, wishing
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Side, Space
from verifier.solvers.smt.terms import Truth

FEASIBLE = "some data is feasible"


class _SolutionQuestion(Question):
    """Whether there is a solution. Data with a size or an amount of 0 counts only if it is the
    user's, or if no other passes the checks. `smallest` is the first space that had data.
    """

    def __init__(self, model: Model, options: Options, budget: Budget) -> None:
        super().__init__(Coverage([model], options), budget)
        self.model = model
        self.smallest: Space | None = None

    def on_space(self, space: Space, turn: Turn) -> Witness | None:
        if min(space.shape.sizes.values(), default=1) < 1:
            return None
        Side(space, self.model).feasible()  # the data must give every row a value
        solver = Solver(space.script, turn.budget)
        if not solver.check():
            return None
        self.smallest = self.smallest or space
        return _solution(space, self.model, _lively(space, solver), turn.budget)

    def on_instance(self, data: Data, budget: Budget) -> Witness | bool:
        return solution_on(self.model, data, budget) or True


def solution_on(model: Model, data: Data, budget: Budget) -> Witness | None:
    """Any solution of an instance, or None if two solvers say that it has none."""
    solved = solve_instance(model.without(*filter(None, [model.objective])), data, budget)
    if solved.solution is not None and solved.exact:
        return claim_witness(model, [NOTHING_IS_FEASIBLE], data, solved.solution)
    if solved.status != "infeasible":
        raise Inconclusive("the solvers could not tell whether the instance is feasible")
    return None


def check_other_data(model: Model, options: Options, budget: Budget) -> Evidence:
    """For `audit`, where an infeasible instance has its own error, to which this adds a note."""
    return check_feasible(model, options, budget, after_instance=model.data is not None)


def check_feasible(
    model: Model, options: Options, budget: Budget, after_instance: bool = False
) -> Evidence:
    def shown(witness: Witness, detail: str) -> Evidence:
        return Evidence(
            checks=(Check(FEASIBLE, "holds", witness.sizes, budget.elapsed, detail=detail),)
        )

    question = _SolutionQuestion(model, options, budget)
    portfolio = Portfolio(question, "smt", polish=False)
    if witness := portfolio.bounded().witness:
        return shown(witness, "shown by a solution")
    instance_fails = False
    if (data := own_instance(model)) is not None:
        with suppress(Inconclusive):
            if witness := portfolio.on_instance(data):
                return shown(witness, "shown by a solution of the instance")
            instance_fails = True
    if witness := (outcome := portfolio.wider()).witness:
        return shown(witness, "shown by a solution")
    check = outcome.check(FEASIBLE, budget)
    if outcome.stopped:
        return Evidence(checks=(check,))
    if not question.smallest:
        span = (*model.of_kind("check"), *model.declarations)[0].span
        message = f"{NO_DATA}, up to {show_sizes(outcome.scope)}" if outcome.scope else NO_DATA
        unknown = replace(check, verdict="unknown", detail=f"vacuous: {NO_DATA}")
        return Evidence((Finding("vacuous", "warning", message, span),), (unknown,))
    finding = _never_feasible(model, question.smallest, outcome, options, budget)
    if instance_fails and after_instance:
        message = f"it is not only the instance: {finding.message}"
        finding = replace(finding, severity="note", message=message)
    refuted = replace(outcome, witness=finding.witness)
    return Evidence((finding,), (refuted.check(FEASIBLE, budget),))


def _never_feasible(
    model: Model, smallest: Space, outcome: Outcome, options: Options, budget: Budget
) -> Finding:
    """It is an error only if nothing suggests that other data, or larger, would be feasible."""
    witness, cause = _cause(model, smallest, budget)
    with_some_zeros = sweep(
        [model],
        options,
        budget,
        lambda space: _solution(space, model, partly_positive(space), budget),
    ).witness
    with_zeros = (
        with_some_zeros
        or search_claims(model, [NOTHING_IS_FEASIBLE], options, budget.part(efforts.HALF)).witness
    )
    searched = outcome.beyond.sizes if outcome.beyond else outcome.scope
    too_small = points_past([model], searched)
    if with_zeros:
        what = "feasible only where a size or a number in the data is 0"
    else:
        what = "infeasible at the sizes searched" if too_small else "never feasible"
    extent = f"in {outcome.samples} sampled cases" if outcome.partial else show_scope(outcome.scope)
    excused = with_some_zeros or (outcome.partial and with_zeros) or model.data is not None
    severity: Severity = "warning" if excused or too_small else "error"
    finding = conflict_finding(witness, severity, f"the model is {what} ({extent})")
    notes = [*finding.notes, cause] if model.inputs else list(finding.notes)
    if outcome.beyond:
        notes.append(show_beyond(outcome.beyond))
    if too_small:
        notes.append("the constants of the model suggest that it may need larger sizes")
    return replace(finding, notes=tuple(notes))


def _cause(model: Model, space: Space, budget: Budget) -> tuple[Witness, str]:
    """A conflict, and the data for which it stands."""
    solver = Solver(space.script, budget)
    wanted = _lively(space, solver)
    sizes = f" with {show_sizes(space.shape.sizes)}" if space.shape.sizes else ""
    if not space.pinned:
        with suppress(Inconclusive):
            numbers = "valid data" if wanted is True else "valid data in which no number is 0"
            extent = f"z3 finds that these rows conflict for all {numbers}{sizes}"
            witness = standing_conflict(space, model, wanted, budget.part(efforts.HALF))
            return witness, f"{extent}, and that no fewer of them do"
    solver.check([wanted])
    data = space.data(polished(space, wishing(solver, [wanted]), solver.assignment()))
    witness = replace(conflict(model, data, budget), sizes=space.shape.sizes)
    return witness, "this conflict is for the data shown; other data may have another"


def _lively(space: Space, solver: Solver) -> Truth:
    """That no amount is 0, where the checks allow that."""
    wanted = positive(space)
    return wanted if solver.check([wanted]) else True


def _solution(space: Space, model: Model, wanted: Truth, budget: Budget) -> Witness | None:
    side = Side(space, model)
    if not (solver := Solver(space.script, budget, [wanted, *side.feasible()])).check():
        return None
    return claim_witness(model, [NOTHING_IS_FEASIBLE], *example(side, solver, None))
