import pytest

from tests.support.helpers import (
    GALLERY,
    MODELS,
    PAPER,
    errata,
    errata_json,
    mathprog,
    paper,
    put_back,
    symplex,
)
from verifier import Options, load, repair
from verifier.analysis.forms import Algebra

OPTIONS = Options(max_size=3, time_limit=400)
LOTS = (MODELS / "lot_sizing.symplex").read_text()


def forms(model):
    return {Algebra(model).normal_form(d) for d in (*model.constraints, model.objective)}


@pytest.mark.parametrize("number", [6, 9, 10, 12, 15, 17, 19, 20])
def test_the_search_finds_each_correction_from_the_transcribed_text(number):
    name = "milp1" if number == 6 else "milp3"
    fixed = paper(f"{name}_fixed")
    best = repair(
        put_back(fixed, paper(f"{name}_transcribed"), f"EQ_{number}"), fixed, OPTIONS
    ).repairs[0]
    assert forms(best.model) == forms(fixed)
    assert {check.verdict for check in best.checks} == {"holds"}


def test_two_faulty_constraints_are_repaired_one_after_the_other():
    right = paper("milp3_corrected")
    best = repair(
        put_back(right, paper("milp3_mended"), "SchedulingPreceding", "SchedulingOthers"),
        right,
        OPTIONS,
    ).repairs[0]
    assert (best.size, forms(best.model)) == (2, forms(right))


def test_claims_alone_do_not_let_an_over_tight_repair_win():
    wrong, claim = (
        LOTS.replace("make[t] <= cap", "make[t] >= cap"),
        "claim Fits[t] is make[t] <= cap",
    )
    assert forms(repair(symplex(wrong + claim), None, OPTIONS).repairs[0].model) == forms(
        symplex(LOTS)
    )
    (finding,) = repair(symplex(wrong), None, OPTIONS).findings  # no claim speaks of the capacity
    assert any("make[t] <= cap * setup[t]" in note for note in finding.notes)
    fixed = paper("milp3_fixed")
    best = repair(put_back(fixed, paper("milp3_transcribed"), "EQ_15"), None, OPTIONS).repairs[0]
    assert forms(best.model) == forms(fixed)


def test_the_reference_may_be_another_formulation():
    slip, other = (
        load(GALLERY / "sequencing" / name)
        for name in ("slip_wrong_duration_index.mod", "sound_positions.mod")
    )
    best = repair(slip, other, Options(max_size=3, samples=40, time_limit=60)).repairs[0]
    assert forms(best.model) == forms(load(GALLERY / "sequencing" / "reference.mod"))


@pytest.mark.parametrize(
    ("path", "right", "wrong"),
    [
        (MODELS / "lot_sizing.symplex", "demand[t] + stock[t]\n", "demand[t] - stock[t]\n"),
        (MODELS / "lot_sizing.symplex", "stock[t - 1]", "stock[t + 1]"),
        (MODELS / "transport.symplex", "ship[p][m] <= supply[p]\nc", "ship[m][p] <= supply[p]\nc"),
        (MODELS / "transport.symplex", ">= demand[m]", ">= demnd[m]"),
        (MODELS / "transport.symplex", "Demand[m in Markets] is", "Demand is"),
        (MODELS / "transport.symplex", "minimize", "maximize"),
        (MODELS / "transport.symplex", "Demand[m in Markets]", "Demand[m in Plants]"),
        (GALLERY / "bin_packing" / "reference.mod", "<= cap *", ">= cap *"),
    ],
)
def test_output_changes_only_the_faulty_span(tmp_path, path, right, wrong):
    text = path.read_text()
    assert right in text
    broken, out = tmp_path / f"in{path.suffix}", tmp_path / f"out{path.suffix}"
    broken.write_bytes(text.replace(right, wrong).replace("\n", "\r\n").encode("utf-16"))
    assert (
        errata(
            "repair", broken, "--against", path, "--output", out, "--max-size", 2, "--samples", 40
        )[0]
        == 0
    )
    assert out.read_bytes() == text.replace("\n", "\r\n").encode("utf-16")


def test_a_constraint_is_mended_before_it_is_given_up():
    colouring = """param n integer >= 1; set E within {a in 1..n, b in 1..n: a < b};
    var x{1..n, 1..n} binary; var w{1..n} binary; minimize colours: sum{c in 1..n} w[c];
    s.t. one{v in 1..n}: sum{c in 1..n} x[v, c] = 1;
    s.t. edge{(a, b) in E, c in 1..n}: x[a, c] + x[b, c] <= 1;
    s.t. use{v in 1..n, c in 1..n}: x[v, c] <= w[c];
    """
    wrong = colouring + "s.t. order{v in 1..n, c in 1..n: c >= v}: x[v, c] = 0;"
    repairs = repair(mathprog(wrong), mathprog(colouring), OPTIONS).repairs
    assert len(repairs) == 3
    assert forms(repairs[0].model) == forms(mathprog(wrong.replace("c >= v", "c > v")))


def test_a_window_that_is_one_period_too_long_takes_one_edit():
    right = """param T integer >= 1; param gap integer >= 1; var run{1..T} binary;
    maximize runs: sum{t in 1..T} run[t];
    s.t. rest{t in 1..T}: sum{s in max(1, t - gap + 1)..t} run[s] <= 1;
    """
    best = repair(mathprog(right.replace("gap + 1", "gap")), mathprog(right), OPTIONS).repairs[0]
    assert (best.size, forms(best.model)) == (1, forms(mathprog(right)))


def test_a_statement_of_another_layer_is_overridden(tmp_path):
    out = tmp_path / "repaired.symplex"
    status, text, _ = errata(
        "repair",
        PAPER / "milp1_published.symplex",
        "--against",
        PAPER / "milp1_fixed.symplex",
        "--output",
        out,
        "--max-size",
        3,
    )
    assert status == 0
    assert "- constraint EQ_6" in text
    assert forms(load(out)) == forms(paper("milp1_fixed"))


def test_where_nothing_passes_it_says_so(tmp_path):
    (tmp_path / "m.symplex").write_text(
        "decision x in [0, 9]\ndecision y in [0, 9]\nconstraint c is y >= 0\nclaim far is x >= 10"
    )
    status, document = errata_json(
        "repair", tmp_path / "m.symplex", "--output", tmp_path / "out.symplex"
    )
    assert (status, document["findings"][0]["code"]) == (1, "no-repair")
    assert not (tmp_path / "out.symplex").exists()


def test_no_edit_makes_a_definition_circular():
    text = (
        "input n in [1, 9]\nlocal a := n + 1\nlocal b := a\ndecision x in [0, 99]\nmaximize x\n"
        "constraint c is x <= "
    )
    assert (
        repair(symplex(text + "b"), symplex(text + "b * b + 50"), OPTIONS).findings[0].code
        == "no-repair"
    )
