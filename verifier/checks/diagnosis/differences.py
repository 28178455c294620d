"""An instance on which two models have different results, and the rows that are to blame."""

from contextlib import suppress
from dataclasses import dataclass

from verifier.analysis.names import name_span
from verifier.checks.diagnosis.conflicts import conflict, conflict_text
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.kernel.admit import restricted
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import better, broken_rows, differ, replay
from verifier.matching.statements import changed_statements, meaning_of
from verifier.model.findings import (
    Finding,
    Inconclusive,
    InputError,
    RowName,
    Solved,
    Witness,
    show_sizes,
)
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.source import Span
from verifier.model.values import Data, is_whole, readable, show
from verifier.printing.explain import Violation, violation
from verifier.solvers.instance.optimum import certified

_MOST_ROWS = 30  # broken rows among which the clearest is sought


def difference_on(model: Model, reference: Model, data: Data, budget: Budget) -> Witness | None:
    """The exact results of both models on one instance, if they differ."""
    solved = certified(model, data, budget), certified(reference, data, budget)
    return difference(model, reference, data, solved)


def difference(
    model: Model, reference: Model, data: Data, solved: tuple[Solved, Solved]
) -> Witness | None:
    if not differ(*solved):
        return None
    solution = better(solved, model.sign).solution
    witness = Witness("optimum", model, data, solution, other=reference, solved=solved)
    replay(witness)
    return witness


def outcome_text(solved: Solved, beside: Solved | None = None) -> str:
    """A long optimum is rounded, unless it would then look like the one `beside` it."""
    if solved.status != "optimal":
        return f"is {solved.status}"
    text = readable(solved.objective)
    if beside and differ(solved, beside) and text == readable(beside.objective):
        text = show(solved.objective)
    return f"has the optimum {text}"


def changed(model: Model, reference: Model) -> list[Declaration]:
    """The statements of the model that say what none of the reference's says."""
    return [statement for pair in changed_statements(reference, model) for statement in pair.news]


@dataclass(frozen=True)
class Rejection:
    """A row of `model` that the other model's solution breaks."""

    model: Model
    row: RowName
    violation: Violation


def rejection(witness: Witness) -> Rejection | None:
    """Where the solution carries over. Best is a row that differs and that nothing can meet."""
    assert witness.other and witness.solution is not None
    for model, other in ((witness.model, witness.other), (witness.other, witness.model)):
        data, suspects = restricted(model, witness.data), changed(model, other)
        try:
            rows = list(broken_rows(Evaluator(model, data, witness.solution), model.constraints))
            rows.sort(key=lambda row: model.statement(row[0]) not in suspects)
            found = [
                Rejection(model, row, violation(model, data, witness.solution, row))
                for row in rows[:_MOST_ROWS]
            ]
        except InputError:
            continue
        if found:
            return next((each for each in found if each.violation.impossible), found[0])
    return None


def difference_finding(witness: Witness, budget: Budget) -> Finding:
    model, reference = witness.model, witness.other
    assert reference is not None
    ours, theirs = witness.solved
    sizes = f"with {show_sizes(witness.sizes)}, " if witness.sizes else ""
    message = (
        f"{sizes}the model {outcome_text(ours, theirs)}, "
        f"but the reference {outcome_text(theirs, ours)}"
    )
    notes, rows, owner = list[str](), list[RowName](), model
    if rejected := rejection(witness):
        if rejected.model is model:
            notes.append(f"the model rejects the reference's solution: {rejected.violation.text}")
        else:
            notes.append(f"the reference rejects the model's solution: {rejected.violation.text}")
        rows, owner = [rejected.row], rejected.model
    elif "infeasible" in (ours.status, theirs.status):
        owner, other = (model, reference) if ours.status == "infeasible" else (reference, model)
        with suppress(Inconclusive):
            found = conflict(owner, restricted(owner, witness.data), budget.part(efforts.SIDE))
            title = "model" if owner is model else "reference"
            notes.append(f"in the {title}, {conflict_text(found)}")
            suspects = changed(owner, other)
            rows = [
                row for row in found.rows if _is_suspect(owner.statement(row[0]), owner, suspects)
            ]
    notes += fraction_notes(witness)
    span, name = blame(model, reference, owner.statement(rows[-1][0]) if rows else None)
    return Finding("optimum-differs", "error", message, span, name, witness, notes=tuple(notes))


def _is_suspect(row: Declaration, model: Model, suspects: list[Declaration]) -> bool:
    return row in suspects or any(d.name in model.reach(row) for d in suspects)


def blame(
    model: Model, reference: Model, row: Declaration | None
) -> tuple[Span | None, str | None]:
    """The place and the name of the model's statement behind a difference.

    `row` is the constraint, of either model, that shows the difference. One of the reference
    points at its counterpart, and one that the model lacks is named without a statement's place.
    """
    pairs = changed_statements(reference, model)
    pair = next((each for each in pairs if any(row is d for d in (*each.olds, *each.news))), None)
    if len(pairs) == 1:
        pair = pairs[0]
    if pair and pair.new:
        blamed = row if row and any(row is d for d in pair.news) else pair.new
    elif row and any(row is d for d in model.constraints):
        blamed = row
    elif row and not pair:  # the model has the same row, perhaps under another name
        meaning = meaning_of(row, reference)
        blamed = next((d for d in model.constraints if meaning_of(d, model) == meaning), row)
    else:
        return anchor(model), row.name if row else None
    blamed = _cause(blamed, model, reference)
    return name_span(blamed), blamed.title


def _cause(statement: Declaration, model: Model, reference: Model) -> Declaration:
    """The one definition that makes a statement differ, if its own text does not."""
    if statement not in reference.declarations:
        return statement
    used = (model.quantities[name] for name in sorted(model.reach(statement)))
    causes = [d for d in used if d.kind == "local" and d not in reference.declarations]
    return causes[0] if len(causes) == 1 else statement


def fraction_notes(witness: Witness) -> list[str]:
    return [
        f"{name} is not declared integer; if it is meant to be whole, say so in its declaration"
        for name, size in witness.sizes.items()
        if not is_whole(size)
    ]


def anchor(model: Model) -> Span | None:
    """Where to point when no statement is to blame."""
    return (model.objective or model.declarations[0]).span
