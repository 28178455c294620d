"""How two models relate beyond their optimum: their solutions, and their linear relaxations."""

from collections.abc import Sequence
from functools import partial

from verifier.checks.equivalence import difference_on, outcome_text, rejecting_row, sample
from verifier.clock import Clock
from verifier.exact.admit import restricted
from verifier.findings import (
    Check,
    Finding,
    Inconclusive,
    InputError,
    Result,
    Witness,
    listed,
    show_scope,
)
from verifier.milp.backend import Answer
from verifier.milp.ground import ground
from verifier.options import Options
from verifier.search.optimum import agree, confirmed_infeasible, estimates
from verifier.search.refine import Patience, Refinement, shared_decisions
from verifier.search.sweep import Outcome, Sweep
from verifier.smt.space import Space
from verifier.tree.model import Model
from verifier.tree.rewrite import relaxed
from verifier.tree.values import INFINITY, Data

SOLUTIONS = (
    "every solution of the model is one of the reference",
    "every solution of the reference is one of the model",
)
BOUNDS = (
    "the model's LP bound is never the weaker",
    "the reference's LP bound is never the weaker",
)
_ROUNDS = 400


def check_solutions(model: Model, reference: Model, options: Options, clock: Clock) -> Result:
    """On the decisions that both have."""
    if not (shared := shared_decisions(model, reference)):
        return Result()
    outcomes = [
        _surplus(first, second, shared, options, clock.share(part))
        for first, second, part in ((model, reference, 0.5), (reference, model, 0.95))
    ]
    checks = tuple(
        outcome.check(name, clock) for outcome, name in zip(outcomes, SOLUTIONS, strict=True)
    )
    summary = _summary(
        checks,
        "the two have the same solutions",
        "the model's solutions are a proper subset of the reference's",
        "the reference's solutions are a proper subset of the model's",
        "each has solutions that the other lacks",
    )
    findings = []
    for outcome, owner in zip(outcomes, ("model", "reference"), strict=True):
        if witness := outcome.witness:
            rejected = rejecting_row(witness)
            notes = (
                f"this solution is the {owner}'s alone" + (f": {rejected[2]}" if rejected else ""),
            )
            findings.append(
                Finding(
                    "solutions",
                    "note",
                    f"on {listed(shared)}, {summary}",
                    witness=witness,
                    notes=notes,
                )
            )
    findings = findings or [Finding("solutions", "note", f"on {listed(shared)}, {summary}")]
    return Result(tuple(findings), relations=checks)


def _surplus(
    first: Model, second: Model, shared: list[str], options: Options, clock: Clock
) -> Outcome:
    patience = Patience(_ROUNDS)

    def attempt(space: Space) -> Witness | None:
        found = Refinement(
            space, first, second, clock, shared, costs=False, patience=patience
        ).unmatched()
        if not found:
            return None
        data, solution = found
        matrix = ground(second, restricted(second, data)).fixing(
            {name: solution[name] for name in shared}
        )
        if not confirmed_infeasible(matrix, clock):
            raise Inconclusive("the solvers did not confirm z3's counterexample")
        return Witness("solution", first, data, solution, other=second)

    return Sweep([first, second], options, clock).run(attempt)


def check_relaxations(model: Model, reference: Model, options: Options, clock: Clock) -> Result:
    """Input × relaxed binary is not linear for z3, so this is sampled unless it is evident."""
    ours, theirs = relaxed(model), relaxed(reference)
    if model.sign != reference.sign:
        return Result()
    answers: dict[str, list[Answer]] = {}

    def weaker(side: int, data: Data) -> Witness | bool:
        try:
            if (text := repr(data)) not in answers:
                answers[text] = estimates((ours, theirs), data, clock)
        except InputError:
            return False
        bounds = [_strength(answer, model.sign) for answer in answers[text]]
        if agree(*answers[text]) or bounds[side] > bounds[1 - side]:
            return True
        return difference_on(ours, theirs, data, clock) or True

    sweep = Sweep([model, reference], options, clock)
    outcomes = [
        Outcome(scope=sweep.plan.scope())
        if _only_adds_rows(first, second)
        else sample(sweep, partial(weaker, side), clock.share(0.7 if side == 0 else 0.95))
        for side, (first, second) in enumerate([(model, reference), (reference, model)])
    ]
    checks = tuple(
        outcome.check(name, clock) for outcome, name in zip(outcomes, BOUNDS, strict=True)
    )
    summary = _summary(
        checks,
        "the LP relaxations give the same bound",
        "the model's LP relaxation is the stronger",
        "the reference's LP relaxation is the stronger",
        "neither LP relaxation is always the stronger",
    )
    findings = [
        Finding("relaxation", "note", summary, witness=witness, notes=(note,))
        for witness in (outcome.witness for outcome in outcomes)
        if witness
        for note in [
            f"here the model's relaxation {outcome_text(witness.solved[0])}, and the "
            f"reference's {outcome_text(witness.solved[1])}"
        ]
    ]
    return Result(tuple(findings or [Finding("relaxation", "note", summary)]), relations=checks)


def _only_adds_rows(model: Model, other: Model) -> bool:
    """If so, its relaxation lies within the other's."""
    return (
        model.quantities == other.quantities
        and model.objective == other.objective
        and all(row in model.constraints for row in other.constraints)
    )


def _strength(answer: Answer, sign: int) -> float:
    if answer.objective is None:
        return INFINITY if answer.status == "infeasible" else -INFINITY
    return sign * answer.objective


def _summary(checks: Sequence[Check], same: str, first: str, second: str, neither: str) -> str:
    """`first` is what to say if only the first statement stands, with the reach of the evidence."""
    standing = [check for check in checks if check.verdict != "refuted"]
    if not standing:
        return neither
    text = same if len(standing) == 2 else first if standing[0] is checks[0] else second
    weakest = min(
        standing,
        key=lambda c: (("unknown", "tested", "holds").index(c.verdict), sum(c.scope.values())),
    )
    if weakest.verdict == "tested":
        return f"{text} (tested on {weakest.samples} samples)"
    if weakest.verdict == "unknown":
        reach = (
            f"proved only {show_scope(weakest.scope)}"
            if weakest.scope
            else "not proved for any size"
        )
        return f"as far as the search got, {text} ({reach})"
    return f"{text} ({show_scope(weakest.scope)})"
