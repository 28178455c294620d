"""Infeasibility of one instance, and of all data."""

from collections.abc import Collection
from dataclasses import replace

from verifier.checks.claims import search_solution
from verifier.clock import Clock
from verifier.exact.replay import replay
from verifier.findings import (
    Finding,
    Inconclusive,
    Result,
    RowName,
    Severity,
    Witness,
    listed,
    show_scope,
    show_sizes,
)
from verifier.milp.ground import ground
from verifier.options import Options
from verifier.printing.explain import written_out
from verifier.search.optimum import confirmed_infeasible
from verifier.search.polish import partly_positive, polished, positive, wishing
from verifier.search.solutions import claim_witness, example
from verifier.search.sweep import Outcome, Sweep
from verifier.smt.solver import Solver
from verifier.smt.space import Shape, Side, Space
from verifier.smt.terms import Truth
from verifier.static.names import name_span
from verifier.tree.model import Model
from verifier.tree.nodes import Declaration
from verifier.tree.rewrite import FALSE, claiming
from verifier.tree.values import Data, label

FEASIBLE = "some data is feasible"
_ROWS_SHOWN = 12


def conflict(
    model: Model, data: Data, clock: Clock, among: Collection[RowName] | None = None
) -> Witness:
    """A minimal set of rows of an infeasible instance that cannot hold together."""
    side = Side(Space([model], Shape(), data), model)
    rows = {
        row: (c.name, key)
        for c in model.constraints
        for key, row in side.rows(c).items()
        if among is None or (c.name, key) in among
    }
    solver = Solver(side.script, clock, side.bounds)
    if solver.check(list(rows)):
        raise Inconclusive("z3 finds the instance feasible")
    core = tuple(rows[row] for row in solver.minimal_core(list(rows)))
    if not confirmed_infeasible(ground(model, data).keeping(core), clock):
        raise Inconclusive("the solvers did not confirm z3's conflict")
    replay(witness := Witness("conflict", model, data, rows=core))
    return witness


def conflict_finding(witness: Witness, severity: Severity, message: str) -> Finding:
    model, rows = witness.model, witness.rows
    names = [label(*row) for row in rows[:_ROWS_SHOWN]] + [f"{len(rows) - _ROWS_SHOWN} more"] * (
        len(rows) > _ROWS_SHOWN
    )
    cause = (
        f"{listed(names)} cannot hold{' together' * (len(rows) > 1)}"
        if rows
        else "the bounds of a variable cross"
    )
    notes = tuple(written_out(model, witness.data, row) for row in rows[:_ROWS_SHOWN])
    blamed = model.statement(rows[-1][0]) if rows else model.decisions[0]
    return Finding(
        "infeasible",
        severity,
        f"{message}: {cause}",
        name_span(blamed),
        blamed.name,
        witness,
        notes=notes,
    )


def check_feasible(model: Model, options: Options, clock: Clock) -> Result:
    """Data in which a size or an amount is 0 does not count, unless no other passes the checks."""
    sweep, stuck = Sweep([model], options, clock, FEASIBLE), list[tuple[Space, Solver, Truth]]()

    def attempt(space: Space) -> Witness | None:
        Side(space, model).feasible()  # the data must give every row a value
        solver, lively = Solver(space.script, clock), positive(space)
        if not solver.check():
            return None
        stuck.append((space, solver, lively if solver.check([lively]) else True))
        return _solution(space, model, stuck[-1][2], clock)

    outcome = sweep.run(attempt, sweep.plan.shapes(zeros=False))
    if outcome.clear:
        further = sweep.run(attempt, ((0, shape) for shape in sweep.plan.beyond([model])))
        outcome = further if further.witness else outcome
    check = outcome.check(FEASIBLE, clock)
    if outcome.witness:
        return Result(checks=(replace(check, verdict="holds", detail="shown by a solution"),))
    if outcome.stopped:
        return Result(checks=(check,))
    if not stuck:
        span, cause = (
            (*model.of_kind("check"), *model.declarations)[0].span,
            "no data passes the checks and gives every row a value",
        )
        finding = Finding("vacuous", "warning", f"{cause} up to {show_sizes(outcome.scope)}", span)
        return Result((finding,), (replace(check, verdict="unknown", detail=f"vacuous: {cause}"),))
    space, solver, lively = stuck[0]
    solver.check([lively])
    data = space.data(polished(space, wishing(solver, [lively]), solver.assignment()))
    witness = replace(conflict(model, data, clock), sizes=space.shape.sizes)
    some = sweep.run(lambda space: _solution(space, model, partly_positive(space), clock))
    zeros = some.witness or search_solution(model, options, clock.share(0.5)).witness
    what = "feasible only where a size or an amount is 0" if zeros else "never feasible"
    reach = f"in {outcome.samples} sampled cases" if outcome.partial else show_scope(outcome.scope)
    excused = some.witness or (outcome.partial and zeros) or model.data is not None
    finding = conflict_finding(
        witness, "warning" if excused else "error", f"the model is {what} ({reach})"
    )
    return Result((finding,), (Outcome(witness).check(FEASIBLE, clock),))


def _solution(space: Space, model: Model, wanted: Truth, clock: Clock) -> Witness | None:
    side, nothing = Side(space, model), Declaration("claim", "nothing is feasible", (), FALSE)
    if not (solver := Solver(space.script, clock, [wanted, *side.feasible()])).check():
        return None
    return claim_witness(claiming(model, nothing), nothing, *example(side, solver, polish=False))
