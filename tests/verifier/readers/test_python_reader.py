import json
from textwrap import dedent

import pytest

from verifier import solve
from verifier.analysis.findings import static_findings
from verifier.kernel.admit import own_instance
from verifier.model.findings import Change, Evidence, Finding, Repair, Witness
from verifier.model.nodes import Compare, Neg
from verifier.model.source import Source
from verifier.model.spelling import print_declaration
from verifier.model.walk import swap
from verifier.readers.python import PYTHON
from verifier.run.judge import judge

HEAD = "import gurobipy as gp\nm = gp.Model()\n"
FAMILY = HEAD + "n = 3\nx = m.addVars(n)\n"


def read(text, name="plan.py"):
    (model,) = PYTHON.read(Source(name, dedent(text)))
    return model


def rows(text):
    model = read(text)
    assert errors(model) == []
    return [print_declaration(row, model) for row in model.constraints]


def errors(model):
    return [(f.code, f.span.line) for f in static_findings(model) if f.severity == "error"]


def test_literals_are_inputs_and_the_instance():
    model = read(
        HEAD + "w = [4, 5]\nx = m.addVars(len(w))\nm.addConstr(sum(w[i] * x[i] for i in x) <= 7)"
    )
    assert own_instance(model) == {"len_w": {(): 2}, "w": {(0,): 4, (1,): 5}}


def test_continue_is_a_filter_and_adding_up_is_a_sum():
    code = "total = 0\nfor i in range(n):\n    if i == 1:\n        continue\n    total += x[i]\n"
    assert rows(FAMILY + code + "m.addConstr(total <= 1)") == [
        "sum(x[i] for i in range(n) if i != 1) <= 1"
    ]


def test_a_running_total_is_the_sum_of_the_passes_so_far():
    code = "total = 0\nfor t in range(n):\n    total += x[t]\n    m.addConstr(total >= 1)"
    assert rows(FAMILY + code) == ["sum(x[t2] for t2 in range(t)) + x[t] >= 1 for t in range(n)"]


def test_a_function_that_is_not_called_has_its_parameters_as_inputs():
    model = read("""
        import pulp
        def build(goods, price, most):
            assert most >= 1
            plan = pulp.LpProblem("plan", pulp.LpMaximize)
            sell = pulp.LpVariable.dicts("sell", goods, 0, most)
            plan += pulp.lpSum(price[g] * sell[g] for g in goods)
            # claim modest: all(sell[g] <= most for g in goods)
            return plan
    """)
    assert {d.name for d in model.inputs} == {"goods", "price", "most"}
    assert model.extras.labels == ("build", "plan")
    assert [print_declaration(d, model) for d in (*model.of_kind("check"), *model.claims)] == [
        "assert most >= 1",
        "# claim modest: all(sell[g] <= most for g in goods)",
    ]


@pytest.mark.parametrize(
    ("code", "line"),
    [
        ("while n > 0:\n    m.addConstr(x[0] <= 1)", 5),
        ("for i in range(n):\n    m.addConstr(x[i] <= 1)\n    if i > 1:\n        break", 8),
        ("import elsewhere\nelsewhere.tighten(m)", 6),
        ("if n > 2: m.optimize()\nm.addConstr(x[0] <= 1)", 6),
        ("exec('m.addConstr(x[0] <= 1)')", 5),
        ("m.remove(x[0])", 5),
        ("def again():\n    m.addConstr(x[0] <= 1)\n    again()\nagain()", 7),
        ("pairs = zip(x, x)\nlist(pairs)\nm.addConstrs(x[i] <= x[j] for i, j in pairs)", 7),
    ],
)
def test_what_touches_the_model_and_is_not_followed_is_refused_at_its_line(code, line):
    model = read(FAMILY + code)
    assert ("unsupported", line) in errors(model)
    assert not model.decisions


def test_the_file_is_not_run(tmp_path):
    read(FAMILY + f"open({str(tmp_path / 'trace')!r}, 'w').write('ran')")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "code",
    [
        "y = " + "(" * 500 + "1" + ")" * 500,
        "y = " + "-" * 2500 + "x[0]",
        "y = x[0]\n" + "y = 2 * y + 1\n" * 200 + "m.addConstr(y <= 1)",
        "y = x[0]\n" + "y = y * 2 + y * 3\n" * 40 + "m.addConstr(y <= 1)",
        "y = [" + "x[0], " * 2001 + "]\nsum(y)",
    ],
)
def test_deep_and_huge_code_meets_a_limit(code):
    assert {found for found, _ in errors(read(FAMILY + code))} & {"limit", "syntax"}


