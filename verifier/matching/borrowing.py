"""Carrying expressions from one model over to the other."""

from dataclasses import replace

from verifier.matching.axes import is_input
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Bind, Node, Ref
from verifier.model.rewrite import renamed
from verifier.model.walk import N, free_names, map_children, walk


def written_out(node: N, model: Model, bound: frozenset[str] = frozenset()) -> N:
    """With the definitions of the model's unindexed locals in place of their names."""
    if isinstance(node, Ref) and node.name not in bound:
        if (body := model.definition(node)) is not node and body:
            return written_out(body, model)  # type: ignore[return-value]
    bound |= _indices(node)
    return map_children(node, lambda child: written_out(child, model, bound))


def fits(node: Node, borrower: Model, bound: frozenset[str] = frozenset()) -> bool:
    """Whether the node reads only inputs of the borrower, and hides none of its names."""
    if _indices(node) & (bound | borrower.quantities.keys()):
        return False
    return all(is_input(name, borrower) for name in free_names(node, bound))


def lending(model: Model, reference: Model, node: Node) -> Model:
    """The reference with the model's inputs that the node needs. Names in the way get a `_`."""
    needed = {name for name in model.reach(node, QUANTITIES) if not is_input(name, reference)}
    lent = [d for d in model.of_kind("input", "local") if d.name in needed]
    return with_names_free(reference, needed).adding(*lent)


def with_names_free(model: Model, names: set[str]) -> Model:
    moved = renamed(model, {f"\0{name}": name for name in names})
    return model if moved == model else replace(moved, data=None)


def _indices(node: Node) -> frozenset[str]:
    return frozenset(part.name for part in walk(node) if isinstance(part, Bind))
