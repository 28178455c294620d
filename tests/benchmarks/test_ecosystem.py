import json
import subprocess

import pytest

from tests.benchmarks.ecosystem import main
from tests.support.helpers import needs
from tests.support.projects import SPARE, write

pytestmark = needs("git")


def program_that_finds(*findings):
    keys = ("code", "line", "message")
    found = [dict(zip(keys, f, strict=True), severity="error", file="a.mod") for f in findings]
    return f"print({json.dumps({'findings': found, 'checks': []})!r})"


def git(*arguments):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    command = ["git", "-C", "tree", *identity, *arguments]
    return subprocess.run(command, check=True, capture_output=True).stdout


def test_it_prints_what_came_and_went_and_leaves_the_tree_alone(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    old = program_that_finds(("type", 1, "stays"), ("arity", 2, "goes"))
    write({"theirs/a.mod": SPARE, "tree/errata/__init__.py": "", "tree/errata/__main__.py": old})
    write({"tree/.gitignore": "__pycache__\n"})
    for command in (["init"], ["add", "."], ["commit", "-m", "old"]):
        git(*command)
    new = program_that_finds(("type", 1, "stays, in other words"), ("type", 3, "comes"))
    write({"tree/errata/__main__.py": new})
    state = git("status", "--porcelain"), git("diff")
    main(["theirs", "--since", "HEAD"], tmp_path / "tree")
    assert capsys.readouterr().out.splitlines()[:3] == [
        "- a.mod:2: error[arity]: goes",
        "+ a.mod:3: error[type]: comes",
        "",
    ]
    assert (git("status", "--porcelain"), git("diff")) == state
    with pytest.raises(SystemExit, match="cannot unpack nowhere"):
        main(["theirs", "--since", "nowhere"], tmp_path / "tree")


def test_without_a_commit_it_prints_every_finding(tmp_path, capsys):
    write({tmp_path / "a.mod": SPARE})
    main([str(tmp_path)])
    assert capsys.readouterr().out.startswith("+ a.mod:1: warning[unused]: ")
