"""Cheap ways to see that a guess is wrong, so that no time is spent on trying to prove it.

A mistake here can only cost a proof.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import product

from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.all_sizes.argument import NotProved
from verifier.engines.all_sizes.examples import SIZE, Example
from verifier.engines.bounded.dominance import Dominance
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.meaning import unescaped
from verifier.model.findings import Inconclusive, InputError
from verifier.model.model import Model
from verifier.model.values import Members, as_key
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Side, Space
from verifier.solvers.smt.terms import Truth, all_of, negate

_EFFORT = 200_000  # z3's resource units
Env = Mapping[t.Var, t.Rational]


def needs_least(source: Model, target: Model, budget: Budget) -> dict[str, bool]:
    """For the target's constraints: whether a small solution of the source, as it is, breaks one.

    Raises `NotProved` if even a solution whose values cannot be lowered breaks a row or a bound.
    """
    coverage, hopeless = Coverage([source, target], Options(max_size=SIZE)), False
    found: dict[str, bool] = {}
    for shape in coverage.shapes(coverage.scope())[:1]:
        with suppress(Inconclusive, InputError):
            ours = Side(Space(coverage.models, shape), source)
            given = {d.name: ours.tables[d.name] for d in target.decisions}
            theirs, known = Side(ours.space, target, "b", given), ours.feasible()
            if any(theirs.variables.values()):
                break
            anything = _some_fails(theirs.feasible(), known)
            solver = Solver(ours.script, budget, known)
            for row in target.constraints:
                fails = _some_fails(theirs.rows(row).values(), known)
                found[row.name] = fails is not False and solver.check([fails], _EFFORT)
            solver.add([anything, *Dominance(ours).singles()])
            hopeless = solver.check((), _EFFORT)
    if hopeless:
        raise NotProved
    return found


def _some_fails(rows: Iterable[Truth], known: Iterable[Truth]) -> Truth:
    return negate(all_of(set(rows).difference(known)))


class Values:
    """Those of terms, on an instance and the source's solution. Indices take its subscripts."""

    def __init__(self, example: Example) -> None:
        self.functions: dict[tuple[object, ...], t.Rational] = {}
        for name, table in (example.data | example.source).items():
            for key, value in table.items():
                if isinstance(value, Members):
                    self.functions.update({(name, *key, *as_key(each)): 1 for each in value})
                else:
                    self.functions[name, *key] = value
        subscripts = {part for _, *key in self.functions for part in key}
        numbers = [part for part in subscripts if isinstance(part, int | Fraction)]
        self.members = sorted({*numbers, *range(SIZE + 1)})
        self.has_words = len(numbers) < len(subscripts) or str in map(type, self.functions.values())

    def refute(self, formula: t.Formula) -> bool:
        words = self.has_words or any(app.symbol.is_word for app in formula.applications)
        return not words and not self.truth(formula, {})

    def truth(self, formula: t.Formula, env: Env) -> bool:
        match formula:
            case t.Sign(poly, equation):
                value = self.number(poly, env)
                return value == 0 if equation else value >= 0
            case t.IsWhole(poly):
                return self.number(poly, env).denominator == 1
            case t.Not(operand):
                return not self.truth(operand, env)
            case t.And(items):
                return all(self.truth(item, env) for item in items)
        assert isinstance(formula, t.Forall)
        return all(self.truth(formula.body, inner) for inner in self._passing(formula, env))

    def number(self, poly: t.Poly, env: Env) -> t.Rational:
        total: t.Rational = 0
        for monomial, factor in poly.terms:
            for atom in monomial:
                factor = factor and factor * self._atom(atom, env)
            total += factor
        return total

    def _atom(self, atom: t.Atom, env: Env) -> t.Rational:
        match atom:
            case t.Var():
                return env[atom]
            case t.App(t.FLOOR, (argument,)):
                return math.floor(self.number(argument, env))
            case t.App(t.INVERSE, (argument,)):
                return (divisor := self.number(argument, env)) and 1 / Fraction(divisor)
            case t.App(t.REMAINDER, (left, right)):
                a, b = self.number(left, env), self.number(right, env)
                return math.floor(a % b if b else a)
            case t.App(symbol, args):
                key = (self.number(arg, env) for arg in args)
                return self.functions.get((unescaped(symbol.name), *key), 0)
            case t.Choice(test, then, otherwise):
                return self.number(then if self.truth(test, env) else otherwise, env)
        assert isinstance(atom, t.Sum | t.Greatest)
        terms = [self.number(atom.body, inner) for inner in self._passing(atom, env)]
        return sum(terms) if isinstance(atom, t.Sum) else max(terms, default=0)

    def _passing(self, binding: t.Sum | t.Greatest | t.Forall, env: Env) -> Iterator[Env]:
        for point in product(self.members, repeat=len(binding.indices)):
            inner = {**env, **dict(zip(binding.indices, point, strict=True))}
            if self.truth(binding.guard, inner):
                yield inner
