"""Decisions that the model holds on one side only, so that they give something for free."""

from collections.abc import Iterator

import numpy as np

from verifier.analysis.names import name_span
from verifier.checks.diagnosis.differences import difference_on, outcome_text
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.sampling.examples import own, samples
from verifier.model.axes import filtered, frame_of
from verifier.model.domains import domain_of, literal
from verifier.model.families import families
from verifier.model.findings import GENERAL, Evidence, Finding, Inconclusive
from verifier.model.general import general_statements
from verifier.model.model import Model
from verifier.model.nodes import OBJECTIVES, ZERO, Compare, Declaration, Range, Ref
from verifier.model.values import Data, label
from verifier.model.wording import listed
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.matrix import Block, Matrix

_SAMPLES = 4
_NAMES_SHOWN, _MOST_FINDINGS = 4, 3


def check_loose(model: Model, options: Options, budget: Budget) -> Evidence:
    """On the instance. Without one, a decision must be loose on every sample."""
    if not model.objective:
        return Evidence()
    if general_statements(model):
        raise Inconclusive(GENERAL)
    found = list[dict[str | None, Finding]]()
    given = own(model)
    drawn = samples(model, options, budget, _SAMPLES)
    for data in [instance.data for instance in drawn] if given is None else [given]:
        matrix = ground(model, data)
        findings = [*_one_sided(model, matrix), *_free_starts(model, data, matrix, budget)]
        findings = findings or list(_ends_left_out(model, matrix))
        found.append({finding.constraint: finding for finding in findings})
    always = [f for name, f in found[0].items() if all(name in o for o in found)] if found else []
    return Evidence(tuple(always[:_MOST_FINDINGS]))


def _one_sided(model: Model, matrix: Matrix) -> Iterator[Finding]:
    """Decisions with a bound at which they relax every row that has them, and cost no more."""
    costed = {name for d in model.of_kind(*OBJECTIVES) for name in model.reach(d)}
    rows, costs = matrix.stacked(), matrix.minimised_costs()
    at_most, at_least = (np.isfinite(side)[rows.owners()] for side in (rows.upper, rows.lower))
    stopped = {
        1: set(rows.columns[np.where(rows.values > 0, at_most, at_least)].tolist()),
        -1: set(rows.columns[np.where(rows.values > 0, at_least, at_most)].tolist()),
    }
    for family, members in families(model.decisions).items():
        decision, own = members[0], {member.name for member in members}
        columns = [at for member in members for at in matrix.columns[member.name].values()]
        ways = [way for way in stopped if stopped[way].isdisjoint(columns)]
        if len(ways) != 1 or any(matrix.lower[at] == matrix.upper[at] for at in columns):
            continue
        (way,), is_switch = ways, domain_of(decision, model).binary
        ends = {(matrix.upper if way > 0 else matrix.lower)[at] for at in columns}
        if is_costed := bool(
            own & costed
        ):  # one dominated option among others is a fact of the data
            pays = bool((way * costs[columns] < 0).all()) and len(columns) > 1
            if not pays or not (is_switch or ends == {0}):
                continue
        elif not is_switch:
            continue
        users = [c for c in model.constraints if own & model.reach(c)]
        names = {user.name for user in users}
        if names == {b.name for b in matrix.blocks if b.name in names and _gates(b, columns)}:
            yield _one_sided_finding(decision, family, int(min(ends)), users, is_costed)


def _gates(block: Block, columns: list[int]) -> bool:
    """Whether a row has one of the columns, and another one too."""
    ours = np.isin(block.columns, columns) & (block.values != 0)
    return bool(np.intersect1d(block.owners()[ours], block.owners()[~ours]).size)


def _one_sided_finding(
    decision: Declaration, name: str, value: int, users: list[Declaration], costed: bool
) -> Finding:
    rules = list(families(users))
    names = rules[:_NAMES_SHOWN]
    if more := len(rules[_NAMES_SHOWN:]):
        names.append(f"{more} more")
    effect = "is best for the objective" if costed else "costs nothing"
    message = (
        f"nothing keeps {name} from always being {value}: that {effect}, "
        f"and only relaxes {listed(names)}"
    )
    note = (
        "a row may be reversed or missing"
        if costed
        else f"a cost or a limit on {name} may be missing"
    )
    if len(rules) > 1 and not costed:
        note += f", or one of these rows may need 1 - {name}"
    return Finding(
        "unlinked", "warning", message, name_span(decision), decision.name, notes=(note,)
    )


def _free_starts(model: Model, data: Data, matrix: Matrix, budget: Budget) -> Iterator[Finding]:
    """Stocks that are paid for in every period but the one before the first, which no row sets."""
    rows = matrix.stacked()
    uses = np.bincount(rows.columns, minlength=len(matrix.lower))
    balances = np.bincount(rows.columns, (rows.lower == rows.upper)[rows.owners()], len(uses))
    costs = matrix.minimised_costs()
    for decision in (d for d in model.decisions if d.binders):
        frame, columns = frame_of(decision, model), matrix.columns[decision.name]
        for position, axis in enumerate(frame.axes):
            periods = model.definition(axis.members)
            if not isinstance(periods, Range) or (first := literal(periods.first)) is None:
                continue
            starts = {key: at for key, at in columns.items() if key[position] == first}
            later = [at for key, at in columns.items() if key not in starts]
            free = all(
                uses[at] == balances[at] == 1
                and (costs[at], matrix.lower[at], matrix.upper[at]) == (0, 0, np.inf)
                for at in starts.values()
            )
            if not (starts and free and any(costs[at] > 0 and balances[at] > 1 for at in later)):
                continue
            empty = Compare("=", Ref(decision.name, frame.indices), ZERO)
            row = Declaration("constraint", _new_name(model), frame.binders, empty)
            row = filtered(row, Compare("=", Ref(axis.index), periods.first))
            if witness := difference_on(model, model.adding(row), data, budget):
                start = label(decision.name, next(iter(starts)))
                as_it_is, from_zero = map(outcome_text, witness.solved)
                yield Finding(
                    "unlinked",
                    "warning",
                    f"no row sets the starting value {start}, and it costs nothing",
                    name_span(decision),
                    decision.name,
                    hint="is the row that fixes it missing?",
                    notes=(f"the model {as_it_is}; with a start at 0 it {from_zero}",),
                )


def _ends_left_out(model: Model, matrix: Matrix) -> Iterator[Finding]:
    """A first or last period that has a cost and no row, as after `2..T` for `1..T`."""
    in_rows = set(matrix.stacked().columns.tolist())
    for decision in (d for d in model.decisions if d.binders):
        columns = matrix.columns[decision.name]
        absent = [key for key, at in columns.items() if at not in in_rows]
        if not 0 < len(absent) < len(columns) or any(
            columns[k] not in matrix.costs for k in absent
        ):
            continue
        for position, axis in enumerate(frame_of(decision, model).axes):
            if not isinstance(model.definition(axis.members), Range):
                continue
            periods = sorted({key[position] for key in columns})
            ends = [[k for k in columns if k[position] == end] for end in (periods[0], periods[-1])]
            if absent in ends:
                name, first = decision.name, label(decision.name, absent[0])
                message = f"{first} has a cost but is in no row, unlike the rest of {name}"
                hint = "does the range of a constraint stop one short?"
                yield Finding("unlinked", "note", message, name_span(decision), name, hint=hint)
                return


def _new_name(model: Model) -> str:
    name = "starts_empty"
    while any(d.name == name for d in model.declarations):
        name += "_"
    return name
