"""A comment that looks like a claim is read or refused, and a sentence is left alone."""

import json

import pytest

from tests.verifier.readers.test_python_reader import FAMILY, errors, read


def as_notebook(code):
    return json.dumps({"cells": [{"cell_type": "code", "source": code}]})


@pytest.fixture(params=["plan.py", "plan.ipynb"])
def commented(request):
    wrap = as_notebook if request.param.endswith("ipynb") else str
    return lambda comment: read(wrap(f"{FAMILY}{comment}\n"), request.param)


@pytest.mark.parametrize(
    "comment",
    [
        "# Claim low: x[0] <= 1",
        "#CLAIM low : x[0] <= 1",
        "##\u00a0claim\u00a0low\u00a0:\u00a0x[0]\u202f<= 1",
        "# \u200bclaim low: x[0] <= 1",
        "# Possible  low: x[0] <= 1",
    ],
)
def test_other_spellings_are_read(commented, comment):
    model = commented(comment)
    assert errors(model) == []
    assert [d.name for d in (*model.claims, *model.possibles)] == ["low"]


@pytest.mark.parametrize(
    "comment",
    [
        "# claim low x[0] <= 1",
        "# claim x[0] <= 1",
        "# claim very low: x[0] <= 1",
        "# claim very-low: x[0] <= 1",
        "# claims low: x[0] <= 1",
        "# claim low[i]: x[i] <= 1",
        "# possible all(x[i] == 0 for i in range(n))",
        "# - claim low: x[0] <= 1",
        "# errata: claim low: x[0] <= 1",
    ],
)
def test_a_statement_that_has_lost_its_form_is_refused(commented, comment):
    assert [code for code, _ in errors(commented(comment))] == ["syntax"]


@pytest.mark.parametrize(
    "comment",
    [
        "# Possible fix: add a row",
        "# possible values of n",
        "# possible arcs (i, j) with i < j",
        "# Claims are paid in the next period, if t >= 1",
        "# we claim nothing: x[0] <= 1",
    ],
)
def test_a_sentence_is_left_alone(commented, comment):
    model = commented(comment)
    assert errors(model) == model.claims == model.possibles == []


def test_a_claim_in_the_module_that_builds_the_model_is_read(tmp_path):
    lines = ["m = mip.Model()", "y = m.add_var(ub=top)", "# claim low: y <= top"]
    body = "".join(f"    {line}\n" for line in lines)
    (tmp_path / "parts.py").write_text(f"import mip\ndef build(top):\n{body}")
    model = read("import parts\nparts.build(4)", str(tmp_path / "plan.py"))
    assert (errors(model), [claim.name for claim in model.claims]) == ([], ["low"])
