"""Matches in which the terms of the two objectives are the same, in some order.

Completion times by job and by position are such terms. A pairing that fits one solution is a linear
map between the two sets of variables, and often fits very many. Any map is sound, since the region
that it excludes is that in which it gives a match.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from verifier.model import nodes as n
from verifier.model.values import Data
from verifier.solvers.smt.mentions import behind_definitions, symbols_in
from verifier.solvers.smt.script import Script
from verifier.solvers.smt.space import Assignment, Side
from verifier.solvers.smt.symbolic import Env
from verifier.solvers.smt.terms import (
    Poly,
    Prop,
    Truth,
    all_of,
    any_of,
    difference,
    implies,
    negate,
    product,
    text_of,
)

_MOST_TERMS = 8


class Pairing:
    """`formula` says that each of their terms is paired with one of ours, and equal to it.

    `names` are their decisions that a pairing settles. There are none if the terms do not fit.
    """

    def __init__(self, ours: Side, theirs: Side) -> None:
        self.script, self.theirs = ours.script, theirs
        self._images: dict[Prop, tuple[str, Poly]] = {}
        self.formula: Truth = False
        self.names: set[str] = set()
        own, other = _terms(ours), _terms(theirs)
        variables = [_only_variable(term, theirs) for term in other]
        if not 2 <= len(own) == len(other) == len(set(variables) - {""}) <= _MOST_TERMS:
            return
        flags = [
            [self.script.boolean(f"|b.?paired.{row}.{column}|") for column in range(len(own))]
            for row in range(len(other))
        ]
        equations = []
        for variable, term, row in zip(variables, other, flags, strict=True):
            for flag, value in zip(row, own, strict=True):
                image = Poly.term(variable)
                image.add(product(difference(value, term), 1 / Fraction(term[(), (variable,)])))
                self._images[flag] = variable, image
                equations.append(implies([flag], self.script.compare("=", term, value)))
        lines = [*flags, *zip(*flags, strict=True)]
        self.formula = all_of([*equations, *map(_exactly_one, lines)])
        self.names = {self.script.origins[variable][1] for variable in variables}

    def images(self, found: Assignment) -> Data:
        """Their paired variables in terms of ours, for an assignment that meets the formula."""
        tables: Data = {name: {} for name in self.names}
        for flag, (variable, image) in self._images.items():
            if found.get(flag):
                _, name, key = self.script.origins[variable]
                tables[name][key] = image
        return tables


def _exactly_one(flags: Sequence[Prop]) -> Truth:
    apart = (negate(all_of([a, b])) for at, a in enumerate(flags) for b in flags[:at])
    return all_of([any_of(flags), *apart])


def _terms(side: Side) -> list[Poly]:
    """Those of the objective's outer sums that have a continuous variable."""

    def parts(expr: n.Expr, env: Env) -> Iterator[object]:
        match expr:
            case n.Add(terms):
                for term in terms:
                    yield from parts(term, env)
            case n.Fold("sum", binders, n.Expr() as body):
                for _, inner, guard in side.each(binders, env, ()):
                    yield None if guard else side.value(body, inner, ())

    if not (objective := side.model.objective):
        return []
    with side.collecting():
        terms = [term for term in parts(objective.formula, {}) if isinstance(term, Poly)]
    return [term for term in terms if _variables(term, side)]


def _variables(term: Poly, side: Side) -> set[str]:
    own = {name for family in side.variables.values() for name in family.values()}
    return {name for _, names in term for name in names if name in own}


def _only_variable(term: Poly, side: Side) -> str:
    """The variable, if the term is a multiple of a continuous one plus data."""
    variable, *_ = _variables(term, side)
    rest = [part for guard, names in term if (guard, names) != ((), (variable,)) for part in names]
    is_data = all(side.script.origins.get(name, "?")[0] == "d" for name in rest)
    plain = is_data and not any(guard for guard, _ in term)
    return variable if plain and side.script.sorts[variable] == "Real" else ""


def without_lone_switches(
    script: Script, rows: Sequence[Truth], free: set[str]
) -> tuple[Truth, set[str]]:
    """That the rows hold for some values of the lone switches, and which those are.

    A lone switch is one of the `free` Booleans that shares no row with another, as in a big-M
    disjunction.
    """
    switches = {name for name in free if script.sorts[name] == "Bool"}
    within = {row: symbols_in(text_of(row)) & switches for row in rows}
    lone = switches - behind_definitions(script)
    lone -= {name for names in within.values() if len(names) > 1 for name in names}
    parts = [row for row, names in within.items() if not names & lone]
    for name in sorted(lone):
        text = text_of(all_of(row for row, names in within.items() if name in names))
        parts.append(any_of(Prop(text.replace(name, value)) for value in ("true", "false")))
    return all_of(parts), lone
