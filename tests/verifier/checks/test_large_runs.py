"""An audit of a run speaks of families, and does not wait for the optimum of a hard instance."""

from types import SimpleNamespace

import pyomo.environ as pyo

from tests.support.helpers import mathprog
from verifier import Options, Solved, load
from verifier.checks.behaviour.loose import check_loose
from verifier.checks.feasibility import instance
from verifier.checks.redundancy.needed_rows import check_needed
from verifier.effort.budget import Budget


def plant(limited):
    model, days = pyo.ConcreteModel(), range(9)
    model.made = pyo.Var(days, bounds=(0, 5))
    model.lit = pyo.Var(days, domain=pyo.Binary)
    model.gate = pyo.Constraint(days, rule=lambda m, t: m.made[t] <= 5 * m.lit[t])
    model.crew = pyo.Constraint(limited, rule=lambda m, t: m.lit[t] + m.lit[t + 1] <= 1)
    model.output = pyo.Objective(expr=sum(model.made.values()), sense=pyo.maximize)
    return model


def test_a_switch_that_is_free_for_some_members_only_is_a_fact_of_the_data():
    assert not check_loose(load(plant([0])), Options(), Budget(600)).findings
    (finding,) = check_loose(load(plant([])), Options(), Budget(600)).findings
    assert finding.message.startswith("nothing keeps lit from always being 1")


def test_a_row_of_a_run_that_never_binds_is_a_note():
    built = plant([0])
    built.spare = pyo.Constraint(expr=built.lit[3] + built.lit[4] <= 2)
    model = load(built)
    (finding,) = check_needed(model, [model.statement("spare")], Options(), Budget(600)).findings
    assert (finding.code, finding.severity) == ("never-binds", "note")


def test_a_conflict_names_a_family_once():
    built = plant([0])
    built.much = pyo.Constraint(expr=sum(built.made.values()) >= 1)
    built.dark = pyo.Constraint(expr=sum(built.lit.values()) <= 0)
    (error,) = instance.explain(load(built), {}, Budget(600)).errors
    assert "9 rows gate[*]" in " ".join((error.message, *error.notes))


def test_a_solution_and_a_bound_show_that_there_is_an_optimum(monkeypatch):
    unproved = Solved("feasible", 0, {"x": {(): 0}}, exact=True)
    given = SimpleNamespace(solved=unproved, decides=False)
    monkeypatch.setattr(instance, "solve_as_given", lambda *_: given)
    verdicts = [
        instance.explain(
            mathprog(f"var x integer >= 0{top}; maximize z: x;"), {}, Budget(600)
        ).checks[0]
        for top in (", <= 4", "")
    ]
    assert [(check.name, check.verdict) for check in verdicts] == [
        (instance.HAS_OPTIMUM, "holds"),
        (instance.SOLVED, "unknown"),
    ]
