"""The searches of `audit` that need neither a claim nor a reference."""

import json
from dataclasses import replace

import pytest

from tests.support.helpers import mathprog, symplex
from verifier import Options
from verifier.api import instance
from verifier.checks.behaviour.cuts import check_cuts
from verifier.checks.behaviour.empty_rows import check_empty_rows
from verifier.checks.behaviour.loose import check_loose
from verifier.checks.behaviour.self_pairs import check_self_pairs
from verifier.checks.behaviour.subtours import check_subtours
from verifier.checks.behaviour.zero_optimum import check_zero_optimum
from verifier.checks.claims.claims import search_claims
from verifier.checks.claims.suggestions import check_suggestions
from verifier.checks.feasibility.structure import check_structure
from verifier.checks.recheck import recheck
from verifier.effort.budget import Budget
from verifier.repairs.causes import check_causes
from verifier.writers.document import Writer

N = "param n integer >= 1;"


@pytest.fixture
def run(tmp_path):
    """The findings of one check, whose witnesses must pass `recheck`."""

    def findings(check, model, data=None):
        model = mathprog(model) if isinstance(model, str) else model
        if data is not None:
            model = replace(model, data=instance(model, data))
        result = check(model, Options(), Budget(600))
        report = tmp_path / "report.json"
        report.write_text(json.dumps(Writer().document(result)))
        assert not recheck(report).errors
        return result.findings

    return findings


def named(findings):
    return [(finding.severity, finding.constraint) for finding in findings]


@pytest.mark.parametrize("data", [None, {"n": 5}])
@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("{t in 1..n}: sum{s in 1..n: s < t} x[s] >= 1", ["c[1]"]),
        ("{t in 1..n}: sum{s in 1..t - 1} x[s] = 1", ["c[1]"]),
        ("{t in 2..n}: sum{s in 1..t - 1} x[s] = 1", []),
        ("{t in 1..n}: sum{s in 1..t - 1} x[s] <= 1", []),
        ("{t in 1..n}: x[t] + sum{s in 1..t - 1} x[s] >= 1", []),
    ],
)
def test_a_row_without_variables_that_cannot_hold(run, row, expected, data):
    found = run(check_empty_rows, f"{N} var x{{1..n}} binary; s.t. c{row};", data)
    assert [finding.message.split()[0] for finding in found] == expected


def test_a_row_that_the_data_leaves_empty_is_no_fault_of_structure(run):
    text = f"{N} param a{{1..n}}; var x{{1..n}} binary;"
    text += "s.t. c{t in 1..n}: sum{s in 1..n: a[s] < a[t]} x[s] >= 1;"
    assert run(check_empty_rows, text, {"n": 1, "a": {"1": 1}}) == ()


PAIRS = f"{N} var x{{1..n}} binary; var t{{1..n}} >= 0, <= 9; var y{{1..n, 1..n}} binary;"


@pytest.mark.parametrize("data", [None, {"n": 3}])
@pytest.mark.parametrize(
    ("rows", "harmful"),
    [
        ("c{i in 1..n, j in 1..n}: y[i, j] + y[j, i] = 1", True),
        ("c{i in 1..n, j in 1..n}: x[i] + x[j] <= 1", True),
        ("c{i in 1..n, j in 1..n: i <= j}: x[i] + x[j] + y[i, i] + y[j, j] <= 1", True),
        (
            "c{i in 1..n, j in 1..n}: t[i] + 1 <= t[j] + 10 * y[i, j];"
            "d{i in 1..n, j in 1..n}: t[j] + 1 <= t[i] + 10 * (1 - y[i, j])",
            True,
        ),
        ("c{i in 1..n, j in 1..n: i < j}: x[i] + x[j] <= 1", False),
        ("c{i in 1..n, j in 1..n}: t[i] - t[j] <= 2", False),
        ("c{i in 1..n, j in 1..n: i <= j}: t[j] - t[i] + x[i] <= 0", False),
        ("c{i in 1..n, j in 1..n}: t[i] + 1 <= t[j] + 10 * (1 - y[i, j])", False),
    ],
)
def test_a_member_paired_with_itself(run, rows, harmful, data):
    text = f"{PAIRS} maximize z: sum{{i in 1..n}} (x[i] + y[i, i]); s.t. {rows};"
    severity = "note" if data and "y[i, j]" in rows else "warning"  # beside the infeasible instance
    assert named(run(check_self_pairs, text, data)) == ([(severity, "c")] if harmful else [])


