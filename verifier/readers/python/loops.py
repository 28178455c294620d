"""Loops: a `for` is a binder, and `+=` in a loop a sum."""

import ast
from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.model.walk import free_names
from verifier.readers.python import scopes as s
from verifier.readers.python import syntax, tables
from verifier.readers.python import terms as t
from verifier.readers.python.branches import Branches
from verifier.readers.python.expressions import PARTLY
from verifier.readers.python.literals import samples
from verifier.readers.python.records import Carried
from verifier.readers.python.scalars import settled, term
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    NONE,
    Choice,
    Data,
    Identity,
    Lost,
    Stale,
    Table,
    Term,
    Thing,
    Unfollowed,
    Value,
    copied,
    either_identity,
    has_effects,
    hold,
    merged,
    moved,
    touches_model,
)


class Loops(Branches):
    def while_loop(self, node: ast.While) -> Expr:
        r, site = self.r, self.r.site
        if (counted := syntax.counted_range(node)) and self.counting_loop(node, *counted):
            return t.TRUE
        reason = r.fault(Unfollowed("a `while` loop that builds the model is not followed"))
        test = ast.copy_location(ast.Expr(node.test), node.test)
        if site in r.inferred.solving:
            self.first_pass([test, *node.body])
        return self.blind(reason, [test, *node.body, *node.orelse], loop_site=site)

    def counting_loop(self, node: ast.While, counter: ast.Name, limit: ast.expr, more: int) -> bool:
        """Read it as a `for` over a range, if it counts in whole numbers up to a fixed limit."""
        r, first, end = self.r, self.value(counter), self.value(limit)
        if not all(isinstance(x, Term | Data) for x in (first, end)) or touches_model(first, end):
            return False
        start, stop = term(r, first), t.shifted(term(r, end), more)
        if not all(_may_be_whole(r, each) for each in (start, stop)):
            return False
        loop = r.loop(n.Range(start, t.shifted(stop, -1), span=r.span))
        target = ast.copy_location(ast.Name(counter.id, ast.Store()), counter)
        as_for = ast.copy_location(ast.For(target, limit, node.body[:-1], []), node)
        self.loop(as_for, [tables.Piece((loop,), Term(n.Ref(loop.names[0])))])
        self.names.values[counter.id] = Term(t.called("max", start, stop))
        return True

    def first_pass(self, body: list[ast.stmt]) -> None:
        """A model that a loop solves is read as it stands in the first pass.

        The models that the loop makes itself are left to the reading of all passes.
        """
        exits, drafts, self.exits = self.exits, list(self.r.built.drafts), []
        self.block(body)
        self.exits, self.r.built.drafts = exits, drafts

    def for_loop(self, node: ast.For) -> Expr:
        pieces = self.passes(node.iter)
        items = self.r.evaluations[-1].operands.get(node.iter)
        if has_effects(items) and syntax.leaves_early(node.body):
            raise Unfollowed(PARTLY)
        store = items.store if isinstance(items, Table) and items.store.kind == "list" else None
        version, goes_on = store.version if store else 0, self.loop(node, pieces)
        if store and (store.replaced_by or any(x.key is None for x in store.entries[version:])):
            raise Unfollowed("this loop changes the list that it goes through")
        return goes_on

    def loop(self, node: ast.For, pieces: list[tables.Piece]) -> Expr:
        r, site = self.r, self.r.site
        early = syntax.leaves_early(node.body)
        symbolic = any(piece.frames for piece in pieces)
        reason = s.blindness(frame for piece in pieces for frame in piece.frames)
        if not reason and site in r.inferred.solving and (first := _first_item(pieces)):
            self.bind(node.target, first)
            self.first_pass(node.body)
            reason = r.fault(Unfollowed("the later passes of a loop that solves are not followed"))
        elif not reason and symbolic and early:
            message = "a loop that builds the model and may end early is not followed"
            reason = replace(r.fault(Unfollowed(message)), span=self.names.file.span(early))
        elif not reason and site in r.inferred.tangled:
            reason = r.fault(
                Unfollowed("the passes of this loop read what earlier ones have stored")
            )
        if reason:

            def enter() -> None:
                for piece in pieces[:1]:
                    r.scope += piece.frames
                    self.bind(node.target, piece.value)

            body = [*node.body, *node.orelse]
            return self.blind(reason, body, enter=enter, also=node.target, loop_site=site)
        outer, alive = r.scope, t.TRUE
        try:
            for piece in pieces:
                r.loops.sites.update(dict.fromkeys(s.loops(piece.frames), site))
                goes_on = self.one_piece(node, piece)
                if (alive := t.both(alive, goes_on)) == t.FALSE:  # type: ignore[assignment]
                    break
                if goes_on != t.TRUE:
                    r.scope += (s.Guard(goes_on),)
            else:
                self.block(node.orelse)
        finally:
            r.scope = outer
        left = (
            s.conditions(s.beyond(scope, outer))
            for scope, _ in self.returns
            if early and scope[: len(outer)] == outer
        )
        return t.opposite(t.either(*left))

    def one_piece(self, node: ast.For, piece: tables.Piece) -> Expr:
        """All passes that one piece stands for. Gives the condition for the loop to go on."""
        changed = (effects := syntax.effects(node.body)).changed
        for name in effects.updated - effects.rebound:
            starts_as_none = self.names.values.get(name) == NONE  # PuLP can add to that
            if starts_as_none and not syntax.is_tested(name, self.names.file.tree):
                self.names.values[name] = Term(n.ZERO)
        r, before, line = self.r, dict(self.names.values), node.lineno
        targets = set(syntax.assigned([node.target]))
        repeats = bool(s.loops(piece.frames))
        outer_exits, self.exits = self.exits, []
        self.names.looped |= changed if repeats else set()
        with r.inside(*piece.frames):
            kept = syntax.in_order((changed - targets) & before.keys() if repeats else (), [node])
            starts = self.start_pass(kept, effects, piece.frames)
            at_start = dict(self.names.values)
            self.bind(node.target, piece.value)
            scope, returned = r.scope, len(self.returns)
            alive = self.block(node.body)
        exits, self.exits = self.exits, outer_exits
        for at, exit in enumerate(reversed(exits)):
            if alive == t.FALSE and at == 0:
                self.names.values = exit.variables
            else:
                self.join(s.conditions(s.beyond(exit.scope, scope)), exit.variables)
        after = self.names.values
        if repeats:
            for name in syntax.in_order((changed | targets) & after.keys(), [node]):
                if name in starts:
                    self.across_passes(name, before[name], at_start[name], after[name])
                    total = self.summed(name, starts[name], before[name], after[name], piece.frames)
                    after[name] = hold(copied(total), either_identity(after[name]).holders)
                elif after[name] is not before.get(name):
                    if name in before and isinstance(unknown := at_start[name], Data):
                        if name not in targets and touches_model(after[name]):
                            unknown.origin.fault = r.fault(_from_earlier_pass(name))
                    last = self.last_value(
                        name,
                        after[name],
                        piece.frames,
                        None if name in targets else before.get(name),
                    )
                    after[name] = Stale(last, line) if name in targets else last
        elif piece.frames:
            self.join(t.opposite(s.conditions(piece.frames)), before)
        ends = [x.scope for x in exits if x.breaks] + [x for x, _ in self.returns[returned:]]
        return t.opposite(t.either(*(s.conditions(s.beyond(end, scope)) for end in ends)))

    def across_passes(self, name: str, before: Value, start: Value, end: Value) -> None:
        """What a pass changes in place is what the loop began with, or the last pass left."""
        if isinstance(start, Term) and start.identity.changed and touches_model(before, end):
            self.in_place(name, before)
            for each in (start, end):
                self.r.require_one_holder(either_identity(each), f"the expression `{name}`")

    def start_pass(
        self, changed: list[str], effects: syntax.Effects, frames: s.Frames
    ) -> dict[str, n.Ref]:
        """Put stand-ins for the values that the variables have at the start of any pass."""
        r, variables, starts = self.r, self.names.values, {}
        for name in changed:
            old = settled(r, variables[name])
            error, first_pass = _from_earlier_pass(name), _is_first_pass(frames)
            if isinstance(old, Thing | Table) and name not in effects.rebound:
                continue
            none_at_first = first_pass and old == NONE and name in effects.always_set
            if none_at_first or (is_scalar(old) and not isinstance(variables[name], Stale)):
                starts[name] = n.Ref(r.fresh(t.CARRIED), s.references(r.scope))
                variables[name] = Term(starts[name], identity=Identity(1))
                if first_pass and none_at_first:
                    variables[name] = merged(first_pass, NONE, variables[name])
                r.loops.carried[starts[name].name] = Carried(
                    s.indices(r.scope), None, r.fault(error)
                )
            else:
                variables[name] = Lost(r.fault(error)) if touches_model(old) else r.computed()
        return starts

    def summed(
        self, name: str, start: n.Ref, before: Value, after: Value, frames: s.Frames
    ) -> Value:
        """The value after the loop, of a variable that each pass may have added to."""
        r, carried = self.r, self.r.loops.carried[start.name]
        step = _step(after.expr, start) if isinstance(after, Term) else None
        if before == NONE and (step is not None or not is_scalar(after)):
            r.inferred.tangled.add(r.site)
            return r.gave_up(Unfollowed(carried.fault.message), after)
        if step is None:
            if previous := _of_pass_before(r, before, after, frames):
                r.loops.carried[start.name] = replace(carried, value=previous)
            elif not touches_model(before, after):
                r.loops.carried[start.name] = replace(
                    carried, value=term(r, Data(r.data(computed=True).origin, start.subs))
                )
            if isinstance(after, Term) and start.name in free_names(after.expr):
                return r.gave_up(Unfollowed(carried.fault.message), before, after)
            return self.last_value(name, after, frames, before)
        first = term(r, before)
        if (so_far := _earlier(r, frames, step)) is not None:
            r.loops.carried[start.name] = replace(carried, value=t.added(first, so_far))
        elif not t.varies(first) and not t.varies(step):
            r.loops.carried[start.name] = replace(
                carried, value=term(r, Data(r.data(computed=True).origin, start.subs))
            )
        return Term(
            t.added(first, tables.count_of(frames) if step == n.ONE else s.total(frames, step))
        )

    def last_value(self, name: str, value: Value, frames: s.Frames, before: Value | None) -> Value:
        if isinstance(value, Thing) or value == before:
            return value
        last: dict[str, Expr] = {}
        for frame in frames:
            if not (isinstance(frame, s.Loop) and frame.run):
                error = Unfollowed(f"the value that `{name}` has after its loop is not followed")
                if isinstance(value, Term) and (t.index_name(value.expr) or touches_model(value)):
                    return Lost(self.r.fault(error))
                return self.r.gave_up(error, value)
            last[frame.names[0]] = t.put(frame.run[1], last)
        if isinstance(value, Stale):
            return Stale(self.last_value(name, value.last, frames, None), value.line)
        if isinstance(value, Table) and set(s.loops(frames)).isdisjoint(value.store.scope):
            return value
        if before and is_scalar(before) and is_scalar(value) and len(frames) == 1:
            first, final = s.loops(frames)[0].run or (n.ZERO, n.ZERO)
            return merged(t.compared("<=", first, final), moved(value, last), before)
        return moved(value, last)


