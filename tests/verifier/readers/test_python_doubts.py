"""Where the reader of Python stops or assumes something, it says so."""

from fractions import Fraction

import pytest

from tests.verifier.readers.test_python_reader import FAMILY, errors, in_function, read, rows
from verifier import audit, lint, solve, verify
from verifier.analysis.findings import static_findings
from verifier.analysis.probes import probes
from verifier.kernel.admit import is_instance
from verifier.model.domains import dimension
from verifier.model.findings import Evidence, Finding, Witness
from verifier.model.nodes import Ref
from verifier.model.source import Source
from verifier.model.spelling import print_declaration
from verifier.readers.instances import parse_data
from verifier.readers.python import PYTHON
from verifier.run.judge import judge

PYOMO = "import pyomo.environ as pyo\nm = pyo.ConcreteModel()\nm.x = pyo.Var()\n"
PULP = "import pulp\nx = pulp.LpVariable('x', 0, 5)\n"


def notes(model):
    return " ".join(f.message for f in static_findings(model) if f.code == "assumed")


@pytest.mark.parametrize(
    ("later", "lines"),
    [
        ("m.optimize()\nm.addConstr(x[1] <= 1)\nx[0].ub = 2", "lines 7 and 8"),
        ("m.optimize()\nm.remove(x[0])\nm.optimize()", "lines 7 and 8"),
        ("while True:\n    m.optimize()\n    m.addConstr(x[1] <= x[0].X)", "line 8"),
    ],
)
def test_a_model_is_read_up_to_its_first_solve_call(later, lines):
    code = f"{FAMILY}m.addConstr(x[0] <= 1)\n{later}"
    assert rows(code) == ["x[0] <= 1"]
    assert f"without what is done to it later at {lines}" in notes(read(code))


def test_a_model_that_is_only_reported_on_has_no_such_note():
    code = FAMILY + "m.optimize()\nif m.status == 3: m.computeIIS()\nprint(x[0].X, m.getVars())"
    assert "later" not in notes(read(code))


def test_a_loop_that_changes_and_solves_is_read_in_its_first_pass():
    code = FAMILY + "for top in range(2, n):\n    m.addConstr(x[0] <= top)\n    m.optimize()"
    assert rows(code) == ["x[0] <= 2"]
    assert "later at line 6" in notes(read(code))


def test_each_branch_may_solve_a_model_of_its_own():
    branch = "    m.addConstr(x[{}] <= 1)\n    m.optimize()\n"
    code = f"{FAMILY}if n > 2:\n{branch.format(0)}else:\n{branch.format(1)}"
    assert [row.partition(" for ")[0] for row in rows(code)] == ["x[0] <= 1", "x[1] <= 1"]
    assert "later" not in notes(read(code))
    assert "later at line 11" in notes(read(code + "m.addConstr(x[2] <= 1)"))


def test_a_method_that_prepares_data_is_called_before_the_one_that_makes_the_model():
    assert rows("""
        from gurobipy import *
        from elsewhere import *
        class Plan:
            def __init__(self):
                self.top = None
            def load(self, top):
                self.top = top
            def build(self):
                if self.top is None:
                    raise ValueError
                self.m = Model()
                x = self.m.addVar(vtype=gurobipy.GRB.INTEGER)
                self.m.addConstr(x <= self.top)
    """) == ["x <= top"]


def test_a_subscript_that_wraps_around_may_depend_on_an_outer_loop():
    row = "m.addConstrs(x[t] >= d[t - 1] for k in range(n) for t in range(k))"
    assert errors(read(FAMILY + "d = [1, 2, 3]\n" + row)) == []


def test_the_variables_of_a_problem_may_be_printed_but_not_changed():
    code = PULP + "m = pulp.LpProblem()\nm += x\nfor v in m.variables(): "
    assert errors(read(code + "print(v.name)")) == []
    assert errors(read(code + "v.upBound = 1")) == [("unsupported", 5)]


def test_a_persistent_solver_solves_the_model_that_it_holds():
    solve = "s = pyo.SolverFactory('gurobi_persistent')\ns.set_instance(m)\ns.solve()\n"
    assert rows(PYOMO + solve + "m.c = pyo.Constraint(expr=m.x <= 1)") == []


def test_a_claim_about_the_changed_model_is_refused():
    code = FAMILY + "m.optimize()\nm.addConstr(x[0] <= 1)\n# claim low: x[0] <= 1"
    assert errors(read(code)) == [("unsupported", 7)]


