"""Subscripts that leave their range: the smallest data and index values that show it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from verifier.clock import Clock
from verifier.exact.admit import admit
from verifier.exact.evaluate import Evaluator
from verifier.exact.replay import ReplayFailed, replay
from verifier.findings import (
    Finding,
    Inconclusive,
    InputError,
    Reach,
    Result,
    Witness,
    listed,
    lowest_of,
    show_sizes,
)
from verifier.milp.compile import NO_VALUE, Compiler
from verifier.options import Options
from verifier.printing.source import print_expr
from verifier.search.polish import polished, wishing
from verifier.search.sweep import Outcome, Sweep
from verifier.smt.solver import Solver
from verifier.smt.space import Space
from verifier.smt.symbolic import Symbolic
from verifier.smt.terms import all_of, any_of, negate
from verifier.static.probes import Probe, range_check
from verifier.tree.kinds import Kind, Kinds
from verifier.tree.model import Model
from verifier.tree.nodes import Declaration, Range, Ref, Sym
from verifier.tree.rewrite import sliced
from verifier.tree.values import Data, Value, label

_BEYOND_SECONDS = 3.0


def check_subscripts(
    model: Model, probes: Sequence[Probe], options: Options, clock: Clock
) -> Result:
    findings: list[Finding] = []
    outcomes: dict[Declaration, Outcome] = {}
    own = _own_data(model)
    for position, probe in enumerate(probes):
        if probe.claim not in outcomes:
            share = clock.share(min(1, 3 / (len(probes) - position)))
            outcomes[probe.claim] = _search(probe, sliced(probe.model, probe.claim), options, share)
            if outcomes[probe.claim].witness:  # again with all inputs, so that it can be solved
                whole = _search(probe, probe.model, options, share.share(0.5))
                outcomes[probe.claim] = outcomes[probe.claim] if whole.stopped else whole
        witness = outcomes[probe.claim].witness
        in_own = own is not None and breaking_row(probe, probe.model, own)
        if in_own and not witness:
            witness = in_own
        if witness:
            findings.append(_finding(probe, witness, excused=own is not None and not in_own))
            clock.report(Result(tuple(findings)))
    worst = min(outcomes.values(), key=lambda o: (not o.witness, not o.stopped, not o.partial))
    if worst.clear and findings:
        worst = Outcome(findings[0].witness)
    elif worst.clear:
        largest = {k: v for outcome in outcomes.values() for k, v in outcome.scope.items()}
        lowest = {
            k: v for outcome in outcomes.values() for k, v in lowest_of(outcome.scope).items()
        }
        worst = replace(worst, scope=Reach(largest, lowest))
    checks = [worst.check(range_check(model), clock)]
    if worst.witness and (stopped := next((o for o in outcomes.values() if o.stopped), None)):
        checks.append(stopped.check("the other subscripts are in range", clock))
    return Result(tuple(findings), tuple(checks))


def _own_data(model: Model) -> Data | None:
    if model.data is not None or (model.inputs and all(d.body for d in model.inputs)):
        with suppress(InputError, KeyError):
            return admit(model, model.data or {})
    return None


def breaking_row(probe: Probe, model: Model, data: Data, replayed: bool = True) -> Witness | None:
    """On concrete data, with the grounder's closures, which are quick. The replay confirms it."""
    compiler, env = Compiler(model, data), dict[str, Value]()
    with suppress(InputError, ReplayFailed, *NO_VALUE):
        loop, scope = compiler.loop(probe.claim.binders, frozenset())
        exists = compiler.value(probe.claim.formula, scope)
        for key in (key for key in loop(env) if not exists(env)):
            witness = Witness(
                "subscript", model.adding(probe.claim), data, row=(probe.claim.name, key)
            )
            if replayed:
                replay(witness)
            return witness
    return None


def _search(probe: Probe, model: Model, options: Options, clock: Clock) -> Outcome:
    def attempt(space: Space) -> Witness | None:
        if not model.inputs:
            return breaking_row(probe, model, {})
        view = Symbolic(model, space.script, space.tables)
        rows = view.each(probe.claim.binders, {}, ())
        fails = any_of(
            all_of([*g, negate(view.truth(probe.claim.formula, env, g))]) for _, env, g in rows
        )
        if fails is False or not (solver := Solver(space.script, sweep.clock, [fails])).check():
            return None
        data = space.data(polished(space, wishing(solver), solver.assignment()))
        if witness := breaking_row(probe, model, data):
            return witness
        raise Inconclusive("z3's counterexample did not replay")

    sweep = Sweep([model.adding(probe.claim)], options, clock)
    outcome = sweep.run(attempt)
    if outcome.clear:
        sweep.clock = Clock(min(_BEYOND_SECONDS, clock.seconds))
        further = sweep.run(attempt, ((0, shape) for shape in sweep.plan.beyond(sweep.models)))
        return further if further.witness else outcome
    return outcome


def _finding(probe: Probe, witness: Witness, excused: bool) -> Finding:
    model, ref, scope = probe.model, probe.ref, probe.claim.binders
    assert witness.row is not None
    evaluator, kinds = Evaluator(model, witness.data), Kinds(model)
    env = dict(evaluator.each(scope, {}))[witness.row[1]]
    read = label(ref.name, tuple(evaluator.value(sub, env) for sub in ref.subs))
    own = len([name for binder in probe.statement.binders for name in binder.names])
    given = f"with {listed(show_sizes(witness.sizes).split(', '))}, " if witness.sizes else ""
    notes = [
        f"{given}{label(probe.statement.title, witness.row[1][:own])} reads {read}, which "
        "does not exist"
    ]
    notes += [
        "the model's own data does not show this, but its declarations allow data that does"
    ] * excused
    finding = Finding(
        "index-out-of-range",
        "warning" if excused else "error",
        f"a subscript of {print_expr(ref, model)} can leave its range",
        ref.span,
        probe.statement.title,
        witness,
        notes=tuple(notes),
    )
    for sub, wanted in zip(
        ref.subs, kinds.of_key(model.quantities[ref.name].binders), strict=False
    ):
        found = kinds.of_value(sub, scope)
        if not isinstance(sub, Ref) or not found or not wanted or found & wanted:
            continue
        numbers = all(isinstance(origin, Range) for origin in chain(found, wanted))
        indices = [Ref(name) for binder in scope for name in binder.names]
        fitting = [i for i in indices if kinds.of_value(i, scope) == wanted and i not in ref.subs]
        return replace(
            finding,
            code=finding.code if numbers else "index-set-mismatch",
            message=(
                f"{ref.name} is indexed by {_shown(wanted, model)}, but {print_expr(sub, model)} "
                f"is in {_shown(found, model)}"
            ),
            span=sub.span,
            hint=f"did you mean {fitting[0].name}?" if fitting else "",
        )
    return finding


def _shown(kind: Kind, model: Model) -> str:
    texts = sorted(print_expr(origin, model) for origin in kind)
    return (
        f"{{{', '.join(texts)}}}"
        if any(isinstance(origin, Sym) for origin in kind)
        else " or ".join(texts)
    )
