"""Pairing the columns of two matrices whatever their names, by colour refinement.

Both are one graph of rows and columns. In each round a node takes in the colours of its neighbours.
A colour of which the two sides have different numbers is silent, so that a change does not spread
over the graph. Nothing rests on the result being right, since the rows are then compared exactly.
"""

import numpy as np
from numpy.typing import NDArray

from verifier.checks.changes.hashing import Colours, classes, mixed, totals
from verifier.checks.changes.version import Version
from verifier.solvers.milp.matrix import Ints

_MOST_VISITS = 300_000_000  # of edges, in all rounds
_FEWEST_ROUNDS, _MOST_ROUNDS = 40, 4000


def refined_pairing(old: Version, new: Version, pinned: Ints) -> tuple[Ints, bool]:
    """The old column of each new one or -1, and whether the structure left no choice that matters.

    `pinned` is such a pairing of some columns, which is kept.
    """
    graph = _Graph(old, new, pinned)
    graph.refine()
    while graph.rounds > 0 and graph.break_a_tie():
        graph.refine()
    partners = pinned.copy()
    for colours in (mixed(graph.columns ^ graph.heard(loudly=True)), graph.columns):
        _pair_in_order(colours, graph.count, partners)
    return partners, graph.rounds > 0


class _Graph:
    """The old columns come first. A cost, and being integer, are rows of one entry each."""

    def __init__(self, old: Version, new: Version, pinned: Ints) -> None:
        a, b = old.halves, new.halves
        self.count, total = len(old.column_names), len(old.column_names) + len(new.column_names)
        costs = np.concatenate([each.matrix.minimised_costs() for each in (old, new)])
        whole = np.array([*old.matrix.integer, *new.matrix.integer], np.int64)
        values, limits, prices = classes(
            np.concatenate([a.values, b.values]), np.concatenate([a.limits, b.limits]), costs
        )
        every = np.arange(total)
        lengths = np.concatenate(
            [np.diff(a.starts), np.diff(b.starts), np.ones(2 * total, np.int64)]
        )
        self.starts = np.concatenate([[0], np.cumsum(lengths)])
        self.edge_column = np.concatenate([a.columns, b.columns + self.count, every, every])
        self.weights = mixed(np.concatenate([values, np.zeros(2 * total, np.int64)])) | np.uint64(1)
        own = np.concatenate([mixed(limits, 1), mixed(prices, 2), mixed(whole, 3)])
        self.rows = mixed(own + totals(self.weights, self.starts))
        self.column_side = np.where(every < self.count, 1, -1)
        self.row_side = np.concatenate([np.ones(len(a)), -np.ones(len(b)), *[self.column_side] * 2])
        self.is_single = lengths == 1
        by_column = np.argsort(self.edge_column, kind="stable")
        self.edge_row = np.repeat(np.arange(len(lengths)), lengths)[by_column]
        self.column_weights = self.weights[by_column]
        degrees = np.bincount(self.edge_column, minlength=total)
        self.column_starts = np.concatenate([[0], np.cumsum(degrees)])
        marks = np.concatenate([np.full(self.count, -1), pinned])
        marks[pinned[pinned >= 0]] = pinned[pinned >= 0]
        self.columns = mixed(marks)
        self.rounds = min(
            max(_MOST_VISITS // max(len(self.weights), 1), _FEWEST_ROUNDS), _MOST_ROUNDS
        )

    def heard(self, loudly: bool = False) -> Colours:
        """What each column takes in from its rows."""
        voices = self.rows if loudly else _voices(self.rows, self.row_side)[0]
        return totals(voices[self.edge_row] * self.column_weights, self.column_starts)

    def refine(self) -> None:
        """Until no colour of the columns splits, or each is that of one pair."""
        kinds, unchanged = 0, 0
        while self.rounds > 0 and unchanged < 2:  # a row may only now have found its voice
            self.rounds -= 1
            self.columns = mixed(self.columns + self.heard())
            voices, sizes = _voices(self.columns, self.column_side)
            if sizes.max(initial=0) <= 2:
                return
            kinds, unchanged = len(sizes), unchanged + 1 if len(sizes) == kinds else 0
            self.rows = mixed(
                self.rows + totals(voices[self.edge_column] * self.weights, self.starts)
            )

    def break_a_tie(self) -> bool:
        """Give one pair of a symmetric class a colour of its own. Twins may be paired anyhow."""
        loud = mixed(self.columns ^ self.heard(loudly=True))
        _, kind, sizes = np.unique(loud, return_inverse=True, return_counts=True)
        olds = np.bincount(kind[: self.count], minlength=len(sizes))
        identities = np.where(self.is_single, np.uint64(0), mixed(np.arange(len(self.rows))))
        neighbours = totals(identities[self.edge_row] * self.column_weights, self.column_starts)
        _, first = np.unique(loud[: self.count] ^ neighbours[: self.count], return_index=True)
        is_open = (np.bincount(kind[first], minlength=len(sizes)) > 1) & (olds < sizes)
        if not len(candidates := np.flatnonzero(is_open[kind[: self.count]])):
            return False
        partner = self.count + np.argmax(kind[self.count :] == kind[candidates[0]])
        pair = [candidates[0], partner]
        self.columns[pair] = mixed(self.columns[pair], self.rounds)
        return True


def _voices(colours: Colours, side: NDArray[np.int64]) -> tuple[Colours, Ints]:
    """The colours with 0 for the silent ones, and the size of each class."""
    _, kind, sizes = np.unique(colours, return_inverse=True, return_counts=True)
    is_balanced = np.bincount(kind, side) == 0
    return np.where(is_balanced[kind], colours, np.uint64(0)), sizes


def _pair_in_order(colours: Colours, count: int, partners: Ints) -> None:
    """Of the columns without a partner, the kth old one of a colour with the kth new one."""
    olds = np.setdiff1d(np.arange(count), partners)
    news = np.flatnonzero(partners < 0)
    _, ours, theirs = np.intersect1d(
        _ranked(colours[olds]), _ranked(colours[count + news]), return_indices=True
    )
    partners[news[theirs]] = olds[ours]


def _ranked(colours: Colours) -> Colours:
    order = np.argsort(colours, kind="stable")
    ranks = np.empty(len(colours), np.int64)
    ranks[order] = np.arange(len(colours)) - np.searchsorted(colours[order], colours[order])
    return colours ^ mixed(ranks)
