"""Constraints that never bind, that others imply, or that are only bounds."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from verifier.algebra import big_m
from verifier.checks.claims import search_claim
from verifier.clock import Clock
from verifier.findings import Check, Finding, Result, Severity, Witness, listed, show_scope
from verifier.options import Options
from verifier.printing.explain import pretty
from verifier.search.solutions import claim_witness, example
from verifier.search.sweep import Outcome, Sweep
from verifier.smt.solver import Solver
from verifier.smt.space import Shape, Side, Space
from verifier.smt.symmetry import decide
from verifier.smt.terms import Truth, all_of, negate
from verifier.static.bounds import bounded_decision
from verifier.static.names import name_span
from verifier.tree.model import Model
from verifier.tree.nodes import ONE, Compare, Declaration, Num
from verifier.tree.rewrite import FALSE, as_claim, claiming, never
from verifier.tree.walk import walk


def check_necessity(
    model: Model, constraints: Sequence[Declaration], options: Options, clock: Clock
) -> Result:
    """Several constraints share the encoding, which pays on a large instance."""
    search, result = Implications(model, options, clock), Result()
    for position, constraint in enumerate(constraints):
        if position and clock.used >= clock.seconds:
            name = f"the other {len(constraints) - position} constraints are needed"
            return result + Result(
                checks=(Check(name, "unknown", detail="the time limit was reached"),)
            )
        result += search.judge(constraint)
    return result


def check_implied(model: Model, constraint: Declaration, options: Options, clock: Clock) -> Result:
    """As `check_necessity`, for one who expects the constraint to be implied."""
    result = Implications(model, options, clock).judge(constraint)
    if (check := result.checks[0]).verdict == "holds" and not result.findings:
        return Result(
            checks=(Check(f"{constraint.name} is implied", "refuted", check.scope, check.seconds),)
        )
    return result


class Implications:
    def __init__(self, model: Model, options: Options, clock: Clock) -> None:
        self.model, self.options, self.clock = model, options, clock
        self.latest: tuple[object, Side, Solver] | None = None
        self.families: dict[str, Truth] = {}

    def encoded(self, space: Space) -> tuple[Side, Solver]:
        if not self.latest or self.latest[0] != (space.shape, space.pinned):
            side, self.families = Side(space, self.model), {}
            self.latest = (
                (space.shape, space.pinned),
                side,
                Solver(space.script, self.clock, side.bounds),
            )
        return self.latest[1:]

    def family(self, side: Side, constraint: Declaration) -> Truth:
        if constraint.name not in self.families:
            self.families[constraint.name] = all_of(side.rows(constraint).values())
        return self.families[constraint.name]

    def search(
        self, constraint: Declaration, shapes: Iterable[tuple[int, Shape]] | None = None
    ) -> tuple[Outcome, list[str]]:
        """A solution that only this constraint excludes, or else the constraints that imply it."""
        claim = as_claim(constraint)
        rest = claiming(self.model.without(constraint), claim)
        causes: list[str] = []

        def attempt(space: Space) -> Witness | None:
            side, solver = self.encoded(space)
            if (violated := negate(self.family(side, constraint))) is False:
                return None
            known = [
                violated,
                *(self.family(side, c) for c in rest.constraints if c.name in causes),
            ]
            if not decide(side, solver, constraint, known):
                return None
            others = {
                self.family(side, c): c.name for c in rest.constraints if c.name not in causes
            }
            if solver.check([*known, *others]):
                return claim_witness(rest, claim, *example(side, solver, polish=False))
            causes.extend(others[family] for family in solver.minimal_core(list(others), known))
            return None

        return Sweep([self.model], self.options, self.clock, f"{constraint.name} is needed").run(
            attempt, shapes
        ), causes

    def fewest(self, constraint: Declaration, causes: list[str]) -> list[str]:
        """A small size may have called for a constraint that the larger ones make superfluous."""
        model = self.model
        for name in list(causes) if model.inputs else []:
            fewer = model.without(
                *(c for c in model.constraints if c.name == name or c.name not in causes)
            )
            outcome = search_claim(
                fewer, as_claim(constraint), self.options, self.clock.share(0.1), polish=False
            )
            if outcome.clear and not outcome.partial:
                causes.remove(name)
        return [c.name for c in model.constraints if c.name in causes]

    def judge(self, constraint: Declaration) -> Result:
        model, options, clock, name = self.model, self.options, self.clock, constraint.name
        outcome, causes = self.search(constraint)
        if outcome.witness:
            detail = "shown by a solution that no other constraint excludes"
            return Result(
                checks=(
                    Check(
                        f"{name} is needed",
                        "holds",
                        outcome.witness.sizes,
                        clock.used,
                        detail=detail,
                    ),
                )
            )
        if outcome.stopped:
            return Result(checks=(outcome.check(f"{name} is needed", clock),))
        check = outcome.check(f"{name} is implied", clock)
        reach = (
            f"in {outcome.samples} sampled cases" if outcome.partial else show_scope(outcome.scope)
        )
        reach = reach if model.inputs else "on this instance"

        def found(code: str, severity: Severity, message: str, *notes: str) -> Result:
            finding = Finding(
                code,
                severity,
                message,
                name_span(constraint),
                name,
                notes=(*notes, f"this holds {reach}"),
            )
            return Result((finding,), (replace(check, seconds=clock.used),))

        rest = model.without(constraint)
        if search_claim(
            rest,
            as_claim(constraint, never(constraint.formula)),
            options,
            clock.share(0.5),
            polish=False,
        ).clear:
            if search_claim(
                model.without(*model.constraints),
                as_claim(constraint, FALSE),
                options,
                clock,
                polish=False,
            ).clear:
                return found(
                    "never-binds", "warning", f"{name} has no rows: its filter is never true"
                )
            return Result(
                checks=(
                    replace(
                        check,
                        verdict="unknown",
                        detail="vacuous: nothing is feasible where its rows have a value",
                    ),
                )
            )
        if switched := big_m(model, constraint):
            stuck = search_claim(
                rest,
                as_claim(constraint, Compare(">=", switched.switch, ONE)),
                options,
                clock.share(0.5),
                polish=False,
            )
            if stuck.clear:
                # A switch with a large constant may yet reach 0 at sizes beyond the scope.
                top = max([options.max_size, *outcome.scope.values()])
                sure = not outcome.partial and all(
                    p.value <= top for p in walk(switched.switch) if isinstance(p, Num)
                )
                why = (
                    f"its switch {pretty(switched.switch, model)} is always at least 1, so "
                    f"{switched.describe(model)} always relaxes the row"
                )
                return found(
                    "never-binds",
                    "error" if sure else "warning",
                    f"{name} never binds: its switch cannot reach zero",
                    why,
                )
        if causes:
            return found(
                "redundant",
                "note",
                f"{name} is implied by {listed(self.fewest(constraint, causes))}",
                "keep it if it is meant as a cut",
            )
        if bounded_decision(constraint, model):
            return found("redundant", "note", f"{name} repeats a declared bound")
        return found(
            "never-binds", "warning", f"{name} never binds: the bounds of its variables imply it"
        )
