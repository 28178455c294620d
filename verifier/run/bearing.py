"""Which premises of a reading a finding rests on."""

from verifier.model.findings import Finding, Witness
from verifier.model.likeness import written_numbers
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Declaration
from verifier.model.premises import Premise
from verifier.model.values import show
from verifier.model.walk import free_names, statement_at, walk

_ABOUT_ONE_STATEMENT = ("subscript", "no-value")
# These rest only on a premise that names their code and their statement.
_CERTAIN = ("syntax", "arity", "unbound-index", "rebound-index", "internal-error", "data", "limit")


def premises_behind(finding: Finding, model: Model) -> list[Premise]:
    """A solution depends on the whole model, and a static finding on its statement."""
    if not (premises := [p for p in model.premises if p.kind not in ("computed", "unpaired")]):
        return []
    witness = finding.witness
    if witness and witness.kind not in _ABOUT_ONE_STATEMENT:
        if model.name not in (witness.model.name, witness.other and witness.other.name):
            return []
        names = None
    elif statement := _statement_of(finding, model):
        used = () if finding.code in _CERTAIN else model.reach(statement, QUANTITIES)
        names = {statement.title, *used}
    elif finding.span and finding.span.text:
        return []
    else:
        names = None
    return [
        premise
        for premise in premises
        if (finding.code in premise.codes if premise.codes else finding.code not in _CERTAIN)
        and (not premise.subjects or names is None or names.intersection(premise.subjects))
        and not (premise.topic == "row" and (names is not None or _is_conflict(finding)))
    ]


def _is_conflict(finding: Finding) -> bool:
    """More rows cannot make a solution where there is none."""
    return finding.code in ("infeasible", "vacuous")


def hangs_on_notation(finding: Finding, model: Model) -> bool:
    """Whether it rests on a guess about the notation of its row, or of a symbol that it marks."""
    premises = [p for p in premises_behind(finding, model) if p.topic == "notation"]
    rows = [d for d in model.declarations if finding.constraint or d.kind not in QUANTITIES]
    statement = _statement_of(finding, model.having(rows)) if premises else None
    if not statement:
        return any(finding.constraint in premise.subjects for premise in premises)
    marked = [node for node in walk(statement) if node.span == finding.span] or [statement]
    names = {statement.title, *(name for node in marked for name in free_names(node))}
    return any(not p.subjects or names.intersection(p.subjects) for p in premises)


def _statement_of(finding: Finding, model: Model) -> Declaration | None:
    """The parts of an inferred declaration come from all over the text."""
    named = (d for d in model.declarations if d.title == finding.constraint and finding.span)
    holding = (d for d in named if any(node.span == finding.span for node in walk(d)))
    return next(holding, None) or statement_at(finding.span, model.declarations)


def free_computed_inputs(finding: Finding) -> list[str]:
    """The computed inputs that the witness needs, and gives another value than the instance."""
    if not (witness := finding.witness):
        return []
    given, needed = witness.model.data or {}, set[str]()
    for model in filter(None, (witness.model, witness.other)):
        if computed := model.computed:
            statements = _relevant(witness, model)
            needed |= computed & {x for d in statements for x in model.reach(d, QUANTITIES)}
    return sorted(
        name for name in needed & witness.data.keys() if witness.data[name] != given.get(name)
    )


def _relevant(witness: Witness, model: Model) -> list[Declaration]:
    named = {row[0] for row in (witness.row, *witness.rows) if row}
    own = [d for d in model.declarations if d.name in named]
    if own and witness.kind in ("subscript", "conflict"):
        return own
    system = [*own, *model.decisions, *model.constraints]
    if own and witness.kind in ("claim", "impossible", "no-value"):
        return system
    return [*system, *model.of_kind("minimize", "maximize")]


def numbers_not_as_written(finding: Finding) -> list[str]:
    """The single numbers, other than sizes, to which the witness gives another value."""
    if not (witness := finding.witness) or witness.kind == "subscript":
        return []
    written = written_numbers(filter(None, (witness.model, witness.other)))
    return [
        f"{name} is {show(table[()])}, not {show(own.entries[()])}"
        for name, table in witness.data.items()
        if (own := written.get(name)) and () in own.entries and () in table
        if name not in witness.sizes and table[()] != own.entries[()]
    ]