@pytest.mark.parametrize(("data", "found"), [(None, 0), ({"n": 2, "E": [[1, 2], [2, 2]]}, 1)])
def test_a_loop_among_the_edges_counts_only_in_the_instance(run, data, found):
    text = f"""{N} set E within 1..n cross 1..n; var x{{1..n}} binary;
    maximize z: sum{{i in 1..n}} i * x[i]; s.t. c{{(i, j) in E}}: x[i] + x[j] <= 1;"""
    assert len(run(check_self_pairs, text, data)) == found


@pytest.mark.parametrize(("limit", "found"), [("", 0), ("<= 1", 1)])
def test_a_big_m_that_is_an_input_is_taken_to_be_large(run, limit, found):
    text = f"""{N} param p{{1..n}} >= 9; param big >= 0 {limit};
    var s{{1..n}} >= 0; var y{{1..n, 1..n}} binary; minimize z: sum{{i in 1..n}} s[i];
    s.t. c{{i in 1..n, j in 1..n}}: s[i] + p[i] <= s[j] + big * (1 - y[i, j]);"""
    assert len(run(check_self_pairs, text)) == found


ISLANDS = """param n integer >= 3; set V := 1..n;
param d{i in V, j in V} := if (i - 1) div 3 = (j - 1) div 3 then 1 else 7;
"""
DIRECTED = """var x{i in V, j in V: i <> j} binary;
minimize z: sum{i in V, j in V: i <> j} (d[i, j] + (if j = i + 2 then 1)) * x[i, j];
s.t. out{i in V}: sum{j in V: j <> i} x[i, j] = 1;
s.t. into{j in V}: sum{i in V: j <> i} x[i, j] = 1;
"""
UNDIRECTED = """var x{i in V, j in V: i < j} binary;
minimize z: sum{i in V, j in V: i < j} d[i, j] * x[i, j];
s.t. two{i in V}: sum{j in V: j < i} x[j, i] + sum{j in V: j > i} x[i, j] = 2;
"""


@pytest.mark.parametrize("rest", [DIRECTED, UNDIRECTED])
def test_separate_loops_are_listed(run, rest):
    (note,) = run(check_subtours, ISLANDS + rest, {"n": 6})
    assert note.severity == "note"
    assert note.message.endswith("two separate loops: 1-2-3-1 and 4-5-6-4")
    assert run(check_subtours, ISLANDS + rest, {"n": 3}) == ()


def test_an_assignment_is_no_round_trip(run):
    text = ISLANDS + DIRECTED.replace(": i <> j", "").replace(": j <> i", "")
    assert run(check_subtours, text.replace("j = i + 2", "j <> i"), {"n": 6}) == ()


def test_a_zero_diagonal_lets_every_town_stay_at_home(run):
    text = ISLANDS + DIRECTED.replace(": i <> j", "").replace(": j <> i", "")
    (note,) = run(check_subtours, text.replace("if j = i + 2 then 1", "if j = i then -1"), {"n": 3})
    assert note.message.endswith("3 separate loops: 1-1, 2-2 and 3-3")


TWO_JOBS = f"""{N} var t{{1..n}} >= 0; var y{{i in 1..n, j in 1..n: i < j}} binary;
s.t. a{{i in 1..n, j in 1..n: i < j}}: t[i] + 2 <= t[j] + 99 * y[i, j];
s.t. b{{i in 1..n, j in 1..n: i < j}}: t[j] + 2 <= t[i] + 99 * %s;
minimize z: sum{{i in 1..n}} t[i]%s;
"""


@pytest.mark.parametrize("data", [None, {"n": 3}])
@pytest.mark.parametrize(
    ("switch", "rest", "free"),
    [
        ("y[i, j]", "", True),
        ("(1 - y[i, j])", "", False),
        ("y[i, j]", " + 0 * y[1, 2]", False),
        ("y[i, j]", "; s.t. few: sum{i in 1..n, j in 1..n: i < j} y[i, j] <= 1", False),
        ("y[i, j]", "; s.t. late{i in 9..n}: y[1, i] = 0", False),
    ],
)
def test_a_switch_that_nothing_holds_back(run, switch, rest, free, data):
    found = run(check_loose, TWO_JOBS % (switch, rest), data)
    assert named(found) == ([("warning", "y")] if free else [])


@pytest.mark.parametrize(("op", "reversed_"), [("<=", True), (">=", False)])
def test_a_reversed_row_leaves_a_cost_that_is_never_paid(run, op, reversed_):
    text = f"""{N} var t{{1..n}} >= 0; var late{{1..n}} >= 0;
    minimize z: sum{{i in 1..n}} (late[i] + t[i]); s.t. wait{{i in 1..n}}: t[i] >= i;
    s.t. due{{i in 1..n}}: late[i] {op} t[i] - 2;"""
    assert named(run(check_loose, text, {"n": 3})) == [("warning", "late")] * reversed_


