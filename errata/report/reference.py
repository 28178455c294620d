"""What a reader looks up: the words, the symbols, the claims, and each corrected model whole."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from errata.report.case import Case
from errata.report.equations import Version, stated
from errata.report.investigate import Report
from errata.report.steps import Layers
from errata.report.values import Table
from verifier import Model
from verifier.model.nodes import OBJECTIVES, Declaration, Ref
from verifier.model.versions import slot
from verifier.model.wording import listed
from verifier.printing import typeset
from verifier.printing.phrases import Notation, Phrase, equation_label, phrase

_ROLES = {"index": "index", "input": "data", "local": "definition", "decision": "variable"}
_TERMS = {
    "as corrected": "The model with every correction of this report.",
    "put back": (
        "One defect can hide another. So each is shown alone: that one statement is put back into "
        "the corrected model."
    ),
}
_CLAIM = (
    "Something that every feasible solution should satisfy, if the model is to do what its "
    "description says. The claims and their names are ours."
)


@dataclass(frozen=True)
class Listing:
    title: str
    rows: list[Version]


class Reference:
    """Models that are set apart are someone else's, so only their claims are listed."""

    def __init__(self, report: Report, notation: Notation) -> None:
        self.report, self.case, self.notation = report, report.case, notation
        self.own = [layers for layers, _ in report.fixed if not layers.subject.apart]

    def glossary(self) -> Table:
        """The words of the paper, and then those of the report."""
        terms = dict(self.case.glossary)
        if self.case.is_corrected:
            terms |= _TERMS | {"the whole uncorrected model": self._uncorrected()}
        if self.claims():
            terms["claim"] = _CLAIM
        rows: list[list[str | Phrase]] = [
            [term, self.notation.typeset(text)] for term, text in terms.items()
        ]
        return Table(["Term", "Meaning"], rows)

    def _uncorrected(self) -> str:
        if not (read := [str(e.number) for e in self.report.errata if e.stage == "reading"]):
            return "The model with all its defects at once."
        return (
            "The model with all its defects at once, as we read it. To make it solvable, that "
            f"reading mends the slips of {_errata(read)}."
        )

    def symbols(self) -> Table:
        """As the corrected models declare them, or as they were read."""
        models = [(each.fixed, each.transcribed) for each in self.own]
        models += [(each.fixed, each.fixed) for each, _ in self.report.audited]
        rows: dict[str, list[str | Phrase]] = {}
        for kind, role in _ROLES.items():
            for model, transcribed in models:
                for declaration in (d for d in model.of_kind(kind) if not d.broken):
                    body = typeset.formula(declaration).body
                    meaning = self.notation.typeset(_meaning(self.case, declaration, transcribed))
                    rows.setdefault(typeset.latex(body), [Phrase((body,)), role, meaning])
        width = 3 if any(row[-1] for row in rows.values()) else 2
        head: list[str | Phrase] = ["Symbol", "Role", "Meaning"]
        return Table(head[:width], [row[:width] for row in rows.values()])

    def meanings(self) -> dict[str, tuple[Phrase, Phrase]]:
        """Each symbol of the data or the variables that the case explains, with its indices."""
        return {
            each.name: (
                phrase(Ref(each.name, tuple(Ref(i) for b in each.binders for i in b.names))),
                self.notation.typeset(self.case.meanings[each.name]),
            )
            for kind in ("input", "decision")
            for layers in self.own
            for each in layers.fixed.of_kind(kind)
            if each.name in self.case.meanings
        }

    def claims(self) -> list[Version]:
        owners: dict[Declaration, list[str]] = {}
        for layers, _ in [*self.report.fixed, *self.report.audited]:
            for claim in layers.fixed.claims:
                owners.setdefault(claim, []).append(layers.subject.name)
        for _, answers in self.report.remarks:
            for claim in filter(None, (answer.claim for answer in answers)):
                owners.setdefault(claim, [])
        found = []
        for claim, names in owners.items():
            of = f"Claimed of {listed(names)}." if names else "A remark asks about it."
            words = f"{self.case.meanings.get(claim.name, '')} {of}".lstrip()
            found.append(replace(stated(claim.name, claim), words=self.notation.typeset(words)))
        return found

    def models(self) -> list[Listing]:
        return [
            Listing(f"{layers.subject.name} as corrected", list(self._rows(layers)))
            for layers in self.own
        ]

    def _rows(self, layers: Layers) -> Iterator[Version]:
        model = layers.fixed
        for statement in (*model.of_kind(*OBJECTIVES), *model.constraints, *model.decisions):
            caption = "variable" if statement.kind == "decision" else statement.title
            numbers = [
                str(erratum.number)
                for erratum in self.report.errata
                if any(each is layers for each in erratum.layers)
                and any(slot(step.statement) == slot(statement) for step in erratum.steps)
            ]
            see = f", {_errata(numbers)}" if numbers else ""
            yield stated(equation_label(caption) + see, statement, bool(numbers))
        for check in model.of_kind("check"):
            yield stated("the data", check)


def _errata(numbers: list[str]) -> str:
    return f"{'errata' if numbers[1:] else 'erratum'} {listed(numbers)}"


def _meaning(case: Case, declaration: Declaration, transcribed: Model) -> str:
    """The words of the case, or else the comment that follows the declaration on its line."""
    if declaration.name in case.meanings:
        return case.meanings[declaration.name]
    for each in (declaration, transcribed.quantities.get(declaration.name)):
        if each and (span := each.span):
            rest = span.source.text[span.end :].partition("\n")[0].lstrip(" \t;")
            if rest.startswith("#"):
                return rest.lstrip("# ").strip()
    return ""
