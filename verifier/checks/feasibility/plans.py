"""Whether an instance has a solution with the values of a plan that the user knows."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from verifier.analysis.names import name_span
from verifier.checks.diagnosis.conflicts import conflict_finding, find_conflict
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.bounded.solutions import claim_witness
from verifier.kernel.replay import replay
from verifier.model.findings import Check, Evidence, Finding, Inconclusive, RowName, Solved, Witness
from verifier.model.model import Model
from verifier.model.nodes import (
    ZERO,
    Add,
    Call,
    Compare,
    Declaration,
    Expr,
    Neg,
    Ref,
    atom_node,
)
from verifier.model.values import Data, label, show
from verifier.model.wording import abridged
from verifier.readers.lp_mps.program import number
from verifier.solvers.instance.optimum import certified
from verifier.solvers.milp.ground import ground

_SCOPE = "on this instance"


def check_allowed(model: Model, data: Data, plan: Data, file: str, budget: Budget) -> Evidence:
    name, bound = f"the model allows {file}", _bound_to(model, plan)
    if _solved(bound, data, budget).solution is not None:
        return Evidence(checks=(Check(name, "holds", {}, budget.elapsed, detail=_SCOPE),))
    finding = _rejection(_conflict(model, bound, data, plan, budget), plan, file)
    return Evidence((finding,), (Check(name, "refuted", {}, budget.elapsed),))


def check_forbidden(model: Model, data: Data, plan: Data, file: str, budget: Budget) -> Evidence:
    name = f"the model forbids {file}"
    if (solution := _solved(_bound_to(model, plan), data, budget).solution) is None:
        return Evidence(checks=(Check(name, "holds", {}, budget.elapsed, detail=_SCOPE),))
    gaps = tuple(Call("abs", (Add((each.ref, Neg(each.value))),)) for each in _demands(plan))
    claim = Declaration("claim", "not_the_plan", (), Compare(">", Add((*gaps, ZERO)), ZERO))
    replay(witness := claim_witness(model, [claim], data, solution))
    span = name_span(model.quantities[next(iter(plan))])
    message = f"the model has a solution with the values of {file}"
    finding = Finding("plan-allowed", "error", message, span, claim.name, witness)
    return Evidence((finding,), (Check(name, "refuted", {}, budget.elapsed),))


def _solved(bound: Model, data: Data, budget: Budget) -> Solved:
    return certified(bound, data, budget.part(efforts.HALF))


class _Demand(NamedTuple):
    """One value of the plan, with the name of the row that demands it."""

    row: str
    text: str
    ref: Ref
    value: Expr


def _demands(plan: Data) -> Iterator[_Demand]:
    entries = ((name, key, value) for name, table in plan.items() for key, value in table.items())
    for count, (name, key, value) in enumerate(entries, 1):
        text, ref = f"{label(name, key)} = {show(value)}", Ref(name, tuple(map(atom_node, key)))
        yield _Demand(f"value_{count}_of_the_plan", text, ref, number(value))


def _bound_to(model: Model, plan: Data) -> Model:
    rows = (
        Declaration("constraint", each.row, (), Compare("=", each.ref, each.value))
        for each in _demands(plan)
    )
    return model.without(*filter(None, [model.objective]), *model.claims).adding(*rows)


def _conflict(model: Model, bound: Model, data: Data, plan: Data, budget: Budget) -> Witness:
    """No row at all if the plan leaves a variable's domain, and one row wherever one will do."""
    demands = [(each.row, ()) for each in _demands(plan)]
    for rows in ([], *([row] for row in _broken_alone(model, data, plan)[:1])):
        with suppress(Inconclusive):
            return find_conflict(bound, data, budget.part(efforts.SIDE), {*demands, *rows}).witness
    return find_conflict(bound, data, budget).witness


def _broken_alone(model: Model, data: Data, plan: Data) -> list[RowName]:
    """The rows that no values of the other variables, within their bounds, seem to satisfy."""
    matrix = ground(model, data)
    lows, highs = np.array(matrix.lower, float), np.array(matrix.upper, float)
    for name, table in plan.items():
        for key, value in table.items():
            if (at := matrix.columns.get(name, {}).get(key)) is not None:
                lows[at] = highs[at] = float(value)
    rows = matrix.stacked()
    owners = np.repeat(np.arange(len(rows.lower)), np.diff(rows.starts))
    with np.errstate(invalid="ignore"):
        ends = rows.values * lows[rows.columns], rows.values * highs[rows.columns]
    least = np.bincount(owners, np.minimum(*ends), len(rows.lower))
    most = np.bincount(owners, np.maximum(*ends), len(rows.lower))
    broken = (least > rows.upper + 1e-6) | (most < rows.lower - 1e-6)
    names = [(block.name, key) for block in matrix.blocks for key in block.keys]
    return [name for name, is_broken in zip(names, broken, strict=False) if is_broken]


def _rejection(witness: Witness, plan: Data, file: str) -> Finding:
    demands = {each.row: each for each in _demands(plan)}
    values = [demands[name] for name, _ in witness.rows if name in demands]
    texts = abridged([each.text for each in values])
    own = replace(witness, rows=tuple(row for row in witness.rows if row[0] not in demands))
    start = f"the model rejects {file}"
    if not values:
        finding = conflict_finding(witness, "error", f"{start}, and every other plan")
    elif own.rows:
        finding = conflict_finding(own, "error", start)
        finding = replace(finding, message=f"{finding.message} with {texts}")
    else:
        message = f"{start}: {texts} is outside the variable's bounds or type"
        span = name_span(witness.model.quantities[values[0].ref.name])
        finding = Finding("plan-rejected", "error", message, span, values[0].row)
    return replace(finding, code="plan-rejected", witness=witness)
