"""Counterexamples that give a free value to something that the user's code computes."""

from dataclasses import replace

from verifier.model.codes import Severity
from verifier.model.findings import Finding, Result, Witness
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Declaration
from verifier.model.wording import listed


def doubting_computed(result: Result) -> Result:
    """The code may never arrive at such a value, so the finding names it and is no error."""
    return replace(result, findings=tuple(map(_doubted, result.findings)))


def _doubted(finding: Finding) -> Finding:
    if finding.severity == "note" or not (witness := finding.witness):
        return finding
    given = witness.model.data or {}
    free = {name for name, table in witness.data.items() if table != given.get(name)}
    names = sorted(_computed_in(witness) & free)
    if not names:
        return finding
    note = f"this needs a free value for {listed(names)}, which the code computes"
    only_some_data = finding.severity == "warning" and finding.code in ("infeasible", "unbounded")
    severity: Severity = "note" if only_some_data else "warning"
    return replace(finding, severity=severity, notes=(*finding.notes, note))


def _computed_in(witness: Witness) -> set[str]:
    """The computed inputs on which it depends whether the witness shows what it is said to."""
    found: set[str] = set()
    for model in filter(None, (witness.model, witness.other)):
        if computed := model.computed:
            statements = _relevant(witness, model)
            found |= computed & {x for d in statements for x in model.reach(d, QUANTITIES)}
    return found


def _relevant(witness: Witness, model: Model) -> list[Declaration]:
    named = {row[0] for row in (witness.row, *witness.rows) if row}
    own = [d for d in model.declarations if d.name in named]
    if own and witness.kind in ("subscript", "conflict"):
        return own
    system = [*own, *model.decisions, *model.constraints]
    if own and witness.kind in ("claim", "impossible", "no-value"):
        return system
    return [*system, *model.of_kind("minimize", "maximize")]
