"""cvxpy, where a problem is linear or piecewise linear.

The expressions are evaluated as they are written, on arrays of linear forms. What cvxpy hands to a
solver has other variables, and lacks the names, the sense and the constant of the objective.
"""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any

from .. import parts
from ..library import Library, Solve, Watcher
from ..parts import Built, Constraint, Member, Objective, Outside, Tree, Unsupported
from ..settings import apply_options

_SENSES = {"Inequality": "<", "NonPos": "<", "NonNeg": ">", "Equality": "=", "Zero": "="}
_ATTRIBUTES = {"nonneg", "nonpos", "pos", "neg", "boolean", "integer", "bounds"}
# Atoms that only move or repeat entries.
_MOVING = {
    "Promote",
    "broadcast_to",
    "index",
    "special_index",
    "reshape",
    "transpose",
    "Hstack",
    "Vstack",
}


class _Form:
    """A constant and a weighted sum. A key is the position of a variable, or `~at` of a kink."""

    def __init__(self, terms: dict[int, float], constant: float = 0) -> None:
        self.terms, self.constant = terms, constant

    def __mul__(self, factor: Any) -> _Form:
        return _combined([(factor, self)])

    def __truediv__(self, divisor: Any) -> _Form:
        return _Form({at: c / divisor for at, c in self.terms.items()}, self.constant / divisor)

    __rmul__ = __mul__


def _combined(pairs: Any) -> _Form:
    total = _Form({})
    for factor, item in pairs:
        if isinstance(factor, _Form):
            raise Unsupported("a product of variables is not supported")
        total.constant += factor * (item.constant if isinstance(item, _Form) else item)
        for at, value in item.terms.items() if isinstance(item, _Form) else ():
            total.terms[at] = total.terms.get(at, 0) + factor * value
    return total


