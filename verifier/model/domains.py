"""What the conditions of a declaration allow, in one form for all languages."""

from dataclasses import dataclass, field

from verifier.model.model import Model
from verifier.model.nodes import (
    ONE,
    ZERO,
    Add,
    Binary,
    Bind,
    Binder,
    Call,
    Declaration,
    Expr,
    Fold,
    If,
    Interval,
    Neg,
    Node,
    Num,
    Range,
    Ref,
    SetLiteral,
    Tuple,
)
from verifier.model.values import INFINITY, Number, is_whole


@dataclass(slots=True)
class Domain:
    """The value (each member, for a set) is in all of `among`, and `value op bound` for all
    bounds.
    """

    integer: bool = False
    symbolic: bool = False
    bounds: list[tuple[str, Expr]] = field(default_factory=list)
    among: list[Expr] = field(default_factory=list)

    @property
    def binary(self) -> bool:
        return self.integer and (">=", ZERO) in self.bounds and ("<=", ONE) in self.bounds

    def side(self, *ops: str) -> list[Expr]:
        return [bound for op, bound in self.bounds if op in ops]


def literal(node: Node | None) -> Number | None:
    """The value of a numeral with or without a sign."""
    match node:
        case Num(value):
            return value
        case Neg(Num(value)):
            return -value
    return None


def domain_of(declaration: Declaration, model: Model) -> Domain:
    domain = Domain()
    for condition in declaration.conditions:
        match condition.op, condition.operand:
            case "integer", _:
                domain.integer = True
            case "binary", _:
                domain.integer = True
                domain.bounds += [(">=", ZERO), ("<=", ONE)]
            case "symbolic", _:
                domain.symbolic = True
            case "subset", Expr() as universe:
                domain.among.append(universe)
            case "in", Expr() as values:
                _restrict(domain, values, declaration, model)
            case op, Expr() as bound if op != "dimen":
                domain.bounds.append((op, bound))
    domain.bounds = [
        (op, bound) for op, bound in domain.bounds if literal(bound) not in (INFINITY, -INFINITY)
    ]
    return domain


def _restrict(domain: Domain, values: Expr, declaration: Declaration, model: Model) -> None:
    match model.definition(values):
        case Interval(low, high, low_open, high_open):
            domain.bounds += [(">" if low_open else ">=", low), ("<" if high_open else "<=", high)]
        case Range(first, last, None) if _starts_whole(first, declaration, model):
            domain.integer = True
            domain.bounds += [(">=", first), *([("<=", last)] if last else [])]
        case SetLiteral(items) if run := _consecutive(items):
            domain.integer = True
            domain.bounds += [(">=", run[0]), ("<=", run[-1])]
        case _:
            domain.among.append(values)


def _starts_whole(first: Expr, declaration: Declaration, model: Model) -> bool:
    """A run of values for a decision means the whole numbers between its ends."""
    if declaration.kind == "decision" and literal(model.definition(first)) is None:
        return True
    return is_whole_valued(first, model, declaration.binders, frozenset({declaration.name}))


def is_whole_valued(
    expr: Expr | None,
    model: Model,
    scope: tuple[Binder, ...] = (),
    seen: frozenset[str] = frozenset(),
) -> bool:
    """Whether the form of an expression shows that its value, or each of its members, is whole."""

    def whole(*parts: Expr | None) -> bool:
        return all(is_whole_valued(part, model, scope, seen) for part in parts)

    match expr:
        case Num(value):
            return is_whole(value)
        case Ref(name, subs):
            for level, binder in reversed(list(enumerate(scope))):
                if not subs and Bind(name) in binder.pattern:
                    return is_whole_valued(binder.over, model, scope[:level], seen)
            return name not in seen and _is_declared_whole(name, model, seen | {name})
        case Neg(operand):
            return whole(operand)
        case Add(parts) | SetLiteral(parts) | Call("min" | "max" | "abs", parts):
            return whole(*parts)
        case Binary("div", _, _) | Call("floor" | "ceil" | "card" | "length" | "ord", _):
            return True
        case Binary("diff", left, _) | Call("subsets", (left, *_)):
            return whole(left)
        case Binary("*" | "mod" | "less" | "union" | "inter" | "cross", left, right):
            return whole(left, right)
        case Range(first, _, step):
            return whole(first, step or ONE)
        case If(_, then, otherwise):
            return whole(then, otherwise or ZERO)
        case Fold("sum" | "prod" | "min" | "max", binders, body):
            return is_whole_valued(body, model, scope + binders, seen)
    return False


def _is_declared_whole(name: str, model: Model, seen: frozenset[str]) -> bool:
    if not (declaration := model.quantities.get(name)):
        return False
    sources = [c.operand for c in declaration.conditions if c.op in ("in", "subset")]
    if declaration.kind == "local":
        sources.append(declaration.body)
    return any(c.op in ("integer", "binary") for c in declaration.conditions) or any(
        is_whole_valued(source, model, declaration.binders, seen) for source in sources
    )


def _consecutive(items: tuple[Expr, ...]) -> list[Expr]:
    by_value = {v: item for item in items if isinstance(v := literal(item), int)}
    if not items or len(by_value) < len(items) or max(by_value) - min(by_value) >= len(items):
        return []
    return [by_value[value] for value in sorted(by_value)]


def dimension(node: Node | None, model: Model, seen: frozenset[str] = frozenset()) -> int | None:
    """The length of the members of a set expression: 0 if it is no set, None if that is unknown."""
    match node:
        case Ref(name):
            declaration = model.quantities.get(name)
            if declaration is None or declaration.broken or name in seen:
                return None
            if not declaration.is_set:
                return 0
            for condition in declaration.conditions:
                if condition.op == "dimen":
                    return int(literal(condition.operand) or 1)
            for part in (*(c.operand for c in declaration.conditions), declaration.body):
                if found := dimension(part, model, seen | {name}):
                    return found
            return 1 if declaration.kind == "input" else None
        case Range() | Interval():
            return 1
        case SetLiteral(items):
            return _length(items[0]) if items else None
        case Binary("cross", left, right):
            a, b = dimension(left, model, seen), dimension(right, model, seen)
            return a + b if a and b else None
        case Binary("union" | "inter" | "diff" | "symdiff", left, right):
            return dimension(left, model, seen) or dimension(right, model, seen) or None
        case If(_, then, otherwise):
            return dimension(then, model, seen) or dimension(otherwise, model, seen)
        case Fold("setof", binders, body):
            return _length(body) if body else key_length(binders, model, seen)
        case Fold("union", _, body):
            return dimension(body, model, seen) or None
    return 0


def _length(member: Expr) -> int:
    return len(member.items) if isinstance(member, Tuple) else 1


def key_length(
    binders: tuple[Binder, ...], model: Model, seen: frozenset[str] = frozenset()
) -> int | None:
    """The number of subscripts that the binders make, or None if that is unknown."""
    total = 0
    for binder in binders:
        length = len(binder.names) if binder.pattern else dimension(binder.over, model, seen)
        if not length and not binder.pattern:
            return None
        total += length or 0
    return total


def is_finite(values: Expr, model: Model) -> bool:
    """Whether a set can be listed."""
    found = model.definition(values)
    return not isinstance(found, Interval) and not (isinstance(found, Range) and not found.last)
