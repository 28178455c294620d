"""The search for a contradiction between what is known and the denial of a goal.

Rules that bring no new sum and few new constants are used freely. The others are moves, which are
tried one at a time, and then two at a time.
"""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from verifier.effort.budget import Budget
from verifier.engines.all_sizes import plans
from verifier.engines.all_sizes.branch import GOAL, Branch, Fact
from verifier.engines.all_sizes.moves import moves
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.steps import Step
from verifier.kernel.certificates.terms import App, Forall, Formula, Symbol
from verifier.kernel.certificates.theory import RANK, Statement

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
    failed_before: bool = False,
) -> tuple[Step, ...] | None:
    """The steps of a lemma, if the goal follows from what is known and we find how.

    Each further row makes the search much wider. So the statements with the `likely` titles are
    tried first, and then those that have only the goal's decisions. Induction and the `plans`
    come last, but induction comes first if the moves have `failed_before` on this goal.
    `starts` are the decisions that may be the start times of intervals.
    With `aids`, which are true as well, only a short try is made, for a proof that needs them.
    """
    ordered = _premises(known)
    everything = [fact for fact in ordered if RANK not in fact.formula.text]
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
    searches = [_by_moves(goal, stages, starts, budget)]
    if not aids:
        searches.insert(0 if failed_before else 1, _by_induction(goal, ordered, starts, budget))
        searches.append(_by_plans(goal, simple, starts, budget))
    return next((steps for closed in chain(*searches) if (steps := closed.steps())), None)


def _root(goal: Formula, premises: Sequence[Fact], root: Branch) -> Branch:
    for fact in (Fact(t.negated(goal), GOAL, Step("denial")), *premises):
        root.add(fact)
    return root


def _by_moves(
    goal: Formula, stages: Sequence["_Stage"], starts: Sequence[App], budget: Budget
) -> Iterator[Branch]:
    for stage in dict.fromkeys(stages):
        root = _root(goal, stage.premises, Branch(budget))
        if closed := root if root.closes(_FIRST_PASSES) else _after_moves(root, starts, stage):
            yield closed


def _by_induction(
    goal: Formula, premises: Sequence[Fact], starts: Sequence[App], budget: Budget
) -> Iterator[Branch]:
    """All orders are tried without a move first."""
    if not isinstance(goal, Forall):
        return
    roots = []
    for measure in plans.measures(goal, [fact.formula for fact in premises]):
        roots.append(root := Branch(budget))
        root.by_induction(goal, measure)
        if _root(goal, premises, root).closes(_FIRST_PASSES):
            yield root
    for root in roots:
        if closed := _after_moves(root, starts, _Stage((), 1, _AIDED_ATTEMPTS)):
            yield closed


def _by_plans(
    goal: Formula, premises: Sequence[Fact], starts: Sequence[App], budget: Budget
) -> Iterator[Branch]:
    root = _root(goal, premises, Branch(budget))
    root.closes(1)
    for plan in plans.plans(root, starts):
        branch = root
        for move in plan:
            before, branch = len(branch.facts), branch.fork()
            move(branch)
            if len(branch.facts) > before and branch.closes(_PASSES):
                yield branch
                break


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