def test_a_variable_of_two_models_has_the_bound_that_each_is_solved_with():
    problem = "{0} = pulp.LpProblem()\n{0} += x\n{0}.solve()\n"
    code = PULP + problem.format("a") + "x.upBound = 2\n" + problem.format("b")
    models = PYTHON.read(Source("plan.py", code))
    bounds = [print_declaration(model.decisions[0], model) for model in models]
    assert bounds == ["assert 0 <= x <= 5", "assert 0 <= x <= 2"]


def test_a_bound_that_passes_on_to_the_next_model_of_a_loop_is_refused():
    loop = "for k in range(3):\n    m = pulp.LpProblem()\n    m += x\n    m.solve()\n"
    assert errors(read(PULP + loop + "    x.upBound = k")) == [("unsupported", 7)]


def test_of_several_objectives_those_of_the_highest_priority_are_read():
    calls = ["x[0], 0, priority=1", "x[1], 1, priority=2", "x[2], 2, priority=2, weight=-3"]
    model = read(FAMILY + "".join(f"m.setObjectiveN({call})\n" for call in calls))
    (objective,) = model.of_kind("minimize")
    assert print_declaration(objective, model).replace("(-3)", "-3") == "minimize x[1] + -3 * x[2]"
    assert "another has a higher priority" in notes(model)


@pytest.mark.parametrize(
    ("side", "expected"),
    [
        ("int(0.29 * 100)", 28),
        ("1 // 0.1", 9),
        ("math.ceil(1.1 * 100)", 111),
        ("5 if 0.1 * 3 <= 0.3 else 6", 6),
    ],
)
def test_constants_are_made_whole_and_compared_as_python_does_it(side, expected):
    assert rows(f"{FAMILY}import math\nm.addConstr(x[0] <= ({side}))") == [f"x[0] <= {expected}"]


@pytest.mark.parametrize(
    ("side", "affected", "fine"),
    [("int(f * 100)", 0.29, 0.25), ("1 // f", 0.1, 0.3), ("(1 if f * 3 <= 0.3 else 2)", 0.1, 0.2)],
)
def test_an_instance_that_rounding_affects_is_refused(side, affected, fine):
    code = f"{FAMILY}f = {{}}\nm.addConstr(x[0] <= {side})"
    assert errors(read(code.format(affected))) == [("unsupported", 6)]
    assert errors(read(code.format(fine))) == []


def test_a_value_that_may_be_left_from_an_earlier_pass():
    code = "w = {}\nfor i in range(n):\n    if w[i] > 2: a = w[i]\n    m.addConstr(x[i] <= a)"
    assert errors(read(FAMILY + code.format([3, 1, 4]))) == [("unsupported", 8)]
    assert "has set `a`" in notes(read(FAMILY + code.format([3, 5, 4])))


def test_a_container_of_unknown_kind_wraps_around_as_a_list():
    lines = "x = m.addVars(range(n))", "for t in range(n): m.addConstr(x[t] >= d[t - 1])"
    model = read(code := in_function("d, n", *lines))
    assert "d[t + len_d - 1 if t - 1 < 0 else t - 1]" in rows(code)[0]
    assert "is read for a list" in notes(model)
    d = {(at,): 1 for at in range(3)}
    assert is_instance({"n": {(): 3}, "len_d": {(): 3}, "d": d}, model)
    assert not is_instance({"n": {(): 3}, "len_d": {(): 1}, "d": d}, model)


@pytest.mark.parametrize(
    "code",
    [
        FAMILY + "def more(e): e += x[0]\ne = gp.LinExpr(x[1])\nmore(e)\nm.addConstr(e <= 1)",
        FAMILY + "y = m.addVars([f'P{i}' for i in range(n)])\nm.addConstr(y.sum('P1') <= 1)",
        FAMILY + "total = x.sum()\nif total: m.addConstr(total <= 1)",
        FAMILY + "e = None\nfor i in x: e += x[i]\nif e is not None: m.addConstr(e >= 1)",
        FAMILY + "p = []\nfor i in x:\n    m.addConstr(x[i] <= sum(p))\n    p = [x[i]]",
        FAMILY + "ragged = [[1, 2], 3]\nm.addConstr(m.addMVar(2) <= ragged)",
        PYOMO + "m.e = pyo.Expression(expr=m.x)\nm.e.set_value(2 * m.x)",
        PYOMO + "m.p = pyo.Param([1], initialize=1, mutable=True)\nm.p.store_values({1: 2})",
    ],
)
def test_a_change_that_is_not_followed_is_not_skipped(code):
    assert {found for found, _ in errors(read(code))} == {"unsupported"}


