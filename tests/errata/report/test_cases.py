import json
import re
import shutil
import subprocess

import pytest

from errata.report import write
from errata.report.case import read_case
from tests.support.helpers import ROOT, errata, errata_json, needs
from tests.support.tex import compiled

EXAMPLE = ROOT / "models" / "example"
NASTY = r"<script>alert(1)</script> \input{x} $a_b$ | 50% & #1 [x](y) ~^ 日本 β"


@pytest.fixture
def case(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "case")


def contents(folder):
    return {
        p.name: re.sub(r'"seconds": [\d.]+', "", p.read_text())
        for p in folder.rglob("*")
        if p.is_file()
    }


def test_the_example_case(tmp_path):
    status, document = errata_json("report", EXAMPLE / "case.toml", "--out", tmp_path)
    assert status == 0
    assert [(e["changes"][0]["name"], e["consequence"]) for e in document["errata"]] == [
        ("EQ_5", "wrong optimum"),
        ("EQ_3", "cannot be read"),
        ("EQ_6", "harmless"),
    ]
    assert document == json.loads((tmp_path / "report.json").read_text())
    assert errata("recheck", tmp_path / "report.json")[0] == 0


def test_the_same_inputs_give_the_same_report(tmp_path, case):
    errata("report", EXAMPLE, "--out", tmp_path / "a", "--jobs", 1)
    errata("report", case, "--out", tmp_path / "b", "--jobs", 2)
    assert contents(tmp_path / "a") == contents(tmp_path / "b") != {}


def test_a_failed_run_leaves_the_previous_report_whole(tmp_path, case, monkeypatch):
    errata("report", case, "--out", tmp_path / "out")
    (tmp_path / "out" / "evidence" / "mine.txt").write_text("kept")
    before = contents(tmp_path / "out")

    def interrupted(template, **_):
        if template.endswith("tex"):
            raise KeyboardInterrupt
        return "new"

    monkeypatch.setattr(write, "render", interrupted)
    assert errata("report", case, "--out", tmp_path / "out")[0] == 130
    (case / "fixed.symplex").unlink()
    assert errata("report", case, "--out", tmp_path / "out")[0] == 2
    assert contents(tmp_path / "out") == before


@needs("pdflatex")
@needs("cvc5")
def test_names_and_prose_stay_text(tmp_path, case):
    for path in case.glob("*.symplex"):
        path.write_text(re.sub(r"\bd\b(?=\[)", lambda _: r"`d|<b>\x$%{β`", path.read_text()))
    toml = case / "case.toml"
    toml.write_text(
        re.sub(
            r'(?m)^(title|text|citation|statement) = ".*"',
            lambda m: f"{m[1]} = '{NASTY}'",
            toml.read_text(),
        )
    )
    out = tmp_path / "out"
    assert errata("report", case, "--out", out)[0] == 0
    assert not re.search("<script|<b>\\\\", (out / "report.html").read_text())
    assert r"\<script\>" in (out / "report.md").read_text()
    assert r"\input" not in (out / "report.tex").read_text()
    assert compiled(out / "report.tex", out).startswith(b"%PDF")
    assert {
        subprocess.run(["cvc5", f], capture_output=True, text=True).stdout
        for f in out.glob("evidence/*.smt2")
    } == {"unsat\n"}
    assert errata("recheck", out / "report.json")[0] == 0


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("title =", "titel =", "did you mean title?"),
        ("T = 4", 'T = "four"', "T must be a whole number"),
        ("T = 4", "TT = 4", "TT is not a size"),
        ("format = 1", "format = 2", "reads format 1"),
        ('kind = "implied"', 'kind = "guess"', "kind is one of"),
        ('name = "EQ_4"', 'name = "EQ_44"', "did you mean EQ_4?"),
        ("[sizes]", "[sizes", "not valid TOML"),
        ('fixed = "fixed.symplex"', "", "needs the key fixed"),
    ],
)
def test_a_bad_case_is_refused_with_its_place(tmp_path, case, old, new, cause):
    (case / "case.toml").write_text((case / "case.toml").read_text().replace(old, new, 1))
    status, _, error = errata("report", case, "--out", tmp_path / "out")
    assert status == 2
    assert cause in error
    assert re.search(r"case\.toml:\d+", error)


def test_a_report_that_was_stored_with_schema_1_still_rechecks():
    status, document = errata_json("recheck", ROOT / "tests" / "stored" / "report_schema_1.json")
    assert (status, [check["verdict"] for check in document["checks"]]) == (0, ["holds"] * 2)


def test_a_report_reads_its_paper_with_the_sheet_of_its_notation(tmp_path):
    paper, sheet = tmp_path / "paper.tex", tmp_path / "paper.notation"
    paper.write_text(
        "\\begin{align}\n\\max\\ & \\sum_{k \\in K} g_k y_k \\\\\n"
        "& y_k \\le 1 && \\forall k \\in K \\\\\n& y_k \\ge 0 && \\forall k \\in K\n\\end{align}\n"
    )
    assert errata("notation", paper, "--output", sheet)[0] == 0
    readings = [read_case(paper, given).load("paper.tex") for given in (None, sheet)]
    assert len(readings[1].premises) < len(readings[0].premises)
