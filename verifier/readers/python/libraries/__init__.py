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
    "coptpy": "copt",
}
PACKAGES = tuple(_TABLES)
# Modelling libraries that have no table, so that a refusal can name them.
UNREAD: tuple[str, ...] = (
    "cvxpy",
    "linopy",
    "picos",
    "amplpy",
    "xpress",
    "cplex",
    "mosek",
    "highspy",
    "optlang",
)
UNREAD += ("gekko", "pyoptinterface", "cpmpy", "pypsa", "oemof", "ortools.sat", "ortools.math_opt")


def library_of(path: str) -> Library | None:
    table = _TABLES.get(path.partition(".")[0])
    return _loaded(table) if table else None


@cache
def _loaded(table: str) -> Library:
    library: Library = import_module(f"{__name__}.{table}").LIBRARY
    return library
