"""Deriving one lemma: steps that lead from its denial to a contradiction.

Each step gives a clause, which is a list of formulas of which at least one is true. The last step
must give the empty clause.

| step | its clause |
| --- | --- |
| `denial` | the goal is false |
| `given` | a formula that is known: a row of the model, a condition on the data, an earlier lemma |
| one of the `RULES` | the rule's formula |
| `combination` | one of these inequalities is false, since they add up to an absurdity |
| `cases` | one of these assumptions is false, since logic alone then refutes earlier steps |
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias, get_type_hints

from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.rules import RULES, Witness
from verifier.kernel.certificates.terms import Formula, Var

Clause: TypeAlias = tuple[Formula, ...]


class Rejected(Exception):
    """The certificate does not show what it should, for the reason given."""


@dataclass(frozen=True)
class Step:
    rule: str
    args: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Lemma:
    """The `title` is a comment. A lemma without one is routine."""

    title: str
    goal: Formula
    steps: tuple[Step, ...]

    @property
    def premises(self) -> list[Formula]:
        return [step.args[0] for step in self.steps if step.rule == "given"]


@cache
def signature(rule: str) -> tuple[Any, ...]:
    """The types of the arguments of a step."""
    own = {
        "denial": (),
        "given": (Formula,),
        "combination": (Clause, tuple[int, ...]),
        "cases": (Clause, tuple[int, ...]),
    }
    if rule in own:
        return own[rule]
    if rule not in RULES:
        raise Rejected(f"there is no rule {rule}")
    return tuple(get_type_hints(RULES[rule], include_extras=True).values())[:-1]


def derive(lemma: Lemma, known: Container[Formula]) -> list[Clause]:
    """The clause of each step. Raises `Rejected` unless the goal follows from what is known."""
    if lemma.goal.free:
        raise Rejected("its goal has a free index")
    clauses: list[Clause] = []
    constants: set[Var] = set()
    for position, step in enumerate(lemma.steps):
        try:
            _check_witnesses(step, constants)
            clauses.append(_clause(step, lemma.goal, known, clauses))
        except Rejected as error:
            raise Rejected(f"step {position} ({step.rule}): {error}") from None
        constants.update(*(formula.free for formula in clauses[-1]))
    if not clauses or clauses[-1]:
        raise Rejected("it does not end in a contradiction")
    return clauses


def _clause(step: Step, goal: Formula, known: Container[Formula], earlier: list[Clause]) -> Clause:
    match step.rule, step.args:
        case "denial", ():
            return (t.negated(goal),)
        case "given", (formula,):
            if formula not in known:
                raise Rejected("the model does not say this")
            return (formula,)
        case "combination", (inequalities, multipliers):
            if not is_absurd(inequalities, multipliers):
                raise Rejected("the inequalities do not add up to a contradiction")
            return tuple(map(t.negated, inequalities))
        case "cases", (assumed, used):
            if not all(0 <= position < len(earlier) for position in used):
                raise Rejected("it uses a step that does not come before it")
            if not propagation_fails([*((each,) for each in assumed), *(earlier[p] for p in used)]):
                raise Rejected("the assumptions do not lead to a contradiction")
            return tuple(map(t.negated, assumed))
    return (RULES[step.rule](*step.args),)


def _check_witnesses(step: Step, constants: set[Var]) -> None:
    new, old = list[Var](), set(constants)
    for kind, arg in zip(signature(step.rule), step.args, strict=True):
        if kind == Witness:
            new += arg
        else:
            old.update(_free(arg))
    if len(set(new)) < len(new) or not old.isdisjoint(new):
        raise Rejected("its witness is not new")


def _free(arg: object) -> Iterator[Var]:
    if isinstance(arg, t.Node):
        yield from arg.free
    elif isinstance(arg, tuple):
        for part in arg:
            yield from _free(part)


def is_absurd(inequalities: Sequence[Formula], multipliers: Sequence[int]) -> bool:
    """A Farkas certificate: the combination says that a negative number is not, or that 0 > 0.

    Only an equation may have a multiplier that is not positive. This is also where rounding comes
    in: a whole number that is below 0 is at most -1.
    """
    total, is_strict = t.ZERO, False
    for inequality, multiplier in zip(inequalities, multipliers, strict=True):
        match inequality:
            case t.Sign(poly, equation) if equation or multiplier > 0:
                total += t.constant(multiplier) * poly
            case t.Not(t.Sign(poly, False)) if multiplier > 0:
                is_whole = poly.kind == t.Kind.WHOLE
                total -= t.constant(multiplier) * (poly + t.ONE if is_whole else poly)
                is_strict |= not is_whole
            case _:
                return False
    return (value := total.constant) is not None and (value < 0 or (value == 0 and is_strict))


def propagation_fails(clauses: Sequence[Clause]) -> bool:
    """Unit propagation: where all but one formula of a clause are false, that one is true."""
    waiting, false, opened = list(clauses), set[Formula](), set[Formula]()
    for clause in waiting:  # it grows by what each `and` means
        for formula in clause:
            inner = formula.operand if isinstance(formula, t.Not) else formula
            if isinstance(inner, t.And) and inner not in opened:
                opened.add(inner)
                waiting += meaning_of_and(inner)
    before = -1
    while len(false) > before:
        before = len(false)
        for clause in waiting:
            if not (left := set(clause) - false):
                return True
            if len(left) == 1:
                false.add(t.negated(left.pop()))
    return False


def meaning_of_and(formula: t.And) -> list[Clause]:
    """It is true if all its items are, and each of them is true if it is."""
    denied = t.negated(formula)
    return [(formula, *map(t.negated, formula.items)), *((denied, item) for item in formula.items)]
