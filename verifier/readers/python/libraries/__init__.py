"""One table for each modelling library: its calls, and what it takes for granted."""

from functools import cache
from importlib import import_module

from verifier.readers.python.library import Library

# The table of each package. A table is imported when a file uses its package.
_TABLES = {
    "gurobipy": "gurobi",
    "pyomo": "pyomo",
    "pulp": "pulp",
    "mip": "mip",
    "docplex": "docplex",
    "ortools": "ortools",
    "pyscipopt": "scip",
}


def library_of(path: str) -> Library | None:
    table = _TABLES.get(path.partition(".")[0])
    return _loaded(table) if table else None


@cache
def _loaded(table: str) -> Library:
    library: Library = import_module(f"{__name__}.{table}").LIBRARY
    return library
