"""Rows that cannot hold because, at the edge of a range, their sums have no term."""

from collections.abc import Iterator
from contextlib import suppress

from verifier.analysis.names import name_span
from verifier.checks.lint.sums import empty_sums
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.sampling.examples import own, samples
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import replay
from verifier.model.findings import Evidence, Finding, InputError, Witness
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Binder, Declaration, Fold, Node, Range, Ref
from verifier.model.values import Data, label
from verifier.model.walk import children, free_names
from verifier.printing.explain import written_out

_SAMPLES = 6


def check_empty_rows(model: Model, options: Options, budget: Budget) -> Evidence:
    """On the instance. Without one, a row must fail on every sample."""
    always_empty = {finding.constraint for finding in empty_sums(model)}
    rows = [c for c in model.constraints if c.name not in always_empty and _may_be_empty(c, model)]
    findings = []
    instances = _instances(model, options, budget) if rows else []
    for constraint in rows if instances else ():
        witnesses = [_false_row(model, constraint, data, budget) for data in instances]
        if all(witnesses) and witnesses[0]:
            findings.append(_finding(constraint, witnesses[0]))
            budget.report(Evidence(tuple(findings)))
    return Evidence(tuple(findings))


def _instances(model: Model, options: Options, budget: Budget) -> list[Data]:
    if (data := own(model)) is not None:
        return [data]
    return [instance.data for instance in samples(model, options, budget, _SAMPLES)]


def _varying_parts(node: Node, model: Model) -> Iterator[Node]:
    """The outermost sums with decisions in them, and the decisions outside of those."""
    if model.varying & free_names(node):
        if isinstance(node, Fold | Ref):
            yield node
        else:
            for child in children(node):
                yield from _varying_parts(child, model)


def _may_be_empty(constraint: Declaration, model: Model) -> bool:
    parts = list(_varying_parts(constraint.formula, model))
    indices = {name for binder in constraint.binders for name in binder.names}
    return bool(parts) and all(
        isinstance(part, Fold)
        and any(free_names(binder) & indices for binder in part.binders)
        and all(_ignores_data(binder, model) for binder in part.binders)
        for part in parts
    )


def _ignores_data(binder: Binder, model: Model) -> bool:
    """Whether only sizes and other indices decide which members of a plain set it takes."""
    over = model.definition(binder.over)
    whole_set = isinstance(over, Ref) and not over.subs and len(binder.pattern) == 1
    if not whole_set and not isinstance(over, Range):
        return False
    deciding = [part for part in (binder.condition, None if whole_set else over) if part]
    names = {name for part in deciding for name in model.reach(part, QUANTITIES)}
    return not any(d.name in names and (d.binders or d.is_set) for d in model.inputs)


def _false_row(model: Model, constraint: Declaration, data: Data, budget: Budget) -> Witness | None:
    evaluator = Evaluator(model, data)
    sums = [part for part in _varying_parts(constraint.formula, model) if isinstance(part, Fold)]
    with suppress(InputError):
        for key, env in evaluator.each(constraint.binders, {}):
            budget.check()
            empty = all(next(evaluator.each(fold.binders, env), None) is None for fold in sums)
            if empty and not evaluator.value(constraint.formula, env):
                return Witness("conflict", model, data, rows=((constraint.name, key),))
    return None


def _finding(constraint: Declaration, witness: Witness) -> Finding:
    """On the instance it is a note, which explains the error that the instance is infeasible."""
    replay(witness)
    (row,) = witness.rows
    return Finding(
        "empty-row",
        "warning" if own(witness.model) is None else "note",
        f"{label(*row)} cannot hold: the range or filter of its sum leaves it no variable",
        name_span(constraint),
        constraint.name,
        witness,
        hint="leave that row out, or widen the sum",
        notes=(written_out(witness.model, witness.data, row),),
    )
