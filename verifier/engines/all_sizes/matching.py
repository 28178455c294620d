"""At which points a rule is worth using. Any choice is sound."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, permutations
from typing import Any, TypeAlias

from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.steps import Step
from verifier.kernel.certificates.terms import (
    App,
    Binding,
    Forall,
    Kind,
    Point,
    Poly,
    Sign,
    Sum,
    Var,
)

Subscripts: TypeAlias = tuple[Poly | None, ...]  # None where a bound index stands
Seen: TypeAlias = Mapping[str, Mapping[Subscripts, None]]  # by the name of a symbol
Match: TypeAlias = dict[Var, Poly]
_MOST_POINTS, _MOST_PERMUTED = 150, 3


def stand_ins(indices: Sequence[Var]) -> tuple[Var, ...]:
    """Indices of the same kinds, with names that a certificate may hold."""
    return tuple(t.named("@", index.kind, position) for position, index in enumerate(indices))


def subscripts_of(app: App, outer: t.Node) -> Subscripts:
    return tuple(arg if arg.free <= outer.free else None for arg in app.args)


def points(binding: Binding[Any], seen: Seen, constants: Sequence[Var], eager: bool) -> list[Point]:
    """Those at which each index stands in a term that has been `seen`.

    An index that is no subscript takes the `constants` and the ends of its range. If `eager`,
    so does one that stands in no term yet.
    """
    matches: dict[Var, dict[object, Match]] = {index: {} for index in binding.indices}
    subscripts: set[Var] = set()
    for app in binding.applications:
        slots = [_slot(arg, binding) for arg in app.args]
        if not any(slots):
            continue
        subscripts.update(index for index in slots if index)
        for known in seen.get(app.symbol.name, ()):
            match = _match(app, slots, known, binding)
            for index in match:
                matches[index][frozenset(match.items())] = match
    for index in binding.indices:
        if index not in subscripts or (eager and not matches[index]):
            for value in (*t.point_of(constants), *ends(binding, index)):
                if value.kind <= index.kind:
                    matches[index][value] = {index: value}

    def extended(so_far: Match) -> Iterator[Point]:
        index = next((index for index in binding.indices if index not in so_far), None)
        if index is None:
            yield tuple(so_far[each] for each in binding.indices)
            return
        for match in matches[index].values():
            if all(so_far.get(each, value) == value for each, value in match.items()):
                yield from extended(so_far | match)

    if not all(matches.values()):
        return []
    return list(dict.fromkeys(islice(extended({}), 20 * _MOST_POINTS)))[:_MOST_POINTS]


def _slot(arg: Poly, binding: Binding[Any]) -> Var | None:
    """The index, if the subscript is that plus something which has no bound index."""
    for index in arg.free.intersection(binding.indices):
        if arg.atom == index or (arg - t.product(index)).free <= binding.free:
            return index
    return None


def _match(app: App, slots: list[Var | None], known: Subscripts, binding: Binding[Any]) -> Match:
    match: Match = {}
    for arg, index, other in zip(app.args, slots, known, strict=False):
        if other is None:
            continue
        if index:
            value = other if arg.atom else other - arg + t.product(index)
            if value.kind > index.kind or match.setdefault(index, value) != value:
                return {}
        elif arg.free <= binding.free and arg != other and (arg.free or not other.free):
            return {}
    return match


def ends(binding: Binding[Any], index: Var) -> list[Poly]:
    """The whole bounds that the guard sets on an index."""
    found = []
    for test in t.conjuncts(binding.guard):
        if isinstance(test, Sign) and index in test.free:
            for end in (t.product(index) - test.poly, t.product(index) + test.poly):
                if end.free <= binding.free and end.kind == Kind.WHOLE:
                    found.append(end)
    return found


def fringe(first: Sum, second: Sum) -> list[Point]:
    """The ends of the range of either sum that need not lie in the range of the other."""
    found: dict[Point, None] = {}
    for one, other in ((first, second), (second, first)):
        for end in ends(one, one.indices[0]):
            (own, _), (theirs, _) = t.at(one, (end,)), t.at(other, (end,))
            if own != t.FALSE and not _plainly_implies(own, theirs):
                found[end,] = None
    return list(found)


def _plainly_implies(premise: t.Formula, conclusion: t.Formula) -> bool:
    """Whether each bound of the conclusion is one of the premise, or a looser one."""
    known = [test.poly for test in t.conjuncts(premise) if isinstance(test, Sign)]
    return all(
        test in t.conjuncts(premise)
        or (isinstance(test, Sign) and any((test.poly - poly).nonnegative for poly in known))
        for test in t.conjuncts(conclusion)
    )


def combinations(rows: Forall, total: Sum) -> Iterator[Step]:
    """Ways to add up the rows in which one of their terms becomes the sum."""
    if not isinstance(rows.body, Sign):
        return
    indices = stand_ins(total.indices)
    guard, body = t.at(total, t.point_of(indices))
    factors = [atom for atom in body.parts if isinstance(atom, App)]
    for monomial, _ in rows.body.poly.terms:
        patterns = t.product(*monomial).applications
        theirs = {pattern.symbol for pattern in patterns}
        weights = [a for a in body.parts if not (isinstance(a, App) and a.symbol in theirs)]
        for pattern, factor in ((p, f) for p in patterns for f in factors if p.symbol == f.symbol):
            slots = [_slot(arg, rows) for arg in pattern.args]
            match = _match(pattern, slots, factor.args, rows)
            if len(match) < len(rows.indices):
                continue
            point = tuple(match[index] for index in rows.indices)
            kept = tuple(index for index in indices if any(index in each.free for each in point))
            summed_in_row = set(indices).difference(kept)
            weight = t.product(
                *(a for a in weights if isinstance(a, t.Atom) and not a.free & summed_in_row)
            )
            if kept and not summed_in_row:
                yield Step("added_up", (rows, kept, guard, point, weight))
            elif kept and set(t.point_of(kept)) <= set(point):
                yield Step("added_up", (rows, kept, t.at(rows, point)[0], point, weight))


def all_rows(rows: Forall) -> Step:
    """Each row once."""
    point = t.point_of(indices := stand_ins(rows.indices))
    return Step("added_up", (rows, indices, t.at(rows, point)[0], point, t.ONE))


def range_of(total: Sum) -> tuple[Poly, Poly] | None:
    """The first and the last member, if the sum counts a range of whole numbers."""
    if total.body != t.ONE or [index.kind for index in total.indices] != [Kind.WHOLE]:
        return None
    value = t.product(*total.indices)
    for low, high in permutations(ends(total, total.indices[0]), 2):
        if total.guard == t.all_of([t.at_least(value, low), t.at_least(high, value)]):
            return low, high
    return None


def places(total: Sum, like: Sum) -> tuple[int, ...] | None:
    """The order of its indices in which it has the same terms as the other sum."""
    if len(total.indices) != len(like.indices) or len(like.indices) > _MOST_PERMUTED:
        return None
    point = t.point_of(stand_ins(like.indices))
    wanted = t.put(like.body, dict(zip(like.indices, point, strict=True)))
    for order in permutations(range(len(point))):
        values = {index: point[place] for index, place in zip(total.indices, order, strict=True)}
        if all(index.kind == value.kind for index, value in values.items()):
            if t.put(total.body, values) == wanted:
                return order
    return None