def test_a_list_that_grows_in_place_does_so_under_all_its_names():
    assert rows(FAMILY + "w = [1, 2]\nu = w\nu += [4]\nm.addConstr(x[0] <= sum(w))") == [
        "x[0] <= 7"
    ]


def test_a_loop_without_a_pass_leaves_its_variables_as_they_were():
    code = FAMILY + "top = 7\nfor i in range(n, 2): top = i\nm.addConstr(x[0] <= top)"
    assert rows(code) == ["x[0] <= (1 if n <= 1 else 7)"]


def test_an_array_may_convert_what_is_put_into_it():
    code = "import numpy as np\na = np.array([1, 2])\na[1] = 2.7\nm.addConstr(x[0] <= a[1])"
    assert read(FAMILY + code).computed == {"a"}


def test_the_arcs_of_a_graph_are_one_input_of_pairs():
    row = "m.addConstrs(sum(x[a] for a in G.out_edges(v)) <= 1 for v in G.nodes())"
    model = read(in_function("G", "x = {(u, v): m.addVar() for u, v in G.edges()}", row, row))
    assert errors(model) == []
    assert [d.name for d in model.inputs if dimension(Ref(d.name), model) == 2] == ["edges"]
    assert model.computed == set()


def test_the_shape_of_an_unknown_factor_is_said():
    model = read(in_function("A, b, n", "x = m.addMVar(n)", "m.addConstr(A @ x <= b)"))
    assert {d.name: len(d.binders) for d in model.inputs} == {"n": 0, "len_A": 0, "A": 2, "b": 1}
    assert "`A` is taken to be a matrix" in notes(model)


@pytest.mark.parametrize(
    ("check", "assumed"),
    [
        ("pass", True),
        ("assert all(d[i] >= 0 for i in range(n))", False),
        ("assert all(0 <= each <= 9 for each in d)", False),
        ("if any(d[i] < -5 for i in range(n)): raise ValueError", False),
        ("assert all(d[i] >= 0 for i in range(n) if i > 0)", True),
        ("assert d[0] >= 0", True),
    ],
)
def test_a_sign_that_is_asserted_is_not_assumed(check, assumed):
    lines = check, "x = m.addVars(range(n))", "m.addConstrs(x[i] <= d[i] for i in range(n))"
    model = read(in_function("d, n", "assert n >= 1", *lines))
    assert ("no number in d is negative" in notes(model)) == assumed


def test_a_subset_that_is_asserted_is_not_assumed():
    lines = "x = m.addVars(list(towns))", "m.addConstrs(x[t] <= 1 for t in ports)"
    check = "assert all(t in towns for t in ports)"
    assert "lies within" in notes(read(in_function("towns, ports", *lines)))
    assert "lies within" not in notes(read(in_function("towns, ports", check, *lines)))


def test_an_assert_about_a_computed_input_counts():
    model = read(
        FAMILY + "import maps\nfar = maps.far()\nassert far >= 2\nm.addConstr(x[0] <= far)"
    )
    checks = [print_declaration(d, model) for d in model.of_kind("check")]
    assert checks == ["assert n >= 1", "assert far >= 2"]
    assert "far" not in notes(model)


@pytest.mark.parametrize(("kind", "severity"), [("claim", "error"), ("optimum", "warning")])
def test_a_computed_cost_casts_doubt_only_on_what_is_about_the_objective(kind, severity):
    model = read(FAMILY + "import maps\nm.setObjective(maps.far() * x[0])\n# claim low: x[0] <= 1")
    row = ("low", ()) if kind == "claim" else None
    witness = Witness(kind, model, {"n": {(): 1}, "far": {(): 0}}, row=row)
    result = Evidence((Finding("claim-refuted", "error", "", witness=witness),))
    assert judge(result, [model]).findings[0].severity == severity


@pytest.mark.parametrize(("code", "severity"), [("infeasible", "note"), ("self-pair", "warning")])
def test_a_warning_names_the_computed_value_that_it_needs(code, severity):
    model = read(FAMILY + "import maps\nm.addConstr(x[0] >= maps.far())")
    witness = Witness("optimum", model, {"n": {(): 1}, "far": {(): 9}})
    result = Evidence((Finding(code, "warning", "", witness=witness),))
    (finding,) = judge(result, [model]).findings
    assert "free value for far" in finding.notes[-1]
    assert finding.severity == severity


