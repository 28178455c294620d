"""One row with its indices and data filled in, for a reader to check by hand."""

from dataclasses import dataclass

from verifier.kernel.evaluate import Env, Evaluator
from verifier.kernel.functions import ordered
from verifier.model import nodes as n
from verifier.model.domains import domain_of
from verifier.model.findings import RowName
from verifier.model.model import Model
from verifier.model.spelling import label_in, printer_for
from verifier.model.values import Data, Key, Members, Value, is_number, show
from verifier.model.walk import free_names, map_children, walk

_MOST_TERMS = 6


def pretty(expr: n.Expr, model: Model) -> str:
    text = printer_for(model).pretty(expr)
    return text if len(text) < 400 else f"{text[:300]} ... {text[-80:]}"  # with the right side


class Filler:
    """With a solution, long sums keep only their terms that are not 0."""

    def __init__(self, model: Model, data: Data, solution: Data | None) -> None:
        self.model, self.solved = model, solution is not None
        self.evaluator, self.printer = Evaluator(model, data, solution), printer_for(model)
        self.variables: dict[n.Node, tuple[str, Key]] = {}  # what each filled reference names

    def constant(self, value: Value) -> n.Expr:
        if isinstance(value, tuple):
            return n.Tuple(tuple(map(self.constant, value)))
        if isinstance(value, Members):
            return n.SetLiteral(tuple(map(self.constant, value)))
        if not is_number(value):
            return self.printer.constant(show(value))
        return n.Neg(n.Num(-value)) if value < 0 else n.Num(value)

    def env(self, row: RowName) -> tuple[n.Expr, Env]:
        statement = self.model.statement(row[0])
        return statement.formula, dict(self.evaluator.each(statement.binders, {}))[row[1]]

    def fill(self, expr: n.Expr, env: Env) -> n.Expr:
        value = self.evaluator.value
        varies = self.model.varying & free_names(expr, frozenset(env))
        match expr:
            case n.Logic(op, items):
                parts: tuple[n.Expr, ...] = ()
                for item in items:  # what the data rules out may have no value
                    parts += (self.fill(item, env),)
                    if not self.model.varying & free_names(item, frozenset(env)):
                        if self.evaluator.truth(item, env) == (op == "or"):
                            break
                if op == "implies" and len(parts) == 1:
                    return n.Not(parts[0])
                return n.Logic(op, parts)
            case n.Compare() | n.Between() | n.Not():
                return map_children(expr, lambda child: self.fill(child, env))
            case n.Ref(name, subs) if varies:
                key = tuple(value(sub, env) for sub in subs)
                filled = n.Ref(name, tuple(map(self.constant, key)))
                self.variables[filled] = name, key
                return filled
            case n.If(condition, _, _) if self.model.varying & free_names(
                condition, frozenset(env)
            ):
                return map_children(expr, lambda child: self.fill(child, env))
            case n.Call("min" | "max" | "abs", _) | n.Binary("less", _, _) if varies:
                return map_children(expr, lambda child: self.fill(child, env))
            case n.Fold("min" | "max" as op, binders, n.Expr() as body) if varies:
                cases = self.evaluator.each(binders, env)
                return n.Call(op, tuple(self.fill(body, indices) for _, indices in cases))
            case n.If(condition, then, otherwise):
                return self.fill(then if value(condition, env) else otherwise or n.ZERO, env)
            case n.Fold("sum" | "forall" | "exists" as op, binders, n.Expr() as body) if varies:
                inner = [indices for _, indices in self.evaluator.each(binders, env)]
                if op == "sum" and self.solved and len(inner) > _MOST_TERMS:
                    inner = [indices for indices in inner if value(body, indices)]
                parts = tuple(self.fill(body, indices) for indices in inner)
                if len(parts) < 2:
                    return (
                        parts[0]
                        if parts
                        else n.ZERO
                        if op == "sum"
                        else n.Ref(str(op == "forall").lower())
                    )
                return (
                    n.Add(parts)
                    if op == "sum"
                    else n.Logic("and" if op == "forall" else "or", parts)
                )
            case n.Add() | n.Neg() | n.Binary("*" | "/") if varies:
                return _simplified(map_children(expr, lambda child: self.fill(child, env)))
        return self.constant(value(expr, env))


def _simplified(expr: n.Expr) -> n.Expr:
    match expr:
        case n.Binary("*", n.Num(1), other) | n.Binary("*", other, n.Num(1)):
            return other
        case n.Add(terms):
            return n.Add(
                tuple(
                    t
                    for term in terms
                    for t in (term.terms if isinstance(term, n.Add) else (term,))
                )
            )
    return expr


def written_out(model: Model, data: Data, row: RowName) -> str:
    filler = Filler(model, data, None)
    return f"{label_in(model, *row)}: {pretty(filler.fill(*filler.env(row)), model)}"


@dataclass(frozen=True)
class Violation:
    """Why a solution breaks a row. It is `impossible` if no value of its left side would do."""

    text: str
    impossible: bool = False


def violation(model: Model, data: Data, solution: Data, row: RowName) -> Violation:
    filler = Filler(model, data, solution)
    (formula, env), value = filler.env(row), filler.evaluator.value
    since = ""
    while isinstance(formula, n.Logic) and formula.op != "or":
        premise = formula.items[0]
        if formula.op == "implies" and model.statement(row[0]).kind == "constraint":
            since += f", with {pretty(filler.fill(premise, env), model)},"
        formula = next(
            item for item in formula.items[formula.op == "implies" :] if not value(item, env)
        )
    filled = filler.fill(formula, env)
    text = f"{label_in(model, *row)}{since} demands {pretty(filled, model)}"
    if (
        isinstance(formula, n.Compare)
        and isinstance(filled, n.Compare)
        and formula.op in n.ORDERINGS
    ):
        left, right = value(formula.left, env), value(formula.right, env)
        decision = (
            model.quantities.get(filled.left.name) if isinstance(filled.left, n.Ref) else None
        )
        subject = filled.left if decision else filler.constant(left)
        if (numbers := n.Compare(formula.op, subject, filler.constant(right))) != filled:
            text += f", that is {pretty(numbers, model)}"
        if decision and isinstance(subject, n.Ref) and isinstance(formula.left, n.Ref):
            indices = filler.evaluator.keys(decision)[
                tuple(value(sub, env) for sub in formula.left.subs)
            ]
            for op, bound in domain_of(decision, model).bounds:
                limit = value(bound, indices)
                if op != formula.op and not ordered(op, right, limit):
                    end = f"at {'most' if op == '<=' else 'least'} {show(limit)}"
                    return Violation(f"{text}, but {decision.name} is {end}", impossible=True)
            text += f", but {pretty(subject, model)} = {show(left)}"
        return Violation(text)
    values = _values(filler, filled, solution)
    return Violation(f"{text}, but {values}" if values else text)


def _values(filler: Filler, filled: n.Expr, solution: Data) -> str:
    shown = {filler.variables[ref] for ref in walk(filled) if ref in filler.variables}
    values = [
        f"{filler.printer.label(name, key)} = {show(value)}"
        for name, table in solution.items()
        for key, value in table.items()
        if (name, key) in shown
    ]
    return ", ".join(values[:12])
