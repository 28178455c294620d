"""The form of a library's table."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

from verifier.model.nodes import Expr, Num
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.values import Value

if TYPE_CHECKING:
    from verifier.readers.python.state import Reading

Handler: TypeAlias = Callable[["Reading", Arguments], Value]


@dataclass(frozen=True, kw_only=True, eq=False)
class Library:
    """Whatever is not listed here is refused.

    `names` has the functions and constants by the last one or two parts of their dotted names.
    `harmless` matches the functions, methods and attributes that leave the model as it is.
    """

    name: str
    names: Mapping[str, Value]
    harmless: str
    methods: Mapping[str, Handler] = field(default_factory=dict)
    properties: Mapping[str, Handler] = field(default_factory=dict)
    setters: Mapping[str, Handler] = field(default_factory=dict)
    extend: Handler | None = None  # `model += ...`
    variable_methods: Mapping[str, Handler] = field(default_factory=dict)
    variable_setters: Mapping[str, Handler] = field(default_factory=dict)
    results: tuple[str, ...] = ()  # the attributes that give a variable's value
    contents: tuple[str, ...] = ()  # the attributes that give a named expression itself
    infinity: float = float("inf")  # a bound this large is none
    ignores_case: bool = False  # in the names of attributes, which are listed in lower case
    own_attributes: str = "_.*"  # matches what users may attach to a model
    sums_in_place: bool = True  # `+=` changes an expression, and does not make a new one
    # Where a row or the objective refers to the user's own expression, and not to a copy.
    keeps: Literal["nothing", "against numbers", "all"] = "nothing"
    variables_in_place: bool = False  # `+=` changes even a variable
    binaries_widen: bool = False  # a binary is an integer, whose bounds can be set to any

    def keeps_sides(self, against_decisions: bool) -> bool:
        return self.keeps == "all" or (self.keeps != "nothing" and not against_decisions)

    def spelt(self, name: str) -> str:
        return name.lower() if self.ignores_case else name

    def is_harmless(self, name: str) -> bool:
        return bool(re.fullmatch(self.harmless, name))

    def named(self, path: str) -> Value | None:
        parts = path.split(".")
        return self.names.get(".".join(parts[-2:])) or self.names.get(parts[-1])

    def as_bound(self, bound: Expr) -> Expr:
        if isinstance(bound, Num) and not -self.infinity < bound.value < self.infinity:
            return t.ENDLESS if bound.value > 0 else t.MINUS_ENDLESS
        return bound
