"""Names that code and print spell differently, such as `Pmax` and `P_max`."""

import re
from collections import defaultdict
from collections.abc import Sequence

from verifier.model.domains import key_length
from verifier.model.model import Model


def spelt_alike(model: Model, reference: Model, assume: Sequence[str]) -> dict[str, str]:
    """The model's name for each input or decision of the reference that has no namesake.

    The two must differ only in case and underscores, have one form, and have no rival. A name that
    an assumption uses is left alone, since the user has said how it relates.
    """
    mentioned = set(re.findall(r"\w+", " ".join(assume)))
    ours, theirs = _unmatched(model, reference), _unmatched(reference, model)
    return {
        theirs[form][0]: names[0]
        for form, names in ours.items()
        if len(names) == len(theirs.get(form, ())) == 1
        and mentioned.isdisjoint((*names, *theirs[form]))
    }


def _unmatched(model: Model, other: Model) -> dict[object, list[str]]:
    found: dict[object, list[str]] = defaultdict(list)
    for d in (*model.inputs, *model.decisions):
        if d.name not in other.quantities:
            plain = d.name.replace("_", "").casefold()
            found[plain, d.kind, d.is_set, key_length(d.binders, model)].append(d.name)
    return found
