"""From the lines of a display to rows: an objective, or a relation with its quantifier."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, dropwhile, pairwise, takewhile
from typing import Literal

from verifier.model import nodes as n
from verifier.model.domains import literal
from verifier.model.source import Span
from verifier.model.walk import walk
from verifier.model.wording import counted
from verifier.readers.paper.document import Formula
from verifier.readers.paper.formulas import RELATIONS, Parser
from verifier.readers.paper.signs import KEYWORDS, SENSE, Sign, joined, without_scripts
from verifier.readers.paper.syntax import Chain, Marker, NotRead, Over, Prose, Symbol, index_name
from verifier.readers.paper.vocabulary import Vocabulary

_INFIX = ("+", "-", "*", "cross", *RELATIONS)
_ARROWS = ("\\leftarrow", "implies")
_RESTRICTIONS = frozenset(
    ("only", "except", "excepting", "excluding", "unless", "whenever", "provided", "odd", "even")
)
_DOMAIN_WORDS = {
    "binary": Symbol("set B"),
    "integer": Symbol("set Z"),
    "free": Symbol("set R"),
    "nonnegative": Symbol("set R", above=(n.Sym("plus"),)),
}


@dataclass(eq=False)
class Line:
    """The signs of one row, which may run over several lines of print."""

    signs: list[Sign]
    formula: Formula
    number: str = ""
    labels: list[str] = field(default_factory=list)
    follows_subject_to: bool = False
    follows_for_all: bool = False  # the sentence before it has its quantifier
    letters_before: set[str] = field(default_factory=set)  # those that the prose before it has
    is_one_of_parts: bool = False  # of an objective that only the prose puts together
    rest: list[Formula] = field(default_factory=list)  # the further lines of print
    comments: list[str] = field(default_factory=list)  # the words that only explain it
    why_left_out: str = ""
    explains: bool = False  # a symbol in words, so it belongs to the notation

    def take(self, more: "Line") -> None:
        """Join a line that goes on from this one."""
        self.signs += more.signs
        self.labels += more.labels
        self.number = self.number or more.number
        self.rest += [f for f in (more.formula, *more.rest) if f is not self.formula]
        self.comments += more.comments

    def comment(self, words: Sequence[n.Expr]) -> None:
        said = (word.span.text for word in words if word.span)
        self.comments = list(dict.fromkeys([*self.comments, *said]))

    @property
    def span(self) -> Span:
        """The sense comes first among the signs, also where it is printed last."""
        start = joined(self.signs[0].span, self.signs[-1].span)
        after_sense = self.signs[_objective_start(self.signs) :] if self.sense else []
        return joined(start, after_sense[0].span) if after_sense else start

    @property
    def sense(self) -> Literal["minimize", "maximize"] | None:
        """Of an objective. `max{a, b} <= c` is none."""
        if not self.signs or self.signs[0].kind != "word":
            return None
        if not SENSE.fullmatch(word := self.signs[0].text):
            return None
        if any(sign.text in ("<=", ">=", "<", ">") for sign in _unconditional(self.signs)):
            return None
        return "minimize" if word.startswith("min") else "maximize"

    @property
    def is_bare_sense(self) -> bool:
        return bool(self.sense) and _objective_start(self.signs) == len(self.signs)

    @property
    def is_quantifier(self) -> bool:
        return self.signs[0].text in ("forall", "for") and not _quantifies_what_follows(self.signs)

    @property
    def is_indexed_row(self) -> bool:
        texts = {sign.text for sign in self.signs}
        return self.has_relation and not self.explains and not texts.isdisjoint(("sum", "forall"))

    @property
    def has_relation(self) -> bool:
        return any(
            sign.kind in ("operator", "word") and sign.text in (*RELATIONS, *_DOMAIN_WORDS)
            for sign in _outermost(self.signs)
        )


@dataclass(eq=False)
class Row:
    """`clauses` are its quantifier or, in an objective, what stands below `min`."""

    line: Line
    body: n.Expr
    clauses: list[n.Expr] = field(default_factory=list)
    default: n.Expr | None = None
    shares_quantifier: bool = False  # with other rows of its line, so it may not need all of it


def _unconditional(signs: list[Sign]) -> list[Sign]:
    """The outermost signs, without those between an `if` and its `then`."""
    kept: list[Sign] = []
    opened: list[int] = []
    for sign in _outermost(signs):
        if sign.text == "if":
            opened.append(len(kept))
        elif sign.text == "then" and opened:
            del kept[opened.pop() :]
        kept.append(sign)
    return kept


def _outermost(signs: list[Sign]) -> Iterator[Sign]:
    depth = 0
    for sign in signs:
        depth -= sign.text in ("}", "\\}")
        if depth <= 0:
            yield sign
        depth += sign.text in ("{", "\\{")


def lines_of(display: list[tuple[Formula, list[Sign]]]) -> list[Line]:
    """A line that continues the one before it is joined to that."""
    lines: list[Line] = []
    labels: list[str] = []
    subject_to = False
    for formula, whole in display:
        labels += formula.labels
        for position, part in enumerate(_at_subject_to(whole)):
            subject_to |= position > 0
            signs, number = _trimmed(part)
            explains = _explains_a_symbol(part)
            if not signs:
                continue
            line = Line(signs, formula, number or formula.number, labels, subject_to)
            line.comments = [s.text for s in part if s.kind == "remark" and s.text != f"({number})"]
            if heading := [
                s.text for s in part if s not in signs and (s.upright or s.kind == "word")
            ]:
                line.comments += (
                    [] if line.sense or KEYWORDS.issuperset(heading) else [" ".join(heading)]
                )
            line.explains, labels = explains, []
            if lines and not (explains or lines[-1].explains) and continues(lines[-1], line):
                if signs[0].text == lines[-1].signs[-1].text == "+":
                    del signs[0]
                lines[-1].take(line)
            else:
                lines.append(line)
    return lines


def _explains_a_symbol(signs: list[Sign]) -> bool:
    """`c_j = cost of j`, `c_j: cost of j`, cases that are told in words, or a set's members."""
    plain = list(dropwhile(lambda s: s.text in ("where", "let", ":"), without_scripts(signs)))
    ends = (at for at, s in enumerate(plain) if s.text in ("=", ":", ":=") or s.kind == "remark")
    at = next(ends, None)
    if not at or any(s.kind not in ("run", "name") and s.text not in ",()" for s in plain[:at]):
        return False
    if plain[at].kind == "remark":
        return True
    told = plain[at + 1 :]
    if told and told[0].text == "\\cases":
        return sum(s.kind == "word" and s.text not in KEYWORDS for s in told) > 1
    if told and told[0].kind == "number" and told[1:] and told[1].text in ("if", "when"):
        told = [sign for sign in told[2:] if sign.kind == "word" and sign.text not in KEYWORDS]
    if [sign.text for sign in told[:5]] == ["\\{", "0", ",", "1", "\\}"] and signs[1].text == "_":
        return False
    if told and (
        told[0].kind == "remark" or (told[0].text == "\\{" and plain[0].text[0].isupper())
    ):
        return True
    if told and told[0].upright and told[0].text.lower() == "the":
        return True
    return len(told) > 1 and all(sign.kind == "word" for sign in told[:2])


