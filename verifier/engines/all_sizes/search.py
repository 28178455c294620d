"""The search for a contradiction between what is known and the denial of a goal.

Rules that bring no new sum and few new constants are used freely. The others are moves, which are
tried one at a time, and then two at a time.
"""

from collections import deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from verifier.effort.budget import Budget
from verifier.engines.all_sizes.branch import GOAL, Branch, Fact
from verifier.engines.all_sizes.moves import moves
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.steps import Step
from verifier.kernel.certificates.terms import App, Forall, Formula, Symbol
from verifier.kernel.certificates.theory import Statement

_FIRST_PASSES, _PASSES = 3, 2  # of the free rules, at the start and after each move
_AT_ONCE = 2
_MOST_ATTEMPTS, _AIDED_ATTEMPTS = 40, 4


def derivation(
    known: Sequence[Statement],
    goal: Formula,
    likely: Collection[str],
    starts: Sequence[App],
    budget: Budget,
    aids: Sequence[Statement] = (),
) -> tuple[Step, ...] | None:
    """The steps of a lemma, if the goal follows from what is known and we find how.

    Each further row makes the search much wider. So the statements with the `likely` titles are
    tried first, and then those that have only the goal's decisions.
    `starts` are the decisions that may be the start times of intervals.
    With `aids`, which are true as well, only a short try is made, for a proof that needs them.
    """
    everything = _premises(known)
    simple = [fact for fact in everything if not _nests_quantifiers(fact.formula)]
    near = [fact for fact in simple if _decisions(fact.formula) <= _decisions(goal)]
    hinted = tuple(fact for fact in everything if fact.source in likely)
    if aids:
        extra = [fact for fact in _premises(aids) if _decisions(fact.formula) & _decisions(goal)]
        others = ([], near, simple) if extra else ()
        stages = [_Stage((*extra, *more), 1, _AIDED_ATTEMPTS) for more in others]
    else:
        stages = [
            *([_Stage(hinted, 1)] if hinted else []),
            *([_Stage(tuple(near), 1)] if near != simple else []),
            _Stage(tuple(simple), 2),
            *([_Stage(tuple(everything), 1)] if everything != simple else []),
        ]
    for stage in dict.fromkeys(stages):
        root = Branch(budget)
        for fact in (Fact(t.negated(goal), GOAL, Step("denial")), *stage.premises):
            root.add(fact)
        if closed := root if root.closes(_FIRST_PASSES) else _after_moves(root, starts, stage):
            return closed.steps()
    return None


@dataclass(frozen=True)
class _Stage:
    """`depth` is the number of moves in a row."""

    premises: tuple[Fact, ...]
    depth: int
    attempts: int = _MOST_ATTEMPTS


def _premises(statements: Sequence[Statement]) -> list[Fact]:
    return [
        Fact(formula, each.title, Step("given", (formula,)))
        for each in statements
        for formula in t.conjuncts(each.formula)
    ]


def _nests_quantifiers(formula: Formula) -> bool:
    return any(isinstance(node, Forall) for node in formula.below())


def _decisions(formula: Formula) -> set[Symbol]:
    return {app.symbol for app in formula.applications if app.symbol.is_decision}


def _after_moves(root: Branch, starts: Sequence[App], stage: _Stage) -> Branch | None:
    """A second move follows a comparison at once, and any other first move only at the end."""
    waiting = deque((root, move, 1) for move in moves(root, starts))
    for _ in range(stage.attempts):
        if not waiting:
            break
        branch, move, level = waiting.popleft()
        child = branch.fork()
        move(child)
        if len(child.facts) == len(branch.facts):
            continue
        if child.closes(_PASSES):
            return child
        if level < stage.depth:
            further = [(child, each, level + 1) for each in moves(child, starts)]
            at_once = _AT_ONCE if child.has_compared else 0
            waiting.extendleft(reversed(further[:at_once]))
            waiting.extend(further[at_once:])
    return None
