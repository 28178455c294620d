"""The families of an instance.

An instance has one declaration for each variable and each row. Those that one line of code has
made, or that a library keeps under one name, are a family, and each has its indices there.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from verifier.model.nodes import Declaration
from verifier.model.source import Span
from verifier.model.values import Key


@dataclass(frozen=True, slots=True)
class MemberSpan(Span):
    """Where a member of a family was made. The members of one family have equal spans."""

    family: str
    key: Key = field(compare=False)


def family_of(declaration: Declaration) -> str:
    """The name of its family. A declaration of none stands for itself."""
    span = declaration.span
    return span.family if isinstance(span, MemberSpan) else declaration.title


def key_of(declaration: Declaration) -> Key:
    """Its indices. No other member of its family has the same."""
    return declaration.span.key if isinstance(declaration.span, MemberSpan) else ()


def families(declarations: Iterable[Declaration]) -> dict[str, list[Declaration]]:
    """By name, in the order of their first members."""
    found: dict[str, list[Declaration]] = {}
    for declaration in declarations:
        found.setdefault(family_of(declaration), []).append(declaration)
    return found
