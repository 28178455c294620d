"""The terms that can be written from a model's own names, at one place in a statement."""

from collections.abc import Iterator
from itertools import islice, product

from verifier.model import nodes as n
from verifier.model.domains import domain_of
from verifier.model.kinds import Kind, Kinds, Scope
from verifier.model.model import Model
from verifier.model.walk import free_names, walk

_MOST_OF_ONE_NAME = 24


class Vocabulary:
    def __init__(self, model: Model) -> None:
        self.model, self.kinds = model, Kinds(model)
        numbers = [
            d
            for d in model.quantities.values()
            if not d.is_set and not d.broken and not domain_of(d, model).symbolic
        ]
        self.data = [d for d in numbers if d.name not in model.varying]
        self.decisions = [d for d in numbers if d.name in model.varying]
        self.switches = [d for d in model.decisions if domain_of(d, model).binary]
        nodes = (node for d in model.declarations for node in walk(d))
        self._taken = {node.name for node in nodes if isinstance(node, n.Ref | n.Bind)}

    def indices(self, scope: Scope) -> list[n.Ref]:
        return [n.Ref(name) for name in dict.fromkeys(i for b in scope for i in b.names)]

    def references(
        self, quantity: n.Declaration, scope: Scope, shifts: bool = False
    ) -> list[n.Ref]:
        """With the indices that fit each subscript and, if `shifts`, one of them off by one."""
        choices = [self._fitting(kind, scope) for kind in self.kinds.of_key(quantity.binders)]
        if len(choices) < len(quantity.binders):
            return []
        plain = [subs for subs in product(*choices) if len(set(subs)) == len(subs)]
        found = [n.Ref(quantity.name, subs) for subs in plain]
        for subs in plain if shifts else ():
            for at, sub in enumerate(subs):
                if any(isinstance(origin, n.Range) for origin in self.kinds.of_value(sub, scope)):
                    for step in (n.Neg(n.ONE), n.ONE):
                        moved = (*subs[:at], n.Add((sub, step)), *subs[at + 1 :])
                        found.append(n.Ref(quantity.name, moved))
        return found[:_MOST_OF_ONE_NAME]

    def _fitting(self, wanted: Kind, scope: Scope) -> list[n.Expr]:
        fitting: list[n.Expr] = [
            index
            for index in self.indices(scope)
            if akin(self.kinds.of_value(index, scope), wanted)
        ]
        return fitting + sorted(
            (origin for origin in wanted if isinstance(origin, n.Sym)), key=repr
        )

    def totals(self, quantity: n.Declaration, scope: Scope, op: str = "sum") -> Iterator[n.Fold]:
        """The sum, or the `max`, over one of its subscripts or over all."""
        binders = self.own_binders(quantity, scope)
        groups = [(binder,) for binder in binders] + ([binders] if len(binders) > 1 else [])
        for group in groups:
            own = {name for binder in group for name in binder.names}
            fitting = self.references(quantity, (*scope, *group))
            for ref in islice((ref for ref in fitting if own <= free_names(ref)), 2):
                yield n.Fold(op, group, ref)

    def own_binders(self, quantity: n.Declaration, scope: Scope = ()) -> tuple[n.Binder, ...]:
        """A binder with new indices for each plain set that the quantity is indexed by."""
        used = {name for binder in scope for name in binder.names} | self.model.quantities.keys()
        letters = (
            name for name in (*"ijklmpqrs", *map("i{}".format, range(99))) if name not in used
        )
        binders = []
        for binder in quantity.binders:
            if binder.over is None or not free_names(binder.over) <= self.model.quantities.keys():
                return ()
            names = islice(letters, len(self.kinds.of_set(binder.over)) or 1)
            binders.append(n.Binder(tuple(map(n.Bind, names)), binder.over))
        return tuple(binders)

    def new_name(self, stem: str) -> str:
        """For a constraint."""
        used = self._taken | {d.name for d in self.model.declarations}
        return next(
            name
            for at in range(1, 10**6)
            if (name := f"{stem}_{at}" if at > 1 else stem) not in used
        )


def akin(first: Kind, second: Kind) -> bool:
    """Whether values of the two kinds can stand for each other, as `2..n` can for `1..n`."""

    def roots(kind: Kind) -> set[object]:
        found: set[object] = set()
        for origin in kind:
            names = free_names(origin) if isinstance(origin, n.Range) else ()
            found |= set(names) or {origin}
        return found

    return not roots(first).isdisjoint(roots(second))
