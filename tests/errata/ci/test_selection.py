import json
from pathlib import Path

import pytest

import verifier
from tests.support.projects import CLEAN, SLIP, SPARE, found, run, write

BOTH = "param spare;\n" + SLIP
UNUSED, RANGE = ("unused", "a.mod", 1), ("index-out-of-range", "a.mod", 5)


@pytest.mark.parametrize(
    ("flags", "options", "expected"),
    [
        ("", {}, (1, [UNUSED, RANGE])),
        ("--select unused,type", {"select": ["unused", "type"]}, (0, [UNUSED])),
        ("--ignore type --ignore unused", {"ignore": ["type", "unused"]}, (1, [RANGE])),
        (
            "--select unused --fail-on warning",
            {"select": ["unused"], "fail_on": "warning"},
            (1, [UNUSED]),
        ),
        ("--select type --fail-on note", {"select": ["type"], "fail_on": "note"}, (0, [])),
    ],
)
def test_the_command_line_and_the_api_select_alike(flags, options, expected):
    write({"a.mod": BOTH})
    assert found(f"lint a.mod {flags}") == expected
    result = verifier.lint("a.mod", verifier.Options(**options))
    assert (result.status, [(f.code, "a.mod", f.span.line) for f in result.findings]) == expected


def test_a_code_must_exist_and_unusable_input_cannot_be_silenced():
    write({"a.mod": CLEAN})
    status, out = run("lint a.mod --ignore unsued")
    assert status == 2 and "did you mean unused?" in out
    assert found("lint a.mod b.mod --ignore file") == (2, [("file", "b.mod", 1)])
    with pytest.raises(verifier.InputError, match="list of codes"):
        verifier.Options(ignore="unused")


def test_a_baseline_knows_findings_that_have_moved_and_no_others(monkeypatch):
    write({"models/a.mod": BOTH})
    status, out = run("lint models --write-baseline known.json")
    assert status == 0 and "2 findings saved" in out
    moved = "# A title\n\n" + BOTH.replace("s.t.", "   s.t.").replace("spare;", "spare ; # why")
    write({"models/a.mod": moved})
    status, out = run("lint models --baseline known.json --fail-on note")
    assert status == 0 and "1 error and 1 warning silenced by the baseline" in out
    monkeypatch.chdir("models")
    write({"a.mod": moved + "s.t. next{i in 1..n}: x[i + 1] <= 1;\n", "b.mod": SPARE})
    assert found("lint . --baseline ../known.json") == (
        1,
        [("index-out-of-range", "a.mod", 8), ("unused", "b.mod", 1)],
    )
    assert verifier.lint("b.mod", verifier.Options(baseline="../known.json")).silenced == ()


def test_a_copy_of_a_known_line_is_new():
    head = "import gurobipy as gp\ndef plan(n):\n    m = gp.Model()\n    x = m.addVars(n)\n"
    row = "    m.addConstrs(x[i] <= x[i + 1] for i in range(n))\n"
    write({"a.py": head + row})
    run("lint a.py --write-baseline known.json")
    write({"a.py": "\n\n" + head + row})
    assert found("lint a.py --baseline known.json") == (0, [])
    write({"a.py": head + row + row})
    assert found("lint a.py --baseline known.json") == (1, [("index-out-of-range", "a.py", 6)])


def test_a_baseline_of_version_1_is_read():
    entry = {"file": "a.mod", "code": "unused", "severity": "warning", "count": 1}
    entry |= {"line": "param spare;", "marked": "spare"}
    stored = {"format": "errata-baseline", "version": 1, "findings": [entry]}
    write({"a.mod": SPARE, "known.json": json.dumps(stored)})
    assert found("lint a.mod --baseline known.json") == (0, [])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('{\n"format": ', "known.json:2"),
        ("[]", "not a baseline"),
        ('{"format": "errata-baseline", "version": 2}', "has version 2"),
        ('{"format": "errata-baseline", "version": 1, "findings": [{}]}', 'no text for "file"'),
    ],
)
def test_a_baseline_that_cannot_be_used_is_refused(text, said):
    write({"a.mod": SPARE, "known.json": text})
    status, out = run("lint a.mod --baseline known.json")
    assert status == 2 and said in out


def test_only_a_baseline_is_replaced_by_one():
    write({"a.mod": SPARE, "b.mod": CLEAN})
    assert run("lint --write-baseline a.mod b.mod")[0] == 2
    assert Path("a.mod").read_text() == SPARE
    write({"pyproject.toml": '[tool.errata]\nbaseline = "known.json"\n'})
    for model, count in (("a.mod", 1), ("a.mod", 1), ("b.mod", 0)):
        assert run(f"lint {model} --write-baseline known.json")[0] == 0
        assert len(json.loads(Path("known.json").read_text())["findings"]) == count


def test_a_file_is_known_however_its_accents_are_stored():
    write({"caf\u00e9.mod": SPARE})
    run("lint . --write-baseline known.json")
    Path("caf\u00e9.mod").rename("cafe\u0301.mod")
    assert found("lint . --baseline known.json") == (0, [])


def test_the_selection_holds_for_a_script_that_is_run_and_read():
    pytest.importorskip("pulp")
    script = """import pulp
def build(cap):
    m = pulp.LpProblem("a", pulp.LpMaximize)
    y = m.add_variable("y", 0)
    m += y
    m += y <= cap
    # claim low: y <= 1
    return m
build(3).solve()
"""
    write({"a.py": script})
    assert found("verify a.py --run --select claim-refuted") == (1, [("claim-refuted", "a.py", 7)])
    assert found("verify a.py --run --select type") == (3, [])
