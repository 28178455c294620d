"""What the status of one instance rests on."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from tests.support.helpers import SHARED, errata_json, mathprog, needs_shared
from verifier.checks.compare.equivalence import difference_on
from verifier.checks.feasibility.instance import explain, solve
from verifier.effort.budget import Budget, OutOfTime
from verifier.kernel.replay import ReplayFailed, infeasibility, objective_value, ray_problem, replay
from verifier.model.findings import Inconclusive, InputError, Solved
from verifier.printing.results import solved_text
from verifier.solvers.instance import exactness
from verifier.solvers.instance.optimum import Estimator, Screener, agree, certified, solve_instance
from verifier.solvers.milp import backend
from verifier.solvers.milp.answer import Answer
from verifier.solvers.milp.enumeration import enumerated
from verifier.solvers.milp.ground import ground
from verifier.writers.document import solved_json

MIXED = """
var a >= 0, <= 4; var k integer, >= 0, <= 9;
maximize z: 2 * a + 3 * k;
s.t. room: 3 * a + 4 * k <= 21;
"""  # the optimum is 47/3, at k = 5
OPEN = """
var a >= 0; var k integer, >= 0;
maximize z: a + k;
s.t. tied: 7 * a - 3 * k = 1;
"""


def estimate(text):
    return Estimator({})(mathprog(text), Budget(60))


def solved(text):
    return solve(mathprog(text), {}, Budget(60)).solved


@pytest.fixture
def without_z3(monkeypatch):
    """As on an instance that is too large for it."""
    monkeypatch.setattr(exactness, "_SMALL", -1)


def answering(monkeypatch, solver, answer):
    monkeypatch.setattr(backend, solver, lambda matrix, budget: answer)


@pytest.mark.parametrize("liar", ["_by_cbc", "_by_highs"])
@pytest.mark.parametrize("lie", [Answer("optimal", 3.0, [0.0, 1.0]), Answer("infeasible")])
def test_one_wrong_solver_changes_no_result(monkeypatch, liar, lie):
    answering(monkeypatch, liar, lie)
    assert estimate(MIXED).objective == pytest.approx(47 / 3)
    assert certified(mathprog(MIXED), {}, Budget(60)).objective == Fraction(47, 3)


@pytest.mark.parametrize("silent", ["_by_cbc", "_by_highs"])
def test_one_solver_alone_clears_nothing(monkeypatch, without_z3, silent):
    answering(monkeypatch, silent, Answer("unknown"))
    assert estimate(MIXED).status == "unknown"
    with pytest.raises(Inconclusive):
        certified(mathprog(MIXED), {}, Budget(60))


def test_the_screener_asks_one_solver():
    answer = Screener({})(mathprog(MIXED), Budget(60))
    assert (answer.solvers, answer.objective) == (("HiGHS",), pytest.approx(47 / 3))
    assert set(estimate(MIXED).solvers) == {"CBC", "HiGHS"}


def test_results_that_were_cut_short_do_not_agree():
    assert not agree(Answer("unknown"), Answer("unknown"))
    assert not agree(Solved("feasible", 1), Solved("feasible", 1))


def test_no_solver_gets_more_time_than_the_clock_has(monkeypatch):
    granted = []

    def slow(matrix, budget):
        granted.append(budget.deadline)
        return Answer("feasible", 3.0, [0.0, 1.0])

    monkeypatch.setattr(backend, "_by_highs", slow)
    budget = Budget(30)
    assert Estimator({})(mathprog(MIXED), budget).status == "unknown"
    assert granted and max(granted) <= budget.deadline
    with pytest.raises(OutOfTime):
        Estimator({})(mathprog(MIXED), Budget(0))


@pytest.mark.parametrize("seed", range(40))
def test_enumeration_finds_what_trying_every_point_finds(seed):
    draw, names = random.Random(seed), "abcd"

    def form():
        return " + ".join(f"({draw.randint(-4, 4)}) * {name}" for name in names)

    text = "".join(f"var {name} integer, >= -1, <= 2;" for name in names)
    text += f"{draw.choice(['minimize', 'maximize'])} z: {form()} + 1/2;"
    for row in range(3):
        text += f"s.t. r{row}: {form()} {draw.choice(['<=', '>=', '='])} {draw.randint(-6, 6)}/2;"
    model = mathprog(text)
    points = (
        {name: {(): value} for name, value in zip(names, values, strict=True)}
        for values in itertools.product(range(-1, 3), repeat=4)
    )
    values = [objective_value(model, {}, p) for p in points if not infeasibility(model, {}, p)]
    best = min(values, key=lambda value: model.sign * value, default=None)
    assert enumerated(ground(model, {})).objective == best


@pytest.mark.parametrize("bulk_from", [0, 10**9])
def test_coefficients_and_constants_are_added_exactly(bulk_from):
    model = mathprog("""
        var x{1..2}; var y;
        minimize z: 0.1 * y + 0.2 * y - 0.3 * y + 1e17 * x[1] + x[1] - 1e17 * x[1];
        s.t. a{i in 1..2}: 0.1 * x[i] + 0.2 * x[i] + y / 3 + 0.1 + 0.2 <= 0.3 * x[1] + 0.3;
        s.t. b{i in 1..2}: 0.3 <= 3 * (0.1 * x[i]) + 0.1 <= 0.4;
    """)
    matrix = ground(model, {}, bulk_from)
    rows = [
        (dict(zip(columns, values, strict=True)), low, high)
        for block in matrix.blocks
        for columns, values, low, high in block.rows()
    ]
    assert matrix.costs == {0: 1.0}
    assert rows == [
        ({2: 1 / 3}, -float("inf"), 0.0),
        ({0: -0.3, 1: 0.3, 2: 1 / 3}, -float("inf"), 0.0),
        ({0: 0.3}, 0.2, 0.3),
        ({1: 0.3}, 0.2, 0.3),
    ]


@pytest.mark.parametrize(("number", "cause"), [("1e-350", "too small"), ("1e350", "too large")])
def test_a_number_that_no_double_is_near_to_is_refused(number, cause):
    with pytest.raises(InputError, match=cause):
        ground(mathprog(f"var x; s.t. r: {number} * x <= 1;"), {})


@pytest.mark.parametrize(
    ("text", "status", "objective"),
    [
        ("var x >= 0; maximize z: 0.7 * x + 0.1 * x - 0.8 * x + 2;", "optimal", 2),
        ("var x >= 0; maximize z: x; s.t. r: x <= 3e25;", "optimal", 3 * 10**25),
        ("var x >= 0, <= 1e23; maximize z: x;", "optimal", 10**23),
        ("var x >= 0; minimize z: x; s.t. r: x >= 1e31;", "optimal", 10**31),
        ("var x >= 0; maximize z: x; s.t. r: 1e-13 * x <= 1;", "optimal", 10**13),
        ("var x >= 0; var y >= 0; maximize z: 1e-12 * x; s.t. r: y <= x;", "unbounded", None),
        ("var x >= 0; minimize z: x; s.t. r: x <= -1e-10;", "infeasible", None),
        ("var x >= 0; minimize z: x; s.t. r: 0 * x >= 1e-12;", "infeasible", None),
        ("var x >= 1; var y binary; minimize z: y; s.t. r: x <= 1e8 * y;", "optimal", 1),
        ("var x >= 1; var y binary; minimize z: y; s.t. r: x <= 1e22 * y;", "optimal", 1),
    ],
)
def test_numbers_beyond_the_solvers_tolerances_are_settled_exactly(text, status, objective):
    result, answer = solved(text), estimate(text)
    assert (result.status, result.objective, result.exact) == (status, objective, True)
    assert answer.status == status
    assert answer.objective == (objective if objective is None else pytest.approx(objective))


def test_on_data_that_we_make_up_no_number_is_taken_to_be_rounded():
    text = "var x >= 1.00000001; minimize z: x; s.t. r: x <= 1;"
    result = solve_instance(mathprog(text), {}, Budget(60))
    assert (result.status, result.objective, result.exact) == ("infeasible", None, True)
    assert estimate(text).status == "infeasible"


def test_a_number_that_solvers_drop_is_named_where_z3_cannot_help(without_z3):
    model = mathprog("var x >= 0, <= 1e14; var y >= 0; maximize z: y; s.t. r: y <= 1e-13 * x;")
    result = solve(model, {}, Budget(60))
    assert (result.solved.status, result.checks[0].verdict) == ("feasible", "unknown")
    assert "-1e-13 for zero" in result.checks[0].detail


def test_cbc_is_spared_the_numbers_that_crash_it():
    matrix = ground(mathprog("var k integer, >= 0; minimize z: k; s.t. r: 1e90 * k >= 2;"), {})
    assert backend.solve_matrix(matrix, "CBC", Budget(60)).status == "unknown"


def test_no_solver_is_credited_where_none_is_called():
    text = "var x >= 0, <= 0.123456789123; maximize z: x;"
    for result in (solved(text), certified(mathprog(text), {}, Budget(60))):
        assert (result.objective, result.solvers) == (Fraction("0.123456789123"), ())


def test_solve_ends_when_two_solvers_agree(monkeypatch):
    monkeypatch.setattr(exactness, "Solver", None)  # so that any use of z3 fails
    result = solved("""
        var debt{0..90} >= 0; var rate >= 0;
        minimize z: rate;
        s.t. first: debt[0] = 5000;
        s.t. next{t in 1..90}: debt[t] = sqrt(1.01) * debt[t - 1] - rate;
        s.t. last: debt[90] = 0;
    """)
    growth = 1.01**0.5
    assert (result.status, result.exact, result.solvers) == ("optimal", True, ("CBC", "HiGHS"))
    assert float(result.objective) == pytest.approx(5000 * (growth - 1) / (1 - growth**-90))
    assert "rate ≈ 69.0" in solved_text(result)
    assert max(map(len, solved_text(result).splitlines())) <= 100


@pytest.mark.parametrize(
    "text",
    [
        OPEN,
        "var x; minimize z: x;",
        "var x >= 0; var y >= 0; maximize z: 2e-8 * x; s.t. r: x <= y + 1;",
        """var x{0..600} >= 0; var y; maximize z: x[600] - y;
           s.t. r{t in 1..600}: x[t] <= (if t mod 60 = 0 then 1.0123457 else 1) * x[t - 1] + 1;
           s.t. s: y >= x[0] / 7;""",
    ],
)
def test_unbounded_comes_with_an_exact_ray(without_z3, text):
    model = mathprog(text)
    for result in (solved(text), certified(model, {}, Budget(60))):
        assert result.status == "unbounded"
        assert infeasibility(model, {}, result.solution) is None
        assert ray_problem(model, {}, result.solution, result.ray) is None
        assert solved_json(result)["ray"]
    replay(explain(model, {}, Budget(60)).errors[0].witness)


def test_a_ray_is_found_where_the_solvers_stall(monkeypatch, without_z3):
    real = backend._by_highs

    def stalling(matrix, deadline):
        return Answer("unknown") if matrix.may_be_unbounded() else real(matrix, deadline)

    monkeypatch.setattr(backend, "_by_highs", stalling)
    answering(monkeypatch, "_by_cbc", Answer("unknown"))
    assert solved(OPEN).ray == {"a": {(): 3}, "k": {(): 7}}


def test_unbounded_without_a_ray_is_unknown(monkeypatch, without_z3):
    monkeypatch.setattr(exactness, "improving_direction", lambda *_: [1, 1])
    result = solve_instance(mathprog(OPEN), {}, Budget(60))
    assert (result.status, result.ray) == ("unknown", None)
    assert "no exact ray" in result.doubt


def test_a_difference_replays_the_ray_of_its_unbounded_side():
    witness = difference_on(mathprog(OPEN), mathprog(MIXED), {}, Budget(60))
    ours, theirs = witness.solved
    assert ours.ray == {"a": {(): 3}, "k": {(): 7}}
    for ray, cause in ((None, "no ray"), ({"a": {(): 1}}, "runs into tied")):
        with pytest.raises(ReplayFailed, match=cause):
            replay(replace(witness, solved=(replace(ours, ray=ray), theirs)))


@needs_shared
@pytest.mark.parametrize(("name", "optimum"), [("unbounded", 0), ("unbounded_1e20", 10**20)])
def test_the_known_false_unbounded_models(name, optimum):
    status, document = errata_json("solve", SHARED / "faults" / "verdicts" / f"false_{name}.mod")
    assert (status, document["status"], document["objective"]) == (0, "optimal", optimum)
