"""A `holds` covers all data that its scope names."""

import pytest

from tests.support.helpers import codes, mathprog
from verifier import Options, compare, lint, repair, verify
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.replay import ReplayFailed, replay

SMALL = Options(max_size=3, samples=30)


def check_named(result, name):
    return next(check for check in result.checks if name in check.name)


@pytest.mark.parametrize(
    "use",
    [
        "var y{k in K} <= k;",
        "var y{k in K, 1..k};",
        "param w{k in K} := k; s.t. c{k in K}: x[k] <= w[k];",
        "param w{k in K} <= k;",
        "s.t. c{k in K}: 0 <= x[k] <= k;",
        "s.t. c{k in K}: x[k] <= (if x_on then k else 0);",
        "s.t. c{k in K: k > 7}: x[k] <= 0;",
        "s.t. c{k in K: k in 2..9}: x[k] <= 0;",
        "s.t. c{k in K: k}: x[k] <= 0;",
        "s.t. c: sum{k in K} x[k] <= max{k in K} k;",
        "s.t. c{k in K: length(k) = 2}: x[k] <= 0;",
        "s.t. c{k in K: k = x_on}: x[k] <= 0;",
        "param first in K, >= 9;",
        "set L; s.t. c{k in K, l in L: card({k, l}) = 1}: x[k] <= 0;",
        "set L := {'a'}; set M within K := L;",
    ],
)
def test_any_use_of_a_member_beyond_its_identity_blocks_the_proof(use):
    assert Coverage([mathprog(f"set K; param x_on; var x{{K}}; {use}")], SMALL).obstacle


@pytest.mark.parametrize(
    "use",
    [
        "s.t. c{k in K, l in K: k < l}: x[k] <= x[l];",
        "s.t. c{k in K}: sum{l in K diff {k}} x[l] <= card(K);",
        "set E within K cross K; s.t. c{k in K}: sum{(k, l) in E: (l, k) not in E} x[l] <= 1;",
        "param home in K; s.t. c{k in K: k <> home}: x[k] <= x[home];",
    ],
)
def test_identity_and_order_of_members_do_not(use):
    assert not Coverage([mathprog(f"set K; var x{{K}}; {use}")], SMALL).obstacle


def test_members_are_tried_around_the_constants():
    model = mathprog(
        "set COINS; var n{c in COINS} >= 0, <= c;\n# claim few{c in COINS}: n[c] <= 50;"
    )
    (finding,) = verify(model).errors
    assert list(finding.witness.data["COINS"][()]) == [51]


def test_a_set_that_only_the_reference_bounds_is_not_proved():
    free = mathprog("set K; var x{K} binary; maximize z: sum{k in K} x[k];")
    bounded = mathprog(
        "set K within 1..9; var x{K} binary; maximize z: sum{k in K} x[k]; "
        "s.t. c{k in K: k = 8}: x[k] = 0;"
    )
    assert compare(free, bounded, SMALL).checks[0].verdict != "holds"


def test_a_size_that_need_not_be_whole_is_tried_as_a_fraction():
    text = "param L > 0; var on{1..L} binary;\n# claim full: card(1..L) %s;"
    (finding,) = verify(mathprog(text % ">= L")).errors
    assert finding.witness.sizes == {"L": 1.5}
    (check,) = verify(mathprog(text % "<= L"), SMALL).checks
    assert (check.verdict, "L is not declared integer" in check.detail) == ("tested", True)
    assert verify(mathprog(text % ">= 1"), SMALL).checks[0].verdict == "holds"


def test_a_range_from_a_fraction_holds_fractions():
    model = mathprog("param a := 1 / 4; param b in a..2; var x;\n# claim c: b <> 5 / 4;")
    assert verify(model).errors[0].witness.data["b"][()] == 1.25


def test_a_scope_names_only_sizes_that_have_data():
    model = mathprog(
        "param n integer >= 1; check n * n < 5; var x{1..n} >= 0;\n# claim c: x[1] >= 0;"
    )
    assert check_named(verify(model, Options(max_size=4)), "c").scope == {"n": 2}


SHARES = """param n integer >= 1; param staff{1..n} %s; var work{1..n} >= 0;
minimize z: sum{i in 1..n} work[i]; s.t. share{i in 1..n}: work[i] >= 8 / staff[i];
# claim busy{i in 1..n}: work[i] >= 0;
"""


def test_a_division_by_zero_is_found_and_nothing_holds_in_spite_of_it():
    result = verify(mathprog(SHARES % ">= 0"), SMALL)
    (finding,) = result.errors
    assert (finding.code, finding.witness.row) == ("no-value", ("share", (1,)))
    assert check_named(result, "busy").verdict == "tested"
    replay(finding.witness)
    finding.witness.data["staff"][1,] = 1
    with pytest.raises(ReplayFailed):
        replay(finding.witness)
    assert codes(lint(mathprog(SHARES % "> 0"))) == []


def test_the_data_of_both_models_decides_whether_there_is_a_value():
    assert compare(mathprog(SHARES % ">= 0"), mathprog(SHARES % "> 0"), SMALL).errors == ()


def test_a_definition_needs_a_value_only_where_it_is_used():
    text = "param a >= 0; param r := 1 / a, >= 0; var x; s.t. c: x >= (if a > 0 then r else 7);"
    assert codes(lint(mathprog(text))) == []
    assert verify(mathprog(text + "\n# claim c2: a > 0;")).errors[0].witness.data["a"][()] == 0


def test_exists_reads_no_further_than_it_must():
    text = "param a binary; var x;\n# claim c: exists{i in 1..2} (i = 1 or 1 / a > 0);"
    result = verify(mathprog(text))
    assert (result.ok, check_named(result, "c").verdict) == (True, "holds")


def test_a_claim_without_a_value_hides_no_other():
    model = mathprog(
        "set J; var take{J} binary;\n"
        "# claim first: (min{j in J: take[j] = 1} 1) = 1;\n"
        "# claim some: exists{j in J} take[j] = 1;"
    )
    found = {(f.code, f.constraint) for f in verify(model, SMALL).errors}
    assert found == {("no-value", "first"), ("claim-refuted", "some")}
    assert repair(model, None, SMALL).repairs == ()


def test_models_without_common_data_are_not_equal():
    text = "param a %s; var x >= 0, <= 1; maximize z: a * x;"
    result = compare(mathprog(text % "> 2"), mathprog(text % "< 2"))
    assert (codes(result, "warning"), result.checks[0].verdict) == (["vacuous"], "unknown")
    assert codes(result, "note") == ["assumed", "assumed"]  # what each model alone requires
