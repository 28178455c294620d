"""`recheck` accepts a witness only for the finding that it was made for."""

import copy
import json
from dataclasses import replace
from fractions import Fraction

import pytest

from tests.support.helpers import ROOT, SHARED, errata, errata_json, mathprog, needs_shared
from verifier.checks.feasibility.instance import compare_on, explain
from verifier.checks.recheck import recheck
from verifier.effort.budget import Budget
from verifier.engines.all_sizes.optimum import prove_same_optimum
from verifier.kernel.ties import sizes_problem
from verifier.model.findings import SAME_OPTIMUM, Check, Witness
from verifier.readers.common.json_data import data_from_json
from verifier.writers.certificates import proof_seal
from verifier.writers.document import Writer, check_json, model_key, seal

VANS = """
param n, integer, >= 1;
param seats{1..n}, integer, >= 1;
var hired{1..n}, binary;
minimize z: sum{v in 1..n} hired[v];
s.t. enough: sum{v in 1..n} seats[v] * hired[v] >= 1;
# claim single: sum{v in 1..n} hired[v] <= 1;
# claim some: sum{v in 1..n} hired[v] >= 1;
"""
OPEN = "var a >= 0; var b >= 0; maximize z: a; s.t. follow: a <= 2 * b; s.t. idle: a + b >= 0;"


@pytest.fixture(scope="module")
def refuted(tmp_path_factory):
    path = tmp_path_factory.mktemp("vans") / "vans.mod"
    path.write_text(VANS)
    return errata_json("verify", path, "--max-size", 2, "--jobs", 1)[1]


@pytest.fixture
def failures(tmp_path):
    def of(document):
        (tmp_path / "report.json").write_text(json.dumps(document))
        return [finding.message for finding in recheck(tmp_path / "report.json").errors]

    return of


def finding_of(document, code):
    return next(finding for finding in document["findings"] if finding["code"] == code)


def compared():
    models = mathprog(OPEN), mathprog(OPEN + "s.t. cap: b <= 3;")
    return Writer().document(compare_on(*models, {}, "the instance", Budget(60)))


def test_a_true_report_passes(refuted, failures):
    assert finding_of(refuted, "claim-refuted")["witness"]["sizes"] == {"n": 2}
    assert failures(refuted) == []


@pytest.mark.parametrize(
    ("of_finding", "of_witness", "cause"),
    [
        ({}, {"kind": "subscript"}, "needs the kind claim"),
        ({"code": "index-out-of-range"}, {"kind": "subscript"}, "does not say that a subscript"),
        ({"code": "optimum-differs"}, {}, "needs the kind optimum"),
        ({"code": "redundant"}, {}, "takes no witness"),
        ({"constraint": "some"}, {}, "it is about single, not some"),
        ({"constraint": None}, {}, "it is about single"),
        ({"constraint": "some", "erratum": 1}, {}, "it is about single, not some"),
        ({}, {"sizes": {"n": 1}}, "does not have the size n = 1"),
        ({}, {"sizes": {"n": 2, "m": 2}}, "the size m, which is no input"),
        ({}, {"sizes": [2]}, "malformed"),
        ({}, {"model": "0" * 12}, "is missing"),
        ({"witness": None}, {}, "it is missing"),
    ],
)
def test_a_witness_of_something_else_fails(refuted, failures, of_finding, of_witness, cause):
    document = copy.deepcopy(refuted)
    finding = finding_of(document, "claim-refuted")
    finding["witness"].update(of_witness)
    finding.update(of_finding)
    (message,) = failures(document)
    assert cause in message


@pytest.mark.parametrize("edit", [">= 0", ">= )"])
def test_an_edited_model_fails_under_its_old_key(refuted, failures, edit):
    document = copy.deepcopy(refuted)
    model = document["models"][finding_of(document, "claim-refuted")["witness"]["model"]]
    model["text"] = model["text"].replace(">= 1", edit)
    (message,) = failures(document)
    assert "has been edited" in message


