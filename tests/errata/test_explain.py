import json

import pytest

from errata.explain import explanation
from verifier import InputError
from verifier.catalogue import catalogued, entry


def test_the_list_has_every_code_once():
    heads = [
        line.split()[0]
        for line in explanation(None).splitlines()
        if line[2:3].islower() and line[:2] == "  "
    ]
    assert sorted(heads) == sorted(catalogued())


def test_an_explanation_has_the_reasons_and_both_examples():
    text = " ".join(explanation("unbound-index").split())
    found = entry("unbound-index")
    for part in (found.summary, found.why, found.false_alarms):
        assert " ".join(part.split()) in text
    wrong, mended = text.split("Wrong:")[1].split("Mended:")
    assert "Limit is x[j]" in wrong and "Limit[j] is x[j]" in mended


def test_an_entry_without_an_example_says_why():
    assert "There is no example. An input" in explanation("internal-error")


def test_an_explanation_as_json():
    (found,) = json.loads(explanation("option", as_json=True))["codes"]
    assert found["examples"]["wrong"]["commands"] == ["errata lint model.mod --size n=many"]


@pytest.mark.parametrize(
    ("name", "hint"), [("never-bind", "did you mean never-binds"), ("../x", "lists them")]
)
def test_an_unknown_code_is_refused(name, hint):
    with pytest.raises(InputError, match=hint):
        explanation(name)
