"""Names that code and print spell differently, such as `Pmax` and `P_max`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from verifier.matching.identity import are_code, is_at_hand, with_names
from verifier.model.domains import key_length
from verifier.model.model import Model
from verifier.readers.python.provenance import provenance_of


def spelt_alike(model: Model, reference: Model, assume: Sequence[str]) -> dict[str, str]:
    """The model's name for each input or decision of the reference that has no namesake.

    The two must differ only in case and underscores, have one form, and have no rival. A name that
    an assumption uses is left alone, since the user has said how it relates.
    """
    mentioned = mentioned_in(assume)
    if are_code(model, reference):  # their inputs go by origin, unless that is only the name
        for each, other in ((model, reference), (reference, model)):
            mentioned |= {
                name
                for name, origin in provenance_of(each).items()
                if origin.kind != "argument" or any(origin.path) or is_at_hand(name, each, other)
            }
    ours, theirs = _unmatched(model, reference), _unmatched(reference, model)
    return {
        theirs[form][0]: names[0]
        for form, names in ours.items()
        if len(names) == len(theirs.get(form, ())) == 1
        and mentioned.isdisjoint((*names, *theirs[form]))
    }


def mentioned_in(assume: Sequence[str]) -> set[str]:
    return set(re.findall(r"\w+", " ".join(assume)))


def renamed_decisions(model: Model, reference: Model) -> dict[str, str]:
    """The model's names for the reference's decisions, if the rows differ in nothing else."""
    ours = [d.name for d in model.decisions if d.name not in reference.quantities]
    theirs = [d.name for d in reference.decisions if d.name not in model.quantities]
    if not ours or len(ours) != len(theirs) or not model.constraints:
        return {}
    names = dict(zip(theirs, ours, strict=True))
    a, b = (
        [replace(d, name="") for d in each.of_kind("decision", "constraint")]
        for each in (model, with_names(reference, names))
    )
    return names if a == b else {}


def _unmatched(model: Model, other: Model) -> dict[object, list[str]]:
    found: dict[object, list[str]] = defaultdict(list)
    for d in (*model.inputs, *model.decisions):
        if d.name not in other.quantities:
            plain = d.name.replace("_", "").casefold()
            found[plain, d.kind, d.is_set, key_length(d.binders, model)].append(d.name)
    return found
