"""Which data a check covers.

One `Coverage` is worked out from the declarations and checks of all models involved. The searches
take their shapes from it, and the verdicts their scope and the reason why they are no proof.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product

from verifier.analysis.uses import MemberUses, member_uses, only_ends_ranges
from verifier.effort.options import Options
from verifier.engines.scope.constants import constants_of
from verifier.engines.scope.sizes import Size, sizes_of
from verifier.kernel.admit import inputs_in_order, is_instance
from verifier.model.domains import dimension, domain_of, is_finite
from verifier.model.findings import Scope, Sizes
from verifier.model.kinds import is_abstract
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Ref, Sym
from verifier.model.values import Atom, Data, Number, as_key, tidy
from verifier.model.walk import walk
from verifier.model.wording import listed
from verifier.solvers.smt.space import Shape

_APART = 100  # how far the members of different abstract sets are moved from each other
_MOST_CONSTANTS = 5  # around which members are tried as numbers
_FRACTIONS = (Fraction(1, 2), Fraction(9, 10))


@dataclass(frozen=True)
class Step:
    """One shape of a search. All data with sizes up to `finished` has come before it."""

    finished: int
    shape: Shape


class Coverage:
    """The data that passes the declarations and checks of all `models`, within the options.

    Where `whole` is set, sizes that need not be whole numbers are still only tried as such.
    """

    def __init__(self, models: Sequence[Model], options: Options, whole: bool = False) -> None:
        self.models, self.options, self.whole = models, options, whole
        self.sizes: list[Size] = sizes_of(models, options)
        self.members: MemberUses = member_uses(models)
        self.fractional = [
            size.name
            for size in self.sizes
            if not size.whole and not all(only_ends_ranges(size.name, model) for model in models)
        ]
        self._counted = [size for size in self.sizes if size.kind != "cap"]
        self._caps = {size.name: size.top for size in self.sizes if size.kind == "cap"}

    @cached_property
    def obstacle(self) -> str:
        """Why the shapes do not stand for all data of their sizes. Empty if they do."""
        if self.fractional:
            tried = "no fraction was" if self.whole else "only some fractions were"
            return f"{listed(self.fractional)} is not declared integer, and {tried} tried"
        if names := sorted(self.members.numeric):
            return f"the members of {listed(names)} are used as numbers, and only some were tried"
        if names := sorted({*self.members.mixed, *self.members.named}):
            return f"it matters which members {listed(names)} has, and only some were tried"
        for declaration in inputs_in_order(*self.models):
            model = next(m for m in self.models if any(d is declaration for d in m.inputs))
            name, domain = declaration.name, domain_of(declaration, model)
            if is_abstract(declaration):
                if declaration.binders or dimension(Ref(name), model) != 1:
                    return f"{name} lies within no declared set, so only some members were tried"
            elif declaration.is_set or domain.symbolic:
                if not any(is_finite(among, model) for among in domain.among):
                    return f"{name} lies in no finite set, so only some values were tried"
        return ""

    def scope(self, level: float = math.inf) -> Scope:
        """What a search covers that has finished the sizes up to `level`."""
        if any(size.values[0] > level for size in self._counted):
            return Scope()
        largest = {size.name: int(min(size.top, level)) for size in self._counted}
        lowest = {size.name: size.lowest for size in self._counted if size.lowest is not None}
        if level < math.inf:
            lowest |= {size.name: 1 for size in self._counted if size.below_one}
        return Scope(largest | self._caps, lowest)

    def steps(self, zeros: bool = True) -> Iterator[Step]:
        """Smallest first. Sizes below 1, unusual members and fractions come after all others."""
        top = max((size.top for size in self._counted), default=0)
        ordinary: list[Sizes] = []
        for level in range(top + 1):
            for sizes in self._level(level):
                ordinary.append(sizes)
                yield from (Step(level - 1, shape) for shape in self.shapes(sizes))
        small = self._with_zeros() if zeros else []
        for sizes in small:
            yield from (Step(top, shape) for shape in self.shapes(sizes))
        for sizes in ordinary:
            yield from (Step(top, shape) for shape in self.unusual_shapes(sizes))

    def _level(self, level: int) -> list[Sizes]:
        ranges = [range(size.values[0], min(size.top, level) + 1) for size in self._counted]
        vectors = (vector for vector in product(*ranges) if max(vector, default=0) == level)
        return [self._named(vector) for vector in sorted(vectors, key=sum)]

    def _with_zeros(self) -> list[Sizes]:
        if not any(size.below_one for size in self._counted):
            return []
        ranges = [[*size.below_one, *size.values] for size in self._counted]
        vectors = (vector for vector in product(*ranges) if min(vector) < 1)
        return [self._named(v) for v in sorted(vectors, key=lambda v: sum(map(abs, v)))]

    def _named(self, vector: Sequence[int]) -> Sizes:
        return {size.name: value for size, value in zip(self._counted, vector, strict=True)}

    def shapes(self, sizes: Mapping[str, Number]) -> list[Shape]:
        """With the members 1..n, and first with named or separate members where those matter.

        `sizes` may raise a cap too.
        """
        sets = [size.name for size in self._counted if size.kind == "set"]
        plain: dict[str, tuple[Atom, ...]] = {
            name: tuple(range(1, int(sizes[name]) + 1)) for name in sets
        }
        special: dict[str, tuple[Atom, ...]] = {}
        for position, name in enumerate(sets):
            shift = _APART * position if self.members.mixed else 0
            named = sorted(self.members.named.get(name, ()), key=str)
            pool = dict.fromkeys([*named, *range(1 + shift, 1 + shift + len(plain[name]))])
            special[name] = tuple(pool)[: len(plain[name])]
        choices = [plain] if special == plain else [special, plain]
        return [self._shape(sizes, members) for members in choices]

    def unusual_shapes(self, sizes: Mapping[str, Number]) -> Iterator[Shape]:
        """With other numbers as members, and with fractions as sizes, where those matter."""
        usual = self.shapes(sizes)[-1]
        for first, step in self._progressions:
            members = dict(usual.members)
            for name in self.members.numeric & members.keys():
                members[name] = tuple(tidy(first + at * step) for at in range(int(sizes[name])))
            yield self._shape(sizes, members)
        if self.whole:
            return
        groups = [[name] for name in self.fractional]
        if len(groups) > 1:
            groups.append(self.fractional)
        for group, part in product(groups, _FRACTIONS):
            if all(sizes[name] < self.options.limit_of(name) for name in group):
                raised = {name: sizes[name] + part for name in group}
                yield self._shape({**sizes, **raised}, usual.members)

    @cached_property
    def _progressions(self) -> list[tuple[Number, Number]]:
        """First member and step: at and past each constant, from 0, far out, and the unusual."""
        if not self.members.numeric:
            return []
        constants = constants_of(d for model in self.models for d in model.declarations)
        found: list[tuple[Number, Number]] = []
        for constant in constants[-_MOST_CONSTANTS:]:
            found += [(math.floor(constant) + 1, 1), (constant, 1)]
        far = 10 * math.ceil(max(constants, default=1))
        found += [(0, 1), (2, 3), (far, far), (-1, -1), (Fraction(1, 2), 1)]
        return [pair for pair in dict.fromkeys(found) if pair != (1, 1)]

    def _shape(self, sizes: Mapping[str, Number], members: Mapping[str, tuple[Atom, ...]]) -> Shape:
        counts = {size.name: sizes[size.name] for size in self._counted}
        caps = {name: int(sizes.get(name, cap)) for name, cap in self._caps.items()}
        return Shape(counts, dict(members), caps, self._words)

    @cached_property
    def _words(self) -> tuple[Atom, ...]:
        nodes = (node for model in self.models for d in model.declarations for node in walk(d))
        words = {node.text for node in nodes if isinstance(node, Sym)}
        return (*range(1, self.options.max_size + 1), *sorted(words))

    def allows(self, shape: Shape) -> bool:
        """Whether the conditions that speak of sizes alone let the shape pass."""
        data: Data = {name: {(): value} for name, value in shape.sizes.items()}
        return is_instance(data, *self._size_rules)

    @cached_property
    def _size_rules(self) -> list[Model]:
        counts = {size.name for size in self._counted if size.kind == "count"}
        rules = []
        for model in self.models:
            others = {d.name for d in model.of_kind("input", "decision")} - counts
            rules.append(
                model.having(
                    d
                    for d in model.of_kind("input", "local", "check")
                    if d.name not in others and others.isdisjoint(model.reach(d, QUANTITIES))
                )
            )
        return rules

    def shape_of(self, data: Data) -> Shape:
        """The sizes and members of an instance."""
        sizes: Sizes = {}
        members: dict[str, tuple[Atom, ...]] = {}
        for size in self._counted:
            values = data.get(size.name, {}).values()
            if size.kind == "set":
                atoms = (atom for each in values for member in each for atom in as_key(member))
                members[size.name] = tuple(dict.fromkeys(atoms))
                sizes[size.name] = len(members[size.name])
            else:
                sizes[size.name] = max(values, default=0)
        return self._shape(sizes, members)

    @property
    def unlimited(self) -> bool:
        """Whether the user has set no limit on any size."""
        return all(self.options.limit_of(size.name) == math.inf for size in self.sizes)
