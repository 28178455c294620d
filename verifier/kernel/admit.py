"""Whether data is an instance of a model."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction

from verifier.kernel.evaluate import Env, Evaluator, Undefined
from verifier.kernel.functions import ordered
from verifier.model import limits
from verifier.model.domains import Domain, dimension, domain_of
from verifier.model.findings import Finding, InputError, refusal
from verifier.model.model import Model
from verifier.model.nodes import Binary, Compare, Declaration, Expr, Fold, Logic, Ref
from verifier.model.source import Span
from verifier.model.spelling import label_in, print_expr
from verifier.model.values import (
    ANY_KEY,
    Data,
    Members,
    Value,
    as_key,
    is_number,
    is_whole,
    show,
)
from verifier.model.walk import free_names
from verifier.model.wording import did_you_mean

_ROUNDING = Fraction(1, 10**9)  # of a number


def admit(model: Model, data: Data, place: Callable[[str], Span | None] = lambda _: None) -> Data:
    """The model's inputs from `data`, with defaults filled in.

    Raises `InputError` with the name and value that break a declaration or a check. `place` says
    where the data gives a name.
    """
    evaluator = Evaluator(model, data)
    try:
        for declaration in inputs_in_order(model):
            if problem := _input_problem(evaluator, declaration, data):
                where = place(declaration.name) or declaration.span
                raise refusal("data", problem, where)
        for declaration in model.of_kind("local", "check"):
            if problem := _rule_problem(evaluator, declaration):
                raise InputError(
                    Finding("data", "error", problem, declaration.span, declaration.name or None)
                )
    except RecursionError:
        raise refusal("limit", "a definition refers to itself without end, or too deeply") from None
    return {d.name: evaluator.tables[d.name] for d in model.inputs}


def inputs_in_order(*models: Model) -> list[Declaration]:
    """One declaration for each input name, after those that it depends on."""
    done: dict[str, Declaration] = {}

    def visit(model: Model, declaration: Declaration, above: frozenset[str]) -> None:
        if declaration.name in done or declaration.name in above:
            return
        needed = model.reach(declaration)
        for other in model.inputs:
            if other.name in needed:
                visit(model, other, above | {declaration.name})
        done[declaration.name] = declaration

    for model in models:
        for declaration in model.inputs:
            visit(model, declaration, frozenset())
    return list(done.values())


def _input_problem(evaluator: Evaluator, declaration: Declaration, data: Data) -> str | None:
    model, name = evaluator.model, declaration.name
    refuse_oversize(evaluator, declaration, limits.SET_MEMBERS, "values")
    table, keys = evaluator.tables[name], evaluator.keys(declaration)
    if ANY_KEY in table:
        table.update(dict.fromkeys(keys.keys() - table.keys(), table.pop(ANY_KEY)))
    for key in table:
        if key not in keys:
            shape = (
                f"; its subscripts are like {label_in(model, name, next(iter(keys)))}"
                if keys
                else ""
            )
            return f"a value is given for {label_in(model, name, key)}, which does not exist{shape}"
    domain = domain_of(declaration, model)
    for key, env in keys.items():
        if key not in table and declaration.body:
            with suppress(Undefined):  # a default that has no value matters only where it is used
                evaluator.lookup(declaration, key, declaration)
        if key in table:
            if problem := value_problem(evaluator, declaration, domain, table[key], env):
                return f"{label_in(model, name, key)} {problem}"
        elif not model.language.rules.partial_inputs and not declaration.body:
            hint = (
                did_you_mean(name, data.keys() - model.quantities.keys())
                if name not in data
                else ""
            )
            hint = hint.replace("did you mean", "is it misspelt as")
            missing = label_in(model, name, key) if table else name
            return f"no value is given for {missing}" + (f" ({hint})" if hint else "")
    evaluator.tables[name] = {key: table[key] for key in keys if key in table}
    return None


def refuse_oversize(evaluator: Evaluator, declaration: Declaration, limit: int, what: str) -> None:
    """Refuse a product of sets that is too large, from the sizes of its factors alone."""
    count, bound = 1, set[str]()
    for binder in declaration.binders:
        if (
            binder.over
            and not free_names(binder.over) & bound
            and len(binder.names) == len(binder.pattern)
        ):
            count *= len(evaluator.value(binder.over, {}))
        bound.update(binder.names)
    filtered = any(binder.condition for binder in declaration.binders)
    if count > limit * (limits.FILTERED_OUT if filtered else 1):
        message = f"{declaration.title} would have {count:,} {what}; the limit is {limit:,}"
        raise refusal("limit", message, declaration.span)


def value_problem(
    evaluator: Evaluator, declaration: Declaration, domain: Domain, value: Value, env: Env
) -> str | None:
    """How a value breaks its declaration, as the rest of a sentence about it."""
    model = evaluator.model
    if declaration.is_set != isinstance(value, Members):
        return (
            f"is {show(value)}, but must be {'a set' if declaration.is_set else 'a single value'}"
        )
    if declaration.is_set:
        length = dimension(Ref(declaration.name), model)
        for member in value:
            if length and len(as_key(member)) != length:
                return f"holds {show(member)}, but its members have {length} component(s)"
            for universe in domain.among:
                if not _within(evaluator, universe, member, env):
                    return f"holds {show(member)}, which is not in {print_expr(universe, model)}"
        return None
    if not is_number(value) and not domain.symbolic and not domain.among:
        comma = " (write a decimal point, not a comma)" if "," in str(value) else ""
        return f'is "{value}", which is not a number{comma}'
    if domain.integer and not is_whole(value):
        return f"is {show(value)}, which is not a whole number"
    for op, bound in domain.bounds:
        if not ordered(op, value, limit := evaluator.value(bound, env)):
            text = print_expr(bound, model)
            text += f" = {show(limit)}" if text != show(limit) else ""
            return f"is {show(value)}, but must be {op} {text}{_only_by_rounding(value, limit)}"
    for values in domain.among:
        if not evaluator.contains(values, value, env):
            return f"is {show(value)}, which is not in {print_expr(values, model)}"
    return None


def _within(evaluator: Evaluator, universe: Expr, member: Value, env: Env) -> bool:
    """Membership of a product, without listing the product."""
    if isinstance(universe, Binary) and universe.op == "cross":
        if cut := dimension(universe.left, evaluator.model):
            left, right = (
                part if len(part) > 1 else part[0] for part in (member[:cut], member[cut:])
            )
            return _within(evaluator, universe.left, left, env) and _within(
                evaluator, universe.right, right, env
            )
    return evaluator.contains(universe, member, env)


def _rule_problem(evaluator: Evaluator, declaration: Declaration) -> str | None:
    model = evaluator.model
    if declaration.kind == "local":
        if not declaration.conditions or declaration.name in model.varying:
            return None
        domain = domain_of(declaration, model)
        for key, env in evaluator.keys(declaration).items():
            with suppress(Undefined):
                value = evaluator.lookup(declaration, key, declaration)
                if problem := value_problem(evaluator, declaration, domain, value, env):
                    return f"{label_in(model, declaration.name, key)} {problem}"
        return None
    formula: Expr = Fold("forall", declaration.binders, declaration.formula)
    if evaluator.value(formula, {}):
        return None
    formula, env = _culprit(evaluator, formula, {})
    facts = [f"{name} = {show(value)}" for name, value in env.items()]
    for name in sorted(free_names(formula) - env.keys()):
        table = evaluator.tables[name]
        facts += [f"{label_in(model, name, key)} = {show(value)}" for key, value in table.items()][
            :6
        ]
    known = ", ".join(facts)
    known = f", with {known[:300]}{'...' if len(known) > 300 else ''}" if facts else ""
    remark = ""
    if isinstance(formula, Compare):
        sides = (evaluator.value(side, env) for side in (formula.left, formula.right))
        remark = _only_by_rounding(*sides)
    return f"the data fails the check `{print_expr(formula, model)}`{remark}{known}"


def _only_by_rounding(value: Value, limit: Value) -> str:
    """A remark on two numbers that floats cannot be expected to make equal."""
    if not all(type(each) in (int, Fraction) for each in (value, limit)) or is_whole(value - limit):
        return ""
    if (gap := abs(value - limit)) > _ROUNDING * abs(limit):
        return ""
    return f", though only by rounding (by {float(gap):.2g}, so allow for a tolerance)"


def _culprit(evaluator: Evaluator, formula: Expr, env: Env) -> tuple[Expr, Env]:
    """The false instance of a false formula."""
    cases: list[tuple[Expr, Env]] = []
    if isinstance(formula, Fold) and formula.op == "forall" and formula.body:
        cases = [(formula.body, inner) for _, inner in evaluator.each(formula.binders, env)]
    elif isinstance(formula, Logic) and formula.op == "and":
        cases = [(item, env) for item in formula.items]
    for part, inner in cases:
        if not evaluator.value(part, inner):
            return _culprit(evaluator, part, inner)
    return formula, env


def restricted(model: Model, data: Data) -> Data:
    """The part of `data` that the model has: two models may index one input differently."""
    evaluator = Evaluator(model, data)
    return {
        d.name: {
            key: table[key]
            for key in evaluator.keys(d)
            if key in (table := evaluator.tables[d.name])
        }
        for d in model.inputs
        if d.name in data
    }


def restricted_to_all(models: Sequence[Model], data: Data) -> Data:
    """The part of `data` that any of the models has."""
    kept: Data = {d.name: {} for model in models for d in model.inputs}
    for model in models:
        for name, table in restricted(model, data).items():
            kept[name].update(table)
    return kept


def own_instance(model: Model, *others: Model) -> Data | None:
    """The data that comes with the model, if it is complete and the other models admit it too."""
    if model.data is None and not (model.inputs and all(d.body for d in model.inputs)):
        return None
    try:
        data = admit(model, model.data or {})
        for other in others:
            data = admit(other, restricted(other, data)) | data
    except (InputError, KeyError):
        return None
    return data


def is_instance(data: Data, *models: Model) -> bool:
    try:
        for model in models:
            admit(model, restricted(model, data))
    except InputError:
        return False
    return True
