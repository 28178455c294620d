"""Subscripts that leave their range: the smallest data and index values that show it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from verifier.analysis.probes import Probe, range_check
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.efforts import Effort
from verifier.effort.options import Options
from verifier.engines.outcome import Outcome
from verifier.engines.portfolio import Portfolio
from verifier.engines.question import Question, Turn
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.admit import own_instance
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import ReplayFailed, replay
from verifier.model.codes import Severity
from verifier.model.findings import (
    Check,
    Evidence,
    Finding,
    Inconclusive,
    InputError,
    Scope,
    Sizes,
    Witness,
    lowest_of,
    show_sizes,
)
from verifier.model.kinds import Kind, Kinds
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Range, Ref, Sym
from verifier.model.rewrite import sliced
from verifier.model.spelling import print_expr
from verifier.model.values import Data, Value, label
from verifier.model.wording import counted, listed
from verifier.solvers.milp.compile import NO_VALUE, Compiler
from verifier.solvers.smt.polish import polished, wishing
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Space
from verifier.solvers.smt.symbolic import Symbolic
from verifier.solvers.smt.terms import all_of, any_of, negate

_ONE_CAUSE_FROM = 3


def check_subscripts(
    model: Model, probes: Sequence[Probe], options: Options, budget: Budget
) -> Evidence:
    findings: list[Finding] = []
    outcomes: dict[Declaration, Outcome] = {}
    own, wider = own_instance(model), efforts.BRIEF.among(min(len(probes), 4))
    searching = search_budget(own, budget)
    for position, probe in enumerate(probes):
        if probe.claim not in outcomes:
            share = searching.part(efforts.one_of(len(probes) - position))
            if any(finding.severity == "error" for finding in findings):  # which should not wait
                share = share.part(efforts.BRIEF)
            outcomes[probe.claim] = _search(probe, options, share, wider)
        in_own = None if own is None else breaking_row(probe, probe.model, own)
        if witness := outcomes[probe.claim].witness or in_own:
            outcomes[probe.claim] = replace(outcomes[probe.claim], witness=witness)
            findings.append(_finding(probe, witness, excused=own is not None and not in_own))
            budget.report(Evidence(tuple(findings)))
        elif own is not None:
            outcomes[probe.claim] = with_own_instance(outcomes[probe.claim])
    return Evidence(
        _one_for_each_cause(findings),
        summed_check(list(outcomes.values()), range_check(model), budget),
    )


def search_budget(own: Data | None, budget: Budget) -> Budget:
    """Lint should answer soon, and a model's own instance is a test to fall back on."""
    if own is None:
        return budget
    return budget.part(efforts.BESIDE_INSTANCE)


def with_own_instance(outcome: Outcome) -> Outcome:
    """Where the search has shown nothing, the model's own instance has still passed."""
    if outcome.witness or not (outcome.stopped or (outcome.empty and not outcome.beyond)):
        return outcome
    reason = "the search on other data did not finish"
    if not outcome.stopped:
        reason = "the search met no other valid data"
    return Outcome(samples=1, partial=f"that is the model's own instance, and {reason}")


def _one_for_each_place(findings: list[Finding]) -> list[Finding]:
    """An expression that a script uses in several statements is still one place in its file."""
    first: dict[object, Finding] = {}
    for position, finding in enumerate(findings):
        first.setdefault((finding.span or position, finding.message, finding.severity), finding)
    return list(first.values())


def _one_for_each_cause(findings: list[Finding]) -> tuple[Finding, ...]:
    """Many subscripts that go wrong in one way point at a declaration, and not at themselves."""
    groups: dict[object, list[Finding]] = {}
    for position, finding in enumerate(_one_for_each_place(findings)):
        cause = "invented members" if finding.severity == "note" else finding.cause or position
        groups.setdefault((finding.severity, cause), []).append(finding)
    kept: list[Finding] = []
    for first, *others in groups.values():
        if not others or (first.severity != "note" and len(others) + 1 < _ONE_CAUSE_FROM):
            kept += [first, *others]
            continue
        lines = list(dict.fromkeys(str(each.span.line) for each in others if each.span))
        places = f"{counted(len(others), 'more subscript')}, on line {listed(lines[:9])}"
        notes = [*first.notes, f"the same goes for {places}"]
        if first.cause:
            notes.append(f"if they are right, declare the set that {first.cause} lies within")
        kept.append(replace(first, notes=tuple(notes)))
    return tuple(replace(finding, cause=None) for finding in kept)