@pytest.mark.parametrize(
    ("sizes", "fit"),
    [
        ({"T": Fraction(5, 2), "S": 2, "E": 3, "F": 2}, True),
        ({"E": 5, "F": 4}, True),
        ({"T": 3}, False),
        ({"T": 2}, False),
        ({"S": 3}, False),
        ({"E": 2}, False),
        ({"F": 1}, False),
    ],
)
def test_what_a_size_is(sizes, fit):
    model = mathprog("param T; set S; set E dimen 2; set F{S}; var x;")
    data = {"T": 2.5, "S": ["a", "b"], "E": [[1, 2], [2, 3]], "F": {"a": [7], "b": [7, 8]}}
    witness = Witness("claim", model, data_from_json(data), sizes=sizes)
    assert (sizes_problem(witness) is None) == fit


@pytest.mark.parametrize(
    ("text", "code", "other"),
    [(OPEN, "unbounded", "follow"), (OPEN + "s.t. no: a <= -1;", "infeasible", "idle")],
)
def test_a_ray_and_a_conflict_are_tied_to_their_statements(failures, text, code, other):
    document = Writer().document(explain(mathprog(text), {}, Budget(60)))
    assert failures(document) == []
    finding_of(document, code)["constraint"] = other
    assert f"not {other}" in failures(document)[0]
    finding_of(document, code)["witness"] = None
    assert "it is missing" in failures(document)[0]


def test_a_difference_cannot_blame_a_row_that_both_models_meet(failures):
    document = compared()
    assert failures(document) == []
    document["findings"][0]["constraint"] = "idle"
    assert "it is about cap, not idle" in failures(document)[0]


def test_the_ray_of_a_difference_is_replayed_and_cannot_be_left_out(failures):
    document = compared()
    witness = document["findings"][0]["witness"]
    witness["results"][0]["ray"] = {"a": 1}
    assert "the ray runs into follow" in failures(document)[0]
    del witness["results"][0]["ray"]
    assert "not those that the solvers confirmed" in failures(document)[0]
    witness["seal"] = seal(witness, document["models"])  # as the releases without rays wrote it
    assert failures(document) == []


def test_a_finding_of_an_erratum_names_a_statement_that_it_corrects(failures):
    document = json.loads((ROOT / "tests" / "stored" / "report_schema_1.json").read_text())
    assert failures(document) == []
    finding_of(document, "optimum-differs")["constraint"] = "EQ_6"
    assert "not EQ_6" in failures(document)[0]


def test_a_refusal_needs_no_witness(tmp_path, failures):
    (tmp_path / "short.mod").write_text("var x{1..2}; s.t. r: x[3] >= 0;")
    _, document = errata_json("solve", tmp_path / "short.mod")
    assert finding_of(document, "index-out-of-range")["witness"] is None
    assert failures(document) == []


@needs_shared
@pytest.mark.parametrize("name", ["recheck_kind.json", "recheck_other_claim.json"])
def test_the_known_edited_reports_fail(name):
    assert errata("recheck", SHARED / "faults" / "verdicts" / name)[0] == 1


def test_a_witness_of_the_first_release_is_replayed_with_its_rounding(tmp_path):
    text = "var x;\ns.t. a: x = log(3) + sqrt(1 / 9);\n# claim small: x <= 1;\n"
    witness = {
        "data": {},
        "solution": {"x": str(Fraction("1.0986122886681098") + Fraction("0.3333333333333333"))},
        "kind": "claim",
        "sizes": {},
        "model": model_key(text),
        "row": {"name": "small", "index": []},
    }

    def codes(**further):
        document = {
            "schema": 1,
            "findings": [{"code": "claim-refuted", "constraint": "small", "witness": witness}],
            "checks": [{"name": "small", "verdict": "refuted", **further}],
            "models": {model_key(text): {"language": "mathprog", "text": text}},
        }
        (tmp_path / "report.json").write_text(json.dumps(document))
        return [finding.code for finding in recheck(tmp_path / "report.json").findings]

    assert codes() == ["assumed"]
    assert codes(all_sizes=False) == ["replay-failed"]


