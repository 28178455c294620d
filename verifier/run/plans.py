"""The checks that each command consists of. Nothing here loads a solver."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from verifier.analysis.assumptions import Assumed, assumed_from
from verifier.analysis.findings import is_well_formed, require_well_formed, static_findings
from verifier.analysis.partial import doubtful_statements
from verifier.analysis.probes import probes, range_check, value_check
from verifier.effort.options import Options
from verifier.kernel.admit import own_instance
from verifier.matching.pairing import assumed_notes, unmatched_inputs
from verifier.model.findings import NO_INSTANCE, Check, Evidence, Finding, finding_of, left_out
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES
from verifier.model.values import Data
from verifier.readers.plan_files import read_plan
from verifier.run import needs, registry
from verifier.run.job import Job
from verifier.run.record import Record, function_at


@dataclass(frozen=True)
class Work:
    """What is `known` at once, and the jobs for the rest. The findings are about `models`."""

    known: Evidence = field(default_factory=Evidence)
    jobs: tuple[Job, ...] = ()
    models: tuple[Model, ...] = ()

    def __add__(self, other: "Work") -> "Work":
        return Work(self.known + other.known, self.jobs + other.jobs, self.models + other.models)


def check(record: Record, options: Options, model: Model, *subject: Any, name: str = "") -> Work:
    """One job for the subject that is given, or else one for each that the record names."""
    if not all(need(model) for need in record.needs):
        return Work()
    if record.role == "static":
        return found(*function_at(record.function)(model))
    last = (options,) if record.takes_options else ()
    jobs = (
        Job(
            record,
            name or record.name.format(model, *each),
            (model, *each, *last),
            options.time_limit,
        )
        for each in (record.each(model) if record.each and not subject else [subject])
    )
    return Work(jobs=tuple(jobs))


def found(*findings: Finding) -> Work:
    return Work(Evidence(findings))


def as_read(*models: Model) -> Work:
    """What the readers assumed or guessed, on which every result for these models rests."""
    return Work(Evidence(tuple(assumed_notes(*models))), models=models)


def ambiguities(model: Model) -> Work:
    """The choices of the reader that change the instance itself."""
    warnings = (note for note in assumed_notes(model) if note.severity == "warning")
    return Work(Evidence(tuple(warnings)), models=(model,))


def subscripts(model: Model, options: Options) -> Work:
    if not (questions := probes(model)):
        return Work()
    return check(registry.SUBSCRIPTS, options, model, questions, name=range_check(model))


def values(model: Model, options: Options, *others: Model) -> Work:
    """On the data that the other models admit too."""
    if not (statements := doubtful_statements(model)):
        return Work()
    return check(registry.VALUES, options, model, statements, others, name=value_check(model))


def lint(model: Model, options: Options) -> Work:
    work = Work(models=(model,)) + found(*static_findings(model)) + subscripts(model, options)
    if work.known.errors:
        return work
    if not work.jobs:
        detail = "at any size, by the sets of the indices"
        work += Work(Evidence(checks=(Check(range_check(model), "holds", detail=detail),)))
    return work + values(model, options)


def lint_with_instance(model: Model, options: Options) -> Work:
    """It assumes what the model's own data shows of the inputs that its searches depend on."""
    if not is_well_formed(model) or (data := own_instance(model)) is None:
        return lint(model, options)
    searched = [*(probe.claim for probe in probes(model)), *doubtful_statements(model)]
    about = {name for statement in searched for name in model.reach(statement, QUANTITIES)}
    assumed = assumed_from(model, data, about)
    return _assuming(assumed, lint(assumed.model, options))


def _assuming(assumed: Assumed, work: Work) -> Work:
    """Work on the assumed model, with the note that says so."""
    if not assumed.statements:
        return work
    jobs = tuple(replace(each, assuming=True) for each in work.jobs)
    return Work(Evidence((assumed.note(),)) + work.known, jobs, work.models)


def verify(model: Model, options: Options) -> Work:
    require_well_formed(model)
    work = subscripts(model, options) + values(model, options)
    work += check(registry.CLAIM, options, model) + check(registry.POSSIBLE, options, model)
    work += as_read(model)
    if not model.claims and not model.possibles:
        message = f"{model.name} states no claim, so there is nothing to verify"
        work += found(Finding("no-claims", "warning", message, hint="`audit` needs none"))
    return work


