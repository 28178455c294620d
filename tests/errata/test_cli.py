import json
import os
import subprocess
import sys

import pytest

from tests.support.glpk import glpsol
from tests.support.helpers import (
    COMMAND,
    GALLERY,
    MODELS,
    PAPER,
    errata,
    errata_json,
    errata_process,
    needs,
)
from tests.support.tex import compiled

LOTS = MODELS / "lot_sizing.symplex"
RANGES = MODELS / "expect" / "ranges.symplex"
TSP = [GALLERY / "tsp" / "reference.mod", GALLERY / "tsp" / "example.dat"]


def test_a_finding_in_the_terminal():
    status, text, _ = errata("lint", RANGES)
    assert status == 1
    assert (
        "12 | constraint WrongRange[m] is x[m] <= 1                      # expect: "
        "index-out-of-range\n"
        "   |                               ^\n"
        "   = with P = 1, M = 2 and |Tools| = 1, WrongRange[2] reads x[2], which does not exist"
    ) in text


def test_json_is_one_object_with_the_fixed_keys():
    run = errata_process(
        "compare",
        PAPER / "milp1_published.symplex",
        PAPER / "milp1_fixed.symplex",
        "--json",
        "--max-size",
        2,
    )
    document = json.loads(run.stdout)
    assert (run.returncode, run.stderr, document["schema"]) == (1, "", 1)
    assert document["findings"][0].keys() >= {
        "code",
        "severity",
        "message",
        "file",
        "line",
        "column",
        "constraint",
        "witness",
    }
    assert document["checks"][0].keys() >= {"name", "verdict", "scope", "seconds"}
    assert document["checks"][0]["scope"] == {"I": 2, "J": 1}


@pytest.mark.parametrize("command", ["lint", "audit"])
def test_sarif(command):
    status, text, _ = errata(command, MODELS / "expect" / "names.symplex", "--sarif")
    results = json.loads(text)["runs"][0]["results"]
    assert status == 1
    assert ("unbound-index", 8) in [
        (r["ruleId"], r["locations"][0]["physicalLocation"]["region"]["startLine"]) for r in results
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["audit", "nowhere.symplex"], "cannot read"),
        (["verify", MODELS / "expect" / "names.symplex"], "unexpected"),
        (["verify", LOTS, "--size", "X=3"], "not a size"),
        (["verify", LOTS, "--size", "T"], "NAME=VALUE"),
        (["verify", LOTS, "--max-size", "0"], "at least 1"),
        (["verify", LOTS, "--assume", "cap >"], "ends too early"),
        (["solve", LOTS], "no value is given for T"),
        (["solve", MODELS], "cannot read"),
        (["export", LOTS, "--output", "x.lp"], "needs DATA"),
        (["export", LOTS, "--output", "x.doc"], "ends in"),
        (["recheck", LOTS], "not valid JSON"),
    ],
)
def test_unusable_input_exits_with_2(arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, error = errata(*arguments)
    assert (status, out) == (2, "")
    assert cause in error
    assert errata_json(*arguments)[1]["findings"][0]["severity"] == "error"
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("row", "status"), [("x <= -1", "infeasible"), ("x >= 1", "unbounded"), ("3 x <= 1", "optimal")]
)
def test_solve_exits_with_0_on_any_proven_status(tmp_path, row, status):
    (tmp_path / "m.symplex").write_text(
        f"decision x in [0, infinity[\nmaximize x\nconstraint c is {row}"
    )
    code, document = errata_json("solve", tmp_path / "m.symplex")
    assert (code, document["status"]) == (0, status)
    assert status != "optimal" or document["solution"] == {"x": "1/3"}


@needs("glpsol")
@pytest.mark.parametrize(("suffix", "flag"), [("lp", "--lp"), ("mps", "--freemps")])
def test_an_exported_instance_has_the_same_optimum_in_glpk(tmp_path, suffix, flag):
    assert errata("export", *TSP, "--output", tmp_path / f"m.{suffix}")[0] == 0
    assert (
        glpsol(flag, tmp_path / f"m.{suffix}")
        == errata_json("solve", tmp_path / f"m.{suffix}")[1]["objective"]
        == 93
    )


@needs("cvc5")
@pytest.mark.parametrize(
    ("arguments", "answer"),
    [
        ([*TSP, "--better-than", "94"], "sat"),
        ([*TSP, "--better-than", "93"], "unsat"),
        ([PAPER / "milp3_fixed.symplex", "--max-size", 2], "unsat"),
        ([GALLERY / "sequencing" / "slip_wrong_duration_index.mod", "--max-size", 2], "sat"),
    ],
)
def test_an_exported_query_has_the_same_answer_in_cvc5(tmp_path, arguments, answer):
    assert errata("export", *arguments, "--output", tmp_path / "q.smt2")[0] == 0
    assert (
        subprocess.run(["cvc5", tmp_path / "q.smt2"], capture_output=True, text=True).stdout.strip()
        == answer
    )


@needs("pdflatex")
@pytest.mark.parametrize(
    "model",
    [PAPER / "milp3_mended.symplex", GALLERY / "network_design" / "sound_flow_by_consumer.mod"],
    ids=["symplex", "mathprog"],
)
def test_an_exported_model_compiles(tmp_path, model):
    assert errata("export", model, "--output", tmp_path / "m.tex")[0] == 0
    assert compiled(tmp_path / "m.tex", tmp_path).startswith(b"%PDF")


@pytest.mark.parametrize(
    "path", [RANGES, MODELS / "expect" / "sparse.mod"], ids=["symplex", "mathprog"]
)
def test_any_json_output_can_be_rechecked(tmp_path, path):
    (tmp_path / "out.json").write_text(errata("lint", path, "--json")[1])
    status, document = errata_json("recheck", tmp_path / "out.json")
    assert status == 0
    assert len(document["checks"]) >= 2


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"verifier", "lark", "rich"}),
        (["lint", str(PAPER / "milp3_fixed.symplex")], {"rich"}),
        (["recheck", "out.json"], set()),
    ],
)
def test_light_commands_load_no_solver(tmp_path, arguments, unwanted):
    (tmp_path / "out.json").write_text(errata("lint", RANGES, "--json")[1])
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments],
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert run.returncode == 0
    assert not loaded & (
        unwanted | {"z3", "mip", "highspy", "sympy", "hypothesis", "numpy", "networkx"}
    )


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("no_colour", ["", "1"])
def test_colour_and_progress_only_on_a_terminal(no_colour):
    def on_terminal(stream):
        ours, theirs = os.openpty()
        streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, stream: theirs}
        with subprocess.Popen(
            [*COMMAND, "verify", LOTS],
            env=os.environ | {"NO_COLOR": no_colour, "TERM": "xterm"},
            **streams,
        ):
            os.close(theirs)
            seen = b""
            try:
                while chunk := os.read(ours, 4096):
                    seen += chunk
            except OSError:
                os.close(ours)
        return seen

    assert (b"\x1b[" in on_terminal("stdout")) == (not no_colour)
    assert b"/3 " in on_terminal("stderr")
    piped = errata_process("verify", LOTS)
    assert "\x1b" not in piped.stdout
    assert piped.stderr == ""