def _from_earlier_pass(name: str) -> Unfollowed:
    return Unfollowed(f"`{name}` keeps a value from an earlier pass of the loop")


def _is_first_pass(frames: s.Frames) -> Expr | None:
    match frames:
        case (s.Loop((name,)) as loop,) if loop.run:
            return t.compared("=", n.Ref(name), loop.run[0])
    return None


def _of_pass_before(r: Reading, before: Value, after: Value, frames: s.Frames) -> Expr | None:
    """The value at the start of a pass, of a variable that each pass sets anew."""
    if not (first_pass := _is_first_pass(frames)) or not is_scalar(after):
        return None
    latest, (index,) = term(r, after), s.indices(frames)
    if any(name.startswith(t.CARRIED) for name in free_names(latest)):
        return None
    previous = t.put(latest, {index: t.shifted(n.Ref(index), -1)})
    return previous if before == NONE else t.chosen(first_pass, term(r, before), previous)


def _may_be_whole(r: Reading, expr: Expr) -> bool:
    factors, constant = t.affine(expr)
    numbers = [constant, *factors.values()]
    for part in factors:
        if isinstance(part, n.Ref) and part.name in r.sources.origins:
            numbers += samples(Data(r.sources.origins[part.name], part.subs))
        elif not (t.index_name(part) or (isinstance(part, n.Call) and part.function == "card")):
            return False
    return all(isinstance(number, int) for number in numbers)


