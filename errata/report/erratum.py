"""From the findings on single differences to errata: one for each cause, ranked by consequence."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from errata.report.case import Case, Prose
from errata.report.remarks import Answer
from errata.report.steps import Layers, Stage, Step
from errata.report.trials import Trial
from verifier import Check, Finding, Result
from verifier.model.nodes import Declaration
from verifier.model.wording import listed
from verifier.printing.phrases import equation_label

CONSEQUENCES = {
    "wrong optimum": ("optimum-differs",),
    "cannot be read": (),  # any other error
    "broken guarantee": ("claim-refuted",),
    "wrong data check": ("data-refused", "data-unchecked", "infeasible"),
    "undecided": (),
    "harmless": (),
    "error": (),  # these two are for findings that no correction goes with
    "warning": (),
}
# They are only warnings where they rest on a guess of the LaTeX reader.
_UNREADABLE = ("index-out-of-range", "index-set-mismatch", "nonlinear", "type", "unsupported")


@dataclass(frozen=True)
class OtherCorrection:
    """The statements that it brings, and whether it keeps the optimum of the fixed model."""

    rows: list[Declaration]
    answer: Answer


@dataclass(eq=False)
class Erratum:
    """`steps` are the differences with this cause, and `layers` the models that have them.

    Where the case has no corrections, `proposal` is the nearest statement that is well-formed.
    """

    apart: str
    stage: Stage
    prose: Prose | None
    steps: list[Step] = field(default_factory=list)
    layers: list[Layers] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    searches: list[tuple[Step, Result]] = field(default_factory=list)
    trials: list[Trial] = field(default_factory=list)
    alternatives: list[OtherCorrection] = field(default_factory=list)
    proposal: Declaration | None = None
    number: int = 0
    is_corrected: bool = True

    @property
    def consequence(self) -> str:
        if not self.is_corrected:
            return "error" if any(f.severity == "error" for f in self.findings) else "warning"
        codes = {finding.code for finding in self.findings}
        named = {code for group in CONSEQUENCES.values() for code in group}
        unreadable = any(
            (f.severity == "error" or f.code in _UNREADABLE)
            and f.code not in (*named, "never-binds")
            for f in self.findings
        )
        unknown = any(check.verdict == "unknown" for check in self.checks)
        holds = {"cannot be read": unreadable, "undecided": unknown, "harmless": True}
        return next(
            name for name, group in CONSEQUENCES.items() if codes & set(group) or holds.get(name)
        )

    @property
    def is_assumption(self) -> bool:
        """All that the correction does is to add checks on the data."""
        return bool(self.steps) and all(
            step.old is None and step.statement.kind == "check" for step in self.steps
        )

    @property
    def lead(self) -> str:
        return self.prose.lead if self.prose else ""

    @property
    def tag(self) -> str:
        return "unstated assumption" if self.is_assumption else self.consequence

    @property
    def names(self) -> list[str]:
        names = [step.statement.title for step in self.steps] or [
            f.constraint or "the text" for f in self.findings
        ]
        return list(dict.fromkeys(names))

    @property
    def title(self) -> str:
        if self.prose:
            return self.prose.title
        first = self.findings[0].message if self.findings else "the correction changes no result"
        span = None if self.is_corrected else self.findings[0].span
        line = f", line {span.line}" if span and span.text else ""
        return f"{listed(map(equation_label, self.names))}{line}: {first}"

    @property
    def short_title(self) -> str:
        """For a page on which the finding follows at once."""
        if self.prose:
            return self.prose.title
        names = listed(map(equation_label, self.names))
        return f"The data must pass the check {names}" if self.is_assumption else f"On {names}"

    def trial_of(self, finding: Finding) -> Trial | None:
        return next((trial for trial in self.trials if trial.finding is finding), None)


def prose_for(case: Case, name: str, stage: Stage) -> Prose | None:
    return next((p for p in case.erratum if name in p.about and p.stage in (stage, "any")), None)


class Collector:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.errata: dict[object, Erratum] = {}

    def erratum(self, layers: list[Layers], stage: Stage, cause: str) -> Erratum:
        prose = prose_for(self.case, cause, stage)
        apart = layers[0].subject.apart or (prose.apart if prose else "")
        found = self.errata.setdefault(
            (apart, id(prose) if prose else (stage, cause)),
            Erratum(apart, stage, prose, is_corrected=self.case.is_corrected),
        )
        found.layers += [
            each for each in layers if not any(each is known for known in found.layers)
        ]
        return found

    def add(
        self,
        layers: list[Layers],
        stage: Stage,
        findings: Iterable[Finding],
        step: Step | None = None,
    ) -> list[Erratum]:
        """The errata that the findings belong to. A finding that is already known is left out."""
        touched: dict[int, Erratum] = {}
        for finding in findings:
            # A misspelt name, or a set declared as an element, is one cause wherever it is used.
            cause = finding.cause or (step.statement.title if step else finding.constraint or "")
            erratum = self.erratum(layers, stage, cause)
            touched[id(erratum)] = erratum
            if not any(
                (known.code, known.span) == (finding.code, finding.span)
                for known in erratum.findings
            ):
                erratum.findings.append(finding)
                if step:
                    erratum.trials.append(Trial(finding, step))
        return list(touched.values())

    def add_step(
        self, step: Step, layers: list[Layers], result: Result, search: Result | None
    ) -> None:
        touched = self.add(layers, step.stage, result.findings, step)
        for erratum in touched or [self.erratum(layers, step.stage, step.statement.title)]:
            erratum.steps.append(step)
            erratum.checks += result.checks
            erratum.searches += [(step, search)] if search else []

    def ranked(self) -> list[Erratum]:
        headings = ["", *(p.apart for p in self.case.erratum), *(s.apart for s in self.case.model)]
        order = list(CONSEQUENCES)

        def rank(erratum: Erratum) -> tuple[int, bool, bool, int, list[int]]:
            numbers = [int(digits) for digits in re.findall(r"\d+", erratum.names[0])]
            return (
                headings.index(erratum.apart),
                erratum.is_assumption,
                not erratum.lead,
                order.index(erratum.consequence),
                numbers or [10**9],
            )

        found = sorted(self.errata.values(), key=rank)
        for number, erratum in enumerate(found, 1):
            erratum.number = number
            erratum.findings.sort(
                key=lambda f: (f.code != "claim-refuted", f.code != "optimum-differs")
            )
        return found
