"""The remarks of a case, each settled by checks."""

import re
from dataclasses import dataclass, replace

from errata.instances import read_instance
from errata.report.case import Case, Question
from verifier import Check, Finding, Model, Options, Result
from verifier.analysis.bounds import bounded_decision
from verifier.analysis.findings import require_well_formed
from verifier.effort.efforts import ALL
from verifier.matching.pairing import assuming, paired
from verifier.model.nodes import Binary, Declaration
from verifier.model.walk import walk
from verifier.model.wording import did_you_mean, listed
from verifier.printing.phrases import equation_label
from verifier.run import plans, registry
from verifier.writers.files import row_count

_OF_TWO_MODELS = {
    "optimum": registry.OPTIMUM,
    "solutions": registry.SOLUTIONS,
    "relaxations": registry.RELAXATIONS,
}
_IN_WORDS = ("solutions", "relaxations", "rows", "products")
_NO_EXAMPLE = "NoSuchExample"
_SIGN = re.compile(r"[*·×]|\\(cdot|times)")


@dataclass(frozen=True)
class Answer:
    """`words` stand in for a verdict where the question is not one of yes or no."""

    question: Question
    checks: tuple[Check, ...]
    findings: tuple[Finding, ...]
    words: str = ""
    claim: Declaration | None = None

    @property
    def statement(self) -> str:
        return self.question.statement


def work_for(case: Case, question: Question, options: Options) -> plans.Work:
    limit = {
        name: min(size, options.sizes.get(name, size)) for name, size in question.sizes.items()
    }
    options = replace(options, sizes={**options.sizes, **limit})
    model = case.load(question.model, question.layer)
    if question.kind == "products":
        return plans.found(Finding("remark", "note", _products(model)))
    if question.kind == "example":  # it is a counterexample to the claim that there is none
        if not question.shows:
            raise case.error("an example needs the key shows", question.statement)
        denial = f"{question.layer}\nclaim {_NO_EXAMPLE} is not ({question.shows})"
        return work_for(
            case, replace(question, kind="claim", layer=denial, name=_NO_EXAMPLE), options
        )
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
    original = case.load(question.reference or question.model, question.reference_layer)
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


def _products(model: Model) -> str:
    """Which statements write a product with a sign, and which with none."""
    rows: dict[bool, dict[str, None]] = {}
    for statement in model.constraints:
        for node in walk(statement):
            if isinstance(node, Binary) and node.op == "*" and node.left.span and node.right.span:
                between = node.left.span.source.text[node.left.span.end : node.right.span.start]
                has_sign = bool(_SIGN.search(between))
                rows.setdefault(has_sign, {})[equation_label(statement.title)] = None
    if len(rows) < 2:
        return "Yes" if rows else "It has no product"
    signed, unsigned = listed(rows[True]), listed(rows[False])
    return f"No. It has a sign for the product in {signed}, and none in {unsigned}"


def answer(case: Case, question: Question, result: Result) -> Answer:
    """What a remark's checks find is no defect, so it is only noted."""
    findings = tuple(
        replace(f, code="remark", severity="note", constraint=None, span=None)
        for f in result.findings
    )
    words = findings[0].message if findings and question.kind in _IN_WORDS else ""
    claim = None
    if question.kind == "claim":
        claim = case.load(question.model, question.layer).statement(question.name)
    return Answer(question, result.checks or result.relations, findings, words, claim)
