"""Textbook facts are certified, and their certificates fit the texts that a report stores."""

import json

import pytest

from tests.support.helpers import SHARED, needs_shared
from tests.support.textbook import CERTIFIED, FACTS, fact
from verifier import load
from verifier.checks.recheck import recheck
from verifier.effort.budget import Budget
from verifier.engines.all_sizes.claims import prove_claims
from verifier.model.findings import Check, Evidence
from verifier.writers.document import Writer


def rechecked(model, folder):
    proof = prove_claims([model], model.claims, [], Budget(600))
    check = Check(model.claims[0].name, "holds", proof=proof)
    (folder / "r.json").write_text(json.dumps(Writer().document(Evidence(checks=(check,)))))
    result = recheck(folder / "r.json")
    assert (result.findings, [each.verdict for each in result.checks]) == ((), ["holds"])
    return " ".join(proof.lines)


@pytest.mark.parametrize("name", CERTIFIED)
def test_a_fact_is_certified(name, tmp_path):
    assert "fact follows from" in rechecked(fact(FACTS[name]), tmp_path)


@needs_shared
@pytest.mark.parametrize(
    ("name", "means"),
    [
        ("avg", "b - a + 1 members"),
        ("count", "b - a + 1 members"),
        ("cover", "with a count"),
        ("cut", "over 3 ranges"),
        ("cyclic", "follows from r"),
        ("mono", "By induction"),
        ("nights", "added up"),
        ("pigeon", "added up"),
        ("ramp", "By induction"),
    ],
)
def test_the_proof_names_its_means(name, means, tmp_path):
    assert means in rechecked(load(SHARED / "faults" / "textbook" / f"{name}.mod"), tmp_path)
