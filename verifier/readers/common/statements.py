"""Parsing one statement at a time, so that a syntax error costs one statement at most."""

import os
import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Tree
from lark.exceptions import UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from verifier.model import limits
from verifier.model.codes import Code
from verifier.model.nodes import (
    Add,
    Between,
    Binary,
    Bind,
    Binder,
    Call,
    Compare,
    Expr,
    Fault,
    If,
    Logic,
    Neg,
    Node,
    Not,
    Num,
    Ref,
    SetLiteral,
    Sym,
    Tuple,
)
from verifier.model.source import Span
from verifier.model.values import INFINITY, parse_number
from verifier.model.walk import depth
from verifier.readers.common.text import Plain

_SPELLINGS = {
    "==": "=",
    "<>": "!=",
    "not =": "!=",
    "**": "^",
    "subsetof": "subset",
    "within": "subset",
    "not subsetof": "not subset",
    "not within": "not subset",
    "! in": "not in",
    "! within": "not subset",
    "intersect": "inter",
    "setunion": "union",
    "setminus": "diff",
    "∏": "prod",
    "\\": "diff",
}
_STRAYS_FORGIVEN = 3


class Unreadable(Exception):
    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults


@cache
def _parser(grammar: Path) -> Lark:
    """Building the tables takes longer than a whole `lint`, so they are kept beside the
    bytecode.
    """
    text, kept = grammar.read_text(encoding="utf-8"), grammar.parent / "__pycache__"
    tables = os.access(kept, os.W_OK) and str(kept / f"{grammar.name}.tables")
    return Lark(
        text, parser="lalr", propagate_positions=True, maybe_placeholders=True, cache=tables
    )


def operator(token: str) -> str:
    """The tree's name for an operator, however it was spelled."""
    words = " ".join(re.findall(r"\w+|!(?=\s*\w)|[^\w\s]+", token))
    return _SPELLINGS.get(words, words)


