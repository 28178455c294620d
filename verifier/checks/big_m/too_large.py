"""Big-M values that are so large that a solver can go wrong, or larger than they need be."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from verifier.analysis.forms import Algebra
from verifier.analysis.names import name_span
from verifier.analysis.switches import BigM, switched
from verifier.checks.big_m.leaks import large_coefficients, leak
from verifier.checks.claims.claims import search_claims
from verifier.checks.diagnosis.differences import outcome_text
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.bounded.solutions import refute
from verifier.engines.sampling.nearby import nearby
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.leaks import TOLERANCE, rounded
from verifier.kernel.replay import objective_value
from verifier.model.findings import (
    GENERAL,
    Check,
    Evidence,
    Finding,
    Inconclusive,
    InputError,
    Witness,
    left_out,
    show_scope,
)
from verifier.model.general import general_statements
from verifier.model.model import Model
from verifier.model.nodes import Add, Compare, Declaration, Expr, Neg, Num
from verifier.model.rewrite import as_claim, sliced
from verifier.model.spelling import print_declaration
from verifier.model.values import Data, label, show
from verifier.model.wording import counted
from verifier.printing.explain import violation
from verifier.solvers.milp.backend import solve_matrix
from verifier.solvers.milp.ground import ground
from verifier.solvers.smt.space import Shape, Space

TOO_LARGE = "whether a big-M is too large for a solver"
NO_LEAK = "big-M safe within the integrality tolerance"
_NEAR = 15
_MOST_NOTES = 5
_MOST_ROWS = 200  # of a constraint, for each of which a linear program finds the M that it needs


def check_tolerance(
    model: Model, data: Data, names: Collection[str], options: Options, budget: Budget
) -> Evidence:
    """A wrong solution of the instance is a warning, and one of data near it a note."""
    if general_statements(model):  # each solver has its own tolerances for those
        return left_out(TOO_LARGE, GENERAL)
    matrix = ground(model, data)
    sizes = zip(matrix.blocks, large_coefficients(matrix), strict=True)
    if not any(block.name in names and large.any() for block, large in sizes):
        return Evidence()
    try:
        witness = leak(model, data, budget.part(efforts.MOST))
    except Inconclusive as error:
        return Evidence(checks=(Check(NO_LEAK, "unknown", {}, budget.elapsed, detail=str(error)),))
    if witness:
        finding = _finding(witness, "on the instance", budget)
        return Evidence((finding,), (Check(NO_LEAK, "refuted", {}, budget.elapsed),))
    brief, tried = budget.part(efforts.BRIEF), 0
    for near in islice(nearby(model, data, options.seed, brief), _NEAR):
        with suppress(Inconclusive, InputError):
            if witness := leak(model, near.data, brief):
                return Evidence((replace(_finding(witness, near.text, budget), severity="note"),))
            tried += 1
    detail = f"a tolerance of {show(TOLERANCE)} gave no wrong solution of the instance"
    detail += f", or of {counted(tried, 'instance')} near it" if tried else ""
    return Evidence(checks=(Check(NO_LEAK, "tested", {}, budget.elapsed, tried + 1, detail),))


def _finding(witness: Witness, where: str, budget: Budget) -> Finding:
    model, data, point, name = witness.model, witness.data, witness.solution, witness.row
    assert point is not None and name
    constraint, whole = model.statement(name[0]), rounded(model, point)
    row = switched(Algebra(model), constraint)
    message = (
        f"{row.describe(model) if row else 'a big-M'} in {constraint.name} is too large: {where}, "
        f"a solver may answer {float(objective_value(model, data, whole)):.7g}, "
        f"but the model {outcome_text(witness.solved[0])}"
    )
    inexact = [
        f"{label(decision, key)} = {show(round(Fraction(value), 12))} for {whole[decision][key]}"
        for decision in sorted(model.reach(constraint) & point.keys())
        for key, value in point[decision].items()
        if value != whole[decision][key]
    ]
    notes = [
        f"with the usual integrality tolerance of {show(TOLERANCE)}, it takes "
        + ", ".join([*inexact[:3], "..."] if inexact[3:] else inexact),
        f"once that is rounded, {violation(model, data, whole, name).text}",
    ]
    if row and row.gate:
        notes.append(_advice(witness, row, budget.part(efforts.LOOK)))
    span = name_span(constraint)
    return Finding(
        "big-m-large", "warning", message, span, constraint.name, witness, notes=tuple(notes)
    )


def _advice(witness: Witness, row: BigM, budget: Budget) -> str:
    model, data = witness.model, witness.data
    with suppress(Inconclusive):
        if (needed := _needed(model, data, row, budget)) is not None:
            new = row.having(Num(needed))
            if _implies(model, new, data, budget) and _implies(
                model.replacing(row.constraint, new), row.constraint, data, budget
            ):
                text = print_declaration(new, model)
                return f"on this data, z3 finds the same solutions with this row: {text}"
    advice = "no smaller M was shown to keep all solutions: bound the row's decisions, and use that"
    if (best := witness.solved[0].solution) is None:
        return advice
    evaluator, lack = Evaluator(model, data, best), Add((row.demand, Neg(row.supply)))
    most = max(evaluator.number(lack, env) for _, env in evaluator.each(row.constraint.binders, {}))
    return f"{advice}; the optimum needs no more than {float(max(most, 0)):.7g}"


def _needed(model: Model, data: Data, row: BigM, budget: Budget) -> int | None:
    """A guess: the most by which the relaxation lets `demand` exceed `supply`, rounded up."""
    matrix = ground(model, data)
    probe = replace(row.constraint, body=Compare("<=", row.demand, row.supply))
    lacks = ground(model.without(*model.constraints).adding(probe), data).stacked()
    if len(lacks.keys) > _MOST_ROWS:
        return None
    others = [block for block in matrix.blocks if block.name != row.constraint.name]
    relaxation = replace(matrix, blocks=others, integer=[False] * len(matrix.lower), sign=-1)
    most = 1.0
    for columns, values, _, upper in lacks.rows():
        program = replace(relaxation, costs=dict(zip(columns, values, strict=True)), offset=-upper)
        answer = solve_matrix(program, "HiGHS", budget)
        if answer.status != "optimal" or answer.objective is None:
            return None
        most = max(most, answer.objective)
    return math.ceil(most - 1e-7) if 2 * most < abs(matrix.stacked().values).max() else None


def _implies(model: Model, row: Declaration, data: Data, budget: Budget) -> bool:
    claim = _as_implied(row)
    model = model.without(*model.claims).adding(claim)
    space = Space([model], Shape(), data)
    return refute(space, model, [claim], budget) is None and not space.left_out


def tightening_notes(
    model: Model, rows: Sequence[BigM], options: Options, budget: Budget
) -> tuple[Finding, ...]:
    """One note for each M that the declared bounds allow to be smaller."""
    groups: dict[Expr, list[BigM]] = {}
    for row in (row for row in rows if row.tightened):
        groups.setdefault(row.big, []).append(row)
    notes = (_note(model, group, options, budget) for group in islice(groups.values(), _MOST_NOTES))
    return tuple(filter(None, notes))


def _note(model: Model, rows: list[BigM], options: Options, budget: Budget) -> Finding | None:
    """It offers only rows that z3 finds equivalent, given nothing but the declarations."""
    proved, scope = dict[str, str](), ""
    for row in rows[:_MOST_NOTES]:
        assert row.tightened
        old, new = row.constraint, row.tightened
        frame = sliced(model, old)
        outcomes = [
            search_claims(
                frame.adding(given), [_as_implied(other)], options, budget.part(efforts.SIDE)
            )
            for given, other in ((old, new), (new, old))
        ]
        if all(outcome.is_proof for outcome in outcomes):
            proved[old.name] = print_declaration(new, model)
            scope = scope or show_scope(outcomes[0].scope)
    if not proved:
        return None
    (name, text), *others = proved.items()
    first = next(row for row in rows if row.constraint.name == name)
    notes = [f"z3 finds the old and the new row equivalent {scope}"]
    notes += [f"in the same way, {other} can be: {new_text}" for other, new_text in others]
    if rest := len(rows) - len(proved):
        notes.append(f"the bounds suggest the same of {counted(rest, 'more row')}, not confirmed")
    message = (
        f"{first.describe(model)} in {name} is larger than needed: the declared bounds allow "
        f"the row {text}"
    )
    span = name_span(first.constraint)
    return Finding("big-m-large", "note", message, span, name, notes=tuple(notes))


def _as_implied(row: Declaration) -> Declaration:
    return replace(as_claim(row), name=f"{row.name}_implied")
