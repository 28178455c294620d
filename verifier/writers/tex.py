"""A model as a LaTeX document that reads back as the same model.

Print cannot say all that a model can. So the document is read back, and each statement that came
out as another is stated once more, in an `errata:` comment, which takes the place of its display.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

from verifier.model import nodes as n
from verifier.model.findings import InputError, refusal
from verifier.model.language import ALLOWANCES
from verifier.model.model import Model
from verifier.model.source import Source
from verifier.model.versions import slot
from verifier.model.walk import transform
from verifier.printing.latex import latex_label
from verifier.printing.source import SymplexPrinter
from verifier.readers.paper import LATEX
from verifier.readers.paper.printer import LatexPrinter
from verifier.readers.symplex import SYMPLEX
from verifier.writers.read_back import Mismatch, mismatch

_SECTIONS = {
    "Data": ("input", "local"),
    "Valid instances": ("check",),
    "Decisions": ("decision",),
    "Model": (*n.OBJECTIVES, "constraint"),
    "Claims": n.PROPERTIES,
}
_ROUNDS = 8  # of reading back. Most models need one, and a declaration in a comment can add one
_HINT = "`errata show` writes the model in Symplex"


@dataclass(frozen=True)
class Display:
    """Each part is LaTeX."""

    name: str
    body: str
    quantifier: str


# Makes a document of the displays, by the heading of their section, and of the comments.
Layout: TypeAlias = Callable[[dict[str, list[Display]], list[str]], str]


def tex_text(model: Model, layout: Layout) -> str:
    """A model without an objective minimises 0."""
    if not model.objective:
        model = model.adding(n.Declaration("minimize", "", (), n.ZERO))
    printer = _HintPrinter(replace(model, language=SYMPLEX))
    sections, hints = _displays(model), _hints(model, printer)
    for _ in range(_ROUNDS):
        back = _read(text := layout(sections, hints))
        if not (wrong := mismatch(model, back)):
            return text
        corrections = _corrections(wrong, back, printer)
        if set(corrections) <= set(hints):
            break
        hints += corrections
    raise wrong.refusal("LaTeX", _HINT)


class _HintPrinter(SymplexPrinter):
    """A comment cannot lean on `index` statements, or on words that another statement brings."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.words = set()

    def declaration(self, d: n.Declaration) -> str:
        def with_set(node: n.Node) -> n.Node:
            return replace(node, bare=False) if isinstance(node, n.Binder) else node

        return super().declaration(transform(d, with_set))


def _displays(model: Model) -> dict[str, list[Display]]:
    printer = LatexPrinter(model)
    return {
        heading: [
            Display(
                "" if d.kind in n.QUANTITIES else latex_label(d.name),
                printer.body(d),
                printer.quantifier(d),
            )
            for d in sorted(model.of_kind(*kinds), key=lambda d: d.kind not in n.OBJECTIVES)
            if not d.broken and not _is_later_objective(d, model)
        ]
        for heading, kinds in _SECTIONS.items()
    }


def _is_later_objective(statement: n.Declaration, model: Model) -> bool:
    """In print it would start another formulation."""
    return statement.kind in n.OBJECTIVES and statement is not model.objective


def _hints(model: Model, printer: _HintPrinter) -> list[str]:
    """Checks and claims are always read from comments, and not from their displays."""
    statements = (
        d
        for d in model.declarations
        if d.kind in ("check", *n.PROPERTIES) or _is_later_objective(d, model)
    )
    return [
        "as printed",
        *(f"allow {ALLOWANCES[name]}" for name in model.language.rules.allowances),
        *(printer.declaration(d) for d in statements if not d.broken),
    ]


def _read(text: str) -> Model:
    try:
        return LATEX.read(Source("the export.tex", text))[0]
    except InputError as error:
        cause = error.findings[0].message
        message = f"the model cannot be written in LaTeX so that it reads back: {cause}"
        raise refusal("unsupported", message, hint=_HINT) from None


def _corrections(wrong: Mismatch, back: Model, printer: _HintPrinter) -> list[str]:
    """Declarations come first, since they bear on how the rows are read.

    A name that a misread row brought in goes last, and mostly goes with that row.
    """
    if quantities := [d for d in wrong.lost if d.kind in n.QUANTITIES]:
        return [printer.declaration(d) for d in quantities]
    replaced = {slot(d) for d in wrong.lost} & {slot(d) for d in back.declarations}
    strays = [d for d in wrong.gained if slot(d) not in replaced]
    rows = [
        *(f"drop {printer.name(d.title)}" for d in strays if d.kind not in n.QUANTITIES),
        *("replace " * (slot(d) in replaced) + printer.declaration(d) for d in wrong.lost),
    ]
    return rows or [f"drop {printer.name(d.title)}" for d in strays]
