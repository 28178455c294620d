"""The meaning of the tree, on concrete data, in exact arithmetic."""

from collections.abc import Callable, Iterator
from functools import reduce

from verifier.kernel.functions import apply, arithmetic, on_sets, ordered, total
from verifier.kernel.words import as_declared, as_number_if_spelt, number
from verifier.model import limits
from verifier.model.codes import Code
from verifier.model.findings import Finding, InputError, refusal
from verifier.model.model import Model
from verifier.model.nodes import (
    ONE,
    SET_OPERATORS,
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
from verifier.model.values import (
    Data,
    Key,
    Members,
    Value,
    as_key,
    as_member,
    is_number,
    show,
    tidy,
)
from verifier.model.walk import free_names

Env = dict[str, Value]


class Undefined(InputError):
    """An expression has no value on this data: a subscript is out of range, say."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding)

    @classmethod
    def at(cls, node: Node, message: str, code: Code = "data") -> "Undefined":
        return cls(Finding(code, "error", message, node.span))


class Evaluator:
    """A model with values for its inputs and, where they are asked for, its decisions."""

    def __init__(self, model: Model, data: Data, solution: Data | None = None) -> None:
        self.model = model
        self.tables: Data = {}
        for name, declaration in model.quantities.items():
            given = {"input": data, "decision": solution or {}}.get(declaration.kind, {})
            self.tables[name] = dict(given.get(name, {}))
        self._keys: dict[str, dict[Key, Env]] = {}
        self._sets: dict[object, Members] = {}

    def keys(self, declaration: Declaration) -> dict[Key, Env]:
        """The subscripts that a quantity has, each with the values of its indices."""
        if declaration.name not in self._keys:
            keys = self._keys[declaration.name] = dict(self.each(declaration.binders, {}))
            table = self.tables[declaration.name]
            if (
                strays := table.keys() - keys.keys()
            ):  # JSON cannot tell the word "1" from the number
                spelt = {tuple(map(show, key)): key for key in keys.keys() - table.keys()}
                for key in strays:
                    table[spelt.get(tuple(map(show, key)), key)] = table.pop(key)
        return self._keys[declaration.name]

    def each(
        self, binders: tuple[Binder, ...], env: Env, key: Key = ()
    ) -> Iterator[tuple[Key, Env]]:
        if not binders:
            yield key, env
            return
        binder = binders[0]
        assert binder.over is not None
        wanted = [
            (position, self.value(part, env))
            for position, part in enumerate(binder.pattern)
            if not isinstance(part, Bind)
        ]
        free = [(p, part.name) for p, part in enumerate(binder.pattern) if isinstance(part, Bind)]
        for member in self.value(binder.over, env):
            parts = as_key(member)
            if wanted and any(parts[position] != value for position, value in wanted):
                continue
            inner = env | {name: parts[position] for position, name in free}
            if binder.condition is None or self.truth(binder.condition, inner):
                taken = tuple(parts[position] for position, _ in free) if wanted else parts
                yield from self.each(binders[1:], inner, key + taken)

    def lookup(self, declaration: Declaration, key: Key, node: Node) -> Value:
        table = self.tables[declaration.name]
        env = self.keys(declaration).get(key)
        if env is None:
            message = f"{label_in(self.model, declaration.name, key)} does not exist"
            raise Undefined.at(node, message, "index-out-of-range")
        if key not in table:
            if declaration.body is None:
                raise Undefined.at(
                    node, f"no value is given for {label_in(self.model, declaration.name, key)}"
                )
            table[key] = as_declared(self.value(declaration.body, env), declaration, self.model)
        return table[key]

    def value(self, expr: Expr, env: Env) -> Value:
        try:
            return self._value(expr, env)
        except OverflowError as error:
            raise refusal("limit", str(error), expr.span) from None
        except (ArithmeticError, TypeError, ValueError, IndexError) as error:
            raise Undefined.at(expr, f"this has no value: {error}") from None

    def number(self, expr: Expr, env: Env) -> Value:
        return number(self.value(expr, env))

    def truth(self, expr: Expr, env: Env) -> bool:
        """A number is true unless it is zero, and a word counts as the number that it spells."""
        value = self.value(expr, env)
        return bool(self.value(Neg(expr, span=expr.span), env) if type(value) is str else value)

    def compared(self, relation: Expr, sides: tuple[Expr, ...], env: Env) -> list[Value]:
        """The values of the sides. What is compared with decisions is a number."""
        values = [self.value(side, env) for side in sides]
        words = sum(type(value) is str for value in values)
        if 0 < words < len(values) and self.model.varying & free_names(relation, frozenset(env)):
            return [as_number_if_spelt(value) for value in values]
        return values

    def _value(self, expr: Expr, env: Env) -> Value:
        match expr:
            case Ref(name, subs):
                if not subs and name in env:
                    return env[name]
                key = tuple([self.value(sub, env) for sub in subs])
                return self.lookup(self.model.quantities[name], key, expr)
            case Num(value) | Sym(value):
                return value
            case Binary(op, left, right):
                combine = on_sets if op in SET_OPERATORS else arithmetic
                return combine(op, self.value(left, env), self.value(right, env))
            case Add(terms):
                return total(self.value(term, env) for term in terms)
            case Neg(operand):
                return -number(self.value(operand, env))
            case Compare("in" | "not in" as op, left, right):
                return self.contains(right, self.value(left, env), env) == (op == "in")
            case Compare("subset" | "not subset" as op, left, right):
                inside = all(self.contains(right, member, env) for member in self.value(left, env))
                return inside == (op == "subset")
            case Compare(op, left, right):
                return ordered(op, *self.compared(expr, (left, right), env))
            case Fold():
                return self.fold(expr, env)
            case Between(op, left, middle, right):
                a, b, c = self.compared(expr, (left, middle, right), env)
                return ordered(op, a, b) and ordered(op, b, c)
            case Not(operand):
                return not self.truth(operand, env)
            case Logic("implies", (premise, conclusion)):
                return not self.truth(premise, env) or self.truth(conclusion, env)
            case Logic(op, items):
                return (all if op == "and" else any)(self.truth(item, env) for item in items)
            case If(condition, then, otherwise):
                if self.truth(condition, env):
                    return self.value(then, env)
                return self.value(otherwise, env) if otherwise else 0
            case Tuple(items):
                return tuple(self.value(item, env) for item in items)
            case SetLiteral(items):
                return Members.of(self.value(item, env) for item in items)
            case Range(first, Expr() as last, step):
                start, end, stride = (self.number(part, env) for part in (first, last, step or ONE))
                count = (end - start) // stride + 1
                if count > limits.SET_MEMBERS:
                    raise OverflowError(
                        f"a set has more than the limit of {limits.SET_MEMBERS:,} members"
                    )
                return Members.of(tidy(start + n * stride) for n in range(count))
            case Call("defined", (Ref(name, subs),)):
                key = tuple(self.value(sub, env) for sub in subs)
                return key in self.keys(self.model.quantities[name])
            case Call(function, args):
                return apply(function, [self.value(arg, env) for arg in args])
        raise ValueError("an infinite set cannot be listed")

    def fold(self, fold: Fold, env: Env) -> Value:
        body = fold.body
        evaluate: Callable[[Expr, Env], Value] = (
            self.truth if fold.op in ("forall", "exists") else self.value
        )
        values = (
            evaluate(body, inner) if body else as_member(key)
            for key, inner in self.each(fold.binders, env)
        )
        match fold.op:
            case "sum":
                return total(values)
            case "prod":
                return reduce(lambda a, b: arithmetic("*", a, b), values, 1)
            case "forall":
                return all(values)
            case "exists":
                return any(values)
            case "setof":
                return Members.of(values)
            case "union":
                return Members.of(member for members in values for member in members)
        numbers = list(values)
        if not numbers:
            raise ValueError(f"{fold.op} of nothing")
        return apply(fold.op, numbers)

    def contains(self, members: Expr, value: Value, env: Env) -> bool:
        match self.model.definition(members):
            case Interval(low, high, low_open, high_open):
                return (
                    is_number(value)
                    and ordered("<" if low_open else "<=", self.value(low, env), value)
                    and ordered("<" if high_open else "<=", value, self.value(high, env))
                )
            case Range(first, last, step):
                start, stride = self.number(first, env), self.number(step or ONE, env)
                if not is_number(value) or (value - start) % stride or (value - start) * stride < 0:
                    return False
                return last is None or bool((self.number(last, env) - value) * stride >= 0)
        if isinstance(members, Ref):
            return value in self.value(members, env)
        identity = (members, *(env.get(name) for name in sorted(free_names(members))))
        if identity not in self._sets:
            self._sets[identity] = self.value(members, env)
        return value in self._sets[identity]
