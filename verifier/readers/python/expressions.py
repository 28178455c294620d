"""The value of each form of expression."""

import ast
from collections.abc import Callable, Sequence
from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.nodes import Expr, Fault
from verifier.readers.python import arrays, attributes, operators, rounding, syntax, tables, texts
from verifier.readers.python import containers as c
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.arrays import Array
from verifier.readers.python.modules import Modules
from verifier.readers.python.operators import truth
from verifier.readers.python.records import Evaluation
from verifier.readers.python.scalars import key_of, settled, term
from verifier.readers.python.state import MOST_PARTS, Reading, TooMuch
from verifier.readers.python.tables import Piece
from verifier.readers.python.values import (
    NONE,
    Choice,
    Data,
    External,
    Function,
    Group,
    Lost,
    Names,
    Pending,
    Slice,
    Stale,
    Table,
    Term,
    Text,
    Thing,
    Truth,
    Unfollowed,
    Value,
    as_view,
    constant,
    has_effects,
    hold,
    merged,
    moved,
    word,
)

_CHAIN_HINT = "write the two comparisons as two rows"
PARTLY = "an iterator that changes something is followed only where it is gone through at once"
_EXHAUSTING = [External(f"builtins.{name}") for name in ("list", "tuple", "dict", "set")]


class Expressions:
    """A failure ends at the operation that met it, whose value is then unknown or lost."""

    def __init__(self, r: Reading, names: Names, modules: Modules) -> None:
        self.r, self.names, self.modules = r, names, modules

    def value(self, node: ast.expr) -> Value:
        r, outer = self.r, self.r.span
        r.step()
        span = r.span = self.names.file.span(node)
        r.evaluations.append(Evaluation(node, self.names, r.scope))
        try:
            found = self._value(node)
        finally:
            r.span = outer
            r.evaluations.pop()
        if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(found, Table | Choice):
            found = self.iterated(node, found)
        if r.evaluations:
            r.evaluations[-1].operands[node] = found
        if isinstance(found, Term | Truth):
            written_here = isinstance(found.expr, n.Ref) or isinstance(node, ast.Constant)
            if found.expr.span is None or (written_here and found.expr.span is not span):
                return replace(found, expr=replace(found.expr, span=span))
        return found

    def attempt(self, operation: Callable[[], Value], *operands: Value) -> Value:
        try:
            return operation()
        except Unfollowed as error:
            if error.code == "decision-in-condition" and not self.r.reporting:
                return self.r.refuse(error, self.r.current)
            return self.r.gave_up(error, *operands)

    def _value(self, node: ast.expr) -> Value:
        r = self.r
        match node:
            case ast.Constant(None | bool() | int() | float() | str() as value):
                return constant(value)
            case ast.Name(name):
                return self.variable(name)
            case ast.Attribute(owner, name):
                found = self.value(owner)
                return self.attempt(lambda: attributes.get(r, self.modules, found, name), found)
            case ast.Subscript(owner, subscript):
                found, key = self.value(owner), self.value(subscript)
                if isinstance(key, Group) and any(isinstance(x, Slice) for x in key.items):
                    return self.attempt(lambda: arrays.part_of(r, found, key), found, key)
                if isinstance(key, Slice) and not (isinstance(found, Thing) and found.takes_slices):
                    part = self.attempt(lambda: c.sliced(r, found, key), found)
                    return as_view(part, found) if r.is_array(found) else part
                return self.attempt(lambda: c.item_or_input(r, found, key), found, key)
            case ast.Slice(lower, upper, step):
                return Slice(*(self.value(x) if x else None for x in (lower, upper, step)))
            case ast.BinOp():
                return self.arithmetic(node)
            case ast.UnaryOp(sign, operand):
                found = self.value(operand)
                return self.attempt(lambda: self.unary(sign, found), found)
            case ast.BoolOp(op, conditions):
                return self.logic(isinstance(op, ast.And), conditions)
            case ast.Compare():
                return self.comparison(node)
            case ast.IfExp(test, then, otherwise):
                if isinstance(condition := self.condition(test), Lost):
                    return self.blindly(condition, then, otherwise)
                if r.diagnostics.has_defaults and condition in (t.TRUE, t.FALSE):
                    r.skip(otherwise if condition == t.TRUE else then)
                return r.branch(condition, lambda: self.value(then), lambda: self.value(otherwise))
            case ast.Call():
                return self.call(node)
            case ast.Tuple() | ast.List() | ast.Set() | ast.Dict():
                return self.display(node)
            case ast.ListComp() | ast.GeneratorExp() | ast.SetComp() | ast.DictComp():
                return self.comprehension(node)
            case ast.Lambda():
                return self.function(node)
            case ast.JoinedStr(parts):
                return self.text(parts)
            case ast.Yield(item):
                found = self.value(item) if item else NONE
                if isinstance(produced := self.names.values.get("yield"), Table):
                    tables.write(r, produced, None, found)
                return NONE
            case ast.NamedExpr(ast.Name(name), item):
                self.names.values[name] = found = hold(self.value(item))
                return found
        operands = [self.value(x) for x in ast.iter_child_nodes(node) if isinstance(x, ast.expr)]
        if isinstance(node, ast.YieldFrom) and isinstance(
            out := self.names.values.get("yield"), Table
        ):
            tables.spoil(r, out, Unfollowed("`yield from` is not followed"), *operands)
        return r.gave_up(Unfollowed("this form of expression is not followed"), *operands)

    def variable(self, name: str) -> Value:
        found = self.modules.variable(self.names, name)
        if (home := self.modules.home(self.names, name)).partial:
            self.presume_set(name, found, home.is_set(name, found))
        while isinstance(found, Choice):
            if (verdict := s.decided(found.condition, self.r.scope)) is None:
                break
            found = found.then if verdict else found.otherwise
        if isinstance(found, Stale):
            message = f"`{name}` is left over from the loop of line {found.line}, which has ended"
            hint = "it keeps its last value; should this be inside that loop, or another index?"
            fault = Fault("stale-index", message, self.r.span, hint, "warning")
            if isinstance(found.last, Term):
                return Term(self.r.stale(found.last.expr, fault))
            return (
                found.last
                if not isinstance(found.last, Lost)
                else Lost(replace(fault, severity="error"))
            )
        return self.iterated(name, found)

    def presume_set(self, name: str, value: Value, condition: Expr) -> None:
        """Otherwise the variable would have the value of an earlier pass."""
        r, running = self.r, set(s.indices(self.r.scope))
        if s.decided(condition, r.scope) or not r.current or s.blindness(r.scope):
            return
        same_in_all = moved(value, dict.fromkeys(running, n.ZERO)) == value
        if t.indices_in(condition) <= running and not same_in_all:
            r.presume(condition, f"each pass of the loop that gets here has set `{name}`")

    def iterated(self, node: ast.expr | str, items: Value) -> Value:
        """An iterator may be read once from each variable, and once from where it is stored."""
        if isinstance(items, Choice):
            arms = [self.iterated(node, arm) for arm in (items.then, items.otherwise)]
            is_new = not any(isinstance(x, Lost) for x in (items.then, items.otherwise))
            return next((x for x in arms if is_new and isinstance(x, Lost)), items)
        if not isinstance(items, Table) or not (pending := items.store.iterator):
            return settled(self.r, items)
        r, home, name = self.r, pending.names, node if isinstance(node, str) else ast.unparse(node)
        user = (self.modules.home(self.names, name), name) if node is name else (None, "")
        again = user in pending.users or s.loops(s.beyond(r.scope, items.store.scope))
        pending.users.append(user)
        rebound = home and any(home.values.get(x) is not old for x, old in pending.reads.items())
        if again and not pending.is_view:
            message = f"`{name}` is an iterator, and is empty once it has been used"
        elif rebound or any(store.version != then for store, then in pending.stores):
            message = f"`{name}` gives its items only when asked, and what it reads has changed"
        else:
            return settled(r, items)
        return Lost(r.fault(Unfollowed(message)))

    def blindly(self, reason: Lost, *nodes: ast.expr) -> Value:
        with self.r.inside(s.Blind(reason.fault)):
            for node in nodes:
                self.value(node)
        return reason

    def condition(self, node: ast.expr) -> Expr | Lost:
        found, outer = self.value(node), self.r.span
        self.r.span = self.names.file.span(node)
        try:
            return self.truth_of(found)
        finally:
            self.r.span = outer

    def truth_of(self, value: Value) -> Expr | Lost:
        found = self.attempt(lambda: Truth(truth(self.r, value)), value)
        return found if isinstance(found, Lost) else truth(self.r, found)

    def arithmetic(self, node: ast.BinOp) -> Value:
        """A long sum is a deep tree on its left side, so that side is gone through in a loop."""
        chain = [node]
        while isinstance(chain[-1].left, ast.BinOp):
            chain.append(chain[-1].left)
        left = self.value(chain[-1].left)
        left_node: ast.expr = chain[-1].left
        for link in reversed(chain):
            right = self.value(link.right)
            self.r.span = self.names.file.span(link)
            left = self.binary(
                link.op, self.placed(left, left_node, right), self.placed(right, link.right, left)
            )
            if isinstance(left, Term) and t.size_of(left.expr) > MOST_PARTS:
                raise TooMuch(f"an expression has more than the limit of {MOST_PARTS:,} parts")
            if isinstance(left, Term) and left.expr.span is None:
                left = replace(left, expr=replace(left.expr, span=self.r.span))
            left_node = link
        return left

    def placed(self, value: Value, node: ast.expr, other: Value) -> Value:
        """Data that is used as a number gets its place here, where it is written."""
        if isinstance(value, Data) and not any(map(operators.is_collection, (value, other))):
            self.r.uses.numbers.append(value)
            return Term(n.Ref(value.origin.name, value.steps, span=self.names.file.span(node)))
        return value

    def binary(self, op: ast.operator, left: Value, right: Value) -> Value:
        if isinstance(op, ast.Mult):
            left, right = _without_none(left), _without_none(right)
        if isinstance(left, Choice):
            return self.r.each_way(left, lambda arm: self.binary(op, arm, right))
        return self.attempt(lambda: operators.binary(self.r, type(op), left, right), left, right)

    def unary(self, op: ast.unaryop, value: Value) -> Value:
        if isinstance(op, ast.Not):
            return Truth(t.opposite(truth(self.r, value)))
        if isinstance(value, Data) and self.r.is_array(value) and operators.is_collection(value):
            value = arrays.as_array(self.r, value, 1)
        if isinstance(value, Array):
            return arrays.for_each(self.r, [value], lambda item: self.unary(op, item))
        if isinstance(op, ast.Invert) or operators.is_collection(value):
            raise Unfollowed("this operator is not followed")
        expr, minus = term(self.r, value), isinstance(op, ast.USub)
        rounded = rounding.computed(ast.Sub if minus else ast.Add, Term(n.ZERO), value)
        return Term(t.negated(expr) if minus else expr, rounded)

    def logic(self, conjunction: bool, operands: Sequence[ast.expr]) -> Value:
        first = self.value(operands[0])
        if len(operands) == 1:
            return first
        if isinstance(condition := self.truth_of(first), Lost):
            return self.blindly(condition, *operands[1:])
        goes_on = condition if conjunction else t.opposite(condition)
        if s.decided(goes_on, self.r.scope) is False:
            return first
        with self.r.inside(s.Guard(goes_on)):
            rest = self.logic(conjunction, operands[1:])
        if (
            isinstance(first, Truth)
            and isinstance(rest, Truth)
            and (self.r.formula or not t.varies(rest.expr))
        ):
            return Truth((t.both if conjunction else t.either)(first.expr, rest.expr))
        return self.r.branch(goes_on, lambda: rest, lambda: first)

    def comparison(self, node: ast.Compare) -> Value:
        r, nodes = self.r, (node.left, *node.comparators)
        sides = [self.value(side) for side in nodes]

        def links() -> Value:
            if any(isinstance(side, Array) for side in sides) and NONE not in sides:
                return operators.between_arrays(r, node.ops, sides)
            found = []
            for at, op in enumerate(node.ops):
                left, right = sides[at], sides[at + 1]
                if type(op) in operators.RELATIONS and NONE not in (left, right):
                    left = self.placed(left, nodes[at], right)
                    right = self.placed(right, nodes[at + 1], left)
                found.append(operators.comparison(r, type(op), left, right))
            if r.formula:
                return Truth(t.both(*found))
            if len(found) > 1 and any(map(t.varies, found[:-1])):
                message = (
                    "Python joins the halves of a chained comparison with `and`, so only "
                    "one can reach the model"
                )
                r.remark("chained-comparison", message, _CHAIN_HINT, "error")
                return Truth(found[-1])
            if len(found) > 1 and t.varies(found[-1]):
                return r.branch(
                    t.both(*found[:-1]), lambda: Truth(found[-1]), lambda: Truth(t.FALSE)
                )
            return Truth(t.both(*found) if len(found) > 1 else found[0], tuple(sides))

        return self.attempt(links, *sides)

    def call(self, node: ast.Call) -> Value:
        r = self.r
        match node.func:
            case ast.Attribute(owner, name):
                this = self.value(owner)
                is_statement = isinstance(r.evaluations[-2:][0].node, ast.Expr)
                if name in syntax.IN_PLACE and isinstance(this, Term) and not is_statement:
                    if this.identity.holders and r.current:
                        r.refuse(Unfollowed(f"`{name}` changes its expression in place"), r.current)
                function = self.attempt(
                    lambda: attributes.method(r, self.modules, this, name), this
                )
            case ast.Name("super"):
                return attributes.parent_of(r, self.names)
            case other:
                function = self.value(other)
        positional, named, unknown = list[Value](), dict[str, Value](), list[Value]()
        for argument in node.args:
            if not isinstance(argument, ast.Starred):
                positional.append(self.value(argument))
                continue
            starred = self.value(argument.value)
            try:
                items = c.written_out(r, starred)
            except Unfollowed:
                items = None
            if items is None:
                unknown.append(starred)
            else:
                positional += items
        for keyword in node.keywords:
            found = self.value(keyword.value)
            if keyword.arg:
                named[keyword.arg] = found
            elif (spread := _keywords(found)) is not None:
                named |= spread
            else:
                unknown.append(found)
        arguments = Arguments(tuple(positional), named, spreads=tuple(unknown))
        if any(map(has_effects, positional)) and function not in _EXHAUSTING:
            r.refuse(Unfollowed(PARTLY), r.current)
        return r.call(function, arguments)

    def display(self, node: ast.Tuple | ast.List | ast.Set | ast.Dict) -> Value:
        r = self.r
        if isinstance(node, ast.Dict):
            pairs = [
                (k and self.value(k), self.value(v))
                for k, v in zip(node.keys, node.values, strict=True)
            ]

            def dictionary() -> Value:
                parts = ([((), key_of(r, k), v)] if k else c.mapping(r, v) for k, v in pairs)
                return tables.dict_of(r, [pair for part in parts for pair in part])

            return self.attempt(dictionary, *(x for pair in pairs for x in pair if x))
        starred = [isinstance(item, ast.Starred) for item in node.elts]
        items = [self.value(x.value if isinstance(x, ast.Starred) else x) for x in node.elts]
        if isinstance(node, ast.Tuple) and not any(starred):
            return Group(tuple(items))

        def collection() -> Value:
            parts = (
                c.pieces(r, x) if spread else [Piece((), x)]
                for x, spread in zip(items, starred, strict=True)
            )
            found = tables.list_of(r, [piece for part in parts for piece in part])
            if isinstance(node, ast.Tuple) and (plain := c.written_out(r, found)) is not None:
                return Group(tuple(plain))
            return c.set_of(r, found) if isinstance(node, ast.Set) else found

        return self.attempt(collection, *items)

    def comprehension(
        self, node: ast.ListComp | ast.GeneratorExp | ast.SetComp | ast.DictComp
    ) -> Value:
        r, outer = self.r, self.names
        kinds = {ast.DictComp: "dict", ast.SetComp: "set"}
        table = tables.new_table(r, kinds.get(type(node), "list"))

        def emit() -> None:
            if isinstance(node, ast.DictComp):
                c.set_item(r, table, self.value(node.key), self.value(node.value))
            elif isinstance(node, ast.SetComp):
                c.set_item(r, table, self.value(node.elt), NONE)
            else:
                tables.write(r, table, None, self.value(node.elt))

        def go(generators: Sequence[ast.comprehension], tests: Sequence[ast.expr]) -> None:
            if tests:
                condition = self.condition(tests[0])
                if isinstance(condition, Lost):
                    with r.inside(s.Blind(condition.fault)):
                        tables.spoil(r, table, Unfollowed("", fault=condition.fault), condition)
                        go(generators, tests[1:])
                elif (verdict := s.decided(condition, r.scope)) is not False:
                    with r.inside(*([] if verdict else [s.Guard(condition)])):
                        go(generators, tests[1:])
            elif not generators:
                if not table.store.replaced_by or s.blindness(r.scope):
                    emit()
            else:
                for piece in self.passes(generators[0].iter):
                    with r.inside(*piece.frames):
                        self.bind(generators[0].target, piece.value)
                        go(generators[1:], generators[0].ifs)

        self.names, size = Names(outer.file, outer), r.built.size()
        try:
            go(node.generators, ())
        finally:
            self.names = outer
        if isinstance(node, ast.GeneratorExp):
            read = syntax.mentioned(node) - set(syntax.assigned(x.target for x in node.generators))
            reads = {x: outer.values[x] for x in read & outer.values.keys()}
            stores = [(x.store, x.store.version) for x in reads.values() if isinstance(x, Table)]
            table.store.iterator = Pending(outer, reads, stores=stores)
            table.store.iterator.has_effects = size[1:] != r.built.size()[1:]
        return settled(r, table)

    def passes(self, node: ast.expr) -> list[Piece]:
        """What a loop goes through. Data that we do not follow is an input."""
        r, items, outer = self.r, self.value(node), self.r.span
        r.span = self.names.file.span(node)
        try:
            return c.pieces(r, items)
        except Unfollowed as error:
            unknown = r.gave_up(error, items)
            if isinstance(unknown, Lost):
                return [Piece((s.Blind(unknown.fault),), unknown)]
            return c.pieces(r, unknown)
        finally:
            r.span = outer

    def bind(self, target: ast.expr, value: Value) -> None:
        raise NotImplementedError

    def function(self, node: ast.FunctionDef | ast.Lambda) -> Function:
        arguments = node.args
        plain = [*arguments.posonlyargs, *arguments.args]
        given = [
            *zip(plain[len(plain) - len(arguments.defaults) :], arguments.defaults, strict=True),
            *zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True),
        ]
        return Function(
            node, self.names, tuple((a.arg, hold(self.value(x))) for a, x in given if x)
        )

    def text(self, parts: Sequence[ast.expr]) -> Value:
        values = [self.value(x.value if isinstance(x, ast.FormattedValue) else x) for x in parts]
        if any(
            isinstance(x, ast.FormattedValue) and (x.format_spec or x.conversion != -1)
            for x in parts
        ):
            return Text(word(values[0]) or "")
        return texts.joined(values)


def _without_none(factor: Value) -> Value:
    """Python stops where a factor is None, so code that works does not get to such an item."""
    if not isinstance(factor, Choice):
        return factor
    then, otherwise = _without_none(factor.then), _without_none(factor.otherwise)
    if NONE in (then, otherwise):
        return otherwise if then == NONE else then
    return merged(factor.condition, then, otherwise)


def _keywords(value: Value) -> dict[str, Value] | None:
    if not isinstance(value, Table) or value.view:
        return None
    found = {}
    for entry in value.store.entries:
        match entry.key:
            case (n.Sym(name),) if not entry.frames and not entry.adds:
                found[name] = entry.value
            case _:
                return None
    return found
