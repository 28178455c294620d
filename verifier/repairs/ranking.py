"""The order of repairs that pass: the likeliest to be what the author meant comes first."""

import math
from difflib import SequenceMatcher

from verifier.analysis.forms import Algebra
from verifier.model.findings import Change, Repair
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.spelling import print_declaration
from verifier.model.walk import walk


def bulk(statement: Declaration | None) -> float:
    """The plainer statement has less, and a dropped one the most."""
    return sum(1 for _ in walk(statement)) if statement else math.inf


def _gives_up(repair: Repair, algebra: Algebra) -> bool:
    """A constraint is dropped, or is left with nothing to say, as `x >= 0` of a binary."""
    return any(not change.new or algebra.is_idle(change.new) for change in repair.changes)


def rank(repair: Repair, algebra: Algebra) -> tuple[int, bool, float, float]:
    return (
        repair.size,
        _gives_up(repair, algebra),
        sum(bulk(change.new) for change in repair.changes)
        + sum(bulk(addition.statement) for addition in repair.additions),
        sum(_retyped(change, repair.model) for change in repair.changes),
    )


def _retyped(change: Change, model: Model) -> float:
    """The share of the text that differs: `>=` is nearer to `>` than to `<`."""
    if not change.new or change.old.broken:
        return 1
    old, new = (print_declaration(statement, model) for statement in (change.old, change.new))
    return 1 - SequenceMatcher(None, old, new, autojunk=False).ratio()
