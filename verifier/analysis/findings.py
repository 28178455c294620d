"""All that `lint` finds without a solver."""

from dataclasses import replace

from verifier.analysis.names import circular, duplicates, unused
from verifier.analysis.types import Types
from verifier.model.findings import Finding, InputError, finding_of
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Condition, Declaration
from verifier.model.resolve import resolve
from verifier.model.source import Source, Span
from verifier.model.walk import free_names


def static_findings(model: Model) -> list[Finding]:
    """In the order of the statements."""
    types, found = Types(model), []
    if not model.decisions and not any(d.broken for d in model.declarations):
        found.append(_no_decision(model))
    for declaration in model.declarations:
        found += [finding_of(fault, declaration.name or None) for fault in declaration.faults]
        if not declaration.broken:
            found += types.findings(declaration)
    found += [*duplicates(model), *circular(model), *unused(model)]
    found += map(finding_of, model.extras.remarks)
    files = list(dict.fromkeys(f.span.source.name for f in found if f.span))
    unique = {(f.code, f.message, f.span): f for f in reversed(found)}.values()
    return sorted(
        unique, key=lambda f: (files.index(f.span.source.name), f.span.start) if f.span else (0, 0)
    )


def _no_decision(model: Model) -> Finding:
    """A file that prints something is a script, which needs none."""
    start = Span(Source(model.name, ""), 0, 0)
    if model.extras.output_uses:
        message = "the file only computes and reports: it has no decision to optimise"
        return Finding("no-decision", "note", message, start)
    message = "the model declares no decision: is the file empty or cut off?"
    return Finding("no-decision", "warning" if model.quantities else "error", message, start)


def is_well_formed(model: Model) -> bool:
    return all(finding.severity != "error" for finding in static_findings(model))


def require_well_formed(*models: Model) -> None:
    if errors := [f for model in models for f in static_findings(model) if f.severity == "error"]:
        raise InputError(*errors)


def used_as_sets(model: Model) -> list[Declaration]:
    """The Symplex inputs that are declared as one element and used as a set."""
    types, names = Types(model), set()
    for declaration in (d for d in model.declarations if not d.broken):
        names |= {f.cause for f in types.findings(declaration) if f.code == "type" and f.cause}
    return [d for d in model.inputs if d.name in names and d.conditions]


def as_set(declaration: Declaration) -> Declaration:
    universe = declaration.conditions[0]
    return replace(
        declaration,
        is_set=True,
        conditions=(Condition("subset", universe.operand, span=universe.span),),
    )


def well_formed_part(model: Model) -> tuple[Model, Model]:
    """The model with its sets declared as sets, and the statements of it that have no error."""
    if mistaken := used_as_sets(model):
        model = resolve(model.having(as_set(d) if d in mistaken else d for d in model.declarations))
    types, looping = Types(model), {finding.constraint for finding in circular(model)}
    kept = [
        d
        for d in model.declarations
        if not d.broken
        and not types.findings(d)
        and (d.kind not in QUANTITIES or (model.quantities[d.name] is d and d.name not in looping))
    ]
    while True:
        names = {d.name for d in kept if d.kind in QUANTITIES}
        if len(rest := [d for d in kept if free_names(d) <= names]) == len(kept):
            return model, model.having(kept)
        kept = rest
