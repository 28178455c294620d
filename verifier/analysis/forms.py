"""Rows as SymPy expressions, and their normal form."""

from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy

from verifier.model import nodes as n
from verifier.model.domains import domain_of, literal
from verifier.model.model import Model
from verifier.model.rewrite import substituted
from verifier.model.spelling import printer_for
from verifier.model.values import tidy
from verifier.model.walk import free_names


class Algebra:
    """References and sums are symbols.

    Sums are split, and what does not vary in them is taken out.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.printer = printer_for(model)
        self.meanings: dict[Any, n.Expr] = {}
        self._forms: dict[n.Declaration, object] = {}

    def symbolic(self, expr: n.Expr) -> Any:
        match expr:
            case n.Num(value) if not isinstance(value, float):
                return sympy.Rational(value.numerator, value.denominator)
            case n.Neg(operand):
                return -self.symbolic(operand)
            case n.Add(terms):
                return sympy.Add(*map(self.symbolic, terms))
            case n.Binary("*", left, right):
                return self.symbolic(left) * self.symbolic(right)
            case n.Binary("/", left, n.Num(value)) if value:
                return self.symbolic(left) / self.symbolic(n.Num(value))
            case n.Fold("sum", binders, n.Expr() as body):
                bound = {name for binder in binders for name in binder.names}
                parts = []
                for term in sympy.Add.make_args(sympy.expand(self.symbolic(body))):
                    inside = [s for s in term.free_symbols if free_names(self.meanings[s]) & bound]
                    factor, rest = (
                        term.as_independent(*inside, as_Add=False)
                        if inside
                        else (term, sympy.S.One)
                    )
                    parts.append(factor * self.symbol(n.Fold("sum", binders, self.tree(rest))))
                return sympy.Add(*parts)
            case n.Ref(_, ()) if (number := literal(self.model.definition(expr))) is not None:
                return self.symbolic(n.Num(number))
        return self.symbol(expr)

    def symbol(self, expr: n.Expr) -> Any:
        symbol = sympy.Symbol(self.printer.expr(expr), nonnegative=self.unsigned(expr) or None)
        self.meanings[symbol] = expr
        return symbol

    def unsigned(self, expr: n.Expr | None) -> bool:
        match expr:
            case n.Ref(name) if name in self.model.quantities:
                lows = domain_of(self.model.quantities[name], self.model).side(">=", ">")
                return any((low := literal(bound)) is not None and low >= 0 for bound in lows)
            case n.Fold("sum", _, body):
                return self.unsigned(body)
            case n.Binary("*", left, right):
                return self.unsigned(left) and self.unsigned(right)
        return isinstance(expr, n.Num)

    def tree(self, value: Any) -> n.Expr:
        if value.is_Symbol:
            return self.meanings[value]
        if value.is_Add:
            terms = sorted(
                value.as_ordered_terms(),
                key=lambda term: (term.could_extract_minus_sign(), not term.is_number),
            )
            return n.Add(tuple(map(self.tree, terms)))
        if value.could_extract_minus_sign():
            return n.Neg(self.tree(-value))
        if value.is_Rational:
            return n.Num(tidy(Fraction(int(value.p), int(value.q))))
        factors = [value.base] * int(value.exp) if value.is_Pow else value.as_ordered_factors()
        return reduce(lambda a, b: n.Binary("*", a, b), map(self.tree, factors))

    def excess(self, row: n.Compare) -> Any:
        """What is at least 0, or for an equation is 0, where the row holds."""
        value = sympy.expand(self.symbolic(row.left) - self.symbolic(row.right))
        return (
            -value
            if row.op == "<=" or (row.op == "=" and value.could_extract_minus_sign())
            else value
        )

    def normal_form(self, statement: n.Declaration) -> object:
        """Equal for two statements only if they say the same."""
        if statement not in self._forms:
            self._forms[statement] = self._normal_form(statement)
        return self._forms[statement]

    def _normal_form(self, statement: n.Declaration) -> object:
        match statement.body:
            case n.Compare("=" | "<=" | ">=" as op) as row if statement.kind == "constraint":
                return statement.name, statement.binders, op == "=", self.excess(row).primitive()[1]
            case n.Expr() as cost if statement.kind in n.OBJECTIVES:
                return statement.kind, sympy.expand(self.symbolic(cost))
        return statement

    def variables(self, value: Any) -> list[Any]:
        """The symbols that depend on a decision."""
        varying = self.model.varying
        return sorted(
            (s for s in value.free_symbols if varying & free_names(self.meanings[s])), key=str
        )

    def is_idle(self, statement: n.Declaration) -> bool:
        """An inequality that the declared bounds satisfy by themselves."""
        row = statement.body
        if statement.kind != "constraint" or not isinstance(row, n.Compare) or row.op == "=":
            return False
        excess = self.excess(row)
        lack = shortfall(self, excess, self.variables(excess))
        return lack is not None and bool(lack.is_nonpositive)

    def decision(self, symbol: Any) -> n.Declaration | None:
        """The decision, if the symbol is one or a plain sum of one."""
        expr: n.Expr | None = self.meanings[symbol]
        while isinstance(expr, n.Fold) and expr.op == "sum":
            expr = expr.body
        found = self.model.quantities.get(expr.name) if isinstance(expr, n.Ref) else None
        return found if found and found.kind == "decision" else None

    def bound(self, expr: n.Expr | None, op: str) -> n.Expr | None:
        """The declared lower (`>=`) or upper bound of a decision, or of a plain sum of one."""
        if isinstance(expr, n.Fold):
            inner = self.bound(expr.body, op)
            return inner and replace(expr, body=inner)
        found = self.model.quantities.get(expr.name) if isinstance(expr, n.Ref) else None
        if not isinstance(expr, n.Ref) or not found or found.kind != "decision":
            return None
        indices = [name for binder in found.binders for name in binder.names]
        values = dict(zip(indices, expr.subs, strict=False))
        bounds = domain_of(found, self.model).side(op)
        usable = [
            b for b in bounds if len(indices) == len(expr.subs) or not free_names(b) & set(indices)
        ]
        return substituted(usable[0], values) if usable else None


def shortfall(algebra: Algebra, rest: Any, variables: list[Any]) -> Any:
    """How far below 0 `rest` can be within the declared bounds."""
    for variable in variables:
        factor = rest.coeff(variable)
        op = ">=" if factor.is_nonnegative else "<=" if factor.is_nonpositive else None
        if not op or (bound := algebra.bound(algebra.meanings[variable], op)) is None:
            return None
        rest = rest.subs(variable, algebra.symbolic(bound))
    return sympy.expand(-rest)
