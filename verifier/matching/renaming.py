"""Quantities that have only changed their name between two versions of a model."""

from itertools import islice, permutations

from verifier.matching.statements import changed_statements
from verifier.model.domains import key_length
from verifier.model.model import Model
from verifier.model.rewrite import renamed
from verifier.readers.python.provenance import provenance_of

_MOST_TRIES = 24  # ways to pair the names of one form


def new_names(old: Model, new: Model) -> dict[str, str]:
    """For each name that only `old` has, the one of `new` with which most statements cancel.

    A pairing that cancels nothing is not made, so it rests on the statements and not on a guess.
    """
    gone, come = _by_form(old, new), _by_form(new, old)
    forms = [form for form in gone if form in come]
    names = {a: b for form in forms for a, b in zip(gone[form], come[form], strict=False)}
    if not names:
        return {}

    def cost(candidate: dict[str, str]) -> tuple[int, int]:
        pairs = changed_statements(renamed(old, candidate), new)
        return sum(len(p.olds) + len(p.news) for p in pairs), len(candidate)

    for form in forms * 2:  # one choice may pay only after another
        others = {a: b for a, b in names.items() if a not in gone[form]}
        count = min(len(gone[form]), len(come[form]))
        ways = (
            others | dict(zip(olds, news, strict=False))
            for olds in permutations(gone[form], count)
            for news in permutations(come[form], count)
        )
        names = min([names, *islice(ways, _MOST_TRIES)], key=cost)
    for name in list(names):
        names = min(names, {a: b for a, b in names.items() if a != name}, key=cost)
    return names


def _by_form(model: Model, other: Model) -> dict[object, list[str]]:
    found: dict[object, list[str]] = {}
    for name, d in model.quantities.items():
        # An input of Python code is where it comes from, and no other name makes it another's.
        if name not in other.quantities and name not in provenance_of(model):
            found.setdefault((d.kind, d.is_set, key_length(d.binders, model)), []).append(name)
    return found