@pytest.mark.parametrize(("periods", "left_out"), [("2..n", 1), ("1..n - 1", 1), ("1..n", 0)])
def test_a_period_that_the_rows_leave_out(run, periods, left_out):
    text = f"""{N} var made{{1..n}} >= 0; minimize z: sum{{t in 1..n}} made[t];
    s.t. need{{t in {periods}}}: made[t] >= t;"""
    assert named(run(check_loose, text, {"n": 3})) == [("note", "made")] * left_out


@pytest.mark.parametrize(
    ("rest", "free"),
    [("", True), ("; s.t. start: stock[0] = 1", False), (" + stock[0]", False)],
)
def test_a_stock_whose_start_is_free(run, rest, free):
    text = f"""{N} var stock{{0..n}} >= 0; var made{{1..n}} >= 0;
    s.t. flow{{t in 1..n}}: stock[t - 1] + made[t] = 3 + stock[t];
    minimize z: sum{{t in 1..n}} (5 * made[t] + stock[t]){rest};"""
    assert named(run(check_loose, text, {"n": 3})) == ([("warning", "stock")] if free else [])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("x[i] + late[i] <= need[i]", []),  # `check_loose` names the cause
        ("late[i] <= need[i]", [("warning", "z")]),
        ("x[i] + late[i] >= need[i]", [("note", "z")]),
        ("late[i] >= need[i] + x[i]", []),
    ],
)
def test_an_optimum_that_is_always_zero(run, rows, expected):
    text = f"{N} param need{{1..n}} > 0; var x{{1..n}} >= 0; var late{{1..n}} >= 0;"
    text += f"minimize z: sum{{i in 1..n}} late[i]; s.t. c{{i in 1..n}}: {rows};"
    assert named(run(check_zero_optimum, text)) == expected


def test_the_instance_can_show_that_the_optimum_is_not_always_zero(run):
    text = f"{N} param need{{1..n}} > 0; var x{{1..n}} >= 0; minimize z: sum{{i in 1..n}} x[i];"
    text += "s.t. c{i in 1..n: i > 5}: x[i] >= need[i];"
    assert run(check_zero_optimum, text, {"n": 6, "need": dict.fromkeys("123456", 1)}) == ()


def test_rare_numbers_can_show_it_too(run):
    text = f"{N} param a{{1..n}} > 0; param b{{1..n}} > 0; var x{{1..n}} binary;"
    text += "maximize z: sum{i in 1..n} (a[i] - 9 * 9 * 9 * 9 * 9 * b[i]) * x[i];"
    assert run(check_zero_optimum, text) == ()


SACK = f"""{N} param w{{1..n}} integer > 0; param v{{1..n}} integer > 0; param room integer > 0;
var x{{1..n}} binary; maximize z: sum{{i in 1..n}} v[i] * x[i];
s.t. fits: sum{{i in 1..n}} w[i] * x[i] <= room;
"""


@pytest.mark.parametrize(
    ("row", "invalid"),
    [
        ("{i in 1..n: w[i] >= room}: x[i] = 0", True),
        ("{i in 1..n: w[i] > room}: x[i] = 0", False),
        ("{i in 1..n: w[i] >= 3}: x[i] = 0", False),  # a rule of the problem
        ("{i in 1..n: w[i] <= 1}: x[i] = 0", False),
        ("{i in 1..n, j in 1..n: i < j and w[i] = w[j]}: x[i] >= x[j]", True),
        ("{i in 1..n, j in 1..n: i < j and w[i] = w[j] and v[i] = v[j]}: x[i] >= x[j]", False),
        ("{i in 1..n, j in 1..n: i < j and w[i] = w[j]}: x[i] + x[j] <= 1", False),
    ],
)
def test_a_cut_that_loses_every_optimum(run, row, invalid):
    found = run(check_cuts, f"{SACK} s.t. cut{row};")
    assert named(found) == ([("warning", "cut")] if invalid else [])


@pytest.mark.parametrize(("rank", "invalid"), [("<=", True), (None, False)])
def test_two_symmetry_rules_that_disagree(run, rank, invalid):
    text = f"""{N} param p{{1..n}} integer > 0; var on{{1..n, 1..2}} binary; var span;
    minimize z: span;
    s.t. once{{j in 1..n}}: on[j, 1] + on[j, 2] = 1;
    s.t. busy{{m in 1..2}}: sum{{j in 1..n}} p[j] * on[j, m] <= span;
    s.t. low{{j in 1..n, m in 1..2: m > j}}: on[j, m] = 0;
    """
    load = "sum{j in 1..n} p[j] * on[j, %s]" if rank else "on[1, %s]"
    text += f"s.t. ranked{{m in 2..2}}: {load % 'm'} <= {load % 'm - 1'};"
    assert named(run(check_cuts, text)) == ([("warning", "ranked")] if invalid else [])


