"""The repairs that `lint` names by itself: stray brackets, misspelt names, sets declared as
elements.
"""

from dataclasses import replace

from verifier.analysis.findings import as_set, static_findings, used_as_sets
from verifier.analysis.types import Types
from verifier.model.findings import InputError
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Ref
from verifier.model.resolve import resolve
from verifier.model.walk import swap
from verifier.model.wording import nearest


def obvious_repairs(model: Model) -> tuple[Model, dict[int, tuple[str, ...]]]:
    """The model with them made, and the edits by the position of their statement."""
    hopeless = [
        f
        for f in static_findings(model)
        if f.severity == "error" and f.code in ("duplicate-name", "unsupported", "limit")
    ]
    if (
        hopeless
        or not model.decisions
        or any(d.broken or any(f.code != "syntax" for f in d.faults) for d in model.declarations)
    ):
        raise InputError(*(f for f in static_findings(model) if f.severity == "error"))
    types, mistaken = Types(model), used_as_sets(model)
    edits: dict[int, tuple[str, ...]] = {}
    statements: list[Declaration] = []
    for position, statement in enumerate(model.declarations):
        done = ["mend the punctuation"] * bool(statement.faults)
        if statement in mistaken:
            statement, done = as_set(statement), [*done, f"declare {statement.name} as a set"]
        for finding, place in zip(types.findings(statement), types.places, strict=True):
            if (
                finding.code == "undefined-name"
                and isinstance(place, Ref)
                and (meant := nearest(place.name, model.quantities))
            ):
                statement = swap(statement, place, replace(place, name=meant))
                done.append(f"replace {place.name} by {meant}")
        statements.append(replace(statement, faults=()) if statement.faults else statement)
        if done:
            edits[position] = tuple(dict.fromkeys(done))
    return (resolve(model.having(statements)) if edits else model), edits
