"""`errata diff` on a git repository, and a built model against a stored file."""

import subprocess
import sys
from types import SimpleNamespace

import pyomo.environ as pyo
import pytest

from errata.testing import assert_same_model
from tests.support.helpers import errata, errata_json, needs
from verifier.model.changes import FamilyChange
from verifier.model.findings import Check
from verifier.run import diff as versions
from verifier.run.result import Result

PLAN = """import json, mip
from rules import most
weights = json.load(open("weights.json"))
m = mip.Model(sense=mip.MAXIMIZE, solver_name="CBC")
take = [m.add_var(f"take[{i}]", var_type=mip.BINARY) for i in range(len(weights))]
m += mip.xsum(w * x for w, x in zip(weights, take)) <= most, "room"
m.objective = mip.xsum(take)
m.optimize()
"""
MODEL = "param n integer >= 1; var x{1..n} binary;\ns.t. few: sum{i in 1..n} x[i] <= 1;\n"


def git(*arguments):
    identity = ["-c", "user.name=a", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=false"]
    return subprocess.check_output(["git", *identity, *arguments], text=True)


@pytest.fixture
def project(tmp_path, monkeypatch):
    (folder := tmp_path / "shop").mkdir()
    files = {"plan.py": PLAN, "rules.py": "most = 5\n", "weights.json": "[2, 3, 4]", "m.mod": MODEL}
    for name, text in files.items():
        (folder / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    git("init", "-q"), git("add", "."), git("commit", "-qm", "first")
    monkeypatch.chdir(folder)
    return folder


@needs("git")
@pytest.mark.parametrize(
    ("name", "text", "effect"),
    [("rules.py", "most = 6\n", "looser"), ("weights.json", "[3, 3, 4]", "tighter")],
)
def test_an_old_revision_brings_its_own_imports_and_data(project, name, text, effect):
    (project / name).write_text(text)
    status, document = errata_json("diff", "HEAD:plan.py", "plan.py", "--run")
    (change,) = document["changes"]
    assert (status, change["name"], change["kind"], change["effect"]) == (
        1,
        "room",
        "changed",
        effect,
    )
    assert (change["file"], change["line"]) == ("plan.py", 6)
    assert git("status", "--short") == f" M {name}\n"


@needs("git")
def test_a_removed_family_has_its_place_in_the_revision(project):
    (project / "m.mod").write_text(MODEL.partition("s.t.")[0])
    status, out, _ = errata("diff", "HEAD:shop/m.mod", "m.mod", "--markdown", "--max-size", 2)
    assert (status, out.splitlines()[0]) == (1, "**errata diff: the model is now looser**")
    assert "| few | removed | looser | HEAD:shop/m.mod:2 |" in out
    assert "errata-revision" not in out


@needs("git")
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("v9:m.mod m.mod", "git says"),
        ("HEAD:gone.mod m.mod", "has no file"),
        ("m.mod", "two models"),
    ],
)
def test_what_cannot_be_compared_is_refused(project, arguments, cause):
    status, _, error = errata("diff", *arguments.split())
    assert (status, cause in error) == (2, True)


def test_one_model_on_two_sets_of_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.mod").write_text(
        "param need; param fee; var x >= need, <= 9; minimize z: fee * x;"
    )
    (tmp_path / "a.json").write_text('{"need": 5,\n"fee": 1}')
    (tmp_path / "b.json").write_text('{"need": 50,\n"fee": 2}')
    status, document = errata_json("diff", "m.mod", "--data", "a.json", "b.json")
    assert (status, [(c["name"], c["line"]) for c in document["culprits"]]) == (1, [("need", 1)])


def bag(room, factor=1):
    model = pyo.ConcreteModel()
    model.take = take = pyo.Var(range(3), domain=pyo.Binary)
    model.room = pyo.Constraint(expr=sum(factor * (i + 2) * take[i] for i in take) <= factor * room)
    model.count = pyo.Objective(expr=sum(take.values()), sense=pyo.maximize)
    return model


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_built_model_against_a_stored_file(tmp_path, monkeypatch, suffix):
    stored = tmp_path / f"bag.{suffix}"
    with pytest.raises(AssertionError, match="there is no file"):
        assert_same_model(bag(5), stored)
    with monkeypatch.context() as updating:
        updating.setenv("ERRATA_UPDATE", "1")
        assert_same_model(bag(6), stored)
        assert_same_model(bag(5), stored)
    assert_same_model(bag(5, factor=1 / 3), stored)
    with pytest.raises(AssertionError, match="changed room: looser"):
        assert_same_model(bag(6), stored)


def test_the_option_that_updates_the_file(tmp_path):
    (tmp_path / "m.mod").write_text("var x binary; maximize z: x;")
    (tmp_path / "test_it.py").write_text(
        "from errata.testing import assert_same_model\n"
        "def test_it():\n    assert_same_model('m.mod', 'm.lp')\n"
    )
    command = [sys.executable, "-m", "pytest", "-p", "errata.plugin", "--disable-plugin-autoload"]
    subprocess.run([*command, "--errata-update"], cwd=tmp_path, check=True, capture_output=True)
    assert "Maximize" in (tmp_path / "m.lp").read_text()


LOTS = """import mip
def build(need):
    m = mip.Model(solver_name="CBC")
    weeks = range(len(need))
    make = [m.add_var(f"make[{t}]") for t in weeks]
    on = [m.add_var(f"on[{t}]", var_type=mip.BINARY) for t in weeks]
    for t in weeks:
        m += make[t] <= BIG * on[t], f"link[{t}]"
        m += mip.xsum(make[: t + 1]) >= sum(need[: t + 1]), f"cover[{t}]"
    m.objective = mip.xsum(on)
    return m
build([10, 20, 30, 40]).optimize()
"""


@pytest.mark.parametrize(
    ("big", "effects"),
    [
        ("sum(need[:4])", {"link": "tighter"}),  # which only the reading can show
        ("eval('100')", {"link": "tighter"}),  # which no reading can
        ("0 + sum(need)", {}),
    ],
)
def test_a_change_with_no_effect_today_is_tried_on_other_data(tmp_path, big, effects):
    (old := tmp_path / "old.py").write_text(LOTS.replace("BIG", "sum(need)"))
    (new := tmp_path / "new.py").write_text(LOTS.replace("BIG", f"({big})"))
    status, document = errata_json("diff", old, new, "--run")
    assert {change["name"]: change["effect"] for change in document["changes"]} == effects
    assert status == len(effects)


def test_a_reading_does_not_settle_an_instance_that_was_left_open(monkeypatch):
    def result(verdict, effect):
        change = FamilyChange("link", "changed", "rows", None, effect=effect)
        return Result(checks=(Check("no effect", verdict, asked=True),), changes=(change,))

    monkeypatch.setattr(versions, "by_reading", lambda *_: (result("holds", "none"), []))
    script = SimpleNamespace(model=None)
    both = versions._beyond_the_runs(result("unknown", "unknown"), script, script, None, None)
    assert (both.status, [change.effect for change in both.changes]) == (3, ["unknown"])
