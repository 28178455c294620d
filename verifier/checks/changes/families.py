"""The families in which two aligned instances differ, each with one member before and after."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from verifier.checks.changes.alignment import Alignment, Side
from verifier.checks.changes.version import Version
from verifier.matching.statements import is_numbered, paired_by_likeness
from verifier.model.changes import FamilyChange
from verifier.model.wording import counted

_TERMS_SHOWN = 8


@dataclass(frozen=True)
class Difference:
    """The halves that only the old version has, and those that only the new one has.

    It is `entangled` if it concerns a variable that one version lacks, or has with another type.
    """

    change: FamilyChange
    olds: list[int] = field(default_factory=list)
    news: list[int] = field(default_factory=list)
    entangled: bool = False


def differences(alignment: Alignment) -> list[Difference]:
    return [*_of_variables(alignment), *_of_rows(alignment), *_of_objective(alignment)]


def _by_family(side: Side, bounds: bool) -> dict[str, list[int]]:
    version, found = side.version, dict[str, list[int]]()
    for half in side.own_halves:
        source = int(version.halves.source[half])
        if (source >= len(version.row_names)) == bounds:
            found.setdefault(version.family(version.name_of(source)), []).append(half)
    return found


def _of_rows(alignment: Alignment) -> Iterator[Difference]:
    old, new = alignment.old, alignment.new
    olds, news = _by_family(old, bounds=False), _by_family(new, bounds=False)
    if not (olds or news):
        return
    survivors = _survivors(new, old)
    partners = {name: survivors[name] for name in news if survivors.get(name) in olds}
    if len(set(partners.values())) < len(partners):
        partners = {}
    partners |= paired_by_likeness(
        {
            name: _touched(old, halves, None)
            for name, halves in olds.items()
            if name not in partners.values()
        },
        {name: _touched(new, halves, old) for name, halves in news.items() if name not in partners},
    )
    heirs = {before: after for after, before in survivors.items()}
    for name, halves in news.items():
        before = olds.pop(partners[name]) if name in partners else []
        yield _rows(alignment, name, before, halves, persists=bool(before) or name in survivors)
    for name, halves in olds.items():
        yield _rows(alignment, heirs.get(name, name), halves, [], persists=name in heirs)


def _survivors(new: Side, old: Side) -> dict[str, str]:
    """For each new family with rows that have not changed, the old family that had most of them."""
    ours, theirs = new.version, old.version
    matched = np.flatnonzero(new.halves >= 0)
    rows = np.stack([ours.halves.source[matched], theirs.halves.source[new.halves[matched]]], 1)
    rows = rows[(rows[:, 0] < len(ours.row_names)) & (rows[:, 1] < len(theirs.row_names))]
    step = max(1, len(rows) // 50_000)
    votes = Counter(
        (ours.family(ours.row_names[a]), theirs.family(theirs.row_names[b]))
        for a, b in rows[::step].tolist()
    )
    found = {after: before for (after, before), _ in reversed(votes.most_common())}
    return found | {
        after: after for after, before in votes if after == before and not is_numbered(after)
    }


def _touched(side: Side, halves: list[int], named_by: Side | None) -> set[object]:
    """The families of the variables in these rows, by their old names."""
    columns = {at for half in halves for at in side.version.halves.terms(half)}
    return {
        named_by.version.family(named_by.version.column_names[side.columns[at]])
        if named_by and side.columns[at] >= 0
        else side.version.family(side.version.column_names[at])
        for at in columns
    }


def _rows(
    alignment: Alignment, name: str, olds: list[int], news: list[int], persists: bool
) -> Difference:
    old, new = alignment.old, alignment.new
    before, after = _sources(old, olds), _sources(new, news)
    if before and after:
        extent = f"{counted(max(len(before), len(after)), 'row')} changed"
    else:
        extent = f"{counted(len(before or after), 'row')} {'added' if after else 'removed'}"
    shown = after[0] if after else None
    counterpart = _counterpart(alignment, shown, before)
    ours, theirs = _terms(old.version, counterpart), _terms(new.version, shown)
    same = {at for at, value in theirs.items() if ours.get(new.columns[at]) == value}
    if shown is not None:
        span = new.version.span_of(new.version.row_names[shown])
    else:
        kept = (
            row for row in new.version.row_names if persists and new.version.family(row) == name
        )
        span = new.version.span_of(next(kept, "")) or old.version.span_of(
            old.version.row_names[before[0]]
        )
    change = FamilyChange(
        name,
        "changed" if persists else "added" if news else "removed",
        "rows",
        span,
        _row_text(old.version, counterpart, {new.columns[at] for at in same}),
        _row_text(new.version, shown, same),
        extent,
    )
    return Difference(change, olds, news, _has_own_column(old, olds) or _has_own_column(new, news))


def _sources(side: Side, halves: list[int]) -> list[int]:
    return sorted(set(side.version.halves.source[halves].tolist()))


def _counterpart(alignment: Alignment, row: int | None, candidates: list[int]) -> int | None:
    """The old row that shares most variables with a new one."""
    if row is None:
        return next(iter(candidates), None)
    columns = {alignment.new.columns[at] for at in _terms(alignment.new.version, row)}
    old = alignment.old.version
    return min(candidates, key=lambda each: len(columns ^ _terms(old, each).keys()), default=None)


def _has_own_column(side: Side, halves: list[int]) -> bool:
    return bool((side.columns < 0).any()) and any(
        side.columns[at] < 0 for half in halves for at in side.version.halves.terms(half)
    )


def _terms(version: Version, row: int | None) -> dict[int, float]:
    if row is None:
        return {}
    rows = version.rows
    own = slice(rows.starts[row], rows.starts[row + 1])
    return dict(zip(rows.columns[own].tolist(), rows.values[own].tolist(), strict=True))


def _sum_text(version: Version, terms: Mapping[int, float], dull: Collection[int]) -> str:
    """Where there are many terms, the `dull` ones are the first to be left out."""
    shown = set(sorted(terms, key=lambda at: at in dull)[:_TERMS_SHOWN])
    parts = [
        _term_text(value, version.column_names[at]) for at, value in terms.items() if at in shown
    ]
    if more := len(terms) - len(shown):
        parts.append(f"+ {counted(more, 'more term')}")
    return " ".join(parts).removeprefix("+ ") or "0"


def _term_text(factor: float, name: str) -> str:
    size = "" if abs(factor) == 1 else f"{_number(abs(factor))} "
    return f"{'-' if factor < 0 else '+'} {size}{name}"


def _number(value: float) -> str:
    return f"{value:.12g}"


def _ranged(lower: float, text: str, upper: float) -> str:
    if lower == upper:
        return f"{text} = {_number(upper)}"
    if upper == np.inf:
        return text if lower == -np.inf else f"{text} >= {_number(lower)}"
    return ("" if lower == -np.inf else f"{_number(lower)} <= ") + f"{text} <= {_number(upper)}"


def _row_text(version: Version, row: int | None, dull: Collection[int]) -> str:
    if row is None:
        return ""
    text = _sum_text(version, _terms(version, row), dull)
    rows = version.rows
    return f"{version.row_names[row]}: {_ranged(rows.lower[row], text, rows.upper[row])}"


def _of_variables(alignment: Alignment) -> Iterator[Difference]:
    """A family goes by its new name, if it has a variable there."""
    old, new = alignment.old, alignment.new
    members: dict[str, set[tuple[int, int]]] = {}  # the old and the new column, or -1
    halves: dict[str, tuple[list[int], list[int]]] = {}

    def note(before: int, after: int) -> tuple[list[int], list[int]]:
        version, at = (new.version, after) if after >= 0 else (old.version, before)
        name = version.family(version.column_names[at])
        members.setdefault(name, set()).add((int(before), int(after)))
        return halves.setdefault(name, ([], []))

    for at in (*np.flatnonzero(new.columns < 0), *alignment.retyped):
        note(new.columns[at], at)
    for at in np.flatnonzero(old.columns < 0).tolist():
        note(at, -1)
    for side in (old, new):
        for half in side.own_halves:
            if (at := side.version.halves.source[half] - len(side.version.row_names)) >= 0:
                ends = (at, side.columns[at]) if side is old else (side.columns[at], at)
                note(*ends)[side is new].append(half)
    if not members:
        return
    lasting = {
        new.version.family(new.version.column_names[at])
        for at in np.flatnonzero(new.columns >= 0).tolist()
    }
    retyped = set(alignment.retyped.tolist())
    for name, pairs in members.items():
        before, after = min(pairs, key=lambda pair: (pair[1] < 0, pair))
        version, at = (new.version, after) if after >= 0 else (old.version, before)
        is_whole_family = name not in lasting and len({a < 0 for a, _ in pairs}) == 1
        change = FamilyChange(
            name,
            "changed" if not is_whole_family else "added" if after >= 0 else "removed",
            "variables",
            version.span_of(version.column_names[at]),
            _column_text(old.version, before),
            _column_text(new.version, after),
            counted(len(pairs), "variable"),
        )
        entangled = any(min(pair) < 0 or pair[1] in retyped for pair in pairs)
        yield Difference(change, *halves[name], entangled)


def _column_text(version: Version, at: int) -> str:
    if at < 0:
        return ""
    matrix = version.matrix
    kind = "integer" if matrix.integer[at] else "continuous"
    return f"{_ranged(matrix.lower[at], version.column_names[at], matrix.upper[at])}, {kind}"


def _of_objective(alignment: Alignment) -> Iterator[Difference]:
    old, new = alignment.old, alignment.new
    own = [[at for at in side.version.matrix.costs if side.columns[at] < 0] for side in (old, new)]
    if alignment.same_frame and not len(alignment.repriced) and not any(own):
        return
    marked = (
        {*own[0], *new.columns[alignment.repriced].tolist()},
        {*own[1], *alignment.repriced.tolist()},
    )
    texts = []
    for version, differing in zip((old.version, new.version), marked, strict=True):
        matrix = version.matrix
        terms = _sum_text(version, matrix.costs, matrix.costs.keys() - differing)
        constant = (
            f" {'-' if matrix.offset < 0 else '+'} {_number(abs(matrix.offset))}"
            if matrix.offset
            else ""
        )
        texts.append(f"{'maximize' if matrix.sign < 0 else 'minimize'} {terms}{constant}")
    span = goal.span if (model := new.version.model) and (goal := model.objective) else None
    change = FamilyChange("objective", "changed", "objective", span, texts[0], texts[1])
    yield Difference(change, entangled=any(own))
