"""Reading `[tool.errata]`. Its keys are the long options.

Whoever checks a project need not trust it, so the table cannot run, write or send anything.
"""

import os
import re
import tomllib
from collections.abc import Mapping, Sequence, Set
from dataclasses import fields, replace
from enum import EnumType
from pathlib import Path
from typing import Any, get_args

from errata.options import codes
from verifier import InputError, Options
from verifier.model.findings import refusal
from verifier.model.source import Source, Span, at_line
from verifier.model.wording import did_you_mean, listed
from verifier.readers.common.text import read_source

_ONLY_AS_FLAGS = {
    **dict.fromkeys(("run", "python", "take"), "a project cannot have its own code run"),
    **dict.fromkeys(("out", "output", "html", "write-baseline"), "a project cannot write files"),
    "cluster": "a project cannot have models sent elsewhere",
}
_TABLE = re.compile(r"""(?m)^[^#\n]*\btool["']?\s*\.\s*["']?errata\b|^\s*errata\s*[.=]""")


def defaults_in(files: Sequence[Path], known: Mapping[str, tuple[str, Any]]) -> dict[str, Any]:
    """From the first file that has the table. `known` has the parameter and type of each key."""
    for file in files:
        source = read_source(file)
        if (table := _table(source)) is None:
            continue
        defaults = {}
        for key, value in table.items():
            try:
                _require_known(key, known.keys())
                name, kind = known[key]
                _require_fit(key, value, kind)
                defaults[name] = _value(name, value, kind, file.parent)
            except InputError as error:
                place = _place(source, key)
                raise InputError(*(replace(f, span=place) for f in error.findings)) from None
        return defaults
    return {}


def _table(source: Source) -> dict[str, Any] | None:
    if not _TABLE.search(source.text):
        return None
    try:
        tools = tomllib.loads(source.text).get("tool")
    except (ValueError, RecursionError) as error:
        cause, _, place = str(error).partition(" (at ")
        line = re.match(r"line (\d+)", place)
        span = at_line(source, int(line[1]) if line else source.text.rstrip().count("\n") + 1)
        raise refusal("option", f"this is not TOML: {cause}", span) from None
    table = tools.get("errata") if isinstance(tools, dict) else None
    if table is not None and not isinstance(table, dict):
        raise refusal("option", "tool.errata must be a table", _place(source, "errata"))
    return table


def _require_known(key: str, known: Set[str]) -> None:
    if key in _ONLY_AS_FLAGS:
        message = f"`{key}` cannot be set in [tool.errata]: {_ONLY_AS_FLAGS[key]}"
        raise refusal("option", message, hint=f"give --{key} on the command line")
    if key not in known:
        hint = did_you_mean(key, known - _ONLY_AS_FLAGS.keys())
        hint = hint or "the keys are the long options, without their dashes"
        raise refusal("option", f"[tool.errata] has no key `{key}`", hint=hint)


def _require_fit(key: str, value: Any, kind: Any) -> None:
    kinds = (kind, *get_args(kind))
    if list[str] in kinds:
        fits = isinstance(value, str | list) and all(isinstance(each, str) for each in value)
        wanted = "a list of strings"
    elif isinstance(kind, EnumType):
        choices = list(kind.__members__)
        fits, wanted = value in choices, listed((f'"{each}"' for each in choices), "or")
    elif bool in kinds:
        fits, wanted = isinstance(value, bool), "true or false"
    elif int in kinds:
        fits, wanted = type(value) is int, "a whole number"
    elif float in kinds:
        fits, wanted = type(value) in (int, float), "a number"
    else:
        fits, wanted = isinstance(value, str) and bool(value), "a string"
    if not fits:
        raise refusal("option", f"`{key}` takes {wanted}")


def _value(name: str, value: Any, kind: Any, folder: Path) -> Any:
    """As the flag would give it. A path starts at the folder of the table."""
    kinds = (kind, *get_args(kind))
    value = [value] if list[str] in kinds and isinstance(value, str) else value
    if name in (each.name for each in fields(Options)):
        checked: Any = codes(value) if name in ("select", "ignore") else value
        Options(**{name: checked})
    if name == "exclude":  # as in .gitignore, a slash within a pattern ties it to this folder
        root = Path(os.path.abspath(folder))
        return [str(root / p.lstrip("/")) if "/" in p.rstrip("/") else p for p in value]
    return str(folder / value) if Path in kinds else value


def _place(source: Source, key: str) -> Span:
    table = _TABLE.search(source.text)
    start = table.start() if table else 0
    pattern = rf"""(?m)^[^#\n]*?(?<![\w-])({re.escape(key)})["']?\s*(?:[=.]|\]+\s*$)"""
    found = re.compile(pattern).search(source.text, start)
    return Span(source, *found.span(1)) if found else Span(source, start, start)
