"""The declarations and background facts that the formulas of one search share."""

import re
from dataclasses import dataclass
from functools import lru_cache

from verifier.effort import meter
from verifier.model import limits
from verifier.model.findings import Inconclusive
from verifier.model.values import Atom, Key, show
from verifier.model.walk import digest
from verifier.solvers.smt.rows import plain_row, quick_row
from verifier.solvers.smt.terms import Amount, Poly, Prop, Truth, Whole, difference, negate, text_of

_INLINE = 300  # characters; a longer term that may be used twice gets a name


class NeedsValues(Inconclusive):
    """The search cannot go on while these inputs are symbolic."""

    def __init__(self, names: set[str]) -> None:
        super().__init__("z3 cannot decide the nonlinear terms")
        self.names = names


@lru_cache(maxsize=2**14, typed=True)
def _escaped(part: Atom) -> str:
    """Different parts stay different, and none can end the quoted symbol."""
    text = re.sub(r"[^A-Za-z0-9_.-]", lambda match: f"#{ord(match[0]):x}#", show(part))
    return f"'{text}" if isinstance(part, str) and not text[:1].isalpha() else text


def symbol(prefix: str, name: str, key: Key) -> str:
    return f"|{prefix}.{_escaped(name)}{''.join([f'[{_escaped(part)}]' for part in key])}|"


@dataclass(frozen=True, slots=True)
class Need:
    """An expression has a value only if `truth` holds. If not, a subscript may be the cause."""

    truth: Truth
    subscript: bool


class Script:
    """`facts` hold in every query: the data is valid, and the rows have a value on it.

    The latter are the `needs`. Where one can fail, the queries leave out valid data, and whoever
    gives a verdict must say so. `nonlinear` are the inputs that stand in a nonlinear term.
    """

    def __init__(self, plain: bool = False) -> None:
        self.plain = plain
        self.lines: list[str] = []
        self.sorts: dict[str, str] = {}
        self.origins: dict[str, tuple[str, str, Key]] = {}
        self.facts: dict[Truth, None] = {}
        self.needs: list[Need] = []
        self.nonnegative: set[str] = set()
        self.nonlinear: set[str] = set()
        self._defined: set[str] = set()
        self.assumptions = self._steps = 0

    def symbol(self, prefix: str, name: str, key: Key) -> str:
        """`origins` remembers what the symbol stands for."""
        self.origins[text := symbol(prefix, name, key)] = prefix, name, key
        return text

    def variable(self, prefix: str, name: str, key: Key, sort: str) -> str:
        """The symbol of a decision. Another model on this script may give it another sort."""
        if self.sorts.get(symbol(prefix, name, key), sort) != sort:
            prefix = f"{prefix}.?{sort}"
        return self.symbol(prefix, name, key)

    def declare(self, name: str, sort: str) -> None:
        if name not in self.sorts:
            self.sorts[name] = sort
            self.lines.append(f"(declare-const {name} {sort})")
        elif self.sorts[name] != sort:
            raise AssertionError(f"{name} is of sort {self.sorts[name]}, and is wanted as {sort}")

    def boolean(self, name: str) -> Prop:
        self.declare(name, "Bool")
        return Prop(name)

    def number(self, name: str, whole: bool) -> Poly:
        self.declare(name, "Int" if whole else "Real")
        return Poly.term(Whole(name) if whole else name)

    def define(self, text: str, sort: str) -> str:
        """A name for a long term, so that nested uses do not double its text."""
        if len(text) <= _INLINE:
            return text
        name = f"|k.{digest(text)}|"
        if name not in self._defined:
            self._defined.add(name)
            self.lines.append(f"(define-fun {name} () {sort} {text})")
        return name

    def short(self, truth: Truth) -> Truth:
        return Prop(self.define(truth, "Bool")) if isinstance(truth, Prop) else truth

    def assume(self, truth: Truth) -> None:
        if truth is not True:
            self.assumptions += 1
            self.facts[truth] = None

    def require(self, need: Need) -> None:
        if need.truth not in self.facts:
            self.needs.append(need)
        self.assume(need.truth)

    def validity(self) -> list[Truth]:
        """The facts that are no needs."""
        needed = {need.truth for need in self.needs}
        return [fact for fact in self.facts if fact not in needed]

    def step(self, count: int = 1) -> None:
        self._steps += count
        meter.charge(count * meter.SYMBOLIC_STEP)
        if self._steps > limits.SYMBOLIC_STEPS:
            raise Inconclusive(f"the formula passes the limit of {limits.SYMBOLIC_STEPS:,} steps")

    def compare(self, op: str, left: Amount, right: Amount) -> Truth:
        if op in ("<=", ">"):
            left, right = right, left
        poly, relation = difference(left, right), "=" if op in ("=", "!=") else ">="
        row = (
            plain_row(poly, relation) if self.plain else quick_row(poly, relation, self.nonnegative)
        )
        return negate(row) if op in ("<", ">", "!=") else row

    def same(self, first: str, second: str) -> Prop:
        """That two symbols of one sort are equal."""
        return Prop(f"(= {first} {second})")

    def document(self, assertions: list[Truth], comment: str) -> str:
        """A complete SMT-LIB file. Only a `plain` script gives one that any solver reads."""
        asserted = dict.fromkeys([*self.facts, *assertions])
        head = [f"; {ascii(line)[1:-1]}" for line in comment.splitlines()]
        body = [*self.lines, *(f"(assert {text_of(t)})" for t in asserted if t is not True)]
        return "\n".join([*head, "(set-logic ALL)", *body, "(check-sat)", ""])
