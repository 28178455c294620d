"""The CPLEX LP format. notes/model-files.md states the dialect."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from verifier.model.findings import InputError, refusal
from verifier.model.source import Span
from verifier.model.values import INFINITY, Number
from verifier.readers.common.text import Plain
from verifier.readers.lp_mps.choices import Bounds, Choices
from verifier.readers.lp_mps.numerals import not_a_number, numeral
from verifier.readers.lp_mps.program import Column, Objective, Program, Row, Terms, as_bound

_LETTER = r"[^\s\\:+<>=^*\[\];-]"
_WORD = rf"{_LETTER}(?:{_LETTER}|;(?={_LETTER})|\[[^\s\[\]]*\])*+"
_TOKEN = re.compile(
    rf"""(?P<gap>(?:\s|\\.*|/\*(?s:.*?)\*/|;(?=[ \t\r]*(?:\\|$)))*+)
    (?: (?P<label>{_WORD})[ \t]*:
      | (?P<number>[0-9]*,[0-9]+ | [0-9]+\.[0-9]+,[0-9]+
          | (?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)? | inf(?:inity)?(?!{_LETTER}|\[))
      | (?P<arrow><?->)
      | (?P<sign>[+-])
      | (?P<relation><=|>=|=<|=>|==|[<>=])
      | (?P<name>(?![,/]|\.(?![^\W\d])){_WORD})
      | (?P<other>.)
      | (?P<eof>\Z))""",
    re.VERBOSE | re.IGNORECASE | re.MULTILINE,
)
COMMENTS = r"\\\*((?:(?!\*\\).)*)|\\+(.*)|/\*((?s:.*?))\*/"
_HEADING = re.compile(
    r"""(?: (?P<objectives>(?:min|max)\w*\s+multi-objectives)
      | (?P<minimize>min(?:imi[sz]e|imum)?) | (?P<maximize>max(?:imi[sz]e|imum)?)
      | (?P<rows>subject\s+to|such\s+that|st\.?|s\.t\.)
      | (?P<lazy>lazy\s+constraints) | (?P<cuts>user\s+cuts)
      | (?P<functions>general\s+(?:constraints?|constrs?)|gencons|g\.c\.)
      | (?P<piecewise>pwl(?:obj)?) | (?P<scenario>scenario)
      | (?P<bounds>bounds?) | (?P<binary>bin(?:ary|aries)?)
      | (?P<integer>gen(?:erals?)?|int(?:egers?)?)
      | (?P<semi>semi-continuous|semis?) | (?P<sos>sos[12]?) | (?P<end>end)
    )(?![^\s\\;])""",
    re.VERBOSE | re.IGNORECASE,
)
_UNSUPPORTED = {
    "objectives": "several objectives",
    "lazy": "lazy constraints",
    "cuts": "user cuts",
    "functions": "general constraints",
    "piecewise": "piecewise-linear functions",
    "scenario": "scenarios",
    "semi": "semi-continuous variables",
    "sos": "special ordered sets (SOS)",
}
_MIRRORED = {"<": ">", ">": "<", "=": "="}


class _Token(NamedTuple):
    kind: str  # a group of `_TOKEN`
    text: str
    start: int
    starts_line: bool


def read_lp(plain: Plain) -> Program:
    return _Reader(plain).program()


def _tokens(text: str, start: int) -> Iterator[_Token]:
    """The last token is repeated for ever."""
    for match in _TOKEN.finditer(text, start):
        kind = match.lastgroup or ""
        yield _Token(kind, match[kind], match.start(kind), "\n" in match["gap"])
    while True:
        yield _Token("eof", "", len(text), True)


class _Reader:
    def __init__(self, plain: Plain) -> None:
        self.plain = plain
        self.columns: dict[str, Span] = {}
        self.choices = Choices()
        self.bounds = Bounds(self.choices)
        self.integer: set[str] = set()
        self.binary: set[str] = set()
        self.rows: list[Row] = []
        self.labels: set[str] = set()
        self.go_to(0)

    def go_to(self, position: int) -> None:
        self.tokens = _tokens(self.plain.text, position)
        self.token, self.following = next(self.tokens), next(self.tokens)

    def take(self) -> _Token:
        taken, self.token, self.following = self.token, self.following, next(self.tokens)
        return taken

    def span(self, token: _Token) -> Span:
        return self.plain.span(token.start, token.start + len(token.text))

    def unexpected(self, wanted: str) -> InputError:
        token, span = self.token, self.span(self.token)
        if token.kind == "arrow":
            return refusal("unsupported", "indicator constraints are not supported", span)
        if token.text in ("[", "^"):
            return refusal("unsupported", "quadratic terms are not supported", span)
        if token.kind == "eof":
            return refusal("syntax", f"expected {wanted}: is the file cut off?", span)
        if token.kind == "number" and numeral(token.text) is None:
            return not_a_number(span)
        return refusal("syntax", f"expected {wanted}, not `{token.text}`", span)

    def heading(self) -> re.Match[str] | None:
        """The heading that starts here. A keyword in front of a relation is a variable."""
        if self.token.kind != "name":
            return None
        match = _HEADING.match(self.plain.text, self.token.start)
        after = self.following
        if match and not after.starts_line:
            if after.kind == "relation" or after.text.lower() == "free":
                return None
            if after.kind == "sign" and self.token.text in self.columns:
                return None
        return match

    def in_section(self) -> bool:
        return self.token.kind != "eof" and not self.heading()

    def program(self) -> Program:
        objective, has_rows = None, False
        while heading := self.heading():
            section, span = heading.lastgroup or "", self.plain.span(*heading.span())
            if heading[0] in self.columns and self.following.kind != "eof":
                message = f"`{heading[0]}` could be the variable or a heading: rename the variable"
                raise refusal("syntax", message, span)
            self.go_to(heading.end())
            match section:
                case "minimize" | "maximize":
                    if objective:
                        raise refusal("unsupported", "several objectives are not supported", span)
                    objective = self.objective(span, maximises=section == "maximize")
                case "rows":
                    has_rows = True
                    while self.in_section():
                        self.row()
                case "bounds":
                    while self.in_section():
                        self.bound()
                case "integer" | "binary":
                    self.listed(self.binary if section == "binary" else self.integer, span)
                case "end":
                    if self.token.kind != "eof":
                        raise self.unexpected("nothing after `End`")
                    columns = [self.column(name) for name in self.columns]
                    cost = objective or Objective(span)
                    return Program(columns, self.rows, cost, self.choices.remarks())
                case _ if self.in_section() or section == "objectives":
                    raise refusal("unsupported", f"{_UNSUPPORTED[section]} are not supported", span)
        raise self.unexpected(
            "`+`, `-` or the next heading" if objective or has_rows else "`Minimize` or `Maximize`"
        )

    def objective(self, span: Span, maximises: bool) -> Objective:
        if self.token.kind == "label":
            span = self.span(self.take())
        terms, constant = self.expression() if self.in_section() else ({}, 0)
        if self.token.kind == "label":
            message = "several objectives are not supported"
            hint = "if this is a constraint, `Subject To` is missing"
            raise refusal("unsupported", message, self.span(self.token), hint)
        return Objective(span, terms, constant, maximises)

    def expression(self) -> tuple[Terms, Number]:
        """The terms and the constant of a sum. Repeated terms are added up."""
        terms: Terms = {}
        constant: Number = 0
        while True:
            sign = self.signs()
            has_number = self.token.kind == "number"
            if has_number and isinstance(numeral(self.token.text), float):
                raise self.unexpected("a finite number or a variable")
            size = self.number() if has_number else 1
            factor = size if sign > 0 else -size
            if has_number and self.token.text == "*" and self.following.kind == "name":
                self.take()
            if has_number and not self.at_variable():
                constant += factor
            else:
                name = self.variable()
                terms[name] = terms[name] + factor if name in terms else factor
            if self.token.kind != "sign":
                return terms, constant

    def at_variable(self) -> bool:
        return self.token.kind == "name" and not (self.token.starts_line and self.heading())

    def variable(self) -> str:
        if not self.at_variable():
            raise self.unexpected("a variable")
        return self.declare(self.take())

    def declare(self, token: _Token) -> str:
        if token.text not in self.columns:
            self.columns[token.text] = self.span(token)
        return token.text

    def signs(self) -> int:
        sign = 1
        while self.token.kind == "sign":
            if self.take().text == "-":
                sign = -sign
        return sign

    def number(self) -> Number:
        sign = self.signs()
        if self.token.kind != "number" or (value := numeral(self.token.text)) is None:
            raise self.unexpected("a number")
        self.take()
        return value if sign > 0 else -value

    def relation(self) -> str:
        """`<`, `>` or `=`. The format has no strict inequalities."""
        if self.token.kind != "relation":
            raise self.unexpected("`+`, `-`, `<=`, `>=` or `=`")
        return self.take().text.strip("=") or "="

    def row(self) -> None:
        name, span = "", self.span(self.token)
        if self.token.kind == "label":
            name = self.take().text
            if name.lower() in ("bound", "bounds") and self.token.starts_line:
                message = f"`{name}:` could be a row or a heading: a heading has no colon"
                raise refusal("syntax", message, span)
            if name in self.labels:
                message = f"there are two rows called {name}: both count, and the second is renamed"
                self.choices.add(message, span, "give each row a name of its own")
            self.labels.add(name)
        sides: dict[str, Number] = {}
        terms, constant = ({}, 0) if self.token.kind == "relation" else self.expression()
        relation = self.relation()
        if not terms and relation != "=" and not self.number_ends_line():
            sides[_MIRRORED[relation]] = as_bound(constant)
            terms, constant = self.expression()
            if self.relation() != relation:
                raise refusal("syntax", "the two relations of a range must be the same", span)
        sides[relation] = as_bound(self.number())
        if not self.token.starts_line and self.token.kind != "label" and self.in_section():
            raise self.unexpected("the row to end after the number on its right")
        lower = sides.get("=", sides.get(">", -INFINITY))
        upper = sides.get("=", sides.get("<", INFINITY))
        name = name or self.default_name()
        self.rows.append(Row(name, _less(lower, constant), terms, _less(upper, constant), span))

    def default_name(self) -> str:
        """The name that HiGHS gives a row without one. Stored results refer to rows by it."""
        return f"HiGHS_R{len(self.rows)}"

    def number_ends_line(self) -> bool:
        ahead = _tokens(self.plain.text, self.token.start)
        first = next(token for token in ahead if token.kind != "sign")
        return first.kind == "number" and next(ahead).starts_line

    def bound(self) -> None:
        span = self.span(self.token)
        if self.token.kind == "name":
            name = self.variable()
            if self.token.text.lower() == "free":
                self.take()
                self.limit(name, ">", -INFINITY, span)
                self.limit(name, "<", INFINITY, span)
                return
            if self.token.kind != "relation":
                raise self.unexpected(f"`<=`, `>=`, `=` or `free` after {name}")
        else:
            value, relation, name = self.number(), self.relation(), self.variable()
            self.limit(name, _MIRRORED[relation], value, span)
        if self.token.kind == "relation":
            self.limit(name, self.relation(), self.number(), span)

    def limit(self, name: str, relation: str, value: Number, span: Span) -> None:
        if relation != "<":
            self.bounds.state(name, "lower", as_bound(value), span)
        if relation != ">":
            self.bounds.state(name, "upper", as_bound(value), span)

    def listed(self, names: set[str], heading: Span) -> None:
        """A variable that is spelled like a heading must stand further right than the heading."""
        while self.token.kind == "name":
            if self.heading() and not (
                self.token.text in self.columns
                and self.following.kind != "eof"
                and self.span(self.token).column > heading.column
            ):
                return
            names.add(self.declare(self.take()))
        raise self.unexpected("a variable or the next heading")

    def column(self, name: str) -> Column:
        lower, upper = self.bounds.lower.get(name, 0), self.bounds.upper.get(name, INFINITY)
        if name in self.binary:
            return Column(name, max(lower, 0), min(upper, 1), True, self.columns[name])
        return Column(name, lower, upper, name in self.integer, self.columns[name])


def _less(side: Number, constant: Number) -> Number:
    return side if abs(side) == INFINITY else side - constant
