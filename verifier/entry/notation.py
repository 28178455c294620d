"""Findings and their witnesses in the notation of a paper."""

from verifier.checks.diagnosis.differences import outcome_text, rejection
from verifier.kernel.admit import restricted
from verifier.model.nodes import Compare
from verifier.printing.explain import violation, written_out
from verifier.printing.layout import arc_positions, axes_of, durations_of, periods_of
from verifier.printing.marks import mark_changes
from verifier.printing.phrases import (
    Notation,
    Phrase,
    constant,
    entry,
    equation_label,
    joined,
    phrase,
)
from verifier.printing.worked import broken_row, stated_row

__all__ = [
    "Compare",
    "Notation",
    "Phrase",
    "arc_positions",
    "axes_of",
    "broken_row",
    "constant",
    "durations_of",
    "entry",
    "equation_label",
    "joined",
    "mark_changes",
    "outcome_text",
    "periods_of",
    "phrase",
    "rejection",
    "restricted",
    "stated_row",
    "violation",
    "written_out",
]
