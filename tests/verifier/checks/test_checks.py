import re

import pytest

from tests.support.helpers import MODELS, codes, mathprog, symplex
from verifier import InputError, Options, audit, compare, solve, verify
from verifier.checks.feasibility import structure
from verifier.effort.budget import Budget
from verifier.kernel.replay import ReplayFailed, replay
from verifier.model.findings import show_scope
from verifier.readers.common.json_data import data_to_json

LOTS, TRANSPORT = ((MODELS / f"{name}.symplex").read_text() for name in ("lot_sizing", "transport"))
SMALL = Options(max_size=3, samples=60)
HEAD = "input n in {1, 2, ...}\nindex i on n\n"


def verdicts(result):
    return {check.name: check.verdict for check in result.checks}


def found(result, code):
    return {f.constraint: f for f in result.findings if f.code == code}


@pytest.mark.parametrize("text", [LOTS, TRANSPORT], ids=["lots", "transport"])
def test_correct_models_pass_everything(text):
    result = audit(symplex(text), options=SMALL)
    assert result.ok
    assert codes(result, "warning") == []
    assert {verdicts(result)[claim.name] for claim in symplex(text).claims} == {"holds"}


@pytest.mark.parametrize("engine", ["smt", "random", "auto"])
@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (LOTS, "cap * setup[t]", "demand[t] * setup[t]"),
        (LOTS, "+ stock[t]\n", "- stock[t]\n"),
        (TRANSPORT, ">= demand[m]", "<= demand[m]"),
    ],
    ids=["big-m", "sign", "relation"],
)
def test_a_slip_is_found_and_its_witness_can_be_solved(text, old, new, engine):
    wrong, right = symplex(text.replace(old, new)), symplex(text)
    (finding,) = compare(wrong, right, Options(engine=engine, max_size=3, time_limit=30)).errors
    assert max(finding.witness.sizes.values()) <= 2
    results = [
        solve(model, data_to_json(finding.witness.data)).objective for model in (wrong, right)
    ]
    assert results == [solved.objective for solved in finding.witness.solved]
    assert results[0] != results[1]


def test_a_refuted_claim_is_replayed_and_a_spoilt_witness_is_not():
    (finding,) = verify(symplex(LOTS.replace("cap * setup[t]", "cap * (1 - setup[t])"))).errors
    assert (finding.code, finding.constraint, finding.witness.sizes) == (
        "claim-refuted",
        "SetupPaid",
        {"T": 1},
    )
    replay(finding.witness)
    finding.witness.solution["make"][1,] = 0
    with pytest.raises(ReplayFailed):
        replay(finding.witness)


def test_holds_names_its_scope_and_no_more():
    model = symplex(HEAD + "decision x[i] in {0, 1}\nclaim few is sum[i] x[i] <= 4")
    (check,) = verify(model, Options(max_size=4)).checks
    assert (check.verdict, check.scope, check.beyond) == ("holds", {"n": 4}, None)
    assert verify(model, Options(sizes={"n": 5})).checks[0].verdict == "refuted"


def test_data_that_cannot_stay_symbolic_gives_tested():
    model = mathprog("param a >= 1; var x >= 0; s.t. c: x >= sqrt(a);\n# claim big: x >= 1;")
    (check,) = verify(model).checks
    assert check.verdict == "tested"
    assert check.samples > 1


def test_sizes_from_zero_are_searched_where_they_are_declared():
    text = (
        "input n in {%d, ...}\nindex i on n\ndecision x[i] in {0, 1}\n"
        "constraint c[i] is x[i] = 1\nclaim some is sum[i] x[i] >= 1"
    )
    assert verify(symplex(text % 1)).ok
    assert verify(symplex(text % 0)).errors[0].witness.sizes == {"n": 0}


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ("constraint no is x >= 2\nclaim c is x = 7", "nothing is feasible"),
        ("check n < 0\nclaim c is x = 7", "no data"),
        ("claim c is x > 1 implies x = 7", "premise"),
    ],
)
def test_a_vacuous_claim_does_not_hold(extra, cause):
    result = verify(symplex(HEAD + "decision y[i] in {0, 1}\ndecision x in [0, 1]\n" + extra))
    assert verdicts(result) == {"c": "unknown"}
    assert cause in found(result, "vacuous")["c"].message