class Builder:
    """Turns a parse tree into nodes, with one method for each rule that both grammars have."""

    grammar: Path
    quoted = r'"[^"\n]*"'

    def __init__(self, plain: Plain, names: frozenset[str] = frozenset()) -> None:
        """`names` are read as names even where the grammar has a function of that spelling."""
        self.plain, self.names = plain, names
        self.offset = 0
        self.here = plain.span(0, 0)

    def parse(self, text: str, offset: int) -> tuple[Any, tuple[Fault, ...]]:
        """Read the statement `text`, found at `offset`, skipping a few stray closing brackets."""
        self.offset = offset
        self._check_nesting(text)
        faults: list[Fault] = []
        while True:
            try:
                tree = self._tree(text)
                break
            except UnexpectedInput as error:
                fault, at = self._fault(error, text)
                stray = at is not None and text[at] in ")]}" and _unbalanced(text, text[at])
                faults.append(replace(fault, hint="nothing is open here") if stray else fault)
                if at is None or not stray or len(faults) > _STRAYS_FORGIVEN:
                    raise Unreadable(*faults) from None
                text = f"{text[:at]} {text[at + 1 :]}"
        try:
            built = self.build(tree)
            too_deep = isinstance(built, Node) and depth(built) > limits.TREE_DEPTH
        except RecursionError:
            too_deep = True
        if too_deep:
            message = f"the statement nests deeper than the limit of {limits.TREE_DEPTH} levels"
            raise Unreadable(Fault("limit", message, self.span(0, 1)))
        return built, tuple(faults)

    def _tree(self, text: str) -> Any:
        parser = _parser(self.grammar)
        if not self.names:
            return parser.parse(text)
        steps: Any = parser.parse_interactive(text)
        token = None
        for token in steps.iter_parse():
            if token in self.names:
                token.type = "NAME"
        return steps.feed_eof(token)

    def _check_nesting(self, text: str) -> None:
        level = 0
        for bracket in re.finditer(rf"{self.quoted}|(?P<bracket>[][(){{}}])", text):
            if not bracket["bracket"]:
                continue
            level += 1 if bracket[0] in "([{" else -1
            if level > limits.BRACKET_DEPTH:
                message = f"brackets nest deeper than the limit of {limits.BRACKET_DEPTH}"
                raise Unreadable(Fault("limit", message, self.span(*bracket.span())))

    def _fault(self, error: UnexpectedInput, text: str) -> tuple[Fault, int | None]:
        if isinstance(error, UnexpectedCharacters):
            at = error.pos_in_stream or 0
            return Fault("syntax", f"unexpected character {text[at]!r}", self.span(at, at + 1)), at
        if isinstance(error, UnexpectedToken) and error.token.type != "$END":
            at = error.token.start_pos or 0
            where = self.span(at, at + len(error.token))
            hint = self._expected(error)
            return Fault("syntax", f"unexpected `{error.token}`", where, hint), at
        end = len(text.rstrip())
        hint = self._expected(error) if isinstance(error, UnexpectedToken) else ""
        return Fault(
            "syntax", "the statement ends too early", self.span(max(end - 1, 0), end), hint
        ), None

    def _expected(self, error: UnexpectedToken) -> str:
        accepted = error.accepts or error.expected
        if "NUMBER" in accepted and "MINUS" in accepted and "STAR" not in accepted:
            return "expected an expression"
        patterns = {t.name: t.pattern for t in _parser(self.grammar).terminals}
        words = sorted(
            patterns[name].value
            for name in accepted
            if name in patterns and patterns[name].type == "str"
        )
        closers = [word for word in words if word in (")", "]", "}")]
        shown = [f"`{word}`" for word in (words if len(words) <= 5 else closers)]
        if not shown and "NAME" in accepted and len(accepted) < 4:
            shown = ["a name"]
        return "expected " + " or ".join(shown) if shown else ""

    def span(self, start: int, end: int) -> Span:
        return self.plain.span(self.offset + start, self.offset + end)

    def token_span(self, token: Token) -> Span:
        return self.span(token.start_pos or 0, token.end_pos or 0)

    def build(self, tree: Any) -> Any:
        if not isinstance(tree, Tree):
            return tree
        parts = [self.build(child) for child in tree.children]
        if not tree.meta.empty:
            self.here = self.span(tree.meta.start_pos, tree.meta.end_pos)
        built = getattr(self, tree.data)(*parts)
        if isinstance(built, Node) and built.span is None:
            return replace(built, span=self.here)
        return built

    def fail(self, message: str, span: Span | None = None, code: Code = "syntax") -> Unreadable:
        return Unreadable(Fault(code, message, span or self.here))

    def start(self, statement: Any) -> Any:
        return statement

    def items(self, *items: Any) -> tuple[Any, ...]:
        return items

    def number(self, token: Token) -> Expr:
        if (value := parse_number(token)) is None:
            raise self.fail(f"a number has at most {limits.NUMBER_DIGITS} digits", code="limit")
        return Num(value)

    def infinity(self) -> Expr:
        return Num(INFINITY)

    def string(self, token: Token) -> Expr:
        return Sym(token[1:-1].replace(token[0] * 2, token[0]))

    def group(self, items: tuple[Expr, ...]) -> Expr:
        return items[0] if len(items) == 1 else Tuple(items)

    def set_literal(self, items: tuple[Expr, ...] | None = None) -> Expr:
        return SetLiteral(items or ())

    def neg(self, operand: Expr) -> Expr:
        return Neg(operand)

    def same(self, operand: Expr) -> Expr:
        return operand

    def add(self, *terms: Expr) -> Expr:
        return Add(terms)

    def binary(self, left: Expr, op: Token, right: Expr) -> Expr:
        return Binary(operator(op), left, right)

    def compare(self, left: Expr, op: Token, right: Expr) -> Expr:
        return Compare(operator(op), left, right)

    def between(self, left: Expr, op: Token, middle: Expr, second: Token, right: Expr) -> Expr:
        if operator(op) == operator(second) and operator(op) in ("<=", ">="):
            return Between(operator(op), left, middle, right)
        pairs = (self.compare(left, op, middle), self.compare(middle, second, right))
        return Logic("and", tuple(replace(pair, span=self.here) for pair in pairs))

    def negation(self, operand: Expr) -> Expr:
        return Not(operand)

    def conjunction(self, *items: Expr) -> Expr:
        return Logic("and", items)

    def disjunction(self, *items: Expr) -> Expr:
        return Logic("or", items)

    def implication(self, premise: Expr, conclusion: Expr) -> Expr:
        return Logic("implies", (premise, conclusion))

    def branch(self, condition: Expr, then: Expr, otherwise: Expr | None) -> Expr:
        return If(condition, then, otherwise)

    def call(self, name: Token, args: tuple[Expr, ...]) -> Expr:
        return Call(str(name), args)


def pattern_of(expr: Expr) -> tuple[Expr, ...] | None:
    """`i` or `(i, k)` as the pattern of a binder."""
    items = expr.items if isinstance(expr, Tuple) else (expr,)
    pattern = tuple(
        Bind(item.name, span=item.span) if isinstance(item, Ref) and not item.subs else item
        for item in items
    )
    return pattern if any(isinstance(part, Bind) for part in pattern) else None


def binder_of(expr: Expr) -> Binder | None:
    """`i in S` or `(i, k) in S` as a binder."""
    if isinstance(expr, Compare) and expr.op == "in" and (pattern := pattern_of(expr.left)):
        return Binder(pattern, expr.right, span=expr.span)
    return None


def _unbalanced(text: str, closer: str) -> bool:
    return text.count(closer) > text.count({")": "(", "]": "[", "}": "{"}[closer])
