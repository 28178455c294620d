"""What a proof for all sizes leaves behind."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Proof:
    """A proof for all sizes: `lines` for a reader, and `obligations` for any SMT solver.

    Each obligation is an SMT-LIB file that should give `unsat`. It `uses` the statements
    with these titles.
    """

    lines: tuple[str, ...]
    obligations: tuple[str, ...] = field(default=(), repr=False)
    uses: frozenset[str] = frozenset()