def _as_a_set(signs: list[Sign]) -> list[list[Sign]]:
    """`min {f(x) : g(x) <= b}` as the objective and its rows."""
    signs = _trimmed(signs)[0]
    if not signs or not SENSE.fullmatch(signs[0].text) or signs[-1].text != "\\}":
        return []
    start = _objective_start(signs)
    inside = signs[start + 1 : -1]
    bar = next((sign for sign in _outermost(inside) if sign.text in (":", "|")), None)
    if signs[start].text != "\\{" or not bar:
        return []
    at = inside.index(bar)
    has_rows = any(sign.text in ("<=", ">=", "=") for sign in _outermost(inside[at:]))
    return [signs[:start] + inside[:at], inside[at + 1 :]] if has_rows else []


def _at_subject_to(signs: list[Sign]) -> list[list[Sign]]:
    if parts := _as_a_set(signs):
        return parts
    texts = [sign.text.lower() for sign in signs]
    for at, sign in enumerate(signs):
        for phrase in (["subject", "to"], ["st"], ["s", ".", "t"], ["subjectto"]):
            if texts[at : at + len(phrase)] != phrase or (phrase == ["st"] and sign.kind == "run"):
                continue
            if not any(before.text in (*RELATIONS, "forall") for before in _outermost(signs[:at])):
                return [signs[:at], signs[at + len(phrase) :]]
            if Line(_trimmed(signs[:at])[0], Formula([])).sense:
                return [signs[:at], signs[at + len(phrase) :]]
    return [signs]