STEPS = f"""{N} param p{{1..n}} > 0; var start{{1..n}} >= 0; minimize z: start[n];
s.t. late: start[1] >= 1;
s.t. after{{i in 2..n}}: start[i] >= start[i - 1] + p[%s];
# claim waits{{i in 2..n}}: start[i] - start[i - 1] >= p[i - 1];
"""


def test_the_row_behind_a_refuted_claim(run):
    (finding,) = run(check_causes, STEPS % "i")
    assert (finding.constraint, finding.hint) == ("after", "replace p[i] by p[i - 1]")
    assert run(check_causes, STEPS % "i - 1") == ()


OVENS = f"""{N} param dough{{1..n}} >= 0; var lit binary; var bake{{1..n}} binary;
maximize z: sum{{i in 1..n}} dough[i] * bake[i] - 5 * lit;
s.t. heat: sum{{i in 1..n}} dough[i] * bake[i] <= 9 * lit;
"""


def test_a_suggested_claim_can_be_pasted(run):
    (note,) = run(check_suggestions, OVENS)
    assert (note.severity, note.constraint) == ("note", "bake_needs_lit")
    stated = mathprog(OVENS + note.notes[-1].partition(": ")[2])
    assert search_claims(stated, stated.claims, Options(), Budget(600)).witness
    assert run(check_suggestions, stated) == ()
    assert run(check_suggestions, OVENS + "s.t. link{i in 1..n}: bake[i] <= lit;") == ()


def test_a_claim_is_suggested_in_the_models_language(run):
    text = (
        "input n in {1, 2, ...}\nindex i on n\ninput due[i] in ]0, infinity[\n"
        "decision begin[i] in [0, infinity[\ndecision finish[i] in [0, infinity[\n"
        "minimize sum[i] (begin[i] + finish[i])\nconstraint last[i] is finish[i] >= due[i]\n"
    )
    (note,) = run(check_suggestions, symplex(text))
    (claim,) = symplex(text + note.notes[-1].partition(": ")[2]).claims
    assert claim.name == "finish_after_begin"


def test_an_order_that_lets_jobs_overlap(run):
    text = f"""{N} param p{{1..n}} > 0, <= 9; var t{{1..n}} >= 0; var y{{1..n, 1..n}} binary;
    minimize z: sum{{i in 1..n}} t[i];
    s.t. a{{i in 1..n, j in 1..n: i < j}}: t[i] + p[i] <= t[j] + 99 * (1 - y[i, j]);
    s.t. b{{i in 1..n, j in 1..n: i < j}}: t[j] + %s <= t[i] + 99 * y[i, j];
    """
    assert named(run(check_suggestions, text % "min(p[j], 8)")) == [("note", "t_no_overlap")]
    assert run(check_suggestions, text % "p[j]") == ()


@pytest.mark.parametrize("data", [None, {"n": 2, "E": [[1, 2], [2, 1]]}])
def test_a_graph_without_arcs_gets_one_note_at_most(run, data):
    text = f"""{N} set E within 1..n cross 1..n; var x{{E}} binary;
    s.t. out{{i in 1..n}}: sum{{(i, j) in E}} x[i, j] = 1;
    s.t. into{{j in 1..n}}: sum{{(i, j) in E}} x[i, j] >= {1 if data else 0};
    """
    found = run(check_structure, text, data)
    assert [finding.severity for finding in found] == ([] if data else ["note"])


def test_too_few_members_are_not_worth_a_note_beside_an_instance(run):
    text = f"""{N} var x{{1..n, 1..2}} binary; s.t. one{{i in 1..n}}: x[i, 1] + x[i, 2] <= 1;
    s.t. cover{{s in 1..2}}: sum{{i in 1..n}} x[i, s] >= 1;"""
    assert run(check_structure, text, {"n": 3}) == ()


def test_a_cut_that_fails_at_a_small_size_stays_a_warning(run):
    text = """param n integer >= 2; var x{1..n} binary;
    s.t. skip: sum{i in 1..n} x[i] <= n - 1;
    s.t. two: sum{i in 1..n} x[i] = 2;
    """
    assert named(run(check_structure, text, {"n": 5})) == [("warning", "skip")]
