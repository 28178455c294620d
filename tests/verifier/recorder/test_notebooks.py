"""A notebook runs as IPython runs it."""

import json

import pytest

from tests.support.helpers import optimum
from tests.support.libraries import needs_library
from tests.support.runs import refusal, remarks

MODEL = 'import pulp\nm = pulp.LpProblem("m", pulp.LpMaximize)\nm += pulp.LpVariable("x", 0, top)'


def notebook(*cells):
    needs_library("pulp")
    return json.dumps({"cells": [{"cell_type": "code", "source": [cell]} for cell in cells]})


@pytest.mark.parametrize(
    "cells",
    [
        ["%matplotlib inline\n%load_ext autoreload\ntop = 7\ndisplay(top)\ntop?"],
        ["top = 1 if 'google.colab' in str(get_ipython()) else 7"],
        ["n = 7\nif n:\n    lines = !echo {n}\ntop = int(lines[0])"],
        ["%%writefile limits.py\ntop = 7\n", "%run limits.py"],
        ["!mkdir data && echo 7 > data/top\n%cd data\ntop = int(open('top').read())"],
        ["%env TOP=7\nimport os\n%time top = int(os.environ['TOP'])"],
        ["\n%%time\ntext = '''\n!seven\n'''\ntop = len(text) - (9\n% 8)"],
        ["import asyncio", "top = await asyncio.sleep(0, 7)"],
        ["top = 7", "from __future__ import annotations\ndef f(a: Undefined): pass"],
    ],
)
def test_magics_have_their_effect(cells, run):
    model = run(notebook(*cells, MODEL, "m.solve()"), "plan.ipynb")
    assert optimum(model, {}) == 7
    assert "LpVariable" in model.decisions[0].span.text


def test_nothing_is_installed(run, monkeypatch):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    model = run(notebook("!pip install pulp\n%pip install pulp\ntop = 1", MODEL), "plan.ipynb")
    assert remarks(model, "note").count("`pip install pulp` was not run") == 2


def test_what_cannot_be_run_is_named(run):
    assert "no_such_magic" in refusal(run, notebook("%no_such_magic 1"), "plan.ipynb").message
    assert "not a notebook" in refusal(run, "[]", "plan.ipynb").message
