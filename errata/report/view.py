"""A report in words, tables and formulas, for all three templates alike."""

import datetime
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from errata.report.equations import Version, places, stated, versions
from errata.report.erratum import Erratum
from errata.report.exhibits import AUDITED, Exhibit, Sides, exhibits, result_text, sentence
from errata.report.investigate import Report
from errata.report.opening import opening
from errata.report.reference import Reference
from errata.report.remarks import Answer
from errata.report.steps import Layers
from errata.report.values import Table
from verifier import Finding, Result
from verifier.analysis.findings import is_well_formed
from verifier.model.findings import show_scope, show_sizes
from verifier.model.wording import counted, listed
from verifier.printing.phrases import Notation, Phrase, equation_label, joined
from verifier.printing.results import grounds

_ROOM_FOR_A_NAME = "_" * 36
_VERDICTS = {"holds": "Yes", "refuted": "No", "tested": "Probably", "unknown": "Undecided"}


@dataclass(frozen=True)
class Section:
    heading: str
    entries: list[Erratum]
    introduction: str = ""


@dataclass(frozen=True)
class Proved:
    """A proof for all sizes. `files` has the text of its obligations, by their names."""

    title: str
    text: Phrase
    files: dict[str, str]


class View:
    def __init__(self, report: Report) -> None:
        self.report, self.case = report, report.case
        self.verified = {layers.subject.name: result for layers, result in report.fixed}
        self.fixed_models = [layers.fixed for layers, _ in report.fixed]
        self.notation = Notation(self.fixed_models)
        self.reference = Reference(report, self.notation)

    @property
    def author(self) -> str:
        return self.case.author or _ROOM_FOR_A_NAME

    @property
    def date(self) -> str:
        today = datetime.date.today()
        return self.case.date or f"{today.day} {today:%B %Y}"

    def opening(self) -> list[Phrase]:
        if self.case.is_corrected:
            return list(map(self.notation.typeset, opening(self.report.errata)))
        counts = Counter(entry.consequence for entry in self.report.errata)
        found = listed([counted(count, word) for word, count in counts.items()] or ["no fault"])
        extents = [self.coverage(layers, result) for layers, result in self.report.audited]
        return [joined([f"The checks found {found}.", *extents], " ")]

    def sections(self) -> Iterator[Section]:
        if not self.case.is_corrected:
            for subject in self.case.model:
                entries = [e for e in self.report.errata if e.apart == subject.apart]
                yield Section(subject.apart or "Findings", entries)
            return
        own = [entry for entry in self.report.errata if not entry.apart]
        yield Section("Errata", [entry for entry in own if not entry.is_assumption])
        if assumptions := [entry for entry in own if entry.is_assumption]:
            introduction = (
                "These are not errors. The equations rely on them, and the text around the "
                "equations may well state them."
            )
            yield Section("Unstated assumptions on the data", assumptions, introduction)
        for heading in dict.fromkeys(e.apart for e in self.report.errata if e.apart):
            yield Section(heading, [e for e in self.report.errata if e.apart == heading])

    def alarms(self) -> list[str]:
        """What is wrong with the fixed models themselves, which a reader must see first."""
        return [
            f"{layers.subject.name}, as corrected: {sentence(finding.message)} "
            f"{' '.join(map(sentence, finding.notes))}"
            for layers, result in self.report.fixed
            for finding in result.findings
            if finding.severity == "error" or finding.code == "vacuous"
        ]

    def where(self, erratum: Erratum) -> str:
        return ", ".join(map(equation_label, erratum.names))

    def models(self, erratum: Erratum) -> str:
        names = {layers.subject.name for layers in erratum.layers}
        return ", ".join(subject.name for subject in self.case.model if subject.name in names)

    def smallest(self, erratum: Erratum) -> Phrase:
        witness = next(
            (
                f.witness
                for f in sorted(erratum.findings, key=lambda f: f.code != "optimum-differs")
                if f.witness
            ),
            None,
        )
        return self.notation.typeset(show_sizes(witness.sizes) if witness else "")

    def versions(self, erratum: Erratum) -> list[Version]:
        return versions(erratum, self.report.errata)

    def title(self, erratum: Erratum) -> Phrase:
        return self.notation.typeset(erratum.title)

    def text(self, erratum: Erratum) -> Phrase:
        return self.notation.typeset(erratum.prose.text if erratum.prose else "")

    def source(self, erratum: Erratum) -> str:
        found = places(erratum, self.report.errata)
        return f"Quoted from {listed(found)}." if found else ""

    def alternatives(self, erratum: Erratum) -> list[tuple[Phrase, list[Version], list[Exhibit]]]:
        found = []
        for other in erratum.alternatives:
            word, why = self.verdict(other.answer)
            text = f"{other.answer.statement} Is the optimum then the same? {word}. {why}"
            rows = [stated("Or", row, True) for row in other.rows]
            found.append((self.notation.typeset(text), rows, self.instances(other.answer)))
        return found

    def evidence(self, erratum: Erratum) -> list[Exhibit]:
        return self.exhibits(erratum, erratum.findings)

    def exhibits(self, erratum: Erratum, findings: list[Finding]) -> list[Exhibit]:
        models = [m for each in erratum.layers for m in (each.transcribed, each.fixed)]
        if erratum.steps:  # the correction stands beside them
            findings = [f if erratum.trial_of(f) else replace(f, hint="") for f in findings]
        if any(finding.code == "undefined-name" for finding in findings):  # two sides of one slip
            findings = [finding for finding in findings if finding.code != "unused"]
        return exhibits(findings, models, self.case.pictures, AUDITED, erratum.trial_of)

    def instances(self, answer: Answer) -> list[Exhibit]:
        shown = [finding for finding in answer.findings if finding.witness]
        found = exhibits(shown, self.fixed_models, self.case.pictures, _sides(answer))
        if answer.question.kind == "example":  # it is one of the statement, and refutes nothing
            return [replace(each, sentences=[]) for each in found]
        return found

    def is_shown(self, answer: Answer) -> bool:
        """Whether its instance belongs to the answer. Other instances only illustrate theirs."""
        return not answer.words and any(check.verdict == "refuted" for check in answer.checks)

    def proof(self, erratum: Erratum) -> str:
        """How far the correction was verified."""
        if not erratum.is_corrected:
            return ""
        layers = erratum.steps[0].layers if erratum.steps else erratum.layers[0]
        return " ".join([*_bare_checks(erratum), self.standing(layers)])

    def closing(self, erratum: Erratum) -> Phrase:
        """What holds of a whole model is said once, and repeated only for an erratum that leads."""
        checks = [self.proof(erratum)] if erratum.lead else _bare_checks(erratum)
        return joined(map(self.notation.typeset, checks), " ")

    def standings(self) -> list[Phrase]:
        """One sentence for each model with claims or errors, and one for all the others."""
        plain = [
            layers.subject.name
            for layers, result in self.report.fixed
            if not layers.fixed.claims and not result.errors
        ]
        texts = [
            self.standing(layers)
            for layers, _ in self.report.fixed
            if layers.subject.name not in plain
        ]
        if plain:
            texts.append(f"No static defect remains in {listed(plain)}.")
        return list(map(self.notation.typeset, texts))

    def coverage(self, layers: Layers, result: Result) -> str:
        """How far a model without corrections was checked."""
        name = layers.subject.name
        if not is_well_formed(layers.fixed):
            return f"{name} is not well-formed as it was read, so only lint looked at it."
        unfinished = sum(check.verdict == "unknown" for check in result.checks)
        ran = f"{name} went through {counted(len(result.checks), 'check')}"
        return f"{ran}, of which {unfinished} ended undecided." if unfinished else f"{ran}."

    def standing(self, layers: Layers) -> str:
        name, result = layers.subject.name, self.verified[layers.subject.name]
        if result.errors:
            return f"Not verified: {name} as corrected fails its own checks."
        claims = [
            check
            for check in result.checks
            if check.name in {claim.name for claim in layers.fixed.claims}
        ]
        if not claims:
            return f"{name} as corrected has no static defect."
        weakest = min(claims, key=lambda check: ("unknown", "tested", "holds").index(check.verdict))
        if weakest.verdict == "holds":
            meets = f"{name} as corrected meets its {counted(len(claims), 'claim')}"
            bounded = [check for check in claims if not check.all_sizes]
            if not bounded:
                return f"{meets} for all data of any size."
            meets += f" {show_scope(bounded[0].scope)}"
            if len(bounded) < len(claims):
                meets += f", and all but {listed([c.name for c in bounded])} at any size"
            return f"{meets}."
        return (
            f"The claims of {name} as corrected are not all proved: {weakest.name} is "
            f"{weakest.verdict} ({grounds(weakest)})."
        )

    def proofs(self) -> list[Proved]:
        titled = [
            (f"{layers.subject.name} as corrected", check)
            for layers, result in self.report.fixed
            for check in result.checks
        ]
        for erratum in self.report.errata:
            title = f"Another correction for erratum {erratum.number}"
            titled += [(title, c) for other in erratum.alternatives for c in other.answer.checks]
        for remark, answers in self.report.remarks:
            titled += [(remark.title, check) for answer in answers for check in answer.checks]
        found: list[Proved] = []
        for title, check in titled:
            if check.all_sizes and check.proof:
                texts = enumerate(check.proof.obligations, 1)
                files = {f"proof-{len(found) + 1}-{part}.smt2": text for part, text in texts}
                lines = joined(map(self.notation.typeset, check.proof.lines), " ")
                found.append(Proved(title, lines, files))
        return found

    def verdict(self, answer: Answer) -> tuple[str, str]:
        """A word and its grounds."""
        if answer.words or not answer.checks:
            return "", sentence(_sides(answer).named(answer.words) or "no check applies")
        check = answer.checks[0]
        if answer.question.kind == "example":
            if check.verdict == "refuted":
                return "", "Here is a feasible solution of this kind."
            word = "There is no example" if check.verdict == "holds" else "No example was found"
            return word, f"({grounds(check)})"
        opening = {
            "holds": "Proved " * (not check.detail),
            "refuted": "There is a counterexample " * bool(check.scope),
        }
        notes = [sentence(f.message) for f in answer.findings if not f.witness]
        return _VERDICTS[check.verdict], " ".join(
            [sentence(opening.get(check.verdict, "") + grounds(check)), *notes]
        )

    def runs(self) -> Table:
        rows: list[list[str | Phrase]] = [
            [
                ", ".join([run.instance, *run.settings]),
                *(run.model, run.version, result_text(run.solved), result_text(run.fixed)),
            ]
            for run in self.report.runs
        ]
        return Table(["Instance", "Model", "Version", "Its optimum", "As corrected"], rows)


def search_outcome(result: Result) -> str:
    """`found`: edits lead to this very correction. `other`: they lead to another that passes.

    The search aims at the fixed model, so it has discovered nothing, and only the JSON tells of it.
    """
    if result.repairs:
        return "other" if result.repairs[0].checks else "found"
    return "none" if result.errors else "unknown"


def _bare_checks(erratum: Erratum) -> list[str]:
    """The checks of a difference for which none of them found anything."""
    checks = [] if erratum.findings else erratum.checks
    return [sentence(f"{check.name}: {check.verdict}, {grounds(check)}") for check in checks]


def _sides(answer: Answer) -> Sides:
    return Sides(answer.question.called, answer.question.reference_called)
