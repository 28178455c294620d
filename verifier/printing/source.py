"""Printing any tree as Symplex. Reading the text gives a tree with the same meaning."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

from verifier.model.domains import literal
from verifier.model.general import general_statements
from verifier.model.language import ALLOWANCES
from verifier.model.model import Model
from verifier.model.nodes import (
    OBJECTIVES,
    ONE,
    QUANTITIES,
    ZERO,
    Add,
    Between,
    Binary,
    Bind,
    Binder,
    Call,
    Compare,
    Condition,
    Declaration,
    Expr,
    Fold,
    If,
    Interval,
    Logic,
    Neg,
    Node,
    Not,
    Num,
    Range,
    Ref,
    SetLiteral,
    Sym,
    Tuple,
)
from verifier.model.resolve import Resolver, words_of
from verifier.model.spelling import printer_for
from verifier.model.values import Key, decimal, label
from verifier.model.walk import walk
from verifier.printing.escapes import quoted

# How tightly each form binds. A prefix form that takes all that follows it counts as loose.
OPEN, IMPLIES, OR, AND, NOT, RELATION, UNION, INTER, CROSS, RANGE, TEXT, LESS = range(12)
SUM, SIGNED, PRODUCT, POWER, ATOM = range(12, 17)
LEVELS = {
    **dict.fromkeys(("union", "diff", "symdiff"), UNION),
    **dict.fromkeys(("*", "/", "div", "mod"), PRODUCT),
    **{"inter": INTER, "cross": CROSS, "&": TEXT, "less": LESS, "^": POWER},
    **{"implies": IMPLIES, "or": OR, "and": AND},
}
_RESERVED = {
    "in", "is", "on", "not", "and", "or", "implies", "if", "then", "else", "forall", "exists",
    "sum", "min", "max", "setunion", "union", "inter", "cross", "diff", "symdiff", "setminus",
    "intersect", "div", "mod", "subsetof", "cardinality", "infinity", "default",
    "integer",
}  # fmt: skip
# Functions and operators that give way where a model has a name of the same spelling.
SHADOWABLE = frozenset({
    "prod", "less", "exp", "log", "log10", "sin", "cos", "tan", "atan", "round", "trunc", "length",
    "substr", "subsets", "ord", "member",
})  # fmt: skip
_PLAIN_NAME = re.compile(r"[^\W\d]\w*'*")
_SIGNS = {"`": "", " <= ": " ≤ ", " >= ": " ≥ ", " <> ": " ≠ ", " * ": "·", " - ": " − "}


def level(expr: Expr) -> int:
    match expr:
        case Binary(op, _, _) | Logic(op, _):
            return LEVELS[op]
        case Compare() | Between() | Call("acyclic", _):
            return RELATION
        case Add():
            return SUM
        case Not():
            return NOT
        case If() | Fold("forall" | "exists", _, _):
            return OPEN
        case Neg() | Fold("sum" | "prod" | "min" | "max" | "union", _, _):
            return SIGNED
        case Num(value) if value < 0 or (isinstance(value, Fraction) and not decimal(value)):
            return SIGNED
    return ATOM


def print_model(model: Model) -> str:
    """All layers in one text. Statements that could not be read are left out."""
    printer = printer_for(model)
    statements = (printer.declaration(d) for d in model.declarations if not d.broken)
    return "".join(line + "\n" for line in (*printer.preamble(), *statements))


def as_stored(model: Model) -> Model:
    """The model in the language in which a report holds its text."""
    return model if model.language.stored_as == model.language.name else as_symplex(model)


def as_symplex(model: Model) -> Model:
    """The model for the Symplex printer, with the rules that its meaning rests on."""
    if not (symplex := model.language.symplex):
        return model
    needed = set(model.language.rules.allowances)
    if len(model.of_kind(*OBJECTIVES)) < 2:
        needed.discard("several_objectives")
    if not any(d.name in model.reach(d, QUANTITIES) for d in model.inputs):
        needed.discard("recursive_inputs")
    if not general_statements(model):
        needed.discard("general_constraints")
    return replace(model, language=symplex.allowing(needed))


class SymplexPrinter:
    spellings: ClassVar = {"!=": "<>", "subset": "subsetof", "not subset": "not subsetof"}
    infinity = "infinity"

    def __init__(self, model: Model) -> None:
        self.model = model

    @cached_property
    def nodes(self) -> list[Node]:
        return [node for declaration in self.model.declarations for node in walk(declaration)]

    @cached_property
    def words(self) -> set[str]:
        """The words that need no quotes."""
        words = {word for word in words_of(self.model) if _PLAIN_NAME.fullmatch(word)}
        return words and words - {node.name for node in self.nodes if isinstance(node, Bind)}

    @cached_property
    def operations(self) -> set[str]:
        """The functions and operators that the model uses."""
        functions = {node.function for node in self.nodes if isinstance(node, Call)}
        return functions | {node.op for node in self.nodes if isinstance(node, Fold | Binary)}

    @cached_property
    def resolver(self) -> Resolver:
        return Resolver(self.model)

    def pretty(self, expr: Expr) -> str:
        """An expression as it appears in the sentences of a finding."""
        text = self.expr(expr)
        for plain, sign in _SIGNS.items():
            text = text.replace(plain, sign)
        return text

    def label(self, name: str, key: Key) -> str:
        return label(name, key)

    def constant(self, text: str) -> Expr:
        """What `pretty` is given for a label in a row whose indices are filled in."""
        return Ref(text) if text.isidentifier() else Sym(text)

    def preamble(self) -> list[str]:
        """The lines before the statements."""
        allowed = [ALLOWANCES[name] for name in self.model.language.rules.allowances]
        is_symplex = type(self) is SymplexPrinter
        return [f"allow {', '.join(allowed)}"] if allowed and is_symplex else []

    def level(self, expr: Expr) -> int:
        return level(expr)

    def name(self, name: str) -> str:
        taken = name in _RESERVED or (name in SHADOWABLE and name in self.operations)
        return name if _PLAIN_NAME.fullmatch(name) and not taken else quoted(name, "`")

    def string(self, text: str) -> str:
        return self.name(text) if text in self.words else quoted(text, '"')

    def expr(self, expr: Expr, at_least: int = OPEN) -> str:
        text = self.bare(expr)
        return f"({text})" if self.level(expr) < at_least else text

    def listed(self, items: Iterable[Expr]) -> str:
        return ", ".join(
            self.expr(item, IMPLIES if isinstance(item, Fold) else OPEN) for item in items
        )

    def bare(self, expr: Expr) -> str:
        match expr:
            case Num(value):
                if isinstance(value, Fraction):
                    return decimal(value) or f"{value.numerator} / {value.denominator}"
                return str(value).replace("inf", self.infinity)
            case Sym(text):
                return self.string(text)
            case Bind(name):
                return self.name(name)
            case Ref(name, subs):
                return self.name(name) + self.subscripts(subs)
            case Tuple(items):
                return f"({self.listed(items)})"
            case Neg(operand):
                return "-" + self.expr(operand, max(self.level(expr), SIGNED))
            case Add(()):
                return "0"
            case Logic(op, ()):
                return self.bare(Compare("=", ZERO, ZERO if op == "and" else ONE))
            case Fold(op, (), Expr() as body):
                return self.fold(Fold(op, (Binder((), SetLiteral((ONE,))),), body))
            case Add((first, *rest)):
                return self.expr(first, SIGNED) + "".join(
                    f" - {self.expr(term.operand, SIGNED)}"
                    if isinstance(term, Neg)
                    else f" + {self.expr(term, SIGNED)}"
                    for term in rest
                )
            case Binary(op, left, right):
                tight = ATOM if op == "^" else SUM if op == "less" else LEVELS[op]
                after = SIGNED if op == "less" else LEVELS[op] + 1
                return f"{self.expr(left, tight)} {op} {self.expr(right, after)}"
            case Compare(op, left, right):
                sign = f" {self.spellings.get(op, op)} "
                return sign.join(self.expr(side, UNION) for side in (left, right))
            case Between(op, left, middle, right):
                return f" {op} ".join(self.expr(part, UNION) for part in (left, middle, right))
            case Not(operand):
                return "not " + self.expr(operand, NOT)
            case Logic(op, items):
                return f" {op} ".join(self.expr(item, LEVELS[op] + 1) for item in items)
            case If(condition, then, otherwise):
                last = f" else {self.expr(otherwise, UNION)}" if otherwise else ""
                return f"if {self.expr(condition, IMPLIES)} then {self.expr(then, UNION)}{last}"
            case Call("acyclic", (arcs,)):
                return f"{self.expr(arcs, UNION)} is acyclic graph"
            case SetLiteral(items):
                return f"{{{self.listed(items)}}}"
            case Interval(low, high, low_open, high_open):
                ends = f"{self.expr(low, SUM)}, {self.expr(high, SUM)}"
                return ("]" if low_open else "[") + ends + ("[" if high_open else "]")
            case Call():
                return self.call(expr)
            case Range():
                return self.range(expr)
        assert isinstance(expr, Fold)
        return self.fold(expr)

    def subscripts(self, subs: tuple[Expr, ...]) -> str:
        return "".join(f"[{self.expr(sub)}]" for sub in subs)

    def call(self, call: Call) -> str:
        if call.function == "card":
            return f"cardinality ({self.listed(call.args)})"
        return f"{call.function}({self.listed(call.args)})"

    def range(self, values: Range) -> str:
        firsts = [values.first]
        match values.first, values.step:
            case _, Add((second, Neg(first))) if first == values.first:
                firsts.append(second)
            case first, Expr() as step:
                start, stride = literal(first), literal(step)
                known = start is not None and stride is not None
                firsts.append(Num((start or 0) + (stride or 0)) if known else Add((first, step)))
            case Num(start), None if values.last is None:
                firsts.append(Num(start + 1))
        last = f", {self.expr(values.last, SUM)}" if values.last else ""
        return f"{{{self.listed(firsts)}, ...{last}}}"

    def head(self, binder: Binder) -> str:
        """A binder without its condition."""
        if binder.over is None or (binder.bare and all(map(self.resolver.index_of, binder.names))):
            return self.pattern(map(self.expr, binder.pattern))
        if not binder.pattern:
            return self.expr(binder.over, UNION)
        if binder.universe and binder.over == Call("subsets", (binder.universe,)):
            return f"{self.listed(binder.pattern)} subsetof {self.expr(binder.universe, UNION)}"
        parts = (self.expr(p) if isinstance(p, Bind) else self.selector(p) for p in binder.pattern)
        return f"{self.pattern(parts)} in {self.expr(binder.over, UNION)}"

    def pattern(self, parts: Iterable[str]) -> str:
        texts = list(parts)
        return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"

    def selector(self, part: Expr) -> str:
        """A part of a pattern that selects the members with its value."""
        return "@" + self.expr(part, ATOM)

    def filters(self, condition: Expr | None) -> list[str]:
        if isinstance(condition, Logic) and condition.op == "and":
            return [self.expr(item, NOT) for item in condition.items]
        return [self.expr(condition, IMPLIES)] if condition else []

    def binders(self, binders: tuple[Binder, ...]) -> str:
        return "".join(
            f"[{self.head(b)}{' | ' * bool(b.condition)}{', '.join(self.filters(b.condition))}]"
            for b in binders
        )

    def fold(self, fold: Fold) -> str:
        if fold.op == "setof" or fold.body is None:
            return self.collection(fold)
        if fold.op in ("forall", "exists"):
            return f"{fold.op}{self.binders(fold.binders)}: {self.expr(fold.body)}"
        op = "setunion" if fold.op == "union" else fold.op
        return f"{op}{self.binders(fold.binders)} {self.expr(fold.body, SIGNED)}"

    def collection(self, fold: Fold) -> str:
        """In the form of print where that reads back as it is, or with binders in brackets."""
        first, body = fold.binders[0], fold.body
        if body is None:
            if fold.binders == (first,) and first.condition and self.is_simple(first):
                return f"{{{self.head(first)} | {', '.join(self.filters(first.condition))}}}"
            return f"{{{self.binders(fold.binders)}}}"
        if not self.is_comprehension(fold):
            return f"{{{self.expr(body, UNION)} | {self.binders(fold.binders)}}}"
        clauses: list[str] = []
        for binder in fold.binders:
            pattern = self.pattern(map(self.expr, binder.pattern))
            clauses.append(f"{pattern} in {self.expr(binder.over or ZERO, UNION)}")
            clauses += self.filters(binder.condition)
        return f"{{{self.expr(body, UNION)} | {', '.join(clauses)}}}"

    def is_simple(self, binder: Binder) -> bool:
        """Whether it names all parts of a member, and no filter can be taken for it."""
        if binder.universe or not binder.pattern or len(binder.names) < len(binder.pattern):
            return False
        return not binder.bare or not any(_memberships(binder))

    def is_comprehension(self, fold: Fold) -> bool:
        """In `{k | (i, k) in A, ...}`, a name before `in` is bound anew unless it is an index."""
        for binder in fold.binders:
            if binder.over is None or not any(
                isinstance(p, Bind) or _is_name(p) for p in binder.pattern
            ):
                return False
            for part in (*binder.pattern, *_memberships(binder)):
                is_quantity = isinstance(part, Ref) and part.name in self.model.quantities
                if isinstance(part, Sym) or (is_quantity and _is_name(part)):
                    return False
        return True

    def declaration(self, d: Declaration) -> str:
        head = f"{d.kind} {self.name(d.name)}{self.binders(d.binders)}"
        match d.kind:
            case "input" | "decision":
                default = f" default {self.expr(d.body, UNION)}" if d.body else ""
                return f"{head}{self.domain(d)}{default}"
            case "local":
                attributes = self.attributes(d) if d.conditions else ""
                return f"{head}{attributes} := {self.expr(d.formula)}"
            case "index":
                return f"{head} on {self.expr(d.formula, UNION)}"
            case "constraint" | "claim" | "possible":
                return f"{head} is {self.expr(d.formula)}"
        heads = filter(None, (d.name and self.name(d.name), self.binders(d.binders)))
        return f"{d.kind} {''.join(f'{part}: ' for part in heads)}{self.expr(d.formula)}"

    def domain(self, d: Declaration) -> str:
        match d.conditions:
            case (Condition("in" | "subset" as op, Expr()) as only,) if d.is_set == (op != "in"):
                return f" {self.condition(only)}"
            case (Condition("in") as values, Condition("integer")) if d.kind == "decision":
                return f" {self.condition(values)} integer"
            case () if d.kind == "input":
                return " is distinct finite set" if d.is_set else ""
        return self.attributes(d)

    def attributes(self, d: Declaration) -> str:
        texts = [self.condition(condition) for condition in d.conditions]
        return " is " + ", ".join(["finite set", *texts] if d.is_set else texts or ["real"])

    def condition(self, condition: Condition) -> str:
        word = self.spellings.get(condition.op, condition.op)
        return f"{word} {self.expr(condition.operand, UNION)}" if condition.operand else word


def _is_name(expr: Expr) -> bool:
    return isinstance(expr, Ref) and not expr.subs


def _memberships(binder: Binder) -> Iterator[Expr]:
    """What stands before `in` in the filters of a binder."""
    test = binder.condition
    for item in test.items if isinstance(test, Logic) and test.op == "and" else (test,):
        if isinstance(item, Compare) and item.op == "in":
            yield from item.left.items if isinstance(item.left, Tuple) else (item.left,)
