"""The GNU MathProg front end for the model section. `mathprog_data` reads the data section."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

from lark import Token

from verifier.findings import Finding, InputError
from verifier.reading.mathprog_data import COMMENT, QUOTED, read_data_section
from verifier.reading.statements import Builder, Unreadable, binder_of, operator
from verifier.reading.text import SIGNS, Plain, blank
from verifier.tree.model import Model
from verifier.tree.nodes import (
    FUNCTIONS,
    Add,
    Between,
    Binary,
    Binder,
    Call,
    Compare,
    Condition,
    Declaration,
    Expr,
    Fault,
    Fold,
    Kind,
    Range,
    Ref,
    SetLiteral,
    Tuple,
)
from verifier.tree.resolve import resolve
from verifier.tree.source import Source
from verifier.tree.walk import walk

_OUTPUT = re.compile(r"(printf|display|for)\b(?!\s*:)")
_AMPL_STATEMENT = re.compile(
    r"(option|let|model|include|reset|fix|unfix|drop|restore|repeat|problem|node|arc|suffix"
    r"|function|expand|print|commands|objective|redeclare|update|read|write|if)\b(?!\s*:)"
)
_AMPL_FORMS = {
    r"<<": "a piecewise-linear term",
    r"\b(ordered|circular|reversed)\b": "an ordered set",
    r"\bcomplements\b": "a complementarity constraint",
    r"==>|<==": "an indicator constraint",
    r"\b(coeff|obj|to_come|net_in|net_out)\b": "a column-wise declaration",
    r"\b(union|inter)\s*\{[^}]*\bin\b": "an iterated union or intersection",
    r"\b(alldiff|numberof|atleast|atmost|exactly|count)\s*[{(\d]": "a counting operator",
    r"\binterval\s*[\[(]": "an interval",
}
_REFUSED_FUNCTIONS = {
    **dict.fromkeys(
        ("Uniform", "Uniform01", "Normal", "Normal01", "Irand224"), "the random function"
    ),
    **dict.fromkeys(("gmtime", "str2time", "time2str"), "the calendar function"),
    **dict.fromkeys(
        ("first", "last", "prev", "next", "prevw", "nextw", "ord", "ord0", "member"),
        "AMPL's ordered-set function",
    ),
}
_KINDS = {"set": "input", "param": "input", "var": "decision", "claim": "claim", "check": "check"}
_HEAD = re.compile(
    r"(?:(set|param|var|claim|check|m..imize)\b|s\.t\.|subj(?:ect)?\s+to\b)?\s*(\w*)"
)


def plain_mathprog(source: Source) -> Plain:
    return Plain(source, {**SIGNS, "∞": " Infinity ", "⊆": " within "}, QUOTED)


def read_mathprog(source: Source) -> Model:
    """The model, with the data of its data section. What follows `solve` is only output."""
    plain = plain_mathprog(source)
    text = re.sub(f"({QUOTED})|{COMMENT}", lambda m: m[1] or blank(m[0]), plain.text)
    builder = _MathProg(plain)
    declarations: list[Declaration] = []
    solved, data_start, model_end = False, None, len(text)
    for start, end, closed in _split(text):
        piece = text[start:end].rstrip()
        if piece in ("data", "end"):
            data_start, model_end = (end + 1 if piece == "data" else None), start
            break
        solved = solved or piece == "solve"
        if not solved and not _is_output(piece):
            declarations.append(builder.statement(piece, start, closed))
    declarations += [builder.statement(*claim) for claim in _claims(plain.text[:model_end])]
    model = resolve(Model(source.name, tuple(declarations), "mathprog"))
    if data_start is not None and not any(d.broken for d in declarations):
        ignored = set(re.findall(r"\b(?:param|set)\s+(\w+)", text[:model_end]))
        data = read_data_section(plain, min(data_start, len(text)), model, ignored)
        model = replace(model, data=data)
    return model


def read_assumption(formula: str, name: str) -> Declaration:
    """A formula in MathProg's notation, as a check."""
    check = read_mathprog(Source(name, f"check: {formula};")).declarations[0]
    if check.faults:
        raise InputError(*(Finding(f.code, "error", f.message, f.span) for f in check.faults))
    return check


