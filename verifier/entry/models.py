"""Reading models and instances, and the values in them."""

from verifier.analysis.bounds import bounded_decision
from verifier.analysis.findings import is_well_formed, require_well_formed, static_findings
from verifier.api import load_all
from verifier.matching.pairing import assuming, paired
from verifier.model.findings import refusal
from verifier.model.nodes import Declaration
from verifier.model.source import Source, Span, at_line
from verifier.model.values import Data, Key, Members, Number, Value, is_number, parse_number, tidy
from verifier.model.versions import Difference, differences
from verifier.model.wording import did_you_mean, nearest
from verifier.readers.common.json_data import place_of
from verifier.readers.common.text import SIGNS, read_source
from verifier.readers.files import is_nothing, with_layer
from verifier.readers.instances import (
    admitted,
    data_notes,
    has_own_data,
    own_data,
    parse_data,
    yielding_to,
)

__all__ = [
    "SIGNS",
    "Data",
    "Declaration",
    "Difference",
    "Key",
    "Members",
    "Number",
    "Source",
    "Span",
    "Value",
    "admitted",
    "assuming",
    "at_line",
    "bounded_decision",
    "data_notes",
    "did_you_mean",
    "differences",
    "has_own_data",
    "is_nothing",
    "is_number",
    "is_well_formed",
    "load_all",
    "nearest",
    "own_data",
    "paired",
    "parse_data",
    "parse_number",
    "place_of",
    "read_source",
    "refusal",
    "require_well_formed",
    "static_findings",
    "tidy",
    "with_layer",
    "yielding_to",
]
