"""Which formulas of a document make up a formulation, and which text explains it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from verifier.model.source import Span
from verifier.model.walk import walk
from verifier.readers.paper.document import Formula, Paragraph
from verifier.readers.paper.rows import Line, Row, continues, lines_of, rows_of, subject_of
from verifier.readers.paper.signs import Sign, signs_of
from verifier.readers.paper.syntax import NotRead, Symbol
from verifier.readers.paper.vocabulary import Vocabulary

_CONSTRAINTS = re.compile(
    r"(?i)subject[\s-]+to|\bs\.\s?t\b|such that|constraint|restri[cçt]|sujei?to a|contrainte"
    r"|nebenbedingung|domain|non-?negativ|integrality|\bbounds\b"
)
_ASIDE = re.compile(
    r"(?i)\b(replac\w+|instead|alternativ\w+|equivalent\w*|rewrit\w+|for example|for instance|proof"
    r"|implies|weaker|stronger|valid inequalit\w+|lineari[sz]\w+|reformulat\w+|relax\w+|dual"
    r"|suppose|becomes|(reduces|simplifies) to)\b"
)
_SENSE_AT_END = re.compile(r"(?i)\b(min|max)(imi[sz]e|imi[sz]ar)?\W*$")
_FOR_ALL = re.compile(r"(?i)\bfor (all|each|every|any)\b[^.]*$")
_LEAST_WITHOUT_OBJECTIVE = 2  # rows that are a formulation by themselves
_FARTHEST_STRAY = 150  # paragraphs before an objective
_LONGEST_INTERLUDE = 600  # characters of prose that need not speak of constraints


@dataclass(eq=False)
class Block:
    """A display, or inline mathematics that stands on a line of its own."""

    paragraph: int
    lines: list[Line]
    is_inline: bool
    lead: str  # the prose since the block before
    headings: list[Paragraph]  # since the block before


@dataclass(eq=False)
class Formulation:
    """`first` and `last` are the paragraphs in which its rows start and end. `left_out` has the
    displays that follow it, use its symbols, and are not taken as part of it.
    """

    lines: list[Line]
    first: int
    last: int
    left_out: list[Line] = field(default_factory=list)
    adopted: list[Line] = field(default_factory=list)  # the rows that stand before the objective
    hints: list[Span] = field(default_factory=list)


class Document:
    """Paragraphs, with their formulas read as they are asked for."""

    def __init__(self, paragraphs: list[Paragraph]) -> None:
        self.paragraphs = paragraphs
        self.signs: dict[Formula, list[Sign]] = {
            formula: signs_of(formula.tokens) for p in paragraphs for formula in p.formulas
        }
        heads = [p.pieces[0] for p in paragraphs if p.pieces]
        self.vocabulary = Vocabulary()
        self.vocabulary.learn(
            list(self.signs.values()),
            (self.signs[head] for head in heads if isinstance(head, Formula) and not head.display),
        )
        self._rows: dict[Line, list[Row] | NotRead] = {}
        self.blocks = self._blocks()
        self.orphans: set[Line] = set()  # rows and terms that found no objective

    def rows(self, line: Line) -> list[Row] | NotRead:
        if line.is_one_of_parts:
            message = "the objective is stated in several parts, and no formula puts them together"
            return NotRead(message, line.span)
        if line not in self._rows:
            try:
                self._rows[line] = rows_of(line, self.vocabulary)
            except NotRead as error:
                self._rows[line] = error
        return self._rows[line]

    def declare(self, names: Iterable[str]) -> None:
        """A name that the user declares is no product of letters."""
        if new := {name.partition("_")[0] for name in names} - self.vocabulary.names:
            self.vocabulary.names |= {
                name for name in new if name not in self.vocabulary.words_above
            }
            self._rows.clear()

    def why_left_out(self, line: Line | None) -> str:
        if line and line.explains:
            return "it explains a symbol"
        if line is None or not (line.has_relation or line.sense):
            return "it is neither an objective nor a relation"
        return line.why_left_out or "no formulation leads up to it"

    def _blocks(self) -> list[Block]:
        blocks: list[Block] = []
        lead, headings, letters = "", list[Paragraph](), set[str]()
        for position, paragraph in enumerate(self.paragraphs):
            if paragraph.level is not None:
                headings.append(paragraph)
            for display, group in groupby(paragraph.pieces, lambda p: getattr(p, "display", 0)):
                pieces = list(group)
                formulas = [piece for piece in pieces if isinstance(piece, Formula)]
                words = " ".join(piece for piece in pieces if isinstance(piece, str))
                if display:
                    lines = lines_of([(formula, self.signs[formula]) for formula in formulas])
                elif (
                    formulas
                    and _stands_alone(pieces)
                    and (
                        len(pieces) == len(paragraph.pieces)
                        or Line(self.signs[formulas[-1]], formulas[-1]).sense
                        or _SENSE_AT_END.search(words)
                    )
                ):
                    lead += " " + words
                    lines = lines_of(list(self._with_quantifier_words(pieces)))
                else:
                    lead += " " + words
                    letters = {sign.text for formula in formulas for sign in self.signs[formula]}
                    continue
                if lines:
                    goes_on = blocks and not lead.strip() and blocks[-1].lines[-1].follows_for_all
                    for line in lines:
                        line.letters_before = letters
                        line.follows_for_all = bool(goes_on or _FOR_ALL.search(lead[-300:]))
                    blocks.append(Block(position, lines, not display, lead, headings))
                    lead, headings, letters = "", [], set()
        return _with_bare_senses_joined(blocks)

    def _with_quantifier_words(
        self, pieces: list[str | Formula]
    ) -> Iterator[tuple[Formula, list[Sign]]]:
        """The formulas of a row in running text. Those after a "for" are its quantifier."""
        is_first, quantifies = True, False
        for piece in pieces:
            if isinstance(piece, str):
                quantifies |= not is_first and "for" in piece.lower().split()
            elif signs := self.signs[piece]:
                marker = [Sign("word", "for", signs[0].span, 2)] if quantifies else []
                is_first = False
                yield piece, [*marker, *signs]

    def formulations(self, needs_objective: bool) -> list[Formulation]:
        found: list[Formulation] = []
        strays: list[Block] = []  # constraints that no objective has come before
        current: Formulation | None = None
        outline = _Outline()
        for previous, block in zip([None, *self.blocks], self.blocks, strict=False):
            lines = [line for line in block.lines if not line.explains]
            starts = [at for at, line in enumerate(lines) if line.sense] + [len(lines)]
            if outline.leaves_formulation(block.headings):
                current = None
            rest = lines[: starts[0]]
            if current and rest and len(current.lines) == 1 and _is_another_part(block):
                current.lines[0].is_one_of_parts = True
                self.orphans.update(rest)
            elif current and rest and self._speaks_of(current, rest, block):
                if _carries_on(current, block, outline.lists_constraints):
                    current.lines += rest
                    current.last = block.paragraph
                elif not block.is_inline:
                    current.left_out += rest
                    for line in rest:
                        line.why_left_out = "the text before it does not lead on to more rows"
            elif len(rest) == len(lines) and (outline.lists_constraints or not block.is_inline):
                goes_on = strays and strays[-1] is previous and not block.headings
                goes_on = goes_on and not _ASIDE.search(block.lead)
                if goes_on or outline.lists_constraints or _CONSTRAINTS.search(block.lead[-300:]):
                    strays.append(block)
            for start, end in pairwise(starts):
                current = Formulation(lines[start:end], block.paragraph, block.paragraph)
                found.append(current)
                outline.start_formulation()
        for formulation in found:
            self._follow_references(formulation)
            self._adopt(formulation, strays)
        with_rows = [formulation for formulation in found if len(formulation.lines) > 1]
        said = (hint.text.split() for paragraph in self.paragraphs for hint in paragraph.hints)
        if with_rows or ["as", "printed"] not in said:  # else the model has only bounds
            found = with_rows
        found = found or ([] if needs_objective else self._without_objective())
        taken = {line for f in found for line in (*f.lines, *f.left_out)}
        loose = (line for block in strays for line in block.lines if line not in taken)
        self.orphans |= {line for line in loose if line.is_indexed_row and not self.is_domain(line)}
        for position, paragraph in enumerate(self.paragraphs):
            if paragraph.hints and found:
                min(found, key=lambda f: _distance(f, position)).hints += paragraph.hints
        return found

    def _without_objective(self) -> list[Formulation]:
        """All displayed relations, in a text that speaks of constraints and has indexed rows."""
        blocks = [block for block in self.blocks if not block.is_inline]
        lines = [x for block in blocks for x in block.lines if x.has_relation and not x.explains]
        speaks_of_rows = any(re.search(r"(?i)constraint", p.words) for p in self.paragraphs)
        if not speaks_of_rows or sum(x.is_indexed_row for x in lines) < _LEAST_WITHOUT_OBJECTIVE:
            return []
        self.orphans.update(x for block in blocks for x in block.lines if x.signs[0].text == "sum")
        rows = [line for line in lines if not line.sense]
        return [Formulation(rows, blocks[0].paragraph, blocks[-1].paragraph)] if rows else []

    def _follow_references(self, formulation: Formulation) -> None:
        """A line such as `(2)-(5)` stands for those equations."""
        every = [line for block in self.blocks for line in block.lines]
        lines: list[Line] = []
        for line in formulation.lines:
            lines += _referred_to(line, every) or [line]
        formulation.lines = list(dict.fromkeys(lines))

    def _adopt(self, formulation: Formulation, strays: list[Block]) -> None:
        """Some texts state the constraints first, and the objective after them."""
        displays = {line.formula.display for line in formulation.lines}
        is_whole = any(line.follows_subject_to for line in formulation.lines)
        is_whole &= len(formulation.lines) > (2 if len(displays) == 1 else 4)
        symbols_of = self.indexed if self.indexed(formulation.lines) else self.bases
        earlier = [b for b in strays if 0 <= formulation.first - b.paragraph < _FARTHEST_STRAY]
        lines = [line for block in earlier for line in block.lines if line.has_relation]
        lines = [line for line in lines if not line.explains]
        if not symbols_of(formulation.lines) & symbols_of(lines) or set(lines) & set(
            formulation.lines
        ):
            return
        if is_whole or (
            len(displays) == 1 and len(formulation.lines) > 2 and self._bounds(formulation)
        ):
            formulation.left_out += [line for line in lines if not self.is_domain(line)]
            for line in lines:
                line.why_left_out = "it stands before a formulation that is whole without it"
        else:
            formulation.lines += lines
            formulation.adopted = lines
            formulation.first = earlier[0].paragraph

    def _bounds(self, formulation: Formulation) -> bool:
        """Whether it has an inequality, and not just the parts of its objective."""
        return any(sign.text in ("<=", ">=") for line in formulation.lines for sign in line.signs)

    def is_domain(self, line: Line) -> bool:
        rows = self.rows(line)
        return isinstance(rows, list) and all(subject_of(row.body) for row in rows)

    def indexed(self, lines: list[Line]) -> set[str]:
        return {symbol.base for symbol in self._symbols(lines) if symbol.scripts}

    def _speaks_of(self, formulation: Formulation, lines: list[Line], block: Block) -> bool:
        """Whether the lines are relations, in which a symbol of the formulation occurs."""
        if not any(line.has_relation or line.follows_subject_to for line in lines):
            return False
        if len(formulation.lines) == 1 or lines[0].follows_subject_to:
            return True
        ours, theirs = self.bases(formulation.lines), self.bases(lines)
        return bool(ours & theirs) or not theirs or bool(_CONSTRAINTS.search(block.lead[-200:]))

    def bases(self, lines: list[Line]) -> set[str]:
        words = {sign.text for line in lines for sign in line.signs if sign.upright}
        return words | {symbol.base for symbol in self._symbols(lines)}

    def _symbols(self, lines: list[Line]) -> list[Symbol]:
        rows = (row for line in lines if isinstance(rows := self.rows(line), list) for row in rows)
        return [node for row in rows for node in walk(row.body) if isinstance(node, Symbol)]


class _Outline:
    """Where the headings say that the text is."""

    def __init__(self) -> None:
        self.level = 0
        self.objective_level = 0
        self.constraints_level: int | None = None

    @property
    def lists_constraints(self) -> bool:
        return self.constraints_level is not None

    def start_formulation(self) -> None:
        self.objective_level, self.constraints_level = self.level, None

    def leaves_formulation(self, headings: list[Paragraph]) -> bool:
        leaves = False
        for heading in headings:
            self.level = level = heading.level or 0
            if self.constraints_level is not None and level > self.constraints_level:
                continue
            is_list = _CONSTRAINTS.search(heading.words) and not _ASIDE.search(heading.words)
            self.constraints_level = level if is_list else None
            leaves |= not is_list and level <= self.objective_level
        return leaves


def _referred_to(line: Line, every: list[Line]) -> list[Line]:
    text = "".join(f"({s.text})" if s.kind == "reference" else s.text for s in line.signs)
    text = re.sub(r"(?i)^(constraints?|eqs?)\.?", "", text).replace("and", ",")
    if not re.fullmatch(r"(\([^()]+\)(-+|–|,|to|\.\.\.)*)+", text):
        return []
    found: list[Line] = []
    for sign, name in re.findall(r"([^()]*)\(([^()]+)\)", text):
        named = [other for other in every if name in (other.number, *other.labels)]
        if not named:
            return []
        start = every.index(found[-1]) + 1 if found and sign.strip(",") else every.index(named[0])
        found += every[start : every.index(named[-1]) + 1]
    return [other for other in found if not other.sense]


def _stands_alone(pieces: list[str | Formula]) -> bool:
    """Whether a paragraph is formulas, with at most a few words in front and signs between."""
    first, *rest = pieces
    if isinstance(first, str) and not (rest and len(first.split()) < 7):
        return False
    if isinstance(first, str) and not re.search(r"(?i)(:|mi[sz]e|\bto|s\.t\.|\d\.?)$", first):
        return False
    words = " ".join(piece for piece in rest if isinstance(piece, str)).lower()
    return set(re.findall(r"[^\W\d]+", words)) <= {"for", "all", "each", "and", "every"}


def _with_bare_senses_joined(blocks: list[Block]) -> list[Block]:
    """`min` may stand in the prose or in a formula of its own, and so may a quantifier."""
    done: list[Block] = []
    for block in blocks:
        first, before = block.lines[0], done[-1].lines[-1] if done else None
        said = _sense_in_words(block)
        if before and before.is_bare_sense and not first.sense:
            first.signs[:0] = done[-1].lines.pop().signs
            if not done[-1].lines:
                done.pop()
        elif before and _goes_on(before, block):
            before.take(block.lines.pop(0))
            if not block.lines:
                continue
        elif said and not first.sense and not any(s.text in ("<=", ">=") for s in first.signs):
            first.signs.insert(0, Sign("word", said, first.signs[0].span))
        done.append(block)
    return done


def _is_another_part(block: Block) -> bool:
    """Whether a display after an objective is a sum on its own, like `Holding cost: sum ...`."""
    first = block.lines[0]
    stands_alone = not (block.is_inline or first.sense or first.has_relation)
    is_near = len(block.lead) < _LONGEST_INTERLUDE and not _ASIDE.search(block.lead)
    return stands_alone and first.signs[0].text == "sum" and is_near


def _goes_on(before: Line, block: Block) -> bool:
    """Whether a block starts with the quantifier of the line before, or with more of its terms."""
    first = block.lines[0]
    if first.is_quantifier:
        return before.has_relation and len(block.lead) < 200
    is_cut = first.signs[0].text in ("+", "-", "=", "<=", ">=") or before.signs[-1].text == "+"
    if block.headings or block.is_inline or not is_cut:
        return False
    may_explain = before.sense and len(block.lead) < _LONGEST_INTERLUDE
    return bool(may_explain or not block.lead.strip()) and continues(before, first)


def _sense_in_words(block: Block) -> str:
    """Just before a formula, or in a sentence that announces a sum as the objective."""
    if said := _SENSE_AT_END.search(block.lead):
        return said[1].lower()
    texts = {sign.text for sign in block.lines[0].signs}
    if block.is_inline or len(block.lines) > 1 or "sum" not in texts or "forall" in texts:
        return ""
    lead = block.lead[-_LONGEST_INTERLUDE // 2 :].lower()
    senses = set(re.findall(r"\b(min|max)imi[sz]", lead))
    is_next = not block.lines[0].has_relation and re.search(r"imi[sz][^.]*$", lead)
    is_announced = is_next or ("objective" in lead and not _CONSTRAINTS.search(lead))
    return senses.pop() if len(senses) == 1 and is_announced else ""


def _carries_on(formulation: Formulation, block: Block, is_in_list: bool) -> bool:
    """Whether the prose before a block leads to more rows of the same formulation."""
    lead = block.lead.strip()
    last_sentence = re.split(r"(?<=[a-z)]{2})\.\s", lead)[-1]
    if block.lines[0].follows_subject_to or len(formulation.lines) == 1:
        return len(lead) < 5 * _LONGEST_INTERLUDE
    if is_in_list and (block.headings or not _ASIDE.search(last_sentence)):
        return True
    if _ASIDE.search(last_sentence) or formulation.left_out:
        return False
    in_one_display = len({line.formula.display for line in formulation.lines} - {0}) == 1
    if in_one_display and len(formulation.lines) > 2:  # it looks complete
        return len(lead) < 80 and not re.match(r"(?i)\W*where\b", lead)
    speaks_of_rows = _CONSTRAINTS.search(lead) and len(lead) < 3 * _LONGEST_INTERLUDE
    return len(lead) < _LONGEST_INTERLUDE or bool(speaks_of_rows)


def _distance(formulation: Formulation, paragraph: int) -> int:
    return max(formulation.first - paragraph, paragraph - formulation.last, 0)