def _trimmed(signs: list[Sign]) -> tuple[list[Sign], str]:
    """Without the words and names in front, and without the number that was typed behind."""
    signs, number = list(signs), ""
    while signs and signs[-1].kind == "operator" and signs[-1].text in (".", ",", ";"):
        signs.pop()
    for tag in (sign for sign in (*signs[:1], *signs[-1:]) if sign.kind == "remark"):
        typed = re.fullmatch(r"\((\d[\w.]*)\)", tag.text)
        number = typed[1] if typed else number
    if signs and all(s.kind == "remark" and s.text[1:2].isdecimal() for s in signs):
        return [replace(sign, kind="operator") for sign in signs], ""  # it refers to other rows
    signs = [sign for sign in signs if sign.kind != "remark"]
    for end in (1, 2):  # `12:` and `C1:`
        if signs[end + 1 :] and (signs[end - 1].kind, signs[end].text) == ("number", ":"):
            del signs[: end + 1]
    if len(signs) > 3 and signs[-3].gap and (signs[-3].text, signs[-1].text) == ("(", ")"):
        is_list = signs[0].text == "(" and signs[1].kind == "number" and signs[2].text == ")"
        if (
            signs[-2].kind == "number"
            and not is_list
            and (signs[-3].gap > 1 or signs[-4].text == ",")
        ):
            signs, number = signs[:-3], signs[-2].text
    signs = _with_sense_in_front(signs)
    for at, sign in enumerate(signs[:12]):  # `(P)  z = min ...`
        if at and sign.kind == "word" and SENSE.fullmatch(sign.text):
            before, rest = signs[at - 1], signs[at + 1 :]
            is_call = rest and rest[0].text in ("(", "\\{")
            named = before.text in ("=", ":=") and not any(s.text == "_" for s in signs[:at])
            named = named and not is_call and not any(s.text == "forall" for s in _outermost(rest))
            ranges = rest and rest[0].text == "_" and any(s.text in ("in", "=") for s in rest[:6])
            named = named and not ranges
            titled = before.text in (")", ":", "]") and (sign.gap or before.text == ":")
            if named or (titled and not any(s.text in _INFIX for s in signs[:at])):
                return signs[at:], number
    while signs and _is_heading(signs):
        del signs[0]
    return signs, number


def _with_sense_in_front(signs: list[Sign]) -> list[Sign]:
    """`f(x) -> min` as `min f(x)`. The same goes for `min!` and `min_x`."""
    for at, (arrow, sense) in enumerate(pairwise(signs)):
        if at and arrow.text in _ARROWS and SENSE.fullmatch(sense.text):
            end = [replace(sense, kind="word"), *(s for s in signs[at + 2 :] if s.text != "!")]
            if _objective_start(end) == len(end):
                return [*end, *signs[:at]]
    return signs


def _is_heading(signs: list[Sign]) -> bool:
    first, second = signs[0], signs[1] if len(signs) > 1 else None
    if first.kind == "word":
        return not SENSE.fullmatch(first.text) and first.text not in ("for", "forall", "if", "not")
    if first.upright:
        return (
            second is None or second.text == ":" or (second.gap > 1 and second.text not in _INFIX)
        )
    return first.kind == "operator" and first.text in (":", ".", ",")


