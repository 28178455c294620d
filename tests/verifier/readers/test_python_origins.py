"""An input of Python code is where it comes from, and a literal is a constant."""

from textwrap import indent

import pytest

from tests.support.helpers import mathprog
from tests.verifier.readers.test_python_reader import read
from verifier import Options, compare, lint, solve, verify
from verifier.matching.pairing import assumed_notes, paired
from verifier.model.source import Source
from verifier.model.spelling import print_declaration
from verifier.readers.python import PYTHON

OPTIONS = Options(max_size=2, samples=10, jobs=1)


def builder(code="", pay="d[i]", top="1", over="range(n)", given="n, d, e, sheet"):
    return read(
        f"import gurobipy as gp\nimport numpy as np\ndef build({given}):\n"
        + indent(
            f"m = gp.Model()\n{code}\ny = m.addVars({over}, ub=1)\n"
            f"m.setObjective(gp.quicksum({pay} * y[i] for i in {over}), gp.GRB.MAXIMIZE)\n"
            f"m.addConstr(y.sum() <= {top})\n",
            "    ",
        )
    )


def compared(ours, theirs, **more):
    return compare(builder(**ours), builder(**theirs), OPTIONS, relations=False, **more)


def column(text, name="fee"):
    return {"code": f"{name} = {text}", "pay": f"{name}[i]"}


def limit(text, name="most"):
    return {"code": f"{name} = {text}", "top": name}


DOUBLING = "{0} = 1\nwhile {0} < n:\n    {0} *= {1}"


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (column("sheet['toll']"), column("sheet.toll", "other")),
        (column("sheet['toll'].to_dict()"), {"pay": "sheet.loc[i, 'toll']"}),
        (column("np.cumsum(d)"), {"code": "c = d\nrun = np.cumsum(c)", "pay": "run[i]"}),
        (limit("np.mean(d)"), {"top": "np.mean(d)"}),
        (limit("2"), {"top": "2"}),
        (limit("2"), limit("2", "other")),
        (column("[4, 7]"), column("[4, 7]", "other")),
        (
            {"code": "a = [1, 1]\nb = [1, 1]", "pay": "a[i]", "top": "b[0]"},
            {"code": "a = [1, 1]", "pay": "a[i]", "top": "a[0]"},
        ),
        (
            {"code": "a = (1, 1)\nb = [1, 1]", "pay": "a[i]", "top": "b[n - 1]"},
            {"code": "c = [1, 1]\na = [1, 1]", "pay": "c[i]", "top": "a[n - 1]"},
        ),
        ({"over": "range(len(d))"}, {}),
        (
            {"code": DOUBLING.format("a", 2), "top": "a"},
            {"code": DOUBLING.format("b", 2), "top": "b"},
        ),
        ({"pay": "1 / d[i]"}, {"pay": "1 / d[i]"}),
    ],
)
def test_one_origin_is_one_input(ours, theirs):
    result = compared(ours, theirs)
    assert (result.checks[0].verdict, result.status) == ("holds", 0)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (column("sheet['toll']"), column("sheet['km']")),
        (column("sheet['a']['toll']"), column("sheet['b']['toll']")),
        (column("d"), column("e")),
        (limit("1"), limit("2")),
        (column("[4, 7]"), column("[4, 8]")),
        ({"pay": "d[i + 1]"}, {}),
        ({"pay": "abs(d[i])"}, {}),
        ({"given": "n, k, d", "over": "range(k)"}, {"given": "n, k, d"}),
        ({"given": "A, B, d", "over": "A"}, {"given": "A, B, d", "over": "B"}),
        ({"given": "n, d, most=1", "top": "most"}, {"given": "n, d, most=2", "top": "most"}),
    ],
)
def test_another_origin_or_number_is_found(ours, theirs):
    assert [f.code for f in compared(ours, theirs).errors] == ["optimum-differs"]


@pytest.mark.parametrize(
    ("ours", "theirs", "line"),
    [
        (limit("np.mean(d)"), limit("np.median(d)"), "most=most"),
        (column("np.ceil(e)"), column("np.floor(e)"), "fee=fee"),
        (column("np.loadtxt('a.txt')"), column("np.loadtxt('b.txt')"), "fee=fee"),
        ({"given": "n, c", "pay": "c[i]"}, {"given": "n, d"}, "c=d"),
        (*({"code": DOUBLING.format("a", by), "top": "a"} for by in (2, 3)), "a=a"),
    ],
)
def test_inputs_that_cannot_be_paired_are_not_compared(ours, theirs, line):
    result = compared(ours, theirs)
    (finding,) = (f for f in result.findings if f.code == "cannot-compare")
    assert (result.checks[0].verdict, result.status) == ("unknown", 3)
    assert finding.hint.endswith(f"--map {line}")
    assert compared(ours, theirs, names=dict([line.split("=")])).checks[0].verdict == "holds"


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        [limit(f"sheet.get('most', {x})") for x in (1, 2)],
        [limit(f"{x} if e is None else e") for x in (1, 2)],
        [column(f"sorted(e, reverse={x})") for x in (True, False)],
        [limit(f"np.random.seed({x}) or np.random.rand()") for x in (1, 2)],
        [{"over": f"range(len({x}))"} for x in "de"],
        [{"over": f"{x}.keys()"} for x in "de"],
        ({"pay": "int(d[i])"}, {}),
        ({"pay": "sheet.loc[i, n - i]"}, {"pay": "sheet[i][n - i]"}),
        ({"code": "import tools\ntools.rescale(d)"}, {}),
        ({"code": "np.clip(d, 0, 1, out=d)"}, {}),
    ],
)
def test_a_difference_in_what_is_not_followed_is_not_proved_away(ours, theirs):
    assert compared(ours, theirs).status == 3
    assert compared(ours, ours).checks[0].verdict == "holds"


