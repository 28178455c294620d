"""Logic, `min`, `max`, `abs` and `if` of decisions mean the same in every engine."""

import random
from fractions import Fraction
from itertools import product

import pytest

from tests.support.glpk import glpsol
from tests.support.helpers import needs
from verifier import InputError, Options, compare, solve
from verifier.analysis.findings import static_findings
from verifier.effort.budget import Budget
from verifier.kernel.replay import infeasibility, objective_value, ray_problem
from verifier.model.findings import Inconclusive
from verifier.model.source import Source
from verifier.readers.files import parse_model
from verifier.solvers.milp.backend import solve_matrix
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.indicators import with_big_m
from verifier.writers.lp_mps import lp_text


def general(text):
    model = parse_model(Source("m.symplex", "allow general constraints\n" + text))
    assert not [f for f in static_findings(model) if f.severity == "error"]
    return model


def term(rng, depth):
    if not depth:
        return f"{rng.choice([-2, -1, 1, 1, 3])} * {rng.choice('abyz')} + {rng.randint(-2, 2)}"
    one, other = term(rng, depth - 1), term(rng, rng.randrange(depth))
    return rng.choice([
        f"max({one}, {other})", f"min({one}, {other})", f"abs({one})", f"({one}) - ({other})",
        f"(if {formula(rng, 0, 0)} then {one} else {other})", f"-({one}) / 2",
        f"(max[k in 2] (k * ({one}) - k))",
    ])  # fmt: skip


def formula(rng, depth, terms=1):
    if not depth:
        if rng.random() < 0.3:
            return f"{rng.choice('yz')} = {rng.randint(0, 1)}"
        relation = rng.choice(["=", "<=", ">=", "<", ">", "<>"])
        return f"{term(rng, rng.randint(0, terms))} {relation} {term(rng, 0)}"
    one, other = formula(rng, depth - 1), formula(rng, rng.randrange(depth))
    return f"{rng.choice(['', 'not'])} (({one}) {rng.choice(['and', 'or', 'implies'])} ({other}))"


@pytest.mark.parametrize("seed", range(40))
def test_the_matrix_has_the_optimum_that_trying_all_values_finds(seed):
    rng = random.Random(seed)
    box = "-2 <= a <= 3" if seed % 2 else "max(-2 - a, a - 3) <= 0 or 2 * y = 3"
    model = general(
        f"decision a is integer\ndecision b in {{-1, ..., 2}}\ndecision y in {{0, 1}}\n"
        f"decision z in {{0, 1}}\n{rng.choice(['minimize', 'maximize'])} {term(rng, 2)}\n"
        f"constraint Box is {box}\n"
        f"constraint C is {formula(rng, 2)}\nconstraint D is {formula(rng, 1)}"
    )
    points = [
        {name: {(): value} for name, value in zip("abyz", values, strict=True)}
        for values in product(range(-2, 4), range(-1, 3), (0, 1), (0, 1))
    ]
    values = [objective_value(model, {}, p) for p in points if not infeasibility(model, {}, p)]
    best = min(values, key=lambda value: model.sign * value, default=None)
    matrix = ground(model, {})
    for each in (matrix, with_big_m(matrix)):
        answer = solve_matrix(each, "HiGHS", Budget(60))
        assert answer.status == ("infeasible" if best is None else "optimal")
        assert best is None or answer.objective == pytest.approx(float(best), abs=1e-6)


def test_a_row_that_needs_no_m_is_kept():
    model = general(
        "decision x is real\ndecision y is real\ndecision top is real\nmaximize top\n"
        "constraint X is x = 3\nconstraint Y is y = 3\nconstraint Top is top <= max(x, y)"
    )
    linear = with_big_m(ground(model, {}))
    assert not linear.indicators and solve_matrix(linear, "HiGHS", Budget(60)).objective == 3