class _Reader:
    def __init__(self, problem: Any) -> None:
        self.np = import_module("numpy")
        self.kinks: list[Tree] = []  # each `min`, `max` and `abs`
        self.arrays: dict[int, tuple[Any, Any]] = {}  # by id, with the expression kept alive
        self.built = Built([], [], Objective(parts.linear(), False), self.term)
        for variable in problem.variables():
            self.add_variable(variable)

    def add_variable(self, variable: Any) -> None:
        np, shape, kinds, name = self.np, variable.shape, variable.attributes, variable.name()
        for kind in kinds.keys() - _ATTRIBUTES:
            if kinds[kind] is not False and kinds[kind] is not None:
                raise Unsupported(f"the {kind} variable {name} is not supported", id(variable))
        ends = [getattr(end, "value", end) for end in variable.bounds or (None, None)]
        lower, upper = (np.broadcast_to(np.array(end, float), shape) for end in ends)
        binary, integer = self.marked(variable, "boolean"), self.marked(variable, "integer")
        name = "" if name == f"var{variable.id}" else name
        forms = np.empty(shape, object)
        for key in np.ndindex(*shape):
            lows = [lower[key], *[0] * bool(kinds["nonneg"] or kinds["pos"] or binary[key])]
            highs = [upper[key], *[0] * bool(kinds["nonpos"] or kinds["neg"]), *[1] * binary[key]]
            low = max((end for end in lows if end == end), default=None)  # None became NaN
            high = min((end for end in highs if end == end), default=None)
            column = parts.variable("", low, high, binary[key] or integer[key], id(variable))
            column.member = Member(name, key)
            forms[key] = _Form({len(self.built.variables): 1})
            self.built.variables.append(column)
        self.arrays[id(variable)] = variable, forms

    def marked(self, variable: Any, kind: str) -> Any:
        given = variable.attributes[kind]
        marks = self.np.full(variable.shape, int(given is True))
        if not isinstance(given, bool):
            if tuple(map(int, import_module("cvxpy").__version__.split(".")[:2])) < (1, 6):
                raise Unsupported(f"a variable that is partly {kind} needs cvxpy 1.6", id(variable))
            marks[tuple(map(self.np.array, given))] = 1
        return marks

    def array(self, expr: Any) -> Any:
        """Of forms, or of floats for a constant."""
        if id(expr) not in self.arrays:
            entries = self.np.asarray(self.evaluated(expr))
            self.arrays[id(expr)] = expr, entries.reshape(expr.shape)
        return self.arrays[id(expr)][1]

    def constant(self, expr: Any) -> Any:
        if expr.value is None or expr.is_complex():
            raise Unsupported(f"the parameter in {str(expr)[:60]} has no real value")
        return expr.value

    def evaluated(self, expr: Any) -> Any:
        np, kind = self.np, type(expr).__name__
        if not expr.variables():
            value = self.constant(expr)
            return np.array(value.toarray() if hasattr(value, "toarray") else value, float)
        if kind == "Variable":
            raise Outside(f"{expr.name()} is no variable of the problem")
        varying = [bool(each.variables()) for each in expr.args]
        if kind in ("MulExpression", "multiply", "kron", "conv", "convolve") and all(varying):
            raise Unsupported("a product of variables is not supported")
        if kind == "DivExpression" and varying[1]:
            raise Unsupported("a division by a variable is not supported")
        if kind == "MulExpression" and max(each.ndim for each in expr.args) <= 2:
            return self.product(*expr.args)
        arrays = list(map(self.array, expr.args))
        if kind == "AddExpression":
            return self.across(np.stack(np.broadcast_arrays(*arrays)), 0, _sum)
        if kind == "Sum":
            return self.across(arrays[0], expr.axis, _sum)
        if kind == "NegExpression":
            return arrays[0] * -1
        if kind in ("multiply", "DivExpression"):
            return arrays[0] * arrays[1] if kind == "multiply" else arrays[0] / arrays[1]
        if kind in _MOVING:
            return self.moved(expr, arrays)
        return self.probed(expr, arrays) if expr.is_atom_affine() else self.kinked(expr, arrays)

    def moved(self, atom: Any, arrays: list[Any]) -> Any:
        """The atom moves the entries as it moves their running numbers."""
        np, numbers, count = self.np, [], 0
        for each in arrays:
            numbers.append(np.arange(count, count + each.size, dtype=float).reshape(each.shape))
            count += each.size
        entries = (
            np.concatenate([each.ravel() for each in arrays]) if arrays[1:] else arrays[0].ravel()
        )
        return entries[np.asarray(atom.numeric(numbers)).astype(int)]

    def product(self, left: Any, right: Any) -> Any:
        """A matrix of data may be sparse, and too large to be made dense."""
        is_turned = bool(left.variables())
        data = self.constant(right if is_turned else left)
        forms = self.array(left).T if is_turned else self.array(right)
        data = data if hasattr(data, "tocsr") else self.np.asarray(data, float)
        data = data.T if is_turned else data
        rows = import_module("scipy.sparse").csr_matrix(data.reshape(-1, data.shape[-1]))
        columns = forms.reshape(forms.shape[0], -1)
        result = self.np.empty((rows.shape[0], columns.shape[1]), object)
        for row, column in self.np.ndindex(*result.shape):
            part = slice(rows.indptr[row], rows.indptr[row + 1])
            items = columns[rows.indices[part], column]
            result[row, column] = _combined(zip(rows.data[part].tolist(), items))
        return result.T if is_turned else result

    def probed(self, atom: Any, arrays: list[Any]) -> Any:
        """Any other affine atom shows its coefficients on unit vectors."""
        np = self.np

        def result(points: list[Any]) -> Any:
            value = atom.numeric(points)
            return np.array(value.toarray() if hasattr(value, "toarray") else value, float).ravel()

        points = [np.zeros(each.shape) if each.dtype == object else each for each in arrays]
        origin = result(points)
        pairs = [[(1, value)] for value in origin.tolist()]
        for point, forms in zip(points, arrays):
            for key in np.ndindex(*forms.shape) if forms.dtype == object else ():
                point[key] = 1
                column, point[key] = result(points) - origin, 0
                for at in np.flatnonzero(column):
                    pairs[at].append((float(column[at]), forms[key]))
        return np.array(list(map(_combined, pairs)), object)

    def kinked(self, atom: Any, arrays: list[Any]) -> Any:
        kind, np = type(atom).__name__, self.np

        def kink(name: str, items: Any) -> _Form:
            self.kinks.append([name, *map(self.tree, items)])
            return _Form({~(len(self.kinks) - 1): 1})

        def sizes(items: Any) -> list[_Form]:
            return [kink("abs", [item]) for item in items]

        if kind in ("abs", "maximum", "minimum"):
            stacked = np.stack(np.broadcast_arrays(*arrays))
            return self.across(stacked, 0, lambda items: kink(kind[:3], items))
        folds: dict[str, Callable[[Any], _Form]] = {
            "max": lambda items: kink("max", items),
            "min": lambda items: kink("min", items),
            "norm1": lambda items: _sum(sizes(items)),
            "norm_inf": lambda items: kink("max", sizes(items)),
        }
        if kind not in folds:
            raise Unsupported(f"the cvxpy atom {kind} is not supported")
        return self.across(arrays[0], atom.axis, folds[kind])

    def across(self, array: Any, axis: Any, fold: Callable[[Any], _Form]) -> Any:
        """Flat, with one form for each line along the axes."""
        np = self.np
        axes = list(range(array.ndim)) if axis is None else np.atleast_1d(axis).tolist()
        length = int(np.prod([array.shape[each] for each in axes]))
        lines = np.moveaxis(array, axes, range(-len(axes), 0)).reshape(-1, length)
        return np.array([fold(line) for line in lines], object)

    def tree(self, item: Any) -> Tree:
        form = _combined([(1, item)])
        linear = parts.linear(((at, c) for at, c in form.terms.items() if at >= 0), form.constant)
        kinks = [parts.scaled(c, self.kinks[~at]) for at, c in form.terms.items() if at < 0]
        return ["+", linear, *kinks] if kinks else linear

    def term(self, expr: Any) -> Tree | None:
        is_single = isinstance(expr, import_module("cvxpy").Expression) and expr.size == 1
        return self.tree(self.array(expr).item()) if is_single else None

    def add_rows(self, constraint: Any) -> None:
        if (kind := type(constraint).__name__) not in _SENSES:
            raise Unsupported(f"a cvxpy constraint of the kind {kind} is not supported")
        sense, array = _SENSES[kind], self.array(constraint.expr)
        name = getattr(constraint, "label", None) or ""
        for key in self.np.ndindex(*array.shape):
            if (term := self.tree(array[key]))[0] != "linear":
                form = [sense if sense == "=" else f"{sense}=", term, parts.linear()]
            else:
                form = parts.row([*term[:3], 0], sense, -term[3])
            self.built.constraints.append(
                Constraint("", form, (id(constraint),), Member(name, key))
            )


