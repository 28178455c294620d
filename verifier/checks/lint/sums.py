"""Sums and rows that cannot mean what they say: an index is ignored, or a filter never true."""

from collections.abc import Iterator
from dataclasses import dataclass

from verifier.analysis.filters import conjuncts, is_contradictory
from verifier.model.codes import Severity
from verifier.model.findings import Finding
from verifier.model.model import Model
from verifier.model.nodes import OBJECTIVES, ZERO, Binder, Compare, Declaration, Expr, Fold, Ref
from verifier.model.spelling import print_expr, printer_for
from verifier.model.walk import free_names, scoped, walk
from verifier.model.wording import listed


@dataclass(frozen=True)
class _Sum:
    statement: Declaration
    fold: Fold
    body: Expr
    scope: tuple[Binder, ...]


def _sums(model: Model) -> Iterator[_Sum]:
    for statement in model.of_kind("constraint", "local", *OBJECTIVES):
        for node, scope in scoped(statement):
            if isinstance(node, Fold) and node.op == "sum" and node.body:
                yield _Sum(statement, node, node.body, scope)


def ignored_indices(model: Model) -> list[Finding]:
    """At most one for a statement. A body without subscripts is a way to count the members, as in
    the equations of a regression, and is suspect only as a cost.
    """
    found: dict[str, Finding] = {}
    for each in _sums(model):
        subscripted = any(isinstance(node, Ref) and node.subs for node in walk(each.body))
        cost = each.statement.kind in OBJECTIVES and model.varying & free_names(each.body)
        if subscripted or cost:
            for position, binder in enumerate(each.fold.binders):
                if _is_ignored(each, position, model):
                    found.setdefault(each.statement.title, _ignored(each, binder, model))
    return list(found.values())


def _is_ignored(each: _Sum, position: int, model: Model) -> bool:
    binder, *later = each.fold.binders[position:]
    if not binder.names or binder.over is None or len(binder.names) < len(binder.pattern):
        return False
    if not free_names(Fold("sum", tuple(later), each.body)).isdisjoint(binder.names):
        return False
    # Where data picks the members, the sum says "as often as" or "only if".
    picks: list[Expr] = [binder.over] if isinstance(binder.over, Ref) and binder.over.subs else []
    picks += [binder.condition] if binder.condition else []
    equations = [test for test in conjuncts(binder.condition) if test.op == "="]
    fixed = {side for test in equations for side in (test.left, test.right)}
    is_one_member = fixed >= set(map(Ref, binder.names))
    return not is_one_member and not any(model.reach(pick) for pick in picks)


def _ignored(each: _Sum, binder: Binder, model: Model) -> Finding:
    index, name = listed(binder.names), each.statement.title
    message = (
        f"the sum over {index} in {name} does not use {index}: "
        f"it adds the same {print_expr(each.body, model)} for every member"
    )
    used = free_names(each.body)
    alike = [
        other_index
        for other in (*each.scope, *each.fold.binders)
        if model.definition(other.over) == model.definition(binder.over)
        for other_index in other.names
        if other_index in used
    ]
    hint = f"should {alike[0]} be {index} in it?" if len(alike) == len(binder.names) == 1 else ""
    span = each.fold.span or each.statement.span
    severity: Severity = "note" if not alike and _only_scales_the_row(each) else "warning"
    return Finding("ignored-index", severity, message, span, name, hint=hint)


def _only_scales_the_row(each: _Sum) -> bool:
    row = each.statement.body
    return isinstance(row, Compare) and {row.left, row.right} == {each.fold, ZERO}


def repeated_rows(model: Model) -> list[Finding]:
    """Constraints with an index that their row does not use. Copies do no harm, hence a note."""
    findings = []
    for row in model.constraints:
        for position, binder in enumerate(row.binders):
            rest = Fold("forall", row.binders[position + 1 :], row.formula)
            is_plain = len(binder.names) == len(binder.pattern) == 1 and not binder.condition
            if is_plain and not binder.universe and free_names(rest).isdisjoint(binder.names):
                (index,) = binder.names
                message = f"{row.name} does not use its index {index}, so it repeats one row"
                hint = f"should {index} be a subscript in it?"
                span = binder.span or row.span
                findings.append(
                    Finding("ignored-index", "note", message, span, row.name, hint=hint)
                )
                break
    return findings


def empty_sums(model: Model) -> list[Finding]:
    """Sums that have no term at any size. At most one for a statement."""
    found: dict[str, Finding] = {}
    for each in _sums(model):
        binders, name = each.fold.binders, each.statement.title
        if is_contradictory(each.scope + binders, model) and not is_contradictory(
            each.scope, model
        ):
            message = (
                f"the sum over {printer_for(model).binders(binders)} in {name} is always empty: "
                "no index meets its conditions, whatever the data"
            )
            span = each.fold.span or each.statement.span
            found.setdefault(name, Finding("empty-row", "warning", message, span, name))
    return list(found.values())
