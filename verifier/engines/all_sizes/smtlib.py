"""Formulas as SMT-LIB without quantifiers, in linear arithmetic with functions.

A sum, a maximum and a quantified formula each become a constant, and a product of unknowns an
uninterpreted function. The solver knows of them only what the rules have said.
"""

from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.terms import Kind
from verifier.solvers.smt.script import Script
from verifier.solvers.smt.terms import Prop, numeral


class Writer:
    """`script` collects the declarations. `legend` says what each new constant stands for."""

    def __init__(self) -> None:
        self.script = Script(plain=True)
        self.legend: list[str] = []
        self._texts: dict[t.Node, str] = {}
        self._declared: set[str] = set()

    def formula(self, formula: t.Formula) -> Prop:
        if formula not in self._texts:
            self._texts[formula] = self._formula(formula)
        return Prop(self._texts[formula])

    def _formula(self, formula: t.Formula) -> str:
        match formula:
            case t.Sign(poly, equation):
                whole = poly.kind == Kind.WHOLE
                return (
                    f"({'=' if equation else '>='} {self._poly(poly, whole)} {numeral(0, whole)})"
                )
            case t.IsWhole(poly):
                return f"(is_int {self._poly(poly, False)})"
            case t.Not(operand):
                return f"(not {self.formula(operand)})"
            case t.And(items):
                return f"(and {' '.join(map(self.formula, items))})" if items else "true"
        assert isinstance(formula, t.Forall)
        return self._opaque(formula, "Bool")

    def _poly(self, poly: t.Poly, whole: bool) -> str:
        parts = []
        for monomial, factor in poly.terms:
            text = numeral(factor, whole)
            if monomial:
                term = self._product(monomial, whole)
                text = term if factor == 1 else f"(* {text} {term})"
            parts.append(text)
        if len(parts) < 2:
            return parts[0] if parts else numeral(0, whole)
        return f"(+ {' '.join(parts)})"

    def _product(self, monomial: t.Monomial, whole: bool) -> str:
        sort = _sort(max(map(t.kind_of, monomial)))
        if len(monomial) == 1:
            (atom,) = monomial
            if atom not in self._texts:
                self._texts[atom] = self._atom(atom, sort)
            text = self._texts[atom]
        else:
            factors = [self._product((atom,), False) for atom in monomial]
            text = self._applied(f"!times.{sort}", factors, sort)
        return f"(to_real {text})" if sort == "Int" and not whole else text

    def _atom(self, atom: t.Atom, sort: str) -> str:
        match atom:
            case t.Var(name):
                return self._applied(name, [], sort)
            case t.App(symbol, args):
                return self._applied(symbol.name, [self._poly(arg, False) for arg in args], sort)
            case t.Choice(test, then, otherwise):
                arms = (self._poly(arm, sort == "Int") for arm in (then, otherwise))
                return f"(ite {self.formula(test)} {' '.join(arms)})"
        return self._opaque(atom, sort)

    def _opaque(self, node: t.Node, sort: str) -> str:
        name = self._applied(f"!{type(node).__name__.lower()}{len(self.legend) + 1}", [], sort)
        self.legend.append(f"{name} is {node.text}")
        return name

    def _applied(self, function: str, args: list[str], sort: str) -> str:
        name = f"|{function}/{len(args)}|"
        if name not in self._declared:
            self._declared.add(name)
            self.script.lines.append(
                f"(declare-fun {name} ({' '.join(['Real'] * len(args))}) {sort})"
            )
        return f"({name} {' '.join(args)})" if args else name


def _sort(kind: Kind) -> str:
    return "Int" if kind == Kind.WHOLE else "Real"
