"""From expressions to closures, so that the tree is inspected once and not once per row.

A closure takes `env`, the values of the indices, which binders overwrite in place.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from operator import itemgetter
from typing import TypeAlias

from verifier.kernel.words import as_declared, number
from verifier.model.domains import domain_of
from verifier.model.findings import InputError, refusal
from verifier.model.model import Model
from verifier.model.nodes import (
    Add,
    Between,
    Binary,
    Bind,
    Binder,
    Call,
    Compare,
    Declaration,
    Expr,
    Fold,
    If,
    Interval,
    Logic,
    Neg,
    Node,
    Not,
    Num,
    Range,
    Ref,
    SetLiteral,
    Sym,
    Tuple,
)
from verifier.model.spelling import label_in
from verifier.model.values import Data, Key, Members, Value, as_key, as_member
from verifier.model.walk import free_names
from verifier.solvers.milp.operators import BINARY, FUNCTIONS, check_count, progression, total

Env: TypeAlias = dict[str, Value]
Scope: TypeAlias = frozenset[str]
Get: TypeAlias = Callable[[Env], Value]
Loop: TypeAlias = Callable[[Env], Iterable[Key]]  # sets the indices, and yields their values
NO_VALUE = (ArithmeticError, TypeError, ValueError, IndexError)


def no_value(error: Exception, node: Node) -> InputError:
    if isinstance(error, OverflowError):
        return refusal("limit", str(error), node.span)
    cause = "division by zero" if isinstance(error, ZeroDivisionError) else error
    return refusal("data", f"this has no value: {cause}", node.span)


class Compiler:
    """Compiles for one instance. `columns` must be filled before a linear closure runs."""

    def __init__(self, model: Model, data: Data) -> None:
        self.model = model
        self.tables: Data = {name: {} for name in model.quantities}
        self.tables.update((d.name, data.get(d.name, {})) for d in model.inputs)
        self.columns: dict[str, dict[Key, int]] = {d.name: {} for d in model.decisions}
        self._domains: dict[str, dict[Key, Env]] = {}
        self._bodies: dict[str, Get] = {}

    def domain(self, declaration: Declaration) -> dict[Key, Env]:
        if declaration.name not in self._domains:
            env: Env = {}
            loop, _ = self.loop(declaration.binders, frozenset())
            self._domains[declaration.name] = {key: dict(env) for key in loop(env)}
        return self._domains[declaration.name]

    def missing(self, ref: Ref, key: Key) -> Value:
        """Compute a local on first use; anything else that is not in its table is an error."""
        declaration = self.model.quantities[ref.name]
        env = self.indices(ref, key)
        if declaration.kind != "local":
            raise refusal(
                "data", f"no value is given for {label_in(self.model, ref.name, key)}", ref.span
            )
        if ref.name not in self._bodies:
            self._bodies[ref.name] = self.value(declaration.formula, frozenset(env))
        value = as_declared(self._bodies[ref.name](dict(env)), declaration, self.model)
        self.tables[ref.name][key] = value
        return value

    def indices(self, ref: Ref, key: Key) -> Env:
        env = self.domain(self.model.quantities[ref.name]).get(key)
        if env is None:
            raise refusal(
                "index-out-of-range",
                f"{label_in(self.model, ref.name, key)} does not exist",
                ref.span,
            )
        return env

    def key(self, subs: tuple[Expr, ...], scope: Scope) -> Get:
        names = [s.name for s in subs if isinstance(s, Ref) and not s.subs and s.name in scope]
        if len(names) == len(subs) > 1:
            return itemgetter(*names)
        parts = [self.value(sub, scope) for sub in subs]
        if len(parts) == 1:
            only = parts[0]
            return lambda env: (only(env),)
        return lambda env: tuple([part(env) for part in parts])

    def loop(self, binders: tuple[Binder, ...], scope: Scope) -> tuple[Loop, Scope]:
        if not binders:
            return lambda env: ((),), scope
        binder, names = binders[0], binders[0].names
        keys_of = self.selection(binder, scope)
        scope = scope.union(names)
        test = self.number(binder.condition, scope) if binder.condition else None
        name = names[0] if len(names) == 1 else None

        def outer(env: Env) -> Iterator[Key]:
            for key in keys_of(env):
                if name:
                    env[name] = key[0]
                else:
                    env.update(zip(names, key, strict=False))
                if test is None or test(env):
                    yield key

        if len(binders) == 1:
            return outer, scope
        inner, scope = self.loop(binders[1:], scope)
        return lambda env: (key + rest for key in outer(env) for rest in inner(env)), scope

    def selection(self, binder: Binder, scope: Scope) -> Callable[[Env], list[Key]]:
        """The members that a binder runs through. Sets are listed and sliced once."""
        assert binder.over is not None
        members = self.value(binder.over, scope)
        which = self.key(tuple(Ref(name) for name in free_names(binder.over) & scope), scope)
        fixed = [at for at, part in enumerate(binder.pattern) if not isinstance(part, Bind)]
        wanted = self.key(tuple(binder.pattern[at] for at in fixed), scope)
        listed: dict[Key, dict[Key, list[Key]]] = {}

        def select(env: Env) -> list[Key]:
            slices = listed.get(identity := which(env))
            if slices is None:
                if len(listed) > 10_000:
                    listed.clear()
                slices = listed[identity] = defaultdict(list)
                if not fixed:
                    slices[()] = [as_key(member) for member in members(env)]
                for key in map(as_key, members(env) if fixed else ()):
                    free = tuple(part for at, part in enumerate(key) if at not in fixed)
                    slices[tuple(key[at] for at in fixed)].append(free)
            return slices[wanted(env)] if fixed else slices[()]

        return select

    def value(self, expr: Expr, scope: Scope) -> Get:
        """A closure for an expression in the data alone."""
        match expr:
            case Num(constant) | Sym(constant):
                return lambda env: constant
            case Ref(name, ()) if name in scope:
                return itemgetter(name)
            case Ref(name, subs):
                table, key = self.tables[name], self.key(subs, scope)

                def read(env: Env) -> Value:
                    found = table.get(at := key(env))
                    return self.missing(expr, at) if found is None else found

                return read
            case Compare("in" | "not in" as op, left, right):
                member, contains = self.value(left, scope), self.membership(right, scope)
                return lambda env: contains(member(env), env) == (op == "in")
            case Compare("subset" | "not subset" as op, left, right):
                part, contains = self.value(left, scope), self.membership(right, scope)
                return lambda env: all(contains(m, env) for m in part(env)) == (op == "subset")
            case Binary(op, left, right) | Compare(op, left, right):
                apply, a, b = BINARY[op], self.operand(left, scope), self.operand(right, scope)
                return lambda env: apply(a(env), b(env))
            case Between(op, low, middle, high):
                return self.value(
                    Logic("and", (Compare(op, low, middle), Compare(op, middle, high))), scope
                )
            case Neg(operand):
                negated = self.number(operand, scope)
                return lambda env: -negated(env)
            case Not(operand):
                denied = self.number(operand, scope)
                return lambda env: not denied(env)
            case Logic("implies", (premise, conclusion)):
                return self.value(Logic("or", (Not(premise), conclusion)), scope)
            case Logic(op, items):
                return reduce(
                    _both if op == "and" else _either, [self.number(i, scope) for i in items]
                )
            case If(condition, then, otherwise):
                test, yes = self.number(condition, scope), self.value(then, scope)
                no = self.value(otherwise or Num(0), scope)
                return lambda env: yes(env) if test(env) else no(env)
            case Tuple(items):
                return self.key(items, scope)
            case Add(items):
                terms = [self.number(item, scope) for item in items]
                return lambda env: total([term(env) for term in terms])
            case SetLiteral(items):
                return self.applied(lambda *members: Members.of(members), items, scope)
            case Range(first, Expr() as last, step):
                return self.applied(progression, (first, last, step or Num(1)), scope)
            case Call("defined", (Ref(name, subs),)):
                subscripts = self.key(subs, scope)
                return lambda env: subscripts(env) in self.domain(self.model.quantities[name])
            case Call(function, args):
                return self.applied(FUNCTIONS[function], args, scope)
            case Fold(op, binders, body):
                loop, inner = self.loop(binders, scope)
                if body is None:
                    return lambda env: _collect(map(as_member, loop(env)))
                compiled = self.value if op in ("setof", "union") else self.number
                combine, each = _FOLDS[op], compiled(body, inner)
                return lambda env: combine(each(env) for _ in loop(env))
        raise refusal("type", "an infinite set cannot be listed", expr.span)

    def number(self, expr: Expr, scope: Scope) -> Get:
        """As `value`, where a number or a truth value is needed."""
        compute = self.value(expr, scope)
        if not self.may_be_word(expr, scope):
            return compute
        return lambda env: number(value) if type(value := compute(env)) is str else value

    def may_be_word(self, expr: Expr, scope: Scope) -> bool:
        match expr:
            case Ref(name, subs) if subs or name not in scope:
                domain = domain_of(declaration := self.model.quantities[name], self.model)
                return bool(declaration.body or domain.symbolic or domain.among)
            case Ref() | Sym() | If() | Binary("&", _, _) | Call("substr" | "member", _):
                return True
        return False

    def applied(self, function: Callable[..., Value], args: tuple[Expr, ...], scope: Scope) -> Get:
        parts = [self.value(arg, scope) for arg in args]
        return lambda env: function(*[part(env) for part in parts])

    def membership(self, members: Expr, scope: Scope) -> Callable[[Value, Env], bool]:
        match self.model.definition(members):
            case Interval(low, high, low_open, high_open):
                ends = self.key((low, high), scope)
                above, below = BINARY[">" if low_open else ">="], BINARY["<" if high_open else "<="]
                return lambda value, env: above(value, ends(env)[0]) and below(value, ends(env)[1])
            case Range(first, None, step):
                start, stride = self.value(first, scope), self.value(step or Num(1), scope)
                return lambda value, env: (
                    not isinstance(value, str)
                    and (value - start(env)) % stride(env) == 0
                    and (value - start(env)) * stride(env) >= 0
                )
        listed = self.remembered(members, scope)
        return lambda value, env: value in listed(env)

    def operand(self, expr: Expr, scope: Scope) -> Get:
        """Arithmetic that leaves out some indices gives the same value many times."""
        repeats = isinstance(expr, Add | Binary | Call) and not scope <= free_names(expr)
        return self.remembered(expr, scope) if repeats else self.value(expr, scope)

    def remembered(self, expr: Expr, scope: Scope) -> Get:
        """As `value`, but computed once for each value of the indices that it uses."""
        compute = self.value(expr, scope)
        if isinstance(expr, Ref):
            return compute
        which = self.key(tuple(Ref(name) for name in free_names(expr) & scope), scope)
        known: dict[Key, Value] = {}

        def recall(env: Env) -> Value:
            if (identity := which(env)) not in known:
                if len(known) > 10_000:
                    known.clear()
                known[identity] = compute(env)
            return known[identity]

        return recall

    def varies(self, expr: Expr, scope: Scope) -> bool:
        return not self.model.varying.isdisjoint(free_names(expr, scope))


def _both(first: Get, second: Get) -> Get:
    return lambda env: first(env) and second(env)


def _either(first: Get, second: Get) -> Get:
    return lambda env: first(env) or second(env)


def _collect(members: Iterable[Value]) -> Members:
    found = Members()
    for count, member in enumerate(members):
        found[member] = None
        if count % 4096 == 0:
            check_count(len(found))
    return found


_FOLDS: dict[str, Callable[[Iterable[Value]], Value]] = {
    "sum": total,
    "prod": lambda values: reduce(BINARY["*"], values, 1),
    "min": min,
    "max": max,
    "forall": all,
    "exists": any,
    "setof": _collect,
    "union": lambda sets: _collect(member for members in sets for member in members),
}