def test_models_that_are_never_feasible_do_not_count_as_equal():
    model = symplex(HEAD + "decision x[i] in [0, 1]\nconstraint no[i] is x[i] >= 2")
    assert not compare(model, model, SMALL).ok


def test_redundant_and_idle_constraints():
    extra = (
        "constraint Cut is sum[t] make[t] >= sum[t] demand[t]\n"
        "constraint Idle[t] is setup[t] + 1 >= 0 * make[t]\n"
        "constraint Top[t] is stock[t] <= 1000\n"
    )
    result = audit(
        symplex(LOTS + extra + "constraint Off[t] is make[t] <= cap * (2 - setup[t])"),
        options=SMALL,
    )
    assert found(result, "redundant")["Cut"].message == "Cut is implied by Balance"
    assert found(result, "redundant")["Cut"].severity == "note"
    assert {name: f.severity for name, f in found(result, "never-binds").items()} == {
        "Idle": "warning",
        "Off": "error",
    }
    assert list(found(result, "bound")) == ["Top"]


@pytest.mark.parametrize(
    ("load", "expected"), [("w[i] x[i] <= cap y", []), ("x[i] <= 2 y", ["big-m-small"])]
)
def test_a_capacity_is_no_big_m(load, expected):
    text = (
        "input w[i] in [0, infinity[\ninput cap in [0, infinity[\n"
        "decision x[i] in {0, 1}\ndecision y in {0, 1}\nmaximize sum[i] w[i] x[i] - cap y\n"
        f"constraint Fits is sum[i] {load}"
    )
    result = audit(symplex(HEAD + text), options=SMALL)
    assert set(codes(result, "warning")) <= {"zero-optimum"}  # y costs all it gains
    assert [code for code in codes(result, "note") if code == "big-m-small"] == expected  # it asks


def test_structures_that_are_hard_to_exhaust_are_tested():
    shop = """param n integer > 0; param m integer > 0; param p{1..n, 1..m} >= 0;
    param at{1..n, 1..m} in 1..m;
    check{j in 1..n, a in 1..m, b in 1..m: a < b}: at[j, a] != at[j, b];
    var s{1..n, 1..m} >= 0; minimize total: sum{j in 1..n} s[j, at[j, m]];
    s.t. route{j in 1..n, k in 2..m}: s[j, at[j, k]] >= s[j, at[j, k - 1]] + p[j, at[j, k - 1]];
    """
    result = audit(mathprog(shop), options=SMALL)
    assert result.ok
    assert verdicts(result)[structure.STRUCTURE] == "tested"


@pytest.mark.parametrize(
    ("rounds", "verdict", "scope"),
    [(0, "unknown", {}), (1, "tested", {"n": 1}), (400, "holds", {"n": 3})],
)
def test_a_structural_search_names_only_the_sizes_that_it_finished(
    monkeypatch, rounds, verdict, scope
):
    monkeypatch.setattr(structure, "_ROUNDS", rounds)
    model = symplex(HEAD + "decision x[i] in {0, 1}\nconstraint one is sum[i] x[i] = 1")
    (check,) = structure.check_structure(model, SMALL, Budget(300)).checks
    assert (check.verdict, check.scope) == (verdict, scope)


@pytest.mark.parametrize(
    ("big", "expected"), [("10", ["big-m-small"]), ("100", []), ("500", ["big-m-large"])]
)
def test_big_m_against_the_bounds(big, expected):
    model = symplex(
        HEAD
        + (
            f"decision x[i] in [0, 100]\ndecision y[i] in {{0, 1}}\n"
            f"minimize sum[i] (y[i] - x[i])\nconstraint c[i] is x[i] <= {big} * y[i]"
        )
    )
    result = audit(model, options=SMALL)
    assert codes(result) == expected
    assert big != "500" or result.findings[0].message.endswith("x[i] <= 100 * y[i]")