def _is_output(statement: str) -> bool:
    output_table = re.match(r"table\b[^:]*(\{.*\})?\s*\bOUT\b", statement, re.DOTALL)
    return bool(output_table or _OUTPUT.match(statement))


def _split(text: str) -> Iterator[tuple[int, int, bool]]:
    """Statements end at a semicolon; a `for` with a block ends at the block's closing brace."""
    start, level, groups, loop = None, 0, 0, False
    for token in re.finditer(rf"{QUOTED}|\w+|\S", text):
        if start is None:
            if token[0] == ";":
                continue
            start, level, groups, loop = token.start(), 0, 0, token[0] == "for"
        if token[0] == "{":
            level += 1
        elif token[0] == "}":
            level -= 1
        elif token[0] == ";":
            groups += level > 0
        ends_block = loop and token[0] == "}" and level == 0 and groups > 0
        if ends_block or (token[0] == ";" and not (loop and level > 0)):
            yield start, token.start(), True
            start = None
    if start is not None:
        yield start, len(text), False


def _claims(text: str) -> Iterator[tuple[str, int, bool]]:
    """`# claim NAME{...}: FORMULA;`, which may run on over further comment lines."""
    for comment in re.finditer(rf"{QUOTED}|(?:#[^\n]*(?:\n[ \t]*(?=#))?)+|{COMMENT}", text):
        if comment[0][0] in "'\"":
            continue
        body = re.sub(r"(?m)^[ \t]*#+|^/\*|\*/$", lambda m: blank(m[0]), comment[0])
        for head in re.finditer(r"(?m)^[ \t]*(claim\s+\w+\s*[{:])", body):
            statement, semicolon, _ = body[head.start(1) :].partition(";")
            yield statement, comment.start() + head.start(1), bool(semicolon)


