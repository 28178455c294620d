"""Models that differ only in names and order. This needs no term, so any construct will do."""

from dataclasses import replace

from verifier.analysis.partial import doubtful_statements
from verifier.analysis.probes import probes
from verifier.kernel.certificates.checker import VERSION
from verifier.model.model import Model
from verifier.model.nodes import OBJECTIVES, PROPERTIES, Declaration, Sym
from verifier.model.proof import Certificate, Proof
from verifier.model.rewrite import renamed
from verifier.model.walk import walk


def proof_of_identity(model: Model, reference: Model) -> Proof | None:
    """Its certificate has no steps: `recheck` compares the two texts again."""
    if not are_the_same(model, reference):
        return None
    line = "The two models have the same statements, up to their names and order."
    content = {"version": VERSION, "same_statements": True}
    return Proof((line,), certificate=Certificate((model, reference), content))


def are_the_same(model: Model, reference: Model) -> bool:
    """Only if their form also shows that all statements have a value on all valid data."""
    model, reference = (each.without(*each.of_kind(*PROPERTIES)) for each in (model, reference))
    if model.language.rules != reference.language.rules:
        return False
    if {d.name for d in model.inputs} != {d.name for d in reference.inputs}:
        return False
    pairs = zip(model.decisions, reference.decisions, strict=False)
    names = {ours.name: theirs.name for ours, theirs in pairs if ours.name != theirs.name}
    words = {node.text for d in model.declarations for node in walk(d) if isinstance(node, Sym)}
    candidates = [model]
    if words.isdisjoint([*names, *names.values()]):  # `renamed` would change them too
        candidates.append(renamed(model, names))
    return (
        any(_statements(each) == _statements(reference) for each in candidates)
        and not probes(reference)
        and not doubtful_statements(reference)
    )


def _statements(model: Model) -> set[Declaration]:
    """Of several objectives only the first counts."""
    kept = (d for d in model.declarations if d.kind not in OBJECTIVES or d is model.objective)
    return {
        replace(d, name="") if d.kind in ("constraint", "check", *OBJECTIVES) else d for d in kept
    }