def test_a_computed_value_that_the_instance_gives_is_not_in_doubt():
    model = read(FAMILY + "import maps\nm.addConstr(x[0] <= maps.far() - 5)")
    errors = audit(model, {"n": 1, "far": 2}).errors
    assert [finding.code for finding in errors] == ["infeasible"]


@pytest.mark.parametrize("item", ["x[0]", "x[n - 1]"])
def test_a_range_whose_end_is_read_is_not_empty(item):
    model = read(f"{FAMILY}m.addConstr({item} <= 1)")
    assert "n >= 1" in notes(model)
    assert not lint(model).errors


def test_a_subscript_past_the_end_is_still_an_error():
    code = FAMILY + "m.addConstr(x[0] <= 1)\nm.addConstrs(x[i + 1] <= 1 for i in range(n))"
    (error,) = lint(read(code)).errors
    assert error.witness.sizes == {"n": 1}


def test_an_end_that_only_a_claim_reads_narrows_no_other_claim():
    claims = "# claim first: x[0] >= 1\n# claim some: x.sum() >= 1"
    model = read(f"{FAMILY}m.addConstrs(x[i] >= 1 for i in range(n))\n{claims}")
    assert {check.name: check.verdict for check in verify(model).checks}["some"] == "refuted"


def test_the_end_of_a_pyomo_range_is_whole_unless_the_file_shows_otherwise():
    rows = "m.n = pyo.Param()\nm.c = pyo.Constraint(expr=m.x >= len(pyo.RangeSet(m.n)))"
    model = read(PYOMO + rows)
    assert is_instance({"n": {(): 2}}, model)
    assert not is_instance({"n": {(): Fraction(5, 2)}}, model)


def test_an_end_that_is_read_inside_its_loop_says_nothing_of_the_size():
    assert "n >= 1" not in notes(read(FAMILY + "for i in range(n): m.addConstr(x[i] <= x[0])"))


def test_an_expression_in_several_rows_gets_one_finding():
    code = f"""{FAMILY}later = sum(x[i + 1] for i in range(n))
m.addConstr(later <= 1)
m.addConstr(2 * later >= 1)"""
    assert [error.code for error in lint(read(code)).errors] == ["index-out-of-range"]


def test_bounds_by_another_number_of_subscripts_are_ignored():
    model = read(FAMILY + "most = {0: 1, 1: 2}\ny = m.addVars(n, 2, ub=most)")
    assert "ignored-setting" in [finding.code for finding in static_findings(model)]


@pytest.mark.parametrize("call", ["addGenConstrMax(top, x)", "addConstr(top == gp.max_(x))"])
def test_the_largest_of_a_tupledict_is_among_its_variables(call):
    code = f"{FAMILY}top = m.addVar()\nx[0].lb = 5\nm.{call}\nm.setObjective(top)"
    assert solve(read(code)).objective == 5


def test_a_variable_as_a_key_is_refused_and_not_called_nonlinear():
    model = read(PULP + "m = pulp.LpProblem()\nm += pulp.LpAffineExpression({x: 2}) >= 1")
    assert [finding.code for finding in lint(model).errors] == ["unsupported"]


def test_a_number_in_place_of_an_index_set_is_no_internal_error():
    code = "n, w = 2, {0: 1, 1: 2}\nm.w = pyo.Param(n, initialize=w)"
    assert read(f"{PYOMO}{code}\nm.c = pyo.Constraint(expr=m.x >= m.w[0])").declarations


def test_a_data_file_may_give_a_parameter_that_no_row_uses():
    model = read(
        PYOMO + "m.a, m.b = pyo.Param(), pyo.Param()\nm.c = pyo.Constraint(expr=m.x <= m.a)"
    )
    assert parse_data(Source("plan.dat", "param a := 1; param b := 2;"), model) == {"a": {(): 1}}


def test_a_selection_of_rows_is_computed_and_no_subscript():
    row = "m.addConstrs(x[i] <= df.loc[df.job == i, 'top'].values[0] for i in range(n))"
    model = read(in_function("df, n", "x = m.addVars(range(n))", row))
    (top,) = (d for d in model.inputs if d.name != "n")
    assert model.computed == {top.name}
    assert "job" not in print_declaration(model.constraints[0], model)


def test_a_set_that_is_built_once_needs_no_solver_for_its_subscripts():
    lines = "S = {a[i] for i in range(n) if b[i] > 0}", "x = m.addVars(S)"
    model = read(in_function("a, b, n", *lines, "m.addConstrs(x[j] <= 1 for j in S)"))
    assert errors(model) == []
    assert probes(model) == []
