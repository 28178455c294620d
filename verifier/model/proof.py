"""What a proof for all sizes leaves behind."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from verifier.model.model import Model


@dataclass(frozen=True)
class Certificate:
    """`content` is JSON, in the form that `kernel.certificates.checker` describes."""

    models: tuple[Model, ...]
    content: Mapping[str, Any]


@dataclass(frozen=True)
class Proof:
    """A `certificate` that has been checked, and what is printed from it.

    `lines` are for a reader. Each of the `obligations` is an SMT-LIB file that should give `unsat`.
    The proof `uses` the statements with these titles.
    """

    lines: tuple[str, ...]
    obligations: tuple[str, ...] = field(default=(), repr=False)
    uses: frozenset[str] = frozenset()
    certificate: Certificate | None = field(default=None, repr=False)