def continues(before: Line, line: Line) -> bool:
    first, last = line.signs[0], before.signs[-1]
    if line.sense or line.follows_subject_to != before.follows_subject_to:
        return False
    opened = sum((s.text in ("(", "\\{")) - (s.text in (")", "\\}")) for s in before.signs)
    if opened > 0 and not line.has_relation:
        return True
    if last.kind == "operator" and last.text in (*_INFIX, "forall", ":"):
        return True
    if before.sense:
        return before.is_bare_sense or (not line.has_relation and first.text in _INFIX)
    if not before.has_relation:
        return first.text in _INFIX
    if first.text == "for" and not line.formula.display:
        return True
    if first.text in ("forall", "for"):
        is_quantified = any(sign.text in ("forall", "for") for sign in _outermost(before.signs))
        has_sum = any(sign.text == "sum" for sign in line.signs)
        return not ((is_quantified or has_sum) and _quantifies_what_follows(line.signs))
    if first.text in _INFIX:
        return first.text != "-" or not line.has_relation or _relation_after_quantifier(line.signs)
    texts = [sign.text for sign in line.signs[:8]]
    is_range = first.kind == "run" and len(first.text) == 1 and texts[1:2] in (["in"], ["="], [","])
    is_range = is_range or (first.text == "(" and texts[2:6:2] == [",", ")"] and "in" in texts)
    uses_it = any(
        sign.kind == "run" and line.signs[first.text == "("].text in sign.text
        for sign in before.signs
        if sign not in _outermost(before.signs)
    )
    return is_range and uses_it and not any(t.startswith("set ") for t in texts)


def _quantifies_what_follows(signs: list[Sign]) -> bool:
    return any(
        sign.text == "sum" or (sign.text in ("<=", ">=", "=") and before.text == "}")
        for before, sign in pairwise(signs)
    )


def _relation_after_quantifier(signs: list[Sign]) -> bool:
    first = next(s for s in _outermost(signs) if s.text in (*RELATIONS, *_DOMAIN_WORDS, "forall"))
    return first.text in ("forall", "in")


def _objective_start(signs: list[Sign]) -> int:
    """The position after `min_{x}:`."""
    at, depth = 1, 0
    if [sign.text for sign in signs[1:2]] == ["_"]:
        for at, sign in enumerate(signs[2:], 3):  # noqa: B007
            depth += (sign.text == "{") - (sign.text == "}")
            if not depth:
                break
    while at < len(signs) and signs[at].text in (":", "."):
        at += 1
    return at


def _with_bare_quantifier(signs: list[Sign]) -> list[Sign]:
    """`x_i <= 1 (i in I)` without the brackets at its end."""
    if not signs or signs[-1].text != ")":
        return signs
    depths = accumulate((s.text == ")") - (s.text == "(") for s in reversed(signs))
    start = len(signs) - 1 - next((at for at, depth in enumerate(depths) if not depth), 0)
    before, inside = signs[:start], signs[start + 1 : -1]
    is_range = any(s.text in (*RELATIONS, "forall") for s in _outermost(inside))
    has_relation = any(sign.text in RELATIONS for sign in _outermost(before))
    if not (is_range and has_relation) or before[-1].text in (
        *_INFIX,
        "and",
        "or",
        "implies",
        "iff",
    ):
        return signs
    is_said = "forall" in (inside[0].text, before[-1].text) or inside[0].text == "for"
    if not (is_said or signs[start].gap or before[-1].text == ",") or inside[0].text == "if":
        return signs
    marker = [] if is_said else [Sign("operator", "forall", signs[start].span, 2)]
    return [*_with_bare_quantifier(before), *marker, *inside]


def rows_of(line: Line, vocabulary: Vocabulary) -> list[Row]:
    if line.sense:
        return [_objective(line, vocabulary)]
    signs = _with_bare_quantifier(line.signs)
    try:
        clauses = list(map(with_named_subject, Parser(signs, vocabulary).whole()))
    except NotRead:
        _require_paired_brackets(line)
        raise
    clauses[:1] = map(_with_number_set, clauses[:1])
    if clauses and clauses[0] == Marker("forall"):
        if isinstance(body := clauses[-1], Marker | Prose) or len(clauses) < 3:
            raise NotRead("nothing is said of what is quantified here", line.span)
        return [Row(line, body, clauses[:-1])]
    return _statements(line, clauses)


