"""The statements of an erratum, before and after."""

from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from errata.report.erratum import Erratum
from errata.report.steps import Step
from verifier.model.nodes import Declaration
from verifier.model.spelling import print_declaration
from verifier.model.wording import listed
from verifier.printing import typeset
from verifier.printing.marks import mark_changes
from verifier.printing.phrases import equation_label

_SHOWN = 2
_CAPTIONS = {"meaning": ("as published", "corrected"), "reading": ("as transcribed", "read as")}


@dataclass(frozen=True)
class Piece:
    text: str
    changed: bool = False


@dataclass(frozen=True)
class Version:
    """A formula, or the source text of what cannot be typeset, or words."""

    caption: str
    is_new: bool
    formula: typeset.Formula | None = None
    source: tuple[Piece, ...] = ()
    words: str = ""


def versions(erratum: Erratum) -> list[Version]:
    if not erratum.is_corrected:
        blamed = [d for d in erratum.layers[0].fixed.declarations if d.title in erratum.names]
        return [
            Version(f"{equation_label(d.title)} as read", False, typeset.formula(d))
            for d in blamed[:_SHOWN]
            if not d.broken
        ]
    return [version for step in erratum.steps[:_SHOWN] for version in _versions(step)]


def likewise(erratum: Erratum) -> str:
    rest = [equation_label(step.statement.title) for step in erratum.steps[_SHOWN:]]
    return f"Likewise in {listed(rest)}." if rest else ""


def _versions(step: Step) -> list[Version]:
    name = equation_label(step.statement.title)
    before, after = _CAPTIONS[step.stage]
    old = _version(f"{name} {before}", False, step.old, step)
    new = _version(after.capitalize(), True, step.new, step)
    if not step.old:
        return [replace(new, caption="Assumed" if step.statement.kind == "check" else "To add")]
    if not step.new:
        return [old, replace(new, words=_fate(step))]
    if old.formula and new.formula:
        if _printed(old.formula) == _printed(new.formula):  # the slip does not show in print
            ours, theirs = _source(step.old, step), print_declaration(step.new, step.layers.fixed)
            return [
                replace(old, formula=None, source=_pieces(ours, theirs)),
                replace(new, formula=None, source=_pieces(theirs, ours)),
            ]
        mark_changes(old.formula, new.formula)
    return [old, new]


def _version(caption: str, is_new: bool, statement: Declaration | None, step: Step) -> Version:
    if not statement:
        return Version(caption, is_new)
    if statement.broken:
        return Version(caption, is_new, source=(Piece(_source(statement, step)),))
    return Version(caption, is_new, typeset.formula(statement))


def _printed(formula: typeset.Formula) -> str:
    return typeset.latex(formula.body + formula.quantifier)


def _source(statement: Declaration, step: Step) -> str:
    return statement.span.text if statement.span else print_declaration(statement, step.before)


def _pieces(text: str, other: str) -> tuple[Piece, ...]:
    """The text, with what the other lacks marked."""
    text, other = " ".join(text.split()), " ".join(other.split())
    steps = SequenceMatcher(None, text, other, autojunk=False).get_opcodes()
    return tuple(
        Piece(text[start:end], tag != "equal") for tag, start, end, _, _ in steps if start < end
    )


def _fate(step: Step) -> str:
    """What became of a statement that the next layer does not have."""
    old = step.statement
    after = step.layers.published if step.stage == "reading" else step.layers.fixed
    known = {d.name for d in step.before.declarations}
    for other in after.of_kind(old.kind):
        if old.body and other.name not in known and replace(old, name=other.name) == other:
            return f"The same, under the name {other.name}."
    noun = old.kind if old.kind in ("constraint", "check") else "statement"
    return f"This {noun} is dropped."
