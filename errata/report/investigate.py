"""Running a case: all its jobs in one batch, and their results put in place."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path

from errata.instances import instance_files, read_instance
from errata.report.case import Case, Prose, Question, Remark
from errata.report.erratum import Collector, Erratum, OtherCorrection, prose_for
from errata.report.exhibits import sentence
from errata.report.remarks import Answer, answer, work_for
from errata.report.steps import Layers, Step, read_layers, steps_of
from errata.report.trials import change
from verifier import InputError, Model, Options, Result, Solved
from verifier.analysis.findings import is_well_formed, static_findings
from verifier.kernel.admit import admit, restricted
from verifier.model.findings import Evidence
from verifier.model.versions import differences
from verifier.model.wording import did_you_mean
from verifier.run import plans
from verifier.run.judge import judge
from verifier.run.loading import load_all
from verifier.run.registry import ALL_CLAIMS, CONSEQUENCES, FEASIBLE, REDISCOVERY
from verifier.run.scheduler import Watcher, run_jobs

_SEARCH_SIZE = 3
_PROPOSAL_SIZE, _PROPOSAL_SECONDS = 2, 10  # it need only be well-formed
Later = Callable[[], Result]  # a result that is there once the batch has run


@dataclass(frozen=True)
class Run:
    """One version of a model on one instance file, beside the fixed model."""

    instance: str
    model: str
    version: str
    settings: list[str]
    solved: Solved
    fixed: Solved


@dataclass
class Report:
    case: Case
    options: Options
    errata: list[Erratum] = field(default_factory=list)
    fixed: list[tuple[Layers, Result]] = field(default_factory=list)
    remarks: list[tuple[Remark, list[Answer]]] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    audited: list[tuple[Layers, Result]] = field(default_factory=list)  # without corrections


class _Batch:
    def __init__(self) -> None:
        self.work = plans.Work()
        self.results: list[Evidence] = []
        self.asked: dict[str, Later] = {}

    def add(self, work: plans.Work) -> Later:
        start = len(self.work.jobs)
        self.work += work
        own = slice(start, start + len(work.jobs))
        return lambda: judge(sum(self.results[own], work.known), work.models)

    def ask(self, case: Case, question: Question, options: Options) -> Callable[[], Answer]:
        """A question that is put twice, in whatever words, is settled once."""
        if (key := repr(replace(question, statement=""))) not in self.asked:
            self.asked[key] = self.add(work_for(case, question, options))
        return lambda: answer(case, question, self.asked[key]())

    def run(self, options: Options, watcher: Watcher | None) -> None:
        self.results = run_jobs(self.work, options, watcher)


def investigate(case: Case, options: Options, watcher: Watcher | None = None) -> Report:
    if not case.is_corrected:
        return _survey(case, options, watcher)
    batch, report, collector = _Batch(), Report(case, options), Collector(case)
    everything = [read_layers(case, subject) for subject in case.model]
    fixed = [(layers, batch.add(_fixed_work(layers.fixed, options))) for layers in everything]
    usable = [layers for layers in everything if is_well_formed(layers.fixed)]
    _check_sizes(case, options, everything)
    shared: dict[object, list[Step]] = {}
    for step in (step for layers in usable for step in steps_of(layers)):
        shared.setdefault(step.identity, []).append(step)
    examined = [_examine(case, steps, batch, options) for steps in shared.values()]
    sound = len(usable) == len(everything)  # remarks and instances build on the fixed models
    asked = [
        (remark, [batch.ask(case, question, options) for question in remark.check])
        for remark in case.remark
        if sound
    ]
    others = _alternatives(case, [step for step, _, _ in examined], batch, options)
    runs = _runs(case, usable, batch, options)
    batch.run(options, watcher)
    for steps, (step, result, search) in zip(shared.values(), examined, strict=True):
        collector.add_step(step, [each.layers for each in steps], result(), search and search())
    for layers in usable:
        collector.add(
            [layers],
            "reading",
            (f for f in static_findings(layers.transcribed) if f.severity == "error"),
        )
    report.errata = collector.ranked()
    report.fixed = [(layers, result()) for layers, result in fixed]
    report.remarks = [(remark, [each() for each in answers]) for remark, answers in asked]
    for erratum in report.errata:
        erratum.alternatives = [other() for prose, other in others if prose is erratum.prose]
    report.runs = [
        Run(*names, ours().solved or Solved("unknown"), theirs().solved or Solved("unknown"))
        for names, ours, theirs in runs
    ]
    _solve_uncorrected(report.errata, options, watcher)
    return report


def _alternatives(
    case: Case, steps: list[Step], batch: _Batch, options: Options
) -> list[tuple[Prose, Callable[[], OtherCorrection]]]:
    """Each is compared with the fixed model in which its erratum is shown."""

    def ask(layers: Layers, question: Question) -> Callable[[], OtherCorrection]:
        changes = differences(layers.fixed, case.load(question.model, question.layer))
        rows = [each.new for each in changes if each.new and each.new.kind != "check"]
        rows = [row for row in rows if row not in layers.published.declarations]
        settled = batch.ask(case, question, options)
        return lambda: OtherCorrection(rows, settled())

    found = []
    for prose in case.erratum:
        own = [s.layers for s in steps if prose_for(case, s.statement.title, s.stage) is prose]
        for layers, other in product(own[:1], prose.alternative):
            path = layers.subject.fixed
            question = Question(other.text, "optimum", path, other.layer, sizes=other.sizes)
            found.append((prose, ask(layers, question)))
    return found


def _solve_uncorrected(errata: list[Erratum], options: Options, watcher: Watcher | None) -> None:
    """On the data of each example, which is only known once the first batch has run."""
    batch, solving = _Batch(), []
    for trial in (trial for erratum in errata for trial in erratum.trials if trial.is_example):
        if (witness := trial.finding.witness) and is_well_formed(model := trial.uncorrected):
            try:
                data = admit(model, restricted(model, witness.data))
            except InputError as error:
                trial.refusing = error.findings[0]
            else:
                solving.append((trial, batch.add(plans.solve(model, data, options))))
    batch.run(options, watcher)
    for trial, result in solving:
        with suppress(InputError):  # a row has no value on the data
            trial.whole = result().solved or Solved("unknown")


def _survey(case: Case, options: Options, watcher: Watcher | None) -> Report:
    """The errata are what `audit` finds, and the remarks what the reader assumed."""
    batch, report, collector = _Batch(), Report(case, options), Collector(case)
    models = (
        load_all(case.source.name, options) if case.model[1:] else [case.load(case.model[0].fixed)]
    )
    everything = [
        Layers(s, model, model, model) for s, model in zip(case.model, models, strict=True)
    ]
    _check_sizes(case, options, everything)
    audits = [batch.add(plans.audit(layers.fixed, None, options)) for layers in everything]
    batch.run(options, watcher)
    for layers, audit in zip(everything, audits, strict=True):
        result = audit()
        report.audited.append((layers, result))
        collector.add([layers], "meaning", (f for f in result.findings if f.severity != "note"))
        guesses = (f for f in result.findings if f.code in ("assumed", "notation"))
        if assumed := [sentence(f.message) for f in guesses]:
            title = f"What was assumed in {layers.subject.name}"
            report.remarks.append((Remark(title, [], " ".join(assumed)), []))
    report.errata = collector.ranked()
    _propose(report.errata, options, watcher)
    return report


def _propose(errata: list[Erratum], options: Options, watcher: Watcher | None) -> None:
    """For a row that is not well-formed, the repair of that row alone.

    Of any other fault, only the authors can say what was meant.
    """
    seconds = min(options.time_limit, _PROPOSAL_SECONDS)
    batch, searches = _Batch(), []
    small = replace(options.capped(_PROPOSAL_SIZE), time_limit=seconds)
    for erratum in (erratum for erratum in errata if erratum.consequence == "error"):
        model = erratum.layers[0].fixed
        faulty = {f.constraint for f in static_findings(model) if f.severity == "error"}
        rows = [row for row in model.constraints if row.title in faulty]
        others = [row for row in rows if row.title not in erratum.names]
        if len(rows) == len(others) + 1:
            searches.append((erratum, batch.add(plans.repair(model.without(*others), None, small))))
    batch.run(options, watcher)
    for erratum, search in searches:
        changes = [each for best in search().repairs[:1] for each in best.changes]
        if len(changes) == 1 and changes[0].old.title in erratum.names:
            erratum.proposal = changes[0].new


def _check_sizes(case: Case, options: Options, everything: list[Layers]) -> None:
    known = {d.name for layers in everything for d in layers.fixed.inputs}
    for name in sorted(options.sizes.keys() - known):
        raise case.error(f"{name} is not a size of any model", name, did_you_mean(name, known))


def _fixed_work(model: Model, options: Options) -> plans.Work:
    work = plans.lint(model, options)
    if work.known.errors:
        return work
    return work + plans.check(ALL_CLAIMS, options, model) + plans.check(FEASIBLE, options, model)


def _examine(
    case: Case, steps: list[Step], batch: _Batch, options: Options
) -> tuple[Step, Later, Later | None]:
    """A difference that several models share is shown in one of them."""
    prose = prose_for(case, steps[0].statement.title, steps[0].stage)
    step = next((s for s in steps if prose and s.layers.subject.name == prose.shown_in), steps[0])
    variant, fixed = step.variant(), step.layers.fixed
    known = {(f.code, f.constraint, f.cause) for f in step.layers.remaining}
    findings = [f for f in static_findings(variant) if (f.code, f.constraint, f.cause) not in known]
    work = plans.found(*findings) + plans.subscripts(variant, options)
    if not work.known.errors:
        work += plans.values(variant, options, fixed)
    if not work.known.errors and (step.new or step.statement.kind in ("constraint", "check")):
        work += plans.check(CONSEQUENCES, options, variant, fixed, step.old, step.statement)
    search = None
    if (
        step.old
        and step.old.kind == "constraint"
        and not step.old.broken
        and all(f.code != "duplicate-name" for f in findings)
        and len({f.cause for f in findings if f.severity == "error"}) < 2  # of one erratum only
    ):
        small = replace(options.capped(_SEARCH_SIZE), engine="smt")
        search = batch.add(plans.check(REDISCOVERY, small, variant, fixed))
    return step, batch.add(work + plans.Work(models=(variant,))), search


def _runs(
    case: Case, usable: list[Layers], batch: _Batch, options: Options
) -> list[tuple[tuple[str, str, str, list[str]], Later, Later]]:
    """The published model, and each correction left out alone, against the fixed one."""
    runs = []
    for entry in case.instances:
        chosen = [
            each
            for each in usable
            if each.subject.name == entry.model or not (entry.model or each.subject.apart)
        ]
        for layers, path in (
            (each, path) for path in instance_files(case.folder / entry.path) for each in chosen
        ):
            changes = [
                s for s in steps_of(layers) if s.stage == "meaning" and s.statement.kind != "check"
            ]
            versions = {"whole, uncorrected": layers.published} if changes else {}
            if len(changes) > 1:
                versions |= {f"corrected, {change(s)}": s.variant() for s in changes}
            reference = (
                _solving(layers.fixed, path, entry.set, batch, options) if versions else None
            )
            for version, model in versions.items():
                if reference and is_well_formed(model):
                    try:
                        ours = _solving(model, path, entry.set, batch, options)
                    except InputError:  # the faulty version refuses the instance
                        continue
                    names = path.name, layers.subject.name, version, entry.set
                    runs.append((names, ours, reference))
    return runs


def _solving(
    model: Model, path: Path, settings: list[str], batch: _Batch, options: Options
) -> Later:
    return batch.add(plans.solve(model, read_instance(model, path, settings)[0], options))
