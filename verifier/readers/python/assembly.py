"""From what the code has put into a model to the statements of the tree."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from verifier.model import nodes as n
from verifier.model.nodes import Declaration, Expr, Fault
from verifier.model.values import is_number
from verifier.model.walk import N, free_names, map_children, walk
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.draft import Decision, Draft, Row, Setting
from verifier.readers.python.recipes import Recipe
from verifier.readers.python.state import RUN_HINT, Reading
from verifier.readers.python.values import Data


class Assembly:
    """The loops around the call that made the model are left out, and their indices are inputs."""

    def __init__(self, r: Reading, draft: Draft) -> None:
        self.r, self.draft = r, draft
        self.refusals: list[Fault] = []
        self.remarks: list[Fault] = []
        self.outer = {name: self.outer_input(name) for name in s.indices(draft.scope)}

    def outer_input(self, index: str) -> Expr:
        writer = Recipe(self.r.sources)
        recipe = writer.frames(self.draft.scope) + writer.index(index)
        title = self.r.symbols.indices.get(index, "index")
        found: Data = self.r.data(title, computed=True, recipe=recipe)
        return n.Ref(found.origin.name, span=self.draft.span)

    def statements(self, claims: list[Declaration]) -> list[Declaration]:
        r, draft = self.r, self.draft
        rows = [self.row("constraint", row) for row in draft.rows]
        objective = self.objective()
        used = {name for d in (*rows, *objective, *claims) for name in free_names(self.resolved(d))}
        decisions = []
        for name, decision in r.built.decisions.items():
            if decision.owner is draft or (decision.owner is None and name in used):
                declaration, bounds = self.decision(name, decision)
                decisions.append(declaration)
                rows += bounds
            elif name in used:
                self.refuse(
                    "this variable belongs to another model than the row that uses it", decision
                )
        checks = [
            self.row("check", check) for check in r.built.checks if not s.blindness(check.frames)
        ]
        for premise in r.built.preconditions:
            note = Fault(
                "assumed", f"we assume that {premise.label}", premise.span, severity="note"
            )
            checks.append(replace(self.row("check", premise), faults=(note,), assumed=True))
        found = [self.resolved(d) for d in (*checks, *decisions, *objective, *rows, *claims)]
        names = {name for d in found if d.kind != "check" for name in free_names(d)}
        self.refusals += (
            x.fault for x in r.sources.origins.values() if x.fault and x.name in names
        )
        self.remarks += self.default_bounds(found)
        return found

    def refuse(self, message: str, decision: Decision) -> None:
        self.refusals.append(Fault("unsupported", message, decision.span, RUN_HINT))

    def row(self, kind: Any, row: Row) -> Declaration:
        frames = s.beyond(row.frames, self.draft.scope)
        if kind == "check":
            return Declaration(kind, "", (), s.every(frames, row.formula), span=row.span)
        self.require_unchanged(frames, row)
        if frames and not s.loops(frames):
            frames = (self.r.loop(n.SetLiteral((n.ONE,))), *frames)
        name = row.label or f"row_{row.span.line}"
        return Declaration(kind, name, s.binders(frames), row.formula, span=row.span)

    def require_unchanged(self, frames: s.Frames, row: Row) -> None:
        """One input cannot stand for the values that an entry has in several passes."""
        origins = self.r.sources.origins
        if not any(origins[x].changed_in for x in free_names(row.formula) & origins.keys()):
            return
        for ref in (x for x in walk(row.formula) if isinstance(x, n.Ref) and x.name in origins):
            passes = s.indices(x for x in origins[ref.name].changed_in if x in frames)
            if not set(passes) <= t.indices_in(ref):
                message = "the loop changes this data in place, so its passes read other values"
                self.refusals.append(Fault("unsupported", message, ref.span or row.span, RUN_HINT))

    def objective(self) -> list[Declaration]:
        draft, costs, span = self.draft, [], None
        for name, decision in self.r.built.decisions.items():
            if decision.owner is draft and decision.has_cost:
                variable = n.Ref(name, s.references(decision.frames), span=decision.span)
                cost = t.combined(
                    "*", self.setting(decision, "cost", decision.settings["cost"]), variable
                )
                frames, mapping = s.renewed(
                    s.beyond(decision.frames, draft.scope), {}, self.r.index
                )
                costs.append(s.total(frames, t.put(cost, mapping)))
                span = span or decision.span
        if not (given := draft.objective) and not costs:
            return []
        body = t.added(*([given.formula] if given else []), *costs)
        return [
            Declaration(
                draft.sense,
                given.label if given else "",
                (),
                body,
                span=given.span if given else span,
            )
        ]

    def setting(self, decision: Decision, which: Setting, value: Expr) -> Expr:
        """A bound or a cost after all changes, of which the last counts. Fixing outdoes them."""
        key = s.references(decision.frames)
        wanted = (which,) if which == "cost" else (which, "fixed")
        for change in sorted(
            (x for x in decision.changes if x.setting in wanted), key=lambda x: x.setting == "fixed"
        ):
            shared = (x for x in s.beyond(change.frames, decision.frames) if x in self.draft.scope)
            if not all(isinstance(frame, s.Guard) for frame in shared):
                message = "this changes a variable that the models of all passes of a loop share"
                self.refusals.append(Fault("unsupported", message, change.span, RUN_HINT))
            if self.draft in change.too_late_for:
                continue
            frames, mapping = s.renewed(s.beyond(change.frames, self.draft.scope), {}, self.r.index)
            equations = zip((t.put(part, mapping) for part in change.key), key, strict=True)
            if solution := s.solved(frames, equations, decision.frames):
                frames, values = solution
                new = t.put(t.put(change.value, mapping), values)
                if t.indices_in(new) & set(s.indices(frames)):
                    message = "several passes of a loop may set this, and we do not know the last"
                    self.refusals.append(Fault("unsupported", message, change.span, RUN_HINT))
                    continue
                value = t.chosen(s.some(frames), new, value)
        return value

    def decision(self, name: str, decision: Decision) -> tuple[Declaration, list[Declaration]]:
        """A bound that only some variables of a family have becomes a row."""
        frames = s.beyond(decision.frames, self.draft.scope)
        if reason := s.blindness(frames):
            self.refusals.append(reason)
        variable, ends, rows = (
            n.Ref(name, s.references(decision.frames), span=decision.span),
            [],
            [],
        )
        sides: tuple[tuple[Setting, str, Expr], ...] = (
            ("lower", ">=", t.MINUS_ENDLESS),
            ("upper", "<=", t.ENDLESS),
        )
        for which, op, endless in sides:
            bound = self.setting(decision, which, decision.settings[which])
            if any(leaf == t.negated(endless) for _, leaf in _arms(bound, t.TRUE)):
                self.refuse(f"the {which} bound is infinite with the wrong sign", decision)
            if isinstance(bound, n.If) and any(leaf == endless for _, leaf in _arms(bound, t.TRUE)):
                span = decision.changes[-1].span if decision.changes else decision.span
                for condition, leaf in _arms(bound, t.TRUE):
                    if leaf != endless:
                        row = Row(
                            (*frames, s.Guard(condition)),
                            n.Compare(op, variable, leaf),
                            span,
                            f"{_title(decision)}_{which}",
                        )
                        rows.append(self.row("constraint", row))
                bound = endless
            ends.append(bound)
        if decision.integer and ends == [n.ZERO, n.ONE]:
            conditions = [n.Condition("in", n.SetLiteral((n.ZERO, n.ONE)))]
        else:
            low, high = ends
            low = n.Neg(t.ENDLESS) if low == t.MINUS_ENDLESS else low
            interval = n.Interval(low, high, ends[0] == t.MINUS_ENDLESS, high == t.ENDLESS)
            conditions = [
                n.Condition("in", interval),
                *([n.Condition("integer")] if decision.integer else []),
            ]
        self.r.symbols.decisions[name] = _title(decision)
        return Declaration(
            "decision", name, s.binders(frames), None, tuple(conditions), span=decision.span
        ), rows

    def resolved(self, node: N) -> N:
        """With running totals spelt out, and without the indices of the outer loops."""
        r = self.r
        names = free_names(node)
        if not any(x in r.loops.carried or x in self.outer for x in names):
            return node
        result: Any = node
        if isinstance(node, n.Ref) and (carried := r.loops.carried.get(node.name)):
            if carried.value is None:
                self.refusals.append(carried.fault)
                return n.ZERO  # type: ignore[return-value]
            if carried.reported:
                self.remarks.append(carried.fault)
            result = t.put(carried.value, dict(zip(carried.indices, node.subs, strict=True)))
            return self.resolved(result)  # type: ignore[no-any-return]
        if isinstance(node, n.Ref) and node.name in self.outer:
            return self.outer[node.name]  # type: ignore[return-value]
        if isinstance(node, n.Ref) and (decision := r.built.decisions.get(node.name)):
            pairs = zip(s.indices(decision.frames), node.subs, strict=True)
            result = replace(
                node, subs=tuple(sub for index, sub in pairs if index not in self.outer)
            )
        return map_children(result, self.resolved)  # type: ignore[no-any-return]

    def default_bounds(self, statements: list[Declaration]) -> Iterator[Fault]:
        """A row that lets a variable go below zero, which the library's default forbids."""
        for row in (d for d in statements if d.kind == "constraint"):
            match row.body:
                case n.Compare(">=" | "=" | "<=" as op, n.Ref(name), limit) if (
                    name in self.r.built.decisions
                ):
                    pass
                case n.Compare(">=" | "=" | "<=" as op, limit, n.Ref(name)) if (
                    name in self.r.built.decisions
                ):
                    pass
                case _:
                    continue
            decision = self.r.built.decisions[name]
            unchanged = not any(x.setting == "lower" for x in decision.changes)
            if decision.lower_by_default and unchanged and self.is_negative(limit):
                message = (
                    f"this row has {_title(decision)} {'reach' if op == '=' else 'go'} "
                    "below 0, but "
                    f"{decision.library.name} gives it the lower bound 0 at line "
                    f"{decision.span.line}"
                )
                yield Fault(
                    "default-bound",
                    message,
                    row.span,
                    "pass a lower bound, such as minus infinity",
                    "warning",
                )

    def is_negative(self, limit: Expr) -> bool:
        if isinstance(limit, n.Ref) and limit.name in self.r.sources.origins and not limit.subs:
            literal = self.r.sources.origins[limit.name].literal
            return is_number(literal) and literal < 0
        if isinstance(limit, n.Neg):
            return (
                not any(isinstance(part, n.Neg) for part in walk(limit.operand))
                and isinstance(limit.operand, n.Ref)
                and not t.varies(limit)
            )
        return isinstance(limit, n.Num) and limit.value < 0


def _title(decision: Decision) -> str:
    return decision.name or decision.label or "variable"


def _arms(bound: Expr, condition: Expr) -> Iterator[tuple[Expr, Expr]]:
    if isinstance(bound, n.If) and bound.otherwise:
        yield from _arms(bound.then, t.both(condition, bound.condition))
        yield from _arms(bound.otherwise, t.both(condition, t.opposite(bound.condition)))
    else:
        yield condition, bound
