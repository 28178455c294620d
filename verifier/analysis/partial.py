"""The statements that may have no value on some data, as far as their form shows."""

from verifier.analysis.uses import numeric_uses
from verifier.model import nodes as n
from verifier.model.domains import domain_of, is_whole_valued, literal
from verifier.model.kinds import Kinds, is_abstract
from verifier.model.model import Model
from verifier.model.walk import walk

_TOTAL_FUNCTIONS = (
    *("abs", "ceil", "floor", "card", "length", "acyclic", "defined"),
    *("min", "max", "sin", "cos", "atan"),
)


def doubtful_statements(model: Model) -> list[n.Declaration]:
    """Those that use a partial operation, themselves or through a definition."""
    kinds = Kinds(model)

    def is_partial(declaration: n.Declaration) -> bool:
        used = (origin for kind in numeric_uses(declaration, kinds) for origin in kind)
        return any(isinstance(origin, n.Sym) for origin in used) or any(
            _may_fail(node, model) for node in walk(declaration)
        )

    partial = {d.name for d in model.of_kind("local") if is_partial(d)}
    statements = [*model.decisions, *filter(None, [model.objective]), *model.constraints]
    return [
        d
        for d in (*statements, *model.claims)
        if is_partial(d) or (partial and partial & model.reach(d))
    ]


def _may_fail(node: n.Node, model: Model) -> bool:
    match node:
        case n.Binary("/" | "div", _, divisor) | n.Range(_, _, n.Expr() as divisor):
            return not _is_positive(divisor, model) and not literal(divisor)
        case n.Binary("^", base, exponent):
            is_natural = is_whole_valued(exponent, model) and (literal(exponent) or -1) > 0
            return not is_natural and not _is_positive(base, model)
        case n.Fold("min" | "max", binders, _):
            return not all(_has_members(binder, model) for binder in binders)
        case n.Call("round" | "trunc", args):
            return len(args) > 1 and not is_whole_valued(args[1], model)
        case n.Call("subsets", (_, *sizes)):
            return not all(is_whole_valued(size, model) for size in sizes)
        case n.Call("sqrt" | "log" | "log10", (argument,)):
            return not _is_positive(argument, model)
        case n.Call(function, _):
            return function not in _TOTAL_FUNCTIONS
    return False


def _is_positive(expr: n.Expr, model: Model, at_least: int = 0) -> bool:
    """Whether it is above 0, and `at_least` so large, by its declaration."""
    if (value := literal(model.definition(expr))) is not None:
        return value > 0 and value >= at_least
    if not isinstance(expr, n.Ref) or not (declaration := model.quantities.get(expr.name)):
        return False
    domain = domain_of(declaration, model)
    for op, bound in domain.bounds:
        if op in (">", ">=") and isinstance(low := literal(bound), int):
            least = low + 1 if op == ">" and domain.integer else low
            if least >= at_least and (least > 0 or op == ">"):
                return True
    return False


def _has_members(binder: n.Binder, model: Model) -> bool:
    """Abstract sets count as not empty, as in every scope."""
    if binder.condition or len(binder.names) < len(binder.pattern):
        return False
    match model.definition(binder.over):
        case n.Range(n.Num(int() as first), n.Expr() as last, None):
            return _is_positive(last, model, first)
        case n.SetLiteral(items):
            return bool(items)
        case n.Ref(name, ()) if name in model.quantities and len(binder.pattern) == 1:
            return is_abstract(model.quantities[name])
    return False
