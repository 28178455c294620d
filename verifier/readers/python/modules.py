"""Variables and imports. A module of the same folder is read like the file itself."""

import ast
from collections.abc import Callable, Iterator
from pathlib import Path

from verifier.model.findings import InputError
from verifier.model.nodes import Fault
from verifier.model.walk import digest
from verifier.readers.common.text import read_source
from verifier.readers.python import syntax
from verifier.readers.python.files import File, Unreadable, parsed
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    External,
    Lost,
    Module,
    Names,
    Unfollowed,
    Value,
    constant,
)

MOST_MODULES = 50
# The names that every Python file has.
BUILTINS = frozenset(dir(__import__("builtins"))) | {
    "display",
    "get_ipython",
    "xrange",
    "exit",
    "quit",
}


class Modules:
    def __init__(
        self,
        r: Reading,
        files: dict[Path, File | None],
        execute: Callable[[Names], None],
        external: Callable[[str], Value],
        exports: Callable[[str, str], bool | None],
    ) -> None:
        self.r, self.files, self.execute = r, files, execute
        self.external, self.exports = external, exports
        self.loaded: dict[Path, Module] = {}

    def run(self, file: File, name: str) -> Names:
        names = Names(file, once=syntax.assigned_once(file.tree.body))
        names.values["__name__"] = constant(name)
        self.loaded[Path(file.source.name)] = Module(names)
        self.r.sources.text = digest(self.r.sources.text + file.source.text)
        outer, self.r.scope = self.r.scope, ()
        try:
            self.execute(names)
        finally:
            self.r.scope = outer
        return names

    def variable(self, names: Names, name: str) -> Value:
        stars: list[str] = []
        scope: Names | None = names
        while scope:
            if name in scope.values:
                return scope.values[name]
            if name in scope.looped and name not in scope.outer and name not in BUILTINS:
                return self._of_earlier_pass(name)
            stars += reversed(scope.stars)
            scope = scope.parent
        for module in stars:
            if self.exports(module, name):
                return self.external(f"{module}.{name}")
        if name in stars:  # some packages export their own name
            return External(name)
        if name in BUILTINS:
            return External(f"builtins.{name}")
        if name == "__file__":
            return External(name)
        # A library's unknown name is refused where it matters, so that is the safer guess.
        for module in sorted(
            stars, key=lambda star: (self.exports(star, name) is None) == name[0].isupper()
        ):
            return self.external(f"{module}.{name}")
        return Lost(Fault("undefined-name", f"`{name}` is not defined", self.r.span))

    def _of_earlier_pass(self, name: str) -> Value:
        error = Unfollowed(f"`{name}` has a value only if an earlier pass of the loop has set it")
        return Lost(self.r.fault(error)) if self.r.built.decisions else self.r.computed()

    def home(self, names: Names, name: str) -> Names:
        """Where a `global` or `nonlocal` variable lives."""
        while names.parent and (name in names.outer or name not in names.values):
            names = names.parent
        return names

    def load(self, names: Names, node: ast.Import | ast.ImportFrom) -> None:
        if isinstance(node, ast.Import):
            for alias in node.names:
                path = alias.name if alias.asname else alias.name.partition(".")[0]
                names.values[alias.asname or path] = self.module(names, path) or External(path)
            return
        path = node.module or ""
        module = self.module(names, path) if path else None
        for alias in node.names:
            if alias.name == "*" and module:
                names.values |= {k: v for k, v in module.names.values.items() if k[0] != "_"}
                names.stars += module.names.stars
            elif alias.name == "*":
                names.stars.append(path)
            elif module:
                names.values[alias.asname or alias.name] = self.variable(module.names, alias.name)
            else:
                dotted = f"{path}.{alias.name}".lstrip(".")
                names.values[alias.asname or alias.name] = self.module(
                    names, dotted
                ) or self.external(dotted)

    def module(self, names: Names, dotted: str) -> Module | None:
        if self.exports(dotted, "") is not None:
            return None
        path = _neighbour(names.file, dotted)
        if (
            path not in self.loaded
            and len(self.loaded) < MOST_MODULES
            and (file := self._file(path))
        ):
            self.run(file, path.stem)
        return self.loaded.get(path)

    def imported_by(self, file: File) -> Iterator[str]:
        """Each module that the file may import, be it by way of a neighbour."""
        pending, seen = [file], set[Path]()
        while pending:
            for dotted in _imports(current := pending.pop()):
                yield dotted
                if (path := _neighbour(current, dotted)) not in seen:
                    seen.add(path)
                    pending += filter(None, [self._file(path)])

    def _file(self, path: Path) -> File | None:
        if path not in self.files:
            try:
                self.files[path] = parsed(read_source(path)) if path.is_file() else None
            except (InputError, Unreadable, OSError):
                self.files[path] = None
        return self.files[path]


def _neighbour(file: File, dotted: str) -> Path:
    folder, parts = Path(file.source.name).parent, dotted.split(".")
    # `package.module`, written in a file of that package, is a neighbour too.
    inside = len(parts) > 1 and folder.absolute().name == parts[-2]
    return folder.joinpath(*(parts[-1:] if inside else parts)).with_suffix(".py")


def _imports(file: File) -> Iterator[str]:
    for node in ast.walk(file.tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from filter(None, [node.module])
            yield from (f"{node.module or ''}.{alias.name}".lstrip(".") for alias in node.names)