def test_a_length_is_not_fitted_to_a_range_that_is_one_short():
    ours, theirs = {"over": "range(n - 1)"}, {"over": "range(len(d))"}
    result = compared(ours, theirs)
    assert (result.checks[0].verdict, result.errors) == ("refuted", ())
    assert compared(ours, theirs, assume=["len_d == n - 1"]).checks[0].verdict == "holds"


def test_numbers_that_differ_are_named_and_can_be_made_one_input():
    notes = [f.message for f in compared(limit("1"), limit("2")).findings]
    assert any(note.startswith("most is 1 here and 2 in") for note in notes)
    assert compared(limit("1"), limit("2"), names={"most": "most"}).checks[0].verdict == "holds"


def test_a_number_in_a_builder_is_a_constant_that_can_be_set():
    model = builder("most = 2\n# claim few: y.sum() <= 2", top="most")
    assert verify(model, Options(max_size=3, jobs=1)).status == 0
    data = {"n": 3, "d": {0: 1, 1: 1, 2: 1}}
    assert solve(model, data, OPTIONS).objective == 2
    assert solve(model, data | {"most": 3}, OPTIONS).objective == 3


def test_two_reads_of_one_computation_are_one_input_and_two_draws_are_two():
    assert len(builder(top="np.mean(d) + np.mean(d)").computed) == 1
    assert len(builder(top="np.random.rand() + np.random.rand()").computed) == 2


def test_nothing_is_assumed_from_a_filter_or_of_the_sign_of_a_computed_value():
    rows = "\nfor b in range(e - 1): m.addConstr(sum(z[i] for i in z if d[i] == b) <= 1)"
    model = builder("z = m.addVars(n)" + rows, top="np.prod(sheet)")
    assert [c.op for c in model.quantities["d"].conditions] == [">="]
    assert model.quantities["prod"].conditions == ()


def test_a_zero_divisor_is_invalid_data_unless_a_test_or_an_index_says_otherwise():
    assert lint(builder(pay="1 / d[i]"), OPTIONS).errors == ()
    assert builder(pay="(1 / d[i] if d[i] else 5)").of_kind("check") == []
    assert [f.code for f in lint(builder(pay="1 / (i - 1)"), OPTIONS).errors] == ["no-value"]


def test_a_subscript_from_a_computed_range_is_taken_to_exist():
    model = builder("z = m.addVars(4)\nm.addConstrs(z[j] <= 1 for j in range(np.argmax(e), 4))")
    assert [f.code for f in lint(model, OPTIONS).findings if f.severity != "note"] == []
    model = builder("z = m.addVars(4)\nm.addConstrs(z[j] <= 1 for j in range(np.argmax(e) + 1))")
    assert [f.code for f in lint(model, Options(jobs=1)).findings if f.severity != "note"] == []


def test_a_list_that_is_read_as_a_set_is_said_to_be_one():
    (note,) = assumed_notes(builder(over="e"))
    assert "no item of e is repeated" in note.message


def test_data_that_only_one_model_accepts_is_said_not_to_be_compared():
    text = "param a >= 0{}; var x >= a; minimize z: x;"
    (note,) = assumed_notes(*paired(mathprog(text.format(", <= 9")), mathprog(text.format(""))))
    assert "requires a <= 9" in note.message


def test_an_assumption_may_speak_of_a_length():
    model = builder("# claim few: n <= sum(1 for _ in d)", top="sum(d)")
    result = verify(model, OPTIONS, assume=["len(d) == n + 1"])
    assert [check.verdict for check in result.checks] == ["holds"]


def test_a_suggested_line_runs_where_it_is_pasted():
    head = "hours = [[2, 5], [7, 3]]\nplan = {'most': [4, 6]}\n"
    model = read(
        f"import gurobipy as gp\n{head}m = gp.Model()\nx = m.addVars(len(hours))\n"
        "m.addConstrs(hours[i][j] * x[i] <= plan['most'][j] for i in x for j in range(2))"
    )
    lines = [print_declaration(d, model) for d in model.inputs]
    assert len(lines) == 3
    exec(head + "\n".join(lines), {})  # noqa: S102


def test_a_builder_that_is_called_three_times_is_one_model():
    text = """import gurobipy as gp
def fill(top):
    m = gp.Model()
    m.addConstr(m.addVar() <= top)
def study(a, b):
    return fill(a), fill(b), fill(a + b)
"""
    assert len(PYTHON.read(Source("plan.py", text))) == 1
