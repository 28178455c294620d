"""Data on which the objective improves without end."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.bounded.sweep import sweep
from verifier.model.codes import Severity
from verifier.model.findings import Evidence, Finding, Inconclusive, Witness, show_sizes
from verifier.model.model import Model
from verifier.model.values import Data, label, show
from verifier.model.wording import listed
from verifier.solvers.instance.solving import solve_instance
from verifier.solvers.milp.ground import ground
from verifier.solvers.smt.rays import ray

BOUNDED = "the objective is bounded"
_SHOWN = 8


def check_bounded(model: Model, options: Options, budget: Budget) -> Evidence:
    """It is an error on positive data. If it takes other data, a condition may just be missing.

    Beside an instance it is a short search, and what it finds is a note: an instance that is
    bounded shows that other data is meant, and one that is not has its own error.
    """
    beside_instance = model.data is not None and bool(model.inputs)
    outcome = sweep([model], options, budget, lambda space: ray(space, model, budget))
    if not outcome.witness:
        if beside_instance and not outcome.is_proof:
            if outcome.stopped:
                raise Inconclusive(outcome.stopped)
            return Evidence()
        return Evidence(checks=(outcome.check(BOUNDED, budget),))
    brief = budget.part(efforts.MOST)
    lively = sweep([model], options, brief, lambda space: ray(space, model, brief, lively=True))
    finding = ray_finding(lively.witness or outcome.witness, "error")
    if not lively.witness:
        finding = replace(finding, severity="warning")
    if not lively.witness and lively.is_proof:
        hint = "this takes data that is 0 or negative: is a condition missing?"
        finding = replace(finding, hint=hint)
    if beside_instance:
        message = f"on other data than the instance, {finding.message}"
        return Evidence((replace(finding, severity="note", message=message),))
    outcome = lively if lively.witness else outcome
    return Evidence((finding,), (outcome.check(BOUNDED, budget),))


def unboundedness(
    model: Model, instance: Data | None, options: Options, budget: Budget
) -> Finding | None:
    """A ray on the instance or, where there is none, on any data that is searched in time."""
    with suppress(Inconclusive):
        if instance is None and model.inputs:
            return next(
                iter(check_bounded(replace(model, data=None), options, budget).findings), None
            )
        solved = solve_instance(model, data := instance or {}, budget)
        if solved.ray:
            return ray_finding(
                Witness("ray", model, data, solved.solution, ray=solved.ray), "error"
            )
    return None


def ray_finding(witness: Witness, severity: Severity) -> Finding:
    objective = witness.model.objective
    assert objective and witness.ray
    moves = [(label(name, key), v) for name, t in witness.ray.items() for key, v in t.items()]
    steps = [f"{variable} by {show(step)}" for variable, step in moves[:_SHOWN]]
    if len(moves) > _SHOWN:
        steps.append(f"{len(moves) - _SHOWN:,} more")
    sizes = f" with {show_sizes(witness.sizes)}" if witness.sizes else ""
    note = f"changing {listed(steps)} keeps the solution feasible and improves it"
    return Finding(
        "unbounded",
        severity,
        f"the objective is unbounded{sizes}",
        objective.span,
        objective.title,
        witness,
        notes=(note, *islice(_missing_bounds(witness.model, witness.data, witness.ray), 3)),
    )


def _missing_bounds(model: Model, data: Data, ray: Data) -> Iterator[str]:
    """For each decision whose steps improve the objective, the side on which it is open."""
    matrix = ground(model, data)
    for name, steps in ray.items():
        columns = matrix.columns[name]
        for side, sign in (("upper", 1), ("lower", -1)):
            keys = [
                key
                for key, step in steps.items()
                if sign * step > 0 and sign * matrix.sign * matrix.costs.get(columns[key], 0) < 0
            ]
            if not keys:
                continue
            first, at = label(name, keys[0]), columns[keys[0]]
            rows = list(dict.fromkeys(b.name for b in matrix.blocks if at in b.columns))
            if len(rows) > _SHOWN:
                rows[_SHOWN:] = [f"{len(rows) - _SHOWN:,} more"]
            why = f"it is in {listed(rows)}, but no row stops it" if rows else "no row has it"
            text = f"{first} has no {side} bound, and {why}"
            yield text + (f"; likewise {len(keys) - 1:,} more of {name}" if keys[1:] else "")