def _require_paired_brackets(line: Line) -> None:
    opened = [sign for sign in line.signs if sign.text in ("(", "[")]
    closed = [sign for sign in line.signs if sign.text in (")", "]")]
    if len(opened) != len(closed):
        message = f"the row opens {counted(len(opened), 'bracket')} and closes {len(closed)}"
        raise NotRead(message, line.span, "one is missing")


def _with_number_set(statement: n.Expr) -> n.Expr:
    """Where a row gives an entry its values, a plain Z, R or N is a set of numbers."""
    match statement:
        case n.Compare("in", subject, Symbol("Z" | "R" | "N" | "B" as letter) as values):
            if _has_subscripts(subject) and set(values.scripts) <= {n.Sym("plus")}:
                return replace(statement, right=Symbol(f"set {letter}", above=values.scripts))
        case n.Logic("or", (n.Compare("=", Symbol(), n.Num(0)) as first, n.Num(1))):
            return replace(first, op="in", right=Symbol("set B"))
    return statement


def _objective(line: Line, vocabulary: Vocabulary) -> Row:
    start = _objective_start(line.signs)
    below = [sign for sign in line.signs[3:start] if sign.text not in (":", ".")][:-1]
    signs = line.signs[start:]
    outermost = [sign for sign in _outermost(signs) if sign.text in ("=", ":=", "+", "sum")]
    if outermost and outermost[0].text in ("=", ":="):  # the objective has a name
        signs = signs[next(at for at, sign in enumerate(signs) if sign is outermost[0]) + 1 :]
    if not signs:
        raise NotRead("the objective is empty", line.span)
    parser = Parser(signs, vocabulary)
    parser.after_relation = False
    body = parser.sum()
    if parser.accept("="):  # the same again, in another form
        line.comment([parser.sum()])
    line.comment(after := parser.whole())
    if rest := [clause for clause in after if not isinstance(clause, Prose)]:
        raise NotRead("this does not belong to an objective", rest[0].span)
    try:
        variables = Parser(below, vocabulary).whole()
    except NotRead:
        if any(sign.text in RELATIONS for sign in below):
            raise
        variables = []  # a list such as `x_1, ..., x_n`
    return Row(line, body, variables)


def _statements(line: Line, clauses: list[n.Expr]) -> list[Row]:
    """A line may say several things, and one thing of several symbols."""
    rows: list[Row] = []
    current: list[Row] = []  # those that the next clause belongs to
    subjects: list[n.Expr] = []
    said_of: list[n.Expr] = []
    role = ""
    for position, clause in enumerate(clauses):
        quantified = bool(current and current[0].clauses)
        if isinstance(clause, Marker) and clause.role in _DOMAIN_WORDS:
            said_of, subjects = subjects or said_of, []
            made = [n.Compare("in", s, _DOMAIN_WORDS[clause.role], span=s.span) for s in said_of]
            added = [Row(line, body, list(current[0].clauses) if current else []) for body in made]
            rows, current = rows + added, current + added
        elif isinstance(clause, Marker) and clause.role == "default":
            role = clause.role
        elif role == "default" and current:
            current[0].default, role = clause, ""
        elif isinstance(clause, Prose) and role != "forall":
            rest = clauses[position:]
            words = [
                c.text
                for c in takewhile(lambda c: isinstance(c, Prose), rest)
                if isinstance(c, Prose)
            ]
            is_about_index = position and index_name(clauses[position - 1]) and current
            if role == "such" or is_about_index or _RESTRICTIONS.intersection(words):
                raise NotRead("a condition in words is not read", clause.span, "write a formula")
            if not any(isinstance(c, Marker | n.Compare | Chain) for c in rest):
                line.comment(rest)
                break
            line.comment([clause])
        elif isinstance(clause, Symbol | n.Sym) and (not current or _has_subscripts(clause)):
            subjects.append(clause)
        elif (
            not current
            or subjects
            or (role != "such" and _is_statement(clause, current[0]))
            or _is_next_row(clause, clauses[position + 1 :], current[0])
        ):
            bodies, subjects = _spread(clause, subjects), []
            added = [Row(line, body) for body in bodies]
            said_of = [subject for body in bodies if (subject := subject_of(body))]
            rows, current = rows + added, (added if quantified else current + added)
            role = ""
        else:
            role = clause.role if isinstance(clause, Marker) else "such" * (role == "such")
            for row in current:
                row.clauses.append(clause)
    if subjects or not rows:
        raise NotRead("this is neither an objective nor a relation", line.span)
    for row in rows:
        row.shares_quantifier = len(rows) > 1
    return rows


