"""What the text around a formulation says of its symbols: in lists, in tables and in sentences."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from verifier.model import nodes as n
from verifier.model.domains import literal
from verifier.model.walk import walk
from verifier.readers.paper.document import Formula, Paragraph
from verifier.readers.paper.formulas import RELATIONS, Parser
from verifier.readers.paper.formulations import Document, Formulation
from verifier.readers.paper.rows import is_number_set, subject_of, with_named_subject
from verifier.readers.paper.signs import Sign
from verifier.readers.paper.syntax import Cases, Chain, Marker, NotRead, Prose, Symbol, index_name

Role: TypeAlias = Literal["decision", "data", ""]
_DECISION = re.compile(r"(?i)\b(vari[aá](ble|ve[il])\w*|decisions?|variabil[ei]|unknowns)\b")
_DATA = re.compile(
    r"(?i)\b(par[aâá]m[eè]t\w+|constants?|data|inputs?|given|sets?|indices|coefficients?)\b"
)
_VARIABLE_COST = re.compile(r"(?i)\bvariable\s+(\w+\s+)?(costs?|rates?|prices?)")
_BINARY = re.compile(
    r"(?i)\b(bin[aá]r\w+|boolean|0-+1|zero-one)\b"
    r"|\b(1|one),? (if|when|iff)\b|\b(0|zero),? otherwise"
)
_MODEL = re.compile(r"(?i)objective|constraint|model")
_TABLE_HEAD = re.compile(r"(?i)\W*(notation|symbol|name)s?\b[^.]*\b(descri|meaning|defini)[^.]*")
_INTEGER = re.compile(r"(?i)\binteger\b(?!\s+(linear|program|optim))")
_NONNEGATIVE = re.compile(r"(?i)\bnon-?\s?negative\b")
_PAIRS = re.compile(r"(?i)\bset of (\w+ )?(arcs|edges|pairs)\W*$")
_SENTENCE_END = re.compile(r"[.;](?:\s|$)")


@dataclass(eq=False)
class Mention:
    """One place where a symbol is explained. An entry is the head of an item or of a table row.

    `facts` are relations on its values, and `clauses` say what its indices range over.
    """

    symbol: Symbol
    role: Role
    is_entry: bool
    facts: list[n.Expr] = field(default_factory=list)
    clauses: list[n.Expr] = field(default_factory=list)
    definition: n.Expr | None = None
    is_defined: bool = False  # with `:=`
    default: n.Expr | None = None
    words: str = ""


@dataclass
class Notation:
    """Nearest first. `memberships` are the clauses `i in I` of the text, and `graphs` the pairs of
    a set of nodes and a set of arcs.
    """

    mentions: list[Mention] = field(default_factory=list)
    memberships: list[n.Compare] = field(default_factory=list)
    graphs: list[tuple[Symbol, Symbol]] = field(default_factory=list)
    bases: set[str] = field(default_factory=set)

    @property
    def pair_sets(self) -> list[Symbol]:
        """Those that the text calls sets of arcs, edges or pairs."""
        said = (m.symbol for m in self.mentions if _PAIRS.search(m.words) and not m.symbol.scripts)
        return [*(arcs for _, arcs in self.graphs), *said]

    def extend(self, other: "Notation") -> None:
        self.mentions += other.mentions
        self.memberships += other.memberships
        self.graphs += other.graphs
        self.bases |= other.bases


class Glossary:
    """The notation of a document, paragraph by paragraph."""

    def __init__(self, document: Document, formulations: list[Formulation]) -> None:
        self.document, self.formulations = document, formulations
        self.roles = list(_roles(document.paragraphs))
        taken = {line for f in formulations for line in (*f.lines, *f.left_out)}
        self.in_models = {line.formula for line in taken}
        self.lines = {line.formula: line for block in document.blocks for line in block.lines}
        self.read: dict[int, Notation] = {}

    def around(self, formulation: Formulation, bases: set[str]) -> Notation:
        """Text before an earlier formulation counts only where the nearer text says little."""
        paragraphs, at = self.document.paragraphs, self.formulations.index(formulation)
        start = self.formulations[at - 1].last + 1 if at else 0
        start = min(start, formulation.first)
        end = self.formulations[at + 1].first if self.formulations[at + 1 :] else len(paragraphs)
        after = range(formulation.last + 1, max(end, formulation.last + 1))
        stop = next((p for p in after if paragraphs[p].level is not None), after.stop)
        if not self.formulations[at + 1 :]:
            later = [p for p in range(stop, end) if self.roles[p]]
        else:
            later = []
        inside = range(formulation.first, stop)
        near = self.of([*range(formulation.first - 1, start - 1, -1), *inside, *later])
        explained = {mention.symbol.base for mention in near.mentions}
        earlier = range(start - 1, -1, -1)
        if 2 * len(bases & explained) < len(bases):
            level = next((p.level for p in paragraphs[start::-1] if p.level is not None), 0)
            top = next(
                (p for p in earlier if (own := paragraphs[p].level) is not None and own < level), 0
            )
            earlier = range(start - 1, max(top, start - 60) - 1, -1) if at > 1 else earlier
            far = self.of(list(earlier))
        else:
            far = self.of([p for p in earlier if self.roles[p] and at < 4])
        far.mentions = [m for m in far.mentions if m.symbol.base not in explained]
        for notation in (near, far):  # an index belongs to the set that it is most often given
            often = Counter(notation.memberships)
            notation.memberships.sort(key=lambda c: (_has_scripts(c.right), -often[c]))
        far.bases = set() if near.bases else far.bases
        near.extend(far)
        return near

    def of(self, positions: list[int]) -> Notation:
        found = Notation()
        for position in positions:
            if position not in self.read:
                self.read[position] = self.paragraph(position)
            found.extend(self.read[position])
        return found

    def paragraph(self, position: int) -> Notation:
        pieces, found = self.document.paragraphs[position].pieces, Notation()
        heads: list[Mention] = []
        for at, piece in enumerate(pieces):
            if isinstance(piece, str) or piece in self.in_models:
                continue
            signs = self.document.signs[piece]
            if piece.display:
                signs = self.lines[piece].signs if piece in self.lines else []
            if signs and signs[0].text in RELATIONS and heads:  # it goes on from the head
                lead = heads[0].symbol
                clauses = self.clauses([Sign("name", "it", signs[0].span), *signs])
                for head in heads:
                    _tell(head, [_about(clause, head.symbol) for clause in clauses[:1]])
                found.bases.add(lead.base)
                clauses = []
            else:
                clauses = self.clauses(signs)
            is_listed = self.roles[position] and not self.document.paragraphs[position].words
            joins = all(isinstance(p, Formula) or p.strip(", ") in ("", "and") for p in pieces[:at])
            is_symbol = bool(clauses) and all(isinstance(c, Symbol) for c in clauses)
            joins = not at or (joins and is_symbol and not piece.display)
            is_entry = joins or bool(
                piece.display and (is_listed or not _is_plain_relation(clauses))
            )
            before, after = _words_around(pieces, at)
            if joins:
                after = self.document.paragraphs[position].words
            after += " " + " ".join(sign.text for sign in signs if sign.kind == "word")
            role = _role(before, after, self.roles[position], is_entry)
            role = role or _role_in_running_list(pieces, at)
            mentions = _mentions(clauses, role, is_entry, f"{before} {after}")
            memberships = _memberships(signs, self)
            for mention in mentions:
                if not is_entry and _is_one_case(before, after):
                    mention.facts = [f for f in mention.facts if getattr(f, "op", "") == "in"]
                _tell_from_words(mention)
            found.mentions += _sets_in_passing(clauses, is_entry)
            for head in () if is_entry else heads:
                self.describe(head, clauses, memberships, pieces[at - 1])
            if is_entry:
                heads = [*heads, *mentions] if joins else mentions
                for head in mentions:
                    head.clauses = head.clauses or list(memberships if head.symbol.scripts else ())
            found.mentions += mentions
            found.memberships += memberships
            found.graphs += _graphs(clauses)
            found.bases |= {sign.text for sign in signs if sign.kind in ("run", "name")}
        found.mentions.sort(key=lambda mention: not mention.is_entry)
        return found

    def describe(
        self, head: Mention, clauses: list[n.Expr], ranges: list[n.Compare], before: str | Formula
    ) -> None:
        """Take what a later formula of an entry says of its head."""
        own = {index_name(script) for script in head.symbol.scripts}
        told = {index_name(c.left) for c in head.clauses if isinstance(c, n.Compare)}
        head.clauses += [c for c in ranges if index_name(c.left) in own - told - {None}]
        follows_sign = isinstance(before, str) and before.endswith(("=", ":"))
        is_cell = isinstance(before, Formula) or not before.strip()
        match clauses:
            case [values] if is_cell and is_number_set(values) and head.role == "decision":
                head.facts.append(n.Compare("in", head.symbol, values))
            case [n.Range() | n.SetLiteral() as members] if follows_sign:
                head.definition = head.definition or members
            case [n.Range() as members] if "set" in head.words.lower():
                head.definition = head.definition or members
            case [n.Num(0 | 1)] if isinstance(before, str) and re.search(r"(is|value)$", before):
                head.facts.append(n.Compare("in", head.symbol, Symbol("set B")))

    def clauses(self, signs: list[Sign]) -> list[n.Expr]:
        """As much of a formula as can be read."""
        if not signs or len(signs) > 400:
            return []
        vocabulary = self.document.vocabulary
        parser = Parser(signs, vocabulary)
        if (run := parser.attempt(parser.bare_sequence)) and not parser.sign():
            return [run]
        try:
            return list(map(with_named_subject, Parser(signs, vocabulary).whole()))
        except NotRead:
            parser = Parser(signs, vocabulary)
            first = parser.attempt(parser.formula)
            if not first or (
                parser.peek() not in (",", ";", ".")
                and parser.signs[parser.at :][:1]
                and parser.signs[parser.at].kind != "word"
            ):
                parser.at = 0
                first = parser.attempt(parser.power)
            return [first] if first else []


def _has_scripts(node: n.Expr) -> bool:
    return any(isinstance(part, Symbol) and part.scripts for part in walk(node))


def _roles(paragraphs: list[Paragraph]) -> Iterator[Role]:
    """For each paragraph, what the heading or the sentence that leads to its list announces."""
    role: Role = ""
    for paragraph in paragraphs:
        starts_with_formula = paragraph.pieces and isinstance(paragraph.pieces[0], Formula)
        is_table_head = paragraph.level is None and _TABLE_HEAD.fullmatch(paragraph.words)
        if paragraph.pieces and not starts_with_formula and not (is_table_head and role):
            sentences = [s for s in _SENTENCE_END.split(paragraph.words) if s.strip()]
            last = sentences[-1] if sentences else ""
            said = [
                (found.start(), kind)
                for kind, pattern in (("decision", _DECISION), ("data", _DATA))
                for found in pattern.finditer(re.sub(r"(?i)sets? of|given", "", last))
            ]
            kinds = {kind for _, kind in said}
            if len(kinds) == 1 or (kinds and len(last) > 50):
                role = "decision" if max(said)[1] == "decision" else "data"
            elif (
                kinds
                or paragraph.level is not None
                or len(paragraph.words) > 40
                or _MODEL.search(last)
            ):
                role = ""
        yield role


def _words_around(pieces: list[str | Formula], at: int) -> tuple[str, str]:
    """Those of the same sentence, up to the next formula. A list of symbols shares them."""
    start = at
    while start > 0 and (
        isinstance(piece := pieces[start - 1], Formula) or piece.strip(", ") in ("", "and")
    ):
        start -= 1
    before = pieces[start - 1] if start else ""
    after = pieces[at + 1] if at + 1 < len(pieces) else ""
    return (
        _SENTENCE_END.split(before)[-1] if isinstance(before, str) else "",
        _SENTENCE_END.split(after)[0] if isinstance(after, str) else "",
    )


def _role(before: str, after: str, announced: Role, is_entry: bool) -> Role:
    before, after = _VARIABLE_COST.sub("", before), _VARIABLE_COST.sub("", after)
    if is_entry and announced:
        return announced
    opening = after if is_entry else " ".join(after.split()[:6])
    is_said = re.match(r"(?i)\W*(is|are|be|denotes?|represents?|as)\b", after) or is_entry
    leads = re.search(rf"{_DECISION.pattern}(\W*|.*\b(by|as|called|namely)\W*)$", before)
    if leads or (is_said and _DECISION.search(opening)):
        return "decision"
    if re.search(r"(?i)\b(parameters?|constants?|given)\W*(\w+\W*){0,2}$", before):
        return "data"
    return "data" if is_said and re.search(r"(?i)\b(parameter|constant)", opening) else ""


def _is_one_case(before: str, after: str) -> bool:
    """Whether a formula in a sentence is supposed, as in `if s > 0`, and not said of all data."""
    is_supposed = re.search(r"(?i)\b(if|when|whenever|unless|either|or|for which)\W*$", before)
    return bool(is_supposed or re.match(r"(?i)\W*(then|means|indicates|if|when)\b", after))


def _role_in_running_list(pieces: list[str | Formula], at: int) -> Role:
    """`Variables: x is ..., and y is ...` is a list in one sentence."""
    before = pieces[at - 1] if at else ""
    if not isinstance(before, str) or not re.search(r"(,|;|\band)$", before):
        return ""
    words = " ".join(piece for piece in pieces[:at] if isinstance(piece, str))
    lead, colon, _ = re.split(r"\.\s", words)[-1].partition(":")
    is_decision, is_data = _DECISION.search(lead), _DATA.search(lead)
    if not colon or bool(is_decision) == bool(is_data):
        return ""
    return "decision" if is_decision else "data"


def _about(clause: n.Expr, symbol: Symbol) -> n.Expr:
    if isinstance(clause, n.Compare):
        return n.Compare(clause.op, symbol, clause.right, span=clause.span)
    return clause


def _is_plain_relation(clauses: list[n.Expr]) -> bool:
    """Whether a display is something else than the explanation of a symbol."""
    match clauses:
        case [Symbol(), *_] | [n.Compare(":=" | "in" | "subset", Symbol(), _), *_]:
            return False
        case [n.Compare("=", Symbol(), Cases() | n.If()), *_]:
            return False
    return True


def _mentions(clauses: list[n.Expr], role: Role, is_entry: bool, words: str) -> list[Mention]:
    found: list[Mention] = []
    for position, clause in enumerate(clauses):
        match clause:
            case Symbol() if len(found) == position:
                found.append(Mention(clause, role, is_entry, words=words))
            case n.Interval(Symbol() as low, Symbol() as high) if position == 0:
                found += [Mention(end, role, is_entry, words=words) for end in (low, high)]
            case n.Compare("in", Symbol(_, (), (), ()), Symbol() as members) if (
                (position == 0 and is_entry and not is_number_set(members))
                and role == "data"
                and members.base[0].isupper()
                and "set " not in members.base
            ):
                found.append(Mention(members, role, is_entry, words=words))
            case n.Compare() | Chain() if len(found) == position and (s := subject_of(clause)):
                found.append(Mention(s, role, is_entry, words=words))
                for mention in found:
                    _tell(mention, [_about(clause, mention.symbol) if found[1:] else clause])
                    mention.clauses = _quantifier(clauses[position + 1 :], mention)
                break
            case Cases() | n.If() if found:
                _tell(found[0], [n.Compare("=", found[0].symbol, clause)])
            case n.Compare("=" | "in", Symbol() as other, _) if found and other == found[0].symbol:
                _tell(found[0], [clause])
            case Marker("forall") if found and all(
                isinstance(c, Symbol | Prose) for c in clauses[:position]
            ):
                for mention in found:
                    mention.clauses = _quantifier(clauses[position:], mention)
    return found


def _quantifier(clauses: list[n.Expr], mention: Mention) -> list[n.Expr]:
    for at, clause in enumerate(clauses):
        if at and clauses[at - 1] == Marker("default"):
            mention.default = clause
        elif isinstance(clause, Marker) and clause.role in ("binary", "integer"):
            letter = "B" if clause.role == "binary" else "Z"
            mention.facts.append(n.Compare("in", mention.symbol, Symbol(f"set {letter}")))
        elif subject_of(clause) == mention.symbol:
            _tell(mention, [clause])
        elif clause == Marker("forall") or (isinstance(clause, n.Compare) and clause.op == "in"):
            return clauses[at:]
    return []


def _tell(mention: Mention, clauses: list[n.Expr]) -> None:
    for clause in clauses:
        match clause:
            case n.Compare("=" | ":=", _, Cases() | n.If() as cases) if _is_indicator(cases) and (
                clause.op == "=" or isinstance(cases, Cases) or mention.role == "decision"
            ):
                mention.facts.append(n.Compare("in", mention.symbol, Symbol("set B")))
            case n.Compare("=" | ":=" as op, _, value):
                mention.definition, mention.is_defined = value, op == ":="
            case n.Compare("in", _, n.Range() | n.SetLiteral() as members) if (
                mention.symbol.base[0].isupper()
                and clause.span
                and not re.search(r"\\in|∈", clause.span.text)
            ):
                mention.definition = members  # `T = 1, ..., n`
            case Chain((n.Compare("=", _, first), *_)):
                mention.definition = first
            case n.Compare() | Chain():
                mention.facts.append(clause)


def _is_indicator(cases: n.Expr) -> bool:
    values = cases.values if isinstance(cases, Cases) else ()
    if isinstance(cases, n.If) and cases.otherwise:
        values = (cases.then, cases.otherwise)
    return [literal(value) for value in values] in ([0, 1], [1, 0])


def _tell_from_words(mention: Mention) -> None:
    words, symbol = mention.words, mention.symbol
    if mention.is_defined:
        return
    is_switch = mention.definition == n.ONE and re.search(r"(?i)\b(if|when|iff)\b", words)
    if not mention.is_entry and mention.role != "decision" and not is_switch:
        return
    if _BINARY.search(words) or (is_switch and (mention.is_entry or mention.role == "decision")):
        mention.facts.append(n.Compare("in", symbol, Symbol("set B")))
        mention.definition = None
        return
    if _INTEGER.search(words) and mention.role == "decision":
        mention.facts.append(n.Compare("in", symbol, Symbol("set Z")))
    if _NONNEGATIVE.search(words):
        mention.facts.append(n.Compare(">=", symbol, n.ZERO))


def _memberships(signs: list[Sign], glossary: Glossary) -> list[n.Compare]:
    """Each `i in I`, `i = 1, ..., n` and `1 <= i <= n` of a formula, even within its prose."""
    found: list[n.Compare] = []
    for at, sign in enumerate(signs[:200]):
        if sign.kind != "operator" or sign.text not in ("in", "=", "<=") or not at:
            continue
        start = at - 1
        if signs[start].text == ")" and at >= 5:
            start = at - 5
        if sign.text == "=" and not any(s.text == "..." for s in signs[at : at + 8]):
            continue
        parser = Parser(signs[start : at + 40], glossary.document.vocabulary)
        match parser.attempt(parser.relation):
            case (
                n.Compare("in", Symbol(base, (), (), ()) | n.Tuple((Symbol(base), _)), over) as c
            ) | Chain((n.Compare("in", Symbol(base, (), (), ()), over) as c, *_)):
                if not is_number_set(over) and base[0].islower():
                    found.append(c)
            case Chain((n.Compare("<=", n.Num() as low, Symbol(_, (), (), ()) as index), upper)):
                if upper.op == "<=":
                    found.append(n.Compare("in", index, n.Range(low, upper.right), span=upper.span))
    return found


def _sets_in_passing(clauses: list[n.Expr], is_entry: bool) -> Iterator[Mention]:
    """The T of `t in T = {1, ..., n}`, and the S of `i in S subset V`."""
    for clause in clauses:
        match clause:
            case Chain((n.Compare("in"), n.Compare(_, Symbol() as members) as told, *_)):
                if not is_number_set(members):
                    mention = Mention(members, "data", is_entry)
                    _tell(mention, [told])
                    yield mention


def _graphs(clauses: list[n.Expr]) -> Iterator[tuple[Symbol, Symbol]]:
    for node in (node for clause in clauses for node in walk(clause)):
        match node:
            case n.Compare("=", Symbol(), n.Tuple((Symbol() as nodes, Symbol() as arcs, *_))):
                yield nodes, arcs
            case Symbol("G", (), (), (Symbol() as nodes, Symbol() as arcs)):
                yield nodes, arcs
