"""The ledger: every displayed row is read, guessed, unread or not a row, and none vanishes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from verifier.analysis.findings import static_findings
from verifier.model.findings import Finding
from verifier.model.ledger import Display, Status
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Binder, Fault, Node, Ref
from verifier.model.premises import Premise
from verifier.model.source import Span
from verifier.model.walk import walk
from verifier.model.wording import listed
from verifier.readers.paper.document import Formula
from verifier.readers.paper.formulations import Document, Formulation
from verifier.readers.paper.guesses import ON_INDICES, ON_SUBSCRIPTS
from verifier.readers.paper.rows import Line
from verifier.readers.paper.signs import joined
from verifier.readers.paper.tokens import SPACE, spelt


@dataclass(frozen=True)
class Entry:
    """A row of the document, or a line of a display that is no row of its own."""

    line: Line | None
    formulas: list[Formula]
    tag: str
    span: Span


class Ledger:
    """Each display that no formulation has is kept with the last one before it."""

    def __init__(self, document: Document, formulations: Sequence[Formulation]) -> None:
        self.document, self.formulations = document, formulations
        self.entries = list(self._entries())

    def _entries(self) -> Iterator[Entry]:
        document = self.document
        taken = {line for f in self.formulations for line in (*f.lines, *f.left_out)}
        starting: dict[Formula, list[Line]] = {}
        for line in (line for block in document.blocks for line in block.lines):
            if line.formula.display or line in taken or line.has_relation:
                starting.setdefault(line.formula, []).append(line)
        going_on = {f: line for lines in starting.values() for line in lines for f in line.rest}
        for formula in (f for paragraph in document.paragraphs for f in paragraph.formulas):
            for line in starting.get(formula, ()):
                yield Entry(line, [formula, *line.rest], line.number, line.span)
            shown = [token for token in formula.tokens if token.text not in (SPACE, "&")]
            if formula.display and shown and formula not in starting:
                before = going_on.get(formula)
                if not before or formula.number not in ("", before.number):
                    span = joined(shown[0].span, shown[-1].span)
                    yield Entry(before, [formula], formula.number, span)

    def of(
        self, formulation: Formulation, model: Model, titles: Mapping[Line, Sequence[str]]
    ) -> tuple[Display, ...]:
        """`titles` are the statements that each row of the formulation has become."""
        unread = {f.constraint or "objective": f for f in _unreadable(model, ("type",))}
        found = []
        keeper = self.formulations[0]
        for position, entry in enumerate(self.entries):
            owners = [f for f in self.formulations if entry.line in f.lines]
            keeper = owners[0] if owners else keeper
            if entry.line and entry.line in titles:
                status, why = _status(entry.line, titles[entry.line], model, unread)
            elif keeper is formulation and (not owners or formulation in owners):
                status, why = self._apart(entry, model)
            else:
                continue
            own = tuple(titles.get(entry.line, ())) if entry.line else ()
            if entry.line and entry.formulas[0] is not entry.line.formula:
                why, own = "; ".join(filter(None, ["it goes on from the line before", why])), ()
            printed = " \\\\ ".join(spelt(formula.tokens) for formula in entry.formulas)
            found.append(
                Display(entry.tag or None, entry.span, status, why, printed, own, position)
            )
        return tuple(found)

    def _apart(self, entry: Entry, model: Model) -> tuple[Status, str]:
        """Of a display that is no row of the model."""
        if not (line := entry.line):
            return "not-a-row", self.document.why_left_out(line)
        if line.sense and not line.why_left_out and not line.explains:
            return "unread", "no rows were found that go with this objective"
        if line in self.document.orphans and not line.why_left_out:
            return "unread", "it was not found how this goes with an objective"
        declared = [d.name for d in model.quantities.values() if _lies_in(d.span, entry.span)]
        if not line.why_left_out and self.document.is_domain(line):
            declared = declared or sorted(self.document.indexed([line]) & model.varying)
        if declared:
            return "not-a-row", f"it explains {listed(declared)}"
        return "not-a-row", self.document.why_left_out(line)


def _lies_in(place: Span | None, span: Span) -> bool:
    return bool(
        place and place.source.name == span.source.name and span.start <= place.start < span.end
    )


def _status(
    line: Line, titles: Sequence[str], model: Model, unread: Mapping[str, Finding]
) -> tuple[Status, str]:
    if failure := next((unread[title] for title in titles if title in unread), None):
        return "unread", failure.message
    guesses = [
        premise.text
        for premise in model.premises
        if premise.remark
        and _lies_in(premise.remark.span, line.span)
        and not any(name in model.quantities for name in premise.subjects)
    ]
    comments = [f'"{words}" is taken for a comment' for words in line.comments]
    may_restrict = any(re.search(r"[$<>=]", words) for words in line.comments)
    why = "; ".join(dict.fromkeys([*guesses, *comments]))
    return "guessed" if guesses or may_restrict else "read", why


def _unreadable(model: Model, codes: tuple[str, ...]) -> list[Finding]:
    """The rows that could not be parsed, and those with an error of these kinds."""
    rows = {d.title for d in model.declarations if d.kind not in QUANTITIES}
    return [
        finding
        for finding in static_findings(model)
        if finding.severity == "error"
        and finding.code in ("unsupported", *codes)
        and (finding.constraint or "objective") in rows
    ]


def misfits(model: Model) -> Iterator[Premise]:
    """Where a row and the inferred notation do not fit together at all, the notation is in doubt.

    That a symbol has another number of subscripts than elsewhere is plain in print, and no misfit,
    unless its row has no index at all, and so may be about vectors.
    """
    text = "the kinds of the symbols and of the members of sets are inferred"
    indexed = (d for d in model.declarations if any(_has_index(node) for node in walk(d)))
    refs = {node.span for d in indexed for node in walk(d) if _miscounted(node, model)}
    for finding in static_findings(model):
        if finding.severity == "error" and finding.span not in refs:
            title = finding.constraint or "objective"
            if finding.code == "type":
                yield Premise(
                    text,
                    (title,),
                    ("type", "undefined-name", *ON_INDICES, *ON_SUBSCRIPTS),
                    topic="notation",
                )
            elif finding.code == "arity":
                yield Premise(text, (title,), ("arity",), topic="notation")


def _has_index(node: Node) -> bool:
    return isinstance(node, Binder) or (isinstance(node, Ref) and bool(node.subs))


def _miscounted(node: Node, model: Model) -> bool:
    if not isinstance(node, Ref) or not (symbol := model.quantities.get(node.name)):
        return False
    return len(node.subs) != sum(len(binder.pattern) for binder in symbol.binders)


def without_unread_rows(model: Model) -> Model:
    """A paper's model with the rows that can be checked. Each of the others is an omission."""
    printed = {title for display in model.extras.displays for title in display.statements}
    unreadable = _unreadable(model, ("type", "nonlinear"))
    errors = (f for f in static_findings(model) if f.severity == "error" and f not in unreadable)
    printed -= {finding.constraint for finding in errors}  # a slip stays, to be found and repaired
    for finding in unreadable:
        title = finding.constraint or "objective"
        kept = [d for d in model.declarations if d.title != title or d.kind in QUANTITIES]
        if title in printed and len(kept) < len(model.declarations):
            remark = Fault(finding.code, finding.message, finding.span, finding.hint, "warning")
            text = f"{title} is left out, since it was not read as a linear row"
            premise = Premise(text, (title,), (), remark, kind="omission", topic="row")
            model = replace(model.having(kept), extras=model.extras).resting_on(premise)
    return model
