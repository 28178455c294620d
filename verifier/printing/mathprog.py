"""Printing a tree as MathProg. Reading the text gives the same tree again."""

from typing import ClassVar

from verifier.model.nodes import Binder, Call, Declaration, Expr, Fold, Neg, Range
from verifier.printing.source import NOT, OPEN, POWER, RANGE, SIGNED, TEXT, SymplexPrinter, level


class MathProgPrinter(SymplexPrinter):
    spellings: ClassVar = {"!=": "<>", "subset": "within", "not subset": "not within"}
    infinity = "Infinity"

    def pretty(self, expr: Expr) -> str:
        return SymplexPrinter(self.model).pretty(expr)

    def level(self, expr: Expr) -> int:
        match expr:
            case Range():
                return RANGE
            case Neg():
                return POWER
            case Fold("setof" | "union", _, Expr()):
                return OPEN
        return level(expr)

    def name(self, name: str) -> str:
        return name

    def string(self, text: str) -> str:
        """MathProg has no escapes."""
        return '"' + text.replace('"', '""') + '"'

    def subscripts(self, subs: tuple[Expr, ...]) -> str:
        return f"[{self.listed(subs)}]" if subs else ""

    def call(self, call: Call) -> str:
        return f"{call.function}({self.listed(call.args)})"

    def range(self, values: Range) -> str:
        assert values.last is not None
        step = f" by {self.expr(values.step, TEXT)}" if values.step else ""
        return f"{self.expr(values.first, TEXT)}..{self.expr(values.last, TEXT)}{step}"

    def selector(self, part: Expr) -> str:
        return self.expr(part)

    def binders(self, binders: tuple[Binder, ...]) -> str:
        conditions = [text for binder in binders for text in self.filters(binder.condition)]
        if sum(binder.condition is not None for binder in binders) > 1:
            conditions = [f"({text})" if " or " in text else text for text in conditions]
        entries = ", ".join(self.head(binder) for binder in binders)
        return f"{{{entries}{': ' * bool(conditions)}{' and '.join(conditions)}}}" * bool(binders)

    def fold(self, fold: Fold) -> str:
        if fold.body is None:
            return self.binders(fold.binders)
        tight = {"forall": NOT, "exists": NOT, "setof": TEXT}.get(fold.op, SIGNED)
        return f"{fold.op}{self.binders(fold.binders)} {self.expr(fold.body, tight)}"

    def declaration(self, d: Declaration) -> str:
        head = d.name + self.binders(d.binders)
        if d.kind == "local" and d.name in self.model.varying and not (d.conditions or d.is_set):
            return f"var {head} = {self.expr(d.formula)};"
        if d.kind in ("input", "local", "decision"):
            attributes = list(map(self.condition, d.conditions))
            if d.body:
                attributes.append(f"{':=' if d.kind == 'local' else 'default'} {self.expr(d.body)}")
            word = "var" if d.kind == "decision" else "set" if d.is_set else "param"
            return f"{word} {head} {', '.join(attributes)}".rstrip() + ";"
        if d.kind == "check":
            head = self.binders(d.binders)
        word = {"constraint": "s.t.", "claim": "# claim", "possible": "# possible"}.get(
            d.kind, d.kind
        )
        return f"{word} {head}: {self.expr(d.formula)};"
