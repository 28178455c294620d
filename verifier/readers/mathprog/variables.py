"""What a variable's declaration means, where that depends on the other declarations."""

from dataclasses import replace

from verifier.model.model import Model
from verifier.model.nodes import ZERO, Add, Binary, Call, Declaration, Expr, Fault, If, Ref, Sym
from verifier.model.walk import free_names


def with_variables_settled(model: Model) -> Model:
    return model.having(
        _settled(d, model) if d.kind == "decision" else d for d in model.declarations
    )


def _settled(decision: Declaration, model: Model) -> Declaration:
    """`var y = 2 * x` is AMPL's defined variable, a name for its expression."""
    indices = frozenset(name for binder in decision.binders for name in binder.names)
    conditions = []
    for condition in decision.conditions:
        operand = condition.operand
        others = model.varying - {decision.name}
        if condition.op == "=" and operand and others & free_names(operand, indices):
            if len(decision.conditions) == 1:
                return replace(decision, kind="local", body=operand, conditions=())
            message = "a defined variable with bounds or a type of its own is not supported"
            fault = Fault("unsupported", message, condition.span, "define it by a constraint")
            return replace(decision, broken=True, faults=(fault,))
        if operand and _is_word(operand, model):  # a bound is a number, and a sum makes it one
            condition = replace(condition, operand=Add((operand, ZERO), span=operand.span))
        conditions.append(condition)
    return replace(decision, conditions=tuple(conditions))


def _is_word(expr: Expr | None, model: Model) -> bool:
    match expr:
        case Ref(name) if name in model.quantities:
            return any(c.op == "symbolic" for c in model.quantities[name].conditions)
        case If(_, then, otherwise):
            return _is_word(then, model) or _is_word(otherwise, model)
        case Sym() | Binary("&", _, _) | Call("substr", _):
            return True
    return False
