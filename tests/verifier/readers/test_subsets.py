"""Rows over all subsets."""

import json

import pytest

from tests.support.command import report_of
from verifier import InputError, Options, compare, solve
from verifier.analysis.findings import static_findings
from verifier.analysis.probes import probes
from verifier.checks.recheck import recheck
from verifier.model.source import Source
from verifier.printing import typeset
from verifier.printing.source import print_model
from verifier.readers.files import parse_model
from verifier.solvers.milp.ground import ground

TOUR = """input n in {3, 4, ...}
local V := {1, ..., n}
input c[i in V][j in V | i <> j] in [0, 9]
decision x[i in V][j in V | i <> j] in {0, 1}
minimize sum[i in V][j in V | i <> j] c[i][j] * x[i][j]
constraint Out[i in V] is sum[j in V | i <> j] x[i][j] = 1
constraint In[j in V] is sum[i in V | i <> j] x[i][j] = 1
"""
DFJ = """constraint Loop[S subsetof V | 2 <= cardinality S <= n - 1] is
    sum[(i, j) in S * S | i <> j] x[i][j] <= cardinality S - 1
"""
CUTS = """constraint Cut[S subsetof V | S <> {}, S <> V] is
    sum[i in S][j in V \\ S] x[i][j] >= 1
"""
BY_SIZE = """constraint Loop[k in {2, ..., n - 1}][S in subsets(V, k)] is
    sum[i in S][j in S | i <> j] x[i][j] <= k - 1
"""
MTZ = """decision u[i in V] in [1, n]
constraint Order[i in V][j in V | i <> j, i > 1, j > 1] is u[i] - u[j] + n * x[i][j] <= n - 1
"""
NO_TRIANGLES = DFJ.replace("n - 1]", "n - 1, cardinality S <> 3]")


def model(text):
    return parse_model(Source("m.symplex", text))


def two_triangles(n=6):
    cities = range(1, n + 1)
    costs = {i: {j: 1 if (i < 4) == (j < 4) else 5 for j in cities if j != i} for i in cities}
    return {"n": n, "c": costs}


@pytest.mark.parametrize(("rows", "count"), [(DFJ, 56), (CUTS, 62), (BY_SIZE, 56)])
def test_each_form_is_read_printed_and_solved(rows, count):
    tour = model(TOUR + rows + f"data {json.dumps(two_triangles())}")
    assert static_findings(tour) == [] and model(print_model(tour)) == tour
    assert ground(tour, tour.data, bulk_from=1).row_count == 12 + count
    assert solve(tour).objective == 14
    assert r"S \subseteq V" in typeset.latex(typeset.formula(tour.constraints[-1]).quantifier)


def test_subtour_rows_have_the_optimum_of_an_ordering():
    result = compare(model(TOUR + DFJ), model(TOUR + MTZ), Options(max_size=4, jobs=1, samples=5))
    assert [check.verdict for check in result.checks if "optimum" in check.name] == ["holds"]


def test_leaving_out_the_sets_of_three_shows_at_six_cities():
    options = Options(max_size=6, jobs=1, samples=5, time_limit=300)
    large = TOUR.replace("{3, 4, ...}", "{6, 7, ...}")
    (error, *_) = compare(model(large + NO_TRIANGLES), model(large + MTZ), options).errors
    assert error.code == "optimum-differs" and error.witness.data["n"] == {(): 6}


def test_a_row_with_a_set_as_its_index_is_stored_and_replayed(tmp_path):
    report = report_of("verify", [TOUR + DFJ.replace("constraint", "claim")], suffix=".symplex")
    (finding,) = report["findings"]
    assert len(finding["witness"]["row"]["index"][0]) == 2 and "Loop[{" in str(finding["notes"])
    (tmp_path / "r.json").write_text(json.dumps(report))
    assert [check.verdict for check in recheck(tmp_path / "r.json").checks] == ["holds"]


def test_a_member_of_a_subset_is_in_range():
    text = "input V is finite set\ndecision y[V] in {0, 1}\nconstraint C[S subsetof V] is "
    assert probes(model(text + "sum[i in S] y[i] <= sum[i in V \\ S] y[i]")) == []
    report = report_of("lint", [TOUR + CUTS.replace("[j] >=", "[j + 1] >=")], suffix=".symplex")
    assert [f["code"] for f in report["findings"]] == ["index-out-of-range"]


def test_too_many_subsets_are_refused():
    with pytest.raises(InputError, match="30 members has more subsets than the limit"):
        solve(model(TOUR + DFJ), two_triangles(30))


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("constraint C[S subsetof V] is x[S][1] <= 1", "type"),
        ("constraint C[S subsetof V] is x[1][2] <= S", "type"),
        ("constraint C[S subsetof V] is sum[(i, j) in S] x[i][j] <= 1", "arity"),
        ("constraint C is x[1][2] <= cardinality subsets(V)", "type"),
        ("decision y[S subsetof V] in {0, 1}", "unsupported"),
    ],
)
def test_a_subset_is_no_member(line, code):
    assert [f.code for f in static_findings(model(TOUR + line)) if f.severity == "error"] == [code]
