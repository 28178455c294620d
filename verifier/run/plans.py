"""The jobs that each command consists of. Nothing here loads a solver."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from verifier.analysis.assumptions import Assumed, assumed_from
from verifier.analysis.findings import is_well_formed, require_well_formed, static_findings
from verifier.analysis.partial import doubtful_statements
from verifier.analysis.probes import probes, range_check, value_check
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.kernel.admit import own_instance
from verifier.matching.pairing import assumed_notes, unmatched_inputs
from verifier.model.findings import Check, Finding, Result
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Declaration
from verifier.model.values import Data
from verifier.run.deferred import checks, repairs
from verifier.run.job import Arguments, Job

_RELATION_SHARE = 1 / 6  # of the time limit, since relations decide no exit status


@dataclass(frozen=True)
class Work:
    """What is `known` at once, and the jobs for the rest. The findings are about `models`."""

    known: Result = field(default_factory=Result)
    jobs: tuple[Job, ...] = ()
    models: tuple[Model, ...] = ()

    def __add__(self, other: "Work") -> "Work":
        return Work(self.known + other.known, self.jobs + other.jobs, self.models + other.models)


def job(
    name: str, options: Options, function: Callable[[*Arguments, Budget], Result], *args: *Arguments
) -> Work:
    return Work(jobs=(Job.of(name, options.time_limit, function, *args),))


def asked(work: Work) -> Work:
    """Work on the user's own questions, whose answers are shown even where all is well."""
    return replace(work, jobs=tuple(replace(each, asked=True) for each in work.jobs))


def found(*findings: Finding) -> Work:
    return Work(Result(findings))


def as_read(*models: Model) -> Work:
    """What the readers assumed or guessed, on which every result for these models rests."""
    return Work(Result(tuple(assumed_notes(*models))), models=tuple(dict.fromkeys(models)))


def ambiguities(model: Model) -> Work:
    """The choices of the reader that change the instance itself."""
    return found(*(note for note in assumed_notes(model) if note.severity == "warning"))


# Single checks


def subscripts(model: Model, options: Options) -> Work:
    if not (questions := probes(model)):
        return Work()
    check = checks.lint.subscripts.check_subscripts
    return job(range_check(model), options, check, model, questions, options)


def values(model: Model, options: Options, *others: Model) -> Work:
    """On the data that the other models admit too."""
    if not (statements := doubtful_statements(model)):
        return Work()
    check = checks.lint.values.check_values
    return job(value_check(model), options, check, model, statements, others, options)


def claim(model: Model, statement: Declaration, options: Options) -> Work:
    return job(statement.name, options, checks.claims.claims.check_claim, model, statement, options)


def claims(model: Model, options: Options) -> Work:
    return sum((claim(model, statement, options) for statement in model.claims), Work())


def possibles(model: Model, options: Options) -> Work:
    check = checks.claims.possible.check_possible
    return sum((job(d.name, options, check, model, d, options) for d in model.possibles), Work())


def claims_together(model: Model, options: Options) -> Work:
    """In one job, which is quicker where they all hold."""
    if not model.claims:
        return Work()
    return job("the claims", options, checks.claims.claims.check_claims, model, options)


def feasibility(model: Model, options: Options) -> Work:
    if not model.inputs:
        return Work()
    return job(
        "some data is feasible",
        options,
        checks.feasibility.feasibility.check_feasible,
        model,
        options,
    )


def implied(model: Model, constraint: Declaration, options: Options) -> Work:
    return job(
        constraint.name,
        options,
        checks.redundancy.necessity.check_implied,
        model,
        constraint,
        options,
    )


def optimum(model: Model, reference: Model, options: Options) -> Work:
    check = checks.compare.equivalence.check_optimum
    return job("the optimum is the reference's", options, check, model, reference, options)


def solutions(model: Model, reference: Model, options: Options, share: float = 1) -> Work:
    seconds, check = options.time_limit * share, checks.compare.relations.check_solutions
    return _relation(Job.of("how the solutions relate", seconds, check, model, reference, options))


def relaxations(model: Model, reference: Model, options: Options, share: float = 1) -> Work:
    seconds, check = options.time_limit * share, checks.compare.relations.check_relaxations
    return _relation(
        Job.of("how the relaxations relate", seconds, check, model, reference, options)
    )


