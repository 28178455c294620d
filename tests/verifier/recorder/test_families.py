"""Variables and rows come in families, with their indices."""

import pytest

from tests.support.libraries import SPELLINGS, needs_library
from verifier import lint
from verifier.model.families import families, key_of
from verifier.readers.recorded import as_model

GRID = [(plant, week) for plant in ("north", "south") for week in (1, 2)]
LOOPS = """\
START
grid = [(plant, week) for plant in ("north", "south") for week in (1, 2)]
make = {(p, w): VAR(f"make_{p}_{w}"; 0; 9; C) for p, w in grid}
for p in ("north", "south"):
    for w in (1, 2):
        ADD(make[p, w] <= SUM([make[q, w] for q in ("north", "south")]) - 1)
MIN(SUM(list(make.values())))
SOLVE
"""


def keys(declarations):
    return {name: list(map(key_of, members)) for name, members in families(declarations).items()}


@pytest.mark.parametrize("library", SPELLINGS)
def test_the_loops_around_a_line_are_its_indices(library, run):
    needs_library(library)
    model = run(SPELLINGS[library].script(LOOPS))
    assert (keys(model.decisions), keys(model.constraints)) == ({"make": GRID}, {"line7": GRID})
    assert (model.decisions[1].name, model.constraints[1].name) == (
        "make_north_2",
        "line7[north,2]",
    )


def test_helpers_and_given_names(run):
    needs_library("pulp")
    model = run("""\
        import pulp
        m = pulp.LpProblem("m")
        x = pulp.LpVariable.dicts("x", (["north", "south"], [1, 2]))
        def at_most(left, right):
            m.addConstraint(left <= right)
        for p in x:
            at_most(x[p][1], 4)
            at_most(x[p][2], 5)
            for w in x[p]:
                m += x[p][w] >= 0, f"least_{p}_{w}"
        """)
    plants = [("north",), ("south",)]
    assert keys(model.decisions) == {"x": GRID}
    assert keys(model.constraints) == {"line5_from7": plants, "line5_from8": plants, "least": GRID}


def test_the_data_that_a_loop_runs_through_is_no_index(run):
    needs_library("pulp")
    model = run("""\
        import pulp
        m, tops = pulp.LpProblem("m"), {"north": 4, "south": 5}
        x = [pulp.LpVariable(name, 0, top) for name, top in tops.items()]
        for at, least in enumerate([1, 3]):
            m += x[at] >= least
        """)
    assert (keys(model.decisions), keys(model.constraints)) == (
        {"x": [(0,), (1,)]},
        {"line5": [(0,), (1,)]},
    )


def test_blocks_and_lists_of_pyomo(run):
    needs_library("pyomo")
    model = run("""\
        import pyomo.environ as pyo
        m = pyo.ConcreteModel()
        m.plant = pyo.Block(["north", "south"])
        m.cuts = pyo.ConstraintList()
        for p, block in m.plant.items():
            block.make = pyo.Var([1, 2])
            for w in (1, 2):
                m.cuts.add(block.make[w] >= 0)
        """)
    assert (keys(model.decisions), keys(model.constraints)) == (
        {"plant.make": GRID},
        {"cuts": GRID},
    )
    assert model.constraints[0].name == "cuts[north,1]"


def test_a_framework_gives_its_own_names_and_lines(run, tmp_path, monkeypatch):
    needs_library("linopy")
    (tmp_path / "site-packages").mkdir()
    (tmp_path / "site-packages" / "grid.py").write_text(
        "import linopy\n"
        "def optimize(plants, weeks):\n"
        "    m = linopy.Model()\n"
        "    x = m.add_variables(coords={'plant': plants, 'week': weeks}, name='Plant-p')\n"
        "    m.add_constraints(x >= 0, name='Plant-lower')\n"
        "    m.add_constraints(x.sum('plant') >= 1, name='Bus-balance')\n"
        "    m.solve()\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site-packages"))
    model = run("import grid\ngrid.optimize(['north', 'south'], [1, 2])")
    assert keys(model.constraints) == {"Plant-lower": GRID, "Bus-balance": [(1,), (2,)]}
    assert (model.constraints[-1].name, model.constraints[-1].span.line) == ("Bus-balance[2]", 6)


def test_arrays_without_names(run):
    needs_library("cvxpy")
    model = run("""\
        import cvxpy as cp
        flow, rows = cp.Variable((1, 2)), []
        for top in (3, 4):
            rows += [flow <= top]
        cp.Problem(cp.Maximize(cp.sum(flow)), rows).solve()
        """)
    assert [d.name for d in model.decisions] == ["flow[0,0]", "flow[0,1]"]
    assert keys(model.constraints) == {"line4": [(3, 0, 0), (3, 0, 1), (4, 0, 0), (4, 0, 1)]}


def test_idle_members_give_one_finding_and_fixed_ones_none(run):
    needs_library("pyomo")
    model = run("""\
        import pyomo.environ as pyo
        m = pyo.ConcreteModel()
        m.x, m.base = pyo.Var(range(50)), pyo.Var(range(5), initialize=2)
        m.base.fix()
        m.least = pyo.Constraint(range(5), rule=lambda m, i: m.x[i] >= m.base[i])
        """)
    (finding,) = (f for f in lint(model).findings if f.code == "unused")
    assert finding.message.startswith("45 of the 50 variables of x are never used")


def test_a_model_of_this_process_has_its_names_and_families():
    gp = pytest.importorskip("gurobipy")
    m = gp.Model()
    make = m.addVars(GRID)
    m.addConstrs((make[p, w] <= 1 for p, w in GRID), name="cap")
    model = as_model(m)
    assert (keys(model.decisions), keys(model.constraints)) == ({"make": GRID}, {"cap": GRID})
    assert model.decisions[0].name == "make[north,1]"
