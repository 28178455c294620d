"""The command line on files in the current folder, in this process."""

import json
from pathlib import Path

from typer.testing import CliRunner

from errata.cli import app

CLEAN = "var x >= 0, <= 3;\nmaximize gain: x;\n"
SPARE = "param spare;\n" + CLEAN  # a warning on line 1
SLIP = """param n integer >= 1;
var x{1..n} >= 0, <= 1;
maximize gain: sum{i in 1..n} x[i];
s.t. order{i in 1..n}: x[i] <= x[i + 1];
"""  # an error on line 4, which a search finds


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


def run(command):
    """The exit status, and all that was printed."""
    done = CliRunner().invoke(app, command.split(), catch_exceptions=False)
    return done.exit_code, done.output


def document(command, form="--json"):
    done = CliRunner().invoke(app, [*command.split(), form], catch_exceptions=False)
    return done.exit_code, json.loads(done.stdout)


def found(command):
    """The exit status, and the code, file and line of each finding."""
    status, said = document(command)
    return status, [(f["code"], f["file"], f["line"]) for f in said["findings"]]


def notebook(*cells, indent=1):
    """A cell is its text, and is Markdown if it starts with a heading."""
    every = [
        {
            "cell_type": "markdown" if text.startswith("# ") else "code",
            "metadata": {"source": "elsewhere"},
            "outputs": [{"text": ["source"]}],
            "source": text.splitlines(keepends=True),
        }
        for text in cells
    ]
    return json.dumps({"cells": every, "metadata": {}, "nbformat": 4}, indent=indent)
