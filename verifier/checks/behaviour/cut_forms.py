"""The forms by which a row looks like a cut or a symmetry rule."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from verifier.analysis.filters import conjuncts
from verifier.model.domains import literal
from verifier.model.model import Model
from verifier.model.nodes import ONE, Add, Binder, Call, Compare, Declaration, Expr, Neg, Node, Ref
from verifier.model.rewrite import substituted
from verifier.model.walk import children, walk

_STRICT = {"<=": "<", ">=": ">"}


@dataclass(frozen=True)
class BoundaryEdit:
    """`new` differs from `old` only where two numbers are equal, or a quotient is whole."""

    old: Expr
    new: Expr


def boundary_edits(constraint: Declaration, model: Model) -> Iterator[BoundaryEdit]:
    for node in walk(constraint):
        match node:
            case Binder(_, _, Expr() as condition):
                for test in conjuncts(condition):
                    if test.op in _STRICT and _reads_a_table(test, model):
                        yield BoundaryEdit(test, replace(test, op=_STRICT[test.op]))
            case Add((Call("floor", args), one) | (one, Call("floor", args))) if one == ONE:
                yield BoundaryEdit(node, Call("ceil", args))


def _reads_a_table(node: Node, model: Model) -> bool:
    return any(model.quantities[name].binders for name in model.reach(node))


def _tests(constraint: Declaration) -> list[Compare]:
    return [test for binder in constraint.binders for test in conjuncts(binder.condition)]


def _orders(constraint: Declaration) -> Iterator[tuple[Ref, Ref]]:
    """The pairs of indices that a filter puts in order."""
    indices = {Ref(name) for binder in constraint.binders for name in binder.names}
    for test in _tests(constraint):
        match test:
            case Compare("<" | ">", Ref() as left, Ref() as right) if {left, right} <= indices:
                yield left, right


def tie_of(constraint: Declaration, model: Model) -> Compare | None:
    """The `p[i] = p[j]` of a row for i < j that favours one of the two.

    A row that says the same of both, such as that they may not meet, breaks no tie. Nor does one
    where `p` only puts members into groups: it must be a number that the model computes with.
    """
    for first, second in _orders(constraint):
        exchange = {first.name: second, second.name: first}
        if not _ranks(constraint, exchange):
            continue
        for test in _tests(constraint):
            mirrored = substituted(test.left, exchange) == test.right != test.left
            if test.op == "=" and mirrored and _is_amount(test.left, model):
                return test
    return None


def _ranks(constraint: Declaration, exchange: dict[str, Ref]) -> bool:
    """Whether it says only which of the two comes first: `t[i] <= t[j]` or `before[i, j] = 1`."""
    match constraint.formula:
        case Compare("<=" | ">=", left, right) if substituted(left, exchange) == right:
            return True
        case Compare("=", Ref() as order, value) if value == ONE:
            return all(Ref(name) in order.subs for name in exchange)
    return False


def _is_amount(expr: Expr, model: Model) -> bool:
    if not isinstance(expr, Ref) or not expr.subs:
        return False
    statements = [*model.constraints, *filter(None, [model.objective])]
    return any(expr.name in _amounts(statement.formula) for statement in statements)


def _amounts(node: Node) -> Iterator[str]:
    """The names that are used outside of binders and subscripts."""
    if isinstance(node, Ref):
        yield node.name
    elif not isinstance(node, Binder):
        for child in children(node):
            yield from _amounts(child)


def is_positional(constraint: Declaration) -> bool:
    """Whether it fixes variables by comparing two indices, or ranks a member against the next."""
    if not isinstance(row := constraint.formula, Compare):
        return False
    if any(_orders(constraint)) and literal(row.right) == 0 and row.op != ">=":
        return isinstance(row.left, Ref)
    steps = (
        {name: Add((Ref(name), step))}
        for binder in constraint.binders
        for name in binder.names
        for step in (ONE, Neg(ONE))
    )
    return row.op != "=" and any(
        substituted(row.left, step) == row.right or substituted(row.right, step) == row.left
        for step in steps
    )
