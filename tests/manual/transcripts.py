"""Pages of the manual that show real output.

A block that opens with ```LANGUAGE file=NAME is saved as that file, and one that opens with
```diff file=NAME edits it. In a ```console block, each line `$ errata ...` or `$ cp ...` is run,
and what it prints takes the place of the lines below it.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from tests.support.helpers import ROOT

PAGES = (ROOT / "README.md", ROOT / "notes" / "tutorial.md", ROOT / "notes" / "diff.md")
BLOCK = re.compile(r"^```(?P<kind>\w*)(?: file=(?P<file>\S+))?\n(?P<body>.*?)^```$", re.M | re.S)
BEYOND = re.compile(r";? (nothing found at larger sizes|also searched up to)[^;\n]*")


def replayed(page):
    """The page with today's output."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return BLOCK.sub(carried_out, page)


# On a slow machine the findings would be printed as they are found.
IN_FINAL_ORDER = """
import errata.cli, errata.output.terminal
errata.output.terminal._QUIET_SECONDS = 3600
errata.cli.main()
"""


def without_timing(page):
    """How far a search gets, past the scope or after a proof, depends on the machine."""
    return BEYOND.sub("", page)


def carried_out(block):
    if block["kind"] == "console":
        commands = [line[2:] for line in block["body"].splitlines() if line.startswith("$ ")]
        return "```console\n" + "".join(f"$ {c}\n{output_of(c)}" for c in commands) + "```"
    if block["file"]:
        file, text = Path(block["file"]), block["body"]
        if block["kind"] == "diff":
            text = patched(file.read_text(encoding="utf-8"), text)
        file.write_text(text, encoding="utf-8")
    return block[0]


def patched(text, diff):
    lines = [line.ljust(1) for line in diff.splitlines()]
    old = "".join(f"{line[1:]}\n" for line in lines if line[0] != "+")
    new = "".join(f"{line[1:]}\n" for line in lines if line[0] != "-")
    assert text.count(old) == 1, f"this does not match one place in its file:\n{diff}"
    return text.replace(old, new)


def output_of(command):
    program, *arguments = shlex.split(command)
    if program == "cp":
        shutil.copyfile(*arguments)
        return ""
    assert program == "errata"
    return subprocess.run(
        [sys.executable, "-c", IN_FINAL_ORDER, *arguments],
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    ).stdout
