from pathlib import Path

import pytest

from errata.output import sarif as writer
from tests.support.projects import SPARE, document, notebook, write
from verifier import Finding, Result, load
from verifier.catalogue import catalogued


def places(command):
    (run,) = document(command, "--sarif")[1]["runs"]
    return {r["ruleId"]: r["locations"][0]["physicalLocation"] for r in run["results"]}


def marked(place):
    region = place["region"]
    lines = Path(place["artifactLocation"]["uri"]).read_text().splitlines()
    assert region["startLine"] == region["endLine"]
    return lines[region["startLine"] - 1][region["startColumn"] - 1 : region["endColumn"] - 1]


@pytest.mark.parametrize("indent", [1, None])
def test_a_place_in_a_notebook_is_one_in_its_json(indent):
    code = 'print("é😀\\n"); y = pulp.LpVariable("y", cat="binary")\nm += y'
    maths = "# Model\n\n$$\\min \\sum_{i \\in I} x_i$$\n\n$$x_i \\ge d_j \\quad \\forall i \\in I$$"
    cells = ("# Title\n", "", 'import pulp\nm = pulp.LpProblem("a")\n', maths, code)
    write({"a.ipynb": notebook(*cells, indent=indent), "a.py": f"{cells[2]}{code}"})
    found = places("lint a.ipynb")
    in_script = marked(places("lint a.py")["ignored-setting"])
    assert marked(found["ignored-setting"]) == in_script.replace('"', '\\"')
    assert marked(found["unbound-index"]) == "j"


def test_paths_start_at_the_root_of_the_repository(monkeypatch):
    write({".git/HEAD": "", "models/a.mod": SPARE, "other/b.txt": ""})
    monkeypatch.chdir("other")
    assert places("lint ../models/a.mod")["unused"]["artifactLocation"] == {"uri": "models/a.mod"}


def test_the_end_of_a_file_is_on_its_last_line():
    write({"a.mod": "var x;\nminimize c: (x\n\n"})
    assert places("lint a.mod")["syntax"]["region"]["endLine"] == 2


def test_every_result_has_a_place_and_no_text_is_too_long(monkeypatch):
    write({"a.mod": SPARE})
    findings = tuple(Finding(code, "note", "{word} " * 2000) for code in catalogued())
    (run,) = writer.sarif(Result(findings), [load("a.mod")])["runs"]
    for rule in run["tool"]["driver"]["rules"]:
        assert len(rule["fullDescription"]["text"]) <= 1000
    for result in run["results"]:
        assert result["locations"][0]["physicalLocation"]["artifactLocation"] == {"uri": "a.mod"}
        assert len(result["message"]["text"]) <= 4096
    monkeypatch.setattr(writer, "_MOST_RESULTS", 2)
    (run,) = writer.sarif(Result((*findings, Finding("type", "error", "grave"))))["runs"]
    assert [result["level"] for result in run["results"]] == ["error", "note"]
    assert "left out" in str(run["invocations"])
