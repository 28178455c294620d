"""Infeasibility: of one instance, of all data, and of data with a certain structure."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from verifier.checks.claims import search_solution
from verifier.clock import Clock
from verifier.findings import (
    Check,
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
from verifier.search.polish import polished, positive, wishing
from verifier.search.solutions import claim_witness, example
from verifier.search.sweep import Outcome, Sweep
from verifier.smt.solver import Solver
from verifier.smt.space import Shape, Side, Space
from verifier.smt.terms import Prop, Truth, all_of, negate
from verifier.static.names import name_span
from verifier.tree.model import Model
from verifier.tree.nodes import Declaration
from verifier.tree.rewrite import FALSE, claiming
from verifier.tree.values import Data, label

FEASIBLE = "some data is feasible"
STRUCTURE = "no structure of the data is infeasible whatever the numbers"
_STRUCTURE_SIZE = 3
_STRUCTURE_ROUNDS = 400
_MOST_CONFLICTS = 4
_ROWS_SHOWN = 12


def _named_rows(side: Side) -> dict[Truth, RowName]:
    return {
        row: (c.name, key)
        for c in reversed(side.model.constraints)
        for key, row in side.rows(c).items()
    }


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
    return Witness("conflict", model, data, rows=core)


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
    """Data in which times or amounts are 0 does not count, unless no other data passes the
    checks.
    """
    nothing = Declaration("claim", "nothing is feasible", (), FALSE)
    stuck: list[tuple[Space, Solver, Truth]] = []

    def attempt(space: Space) -> Witness | None:
        side = Side(space, model)
        solver, lively = Solver(space.script, clock), positive(space)
        if not solver.check():
            return None
        lively = lively if solver.check([lively]) else True
        stuck.append((space, solver, lively))
        if not solver.check([lively, all_of(side.feasible())]):
            return None
        return claim_witness(
            claiming(model, nothing), nothing, *example(side, solver, polish=False)
        )

    sweep = Sweep([model], options, clock, FEASIBLE)
    outcome = sweep.run(
        attempt,
        ((level, shape) for level, shape in sweep.plan.shapes() if 0 not in shape.sizes.values()),
    )
    if (
        outcome.clear
        and (further := sweep.run(attempt, ((0, s) for s in sweep.plan.beyond([model])))).witness
    ):
        outcome = further
    if outcome.witness:
        return Result(
            checks=(
                Check(
                    FEASIBLE,
                    "holds",
                    outcome.witness.sizes,
                    clock.used,
                    detail="shown by a solution",
                ),
            )
        )
    if outcome.stopped:
        return Result(checks=(outcome.check(FEASIBLE, clock),))
    if not stuck:
        span = next((d.span for d in model.of_kind("check")), model.declarations[0].span)
        finding = Finding(
            "vacuous",
            "warning",
            f"no data passes the declarations and checks up to {show_sizes(outcome.scope)}",
            span,
        )
        return Result(
            (finding,),
            (
                Check(
                    FEASIBLE,
                    "unknown",
                    outcome.scope,
                    clock.used,
                    detail="vacuous: no data passes the checks",
                ),
            ),
        )
    space, solver, lively = stuck[0]
    solver.check([lively])
    data = space.data(polished(space, wishing(solver, [lively]), solver.assignment()))
    witness = replace(conflict(model, data, clock), sizes=space.shape.sizes)
    zeros = search_solution(model, options, clock.share(0.5)).witness
    what = (
        "the model is feasible only where a size or an amount is 0"
        if zeros
        else "the model is never feasible"
    )
    reach = f"in {outcome.samples} sampled cases" if outcome.partial else show_scope(outcome.scope)
    excused = bool(outcome.partial and model.inputs and zeros) or (
        model.data is not None and bool(model.inputs)
    )
    finding = conflict_finding(
        witness,
        "warning" if excused else "error",
        f"{what} ({reach})" if model.inputs else "the model is infeasible",
    )
    return Result((finding,), (Outcome(witness).check(FEASIBLE, clock),))


def check_structure(model: Model, options: Options, clock: Clock) -> Result:
    """Sets and sizes that pass the checks, and that no choice of positive numbers makes
    feasible.
    """
    found: dict[frozenset[str], Witness] = {}
    rounds = 0

    def attempt(space: Space) -> None:
        nonlocal rounds
        side, script = Side(space, model), space.script
        rows, lively = _named_rows(side), positive(space)
        structure = [
            name for name, sort in script.sorts.items() if sort == "Bool" and name.startswith("|d.")
        ]
        rest = [name for name in script.sorts if name not in structure]
        feasible = all_of([*script.facts, lively, *side.bounds, *rows])
        outer, inner = (
            Solver(script, clock, [lively]),
            Solver(script, clock, [lively, *side.bounds]),
        )
        while len(found) < _MOST_CONFLICTS and outer.check():
            if (rounds := rounds + 1) > _STRUCTURE_ROUNDS:
                raise _Enough
            chosen = outer.assignment()
            literals = [
                Prop(name) if chosen.get(name) else negate(Prop(name)) for name in structure
            ]
            if inner.check([*literals, feasible]):
                outer.exclude(inner, feasible, {}, rest, project=False)
                continue
            cause = inner.minimal_core(literals, [feasible])
            _record(space, outer, inner, cause, rows)
            outer.add([negate(all_of(cause))])

    def _record(
        space: Space,
        outer: Solver,
        inner: Solver,
        cause: Sequence[Truth],
        rows: dict[Truth, RowName],
    ) -> None:
        inner.check([*cause, *rows])
        core = {rows[row] for row in inner.minimal_core(list(rows), cause)}
        if (names := frozenset(name for name, _ in core)) not in found:
            outer.check(cause)
            data = space.data(polished(space, wishing(outer, cause), outer.assignment()))
            found[names] = replace(conflict(model, data, clock, core), sizes=space.shape.sizes)

    sweep = Sweep(
        [model],
        options.capped(_STRUCTURE_SIZE),
        clock,
        STRUCTURE,
    )
    try:
        outcome = sweep.run(
            attempt,
            (
                (level, shape)
                for level, shape in sweep.plan.shapes()
                if 0 not in shape.sizes.values()
            ),
        )
    except _Enough:
        outcome = Outcome(
            None, sweep.plan.scope(), _STRUCTURE_ROUNDS, partial="not all structures were tried"
        )
    findings = tuple(
        conflict_finding(
            w,
            "warning",
            f"data with {show_sizes(w.sizes) or 'this structure'} passes the checks, but no "
            "positive numbers make it feasible",
        )
        for w in found.values()
    )
    outcome = Outcome(next(iter(found.values()))) if found else outcome
    return Result(findings, (outcome.check(STRUCTURE, clock),))


class _Enough(Exception):
    pass