def _sum(items: Any) -> _Form:
    return _combined((1, item) for item in items)


def _is_model(thing: Any) -> bool:
    return isinstance(thing, import_module("cvxpy").Problem)


def _read(problem: Any) -> Built:
    reader, goal = _Reader(problem), problem.objective
    for part in (*problem.constraints, goal):
        try:
            if part is goal:
                cost = reader.tree(reader.array(goal.args[0]).item())
                reader.built.objective = Objective(cost, goal.NAME == "maximize", (id(goal),))
            else:
                reader.add_rows(part)
        except Unsupported as error:
            raise Unsupported(str(error), id(part)) from None
    return reader.built


def _solve(problem: Any, *_: Any, **options: Any) -> Solve:
    def given() -> Built:
        if options.get("gp"):
            raise Unsupported("geometric programs (gp=True) are not supported")
        inner = [each for each in options.values() if isinstance(each, dict)]
        return apply_options(
            _read(problem), {k: v for o in (options, *inner) for k, v in o.items()}
        )

    return Solve(problem, given, lambda _: bool(problem.status == "optimal"))


def _watch(module: Any, watcher: Watcher) -> None:
    for kind in (
        module.Variable,
        module.constraints.constraint.Constraint,
        module.Minimize.__base__,
    ):
        watcher.makes(kind, "__init__", argument=0)
    watcher.solves(module.Problem, "solve", call=_solve)


CVXPY = Library("cvxpy", "cvxpy", _is_model, _read, {"cvxpy": _watch})
