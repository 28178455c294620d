"""Where each input of a Python model comes from. That, and not its name, is its identity."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from verifier.model.model import Extras, Model
from verifier.model.source import Span

Kind = Literal["argument", "loaded", "literal", "computed"]


@dataclass(frozen=True, slots=True)
class Provenance:
    """An input is the part `path` of `root`, which is Python text with no local name in it.

    In the path, a string is a key, column or attribute, a number is a fixed position, and None
    is a subscript of the input. With an `extent`, the input is the length or the keys of that part.
    """

    kind: Kind
    root: str
    path: tuple[object, ...] = ()
    extent: Literal["", "len", "keys"] = ""
    parameter: str = field(default="", compare=False)  # as which the builder is given it
    truncated: bool = field(default=False, compare=False)  # by `int`, so we take it to be whole

    def __str__(self) -> str:
        text = self.root + "".join(f"[{step!r}]" for step in self.path if step is not None)
        return f"{self.extent}({text})" if self.extent else text


@dataclass(frozen=True, slots=True)
class Skipped:
    """Code that the reading leaves out: a way for other data, or a call that may change some."""

    text: str
    kind: Literal["alternative", "call"]
    span: Span = field(compare=False)


@dataclass(frozen=True, slots=True)
class PythonExtras(Extras):
    provenance: Mapping[str, Provenance] = field(default_factory=dict)
    roots: frozenset[str] = frozenset()  # all that the code is given or loads, used or not
    skipped: tuple[Skipped, ...] = ()


def provenance_of(model: Model) -> Mapping[str, Provenance]:
    return model.extras.provenance if isinstance(model.extras, PythonExtras) else {}
