"""A literal of Python code that the other model does not share is a constant."""

from collections.abc import Collection
from dataclasses import replace

from verifier.matching.identity import is_written
from verifier.model import nodes as n
from verifier.model.model import Model
from verifier.model.values import Key, Members, Value
from verifier.readers.python.provenance import provenance_of


def with_constants(
    model: Model, reference: Model, ours: set[str], theirs: set[str]
) -> tuple[Model, Model]:
    """Both models with these inputs as definitions, and so the written sets that they are on."""
    shared = {d.name for d in model.inputs} & {d.name for d in reference.inputs}
    # A copy of a constant may have been written for it, so that must not vary either.
    sides = ((model, ours), (reference, theirs))
    roots = {provenance_of(owner)[name].root for owner, names in sides for name in names}
    origins = (pair for owner, _ in sides for pair in provenance_of(owner).items())
    copies = shared & {k for k, x in origins if x.kind == "literal" and x.path and x.root in roots}
    ours, theirs = ours | copies, theirs | copies
    for owner, names in ((model, set(ours)), (reference, set(theirs))):
        for name in {x for y in names for x in owner.reach(owner.quantities[y], n.QUANTITIES)}:
            ours = ours | ({name} if owner is model or name in shared else set())
            theirs = theirs | ({name} if owner is reference or name in shared else set())
    free = {x for x in shared if not (is_written(x, model) and is_written(x, reference))}
    return _defined(model, ours - free), _defined(reference, theirs - free)


def _defined(model: Model, names: Collection[str]) -> Model:
    if not (names := [name for name in sorted(names) if is_written(name, model)]):
        return model
    data = dict(model.data or {})
    for name in names:
        old, table = model.quantities[name], data.pop(name)
        key = _member([n.Ref(index) for binder in old.binders for index in binder.names])
        entries = list(table.items())
        body = _looked_up(key, entries) if entries else n.SetLiteral(()) if old.is_set else n.ZERO
        if old.binders:
            is_there = n.Compare("in", key, _keys(entries))
            if old.body:
                body = n.If(is_there, body, old.body)
            elif not model.reach(old, n.QUANTITIES) <= set(names):  # Python stops at a missing key
                exists = n.Fold("forall", old.binders, is_there)
                model = model.adding(n.Declaration("check", "", (), exists, assumed=True))
        kinds = tuple(c for c in old.conditions if c.op in ("symbolic", "dimen"))
        new = replace(old, kind="local", body=body, conditions=kinds, assumed=False)
        model = model.replacing(old, new)
    return replace(model, data=data)


def _looked_up(key: n.Expr, entries: list[tuple[Key, Value]]) -> n.Expr:
    """By halves, so that a long table makes no deep tree."""
    if len(entries) == 1:
        return _literal(entries[0][1])
    first, second = entries[: len(entries) // 2], entries[len(entries) // 2 :]
    return n.If(n.Compare("in", key, _keys(first)), _looked_up(key, first), _looked_up(key, second))


def _keys(entries: list[tuple[Key, Value]]) -> n.Expr:
    return n.SetLiteral(tuple(_literal(key) for key, _ in entries))


def _member(parts: list[n.Expr]) -> n.Expr:
    return parts[0] if len(parts) == 1 else n.Tuple(tuple(parts))


def _literal(value: Value) -> n.Expr:
    if isinstance(value, Members):
        return n.SetLiteral(tuple(map(_literal, value)))
    if isinstance(value, tuple):
        return _member(list(map(_literal, value)))
    return n.atom_node(value)


def unpinned(model: Model, names: Collection[str]) -> Model:
    """The model in which these literals may vary, since the user calls them inputs."""
    for old in (d for d in model.inputs if d.name in names and is_written(d.name, model)):
        kept = (
            c for c in old.conditions if not (c.assumed and isinstance(c.operand, n.SetLiteral))
        )
        if not old.binders and not old.is_set:
            model = model.replacing(old, replace(old, conditions=tuple(kept)))
    return model
