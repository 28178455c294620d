"""The parts of a built model as statements of the tree."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from verifier.model import nodes as n
from verifier.model.model import Model
from verifier.model.source import Span
from verifier.model.values import INFINITY, Number
from verifier.readers.lp_mps import LP
from verifier.readers.lp_mps.program import (
    Column,
    Formula,
    Objective,
    Program,
    Row,
    number,
    program_model,
    relation,
    total,
)
from verifier.readers.recorded import parts


@dataclass(frozen=True, slots=True)
class Label:
    name: str
    span: Span


def built_model(
    name: str, built: parts.Built, variables: Sequence[Label], rows: Sequence[Label], goal: Span
) -> Model:
    """The names of the variables must be distinct."""
    forms = _Forms([label.name for label in variables])
    columns = [
        Column(label.name, each.lower, each.upper, each.integer, label.span)
        for label, each in zip(variables, built.variables, strict=True)
    ]
    statements: list[Row | Formula] = []
    for label, constraint in zip(rows, built.constraints, strict=True):
        if isinstance(form := constraint.form, parts.Linear):
            terms = forms.named(form.terms)
            statements.append(Row(label.name, form.lower, terms, form.upper, label.span))
        elif formula := forms.formula(form):
            statements.append(Formula(label.name, formula, label.span))
    cost = built.objective
    objective = Objective(goal, forms.named(cost.terms), cost.constant, cost.maximises)
    return program_model(name, Program(columns, statements, objective), LP)


class _Forms:
    def __init__(self, names: list[str]) -> None:
        self.names = names
        self.positions = {name: at for at, name in enumerate(names)}

    def named(self, terms: dict[int, Number]) -> dict[str, Number]:
        return {self.names[at]: factor for at, factor in terms.items()}

    def formula(self, form: parts.Form) -> n.Expr | None:
        """None for one that restricts nothing."""
        match form:
            case parts.Linear(lower, terms, upper):
                if (lower, upper) == (-INFINITY, INFINITY):
                    return None
                return relation(lower, total(self.named(terms), self.positions), upper)
            case parts.Alternatives(rows):
                if None in (items := [self.formula(row) for row in rows]):
                    return None
                return _joined("or", list(filter(None, items)))
            case parts.Indicator(flag, value, rows):
                then = self.formula(parts.Alternatives(rows))
                return then and n.Logic("implies", (self._is(flag, value), then))
            case parts.Function(result, name, operands, constant):
                args: list[n.Expr] = [n.Ref(self.names[at]) for at in operands]
                if constant is not None:
                    args.append(number(constant))
                return n.Compare("=", n.Ref(self.names[result]), n.Call(name, tuple(args)))
            case parts.OrderedSet(1, members) if len(members) > 1:
                tests = (n.Compare("!=", n.Ref(self.names[at]), n.ZERO) for at in members)
                return n.Compare("<=", n.Add(tuple(n.If(t, n.ONE, n.ZERO) for t in tests)), n.ONE)
            case parts.OrderedSet(width, members):
                apart = [
                    _joined("or", [self._is(members[a], 0), self._is(members[b], 0)])
                    for a, b in combinations(range(len(members)), 2)
                    if b - a >= width
                ]
                return _joined("and", apart) if apart else None

    def _is(self, at: int, value: int) -> n.Expr:
        return n.Compare("=", n.Ref(self.names[at]), n.Num(value))


def _joined(op: str, items: list[n.Expr]) -> n.Expr:
    return items[0] if len(items) == 1 else n.Logic(op, tuple(items))
