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
from verifier.model.nodes import OBJECTIVES, Declaration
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
    """The statements of the model that the reference does not have."""
    return [
        d
        for d in model.of_kind("decision", "constraint", "local", *OBJECTIVES)
        if d not in reference.declarations
    ]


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
        rows = [rejected.row]
    elif "infeasible" in (ours.status, theirs.status):
        owner, other = (model, reference) if ours.status == "infeasible" else (reference, model)
        with suppress(Inconclusive):
            found = conflict(owner, restricted(owner, witness.data), budget.part(efforts.SIDE))
            title = "model" if owner is model else "reference"
            notes.append(f"in the {title}, {conflict_text(found)}")
            rows = [row for row in found.rows if _differs(owner.statement(row[0]), owner, other)]
    notes += fraction_notes(witness)
    name = rows[-1][0] if rows else None
    blamed = next((c for c in model.constraints if c.name == name), None)
    if len(suspects := changed(model, reference)) == 1 and _is_cause(
        suspects[0], name, reference, model
    ):
        blamed = suspects[0]
    span = name_span(blamed) if blamed else anchor(model)
    name = blamed.title if blamed else name
    return Finding("optimum-differs", "error", message, span, name, witness, notes=tuple(notes))


def _differs(row: Declaration, model: Model, other: Model) -> bool:
    """Whether the other model lacks the row, or means something else by it."""
    suspects = changed(model, other)
    return row in suspects or any(d.name in model.reach(row) for d in suspects)


def _is_cause(suspect: Declaration, row: str | None, reference: Model, model: Model) -> bool:
    """The model's only statement of its own is not to blame for a row that the model lacks."""
    lacks_row = row is not None and all(c.name != row for c in model.constraints)
    return not lacks_row or len(changed(reference, model)) == 1


def fraction_notes(witness: Witness) -> list[str]:
    return [
        f"{name} is not declared integer; if it is meant to be whole, say so in its declaration"
        for name, size in witness.sizes.items()
        if not is_whole(size)
    ]


def anchor(model: Model) -> Span | None:
    """Where to point when no statement is to blame."""
    return (model.objective or model.declarations[0]).span
