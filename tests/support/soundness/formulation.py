"""A model with any decisions and rows as text, and as a matrix on given data."""

import math
import tempfile
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from tests.support.glpk import glpsol
from tests.support.soundness.algebra import Binders, Linear, Term, linear, term
from tests.support.soundness.models import Claim, Undecided
from tests.support.soundness.pieces import OPERATORS, Piece, exact

HIGHEST = 6  # the values that are enumerated of a decision without an upper bound


@dataclass(frozen=True)
class Input:
    """Without a `domain` it is an abstract set."""

    name: str
    over: Binders
    domain: Piece | None
    is_size: bool = False


@dataclass(frozen=True)
class Decision:
    """It is not negative."""

    name: str
    over: Binders
    top: Term | None
    whole: bool


@dataclass(frozen=True)
class Row:
    name: str
    over: Binders
    left: Term
    sign: str
    right: Term

    def scaled(self, factor):
        sign = self.sign if factor > 0 else {"<=": ">=", ">=": "<=", "=": "="}[self.sign]
        return Row(self.name, self.over, factor * (self.left - self.right), sign, term(0))


def row(name, over, left, sign, right):
    return Row(name, over, term(left), sign, term(right))


@dataclass(frozen=True)
class Formulation:
    """It minimises `cost`."""

    inputs: tuple[Input, ...]
    decisions: tuple[Decision, ...]
    cost: Term
    rows: tuple[Row, ...]
    claims: tuple[Claim, ...] = ()

    def text(self, language):
        return "\n".join(self._mathprog() if language == "mathprog" else self._symplex()) + "\n"

    def _mathprog(self):
        for one in self.inputs:
            said = one.domain and f"param {one.name}{one.over.mathprog} {one.domain.mathprog};"
            yield said or f"set {one.name};"
        for one in self.decisions:
            top = f", <= {one.top.mathprog}" if one.top else ""
            yield f"var {one.name}{one.over.mathprog} {'integer, ' if one.whole else ''}>= 0{top};"
        yield f"minimize cost: {self.cost.mathprog};"
        for r in self.rows:
            yield f"s.t. {r.name}{r.over.mathprog}: {r.left.mathprog} {r.sign} {r.right.mathprog};"
        for c in self.claims:
            yield f"# claim {c.name}{c.over.mathprog}: {c.formula.mathprog};"
        yield "end;"

    def _symplex(self):
        for one in self.inputs:
            said = one.domain and f"input {one.name}{one.over.symplex} in {one.domain.symplex}"
            yield said or f"input {one.name} is distinct finite set"
        for one in self.decisions:
            values = f"[0, {one.top.symplex}]" if one.top else "[0, infinity["
            yield f"decision {one.name}{one.over.symplex} in {values}{' integer' * one.whole}"
        yield f"minimize {self.cost.symplex}"
        for r in self.rows:
            body = f"{r.left.symplex} {r.sign} {r.right.symplex}"
            yield f"constraint {r.name}{r.over.symplex} is {body}"
        yield from (f"claim {c.name}{c.over.symplex} is {c.formula.symplex}" for c in self.claims)

    def admits(self, data):
        return all(
            (value := looked_up(data, (one.name, *key))) is not None
            and one.domain.value({**env, "value": value})
            for one in self.inputs
            if one.domain
            for key, env in entries(one.over, data)
        )

    def on(self, data):
        """Raises `NoValue` where a statement other than a claim has none."""
        columns = {
            (one.name, *key): (one.top and one.top.value(env), one.whole)
            for one in self.decisions
            for key, env in entries(one.over, data)
        }
        empty = {one.name: {} for one in self.decisions}
        env = {**data, **empty, **nested({c: Linear({c: 1}) for c in columns})}
        lines = tuple(
            (linear(r.left.value(inner) - r.right.value(inner)), r.sign)
            for r in self.rows
            for inner in r.over.value(env)
        )
        return Matrix({**data, **empty}, columns, linear(self.cost.value(env)), lines)


def entries(binders, env):
    return [(tuple(inner[i] for i in binders.indices), inner) for inner in binders.value(env)]


def nested(values):
    """Tables by name, from values by name and subscripts."""
    tables = {}
    for (*path, last), value in values.items():
        table = tables
        for key in path:
            table = table.setdefault(key, {})
        table[last] = value
    return tables


def looked_up(tables, path):
    for key in path:
        if (tables := tables.get(key)) is None:
            return None
    return tables


@dataclass(frozen=True)
class Matrix:
    """A column has its upper bound and whether it is whole. A line compares its form with 0."""

    data: dict
    columns: dict
    cost: Linear
    lines: tuple[tuple[Linear, str], ...]

    def env(self, point):
        return {**self.data, **nested(point)}

    def feasible(self, point):
        return all(
            (value := point[column]) is not None
            and 0 <= value <= (math.inf if top is None else top)
            and not (whole and value % 1)
            for column, (top, whole) in self.columns.items()
        ) and all(OPERATORS[sign](form.at(point), 0) for form, sign in self.lines)

    def solutions(self, draws, steps):
        """Feasible points in halves, by a search in random order that ends after so many steps."""
        columns, point = list(self.columns), {}
        values = {column: self._values(column) for column in columns}
        if not all(values.values()):
            return
        within = {c: [line for line in self.lines if line[0].weights.get(c)] for c in columns}

        def can_be_met(form, sign):
            low = high = form.constant
            for column, weight in form.weights.items():
                if column in point:
                    ends = [weight * point[column]]
                else:
                    ends = [0, weight * values[column][-1]]
                low, high = low + min(ends), high + max(ends)
            return (sign == ">=" or low <= 0) and (sign == "<=" or high >= 0)

        def extended(depth):
            nonlocal steps
            if depth == len(columns):
                yield dict(point)
                return
            column = columns[depth]
            for value in draws.sample(values[column], len(values[column])):
                point[column] = value
                if (steps := steps - 1) < 0:
                    break
                if all(can_be_met(*line) for line in within[column]):
                    yield from extended(depth + 1)
            del point[column]

        yield from filter(self.feasible, extended(0))

    def _values(self, column):
        top, whole = self.columns[column]
        step = 1 if whole else Fraction(1, 2)
        last = HIGHEST if top is None else min(top, HIGHEST)
        return [exact(step * count) for count in range(math.floor(last / step) + 1)]

    def optimum(self):
        """GLPK's, or None if it is infeasible."""
        names = {column: f"x{at}" for at, column in enumerate(self.columns)}

        def written(form):
            terms = (f"{float(w):+.17g} {names[column]}" for column, w in form.weights.items())
            return f"{' '.join(terms)} {float(form.constant):+.17g} one"

        bounds = (
            f"{names[column]} <= {math.floor(top) if whole else float(top)}"
            for column, (top, whole) in self.columns.items()
            if top is not None
        )
        general = (names[column] for column, (_, whole) in self.columns.items() if whole)
        text = [
            f"minimize\nz: {written(self.cost)}\nsubject to\none = 1",
            *(f"{written(form)} {sign} 0" for form, sign in self.lines),
            *("bounds", "one <= 1", *bounds, "general", "one", *general, "end\n"),
        ]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "m.lp").write_text("\n".join(text))
            answer = glpsol("--lp", Path(folder, "m.lp"), seconds=3)
        if answer in ("error", "unknown", "unbounded"):
            raise Undecided(f"glpsol says: {answer}")
        return None if answer == "infeasible" else answer
