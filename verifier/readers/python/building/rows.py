"""Adding rows, and setting the objective."""

from verifier.model import nodes as n
from verifier.model.nodes import Expr, Fault
from verifier.readers.python import arrays
from verifier.readers.python import containers as c
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arrays import Array
from verifier.readers.python.building.objects import RowObject, Rows, frames_in
from verifier.readers.python.draft import Decision, Draft, Row, Sense
from verifier.readers.python.scalars import content, described, term
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    NONE,
    Truth,
    Unfollowed,
    Value,
    hold,
)


def add_row(r: Reading, draft: Draft, value: Value, label: str = "") -> Value:
    def add(arm: Value) -> Value:
        if isinstance(arm, Array):
            return arrays.for_each(r, [arm], add)
        frames = frames_in(r, draft)
        if not isinstance(arm := content(r, arm), Truth):
            raise Unfollowed(f"a row is a comparison, but this is {described(arm)}", "type")
        if (
            isinstance(arm.expr, n.Compare)
            and arm.expr.op in ("<", ">", "!=")
            and t.varies(arm.expr)
        ):
            message = f"{draft.library.name} has no rows with `{arm.expr.op}`"
            hint = "write <=, >= or ==, with a margin such as 1 for whole numbers"
            raise Unfollowed(message, fault=Fault("type", message, arm.expr.span or r.span, hint))
        if arm.expr != t.TRUE:
            draft.rows.append(Row(frames, arm.expr, r.span, label))
        return NONE

    r.each_way(value, add)
    return RowObject(draft)


def add_rows(r: Reading, draft: Draft, rows: Value, label: str = "") -> Value:
    for piece in c.pieces(r, rows):
        with r.inside(*piece.frames):
            add_row(r, draft, piece.value, label)
    return Rows(draft)


def add_range(
    r: Reading, draft: Draft, low: Value | None, body: Value, high: Value | None, label: str = ""
) -> Value:
    """`low <= body <= high`, where an end that is None or infinite is left out."""
    middle = term(r, hold(body, draft.library.keeps == "all"))
    for end, op, default in ((low, ">=", t.MINUS_ENDLESS), (high, "<=", t.ENDLESS)):

        def add(arm: Value, op: str = op, default: Expr = default) -> Value:
            limit = default if arm == NONE else draft.library.as_bound(term(r, arm))
            if limit != default:
                same = low == high
                if not (same and op == "<="):
                    add_row(
                        r,
                        draft,
                        Truth(n.Compare("=" if same else op, middle, limit, span=r.span)),
                        label,
                    )
            return NONE

        r.each_way(end or NONE, add)
    return RowObject(draft)


def set_objective(
    r: Reading, draft: Draft, value: Value, sense: str | None = None, label: str = ""
) -> None:
    frames, expr = frames_in(r, draft), term(r, value)
    hold(value, draft.library.keeps != "nothing")
    if t.indices_in(expr) & set(s.indices(frames)):
        raise Unfollowed(
            "each pass of the loop replaces the objective, so only the last one counts",
            "overwritten",
        )
    condition, old = s.some(frames) if s.conditions(frames) != t.TRUE else t.TRUE, draft.objective
    costs = with_costs(r, draft)
    if draft.levels:
        raise Unfollowed("an objective is set for a model that has several")
    if condition != t.TRUE:
        if costs or (sense and old and sense != draft.sense):
            raise Unfollowed("the direction of the objective depends on the data")
        expr = t.chosen(condition, expr, old.formula if old else n.ZERO)
    elif (old and t.varies(old.formula) and not _extends(expr, old.formula)) or costs:
        line = (old.span if old else costs[0].span).line
        hint = "if this is meant as a row, it lacks its comparison" if draft.library.extend else ""
        r.remark("overwritten", f"this replaces the objective of line {line}", hint)
    for decision in costs:
        decision.settings["cost"] = n.ZERO
        decision.changes = [x for x in decision.changes if x.setting != "cost"]
    draft.objective = Row((), expr, r.span, label)
    if sense:
        draft.sense = "maximize" if sense == "maximize" else "minimize"


def with_costs(r: Reading, draft: Draft) -> list[Decision]:
    return [x for x in r.built.decisions.values() if x.owner is draft and x.has_cost]


def _extends(new: Expr, old: Expr) -> bool:
    return isinstance(new, n.Add) and old in (
        new.terms[0],
        n.Add(new.terms[: len(getattr(old, "terms", ()))]),
    )


def set_sense(r: Reading, draft: Draft, sense: str) -> Value:
    if frames_in(r, draft) and sense != draft.sense and not _always(r, draft):
        raise Unfollowed("the direction of the objective depends on the data")
    chosen: Sense = "maximize" if sense == "maximize" else "minimize"
    draft.sense = chosen
    return NONE


def _always(r: Reading, draft: Draft) -> bool:
    return s.conditions(s.beyond(r.scope, draft.scope)) == t.TRUE
