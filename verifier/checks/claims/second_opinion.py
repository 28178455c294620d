"""A MILP solver's word on whether some solution of an instance satisfies a formula."""

from dataclasses import replace
from itertools import islice, product

from verifier.analysis.types import Types
from verifier.effort.budget import Budget
from verifier.kernel.evaluate import Env, Evaluator
from verifier.model import nodes as n
from verifier.model.findings import InputError
from verifier.model.model import Model
from verifier.model.rewrite import substituted
from verifier.model.values import Data, Key
from verifier.model.walk import free_names
from verifier.solvers.instance.optimum import estimates

_MOST_CASES = 64
_MARGIN = n.Ref("the margin")  # by which strict inequalities hold; no model can have this name
_TOLERANCE = 1e-6
Case = list[n.Compare]  # comparisons that all hold


class _TooManyCases(Exception):
    pass


def milp_finds_none(
    model: Model, data: Data, statement: n.Declaration, key: Key, budget: Budget
) -> bool | None:
    """Whether no solution satisfies that row. None if it is no short list of linear cases."""
    evaluator = Evaluator(model, data)
    try:
        env = dict(evaluator.each(statement.binders, {}))[key]
        cases = _cases(statement.formula, True, env, evaluator)
    except (_TooManyCases, InputError):
        return None
    bounds = (n.Condition(">=", n.ZERO), n.Condition("<=", n.ONE))
    base = model.without(*model.of_kind(*n.OBJECTIVES)).adding(
        n.Declaration("decision", _MARGIN.name, conditions=bounds),
        n.Declaration("maximize", "", (), _MARGIN),
    )
    for case in cases:
        rows = [
            n.Declaration("constraint", f"case {at}", (), _weak(c)) for at, c in enumerate(case)
        ]
        demanding = base.adding(*rows)
        if any(map(Types(demanding).findings, rows)):
            return None
        (answer,) = estimates([demanding], data, budget)
        if answer.status not in ("infeasible", "optimal"):
            return None
        if answer.objective is not None and answer.objective > _TOLERANCE:
            return False
    return True


def _weak(row: n.Compare) -> n.Compare:
    if row.op in ("<", ">"):
        small, large = (row.left, row.right) if row.op == "<" else (row.right, row.left)
        return n.Compare("<=", n.Add((small, _MARGIN)), large)
    return row


def _cases(formula: n.Expr, wanted: bool, env: Env, evaluator: Evaluator) -> list[Case]:
    """The ways in which the formula can have the `wanted` truth value."""
    if not evaluator.model.varying & free_names(formula, frozenset(env)):
        return [[]] if evaluator.truth(formula, env) == wanted else []
    match formula:
        case n.Not(operand):
            return _cases(operand, not wanted, env, evaluator)
        case n.Logic("implies", (premise, conclusion)):
            return _cases(n.Logic("or", (n.Not(premise), conclusion)), wanted, env, evaluator)
        case n.Between(op, left, middle, right):
            halves = n.Compare(op, left, middle), n.Compare(op, middle, right)
            return _cases(n.Logic("and", halves), wanted, env, evaluator)
        case n.Logic(op, items):
            parts = [_cases(item, wanted, env, evaluator) for item in items]
            return _combined(parts, (op == "and") == wanted)
        case n.Fold("forall" | "exists" as op, binders, n.Expr() as body):
            inner = (each for _, each in evaluator.each(binders, env))
            parts = [_cases(body, wanted, each, evaluator) for each in inner]
            return _combined(parts, (op == "forall") == wanted)
        case n.Compare(op) if op in n.ORDERINGS:
            values = {k: n.atom_node(v) for k, v in env.items()}
            row, op = substituted(formula, values), op if wanted else n.OPPOSITE[op]
            return [[replace(row, op=each)] for each in (("<", ">") if op == "!=" else (op,))]
    raise _TooManyCases


def _combined(parts: list[list[Case]], all_at_once: bool) -> list[Case]:
    if all_at_once:
        choices = islice(product(*parts), _MOST_CASES + 1)
        cases = [[row for case in choice for row in case] for choice in choices]
    else:
        cases = [case for part in parts for case in part]
    if len(cases) > _MOST_CASES:
        raise _TooManyCases
    return cases
