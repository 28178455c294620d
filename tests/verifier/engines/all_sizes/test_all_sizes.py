"""What is proved for all sizes, and what must never be."""

import subprocess
from functools import cache

import pytest

from tests.support.helpers import GALLERY, codes, mathprog, needs, paper, put_back
from verifier import Options, load
from verifier.checks.claims.claims import StatedClaims, check_claim
from verifier.checks.compare.equivalence import check_optimum
from verifier.checks.redundancy.necessity import check_implied
from verifier.effort.budget import Budget
from verifier.engines.all_sizes.argument import NotProved
from verifier.engines.all_sizes.claims import prove_claims
from verifier.engines.all_sizes.optimum import prove_same_optimum
from verifier.engines.portfolio import SCHEDULE
from verifier.kernel.certificates.terms import Unsupported
from verifier.model.proof import Proof
from verifier.model.rewrite import as_claim, renamed
from verifier.writers.document import check_json

SMALL = Options(max_size=2, time_limit=600)
PICK = """param n integer >= 1; param w{1..n} >= 0; var x{1..n} binary;
s.t. one: sum{i in 1..n} x[i] = 1;"""
PROVED = [
    ("milp3_fixed", "OrderAcrossStations"),
    ("milp3_fixed", "PredecessorsUpstream"),
    ("milp2_fixed", "HumansCounted"),
    ("milp1_fixed", "EveryTaskOnce"),
    ("bin_packing", "enough_room"),
    ("lot_sizing", "setup_before_demand"),
    ("network_design", "supply_can_leave"),
    ("sequencing", "all_work_takes_time"),
]
PAIRS = [
    "cvrp/sound_lifted_loads",
    "facility_location/sound_aggregated_link",
    "facility_location/sound_shipments",
    "lot_sizing/sound_interval_cuts",
]


def proof_of(model, claim=None, lemmas=True):
    claims = model.claims if lemmas else []
    return prove_claims([model], [claim or model.claims[-1]], claims, Budget(600))


@cache
def known_proof(name, claim):
    model = paper(name) if name.startswith("milp") else load(GALLERY / name / "reference.mod")
    return proof_of(model, model.statement(claim))


@cache
def pair_proof(name):
    path = GALLERY / f"{name}.mod"
    return prove_same_optimum(load(path), load(path.with_name("reference.mod")), Budget(600))


@needs("cvc5")
@pytest.mark.parametrize("case", [*PROVED, *PAIRS], ids=str)
def test_cvc5_confirms_each_obligation(case):
    proof = pair_proof(case) if isinstance(case, str) else known_proof(*case)
    assert proof.obligations
    for text in proof.obligations:
        answer = subprocess.run(["cvc5", "--lang=smt2"], input=text, capture_output=True, text=True)
        assert answer.stdout == "unsat\n", text


def test_a_proof_names_its_rows():
    proof = known_proof("milp3_fixed", "OrderAcrossStations")
    assert proof.lines[0] == "OrderAcrossStations follows from EQ_15."


def test_a_proved_claim_is_a_lemma_and_its_proof_comes_along():
    proof = known_proof("lot_sizing", "setup_before_demand")
    assert {"never_behind", "balance", "capacity"} <= proof.uses
    assert proof.lines[0].startswith("never_behind follows from")


def test_rows_are_added_up_over_a_filtered_range():
    model = load(GALLERY.parent / "example" / "fixed.symplex")
    assert {"EQ_2", "EQ_3"} <= proof_of(model, model.statement("DemandMetInTime")).uses


def test_a_false_claim_is_no_lemma():
    model = mathprog(PICK + "\n# claim few: n <= 9;\n# claim fewer_than_eleven: n <= 10;")
    with pytest.raises(NotProved):
        proof_of(model)


def test_tasks_that_do_not_overlap_fit_into_the_cycle():
    load_row = as_claim(paper("milp2_fixed").statement("EQ_4"))
    assert "EQ_20" in proof_of(paper("milp3_fixed"), load_row, lemmas=False).uses


def test_the_published_order_rows_prove_nothing():
    model = put_back(paper("milp3_fixed"), paper("milp3_published"), "EQ_15")
    model = model.without(*(c for c in model.constraints if c.name not in ("EQ_2", "EQ_15")))
    with pytest.raises(NotProved):
        proof_of(model, model.statement("OrderAcrossStations"), lemmas=False)


@pytest.mark.parametrize("size", [5, 50, 5000])
@pytest.mark.parametrize(
    "claim",
    [
        "c: sum{i in 1..n} i * x[i] <= SIZE - 1",
        "c: sum{i in 1..n: i < SIZE} x[i] = 1",
        "c{i in 1..n}: x[i] = 1 implies i != SIZE",
        "c: sum{i in 1..n} (1 - x[i]) < SIZE - 1",
    ],
)
def test_a_claim_that_first_fails_at_a_large_size_is_not_proved(claim, size):
    with pytest.raises(NotProved):
        proof_of(mathprog(f"{PICK}\n# claim {claim.replace('SIZE', str(size))};"))


