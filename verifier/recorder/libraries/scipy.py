"""`milp` and `linprog` of SciPy. They have no model object: the arguments are the model."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from .. import parts
from ..library import Library, Solve, Watcher
from ..parts import Built, Constraint, Member, Objective, Remark, Unsupported
from ..settings import apply_options


def _each(values: Any, count: int) -> list[Any]:
    np = import_module("numpy")
    spread: list[Any] = np.broadcast_to(np.array(values, float).ravel(), count).tolist()
    return spread


def _columns(c: Any, lower: Any, upper: Any, integrality: Any) -> Built:
    """The kinds 1 to 3 are integer, semi-continuous and semi-integer."""
    costs = import_module("numpy").array(c, float).ravel().tolist()
    built = Built([], [], Objective(parts.linear(enumerate(costs)), maximises=False))
    given = (lower, upper, 0 if integrality is None else integrality)
    for at, (low, high, kind) in enumerate(zip(*(_each(each, len(costs)) for each in given))):
        variable = parts.variable("", low, high, kind in (1, 3))
        variable.member = Member("x", (at,))
        built.variables.append(variable)
        if kind in (2, 3):
            built.constraints.append(parts.or_zero(at, variable))
    return built


def _rows(
    built: Built, name: str, matrix: Any, lower: Any, upper: Any, *handles: int
) -> Iterator[Constraint]:
    if not hasattr(matrix, "tocsr"):
        matrix = import_module("numpy").array(matrix, float, ndmin=2)
    rows = import_module("scipy.sparse").csr_matrix(matrix)
    count, width = rows.shape
    if width != len(built.variables):
        raise Unsupported(f"{name} has {width} columns, for {len(built.variables)} variables")
    starts, columns, values = rows.indptr.tolist(), rows.indices.tolist(), rows.data.tolist()
    for at, (low, high) in enumerate(zip(_each(lower, count), _each(upper, count))):
        part = slice(starts[at], starts[at + 1])
        form = parts.between(low, parts.linear(zip(columns[part], values[part])), high)
        yield Constraint("", form, handles, Member(name, (at,)))


def _succeeded(result: Any) -> bool:
    return bool(result.status == 0)


def _milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Any = None,
) -> Solve:
    def given() -> Built:
        optimize = import_module("scipy.optimize")
        box = optimize.Bounds(0, float("inf")) if bounds is None else bounds
        box = box if isinstance(box, optimize.Bounds) else optimize.Bounds(*box)
        built = _columns(c, box.lb, box.ub, integrality)
        blocks = _blocks(constraints, optimize.LinearConstraint)
        for at, block in enumerate(blocks):
            name = f"constraints{at}" if len(blocks) > 1 else "constraints"
            built.constraints += _rows(built, name, block.A, block.lb, block.ub, id(block))
        return apply_options(built, options or {})

    return Solve(None, given, _succeeded)


def _blocks(constraints: Any, kind: type) -> list[Any]:
    """`milp` takes one constraint or several, each as an object or as its three arguments."""
    if constraints is None or isinstance(constraints, kind):
        return [] if constraints is None else [constraints]
    if len(constraints) == 3:
        try:
            return [kind(*constraints)]
        except (TypeError, ValueError):
            pass
    return [each if isinstance(each, kind) else kind(*each) for each in constraints]


def _linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = None,
    method: str = "highs",
    callback: Any = None,
    options: Any = None,
    x0: Any = None,
    integrality: Any = None,
) -> Solve:
    def given() -> Built:
        np = import_module("numpy")
        is_default = bounds is None or not np.size(np.array(bounds, object))
        ends = np.array((0, None) if is_default else bounds, float).reshape(-1, 2)
        ends = np.where(np.isnan(ends), [-np.inf, np.inf], ends)
        is_mip = method.lower() == "highs"
        built = _columns(c, ends[:, 0], ends[:, 1], integrality if is_mip else None)
        if np.any(integrality) and not is_mip:
            text = f"linprog passes over `integrality` with the method {method}"
            built.remarks.append(Remark("ignored", text))
        if A_ub is not None:
            built.constraints += _rows(built, "A_ub", A_ub, -np.inf, b_ub)
        if A_eq is not None:
            built.constraints += _rows(built, "A_eq", A_eq, b_eq, b_eq)
        return apply_options(built, options or {})

    return Solve(None, given, _succeeded)


def _read(thing: Any) -> Built:
    raise Unsupported("SciPy has no model object")


def _watch(module: Any, watcher: Watcher) -> None:
    watcher.makes(module.LinearConstraint, "__init__", argument=0)
    watcher.solves(module, "milp", call=_milp)
    watcher.solves(module, "linprog", call=_linprog)


SCIPY = Library("SciPy", "scipy.optimize", lambda _: False, _read, {"scipy.optimize": _watch})
