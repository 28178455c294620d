import pytest

from tests.support.helpers import codes, mathprog
from verifier import Options, audit, load, repair
from verifier.matching.statements import changed_statements
from verifier.readers.common.splice import written_back

OPTIONS = Options(max_size=2, time_limit=400, jobs=1)
RIGHT = """
param n integer >= 1;
param demand{1..n} >= 0;
param cap{1..n} >= 0;
param setup >= 0;
var make{1..n} >= 0;
var stock{0..n} >= 0;
var on{1..n} binary;
minimize cost: sum{t in 1..n} (setup * on[t] + stock[t]);
s.t. start: stock[0] = 0;
s.t. flow{t in 1..n}: stock[t - 1] + make[t] = demand[t] + stock[t];
s.t. link{t in 1..n}: make[t] <= cap[t] * on[t];
"""
SIGN = ("demand[t] + stock[t]", "demand[t] - stock[t]")
RELATION = ("make[t] <= cap", "make[t] >= cap")
FACTOR = ("setup * on[t]", "on[t]")
MISSING = ("s.t. start: stock[0] = 0;", "")
HARMLESS = ("s.t. link", "s.t. most{t in 1..n}: make[t] <= cap[t];\ns.t. link")
RENAMED = (
    "flow{t in 1..n}: stock[t - 1] + make[t] =",
    "balance{t in 1..n}: make[t] + stock[t - 1] =",
)
UNBOUND = [("cap[t] *", "cap[s] *"), ("= demand[t]", "= demand[k]")]
UNBOUNDED = """
param n integer >= 1;
param open{1..n} binary;
var x{1..n} binary;
var peak integer;
minimize cost: sum{i in 1..n} x[i] - peak;
s.t. top{i in 1..n}: peak >= x[i];
s.t. use{i in 1..n}: x[i] >= open[i];
"""


def with_slips(*slips):
    text = RIGHT
    for old, new in slips:
        assert old in text
        text = text.replace(old, new)
    return text


@pytest.mark.parametrize(
    ("slips", "size"),
    [([SIGN, RELATION, FACTOR, RENAMED], 3), ([SIGN, MISSING], 2), ([SIGN, *UNBOUND], 3)],
)
def test_each_slip_is_mended_by_itself(tmp_path, slips, size):
    (path := tmp_path / "plan.mod").write_text(with_slips(*slips))
    result = repair(model := load(path), mathprog(RIGHT), OPTIONS)
    assert result.ok and result.repairs[0].size == size
    saved = written_back(result.repairs[0], model, tmp_path / "mended.mod").text
    assert changed_statements(mathprog(saved), mathprog(RIGHT)) == []


def test_a_harmless_difference_is_left_alone():
    best = repair(mathprog(with_slips(SIGN, FACTOR, HARMLESS)), mathprog(RIGHT), OPTIONS).repairs[0]
    assert [change.old.name for change in best.changes] == ["cost", "flow"]


def test_a_statement_that_no_few_edits_reach_is_taken_and_said_to_be(tmp_path):
    slips = (
        ("stock[t - 1] + make[t] = demand[t] + stock[t]", "2 * on[t] >= 7"),
        ("var stock{0..n} >= 0", "var stock{0..n}"),
        FACTOR,
    )
    (path := tmp_path / "plan.mod").write_text(with_slips(*slips))
    best = repair(model := load(path), mathprog(RIGHT), OPTIONS).repairs[0]
    edits = {change.old.name: change.edits for change in best.changes}
    assert edits["flow"] == edits["stock"] == ("take the reference's statement",)
    saved = written_back(best, model, tmp_path / "mended.mod").text
    assert changed_statements(mathprog(saved), mathprog(RIGHT)) == []


@pytest.mark.parametrize("data", ["", "data; param n := 1; param open := 1 1;"])
def test_an_unbounded_model_does_not_pass(data):
    result = repair(mathprog(UNBOUNDED + data), options=OPTIONS)
    assert result.status == 1
    assert "unbounded" in str(result) and "passes" not in str(result)


def test_a_reference_that_is_unbounded_too_does_not_clear_it():
    result = repair(mathprog(UNBOUNDED), mathprog(UNBOUNDED), OPTIONS)
    assert codes(result, "error") == ["unbounded"] and "passes" not in str(result)


def test_data_is_blamed_for_a_ray_only_where_positive_data_has_none():
    def hint(text):
        findings = audit(mathprog(text), options=OPTIONS).findings
        return next(finding.hint for finding in findings if finding.code == "unbounded")

    assert hint(UNBOUNDED) == ""
    assert "0 or negative" in hint("param c; var x >= 0; minimize cost: c * x;")
