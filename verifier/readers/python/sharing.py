"""A set that the code builds once and uses often is one and the same node wherever it stands.

Each use has been given new indices. Without this step the checks would not see that a subscript
runs over the very set that its variable is declared on, and would ask a solver.
"""

from dataclasses import replace
from typing import Any

from verifier.model import nodes as n
from verifier.model.walk import N, map_children, transform, walk
from verifier.readers.python import terms as t


class SharedSets:
    def __init__(self) -> None:
        self.by_form: dict[n.Node, n.Node] = {}
        self.indices: dict[str, str] = {}  # of the shared sets, each with the one that it replaces

    def applied(self, node: N) -> N:
        return self._shared(node) if any(map(_is_image, walk(node))) else node

    def _shared(self, node: N) -> N:
        result: Any = map_children(node, self._shared)
        if not _is_image(result) or t.indices_in(result):
            return result  # type: ignore[no-any-return]
        own = [x.name for x in walk(result) if isinstance(x, n.Bind) and x.name not in self.indices]
        form = _renamed(result, {name: str(at) for at, name in enumerate(dict.fromkeys(own))})
        if form not in self.by_form:
            new = {name: f"{name}/{len(self.by_form)}" for name in own}
            self.indices |= {fresh: name for name, fresh in new.items()}
            self.by_form[form] = _renamed(result, new)
        return self.by_form[form]  # type: ignore[return-value]


def _is_image(node: n.Node) -> bool:
    return isinstance(node, n.Fold) and node.op == "setof"


def _renamed(node: n.Node, names: dict[str, str]) -> n.Node:
    def rename(part: n.Node) -> n.Node:
        if isinstance(part, n.Ref | n.Bind) and part.name in names:
            return replace(part, name=names[part.name])
        return part

    return transform(node, rename)
