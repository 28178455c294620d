"""Replaying a witness. What only a solver can say ("nothing better exists") is not checked here."""

from collections.abc import Iterable, Iterator

from verifier.kernel.admit import admit, restricted, value_problem
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.kinks import past_all_kinks
from verifier.kernel.leaks import is_nearly_whole, rounded
from verifier.kernel.undefined import no_value_problem
from verifier.model.domains import domain_of
from verifier.model.findings import InputError, RowName, Solved, Witness
from verifier.model.general import general_statements
from verifier.model.model import Model
from verifier.model.nodes import Between, Call, Compare, Declaration, Expr
from verifier.model.rewrite import relaxed
from verifier.model.values import INFINITY, Data, Key, Number, is_number, label, show


class ReplayFailed(Exception):
    """A witness does not show what it is said to show."""


def broken_rows(evaluator: Evaluator, statements: list[Declaration]) -> Iterator[RowName]:
    for statement in statements:
        for key, env in evaluator.each(statement.binders, {}):
            if not evaluator.value(statement.formula, env):
                yield statement.name, key


def infeasibility(model: Model, data: Data, solution: Data) -> str | None:
    """The first reason why the solution is not feasible, if there is one."""
    evaluator = Evaluator(model, data, solution)
    for decision in model.decisions:
        domain = domain_of(decision, model)
        for key, env in evaluator.keys(decision).items():
            value = evaluator.lookup(decision, key, decision)
            if value in (INFINITY, -INFINITY):
                return f"{label(decision.name, key)} is not finite"
            if problem := value_problem(evaluator, decision, domain, value, env):
                return f"{label(decision.name, key)} {problem}"
    for row in broken_rows(evaluator, model.constraints):
        return f"the row {label(*row)} is violated"
    return None


def objective_value(model: Model, data: Data, solution: Data) -> Number:
    if model.objective is None:
        return 0
    value: Number = Evaluator(model, data, solution).value(model.objective.formula, {})
    return value


def differ(first: Solved, second: Solved) -> bool:
    return (first.status, first.objective) != (second.status, second.objective)


def better(solved: Iterable[Solved], sign: int) -> Solved:
    """Of two results that differ, the one whose solution shows it."""
    return min(
        solved,
        key=lambda s: (s.solution is None, s.status != "unbounded", sign * (s.objective or 0)),
    )


def replay(witness: Witness, needs_rays: bool = True) -> None:
    """Raise `ReplayFailed` unless the witness shows what its kind says.

    Without `needs_rays`, an unbounded result may lack its ray, as in reports of earlier releases.
    """
    try:
        problem = _problem(witness)
        if needs_rays and any(s.status == "unbounded" and not s.ray for s in witness.solved):
            problem = problem or "an unbounded result has no ray"
    except InputError as error:
        problem = error.findings[0].message
    except KeyError as error:
        problem = f"the model has no {error}"
    if problem:
        raise ReplayFailed(problem)


def _problem(witness: Witness) -> str | None:
    model, solution = witness.model, witness.solution or {}
    models = [model, *([witness.other] if witness.other else [])]
    data, *_ = instances = [admit(each, restricted(each, witness.data)) for each in models]
    if witness.kind in ("claim", "solution", "impossible", "ray"):
        if problem := infeasibility(model, data, solution):
            return f"the solution is not feasible: {problem}"
    match witness.kind:
        case "claim" | "subscript" | "impossible" if witness.row:
            claim = model.statement(witness.row[0])
            if witness.kind == "subscript" and not _is_about_a_subscript(claim):
                return f"{claim.name} does not say that a subscript is in range"
            if witness.row not in broken_rows(Evaluator(model, data, solution), [claim]):
                return f"{label(*witness.row)} is not violated"
            return _missing_row(model, data, witness.rows)
        case "no-value":
            if witness.solution is not None and (problem := infeasibility(model, data, solution)):
                return f"the solution is not feasible: {problem}"
            return no_value_problem(witness, data)
        case "optimum" if len(witness.solved) == len(models) == 2:
            for each, instance, solved in zip(models, instances, witness.solved, strict=True):
                if problem := _result_problem(each, instance, solved):
                    return f"{each.name}: {problem}"
            return _difference_problem(witness, models, instances)
        case "solution" if witness.other:
            if _carries_over(witness.other, instances[1], solution):
                return f"the solution is feasible in {witness.other.name} too"
        case "conflict":
            return _missing_row(model, data, witness.rows)
        case "leak" if witness.row and len(witness.solved) == 1:
            return _leak_problem(model, data, solution, witness.row, witness.solved[0])
        case "ray" if witness.ray:
            return ray_problem(model, data, solution, witness.ray)
        case _:
            return "the witness is incomplete"
    return None


