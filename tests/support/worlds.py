"""Random expressions on random small data, and the value that a prover's term has there."""

import itertools
import math
import random
from fractions import Fraction

from tests.support.helpers import mathprog
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.theory import Theory
from verifier.kernel.evaluate import Evaluator
from verifier.model.values import Members

HEAD = """
param n; param m integer; set S; set T within 0..3; set A within 0..3 cross 0..3;
set P{1..3} within 0..3; set W := {'H', 'R'}; set U := {i in 0..3: i <= n};
param a{0..3}; param b{0..3} >= 0; param c{S} >= 0; param d{0..3, W};
param twice{i in 1..3} := 2 * a[i - 1];
var x{0..3} binary; var y{0..3, 0..3} >= 0; var s{0..3}; var z integer;
"""
WORDS = {"H": Fraction(2001, 2), "R": Fraction(2003, 2), "v": Fraction(2005, 2)}
HALF = Fraction(1, 2)
# Every range in the expressions lies within these.
RANGES = {t.Kind.WHOLE: list(range(-3, 8))}
RANGES[t.Kind.NUMBER] = [*RANGES[t.Kind.WHOLE], HALF]
RANGES[t.Kind.MEMBER] = [*RANGES[t.Kind.NUMBER], *WORDS.values()]


class Texts:
    """`scope` lists the indices that are whole numbers."""

    def __init__(self, seed):
        self.random, self.serial = random.Random(seed), itertools.count()

    def pick(self, *makers):
        return self.random.choice(makers)()

    def one_of(self, *texts):
        return self.random.choice(texts)

    def index(self, scope):
        shift = self.one_of("", "", "", "", "", "", " - 1", " + 1")
        return self.random.choice([*scope * 4, "1", "2"]) + shift

    def members(self, scope):
        i = self.index(scope)
        return self.one_of(
            *("0..3", "1..n", "1..m", "T", "U", f"P[{i}]", f"0..{i}", f"{i}..3", "{1, 3, 1}"),
            *("T union 2..3", "T inter U", "0..3 diff T", f"{{{i}, 2}}"),
            *("setof{(p, q) in A} q", "setof{p in T: a[p] > 0} p", "{p in 0..3: x[p] = 1}"),
        )

    def binder(self, scope, depth):
        """Its text, and the scope inside."""
        i, j = f"i{next(self.serial)}", f"i{next(self.serial)}"
        text, inner = self.one_of(
            *[(f"{i} in {self.members(scope)}", [*scope, i])] * 5,
            (f"({i}, {j}) in {self.one_of('A', 'T cross U', 'T cross {1, 2}')}", [*scope, i, j]),
            (f"({self.index(scope)} + 0, {j}) in A", [*scope, j]),
        )
        if self.random.random() < 0.3:
            text += f": {self.formula(inner, depth - 1)}"
        return f"{{{text}}}", inner

    def fold(self, op, body, scope, depth):
        binder, inner = self.binder(scope, depth)
        return f"({op}{binder} ({body(inner, depth - 1)}))"

    def number(self, scope, depth):
        i, j = self.index(scope), self.index(scope)
        if depth <= 0:
            return self.one_of(
                *(f"a[{i}]", f"b[{i}]", f"x[{i}]", f"y[{i}, {j}]", f"s[{i}]", f"twice[{i}]"),
                *(f"b[{i}] * x[{i}]", f"({i})", f"d[{i}, 'H']", "n", "z", "2", "0.5"),
            )

        def part():
            return self.number(scope, depth - 1)

        return self.pick(
            lambda: f"({part()} {self.one_of('+', '-', '*', '*', '/', 'less')} {part()})",
            lambda: self.fold(self.one_of("sum", "sum", "max", "min"), self.number, scope, depth),
            lambda: self.fold("sum", self.number, scope, depth),
            lambda: f"(if {self.formula(scope, depth - 1)} then {part()} else {part()})",
            lambda: f"{self.one_of('abs', 'floor', 'ceil', '-')}({part()})",
            lambda: self.one_of(f"(({i}) mod m)", f"(z mod ({j}))", f"({part()} mod -1.5)"),
            lambda: f"{self.one_of('min', 'max')}({part()}, {part()})",
            lambda: self.one_of(
                *(f"card({self.members(scope)})", "card(S union W)", "card(A)", f"({part()}) ^ 2"),
                *("(sum{v in S: v != 'H'} c[v])", f"(sum{{w in W}} d[{i}, w])"),
                "(sum{v in S: v > 1} c[v])",
                "(sum{v in S: v in 1..3} c[v])",
            ),
        )

    def formula(self, scope, depth):
        def comparison():
            op = self.one_of("<", "<=", "=", "!=", ">=", ">")
            return f"{self.number(scope, depth - 1)} {op} {self.number(scope, depth - 1)}"

        def inside():
            return self.one_of(
                f"{self.number(scope, 0)} {self.one_of('in', 'not in')} ({self.members(scope)})",
                f"({self.index(scope)}, {self.index(scope)}) in A",
                f"({self.members(scope)}) within ({self.members(scope)})",
            )

        def part():
            return f"({self.formula(scope, depth - 1)})"

        if depth <= 0:
            return self.pick(comparison, comparison, inside)
        return self.pick(
            comparison,
            lambda: f"{part()} {self.one_of('and', 'or', 'or not')} {part()}",
            lambda: self.fold(self.one_of("forall", "exists"), self.formula, scope, depth),
        )


