"""CP-SAT of OR-Tools, `cp_model`. It is read from the message that its solver gets."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from importlib import import_module
from itertools import combinations
from typing import Any

from .. import parts
from ..library import Library, Solve, Watcher, numbered, objective_of
from ..parts import Built, Constraint, Objective, Outside, Tree, Unsupported

_ENDLESS = 2**62  # the ends of a domain are 64-bit integers
_REFUSED = {
    "int_prod": "add_multiplication_equality",
    "int_div": "add_division_equality",
    "int_mod": "add_modulo_equality",
    "circuit": "add_circuit",
    "routes": "add_multiple_circuit",
    "automaton": "add_automaton",
    "inverse": "add_inverse",
    "reservoir": "add_reservoir_constraint",
}


def _is_model(thing: Any) -> bool:
    return isinstance(thing, import_module("ortools.sat.python.cp_model").CpModel)


def _has(message: Any, field: str) -> bool:
    """Before release 9.15 the messages are those of protobuf."""
    if hasattr(message, "HasField"):
        return bool(message.HasField(field))
    return bool(getattr(message, f"has_{field}")())


def _sum(*pairs: tuple[float, Tree], constant: float = 0) -> Tree:
    entries = [(at, factor * c) for factor, term in pairs for at, c in zip(term[1], term[2])]
    return parts.linear(entries, constant + sum(factor * term[3] for factor, term in pairs))


def _expr(message: Any) -> Tree:
    return parts.linear(zip(message.vars, message.coeffs), getattr(message, "offset", 0))


def _at_most(left: Tree, right: Tree, gap: int = 0) -> Tree:
    return parts.row(_sum((1, left), (-1, right)), "<", -gap)


def _equal(left: Tree, right: Tree) -> Tree:
    return parts.row(_sum((1, left), (-1, right)), "=", 0)


def _holds(literal: int) -> Tree:
    """The negation of the variable `at` is `~at`."""
    return parts.equals(literal, 1) if literal >= 0 else parts.equals(~literal, 0)


def _count(literals: Iterable[int]) -> Tree:
    listed = list(literals)
    entries = [(each, 1) if each >= 0 else (~each, -1) for each in listed]
    return parts.linear(entries, sum(each < 0 for each in listed))


def _within(term: Tree, domain: Iterable[int]) -> Tree:
    ends = [None if abs(end) >= _ENDLESS else end for end in domain]
    rows = [parts.between(low, term, high) for low, high in zip(ends[::2], ends[1::2])]
    return rows[0] if len(rows) == 1 else ["or", *rows]


def _enforced(literals: Sequence[int], form: Tree) -> Tree:
    return ["implies", ["and", *map(_holds, literals)], form] if literals else form


def _xor(message: Any) -> Tree:
    count = _count(message.literals)
    return ["or", *(parts.row(count, "=", odd) for odd in range(1, len(count[1]) + 1, 2))]


def _largest(message: Any) -> Tree:
    target, items = _expr(message.target), list(map(_expr, message.exprs))
    reached = ["or", *(_at_most(target, item) for item in items)]
    return ["and", *(_at_most(item, target) for item in items), reached]


def _different(message: Any) -> Tree:
    pairs = combinations(map(_expr, message.exprs), 2)
    return ["and", *(["or", _at_most(a, b, 1), _at_most(b, a, 1)] for a, b in pairs)]


def _interval(message: Any) -> Tree:
    start, size, end = _expr(message.start), _expr(message.size), _expr(message.end)
    rows = [_equal(_sum((1, start), (1, size)), end), _at_most(parts.linear(), size)]
    return ["and", *filter(_restricts, rows)]


def _restricts(row: Tree) -> bool:
    _, lower, (_, positions, factors, constant), upper = row
    totals: dict[int, float] = {}
    for at, factor in zip(positions, factors):
        totals[at] = totals.get(at, 0) + factor
    return any(totals.values()) or not lower <= constant <= upper


def _element(message: Any) -> Tree:
    if len(getattr(message, "exprs", ())):
        index, target = _expr(message.linear_index), _expr(message.linear_target)
        items = list(map(_expr, message.exprs))
    else:
        index, target = parts.single(message.index), parts.single(message.target)
        items = list(map(parts.single, message.vars))
    cases = (["and", parts.row(index, "=", at), _equal(target, x)] for at, x in enumerate(items))
    return ["or", *cases]


def _table(message: Any) -> Tree:
    items = [*map(_expr, getattr(message, "exprs", ())), *map(parts.single, message.vars)]
    values = list(message.values)
    tuples = [list(zip(items, values[at:])) for at in range(0, len(values), len(items))]
    if not message.negated:
        return ["or", *(["and", *(parts.row(x, "=", v) for x, v in each)] for each in tuples)]
    signs = (("<", -1), (">", 1))
    others = ([parts.row(x, s, v + step) for x, v in each for s, step in signs] for each in tuples)
    return ["and", *(["or", *rows] for rows in others)]


class _Intervals:
    """An interval is known by the position of its constraint, whose literals say if it is there."""

    def __init__(self, proto: Any) -> None:
        self.constraints = proto.constraints

    def there(self, at: int) -> list[int]:
        return list(self.constraints[at].enforcement_literal)

    def ends(self, at: int) -> tuple[Tree, Tree]:
        interval = self.constraints[at].interval
        return _expr(interval.start), _expr(interval.end)

    def apart(self, *axes: Iterable[int]) -> Tree:
        forms = []
        for one, other in combinations(zip(*axes), 2):
            sides = []
            for (start, end), (next_start, next_end) in zip(
                *(map(self.ends, x) for x in (one, other))
            ):
                sides += [_at_most(end, next_start), _at_most(next_end, start)]
            literals = [literal for at in (*one, *other) for literal in self.there(at)]
            forms.append(_enforced(literals, ["or", *sides]))
        return ["and", *forms]

    def cumulative(self, message: Any) -> Tree:
        """The load is highest at the start of some interval."""
        capacity, zero = _expr(message.capacity), parts.linear()
        tasks = list(zip(message.intervals, map(_expr, message.demands)))
        forms = [_at_most(zero, capacity)]
        for one, _ in tasks:
            moment, loads = self.ends(one)[0], []
            for other, demand in tasks:
                start, end = self.ends(other)
                running = [_at_most(start, moment), _at_most(moment, end, 1)]
                loads.append(
                    ["if", ["and", *map(_holds, self.there(other)), *running], demand, zero]
                )
            forms.append(["<=", ["+", *loads], capacity])
        return ["and", *forms]


def _forms(proto: Any) -> dict[str, Callable[[Any], Tree]]:
    intervals = _Intervals(proto)
    return {
        "linear": lambda message: _within(_expr(message), message.domain),
        "bool_or": lambda message: parts.row(_count(message.literals), ">", 1),
        "bool_and": lambda message: ["and", *map(_holds, message.literals)],
        "at_most_one": lambda message: parts.row(_count(message.literals), "<", 1),
        "exactly_one": lambda message: parts.row(_count(message.literals), "=", 1),
        "bool_xor": _xor,
        "lin_max": _largest,
        "all_diff": _different,
        "element": _element,
        "table": _table,
        "interval": _interval,
        "no_overlap": lambda message: intervals.apart(message.intervals),
        "no_overlap_2d": lambda message: intervals.apart(message.x_intervals, message.y_intervals),
        "cumulative": intervals.cumulative,
    }


def _read(model: Any) -> Built:
    proto = model.Proto()
    variables, constraints, forms = [], [], _forms(proto)
    for at, each in enumerate(proto.variables):
        domain, handle = list(each.domain), numbered(model, "variable", at)
        variable = parts.variable(each.name, domain[0], domain[-1], True, handle, (id(proto), at))
        variable.is_folded = domain[0] == domain[-1]  # it may be a constant
        variables.append(variable)
        if len(domain) > 2:
            constraints.append(Constraint("", _within(parts.single(at), domain), (handle,)))
    for at, each in enumerate(proto.constraints):
        handle = numbered(model, "constraint", at)
        kind = next((kind for kind in (*forms, *_REFUSED) if _has(each, kind)), None)
        if kind is None and not str(each).strip():
            continue  # it has been cleared
        if kind not in forms:
            name = _REFUSED.get(kind or "", str(each).split()[0])
            raise Unsupported(f"the CP-SAT constraint {name} is not supported", handle)
        form = _enforced(list(each.enforcement_literal), forms[kind](getattr(each, kind)))
        constraints.append(Constraint(each.name, form, (handle,)))
    constraints += [Constraint("assumption", _holds(each)) for each in proto.assumptions]
    objective = Objective(parts.linear(), False, (objective_of(model),))
    if _has(proto, "floating_point_objective"):
        goal = proto.floating_point_objective
        objective.form, objective.maximises = _expr(goal), goal.maximize
    elif _has(proto, "objective"):
        goal, factor = proto.objective, proto.objective.scaling_factor or 1
        # Earlier releases negate the variables of an objective that is maximised.
        entries = [(v, c) if v >= 0 else (~v, -c) for v, c in zip(goal.vars, goal.coeffs)]
        objective.form = _sum((factor, parts.linear(entries, goal.offset)))
        objective.maximises = factor < 0
        if len(goal.domain):
            form = _within(parts.linear(entries), goal.domain)
            constraints.append(Constraint("objective_domain", form, objective.handles))
    return Built(variables, constraints, objective, lambda expr: _term(expr, proto))


def _term(expr: Any, proto: Any) -> Tree | None:
    module = import_module("ortools.sat.python.cp_model")
    if not isinstance(expr, module.LinearExpr):
        return None
    if getattr(expr, "model_proto", proto) is not proto:
        raise Outside("it speaks of the variables of another model")
    scratch = module.CpModel()
    scratch.Minimize(expr)
    is_whole = _has(scratch.Proto(), "objective")
    return _expr(
        scratch.Proto().objective if is_whole else scratch.Proto().floating_point_objective
    )


def _handles(thing: Any) -> Iterable[Hashable]:
    is_variable = type(thing).__name__ == "IntVar" and hasattr(thing, "model_proto")
    return [(id(thing.model_proto), thing.index)] if is_variable else []


def _solve(solver: Any, model: Any, *_: Any, **__: Any) -> Solve:
    def given() -> Built:
        built = _read(model)
        if solver.parameters.fix_variables_to_their_hinted_value:
            hint = model.Proto().solution_hint
            for at, value in zip(hint.vars, hint.values):
                built.constraints.append(Constraint("hint", parts.equals(at, value)))
        return built

    optimal = import_module("ortools.sat.python.cp_model").OPTIMAL
    return Solve(model, given, lambda status: bool(status == optimal))


def _counts(model: Any) -> tuple[int, int]:
    proto = model.proto if hasattr(type(model), "proto") else model.Proto()
    return len(proto.variables), len(proto.constraints)


def _watch(module: Any, watcher: Watcher) -> None:
    model = module.CpModel
    makers = [name for name in dir(model) if name.lower().startswith(("add", "new"))]
    watcher.appends(model, *makers, counts=_counts)
    watcher.sets_objective(model, "minimize", "maximize", "Minimize", "Maximize")
    watcher.solves(module.CpSolver, "solve", "Solve", call=_solve)


_HOOKS = {"ortools.sat.python.cp_model": _watch}
CP_SAT = Library("CP-SAT", "ortools.sat", _is_model, _read, _HOOKS, _handles)
