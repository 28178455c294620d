"""A symbolic verifier for optimisation models. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from verifier.api import audit, compare, diff, lint, load, repair, solve, verify
    from verifier.effort.options import Options
    from verifier.model.findings import (
        Check,
        Finding,
        InputError,
        Repair,
        Solved,
        Witness,
    )
    from verifier.model.model import Model
    from verifier.run.result import Result

__all__ = [
    "Check",
    "Finding",
    "InputError",
    "Model",
    "Options",
    "Repair",
    "Result",
    "Solved",
    "Witness",
    "audit",
    "compare",
    "diff",
    "lint",
    "load",
    "repair",
    "solve",
    "verify",
]


def __getattr__(name: str) -> object:
    """Names load on first use, so that a command pays only for what it needs."""
    if name not in __all__:
        raise AttributeError(f"module 'verifier' has no attribute {name!r}")
    homes = {"Model": "model.model", "Options": "effort.options", "Result": "run.result"}
    home = homes.get(name, "api" if name.islower() else "model.findings")
    return getattr(import_module(f"verifier.{home}"), name)
