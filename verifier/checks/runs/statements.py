"""The claims of a script, and whether it is bounded, on data that is made from its own."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

from verifier.checks.claims.claims import check_claim, check_claim_on
from verifier.checks.claims.possible import check_possible
from verifier.checks.feasibility.boundedness import ray_finding
from verifier.checks.runs.other_data import confirmed, on_variant, require_samples, tested
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.varying.search import Failure, Search, Trial, searching
from verifier.model.findings import Check, Evidence, Inconclusive, InputError, Witness, left_out
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.readers.recorded.session import Script
from verifier.solvers.instance.optimum import certified
from verifier.solvers.milp.backend import solve_matrix
from verifier.solvers.milp.listed import instance_matrix

OnInstance: TypeAlias = Callable[[Model, Budget], Evidence]  # it gives one check
_SMALL = 1000  # rows up to which a failure on the user's own instance is shrunk
_BOUNDED_SAMPLES = 30


def check_statement(
    model: Model, script: Script, statement: Declaration, options: Options, budget: Budget
) -> Evidence:
    """A claim or a `possible` statement."""

    def on_instance(instance: Model, budget: Budget) -> Evidence:
        same = (d for d in instance.of_kind(statement.kind) if d.name == statement.name)
        if (own := next(same, None)) is None or own.broken:
            raise Inconclusive(f"{statement.name} has no value on it")
        if own.kind == "possible":
            return check_possible(instance, own, options, budget)
        found = check_claim_on(instance, own, {}, budget)
        return replace(found, checks=(replace(found.checks[0], name=own.name),))

    check_own = check_claim if statement.kind == "claim" else check_possible
    is_small, probe = len(model.constraints) <= _SMALL, _Probe(on_instance)
    own = (
        check_own(model, statement, options, budget.part(efforts.ON_INSTANCE)) if is_small else None
    )
    try:
        with searching([script], probe.trial, options, budget) as search:
            if own and own.errors:
                budget.report(confirmed(own))
                return probe.told(Failure(search.arguments.whole, [model]), search, budget) or own
            part = budget.part(efforts.OTHER_DATA)
            if failure := search.first_failure(lambda: options.samples // 2 + 1, part):
                if found := probe.told(failure, search, budget):
                    return found
                raise Inconclusive("a failure on other data could not be confirmed")
            require_samples(search)
    except Inconclusive as error:
        if not budget.seconds_left:
            raise
        if not own or own.checks[0].verdict == "unknown":
            own = check_own(model, statement, options, budget)
        return confirmed(own) + left_out(f"{statement.name} on other data", str(error))
    own = own or check_own(model, statement, options, budget.part(efforts.ON_INSTANCE))
    if own.errors:
        return confirmed(own)
    (check,) = own.checks
    known = "it holds" if check.verdict == "holds" else f"it is open ({check.detail})"
    return Evidence(
        own.findings, (tested(statement.name, search, f"on your own data {known}", budget),)
    )


def check_bounded(_: Model, script: Script, options: Options, budget: Budget) -> Evidence:
    """A note, since the data that makes it unbounded may never occur."""
    probe = _Probe(_bounded)
    with searching([script], probe.trial, options, budget) as search:
        wanted = min(options.samples + 1, _BOUNDED_SAMPLES)
        if failure := search.first_failure(lambda: wanted, budget.part(efforts.LOOK)):
            return replace(probe.told(failure, search, budget) or Evidence(), checks=())
        require_samples(search)
    return Evidence()


def _bounded(model: Model, budget: Budget) -> Evidence:
    matrix = instance_matrix(model)
    if matrix.may_be_unbounded():
        relaxed = replace(matrix, integer=[False] * len(matrix.integer), indicators=[])
        if solve_matrix(relaxed, "HiGHS", budget).status == "unbounded":
            if (solved := certified(model, {}, budget)).ray:
                witness = Witness("ray", model, {}, solved.solution, ray=solved.ray)
                return Evidence((ray_finding(witness, "note"),), (Check("", "refuted"),))
    return Evidence(checks=(Check("", "holds"),))


class _Probe:
    """A check of one instance, as the test of a search."""

    def __init__(self, check: OnInstance) -> None:
        self.check = check

    def trial(self, models: Sequence[Model], budget: Budget) -> Trial:
        with suppress(InputError, Inconclusive):
            verdict = self.check(models[0], budget.part(efforts.ONE_VARIANT)).checks[0].verdict
            return Trial(verdict == "refuted", None if verdict == "unknown" else 0)
        return Trial(promise=None)

    def told(self, failure: Failure, search: Search, budget: Budget) -> Evidence | None:
        """The failure is reported before it is shrunk, so that the time limit cannot lose it."""
        if first := self._witnessed(failure, search, budget):
            budget.report(first)
        smaller = search.shrunk(failure, budget.part(efforts.SHRINKING))
        return self._witnessed(smaller, search, budget) or first

    def _witnessed(self, failure: Failure, search: Search, budget: Budget) -> Evidence | None:
        with suppress(Inconclusive):
            found = self.check(failure.models[0], budget.part(efforts.CONFIRMING))
            if found.checks[0].verdict == "refuted":
                return on_variant(found, failure, search, budget)
        return None
