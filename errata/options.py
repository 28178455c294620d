"""From the flags of a command to the options of the engine."""

from collections.abc import Sequence
from typing import Any

from errata.flags import Run, Scripts, Selection, Sizes
from verifier import Options
from verifier.model.findings import refusal
from verifier.model.values import Number, parse_number


def options_of(
    sizes: Sizes, run: Run, scripts: Scripts, selection: Selection, arguments: Sequence[str]
) -> Options:
    """`arguments` are those for the script. A flag that is not given keeps its default."""
    limits = pairs(sizes.size or (), "--size")
    for name, value in limits.items():
        if not _is_count(value):
            message = f"--size {name} takes a whole number below a million, not `{value}`"
            raise refusal("option", message)
    if (scripts.python or scripts.take) and not scripts.execute:
        raise refusal("option", "--python and --take go with --run")
    given: dict[str, Any] = {
        **vars(run),
        "max_size": sizes.max_size,
        "sizes": {name: int(value) for name, value in limits.items()},
        "run": scripts.execute,
        "python": scripts.python,
        "notation": scripts.notation,
        "select": codes(selection.select or ()),
        "ignore": codes(selection.ignore or ()),
        "fail_on": selection.fail_on.value,
        "baseline": None if selection.write_baseline else selection.baseline,
        "arguments": tuple(arguments),
        "take": int(scripts.take) if scripts.take and _is_count(scripts.take) else scripts.take,
    }
    return Options(**{name: value for name, value in given.items() if value is not None})


def codes(items: Sequence[str]) -> tuple[str, ...]:
    return tuple(code for item in items for code in item.replace(",", " ").split())


def _is_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 7


def pairs(items: Sequence[str], option: str) -> dict[str, str]:
    parts = [item.partition("=") for item in items]
    for name, sign, value in parts:
        if not (name and sign and value):
            raise refusal("option", f"{option} takes NAME=VALUE, not `{name}{sign}{value}`")
    return {name.strip(): value.strip() for name, _, value in parts}


def number(text: str | None, option: str) -> Number | None:
    if text is None:
        return None
    if (value := parse_number(text)) is None:
        raise refusal("option", f"{option} takes a number, not `{text}`")
    return value
