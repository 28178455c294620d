"""Statements as LaTeX that the reader takes for the same tree again."""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import ClassVar

from verifier.model import nodes as n
from verifier.model.domains import dimension, literal
from verifier.model.model import Model
from verifier.model.values import INFINITY, decimal
from verifier.model.walk import walk
from verifier.printing import source
from verifier.printing.latex import latex_label
from verifier.readers.paper.translation import conjuncts

_FOLDS = {"sum": r"\sum", "prod": r"\prod", "min": r"\min", "max": r"\max", "union": r"\bigcup"}
_FENCES = {
    "card": ("|", "|"),
    "ceil": (r"\lceil ", r" \rceil"),
    "floor": (r"\lfloor ", r" \rfloor"),
}


class LatexPrinter(source.SymplexPrinter):
    """`spelt` has the author's own way to write some names."""

    spellings: ClassVar = {
        "<=": r"\le", ">=": r"\ge", "!=": r"\ne", "in": r"\in", "not in": r"\notin",
        "subset": r"\subseteq", "not subset": r"\nsubseteq", "*": r"\cdot", "cross": r"\times",
        "union": r"\cup", "inter": r"\cap", "diff": r"\setminus", "symdiff": r"\triangle",
        "and": r"\wedge", "or": r"\vee", "implies": r"\Rightarrow", "mod": r"\bmod",
        "div": r"\text{ div }",
    }  # fmt: skip

    def __init__(self, model: Model, spelt: dict[str, str] | None = None) -> None:
        super().__init__(model)
        self.model, self.spelt = model, spelt or {}
        nodes = (node for declaration in model.declarations for node in walk(declaration))
        self.taken = {node.name for node in nodes if isinstance(node, n.Bind)} | {*model.quantities}

    def name(self, name: str) -> str:
        if name in self.spelt:
            return self.spelt[name]
        if re.fullmatch(r"[A-Za-z]'*", name):
            return name
        if re.fullmatch(r"[a-z]_[1-9]", name) and name not in self.model.quantities:
            return name
        if re.fullmatch(r"[A-Za-z_]\w*'*", name, re.ASCII):
            return r"\mathit{" + name.replace("_", r"\_") + "}"
        return rf"\mathit{{\textit{{{latex_label(name)}}}}}"

    def subscripts(self, subs: tuple[n.Expr, ...]) -> str:
        parts = (self.expr(s, source.ATOM if isinstance(s, n.If) else source.OPEN) for s in subs)
        return f"_{{{','.join(parts)}}}" if subs else ""

    def joined(self, op: str, at_least: int, *parts: n.Expr) -> str:
        return f" {self.spellings.get(op, op)} ".join(self.expr(part, at_least) for part in parts)

    def bare(self, expr: n.Expr) -> str:
        match expr:
            case n.Num(Fraction() as value):
                return decimal(value) or rf"\frac{{{value.numerator}}}{{{value.denominator}}}"
            case n.Num(value):
                return r"\infty" if value == INFINITY else str(value)
            case n.Sym(text):
                is_short = re.fullmatch(r"[A-Z]", text)
                return rf"\mathrm{{{text}}}" if is_short else rf"\text{{``{latex_label(text)}''}}"
            case n.Binary("^", left, right):
                return f"({self.expr(left)})^{{{self.expr(right)}}}"
            case n.Binary("less", left, right):
                return self.call(n.Call("max", (n.Add((left, n.Neg(right))), n.ZERO)))
            case n.Binary(op, left, right) if op in n.SET_OPERATORS:
                return self.joined(op, source.ATOM, left, right)
            case n.Binary(op, left, right):
                sign, own = (
                    self.spellings.get(op, rf"\{op}" if op == "&" else op),
                    source.LEVELS[op],
                )
                return f"{self.expr(left, own)} {sign} {self.expr(right, own + 1)}"
            case n.Compare(op, left, right):
                return self.joined(op, source.UNION, left, right)
            case n.Between(op, left, middle, right):
                return self.joined(op, source.UNION, left, middle, right)
            case n.Not(operand):
                return rf"\neg {self.expr(operand, source.ATOM)}"
            case n.Logic(op, items):
                return self.joined(op, source.LEVELS[op] + 1, *items)
            case n.If(condition, then, otherwise):
                last = (
                    rf" \text{{ else }} {self.expr(otherwise, source.UNION)}" if otherwise else ""
                )
                arms = self.expr(then, source.UNION) + last
                return (
                    rf"\text{{if }} {self.expr(condition, source.IMPLIES)} \text{{ then }} {arms}"
                )
            case n.Call("acyclic", (arcs,)):
                return rf"{self.expr(arcs, source.UNION)} \text{{ is acyclic}}"
            case n.SetLiteral(items):
                return rf"\{{{self.listed(items)}\}}" if items else r"\emptyset"
            case n.Interval(low, high, low_open, high_open):
                ends = self.listed((low, high))
                return ("(" if low_open else "[") + ends + (")" if high_open else "]")
            case n.Bind(name):
                return self.name(name)
            case n.Ref(name, subs):
                return self.name(name) + self.subscripts(subs)
            case n.Call():
                return self.call(expr)
            case n.Range():
                return self.range(expr)
            case n.Fold():
                return self.fold(expr)
        return super().bare(expr)

    def call(self, call: n.Call) -> str:
        opener, closer = _FENCES.get(call.function, (rf"\operatorname{{{call.function}}}(", ")"))
        if call.function in ("min", "max"):
            opener = rf"\{call.function}("
        return opener + self.listed(call.args) + closer

    def range(self, values: n.Range) -> str:
        firsts = [values.first, *([n.Add((values.first, values.step))] if values.step else [])]
        if values.last is None and not values.step and (first := literal(values.first)) is not None:
            firsts.append(n.Num(first + 1))
        last = f", {self.expr(values.last, source.SUM)}" if values.last else ""
        return rf"\{{{self.listed(firsts)}, \dots{last}\}}"

    def named(self, binders: tuple[n.Binder, ...]) -> tuple[n.Binder, ...]:
        """With indices for the binders that have none."""
        fresh = (
            name
            for suffix in count()
            for letter in "ijkl"
            if (name := f"{letter}_{suffix}" if suffix else letter) not in self.taken
        )
        found = []
        for binder in binders:
            size = 0 if binder.pattern else dimension(binder.over, self.model) or 1
            pattern = binder.pattern or tuple(n.Bind(next(fresh)) for _ in range(size))
            found.append(replace(binder, pattern=pattern))
        return tuple(found)

    def binders(self, binders: tuple[n.Binder, ...]) -> str:
        heads, conditions = [], []
        for binder in self.named(binders):
            pattern = self.listed(binder.pattern)
            pattern = f"({pattern})" if binder.pattern[1:] else pattern
            match binder.over:
                case n.Call("subsets", (whole, *sizes)):
                    heads.append(rf"{pattern} \subseteq {self.expr(whole, source.UNION)}")
                    conditions += [f"|{pattern}| = {self.expr(size)}" for size in sizes]
                case n.Expr() as over:
                    heads.append(rf"{pattern} \in {self.expr(over, source.UNION)}")
                case None:
                    heads.append(pattern)
            conditions += [self.expr(part, source.NOT) for part in conjuncts(binder.condition)]
        return ",\\, ".join(heads) + (" : " + ",\\, ".join(conditions) if conditions else "")

    def fold(self, fold: n.Fold) -> str:
        binders = self.named(fold.binders)
        over = self.binders(binders)
        if fold.body is None and not binders[1:] and binders[0].condition:
            return rf"\{{{over}\}}"
        if fold.op == "setof" or fold.body is None:
            indices = tuple(n.Ref(name) for binder in binders for name in binder.names)
            member = fold.body or (n.Tuple(indices) if indices[1:] else indices[0])
            return rf"\{{{self.expr(member, source.UNION)} \mid {over}\}}"
        if fold.op in ("forall", "exists"):
            return rf"\{fold.op}\, {over} : {self.expr(fold.body)}"
        return f"{_FOLDS[fold.op]}_{{{over}}} {self.expr(fold.body, source.SIGNED)}"

    def quantifier(self, statement: n.Declaration) -> str:
        return rf"\forall\, {self.binders(statement.binders)}" if statement.binders else ""

    def body(self, statement: n.Declaration) -> str:
        """A statement without its quantifier."""
        if statement.kind in n.OBJECTIVES:
            return rf"\{statement.kind[:3]} \quad {self.expr(statement.formula)}"
        if statement.kind not in n.QUANTITIES:
            is_open = isinstance(statement.body, n.Fold | n.If) and statement.kind == "constraint"
            return self.expr(statement.formula, source.IMPLIES if is_open else source.OPEN)
        indices = (name for binder in self.named(statement.binders) for name in binder.names)
        symbol = self.expr(n.Ref(statement.name, tuple(map(n.Ref, indices))))
        said = [
            f"{symbol} {text}" for c in statement.conditions if (text := self.said_of(c, statement))
        ]
        if statement.kind == "local":
            return ",\\; ".join([f"{symbol} := {self.expr(statement.formula)}", *said])
        if not said:
            said = [
                symbol + (r" \text{ is a finite set}" if statement.is_set else r" \in \mathbb{R}")
            ]
        default = (
            rf" \text{{ default }} {self.expr(statement.body, source.UNION)}"
            if statement.body
            else ""
        )
        return ",\\; ".join(said) + default

    def said_of(self, condition: n.Condition, of: n.Declaration) -> str:
        if condition.op in ("integer", "binary"):
            return r"\in \mathbb{Z}" if condition.op == "integer" else r"\in \{0, 1\}"
        if condition.op == "dimen" or condition.operand is None:
            return ""
        op = "subset" if of.is_set else condition.op
        return f"{self.spellings.get(op, op)} {self.expr(condition.operand, source.UNION)}"

    def declaration(self, d: n.Declaration) -> str:
        return r" \qquad ".join(filter(None, (self.body(d), self.quantifier(d))))
