"""Which inputs of two models are one. In Python code, that depends on where they come from.

Two inputs are one if their origins are equal, which for literals means equal values. Namesakes are
one as well, unless their origins show that they differ.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from verifier.kernel.evaluate import Evaluator
from verifier.model import nodes as n
from verifier.model.findings import InputError
from verifier.model.model import Model
from verifier.model.normal_form import form_of
from verifier.model.values import Members
from verifier.model.walk import free_names, transform, walk
from verifier.readers.python.provenance import Provenance, PythonExtras, provenance_of


def are_code(model: Model, reference: Model) -> bool:
    return isinstance(model.extras, PythonExtras) and isinstance(reference.extras, PythonExtras)


def is_written(name: str, model: Model) -> bool:
    """Whether Python code writes out the values of this input."""
    return name in provenance_of(model) and name in (model.data or {})


def _roots(model: Model) -> frozenset[str]:
    return model.extras.roots if isinstance(model.extras, PythonExtras) else frozenset()


def is_at_hand(name: str, owner: Model, other: Model) -> bool:
    """Whether the other model's code has this data too, and so could have read it."""
    origin = provenance_of(owner).get(name)
    return origin is not None and origin.kind != "computed" and origin.root in _roots(other)


def by_origin(
    model: Model, reference: Model, stated: Mapping[str, str]
) -> tuple[dict[str, str], set[str]]:
    """The model's name for inputs of the reference, and the namesakes that are two things.

    `stated` has the pairs that the user has given, from the reference's name to the model's.
    """
    if not are_code(model, reference):
        return {}, set()
    ours = {k: x for k, x in provenance_of(model).items() if k not in stated.values()}
    theirs = {k: x for k, x in provenance_of(reference).items() if k not in stated}
    groups: dict[Provenance, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, origins in enumerate((ours, theirs)):
        for name, origin in origins.items():
            groups[origin][side].append(name)
    same: dict[str, str] = {}
    twins: set[str] = set()  # equal tables, of which nothing shows which is which
    for origin, (own, foreign) in groups.items():
        if origin.kind == "literal" and origin.path and own != foreign and (own[1:] or foreign[1:]):
            twins.update(own, foreign)
            continue
        # Two numbers are too often equal by chance. They become constants, which is always right.
        by_chance = origin.kind == "literal" and not (origin.path or origin.extent)
        own, foreign = ([x for x in a if x not in b] for a, b in ((own, foreign), (foreign, own)))
        if len(own) == len(foreign) and not by_chance:
            same |= zip(foreign, own, strict=True)
    for name in ours.keys() & theirs.keys() - same.keys() - set(same.values()):
        if name not in twins and _may_be_one(name, model, reference):
            same[name] = name
    for foreign_name, own_name in list(same.items()):
        if is_written(own_name, model) and is_written(foreign_name, reference):
            if ours[own_name].kind == "argument" and not _agree(
                model, own_name, reference, foreign_name
            ):
                del same[foreign_name]  # two defaults
    return same, ours.keys() & theirs.keys() - same.keys()


def _agree(model: Model, ours: str, reference: Model, theirs: str) -> bool:
    """Whether the entries that both read are equal. Sets and lengths are inputs of their own."""
    a, b = (model.data or {})[ours], (reference.data or {})[theirs]
    return bool(a == b) or (
        a.keys() != b.keys() and (a.items() <= b.items() or b.items() <= a.items())
    )


def _may_be_one(name: str, model: Model, reference: Model) -> bool:
    """Of namesakes, such as an argument `cost` and a list or a column `cost` in the other model."""
    a, b = provenance_of(model)[name], provenance_of(reference)[name]
    if is_written(name, model) and is_written(name, reference):
        return a == b or (model.data or {})[name] == (reference.data or {})[name]
    if a == b:
        return True
    if "computed" in (a.kind, b.kind) or (a.kind == b.kind == "loaded" and not _is_field(a, b)):
        return False
    if is_at_hand(name, model, reference) or is_at_hand(name, reference, model):
        return False
    shorter, longer = sorted((_words(a), _words(b)), key=len)
    return shorter == longer[len(longer) - len(shorter) :]


def _is_field(*origins: Provenance) -> bool:
    """Whether one is an attribute that nothing sets, which names no file."""
    return any(origin.root.startswith("self") for origin in origins)


def _words(origin: Provenance) -> list[str]:
    """What the data is called by others than the local variables."""
    fields = [step for step in origin.path if isinstance(step, str)]
    if origin.parameter:
        return [origin.parameter]
    return fields or ([origin.root] if origin.kind == "argument" else [])


def are_independent(model: Model, ours: str, reference: Model, theirs: str) -> bool:
    """Whether two inputs are surely different things, so that any two values can occur."""
    if is_written(ours, model) and is_written(theirs, reference):
        return True
    own, foreign = is_at_hand(ours, model, reference), is_at_hand(theirs, reference, model)
    if not ((own or is_written(ours, model)) and (foreign or is_written(theirs, reference))):
        return False
    if _is_extent_of_shared(ours, model, reference) or _is_extent_of_shared(
        theirs, reference, model
    ):
        return False
    return not (own and foreign and overlap(model, ours, reference, theirs))


def overlap(model: Model, ours: str, reference: Model, theirs: str) -> bool:
    """Whether two inputs may be the same entries of one table, read in two ways."""
    a, b = provenance_of(model).get(ours), provenance_of(reference).get(theirs)
    if not a or not b or a.root != b.root or a.kind == "literal":
        return False
    words = [{x for x in each.path if isinstance(x, str)} - _BY_POSITION for each in (a, b)]
    if not (words[0] <= words[1] or words[1] <= words[0]):
        return False
    places = ([x for x in each.path if not isinstance(x, str)] for each in (a, b))
    return all(x == y or None in (x, y) for x, y in zip(*places, strict=False))


_BY_POSITION = {"loc", "iloc", "iat", "values", "T"}


def may_equate(model: Model, ours: n.Expr, reference: Model, theirs: n.Expr) -> bool:
    """Whether two sizes or sets may be taken for one. It must not hide a slip in a range."""
    if not are_code(model, reference):
        return True
    values = _written_value(ours, model), _written_value(theirs, reference)
    if None not in values:
        return bool(values[0] == values[1])
    sides = ((ours, model, reference), (theirs, reference, model))
    names = [
        (x, own, other)
        for expr, own, other in sides
        for x in free_names(expr) & provenance_of(own).keys()
    ]
    measured = [own for x, own, other in names if _is_extent_of_shared(x, own, other)]
    if any(_is_only_in(*each) for each in names):
        return True
    kinds = sorted(provenance_of(own)[x].extent for x, own, _ in names)
    if not measured or kinds != ["", "len"] or not all(map(_is_plain, (ours, theirs))):
        return False
    # A number that the model with the length uses for something else does not count its list.
    counts = {x for x, own, _ in names if own is not measured[0]} & measured[0].quantities.keys()
    binders = (b for d in measured[0].declarations for b in walk(d) if isinstance(b, n.Binder))
    return counts <= {x for binder in binders if binder.over for x in free_names(binder.over)}


def _is_only_in(name: str, owner: Model, other: Model) -> bool:
    """Whether it is an argument or a literal that the other model's code does not have."""
    is_own = provenance_of(owner)[name].kind in ("argument", "literal")
    return is_own and not (
        is_at_hand(name, owner, other) or _is_extent_of_shared(name, owner, other)
    )


def _is_extent_of_shared(name: str, owner: Model, other: Model) -> bool:
    """Whether it is the length or the keys of a table whose entries both models read."""
    origins = provenance_of(owner)
    own = origins.get(name)
    tables = (x for key, x in origins.items() if key in other.quantities and not x.extent)
    return bool(own and own.extent) and any(
        own and (x.root, x.path[: len(own.path)]) == (own.root, own.path) for x in tables
    )


def _is_plain(expr: n.Expr) -> bool:
    if isinstance(expr, n.Range) and expr.last:
        expr = (form_of(expr.last) - form_of(expr.first) + 1).tree()
    return isinstance(expr, n.Ref | n.Call)


def _written_value(expr: n.Expr, model: Model) -> object:
    data = model.data or {}
    if all(x in data or model.quantities[x].kind == "local" for x in model.reach(expr)):
        with suppress(InputError):
            value = Evaluator(model, data).value(expr, {})
            return set(value) if isinstance(value, Members) else value
    return None


def with_names(model: Model, names: Mapping[str, str], free: Collection[str] = ()) -> Model:
    """The model with new names for quantities, and with none of those that are to be `free`.

    Its data, premises and origins go along. A name that is in the way gets a `_`.
    """
    names = {old: new for old, new in names.items() if old != new or old in free}
    binds = (
        x for d in model.declarations for x in walk(d) if isinstance(x, n.Bind | n.Declaration)
    )
    used = {x.name for x in binds}
    for name in sorted(used & {*names.values(), *free} - names.keys()):
        names[name] = name + "_"
        while names[name] in {*used, *free}:
            names[name] += "_"
    if not names:
        return model

    def rename(node: Any) -> Any:
        if isinstance(node, n.Ref | n.Bind | n.Declaration) and node.name in names:
            return replace(node, name=names[node.name])
        return replace(node, bare=False) if isinstance(node, n.Binder) else node

    def keyed(table: Mapping[str, Any]) -> dict[str, Any]:
        return {names.get(name, name): value for name, value in table.items()}

    premises = (
        replace(p, subjects=tuple(names.get(x, x) for x in p.subjects))
        for p in model.extras.premises
    )
    extras = replace(model.extras, premises=tuple(premises))
    if isinstance(extras, PythonExtras):
        extras = replace(extras, provenance=keyed(extras.provenance))
    model = model.having(transform(d, rename) for d in model.declarations)
    return replace(model, extras=extras, data=model.data and keyed(model.data))
