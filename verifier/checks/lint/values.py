"""Valid data on which a statement has no value: a division by zero, or the `min` of nothing."""

from collections.abc import Sequence
from dataclasses import replace

from verifier.analysis.names import name_span
from verifier.analysis.probes import value_check
from verifier.checks.lint.subscripts import (
    search_budget,
    summed_check,
    with_own_instance,
)
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.bounded.solutions import example
from verifier.engines.outcome import Outcome
from verifier.engines.portfolio import Portfolio
from verifier.engines.question import Question, Turn
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.admit import own_instance, restricted
from verifier.kernel.undefined import first_gap
from verifier.model.findings import Evidence, Finding, Inconclusive, Witness, show_sizes
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.values import Data, label
from verifier.solvers.smt.polish import polished, wishing
from verifier.solvers.smt.script import Need
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Side, Space
from verifier.solvers.smt.terms import Truth, all_of, negate


class _ValueQuestion(Question):
    """Whether the statement has no value on some data or, if it is a claim, on some solution."""

    brief = True

    def __init__(
        self,
        model: Model,
        statement: Declaration,
        others: Sequence[Model],
        options: Options,
        budget: Budget,
    ) -> None:
        if statement.kind == "claim":
            unneeded = [claim for claim in model.claims if claim is not statement]
        else:
            used = model.reach(statement)
            kinds = ("decision", "constraint", "claim", "minimize", "maximize")
            unneeded = [d for d in model.of_kind(*kinds) if d != statement and d.name not in used]
        self.model, self.statement = model.without(*unneeded), statement
        super().__init__(Coverage([self.model, *others], options, whole=True), budget)

    def on_space(self, space: Space, turn: Turn) -> Witness | None:
        script, statement = space.script, self.statement
        side, solution = Side(space, self.model), None
        if statement.kind == "claim":
            side.rows(statement)
            if (unmet := _unmet(side.claim_needs.get(statement, []))) is False:
                return None
            if not (solver := Solver(script, turn.budget, [*side.feasible(), unmet])).check():
                return None
            data, solution = example(side, solver, self.polishing())
        else:
            side.feasible()
            side.cost()
            if (unmet := _unmet(script.needs)) is False:
                return None
            solver = Solver(script, turn.budget, [*script.validity(), unmet], facts=False)
            if not solver.check():
                return None
            data = space.data(polished(space, wishing(solver), solver.assignment()))
        # A variable that the statement uses may be the one without a value.
        for suspect in (*self.model.decisions, statement):
            if witness := gap_witness(self.model, suspect, data, solution):
                return witness
        raise Inconclusive("z3's counterexample did not replay")


def _unmet(needs: Sequence[Need]) -> Truth:
    """That all subscripts are in range, and something has no value all the same."""
    others = all_of(need.truth for need in needs if not need.subscript)
    return all_of([negate(others), *(need.truth for need in needs if need.subscript)])


def gap_witness(
    model: Model, statement: Declaration, data: Data, solution: Data | None = None
) -> Witness | None:
    solution = solution if statement.kind == "claim" else None
    if gap := first_gap(model, statement, restricted(model, data), solution):
        return Witness("no-value", model, data, solution, (statement.title, gap.key))
    return None


def check_values(
    model: Model,
    statements: Sequence[Declaration],
    others: Sequence[Model],
    options: Options,
    budget: Budget,
) -> Evidence:
    """On the data that `others` admit too. One cause gives one finding, wherever it is used."""
    findings: dict[object, Finding] = {}
    outcomes: list[Outcome] = []
    own = own_instance(model)
    claims = any(statement.kind == "claim" for statement in statements)
    searching = search_budget(None if claims else own, budget)
    for position, statement in enumerate(statements):
        share = searching.part(efforts.one_of(len(statements) - position))
        question = _ValueQuestion(model, statement, others, options, share)
        wider = efforts.BRIEF.among(len(statements))
        outcome = Portfolio(question, "smt", wider=wider).settle()
        in_own = None
        if own is not None and statement.kind != "claim":
            in_own = gap_witness(model, statement, own)
            outcome = with_own_instance(outcome)
        outcomes.append(outcome := replace(outcome, witness=outcome.witness or in_own))
        if outcome.witness:
            excused = own is not None and not in_own and statement.kind != "claim"
            finding = _finding(outcome.witness, excused)
            findings.setdefault((finding.span, finding.hint), finding)
            budget.report(Evidence(tuple(findings.values())))
    return Evidence(tuple(findings.values()), summed_check(outcomes, value_check(model), budget))


def _finding(witness: Witness, excused: bool) -> Finding:
    assert witness.row is not None
    model, (title, _) = witness.model, witness.row
    statement = next(d for d in reversed(model.declarations) if d.title == title)
    gap = first_gap(model, statement, restricted(model, witness.data), witness.solution)
    assert gap is not None
    sizes = f"with {show_sizes(witness.sizes)}, " if witness.sizes else ""
    where = "a feasible solution" if witness.solution is not None else "valid data"
    notes = ["rule such data out with a condition on the inputs, or guard the expression"]
    if witness.solution is not None:
        notes = ["guard the expression, for example with `implies`"]
    if excused:
        notes.insert(0, "the model's own data does not show this")
    return Finding(
        "no-value",
        "warning" if excused else "error",
        f"{sizes}{label(*witness.row)} has no value on {where}",
        gap.cause.span or name_span(statement),
        title,
        witness,
        gap.cause.message,
        tuple(notes),
    )
