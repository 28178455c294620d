"""The uses of rules that bring new sums or constants, and so are tried one at a time."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import TypeAlias

from verifier.engines.all_sizes import matching
from verifier.engines.all_sizes.branch import GOAL, Branch
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.terms import App, Forall, Point, Sum

Move: TypeAlias = Callable[[Branch], None]
MOST_SUMS = 8  # in one move


def moves(branch: Branch, starts: Sequence[App]) -> Iterator[Move]:
    """Each concerns a sum that the last move brought, or at the start any sum."""
    groups: dict[str, list[Sum]] = {}
    for total, source in branch.sums.items():
        if total not in branch.old_sums:
            groups.setdefault(source, []).append(total)
    goals = groups.get(GOAL, [])[:MOST_SUMS]
    if goals:
        yield partial(_add_and_compare, goals)
    for source, sums in groups.items():
        pairs = [(a, b) for a in goals for b in sums if are_comparable(a, b)]
        if source == GOAL:
            pairs = [(a, b) for a, b in combinations(goals, 2) if are_comparable(a, b)]
        if pairs:
            yield partial(_compare_all, pairs[:MOST_SUMS])
    for total in goals:
        for start in starts:
            if len(start.args) == len(total.indices) and total.body.applications:
                yield partial(_pack, total, start)
    for sums in sorted(groups.values(), key=lambda sums: all(s.body.nonnegative for s in sums)):
        yield partial(open_up, sums[:MOST_SUMS])


def in_order(total: Sum) -> tuple[int, ...]:
    return tuple(range(len(total.indices)))


def compare(first: Sum, second: Sum, branch: Branch, points: Sequence[Point] = ()) -> None:
    """Sums of the same terms may differ at the ends of their ranges."""
    if first.body == second.body and len(first.indices) == 1:
        points = [*points, *matching.fringe(first, second)]
    places = matching.places(second, first) or in_order(second)
    sums = (t.ONE, first, in_order(first)), (-t.ONE, second, places)
    branch.use(branch.sums[second], "termwise", sums, tuple(points), branch.witness(first.indices))


def _compare_all(pairs: Sequence[tuple[Sum, Sum]], branch: Branch) -> None:
    branch.has_compared = True
    for first, second in pairs:
        compare(first, second, branch)


def open_up(sums: Sequence[Sum], branch: Branch) -> None:
    for total in sums:
        alone, points = ((t.ONE, total, in_order(total)),), tuple(branch.points(total))
        branch.use(branch.sums[total], "termwise", alone, points, branch.witness(total.indices))


def _pack(total: Sum, start: App, branch: Branch) -> None:
    first, last = branch.witness(total.indices), branch.witness(total.indices)
    branch.use(GOAL, "packing", total, start, first, last)


def families(branch: Branch) -> list[tuple[Forall, str]]:
    return [(rows, source) for rows, source in branch.universals.items() if rows in branch.facts]


def add_up(targets: Sequence[Sum], branch: Branch, rounds: int = 2) -> None:
    """Rows that hold the terms of these sums, and then those of the sums that this brings."""
    premises = families(branch)
    for _ in range(rounds):
        known = set(branch.sums)
        for total in targets[:MOST_SUMS]:
            for rows, source in premises:
                branch.budget.check()
                for step in matching.combinations(rows, total):
                    branch.derive(step, source)
        targets = [total for total in branch.sums if total not in known]


def _add_and_compare(targets: Sequence[Sum], branch: Branch) -> None:
    before = set(branch.sums)
    add_up(targets, branch)
    compare_alike(before, branch)


def compare_alike(before: set[Sum], branch: Branch) -> None:
    """Each sum that was not there `before` with those that have the same terms."""
    alike = [
        (first, second)
        for position, second in enumerate(branch.sums)  # those of the first round come first
        for first in list(branch.sums)[:position]
        if second not in before and first.body == second.body and are_comparable(first, second)
    ]
    for first, second in alike[:MOST_SUMS]:
        compare(first, second, branch)


def are_comparable(first: Sum, second: Sum) -> bool:
    """Whether they have indices of the same kinds, and their ranges a name in common."""
    if first == second or [i.kind for i in first.indices] != [i.kind for i in second.indices]:
        return False
    ours, theirs = ({app.symbol for app in each.guard.applications} for each in (first, second))
    return bool(ours & theirs) or not ours or not theirs
