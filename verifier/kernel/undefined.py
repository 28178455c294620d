"""Where a statement has no value on given data: a division by zero, say, or the `min` of nothing.

A subscript that is out of range is another finding, and does not count here.
"""

from dataclasses import dataclass

from verifier.kernel.evaluate import Evaluator, Undefined
from verifier.model.domains import domain_of
from verifier.model.findings import Finding, Witness
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.spelling import label_in
from verifier.model.values import Data, Key


@dataclass(frozen=True)
class Gap:
    """`key` is the row or variable without a value, or () if the indices themselves have none."""

    key: Key
    cause: Finding


def first_gap(
    model: Model, statement: Declaration, data: Data, solution: Data | None = None
) -> Gap | None:
    """Rows are linear, so where they have a value does not depend on the decisions."""
    evaluator, key = Evaluator(model, data, solution), Key()
    if statement.kind == "decision":
        parts = [bound for _, bound in domain_of(statement, model).bounds]
    else:
        parts = [statement.formula]
    try:
        for name in model.reach(statement) if solution is None else ():
            if (decision := model.quantities[name]).kind == "decision":
                evaluator.tables[name] = dict.fromkeys(evaluator.keys(decision), 0)
        for key, env in evaluator.each(statement.binders, {}):
            for part in parts:
                evaluator.value(part, env)
            key = ()
    except Undefined as error:
        cause = error.findings[0]
        return None if cause.code == "index-out-of-range" else Gap(key, cause)
    return None


def no_value_problem(witness: Witness, data: Data) -> str | None:
    """Why the witness does not show that its row has no value, if it does not."""
    if not witness.row:
        return "the witness is incomplete"
    title, key = witness.row
    for statement in witness.model.declarations:
        if statement.title == title and statement.kind not in ("input", "local", "index", "check"):
            gap = first_gap(witness.model, statement, data, witness.solution)
            if (
                gap
                and gap.key == key
                and (statement.kind == "claim") == bool(witness.solution is not None)
            ):
                return None
    return f"{label_in(witness.model, title, key)} has a value"
