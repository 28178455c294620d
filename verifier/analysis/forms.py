"""The normal forms of one model's rows, and what the declared bounds say of them."""

from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.domains import domain_of, literal
from verifier.model.model import Model
from verifier.model.normal_form import form_of, key_of
from verifier.model.polynomials import Atom, Form
from verifier.model.rewrite import substituted
from verifier.model.walk import free_names


class Algebra:
    """A local that is only a name for a number counts as that number."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._keys: dict[n.Declaration, str] = {}

    def _number(self, expr: n.Expr) -> n.Node | None:
        found = self.model.definition(expr)
        return expr if literal(found) is None else found

    def form(self, expr: n.Expr) -> Form:
        return form_of(expr, self._number)

    def excess(self, row: n.Compare) -> Form:
        """What is at least 0 where an inequality holds, in the scale in which it was written."""
        left, right = self.form(row.left), self.form(row.right)
        return right - left if row.op in ("<=", "<") else left - right

    def normal_form(self, statement: n.Declaration) -> object:
        """Equal for two statements only if they say the same, and constraints under one name."""
        if statement.kind not in ("constraint", *n.OBJECTIVES):
            return statement
        if statement not in self._keys:
            self._keys[statement] = key_of(statement, self._number)
        return statement.name if statement.kind == "constraint" else "", self._keys[statement]

    def is_nonnegative(self, form: Form) -> bool:
        """Whether each term is, by the declared bounds."""
        return all(factor > 0 for factor in form.terms.values()) and all(
            self._is_unsigned(atom.expr) for atom in form.atoms
        )

    def _is_unsigned(self, expr: n.Expr | None) -> bool:
        match expr:
            case n.Ref(name) if name in self.model.quantities:
                lows = domain_of(self.model.quantities[name], self.model).side(">=", ">")
                return any((low := literal(bound)) is not None and low >= 0 for bound in lows)
            case n.Fold("sum", _, body):
                return self._is_unsigned(body)
            case n.Binary("*" | "/", left, right):
                return self._is_unsigned(left) and self._is_unsigned(right)
        return isinstance(expr, n.Num) and expr.value >= 0

    def is_idle(self, statement: n.Declaration) -> bool:
        """An inequality that the declared bounds satisfy by themselves."""
        match statement.body:
            case n.Compare("<=" | ">=") as row if statement.kind == "constraint":
                lack = self.shortfall(self.excess(row))
                return lack is not None and self.is_nonnegative(-lack)
        return False

    def shortfall(self, form: Form) -> Form | None:
        """How far below 0 it can be within the declared bounds of the decisions."""
        if not (parts := form.linear_in(self.model.varying)):
            return None
        factors, least = parts
        for variable, factor in factors.items():
            rises, falls = self.is_nonnegative(factor), self.is_nonnegative(-factor)
            bound = self.bound(variable.expr, ">=" if rises else "<=") if rises or falls else None
            if bound is None:
                return None
            least += factor * self.form(bound)
        return -least

    def decision(self, atom: Atom) -> n.Declaration | None:
        """The decision, if the atom is one or a plain sum of one."""
        expr: n.Expr | None = atom.expr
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
