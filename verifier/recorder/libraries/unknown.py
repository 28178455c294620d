"""Modelling libraries that have no file here, so that a refusal can name the one in use."""

from __future__ import annotations

import sys

_MODELLERS = (
    *("amplpy", "casadi", "cpmpy", "docplex.cp", "gamspy", "gekko", "gpkit", "hexaly", "minizinc"),
    *("optlang", "picos", "pymprog", "pyoptinterface", "rsome", "z3"),
    *("ortools.constraint_solver", "ortools.graph", "ortools.linear_solver.python.model_builder"),
    "ortools.math_opt",
)
_SOLVERS = ("coptpy", "cplex", "cvxopt", "cylp", "mosek", "swiglpk", "xpress")
_IMPORT_SOLVERS = ("cvxpy", "docplex", "linopy", "pulp", "pyomo", *_MODELLERS)


def unknown_libraries() -> list[str]:
    """Those that have been imported. Many libraries import every solver that they can find."""
    loaded = sys.modules.keys()
    solvers = _SOLVERS if loaded.isdisjoint(_IMPORT_SOLVERS) else ()
    return [name for name in (*_MODELLERS, *solvers) if name in loaded]
