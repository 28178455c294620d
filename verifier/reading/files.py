"""Choosing the reader for a file."""

from pathlib import Path

from verifier.findings import refusal
from verifier.reading.json_data import data_from_json, parse_json
from verifier.reading.layers import read_symplex
from verifier.reading.mathprog import plain_mathprog, read_mathprog
from verifier.reading.mathprog_data import read_data_section
from verifier.reading.matrix_files import read_matrix_file
from verifier.reading.text import read_source
from verifier.tree.model import Model
from verifier.tree.source import Source, Span
from verifier.tree.values import Data


def read_model(path: str | Path) -> Model:
    """The model in a file. Defects in its statements are left in the tree, for `lint`."""
    return parse_model(read_source(path))


def parse_model(source: Source) -> Model:
    suffix = Path(source.name).suffix.lower()
    if suffix == ".symplex":
        return read_symplex(source)
    if suffix in (".mod", ".gmpl", ".mathprog"):
        return read_mathprog(source)
    if suffix in (".lp", ".mps"):
        return read_matrix_file(source, suffix)
    message = "the name of a model file ends in .symplex, .mod, .lp or .mps"
    raise refusal("file", message, Span(source, 0, 0))


def parse_data(source: Source, model: Model) -> Data:
    """The data in a JSON or MathProg data file, not yet checked against the model."""
    if Path(source.name).suffix.lower() == ".json" or source.text.lstrip().startswith("{"):
        return data_from_json(parse_json(source), source)
    return read_data_section(plain_mathprog(source), 0, model)
