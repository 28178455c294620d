"""The Symplex front end: text to statements.

`layers` puts the statements of several files together.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, cast, get_args

from lark import Token

from verifier.model.domains import literal
from verifier.model.language import ALLOWANCES
from verifier.model.nodes import (
    Add,
    Binary,
    Bind,
    Binder,
    Call,
    Compare,
    Condition,
    Declaration,
    Expr,
    Fault,
    Fold,
    Interval,
    Kind,
    Neg,
    Num,
    Range,
    Ref,
    Sym,
    Tuple,
)
from verifier.model.source import Source, Span
from verifier.model.walk import conjunction, walk
from verifier.model.wording import did_you_mean, listed, nearest
from verifier.printing.escapes import unquoted
from verifier.readers.common.comments import Suspect, comment_lines, suspects
from verifier.readers.common.statements import Builder, Unreadable, binder_of, operator, pattern_of
from verifier.readers.common.text import SIGNS, Plain, blank

_KINDS: tuple[str, ...] = get_args(Kind)
KEYWORDS = (*_KINDS, "minimise", "maximise", "extends", "replace", "drop", "allow", "data")
# These may be names too, so they start a statement only in a line that has the statement's form.
_SOFT_KEYWORDS = {
    "possible": re.compile(r"possible\s+([^\W\d]\w*'*|u?(`[^`\n]*`)+)\s*(\[.*\]\s*)?is\b"),
    "allow": re.compile(rf"allow\s+({'|'.join(ALLOWANCES.values())})"),
    "data": re.compile(r'data\s*\{\s*["}]'),
}
_HARD_KEYWORDS = tuple(word for word in KEYWORDS if word not in _SOFT_KEYWORDS)
_QUOTED = r'"[^"\n]*"|`[^`\n]*`'
_LINE_START = re.compile(r"^(?P<indent>[ \t]*)(?P<word>\w+)(?P<name>[ \t]+[^\W\d])?", re.MULTILINE)
_PROPERTY = re.compile(r"(?s)(claim|possible)\s+([^\W\d]\w*'*|`[^`\n]+`)\s*(\[.*\]\s*)?is\b.*[<>=]")
_HEAD = re.compile(r"\s*(replace\s+)?(\w+)\s*(\w*)\s*(:?)")


@dataclass(frozen=True, slots=True)
class Directive:
    verb: Literal["extends", "drop"]
    target: str
    span: Span


@dataclass(frozen=True, slots=True)
class Replacement:
    declaration: Declaration


@dataclass(frozen=True, slots=True)
class Allowances:
    fields: tuple[str, ...]  # of `Rules`


@dataclass(frozen=True, slots=True)
class Instance:
    """The model's own data. The span is that of a JSON object."""

    span: Span


@dataclass(frozen=True, slots=True)
class _Selected(Expr):
    """`@j` in a pattern, until the binder is built."""

    value: Expr


Statement = Declaration | Replacement | Directive | Allowances | Instance


@lru_cache(maxsize=128)  # layers are shared
def parse_symplex(source: Source, names: frozenset[str] = frozenset()) -> tuple[Statement, ...]:
    """Every statement of the text. One that cannot be read comes back as a `broken` declaration.

    `names` are the `SHADOWABLE` words that the model uses as names.
    """
    plain = Plain(source, {**SIGNS, "∞": " infinity ", "⊆": " subsetof "}, _QUOTED)
    text = re.sub(f"({_QUOTED})|#[^\n]*", lambda m: m[1] or blank(m[0]), plain.text)
    builder = _Symplex(plain, names)
    statements: list[Statement] = []
    for start, end in _split(text):
        piece = text[start:end].rstrip()
        span = plain.span(start, start + len(piece))
        if _SOFT_KEYWORDS["data"].match(piece):
            statements.append(Instance(plain.span(start + piece.index("{"), start + len(piece))))
            continue
        try:
            statement, faults = builder.parse(piece, start)
        except Unreadable as error:
            statements.append(_broken(piece, span, error.faults))
            continue
        match statement:
            case Replacement(declaration):
                statement = Replacement(replace(declaration, faults=faults))
            case Declaration():
                statement = replace(statement, faults=faults)
            case _ if faults:
                statement = _broken(piece, span, faults)
        statements.append(statement)
    return tuple(statements)


def claims_in_comments(source: Source) -> tuple[list[Suspect], list[Fault]]:
    """The comments that start like a claim, and notes on those that switch a statement off."""
    others, notes = [], []
    for suspect in suspects(comment_lines(source, f"{_QUOTED}|#+([^\n]*)")):
        if _PROPERTY.match(suspect.text):
            message = "this statement is in a comment, so it is not checked"
            notes.append(Fault("unused", message, suspect.span, "remove the # to check it", "note"))
        else:
            others.append(suspect)
    return others, notes


