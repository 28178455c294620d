"""Models that a Python library has built, as models of ours. Each is one instance."""

from functools import cache
from typing import Any

from verifier.model.model import Model
from verifier.model.source import Source, Span
from verifier.model.wording import listed
from verifier.readers.recorded.from_docplex import DOCPLEX
from verifier.readers.recorded.from_gurobi import GUROBI
from verifier.readers.recorded.from_mip import MIP
from verifier.readers.recorded.from_ortools import ORTOOLS
from verifier.readers.recorded.from_pulp import PULP
from verifier.readers.recorded.from_pyomo import PYOMO
from verifier.readers.recorded.from_scip import SCIP
from verifier.readers.recorded.library import Library
from verifier.readers.recorded.parts import Unsupported
from verifier.readers.recorded.statements import Label, built_model

__all__ = ["LIBRARIES", "Unsupported", "as_model", "library_of"]
LIBRARIES = (MIP, PULP, PYOMO, GUROBI, DOCPLEX, ORTOOLS, SCIP)
_NAME = "your model"


def library_of(thing: Any) -> Library | None:
    kind: type = type(thing)
    return _library(kind)


@cache
def _library(kind: type) -> Library | None:
    packages = {str(each.__module__).partition(".")[0] for each in kind.__mro__}
    return next((library for library in LIBRARIES if library.package in packages), None)


def as_model(thing: Any) -> Model:
    library = library_of(thing)
    if not library or not library.is_model(thing):
        titles = listed((library.title for library in LIBRARIES), "or")
        raise TypeError(f"expected a {titles} model, not {type(thing).__name__}")
    built, nowhere = library.read(thing), Span(Source(_NAME, ""), 0, 0)
    return built_model(
        _NAME,
        built,
        [Label(f"v{at}", nowhere) for at, _ in enumerate(built.variables)],
        [Label(constraint.name, nowhere) for constraint in built.constraints],
        nowhere,
    )
