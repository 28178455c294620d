"""A model as the sections of a document that reads back as the same model."""

from dataclasses import dataclass, replace

from verifier.model import nodes as n
from verifier.model.language import ALLOWANCES
from verifier.model.model import Model
from verifier.model.walk import transform
from verifier.printing.source import SymplexPrinter
from verifier.readers.paper.printer import LatexPrinter
from verifier.readers.symplex import SYMPLEX

_SECTIONS = {
    "Data": ("input", "local"),
    "Valid instances": ("check",),
    "Decisions": ("decision",),
    "Model": (*n.OBJECTIVES, "constraint"),
    "Claims": n.PROPERTIES,
}


@dataclass(frozen=True)
class Display:
    name: str
    body: str
    quantifier: str


def displays_of(model: Model) -> dict[str, list[Display]]:
    """By the heading of their section. A model without an objective minimises 0."""
    printer = LatexPrinter(model)
    if not model.objective:
        model = model.adding(n.Declaration("minimize", "", (), n.ZERO))
    return {
        heading: [
            Display(
                "" if d.kind in n.QUANTITIES else d.name, printer.body(d), printer.quantifier(d)
            )
            for d in sorted(model.of_kind(*kinds), key=lambda d: d.kind not in n.OBJECTIVES)
            if not d.broken
        ]
        for heading, kinds in _SECTIONS.items()
    }


def hints_of(model: Model) -> list[str]:
    """The `% errata:` comments. Checks and claims are read from these, not from their displays."""
    printer = SymplexPrinter(replace(model, language=SYMPLEX))

    def with_set(node: n.Node) -> n.Node:
        return replace(node, bare=False) if isinstance(node, n.Binder) else node

    statements = model.of_kind("check", *n.PROPERTIES)
    return [
        "as printed",
        *(f"allow {ALLOWANCES[name]}" for name in model.language.rules.allowances),
        *(printer.declaration(transform(d, with_set)) for d in statements if not d.broken),
    ]
