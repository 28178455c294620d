"""Whether two models have the same optimum and feasibility on all data."""

from collections.abc import Callable
from dataclasses import replace

from verifier.checks.claims import emptiness
from verifier.clock import Clock
from verifier.exact.admit import restricted
from verifier.exact.evaluate import Evaluator
from verifier.exact.replay import better, broken_rows, differ, replay
from verifier.findings import (
    Finding,
    Inconclusive,
    InputError,
    Result,
    RowName,
    Solved,
    Witness,
    show_sizes,
)
from verifier.options import Options
from verifier.printing.explain import violation
from verifier.search.optimum import agree, certified, estimates
from verifier.search.refine import Patience, Refinement
from verifier.search.sweep import Outcome, Sweep
from verifier.smt.space import Space
from verifier.static.names import name_span
from verifier.tree.model import Model
from verifier.tree.nodes import OBJECTIVES, Declaration
from verifier.tree.source import Span
from verifier.tree.values import Data, show

SAME_OPTIMUM = "the optimum is the reference's"
_FIRST_ROUNDS = 60  # of refinement, before sampling gets its turn


def check_optimum(model: Model, reference: Model, options: Options, clock: Clock) -> Result:
    return judged(
        search_optimum(model, reference, options, clock), model, reference, options, clock
    )


def judged(
    outcome: Outcome, model: Model, reference: Model, options: Options, clock: Clock
) -> Result:
    """Models that agree because neither has a solution have not been shown to agree."""
    check = outcome.check(SAME_OPTIMUM, clock)
    if outcome.witness:
        return Result((difference_finding(outcome.witness),), (check,))
    both = model.adding(
        *(c for c in reference.of_kind("check") if reference.reach(c) <= model.quantities.keys())
    )
    if outcome.clear and (cause := emptiness(both, options, clock)):
        finding = Finding(
            "vacuous", "warning", f"the models agree only because {cause}", _anchor(model)
        )
        return Result((finding,), (replace(check, verdict="unknown", detail=f"vacuous: {cause}"),))
    return Result(checks=(check,))


def search_optimum(
    model: Model, reference: Model, options: Options, clock: Clock, smallest: bool = True
) -> Outcome:
    """`auto` gives z3 a short turn, samples, and goes back to z3 for a proof or a smaller
    witness.
    """
    if options.engine == "random" or model.sign != reference.sign:
        return _by_sampling(model, reference, options, clock)
    if options.engine == "smt":
        return _by_refinement(model, reference, options, clock, None, smallest)
    first = _by_refinement(
        model, reference, options, clock.share(0.25), Patience(_FIRST_ROUNDS), smallest
    )
    if first.witness or (first.clear and not first.partial):
        return first
    sampled = _by_sampling(model, reference, options, clock.share(0.7))
    if sampled.witness and not smallest:
        return sampled
    clock.report(
        Result(
            tuple(map(difference_finding, filter(None, [sampled.witness]))),
            (sampled.check(SAME_OPTIMUM, clock),),
        )
    )
    second = (
        first
        if first.clear
        else _by_refinement(
            model, reference, options, clock.share(0.1 if sampled.witness else 0.35), None
        )
    )
    if second.witness or (second.clear and not second.partial and not sampled.witness):
        return second
    if sampled.clear and second.scope and not second.partial:
        return replace(
            sampled, partial=f"{sampled.partial}; z3 finished up to {show_sizes(second.scope)}"
        )
    return second if sampled.stopped and second.clear else sampled


def difference_on(model: Model, reference: Model, data: Data, clock: Clock) -> Witness | None:
    """The exact results of both models on one instance, if they differ."""
    return difference(
        model, reference, data, (certified(model, data, clock), certified(reference, data, clock))
    )


def difference(
    model: Model, reference: Model, data: Data, solved: tuple[Solved, Solved]
) -> Witness | None:
    if not differ(*solved):
        return None
    solution = better(solved, model.sign).solution
    witness = Witness("optimum", model, data, solution, other=reference, solved=solved)
    replay(witness)
    return witness


def _by_refinement(
    model: Model,
    reference: Model,
    options: Options,
    clock: Clock,
    patience: Patience | None,
    smallest: bool = True,
) -> Outcome:
    def attempt(space: Space) -> Witness | None:
        for first, second in ((reference, model), (model, reference)):
            if found := Refinement(space, first, second, clock, patience=patience).unmatched(
                smallest=smallest
            ):
                if witness := difference_on(model, reference, found[0], clock):
                    return witness
                raise Inconclusive("the solvers did not confirm z3's counterexample")
        return None

    return Sweep([model, reference], options, clock, SAME_OPTIMUM).run(attempt)


