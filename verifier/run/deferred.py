"""The modules whose functions run as jobs.

For mypy they are the real modules, so a job is a call with checked names and arguments. At run
time they are stand-ins, so that whoever plans a job does not wait for z3, NumPy or SymPy to load.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Deferred:
    """A dotted path, which becomes a function in the process that calls it."""

    _path: str

    def __getattr__(self, name: str) -> "Deferred":
        if name.startswith("_"):
            raise AttributeError(name)
        return Deferred(f"{self._path}.{name}")

    def loaded(self) -> Any:
        module, _, name = self._path.rpartition(".")
        return getattr(import_module(module), name)


checks: Any = Deferred("verifier.checks")
repairs: Any = Deferred("verifier.repairs")
