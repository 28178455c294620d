"""Big-M values that are too small: raising them changes the optimum, or makes a model feasible."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from verifier.analysis.names import name_span
from verifier.checks.big_m.roles import Suspect
from verifier.checks.big_m.trial import Shortage, Trial
from verifier.checks.claims.claims import search_claims
from verifier.checks.diagnosis.differences import outcome_text
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.sampling.nearby import nearby
from verifier.engines.sampling.sample import Sampler
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import broken_rows
from verifier.model.domains import literal
from verifier.model.findings import (
    NO_INSTANCE,
    Check,
    Evidence,
    Finding,
    Inconclusive,
    InputError,
    Sizes,
    Witness,
    left_out,
)
from verifier.model.model import Model
from verifier.model.nodes import ONE, Compare, Declaration, Logic
from verifier.model.rewrite import as_claim
from verifier.model.spelling import print_expr
from verifier.model.values import Data, is_number
from verifier.model.wording import abridged, counted
from verifier.printing.explain import violation

_NEAR = 60
_MOST_FINDINGS = 3  # on one instance
_NONE_SOLVED = "no instance was solved in time"
_GENEROUS = 10**5  # a number from here on is too small only for data that is made to beat it


def check_on_instance(
    model: Model, data: Data, suspects: Sequence[Suspect], options: Options, budget: Budget
) -> Evidence:
    """A number is chosen for one instance, so only a formula is tried on the data near it."""
    result = Evidence()
    if sure := [suspect for suspect in suspects if suspect.sure]:
        result += _check_sure(model, data, sure, options, budget.part(efforts.MOST))
    if unclear := [suspect for suspect in suspects if not suspect.sure]:
        try:
            if found := Trial(model, data, budget.part(efforts.LOOK)).shortage(unclear):
                result += Evidence((_finding(found, "on the instance"),))
        except Inconclusive as error:  # a question that is not asked leaves no verdict open
            result += untested([suspect.row.constraint for suspect in unclear], str(error))
    return result


def untested(rows: Sequence[Declaration], why: str) -> Evidence:
    if not rows:
        return Evidence()
    names = abridged(list(dict.fromkeys(row.name for row in rows)))
    return left_out(f"whether a big-M is too small in {names}", why)


def _check_sure(
    model: Model, data: Data, suspects: list[Suspect], options: Options, budget: Budget
) -> Evidence:
    name, findings, doubt = _check_name(suspects), list[Finding](), ""
    trial = Trial(model, data, budget.part(efforts.MOST))
    try:
        while suspects and len(findings) < _MOST_FINDINGS and (found := trial.shortage(suspects)):
            findings.append(_finding(found, "on the instance"))
            suspects = list(filter(found.spares, suspects))
    except Inconclusive as error:
        doubt = str(error)
    formulas, tried = [suspect for suspect in suspects if suspect.follows_data], 0
    brief = budget.part(efforts.LOOK)
    for near in islice(nearby(model, data, options.seed, brief), _NEAR if formulas else 0):
        with suppress(Inconclusive, InputError):
            if found := Trial(model, near.data, brief).shortage(formulas):
                findings.append(_finding(found, near.text))
                formulas = list(filter(found.spares, formulas))
            tried += 1
        if not formulas:
            break
    if findings:
        return _refuted(name, findings, {}, budget)
    around = f"{counted(tried, 'instance')} near it"
    if doubt:
        detail = f"on the instance, {doubt}" + (f"; nothing was found on {around}" if tried else "")
        return Evidence(checks=(Check(name, "unknown", {}, budget.elapsed, detail=detail),))
    detail = "HiGHS finds the same result with a larger M on the instance"
    detail += f" and on {around}" if tried else ""
    return Evidence(checks=(Check(name, "tested", {}, budget.elapsed, tried + 1, detail),))


def check_on_any_data(
    model: Model, suspects: Sequence[Suspect], options: Options, budget: Budget
) -> Evidence:
    """With no instance. An input that nothing ties to the other data is the user's to choose."""
    tied = {name for check in model.of_kind("check") for name in model.reach(check)}
    tied |= {d.name for d in model.inputs if any(model.reach(c) for c in d.conditions)}
    todo = [
        suspect
        for suspect in suspects
        if suspect.follows_data or not model.reach(suspect.part) or model.reach(suspect.part) & tied
    ]
    chosen = [suspect.row.constraint for suspect in suspects if suspect not in todo]
    result = untested(chosen, NO_INSTANCE)
    while todo:
        group = [suspect for suspect in todo if suspect.part == todo[0].part]
        result += _check_group(
            model, group, options, budget.part(efforts.one_of(len(todo) / len(group)))
        )
        todo = [suspect for suspect in todo if suspect.part != group[0].part]
    return result