def subject_of(body: n.Expr) -> Symbol | None:
    """`x` in `x >= 0` and in `0 <= x <= 1`."""
    match body:
        case n.Compare(_, Symbol() as symbol, _) | n.Compare("<=", n.Num(), Symbol() as symbol):
            return symbol
        case Chain((n.Compare("<=" | ">=" | "<" | ">", _, Symbol() as symbol), _)):
            return symbol
    return None


def with_named_subject(clause: n.Expr) -> n.Expr:
    """An upright word that is given a domain is a symbol, and no member of a set."""
    match clause:
        case n.Compare(op, n.Sym(text) as word, values) if (
            is_number_set(values) if op == "in" else (op, values) == (">=", n.ZERO)
        ):
            return replace(clause, left=Symbol(text, span=word.span))
        case n.Compare("=", Symbol(_, (_, *_)), n.SetLiteral() as values) if is_number_set(values):
            return replace(clause, op="in")
    return clause


def _has_subscripts(node: n.Expr) -> bool:
    return isinstance(node, Symbol) and node.as_index is None


def _spread(clause: n.Expr, subjects: list[n.Expr]) -> list[n.Expr]:
    """`x, y >= 0` as `x >= 0` and `y >= 0`."""
    if isinstance(clause, n.Logic) and clause.op == "and" and isinstance(clause.items[0], Symbol):
        subjects, clause = [*subjects, *clause.items[:-1]], clause.items[-1]
    if isinstance(clause, Marker | Prose) or (subjects and not isinstance(clause, n.Compare)):
        raise NotRead("this is neither an objective nor a relation", clause.span)
    if isinstance(clause, n.Compare):
        return [*(replace(clause, left=subject) for subject in subjects), clause]
    return [clause]


def is_number_set(node: n.Expr) -> bool:
    match node:
        case Symbol(base):
            return base.startswith("set ")
        case n.Binary("^", left, _):
            return is_number_set(left)
        case n.SetLiteral(items):
            return [literal(item) for item in items] in ([0, 1], [1, 0])
    return isinstance(node, n.Interval)


def _is_next_row(clause: n.Expr, rest: list[n.Expr], before: Row) -> bool:
    """A second row on the line has a quantifier of its own, and a symbol of the first."""

    def indexed(formula: n.Expr) -> set[str]:
        return {node.base for node in walk(formula) if isinstance(node, Symbol) and node.scripts}

    if rest[:1] != [Marker("forall")] or not isinstance(clause, n.Compare):
        return False
    has_sum = any(isinstance(node, Over) for node in walk(clause))
    return has_sum and clause.op in n.ORDERINGS and bool(indexed(clause) & indexed(before.body))


def _is_statement(clause: n.Expr, before: Row) -> bool:
    """Whether a clause says something new, and is no part of the quantifier of the row before."""
    subject = subject_of(clause)
    if not isinstance(clause, n.Compare | Chain):
        return False
    in_scripts = {
        index_name(part)
        for node in walk(before.body)
        if isinstance(node, Symbol)
        for script in node.scripts
        for part in walk(script)
    }
    if subject and subject.as_index in in_scripts - {None}:
        return False
    if isinstance(clause, Chain):
        return not before.clauses and bool(subject and subject.scripts)
    if clause.op == "in":
        return is_number_set(clause.right) and subject is not None
    if clause.op not in ("=", "<=", ">="):
        return False
    if subject and clause.op == ">=" and clause.right == n.ZERO:
        return True
    scripted = any(
        isinstance(node, Over) or (isinstance(node, Symbol) and node.scripts)
        for node in walk(clause.left)
    )
    return scripted and not before.clauses
