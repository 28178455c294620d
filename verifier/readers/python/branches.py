"""Blocks and their branches: an `if` on data is a filter, and code that may or may not run."""

import ast
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from verifier.model import nodes as n
from verifier.model.nodes import Expr, Fault
from verifier.readers.python import naming, syntax
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.building.foreign import OUTPUT
from verifier.readers.python.building.solving import other_branch
from verifier.readers.python.expressions import Expressions
from verifier.readers.python.modules import Modules
from verifier.readers.python.scalars import term
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    Domain,
    Function,
    Lost,
    Names,
    Stale,
    Table,
    Term,
    Thing,
    Unfollowed,
    Value,
    either_identity,
    is_immutable,
    merged,
    touches_model,
)

Variables = dict[str, Value]

_LOOKUP_ERRORS = {"KeyError", "IndexError", "LookupError", "AttributeError", "ZeroDivisionError"}


@dataclass(frozen=True)
class Exit:
    """A `continue` or `break`, with the variables as they were then."""

    scope: s.Frames
    variables: Variables
    breaks: bool


class Branches(Expressions):
    """Each statement gives the condition under which the next one runs."""

    def __init__(self, r: Reading, names: Names, modules: Modules) -> None:
        super().__init__(r, names, modules)
        self.returns: list[tuple[s.Frames, Value]] = []
        self.exits: list[Exit] = []

    def statement(self, node: ast.stmt) -> Expr:
        raise NotImplementedError

    def block(self, body: Sequence[ast.stmt]) -> Expr:
        r, outer = self.r, self.r.scope
        alive: Expr = t.TRUE
        try:
            for statement in body:
                goes_on = self.statement(statement)
                if (alive := t.both(alive, goes_on)) == t.FALSE:
                    break
                if goes_on != t.TRUE:
                    r.scope += (s.Guard(goes_on),)
        finally:
            r.scope = outer
        return alive

    def in_place(self, name: str, old: Value) -> None:
        """`+=` changes a set, and in most libraries an expression, for all that hold it."""
        if isinstance(old, Domain) and old.is_set:
            self.r.require_one_holder(old.identity, f"the set `{name}`")
        elif isinstance(old, Term) and not is_immutable(old) and self.r.sums_in_place:
            if t.varies(old.expr) or old.identity.mutable:
                self.r.require_one_holder(old.identity, f"the expression `{name}`")
            old.identity.changed = True

    def choice(self, test: ast.expr, then: list[ast.stmt], otherwise: list[ast.stmt]) -> Expr:
        r, names = self.r, self.names
        condition = self.condition(test)
        if isinstance(condition, Lost):
            return self.blind(condition.fault, [*then, *otherwise], each=True)
        if (verdict := s.decided(condition, r.scope)) is not None:
            if r.diagnostics.has_defaults and condition in (t.TRUE, t.FALSE):
                r.skip(*filter(_may_matter, otherwise if verdict else then))
            return self.block(then if verdict else otherwise)
        before = dict(names.values)
        with r.inside(guard := s.Guard(condition)):
            first = self.block(then)
        after_first, names.values = names.values, before
        with r.inside(s.Guard(t.opposite(condition))), other_branch(r, guard):
            second = self.block(otherwise)
        if second == t.FALSE:
            names.values = after_first
        elif first != t.FALSE:
            self.join_branches(condition, after_first)
        if then and _stops(then[-1]):  # the check that it states holds for all valid data
            return second
        if otherwise and _stops(otherwise[-1]):
            return first
        return t.either(t.both(condition, first), t.both(t.opposite(condition), second))

    def join_branches(self, condition: Expr, first: Variables) -> None:
        """Also note under which condition each variable that may be new in this pass is set."""
        names, second = self.names, dict(self.names.values)
        self.join(condition, first)
        for name in names.looped & names.values.keys() if s.loops(self.r.scope) else ():
            ours, theirs = (names.is_set(name, side.get(name)) for side in (first, second))
            if first.get(name) is not second.get(name) and (ours, theirs) != (t.TRUE, t.TRUE):
                is_set = t.either(t.both(condition, ours), t.both(t.opposite(condition), theirs))
                names.partial.setdefault(name, []).append((names.values[name], is_set))

    def join(self, condition: Expr, others: Variables) -> None:
        """Take `others` as the variables where the condition holds."""
        ours = self.names.values
        for name, value in others.items():
            if name not in ours or ours[name] is value:
                ours[name] = value
            else:
                ours[name] = _joined(condition, value, ours[name])

    def blind(
        self,
        reason: Fault,
        body: Sequence[ast.stmt],
        each: bool = False,
        enter: Callable[[], None] | None = None,
        also: ast.expr | None = None,
        loop_site: str = "",
    ) -> Expr:
        """Go through code without knowing how often it runs. What it assigns is unknown."""
        r, variables = self.r, self.names.values
        before, returned = dict(variables), len(self.returns)
        code = [*body, *([also] if also else [])]
        changed = syntax.effects(code).changed

        def forget(name: str, *values: Value) -> Value:
            if isinstance(values[0], Thing | Table | Function) and all(
                x is values[0] for x in values
            ):
                return values[0]
            found = Lost(reason) if touches_model(*values) else r.computed()
            naming.name_value(r, name, found)
            return found

        outer_exits, self.exits = self.exits, []
        self.names.looped |= changed if loop_site else set()
        with r.inside(s.Blind(reason, loop_site)):
            for name in syntax.in_order(changed & variables.keys(), code):
                variables[name] = forget(name, variables[name])
            if enter:
                enter()
            for statement in body:  # also those after a jump, which may not be taken
                self.statement(statement)
        variables = self.names.values
        exits, self.exits = self.exits, outer_exits
        for name in syntax.in_order(changed, code):
            seen = [
                found[name]
                for found in (variables, before, *(x.variables for x in exits))
                if name in found
            ]
            if seen:
                variables[name] = forget(name, *seen)
        if len(self.returns) > returned or (each and exits):
            unknown = n.Compare("!=", term(r, r.computed()), n.ZERO)
            if each and exits:
                self.exits.append(
                    Exit(
                        (*r.scope, s.Guard(t.opposite(unknown))),
                        dict(variables),
                        any(x.breaks for x in exits),
                    )
                )
            return unknown
        return t.TRUE

    def guarded(self, node: ast.Try) -> Expr:
        """A `try` is read as if nothing were raised, unless the code seems to count on that."""
        r = self.r
        caught = {
            name
            for handler in node.handlers
            if handler.type
            for name in syntax.mentioned(handler.type)
        }
        swallows = any(not _stops(handler.body[-1]) for handler in node.handlers)
        in_pass = bool(r.current and s.loops(s.beyond(r.scope, r.current.scope)))
        reason = r.fault(Unfollowed("a model whose rows depend on an exception is not followed"))
        handlers = [x for handler in node.handlers for x in handler.body]
        forms = {type(x) for x in syntax.own_nodes(node.body)}
        is_probe = ast.Subscript in forms and ast.Call not in forms and syntax.assigned(handlers)
        is_meant = is_probe or (caught & _LOOKUP_ERRORS and r.current) or _stops(node.body[-1])
        if syntax.leaves_early(node.finalbody):
            raise Unfollowed("leaving a `finally` block early is not followed")
        if swallows and (in_pass or is_meant):
            alive = self.blind(reason, [*node.body, *handlers, *node.orelse], each=True)
        else:
            r.skip(*(x for x in handlers if _may_matter(x)))
            alive = self.block([*node.body, *node.orelse])
        return t.both(alive, self.block(node.finalbody))


def _may_matter(statement: ast.stmt) -> bool:
    is_output = isinstance(statement, ast.Expr) and syntax.mentioned(statement) & OUTPUT
    return not (is_output or isinstance(statement, ast.Raise | ast.Pass))


def _stops(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Raise)


def _joined(condition: Expr, then: Value, otherwise: Value) -> Value:
    """Sums that start alike keep that start, so that many conditions do not double the size."""
    if isinstance(then, Stale) or isinstance(otherwise, Stale):
        if not (isinstance(then, Stale) and isinstance(otherwise, Stale)):
            return merged(condition, then, otherwise)
        return Stale(merged(condition, then.last, otherwise.last), then.line)
    if isinstance(then, Term) and isinstance(otherwise, Term) and then != otherwise:
        ours, theirs = (
            x.expr.terms if isinstance(x.expr, n.Add) else (x.expr,) for x in (then, otherwise)
        )
        common = 0
        while common < min(len(ours), len(theirs)) and ours[common] == theirs[common]:
            common += 1
        if common:
            rest = t.chosen(condition, t.added(*ours[common:]), t.added(*theirs[common:]))
            return Term(t.added(*ours[:common], rest), identity=either_identity(then, otherwise))
    return merged(condition, then, otherwise)
