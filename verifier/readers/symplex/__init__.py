"""Symplex, a notation close to print, with layers and claims."""

from pathlib import Path

from verifier.model.findings import Repair
from verifier.model.language import Language, Rules
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.source import Source
from verifier.printing.source import SymplexPrinter


def _read(source: Source) -> list[Model]:
    from verifier.readers.symplex.layers import read_symplex

    return [read_symplex(source)]


def _read_formula(source: Source, model: Model) -> Declaration:
    from verifier.readers.symplex.layers import read_symplex

    return read_symplex(Source(source.name, f"check {source.text}"), model).declarations[-1]


def _write_back(repair: Repair, model: Model, output: Path) -> Source:
    from verifier.readers.symplex.writing import repaired_symplex

    return repaired_symplex(repair, model, output)


SYMPLEX = Language(
    name="symplex",
    suffixes=(".symplex",),
    rules=Rules(
        has_allow=True,
        bare_words=True,
        counts_are_ranges=True,
        braces_multiply=False,
        known_names_select_in="comprehensions",
        untyped_definitions=True,
        converts_values=False,
        partial_inputs=False,
        recursive_inputs=False,
        several_objectives=False,
        set_keyword="subsetof",
    ),
    read=_read,
    read_formula=_read_formula,
    printer=SymplexPrinter,
    symplex=None,
    stored_as="symplex",
    write_back=_write_back,
    recognises=r'(?m)^\s*(decision\s+\w+.*\bin\b|extends\s+")',
)
