"""The fewest changes that make a feasible instance infeasible, or an infeasible one feasible."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from verifier.model.data_changes import DataChange
from verifier.model.findings import Check, Evidence, Finding
from verifier.model.wording import counted
from verifier.run import registry
from verifier.run.data_diff.halving import minimal_part, smaller_parts
from verifier.run.data_diff.trials import Outcome, Trials

FOUND = "the changes that matter are found"
ORDER = (
    "the old data with all changes does not behave as the new data does, so the order of rows, "
    "the spelling of numbers or something outside the data matters"
)
_MOST_GROUPS = 5  # that each break the instance by themselves
_MOST_PARTS = 60  # smaller sets of changes that are all tried, to show that none does
_SHOWN = 12
_MOST_NOTES = 5  # of a conflict. With more, its rows are only named, and its grounds are kept
_PLAIN_RATIO = 2  # a change that is no ratio of numbers, such as a new row, ranks like this one


def by_suspicion(changes: Sequence[DataChange]) -> list[DataChange]:
    return sorted(changes, key=lambda change: -(change.ratio or _PLAIN_RATIO))


class _Search:
    """For parts of the changes after which the instance `has_flipped`."""

    def __init__(self, trials: Trials, has_flipped: Callable[[Outcome], bool]) -> None:
        self.trials, self._has_flipped = trials, has_flipped
        self.changes = by_suspicion(trials.versions.changes)

    def outcome(self, part: Sequence[DataChange]) -> Outcome:
        return self.trials.mix(part, "solution")

    def flips(self, part: Sequence[DataChange]) -> bool:
        return bool(part) and self._has_flipped(self.outcome(part))

    def smallest(self, among: Sequence[DataChange]) -> list[DataChange] | None:
        """All changes together are taken to flip it, and tried only if nothing less does."""
        part = minimal_part(among, self.flips)
        if not self.flips(part):
            return None
        for smaller in smaller_parts(among, len(part), _MOST_PARTS) or ():
            if self.trials.has_time and self.flips(smaller):
                return list(smaller)
        return part

    def extent(self, part: Sequence[DataChange]) -> str:
        """How far it is shown that the part is small."""
        if len(part) == 1:
            return ""

        def all_fail(parts: Sequence[Sequence[DataChange]]) -> bool:
            outcomes = (self.trials.known(each, "solution") for each in parts)
            return all(o.status != "unknown" and not self._has_flipped(o) for o in outcomes)

        smaller = smaller_parts(self.changes, len(part), _MOST_PARTS)
        if smaller and all_fail(smaller):
            return "these are the fewest: every smaller set of changes was tried"
        if all_fail([[other for other in part if other != each] for each in part]):
            return "none of these can be left out, but another set of changes may be smaller"
        return "some of these may not be needed: not every trial ended in time"


def breaking(trials: Trials) -> Evidence:
    """The old data is feasible, and the new data is not."""
    search = _Search(trials, lambda outcome: outcome.status == "infeasible")
    rest, groups = search.changes, list[list[DataChange]]()
    while len(groups) < _MOST_GROUPS and (group := search.smallest(rest)):
        if not groups:
            trials.begin()
        groups.append(group)
        rest = [change for change in rest if change not in group]
        if not (trials.has_time and search.flips(rest)):
            break
    findings = {
        tuple(group): finding
        for group in sorted(groups, key=len)
        if (finding := _confirmed(group, search))
    }
    if not findings:
        return _unexplained(search, is_found=bool(groups))
    *first, last = findings.values()
    if rest and len(findings) == len(groups):
        last = replace(last, notes=(*last.notes, _of_the_rest(trials.known(rest, "solution"))))
    return Evidence((*first, last), culprits=next(iter(findings)))


def _confirmed(group: list[DataChange], search: _Search) -> Finding | None:
    """Two solvers must call the mix infeasible, and the finding has its conflict."""
    trials = search.trials
    (evidence,) = trials.run(registry.CONFLICT, [trials.instance(group)])
    if not (conflict := next((f for f in evidence.errors if f.code == "infeasible"), None)):
        return None
    verb = "makes" if len(group) == 1 else "together make"
    finding = _about(group, search, f"{verb} the old data infeasible")
    why = conflict.message.partition(": ")[2]
    details = conflict.notes if len(conflict.notes) <= _MOST_NOTES else conflict.notes[-1:]
    notes = (*finding.notes, *([f"then {why}", *details] if why else ()))
    return replace(finding, constraint=conflict.constraint, witness=conflict.witness, notes=notes)


def _about(group: list[DataChange], search: _Search, what: str) -> Finding:
    total = len(search.changes)
    message = f"{len(group)} of the {total:,} changes {what}" if total > 1 else f"the change {what}"
    if len(group) == 1:
        return Finding("infeasible", "error", f"{message}: {group[0]}", group[0].span)
    ordered = [change for change in search.trials.versions.changes if change in group]
    notes = [*map(str, ordered[:_SHOWN])]
    notes += [f"and {len(group) - _SHOWN:,} more"] if group[_SHOWN:] else []
    return Finding(
        "infeasible", "error", message, group[0].span, notes=(*notes, search.extent(group))
    )


def _of_the_rest(outcome: Outcome) -> str:
    start = "with the changes that are named here taken back, "
    if outcome.is_feasible:
        return start + "HiGHS finds the new data feasible"
    if outcome.status == "infeasible":
        return start + "HiGHS still finds the new data infeasible"
    return start + "it is not known whether the new data is feasible"


def _unexplained(search: _Search, is_found: bool) -> Evidence:
    if is_found:
        why = "a second solver did not confirm what HiGHS said of a mix of the two"
    elif search.changes and search.outcome(search.changes).status == "unknown":
        why = "no solver settled the mixes of the two in time"
    else:
        why = ORDER
    finding = Finding("infeasible", "error", "the new data is infeasible, and the old data is not")
    return Evidence((finding,), (Check(FOUND, "unknown", detail=why),))


def mending(trials: Trials) -> Evidence:
    """The old data is infeasible, and the new data is not."""
    search = _Search(trials, lambda outcome: outcome.is_feasible)
    message = "the old data is infeasible, and the new data is not"
    if not (group := search.smallest(search.changes)):
        count = counted(len(search.changes), "change")
        note = f"no part of the {count} was found that mends it"
        return Evidence((Finding("optimum-moves", "error", message, notes=(note,)),))
    verb = "makes" if len(group) == 1 else "together make"
    finding = _about(group, search, f"{verb} it feasible, according to HiGHS")
    return Evidence(
        (replace(finding, code="optimum-moves", message=f"{message}; {finding.message}"),)
    )
