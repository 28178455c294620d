"""The tree in Python's notation, for findings and repairs."""

import ast
import re
from itertools import islice
from typing import ClassVar

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.model.values import Key, show
from verifier.model.walk import walk
from verifier.printing.source import ATOM, NOT, OPEN, OR, POWER, SUM, UNION, SymplexPrinter, level
from verifier.readers.python import terms as t
from verifier.readers.python.provenance import provenance_of

_OPERATORS = {"mod": "%", "^": "**", "union": "|", "inter": "&", "diff": "-", "symdiff": "^"}
_CALLS = {"card": "len", "subsets": "combinations"}
_FOLDS = {"forall": "all", "exists": "any"}


class PythonPrinter(SymplexPrinter):
    spellings: ClassVar = {"=": "==", "subset": "<="}
    infinity = 'float("inf")'

    def name(self, name: str) -> str:
        return name

    def level(self, expr: Expr) -> int:
        return ATOM if isinstance(expr, n.Fold) else level(expr)

    def label(self, name: str, key: Key) -> str:
        parts = (f'"{part}"' if isinstance(part, str) else show(part) for part in key)
        return f"{name}[{', '.join(parts)}]" if key else name

    def constant(self, text: str) -> Expr:
        return n.Sym(text)

    def pretty(self, expr: Expr) -> str:
        return self.expr(expr)

    def subscripts(self, subs: tuple[Expr, ...]) -> str:
        return f"[{self.listed(subs)}]" if subs else ""

    def bare(self, expr: Expr) -> str:
        match expr:
            case n.Binary("cross", left, right):
                return f"product({self.listed((left, right))})"
            case n.Binary(op, left, right) if op in _OPERATORS:
                tight = ATOM if op == "^" else level(expr)
                return (
                    f"{self.expr(left, tight)} {_OPERATORS[op]} "
                    f"{self.expr(right, max(level(expr) + 1, POWER))}"
                )
            case n.Logic("implies", (premise, conclusion)):
                return f"not {self.expr(premise, NOT)} or {self.expr(conclusion, NOT)}"
            case n.If(condition, then, otherwise):
                last = self.expr(otherwise or n.ZERO, OPEN)
                return f"{self.expr(then, OR)} if {self.expr(condition, OR)} else {last}"
        return super().bare(expr)

    def call(self, call: n.Call) -> str:
        return f"{_CALLS.get(call.function, call.function)}({self.listed(call.args)})"

    def range(self, values: n.Range) -> str:
        if values.last is None:
            return f"count({self.expr(values.first)})"
        downwards = isinstance(values.step, n.Num) and values.step.value < 0
        ends = [values.first, t.shifted(values.last, -1 if downwards else 1)]
        ends = [*ends, values.step] if values.step else ends[values.first == n.ZERO :]
        return f"range({self.listed(ends)})"

    def clauses(self, binders: tuple[n.Binder, ...]) -> str:
        texts = []
        for binder in binders:
            pattern = self.listed(binder.pattern) or "_"
            texts.append(f" for {pattern} in {self.expr(binder.over or n.ZERO, UNION)}")
            if binder.condition:
                texts.append(f" if {self.expr(binder.condition, OR)}")
        return "".join(texts)

    def binders(self, binders: tuple[n.Binder, ...]) -> str:
        return self.clauses(binders)

    def fold(self, fold: n.Fold) -> str:
        indices = [n.Ref(name) for binder in fold.binders for name in binder.names]
        text = self.expr(fold.body or t.member(indices)) + self.clauses(fold.binders)
        return f"{{{text}}}" if fold.op == "setof" else f"{_FOLDS.get(fold.op, fold.op)}({text})"

    def declaration(self, d: n.Declaration) -> str:
        if d.kind in ("input", "check", *n.PROPERTIES) and not isinstance(self, AsWritten):
            return AsWritten(self.model).declaration(d)  # it is meant to be pasted into the code
        if d.kind in ("input", "decision"):
            return f"assert {self.for_all(d, self.restrictions(d))}"
        if d.kind == "check":
            return f"assert {self.for_all(d, self.expr(d.formula))}"
        if d.kind in ("claim", "possible"):
            return f"# {d.kind} {d.name}: {self.for_all(d, self.expr(d.formula))}"
        if d.kind == "constraint":
            return self.expr(d.formula) + self.clauses(d.binders)
        return (
            f"{d.name} = {self.expr(d.formula)}"
            if d.kind == "local"
            else f"{d.kind} {self.expr(d.formula)}"
        )

    def for_all(self, d: n.Declaration, text: str) -> str:
        return f"all({text}{self.clauses(d.binders)})" if d.binders else text

    def restrictions(self, d: n.Declaration) -> str:
        own = self.expr(
            n.Ref(d.name, tuple(n.Ref(x) for binder in d.binders for x in binder.names))
        )
        texts = []
        for condition in d.conditions:
            match condition.op, condition.operand:
                case "integer", _:
                    texts.append(f"{own} == int({own})")
                case "binary", _:
                    texts.append(f"{own} in (0, 1)")
                case "subset", Expr() as universe:
                    texts.append(f"all(member in {self.expr(universe, UNION)} for member in {own})")
                case "in", n.Interval(low, high):
                    texts.append(f"{self.expr(low, SUM)} <= {own} <= {self.expr(high, SUM)}")
                case op, Expr() as operand if op != "dimen":
                    texts.append(f"{own} {self.spellings.get(op, op)} {self.expr(operand, UNION)}")
        return " and ".join(texts) or "True"


class AsWritten(PythonPrinter):
    """Spells each quantity as the file does: `model.x[i, j]`, `cost[i][j]` or `len(cost)`."""

    def bare(self, expr: Expr) -> str:
        if not isinstance(expr, n.Ref) or expr.name not in self.model.quantities:
            return super().bare(expr)
        origin = provenance_of(self.model).get(expr.name)
        uses = (x for d in self.model.declarations for x in walk(d) if isinstance(x, n.Ref))
        texts = [x.span.text for x in uses if x.name == expr.name and x.span]
        subs = [self.expr(sub) for sub in expr.subs]
        if found := next(filter(None, (_filled(text, expr.name, subs) for text in texts)), None):
            return found
        nested = "".join(f"[{sub}]" for sub in subs)
        if origin and origin.extent == "len" and expr.name.startswith("len_"):
            return f"len({expr.name.removeprefix('len_')}{nested})"
        if origin and origin.extent == "keys":
            return expr.name.removesuffix("_keys") + nested
        return super().bare(expr)


def _filled(use: str, name: str, subs: list[str]) -> str | None:
    """A use of a quantity, with other subscripts. None if it is not spelt by its name and those."""
    word = re.escape(name.removeprefix("len_"))
    head = re.match(rf"""(len\()?[\w.\["']*?\b{word}\b(["']\])?""", use)
    if not head or bool(head[1]) != name.startswith("len_"):
        return None
    close, groups = ")" if head[1] else "", list[int]()
    try:
        node = ast.parse("_" + use[head.end() :].removesuffix(close), mode="eval").body
    except SyntaxError:
        return None
    while isinstance(node, ast.Subscript):
        groups.insert(0, len(node.slice.elts) if isinstance(node.slice, ast.Tuple) else 1)
        node = node.value
    if not isinstance(node, ast.Name) or sum(groups) != len(subs):
        return None
    rest = iter(subs)
    brackets = "".join(f"[{', '.join(islice(rest, size))}]" for size in groups)
    return head[0] + brackets + close
