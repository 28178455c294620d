"""What a check may need of a model, and the subjects for each of which it is made.

`model.data` is the user's instance, if there is one.
"""

from collections.abc import Iterator

from verifier.analysis.names import statements_of
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.values import Data

_SHARED_FROM = 30  # constraints of an instance; from here on one job takes them all


def inputs(model: Model) -> bool:
    return bool(model.inputs)


def instance(model: Model) -> bool:
    """A model without inputs is its own."""
    return model.data is not None or not model.inputs


def no_instance(model: Model) -> bool:
    return not instance(model)


def claims(model: Model) -> bool:
    return bool(model.claims)


def indexed_rows(model: Model) -> bool:
    return any(row.binders for row in model.constraints)


def indexed_rows_or_inputs(model: Model) -> bool:
    return indexed_rows(model) or inputs(model)


def indexed_decisions(model: Model) -> bool:
    return any(decision.binders for decision in model.decisions)


def each_claim(model: Model) -> Iterator[tuple[Declaration]]:
    return zip(model.claims, strict=True)


def each_possible(model: Model) -> Iterator[tuple[Declaration]]:
    return zip(model.possibles, strict=True)


def each_claim_with_the_data(model: Model) -> list[tuple[Declaration, Data]]:
    return [(claim, model.data or {}) for claim in model.claims]


def the_data(model: Model) -> list[tuple[Data]]:
    return [(model.data or {},)]


def all_rows(model: Model) -> list[tuple[list[Declaration]]]:
    return [(model.constraints,)]


def each_statement(model: Model) -> list[tuple[list[Declaration]]]:
    """The constraints that one place in the source makes."""
    rows = model.constraints
    if not model.inputs and len(rows) >= _SHARED_FROM:
        return [(rows,)]
    return [(list(group),) for group in statements_of(rows)]
