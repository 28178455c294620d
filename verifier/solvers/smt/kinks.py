"""Rays through general constraints, as formulas.

Far enough along any ray, no kink is passed any more. So it loses no ray to start from there.
"""

from collections.abc import Iterator, Sequence

from verifier.model.general import kinks
from verifier.model.nodes import Declaration, Expr
from verifier.model.values import Data
from verifier.solvers.smt.space import Side
from verifier.solvers.smt.symbolic import Env, Symbolic
from verifier.solvers.smt.terms import UNIT, Guard, Poly, Truth, all_of, any_of, difference, implies
from verifier.solvers.smt.values import amount, total


class Course:
    """The decisions of a side, and the same after one of `steps`."""

    def __init__(self, side: Side, steps: Data) -> None:
        moved = {
            name: {
                key: total([(side.tables[name][key], ()), (by, ())]) for key, by in table.items()
            }
            for name, table in steps.items()
        }
        self.here, self.there = side, Symbolic(side.model, side.script, side.tables | moved)

    def change(self, expr: Expr, env: Env, path: Guard) -> Poly:
        with self.here.collecting(), self.there.collecting():
            before, after = (
                amount(view.value(expr, env, path)) for view in (self.here, self.there)
            )
        return difference(after, before)

    def steady(self, statements: Sequence[Declaration]) -> list[Truth]:
        """That no number of steps changes the truth of a formula, or the slope of a term."""
        with self.here.collecting():  # a kink without a value is not read
            return [truth for statement in statements for truth in self._signs_kept(statement)]

    def _signs_kept(self, statement: Declaration) -> Iterator[Truth]:
        compare = self.here.script.compare
        for kink in kinks(statement, self.here.model):
            for _, env, guard in self.here.each(kink.binders, {}, ()):
                gap = Poly.of(amount(self.here.value(kink.gap, env, guard)))
                if not isinstance(gap.get(UNIT), float):
                    change = self.change(kink.gap, env, guard)
                    widens = (all_of([compare(op, gap, 0), compare(op, change, 0)]) for op in "<>")
                    yield implies(guard, any_of([compare("=", change, 0), *widens]))
