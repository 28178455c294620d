"""The rule of the least solution: below each solution lies one without slack to spare.

Take continuous decisions that have a lower bound, that occur only as plain factors in closed rows,
and whose lowering never raises the cost. The solutions that differ from a given one only by lower
values of these form a compact set, so in one of them their sum is least. It is no dearer, and each
value in it is held up by a tight row. Unlike the other rules, this one is true only of that chosen
solution, so it serves for optima and not for claims.
"""

from collections.abc import Iterator, Sequence

from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.meaning import Meaning
from verifier.kernel.certificates.terms import (
    App,
    Forall,
    Formula,
    Point,
    Poly,
    Sign,
    Sum,
    Symbol,
    Var,
)
from verifier.kernel.certificates.theory import Statement, cost, feasibility
from verifier.model.domains import domain_of
from verifier.model.nodes import Declaration

CHOICE = "the choice of a least "


def least_solution(meaning: Meaning) -> dict[str, Statement]:
    """For each decision that meets the conditions: what holds its values up."""
    rows = [part for each in feasibility(meaning) for part in t.conjuncts(each.formula)]
    found = {}
    for decision in meaning.model.decisions:
        if formula := _held_up(meaning, decision, rows):
            found[decision.name] = Statement(CHOICE + decision.name, formula)
    return found


def _held_up(meaning: Meaning, decision: Declaration, rows: Sequence[Formula]) -> Formula | None:
    domain = domain_of(decision, meaning.model)
    if domain.integer or domain.among or not domain.side(">="):
        return None
    (case,) = meaning.cases(decision.binders, {}, written_out=False)
    value = meaning.function(decision)(case.key)
    assert isinstance(value.atom, App)
    symbol = value.atom.symbol
    own = [row for row in rows if _has(row, symbol)]
    if not _rises_with(cost(meaning), symbol) or not all(_is_plain(row, symbol) for row in own):
        return None
    reasons = [reason for row in own for reason in _objections(row, symbol, case.key)]
    if symbol.nonnegative:  # the symbol says so in place of a row
        reasons.append(t.at_least(t.ZERO, value))
    return t.forall(case.indices, case.guard, t.any_of(reasons))


def _has(node: t.Node, symbol: Symbol) -> bool:
    return any(app.symbol == symbol for app in node.applications)


def _is_entry(atom: t.Atom, symbol: Symbol) -> bool:
    return isinstance(atom, App) and atom.symbol == symbol and not _has_below(atom, symbol)


def _has_below(atom: t.Atom, symbol: Symbol) -> bool:
    return any(_has(part, symbol) for part in atom.parts)


def _terms_with(poly: Poly, symbol: Symbol) -> Iterator[tuple[t.Atom, Poly]]:
    """Each factor that holds the symbol, with what it is multiplied by."""
    for monomial, factor in poly.terms:
        for position, atom in enumerate(monomial):
            if _has(atom, symbol):
                others = t.product(*monomial[:position], *monomial[position + 1 :])
                yield atom, t.constant(factor) * others


def _rises_with(poly: Poly, symbol: Symbol) -> bool:
    """Whether its form shows that it never rises when values of the symbol are lowered."""
    for atom, weight in _terms_with(poly, symbol):
        if _has(weight, symbol) or not weight.nonnegative:
            return False
        if isinstance(atom, Sum):
            if _has(atom.guard, symbol) or not _rises_with(atom.body, symbol):
                return False
        elif not _is_entry(atom, symbol):
            return False
    return True


def _opened(row: Formula) -> tuple[tuple[Var, ...], Formula, Formula]:
    if not isinstance(row, Forall):
        return (), t.TRUE, row
    indices = t.fresh(index.kind for index in row.indices)
    return indices, *t.at(row, t.point_of(indices))


def _is_plain(row: Formula, symbol: Symbol) -> bool:
    _, guard, body = _opened(row)
    return (
        isinstance(body, Sign)
        and not _has(guard, symbol)
        and all(
            _is_entry(atom, symbol) and not _has(weight, symbol)
            for atom, weight in _terms_with(body.poly, symbol)
        )
    )


def _objections(row: Formula, symbol: Symbol, key: Point) -> Iterator[Formula]:
    """That some row is tight, and has this entry in a place where lowering it may do harm."""
    indices, guard, body = _opened(row)
    assert isinstance(body, Sign)
    for entry, weight in _terms_with(body.poly, symbol):
        assert isinstance(entry, App)
        if body.equation or not (-weight).nonnegative:
            settled = {
                index: part
                for arg, part in zip(entry.args, key, strict=True)
                if isinstance(index := arg.atom, Var) and index in indices
                if part.kind <= index.kind
            }
            tight = t.all_of([t.same(entry.args, key), t.at_least(t.ZERO, body.poly)])
            rest = tuple(index for index in indices if index not in settled)
            yield t.exists(rest, t.put(guard, settled), t.put(tight, settled))