def same_solutions(model: Model, reference: Model, options: Options) -> Work:
    check, name = checks.compare.relations.check_same_solutions, "the solutions are the reference's"
    return job(name, options, check, model, reference, options)


def scaling(model: Model, reference: Model, options: Options) -> Work:
    if model.objective == reference.objective or not (model.objective and reference.objective):
        return Work()
    if (
        model.reach(model.objective) & model.varying
        != reference.reach(reference.objective) & reference.varying
    ):
        return Work()
    name, check = "how the objectives relate", checks.compare.scaling.check_scaling
    return _relation(Job.of(name, options.time_limit, check, model, reference))


def _relation(job: Job) -> Work:
    return Work(jobs=(replace(job, informative=True),))


def on_instance(model: Model, reference: Model, data: Data, name: str, options: Options) -> Work:
    return asked(
        job(name, options, checks.feasibility.instance.compare_on, model, reference, data, name)
    )


def consequences(
    variant: Model, fixed: Model, old: Declaration | None, statement: Declaration, options: Options
) -> Work:
    """What goes wrong in `variant`, which has `old` where `fixed` has another statement or none."""
    check = checks.consequences.consequences
    return job(statement.title, options, check, variant, fixed, old, statement, options)


def rediscovery(variant: Model, fixed: Model, options: Options) -> Work:
    return job("a repair is found", options, repairs.search.rediscover, variant, fixed, options)


# Commands


def lint(model: Model, options: Options) -> Work:
    work = Work(models=(model,)) + found(*static_findings(model)) + subscripts(model, options)
    if work.known.errors:
        return work
    if not work.jobs:
        detail = "at any size, by the sets of the indices"
        work += Work(Result(checks=(Check(range_check(model), "holds", detail=detail),)))
    return work + values(model, options)


def lint_with_instance(model: Model, options: Options) -> Work:
    """It assumes what the model's own data shows of the inputs that its searches depend on."""
    if not is_well_formed(model) or (data := own_instance(model)) is None:
        return lint(model, options)
    searched = [*(probe.claim for probe in probes(model)), *doubtful_statements(model)]
    about = {name for statement in searched for name in model.reach(statement, QUANTITIES)}
    assumed = assumed_from(model, data, about)
    return assuming(assumed, lint(assumed.model, options))


def assuming(assumed: Assumed, work: Work) -> Work:
    """Work on the assumed model, with the note that says so."""
    if not assumed.statements:
        return work
    jobs = tuple(replace(each, assuming=True) for each in work.jobs)
    return Work(Result((assumed.note(),)) + work.known, jobs, work.models)


def verify(model: Model, options: Options) -> Work:
    require_well_formed(model)
    work = subscripts(model, options) + values(model, options)
    work += asked(claims(model, options) + possibles(model, options)) + as_read(model)
    if not model.claims and not model.possibles:
        message = f"{model.name} states no claim, so there is nothing to verify"
        work += found(Finding("no-claims", "warning", message, hint="`audit` needs none"))
    return work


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
    if allow_scaling or solutions_too:
        from verifier.checks.compare.scaling import rescaled, scaling_note  # loads SymPy

        work = Work(scaling_note(model, reference, allowed=True))
        work += asked(optimum(model, reference := rescaled(reference, model), options))
    else:
        work = asked(optimum(model, reference, options)) + scaling(model, reference, options)
    if solutions_too:
        work += asked(same_solutions(model, reference, options))
    for one, other in dict.fromkeys([(model, reference), (reference, model)]):
        work += subscripts(one, options) + values(one, options, other)
        work += found(*unmatched_inputs(one, other))
    work += as_read(model, reference)
    if relations and options.engine != "random" and not solutions_too:
        work += solutions(model, reference, options, _RELATION_SHARE)
    if relations and options.engine != "smt":
        work += relaxations(model, reference, options, _RELATION_SHARE)
    return work


def solve(model: Model, data: Data, options: Options) -> Work:
    work = job("the instance is solved", options, checks.feasibility.instance.solve, model, data)
    return ambiguities(model) + work


def repair(model: Model, reference: Model | None, options: Options) -> Work:
    search = repairs.search.find_repairs
    work = asked(job("a repair is found", options, search, model, reference, options))
    if reference:
        require_well_formed(reference)
        work += found(*unmatched_inputs(reference, model))  # no edit can make up for those
    return as_read(model, *filter(None, [reference])) + work
