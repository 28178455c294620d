"""The constraint behind a refuted claim: the one in which a single edit makes all claims hold.

An edit that forbids nearly everything would do that too. So it must also do no harm on most sampled
instances whose optimal solution met the claims already. This is a quick guess at a place;
`repair` is the search that verifies an edit.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from verifier.analysis.names import name_span
from verifier.analysis.types import Types
from verifier.checks.claims.claims import search_claims
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.sampling.examples import samples, values_of
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import broken_rows
from verifier.model.findings import (
    FEW_SAMPLES,
    Evidence,
    Finding,
    Inconclusive,
    InputError,
    Sizes,
    Witness,
    show_scope,
)
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.spelling import print_declaration
from verifier.repairs.edits import Editor
from verifier.solvers.instance.optimum import Screener, close
from verifier.solvers.milp.answer import Answer

_SAMPLES, _ENOUGH, _SHARE_LOST = 30, 5, 0.2
_LARGEST_SIZE = 3


@dataclass(frozen=True)
class _Edit:
    old: Declaration
    new: Declaration
    text: str


@dataclass(frozen=True)
class _Optimum:
    solve: Screener
    answer: Answer


def check_causes(model: Model, options: Options, budget: Budget) -> Evidence:
    """It adds to the checks of the claims, and says nothing where it finds nothing."""
    outcome = search_claims(model, model.claims, options, budget.part(efforts.BRIEF))
    if (witness := outcome.witness) and witness.row:
        size = int(max([_LARGEST_SIZE, *witness.sizes.values()]))
        return _blame(model, witness, options.capped(size), budget)
    return Evidence()


def _blame(model: Model, witness: Witness, options: Options, budget: Budget) -> Evidence:
    optima = list(_sound_optima(model, options, budget))
    if len(optima) < _ENOUGH:
        raise Inconclusive(FEW_SAMPLES)
    counterexamples, allowed = [witness], int(_SHARE_LOST * len(optima))
    best: list[Finding] = []
    for edit in _edits(model):
        with suppress(InputError):  # the edit takes a subscript out of its range
            if not all(_rejects(edit.new, each) for each in counterexamples):
                continue
            edited = model.replacing(edit.old, edit.new)
            if (lost := _lost(edited, optima, allowed, budget)) > allowed:
                continue
            outcome = search_claims(edited, model.claims, options, budget.part(efforts.BRIEF))
            if outcome.witness:
                counterexamples.append(outcome.witness)
            elif outcome.is_proof:
                finding = _finding(edit, witness, outcome.scope, model)
                best, allowed = [*best, finding] if lost == allowed else [finding], lost
    if len({finding.constraint for finding in best}) != 1:
        return Evidence()
    return Evidence((best[0],))


def _edits(model: Model) -> Iterator[_Edit]:
    editor, types = Editor(model), Types(model)
    for constraint in model.constraints:
        for edit in editor.edits(constraint, plausible=True):
            if edit.result and not types.findings(edit.result):
                yield _Edit(constraint, edit.result, edit.text)


def _sound_optima(model: Model, options: Options, budget: Budget) -> Iterator[_Optimum]:
    for instance in samples(model, options, budget.part(efforts.SIDE), _SAMPLES):
        solve = instance.solve
        if (answer := solve(model, budget)).status == "optimal":
            solution = Evaluator(model, instance.data, values_of(model, instance.data, answer))
            if not any(broken_rows(solution, model.claims)):
                yield _Optimum(solve, answer)


def _rejects(row: Declaration, witness: Witness) -> bool:
    return any(broken_rows(Evaluator(witness.model, witness.data, witness.solution), [row]))


def _lost(edited: Model, optima: list[_Optimum], allowed: int, budget: Budget) -> int:
    """How many of the optima it makes worse. The count stops once it is past `allowed`."""
    lost = 0
    for optimum in optima:
        new, old = optimum.solve(edited, budget).objective, optimum.answer.objective or 0
        if new is None or (edited.sign * new > edited.sign * old and not close(new, old)):
            lost += 1
        if lost > allowed:
            break
    return lost


def _finding(edit: _Edit, witness: Witness, scope: Sizes, model: Model) -> Finding:
    assert witness.row
    (claim, _), name = witness.row, edit.old.name
    notes = (
        f"with this row the claims hold {show_scope(scope)}: {print_declaration(edit.new, model)}",
        "if the row is right as it is, then the claim is wrong or another row is missing",
    )
    message = f"{name} is the likely reason why the claim {claim} fails"
    span = name_span(edit.old)
    return Finding("likely-cause", "warning", message, span, name, hint=edit.text, notes=notes)
