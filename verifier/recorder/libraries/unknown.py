"""Modelling libraries that have no file here, so that a refusal can name the one in use."""

from __future__ import annotations

import sys

_MODULES = (
    *("amplpy", "casadi", "coptpy", "cpmpy", "cvxopt", "cylp", "docplex.cp", "gamspy", "gekko"),
    *("gpkit", "hexaly", "minizinc", "mosek", "optlang", "picos", "pymprog", "pyoptinterface"),
    *("ortools.constraint_solver", "ortools.graph", "ortools.linear_solver.python.model_builder"),
    *("ortools.math_opt", "rsome", "swiglpk", "xpress", "z3"),
)


def unknown_libraries() -> list[str]:
    """Those that have been imported. docplex imports cplex for itself."""
    names = [*_MODULES, *([] if "docplex" in sys.modules else ["cplex"])]
    return [name for name in names if name in sys.modules]