def summed_check(outcomes: Sequence[Outcome], name: str, budget: Budget) -> tuple[Check, ...]:
    """The weakest outcome speaks for all. Beside a witness, an unfinished search is named too."""
    refuted = [outcome for outcome in outcomes if outcome.witness]
    stopped = [outcome for outcome in outcomes if outcome.stopped and not outcome.witness]
    if refuted and stopped:
        return refuted[0].check(name, budget), stopped[0].check(f"apart from that, {name}", budget)
    if refuted or stopped:
        return ((refuted or stopped)[0].check(name, budget),)
    if unsearched := [outcome for outcome in outcomes if outcome.partial and not outcome.scope]:
        return (unsearched[0].check(name, budget),)
    largest: Sizes = {}
    lowest: Sizes = {}
    for outcome in outcomes:
        largest |= {k: min(v, largest.get(k, v)) for k, v in outcome.scope.items()}
        lowest |= {k: max(v, lowest.get(k, v)) for k, v in lowest_of(outcome.scope).items()}
    weakest = max(outcomes, key=lambda outcome: (outcome.empty, bool(outcome.partial)))
    return (replace(weakest, scope=Scope(largest, lowest)).check(name, budget),)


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


class _RangeQuestion(Question):
    """Whether the probe's subscript leaves its range, on the inputs of `model`."""

    brief = True

    def __init__(self, probe: Probe, model: Model, options: Options, budget: Budget) -> None:
        super().__init__(Coverage([model.adding(probe.claim)], options, whole=True), budget)
        self.probe, self.model = probe, model

    def on_space(self, space: Space, turn: Turn) -> Witness | None:
        probe, model = self.probe, self.model
        if not model.inputs:
            return breaking_row(probe, model, {})
        view = Symbolic(model, space.script, space.tables)
        fails = any_of(
            all_of([*guard, negate(view.truth(probe.claim.formula, env, guard))])
            for _, env, guard in view.each(probe.claim.binders, {}, ())
        )
        if fails is False or not (solver := Solver(space.script, turn.budget, [fails])).check():
            return None
        found, solver.budget = solver.assignment(), self.polishing()
        data = space.data(polished(space, wishing(solver), found) if turn.polish else found)
        if witness := breaking_row(probe, model, data):
            return witness
        raise Inconclusive("z3's counterexample did not replay")


def _search(probe: Probe, options: Options, budget: Budget, wider: Effort) -> Outcome:
    """First on the inputs that matter, then on all, so that the witness can be solved."""

    def on(model: Model, budget: Budget) -> Outcome:
        question = _RangeQuestion(probe, model, options, budget)
        return Portfolio(question, "smt", wider=wider).settle()

    outcome = on(sliced(probe.model, probe.claim), budget)
    if outcome.witness and (whole := on(probe.model, budget.part(efforts.HALF))).witness:
        return whole
    return outcome


def _finding(probe: Probe, witness: Witness, excused: bool) -> Finding:
    model, ref, scope = probe.model, probe.ref, probe.claim.binders
    assert witness.row is not None
    evaluator, kinds = Evaluator(model, witness.data), Kinds(model)
    env = dict(evaluator.each(scope, {}))[witness.row[1]]
    key = tuple(evaluator.value(sub, env) for sub in ref.subs)
    existing = evaluator.keys(model.quantities[ref.name])
    own = len([name for binder in probe.statement.binders for name in binder.names])
    given = f"with {listed(show_sizes(witness.sizes).split(', '))}, " if witness.sizes else ""
    notes = [
        f"{given}{label(probe.statement.title, witness.row[1][:own])} "
        f"reads {label(ref.name, key)}, which does not exist"
    ]
    severity: Severity = "error"
    if excused:
        notes.append("the instance does not show this, but the declarations allow data that does")
        # With sets that the data gives, a witness relates them in a way that the author may never.
        origins = (origin for sub in ref.subs for origin in kinds.of_value(sub, scope))
        severity = "note" if any(isinstance(origin, Ref) for origin in origins) else "warning"
    finding = Finding(
        "index-out-of-range",
        severity,
        f"a subscript of {print_expr(ref, model)} can leave its range",
        ref.span,
        probe.statement.title,
        witness,
        notes=tuple(notes),
    )
    wanted_kinds = kinds.of_key(model.quantities[ref.name].binders)
    for position, (sub, wanted) in enumerate(zip(ref.subs, wanted_kinds, strict=False)):
        found = kinds.of_value(sub, scope)
        if existing and any(other[position] == key[position] for other in existing):
            continue  # this subscript is not the one that is out of range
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
            cause=None if fitting else next((o.name for o in found if isinstance(o, Ref)), None),
        )
    return finding


def _shown(kind: Kind, model: Model) -> str:
    texts = sorted(print_expr(origin, model) for origin in kind)
    return (
        f"{{{', '.join(texts)}}}"
        if any(isinstance(origin, Sym) for origin in kind)
        else " or ".join(texts)
    )
