"""Two LP or MPS files that are too large for trees. HiGHS reads them, and they stay arrays."""

import re
from functools import cache
from typing import Any

import numpy as np

from verifier.checks.changes.alignment import aligned
from verifier.checks.changes.families import differences
from verifier.checks.changes.instances import cancelled, check_differences
from verifier.checks.changes.version import Version
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.model.findings import Evidence, Finding, refusal
from verifier.model.source import Source, Span
from verifier.solvers.milp.matrix import Block, Matrix


def check_large_files(
    new: tuple[str, str], old: tuple[str, str], options: Options, budget: Budget
) -> Evidence:
    """Each is the name to show, and the full path."""
    message = "these files are large, so they are read as HiGHS reads them"
    note = Evidence((Finding("assumed", "note", message),))
    found = differences(alignment := aligned(_read(*old), _read(*new)))
    known = note + cancelled(alignment, found)
    return known + check_differences(alignment, found, options, budget)


def _read(name: str, path: str) -> Version:
    import highspy

    highs: Any = highspy.Highs()
    for option, value in (
        ("output_flag", False),
        ("small_matrix_value", 1e-12),
        ("large_matrix_value", np.inf),
    ):
        highs.setOptionValue(option, value)
    nowhere = Span(Source(name, ""), 0, 0)
    if highs.readModel(path) != highspy.HighsStatus.kOk:  # with a warning, it has dropped something
        raise refusal(
            "syntax", "HiGHS cannot read all of this file", nowhere, "`errata lint` may say why"
        )
    program, count = highs.getLp(), highs.getNumRow()
    kinds = [int(kind) for kind in program.integrality_] or [0] * program.num_col_
    if highs.getHessianNumNz() or max(kinds, default=0) > 1:
        raise refusal(
            "unsupported",
            "quadratic terms and semi-continuous variables are not supported",
            nowhere,
        )
    _, starts, columns, values = highs.getRowsEntries(count, np.arange(count, dtype=np.int32))
    entries = highs.getNumNz()
    rows = Block(
        "",
        [()] * count,
        np.append(starts[:count], entries).astype(np.int64),
        columns[:entries].astype(np.int64),
        values[:entries],
        np.array(program.row_lower_),
        np.array(program.row_upper_),
    )
    matrix = Matrix(
        {},
        list(program.col_lower_),
        list(program.col_upper_),
        list(map(bool, kinds)),
        [rows],
        {at: cost for at, cost in enumerate(program.col_cost_.tolist()) if cost},
        program.offset_,
        int(program.sense_),
    )

    @cache
    def span_of(member: str) -> Span | None:
        """Its first line, in a text that has only that line where the file has it."""
        word = re.compile(rf"(?<!\S){re.escape(member)}(?![^\s:])")
        with open(path, encoding="utf-8", errors="replace") as file:
            for before, line in enumerate(file if member else ()):
                if member in line and (found := word.search(line)):
                    source = Source(name, "\n" * before + line)
                    return Span(source, before + found.start(), before + found.end())
        return None

    return Version(matrix, program.col_names_, program.row_names_, span_of)
