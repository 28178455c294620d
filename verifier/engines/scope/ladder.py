"""The sizes at which a search goes on after its bounded proof, the most promising first."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

from verifier.engines.scope.constants import telling_sizes
from verifier.engines.scope.coverage import Coverage
from verifier.engines.scope.sizes import Size
from verifier.model.domains import literal
from verifier.model.kinds import UNKNOWN, Kind, Kinds
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Declaration, Fold, Range, Ref
from verifier.model.values import Number
from verifier.model.walk import scoped

_STEADY, _STEADY_LATER = (5, 6, 7, 8, 32), (10, 12, 16, 24)  # tried whatever the constants are
_LARGEST_TOGETHER = 64  # above this, only one size grows at a time
_LARGEST = 2000
_MOST_TERMS = 40_000
_UNLIKELY = 3  # how much more a rung may cost than one of the next rank, and still come first


@dataclass(frozen=True)
class Rung:
    """A value for each size, and about how many terms the models then have."""

    sizes: dict[str, int]
    terms: int
    rank: int

    def covers(self, other: "Rung") -> bool:
        return all(value >= other.sizes[name] for name, value in self.sizes.items())


def ladder(coverage: Coverage, only_hinted: bool = False) -> list[Rung]:
    """Empty if no size may grow. With `only_hinted`, only sizes that the constants point to.

    For each value, all sizes take it together, then pairs of them, then each alone. A fault that
    needs 30 periods rarely needs 30 products, so the sizes that do not grow stay small.
    """
    growing = [size for size in coverage.sizes if size.most > size.top]
    if not growing:
        return []
    ranks = telling_sizes(coverage.models)
    if not only_hinted:
        ends = [int(size.most) for size in growing if size.most < math.inf]
        ranks = dict.fromkeys(_STEADY_LATER, 1) | ranks
        ranks |= dict.fromkeys([*_STEADY, *ends, *(size.top + 1 for size in growing)], 0)
    terms = _Terms(coverage)
    rungs: dict[tuple[int, ...], Rung] = {}
    for value, rank in sorted(ranks.items(), key=lambda entry: (entry[1], entry[0])):
        for sizes, penalty in _spreads(coverage.sizes, growing, value):
            if (key := tuple(sizes.values())) not in rungs:
                rungs[key] = Rung(sizes, terms.count(sizes), rank + penalty)
    usable = (rung for rung in rungs.values() if rung.terms <= _MOST_TERMS)
    return sorted(usable, key=lambda rung: (rung.terms * _UNLIKELY**rung.rank, rung.rank))


def _spreads(
    sizes: list[Size], growing: list[Size], value: int
) -> Iterator[tuple[dict[str, int], int]]:
    """The ways to give some sizes this value, each with what it adds to the rank."""
    able = [size for size in growing if size.top < value <= _LARGEST]
    groups: list[tuple[tuple[Size, ...], int]] = [((size,), 0) for size in able]
    if len(able) > 1 and value <= _LARGEST_TOGETHER:
        groups += [(tuple(able), 0), *((pair, 1) for pair in combinations(able, 2))]
    for group, penalty in groups:
        grown = {size.name: int(min(value, size.most)) for size in group}
        for rest, unusual in ((2, 0), (4, 1), (1, 1)):
            small = {size.name: max(size.values[0], min(rest, size.top)) for size in sizes}
            yield small | grown, penalty + unusual


class _Terms:
    """An estimate of the size of the grounded models, from the sets of their binders."""

    def __init__(self, coverage: Coverage) -> None:
        self.names = {size.name for size in coverage.sizes}
        self.nests: list[list[_Factor]] = []
        for model in coverage.models:
            kinds = Kinds(model)
            for node, scope in (pair for d in model.declarations for pair in scoped(d)):
                if isinstance(node, Fold | Declaration):
                    key = kinds.of_key((*scope, *node.binders))
                    if isinstance(node, Declaration) and node.kind == "input" and node.is_set:
                        key += kinds.of_set(Ref(node.name))
                    subsets = [b for b in (*scope, *node.binders) if b.universe]
                    for _ in subsets[: key.count(UNKNOWN)]:
                        key.remove(UNKNOWN)  # that of the index that runs through them
                    nest = [self._factor(kind, model) for kind in key]
                    for binder in subsets:
                        if members := kinds.of_set(binder.universe, (*scope, *node.binders)):
                            parts = [self._factor(kind, model) for kind in members]
                            nest.append(_Factor(frozenset(), 1, subsets_of=tuple(parts)))
                    self.nests.append(nest)

    def _factor(self, kind: Kind, model: Model) -> "_Factor":
        names: set[str] = set()
        fixed: Number = len(kind)
        for origin in kind:
            names |= model.reach(origin, QUANTITIES) & self.names
            if isinstance(origin, Range):
                fixed = max(fixed, literal(model.definition(origin.last)) or 1)
        if not kind or (not names and any(isinstance(o, Range) for o in kind) and fixed == 1):
            names = self.names  # it depends on other indices, so it may be as long as any size
        return _Factor(frozenset(names), max(int(fixed), 1))

    def count(self, sizes: Mapping[str, int]) -> int:
        return sum(math.prod(factor.length(sizes) for factor in nest) for nest in self.nests)


@dataclass(frozen=True)
class _Factor:
    """One index of a nest of binders: it has as many values as the largest of these."""

    sizes: frozenset[str]
    fixed: int
    subsets_of: tuple["_Factor", ...] = ()  # or else as many as their product has subsets

    def length(self, sizes: Mapping[str, int]) -> int:
        if self.subsets_of:
            return 1 << min(math.prod(part.length(sizes) for part in self.subsets_of), 64)
        return max([self.fixed, *(sizes[name] for name in self.sizes)])
