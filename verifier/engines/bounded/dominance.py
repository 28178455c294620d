"""Leaving out solutions that have slack to spare, such as idle time or a flow around a cycle.

Fix the data and all decisions but some continuous ones that have lower bounds and occur only in
linear rows. The solutions that are no dearer than a given one then form a polyhedron, and at some
point of it the sum of those decisions is least. There, no set of them can be lowered by a common
small amount, since a row or the cost would object. So only such solutions need a match.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from verifier.effort.budget import Budget
from verifier.engines.bounded.prices import multiplies_only_terms, not_positive_by_prices
from verifier.model import nodes as n
from verifier.model.domains import domain_of
from verifier.model.values import Value, is_number
from verifier.solvers.smt.mentions import behind_definitions, symbols_in
from verifier.solvers.smt.solver import Solver, fixing
from verifier.solvers.smt.space import Assignment, Side
from verifier.solvers.smt.terms import (
    Guard,
    Poly,
    Truth,
    all_of,
    any_of,
    difference,
    negate,
    text_of,
)


@dataclass(frozen=True)
class _Row:
    """If the guard holds, the slack is 0 or, unless this is an `equation`, more."""

    guard: Guard
    slack: Poly
    equation: bool


class _NotLinear(Exception):
    pass


class Dominance:
    """For a side whose decisions are all variables, and whose rows have been made."""

    def __init__(self, side: Side) -> None:
        self.side, self.script = side, side.script
        self._rows: list[_Row] = []
        self.movable: dict[str, Guard] = {}  # each variable with the condition that it exists
        self._cost = Poly()
        if multiplies_only_terms(side.model):
            nonlinear = set(self.script.nonlinear)
            with side.collecting():
                self._read()
            self.script.nonlinear &= nonlinear  # only the slope of the cost is used
        self._flags = {
            name: self.script.boolean(f"|b.?lowered.{name[1:]}") for name in self.movable
        }
        self._solver: Solver | None = None

    def cut(self, proposal: Assignment, budget: Budget) -> Truth | None:
        """A formula that this solution breaks, and that some solution which is no dearer meets."""
        if not self._flags:
            return None
        if not self._solver:
            moving = {name: (flag,) for name, flag in self._flags.items()}
            self._solver = Solver(self.script, budget, [negate(self.blocked(moving))], facts=False)
        solver, stays = self._solver, {name: negate(f) for name, f in self._flags.items()}
        solver.budget = budget
        given = (name for name in self.script.sorts if not name.startswith("|b."))
        with solver.holding(fixing(self.script, given, proposal), stays.values()):
            if not solver.check():
                return None
            lowered = self._lowered(solver)
            for name in list(lowered):  # a small set makes a cut that many solutions break
                others = [stay for each, stay in stays.items() if each not in lowered]
                if name in lowered and len(lowered) > 1 and solver.check([*others, stays[name]]):
                    lowered = self._lowered(solver)
        return self.blocked(dict.fromkeys(lowered, ()))

    def _lowered(self, solver: Solver) -> list[str]:
        values = solver.assignment()
        return [name for name, flag in self._flags.items() if values.get(flag)]

    def singles(self) -> list[Truth]:
        """That no variable can be lowered on its own."""
        return [self.blocked({name: ()}) for name in self.movable]

    def blocked(self, moving: Mapping[str, Guard]) -> Truth:
        """That the variables whose guards hold cannot be lowered together, by however little."""
        compare = self.script.compare
        exists = any_of(all_of([*self.movable[name], *guard]) for name, guard in moving.items())
        no_dearer = not_positive_by_prices(self.side.space, _slope(self._cost, moving))
        reasons = [negate(exists), negate(no_dearer or False)]
        for row in self._rows:
            if not (slope := _slope(row.slack, moving)):
                continue
            if row.equation:
                reasons.append(all_of([*row.guard, compare("!=", slope, 0)]))
            else:
                tight = compare("<=", row.slack, 0)
                reasons.append(all_of([*row.guard, compare("<", slope, 0), tight]))
        return any_of(reasons)

    def _read(self) -> None:
        side, model = self.side, self.side.model
        fixed: set[str] = set()  # the names of decisions
        for statement in (*model.decisions, *model.constraints):
            try:
                self._rows += list(self._rows_of(statement))
            except _NotLinear:
                fixed |= {statement.name} if statement.kind == "decision" else set()
                fixed |= model.reach(statement)
        self._cost = Poly.of(side.cost())
        hidden = behind_definitions(self.script)
        hidden |= symbols_in("".join(map(text_of, self.script.facts)))
        hidden |= self._not_linear(self._cost, with_prices=True)
        for row in self._rows:
            hidden |= symbols_in("".join(row.guard)) | self._not_linear(row.slack)
        for decision in (d for d in model.decisions if d.name not in fixed):
            domain = domain_of(decision, model)
            if domain.side(">=") and not domain.integer:
                for key, name in side.variables[decision.name].items():
                    if name not in hidden:
                        self.movable[name] = side.keys(decision)[key][1]

    def _rows_of(self, statement: n.Declaration) -> Iterator[_Row]:
        side = self.side
        if statement.kind == "decision":
            domain = domain_of(statement, side.model)
            if domain.among or domain.integer:
                raise _NotLinear
            for key, (env, guard) in side.keys(statement).items():
                value = side.tables[statement.name][key]
                for op, bound in domain.bounds:
                    yield _row(guard, op, value, side.value(bound, env, guard))
            return
        for _, env, guard in side.each(statement.binders, {}, ()):
            match statement.formula:
                case n.Compare("<=" | ">=" | "=" as op, left, right):
                    parts = [left, right]
                case n.Between(op, left, middle, right):
                    parts = [left, middle, right]
                case _:
                    raise _NotLinear
            values = [side.value(part, env, guard) for part in parts]
            for first, second in pairwise(values):
                yield _row(guard, op, first, second)

    def _not_linear(self, poly: Poly, with_prices: bool = False) -> set[str]:
        """The symbols in a guard, in a product or within a term. A price is an input."""
        origins, found = self.script.origins, set[str]()
        for guard, terms in poly:
            found |= symbols_in("".join(guard))
            others = [t for t in terms if not (with_prices and origins.get(t, "?")[0] == "d")]
            if len(others) > 1 or any(term not in origins for term in others):
                found |= symbols_in("".join(others))
        return found


def _row(guard: Guard, op: str, left: Value, right: Value) -> _Row:
    if op not in ("<=", ">=", "=") or not all(
        isinstance(side, Poly) or is_number(side) for side in (left, right)
    ):
        raise _NotLinear
    slack = difference(right, left) if op == "<=" else difference(left, right)
    if any(isinstance(factor, float) for factor in slack.values()):
        raise _NotLinear
    return _Row(guard, slack, op == "=")


def _slope(poly: Poly, moving: Mapping[str, Guard]) -> Poly:
    """By how much it changes if the variables whose guards hold are lowered by 1."""
    slope = Poly()
    for (guard, terms), factor in poly.items():
        for name in moving.keys() & terms:
            rest = tuple(term for term in terms if term != name)
            slope.add(Poly({(guard, rest): -factor}), 1, moving[name])
    return slope
