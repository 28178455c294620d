"""An exact simplex method that says why bounds cannot hold together (Dutertre and de Moura).

A value is `(a, b)` for a + b * epsilon, so that a strict bound is a bound like any other.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from verifier.effort import meter
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.terms import Poly, Rational

Value: TypeAlias = tuple[Rational, Rational]
NOTHING: Value = (0, 0)


@dataclass(frozen=True)
class Bound:
    """It comes from the `literal`, whose inequality is `scale` times (variable - value) >= 0."""

    variable: int
    value: Value
    is_lower: bool
    scale: Rational
    literal: int


Conflict: TypeAlias = list[tuple[Bound, Rational]]  # each with its factor in a Farkas certificate


def _plus(value: Value, factor: Rational, other: Value) -> Value:
    return value[0] + factor * other[0], value[1] + factor * other[1] if other[1] else value[1]


def ratio(a: Rational, b: Rational) -> Rational:
    return a * b if b in (1, -1) else Fraction(a) / b


class Simplex:
    """Each variable stands for one of the `forms`: a product, or a sum of products."""

    def __init__(self) -> None:
        self.forms: list[Poly] = []
        self.values: list[Value] = []
        self.rows: dict[int, dict[int, Rational]] = {}  # each basic variable in the others
        self._numbers: dict[Poly, int] = {}

    def variable(self, form: Poly) -> int:
        if form in self._numbers:
            return self._numbers[form]
        row: dict[int, Rational] = {}
        for monomial, factor in form.terms if len(form.terms) > 1 else ():
            own = self.variable(t.product(*monomial))
            _add(row, factor, self.rows.get(own, {own: 1}))
        number = self._numbers[form] = len(self.forms)
        self.values.append(self.value(form) if row else NOTHING)
        self.forms.append(form)
        if row:
            self.rows[number] = row
        return number

    def value(self, poly: Poly) -> Value:
        total = NOTHING
        for monomial, factor in poly.terms:
            own = self.values[self.variable(t.product(*monomial))] if monomial else (1, 0)
            total = _plus(total, factor, own)
        return total

    def conflict(self, bounds: Iterable[Bound]) -> Conflict | None:
        """None if the bounds can hold. The `values` then meet them."""
        lower: dict[int, Bound] = {}
        upper: dict[int, Bound] = {}
        for bound in bounds:
            old = (side := lower if bound.is_lower else upper).get(bound.variable)
            if not old or (bound.value > old.value if bound.is_lower else bound.value < old.value):
                side[bound.variable] = bound
        for variable, low in lower.items():
            if (high := upper.get(variable)) and high.value < low.value:
                return [(low, 1), (high, -1)]

        def broken(variable: int) -> Bound | None:
            if (low := lower.get(variable)) and self.values[variable] < low.value:
                return low
            high = upper.get(variable)
            return high if high and self.values[variable] > high.value else None

        for variable in {**lower, **upper}:
            if variable not in self.rows and (missed := broken(variable)):
                self._move(variable, _plus(missed.value, -1, self.values[variable]))
        while missed := next(filter(None, map(broken, sorted(self.rows))), None):  # Bland's rule
            sign, row = 1 if missed.is_lower else -1, self.rows[missed.variable]
            reasons: Conflict = [(missed, sign)]
            for variable in sorted(row):
                limit = (upper if sign * row[variable] > 0 else lower).get(variable)
                if not limit or limit.value != self.values[variable]:
                    gap = _plus(missed.value, -1, self.values[missed.variable])
                    self._move(variable, _plus(NOTHING, ratio(1, row[variable]), gap))
                    self._pivot(missed.variable, variable)
                    break
                reasons.append((limit, -sign * row[variable]))
            else:
                return reasons
        return None

    def _move(self, variable: int, step: Value) -> None:
        self.values[variable] = _plus(self.values[variable], 1, step)
        for basic, row in self.rows.items():
            if variable in row:
                self.values[basic] = _plus(self.values[basic], row[variable], step)

    def _pivot(self, leaving: int, entering: int) -> None:
        old = self.rows.pop(leaving)
        inverse = ratio(1, old.pop(entering))
        new = {leaving: inverse} | {other: -factor * inverse for other, factor in old.items()}
        for row in self.rows.values():
            if entering in row:
                _add(row, row.pop(entering), new)
                meter.charge(meter.PROVER_TERM)
        self.rows[entering] = new


def _add(row: dict[int, Rational], factor: Rational, other: dict[int, Rational]) -> None:
    for variable, own in other.items():
        if total := row.get(variable, 0) + factor * own:
            row[variable] = total
        else:
            del row[variable]