def test_a_counterexample_with_a_computed_input_is_a_warning():
    model = read(FAMILY + "import maps\nfar = maps.distance(n)\nm.addConstr(x[0] <= far)")
    assert model.computed == {"far"}
    witness = Witness("claim", model, {"n": {(): 1}, "far": {(): 0}})
    (finding,) = judge(
        Evidence((Finding("claim-refuted", "error", "", witness=witness),)), [model]
    ).findings
    assert finding.severity == "warning" and any("value for far" in x for x in finding.notes)


def test_an_assumption_is_a_python_expression():
    model = read(FAMILY + "w = [1, 2, 3]\nm.addConstrs(x[i] <= w[i] for i in range(n))")
    check = PYTHON.read_formula(Source("--assume", "all(w[i] < n for i in range(n))"), model)
    assert print_declaration(check, model) == "assert all(w[i] < n for i in range(n))"


@pytest.mark.parametrize("suffix", [".py", ".ipynb"])
def test_a_repair_changes_only_its_place(suffix, tmp_path):
    code = FAMILY + "m.addConstr(x[0] + x[1] <= 1)  # shared\n"
    cells = [{"cell_type": "code", "source": text} for text in ("%matplotlib inline", code)]
    path = tmp_path / f"plan{suffix}"
    path.write_text(code if suffix == ".py" else json.dumps({"cells": cells}))
    model = read(path.read_text(), str(path))
    (old,) = model.constraints
    new = type(old)(old.kind, old.name, (), Compare(">=", old.body.left, old.body.right))
    repair = Repair(
        changes=(Change(old, new, ("turn",)),), model=model.replacing(old, new), checks=()
    )
    text = PYTHON.write_back(repair, model, tmp_path / f"mended{suffix}").text
    if suffix == ".ipynb":
        first, second = json.loads(text)["cells"]
        assert first == cells[0]
        text = "".join(second["source"])
    assert text == code.replace("<=", ">=")


def test_quicksum_of_a_tupledict_adds_its_values():
    assert rows(FAMILY + "m.addConstr(gp.quicksum(x) <= 1)") == ["sum(x[i] for i in range(n)) <= 1"]


def test_a_measured_argument_is_a_list_and_wraps_around():
    model = read("""
        import mip
        def build(need):
            m = mip.Model()
            x = [m.add_var() for t in range(len(need))]
            for t in range(len(need)):
                m += x[t] >= need[t - 1]
    """)
    assert "wrap-around" in {finding.code for finding in static_findings(model)}
    assert "t - 1 < 0" in print_declaration(model.constraints[0], model)


def test_a_piecewise_function_is_one_of_its_segments():
    assert rows("""
        import pyomo.environ as pyo
        m = pyo.ConcreteModel()
        m.x, m.y = pyo.Var(bounds=(0, 3)), pyo.Var()
        m.f = pyo.Piecewise(m.y, m.x, pw_pts=[0, 1, 3], f_rule=[0, 2, 8], pw_constr_type="EQ")
    """) == ["x >= 0 and x <= 1 and y == 2 * x or x >= 1 and x <= 3 and y == 2 + 3 * (x - 1)"]


def test_a_claim_may_have_no_break_spaces():
    model = read(FAMILY + "# claim low:\u00a0x[0]\u00a0<= 1")
    assert [print_declaration(claim, model) for claim in model.claims] == ["# claim low: x[0] <= 1"]


def test_a_repair_turns_a_plus_into_a_minus(tmp_path):
    code = FAMILY + "m.addConstr(x[0] + x[1] <= 1)\n"
    (path := tmp_path / "plan.py").write_text(code)
    model = read(code, str(path))
    (old,) = model.constraints
    new = swap(old, second := old.body.left.terms[1], Neg(second))
    repair = Repair(model.replacing(old, new), (Change(old, new, ("sign",)),), ())
    assert PYTHON.write_back(repair, model, path).text == code.replace("+", "-")


def in_function(parameters, *lines):
    body = "".join(f"    {line}\n" for line in ("m = gp.Model()", *lines, "return m"))
    return f"import gurobipy as gp\nfrom itertools import *\ndef build({parameters}):\n{body}"


@pytest.mark.parametrize(
    ("bound", "row", "subscripts"),
    [
        ("-data.limit", "x.sum() <= 1", 1),
        ("2 * data.limit + n", "x[0] <= data.limit[0]", 1),
        ("data.limit if n > 2 else None", "x.sum() <= 1", 1),
        ("-data.limit", "x.sum() <= data.limit", 0),
    ],
)
def test_arithmetic_in_a_bound_goes_by_key_unless_its_operand_is_a_number(bound, row, subscripts):
    lines = f"x = m.addVars(range(n), ub={bound})", f"m.addConstr({row})"
    model = read(in_function("data, n", *lines))
    assert errors(model) == []
    assert {d.name: len(d.binders) for d in model.inputs} == {"n": 0, "limit": subscripts}


