"""Making a counterexample readable: the user's own numbers, or else small positive whole ones, and
few members in sets.
"""

from collections.abc import Callable, Collection, Sequence
from typing import TypeAlias

from verifier.model.findings import Inconclusive
from verifier.model.likeness import Written, written_numbers
from verifier.model.values import Key
from verifier.solvers.smt import values as ops
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Assignment, Space, read
from verifier.solvers.smt.terms import Amount, Poly, Truth, all_of, any_of, is_whole_number

# The assignment of a counterexample that also meets the wishes, found with bounded effort.
Find: TypeAlias = Callable[[Sequence[Truth]], Assignment | None]
EFFORT = 1_000_000
_RANGES = ((1, 3), (1, 9), (1, 999), (1, None), (0, 9), (0, None), (-9, 9), (None, None))


def numbers_of(space: Space, without: Collection[str] = ()) -> list[Poly]:
    """The symbolic inputs that are amounts. Those with few values count as structure."""
    return [
        value
        for declaration, _, value in space.symbolic()
        if isinstance(value, Poly) and value.has_terms and declaration.name not in without
    ]


def _likenesses(space: Space) -> dict[str, list[Truth]]:
    """For each input that the instance has numbers for: that they are as written, that they are
    some of those, and that they lie in their range. Single numbers come first.
    """
    script, written = space.script, written_numbers(space.models)
    entries: dict[str, dict[Key, Poly]] = {}
    for declaration, key, value in space.symbolic():
        if isinstance(value, Poly) and declaration.name in written:
            entries.setdefault(declaration.name, {})[key] = value

    def ways(own: Written, table: dict[Key, Poly]) -> list[Truth]:
        among = {
            k: any_of(script.compare("=", v, x) for x in own.choices) for k, v in table.items()
        }
        as_written = (
            script.compare("=", value, own.entries[key]) if key in own.entries else among[key]
            for key, value in table.items()
        )
        ends = ((">=", own.values[0]), ("<=", own.values[-1]))
        in_range = [script.compare(op, value, end) for value in table.values() for op, end in ends]
        if own.is_whole:
            in_range += [is_whole_number(value) for value in table.values() if value.has_terms]
        return list(dict.fromkeys(map(all_of, (as_written, among.values(), in_range))))

    in_order = sorted(entries, key=lambda name: () not in entries[name])
    return {name: ways(written[name], entries[name]) for name in in_order}


def positive(space: Space) -> Truth:
    """That no input which may not be negative is 0."""
    script = space.script
    unsigned = (v for v in numbers_of(space) if all(script.nonnegative.issuperset(t) for _, t in v))
    return all_of(script.compare(">", value, 0) for value in unsigned)


def partly_positive(space: Space) -> Truth:
    """That each indexed input which may not be negative has an item whose amounts are not 0."""
    script, items = space.script, dict[str, dict[Key, list[Truth]]]()
    for declaration, key, value in space.symbolic():
        if (
            key
            and isinstance(value, Poly)
            and value.has_terms
            and all(script.nonnegative.issuperset(t) for _, t in value)
        ):
            items.setdefault(declaration.name, {}).setdefault(key[:1], []).append(
                script.compare(">", value, 0)
            )
    return bool(items) and all_of(any_of(map(all_of, family.values())) for family in items.values())


def wishing(solver: Solver, assuming: Sequence[Truth] = ()) -> Find:
    """For counterexamples that one query describes."""
    return lambda wishes: (
        solver.assignment() if solver.check([*assuming, *wishes], EFFORT) else None
    )


def polished(
    space: Space,
    find: Find,
    found: Assignment,
    decisions: Sequence[Poly] = (),
    smallest: bool = True,
) -> Assignment:
    """The best assignment that `find` gives for the wishes, one after the other."""
    script, numbers = space.script, numbers_of(space)
    kept: list[Truth] = []

    def granted(wish: Truth) -> bool:
        nonlocal found
        try:
            better = find([*kept, wish]) if wish is not False else None
        except Inconclusive:
            return False
        if better is not None:
            found = better
            kept.append(wish)
        return better is not None

    def within(value: Poly, low: int | None, high: int | None) -> Truth:
        if low is not None and high is not None and high < 10:
            return any_of(script.compare("=", value, number) for number in range(low, high + 1))
        above = low is None or script.compare(">=", value, low)
        return all_of(
            [is_whole_number(value), above, high is None or script.compare("<=", value, high)]
        )

    def lessen(total: Amount, least: int) -> None:
        while isinstance(total, Poly) and (now := read(total, found)) > least:
            middle = (now + least) // 2 if now - least > 3 else least
            if not granted(script.compare("<=", total, middle)):
                least = middle + 1
        kept.append(script.compare("<=", total, read(total, found)))

    likenesses = _likenesses(space)
    if likenesses and granted(all_of(ways[0] for ways in likenesses.values())):
        numbers = numbers_of(space, without=likenesses)
    elif likenesses:
        alike = [name for name, ways in likenesses.items() if any(map(granted, ways))]
        numbers = numbers_of(space, without=alike)
    span = next(
        (r for r in _RANGES if numbers and granted(all_of(within(v, *r) for v in numbers))), None
    )
    if not smallest:
        return found
    sets = [value for _, _, value in space.symbolic() if isinstance(value, ops.Maybe)]
    lessen(ops.total((1, guard) for members in sets for guard in members.values()), 0)
    if span and span[0] is not None and span[0] >= 0:
        if not span[0]:
            for value in numbers:
                granted(script.compare(">=", value, 1))
        lessen(ops.total((value, ()) for value in numbers), span[0] * len(numbers))
    if decisions and granted(all_of(within(value, 0, 9) for value in decisions)):
        lessen(ops.total((value, ()) for value in decisions), 0)
    elif decisions:
        granted(all_of(map(is_whole_number, decisions)))
    return found
