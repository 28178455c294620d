"""The remarks of a case, each settled by checks."""

from dataclasses import dataclass, replace

from errata.instances import read_instance
from errata.report.case import Case, Question
from verifier import Check, Finding, Model, Options, Result, load
from verifier.analysis.bounds import bounded_decision
from verifier.analysis.findings import require_well_formed
from verifier.effort.efforts import ALL
from verifier.matching.pairing import assuming, paired
from verifier.model.source import Source
from verifier.model.wording import did_you_mean
from verifier.readers.files import with_layer
from verifier.run import plans, registry
from verifier.writers.files import row_count

_OF_TWO_MODELS = {
    "optimum": registry.OPTIMUM,
    "solutions": registry.SOLUTIONS,
    "relaxations": registry.RELAXATIONS,
}


@dataclass(frozen=True)
class Answer:
    """`words` stand in for a verdict where the question is not one of yes or no."""

    statement: str
    checks: tuple[Check, ...]
    findings: tuple[Finding, ...]
    words: str = ""


def _model(case: Case, path: str, layer: str) -> Model:
    model = load(case.folder / path)
    return (
        with_layer(model, Source(str(case.folder / "(layer in the case)"), layer))
        if layer
        else model
    )


def work_for(case: Case, question: Question, options: Options) -> plans.Work:
    limit = {
        name: min(size, options.sizes.get(name, size)) for name, size in question.sizes.items()
    }
    options = replace(options, sizes={**options.sizes, **limit})
    model = _model(case, question.model, question.layer)
    if question.kind in ("claim", "implied", "bound"):
        for formula in question.assume:
            model = assuming(model, formula)
        require_well_formed(model)
        known = {
            d.name: d for d in (model.claims if question.kind == "claim" else model.constraints)
        }
        if question.name not in known:
            raise case.error(
                f"{question.model} has no {question.name or 'statement without a name'}",
                question.statement,
                did_you_mean(question.name, known),
            )
        statement = known[question.name]
        if question.kind == "claim":
            return plans.check(registry.CLAIM, options, model, statement)
        if question.kind == "implied":
            return plans.check(registry.IMPLIED, options, model, statement)
        name = bounded_decision(statement, model)
        detail = (
            f"each row compares one variable of {name} with data"
            if name
            else "it has several variables"
        )
        return plans.Work(
            Result(checks=(Check(statement.name, "holds" if name else "refuted", detail=detail),))
        )
    original = _model(case, question.reference or question.model, question.reference_layer)
    model, reference = paired(model, original, question.map, question.assume)
    require_well_formed(model, reference)
    if record := _OF_TWO_MODELS.get(question.kind):
        return plans.check(replace(record, effort=ALL), options, model, reference)
    data, _ = read_instance(original, case.folder / question.data)
    ours = data | {name: data[theirs] for name, theirs in question.map.items() if theirs in data}
    counts = row_count(model, ours), row_count(original, data)
    return plans.Work(
        Result(
            (Finding("rows", "note", f"{counts[0]} rows against {counts[1]}, on {question.data}"),)
        )
    )


def answer(question: Question, result: Result) -> Answer:
    """What a remark's checks find is no defect, so it is only noted."""
    findings = tuple(
        replace(f, code="remark", severity="note", constraint=None, span=None)
        for f in result.findings
    )
    words = (
        result.findings[0].message
        if result.findings and question.kind in ("solutions", "relaxations", "rows")
        else ""
    )
    return Answer(question.statement, result.checks or result.relations, findings, words)
