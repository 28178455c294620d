"""The sizes of a model, and the shapes of data that a search goes through, smallest first."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from verifier.exact.admit import inputs_in_order
from verifier.findings import Reach, Sizes, did_you_mean, refusal
from verifier.options import Options
from verifier.smt.space import Shape
from verifier.tree.domains import dimension, domain_of, is_finite, literal
from verifier.tree.kinds import Kinds, binding, is_abstract
from verifier.tree.model import Model
from verifier.tree.nodes import (
    Add,
    Binary,
    Call,
    Compare,
    Condition,
    Declaration,
    Fold,
    Neg,
    Node,
    Num,
    Range,
    Ref,
    Sym,
)
from verifier.tree.values import Atom, is_whole
from verifier.tree.walk import children, free_names, scoped, walk

_APART = 100  # how far the members of different abstract sets are moved from each other
_LARGEST_CONSTANT = 30


@dataclass(frozen=True)
class Plan:
    """`values` of each size, and the other parts of a `Shape`.

    `below_one` are further values of a size, and `lowest` says where they stop short.
    `named` are the members of abstract sets that the models mention. `partial` says why the shapes
    do not stand for all data of their sizes, if they do not.
    """

    values: dict[str, range]
    below_one: dict[str, range]
    lowest: Sizes
    abstract: tuple[str, ...]
    caps: dict[str, int]
    named: dict[str, tuple[Atom, ...]]
    words: tuple[Atom, ...]
    mixed: bool
    partial: str

    def scope(self, level: float = math.inf) -> Sizes:
        """The largest values, as far as a search that finished `level` has got."""
        if any(values[0] > level for values in self.values.values()):
            return {}
        largest = {name: int(min(values[-1], level)) for name, values in self.values.items()}
        unfinished = {
            name: 1 for name, values in self.below_one.items() if values and level < math.inf
        }
        return Reach(largest | self.caps, self.lowest | unfinished)

    def shapes(self, zeros: bool = True) -> Iterator[tuple[int, Shape]]:
        """Each shape, after the level that is finished before it. Sizes below 1 come last."""
        top = max((values[-1] for values in self.values.values()), default=0)
        for level in range(top + 1):
            ranges = [range(v[0], min(v[-1], level) + 1) for v in self.values.values()]
            for vector in sorted(
                (v for v in product(*ranges) if max(v, default=0) == level), key=sum
            ):
                yield from ((level - 1, shape) for shape in self.layouts(vector))
        ranges_from_zero = [[*self.below_one.get(n, ()), *v] for n, v in self.values.items()]
        if zeros and any(self.below_one.values()):
            for vector in sorted(
                (v for v in product(*ranges_from_zero) if min(v) < 1),
                key=lambda v: sum(map(abs, v)),
            ):
                yield from ((top, shape) for shape in self.layouts(vector))

    def layouts(self, vector: Sequence[int]) -> Iterator[Shape]:
        """Abstract sets are 1..n.

        Where it matters, they are also tried apart and with their names.
        """
        sizes = dict(zip(self.values, vector, strict=True))
        seen = []
        for apart in [True, False] if self.mixed or self.named else [False]:
            members: dict[str, tuple[Atom, ...]] = {}
            for position, name in enumerate(self.abstract):
                first = 1 + _APART * position * (apart and self.mixed)
                numbers = range(first, first + sizes[name])
                pool = dict.fromkeys([*self.named.get(name, ()) * apart, *numbers])
                members[name] = tuple(pool)[: sizes[name]]
            if members not in seen:
                seen.append(members)
                yield Shape(sizes, members, self.caps, self.words)

    def beyond(self, models: Sequence[Model]) -> Iterator[Shape]:
        """Shapes around the constants of the models, at which something may first go wrong."""
        nodes = (node for model in models for d in model.declarations for node in walk(d))
        numbers = {n.value for n in nodes if isinstance(n, Num) and is_whole(n.value)}
        sizes = {int(n) + more for n in numbers for more in (0, 1) if n <= _LARGEST_CONSTANT}
        for size in sorted(sizes):
            tops = [values[-1] for values in self.values.values()]
            if any(size > top for top in tops):
                vectors = [[max(top, size) for top in tops]]
                if len(tops) > 1:
                    vectors += [
                        [*tops[:at], max(size, t), *tops[at + 1 :]] for at, t in enumerate(tops)
                    ]
                yield from (shape for vector in vectors for shape in self.layouts(vector))


def plan_for(models: Sequence[Model], options: Options) -> Plan:
    ranging: dict[str, bool] = {}
    for model in models:
        for name, direct in _range_inputs(model):
            ranging[name] = ranging.get(name, False) or direct
    values, below, lowest, abstract, caps = {}, {}, {}, [], {}
    offsets = {name for model in models for name in _offsets(model)}
    partial = ""
    for declaration in inputs_in_order(*models):
        name, limit = declaration.name, options.sizes.get(declaration.name, options.max_size)
        model = next(m for m in models if any(d is declaration for d in m.inputs))
        domain = domain_of(declaration, model)
        listed = any(is_finite(among, model) for among in domain.among)
        if is_abstract(declaration):
            abstract.append(name)
            values[name] = range(1, limit + 1) or range(1)
            if declaration.binders or dimension(Ref(name), model) != 1:
                partial = f"{name} was tried only with members made of the numbers up to its size"
            lowest[name] = values[name][0]
        elif declaration.is_set or domain.symbolic or name not in ranging:
            if not listed and (declaration.is_set or domain.symbolic):
                partial = f"only some values were tried for {name}"
        elif declaration.binders or not (domain.integer or ranging[name]):
            caps[name] = limit
        else:
            stated = _stated_ends(declaration, models)
            low = max([1, *stated[0]])
            values[name] = range(low, max(min([limit, *stated[1]]), low) + 1) if limit else range(1)
            # A count starts at 1 unless its declaration says otherwise. An offset may be 0.
            least = max(stated[0], default=0 if name in offsets else 1)
            below[name] = range(0, max(least, -limit) - 1, -1) if limit else range(0)
            if not stated[0] or least < -limit:
                lowest[name] = min([values[name][0], *below[name]])
    named, mixed, counted = _member_uses(models)
    if mixed or counted or named:
        partial = "the model depends on which members its sets have, and only some were tried"
    words = {
        node.text
        for m in models
        for d in m.declarations
        for node in walk(d)
        if isinstance(node, Sym)
    }
    tried = (*range(1, options.max_size + 1), *sorted(words))
    return Plan(values, below, lowest, tuple(abstract), caps, named, tried, mixed, partial)


def check_sizes(models: Sequence[Model], options: Options) -> None:
    """Refuse a `--size` for something that is no size."""
    known = plan_for(models, options).scope()
    for name in options.sizes.keys() - known.keys():
        hint = did_you_mean(name, known) or f"the sizes are: {', '.join(known) or 'none'}"
        raise refusal("option", f"{name} is not a size of {models[0].name}", None, hint)


def _stated_ends(declaration: Declaration, models: Sequence[Model]) -> tuple[list[int], list[int]]:
    """The least and the largest whole values that the constant conditions on a size allow."""
    lows, highs = [], []
    for model in models:
        own = model.quantities.get(declaration.name)
        bounds = domain_of(own, model).bounds if own and own.kind == "input" else []
        for check in model.of_kind("check"):
            if isinstance(check.body, Compare) and check.body.left == Ref(declaration.name):
                bounds.append((check.body.op, check.body.right))
        for op, bound in bounds:
            if (value := literal(bound)) is not None and not isinstance(value, float):
                lows += [math.floor(value) + 1 if op == ">" else math.ceil(value)] * (
                    op in (">", ">=", "=")
                )
                highs += [math.ceil(value) - 1 if op == "<" else math.floor(value)] * (
                    op in ("<", "<=", "=")
                )
    return lows, highs


def _range_inputs(model: Model) -> Iterator[tuple[str, bool]]:
    """The inputs that index ranges depend on, and whether they count members directly."""

    def ranges(node: Node) -> Iterator[Range]:
        if isinstance(node, Range):
            yield node
        if not (isinstance(node, Condition) and node.op == "in"):
            for child in children(node):
                yield from ranges(child)

    def reached(node: Node, direct: bool, seen: frozenset[str]) -> Iterator[tuple[str, bool]]:
        direct = direct and not any(
            isinstance(part, Call) or (isinstance(part, Binary) and part.op == "/")
            for part in walk(node)
        )
        for name in free_names(node) - seen:
            if (found := model.quantities.get(name)) and found.kind == "input":
                yield name, direct
            elif found and found.kind == "local" and found.body and not found.is_set:
                yield from reached(found.body, direct, seen | {name})

    for declaration in model.declarations:
        for found in ranges(declaration):
            yield from reached(found, True, frozenset()) if found.last else ()


def _offsets(model: Model) -> Iterator[str]:
    """The quantities that a range starts at, or that are taken from its end."""
    for node in (node for d in model.declarations for node in walk(d) if isinstance(node, Range)):
        taken = [part for part in walk(node.last) if isinstance(part, Neg)] if node.last else []
        for part in (node.first, *taken):
            yield from model.reach(part)


def _member_uses(models: Sequence[Model]) -> tuple[dict[str, tuple[Atom, ...]], bool, bool]:
    """The members that are named, whether sets meet others, and whether members count as
    numbers.
    """
    named: dict[str, tuple[Atom, ...]] = {}
    mixed = counted = False
    for model in models:
        if not any(map(is_abstract, model.inputs)):
            continue
        kinds = Kinds(model)
        for node, scope in (pair for d in model.declarations for pair in scoped(d)):
            for ours, theirs in kinds.meetings(node, scope):
                origins = ours | theirs
                sets = [origin.name for origin in origins if isinstance(origin, Ref)]
                atoms = [
                    o.text if isinstance(o, Sym) else o.value
                    for o in origins
                    if isinstance(o, Sym | Num)
                ]
                mixed = mixed or (bool(sets) and len(origins) - len(atoms) > 1)
                counted = counted or (bool(sets) and not (ours and theirs))
                for name in sets if atoms else ():
                    named[name] = tuple(sorted({*named.get(name, ()), *atoms}, key=str))
            arithmetic = isinstance(node, Add | Neg | Call) or (
                isinstance(node, Binary | Fold) and not kinds.of_set(node, scope)
            )
            inner = scope + node.binders if isinstance(node, Fold) else scope
            for child in children(node) if arithmetic else ():
                if isinstance(child, Ref) and binding(child.name, inner):
                    counted = counted or any(
                        isinstance(o, Ref) for o in kinds.of_value(child, inner)
                    )
    return named, mixed, counted