PLANTS = """input n in {1, 2, ...}
input cost[i in n] in [0, 9]
input need in [0, 20]
decision make[i in n] in [0, infinity[
decision open[i in n] in {0, 1}
minimize sum[i in n] (cost[i] * open[i] + make[i] / i)
constraint Need is sum[i in n] make[i] >= need
constraint Link[i in n] is open[i] = 0 implies make[i] <= 0
data {"n": 3, "cost": {"1": 1, "2": 2, "3": 9}, "need": 10}
"""


def test_an_indicator_without_bounds_is_solved_by_cases_and_not_exported():
    model = general(PLANTS)
    solved = solve(model)
    assert (solved.objective, solved.exact, len(solved.solvers) > 1) == (7, True, True)
    with pytest.raises(InputError, match=r"Link\[1\] has no linear form"):
        list(lp_text(ground(model, model.data)))


@needs("glpsol")
def test_export_takes_its_big_m_from_other_rows(tmp_path):
    model = general(PLANTS + "constraint Most is sum[i in n] make[i] <= 2 * need")
    (tmp_path / "m.lp").write_text("".join(lp_text(ground(model, model.data))))
    assert glpsol("--lp", tmp_path / "m.lp") == 7


@pytest.mark.parametrize(("big", "verdict"), [(20, "holds"), (15, "refuted")])
def test_a_big_m_is_compared_with_its_indicator(big, verdict):
    linear = PLANTS.replace("open[i] = 0 implies make[i] <= 0", f"make[i] <= {big} * open[i]")
    result = compare(general(linear), general(PLANTS), Options(max_size=2, jobs=1, samples=10))
    assert [check.verdict for check in result.checks if "optimum" in check.name] == [verdict]


def test_a_strict_inequality_of_reals_has_no_matrix():
    with pytest.raises(Inconclusive, match="C needs a strict inequality"):
        ground(general("decision x in [0, 2]\nconstraint C is x = 0 implies x = 1"), {})


def test_at_most_one_of_a_set_is_not_zero():
    model = general(
        "decision x[i in 3] in [-1, 2]\nmaximize sum[i in 3] i * x[i] / 7\n"
        "constraint One is sum[i in 3] (if x[i] <> 0 then 1 else 0) <= 1"
    )
    assert solve(model).objective == Fraction(6, 7)


@pytest.mark.parametrize(
    ("row", "status"),
    [("x <= min(y, 5)", "optimal"), ("x <= max(y, 5)", "unbounded"),
     ("x <= 3 or x >= 7", "unbounded"), ("x <= 3 or x + y <= 7", "optimal")],
)  # fmt: skip
def test_a_ray_must_pass_all_kinks(row, status):
    model = general(f"decision x is >= 0\ndecision y is >= 0\nmaximize x\nconstraint C is {row}")
    origin, diagonal = ({"x": {(): v}, "y": {(): v}} for v in (0, 1))
    assert (ray_problem(model, {}, origin, diagonal) is None) == (status == "unbounded")
    assert solve(model).status == status


@pytest.mark.parametrize(
    ("preamble", "row", "code"),
    [("", "abs(x) <= 1", "nonlinear"), ("", "x = 0 or x = 1", "type"),
     ("allow general constraints", "x = 0 or x * x = 1", "nonlinear")],
)  # fmt: skip
def test_what_is_not_allowed_is_an_error(preamble, row, code):
    text = f"{preamble}\ndecision x in [0, 1]\nconstraint C is {row}"
    assert [f.code for f in static_findings(parse_model(Source("m.symplex", text)))] == [code]


@needs("glpsol")
def test_a_max_is_exported_where_other_rows_bound_its_arguments(tmp_path):
    model = general(
        "decision x[i in 2] is >= 0\ndecision top is real\nmaximize top - x[2] / 2\n"
        "constraint Top is top = max(x[1], 2 * x[2])\nconstraint Sum is x[1] + x[2] <= 4"
    )
    (tmp_path / "m.lp").write_text("".join(lp_text(ground(model, {}))))
    assert glpsol("--lp", tmp_path / "m.lp") == 6
