"""What differs between two versions of a model, and whether it matters."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from verifier.model.source import Span

Effect: TypeAlias = Literal["none", "tighter", "looser", "other", "unknown"]


@dataclass(frozen=True)
class FamilyChange:
    """A family of rows or variables, or the objective. `before` and `after` show one member.

    It is `tighter` if the new version loses solutions by it and gains none, and `looser` the other
    way round. The effect is `other` if it does both, or changes the value of a solution.
    """

    name: str
    kind: Literal["added", "removed", "changed"]
    what: Literal["rows", "variables", "objective", "data"]
    span: Span | None
    before: str = ""
    after: str = ""
    extent: str = ""  # how many members differ, in an instance
    effect: Effect = "unknown"

    @property
    def place(self) -> str:
        return f"{self.span.source.name}:{self.span.line}" if self.span else ""
