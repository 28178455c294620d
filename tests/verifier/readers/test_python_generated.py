"""A brief run of the generated programs and pairs. `tests.benchmarks.generated_python` has more."""

from collections import Counter

from tests.support import python_pairs, python_programs
from tests.support.libraries import needs_library
from verifier.model.nodes import ONE


def test_no_generated_program_is_misread():
    libraries, outcomes = ("gurobipy", "pulp"), Counter()
    for library in libraries:
        needs_library(library)
    for seed in range(80):
        outcome, detail = python_programs.judged(text := python_programs.program(seed, libraries))
        assert not outcome.isupper(), f"{outcome}: {detail}\n{text}"
        outcomes[outcome] += 1
    assert outcomes["agrees"] >= 20 and outcomes["refused"] >= 10


def test_no_generated_pair_gets_a_false_verdict():
    needs_library("gurobipy")
    outcomes = Counter()
    for seed in range(25):
        outcome, detail = python_pairs.judged(*(pair := python_pairs.pair(seed)))
        assert not outcome.isupper(), f"{outcome}: {detail}\n{pair[0]}\n{pair[1]}"
        outcomes[outcome] += 1
    assert outcomes["same: holds"] >= 4 and outcomes["changed: refuted"] >= 2


def test_the_judges_see_a_fault(monkeypatch):
    needs_library("gurobipy")
    text = python_pairs.pair(0)[0]
    assert python_pairs.optima_differ(text, text.replace("MAXIMIZE", "MINIMIZE"))
    text = "import gurobipy as gp\nm = gp.Model()\nm.setObjective(m.addVar(ub=4))\n"
    assert python_programs.judged(text)[0] == "agrees"
    monkeypatch.setattr("verifier.readers.python.library.Library.as_bound", lambda _, end: ONE)
    assert python_programs.judged(text)[0] == "MISREAD"
