"""Two versions of an instance, with their columns paired and their equal rows cancelled."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from verifier.checks.changes.hashing import classes, mixed, totals
from verifier.checks.changes.refinement import refined_pairing
from verifier.checks.changes.version import Halves, Version, positions
from verifier.solvers.milp.matrix import Ints

_RUNNING_NUMBER = re.compile(r"[A-Za-z_]{1,3}\d+")
_PUNCTUATION = re.compile(r"[\W_]+")


@dataclass(frozen=True)
class Side:
    """One version. For each of its columns and halves, the equal one of the other version or -1."""

    version: Version
    columns: Ints
    halves: Ints

    @cached_property
    def own_halves(self) -> list[int]:
        found: list[int] = np.flatnonzero(self.halves < 0).tolist()
        return found


@dataclass(frozen=True)
class Alignment:
    """`retyped` and `repriced` are new columns. If `doubtful`, some were paired by chance."""

    old: Side
    new: Side
    retyped: Ints
    repriced: Ints
    same_frame: bool  # the sense and the constant of the objective
    doubtful: bool = False

    @property
    def distance(self) -> int:
        own = (len(side.own_halves) + (side.columns < 0).sum() for side in (self.old, self.new))
        return int(sum(own)) + len(self.retyped) + len(self.repriced)


def aligned(old: Version, new: Version) -> Alignment:
    """Names that a person has chosen are kept where both have the same. Else fewest changes win."""
    by_name = _by_name(old, new)
    best = _under(old, new, by_name)
    is_complete = len(old.column_names) == len(by_name) and by_name.min(initial=0) >= 0
    are_chosen = not all(map(_RUNNING_NUMBER.fullmatch, new.column_names))
    starts = [] if is_complete or by_name.max(initial=-1) < 0 or not are_chosen else [by_name]
    are_nested = (by_name >= 0).sum() == min(len(old.column_names), len(new.column_names))
    if not (are_chosen and are_nested):
        starts.append(np.full(len(by_name), -1))
    for pinned in starts:
        if best.distance and not (are_nested and pinned is by_name):
            partners, is_forced = refined_pairing(old, new, pinned)
            if (other := _under(old, new, partners)).distance < best.distance:
                best = replace(other, doubtful=not is_forced and other.distance > 0)
    return best


def _by_name(old: Version, new: Version) -> Ints:
    """Libraries write `x[1,a]`, `x(1,a)` and `x_1_a` for one variable."""
    for spell in (str, lambda name: _PUNCTUATION.sub(" ", name).strip()):
        places = {spell(name): at for at, name in enumerate(old.column_names)}
        found = np.array([places.pop(spell(name), -1) for name in new.column_names], np.int64)
        if not places or found.min(initial=0) >= 0:
            break
    return found


def _under(old: Version, new: Version, partners: Ints) -> Alignment:
    count, paired = len(old.column_names), np.flatnonzero(partners >= 0)
    inverse = np.full(count, -1)
    inverse[partners[paired]] = paired
    common = np.where(partners >= 0, partners, count + np.arange(len(partners)))
    a, b = old.halves, new.halves
    frames = (np.array([each.matrix.offset]) for each in (old, new))
    costs = (each.matrix.sign * each.matrix.minimised_costs() for each in (old, new))
    *numbers, before, after, offset, other = classes(
        a.values, a.limits, b.values, b.limits, *costs, *frames
    )
    ours, theirs = _Sorted(a, a.columns, *numbers[:2]), _Sorted(b, common[b.columns], *numbers[2:])
    types = np.array(old.matrix.integer, np.bool_)[partners[paired]]
    return Alignment(
        Side(old, inverse, ours.found_in(theirs)),
        Side(new, partners, theirs.found_in(ours)),
        paired[types != np.array(new.matrix.integer, np.bool_)[paired]],
        paired[before[partners[paired]] != after[paired]],
        offset[0] == other[0] and old.matrix.sign == new.matrix.sign,
    )


class _Sorted:
    """Halves with their terms in the order of the common columns, and a hash of each."""

    def __init__(self, halves: Halves, columns: Ints, values: Ints, limits: Ints) -> None:
        order = np.argsort(halves.owners * (columns.max(initial=0) + 1) + columns)
        self.columns, self.values, self.limits = columns[order], values[order], limits
        self.starts, self.lengths = halves.starts[:-1], np.diff(halves.starts)
        self.hashes = mixed(limits) + totals(
            mixed(mixed(columns) ^ mixed(values, 1)), halves.starts
        )

    def found_in(self, other: "_Sorted") -> Ints:
        """The hash only proposes a partner. The two are then compared term by term."""
        found = np.full(len(self.hashes), -1)
        if not len(other.hashes):
            return found
        order = np.argsort(other.hashes)
        nearest = order[np.searchsorted(other.hashes[order], self.hashes).clip(max=len(order) - 1)]
        alike = (self.lengths == other.lengths[nearest]) & (self.limits == other.limits[nearest])
        rows, lengths = np.flatnonzero(alike), self.lengths[alike]
        ours, theirs = (
            positions(self.starts[rows], lengths),
            positions(other.starts[nearest[rows]], lengths),
        )
        differs = (self.columns[ours] != other.columns[theirs]) | (
            self.values[ours] != other.values[theirs]
        )
        found[rows] = nearest[rows]
        found[np.repeat(rows, lengths)[differs]] = -1
        return found
