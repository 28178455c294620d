"""The means for hard comparisons leave out only what cannot matter."""

from fractions import Fraction
from itertools import combinations, permutations

import pytest

from tests.support.helpers import GALLERY
from tests.support.slack import slack_cases
from verifier import Options, load
from verifier.effort.budget import Budget
from verifier.engines.bounded.cegis import Refinement
from verifier.engines.bounded.dominance import Dominance
from verifier.engines.bounded.pairing import without_lone_switches
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.replay import infeasibility, objective_value
from verifier.solvers.smt.script import Script
from verifier.solvers.smt.solver import Rounds, Solver, fixing
from verifier.solvers.smt.space import Space
from verifier.solvers.smt.terms import Prop, negate


def test_what_is_not_blocked_can_be_lowered_at_no_cost():
    lowered = 0
    for model, data, side, found in slack_cases():
        dominance, start = Dominance(side), side.solution(found, data)
        solver = Solver(side.script, Budget(600), [fixing(side.script, found, found)])
        for names in (each for size in (1, 2) for each in combinations(dominance.movable, size)):
            if solver.check([dominance.blocked(dict.fromkeys(names, ()))]):
                continue
            moved = {name: found.get(name, 0) - Fraction(1, 1000) for name in names}
            lower = side.solution(found | moved, data)
            assert infeasibility(model, data, lower) is None
            gain = objective_value(model, data, start) - objective_value(model, data, lower)
            assert model.sign * gain >= 0
            lowered += 1
    assert lowered > 50


def test_a_decision_without_a_lower_bound_is_never_lowered():
    unbounded = [side for model, _, side, _ in slack_cases() if _has_no_lower_bound(model)]
    assert unbounded
    for side in unbounded:
        assert Dominance(side).movable.keys().isdisjoint(side.variables["u"].values())


def _has_no_lower_bound(model):
    return [condition.op for condition in model.quantities["u"].conditions] == ["<="]


def refinements(name, size):
    path = GALLERY / f"{name}.mod"
    models = [load(path), load(path.with_name("reference.mod"))]
    coverage = Coverage(models, Options(max_size=size))
    space = Space(models, coverage.shapes(coverage.scope())[0])
    return [Refinement(space, *pair, by_prices=True, optima=True) for pair in permutations(models)]


@pytest.mark.parametrize(
    "name",
    [
        "sequencing/sound_positions",
        "sequencing/sound_symmetry",
        "network_design/sound_tight_capacity",
    ],
)
def test_a_hard_pair_takes_few_rounds(name):
    for refinement in refinements(name, 3):
        assert refinement.find(Budget(600), Rounds(18)) is None


@pytest.mark.parametrize("path", sorted(GALLERY.glob("sequencing/slip_*")), ids=lambda p: p.stem)
def test_a_slip_is_still_found(path, monkeypatch):
    monkeypatch.setattr("verifier.engines.bounded.cegis._PLAIN_ROUNDS", 0)
    assert any(each.find(Budget(600)) for each in refinements(f"sequencing/{path.stem}", 3))


def test_only_a_switch_that_has_its_rows_to_itself_is_removed():
    script = Script()
    names = {script.boolean(f"|{name}|") for name in "abcd"}
    script.declare("|y|", "Real")
    hidden = script.define("(or |d|" + " false" * 100 + ")", "Bool")
    texts = ["(or |a| (< |y| 0))", "(or (not |a|) (> |y| 1))", "(or |b| |c|)", hidden]
    formula, lone = without_lone_switches(script, list(map(Prop, texts)), names)
    assert lone == {"|a|"}
    meant = Prop(f"(and (or (< |y| 0) (> |y| 1)) (or |b| |c|) {hidden})")
    assert not Solver(script, Budget(600), [negate(Prop(f"(= {formula} {meant})"))]).check()
