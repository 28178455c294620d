"""Findings as a reader sees them: sentences, tables of the data, and pictures."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby

from errata.report.canvas import Picture
from errata.report.case import Pictures
from errata.report.line_pictures import precedence_graph, station_chart
from errata.report.sketches import data_sketches, solution_sketches
from errata.report.values import Table, data_tables, solution_line
from verifier import Finding, Model, Solved, Witness
from verifier.checks.diagnosis.differences import outcome_text, rejection
from verifier.kernel.admit import restricted
from verifier.model.findings import show_sizes
from verifier.model.values import Data, show
from verifier.printing.explain import violation, written_out
from verifier.printing.phrases import Notation, Phrase, joined, phrase
from verifier.printing.worked import broken_row, stated_row

_WITNESSES_SHOWN = 2
_FINDINGS_SHOWN = 6
_OPENERS = {
    "a", "an", "as", "data", "each", "for", "here", "if", "in", "it", "its", "keep", "neither",
    "no", "on", "once", "the", "this", "unexpected", "with", "only", "we", "what", "indices",
    "names",
}  # fmt: skip


@dataclass(frozen=True)
class Sides:
    """What a report calls the model of a finding, and the one that it was compared with.

    Where the reference `is_correction`, the report shows it, and the engine's hints are needless.
    """

    model: str = "the model"
    reference: str = "the reference"
    is_correction: bool = False


COMPARED = Sides()
AUDITED = Sides("the model as written", "the model with that change")


@dataclass(frozen=True)
class Exhibit:
    """One that is not shown in full has only its sentences."""

    sentences: list[Phrase]
    given: Phrase = field(default_factory=Phrase)
    tables: tuple[Table, ...] = ()
    results: tuple[tuple[str, Phrase], ...] = ()
    pictures: tuple[Picture, ...] = ()


def sentence(text: str) -> str:
    """Only a word is capitalised, never a name from the model."""
    opened = text[0].upper() + text[1:] if text.split(" ")[0] in _OPENERS else text
    return opened if text.endswith((".", "?")) else f"{opened}."


def result_text(solved: Solved) -> str:
    if solved.objective is None:
        return solved.status
    value = show(solved.objective) if solved.exact else f"{float(solved.objective):.6g}"
    return value if solved.status == "optimal" else f"{value}, not proved optimal"


def contrast(witness: Witness, sides: Sides) -> str:
    """The results of two models on the witness."""
    ours, theirs = map(outcome_text, witness.solved)
    sizes = f"on an instance with {show_sizes(witness.sizes)}, " if witness.sizes else ""
    return f"{sizes}{sides.model} {ours}, but {sides.reference} {theirs}"


def exhibits(
    findings: Iterable[Finding], models: list[Model], spec: Pictures, sides: Sides = COMPARED
) -> list[Exhibit]:
    """The findings of one erratum. What several of them say alike is said once."""
    found: dict[object, Exhibit] = {}
    for finding in findings:
        witness = finding.witness
        in_full = sum(bool(other.given or other.tables) for other in found.values())
        if witness and witness.kind != "subscript":
            said: object = (finding.message, finding.notes)
        else:
            said = (finding.code, finding.cause or finding.message)
        if said not in found:
            found[said] = exhibit(finding, models, spec, sides, in_full < _WITNESSES_SHOWN)
    return _run_together(list(found.values())[:_FINDINGS_SHOWN])


def _run_together(exhibits: list[Exhibit]) -> list[Exhibit]:
    """Single sentences that follow each other make one paragraph."""
    together: list[Exhibit] = []
    for is_bare, run in groupby(exhibits, lambda e: e == Exhibit(e.sentences[:1])):
        if is_bare:
            together.append(Exhibit([joined((each.sentences[0] for each in run), " ")]))
        else:
            together += run
    return together


def exhibit(
    finding: Finding,
    models: list[Model],
    spec: Pictures,
    sides: Sides = COMPARED,
    in_full: bool = True,
) -> Exhibit:
    witness = finding.witness
    notation = Notation([*models, witness.model] if witness else models)
    hint = "" if sides.is_correction else finding.hint
    message = f"{finding.message} ({hint})" if hint else finding.message
    worked = _worked_rows(witness, sides) if witness else {}
    if finding.code == "optimum-differs" and witness and sides.is_correction:
        # The engine's own notes speak of the reference.
        plain = any(note not in worked for note in finding.notes)
        reference = f"{sides.reference} (the reference)" if plain else sides.reference
        message = contrast(witness, Sides(sides.model, reference))
    sentences = [
        worked.get(text) or notation.typeset(sentence(text)) for text in (message, *finding.notes)
    ]
    if not (in_full and witness) or witness.kind == "subscript":
        return Exhibit(sentences)
    solutions = _solutions(witness, sides)
    results = tuple((name, solution_line(values)) for name, values in solutions.items() if values)
    return Exhibit(sentences, *data_tables(witness), results, _pictures(witness, solutions, spec))


def _worked_rows(witness: Witness, sides: Sides) -> dict[str, Phrase]:
    """The rows of the witness in print, each under the note that gives it as plain text."""
    model, data, solution = witness.model, witness.data, witness.solution
    if witness.kind == "claim" and witness.row and solution is not None:
        plain = violation(model, data, solution, witness.row).text
        return {plain: broken_row(model, data, solution, witness.row)}
    if witness.kind in ("conflict", "impossible"):
        rows = witness.rows[: _FINDINGS_SHOWN * 6]
        return {written_out(model, data, row): stated_row(model, data, row) for row in rows}
    if witness.kind == "optimum" and solution is not None and (rejected := rejection(witness)):

        def opening(names: Sides) -> str:
            if rejected.model is model:
                return f"{names.model} rejects {names.reference}'s solution: "
            return f"{names.reference} rejects {names.model}'s solution: "

        row = broken_row(rejected.model, restricted(rejected.model, data), solution, rejected.row)
        return {
            opening(COMPARED) + rejected.violation.text: phrase(opening(sides).capitalize(), row)
        }
    return {}


def _solutions(witness: Witness, sides: Sides) -> dict[str, Data | None]:
    if witness.kind != "optimum":
        return {"The solution": witness.solution}
    found = {}
    for name, solved in zip((sides.model, sides.reference), witness.solved, strict=True):
        optimum = "optimum " if solved.status == "optimal" else ""
        found[f"{name.capitalize()}: {optimum}{result_text(solved)}"] = solved.solution
    return found


def _pictures(
    witness: Witness, solutions: dict[str, Data | None], spec: Pictures
) -> tuple[Picture, ...]:
    """Those that the case asks for, or else those that the model's subscripts suggest."""
    known = {name: solution for name, solution in solutions.items() if solution}
    charts = (station_chart(spec, name, witness.data, s) for name, s in known.items())
    asked = tuple(filter(None, (precedence_graph(spec, witness.data), *charts)))
    if asked or spec.assignment in witness.model.quantities:
        return asked
    pictures = data_sketches(witness.data)
    for name, solution in known.items():
        pictures += solution_sketches(name, witness.model, witness.data, solution)
    return tuple(pictures)
