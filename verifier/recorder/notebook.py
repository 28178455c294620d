"""Notebooks, run as IPython runs them.

A notebook is one text, with each code cell under a line that has its number, so that a finding has
a line. Magics become the calls that IPython makes of them. They go to IPython itself where it is
installed, and else to a small shell that knows the usual ones and refuses the rest.
"""

from __future__ import annotations

import ast
import builtins
import inspect
import json
import os
import re
import runpy
import shlex
import subprocess
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from .parts import Remark, Unsupported

_CELL = re.compile(r"(?m)^(?=# %% cell \d+$)")
_MAGIC = re.compile(r"(\s*)((?:[\w.]+\s*,\s*)*[\w.]+\s*=\s*)?(%|!!?|(?=pip install\b))(.*)")
_HELP = re.compile(r"(\s*)(\?{1,2}[\w.*]+|[\w.*]+\?{1,2})\s*")
_TRANSPARENT = ("time", "capture", "prun")  # they run their code once, in the notebook's names
_INSTALLS = re.compile(r"\b(pip3?|conda|mamba|micromamba|uv|apt|apt-get|brew)\b.*\b(install|add)\b")
_ONLY_SHOW = {
    *("matplotlib", "config", "load_ext", "reload_ext", "autoreload", "aimport", "precision"),
    *("who", "whos", "pwd", "ls", "cat", "xmode", "pdb", "watermark", "lsmagic", "history"),
    *("markdown", "html", "latex", "javascript", "js", "svg"),
}


def is_notebook(file: str) -> bool:
    return file.lower().endswith(".ipynb")


def notebook_text(content: str) -> str:
    """Raises `ValueError` for what is no notebook."""
    try:
        return "".join(
            f"# %% cell {number}\n{''.join(cell['source'])}\n"
            for number, cell in enumerate(json.loads(content)["cells"], 1)
            if cell["cell_type"] == "code"
        )
    except (KeyError, TypeError, RecursionError) as error:
        raise ValueError("no notebook") from error


def without_magics(text: str) -> str:
    """Python with the same lines."""
    return "".join(map(_cell, _CELL.split(text)))


def _cell(cell: str) -> str:
    lines = cell.split("\n")
    first = next((at for at, line in enumerate(lines) if at and line.strip()), 0)
    if first and lines[first].startswith("%%"):
        name, _, rest = lines[first][2:].strip().partition(" ")
        if name not in _TRANSPARENT:
            body = "\n".join(lines[first + 1 : -1]) + "\n"
            call = f"get_ipython().run_cell_magic({name!r}, {rest!r}, {body!r})"
            return "\n".join([*lines[:first], call]) + "\n" * (len(lines) - first - 1)
        lines[first] = ""
    # The parser tells a magic from a line within a string or brackets that looks like one.
    while True:
        try:
            ast.parse("\n".join(lines))
        except SyntaxError as error:
            at = min(error.lineno or 1, len(lines)) - 1
            if (line := _line(lines[at])) != lines[at]:
                lines[at] = line
                continue
        return "\n".join(lines)


def _line(line: str) -> str:
    if found := _HELP.fullmatch(line):
        return found[1] + "pass"
    if not (found := _MAGIC.fullmatch(line)):
        return line
    indent, target, sign, rest = found[1], found[2] or "", found[3], found[4]
    if sign.startswith("!"):
        method = "getoutput" if target or sign == "!!" else "system"
        return f"{indent}{target}get_ipython().{method}({rest!r})"
    name, _, rest = rest.partition(" ")
    if name in _TRANSPARENT and rest.strip():
        return indent + target + rest.strip()
    return f"{indent}{target}get_ipython().run_line_magic({name!r}, {rest!r})"


def run_notebook(tree: ast.Module, file: str, module: ModuleType, remarks: list[Remark]) -> None:
    """Statement by statement, since each may be a `__future__` import or may await."""
    namespace, flags = vars(module), ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    shell = _Shell(module, remarks)
    namespace["get_ipython"] = vars(builtins)["get_ipython"] = lambda: shell
    vars(builtins).setdefault("display", print)
    for statement in tree.body:
        code = compile(ast.Module([statement], []), file, "exec", flags, dont_inherit=True)
        if isinstance(statement, ast.ImportFrom) and statement.module == "__future__":
            for alias in statement.names:
                flags |= getattr(import_module("__future__"), alias.name).compiler_flag
        result = eval(code, namespace)  # noqa: S307
        if code.co_flags & inspect.CO_COROUTINE:
            import_module("asyncio").run(result)


class _Shell:
    """Nothing is installed for a notebook, since checking it should not change an environment."""

    def __init__(self, module: ModuleType, remarks: list[Remark]) -> None:
        self._module, self._remarks = module, remarks
        self._real: Any = _PlainShell(vars(module))
        with suppress(ImportError):
            kind = import_module("IPython.core.interactiveshell").InteractiveShell
            config = import_module("traitlets.config").Config(HistoryManager={"enabled": False})
            self._real = kind.instance(user_module=module, config=config)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def _installs(self, command: str) -> bool:
        if found := bool(_INSTALLS.search(command)):
            self._remarks.append(Remark("note", f"`{command.strip()[:60]}` was not run"))
        return found

    def system(self, command: str) -> Any:
        return None if self._installs(command) else self._real.system(command)

    def getoutput(self, command: str) -> Any:
        return [] if self._installs(command) else self._real.getoutput(command)

    def run_line_magic(self, name: str, line: str) -> Any:
        if name == "matplotlib" or self._installs(f"{name} {line}"):
            return None
        return self._real.run_line_magic(name, line)

    def run_cell_magic(self, name: str, line: str, cell: str) -> Any:
        if name in ("bash", "sh") and self._installs(cell):
            return None
        return self._real.run_cell_magic(name, line, cell)


class _PlainShell:
    def __init__(self, namespace: dict[str, Any]) -> None:
        self.user_ns = namespace

    def _expanded(self, text: str) -> str:
        def value(found: re.Match[str]) -> str:
            try:
                return str(eval(found[1] or found[2], self.user_ns))  # noqa: S307
            except Exception:
                return found[0]

        return re.sub(r"\{([^{}]+)\}|\$(\w+)", value, text)

    def system(self, command: str) -> None:
        subprocess.run(self._expanded(command), shell=True, check=False)

    def getoutput(self, command: str) -> list[str]:
        return subprocess.getoutput(self._expanded(command)).splitlines()

    def run_line_magic(self, name: str, line: str) -> None:
        words = shlex.split(self._expanded(line)) if name in ("cd", "env", "run") else []
        if name == "cd" and len(words) == 1:
            os.chdir(os.path.expanduser(words[0]))
        elif name == "env" and len(pair := re.split("[= ]", " ".join(words), maxsplit=1)) == 2:
            os.environ[pair[0]] = pair[1]
        elif name == "run" and len(words) == 1 and words[0].endswith(".py"):
            names = runpy.run_path(os.path.abspath(words[0]), run_name="__main__")
            self.user_ns.update({k: v for k, v in names.items() if not k.startswith("__")})
        elif name not in _ONLY_SHOW:
            raise Unsupported(f"%{name} needs IPython, which this Python does not have")

    def run_cell_magic(self, name: str, line: str, cell: str) -> None:
        words = shlex.split(self._expanded(line))
        if name in ("writefile", "file") and len(words) == 1:
            Path(words[0]).write_text(cell, encoding="utf-8")
        elif name in ("bash", "sh") and not words:
            subprocess.run([name], input=cell, text=True, check=True)
        elif name not in _ONLY_SHOW:
            raise Unsupported(f"%%{name} needs IPython, which this Python does not have")
