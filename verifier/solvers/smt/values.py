"""Symbolic sets and members, and the operators on symbolic values."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import product as combinations

from verifier.kernel.words import as_number_if_spelt
from verifier.model.values import Value, as_key, subsets_of
from verifier.solvers.milp.operators import BINARY, check_count
from verifier.solvers.smt.script import Script
from verifier.solvers.smt.terms import (
    Amount,
    Guard,
    Poly,
    Prop,
    Truth,
    Whole,
    all_of,
    any_of,
    difference,
    extent,
    guard_of,
    implies,
    is_integral,
    joined,
    negate,
    render,
)

_MOST_CASES = 200


class Maybe(dict[Value, Guard]):
    """A set: each possible member, with the condition that it is one."""

    @classmethod
    def of(cls, members: Iterable[Value]) -> "Maybe":
        return cls((member, ()) for member in members)

    def holds(self, member: Value) -> Truth:
        return all_of(self[member]) if member in self else False


class Choice(dict[Value, Guard]):
    """One value: each possibility with its condition. Exactly one condition holds."""


class TooSymbolic(Exception):
    """An operator has no formula for these operands."""


def is_known(value: Value) -> bool:
    if type(value) is tuple:
        return all(map(is_known, value))
    return not isinstance(value, dict | Prop)


def total(parts: Iterable[tuple[Value, Guard]]) -> Amount:
    """The sum of the values whose guards hold."""
    result = Poly()
    for value, guard in parts:
        result.add(amount(value), 1, guard)
    return result.folded()


def amount(value: Value) -> Amount:
    if isinstance(value, Choice):
        return total(value.items())
    if type(value) is str:
        value = as_number_if_spelt(value)
    if isinstance(value, str | tuple | Maybe):
        raise TypeError("this is not a number")
    number: Amount = value
    return number


def cases(script: Script, value: Value) -> dict[Value, Guard]:
    """The concrete values that `value` can have, each with its condition."""
    if isinstance(value, Choice):
        return value
    if isinstance(value, Poly):
        low, high = extent(value)
        if value.has_terms or not is_integral(value) or high - low > _MOST_CASES:
            raise TooSymbolic
        tests = {
            n: script.short(script.compare("=", value, n)) for n in range(int(low), int(high) + 1)
        }
        return {n: guard_of(test) for n, test in tests.items() if test}
    if is_known(value):
        return {value: ()}
    return {
        tuple(part for part, _ in parts): tuple(sorted({g for _, guard in parts for g in guard}))
        for parts in combinations(*(cases(script, part).items() for part in value))
    }


def gathered(script: Script, members: Iterable[tuple[Value, Guard]]) -> Maybe:
    """The set of the values whose guards hold."""
    ways: dict[Value, list[Guard]] = {}
    for value, guard in members:
        for member, condition in cases(script, value).items():
            ways.setdefault(member, []).append(joined(guard, condition))
    return Maybe(
        (
            member,
            guards[0] if len(guards) == 1 else guard_of(script.short(any_of(map(all_of, guards)))),
        )
        for member, guards in ways.items()
    )


def union(script: Script, sets: Iterable[tuple[Maybe, Guard]]) -> Maybe:
    return gathered(
        script, ((m, joined(guard, g)) for each, guard in sets for m, g in each.items())
    )


def selected(script: Script, options: list[tuple[Value, Guard]]) -> Value:
    """The value whose guard holds. At most one does."""
    values = [value for value, _ in options]
    if any(isinstance(value, Maybe) for value in values):
        return union(script, options)
    if any(isinstance(value, bool | Prop) for value in values):
        return any_of(all_of([*guard, truth(script, value)]) for value, guard in options)
    if any(isinstance(value, str | tuple | float) for value in values) or all(
        isinstance(value, Choice) for value in values
    ):
        return Choice(gathered(script, options))
    return total(options)


def truth(script: Script, value: Value) -> Truth:
    """A number counts as true unless it is 0."""
    return value if isinstance(value, bool | Prop) else ordered(script, "!=", amount(value), 0)


def ordered(script: Script, op: str, left: Value, right: Value) -> Truth:
    if isinstance(left, Maybe) and isinstance(right, Maybe):
        same = all_of([_subset(left, right), _subset(right, left)])
        return same if op == "=" else negate(same)
    if isinstance(left, Choice):
        return any_of(all_of([*g, ordered(script, op, value, right)]) for value, g in left.items())
    if isinstance(right, Choice):
        return any_of(all_of([*g, ordered(script, op, left, value)]) for value, g in right.items())
    if is_known(left) and is_known(right):
        return bool(BINARY[op](left, right))
    if type(left) is tuple and type(right) is tuple:
        same = all_of(ordered(script, "=", a, b) for a, b in zip(left, right, strict=True))
        return same if op == "=" else negate(same)
    if isinstance(left, str) or isinstance(right, str):  # any number comes before any word
        return bool(BINARY[op](*(side if isinstance(side, str) else 0 for side in (left, right))))
    return script.compare(op, left, right)


def _subset(part: Maybe, whole: Maybe) -> Truth:
    return all_of(implies(guard, whole.holds(member)) for member, guard in part.items())


def on_sets(script: Script, op: str, left: Maybe, right: Maybe) -> Maybe:
    if op == "cross":
        check_count(len(left) * len(right))
        script.step(len(left) * len(right))
        return Maybe(
            (as_key(a) + as_key(b), joined(g, h)) for a, g in left.items() for b, h in right.items()
        )
    if op == "union":
        return gathered(script, [*left.items(), *right.items()])
    if op == "symdiff":
        halves = on_sets(script, "diff", left, right), on_sets(script, "diff", right, left)
        return on_sets(script, "union", *halves)
    tests = {m: right.holds(m) if op == "inter" else negate(right.holds(m)) for m in left}
    return Maybe((m, joined(left[m], guard_of(test))) for m, test in tests.items() if test)


def subsets(script: Script, members: Maybe, size: Value = None) -> Maybe:
    """Each subset of the possible members, with the condition that it is one of the set."""
    if not is_known(size):
        raise TooSymbolic
    listed = subsets_of(members, size)
    script.step(len(listed))
    return Maybe((part, tuple(sorted({g for m in part for g in members[m]}))) for part in listed)


def branch(script: Script, test: Truth, yes: Amount, no: Amount) -> Amount:
    """If-then-else as one term, which keeps chains of `min` and `max` small."""
    if isinstance(test, bool):
        return yes if test else no
    yes, no = Poly.of(yes), Poly.of(no)
    whole = is_integral(yes) and is_integral(no)
    text = f"(ite {test} {render(yes, whole)} {render(no, whole)})"
    name = script.define(text, "Int" if whole else "Real")
    if all(f > 0 and script.nonnegative.issuperset(m[1]) for p in (yes, no) for m, f in p.items()):
        script.nonnegative.add(name)
    return Poly.term(Whole(name) if whole else name)


def extreme(script: Script, op: str, options: list[tuple[Value, Guard]]) -> Amount:
    """`min` or `max` of the values whose guards hold, where at least one does."""
    numbers = [(Poly.of(amount(value)), guard) for value, guard in options]
    if any(isinstance(factor, float) for number, _ in numbers for factor in number.values()):
        raise TooSymbolic
    if all(is_integral(number) and not number.has_terms for number, _ in numbers):
        # Whole numbers of known extent stay free of terms, so that they can end a range.
        ends = [end for number, _ in numbers for end in extent(number)]
        low, high = int(min(ends)), int(max(ends))
        if high - low <= _MOST_CASES:
            levels = (_reaches(script, op, numbers, level) for level in range(low + 1, high + 1))
            return total([(low, ()), *((1, guard_of(level)) for level in levels if level)])
    best: Amount = numbers[0][0]
    seen = all_of(numbers[0][1])
    for number, guard in numbers[1:]:
        better = any_of([negate(seen), script.compare("<" if op == "min" else ">", number, best)])
        best = branch(script, all_of([*guard, better]), number, best)
        seen = any_of([seen, all_of(guard)])
    return best


def _reaches(script: Script, op: str, numbers: list[tuple[Poly, Guard]], level: int) -> Truth:
    tests = [(guard, script.compare(">=", number, level)) for number, guard in numbers]
    if op == "max":
        return script.short(any_of(all_of([*guard, above]) for guard, above in tests))
    return script.short(all_of(implies(guard, above) for guard, above in tests))


def minus(value: Value) -> Amount:
    return difference(0, amount(value)).folded()


def floor(value: Amount) -> Amount:
    if not isinstance(value, Poly):
        return math.floor(value)
    return value if is_integral(value) else Poly.term(Whole(f"(to_int {render(value, False)})"))


def truncated(script: Script, value: Amount) -> Amount:
    return branch(script, script.compare(">=", value, 0), floor(value), minus(floor(minus(value))))


def reciprocal(value: Amount) -> Amount:
    return (
        Poly.term(f"(/ 1.0 {render(value, False)})")
        if isinstance(value, Poly)
        else 1 / Fraction(value)
    )


def ranked(script: Script, arcs: Maybe, name: str) -> Truth:
    """That the arcs form no cycle, with new variables: it may be assumed, but not negated."""
    rank = {
        node: script.number(script.symbol("r", name, (node,)), False)
        for arc in arcs
        for node in arc
    }
    return all_of(implies(g, script.compare("<", rank[a], rank[b])) for (a, b), g in arcs.items())


def acyclic(script: Script, arcs: Maybe) -> Truth:
    left: dict[Value, Truth] = {node: True for arc in arcs for node in arc}
    for _ in range(len(left)):  # peel off the nodes that no remaining node points to
        script.step(len(arcs))
        into: dict[Value, list[Truth]] = {node: [] for node in left}
        for (tail, head), guard in arcs.items():
            into[head].append(all_of([*guard, left[tail]]))
        left = {node: script.short(any_of(ways)) for node, ways in into.items()}
    return negate(any_of(left.values()))