def audit(model: Model, data: Data | None, options: Options) -> Work:
    """`data` is admitted. A model that is not well-formed gets only `lint`."""
    # What a script writes out shows what is meant, though it is too little to be solved.
    is_partial = data is None and model.extras.awaited and is_well_formed(model)
    shown = own_instance(model) if is_partial else data
    model = replace(model, data=data)
    if not is_well_formed(model):
        why = "the model has errors that must be mended first"
        return lint(model, options) + Work(left_out("anything past lint", why))
    assumed = Assumed(model, ()) if shown is None else assumed_from(model, shown)
    work = lint(replace(assumed.model, data=shown), options)
    for claim in model.claims:
        work += check(registry.CLAIM_AS_ASSUMED, options, model, assumed, claim)
    if needs.no_instance(model):
        work += Work(left_out("whether your data has an optimum", NO_INSTANCE))
    work = sum((check(record, options, assumed.model) for record in registry.AUDIT), work)
    return _assuming(assumed, work) + check(registry.NEEDED, options, model)


def known_plans(
    model: Model,
    data: Data,
    allowed: Sequence[str | PathLike[str]],
    forbidden: Sequence[str | PathLike[str]],
    options: Options,
) -> Work:
    work = Work()
    for record, paths in ((registry.ALLOWED, allowed), (registry.FORBIDDEN, forbidden)):
        for path in map(Path, paths):
            work += check(record, options, model, data, read_plan(path, model, data), path.name)
    return work


def unpaired(model: Model, reference: Model, name: str) -> Work | None:
    """The answer where two models cannot be given the same data, so that nothing is searched."""
    premises = [p for each in (model, reference) for p in each.premises if p.kind == "unpaired"]
    if not premises:
        return None
    findings = tuple(finding_of(premise.remark) for premise in premises if premise.remark)
    unknown = Check(name, "unknown", detail=premises[0].text, asked=True)
    return Work(Evidence(findings, (unknown,))) + as_read(model, reference)


def compare(
    model: Model,
    reference: Model,
    options: Options,
    relations: bool = True,
    solutions_too: bool = False,
    allow_scaling: bool = False,
) -> Work:
    """With `solutions_too` the two must have the same solutions, and scaling is allowed."""
    require_well_formed(model, reference)
    if refused := unpaired(model, reference, registry.OPTIMUM.name):
        return refused
    work = Work()
    if allow_scaling or solutions_too:
        from verifier.checks.compare.scaling import rescaled, scaling_note

        work += Work(scaling_note(model, reference, allowed=True))
        reference = rescaled(reference, model)
    optimum = (
        registry.OPTIMUM if model.inputs or reference.inputs else registry.OPTIMUM_OF_INSTANCES
    )
    work += check(optimum, options, model, reference)
    if not (allow_scaling or solutions_too) and _may_be_scaled(model, reference):
        work += check(registry.SCALING, options, model, reference)
    if solutions_too:
        work += check(registry.SAME_SOLUTIONS, options, model, reference)
    for one, other in dict.fromkeys([(model, reference), (reference, model)]):
        work += subscripts(one, options) + values(one, options, other)
        work += found(*unmatched_inputs(one, other))
    work += as_read(model, reference)
    if relations and options.engine != "random" and not solutions_too:
        work += check(registry.SOLUTIONS, options, model, reference)
    if relations and options.engine != "smt":
        work += check(registry.RELAXATIONS, options, model, reference)
    return work


def _may_be_scaled(model: Model, reference: Model) -> bool:
    """Whether the two objectives differ, and are in the same decisions."""
    ours, theirs = model.objective, reference.objective
    if not (ours and theirs) or ours == theirs:
        return False
    return model.reach(ours) & model.varying == reference.reach(theirs) & reference.varying


def solve(model: Model, data: Data, options: Options) -> Work:
    return ambiguities(model) + check(registry.SOLVE, options, model, data)


def repair(model: Model, reference: Model | None, options: Options) -> Work:
    work = check(registry.REPAIR, options.for_repair(), model, reference)
    if reference:
        require_well_formed(reference)
        if refused := unpaired(model, reference, registry.REPAIR.name):
            return refused
        work += found(*unmatched_inputs(reference, model))  # no edit can make up for those
    return as_read(model, *filter(None, [reference])) + work
