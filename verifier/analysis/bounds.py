"""Constraints that are only bounds on one decision."""

from verifier.analysis.names import name_span
from verifier.model.findings import Finding
from verifier.model.model import Model
from verifier.model.nodes import Between, Binary, Compare, Declaration, Neg, Num, Ref
from verifier.model.walk import children, free_names
from verifier.model.wording import listed

_NAMES_SHOWN = 5


def bounded_decision(constraint: Declaration, model: Model) -> str | None:
    """The decision, if each row compares one of its variables with data."""
    bound = frozenset(name for binder in constraint.binders for name in binder.names)
    sides = (
        children(constraint.formula) if isinstance(constraint.formula, Compare | Between) else []
    )
    varying = [side for side in sides if model.varying & free_names(side, bound)]
    match varying:
        case [Ref(name) | Neg(Ref(name)) | Binary("*", Num(), Ref(name))]:
            return name if model.quantities[name].kind == "decision" else None
    return None


def bound_notes(model: Model) -> list[Finding]:
    """One note for all inequalities that bound a whole family, as its declaration could."""
    rows = [row for row in model.constraints if _bounds_a_family(row, model)]
    if not rows:
        return []
    first = rows[0]
    message = (
        f"{first.name} is only a bound on {bounded_decision(first, model)}, which needs no row"
    )
    others = [row.name for row in rows[1 : _NAMES_SHOWN + 1]]
    if more := len(rows[_NAMES_SHOWN + 1 :]):
        others.append(f"{more} more")
    notes = (f"the same goes for {listed(others)}",) if others else ()
    return [Finding("bound", "note", message, name_span(first), first.name, notes=notes)]


def _bounds_a_family(row: Declaration, model: Model) -> bool:
    name = bounded_decision(row, model)
    if not name or (isinstance(row.formula, Compare) and row.formula.op == "="):
        return False
    declared = model.quantities[name].binders
    same_sets = [binder.over for binder in row.binders] == [binder.over for binder in declared]
    return same_sets and not any(binder.condition for binder in row.binders)
