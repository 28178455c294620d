"""Models in gurobipy, Pyomo, PuLP, python-mip, docplex, OR-Tools and PySCIPOpt.

The code is followed by an interpreter whose values are expressions of the tree. `reader` starts
it, `statements` and `expressions` are its two halves, `libraries` has one table for each library,
and `finishing` makes a model of what was built.
"""

from pathlib import Path

from verifier.model.findings import Repair
from verifier.model.language import Language, Printer, Rules
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.source import Source
from verifier.readers.symplex import SYMPLEX


def _read(source: Source) -> list[Model]:
    from verifier.readers.python.reader import read_python

    return read_python(source)


def _read_formula(source: Source, model: Model) -> Declaration:
    from verifier.readers.python.formulas import read_assumption

    return read_assumption(source, model)


def _printer(model: Model) -> Printer:
    from verifier.readers.python.printer import PythonPrinter

    return PythonPrinter(model)


def _write_back(repair: Repair, model: Model, output: Path) -> Source:
    from verifier.readers.python.writing import repaired_python

    return repaired_python(repair, model, output)


PYTHON = Language(
    name="python",
    suffixes=(".py", ".ipynb"),
    rules=Rules(
        bare_words=False,
        counts_are_ranges=False,
        braces_multiply=False,
        known_names_select_in="comprehensions",
        untyped_definitions=False,
        converts_values=False,
        partial_inputs=True,
        recursive_inputs=False,
        several_objectives=False,
        set_keyword=None,
        general_constraints=True,
    ),
    read=_read,
    read_formula=_read_formula,
    printer=_printer,
    symplex=SYMPLEX,
    stored_as="symplex",
    write_back=_write_back,
)
