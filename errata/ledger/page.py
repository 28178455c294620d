"""The ledger of a paper as a self-contained page."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from errata.ledger.printed import printed_mathml
from verifier import Model
from verifier.model.ledger import Display
from verifier.model.nodes import QUANTITIES, Declaration
from verifier.model.wording import listed
from verifier.printing import typeset
from verifier.printing.source import SymplexPrinter, as_symplex


@dataclass(frozen=True)
class Reading:
    """One statement. `body` and `quantifier` are MathML."""

    body: str
    quantifier: str
    symplex: str


@dataclass(frozen=True)
class Row:
    display: Display
    place: str
    printed: str  # MathML
    readings: list[Reading]


@dataclass(frozen=True)
class Part:
    """One formulation."""

    title: str
    summary: str
    rows: list[Row]
    notation: list[Reading]
    guesses: list[str]


def ledger_page(models: Sequence[Model]) -> str:
    loader = PackageLoader("errata.ledger", "templates")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    parts = [_part(model) for model in models]
    return templates.get_template("ledger.html").render(paper=models[0].path.name, parts=parts)


def _part(model: Model) -> Part:
    printer = SymplexPrinter(as_symplex(model))
    statements = [d for d in model.declarations if not d.broken]

    def reading(statement: Declaration) -> Reading:
        formula = typeset.formula(statement)
        body, quantifier = map(typeset.mathml, (formula.body, formula.quantifier))
        return Reading(body, quantifier, printer.declaration(statement))

    displays = model.extras.displays
    rows = [
        Row(
            display,
            f"{Path(display.span.source.name).name}:{display.span.line}",
            printed_mathml(display.printed),
            [reading(d) for d in statements if d.title in display.statements],
        )
        for display in displays
    ]
    counts = Counter(display.status.replace("-", " ") for display in displays)
    return Part(
        Path(model.name).name,
        listed(f"{count} {status}" for status, count in counts.most_common()),
        rows,
        [reading(d) for d in statements if d.kind in QUANTITIES],
        [remark.message for remark in model.extras.remarks if remark.code == "assumed"],
    )