class _MathProg(Builder):
    grammar = "mathprog.lark"

    def statement(self, text: str, offset: int, closed: bool) -> Declaration:
        span = self.plain.span(offset, offset + len(text))
        try:
            if text.startswith("table") and re.match(r"table\s+\w", text):
                message = "a `table` statement is not supported: give the data in a data section"
                raise self.fail(message, span, "unsupported")
            declaration, faults = self.parse(text, offset)
            if not closed:
                end = replace(span, start=span.end - 1)
                faults += (Fault("syntax", "the statement has no `;`: is the file cut off?", end),)
            return cast(Declaration, replace(declaration, faults=faults))
        except Unreadable as error:
            faults = error.faults
        if faults[0].code == "syntax" and (construct := _ampl_construct(text)):
            faults = (Fault("unsupported", f"{construct} is AMPL, not MathProg", faults[0].span),)
        head = _HEAD.match(text)
        word, name = head.groups() if head else ("", "")
        kind = word if word in ("minimize", "maximize") else _KINDS.get(word or "", "constraint")
        name = "" if kind == "check" else name
        return Declaration(cast(Kind, kind), name, broken=True, faults=faults, span=span)

    def attribute(self, word: Token, operand: Expr | None = None) -> Condition:
        return Condition("binary" if word == "logical" else operator(word), operand)

    def _quantity(
        self, name: Token, binders: Any, attributes: tuple[Condition, ...]
    ) -> Declaration:
        values = [a for a in attributes if a.op in (":=", "default")]
        if len(values) > 1:
            raise self.fail("at most one `:=` or `default` is allowed", values[1].span)
        kind: Kind = "local" if values and values[0].op == ":=" else "input"
        conditions = tuple(a for a in attributes if a not in values)
        body = values[0].operand if values else None
        return Declaration(kind, str(name), binders or (), body, conditions)

    def set_statement(self, name: Token, _alias: Any, binders: Any, attributes: Any) -> Declaration:
        attributes = tuple(replace(a, op="subset") if a.op == "in" else a for a in attributes)
        return replace(self._quantity(name, binders, attributes), is_set=True)

    def param(self, name: Token, _alias: Any, binders: Any, attributes: Any) -> Declaration:
        return self._quantity(name, binders, attributes)

    def var(self, name: Token, _alias: Any, binders: Any, attributes: Any) -> Declaration:
        for attribute in attributes:
            if attribute.op not in ("integer", "binary", "=", "<=", ">="):
                message = f"`{attribute.op}` on a variable is AMPL, not MathProg"
                raise self.fail(message, attribute.span, "unsupported")
        return Declaration("decision", str(name), binders or (), None, attributes)

    def constraint(self, name: Token, _alias: Any, binders: Any, row: Expr) -> Declaration:
        if not isinstance(row, Compare | Between):
            raise self.fail("a double inequality needs `<=` twice or `>=` twice", row.span)
        return Declaration("constraint", str(name), binders or (), row)

    def objective(
        self, sense: Token, name: Token, _alias: Any, binders: Any, body: Expr
    ) -> Declaration:
        if binders:
            raise self.fail("an indexed objective is not supported", code="unsupported")
        return Declaration(cast(Kind, str(sense)), str(name), (), body)

    def check(self, binders: Any, body: Expr) -> Declaration:
        return Declaration("check", "", binders or (), body)

    def claim(self, name: Token, binders: Any, body: Expr) -> Declaration:
        return Declaration("claim", str(name), binders or (), body)

    def indexing(self, entries: tuple[Expr, ...], condition: Expr | None) -> tuple[Binder, ...]:
        if all(isinstance(e, Tuple) or _is_constant(e) for e in entries):
            entries = (SetLiteral(entries, span=self.here),)
        binders = [binder_of(entry) or Binder((), entry, span=entry.span) for entry in entries]
        binders[-1] = replace(binders[-1], condition=condition)
        return tuple(binders)

    def braces(self, entries: tuple[Expr, ...], condition: Expr | None) -> Expr:
        if condition is None and not any(map(binder_of, entries)):
            return SetLiteral(entries)
        return Fold("setof", self.indexing(entries, condition), None)

    def fold(self, op: Token, binders: tuple[Binder, ...], body: Expr) -> Expr:
        return Fold(str(op), binders, body)

    def range(self, first: Expr, last: Expr, step: Expr | None) -> Expr:
        return Range(first, last, step)

    def less(self, left: Expr, _op: Token, right: Expr) -> Expr:
        """`a less b + c` is `(a less b) + c`: the two operators are on one level."""
        if isinstance(right, Add) and self.plain.source.text[: _start(right)].rstrip()[-1] != "(":
            return Add((Binary("less", left, right.terms[0], span=self.here), *right.terms[1:]))
        return Binary("less", left, right)

    def ref(self, name: Token, subs: tuple[Expr, ...] | None, suffix: Token | None) -> Expr:
        if suffix:
            raise self.fail(f"the suffix `{suffix}` is not supported", code="unsupported")
        return Ref(str(name), subs or ())

    def call(self, name: Token, args: tuple[Expr, ...] | None) -> Expr:
        if name in _REFUSED_FUNCTIONS:
            message = f"{_REFUSED_FUNCTIONS[name]} `{name}` is not supported"
            raise self.fail(message, code="unsupported")
        if name not in FUNCTIONS:
            raise self.fail(f"there is no function {name}; a subscript is written {name}[...]")
        return Call(str(name), args or ())


def _start(expr: Expr) -> int:
    return expr.span.start if expr.span else 0


def _is_constant(expr: Expr) -> bool:
    return not any(isinstance(n, Ref | Range | SetLiteral | Fold) for n in walk(expr))


def _ampl_construct(text: str) -> str | None:
    if statement := _AMPL_STATEMENT.match(text):
        return f"the `{statement[1]}` statement"
    for pattern, construct in _AMPL_FORMS.items():
        declares = text.startswith(("var", "node", "arc")) or "obj" not in pattern
        if declares and (found := re.search(pattern, text)):
            return f"{construct} (`{found[0].split('{')[0].strip()}`)"
    return None
