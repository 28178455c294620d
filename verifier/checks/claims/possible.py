"""`possible` statements: whenever the model is feasible, some solution satisfies each row."""

from contextlib import suppress
from dataclasses import replace

from verifier.analysis.names import name_span
from verifier.checks.claims.claims import Vacuity, settle_claim
from verifier.checks.claims.second_opinion import milp_finds_none
from verifier.checks.diagnosis.conflicts import conflict_text
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.bounded.cegis import Refinement
from verifier.engines.outcome import Outcome
from verifier.engines.portfolio import Portfolio
from verifier.engines.question import Question, Turn
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.admit import own_instance, restricted
from verifier.model import nodes as n
from verifier.model.findings import Evidence, Finding, Inconclusive, RowName, Witness, show_sizes
from verifier.model.model import Model
from verifier.model.rewrite import FALSE, as_claim
from verifier.model.values import Data, Key, label
from verifier.model.walk import conjunction
from verifier.printing.explain import written_out
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Shape, Side, Space

_ROWS_SHOWN = 8


class PossibleQuestion(Question):
    """Whether, for some row, the model has a solution but none that satisfies the row."""

    def __init__(
        self, model: Model, statement: n.Declaration, options: Options, budget: Budget
    ) -> None:
        others = (d for d in (*model.claims, *model.possibles) if d is not statement)
        self.model, self.statement = model.without(*others), statement
        super().__init__(Coverage([self.model], options), budget)

    def on_space(self, space: Space, turn: Turn) -> Witness | None:
        for key, row in Side(space, self.model).rows(self.statement).items():
            if row is True:
                continue
            demanding = self.model.adding(_only_row(self.statement, key))
            refinement = Refinement(space, self.model, demanding, costs=False)
            if (found := refinement.find(turn.budget, turn.rounds)) is not None:
                if turn.polish:
                    found = refinement.polished(found, self.polishing())
                return self._witness(key, *refinement.example(found))
        return None

    def _witness(self, key: Key, data: Data, solution: Data) -> Witness:
        """With a minimal set of rows that rule the statement out."""
        model, statement = self.model, self.statement
        side = Side(Space([model], Shape(), data), model)
        wanted = side.rows(statement)[key]
        rows = {row: (c.name, at) for c in model.constraints for at, row in side.rows(c).items()}
        solver = Solver(side.script, self.budget, [*side.bounds, wanted])
        if solver.check(list(rows)):
            raise Inconclusive("z3's counterexample did not replay")
        core: list[RowName] = [rows[row] for row in solver.minimal_core(list(rows))]
        if milp_finds_none(model, data, statement, key, self.budget) is False:
            raise Inconclusive("the solvers did not confirm z3's counterexample")
        return Witness("impossible", model, data, solution, (statement.name, key), tuple(core))


def _only_row(statement: n.Declaration, key: Key) -> n.Declaration:
    """One row of the statement, as a constraint."""
    binders, names = statement.binders, [name for b in statement.binders for name in b.names]
    if binders and len(names) == len(key):
        values = (n.atom_node(part) for part in key)
        tests: list[n.Expr] = [
            n.Compare("=", n.Ref(name), value) for name, value in zip(names, values, strict=True)
        ]
        condition = conjunction([*tests, *filter(None, [binders[-1].condition])])
        binders = (*binders[:-1], replace(binders[-1], condition=condition))
    return replace(statement, kind="constraint", binders=binders)


def search_possible(
    model: Model, statement: n.Declaration, options: Options, budget: Budget
) -> Outcome:
    """Within the scope, past it, and on the model's own instance."""
    portfolio = Portfolio(PossibleQuestion(model, statement, options, budget))
    outcome = portfolio.settle()
    if not outcome.witness and model.inputs and (data := own_instance(model)) is not None:
        with suppress(Inconclusive):
            return replace(outcome, witness=portfolio.on_instance(data, shrink=True))
    return outcome


def check_possible(
    model: Model, statement: n.Declaration, options: Options, budget: Budget
) -> Evidence:
    outcome = search_possible(model, statement, options, budget.part(efforts.MOST))
    if outcome.witness:
        finding = _finding(statement, outcome.witness, budget)
        return Evidence((finding,), (outcome.check(statement.name, budget),))
    if outcome.stopped:
        return Evidence(checks=(outcome.check(statement.name, budget),))
    applies = settle_claim(model.without(statement), as_claim(statement, FALSE), options, budget)
    cause = "it has no row on data that is feasible"
    message = f"{statement.name} is vacuous in the scope searched: "
    vacuity = Vacuity(applies, cause, message, name_span(statement), statement.name)
    return vacuity.judge(outcome, statement.name, budget)


def _finding(statement: n.Declaration, witness: Witness, budget: Budget) -> Finding:
    assert witness.row is not None
    model, data = witness.model, restricted(witness.model, witness.data)
    sizes = f"with {show_sizes(witness.sizes)}, " if witness.sizes else ""
    message = f"{sizes}the model is feasible, but no solution satisfies {label(*witness.row)}"
    cause = "the bounds of the variables rule it out"
    if witness.rows:
        cause = conflict_text(replace(witness, rows=(*witness.rows, witness.row)))
    notes = [written_out(model, data, row) for row in witness.rows[:_ROWS_SHOWN]]
    with suppress(Inconclusive):
        if milp_finds_none(model, data, statement, witness.row[1], budget) is None:
            notes.append("this rests on z3 alone, since the formula is not made of linear rows")
    return Finding(
        "claim-refuted",
        "error",
        f"{message}: {cause}",
        name_span(statement),
        statement.name,
        witness,
        notes=tuple(notes),
    )
