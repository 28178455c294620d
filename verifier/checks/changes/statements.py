"""The effect of a changed statement, on all data."""

from collections.abc import Sequence
from dataclasses import replace

from verifier.checks.changes.effects import NOTHING, effect_of, surplus
from verifier.checks.claims.claims import StatedClaims, further
from verifier.checks.compare.equivalence import OptimumQuestion
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.outcome import Outcome
from verifier.engines.portfolio import Portfolio
from verifier.matching.statements import Pair, changed_statements, is_reindexed
from verifier.model.changes import FamilyChange
from verifier.model.findings import Evidence
from verifier.model.model import Model
from verifier.model.nodes import OBJECTIVES, QUANTITIES, ZERO, Compare, Declaration, Expr, Logic
from verifier.model.rewrite import as_claim, renamed


def check_change(
    new: Model, old: Model, change: FamilyChange, pair: Pair, options: Options, budget: Budget
) -> Evidence:
    pairs = changed_statements(old, new)
    own = {
        p.statement.name
        for p in pairs
        if p.statement.kind == "decision" and is_reindexed(p, old, new)
    }
    half = budget.part(efforts.HALF)
    if change.what == "objective":
        return effect_of(change, _revalued(old, new, own, options, budget), NOTHING, budget)
    if _touches(pair, own, old, new):
        # Variables that only one version has can be judged only with all the rows that hold them.
        apart = [each for each in pairs if not _touches(each, own, old, new)]
        after = _without(new, [d for each in apart for d in each.news])
        before = _without(old, [d for each in apart for d in each.olds])
        loses, gains = surplus(old, after, options, half), surplus(new, before, options, budget)
    elif change.what == "variables":
        loses = surplus(old, _domains(new, pair.news), options, half)
        gains = surplus(new, _domains(old, pair.olds), options, budget)
    else:
        loses = _broken(old, new, pair.news, "new", options, half)
        gains = _broken(new, old, pair.olds, "old", options, budget)
    return effect_of(change, loses, gains, budget)


def _touches(pair: Pair, names: set[str], old: Model, new: Model) -> bool:
    return any(
        (d.kind == "decision" and d.name in names) or model.reach(d) & names
        for model, statements in ((old, pair.olds), (new, pair.news))
        for d in statements
    )


def _without(model: Model, statements: Sequence[Declaration]) -> Model:
    """A decision stays, but without its bounds and type."""
    gone = set(statements)
    return model.having(
        replace(d, conditions=()) if d in gone else d
        for d in model.declarations
        if d not in gone or d.kind == "decision"
    )


def _domains(model: Model, kept: Sequence[Declaration]) -> Model:
    """The model with no rule but the bounds and types of these decisions."""
    others = [d for d in model.decisions if d not in kept]
    return _without(model, [*others, *model.constraints, *model.of_kind(*OBJECTIVES)])


def _hosting(
    host: Model, guest: Model, statements: Sequence[Declaration], age: str
) -> tuple[Model, list[Declaration]]:
    """The host with the definitions that the guest's statements need, and those statements."""
    differing = {d.name for d in guest.of_kind("local") if host.quantities.get(d.name, d) != d}
    clashing = [
        d.name
        for d in guest.of_kind("local")
        if d.name in host.quantities and (d.name in differing or guest.reach(d) & differing)
    ]
    moved = renamed(
        guest.having([*guest.quantities.values(), *statements]),
        {name: f"{age}_{name}" for name in clashing},
    )
    claims = [
        replace(as_claim(d), name=f"{age}_{d.title}")
        for d in moved.declarations[-len(statements) :]
    ]
    needed = {name for claim in claims for name in moved.reach(claim, QUANTITIES)}
    borrowed = (
        d for name, d in moved.quantities.items() if name in needed - host.quantities.keys()
    )
    return host.without(*host.claims, *host.possibles).adding(*borrowed), claims


def _broken(
    host: Model,
    guest: Model,
    rows: Sequence[Declaration],
    age: str,
    options: Options,
    budget: Budget,
) -> Outcome:
    """A solution of the host that breaks one of the guest's rows."""
    if not rows:
        return NOTHING
    return _refuted(*_hosting(host, guest, rows, age), guest, options, budget)


def _refuted(
    model: Model, claims: Sequence[Declaration], other: Model, options: Options, budget: Budget
) -> Outcome:
    portfolio = Portfolio(StatedClaims(model, claims, options, budget, [other]))
    return further(portfolio, model) if (outcome := portfolio.bounded()).clear else outcome


def _revalued(old: Model, new: Model, own: set[str], options: Options, budget: Budget) -> Outcome:
    """A solution to which the two objectives give different values, or else different optima."""
    if any(model.objective and model.reach(model.objective) & own for model in (old, new)):
        return Portfolio(OptimumQuestion(new, old, options, budget, provable=True)).settle()
    host = new
    before: Expr = ZERO
    if old.objective:
        host, (claim,) = _hosting(new, old, [old.objective], "old")
        before = claim.formula
    formula: Expr = Compare("=", new.objective.formula if new.objective else ZERO, before)
    if old.sign != new.sign:  # only 0 is as good to minimise as to maximise
        formula = Logic("and", (formula, Compare("=", before, ZERO)))
    return _refuted(host, [Declaration("claim", "same_value", (), formula)], old, options, budget)
