"""What each kind of premise does to findings, verdicts and the exit status."""

import pytest

from tests.support.helpers import mathprog
from verifier import Options, audit, compare, verify
from verifier.model.premises import Premise

SMALL = Options(max_size=2)
PICK = "param cap >= 0; var x >= 0, <= cap; maximize z: x;\n"
TRUE, FALSE = (mathprog(f"{PICK}# claim c: x <= {bound};") for bound in ("cap", 1))


def verdicts(result):
    return [check.verdict for check in result.checks if check.asked]


def test_without_premises_the_evidence_stands():
    assert (verify(TRUE, SMALL).status, verify(FALSE, SMALL).status) == (0, 1)


@pytest.mark.parametrize("kind", ["guess", "omission", "conflation", "computed"])
def test_a_premise_never_accuses_and_a_refuted_question_never_passes(kind):
    result = verify(FALSE.resting_on(Premise("cap is a number", ("cap",), kind=kind)), SMALL)
    (finding,) = result.findings
    assert (finding.severity, verdicts(result), result.status) == ("warning", ["refuted"], 3)
    assert "cap" in finding.notes[-1]
    assert not result.ok


@pytest.mark.parametrize("kind", ["omission", "conflation"])
def test_nothing_holds_of_a_reading_that_may_be_another_model(kind):
    model = TRUE.resting_on(Premise("line 9 was passed over", kind=kind))
    for result in (verify(model, SMALL), audit(model, None, SMALL), compare(TRUE, model, SMALL)):
        assert {check.verdict for check in result.checks} == {"unknown"}
        assert not any(check.all_sizes for check in result.checks)
        assert result.status == 3
        assert "line 9 was passed over" in str(result)


def test_any_other_guess_is_named_beside_the_verdict():
    result = verify(TRUE.resting_on(Premise("x is continuous")), SMALL)
    assert (verdicts(result), result.status) == (["holds"], 0)
    assert "rests on a guess: x is continuous" in str(result)


def test_a_computed_input_takes_nothing_from_a_proof():
    result = verify(TRUE.resting_on(Premise("", ("cap",), kind="computed")), SMALL)
    assert (verdicts(result), result.checks[-1].guesses) == (["holds"], ())


def test_a_refuted_comparison_says_what_was_found():
    result = compare(TRUE, mathprog(PICK.replace("z: x", "z: x + cap")), SMALL, relations=False)
    assert "refuted: the two optima differ" in str(result)
    assert result.checks[0].name == "the optimum is the reference's"
