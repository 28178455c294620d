"""Options of a solver that change the problem, in the spellings of the usual solvers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from .parts import HUGE, Built, Remark, Unsupported

_RELAXATIONS = {"nomip", "solverelaxation", "relaxintegrality"}
_CUTOFFS = {
    *("cutoff", "objectivebound", "uppercutoff", "lowercutoff"),
    *("miptolerancesuppercutoff", "miptoleranceslowercutoff", "mipabscutoff"),
}
_SENSES = {"max": True, "maximize": True, "min": False, "minimize": False}


def apply_options(built: Built, options: Mapping[Any, Any]) -> Built:
    """Limits on time, gaps and the like say how hard the solver tries, and are passed over."""
    for name, value in options.items():
        word = re.sub(r"[^a-z]", "", str(name).lower())
        if word in _RELAXATIONS and str(value).lower() not in ("false", "0", "off"):
            built.relax(str(name))
        elif word in _CUTOFFS:
            note_cutoff(built, str(name), value)
        elif word in _SENSES and _SENSES[word] != built.objective.maximises:
            raise Unsupported(f"the option {name}, which turns the objective, is not supported")
    return built


def options_in(words: Iterable[Any]) -> dict[str, Any]:
    """Those of a command line: pairs, or texts such as `--nomip`, `cutoff 5` and `cutoff=5`."""
    options = {}
    for each in words:
        name, *values = each if isinstance(each, (tuple, list)) else re.split(r"[\s=]+", each)
        options[str(name)] = values[0] if values else ""
    return options


def note_cutoff(built: Built, name: str, value: Any) -> None:
    with suppress(TypeError, ValueError):
        if value is None or abs(float(value)) >= HUGE:
            return
    text = (
        f"the solver is given the cut-off {name} = {value}, and may report no solution where "
        "none is that good; the model is checked without it"
    )
    built.remarks.append(Remark("differs", text))


def note_callback(built: Built, callback: Callable[..., Any], adders: Iterable[str]) -> None:
    """Most callbacks only watch. One is refused if its file names a method that adds rows."""
    while hasattr(callback, "func"):  # a partial function
        callback = callback.func
    code = getattr(callback, "__code__", None) or getattr(type(callback).__call__, "__code__", None)
    text = " ".join(code.co_names) if code else ""
    with suppress(OSError):
        text += Path(code.co_filename).read_text(errors="replace") if code else ""
    for adder in adders:
        if adder in text:
            raise Unsupported(f"a callback that adds rows ({adder}) is not supported")
    text = "the solver is given a callback, which is taken to add no rows"
    built.remarks.append(Remark("note", text))
