import json
import shlex
from pathlib import Path
from typing import get_args

import pytest
from typer.testing import CliRunner

from errata.cli import app
from verifier import catalogue
from verifier.catalogue import Topic, catalogued, entry
from verifier.model.codes import Code

WITH_EXAMPLES = [code for code in catalogued() if entry(code).examples]


def findings_of(example, common):
    """What the last command of the example finds, in the current folder."""
    for name, text in (common | example.files).items():
        Path(name).write_text(text, encoding="utf-8")
    *first, last = example.commands
    for command in first:
        command, _, target = command.partition(" > ")
        Path(target).write_text(output_of(command), encoding="utf-8")
    return json.loads(output_of(f"{last} --json"))["findings"]


def output_of(command):
    program, *arguments = shlex.split(command)
    assert program == "errata"
    return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout


@pytest.mark.parametrize("code", WITH_EXAMPLES)
def test_the_wrong_example_gives_the_code(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = entry(code).examples
    assert code in [finding["code"] for finding in findings_of(examples.wrong, examples.common)]


@pytest.mark.parametrize("code", WITH_EXAMPLES)
def test_the_mended_example_gives_neither_the_code_nor_an_error(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = entry(code).examples
    findings = findings_of(examples.mended, examples.common)
    assert [f["message"] for f in findings if f["code"] == code or f["severity"] == "error"] == []


@pytest.mark.parametrize("code", catalogued())
def test_an_entry_is_complete(code):
    found = entry(code)
    assert found.topic in get_args(Topic)
    assert found.summary and found.details and found.why and found.false_alarms


def test_every_code_has_an_entry_and_every_entry_a_code():
    files = Path(catalogue.__file__).parent.glob("*.toml")
    assert {file.stem for file in files} == set(get_args(Code))
