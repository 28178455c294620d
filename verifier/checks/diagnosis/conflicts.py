"""Why one instance is infeasible, or all instances of one size."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from verifier.analysis.names import name_span
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import replay
from verifier.model.codes import Severity
from verifier.model.families import families, key_of
from verifier.model.findings import Finding, Inconclusive, RowName, Witness
from verifier.model.general import general_statements
from verifier.model.model import Model
from verifier.model.nodes import Compare, Declaration, Fold, Num, Ref
from verifier.model.values import Data, Key, label
from verifier.model.wording import listed
from verifier.printing.explain import written_out
from verifier.solvers.instance.optimum import confirmed_infeasible
from verifier.solvers.milp.backend import solve_matrix
from verifier.solvers.milp.conflicts import core, part
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.matrix import Matrix
from verifier.solvers.milp.tolerances import misread_number
from verifier.solvers.smt.polish import polished, wishing
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Shape, Side, Space
from verifier.solvers.smt.terms import Truth

_NAMED = 3  # rows of one constraint; more are counted
_CONSTRAINTS_SHOWN = 12
_FOR_Z3 = 2000  # nonzeros and columns up to which z3 goes first


@dataclass(frozen=True)
class Conflict:
    """`solvers` say that the rows cannot hold together."""

    witness: Witness
    solvers: tuple[str, ...]
    minimal: bool

    @property
    def grounds(self) -> str:
        if not self.witness.rows:
            return "this needs no solver"
        source = f"{listed(self.solvers)} confirm" if self.solvers else "the bounds alone show"
        extent = (
            "it is minimal: without any one row, the others can hold"
            if self.minimal
            else "it may not be minimal: not every row was shown to be needed"
        )
        return f"{source} this conflict, with the declared bounds in force; {extent}"


def conflict(
    model: Model, data: Data, budget: Budget, among: Collection[RowName] | None = None
) -> Witness:
    """Rows of an infeasible instance that cannot hold together: minimal, if the time suffices."""
    return find_conflict(model, data, budget, among).witness


def find_conflict(
    model: Model, data: Data, budget: Budget, among: Collection[RowName] | None = None
) -> Conflict:
    matrix = ground(model, data)
    if among is not None:
        matrix = matrix.keeping(among)
    if _crossing(matrix):
        found = Conflict(Witness("conflict", model, data), (), minimal=True)
    elif max(matrix.nonzeros, len(matrix.lower)) > _FOR_Z3 and not general_statements(model):
        found = _by_highs(model, data, matrix, budget)
    else:
        try:
            found = _by_z3(model, data, matrix, budget.part(efforts.HALF), among)
        except _Feasible:
            raise
        except Inconclusive:
            found = _by_highs(model, data, matrix, budget)
    replay(found.witness)
    return found


class _Feasible(Inconclusive):
    """Exact reasoning finds a solution, which outweighs what other solvers may say."""


def _by_z3(
    model: Model, data: Data, matrix: Matrix, budget: Budget, among: Collection[RowName] | None
) -> Conflict:
    side = Side(Space([model], Shape(), data), model)
    rows = _rows(side, model, among)
    solver = Solver(side.script, budget, side.bounds)
    if solver.check(list(rows)):
        raise _Feasible("z3 finds the instance feasible")
    names = tuple(rows[row] for row in solver.minimal_core(list(rows)))
    if not confirmed_infeasible(matrix.keeping(names), budget):
        raise Inconclusive("the solvers did not confirm z3's conflict")
    witness = Witness("conflict", model, data, rows=names)
    return Conflict(witness, ("z3", "a MILP solver"), minimal=True)


def _by_highs(model: Model, data: Data, matrix: Matrix, budget: Budget) -> Conflict:
    found = core(matrix, budget.part(efforts.MOST))
    rows = part(matrix, found.rows)
    answer = solve_matrix(rows, "CBC", budget)
    if answer.status != "infeasible" or misread_number(rows) is not None:
        raise Inconclusive("CBC did not confirm the conflict that HiGHS found")
    names = [(block.name, key) for block in matrix.blocks for key in block.keys]
    blamed = tuple(dict.fromkeys(names[at] for at in found.rows))
    solvers = ("HiGHS", "CBC") if answer.solvers else ()
    # One row of the model can be several of the matrix, of which not all were in force.
    in_parts = len(set(names)) < len(names) or bool(matrix.indicators)
    witness = Witness("conflict", model, data, rows=blamed)
    return Conflict(witness, solvers, found.minimal and not in_parts)


def _rows(
    side: Side, model: Model, among: Collection[RowName] | None = None
) -> dict[Truth, RowName]:
    """Equal rows share one name, so those that are not wanted must be left out first."""
    return {
        row: (c.name, key)
        for c in model.constraints
        for key, row in side.rows(c).items()
        if among is None or (c.name, key) in among
    }


def _crossing(matrix: Matrix) -> RowName | None:
    """A variable whose bounds leave it no value."""
    crossed = set(np.flatnonzero(np.greater(matrix.lower, matrix.upper)).tolist())
    for name, columns in matrix.columns.items() if crossed else ():
        for key, at in columns.items():
            if at in crossed:
                return name, key
    return None


def standing_conflict(space: Space, model: Model, wanted: Truth, budget: Budget) -> Witness:
    """Rows that conflict for all data of the space that is as `wanted`, and one such instance.

    No row can be left out for all that data, though fewer may do for the instance. Raises
    `Inconclusive` if some of the data is feasible.
    """
    side = Side(space, model)
    rows = _rows(side, model)
    solver = Solver(space.script, budget, [wanted, *side.bounds])
    if solver.check(list(rows)):
        raise Inconclusive("some data is feasible")
    needed = solver.minimal_core(list(rows))
    if not needed:
        solver = Solver(space.script, budget, [wanted])
    # Numbers for which the other rows can hold do not hide the cause behind a shorter conflict.
    if not solver.check(others := needed[1:]):
        raise Inconclusive("there is no such data")
    data = space.data(polished(space, wishing(solver, others), solver.assignment()))
    evaluator = Evaluator(model, data)
    present = {(c.name, key) for c in model.constraints for key, _ in evaluator.each(c.binders, {})}
    names = tuple(rows[row] for row in needed if rows[row] in present)
    if not confirmed_infeasible(ground(model, data).keeping(names), budget):
        raise Inconclusive("the solvers did not confirm z3's conflict")
    replay(witness := Witness("conflict", model, data, rows=names, sizes=space.shape.sizes))
    return witness


def _grouped(rows: Sequence[RowName]) -> dict[str, list[Key]]:
    groups: dict[str, list[Key]] = {}
    for name, key in rows:
        groups.setdefault(name, []).append(key)
    return groups


def _in_families(witness: Witness) -> list[RowName]:
    """The rows of a run are constraints of their own. Many of one family go by its name."""
    named = {name for name, _ in witness.rows}
    members: dict[str, RowName] = {
        row.name: (family, key_of(row))
        for family, rows in families(
            d for d in witness.model.constraints if d.name in named
        ).items()
        if len(rows) > _NAMED and len({len(key_of(row)) for row in rows}) == 1
        for row in rows
    }
    return [members.get(name, (name, key)) for name, key in witness.rows]


def _pattern(name: str, keys: list[Key]) -> str:
    """`c[*][7]`: the subscripts that the rows share."""
    shared = (parts[0] if len(set(parts)) == 1 else "*" for parts in zip(*keys, strict=True))
    return label(name, tuple(shared))


def conflict_text(witness: Witness) -> str:
    groups, names = _grouped(_in_families(witness)), list[str]()
    for name, keys in list(groups.items())[:_CONSTRAINTS_SHOWN]:
        if len(keys) > _NAMED:
            names.append(f"{len(keys):,} rows {_pattern(name, keys)}")
        else:
            names += [label(name, key) for key in keys]
    if rest := sum(map(len, list(groups.values())[_CONSTRAINTS_SHOWN:])):
        names.append(f"{rest:,} more")
    if len(witness.rows) > 1:
        return f"{listed(names)} cannot hold together"
    if names:
        return f"{names[0]} cannot hold"
    crossing = _crossing(ground(witness.model, witness.data))
    return f"the bounds of {label(*crossing) if crossing else 'a variable'} cross"


def conflict_finding(witness: Witness, severity: Severity, message: str) -> Finding:
    model, notes = witness.model, list[str]()
    for name, keys in list(_grouped(witness.rows).items())[:_CONSTRAINTS_SHOWN]:
        if len(keys) > _NAMED:
            first = written_out(model, witness.data, (name, keys[0]))
            notes.append(f"{first}, and {len(keys) - 1:,} more rows of {name}")
        else:
            notes += [written_out(model, witness.data, (name, key)) for key in keys]
    statement = blamed(witness)
    return Finding(
        "infeasible",
        severity,
        f"{message}: {conflict_text(witness)}",
        name_span(statement),
        statement.name,
        witness,
        notes=tuple(notes),
    )


def _assigns(row: Declaration) -> bool:
    """As `sum{j in S} x[i, j] = 1`, which has little room for a slip."""
    match row.formula:
        case Compare("=", Fold("sum", _, Ref()), Num(1)):
            return True
    return False


def blamed(witness: Witness) -> Declaration:
    """The last constraint of the conflict, but a plain assignment row only if there is no other."""
    model = witness.model
    if witness.rows:
        statements = [model.statement(name) for name in _grouped(witness.rows[::-1])]
        return next((row for row in statements if not _assigns(row)), statements[0])
    crossing = _crossing(ground(model, witness.data))
    return model.quantities[crossing[0]] if crossing else model.decisions[0]
