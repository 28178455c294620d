"""From the lines of a certificate to terms and steps.

A line is a word or two, and then a JSON array. A term refers to earlier terms by their position.

    index ?w1 []         an index or a constant: w is whole, n any number, m a number or a word
    entry x [[3,4]]      x with the terms 3 and 4 as its subscripts
    poly [[[3,2,[5,6]]]] a sum of products, here 3/2 times term 5 times term 6
    instance [9,[3,4]]   a step: the rule, and its arguments

The sign and the kind of a name come from the model, never from the certificate.
"""

import json
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Annotated, Any, get_args, get_origin

from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.finite import is_finite
from verifier.kernel.certificates.steps import Rejected, Step, signature
from verifier.kernel.certificates.terms import Formula, Poly, Var
from verifier.kernel.certificates.theory import Theory

_KINDS = {kind.name[0].lower(): kind for kind in t.Kind}
_INDICES = tuple[Var, ...]


def _poly(terms: Sequence[tuple[int, int, t.Monomial]]) -> Poly:
    return t.added(
        t.constant(p if q == 1 else Fraction(p, q)) * t.product(*atoms) for p, q, atoms in terms
    )


# For each word: how the term is built, and the types of its arguments
_FORMS: dict[str, tuple[Callable[..., t.Node], tuple[Any, ...]]] = {
    "poly": (_poly, (tuple[tuple[int, int, t.Monomial], ...],)),
    "choice": (t.Choice, (Formula, Poly, Poly)),
    "sum": (t.Sum, (_INDICES, Formula, Poly)),
    "greatest": (t.Greatest, (_INDICES, Formula, Poly)),
    "forall": (t.Forall, (_INDICES, Formula, Formula)),
    "nonnegative": (lambda poly: t.at_least(poly, t.ZERO), (Poly,)),
    "zero": (lambda poly: t.equal(poly, t.ZERO), (Poly,)),
    "whole": (t.is_whole, (Poly,)),
    "not": (t.negated, (Formula,)),
    "and": (t.all_of, (tuple[Formula, ...],)),
}


class Terms:
    """The table of terms of one part of a certificate."""

    def __init__(self, lines: Sequence[str], theory: Theory) -> None:
        self._nodes: list[t.Node] = []
        self._symbols = {symbol.name: symbol for symbol in t.BUILT_IN}
        self._theory = theory
        for line in lines:
            self._nodes.append(self._term(line))

    def step(self, line: str) -> Step:
        rule, args = line.split(" ")
        return Step(rule, self._all(json.loads(args), signature(rule)))

    def typed(self, value: Any, kind: Any) -> Any:
        """A whole number, the term at a position, or a tuple of such."""
        if get_origin(kind) is Annotated:
            kind = get_args(kind)[0]
        if parts := get_args(kind):
            return self._all(value, parts[:1] * len(value) if parts[-1] is ... else parts)
        if type(value) is int and kind is int:
            return value
        if type(value) is int and 0 <= value < len(self._nodes):
            if isinstance(node := self._nodes[value], kind):
                return node
        raise Rejected(f"{value} is not the position of a term of the right form")

    def _all(self, values: Any, kinds: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(self.typed(value, kind) for value, kind in zip(values, kinds, strict=True))

    def _term(self, line: str) -> t.Node:
        match line.split(" "):
            case "index", name, "[]" if re.fullmatch(r"[?@$][wnm][0-9.]+", name):
                return Var(name, _KINDS[name[1]])
            case "entry", name, "[[]]" if re.fullmatch(r"'[A-Za-z0-9_#]*'", name):
                return t.App(t.Symbol(name, t.Kind.MEMBER, is_word=True))
            case "entry", name, args:
                if name not in self._symbols:
                    self._symbols[name] = self._theory.symbol(name)
                entry = t.App(self._symbols[name], *self._all(json.loads(args), [t.Point]))
                if t.BUILT_IN.get(entry.symbol, len(entry.args)) == len(entry.args):
                    return entry
            case word, args if word in _FORMS:
                build, kinds = _FORMS[word]
                node = build(*self._all(json.loads(args), kinds))
                if isinstance(node, t.Binding) and not 0 < len({*node.indices}) == len(
                    node.indices
                ):
                    raise Rejected("a sum or a quantifier has no index, or the same one twice")
                if isinstance(node, t.Sum | t.Greatest) and not is_finite(node.indices, node.guard):
                    raise Rejected("a sum or a maximum may have infinitely many terms")
                return node
        raise Rejected(f"{line!r} is no term")