def test_a_cycle_is_a_structural_conflict_and_too_little_time_is_not():
    text = (
        HEAD
        + """input P[i] subsetof {1, ..., n}
input d[i] in [0, infinity[
input due in [0, infinity[
check forall[i]: i not in P[i]
decision s[i] in [0, due]
constraint After[i][k in P[i]] is s[i] >= s[k] + d[k]
"""
    )
    (finding,) = audit(symplex(text), options=SMALL).findings
    assert (finding.code, finding.severity) == ("infeasible", "warning")
    assert set(finding.witness.rows) == {("After", (1, 2)), ("After", (2, 1))}
    acyclic = text + "check setunion[i] {(k, i) | k in P[i]} is acyclic graph"
    assert codes(audit(symplex(acyclic), options=SMALL)) == []


def test_never_feasible_and_unbounded_are_errors():
    assert "infeasible" in codes(
        audit(symplex(LOTS + "constraint No[t] is make[t] + stock[t] <= -1"), options=SMALL),
        "error",
    )
    result = audit(
        symplex(TRANSPORT.replace("minimize", "maximize").replace("<= supply[p]\nc", ">= 0\nc")),
        options=SMALL,
    )
    assert found(result, "unbounded")["objective"].witness.ray == {"ship": {(1, 1): 1}}


def test_a_model_that_needs_five_items_is_not_called_infeasible():
    assert (
        audit(symplex(HEAD + "decision x[i] in {0, 1}\nconstraint five is sum[i] x[i] = 5")).errors
        == ()
    )


def test_the_minimal_conflict_of_an_instance():
    data = {
        "T": 3,
        "demand": {1: 1, 2: 9, 3: 1},
        "cap": 2,
        "setup_cost": 1,
        "hold": {1: 1, 2: 1, 3: 1},
    }
    (finding,) = audit(symplex(LOTS), data, SMALL).errors
    assert set(finding.witness.rows) == {
        (name, (t,)) for name in ("Balance", "Link") for t in (1, 2)
    }


def test_a_cut_keeps_the_solutions_and_strengthens_the_relaxation():
    cut = LOTS + "constraint Cut[t] is make[t] <= demand[t] * setup[t] + stock[t]"
    result = compare(symplex(cut), symplex(LOTS), Options(max_size=2, samples=60, time_limit=300))
    assert result.ok
    assert [check.verdict for check in result.relations] == ["holds", "holds", "holds", "refuted"]
    assert (
        found(result, "relaxation")[None].witness.solved[0].objective
        > found(result, "relaxation")[None].witness.solved[1].objective
    )


def test_a_rewritten_row_is_compared_on_samples():
    loose = (
        LOTS.replace("cap * setup[t]", "2 * cap * setup[t]") + "constraint C[t] is make[t] <= cap"
    )
    result = compare(symplex(loose), symplex(LOTS), Options(max_size=2, samples=30, time_limit=300))
    assert [check.verdict for check in result.relations] == ["holds", "holds", "refuted", "tested"]


def test_symmetry_breaking_keeps_the_optimum_but_not_the_solutions():
    text = (
        HEAD + "decision x[i] in {0, 1}\nminimize sum[i] x[i]\nconstraint one is sum[i] x[i] >= 1\n"
    )
    result = compare(symplex(text + "constraint first is x[1] = 1"), symplex(text), SMALL)
    assert result.ok
    assert "the model's solutions are a proper subset" in found(result, "solutions")[None].message