@pytest.mark.parametrize(
    ("text", "unsafe", "safe"),
    [
        (
            "set S; var x{S} binary; HOLE\n# claim c: exists{i in S} x[i] >= 0;",
            "",
            "check card(S) >= 1;",
        ),
        ("param n HOLE >= 1; var x;\n# claim c: n in 1..n;", "", "integer"),
        ("param a HOLE; var x >= 0; s.t. r: x <= 1 / a;\n# claim c: x >= 0;", ">= 0", "> 0"),
        ("param a HOLE; var x >= 0;\n# claim c: x >= 0 * (1 / a);", ">= 0", "> 0"),
        (PICK + "s.t. r{i in 1..HOLE}: x[i + 1] <= 1;\n# claim c: x[1] >= 0;", "n", "n - 1"),
        (
            "param n integer >= HOLE; var x; s.t. r: x >= max{i in 1..n} 1;\n# claim c: x >= x;",
            "0",
            "1",
        ),
        ("set S HOLE; var x;\n# claim c{i in S}: i + 1 >= i;", "", "within 1..9"),
        ("param a >= 0; var x >= 0; s.t. r: x <= HOLE(a - 1);\n# claim c: x >= 0;", "sqrt", "abs"),
        ("param a{1..2} HOLE;var x;\n# claim c: sum{i in 1..2} a[i] >= a[1];", "", ">= 0"),
    ],
)
def test_odd_data_blocks_a_proof_until_it_is_ruled_out(text, unsafe, safe):
    with pytest.raises((NotProved, Unsupported)):
        proof_of(mathprog(text.replace("HOLE", unsafe)))
    assert proof_of(mathprog(text.replace("HOLE", safe))).lines


BAG = "param room >= 0; param bulk >= 0; param gain >= 0;"
ONE_ITEM = BAG + "var k integer >= 0; maximize z: gain * k; s.t. fit: bulk * k <= room;"


@pytest.mark.parametrize(
    ("text", "right", "wrong"),
    [
        (
            "var k integer >= 0; var v; maximize z: v; s.t. d: HOLE = gain * k;"
            "s.t. f: bulk * k <= room;",
            "v",
            "2 * v",
        ),
        (
            "var a integer >= 0; var b HOLE >= 0; maximize z: gain * (a + b);"
            "s.t. f: bulk * (a + b) <= room;",
            "integer",
            "",
        ),
        ("var q integer >= HOLE; maximize z: q * gain; s.t. f: room - q * bulk >= 0;", "0", "1"),
        ("var k integer >= 0; HOLE z: gain * k; s.t. f: bulk * k <= room;", "maximize", "minimize"),
    ],
)
def test_decisions_are_mapped_onto_each_other(text, right, wrong):
    reference = mathprog(ONE_ITEM)
    model = mathprog(BAG + text.replace("HOLE", right))
    assert prove_same_optimum(model, reference, Budget(600)).lines
    assert check_optimum(model, reference, SMALL, Budget(600)).checks[0].verdict == "holds"
    with pytest.raises(NotProved):
        prove_same_optimum(mathprog(BAG + text.replace("HOLE", wrong)), reference, Budget(600))


@pytest.mark.parametrize(
    "path", sorted(GALLERY.glob("*/reference.mod")), ids=lambda p: p.parent.name
)
def test_a_model_is_itself_under_other_names(path):
    model = load(path)
    other = renamed(model, {d.name: f"{d.name}_2" for d in (*model.decisions, *model.constraints)})
    proof = prove_same_optimum(other, model, Budget(600))
    assert not any("follows from" in line for line in proof.lines)


def test_a_model_is_itself_whatever_its_constructs_if_it_always_has_a_value():
    text = "param a integer; var X >= 0; minimize z: X; s.t. r: X >= round(a) HOLE;"
    model, other = (mathprog(text.replace("X", x).replace("HOLE", "")) for x in "uv")
    assert prove_same_optimum(model, other, Budget(600)).lines
    partial = mathprog(text.replace("HOLE", "+ 1 / a"))
    for pair in ((partial, partial), (model, mathprog(text.replace("HOLE", "+ 1")))):
        with pytest.raises((NotProved, Unsupported)):
            prove_same_optimum(*pair, Budget(600))


def test_a_proof_sets_all_sizes_and_spares_the_wider_search():
    model = mathprog(PICK + "\n# claim c{i in 1..n, j in 1..n: i < j}: x[i] + x[j] <= 1;")
    (check,) = check_claim(model, model.claims[0], Options(time_limit=600), Budget(600)).checks
    assert (check.verdict, check.scope, check.beyond) == ("holds", {"n": 4}, None)
    assert check_json(check)["all_sizes"] is True
    assert check_json(check)["proof"][0] == "c follows from one."


def test_a_proved_claim_can_still_be_vacuous():
    model = mathprog(PICK + "\n# claim c{i in 1..n}: x[i] = 2 implies w[i] = 0;")
    assert proof_of(model).lines
    result = check_claim(model, model.claims[0], SMALL, Budget(600))
    assert codes(result) == ["vacuous"]
    assert (result.checks[0].verdict, result.checks[0].all_sizes) == ("unknown", False)


def test_an_implied_constraint_is_proved():
    model = mathprog(PICK + "s.t. pair{i in 2..n}: x[1] + x[i] <= 1; s.t. first: x[1] <= w[1];")
    result = check_implied(model, model.statement("pair"), SMALL, Budget(600))
    assert result.checks[0].all_sizes
    assert result.findings[0].message == "pair is implied by one"


def test_a_proof_that_the_search_refutes_is_an_internal_error(monkeypatch):
    monkeypatch.setattr("verifier.engines.portfolio.SCHEDULE", SCHEDULE[1:])
    monkeypatch.setattr(StatedClaims, "for_all_sizes", lambda *_: Proof(("Trust me.",)))
    model = mathprog(PICK + "\n# claim c: x[1] = 1;")
    with pytest.raises(AssertionError, match="both a proof"):
        check_claim(model, model.claims[0], SMALL, Budget(600))
