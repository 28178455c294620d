"""From a document to one model for each formulation in it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from verifier.model import nodes as n
from verifier.model.findings import refusal
from verifier.model.general import general_statements
from verifier.model.model import Extras, Model
from verifier.model.premises import Premise
from verifier.model.source import Source, Span
from verifier.model.versions import slot
from verifier.model.walk import free_names
from verifier.printing.source import SymplexPrinter
from verifier.readers.common.comments import MARK, Suspect, with_unread_claims
from verifier.readers.common.text import blank
from verifier.readers.paper import LATEX
from verifier.readers.paper.assembly import Assembly, in_dependency_order
from verifier.readers.paper.comments import (
    LATEX_COMMENTS,
    MARKDOWN_COMMENTS,
    REST_COMMENTS,
    comments_of,
)
from verifier.readers.paper.document import paragraphs_of
from verifier.readers.paper.edges import with_edges_as_pairs
from verifier.readers.paper.formulations import Document, Formulation
from verifier.readers.paper.guesses import Guesses
from verifier.readers.paper.homonyms import Homonyms, homonyms_in
from verifier.readers.paper.ledger import Ledger, misfits
from verifier.readers.paper.macros import Expander
from verifier.readers.paper.markup import markdown_cells, markdown_tokens, rest_tokens
from verifier.readers.paper.notation import Glossary, Notation
from verifier.readers.paper.rows import Line, Row
from verifier.readers.paper.sheet import Inferred, parts_of
from verifier.readers.paper.statements import Drafter
from verifier.readers.paper.symbols import Symbols
from verifier.readers.paper.syntax import NotRead
from verifier.readers.paper.tokens import Token, tokenize
from verifier.readers.paper.translation import Translator
from verifier.readers.symplex.layers import read_symplex
from verifier.readers.symplex.parser import Replacement, parse_symplex

# For each markup: its tokens, its comments, and how a hint is written in it.
_LATEX = (tokenize, LATEX_COMMENTS, "% errata: {}")
_MARKDOWN = (markdown_tokens, MARKDOWN_COMMENTS, "<!-- errata: {} -->")
_MARKUPS: dict[str, tuple[Callable[[Source], Iterator[Token]], re.Pattern[str], str]] = {
    **dict.fromkeys((".md", ".markdown", ".ipynb"), _MARKDOWN),
    ".rst": (rest_tokens, REST_COMMENTS, ".. errata: {}"),
}
_LIMITS_OF_PRINT = (
    Premise(
        "print often leaves out the conditions under which an entry exists",
        (),
        ("index-out-of-range", "no-value"),
    ),
    Premise(
        "the row may be sound, and beyond what errata reads",
        (),
        ("unsupported", "nonlinear", "type"),
    ),
)


@dataclass
class Hints:
    """What the `% errata:` comments of a formulation say. `layers` are their Symplex statements."""

    as_printed: bool = False
    skip: bool = False
    included: list[Span] = field(default_factory=list)
    excluded: list[Span] = field(default_factory=list)
    layers: list[Source] = field(default_factory=list)

    @property
    def declarations(self) -> list[n.Declaration]:
        return [d for layer in self.layers for d in _declared(layer)]


def _declared(layer: Source) -> list[n.Declaration]:
    found = (s.declaration if isinstance(s, Replacement) else s for s in parse_symplex(layer))
    return [d for d in found if isinstance(d, n.Declaration) and not d.broken]


def read_document(source: Source, sheet: Source | None = None) -> list[Model]:
    return [inferred.model for inferred in inferred_notation(source, sheet)]


def inferred_notation(source: Source, sheet: Source | None) -> list[Inferred]:
    """A notebook may have no formulation. Any other file must have one."""
    suffix = Path(source.name).suffix.lower()
    source = markdown_cells(source) if suffix == ".ipynb" else source
    expander = Expander(source)
    lexer, syntax, form = _MARKUPS.get(suffix, _LATEX)
    tokens = expander.expand(lexer(source))
    comments = [
        comments_of(file, own, [span for span in expander.hidden if span.source is file])
        for file, own in ((source, syntax), *((f, LATEX_COMMENTS) for f in expander.included))
    ]
    said = [hint for own in comments for hint in own.hints]
    suspects = [suspect for own in comments for suspect in own.suspects]
    document = Document(paragraphs_of(tokens, said))
    formulations = document.formulations(needs_objective=suffix == ".ipynb")
    glossary = Glossary(document, formulations)
    stated = parts_of(sheet, len(formulations)) if sheet and formulations else {}
    every = {f: _hints([*f.hints, *stated.get(at, ())]) for at, f in enumerate(formulations, 1)}
    for formulation, hints in every.items():
        _choose_rows(formulation, hints, document)
        document.declare(d.name for d in hints.declarations if d.kind in n.QUANTITIES)
    ledger = Ledger(document, [f for f in formulations if not every[f].skip])
    models = []
    for formulation, hints in every.items():
        if not hints.skip:
            found = _model(source, formulation, hints, glossary, expander.remarks, ledger)
            how = f"a claim is written `{form.format('claim NAME[...] is FORMULA')}`"
            models.append(replace(found, model=with_unread_claims(found.model, suspects, how)))
    if not formulations and suffix == ".ipynb":
        _refuse_claims(said, suspects)
    if not models and suffix != ".ipynb":
        hint = "a formulation is an objective that starts with min or max, followed by its rows"
        missing = [remark.message.partition(",")[0] for remark in expander.remarks]
        raise refusal(
            "no-decision",
            "; ".join(["no formulation was found", *missing[:3]]),
            Span(source, 0, 0),
            hint,
        )
    return models


def _refuse_claims(hints: list[Span], suspects: list[Suspect]) -> None:
    """In Markdown cells without a formulation, a claim can only be meant for the code."""
    marked = (s.span for s in suspects if re.match(MARK, s.text))
    claims = (hint for hint in hints if re.match(r"(?i)\s*(claim|possible)\b", hint.text))
    for span in (*claims, *marked):
        message = "this comment looks like a claim, but the Markdown cells have no formulation"
        raise refusal("syntax", message, span, "write a claim about the code in a comment there")


def _choose_rows(formulation: Formulation, hints: Hints, document: Document) -> None:
    """Carry out `include` and `exclude`, which take numbers, labels and `line:N`."""
    every = [line for block in document.blocks for line in block.lines if not line.sense]

    def named(hint: Span) -> Iterator[Line]:
        for name in (word.strip("(),") for word in hint.text.split()[1:]):
            found = [
                line
                for line in every
                if name in (line.number, f"line:{line.span.line}", *line.labels)
            ]
            if not found and name != "all":
                raise refusal("undefined-name", f"the paper has no row {name}", hint)
            yield from found or formulation.left_out

    included = [line for hint in hints.included for line in named(hint)]
    excluded = [line for hint in hints.excluded for line in named(hint)]
    for line in excluded:
        line.why_left_out = "it is excluded by name"
    lines = dict.fromkeys([*formulation.lines, *included])
    formulation.lines = [line for line in lines if line not in excluded]
    for chosen in (formulation.left_out, formulation.adopted):
        chosen[:] = [line for line in chosen if line not in (*included, *excluded)]


def _name_of(line: Line) -> str:
    return line.number or next(iter(line.labels), f"line:{line.span.line}")


def _hints(said: list[Span]) -> Hints:
    hints, spans = Hints(), dict[Source, list[Span]]()
    for span in said:
        match span.text.split():
            case ["as", "printed"]:
                hints.as_printed = True
            case ["skip"]:
                hints.skip = True
            case ["include", *_]:
                hints.included.append(span)
            case ["exclude", *_]:
                hints.excluded.append(span)
            case _:
                spans.setdefault(span.source, []).append(span)
    for source, own in spans.items():
        pieces, done = [], 0
        for span in sorted(own, key=lambda span: span.start):
            pieces += [blank(source.text[done : span.start]), span.text]
            done = span.end
        hints.layers.append(replace(source, text="".join(pieces)))
    return hints


def _model(
    source: Source,
    formulation: Formulation,
    hints: Hints,
    glossary: Glossary,
    remarks: list[n.Fault],
    ledger: Ledger,
) -> Inferred:
    document, hinted = glossary.document, hints.declarations
    lines = {line: document.rows(line) for line in formulation.lines}
    notation = glossary.around(formulation, document.bases(formulation.lines))
    if not hints.as_printed:
        lines, notation = with_edges_as_pairs(lines, notation)
    drafter = _drafted(lines, notation, hinted, hints.as_printed, Homonyms())
    if homonyms := homonyms_in(drafter, notation, hinted):
        drafter = _drafted(lines, notation, hinted, hints.as_printed, homonyms)
        homonyms.tell(drafter, hinted, formulation.lines[0].span)
    model = Model(source.name, (), LATEX)
    assembly = Assembly(drafter, hinted, notation.bases, SymplexPrinter(model))
    declarations, guesses = assembly.declarations(), drafter.guesses
    guesses.settle({d.name for d in hinted if d.kind in n.QUANTITIES})
    for line in formulation.left_out:
        if not hints.as_printed:
            name = _name_of(line)
            message = f"equation {name} is taken to be no part of the formulation"
            guesses.guess(message, line.span, [""], f"`% errata: include {name}` adds it")
    if not any(line.sense for line in lines):
        message = "no objective was found, so the rows are checked without one"
        remark = guesses.note(message, formulation.lines[0].span, "it starts with min or max")
        guesses.guesses.append(Premise(message, ("",), (), remark, kind="omission"))
    if formulation.adopted:
        message = "the constraints before the objective are taken to belong to it"
        guesses.guess(
            message, formulation.adopted[0].span, [""], "`% errata: exclude 12` removes (12)"
        )
    if any(declaration.broken for declaration in declarations):
        text = "the rows that could not be read declare nothing"
        guesses.doubt_notation(text, [], ("undefined-name", "index-out-of-range", "unused"))
        guesses.guesses.append(Premise(text, (), ("arity", "index-set-mismatch")))
    labels = [label for line in lines for label in line.labels]
    around = document.paragraphs[max(formulation.first - 2, 0) : formulation.last + 2]
    labels += [label for paragraph in around for label in paragraph.labels]
    extras = Extras(
        remarks=(*guesses.remarks, *(remarks if formulation is glossary.formulations[0] else ())),
        labels=tuple(dict.fromkeys(label for label in labels if not label.isdecimal())),
        premises=(*guesses.guesses, *(_LIMITS_OF_PRINT[hints.as_printed :])),
    )
    model = replace(model.having(declarations), extras=extras)
    general = replace(model, language=LATEX.allowing(["general_constraints"]))
    needs_it = not hints.as_printed and general_statements(general)
    model = _with_hints(general if needs_it else model, hints)
    model = model if hints.as_printed else model.resting_on(*misfits(model))
    displays = ledger.of(formulation, model, drafter.drafts.titles)
    return Inferred(
        glossary.formulations.index(formulation) + 1,
        replace(model, extras=replace(model.extras, displays=displays)),
        assembly.indices.homes,
        assembly.places_in_text(),
        [_name_of(line) for line in formulation.left_out],
    )


def _drafted(
    lines: dict[Line, list[Row] | NotRead],
    notation: Notation,
    hinted: list[n.Declaration],
    as_printed: bool,
    homonyms: Homonyms,
) -> Drafter:
    rows = [row for found in lines.values() if isinstance(found, list) for row in found]
    symbols = Symbols(rows, notation, {d.name for d in hinted if d.kind == "index"})
    clauses = [part for row in rows for part in (row.body, *row.clauses)]
    clauses += notation.memberships
    if as_printed:
        told = (p for m in notation.mentions for p in (m.definition, *m.facts, *m.clauses))
        clauses += filter(None, told)
    guesses = Guesses()
    translator = Translator(symbols, clauses, guesses, as_printed)
    translator.counts, translator.clashes = homonyms.counts, homonyms.clashes
    if not as_printed:
        translator.pair_sets.update(dict.fromkeys(notation.pair_sets, 0))
    symbols.apart = homonyms.apart
    drafter = Drafter(symbols, translator, guesses)
    drafter.rows(lines)
    drafter.notation(notation)
    return drafter


def _with_hints(model: Model, hints: Hints) -> Model:
    """A declaration in a comment takes the place of the inferred one, with or without `replace`."""
    if not hints.layers:
        return model
    for layer in hints.layers:
        slots = {slot(d) for d in _declared(layer) if d.kind in (*n.QUANTITIES, "index")}
        giving_way = (
            replace(d, assumed=True) if slot(d) in slots else d for d in model.declarations
        )
        model = read_symplex(layer, model.having(giving_way))
    used = {name for d in model.declarations for name in free_names(d)}
    kept = [
        d
        for d in model.declarations
        if not (d.kind == "input" and d.assumed and d.name not in used)
    ]
    quantities = {d.name: d for d in reversed(kept) if d.kind in n.QUANTITIES}
    first = in_dependency_order(dict(reversed(quantities.items())))
    return model.having([*first, *(d for d in kept if all(d is not other for other in first))])