def _check_group(model: Model, group: list[Suspect], options: Options, budget: Budget) -> Evidence:
    """If a row that is switched off never cuts off a solution, that is a proof. If it does, the
    solution may not matter, so data is sought on which the optimum changes.
    """
    name, sure = _check_name(group), all(suspect.sure for suspect in group)
    rows = [suspect.row for suspect in group]
    idle = [
        as_claim(
            r.constraint, Logic("implies", (Compare(">=", r.switch, ONE), r.constraint.formula))
        )
        for r in rows
    ]
    unlimited = model.without(*(row.constraint for row in rows))
    outcome = search_claims(unlimited, idle, options, budget.part(efforts.HALF), polish=True)
    if outcome.is_proof:
        return Evidence(checks=(outcome.check(name, budget),) if sure else ())
    brief, tried = budget.part(efforts.LOOK), 0
    for data, sizes in islice(_invented(model, outcome.witness, options, brief), 2 * _NEAR):
        with suppress(Inconclusive, InputError):
            if found := Trial(model, data, brief).shortage(group):
                finding = _finding(found, "on some data")
                finding = replace(finding, witness=replace(found.witness, sizes=sizes))
                if (literal(group[0].part) or 0) >= _GENEROUS:
                    hint = "it suits smaller data, so give an instance or bound the inputs"
                    finding = replace(finding, severity="note", hint=hint)
                return _refuted(name, [finding], sizes, budget)
            tried += 1
    if not sure:
        return untested([] if tried else [row.constraint for row in rows], _NONE_SOLVED)
    if not tried:
        return Evidence(checks=(Check(name, "unknown", detail=_NONE_SOLVED),))
    detail = "HiGHS finds the same result with a larger M"
    return Evidence(checks=(Check(name, "tested", {}, budget.elapsed, tried, detail),))


def _invented(
    model: Model, lead: Witness | None, options: Options, budget: Budget
) -> Iterator[tuple[Data, Sizes]]:
    """The data of z3's `lead`, data near it, and samples. A number is negative only where a check
    speaks of it, since a formula for M is seldom meant for others.
    """
    signed = {name for check in model.of_kind("check") for name in model.reach(check)}
    sampler, generator = Sampler(Coverage([model], options)), random.Random(options.seed)

    def candidates() -> Iterator[tuple[Data, Sizes]]:
        if lead:
            yield lead.data, lead.sizes
            for near in islice(nearby(model, lead.data, options.seed, budget), 10):
                yield near.data, {}
        with suppress(Inconclusive):
            for count in range(4 * _NEAR):
                budget.check()
                if drawn := sampler.draw(generator.randrange, budget, count % 2):
                    yield drawn.data, drawn.shape.sizes

    for data, sizes in candidates():
        values = (v for name, table in data.items() if name not in signed for v in table.values())
        if not any(is_number(value) and value < 0 for value in values):
            yield data, sizes


def _names(suspects: Sequence[Suspect]) -> str:
    return abridged([suspect.row.constraint.name for suspect in suspects])


def _check_name(suspects: Sequence[Suspect]) -> str:
    return f"big-M large enough in {_names(suspects)}"


def _finding(shortage: Shortage, where: str) -> Finding:
    witness, raised = shortage.witness, shortage.raised
    model, data, solution = witness.model, witness.data, witness.solution or {}
    row = next(broken_rows(Evaluator(model, data, solution), [s.row.constraint for s in raised]))
    first = next(suspect for suspect in raised if suspect.row.constraint.name == row[0])
    constraint, big = first.row.constraint, print_expr(first.row.big, model)
    written, wider = map(outcome_text, witness.solved)
    change = f"{where}, the model {written}, but with a larger M it {wider}"
    notes = [f"M should not limit this solution, yet {violation(model, data, solution, row).text}"]
    if others := [suspect for suspect in raised if suspect is not first]:
        notes.append(f"M was also raised in {_names(others)}")
    if first.kept:
        notes.append(f"only {print_expr(first.part, model)} was raised, and no other limit")
    if shortage.endless:
        notes.append("the result keeps improving as M grows, so nothing else limits this row")
    if sure := first.sure and (first.named or not shortage.endless):
        message = f"{first.row.describe(model)} in {constraint.name} is too small: {change}"
        notes.append(f"it is taken for a big-M, and not a capacity, because {first.why}")
    else:
        message = f"is {big} in {constraint.name} a capacity? If it is a big-M, it is too small"
        notes.insert(0, change)
    return Finding(
        "big-m-small",
        "warning" if sure else "note",
        message,
        name_span(constraint),
        constraint.name,
        witness,
        notes=tuple(notes),
    )


def _refuted(name: str, findings: Sequence[Finding], sizes: Sizes, budget: Budget) -> Evidence:
    """A question refutes nothing."""
    if all(finding.severity == "note" for finding in findings):
        return Evidence(tuple(findings))
    return Evidence(tuple(findings), (Check(name, "refuted", sizes, budget.elapsed),))
