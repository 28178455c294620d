"""JSON as a script itself loads it: with lists by position, and without lengths or keys."""

from typing import Any

from verifier.model.model import Model
from verifier.readers.python.provenance import provenance_of


def as_instance(document: dict[str, Any], model: Model) -> dict[str, Any]:
    """The document in the form of an instance file. For other languages it has that already."""
    found, origins = dict(document), provenance_of(model)
    for name in origins.keys() & model.quantities.keys():
        own, d = origins[name], model.quantities[name]
        depth = sum(len(binder.names) for binder in d.binders)
        table = name.removeprefix("len_").removesuffix("_keys")
        if name in document:
            found[name] = _by_position(document[name], depth, lambda leaf: leaf)
        elif own.extent and isinstance(document.get(table), list | dict):
            found[name] = _by_position(document[table], depth, len if own.extent == "len" else list)
    return found


def _by_position(tree: Any, depth: int, leaf: Any) -> Any:
    if not isinstance(tree, list | dict):
        return tree
    if depth == 0:
        return leaf(tree)
    items = tree.items() if isinstance(tree, dict) else enumerate(tree)
    return {key: _by_position(part, depth - 1, leaf) for key, part in items}