def read(*formulas):
    """The model with these as claims, and their meaning."""
    claims = "".join(f"# claim c{at}: {text};\n" for at, text in enumerate(formulas))
    model = mathprog(HEAD + claims)
    return model, Theory([model]).meaning(model)


class World:
    """Sizes may be fractions or negative, sets may be empty, and members may be words."""

    def __init__(self, seed):
        draw, four = random.Random(seed), range(4)

        def some(members):
            share = draw.choice([0, 0.5, 0.5, 0.8])
            return Members.of(member for member in members if draw.random() < share)

        def table(keys, *values):
            return {key: draw.choice(values) for key in keys}

        singles, pairs = [(i,) for i in four], list(itertools.product(four, four))
        members = some([1, 2, HALF, "H", "v"])
        self.tables = {
            "n": table([()], -1, 0, HALF, 2, 5 * HALF, 3),
            "m": table([()], -1, 0, 2, 3),
            "S": {(): members},
            "T": {(): some(four)},
            "A": {(): some(pairs)},
            "P": {(i,): some(four) for i in (1, 2, 3)},
            "a": table(singles, -2, -HALF, 0, 1, 3),
            "b": table(singles, 0, HALF, 1, 2),
            "c": table([(member,) for member in members], 0, 1, 2),
            "d": table(itertools.product(four, "HR"), -1, 0, 2),
            "x": table(singles, 0, 1),
            "y": table(pairs, 0, 0, HALF, 1, 3),
            "s": table(singles, -1, 0, HALF, 1, 2, 4, 6),
            "z": table([()], -1, 0, 1, 2),
        }
        self.functions = {}
        for name, values in self.tables.items():
            for key, value in values.items():
                if isinstance(value, Members):
                    for member in value:
                        parts = member if isinstance(member, tuple) else (member,)
                        self.functions[name, *(WORDS.get(p, p) for p in key + parts)] = 1
                else:
                    self.functions[name, *(WORDS.get(p, p) for p in key)] = value

    def exact(self, model):
        return Evaluator(model, self.tables, self.tables)

    def choices(self, indices, env=None):
        for values in itertools.product(*(RANGES[index.kind] for index in indices)):
            yield {**(env or {}), **dict(zip(indices, values, strict=True))}

    def value(self, node, env):
        match node:
            case t.Poly(terms):
                return sum(c * math.prod(self.value(a, env) for a in atoms) for atoms, c in terms)
            case t.Var():
                return env[node]
            case t.App(t.FLOOR, (argument,)):
                return math.floor(self.value(argument, env))
            case t.App(t.INVERSE, (argument,)):
                return (divisor := self.value(argument, env)) and 1 / Fraction(divisor)
            case t.App(t.REMAINDER, (left, right)):
                a, b = self.value(left, env), self.value(right, env)
                return math.floor(a % b if b else a)
            case t.App(symbol) if symbol.is_word:
                return WORDS[symbol.name.strip("'")]
            case t.App(symbol, args):
                return self.functions.get((symbol.name, *(self.value(a, env) for a in args)), 0)
            case t.Choice(test, then, otherwise):
                return self.value(then if self.value(test, env) else otherwise, env)
            case t.Sign(poly, equation):
                return self.value(poly, env) == 0 if equation else self.value(poly, env) >= 0
            case t.IsWhole(poly):
                return self.value(poly, env).denominator == 1
            case t.Not(operand):
                return not self.value(operand, env)
            case t.And(items):
                return all(self.value(item, env) for item in items)
        passing = (e for e in self.choices(node.indices, env) if self.value(node.guard, e))
        values = (self.value(node.body, inner) for inner in passing)
        if isinstance(node, t.Greatest):
            return max(values, default=0)
        return sum(values) if isinstance(node, t.Sum) else all(values)
