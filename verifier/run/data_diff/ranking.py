"""The changes by their effect on the optimum, where both sets of data are feasible."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from verifier.model.data_changes import DataChange, Effect
from verifier.model.findings import Check, Evidence, Finding, Solved
from verifier.model.values import Number, readable
from verifier.model.wording import counted
from verifier.run import registry
from verifier.run.data_diff.breaking import ORDER, by_suspicion
from verifier.run.data_diff.trials import Goal, Outcome, Trials

SAME = "the optimum is the same on both sets of data"
_EACH_ALONE = 30  # changes up to which none is tried in a group
_MOST_ODD, _ODD_RATIO = 5, 3  # of more changes, the few with the largest ratios are tried alone
_MOST_TRIALS = 120
_SHOWN = 10


def ranking(trials: Trials) -> Evidence:
    """An instance that HiGHS does not solve at once is ranked by its linear relaxation."""
    ends = [trials.versions.old, trials.versions.new]
    is_easy = all(trials.screen(end, "optimum").status in ("optimal", "unbounded") for end in ends)
    old, new = (each.solved or Solved("unknown") for each in trials.run(registry.SOLVE, ends))
    goal: Goal = "optimum" if is_easy else "relaxation"
    effects = tuple(_effects(trials, goal))
    notes = tuple(_notes(effects, goal))
    span = next((e.changes[0].span for e in effects if _size(e)), None)
    detail = f"the old data {_outcome_text(old)}, and the new data {_outcome_text(new)}"
    finding = Finding("optimum-moves", "note", detail, span, notes=notes)
    check = Check(SAME, "unknown", {}, trials.seconds, detail=detail, asked=True)
    if old.final and new.final:
        if old.status == new.status and not _difference(old.objective, new.objective):
            check = replace(check, verdict="holds")
        else:
            check = replace(check, verdict="refuted", found="the optimum has moved")
            finding = replace(finding, severity="error")
    is_news = check.verdict != "holds" or span is not None
    return Evidence((finding,) if is_news else (), (check,), effects=effects)


def _outcome_text(solved: Solved) -> str:
    if solved.status == "optimal":
        return f"has the optimum {readable(solved.objective)}"
    if solved.status == "feasible":
        return f"has a solution of {readable(solved.objective)} that is not proved optimal"
    return "was not solved in time" if solved.status == "unknown" else f"is {solved.status}"


def _difference(old: Number | None, new: Number | None) -> Number | None:
    """It is 0 within what the solvers can tell apart."""
    if old is None or new is None:
        return None
    return 0 if math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-6) else new - old


def _effects(trials: Trials, goal: Goal) -> list[Effect]:
    """Many changes are tried table by table, and the group with the largest effect is halved."""
    changes, base = by_suspicion(trials.versions.changes), trials.mix((), goal)
    trials.begin()

    def effect(group: Sequence[DataChange]) -> Effect:
        outcome = trials.mix(group, goal) if trials.has_time else Outcome("unknown")
        by = _difference(base.objective, outcome.objective)
        if outcome.status == base.status == "unbounded":
            by = 0
        status = "unknown" if outcome.status == "feasible" else outcome.status
        return Effect(tuple(group), status, None if status == "unknown" else by, goal != "optimum")

    groups: dict[object, list[DataChange]] = {}
    for at, change in enumerate(changes):
        is_odd = at < _MOST_ODD and (change.ratio or 0) >= _ODD_RATIO
        is_alone = is_odd or len(changes) <= _EACH_ALONE
        key = change if is_alone else (change.span.source.name, change.table)
        groups.setdefault(key, []).append(change)
    effects = list(map(effect, groups.values()))
    for _ in range((_MOST_TRIALS - len(effects)) // 2):
        divisible = [each for each in effects if each.changes[1:] and _size(each)]
        if not divisible or not trials.has_time:
            break
        whole = max(divisible, key=_size)
        cut = len(whole.changes) // 2
        halves = [effect(whole.changes[:cut]), effect(whole.changes[cut:])]
        if trials.has_time:
            effects = [*(each for each in effects if each is not whole), *halves]
    return sorted(effects, key=_size, reverse=True)


def _size(effect: Effect) -> float:
    """A new status counts most, and a trial without an answer least."""
    if effect.by is None:
        return 0 if effect.status in ("unknown", "refused") else math.inf
    return abs(float(effect.by))


def _notes(effects: Sequence[Effect], goal: Goal) -> Iterator[str]:
    if not effects:
        yield ORDER
        return
    what = "the optimum" if goal == "optimum" else "the optimum of the linear relaxation"
    moving = [effect for effect in effects if _size(effect)]
    if moving:
        yield f"what each change alone does to {what} on the old data, according to HiGHS:"
    for effect in moving[:_SHOWN]:
        by = effect.status if effect.by is None else f"{float(effect.by):+.8g}"
        yield f"  {by}: {_group_text(effect.changes)}"
    idle = [effect for effect in effects if effect.by == 0]
    how = "in groups" if any(effect.changes[1:] for effect in idle) else "each alone"
    others = {
        "with smaller effects, which --json lists": moving[_SHOWN:],
        f"with no effect on {what}, tried {how}": idle,
        "that the model refuses without others": [e for e in effects if e.status == "refused"],
        "not settled in time": [effect for effect in effects if effect.status == "unknown"],
    }
    for text, group in others.items():
        if group:
            yield f"{counted(sum(len(effect.changes) for effect in group), 'change')} {text}"


def _group_text(changes: Sequence[DataChange]) -> str:
    if len(changes) == 1:
        return str(changes[0])
    return f"{len(changes):,} changes of {changes[0].table} together, such as {changes[0]}"
