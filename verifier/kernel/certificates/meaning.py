"""The meaning of the tree as terms, for data of any size.

Wherever the exact evaluator gives an expression a value, its term has that value. Where `defined`
is true, the evaluator gives one. Any node that is not named here raises `Unsupported`.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import TypeAlias

from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.terms import Formula, Kind, Point, Poly, Symbol, Unsupported, Var
from verifier.model import nodes as n
from verifier.model.domains import dimension
from verifier.model.model import Model
from verifier.model.walk import children, free_names

Env: TypeAlias = Mapping[str, Poly]
Function: TypeAlias = Callable[[Point], Poly]
_MOST_LISTED = 4  # members of a literal set that is written out, and not quantified over
_MOST_CASES = 64
_COMPARISONS: dict[str, Callable[[Poly, Poly], Formula]] = {
    "=": t.equal,
    "!=": lambda a, b: t.negated(t.equal(a, b)),
    ">=": t.at_least,
    ">": t.above,
    "<=": lambda a, b: t.at_least(b, a),
    "<": lambda a, b: t.above(b, a),
}


@dataclass(frozen=True)
class Case:
    """Some of the values that binders take: those of the `indices` that pass the `guard`."""

    indices: tuple[Var, ...]
    guard: Formula
    env: Env
    key: Point = ()


def escaped(name: str) -> str:
    """Different names stay different, and none holds a sign that the text of a term uses."""
    return re.sub(r"^[0-9]|[^A-Za-z0-9_]", lambda match: f"#{ord(match[0]):x}#", name)


def unescaped(name: str) -> str:
    return re.sub(r"#([0-9a-f]+)#", lambda match: chr(int(match[1], 16)), name.rstrip("~"))


def compared(op: str, left: Poly, right: Poly) -> Formula:
    if op not in _COMPARISONS:
        raise Unsupported(op)
    return _COMPARISONS[op](left, right)


class Meaning:
    """`function` gives the term for an input or a decision. Definitions are written out.

    `remembered` has formulas that were built with the same quantities before.
    """

    def __init__(
        self,
        model: Model,
        function: Callable[[n.Declaration], Function],
        remembered: dict[object, Formula],
    ) -> None:
        self.model, self.function, self._remembered = model, function, remembered
        self._open: list[str] = []

    def once(self, key: object, build: Callable[[], Formula]) -> Formula:
        if (found := self._remembered.get(key)) is None:
            found = self._remembered[key] = build()
        return found

    def _declaration(self, ref: n.Ref, env: Env, is_set: bool) -> n.Declaration:
        found = self.model.quantities.get(ref.name)
        if (ref.name in env and not ref.subs) or not found or found.is_set != is_set:
            raise Unsupported(ref.name)
        return found

    def _key(self, ref: n.Ref, env: Env) -> Point:
        return tuple(self.value(sub, env) for sub in ref.subs)

    @contextmanager
    def _inside(self, local: n.Declaration, key: Point) -> Iterator[Env]:
        if local.name in self._open or local.body is None:
            raise Unsupported(f"the definition of {local.name}")
        self._open.append(local.name)
        try:
            yield self.bound(local.binders, key, {}).env
        finally:
            self._open.pop()

    # Values

    def number(self, expr: n.Expr, env: Env) -> Poly:
        if (value := self.value(expr, env)).kind == Kind.MEMBER:
            raise Unsupported("a member that may be a word is used as a number")
        return value

    def value(self, expr: n.Expr, env: Env) -> Poly:
        match expr:
            case n.Num(int() | Fraction() as value):
                return t.constant(value)
            case n.Sym(text):
                return t.product(t.App(Symbol(f"'{escaped(text)}'", Kind.MEMBER, is_word=True)))
            case n.Ref(name, ()) if name in env:
                return env[name]
            case n.Ref():
                declaration, key = self._declaration(expr, env, False), self._key(expr, env)
                if declaration.kind != "local":
                    return self.function(declaration)(key)
                with self._inside(declaration, key) as inner:
                    return self.number(declaration.formula, inner)
            case n.Neg(operand):
                return -self.number(operand, env)
            case n.Add(terms):
                return t.added(self.number(term, env) for term in terms)
            case n.Binary("*" | "/" | "mod" | "less" | "^" as op, left, right):
                return _arithmetic(op, self.number(left, env), self.number(right, env))
            case n.If(condition, then, otherwise):
                arms = self.value(then, env), self.value(otherwise or n.ZERO, env)
                return t.choice(self.truth(condition, env), *arms)
            case n.Call("card", (members,)):
                return self._cardinality(members, env)
            case n.Call("min" | "max" | "abs" | "floor" | "ceil" as function, args):
                return _call(function, [self.number(arg, env) for arg in args])
            case n.Fold("sum", binders, n.Expr() as body):
                cases = self.cases(binders, env)
                return t.added(t.total(c.indices, c.guard, self.number(body, c.env)) for c in cases)
            case n.Fold("min" | "max" as op, binders, n.Expr() as body):
                (case,) = self.cases(binders, env, written_out=False)
                sign = t.ONE if op == "max" else -t.ONE
                signed = sign * self.number(body, case.env)
                return sign * t.greatest(case.indices, case.guard, signed)
        raise Unsupported(type(expr).__name__)

    def _cardinality(self, members: n.Expr, env: Env) -> Poly:
        binders: tuple[n.Binder, ...] = (n.Binder((), members),)
        if isinstance(members, n.Fold) and _lists_its_keys(members):
            binders = members.binders
        return t.added(t.total(c.indices, c.guard, t.ONE) for c in self.cases(binders, env))

    def truth(self, expr: n.Expr, env: Env) -> Formula:
        match expr:
            case n.Compare("in" | "not in" as op, left, right):
                inside = self.contains(right, self.point(left, env), env)
                return inside if op == "in" else t.negated(inside)
            case n.Compare("subset" | "not subset" as op, left, right):
                inside = t.all_of(
                    t.forall(case.indices, case.guard, self.contains(right, case.key, env))
                    for case in self.cases((n.Binder((), left),), env)
                )
                return inside if op == "subset" else t.negated(inside)
            case n.Compare(op, left, right):
                return compared(op, *self._sides(expr, (left, right), env))
            case n.Between(op, left, middle, right):
                a, b, c = self._sides(expr, (left, middle, right), env)
                return t.all_of([compared(op, a, b), compared(op, b, c)])
            case n.Not(operand):
                return t.negated(self.truth(operand, env))
            case n.Logic("implies", (premise, conclusion)):
                return t.implies(self.truth(premise, env), self.truth(conclusion, env))
            case n.Logic("and" | "or" as op, items):
                return (t.all_of if op == "and" else t.any_of)(self.truth(i, env) for i in items)
            case n.If(condition, then, otherwise):
                arms = self.truth(then, env), self.truth(otherwise or n.ZERO, env)
                return _either(self.truth(condition, env), *arms)
            case n.Fold("forall", binders, n.Expr() as body):
                return self.for_each(binders, env, lambda case: self.truth(body, case.env))
            case n.Fold("exists", binders, n.Expr() as body):
                return self._for_some(binders, env, lambda case: self.truth(body, case.env))
            case n.Ref(name) if name not in env:
                if (declaration := self._declaration(expr, env, False)).kind == "local":
                    with self._inside(declaration, self._key(expr, env)) as inner:
                        return self.truth(declaration.formula, inner)
        return t.negated(t.equal(self.number(expr, env), t.ZERO))

    def _sides(self, relation: n.Expr, sides: Sequence[n.Expr], env: Env) -> list[Poly]:
        """A word that is compared with decisions may be read as a numeral."""
        varies = self.model.varying & free_names(relation, frozenset(env))
        return [self.number(side, env) if varies else self.value(side, env) for side in sides]

    def point(self, expr: n.Expr, env: Env) -> Point:
        parts = expr.items if isinstance(expr, n.Tuple) and len(expr.items) > 1 else (expr,)
        return tuple(self.value(part, env) for part in parts)

    # Sets

    def contains(self, members: n.Expr, point: Point, env: Env) -> Formula:
        """The set may be infinite."""
        found = self.model.definition(members)
        if found is not members and isinstance(found, n.Range | n.Interval):
            if not free_names(found).isdisjoint(env):
                raise Unsupported("an index hides a name")
        match found, point:
            case n.Range(first, None, None), (value,):
                return t.all_of([t.is_whole(value), t.at_least(value, self._whole(first, env))])
            case n.Interval(low, high, low_open, high_open), (value,) if value.kind < Kind.MEMBER:
                lower = compared(">" if low_open else ">=", value, self.number(low, env))
                upper = compared("<" if high_open else "<=", value, self.number(high, env))
                return t.all_of([lower, upper])
        return self._member(members, point, env)

    def _whole(self, expr: n.Expr, env: Env) -> Poly:
        if (value := self.value(expr, env)).kind != Kind.WHOLE:
            raise Unsupported("a range may start at a fraction")
        return value

    def _member(self, members: n.Expr, point: Point, env: Env) -> Formula:
        """The set is finite."""
        if len(self.kinds(members, env) or point) != len(point):
            raise Unsupported("members of different lengths")
        match members:
            case n.Ref():
                declaration, key = self._declaration(members, env, True), self._key(members, env)
                if declaration.kind == "input":
                    return t.at_least(self.function(declaration)(key + point), t.ONE)
                with self._inside(declaration, key) as inner:
                    return self._member(declaration.formula, point, inner)
            case n.Range(first, n.Expr() as last, None):
                (value,) = point
                low, high = self._whole(first, env), self.number(last, env)
                return t.all_of(
                    [t.is_whole(value), t.at_least(value, low), t.at_least(high, value)]
                )
            case n.SetLiteral(items):
                return t.any_of(t.same(point, self.point(item, env)) for item in items)
            case n.Binary("cross", left, right):
                cut = len(self.kinds(left, env))
                sides = self._member(left, point[:cut], env), self._member(right, point[cut:], env)
                return t.all_of(sides)
            case n.Binary("union" | "inter" | "diff" as op, left, right):
                a, b = self._member(left, point, env), self._member(right, point, env)
                if op == "union":
                    return t.any_of([a, b])
                return t.all_of([a, b if op == "inter" else t.negated(b)])
            case n.Fold("setof", binders, _) if _lists_its_keys(members):
                return self.bound(binders, point, env).guard
            case n.Fold("setof", binders, n.Expr() as body):
                return self._for_some(
                    binders, env, lambda c: t.same(point, self.point(body, c.env))
                )
            case n.Fold("union", binders, n.Expr() as body):
                return self._for_some(binders, env, lambda c: self._member(body, point, c.env))
        raise Unsupported(type(members).__name__)

    def kinds(self, members: n.Expr, env: Env) -> list[Kind]:
        """One for each part of the members of a finite set. The literal `{}` has none."""
        match members:
            case n.Ref():
                declaration, key = self._declaration(members, env, True), self._key(members, env)
                if declaration.kind == "input":
                    return self._input_kinds(declaration, key)
                with self._inside(declaration, key) as inner:
                    return self.kinds(declaration.formula, inner)
            case n.Range(first, n.Expr(), None):
                return [self._whole(first, env).kind]
            case n.SetLiteral(items):
                return _widest([[part.kind for part in self.point(i, env)] for i in items])
            case n.Binary("cross", left, right):
                if (first_kinds := self.kinds(left, env)) and (more := self.kinds(right, env)):
                    return first_kinds + more
            case n.Binary("union" | "inter" | "diff" as op, left, right):
                sides = [self.kinds(left, env), self.kinds(right, env)]
                widest = _widest(sides)
                return widest if op == "union" else sides[0] or widest
            case n.Fold("setof" | "union" as op, binders, body):
                (case,) = self.cases(binders, env, written_out=False)
                if op == "union" and body:
                    return self.kinds(body, case.env)
                return [part.kind for part in (self.point(body, case.env) if body else case.key)]
        raise Unsupported(type(members).__name__)

    def _input_kinds(self, declaration: n.Declaration, key: Point) -> list[Kind]:
        if not (length := dimension(n.Ref(declaration.name), self.model)):
            raise Unsupported(declaration.name)
        for condition in declaration.conditions:
            if condition.op == "subset" and condition.operand:
                try:
                    env = self.bound(declaration.binders, key, {}).env
                    if len(kinds := self.kinds(condition.operand, env)) == length:
                        return kinds
                except Unsupported:
                    continue
        return [Kind.MEMBER] * length

    # Binders

    def for_each(
        self, binders: Sequence[n.Binder], env: Env, body: Callable[[Case], Formula]
    ) -> Formula:
        return t.all_of(t.forall(c.indices, c.guard, body(c)) for c in self.cases(binders, env))

    def _for_some(
        self, binders: Sequence[n.Binder], env: Env, body: Callable[[Case], Formula]
    ) -> Formula:
        return t.negated(self.for_each(binders, env, lambda case: t.negated(body(case))))

    def cases(self, binders: Sequence[n.Binder], env: Env, written_out: bool = True) -> list[Case]:
        """Each value of the binders lies in exactly one of them."""
        cases = [Case((), t.TRUE, env)]
        for binder in (part for each in binders for part in self._factors(each)):
            if written_out and (listed := self._listed(binder)):
                cases = [self._taking(binder, (each,), case) for case in cases for each in listed]
            else:
                cases = [self._ranging(binder, case) for case in cases]
            if len(cases) > _MOST_CASES:
                raise Unsupported("too many cases")
        return cases

    def _factors(self, binder: n.Binder) -> list[n.Binder]:
        """A binder over a product of sets as one binder for each."""
        match binder.over:
            case n.Binary("cross", left, right) if len(binder.names) == len(binder.pattern):
                cut = dimension(left, self.model)
                if cut and cut < len(binder.pattern) and free_names(right).isdisjoint(binder.names):
                    first = n.Binder(binder.pattern[:cut], left)
                    second = n.Binder(binder.pattern[cut:], right, binder.condition)
                    return [*self._factors(first), *self._factors(second)]
        return [binder]

    def _listed(self, binder: n.Binder) -> list[Poly]:
        members = self.model.definition(binder.over)
        if not isinstance(members, n.SetLiteral) or len(binder.names) != len(binder.pattern):
            return []
        if len(members.items) > _MOST_LISTED:
            return []
        if not all(isinstance(item, n.Num | n.Sym) for item in members.items):
            return []
        return list(dict.fromkeys(self.value(item, {}) for item in members.items))

    def _open_kinds(self, binder: n.Binder, env: Env) -> list[Kind]:
        """Of the parts that the binder adds to a key."""
        kinds = self.kinds(binder.over, env) if binder.over else []
        if not kinds or len(binder.pattern or kinds) != len(kinds):
            raise Unsupported("a pattern does not fit its set")
        if not binder.pattern:
            return kinds
        return [
            k for k, part in zip(kinds, binder.pattern, strict=True) if isinstance(part, n.Bind)
        ]

    def _ranging(self, binder: n.Binder, case: Case) -> Case:
        more = t.fresh(self._open_kinds(binder, case.env))
        wider = Case(case.indices + more, case.guard, case.env, case.key)
        return self._taking(binder, t.point_of(more), wider)

    def _taking(self, binder: n.Binder, taken: Point, case: Case) -> Case:
        assert binder.over is not None
        member, env = taken, dict(case.env)
        if binder.pattern:
            if len(binder.names) != len(taken):
                raise Unsupported("a pattern does not fit its set")
            env.update(zip(binder.names, taken, strict=True))
            rest = iter(taken)
            member = tuple(
                next(rest) if isinstance(part, n.Bind) else self.value(part, case.env)
                for part in binder.pattern
            )
        tests = [case.guard, self._member(binder.over, member, case.env)]
        if binder.condition:
            tests.append(self.truth(binder.condition, env))
        return Case(case.indices, t.all_of(tests), env, case.key + taken)

    def bound(self, binders: Sequence[n.Binder], key: Point, env: Env) -> Case:
        """Its guard says that the binders make this key."""
        case = Case((), t.TRUE, env)
        for binder in binders:
            length = len(self._open_kinds(binder, case.env))
            if len(taken := key[len(case.key) :][:length]) < length:
                raise Unsupported("too few subscripts")
            case = self._taking(binder, taken, case)
        if len(case.key) != len(key):
            raise Unsupported("too many subscripts")
        return case

    # Having a value

    def defined(self, expr: n.Node, env: Env) -> Formula:
        """Enough for a value, given that the expression has a term."""
        match expr:
            case n.Ref(name, ()) if name in env:
                return t.TRUE
            case n.Ref(name, subs):
                declaration, key = self.model.quantities[name], self._key(expr, env)
                needs = [self.defined(sub, env) for sub in subs]
                needs.append(self.bound(declaration.binders, key, {}).guard)
                if declaration.kind == "local":
                    with self._inside(declaration, key) as inner:
                        needs.append(self.defined_over(declaration.binders, (), {}))
                        needs.append(self.defined(declaration.formula, inner))
                return t.all_of(needs)
            case n.Binary("/", left, right):
                nonzero = t.negated(t.equal(self.number(right, env), t.ZERO))
                return t.all_of([self.defined(left, env), self.defined(right, env), nonzero])
            case n.Logic(op, (first, *rest)) if rest:
                goes_on = (
                    t.negated(self.truth(first, env)) if op == "or" else self.truth(first, env)
                )
                later = self.defined(n.Logic(op, tuple(rest)), env)
                return t.all_of([self.defined(first, env), t.implies(goes_on, later)])
            case n.If(condition, then, otherwise):
                arms = self.defined(then, env), self.defined(otherwise or n.ZERO, env)
                taken = _either(self.truth(condition, env), *arms)
                return t.all_of([self.defined(condition, env), taken])
            case n.Fold(op, binders, body):
                needs = [self.defined_over(binders, [body] if body else [], env)]
                if op in ("min", "max"):
                    needs.append(self._for_some(binders, env, lambda _: t.TRUE))
                return t.all_of(needs)
        return t.all_of(self.defined(child, env) for child in children(expr))

    def defined_over(
        self, binders: Sequence[n.Binder], bodies: Sequence[n.Expr], env: Env
    ) -> Formula:
        """That the binders can be listed, and that the bodies have a value for all they take."""
        if not binders:
            return t.all_of(self.defined(body, env) for body in bodies)
        binder = binders[0]
        assert binder.over is not None
        needs = [self.defined(part, env) for part in (binder.over, *binder.pattern)]
        if condition := binder.condition:
            unfiltered = [n.Binder(binder.pattern, binder.over)]
            needs.append(self.for_each(unfiltered, env, lambda c: self.defined(condition, c.env)))
        needs.append(
            self.for_each([binder], env, lambda c: self.defined_over(binders[1:], bodies, c.env))
        )
        return t.all_of(needs)


def _lists_its_keys(fold: n.Fold) -> bool:
    """Whether it is the set of the values of its own indices, in their order."""
    if fold.op != "setof" or fold.body is None:
        return fold.op == "setof"
    names = [name for binder in fold.binders for name in binder.names]
    parts = fold.body.items if isinstance(fold.body, n.Tuple) else (fold.body,)
    distinct = len(set(names)) == len(names) and all(binder.pattern for binder in fold.binders)
    return distinct and list(parts) == [n.Ref(name) for name in names]


def _widest(alternatives: list[list[Kind]]) -> list[Kind]:
    known = [kinds for kinds in alternatives if kinds]
    if len(set(map(len, known))) > 1:
        raise Unsupported("members of different lengths")
    return [max(kinds) for kinds in zip(*known, strict=True)]


def _either(test: Formula, then: Formula, otherwise: Formula) -> Formula:
    return t.all_of([t.implies(test, then), t.implies(t.negated(test), otherwise)])


def _larger(a: Poly, b: Poly) -> Poly:
    return t.choice(t.at_least(a, b), a, b)


def _arithmetic(op: str, a: Poly, b: Poly) -> Poly:
    match op, b.constant:
        case "*", _:
            return a * b
        case "less", _:
            return _larger(a - b, t.ZERO)
        case "/", None:
            return a * t.inverse(b)
        case "/", divisor if divisor:
            return a * t.constant(1 / Fraction(divisor))
        case "mod", None if a.kind == b.kind == Kind.WHOLE:
            return t.product(t.App(t.REMAINDER, (a, b)))
        case "mod", divisor if divisor:
            return a - b * _call("floor", [_arithmetic("/", a, b)])
        case "^", 1 | 2 | 3 as power:
            return reduce(mul, [a] * int(power))
    raise Unsupported(op)


def _call(function: str, args: list[Poly]) -> Poly:
    match function, args:
        case "max", [_, *_]:
            return reduce(_larger, args)
        case "min", [_, *_]:
            return reduce(lambda a, b: t.choice(t.at_least(b, a), a, b), args)
        case "abs", [value]:
            return _larger(value, -value)
        case "floor", [value]:
            return t.product(t.App(t.FLOOR, (value,)))
        case "ceil", [value]:
            return -t.product(t.App(t.FLOOR, (-value,)))
    raise Unsupported(function)