def estimates_differ(model: Model, reference: Model, data: Data, clock: Clock) -> bool | None:
    """None where a model has no value on the data, which `lint` reports."""
    try:
        answers = estimates((model, reference), data, clock)
    except InputError:
        return None
    clock.left()
    return not agree(*answers) or answers[0].status == "unknown"


def _by_sampling(model: Model, reference: Model, options: Options, clock: Clock) -> Outcome:
    def attempt(data: Data) -> Witness | bool:
        if not (differs := estimates_differ(model, reference, data, clock)):
            return differs is not None
        return difference_on(model, reference, data, clock) or True

    return sample(Sweep([model, reference], options, clock), attempt, clock)


def sample(sweep: Sweep, attempt: Callable[[Data], Witness | bool], clock: Clock) -> Outcome:
    """Try Hypothesis' instances. Short of a witness, `attempt` says whether the instance counts."""
    from verifier.search.fuzz import keep_files_apart, try_instances  # Hypothesis is slow to load

    keep_files_apart()
    witnesses: dict[str, Witness] = {}

    def fails(data: Data) -> bool | None:
        clock.left()
        try:
            found = attempt(data)
        except Inconclusive:
            clock.left()
            return None
        if isinstance(found, Witness):
            witnesses[repr(data)] = found
            return True
        return False if found else None

    trial = try_instances(sweep.sampler, fails, sweep.options)
    if trial.failing:
        shape, data = trial.failing
        return Outcome(replace(witnesses[repr(data)], sizes=shape.sizes))
    if not trial.count or trial.stopped:
        return Outcome(
            samples=trial.count,
            stopped=f"{trial.stopped or 'no usable data was drawn'}, after {trial.count} instances",
        )
    return Outcome(None, sweep.plan.scope(), trial.count, partial="instances drawn by Hypothesis")


def outcome_text(solved: Solved) -> str:
    return (
        f"has the optimum {show(solved.objective)}"
        if solved.status == "optimal"
        else f"is {solved.status}"
    )


def changed(model: Model, reference: Model) -> list[Declaration]:
    """The statements of the model that the reference does not have."""
    return [
        d
        for d in model.of_kind("decision", "constraint", "local", *OBJECTIVES)
        if d not in reference.declarations
    ]


def rejecting_row(witness: Witness) -> tuple[Model, RowName, str] | None:
    """The row of one model that the other's solution breaks, where that solution carries over."""
    assert witness.other and witness.solution is not None
    for model, other in ((witness.model, witness.other), (witness.other, witness.model)):
        data, suspects = restricted(model, witness.data), changed(model, other)
        try:
            rows = list(broken_rows(Evaluator(model, data, witness.solution), model.constraints))
            rows.sort(key=lambda row: model.statement(row[0]) not in suspects)
            told = [(violation(model, data, witness.solution, row), row) for row in rows[:30]]
        except InputError:
            continue
        if told:
            (text, _), row = min(
                told, key=lambda pair: not pair[0][1]
            )  # best a row that nothing can meet
            return model, row, text
    return None


def difference_finding(witness: Witness) -> Finding:
    model, reference = witness.model, witness.other
    assert reference is not None
    sizes = f"with {show_sizes(witness.sizes)}, " if witness.sizes else ""
    message = (
        f"{sizes}the model {outcome_text(witness.solved[0])}, but the reference "
        f"{outcome_text(witness.solved[1])}"
    )
    suspects, notes = changed(model, reference), []
    blamed = suspects[0] if len(suspects) == 1 else None
    name = blamed.title if blamed else None
    if rejected := rejecting_row(witness):
        owner, row, text = rejected
        whose = (
            "the model rejects the reference's"
            if owner is model
            else "the reference rejects the model's"
        )
        notes.append(f"{whose} solution: {text}")
        blamed = blamed or next((d for d in model.constraints if d.name == row[0]), None)
        name = name or row[0]
    span = name_span(blamed) if blamed else _anchor(model)
    return Finding("optimum-differs", "error", message, span, name, witness, notes=tuple(notes))


def _anchor(model: Model) -> Span | None:
    return (model.objective or model.declarations[0]).span
