"""What each finding code means. The entry of a code is the file `CODE.toml` in this folder.

| key | holds |
| --- | --- |
| `topic` | the section of the manual: one of `Topic` |
| `summary` | one sentence that says what is wrong |
| `details` | when it is an error, a warning or a note, and what else a reader should know |
| `why` | why it matters |
| `false_alarms` | when it is reported of a model that is right, or "None are known." |
| `command` | what to run on the examples: a command a line, which may end in `> FILE` |
| `mended_command` | optional: what to run on the mended example, if that differs |
| `[wrong]`, `[mended]` | the text of each file by its name. Only the wrong example gives the code |
| `[files]` | optional: further files that both examples use |
| `no_example` | in place of the last four: why no input is known to give the code |

Texts are Markdown. After a change, `make manual` rewrites notes/findings.md.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, TypeAlias, get_args

from verifier.model.codes import Code
from verifier.model.findings import refusal
from verifier.model.wording import did_you_mean

Topic: TypeAlias = Literal["lint", "python", "claims", "audit", "reports", "input"]
TOPICS: Mapping[Topic, str] = {
    "lint": "Lint",
    "python": "Slips in Python code",
    "claims": "Verify and compare",
    "audit": "Audit",
    "reports": "Repair, recheck and reports",
    "input": "Unusable input, and faults of errata",
}

_FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Example:
    commands: tuple[str, ...]
    files: Mapping[str, str]


@dataclass(frozen=True)
class Examples:
    """`common` holds the files that the two have in common."""

    wrong: Example
    mended: Example
    common: Mapping[str, str]


@dataclass(frozen=True)
class Entry:
    """An entry without `examples` gives the reason in `no_example`."""

    code: Code
    topic: Topic
    summary: str
    details: str
    why: str
    false_alarms: str
    examples: Examples | None
    no_example: str


def catalogued() -> tuple[Code, ...]:
    """The codes that have an entry, in the order of `Code`."""
    return tuple(code for code in get_args(Code) if (_FOLDER / f"{code}.toml").is_file())


def entries() -> list[Entry]:
    return [entry(code) for code in catalogued()]


def entry_named(name: str) -> Entry:
    """For a code as a user has typed it."""
    for code in catalogued():
        if code == name:
            return entry(code)
    hint = did_you_mean(name, catalogued()) or "`errata explain` lists them"
    raise refusal("option", f"`{name}` is not the code of a finding", hint=hint)


@cache
def entry(code: Code) -> Entry:
    table = tomllib.loads((_FOLDER / f"{code}.toml").read_text(encoding="utf-8"))
    no_example = table.pop("no_example", "")
    examples = None
    if not no_example:
        command = table.pop("command")
        mended_command = table.pop("mended_command", command)
        examples = Examples(
            Example(tuple(command.strip().splitlines()), table.pop("wrong", {})),
            Example(tuple(mended_command.strip().splitlines()), table.pop("mended", {})),
            table.pop("files", {}),
        )
    texts = {key: text.strip() for key, text in table.items()}
    return Entry(code=code, examples=examples, no_example=no_example.strip(), **texts)
