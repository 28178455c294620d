"""What `audit` checks. `model.data` is the user's instance, if there is one."""

from collections.abc import Callable
from dataclasses import replace

from verifier.analysis.assumptions import Assumed, assumed_from
from verifier.analysis.bounds import bound_notes
from verifier.analysis.findings import is_well_formed
from verifier.analysis.names import statements_of
from verifier.checks.lint.links import unlinked
from verifier.checks.lint.sums import empty_sums, ignored_indices, repeated_rows
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.kernel.admit import own_instance
from verifier.model.findings import NO_INSTANCE, Result, left_out
from verifier.model.model import Model
from verifier.model.values import Data
from verifier.run.deferred import checks, repairs
from verifier.run.plans import (
    Work,
    asked,
    assuming,
    found,
    job,
    lint,
    possibles,
)
from verifier.run.search import Search

_SHARED_FROM = 30  # constraints of an instance; from here on one job takes them all


def claims(declared: Model, assumed: Assumed, options: Options) -> Work:
    check, work = checks.claims.assumed.check_claim_assuming, Work()
    for statement in declared.claims:
        work += job(statement.name, options, check, declared, assumed, statement, options)
    return work


def claims_on_instance(model: Model, options: Options) -> Work:
    work = Work()
    if model.inputs and model.data is not None:
        for statement in model.claims:
            name = f"{statement.name} on the instance"
            work += job(
                name, options, checks.claims.claims.check_claim_on, model, statement, model.data
            )
    return work


def bounds(model: Model, options: Options) -> Work:
    return found(*bound_notes(model))


def instance(model: Model, options: Options) -> Work:
    if model.inputs and model.data is None:
        return Work(left_out("whether your data has an optimum", NO_INSTANCE))
    return job(
        "the instance is solved",
        options,
        checks.feasibility.instance.explain,
        model,
        model.data or {},
    )


def feasibility(model: Model, options: Options) -> Work:
    if not model.inputs:
        return Work()
    check = checks.feasibility.feasibility.check_other_data
    return job("some data is feasible", options, check, model, options)


def boundedness(model: Model, options: Options) -> Work:
    if not model.inputs:
        return Work()
    check = checks.feasibility.boundedness.check_bounded
    if model.data is not None:
        return search("other data that is unbounded", check, model, options)
    return job("the objective is bounded", options, check, model, options)


def structure(model: Model, options: Options) -> Work:
    if not model.inputs:
        return Work()
    check = checks.feasibility.structure.check_structure
    if model.data is not None:
        return search("other sets and sizes that are infeasible", check, model, options)
    return job("every structure can be feasible", options, check, model, options)


def forms(model: Model, options: Options) -> Work:
    return found(
        *unlinked(model), *ignored_indices(model), *repeated_rows(model), *empty_sums(model)
    )


def loose(model: Model, options: Options) -> Work:
    return search(
        "decisions that come for free", checks.behaviour.loose.check_loose, model, options
    )


def causes(model: Model, options: Options) -> Work:
    if not model.claims:
        return Work()
    return search("the cause of a refuted claim", repairs.causes.check_causes, model, options)


def empty_rows(model: Model, options: Options) -> Work:
    if not _has_indexed_rows(model):
        return Work()
    return search("empty rows", checks.behaviour.empty_rows.check_empty_rows, model, options)


def self_pairs(model: Model, options: Options) -> Work:
    if not _has_indexed_rows(model):
        return Work()
    return search(
        "members paired with themselves",
        checks.behaviour.self_pairs.check_self_pairs,
        model,
        options,
    )


def cuts(model: Model, options: Options) -> Work:
    if not (_has_indexed_rows(model) or model.inputs):
        return Work()
    return search("invalid cuts", checks.behaviour.cuts.check_cuts, model, options)


def zero_optimum(model: Model, options: Options) -> Work:
    if not model.inputs:
        return Work()
    return search(
        "an optimum of 0", checks.behaviour.zero_optimum.check_zero_optimum, model, options
    )


def subtours(model: Model, options: Options) -> Work:
    if not any(decision.binders for decision in model.decisions):
        return Work()
    return search("separate loops", checks.behaviour.subtours.check_subtours, model, options)


def suggestions(model: Model, options: Options) -> Work:
    if not model.inputs:
        return Work()
    return search("likely claims", checks.claims.suggestions.check_suggestions, model, options)


def _has_indexed_rows(model: Model) -> bool:
    return any(row.binders for row in model.constraints)


def search(
    subject: str, check: Callable[[Model, Options, Budget], Result], model: Model, options: Options
) -> Work:
    return Work(jobs=(Search.of(subject, options.time_limit, check, model, options),))


def big_m(model: Model, options: Options) -> Work:
    check = checks.big_m.rows.check_big_m
    return job("the big-M values fit", options, check, model, model.constraints, options)


def necessity(model: Model, options: Options) -> Work:
    rows, check, work = model.constraints, checks.redundancy.needed_rows.check_needed, Work()
    shared = not model.inputs and len(rows) >= _SHARED_FROM
    for group in [rows] if shared else statements_of(rows):
        work += job(f"{group[0].name} is needed", options, check, model, group, options)
    return work


# What `audit` checks after `lint` and the claims, on the data that the instance suggests.
AUDIT: tuple[Callable[[Model, Options], Work], ...] = (
    causes,
    possibles,
    forms,
    loose,
    empty_rows,
    self_pairs,
    bounds,
    instance,
    claims_on_instance,
    feasibility,
    boundedness,
    structure,
    big_m,
    cuts,
    zero_optimum,
    subtours,
    suggestions,
)


def plan_audit(model: Model, data: Data | None, options: Options) -> Work:
    """`data` is admitted. A model that is not well-formed gets only `lint`."""
    # What a script writes out shows what is meant, though it is too little to be solved.
    is_partial = data is None and model.extras.awaited and is_well_formed(model)
    shown = own_instance(model) if is_partial else data
    model = replace(model, data=data)
    if not is_well_formed(model):
        return lint(model, options) + Work(
            left_out("anything past lint", "the model has errors that must be mended first")
        )
    assumed = Assumed(model, ()) if shown is None else assumed_from(model, shown)
    work = lint(replace(assumed.model, data=shown), options) + asked(
        claims(model, assumed, options)
    )
    work = assuming(assumed, sum((part(assumed.model, options) for part in AUDIT), work))
    # Assumptions could only make more rows look idle, so this takes the model as it is declared.
    return work + necessity(model, options)
