"""Well-known ways to argue, each a few moves in a row, and the orders for an induction."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, product

from verifier.engines.all_sizes import matching, moves
from verifier.engines.all_sizes.branch import GOAL, Branch
from verifier.engines.all_sizes.moves import MOST_SUMS, Move
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.terms import App, Forall, Formula, Poly, Sum
from verifier.kernel.certificates.theory import RANK

_MOST_MEASURES = 4
_JOINED = (3, 4)  # sums of the same terms that are compared at once


def measures(goal: Forall, premises: Sequence[Formula]) -> list[Poly]:
    """Along an acyclic graph, or along an index in which some row links neighbours."""
    found: list[Poly] = []
    for rows in (each for each in premises if isinstance(each, Forall)):
        for first, second in combinations(rows.body.applications, 2):
            if first.symbol != second.symbol:
                continue
            if first.symbol.name.startswith(RANK):
                nodes = [index for index in goal.indices if _may_be_node(index, goal, rows)]
                ranks = [t.product(App(first.symbol, t.point_of([node]))) for node in nodes]
                found += [*(-rank for rank in ranks), *ranks]
            elif any((a - b).constant for a, b in zip(first.args, second.args, strict=False)):
                whole = t.point_of(index for index in goal.indices if index.kind == t.Kind.WHOLE)
                found += [*whole, *(-index for index in whole)]
    return list(dict.fromkeys(found))[:_MOST_MEASURES]


def _may_be_node(index: t.Var, goal: Forall, arcs: Forall) -> bool:
    """Whether its range has a name in common with that of the arcs."""
    tests = (test for test in t.conjuncts(goal.guard) if index in test.free)
    names = {app.symbol for test in tests for app in test.applications}
    return any(app.symbol in names for app in arcs.guard.applications)


def plans(root: Branch, starts: Sequence[App]) -> Iterator[list[Move]]:
    sums = list(root.sums)[:MOST_SUMS]
    goals = [total for total in sums if root.sums[total] == GOAL]
    for (rows, _), start in product(moves.families(root), starts):
        entry = App(start.symbol, t.point_of(rows.indices))
        if [app for app in rows.body.applications if app.symbol.is_decision] == [entry]:
            yield [partial(_take_least, rows, t.product(entry)), _open_at_focus]
            break
    yield [_count_twice, _join_alike]
    for total in goals:
        yield [partial(moves.add_up, [total], rounds=1), _join_alike]
    if sums:
        yield [partial(_compare_related, sums), partial(_compare_with_counts, sums)]
        yield [partial(moves.open_up, sums)] * 2


def _count_twice(branch: Branch) -> None:
    """Each family of rows is added up in full."""
    before = set(branch.sums)
    for rows, source in moves.families(branch):
        branch.budget.check()
        if any(app.symbol.is_decision for app in rows.body.applications):
            branch.derive(matching.all_rows(rows), source)
    moves.compare_alike(before, branch)


def _join_alike(branch: Branch) -> None:
    """As over a cut, where the arcs within one side cancel. The signs are tried in turn."""
    left = list(branch.sums)
    while left:
        first, *others = left
        alike = {total: order for total in others if (order := matching.places(total, first))}
        left = [total for total in others if total not in alike]
        if len(alike) + 1 not in _JOINED or first.body == t.ONE:
            continue
        for signs in product((-t.ONE, t.ONE), repeat=len(alike)):
            if -t.ONE in signs:
                rest = zip(signs, alike, alike.values(), strict=True)
                sums = ((t.ONE, first, moves.in_order(first)), *rest)
                branch.use(branch.sums[first], "termwise", sums, (), branch.witness(first.indices))


def _compare_related(sums: Sequence[Sum], branch: Branch) -> None:
    """Those whose terms have a name in common."""
    related = [
        (first, second)
        for first, second in combinations(sums, 2)
        if [index.kind for index in first.indices] == [index.kind for index in second.indices]
        if {a.symbol for a in first.body.applications}
        & {a.symbol for a in second.body.applications}
    ]
    for first, second in related[:MOST_SUMS]:
        moves.compare(first, second, branch)


def _compare_with_counts(sums: Sequence[Sum], branch: Branch) -> None:
    """A sum of binaries with the number of its terms, apart from the terms that are known."""
    for total in sums:
        if isinstance(entry := total.body.atom, App) and entry.symbol.binary:
            if isinstance(count := t.total(total.indices, total.guard, t.ONE).atom, Sum):
                order, points = moves.in_order(total), tuple(branch.points(total))
                pair = (t.ONE, total, order), (-t.ONE, count, order)
                branch.use(GOAL, "termwise", pair, points, branch.witness(total.indices))


def _take_least(rows: Forall, measure: Poly, branch: Branch) -> None:
    """The extremal principle: take the least of the entries that the goal does not name."""
    point = t.point_of(rows.indices)
    named = [(each,) for each in t.point_of(branch.constants)] if len(point) == 1 else []
    others = t.all_of([rows.guard, *(t.negated(t.same(point, each)) for each in named)])
    none = Forall(rows.indices, others, t.FALSE)
    branch.use(GOAL, "induction", none, measure, branch.witness(rows.indices))
    branch.focus = branch.constants[-1]


def _open_at_focus(branch: Branch) -> None:
    moves.open_up(
        [total for total in branch.sums if branch.focus in total.free][:MOST_SUMS], branch
    )