def test_a_size_that_is_also_in_a_bound_is_a_number():
    model = read(in_function("n", "x = m.addVars(n, ub=n - 1)", "m.addConstr(x.sum() >= 1)"))
    assert [(d.name, d.is_set, d.binders) for d in model.inputs] == [("n", False, ())]


@pytest.mark.parametrize("row", ["x[t] >= d[t - 1]", "x[t] >= d[t - 1] - d[t] + sum(d)"])
def test_the_item_before_the_first_of_a_list_argument_is_its_last(row):
    lines = "x = m.addVars(len(d))", f"for t in range(len(d)): m.addConstr({row})"
    code = in_function("d", *lines)
    assert "wrap-around" in [finding.code for finding in static_findings(read(code))]
    assert "d[t + len_d - 1 if t - 1 < 0 else t - 1]" in rows(code)[0]


def over_subsets(items, statement):
    loop = f"for S in chain.from_iterable(combinations({items}, k) for k in range(2, n)):"
    return in_function("n, w", "x = m.addVars(range(n))", loop, f"    {statement}")


def test_combinations_of_any_size_are_subsets():
    code = over_subsets("range(n)", "m.addConstr(sum(w[i] * x[i] for i in S) <= len(S))")
    assert rows(code) == [
        "sum(w[i] * x[i] for i in S) <= len(S) for k in range(2, n) "
        "for S in combinations(range(n), k)"
    ]


@pytest.mark.parametrize(
    ("items", "statement"),
    [
        ("range(n)", "m.addConstr(x[S[0]] <= 1)"),
        ("range(n)", "m.addConstr(m.addVar() <= len(S))"),
        ("[i // 2 for i in range(n)]", "m.addConstr(sum(x[i] for i in S) <= 1)"),
        ("range(n - 1, -1, -1)", "m.addConstrs(x[i] <= x[j] for i, j in combinations(S, 2))"),
    ],
)
def test_what_a_subset_cannot_stand_for_is_refused(items, statement):
    assert errors(read(over_subsets(items, statement)))


UNFILLED = """from pyomo.environ import *
m = ConcreteModel()
m.x = Var(range(3))
m.top = Constraint(range(3))
"""


def test_a_constraint_without_a_rule_that_is_never_filled_is_reported():
    found = [(f.code, f.span.line) for f in static_findings(read(UNFILLED))]
    assert ("ignored-setting", 4) in found


@pytest.mark.parametrize(
    "code",
    [
        "for i in range(3):\n    m.top[0] = m.x[i] <= 1",
        "for i in range(3): m.top[i] = m.x[i] <= 1\nm.top[1] = m.x[1] <= 2",
    ],
)
def test_a_row_that_may_replace_another_is_refused(code):
    assert errors(read(UNFILLED + code)) == [("unsupported", 6)]


@pytest.mark.parametrize("table", ["np.array([[1, 2, 3], [4, 5, 6]])", "np.loadtxt('d.txt')"])
def test_a_later_axis_of_an_array_wraps_around_too(table):
    loops = "for k in range(len(d)):\n    for t in range(n): m.addConstr(x[t] >= d[k, t - 1])"
    model = read(f"{FAMILY}import numpy as np\nd = {table}\n{loops}")
    assert errors(model) == []
    assert "wrap-around" in [finding.code for finding in static_findings(model)]


@pytest.mark.parametrize(
    ("arguments", "optimum"),
    [
        ("var=m.x, sos=1", 9),
        ("var=m.x, sos=2", 13),
        ("var=m.x, sos=1, index=m.ends", 9 + 1 + 4),
        ("var=m.x, sos=2, index=[0, 3], weights={0: 1, 3: 2}", 21),
        ("m.G, var=m.x, sos=1, index=m.group", 7 + 9),
        ("m.G, sos=1, rule=lambda m, g: [m.x[i] for i in m.group[g]]", 7 + 9),
        ("sos=2, rule=lambda m: ([m.x[0], m.x[1], m.x[3]], [1, 2, 3])", 1 + 9 + 4),
    ],
)
def test_the_forms_of_a_special_ordered_set_in_pyomo(tmp_path, arguments, optimum):
    code = f"""
        import pyomo.environ as pyo
        m = pyo.ConcreteModel()
        m.x = pyo.Var(range(4), bounds=(0, 1))
        m.ends, m.G = pyo.Set(initialize=[0, 3]), pyo.Set(initialize=["a", "b"])
        m.group = pyo.Set(m.G, initialize={{"a": [0, 1], "b": [2, 3]}})
        m.gain = pyo.Objective(expr=7 * m.x[0] + m.x[1] + 4 * m.x[2] + 9 * m.x[3], sense=-1)
        m.few = pyo.SOSConstraint({arguments})
    """
    (path := tmp_path / "plan.py").write_text(dedent(code))
    assert solve(path).objective == optimum
