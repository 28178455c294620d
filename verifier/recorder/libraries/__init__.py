"""One file for each modelling library. `pulp` is a short one to start a new file from."""

from __future__ import annotations

from functools import cache
from typing import Any

from ..library import Library
from .cp_sat import CP_SAT
from .cvxpy import CVXPY
from .docplex import DOCPLEX
from .gurobi import GUROBI
from .highspy import HIGHSPY
from .linopy import LINOPY
from .mip import MIP
from .ortools import ORTOOLS
from .pulp import PULP
from .pyomo_solvers import PYOMO
from .scip import SCIP
from .scipy import SCIPY

LIBRARIES = (
    MIP,
    PULP,
    PYOMO,
    GUROBI,
    DOCPLEX,
    ORTOOLS,
    CP_SAT,
    SCIP,
    LINOPY,
    CVXPY,
    HIGHSPY,
    SCIPY,
)


def library_of(thing: Any) -> Library | None:
    kind: type = type(thing)
    return _library(kind)


@cache
def _library(kind: type) -> Library | None:
    modules = tuple(f"{each.__module__}." for each in kind.__mro__)
    return next((x for x in LIBRARIES if any(m.startswith(f"{x.package}.") for m in modules)), None)
