"""Generic traversal of the tree."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace
from functools import cache
from hashlib import blake2b
from itertools import chain, repeat
from operator import is_
from typing import Any, TypeVar, cast

from verifier.model.nodes import Binder, Declaration, Expr, Fold, Logic, Node, Ref
from verifier.model.source import Span

N = TypeVar("N", bound=Node)


@cache
def slots(kind: Any) -> tuple[str, ...]:
    """The fields that take part in equality, in source order."""
    return tuple(field.name for field in fields(kind) if field.compare)


def children(node: Node) -> list[Node]:
    found: list[Node] = []
    for name in slots(cast(Any, type(node))):
        value = getattr(node, name)
        if isinstance(value, Node):
            found.append(value)
        elif type(value) is tuple:
            found.extend(value)
    return found


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, parents first."""
    return chain((node,), _below(node)) if isinstance(node, Declaration) else _walk([node])


def _below(node: Node) -> tuple[Node, ...]:
    if "below" not in node.memo:
        node.memo["below"] = tuple(_walk(children(node)[::-1]))
    return cast(tuple[Node, ...], node.memo["below"])


def _walk(stack: list[Node]) -> Iterator[Node]:
    while stack:
        current = stack.pop()
        yield current
        stack.extend(reversed(children(current)))


def depth(node: Node) -> int:
    level, layer = 0, [node]
    while layer:
        level, layer = level + 1, [child for parent in layer for child in children(parent)]
    return level


def map_children(node: N, change: Callable[[Any], Node]) -> N:
    """The node with `change` applied to each child; the same object if no child changes."""
    changed: dict[str, Any] = {}
    for name in slots(cast(Any, type(node))):
        old = getattr(node, name)
        if isinstance(old, Node):
            if (new := change(old)) is not old:
                changed[name] = new
        elif type(old) is tuple:
            items = tuple(map(change, old))
            if any(a is not b for a, b in zip(items, old, strict=True)):
                changed[name] = items
    return replace(node, **changed) if changed else node


def transform(node: N, change: Callable[[Any], Any]) -> N:
    """Apply `change` to every node, children first."""
    result: N = change(map_children(node, lambda child: transform(child, change)))
    return result


def swap(root: N, old: Node, new: Node) -> N:
    """Put `new` in the place of the very object `old`."""
    if root is old:
        return new  # type: ignore[return-value]
    return map_children(root, lambda child: swap(child, old, new) if _has(child, old) else child)


def _has(root: Node, node: Node) -> bool:
    return root is node or any(map(is_, _below(root), repeat(node)))


def free_names(node: Node, bound: frozenset[str] = frozenset()) -> frozenset[str]:
    """The declared names and the outer indices that a node refers to."""
    subscripted, bare = node.memo.get("names") or _names(node)
    return subscripted | (bare - bound)


def _names(node: Node) -> tuple[frozenset[str], frozenset[str]]:
    """The free names with subscripts, and those without, which alone can be indices."""
    if "names" not in node.memo:
        subscripted, bare, bound = set[str](), set[str](), set[str]()
        if isinstance(node, Ref):
            (subscripted if node.subs else bare).add(node.name)
        for child in children(node):
            if isinstance(node, Binder) and child is node.condition:
                bound.update(node.names)
            theirs = _names(child)
            subscripted |= theirs[0]
            bare |= theirs[1] - bound
            if isinstance(child, Binder):
                bound.update(child.names)
        node.memo["names"] = frozenset(subscripted), frozenset(bare)
    names: tuple[frozenset[str], frozenset[str]] = node.memo["names"]
    return names


def fingerprint(node: Node) -> str:
    """Equal for nodes of equal structure, and quicker to compare."""
    if "fingerprint" not in node.memo:
        node.memo["fingerprint"] = digest(repr(node))
    return str(node.memo["fingerprint"])


def digest(text: str) -> str:
    return blake2b(text.encode(errors="surrogatepass"), digest_size=12).hexdigest()


def scoped(node: Node, scope: tuple[Binder, ...] = ()) -> Iterator[tuple[Node, tuple[Binder, ...]]]:
    """Every node with the binders around it, outermost first.

    The sets of bare binders are skipped.
    """
    yield node, scope
    if isinstance(node, Binder):
        for part in (*node.pattern, None if node.bare else node.over):
            if part:
                yield from scoped(part, scope)
        if node.condition:
            yield from scoped(node.condition, (*scope, node))
        return
    for child in children(node):
        yield from scoped(child, scope)
        if isinstance(child, Binder) and isinstance(node, Fold | Declaration):
            scope = (*scope, child)


def statement_at(place: Span | None, statements: Iterable[Declaration]) -> Declaration | None:
    """The statement with the shortest text that holds the start of this place."""
    around = [
        (span.end - span.start, position, statement)
        for position, statement in enumerate(statements)
        if (span := statement.span)
        and place
        and span.source.name == place.source.name
        and span.start <= place.start < span.end
    ]
    if not around:
        return None
    _, _, innermost = min(around)
    return innermost


def conjunction(items: list[Expr]) -> Expr | None:
    """`a and b and ...`, or None of nothing."""
    if len(items) < 2:
        return items[0] if items else None
    return Logic("and", tuple(items))