@pytest.mark.parametrize(
    ("name", "edit", "cause"),
    [
        ("some", {"verdict": "banana"}, "'banana' is no verdict"),
        ("some", {"verdict": ["holds"]}, "is no verdict"),
        ("some", {"verdict": "tested"}, "its verdict is tested"),
        ("some", {"all_sizes": "yes"}, "neither true nor false"),
        ("some", {"all_sizes": False}, "it has a proof"),
        ("some", {"scope": {"n": "many"}}, "no table of sizes"),
        ("some", {"name": None}, "no name"),
        ("single", {"verdict": "holds"}, "is a counterexample"),
    ],
)
def test_a_malformed_verdict_fails(refuted, failures, name, edit, cause):
    document = copy.deepcopy(refuted)
    next(check for check in document["checks"] if check["name"] == name).update(edit)
    (message,) = failures(document)
    assert cause in message


def test_the_verdicts_that_are_not_confirmed_are_named(tmp_path):
    checks = [
        {"name": "old", "verdict": "holds", "all_sizes": True, "proof": ["It follows."]},
        {"name": "sampled", "verdict": "tested", "samples": 5},
        {"name": "open", "verdict": "unknown"},
    ]
    (tmp_path / "r.json").write_text(json.dumps({"schema": 1, "findings": [], "checks": checks}))
    (note,) = recheck(tmp_path / "r.json").findings
    assert note.notes == ("old: holds for all sizes, with no certificate", "sampled: tested")


def proved_in(document):
    return next(check for check in document["checks"] if check["name"] == "some")


def test_a_certificate_is_confirmed(refuted, tmp_path):
    (tmp_path / "r.json").write_text(json.dumps(refuted))
    verdicts = {check.name: check.verdict for check in recheck(tmp_path / "r.json").checks}
    assert verdicts["the certificate of some"] == "holds"


@pytest.mark.parametrize(
    ("of_check", "of_certificate", "cause"),
    [
        ({"certificate": None}, {}, "has no certificate"),
        ({"certificate": "yes"}, {}, "malformed"),
        ({"proof": ["It is obvious."]}, {}, "the sentences of its proof"),
        ({"name": "other"}, {}, "the name of the check"),
        ({"name": "single"}, {}, "about something else"),
        ({"name": "single too"}, {"claims": ["single too"]}, "does not have its claims"),
        ({"name": "single"}, {"claims": ["single"]}, "no lemma shows this in full: single"),
        ({}, {"version": 2}, "the version 2"),
        ({}, {"models": ["0" * 12]}, "is missing"),
        ({}, {"parts": [{"terms": [], "lemmas": []}]}, "no lemma shows"),
    ],
)
def test_an_edited_proof_fails(refuted, failures, of_check, of_certificate, cause):
    document = copy.deepcopy(refuted)
    check = proved_in(document)
    check["certificate"].update(of_certificate)
    if of_check.get("name", "").startswith("single"):  # by someone who knows the seal
        check["certificate"]["seal"] = proof_seal(of_check["name"], check["proof"])
    check.update(of_check)
    (message,) = failures(document)
    assert cause in message


def test_a_certificate_is_checked_against_the_text_in_the_file(refuted, failures):
    document = copy.deepcopy(refuted)
    certificate = proved_in(document)["certificate"]
    entry = document["models"][certificate["models"][0]]
    text = entry["text"].replace("hired[v] >= 1", "hired[v] >= 0", 1)
    assert text != entry["text"]
    document["models"][model_key(text)] = {**entry, "text": text}
    certificate["models"] = [model_key(text)]
    (message,) = failures(document)
    assert "the model does not say this" in message


@pytest.mark.parametrize(("row", "same"), [("a <= 2 * b", True), ("a <= 3 * b", False)])
def test_models_that_are_said_to_be_the_same_are_compared_again(failures, row, same):
    proof = prove_same_optimum(mathprog(OPEN), mathprog(OPEN), Budget(60))
    models = mathprog(OPEN), mathprog(OPEN.replace("a <= 2 * b", row))
    proof = replace(proof, certificate=replace(proof.certificate, models=models))
    stored = check_json(Check(SAME_OPTIMUM, "holds", proof=proof))  # it holds its own texts
    assert (failures({"schema": 1, "findings": [], "checks": [stored]}) == []) == same
