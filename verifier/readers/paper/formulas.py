"""The grammar of printed mathematics: from signs to a list of clauses."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from verifier.model import limits
from verifier.model import nodes as n
from verifier.model.domains import literal
from verifier.model.source import Span
from verifier.model.values import INFINITY
from verifier.model.walk import conjunction, walk
from verifier.readers.paper.dots import with_dots_as_sum
from verifier.readers.paper.signs import KEYWORDS, Sign, joined
from verifier.readers.paper.syntax import Cases, Chain, Marker, NotRead, Over, Prose, Symbol
from verifier.readers.paper.vocabulary import Vocabulary, is_letters

E = TypeVar("E", bound=n.Expr)
RELATIONS = (*n.ORDERINGS, "in", "not in", "subset", "proper subset", "not subset", ":=")
_FOLDS = {"sum": "sum", "prod": "prod", "setunion": "union"}
_ROUNDINGS = {"\\lceil": ("ceil", "\\rceil"), "\\lfloor": ("floor", "\\rfloor")}
_OPENERS = ("(", "{", "[", "\\{", "\\frac", "\\sqrt", "\\cases", *_FOLDS, *_ROUNDINGS)
_MARKERS = {
    **dict.fromkeys(("forall", "for", "all", "each", "every", "any"), "forall"),
    **dict.fromkeys((":", "|", "such", "that", "st", "with", "where", "if", "when"), "such"),
    **dict.fromkeys(("integer", "integers", "integral"), "integer"),
    **dict.fromkeys(("free", "unrestricted", "continuous"), "free"),
    **{word: word for word in ("binary", "nonnegative", "default")},
}
_SEPARATORS = (",", ";", ".", "\\\\", "and", "is")
_CLOSERS = ("}", ")", "]", "\\}")
_PARITIES = {"even": 0, "odd": 1}
_NESTING = 40


def _last_index(clauses: list[n.Expr]) -> Symbol | None:
    """The k of `k odd` and of `k is odd`. It stays a clause if nothing else binds it."""
    index = clauses[-1]
    if not isinstance(index, Symbol) or not index.as_index:
        return None
    if any(isinstance(clause, n.Compare) and clause.left == index for clause in clauses):
        clauses.pop()
    return index


class Parser:
    """Recursive descent. `NotRead` names the first sign that fits nowhere."""

    def __init__(self, signs: list[Sign], vocabulary: Vocabulary) -> None:
        self.signs = [sign for sign in signs if sign.kind != "remark"]
        self.vocabulary = vocabulary
        self.letters = {sign.text for sign in signs if len(sign.text) == 1}
        self.at = self.depth = self.steps = 0
        self.in_script = self.in_bars = self.after_relation = False

    # Looking at signs

    def sign(self, ahead: int = 0) -> Sign | None:
        return self.signs[self.at + ahead] if self.at + ahead < len(self.signs) else None

    def peek(self, ahead: int = 0) -> str:
        """An operator or a word, or the kind of any other sign."""
        if (sign := self.sign(ahead)) is None:
            return ""
        return sign.text if sign.kind in ("operator", "word") else f"<{sign.kind}>"

    def accept(self, *texts: str) -> str:
        if (text := self.peek()) in texts:
            self.at += 1
            return text
        return ""

    def expect(self, *texts: str) -> str:
        if text := self.accept(*texts):
            return text
        raise self.unexpected()

    def unexpected(self) -> NotRead:
        if (sign := self.sign()) is None:
            return NotRead("the formula ends too early", self.signs[-1].span)
        if sign.text == "...":
            return NotRead("the rule behind these dots is not plain", sign.span, "write a sum")
        if sign.text.startswith("\\") and sign.text[1:].isalpha():
            hint = "if it is a macro of yours, define it in this file"
            return NotRead(f"the command {sign.text} is not known here", sign.span, hint)
        return NotRead(f"`{sign.text}` is not understood here", sign.span)

    def unexpected_at(self, position: int) -> NotRead:
        self.at = position
        return self.unexpected()

    def since(self, start: int) -> Span:
        first = self.signs[min(start, len(self.signs) - 1)]
        return joined(first.span, self.signs[max(self.at - 1, 0)].span)

    def placed(self, node: E, start: int) -> E:
        return replace(node, span=self.since(start))

    @contextmanager
    def inside(self, script: bool = False, bars: bool = False) -> Iterator[None]:
        before = self.in_script, self.in_bars, self.after_relation
        self.in_script, self.in_bars, self.after_relation = script, bars, False
        self.depth += 1
        self.steps += 1
        try:
            if self.depth > _NESTING or self.steps > 50 * len(self.signs):
                raise NotRead("the formula is nested too deeply", self.since(self.at - 1))
            yield
        finally:
            self.depth -= 1
            self.in_script, self.in_bars, self.after_relation = before

    def attempt(self, rule: Callable[[], E | None]) -> E | None:
        start = self.at
        try:
            if found := rule():
                return found
        except NotRead:
            pass
        self.at = start
        return None

    def split(self, pieces: list[str]) -> None:
        """Put these in the place of the run of letters that comes next."""
        sign, at, parts = self.signs[self.at], 0, []
        for piece in pieces:
            span = sign.span
            if span.end - span.start == len(sign.text):
                span = Span(span.source, span.start + at, span.start + at + len(piece))
            parts.append(Sign("name", piece, span, 0 if at else sign.gap))
            at += len(piece)
        self.signs[self.at : self.at + 1] = parts

    # Clauses

    def whole(self) -> list[n.Expr]:
        found = self.clauses()
        if self.sign():
            raise self.unexpected()
        return found

    def clauses(self, until_gap: bool = False) -> list[n.Expr]:
        found: list[n.Expr] = []
        while (sign := self.sign()) and (text := self.peek()) not in _CLOSERS:
            if until_gap and found and sign.gap > 1:
                break
            nested = until_gap and text == "forall" and found[-1:] == [Marker("such")]
            self.after_relation = False
            if text in _SEPARATORS or (text == "..." and self.peek(1) == ","):
                self.at += 1
                self.run_together()
            elif text in _MARKERS and not nested and not self.opens_operand():
                self.at += 1
                found.append(Marker(_MARKERS[text], span=sign.span))
                self.run_together()
            elif sign.text in _PARITIES and found and (index := _last_index(found)):
                self.at += 1
                rest = n.Binary("mod", index, n.Num(2), span=sign.span)
                test = n.Compare("=", rest, n.Num(_PARITIES[sign.text]), span=sign.span)
                found += [Marker("such"), test]
            elif self.is_prose(sign, follows=bool(found)):
                self.at += 1
                found.append(Prose(sign.text, span=sign.span))
            else:
                found.append(self.formula())
        return found

    def opens_operand(self) -> bool:
        if self.peek() == "if":
            return any(sign.text == "then" for sign in self.signs[self.at :])
        return self.peek() == "|" and self.opens_bars()

    def is_prose(self, sign: Sign, follows: bool) -> bool:
        if sign.kind == "word":
            return sign.text not in ("min", "max", "if", "not", "forall", "log", "exp")
        if sign.kind == "run" and len(sign.text) > 3 and sign.text not in self.vocabulary.names:
            return follows and self.peek(1) in ("<run>", "<name>")
        alone = self.peek(1) in ("", "<run>", "<name>", "forall", ".", ",")
        return follows and sign.upright and alone and self.signs[self.at - 1].text != "default"

    def formula(self) -> n.Expr:
        start, left = self.at, self.connected("or")
        if self.accept("implies"):
            with self.inside():
                return self.placed(n.Logic("implies", (left, self.formula())), start)
        if self.accept("iff"):
            sides = left, self.connected("or")
            both = (self.placed(n.Logic("implies", pair), start) for pair in (sides, sides[::-1]))
            return self.placed(n.Logic("and", tuple(both)), start)
        return left

    def connected(self, op: str) -> n.Expr:
        start = self.at
        items = [self.connected("and") if op == "or" else self.negated()]
        while self.peek() == op and self.peek(1) not in _MARKERS:
            self.at += 1
            items.append(self.connected("and") if op == "or" else self.negated())
        return items[0] if len(items) == 1 else self.placed(n.Logic(op, tuple(items)), start)

    def negated(self) -> n.Expr:
        start = self.at
        if not (op := self.accept("not", "forall", "exists")):
            return self.relation()
        with self.inside():
            if op == "not":
                return self.placed(n.Not(self.negated()), start)
            *clauses, body = self.clauses(until_gap=True) or [Marker("such")]
        if not clauses or isinstance(body, Marker | Prose):
            raise NotRead("nothing is said of what is quantified here", self.since(start))
        return self.placed(Over(op, tuple(clauses), body), start)

    def relation(self) -> n.Expr:
        start, left, links = self.at, self.set_expression(), list[n.Compare]()
        if self.peek() == "is" and self.peek(1) == "acyclic":
            self.at += 2
            return self.placed(n.Call("acyclic", (left,)), start)
        while op := self.accept(*RELATIONS):
            self.after_relation = True
            right = self.attempt(self.bare_sequence) if op in ("=", "in") else None
            op, right = ("in", right) if right else (op, self.set_expression())
            span = joined(left.span or self.since(start), self.since(self.at - 1))
            links.append(n.Compare(op, left, right, span=span))
            left = right
        match links:  # `x in [0, u] subset R` only says more exactly which numbers are meant
            case [n.Compare("in", _, values), n.Compare(op, _, Symbol(base))] if "subset" in op:
                if base == "set R" or (base[:4] == "set " and not isinstance(values, n.Interval)):
                    del links[1]
        if len(links) > 1:
            return self.placed(Chain(tuple(links)), start)
        return self.placed(links[0], start) if links else left

    def bare_sequence(self) -> n.Expr | None:
        """`1, ..., n` or `1, 2, 3` without braces."""
        start = self.at
        if not any(self.peek(ahead) in ("...", ",") for ahead in range(1, 30)):
            return None
        firsts = [self.sum()]
        while len(firsts) < 12 and self.peek() == "," and self.peek(1) != "...":
            if self.peek(1) != "<number>" and (len(firsts) > 1 or literal(firsts[0]) is not None):
                break
            if self.peek(1) == "<number>" and self.peek(2) in RELATIONS:
                break
            self.at += 1
            firsts.append(self.sum())
        if found := self.dotted(firsts, start):
            return found
        if len(firsts) > 1 and all(literal(first) is not None for first in firsts):
            return self.placed(n.SetLiteral(tuple(firsts)), start)
        return None

    def dotted(self, firsts: list[n.Expr], start: int) -> n.Expr | None:
        """The range that starts with these members, if dots follow."""
        if self.peek(int(self.peek() == ",")) != "...":
            return None
        self.accept(",")
        self.expect("...")
        self.accept(",")
        last = None if self.peek() in ("\\}", "") else self.sum()
        while last and self.peek() == "," and self.peek(2) == "\\}":
            self.at += 1
            last = self.sum()
        step: n.Expr | None = None
        if len(firsts) > 1:
            first, second = literal(firsts[0]), literal(firsts[1])
            if first is not None and second is not None:
                step = n.Num(second - first)
            elif isinstance(firsts[1], n.Add) and firsts[1].terms[:-1] == (firsts[0],):
                step = firsts[1].terms[-1]
            else:
                step = n.Add((firsts[1], n.Neg(firsts[0])))
        return self.placed(n.Range(firsts[0], last, None if step == n.ONE else step), start)

    # Expressions

    def set_expression(self) -> n.Expr:
        start, left = self.at, self.sum()
        while op := self.accept("union", "diff", "symdiff", "inter"):
            left = self.placed(n.Binary(op, left, self.sum()), start)
        return left

    def sum(self) -> n.Expr:
        start, terms = self.at, [self.signed()]
        while self.peek() in ("+", "-") and self.peek(1) not in _CLOSERS:
            if (self.peek(), self.peek(1), self.peek(2)) == ("+", "...", "+"):
                dots, self.at = self.at + 1, self.at + 3
                if not (summed := with_dots_as_sum(terms, self.product())):
                    raise self.unexpected_at(dots)
                terms = summed
            else:
                terms.append(self.signed())
        return terms[0] if len(terms) == 1 else self.placed(n.Add(tuple(terms)), start)

    def signed(self) -> n.Expr:
        start = self.at
        if sign := self.accept("+", "-"):
            with self.inside(self.in_script, self.in_bars):
                self.after_relation = True
                operand = self.signed()
            return self.placed(n.Neg(operand), start) if sign == "-" else operand
        return self.product()

    def product(self) -> n.Expr:
        start, left = self.at, self.power()
        for _ in range(limits.TREE_DEPTH // 3):
            if self.peek() == "." and self.peek(1) in ("<run>", "<name>", "(", "|"):
                if self.signs[self.at + 1].gap > 1 or self.starts_binder(1):
                    return left
                op = self.accept(".") and "*"
            elif self.peek(1) in _CLOSERS or not (
                op := self.accept("*", "cross", "/", "mod", "div")
            ):
                if not (self.is_multiple(left) if self.in_script else self.continues()):
                    return left
                op = "*"
            right = self.signed() if self.peek() == "-" else self.power()
            left = self.placed(n.Binary(op, left, right), start)
        raise NotRead("the product is too long", self.since(start))

    def is_multiple(self, left: n.Expr) -> bool:
        """In a script, `2n` is a product if n is no index, or if commas part the subscripts."""
        if not isinstance(left, n.Num) or left.value < 2 or self.peek() not in ("<run>", "<name>"):
            return False
        follows_comma = self.at > 1 and self.signs[self.at - 2].text == ","
        letter = self.signs[self.at].text
        return len(letter) == 1 and (follows_comma or letter not in self.vocabulary.indices)

    def continues(self) -> bool:
        """Whether a further factor follows with no sign between."""
        sign, text = self.sign(), self.peek()
        if sign is None or (self.after_relation and (sign.gap > 1 or self.starts_binder())):
            return False
        if text == "|":
            return not self.in_bars and self.opens_bars()
        if sign.text in _PARITIES:
            return False
        if sign.upright:
            return self.peek(1) in ("_", "^") or not (sign.gap or self.after_relation)
        if text == "<number>":
            return not (self.after_relation and sign.gap)
        return text in ("<run>", "<name>", "min", "max", *_OPENERS)

    def starts_binder(self, ahead: int = 0) -> bool:
        """Whether `i, j in`, `(i, j) in` or, after a space, `i =` comes next."""
        sign = self.sign(ahead)
        ahead += self.peek(ahead) == "("
        while self.peek(ahead) in ("<run>", "<name>") and self.peek(ahead + 1) == ",":
            ahead += 2
            if sign and not sign.gap and sign.text != "(":
                return False
        if self.peek(ahead) not in ("<run>", "<name>"):
            return False
        ahead += 1 + (self.peek(ahead + 1) == ")")
        return self.peek(ahead) == "in" or bool(sign and sign.gap and self.peek(ahead) in RELATIONS)

    def opens_bars(self) -> bool:
        for ahead in range(2, 40):
            if self.peek(ahead) in ("", *RELATIONS):
                return False
            if self.peek(ahead) == "|":
                return self.peek(1) != "|" and self.peek(ahead - 1) not in ("+", "-", ",")
        return False

    def power(self) -> n.Expr:
        start, base = self.at, self.atom()
        is_fenced = self.signs[self.at - 1].text == ")"
        if self.peek() in ("_", "^") and isinstance(base, Symbol) and not is_fenced:
            return self.scripted(base, start)
        if is_fenced and [self.peek(ahead) for ahead in range(4)] == ["^", "{", "+", "}"]:
            self.at += 4
            return self.placed(n.Call("max", (n.ZERO, base)), start)
        if base == n.ONE and self.accept("_"):  # an indicator
            return self.placed(n.Binary("*", base, self.group()), start)
        if self.accept("^"):
            return self.placed(n.Binary("^", base, self.group()), start)
        return base

    def group(self) -> n.Expr:
        self.expect("{")
        with self.inside():
            found = self.formula()
        self.expect("}")
        return found

    def listed(self) -> list[n.Expr]:
        with self.inside():
            items = [self.formula()]
            while self.peek(1) != "..." and self.accept(",", ";"):
                items.append(self.formula())
        return items

    def atom(self) -> n.Expr:
        start, sign = self.at, self.sign()
        if sign is None:
            raise self.unexpected()
        if sign.kind in ("run", "name"):
            return self.symbol()
        if sign.kind == "number":
            return self.number(sign)
        text = sign.text
        if text == "{":
            if self.peek(1) != "}":
                return self.group()
            self.at += 2
            return self.signed()
        self.at += 1
        match text:
            case "(" | "[":
                return self.bracketed(text, start)
            case "\\{":
                return self.braced(start)
            case "|":
                with self.inside(bars=True):
                    inner = self.set_expression()
                self.expect("|")
                return self.placed(n.Call("card", (inner,)), start)
            case "\\frac":
                return self.placed(n.Binary("/", self.group(), self.group()), start)
            case "\\sqrt":
                return self.placed(n.Call("sqrt", (self.group(),)), start)
            case "\\lceil" | "\\lfloor":
                function, closer = _ROUNDINGS[text]
                arguments = tuple(self.listed())
                self.expect(closer)
                return self.placed(n.Call(function, arguments), start)
            case "infinity":
                return n.Num(INFINITY, span=sign.span)
            case "empty":
                return n.SetLiteral((), span=sign.span)
            case "\\cases":
                return self.cases(start)
            case "if":
                return self.choice(start)
            case "min" | "max" if self.peek() == "_":
                return self.fold(text, start)
            case "min" | "max" | "log" | "exp":
                return self.call(text, start)
            case _ if text in _FOLDS:
                return self.fold(_FOLDS[text], start)
        self.at -= 1
        raise self.unexpected()

    def number(self, sign: Sign) -> n.Expr:
        start, digits = self.at, sign.text
        self.at += 1
        while [self.peek(ahead) for ahead in range(4)] == ["{", ",", "}", "<number>"]:
            digits += self.signs[self.at + 3].text
            self.at += 4
        if len(digits) > limits.NUMBER_DIGITS:
            raise NotRead("the number is too long", sign.span)
        while self.peek() == "," and (more := self.sign(1)) and re.fullmatch(r"0\d\d", more.text):
            digits, self.at = digits + more.text, self.at + 2
        value = Fraction(digits) / (100 if self.accept("\\%") else 1)
        return self.placed(n.Num(int(value) if value.denominator == 1 else value), start)

    def call(self, function: str, start: int) -> n.Expr:
        opener = self.expect("(", "\\{", "[", "{")
        if opener == "\\{" and isinstance(built := self.attempt(lambda: self.braced(start)), Over):
            return replace(built, op=function)
        self.at = start + 2
        arguments = tuple(self.listed())
        self.expect(*_CLOSERS)
        match arguments:
            case (n.Tuple(items) | n.SetLiteral(items),) if opener == "{":  # which prints nothing
                arguments = items
        return self.placed(n.Call(function, arguments), start)

    def choice(self, start: int) -> n.Expr:
        with self.inside():
            condition = self.formula()
            self.expect("then")
            self.after_relation = True
            then = self.set_expression()
            otherwise = self.set_expression() if self.accept("else") else None
        return self.placed(n.If(condition, then, otherwise), start)

    def bracketed(self, opener: str, start: int) -> n.Expr:
        """Brackets that group, a tuple, an interval, or `[n]`."""
        follows_in = start > 0 and self.signs[start - 1].text == "in"
        if follows_in and opener == "[" and self.peek() == "<number>" and self.peek(1) != ",":
            sign = self.sign(1)
            if sign and sign.gap and sign.kind != "operator":  # `[0 \; S]`
                self.signs.insert(self.at + 1, Sign("operator", ",", sign.span))
        if [self.peek(ahead) for ahead in range(3)] == ["<run>", ")", "in"]:
            self.spread_letters()
        items = self.listed()
        if run := self.dotted(items, start):
            self.expect("]", ")")
            return self.placed(run, start)
        closer = self.expect(")", "]", *(["["] if len(items) == 2 else []))
        if len(items) == 2 and (opener + closer != "()" or follows_in):
            return self.placed(n.Interval(items[0], items[1], opener == "(", closer != "]"), start)
        if len(items) > 1:
            return self.placed(n.Tuple(tuple(items)), start)
        if opener == "[" and follows_in:
            return self.placed(n.Range(n.ONE, items[0]), start)
        return items[0]

    def braced(self, start: int) -> n.Expr:
        """A list of members, a range or a set-builder."""
        if self.accept("\\}"):
            return self.placed(n.SetLiteral(()), start)
        with self.inside(bars=True):
            items = [self.member()]
            while self.peek(1) != "..." and self.accept(",", ";"):
                items.append(self.member())
            found = self.dotted(items, start)
        if not found and self.peek() in ("|", ":", "such"):
            with self.inside():
                rest = self.clauses()
            binds = isinstance(items[0], n.Compare)
            found = Over("setof", (*items, *rest), None) if binds else None
            found = found or Over("setof", tuple(rest[1:]), items[0])
        elif not found and any(isinstance(i, n.Compare) and i.op == "in" for i in items):
            found = Over("setof", tuple(items), None)
        self.expect("\\}")
        return self.placed(found or n.SetLiteral(tuple(items)), start)

    def member(self) -> n.Expr:
        if self.peek() == "*" or (self.peek() == "empty" and self.peek(1) in (",", "\\}")):
            return self.label()
        self.in_bars = self.peek() != "|"
        return self.formula()

    def fold(self, op: str, start: int) -> n.Expr:
        clauses: list[n.Expr] = []
        upper = None
        while script := self.accept("_", "^"):
            if script == "^":
                if self.peek(1) == "}":
                    self.at += 2
                else:
                    upper = self.group()
                continue
            self.expect("{")
            self.run_together()
            with self.inside():
                clauses = self.clauses()
            self.expect("}")
        match clauses:
            case [Over("setof", inner, index)]:  # `{i | (i, j) in A}` binds i
                clauses = [index, Marker("such"), *inner] if index else list(inner)
        if not clauses:
            raise NotRead("this sum names no index", self.since(start), "write its range below it")
        if upper:
            at = next((at for at, c in enumerate(clauses) if getattr(c, "op", "") == "="), 0)
            match clauses[at]:
                case n.Compare("=", index, lowest) as first:
                    members = n.Range(lowest, upper, span=self.since(start))
                    clauses[at] = replace(first, op="in", right=members)
                case Symbol() as index:
                    clauses[0] = n.Compare("in", index, n.Range(n.ONE, upper), span=index.span)
                case n.Compare("!=", index, _):
                    clauses.insert(0, n.Compare("in", index, n.Range(n.ONE, upper)))
                case n.Compare("in", _, members) if members == upper:
                    pass
                case _:
                    raise NotRead("an upper limit needs `index = first` below", self.since(start))
        after = self.after_relation
        with self.inside(bars=self.in_bars):
            self.after_relation = after
            body = self.signed()
        return self.placed(Over(op, tuple(clauses), body), start)

    def run_together(self) -> None:
        """Where indices are bound, `ij` is `i, j`, and `ij in A` is `(i, j) in A`."""
        is_run = self.peek() == "<run>" and self.signs[self.at].text.islower()
        if is_run and self.peek(1) in ("}", "in", "") and not self.names_values(2):
            span, is_tuple = self.signs[self.at].span, self.peek(1) == "in"
            if (count := self.spread_letters()) and is_tuple:
                self.signs.insert(self.at + count, Sign("operator", ")", span))
                self.signs.insert(self.at, Sign("operator", "(", span))

    def names_values(self, ahead: int) -> bool:
        sign = self.sign(ahead)
        return sign is not None and sign.text.startswith("set ")

    def spread_letters(self) -> int:
        """Put commas between the letters that come next. Gives the number of signs they make."""
        run = self.signs[self.at].text
        if len(run) not in (2, 3) or run in self.vocabulary.names:
            return 0
        self.split(list(run))
        letters = self.signs[self.at : self.at + len(run)]
        spread = [s for letter in letters for s in (Sign("operator", ",", letter.span), letter)][1:]
        self.signs[self.at : self.at + len(run)] = spread
        return len(spread)

    def cases(self, start: int) -> n.Expr:
        self.expect("{")
        arms: list[list[Sign]] = [[]]
        depth = 0
        while (sign := self.sign()) and (depth or sign.text != "}"):
            depth += (sign.text == "{") - (sign.text == "}")
            if sign.text == "\\\\" and not depth:
                arms.append([])
            else:
                arms[-1].append(sign)
            self.at += 1
        self.expect("}")
        values, conditions = [], []
        for arm in filter(None, arms):
            parser = Parser(arm, self.vocabulary)
            parser.after_relation, parser.depth = True, self.depth + 5
            with parser.inside():
                parser.after_relation = True
                values.append(parser.sum())
            conditions.append(parser.attempt(parser.case_condition))
        if not values or not all(conditions):
            return self.placed(Cases(tuple(values)), start)
        found: n.Expr | None = None
        for value, condition in reversed(list(zip(values, conditions, strict=True))):
            assert condition is not None
            found = value if isinstance(condition, Prose) else n.If(condition, value, found)
        assert found is not None
        return self.placed(found, start)

    def case_condition(self) -> n.Expr | None:
        clauses = [clause for clause in self.whole() if not isinstance(clause, Marker)]
        if clauses in ([Prose("otherwise")], [Prose("else")], [Symbol("otherwise")]):
            return Prose("otherwise")
        if all(isinstance(clause, n.Compare | n.Logic | Chain) for clause in clauses):
            return conjunction(clauses)
        return None

    # Symbols

    def symbol(self) -> n.Expr:
        start, sign = self.at, self.signs[self.at]
        if sign.text == "Delta" and not self.vocabulary.has_lone_delta:
            if (changed := self.sign(1)) and is_letters(changed):
                span = joined(sign.span, changed.span)
                sign = Sign("name", f"Delta_{changed.text}", span, sign.gap)
                self.signs[self.at : self.at + 2] = [sign]
        if sign.kind == "run":
            digits = self.sign(1)
            if digits and digits.kind == "number" and not digits.gap:
                text = sign.text + digits.text
                is_name = text in self.vocabulary.names or self.peek(2) in ("_", "^")
                is_listed = self.signs[start - 1].text == "," and self.peek(2) in (",", "}")
                is_listed &= self.in_script and text not in self.vocabulary.numbered
                if is_listed and len(sign.text) == 1:  # `x_{t,s1}` is `x_{t,s_1}`
                    self.at += 2
                    return self.placed(Symbol(sign.text, (n.Sym(digits.text),)), start)
                if text in self.vocabulary.numbered or (is_name and not self.in_script):
                    whole = Sign("name", text, joined(sign.span, digits.span), sign.gap)
                    self.signs[self.at : self.at + 2] = [whole]
                    return self.symbol()
            is_label = self.in_script and self.vocabulary.is_label(sign.text, self.letters)
            is_set = start > 0 and self.signs[start - 1].text == "in" and self.peek(1) != "in"
            if (
                is_set
                or sign.text in self.vocabulary.long_indices
                or (is_label and self.peek(1) in ("(", "_"))
            ):
                self.split([sign.text])
            elif is_label:
                return self.label()
            else:
                self.split(
                    list(sign.text) if self.in_script else self.vocabulary.factors(sign.text)
                )
            sign = self.signs[self.at]
        self.at += 1
        if (
            sign.upright
            and sign.text in n.FUNCTIONS
            and sign.text != "round"
            and self.peek() == "("
        ):
            return self.call(sign.text, start)
        if sign.upright and self.peek() not in ("_", "^", "(", "[", "'"):
            return n.Sym(sign.text, span=sign.span)
        return self.scripted(Symbol(sign.text), start)

    def label(self) -> n.Expr:
        sign = self.signs[self.at]
        self.at += 1
        names = {"+": "plus", "-": "minus", "*": "star", "\\top": "top", "\\intercal": "top"}
        return n.Sym(names.get(sign.text, sign.text), span=sign.span)

    def scripted(self, symbol: Symbol, start: int) -> Symbol:
        base, below, above = symbol.base, symbol.below, symbol.above
        while script := self.accept("_", "^", "'"):
            if script == "'":
                base += "'"
                continue
            self.expect("{")
            while self.accept("'"):
                base += "'"
            if base.startswith("set "):
                above += self.number_set_script(is_above=script == "^")
            else:
                with self.inside(script=True):
                    items = self.script(is_above=script == "^")
                below, above = (below + items, above) if script == "_" else (below, above + items)
            self.expect("}")
        arguments = None
        is_index = self.in_script and base in self.vocabulary.indices and not (below or above)
        is_shift = is_index and not {self.peek(1), self.peek(2)}.isdisjoint("+-")  # `x_{j(t-1)}`
        if self.peek() in ("(", "[") and not self.signs[self.at].gap and not is_shift:
            arguments = self.attempt(self.arguments)
        args = arguments.items if isinstance(arguments, n.Tuple) else symbol.args
        return self.placed(Symbol(base, below, above, args), start)

    def number_set_script(self, is_above: bool) -> tuple[n.Expr, ...]:
        """A sign or a least value. A dimension is passed over, since the rows give it."""
        start, texts, depth = self.at, [], 0
        while (sign := self.sign()) and (depth or sign.text != "}"):
            depth += (sign.text == "{") - (sign.text == "}")
            texts.append(sign.text)
            self.at += 1
        meanings = {"+": "plus", "0+": "plus", ">=0": "plus", ">=": "plus", "0": "zero"}
        meanings |= {">0": "positive", "++": "positive", "*": "positive", "-": "minus"}
        meanings |= {"+0": "plus", "<=0": "minus", "+*": "positive", "*+": "positive"}
        if meaning := meanings.get(text := "".join(texts)):
            return (n.Sym(meaning),)
        if least := re.fullmatch(r">=(\d{1,9})", text):
            return (n.Num(int(least[1])),)
        if text and (not is_above or {"+", "-", *n.ORDERINGS} & {texts[0], texts[-1]}):
            raise NotRead("this script of a set of numbers is not read", self.since(start))
        return ()

    def script(self, is_above: bool) -> tuple[n.Expr, ...]:
        """Commas separate subscripts, and so does standing side by side."""
        items: list[n.Expr] = []
        while (sign := self.sign()) and (text := self.peek()) != "}":
            is_mark = text in ("+", "-") and self.peek(1) in ("}", ",")
            is_word = sign.kind == "word" and self.peek(1) not in ("(", "\\{")
            if is_above and sign.kind == "run" and self.peek(1) in ("}", ","):
                is_word = sign.text in self.vocabulary.words_above
            if text in (",", ";", "implies"):
                self.at += 1
            elif text in ("empty", "\\top", "\\intercal", "*") or is_mark or is_word:
                items.append(self.label())
            elif text == "{":
                self.at += 1
                with self.inside(script=True):
                    items += self.script(is_above)
                self.expect("}")
            elif sign.kind == "number" and sign.text[0] == "0" and sign.text[1:].isdecimal():
                items += [n.Num(int(digit), span=sign.span) for digit in sign.text]
                self.at += 1
            else:
                item = self.sum()
                items += item.items if isinstance(item, n.Tuple) else [item]
        return tuple(items)

    def arguments(self) -> n.Expr | None:
        """`(t)` or `(i, t - 1)`, but not `(1 - x)` or `(a_i + b)`."""
        self.at += 1
        items = self.listed()
        self.expect(")", "]")
        for item in items:
            if isinstance(item, Symbol) and item.scripts:  # no one brackets a lone factor
                continue
            first = item.terms[0] if isinstance(item, n.Add) else None
            if first and not isinstance(first, Symbol):
                return None
            for node in walk(item):
                plain = isinstance(node, Symbol) and node.as_index and node.base not in KEYWORDS
                if not plain and not isinstance(node, n.Num | n.Add | n.Neg):
                    return None
        return n.Tuple(tuple(items))
