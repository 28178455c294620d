"""All that the rest of the engine may know about a language."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol

from verifier.model.nodes import Binder, Declaration, Expr
from verifier.model.source import Source
from verifier.model.values import Key

if TYPE_CHECKING:
    from verifier.model.findings import Repair
    from verifier.model.model import Model


class Printer(Protocol):
    """Prints the parts of one model as its language spells them."""

    spellings: ClassVar[dict[str, str]]

    def name(self, name: str) -> str: ...

    def label(self, name: str, key: Key) -> str: ...

    def expr(self, expr: Expr, at_least: int = ...) -> str: ...

    def head(self, binder: Binder) -> str: ...

    def binders(self, binders: tuple[Binder, ...]) -> str: ...

    def pretty(self, expr: Expr) -> str: ...

    def constant(self, text: str) -> Expr: ...

    def declaration(self, declaration: Declaration) -> str: ...

    def preamble(self) -> list[str]: ...


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Where languages differ in scoping and in what is well-formed."""

    bare_words: bool  # `{Red, Green}` introduces its members, with no quotes
    counts_are_ranges: bool  # an integer n, where a set is needed, is 1..n
    braces_multiply: bool  # `{S, T}` is the product of two sets
    # Where a name that is already bound selects members, and is not bound anew.
    known_names_select_in: Literal["comprehensions", "tuples"]
    untyped_definitions: bool  # a definition is a number, a set or a condition by its form
    converts_values: bool  # a numeral in quotes is a number, and a number other than 0 is true
    partial_inputs: bool  # an entry of an input may lack a value as long as nothing reads it
    recursive_inputs: bool  # the default of an input may refer to its other entries
    several_objectives: bool  # only the first is optimised
    set_keyword: str | None  # what to write for `in` to declare a set, if the two look alike
    # A constraint may be any formula, and `min`, `max`, `abs` and `if` may take decisions.
    general_constraints: bool = False
    has_allow: bool = False  # a statement of the model can switch these rules on

    @property
    def allowances(self) -> list[str]:
        return [name for name in ALLOWANCES if getattr(self, name)]


# The rules that bear on what a tree means, each with its words in Symplex's `allow` statement.
ALLOWANCES = {
    "general_constraints": "general constraints",
    "partial_inputs": "missing entries",
    "converts_values": "conversions",
    "recursive_inputs": "recursive defaults",
    "several_objectives": "several objectives",
}


@dataclass(frozen=True, kw_only=True)
class Language:
    """One entry of `verifier.readers.files.LANGUAGES`. Two are equal if name and rules are.

    `read` gives the models in a text, and leaves their defects in the tree for `lint`. It opens no
    file for data: `complete` adds what the model's own statements read from other files.
    `recognises` is a pattern that tells the language by its text, in a file that ends in `.txt`.

    `read_formula` makes a check of a formula in the model's notation. `write_back` gives the text
    of the model's file with a repair in it, for the path where it will be saved.

    A report stores a model as the printer of the language `stored_as` prints it, and `recheck`
    reads that text again. `symplex` is the language in which any model can be printed, and is None
    in that language itself.
    """

    name: str
    rules: Rules
    stored_as: str
    suffixes: tuple[str, ...] = field(compare=False)
    read: Callable[[Source], Sequence["Model"]] = field(compare=False)
    read_formula: Callable[[Source, "Model"], Declaration] = field(compare=False)
    printer: Callable[["Model"], "Printer"] = field(compare=False)
    write_back: Callable[["Repair", "Model", Path], Source] | None = field(compare=False)
    symplex: "Language | None" = field(compare=False)
    complete: Callable[["Model"], "Model"] | None = field(default=None, compare=False)
    recognises: str | None = field(default=None, compare=False)
    # Files of another language, in which this one is asked second and need not find a model.
    shared_suffixes: tuple[str, ...] = field(default=(), compare=False)

    def allowing(self, fields: Collection[str]) -> "Language":
        """The language with these of the `ALLOWANCES` as well."""
        if all(getattr(self.rules, name) for name in fields):
            return self
        allowed: dict[str, Any] = dict.fromkeys(fields, True)
        rules = replace(self.rules, **allowed)
        if self.stored_as == "symplex":
            return replace(self, rules=rules)
        # Only Symplex can say which rules hold, so the language's own printer would lose them.
        return replace(self, rules=rules, stored_as="symplex", write_back=None)