def _leak_problem(model: Model, data: Data, point: Data, row: RowName, true: Solved) -> str | None:
    if problem := infeasibility(relaxed(model), data, point):
        return f"the solution is not feasible in the relaxation: {problem}"
    if not is_nearly_whole(model, point):
        return "the solution is not within the integrality tolerance"
    whole = Evaluator(model, data, rounded(model, point))
    if row not in broken_rows(whole, [model.statement(row[0])]):
        return f"the rounded solution does not violate {label(*row)}"
    value = objective_value(model, data, point)
    if true.status == "unbounded" or (
        true.objective is not None and model.sign * value >= model.sign * true.objective
    ):
        return "the solution is no better than the model's result"
    return _result_problem(model, data, true)


def _is_about_a_subscript(claim: Declaration) -> bool:
    return isinstance(claim.body, Call) and claim.body.function == "defined"


def _missing_row(model: Model, data: Data, rows: Iterable[RowName]) -> str | None:
    evaluator, keys = Evaluator(model, data), dict[str, set[Key]]()
    for name, key in rows:
        if name not in keys:
            keys[name] = {each for each, _ in evaluator.each(model.statement(name).binders, {})}
        if key not in keys[name]:
            return f"there is no row {label(name, key)}"
    return None


def _carries_over(model: Model, data: Data, solution: Data) -> bool:
    try:
        return infeasibility(model, data, solution) is None
    except InputError:
        return False


def _result_problem(model: Model, data: Data, solved: Solved) -> str | None:
    if solved.status == "infeasible":
        return None
    if solved.solution is None or solved.status not in ("optimal", "unbounded"):
        return f"the status {solved.status} shows nothing"
    if problem := infeasibility(model, data, solved.solution):
        return f"the solution is not feasible: {problem}"
    if solved.status == "unbounded":
        return ray_problem(model, data, solved.solution, solved.ray) if solved.ray else None
    value = objective_value(model, data, solved.solution)
    if value != solved.objective:
        return f"the objective is {show(value)}, not {show(solved.objective)}"
    return None


def _difference_problem(witness: Witness, models: list[Model], instances: list[Data]) -> str | None:
    if not differ(*witness.solved):
        return "both models give the same result"
    if witness.solution not in (None, better(witness.solved, witness.model.sign).solution):
        return "the solution is not that of the model with the better result"
    # Neither model's solution may refute what is said of the other.
    for model, data, own, other in zip(
        models, instances, witness.solved, witness.solved[::-1], strict=True
    ):
        if (
            other.solution
            and own.status != "unbounded"
            and _carries_over(model, data, other.solution)
        ):
            value = objective_value(model, data, other.solution)
            if own.objective is None or model.sign * value < model.sign * own.objective:
                return (
                    f"{model.name} accepts the other model's solution, with objective {show(value)}"
                )
    return None


def slacks(evaluator: Evaluator, formula: Expr, env: dict[str, Number]) -> list[Number]:
    """Numbers that are all at least 0 exactly when a linear row holds."""
    match formula:
        case Between(op, left, middle, right):
            pairs = (Compare(op, left, middle), Compare(op, middle, right))
            return [slack for pair in pairs for slack in slacks(evaluator, pair, env)]
        case Compare(op, left, right):
            excess = evaluator.value(left, env) - evaluator.value(right, env)
            return {">=": [excess], "<=": [-excess], "=": [excess, -excess]}[op]
    raise ValueError("not a linear row")


def ray_problem(model: Model, data: Data, point: Data, ray: Data) -> str | None:
    """Why a feasible point does not improve without end along the ray, if it does not."""
    for name, table in ray.items():
        for key, step in table.items():
            if key not in point.get(name, {}) or not is_number(step):
                return f"the ray has no usable step for {label(name, key)}"
    if general := general_statements(model):
        start = past_all_kinks(model, general, data, point, ray)
        if start is None or infeasibility(model, data, start):
            return "the ray runs into a general constraint"
        point = start
    further = {
        name: {key: value + ray.get(name, {}).get(key, 0) for key, value in table.items()}
        for name, table in point.items()
    }
    if problem := infeasibility(model.without(*model.constraints), data, further):
        return f"one step along the ray is not feasible: {problem}"
    if (
        model.sign * (objective_value(model, data, further) - objective_value(model, data, point))
        >= 0
    ):
        return "the ray does not improve the objective"
    here, there = Evaluator(model, data, point), Evaluator(model, data, further)
    for decision in model.decisions:
        for op, bound in domain_of(decision, model).bounds:
            for key, env in here.keys(decision).items():
                old, new = (each.lookup(decision, key, decision) for each in (here, there))
                towards = new < old if op == ">=" else new > old
                if towards and not isinstance(here.value(bound, env), float):
                    return f"the ray runs into a bound of {label(decision.name, key)}"
    for row in model.without(*general).constraints:
        for key, env in here.each(row.binders, {}):
            before, after = slacks(here, row.formula, env), slacks(there, row.formula, env)
            if any(b < a for a, b in zip(before, after, strict=True)):
                return f"the ray runs into {label(row.name, key)}"
    return None
