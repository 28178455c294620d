"""Following a ray through general constraints, which are linear only between their kinks."""

from collections.abc import Sequence
from contextlib import suppress

from verifier.kernel.evaluate import Env, Evaluator, Undefined
from verifier.model.general import kinks
from verifier.model.model import Model
from verifier.model.nodes import Binder, Declaration, Expr
from verifier.model.values import Data

_DISTANCES = (0, 10**30)


def past_all_kinks(
    model: Model, statements: Sequence[Declaration], data: Data, point: Data, ray: Data
) -> Data | None:
    """A point on the ray from which on no formula changes its truth, and no term its slope."""
    found = [kink for statement in statements for kink in kinks(statement, model)]
    for distance in _DISTANCES:
        start, further = _along(point, ray, distance), _along(point, ray, distance + 1)
        here, there = Evaluator(model, data, start), Evaluator(model, data, further)
        if all(_keeps_sign(here, there, kink.binders, kink.gap, {}) for kink in found):
            return start
    return None


def _along(point: Data, ray: Data, distance: int) -> Data:
    return {
        name: {
            key: value + distance * ray.get(name, {}).get(key, 0) for key, value in table.items()
        }
        for name, table in point.items()
    }


def _keeps_sign(
    here: Evaluator, there: Evaluator, binders: tuple[Binder, ...], gap: Expr, env: Env
) -> bool:
    """A gap that has no value is one that a feasible solution never reads."""
    with suppress(Undefined):
        if binders:
            inners = (inner for _, inner in here.each(binders[:1], env))
            return all(_keeps_sign(here, there, binders[1:], gap, inner) for inner in inners)
        before, after = here.value(gap, env), there.value(gap, env)
        return bool(before == after or before * (after - before) > 0)
    return True
