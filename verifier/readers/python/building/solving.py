"""The solve call, at which a model is complete."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from verifier.readers.python import scopes as s
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.building.objects import Inert, draft_of
from verifier.readers.python.draft import Draft
from verifier.readers.python.state import Reading
from verifier.readers.python.syntax import mentioned
from verifier.readers.python.values import (
    Function,
    Unfollowed,
    Value,
)


def solve(r: Reading, call: Arguments) -> Value:
    if any(isinstance(value, Function) and _adds_rows(value) for value in call.all):
        raise Unfollowed("a callback that adds rows is not followed")
    mark_solved(r, draft_of(call))
    return Inert()


def diagnose(r: Reading, call: Arguments) -> Value:
    """A search for a conflict, which counts as solving unless the model has been solved."""
    return Inert() if draft_of(call).solved_at else solve(r, call)


def mark_solved(r: Reading, draft: Draft) -> None:
    if draft.solved_at:
        if r.span != draft.solved_at:
            draft.unread.append(r.span)
        return
    frames = s.beyond(r.scope, draft.scope)
    loops = [frame for frame in frames if _loop_site(r, frame) or isinstance(frame, s.Loop)]
    r.inferred.solving.update(filter(None, (_loop_site(r, loop) for loop in loops)))
    changed = [
        *(row.frames for row in draft.rows),
        *(x.frames for d in r.built.decisions.values() for x in d.changes),
    ]
    if loops and any(loops[0] in each for each in changed):
        message = "this loop changes the model and solves it, and we do not know its first pass"
        r.refuse(Unfollowed(message), draft)
    draft.done_at_solve = [*draft.on_finish, *draft.on_solve]
    complete(draft)
    draft.solved_at, draft.solved_if = r.span, s.beyond(frames, loops)


@contextmanager
def other_branch(r: Reading, of: s.Guard) -> Iterator[None]:
    """What was solved only in the branch under this guard is not solved in the other one."""
    solved = [
        (x, x.solved_at, x.solved_if) for x in r.built.drafts if x.solved_at and of in x.solved_if
    ]
    for draft, _, _ in solved:
        draft.solved_at, draft.on_solve = None, list(draft.done_at_solve)
    yield
    for draft, place, conditions in solved:
        in_both = (
            draft.solved_at and conditions[-1] is of and len(draft.solved_if) == len(conditions)
        )
        complete(draft)
        draft.solved_at, draft.solved_if = place, conditions[:-1] if in_both else conditions


def _loop_site(r: Reading, frame: s.Frame) -> str:
    if isinstance(frame, s.Loop):
        return r.loops.sites.get(frame, "")
    return frame.loop_site if isinstance(frame, s.Blind) else ""


def later(r: Reading, draft: Draft, act: Callable[[], object]) -> None:
    draft.on_finish.append(deferred(r, draft, act))


def deferred(r: Reading, draft: Draft, act: Callable[[], object]) -> Callable[[], None]:
    """A function that acts as if at this place."""
    scope, span = r.scope, r.span

    def finish() -> None:
        outer, r.scope, r.span = (r.scope, r.span), scope, span
        try:
            act()
        except Unfollowed as error:
            r.refuse(error, draft)
        finally:
            r.scope, r.span = outer

    return finish


def instantiate(draft: Draft) -> None:
    while draft.on_finish:
        draft.on_finish.pop(0)()


def complete(draft: Draft) -> None:
    instantiate(draft)
    while draft.on_solve:
        draft.on_solve.pop(0)()


def _adds_rows(function: Function) -> bool:
    return bool(mentioned(function.names.file.tree) & {"cbLazy", "cbCut"})
