"""GNU MathProg, and the forms of AMPL that mean the same."""

from pathlib import Path

from verifier.model.findings import Repair
from verifier.model.language import Language, Rules
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.source import Source
from verifier.printing.mathprog import MathProgPrinter
from verifier.readers.symplex import SYMPLEX


def _read(source: Source) -> list[Model]:
    from verifier.readers.mathprog.reader import read_mathprog

    return [read_mathprog(source)]


def _read_formula(source: Source, model: Model) -> Declaration:
    from verifier.readers.mathprog.reader import read_assumption

    return read_assumption(source, model)


def _complete(model: Model) -> Model:
    from verifier.readers.mathprog.tables import with_table_data

    return with_table_data(model)


def _write_back(repair: Repair, model: Model, output: Path) -> Source:
    from verifier.readers.mathprog.writing import repaired_mathprog

    return repaired_mathprog(repair, model, output)


MATHPROG = Language(
    name="mathprog",
    suffixes=(".mod", ".gmpl", ".mathprog", ".ampl"),
    rules=Rules(
        bare_words=False,
        counts_are_ranges=False,
        braces_multiply=True,
        known_names_select_in="tuples",
        untyped_definitions=False,
        converts_values=True,
        partial_inputs=True,
        recursive_inputs=True,
        several_objectives=True,
        set_keyword=None,
    ),
    read=_read,
    read_formula=_read_formula,
    printer=MathProgPrinter,
    symplex=SYMPLEX,
    stored_as="mathprog",
    write_back=_write_back,
    complete=_complete,
    recognises=r"(?m)(^|;)\s*(var|arc)\s+\w[^;]*;",
)
