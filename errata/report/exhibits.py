"""Findings as a reader sees them: sentences, tables of the data, and pictures."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import groupby

from errata.report.canvas import Picture
from errata.report.case import Pictures
from errata.report.line_pictures import precedence_graph, station_chart
from errata.report.sketches import data_sketches, solution_sketches
from errata.report.trials import Trial, change
from errata.report.values import Table, data_tables, solution_line
from verifier import Finding, Model, Solved, Witness
from verifier.checks.diagnosis.differences import rejection
from verifier.kernel.admit import restricted
from verifier.model.values import Data, show
from verifier.printing.explain import violation, written_out
from verifier.printing.phrases import Notation, Phrase, joined, phrase
from verifier.printing.worked import broken_row, stated_row

_WITNESSES_SHOWN = 2
_FINDINGS_SHOWN = 6
_OPENERS = {
    "a", "an", "as", "data", "each", "for", "here", "if", "in", "it", "its", "keep", "neither",
    "no", "on", "once", "the", "this", "unexpected", "with", "only", "we", "what", "indices",
    "names", "model", "where",
}  # fmt: skip
# By whether it is the model of the trial that rejects the other's solution
_REJECTED = {
    True: "The corrected model's solution is then lost: ",
    False: "The corrected model rejects the solution that is then possible: ",
}


@dataclass(frozen=True)
class Sides:
    """What a report calls the model of a finding, and the one that it was compared with."""

    model: str = "the model"
    reference: str = "the reference"

    def named(self, text: str) -> str:
        """The engine knows the two only as the model and the reference."""
        names = {"the model": self.model, "the reference": self.reference}
        return re.sub(r"\bthe (model|reference)\b", lambda mention: names[mention[0]], text)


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
    opened = _capitalised(text) if text.split(" ")[0] in _OPENERS else text
    return opened if text.endswith((".", "?")) else f"{opened}."


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def result_text(solved: Solved) -> str:
    if solved.objective is None:
        return solved.status
    value = show(solved.objective) if solved.exact else f"{float(solved.objective):.6g}"
    return value if solved.status == "optimal" else f"{value}, not proved optimal"


def exhibits(
    findings: Iterable[Finding],
    models: list[Model],
    spec: Pictures,
    sides: Sides = COMPARED,
    trial_of: Callable[[Finding], Trial | None] = lambda _: None,
) -> list[Exhibit]:
    """The findings of one erratum. What several of them say alike is said once."""
    found: dict[object, Exhibit] = {}
    for finding in findings:
        witness = finding.witness
        complete = sum(bool(other.given or other.tables) for other in found.values())
        if witness and witness.kind != "subscript":
            said: object = (finding.message, finding.notes)
        else:
            said = (finding.code, finding.cause or finding.message)
        if said not in found:
            in_full = complete < _WITNESSES_SHOWN
            found[said] = exhibit(finding, models, spec, sides, in_full, trial_of(finding))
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
    trial: Trial | None = None,
) -> Exhibit:
    """The correction stands beside the finding of a `trial`, so the engine's hint is needless."""
    witness = finding.witness
    notation = Notation([*models, witness.model] if witness else models)
    message = f"{finding.message} ({finding.hint})" if finding.hint else finding.message
    if trial:
        sides = Sides(f"the corrected model {change(trial.step)}", "the corrected model")
    worked = _worked_rows(witness, sides, bool(trial)) if witness else {}
    sentences = [notation.typeset(sentence(trial.statement() if trial else sides.named(message)))]
    sentences += [
        worked.get(note) or notation.typeset(sentence(sides.named(note))) for note in finding.notes
    ]
    if trial and trial.is_example:
        sentences.append(notation.typeset(trial.as_a_whole()))
    if not (in_full and witness) or witness.kind == "subscript":
        return Exhibit(sentences)
    if trial:
        sides = Sides(change(trial.step), "as corrected")
    solutions = _solutions(witness, sides)
    results = tuple((name, solution_line(values)) for name, values in solutions.items() if values)
    return Exhibit(sentences, *data_tables(witness), results, _pictures(witness, solutions, spec))


def explanation(finding: Finding) -> tuple[str, ...]:
    """Notes that work out its example, and none that tell of the search."""
    if not (witness := finding.witness):
        return ()
    if witness.kind in ("subscript", "no-value"):
        return finding.notes[:1]
    return tuple(_worked_rows(witness, COMPARED, False))[:_FINDINGS_SHOWN]


def _worked_rows(witness: Witness, sides: Sides, is_trial: bool) -> dict[str, Phrase]:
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
        said = _REJECTED[rejected.model is model] if is_trial else _capitalised(opening(sides))
        return {opening(COMPARED) + rejected.violation.text: phrase(said, row)}
    return {}


def _solutions(witness: Witness, sides: Sides) -> dict[str, Data | None]:
    if witness.kind != "optimum":
        return {"The solution": witness.solution}
    found = {}
    for name, solved in zip((sides.model, sides.reference), witness.solved, strict=True):
        optimum = "optimum " if solved.status == "optimal" else ""
        found[f"{_capitalised(name)}: {optimum}{result_text(solved)}"] = solved.solution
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
