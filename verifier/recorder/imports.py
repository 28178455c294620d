"""Being told when a module has been imported, without importing it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


class ImportWatch:
    """An entry of `sys.meta_path` that finds nothing by itself."""

    def __init__(self, names: Collection[str], imported: Callable[[str, Any], None]) -> None:
        self.names, self.imported = names, imported
        self.asking: set[str] = set()  # other entries, such as Pyomo's, ask all entries in turn

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if name not in self.names or name in self.asking:
            return None
        self.asking.add(name)
        try:
            finders = [each for each in sys.meta_path if hasattr(each, "find_spec")]
            spec = next(filter(None, (f.find_spec(name, path, target) for f in finders)), None)
        finally:
            self.asking.discard(name)
        if spec and hasattr(spec.loader, "exec_module"):
            loader: Any = _Loader(spec, self.imported)
            spec.loader = loader
        return spec


class _Loader:
    """Gives way to the real loader before the module runs."""

    def __init__(self, spec: ModuleSpec, imported: Callable[[str, Any], None]) -> None:
        self._spec, self._imported = spec, imported
        self._real: Any = spec.loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def exec_module(self, module: ModuleType) -> None:
        if self._spec.loader is self:  # type: ignore[comparison-overlap]
            self._spec.loader = module.__loader__ = self._real
        self._real.exec_module(module)
        self._imported(self._spec.name, module)
