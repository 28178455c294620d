"""The forms of statement, with assignments and definitions."""

import ast
import re
from collections.abc import Sequence
from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.model.values import Members
from verifier.readers.python import attributes, data, naming, syntax, tables
from verifier.readers.python import containers as c
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.arrays import Array
from verifier.readers.python.branches import Exit
from verifier.readers.python.building import ModelObject
from verifier.readers.python.draft import Row
from verifier.readers.python.expressions import PARTLY
from verifier.readers.python.literals import known
from verifier.readers.python.loops import Loops, is_scalar
from verifier.readers.python.operators import is_collection
from verifier.readers.python.records import Evaluation
from verifier.readers.python.values import (
    NONE,
    Choice,
    Class,
    Data,
    External,
    Function,
    Instance,
    Lost,
    Marker,
    Names,
    Table,
    Term,
    Thing,
    Truth,
    Unfollowed,
    Value,
    has_effects,
    hold,
    member_of,
    merged,
    touches_model,
)

_ROLES = ("staticmethod", "classmethod", "property", "cached_property")
_CACHES = re.compile("(?i)cache|memo|lazy")


class Statements(Loops):
    """One module or one call."""

    def statement(self, node: ast.stmt) -> Expr:
        r, outer = self.r, self.r.span
        r.step()
        r.span = self.names.file.span(node)
        variables = dict(self.names.values) if hasattr(node, "body") else None
        r.evaluations.append(Evaluation(node, self.names, r.scope, variables))
        try:
            return self._statement(node) or t.TRUE
        except Unfollowed as error:
            if not r.reporting:
                r.refuse(error, r.current)
            return t.TRUE
        finally:
            r.span = outer
            r.evaluations.pop()

    def _statement(self, node: ast.stmt) -> Expr | None:
        r = self.r
        match node:
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), method)) as call) if (
                method in syntax.IN_PLACE
                and isinstance(self.modules.variable(self.names, name), Term)
            ):
                self.in_place(name, self.modules.variable(self.names, name))
                self.store(name, self.value(call))
            case ast.Expr(ast.Call(ast.Attribute(owner, "append"), [_]) as call):
                before = len(r.built.decisions)
                found = self.value(call)
                naming.name_decisions(r, ast.Subscript(owner, owner), r.symbols.appended, before)
            case ast.Expr(
                ast.Call(ast.Attribute(ast.Subscript() | ast.Attribute() as owner, method))
            ) if method in syntax.IN_PLACE and isinstance(self.value(owner), Term):
                raise Unfollowed("an expression inside a container is changed in place")
            case ast.Expr(ast.GeneratorExp()):
                r.remark("unused", "nothing goes through this generator, so it does nothing")
            case ast.Expr(value):
                if isinstance(found := self.at_once(value), Truth) and t.varies(found.expr):
                    r.remark("unused", "this row is made, but never added to the model")
                if found == Marker("exit"):
                    return t.FALSE
            case ast.Assign(targets, value):
                self.assignment(targets, value)
            case ast.AnnAssign(target, _, ast.expr() as value):
                self.assignment([target], value)
            case ast.AugAssign():
                self.update(node)
            case ast.If(test, then, otherwise):
                return self.choice(test, then, otherwise)
            case ast.For():
                return self.for_loop(node)
            case ast.While():
                return self.while_loop(node)
            case ast.Return(value):
                self.returns.append((r.scope, self.value(value) if value else NONE))
                return t.FALSE
            case ast.Continue() | ast.Break():
                self.exits.append(
                    Exit(r.scope, dict(self.names.values), isinstance(node, ast.Break))
                )
                return t.FALSE
            case ast.Assert(test):
                self.require(self.condition(test))
            case ast.Raise():
                self.require(t.FALSE)
                return t.FALSE
            case ast.FunctionDef():
                self.store(node.name, self.decorated(node))
            case ast.ClassDef(name, bases, _, body):
                own = Names(self.names.file, self.names, once=syntax.assigned_once(body))
                Statements(r, own, self.modules).block(body)
                own.of_class = Class(node, own, tuple(map(self.value, bases)))
                self.store(name, own.of_class)
            case ast.Import() | ast.ImportFrom():
                self.modules.load(self.names, node)
            case ast.Global(names) | ast.Nonlocal(names):
                self.names.outer.update(names)
            case ast.With():
                return self.managed(node)
            case ast.Try():
                return self.guarded(node)
            case ast.Delete(targets):
                for gone in targets:
                    self.delete(gone)
            case ast.Pass() | ast.AnnAssign() | ast.AsyncFunctionDef():
                pass
            case _:
                inner = [x for part in ast.iter_child_nodes(node) for x in _statements_of(part)]
                return self.blind(
                    r.fault(Unfollowed("this form of statement is not followed")), inner
                )
        return None

    def require(self, condition: Expr | Lost) -> None:
        r = self.r
        if not (isinstance(condition, Lost) or r.reporting or s.blindness(r.scope)):
            r.built.checks.append(Row(r.scope, condition, r.span))

    def decorated(self, node: ast.FunctionDef) -> Value:
        found: Value = self.function(node)
        for decorator in reversed(node.decorator_list):
            wrapper = self.value(decorator)
            role = wrapper.path.rpartition(".")[2] if isinstance(wrapper, External) else ""
            is_cache = isinstance(wrapper, External | Data) and _CACHES.search(
                ast.unparse(decorator)
            )
            if is_cache and isinstance(found, Function):
                found = replace(found, cache=[])
            if role in _ROLES and isinstance(found, Function):
                found = replace(found, role=role.removeprefix("cached_"))
            elif not isinstance(wrapper, External | Data):  # such as a timer, a cache or a route
                found = self.r.call(wrapper, Arguments((found,)))
        return found

    def at_once(self, node: ast.expr) -> Value:
        """We go through an iterator where it is made, and Python only where it is used."""
        if has_effects(value := self.value(node)):
            raise Unfollowed(PARTLY)
        return value

    def managed(self, node: ast.With) -> Expr:
        managers = [self.at_once(item.context_expr) for item in node.items]
        for item, found in zip(node.items, managers, strict=True):
            found = self.hook(found, "__enter__") or found
            if item.optional_vars:
                self.bind(item.optional_vars, found)
        goes_on = self.block(node.body)
        for manager in reversed(managers):
            self.hook(manager, "__exit__", NONE, NONE, NONE)
        return goes_on

    def hook(self, owner: Value, name: str, *given: Value) -> Value | None:
        own = member_of(owner.of, name) if isinstance(owner, Instance) else None
        return own and self.r.call(own, Arguments((owner, *given)))

    def assignment(self, targets: Sequence[ast.expr], node: ast.expr) -> None:
        before, value = len(self.r.built.decisions), self.at_once(node)
        for target in targets:
            value = naming.named(self.r, self.names, target, node, value)
            naming.name_decisions(self.r, target, value, before)
            if isinstance(value, ModelObject) and (label := syntax.target_name(target)):
                value.draft.labels.append(label)
            self.bind(target, value)

    def bind(self, target: ast.expr, value: Value) -> None:
        r = self.r
        match target:
            case ast.Name(name):
                naming.name_value(r, name, value)
                self.store(name, value)
            case ast.Tuple(parts) | ast.List(parts):
                try:
                    if any(isinstance(part, ast.Starred) for part in parts):
                        raise Unfollowed("unpacking with `*` is not followed")
                    items = c.unpacked(r, value, len(parts))
                except Unfollowed as error:
                    items = tuple(r.gave_up(error, value) for _ in parts)
                for part, item in zip(parts, items, strict=True):
                    self.bind(part.value if isinstance(part, ast.Starred) else part, item)
            case ast.Attribute(owner, name):
                naming.name_value(r, name, value)
                attributes.put(r, self.value(owner), name, value)
            case ast.Subscript(owner, key):
                container, subscript = self.value(owner), self.value(key)
                r.each_way(container, lambda arm: c.set_item(r, arm, subscript, value) or NONE)  # type: ignore[func-returns-value]

    def store(self, name: str, value: Value) -> None:
        names = self.names
        if name in names.outer:
            names = self.modules.home(names, name)
            if name in names.values and any(not isinstance(x, s.Guard) for x in self.r.scope):
                error = Unfollowed("a global variable that a loop changes is not followed")
                value = self.r.gave_up(error, value, names.values[name])
            elif name in names.values and self.r.scope:
                value = merged(s.conditions(self.r.scope), value, names.values[name])
        names.values[name] = hold(value)

    def delete(self, target: ast.expr) -> None:
        if isinstance(target, ast.Subscript | ast.Attribute):
            attributes.disturb(
                self.r, self.value(target.value), Unfollowed("`del` is not followed")
            )

    def update(self, node: ast.AugAssign) -> None:
        r, target = self.r, node.target
        sums = isinstance(node.op, ast.Add | ast.Sub)
        if isinstance(target, ast.Name):
            old, change = self.variable(target.id), self.value(node.value)
            if not self.extended(old, node.op, change):
                self.in_place(target.id, old)
                self.store(target.id, self.binary(node.op, old, change))
            return
        assert isinstance(target, ast.Attribute | ast.Subscript)
        owner = self.value(target.value)
        key = (
            self.value(target.slice)
            if isinstance(target, ast.Subscript)
            else Term(n.Sym(target.attr))
        )
        table = owner.attributes if isinstance(owner, Instance) else owner
        change = self.value(node.value)
        if isinstance(table, Table) and r.sums_in_place:
            own = (key.expr,) if isinstance(key, Term) else None
            r.require_one_holder(table.store.most_held(own), f"`{ast.unparse(target)}`")
        if sums and isinstance(table, Table) and tables.holds_numbers(table, key):
            step = self.binary(node.op, Term(n.ZERO), change)
            if isinstance(step, Term):
                c.set_item(r, table, key, step, adds=True)
                return
        old = self.value(target)
        if not self.extended(old, node.op, change):
            self.in_place(ast.unparse(target), old)
            self.bind(target, self.binary(node.op, old, change))

    def extended(self, old: Value, op: ast.operator, change: Value) -> bool:
        """Apply `+=` to a model or a list, which stays the same object."""
        r = self.r
        if isinstance(old, Data):
            r.uses.updated.add(shape := data.shape_of(old))
            is_table = shape in r.inferred.tables or isinstance(known(old), Members)
            if is_table or is_collection(old) or isinstance(change, Table):
                data.change(r, old)  # for all other names of it too
        if isinstance(old, Thing) and isinstance(op, ast.Add) and old.extends:
            old.extend(r, change)
        elif isinstance(old, Table) and old.store.kind == "list" and isinstance(op, ast.Add):
            r.call(attributes.method(r, self.modules, old, "extend"), Arguments((change,)))
        elif isinstance(old, Array):
            raise Unfollowed("an array of the model is changed in place")
        elif isinstance(old, Table):
            tables.spoil(r, old, Unfollowed("this operator is not followed on a container"), change)
        elif isinstance(old, Lost | Choice) and touches_model(old) and not is_scalar(old):
            raise Unfollowed("we do not know what this adds to", fault=getattr(old, "fault", None))
        else:
            return False
        return True


def _statements_of(node: ast.AST) -> list[ast.stmt]:
    if isinstance(node, ast.stmt):
        return [node]
    return [x for part in ast.iter_child_nodes(node) for x in _statements_of(part)]