def _split(text: str) -> Iterator[tuple[int, int]]:
    """A statement starts at a line that begins with a keyword, or with a near miss of one."""
    starts = [len(text) - len(text.lstrip())] if text.strip() else []
    for line in _LINE_START.finditer(text):
        word, at = line["word"], line.start("word")
        misspelt = not line["indent"] and line["name"] and len(word) > 4
        if form := _SOFT_KEYWORDS.get(word):
            starts_one = bool(form.match(text, at) or (misspelt and word not in _declared(text)))
        else:
            starts_one = word in KEYWORDS or bool(
                misspelt and (nearest(word, _HARD_KEYWORDS) or word.lower() in _HARD_KEYWORDS)
            )
        if starts_one and at > starts[-1] and text[starts[-1] : at].strip() != "replace":
            starts.append(at)
    return zip(starts, [*starts[1:], len(text)], strict=False)


def _declared(text: str) -> list[str]:
    return re.findall(r"\b(?:input|local|decision)\s+(\w+)", text)


def _broken(text: str, span: Span, faults: tuple[Fault, ...]) -> Statement:
    head = _HEAD.match(text)
    replacing, word, name, colon = head.groups() if head else (None, "", "", "")
    if word not in KEYWORDS:
        hint = did_you_mean(word, KEYWORDS) or "if this line is a remark, start it with #"
        place = replace(span, end=span.start + max(len(word), 1))
        faults = (
            Fault("syntax", "a statement starts with a keyword such as `input`", place, hint),
        )
        word = nearest(word, KEYWORDS) or ""
    word = word.replace("ise", "ize")
    unnamed = word in ("check", "minimize", "maximize") and not colon
    kind = cast(Kind, word if word in _KINDS else "check")
    name = "" if unnamed or word not in _KINDS else name
    declaration = Declaration(kind, name, broken=True, faults=faults, span=span)
    return Replacement(declaration) if replacing else declaration


def _name(token: Token | None) -> str:
    text = str(token or "").rstrip(": \t\r\n")
    return unquoted(text) if text.endswith("`") else text


def _binder_of(expr: Expr) -> Binder | None:
    """As `binder_of`, for a pattern in which `@` may mark the parts that select."""
    if not isinstance(expr, Compare) or expr.op != "in":
        return None
    parts = expr.left.items if isinstance(expr.left, Tuple) else (expr.left,)
    if not any(isinstance(part, _Selected) for part in parts):
        return binder_of(expr)
    pattern = pattern_of(expr.left) or parts
    plain = tuple(part.value if isinstance(part, _Selected) else part for part in pattern)
    return Binder(plain, expr.right, span=expr.span)


def _described(declaration: Declaration, attributes: tuple[Condition, ...]) -> Declaration:
    """`real` and `finite set` say what kind of thing it is, and put no condition on it."""
    is_set = any(attribute.op in ("set", "subset", "dimen") for attribute in attributes)
    conditions = tuple(a for a in attributes if a.op not in ("set", "real"))
    return replace(declaration, conditions=conditions, is_set=is_set)


