"""The statements of an erratum: as they stand in the source, as they were read, and corrected."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from pathlib import Path

from errata.report.case import Subject
from errata.report.erratum import Erratum
from errata.report.steps import Step, renamed
from errata.report.trials import mention
from verifier import Model
from verifier.model.nodes import Declaration
from verifier.model.spelling import print_declaration
from verifier.model.wording import listed
from verifier.printing import typeset
from verifier.printing.marks import mark_changes
from verifier.printing.phrases import Phrase, equation_label

_SHOWN = 3


@dataclass(frozen=True)
class Piece:
    text: str
    changed: bool = False


@dataclass(frozen=True)
class Version:
    """A statement as a formula, as source text, in words, or in several of these ways.

    A formula has its own brackets and signs for products, so only `source` is a quotation.
    """

    caption: str
    is_new: bool = False
    formula: typeset.Formula | None = None
    source: tuple[Piece, ...] = ()
    words: str | Phrase = ""


def versions(erratum: Erratum, errata: Sequence[Erratum]) -> list[Version]:
    if erratum.is_corrected:
        shown = shown_steps(erratum, errata)
        rest = [mention(s.statement) for s in erratum.steps if all(s is not x for x in shown)]
        likewise = [Version("Likewise in", words=listed(rest))] if rest else []
        return [version for step in shown for version in _versions(step)] + likewise
    model, found = erratum.layers[0].fixed, []
    for statement in _blamed(erratum):
        found.append(_quoted(f"{equation_label(statement.title)} as read", statement, model))
        if erratum.proposal:
            found.append(_marked(found[-1], stated("Perhaps", erratum.proposal, True)))
    return found


def shown_steps(erratum: Erratum, errata: Sequence[Erratum]) -> list[Step]:
    """A slip of reading is best seen in the statements that have the fewest others."""
    if erratum.stage == "meaning":
        return erratum.steps[:_SHOWN]
    slips = Counter(name for each in errata if each.apart == erratum.apart for name in each.names)
    fewest = min((slips[step.statement.title] for step in erratum.steps), default=0)
    return [step for step in erratum.steps if slips[step.statement.title] == fewest][:_SHOWN]


def places(erratum: Erratum, errata: Sequence[Erratum]) -> list[str]:
    """Where the statements that are quoted stand."""
    quoted = [(step.layers.subject, step.quoted) for step in shown_steps(erratum, errata)]
    if not erratum.is_corrected:
        quoted = [(erratum.layers[0].subject, statement) for statement in _blamed(erratum)]
    found = (
        subject.place or f"{Path(span.source.name).name}, line {span.line}"
        for subject, statement in quoted
        if statement and (span := statement.span)
    )
    return list(dict.fromkeys(found))


def stated(caption: str, statement: Declaration, is_new: bool = False) -> Version:
    if statement.broken:
        return Version(caption, is_new, source=(Piece(_source(statement)),))
    return Version(caption, is_new, typeset.formula(statement))


def _blamed(erratum: Erratum) -> list[Declaration]:
    return [d for d in erratum.layers[0].fixed.declarations if d.title in erratum.names][:_SHOWN]


def _versions(step: Step) -> list[Version]:
    is_final = step.stage == "meaning" or step.new in step.layers.fixed.declarations
    after = "Corrected" if is_final else "Read as"
    if not step.old:
        is_check = step.statement.kind == "check"
        caption = f"The check {step.statement.name}"
        return [stated(caption if is_check else "To add", step.statement, True)]
    shown = _before(step, step.old)
    if not step.new:
        return [*shown, Version(after, True, words=_fate(step))]
    old, new = shown[-1], stated(after, step.new, True)
    if old.formula and new.formula and _printed(old.formula) == _printed(new.formula):
        # The slip does not show in print.
        ours, theirs = _source(step.old), _source(step.new).removeprefix("replace ")
        shown[-1] = replace(old, formula=None, source=_pieces(ours, theirs))
        return [*shown, replace(new, formula=None, source=_pieces(theirs, ours))]
    return [*shown, _marked(old, new)]


def _before(step: Step, old: Declaration) -> list[Version]:
    """The quotation, and then our reading of it if that is what the correction starts from."""
    if not (quoted := step.quoted):
        return [stated(f"{equation_label(old.title)} as read", old)]
    caption = f"{equation_label(quoted.title)} {_attribution(step.layers.subject)}"
    quotation = _quoted(caption, quoted, step.layers.transcribed)
    return [quotation, stated("Read as", old)] if step.is_read_otherwise else [quotation]


def _attribution(subject: Subject) -> str:
    return subject.quoted_as or ("as transcribed" if subject.transcribed else "as published")


def _quoted(caption: str, statement: Declaration, model: Model) -> Version:
    text = _source(statement) or print_declaration(statement, model)
    return replace(stated(caption, statement), source=(Piece(text),))


def _marked(old: Version, new: Version) -> Version:
    if old.formula and new.formula:
        mark_changes(old.formula, new.formula)
    return new


def _printed(formula: typeset.Formula) -> str:
    return typeset.latex(formula.body + formula.quantifier)


def _source(statement: Declaration) -> str:
    """A check has its name only so that a layer can drop it, so the name is not quoted."""
    is_check = statement.kind == "check" and statement.body and not statement.binders
    span = statement.formula.span if is_check else statement.span
    return " ".join(span.text.split()) if span else ""


def _pieces(text: str, other: str) -> tuple[Piece, ...]:
    """The text, with what the other lacks marked."""
    steps = SequenceMatcher(None, text, other, autojunk=False).get_opcodes()
    return tuple(
        Piece(text[start:end], tag != "equal") for tag, start, end, _, _ in steps if start < end
    )


def _fate(step: Step) -> str:
    """What became of a statement that the next layer does not have."""
    old = step.statement
    after = step.layers.published if step.stage == "reading" else step.layers.fixed
    if other := renamed(old, step.before, after):
        return f"The same, under the name {other.name}."
    noun = old.kind if old.kind in ("constraint", "check") else "statement"
    return f"This {noun} is dropped."
