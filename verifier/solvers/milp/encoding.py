"""General constraints as linear rows and indicators over further columns, in exact numbers.

Every row is brought to the form `terms <= 0`. A `min`, `max`, `abs` or `if` in it gives way to
terms that are never below it, and that equal it for some values of the further columns. So values
of the decisions are feasible exactly if they can be extended to those columns.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import TypeAlias

from verifier.model import limits
from verifier.model import nodes as n
from verifier.model.findings import Inconclusive, refusal
from verifier.model.spelling import label_in
from verifier.model.values import INFINITY, Key, Number, is_whole
from verifier.solvers.milp.compile import Compiler, Env, Scope
from verifier.solvers.milp.linear import CONSTANT, Accumulate, Terms, linear
from verifier.solvers.milp.matrix import Indicator, Option, Switch
from verifier.solvers.milp.sums import rounded


@dataclass(frozen=True, slots=True)
class _AtMostZero:
    terms: Terms
    strict: bool = False


@dataclass(frozen=True, slots=True)
class _All:
    parts: list["_Ground"]


@dataclass(frozen=True, slots=True)
class _Any:
    parts: list["_Ground"]


_Ground: TypeAlias = bool | Switch | _AtMostZero | _All | _Any
_Formula: TypeAlias = Callable[[Env], _Ground]


@dataclass(frozen=True, slots=True)
class Row:
    """`terms <= 0` when all switches are on."""

    name: str
    key: Key
    switches: tuple[Switch, ...]
    terms: Terms

    def rounded(self) -> Indicator:
        side = _rounded(self.terms)
        return Indicator(self.name, self.key, self.switches, side.terms, 0.0 - side.constant)


@dataclass
class Encoding:
    """The three lists start with the columns of the decisions."""

    compiler: Compiler
    lower: list[Number]
    upper: list[Number]
    integer: list[bool]
    rows: list[Row] = field(default_factory=list)
    options: dict[int, list[Option]] = field(default_factory=dict)
    objective: Terms | None = None
    name: str = ""  # with `key`, the row at hand
    key: Key = ()

    def add(self, statement: n.Declaration, sign: int) -> None:
        self.name, self.key = statement.title, ()
        loop, scope = self.compiler.loop(statement.binders, frozenset())
        env: Env = {}
        if statement.kind in n.OBJECTIVES:
            cost = _terms(self.term(statement.formula, scope), env, sign)
            self.objective = {at: sign * value for at, value in cost.items()}
            return
        formula = self.formula(statement.formula, scope, True)
        for key in loop(env):
            self.key = key
            self.require(formula(env), ())

    def term(self, expr: n.Expr, scope: Scope) -> Accumulate:
        return linear(self.compiler, expr, scope, self.bent)

    def formula(self, expr: n.Expr, scope: Scope, true: bool) -> _Formula:
        """A closure for the condition that the expression has this truth value."""
        compiler = self.compiler
        if not compiler.varies(expr, scope):
            known = compiler.number(expr, scope)
            return lambda env: bool(known(env)) == true
        match expr:
            case n.Compare(op, left, right) if op in n.ORDERINGS:
                gap = self.term(n.Add((left, n.Neg(right))), scope)
                return lambda env: self.compared(op if true else n.OPPOSITE[op], gap, env)
            case n.Between(op, left, middle, right):
                halves = (n.Compare(op, left, middle), n.Compare(op, middle, right))
                return self.formula(n.Logic("and", halves), scope, true)
            case n.Not(operand):
                return self.formula(operand, scope, not true)
            case n.Logic("implies", (premise, conclusion)):
                return self.formula(n.Logic("or", (n.Not(premise), conclusion)), scope, true)
            case n.Logic(op, items):
                parts = [self.formula(item, scope, true) for item in items]
                return lambda env: _joined((op == "and") == true, (part(env) for part in parts))
            case n.If(condition, then, n.Expr() as otherwise):
                if not true:
                    then, otherwise = n.Not(then), n.Not(otherwise)
                cases = (
                    n.Logic("implies", (condition, then)),
                    n.Logic("or", (condition, otherwise)),
                )
                return self.formula(n.Logic("and", cases), scope, True)
            case n.Fold("forall" | "exists" as op, binders, n.Expr() as body):
                loop, inner = compiler.loop(binders, scope)
                each = self.formula(body, inner, true)
                return lambda env: _joined((op == "forall") == true, (each(env) for _ in loop(env)))
            case n.Ref(name, subs) if compiler.model.quantities[name].kind == "local":
                local, at = compiler.model.quantities[name], compiler.key(subs, scope)
                indices = frozenset(index for binder in local.binders for index in binder.names)
                definition = cache(lambda: self.formula(local.formula, indices, true))
                return lambda env: definition()(dict(compiler.indices(expr, at(env))))
        raise refusal("nonlinear", "this is not a linear condition", expr.span)

    def compared(self, op: str, gap: Accumulate, env: Env) -> _Ground:
        signs = {"<": (1,), "<=": (1,), ">": (-1,), ">=": (-1,)}.get(op, (1, -1))
        strict = op in ("<", ">", "!=")
        return _joined(op != "!=", (self.row(_terms(gap, env, sign), strict) for sign in signs))

    def row(self, terms: Terms, strict: bool = False) -> _Ground:
        """`terms <= 0`, or `< 0`, in the simplest form that the bounds allow."""
        constant, columns = terms.get(CONSTANT, 0), [at for at in terms if at != CONSTANT]
        if any(isinstance(terms[at], float) for at in columns) or constant != constant:
            raise ValueError("a coefficient is infinite")
        if isinstance(constant, float):
            return constant < 0
        if strict and all(self.integer[at] for at in columns):
            scale = math.lcm(*(Fraction(value).denominator for value in terms.values()))
            terms = {at: value * scale for at, value in terms.items()}
            return self.row(terms | {CONSTANT: constant * scale + 1})
        least, most = self.extent(terms)
        if most < 0 or (most == 0 and not strict):
            return True
        if least > 0 or (least == 0 and strict):
            return False
        if len(columns) == 1 and self.integer[at := columns[0]]:
            if (self.lower[at], self.upper[at]) == (0, 1):
                return Switch(at, int(terms[at] < 0))
        return _AtMostZero(terms, strict)

    def extent(self, terms: Terms) -> tuple[Number, Number]:
        least = most = terms.get(CONSTANT, 0)
        for at, factor in terms.items():
            if at != CONSTANT and factor:
                ends = factor * self.lower[at], factor * self.upper[at]
                least, most = least + min(ends), most + max(ends)
        return least, most

    def column(self, lower: Number, upper: Number, integer: bool) -> int:
        if len(self.lower) >= limits.COLUMNS:
            raise OverflowError(f"the model has more than the limit of {limits.COLUMNS:,} columns")
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.lower) - 1

    def require(self, ground: _Ground, switches: tuple[Switch, ...]) -> None:
        """Add the rows that make it true when all switches are on."""
        match ground:
            case _All(parts):
                for part in parts:
                    self.require(part, switches)
            case _AtMostZero(terms, False):
                self.rows.append(Row(self.name, self.key, switches, terms))
            case _AtMostZero():
                row = label_in(self.compiler.model, self.name, self.key)
                raise Inconclusive(
                    f"{row} needs a strict inequality between continuous "
                    "decisions, which no MILP solver can state"
                )
            case _Any(parts):
                self.require_one(parts, switches)
            case Switch():
                self.require_one([ground], switches)
            case False:
                self.require_one([], switches)

    def require_one(self, parts: list[_Ground], switches: tuple[Switch, ...]) -> None:
        ways = [part for part in parts if isinstance(part, Switch)]
        others = [part for part in parts if not isinstance(part, Switch)]
        if len(others) == 1:  # an indicator, with no further column
            self.require(others[0], (*switches, *map(_opposite, ways)))
            return
        for other in others:
            ways.append(Switch(self.column(0, 1, True), 1))
            self.require(other, (ways[-1],))
        clause: Terms = {CONSTANT: 1}
        for way in (*ways, *map(_opposite, switches)):
            clause[way.column] = clause.get(way.column, 0) + (-1 if way.value else 1)
            clause[CONSTANT] -= 1 - way.value
        self.rows.append(Row(self.name, self.key, (), {at: v for at, v in clause.items() if v}))

    def bent(self, expr: n.Expr, scope: Scope) -> Accumulate:
        """A closure for a term that is piecewise linear."""
        match expr:
            case n.Call("abs", (argument,)):
                return self.bent(n.Call("max", (argument, n.Neg(argument))), scope)
            case n.Binary("less", left, right):
                return self.bent(n.Call("max", (n.Add((left, n.Neg(right))), n.ZERO)), scope)
            case n.Call("min" | "max" as op, arguments):
                parts = [self.term(argument, scope) for argument in arguments]
                return self.extreme(op, lambda env, by: (_terms(part, env, by) for part in parts))
            case n.Fold("min" | "max" as op, binders, n.Expr() as body):
                loop, inner = self.compiler.loop(binders, scope)
                each = self.term(body, inner)
                return self.extreme(op, lambda env, by: (_terms(each, env, by) for _ in loop(env)))
            case n.If():
                return self.choice(expr, scope)
        raise refusal("nonlinear", "this is not linear in the decisions", expr.span)

    def extreme(self, op: str, scaled: Callable[[Env, Number], Iterator[Terms]]) -> Accumulate:
        def add(env: Env, factor: Number, terms: Terms) -> None:
            if not (options := list(scaled(env, factor))):
                raise ValueError(f"{op} of nothing")
            is_max = (op == "max") == (factor > 0)
            pick, end = (max, INFINITY) if is_max else (min, -INFINITY)
            options = [o for o in options if o.get(CONSTANT) != -end] or options[:1]
            options = [o for o in options if o.get(CONSTANT) == end][:1] or options
            if len(options) == 1:
                _add(terms, options[0])
                return
            extents = [self.extent(option) for option in options]
            lower, upper = pick(least for least, _ in extents), pick(most for _, most in extents)
            at = self.column(lower, upper, all(map(self.is_whole, options)))
            self.options[at] = list(map(_rounded, options))
            self.require(_joined(is_max, (self.row(option | {at: -1}) for option in options)), ())
            terms[at] = 1

        return add

    def choice(self, expr: n.If, scope: Scope) -> Accumulate:
        holds, fails = (self.formula(expr.condition, scope, true) for true in (True, False))
        then, otherwise = self.term(expr.then, scope), self.term(expr.otherwise or n.ZERO, scope)

        def add(env: Env, factor: Number, terms: Terms) -> None:
            yes, no = holds(env), fails(env)
            if yes is False or no is False:
                (otherwise if yes is False else then)(env, factor, terms)
                return
            low, high = _terms(then, env, factor), _terms(otherwise, env, factor)
            if self.extent(high)[1] <= self.extent(low)[0]:
                low, high, yes, no = high, low, no, yes
            if self.extent(low)[1] <= self.extent(high)[0]:
                no = True  # the larger value needs no reason, which spares a strict inequality
            extents = [self.extent(low), self.extent(high)]
            lower, upper = min(least for least, _ in extents), max(most for _, most in extents)
            at = self.column(lower, upper, self.is_whole(low) and self.is_whole(high))
            self.options[at] = [_rounded(low), _rounded(high)]
            cases = ((yes, low), (no, high))
            ways = (_joined(True, [test, self.row(value | {at: -1})]) for test, value in cases)
            self.require(_joined(False, ways), ())
            terms[at] = 1

        return add

    def is_whole(self, terms: Terms) -> bool:
        return all(is_whole(v) and (at == CONSTANT or self.integer[at]) for at, v in terms.items())


def _terms(accumulate: Accumulate, env: Env, factor: Number) -> Terms:
    terms: Terms = {}
    accumulate(env, factor, terms)
    return {at: value for at, value in terms.items() if value}


def _rounded(terms: Terms) -> Option:
    floats = dict(zip(terms, rounded(list(terms.values())).tolist(), strict=True))
    constant = floats.pop(CONSTANT, 0.0)
    return Option(floats, constant)


def _add(terms: Terms, more: Terms) -> None:
    for at, value in more.items():
        terms[at] = terms.get(at, 0) + value


def _opposite(switch: Switch) -> Switch:
    return Switch(switch.column, 1 - switch.value)


def _joined(all_of: bool, parts: Iterable[_Ground]) -> _Ground:
    """`and` or `or`. Later parts are read only while the result is open."""
    kind = _All if all_of else _Any
    kept: list[_Ground] = []
    for part in parts:
        if part is (not all_of):
            return part
        if isinstance(part, _All | _Any) and isinstance(part, kind):
            kept += part.parts
        elif part is not all_of:
            kept.append(part)
    if len(kept) < 2:
        return kept[0] if kept else all_of
    return kind(kept)