class _Symplex(Builder):
    grammar = Path(__file__).with_name("symplex.lark")
    quoted = _QUOTED

    def layered(self, replacing: Token | None, declaration: Declaration) -> Statement:
        for node in walk(declaration):
            if isinstance(node, _Selected):
                raise self.fail("`@` belongs in a binder, as in `[(@i, j) in A]`", node.span)
        return Replacement(declaration) if replacing else declaration

    def allow(self, *phrases: Token) -> Statement:
        fields = {words: name for name, words in ALLOWANCES.items()}
        spelt = [" ".join(phrase.split()) for phrase in phrases]
        for phrase, words in zip(phrases, spelt, strict=True):
            if words not in fields:
                message = f"`allow` takes {listed(fields, 'or')}"
                raise self.fail(message, self.token_span(phrase))
        return Allowances(tuple(fields[words] for words in spelt))

    def string(self, token: Token) -> Expr:
        return Sym(unquoted(str(token)))

    def extends(self, path: Token) -> Statement:
        return Directive("extends", path.removeprefix("u")[1:-1], self.here)

    def drop(self, name: Token) -> Statement:
        return Directive("drop", _name(name), self.here)

    def input(self, name: Token, binders: Any, domain: Condition | None, default: Any) -> Statement:
        conditions = (domain,) if domain else ()
        is_set = domain is not None and domain.op == "subset"
        return Declaration("input", _name(name), binders or (), default, conditions, is_set)

    def described_input(
        self, name: Token, binders: Any, attributes: Any, default: Any
    ) -> Statement:
        return _described(Declaration("input", _name(name), binders or (), default), attributes)

    def described_decision(self, name: Token, binders: Any, attributes: Any) -> Statement:
        decision = _described(Declaration("decision", _name(name), binders or ()), attributes)
        if decision.is_set or Condition("symbolic") in attributes:
            raise self.fail("a decision is a number")
        return decision

    def local(self, name: Token, binders: Any, attributes: Any, body: Expr) -> Statement:
        return _described(Declaration("local", _name(name), binders or (), body), attributes or ())

    def attribute(self, word: Token, operand: Expr | None = None) -> Condition:
        return Condition(operator(word), operand)

    def finite_set(self) -> Condition:
        return Condition("set")

    def decision(self, name: Token, binders: Any, domain: Condition, whole: Any) -> Statement:
        conditions = (domain, Condition("integer")) if whole else (domain,)
        return Declaration("decision", _name(name), binders or (), None, conditions)

    def index(self, name: Token, over: Expr) -> Statement:
        return Declaration("index", _name(name), (), over)

    def check(self, name: Token | None, binders: Any, body: Expr) -> Statement:
        return Declaration("check", _name(name), binders or (), body)

    def rule(self, kind: Token, name: Token, binders: Any, body: Expr) -> Statement:
        return Declaration(cast(Kind, str(kind)), _name(name), binders or (), body)

    def objective(self, sense: Token, name: Token | None, binders: Any, body: Expr) -> Statement:
        kind = cast(Kind, sense.replace("ise", "ize"))
        return Declaration(kind, _name(name), binders or (), body)

    def element_of(self, values: Expr) -> Condition:
        if isinstance(values, Tuple) and len(values.items) == 2:
            values = Interval(*values.items, low_open=True, high_open=True, span=values.span)
        return Condition("in", values)

    def subset_of(self, universe: Expr) -> Condition:
        return Condition("subset", universe)

    def interval(self, opener: Token, low: Expr, high: Expr, closer: Token) -> Expr:
        return Interval(low, high, opener != "[", closer != "]")

    def round_interval(self, opener: Token, ends: tuple[Expr, ...], closer: Token) -> Expr:
        if len(ends) != 2:
            raise self.fail(f"unexpected `{closer}`: a `(` is still open", self.token_span(closer))
        return self.interval(opener, ends[0], ends[1], closer)

    def binders(self, *groups: tuple[Binder, ...]) -> tuple[Binder, ...]:
        return tuple(binder for group in groups for binder in group)

    def binder(self, heads: tuple[Expr, ...], filters: Any = None) -> tuple[Binder, ...]:
        found = [self._head(head) for head in heads]
        if len(found) == 1:
            found[0] = replace(found[0], span=self.here)
        found[-1] = replace(found[-1], condition=conjunction(list(filters or ())))
        return tuple(found)

    def _head(self, head: Expr) -> Binder:
        if explicit := _binder_of(head):
            return explicit
        match head:
            case Compare("subset", Ref(name, ()) as index, universe):
                over = Call("subsets", (universe,), span=universe.span)
                return Binder((Bind(name, span=index.span),), over, span=head.span)
        pattern = pattern_of(head)
        if pattern and all(isinstance(part, Bind) for part in pattern):
            return Binder(pattern, None, bare=True, span=head.span)
        return Binder((), head, span=head.span)

    def comprehension(self, head: Expr, clauses: tuple[Expr, ...]) -> Expr:
        if binder_of(head) or not any(map(binder_of, clauses)):
            return Fold("setof", self.binder((head,), clauses), None)
        binders: list[Binder] = []
        filters: list[Expr] = []
        for clause in clauses:
            binder = binder_of(clause)
            if binder and not {name for b in binders for name in b.names} >= set(binder.names):
                if binders and filters:
                    binders[-1], filters = replace(binders[-1], condition=conjunction(filters)), []
                binders.append(binder)
            else:
                filters.append(clause)
        binders[-1] = replace(binders[-1], condition=conjunction(filters))
        return Fold("setof", tuple(binders), head)

    def collection(self, body: Expr | None, binders: tuple[Binder, ...]) -> Expr:
        return Fold("setof", binders, body)

    def selected(self, value: Expr) -> Expr:
        return _Selected(value)

    def range(self, firsts: tuple[Expr, ...], last: Expr | None) -> Expr:
        if len(firsts) == 1:
            return Range(firsts[0], last)
        numbers = [number for first in firsts if (number := literal(first)) is not None]
        if len(numbers) < len(firsts):
            if len(firsts) > 2:
                raise self.fail("give at most two members before `...`")
            return Range(firsts[0], last, Add((firsts[1], Neg(firsts[0]))))
        steps = {b - a for a, b in pairwise(numbers)}
        if len(steps) > 1 or 0 in steps:
            raise self.fail("the members before `...` are not evenly spaced")
        step = steps.pop()
        return Range(firsts[0], last, None if step == 1 else Num(step))

    def short_range(self, first: Expr, last: Expr) -> Expr:
        return Range(first, last)

    def fold(self, op: Token, binders: tuple[Binder, ...], body: Expr) -> Expr:
        return Fold(operator(op), binders, body)

    def acyclic(self, arcs: Expr) -> Expr:
        return Call("acyclic", (arcs,))

    def cardinality(self, members: Expr) -> Expr:
        return Call("card", (members,))

    def juxtaposed(self, left: Expr, right: Expr) -> Expr:
        return Binary("*", left, right)

    def parenthesised(self, _open: Token, items: tuple[Expr, ...], _close: Token) -> Expr:
        return self.group(items)

    def ref(self, name: Token, *subscripts: tuple[Expr, ...]) -> Expr:
        return Ref(_name(name), tuple(part for group in subscripts for part in group))
