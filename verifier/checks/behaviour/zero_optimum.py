"""An objective whose best value is 0 whatever the data, so that it decides nothing."""

from contextlib import suppress

from verifier.analysis.names import name_span
from verifier.checks.behaviour.loose import check_loose
from verifier.checks.behaviour.self_pairs import check_self_pairs
from verifier.checks.claims.claims import search_claims
from verifier.checks.lint.links import unlinked
from verifier.effort import efforts
from verifier.effort.budget import Budget, OutOfTime
from verifier.effort.options import Options
from verifier.engines.sampling.examples import own, samples
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import infeasibility
from verifier.model.findings import FEW_SAMPLES, Evidence, Finding, Inconclusive
from verifier.model.model import Model
from verifier.model.nodes import ZERO, Compare, Declaration
from verifier.model.values import Data
from verifier.solvers.instance.optimum import Estimator
from verifier.solvers.milp.answer import close
from verifier.solvers.milp.ground import ground

_SAMPLES, _ENOUGH = 40, 8
_LARGEST_SIZE = 3


def check_zero_optimum(model: Model, options: Options, budget: Budget) -> Evidence:
    """A warning if doing nothing is optimal. Otherwise 0 may be a goal that is met: a note."""
    objective = model.objective
    if not objective or not model.reach(objective) & model.varying or unlinked(model):
        return Evidence()
    given = own(model)
    try:
        drawn = _samples_if_all_zero(model, options, budget)
    except Inconclusive:
        drawn = []
    if drawn is None:
        return Evidence()
    if given is not None:
        if not (answer := Estimator(given)(model, budget)).final:
            raise OutOfTime
        if not close(answer.objective, 0):
            return Evidence()
    if len(drawn) < _ENOUGH:
        raise Inconclusive(FEW_SAMPLES)
    if _can_beat_zero(model, objective, options, budget.part(efforts.HALF)):
        return Evidence()
    for check in (check_loose, check_self_pairs):
        with suppress(Inconclusive):
            if check(model, options, budget).findings:
                return Evidence()  # it names the cause
    where = f"all {len(drawn)} feasible instances that were sampled"
    if given is not None:
        where, drawn = f"the given instance and on {where}", [given, *drawn]
    idle = all(_allows_nothing(model, data) for data in drawn)
    note = (
        "every decision can be 0: a row may be missing or reversed, or the objective's sense"
        if idle
        else "if that is no surprise, ignore this; if it is, a row may be missing or reversed"
    )
    finding = Finding(
        "zero-optimum",
        "warning" if idle else "note",
        f"the optimum is 0 on {where}",
        name_span(objective),
        objective.title,
        notes=(note,),
    )
    return Evidence((finding,))


def _samples_if_all_zero(model: Model, options: Options, budget: Budget) -> list[Data] | None:
    """The feasible samples with an objective, or None if one of them has another optimum."""
    zero = []
    for instance in samples(model, options, budget.part(efforts.HALF), _SAMPLES):
        answer = instance.solve(model, budget)
        if answer.status != "infeasible" and ground(model, instance.data).costs:
            if not close(answer.objective, 0):
                return None
            zero.append(instance.data)
    return zero


def _can_beat_zero(model: Model, objective: Declaration, options: Options, budget: Budget) -> bool:
    """z3 finds the rare numbers that samples miss."""
    bounded = Compare(">=" if model.sign > 0 else "<=", objective.formula, ZERO)
    claim = Declaration("claim", "nothing beats 0", (), bounded)
    return search_claims(model, [claim], options.capped(_LARGEST_SIZE), budget).witness is not None


def _allows_nothing(model: Model, data: Data) -> bool:
    evaluator = Evaluator(model, data)
    nothing: Data = {d.name: dict.fromkeys(evaluator.keys(d), 0) for d in model.decisions}
    return infeasibility(model, data, nothing) is None