def test_names_are_mapped_and_assumptions_narrow_the_data():
    other = symplex(
        re.sub(r"\bcap\b", "limit", LOTS).replace("limit * setup[t]", "(limit + 1) * setup[t]")
    )
    options = Options(max_size=2, engine="smt")
    assert "cannot-compare" in codes(compare(symplex(LOTS), other, options))
    assert compare(symplex(LOTS), other, options, names={"cap": "limit"}).errors
    assert compare(
        symplex(LOTS), other, options, names={"cap": "limit"}, assume=["cap >= sum[t] demand[t]"]
    ).ok


def test_inputs_of_different_form_are_refused():
    with pytest.raises(InputError, match="matched by name"):
        compare(
            symplex(LOTS),
            symplex(LOTS.replace("input cap in", "input cap[t] in").replace("cap *", "cap[t] *")),
        )


def test_lp_files_are_audited_and_compared(tmp_path):
    text = (
        "Maximize\n z: x + y\nSubject To\n a: x + y <= %d\n b: x + 2 y <= 100\nBounds\n x <= 9\n"
        " y <= 9\nGenerals\n x y\nEnd\n"
    )
    for side in (4, 5, -1):
        (tmp_path / f"{side}.lp").write_text(text % side)
    assert list(found(audit(tmp_path / "4.lp"), "never-binds")) == ["b"]
    assert found(audit(tmp_path / "-1.lp"), "infeasible")["a"].witness.rows == (("a", ()),)
    assert [
        s.objective for s in compare(tmp_path / "4.lp", tmp_path / "5.lp").errors[0].witness.solved
    ] == [4, 5]


def test_a_scope_names_its_lower_end_and_offsets_are_tried_at_zero():
    horizon = (
        "param a integer; param b integer >= a; var x{a..b} binary;\n"
        "# claim late: forall{t in a..b} t >= %d;"
    )
    assert verify(mathprog(horizon % 1)).errors[0].witness.sizes["a"] == 0
    assert (
        show_scope(verify(mathprog(horizon % 0)).checks[0].scope)
        == "for all data with 0 ≤ a ≤ 4, 1 ≤ b ≤ 4"
    )
    assert (
        verify(mathprog(horizon.replace("a integer", "a integer >= -2") % 0))
        .errors[0]
        .witness.sizes["a"]
        == -1
    )


def test_a_set_of_pairs_without_a_universe_is_only_tested_unless_proved_for_all_sizes():
    text = "set A dimen 2; var x{A} binary;\n# claim c{(i, j) in A}: %s <= 1;"
    (check,) = verify(mathprog(text % "round(x[i, j])")).checks
    assert check.verdict == "tested"
    assert verify(mathprog(text % "x[i, j]")).checks[0].all_sizes


def test_words_that_look_like_numbers_survive_json():
    model = mathprog("set S := {'1', '2'}; param p{S}; var x{s in S} = p[s]; maximize z: x['2'];")
    assert solve(model, {"p": {"1": 3, "2": 4}}).objective == 4


def test_a_model_that_needs_some_zeros_gets_one_warning():
    result = audit(
        symplex(LOTS.replace("{0, 1, ...}", "{1, 2, ...}") + "constraint LeadTime is make[1] = 0"),
        options=SMALL,
    )
    assert [f.severity for f in result.findings if f.code == "infeasible"] == ["warning"]


def test_a_claim_may_filter_on_decisions():
    assert verify(symplex(LOTS + "claim Idle[t | setup[t] = 0] is make[t] = 0"), SMALL).ok
    assert verify(symplex(LOTS + "claim Busy[t | setup[t] = 1] is make[t] > 0"), SMALL).errors


def test_a_statement_that_never_has_a_value_is_not_said_to_hold():
    text = HEAD + "decision x[i] in [0, 1]\nconstraint next[i] is x[i + 1] <= x[i]\n"
    assert codes(audit(symplex(text), options=SMALL)) == ["index-out-of-range", "vacuous"]
    assert (
        verdicts(verify(symplex(text.replace("constraint", "claim")), SMALL))["next"] == "unknown"
    )
