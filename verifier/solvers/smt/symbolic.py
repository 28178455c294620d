"""The meaning of the tree where inputs and decisions may be symbolic.

Where an expression may have no value (a subscript is out of range, say), what it takes to have one
is recorded as a `Need`, and the value that is returned matters only if that need is met.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import reduce

from verifier.kernel.words import as_declared, as_number_if_spelt
from verifier.model import nodes as n
from verifier.model.model import Model
from verifier.model.values import Data, Key, Subset, Value, as_key, as_member
from verifier.model.walk import free_names
from verifier.solvers.milp.operators import BINARY, FUNCTIONS, progression
from verifier.solvers.smt import values as ops
from verifier.solvers.smt.script import Need, NeedsValues, Script
from verifier.solvers.smt.terms import (
    Amount,
    Guard,
    Poly,
    Truth,
    all_of,
    any_of,
    difference,
    extent,
    guard_of,
    implies,
    is_integral,
    is_whole_number,
    joined,
    negate,
    product,
)
from verifier.solvers.smt.values import Choice, Maybe, TooSymbolic, amount, is_known

Env = dict[str, Value]
Case = tuple[Key, Env, Guard]
_NO_VALUE = (ZeroDivisionError, TypeError, ValueError)


class Symbolic:
    """`tables` hold the inputs and decisions.

    `path` is the condition for reaching an expression.
    """

    def __init__(self, model: Model, script: Script, tables: Data) -> None:
        self.model, self.script, self.tables = model, script, tables
        self._keys: dict[str, dict[Key, tuple[Env, Guard]]] = {}
        self._computed: dict[object, tuple[Value, list[Need]]] = {}
        self._needs: list[Need] | None = None
        self._names: dict[int, tuple[n.Expr, list[str]]] = {}

    def need(self, truth: Truth, path: Guard, subscript: bool = False) -> None:
        """The expression at hand has a value only if `truth` holds."""
        if (truth := implies(path, truth)) is True:
            return
        if self._needs is None:
            self.script.require(Need(truth, subscript))
        else:
            self._needs.append(Need(truth, subscript))

    @contextmanager
    def collecting(self) -> Iterator[list[Need]]:
        """Meanwhile, needs go to this list and not to the script."""
        outer, self._needs = self._needs, []
        try:
            yield self._needs
        finally:
            self._needs = outer

    def once(
        self, identity: object, expr: n.Expr, env: Env, path: Guard, known: Guard = ()
    ) -> Value:
        """Evaluate `expr` on first use. What it needs is needed again on each path to it."""
        if identity not in self._computed:
            with self.collecting() as needs:
                self._computed[identity] = self.value(expr, env, known), needs
        value, needs = self._computed[identity]
        for need in needs:
            self.need(need.truth, path, need.subscript)
        return value

    def keys(self, declaration: n.Declaration) -> dict[Key, tuple[Env, Guard]]:
        if declaration.name not in self._keys:
            with self.collecting() as needs:
                found = self.each(declaration.binders, {}, ())
                self._keys[declaration.name] = {key: (env, guard) for key, env, guard in found}
            for need in needs:
                self.script.require(need)
        return self._keys[declaration.name]

    def local(self, declaration: n.Declaration, key: Key, path: Guard) -> Value:
        env, exists = self.keys(declaration)[key]
        value = self.once((declaration.name, key), declaration.formula, env, path, exists)
        return as_declared(value, declaration, self.model) if type(value) is str else value

    def members(self, expr: n.Expr, env: Env, path: Guard) -> Maybe:
        if id(expr) not in self._names:
            self._names[id(expr)] = expr, sorted(free_names(expr))
        identity = (id(expr), *[env.get(name) for name in self._names[id(expr)][1]])
        return self.once(identity, expr, env, path) or Maybe()

    def each(self, binders: tuple[n.Binder, ...], env: Env, path: Guard) -> Iterator[Case]:
        """The index values that may occur, each with the guard that it adds to `path`."""
        if not binders:
            yield (), env, ()
            return
        binder, names = binders[0], binders[0].names
        assert binder.over is not None
        pattern = list(enumerate(binder.pattern))
        wanted = [(at, self.value(p, env, path)) for at, p in pattern if not isinstance(p, n.Bind)]
        members = self.members(binder.over, env, path)
        self.script.step(len(members))
        for member, guard in members.items():
            key = as_key(member)
            if wanted:
                test = all_of(ops.ordered(self.script, "=", key[at], value) for at, value in wanted)
                if test is False:
                    continue
                key = tuple(key[at] for at, part in pattern if isinstance(part, n.Bind))
                guard = joined(guard, guard_of(test))
            inner = env | dict(zip(names, key, strict=False))
            if binder.condition is not None:
                if (test := self.truth(binder.condition, inner, joined(path, guard))) is False:
                    continue
                guard = joined(guard, guard_of(self.script.short(test)))
            if len(binders) == 1:
                yield key, inner, guard
                continue
            for rest, innermost, more in self.each(binders[1:], inner, joined(path, guard)):
                yield key + rest, innermost, joined(guard, more)

    def places(self, ref: n.Ref, env: Env, path: Guard) -> list[tuple[Key, Guard]]:
        """The existing subscripts that a reference may stand for."""
        keys = self.keys(self.model.quantities[ref.name])
        key = tuple([self.value(sub, env, path) for sub in ref.subs])
        if is_known(key):
            return [(key, keys[key][1])] if key in keys else []
        self.script.step(len(keys))
        tests = {other: ops.ordered(self.script, "=", key, other) for other in keys}
        return [(k, joined(keys[k][1], guard_of(test))) for k, test in tests.items() if test]

    def lookup(self, ref: n.Ref, env: Env, path: Guard) -> Value:
        declaration, options = self.model.quantities[ref.name], []
        for key, guard in self.places(ref, env, path):
            if declaration.kind == "local":
                options.append((self.local(declaration, key, joined(path, guard)), guard))
            elif key in self.tables[ref.name]:
                options.append((self.tables[ref.name][key], guard))
        if len(options) == 1:
            for condition in options[0][1]:
                self.need(condition in path or condition, path, subscript=True)
            return options[0][0]
        self.need(any_of(all_of(guard) for _, guard in options), path, subscript=True)
        return (
            ops.selected(self.script, options) if options else Maybe() if declaration.is_set else 0
        )

    def truth(self, expr: n.Expr, env: Env, path: Guard) -> Truth:
        return ops.truth(self.script, self.value(expr, env, path))

    def value(self, expr: n.Expr, env: Env, path: Guard) -> Value:
        try:
            return self._value(expr, env, path)
        except TooSymbolic:
            raise NeedsValues(self.inputs_of(expr, env)) from None
        except _NO_VALUE:
            self.need(False, path)
            return 0

    def inputs_of(self, expr: n.Expr, env: Env) -> set[str]:
        return (self.model.reach(expr) - env.keys()) & {d.name for d in self.model.inputs}

    def _value(self, expr: n.Expr, env: Env, path: Guard) -> Value:
        script = self.script
        match expr:
            case n.Ref(name, ()) if name in env:
                return Maybe.of(env[name]) if type(env[name]) is Subset else env[name]
            case n.Ref():
                return self.lookup(expr, env, path)
            case n.Num(constant) | n.Sym(constant):
                return constant
            case n.Add(terms):
                return ops.total([(self.value(term, env, path), ()) for term in terms])
            case n.Neg(operand):
                return ops.minus(self.value(operand, env, path))
            case n.Binary(op, left, right) if op in n.SET_OPERATORS:
                sides = self.members(left, env, path), self.members(right, env, path)
                return ops.on_sets(script, op, *sides)
            case n.Binary():
                return self.arithmetic(expr, env, path)
            case n.Compare("in" | "not in" as op, left, right):
                inside = self.contains(right, self.value(left, env, path), env, path)
                return inside if op == "in" else negate(inside)
            case n.Compare("subset" | "not subset" as op, left, right):
                part = self.members(left, env, path).items()
                inside = all_of(implies(g, self.contains(right, m, env, path)) for m, g in part)
                return inside if op == "subset" else negate(inside)
            case n.Compare(op, left, right):
                return ops.ordered(script, op, *self.compared(expr, (left, right), env, path))
            case n.Fold():
                return self.fold(expr, env, path)
            case n.Between(op, left, middle, right):
                a, b, c = self.compared(expr, (left, middle, right), env, path)
                return all_of([ops.ordered(script, op, a, b), ops.ordered(script, op, b, c)])
            case n.Not(operand):
                return negate(self.truth(operand, env, path))
            case n.Logic():
                return self.logic(expr, env, path)
            case n.If(condition, then, otherwise):
                test = script.short(self.truth(condition, env, path))
                options = [
                    (self.value(arm, env, joined(path, guard_of(taken))), guard_of(taken))
                    for arm, taken in ((then, test), (otherwise or n.ZERO, negate(test)))
                    if taken
                ]
                return options[0][0] if len(options) == 1 else ops.selected(script, options)
            case n.Tuple(items):
                return tuple(self.value(item, env, path) for item in items)
            case n.SetLiteral(items):
                return ops.gathered(script, ((self.value(item, env, path), ()) for item in items))
            case n.Range(_, n.Expr()):
                return self.range(expr, env, path)
            case n.Call("defined", (n.Ref() as ref,)):
                return any_of(all_of(guard) for _, guard in self.places(ref, env, path))
            case n.Call(function, args):
                return self.call(function, [self.value(arg, env, path) for arg in args], path)
        raise ValueError("an infinite set cannot be listed")

    def compared(
        self, relation: n.Expr, sides: tuple[n.Expr, ...], env: Env, path: Guard
    ) -> list[Value]:
        """The values of the sides. What is compared with decisions is a number."""
        values = [self.value(side, env, path) for side in sides]
        words = sum(type(value) is str for value in values)
        if 0 < words < len(values) and self.model.varying & free_names(relation, frozenset(env)):
            return [as_number_if_spelt(value) for value in values]
        return values

    def logic(self, expr: n.Logic, env: Env, path: Guard) -> Truth:
        passed: list[Truth] = []  # what must hold for the next item to be read
        for position, item in enumerate(expr.items):
            truth = self.truth(item, env, path)
            goes_on_if_true = expr.op == "and" or (expr.op, position) == ("implies", 0)
            passed.append(truth if goes_on_if_true else negate(truth))
            if passed[-1] is False:
                break
            path = joined(path, guard_of(passed[-1]))
        return all_of(passed) if expr.op == "and" else any_of(map(negate, passed))

    def range(self, expr: n.Range, env: Env, path: Guard) -> Maybe:
        parts = (expr.first, expr.last or n.ZERO, expr.step or n.ONE)
        first, last, step = (amount(self.value(part, env, path)) for part in parts)
        if is_known((first, last, step)):
            listed = progression(first, last, step)
            self.script.step(len(listed))
            return Maybe.of(listed)
        first, last = Poly.of(first), Poly.of(last)
        if step != 1 or first.has_terms or last.has_terms or not is_integral(first):
            raise TooSymbolic
        members = Maybe()
        for member in progression(extent(first)[0], extent(last)[1]):
            tests = (
                self.script.compare("<=", first, member),
                self.script.compare("<=", member, last),
            )
            members[member] = joined(*(guard_of(self.script.short(test)) for test in tests))
        return members

    def arithmetic(self, expr: n.Binary, env: Env, path: Guard) -> Value:
        op, left, right = (
            expr.op,
            self.value(expr.left, env, path),
            self.value(expr.right, env, path),
        )
        if is_known(left) and is_known(right):
            return BINARY[op](left, right)
        if op == "&" or (op == "^" and right not in (1, 2, 3)):
            return self.by_cases(BINARY[op], [left, right], path)
        a, b = amount(left), amount(right)
        if op == "less":
            return ops.extreme(self.script, "max", [(difference(a, b), ()), (0, ())])
        if op in ("*", "^"):
            return reduce(
                lambda x, y: self.times(x, y, expr, env), [a, b] if op == "*" else [a] * right
            )
        if isinstance(b, Poly):
            self.script.nonlinear |= self.inputs_of(expr.right, env)
        nonzero = self.script.compare("!=", b, 0)
        self.need(op == "mod" or nonzero, path)
        quotient = self.times(a, ops.reciprocal(b), expr, env) if nonzero else 0
        if op == "mod":
            return difference(a, self.times(b, ops.floor(quotient), expr, env)).folded()
        return quotient if op == "/" else ops.truncated(self.script, quotient)

    def times(self, a: Amount, b: Amount, expr: n.Expr, env: Env) -> Amount:
        if isinstance(a, Poly) and isinstance(b, Poly):
            self.script.step(len(a) * len(b))
            if a.has_terms and b.has_terms:
                self.script.nonlinear |= self.inputs_of(expr, env)
        elif isinstance(a, float) or isinstance(b, float):
            raise TooSymbolic
        return product(a, b)

    def call(self, function: str, args: list[Value], path: Guard) -> Value:
        script, first = self.script, args[0]
        if function == "card":
            return ops.total((1, guard) for guard in (first or {}).values())
        if function == "subsets":
            return ops.subsets(script, first or Maybe(), *args[1:])
        if function in ("ord", "member"):
            if any((members := args[1] or Maybe()).values()):
                raise TooSymbolic
            return self.by_cases(lambda value: FUNCTIONS[function](value, members), [first], path)
        if function == "acyclic":
            return ops.acyclic(script, first or Maybe())
        if is_known(tuple(args)):
            return FUNCTIONS[function](*args)
        match function, len(args):
            case "min" | "max", _:
                return ops.extreme(script, function, [(arg, ()) for arg in args])
            case "abs", _:
                return ops.extreme(script, "max", [(first, ()), (ops.minus(first), ())])
            case "floor", _:
                return ops.floor(amount(first))
            case "ceil", _:
                return ops.minus(ops.floor(ops.minus(first)))
            case "round", 1:
                return ops.floor(difference(amount(first), Fraction(-1, 2)))
            case "trunc", 1:
                return ops.truncated(script, amount(first))
        return self.by_cases(FUNCTIONS[function], args, path)

    def by_cases(self, function: Callable[..., Value], args: list[Value], path: Guard) -> Value:
        """For arguments with few possible values. Those for which it has none become needs."""
        options = []
        for values, guard in ops.cases(self.script, tuple(args)).items():
            try:
                options.append((function(*values), guard))
            except _NO_VALUE:
                self.need(False, joined(path, guard))
        return ops.selected(self.script, options) if options else 0

    def fold(self, fold: n.Fold, env: Env, path: Guard) -> Value:
        script, body = self.script, fold.body
        if fold.op in ("forall", "exists"):
            return self.quantified(fold, env, path)
        items = (
            (self.value(body, inner, joined(path, guard)) if body else as_member(key), guard)
            for key, inner, guard in self.each(fold.binders, env, path)
        )
        match fold.op:
            case "sum":
                return ops.total(items)
            case "setof":
                return ops.gathered(script, items)
            case "union":
                return ops.union(script, ((value or Maybe(), guard) for value, guard in items))
            case "prod":
                factors = (ops.branch(script, all_of(guard), amount(v), 1) for v, guard in items)
                return reduce(
                    lambda a, b: self.times(a, b, fold, env), factors, Poly.of(1).folded()
                )
        options = list(items)
        self.need(any_of(all_of(guard) for _, guard in options), path)
        if all(is_known(value) and not guard for value, guard in options):
            return FUNCTIONS[fold.op](*(value for value, _ in options)) if options else 0
        return ops.extreme(script, fold.op, options)

    def quantified(self, fold: n.Fold, env: Env, path: Guard) -> Truth:
        """As with `and` and `or`, an item is read only while the result is still open."""
        assert fold.body is not None
        passed: list[Truth] = []
        for _, inner, guard in self.each(fold.binders, env, path):
            with self.collecting() as needs:
                truth = self.truth(fold.body, inner, joined(path, guard))
            for need in needs:
                reached = guard_of(self.script.short(all_of(passed)))
                self.need(need.truth, reached, need.subscript)
            passed.append(implies(guard, truth if fold.op == "forall" else negate(truth)))
            if passed[-1] is False:
                break
        return all_of(passed) if fold.op == "forall" else negate(all_of(passed))

    def contains(self, members: n.Expr, value: Value, env: Env, path: Guard) -> Truth:
        script = self.script
        if isinstance(value, Choice):
            return any_of(
                all_of([*g, self.contains(members, v, env, path)]) for v, g in value.items()
            )
        match self.model.definition(members):
            case n.Interval() | n.Range() if isinstance(value, str):
                return False
            case n.Interval(low, high, low_open, high_open):
                above = ops.ordered(
                    script, ">" if low_open else ">=", value, self.value(low, env, path)
                )
                below = ops.ordered(
                    script, "<" if high_open else "<=", value, self.value(high, env, path)
                )
                return all_of([above, below])
            case n.Range(first, last, step) if last is None or step is None:
                stride = self.value(step or n.ONE, env, path)
                if not is_known(stride):
                    raise TooSymbolic
                offset = difference(value, amount(self.value(first, env, path)))
                steps = product(offset, ops.reciprocal(stride))
                below = last is None or ops.ordered(
                    script, "<=", value, self.value(last, env, path)
                )
                return all_of([is_whole_number(steps), script.compare(">=", steps, 0), below])
        listed = self.members(members, env, path)
        if is_known(value):
            return listed.holds(value)
        return any_of(all_of([*g, ops.ordered(script, "=", value, m)]) for m, g in listed.items())