def _first_item(pieces: list[tables.Piece]) -> Value | None:
    firsts: dict[str, Expr] = {}
    for frame in pieces[0].frames if pieces else ():
        if not (isinstance(frame, s.Loop) and isinstance(frame.over, n.Range)):
            return None
        firsts[frame.names[0]] = t.put(frame.over.first, firsts)
    return moved(pieces[0].value, firsts) if pieces else None


def is_scalar(value: Value) -> bool:
    if isinstance(value, Choice):
        return is_scalar(value.then) and is_scalar(value.otherwise)
    return isinstance(value, Data) or (
        isinstance(value, Term) and not isinstance(value.expr, n.Sym)
    )


def _step(after: Expr, start: n.Ref) -> Expr | None:
    """What a pass has added to the value at its start."""
    if after == start:
        return n.ZERO
    if (
        isinstance(after, n.If)
        and after.otherwise
        and start.name not in free_names(after.condition)
    ):
        then, otherwise = _step(after.then, start), _step(after.otherwise, start)
        return t.chosen(after.condition, then, otherwise) if then and otherwise else None
    if isinstance(after, n.Add):
        holding = [at for at, part in enumerate(after.terms) if start.name in free_names(part)]
        if len(holding) == 1 and (inner := _step(after.terms[holding[0]], start)):
            return t.added(inner, *(x for at, x in enumerate(after.terms) if at != holding[0]))
    return None


def _earlier(r: Reading, frames: s.Frames, step: Expr) -> Expr | None:
    """The sum of the steps of all passes before this one."""
    loop = frames[0]
    if len(s.loops(frames)) > 1 or not isinstance(loop, s.Loop) or not loop.run:
        return None
    so_far = s.Loop(loop.names, n.Range(loop.run[0], t.shifted(n.Ref(loop.names[0]), -1)))
    if len(frames) == 1 and not t.indices_in(step) & set(loop.names) and not t.varies(step):
        return t.combined("*", step, t.collected(n.Ref(loop.names[0]), n.Neg(loop.run[0])))
    renewed, mapping = s.renewed((so_far, *frames[1:]), {}, r.index)
    return s.total(renewed, t.put(step, mapping))
