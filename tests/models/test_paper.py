"""The paper's models against each other, and against the problem statement."""

import re

import pytest
from hypothesis import given, settings

from errata.testing import assert_claims_hold, assert_lint_clean, instances
from tests.support import line_oracle
from tests.support.helpers import (
    PAPER,
    SHARED,
    errata_json,
    needs_shared,
    optimum,
    paper,
    put_back,
    symplex,
)
from verifier import Options, audit, compare
from verifier.kernel.replay import infeasibility
from verifier.printing.source import print_model
from verifier.readers.common.json_data import data_from_json

SCOPE = Options(sizes={"I": 4, "J": 3}, time_limit=300)
FIXED = [paper(f"milp{number}_fixed") for number in (1, 2, 3)]
PUBLISHED_1 = paper("milp1_published")
WITH_15 = put_back(FIXED[2], paper("milp3_published"), "EQ_15")
lines = instances(FIXED[2], SCOPE)


def no_worse(a, b):
    return b is None or (a is not None and a <= b)


@pytest.mark.parametrize("model", FIXED, ids=["1", "2", "3"])
def test_a_fixed_model_passes_lint_claims_and_audit(model):
    assert_lint_clean(model)
    assert_claims_hold(model, SCOPE)
    assert audit(model, options=SCOPE).ok


@settings(max_examples=120)
@given(lines)
def test_the_fixed_models_solve_the_problem_as_stated(line):
    """Each optimum here is python-mip's, confirmed by z3 and replayed by the exact evaluator."""
    statements = (
        line_oracle.humans_only,
        line_oracle.one_worker_per_station,
        line_oracle.shared_stations,
    )
    assert [optimum(model, line) for model in FIXED] == [
        brute_force(line) for brute_force in statements
    ]


@given(lines)
def test_how_the_three_models_relate(line):
    assert no_worse(optimum(FIXED[2], line), optimum(FIXED[1], line))
    humans = line | {"NA": {"H": [], "R": list(range(1, line["I"] + 1))}}
    least = optimum(FIXED[0], humans)
    assert optimum(FIXED[1], humans) == (
        line["J"] if least is not None and line["J"] <= line["I"] else None
    )


@given(lines)
def test_model_1_as_published_is_never_below_the_fixed_one(line):
    published, fixed = optimum(PUBLISHED_1, line), optimum(FIXED[0], line)
    assert no_worse(fixed, published)
    assert published == fixed or len(line["L"]) > 1


@given(lines)
def test_15_as_published_never_gains(line):
    assert no_worse(optimum(FIXED[2], line), optimum(WITH_15, line))


@pytest.mark.parametrize("engine", ["smt", "random"])
def test_15_as_published_loses_the_optimum_at_3_by_3(engine):
    (finding,) = compare(WITH_15, FIXED[2], Options(engine=engine, time_limit=120)).errors
    witness = finding.witness
    assert (finding.constraint, witness.sizes) == ("EQ_15", {"I": 3, "J": 3})
    assert "EQ_15" in infeasibility(WITH_15, witness.data, witness.solution)


def test_no_name_matters():
    def disguised(model):
        names = {*model.quantities, *(d.name for d in model.declarations), "H", "R", "j_1"}
        return symplex(
            re.sub(
                r"[A-Za-z_]\w*",
                lambda m: f"q{m[0][::-1] if m[0] != 'j_1' else m[0]}" if m[0] in names else m[0],
                print_model(model),
            )
        )

    (finding,) = compare(disguised(PUBLISHED_1), disguised(FIXED[0]), Options(max_size=2)).errors
    assert (finding.constraint, finding.witness.sizes) == ("q6_QE", {"qI": 2, "qJ": 1})


def test_audit_finds_the_two_rows_of_the_rewritten_model_that_never_bind():
    model = paper("milp3_mended")
    assert not model.claims
    errors = audit(model, options=Options(max_size=3, time_limit=300)).errors
    assert [(f.code, f.constraint) for f in errors] == [
        ("never-binds", "SchedulingPreceding"),
        ("never-binds", "SchedulingOthers"),
    ]


def test_hypothesis_draws_graphs_with_arcs():
    seen = []

    @settings(max_examples=100)
    @given(lines)
    def collect(line):
        seen.append(sum(map(len, data_from_json(line)["P"].values())))

    collect()
    assert len(seen) >= 90
    assert max(seen) >= 4


FIGURES = {
    "p7_10_mertens": (3, 4), "p7_15_mertens": (2, 3), "p8_20_bowman": (5, 5),
    "p11_10_jackson": (5, 5), "p11_21_jackson": (3, 3), "p21_21_mitchell": (5, 6),
    "p21_39_mitchell": (3, 4), "otto_20_1": (3, 5),
}  # fmt: skip


@needs_shared
@pytest.mark.parametrize("name", FIGURES)
def test_public_instances(name):
    path = SHARED / "instances" / f"{name}.alb"
    found = [
        errata_json("solve", PAPER / f"milp1_{stage}.symplex", path, "--time-limit", 300)
        for stage in ("fixed", "published")
    ]
    assert [(status, document["objective"]) for status, document in found] == [
        (0, value) for value in FIGURES[name]
    ]


@needs_shared
@pytest.mark.parametrize("name", ["p7_10_mertens", "p11_21_jackson"])
def test_public_instances_in_model_3(name, tmp_path):
    (tmp_path / "15.symplex").write_text(print_model(WITH_15))
    found = [
        errata_json("solve", model, SHARED / "instances" / f"{name}.alb", "--set", "J=3")[1]
        for model in (FIXED[2].name, tmp_path / "15.symplex")
    ]
    assert [(document["status"], document["objective"]) for document in found] == [
        ("optimal", 3),
        ("infeasible", None),
    ]
