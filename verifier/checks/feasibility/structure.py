"""Sets and sizes that pass the checks, and that no choice of positive numbers makes feasible."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from verifier.analysis.names import name_span
from verifier.checks.diagnosis.conflicts import conflict, conflict_finding
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.bounded.solutions import refute
from verifier.engines.bounded.sweep import Sweep
from verifier.engines.outcome import Outcome
from verifier.engines.scope.coverage import Coverage
from verifier.model.codes import Severity
from verifier.model.domains import dimension
from verifier.model.findings import (
    Evidence,
    Finding,
    Inconclusive,
    InputError,
    RowName,
    Witness,
    show_sizes,
)
from verifier.model.model import Model
from verifier.model.nodes import Compare, Declaration, Ref
from verifier.model.rewrite import as_claim
from verifier.model.values import Data
from verifier.solvers.instance.optimum import Screener
from verifier.solvers.smt.polish import polished, positive, wishing
from verifier.solvers.smt.solver import GaveUp, Solver
from verifier.solvers.smt.space import Shape, Side, Space
from verifier.solvers.smt.terms import Prop, Truth, all_of, negate

STRUCTURE = "every structure of the data is feasible for some numbers"
_LARGEST_SIZE = 3
_ROUNDS, _EFFORT = 400, 1_000_000
_MOST_CONFLICTS = 4
_CUT_SHORT = "not all structures were tried"


def check_structure(model: Model, options: Options, budget: Budget) -> Evidence:
    """Beside an instance it is a short search, which has a verdict only where it is a clear one."""
    beside_instance = model.data is not None
    searching = budget.part(efforts.LOOK) if beside_instance else budget
    search = _Conflicts(model, searching)
    coverage = Coverage([model], options.capped(_LARGEST_SIZE))
    outcome = Sweep(coverage, coverage.steps(zeros=False)).run(search.attempt, searching)
    if search.cut_short and search.rounds:
        outcome = Outcome(None, outcome.scope, search.rounds, partial=_CUT_SHORT)
    if not search.feasible and outcome.clear:
        return Evidence()  # that is the finding of `check_feasible`
    witnesses = list(search.found.values())
    if not witnesses:
        if beside_instance and outcome.stopped:
            raise Inconclusive(outcome.stopped)
        return Evidence(checks=(outcome.check(STRUCTURE, budget),))
    findings = _findings(model, witnesses, budget)
    if beside_instance and all(finding.severity == "note" for finding in findings):
        return Evidence(findings)
    return Evidence(findings, (Outcome(witnesses[0]).check(STRUCTURE, budget),))


def _findings(model: Model, witnesses: list[Witness], budget: Budget) -> tuple[Finding, ...]:
    """A graph without arcs, or a tour of one town, is worth one note at most, or none.

    An instance shows what data is meant, so with one a warning needs a row that looks like a cut.
    Without one, it needs a conflict that is not degenerate, and each constraint is blamed once.
    """
    if model.data is None:
        blamed: dict[str | None, Finding] = {}
        for finding in (_finding(w, "warning") for w in witnesses if not _is_degenerate(w)):
            blamed.setdefault(finding.constraint, finding)
        if blamed:
            return tuple(blamed.values())
    elif warning := _failing_cut(model, model.data, witnesses, budget):
        return (warning,)
    elif _is_degenerate(witnesses[0]) or 1 in witnesses[0].sizes.values():
        return ()
    return tuple(_finding(witness, "note") for witness in witnesses[:1])


def _is_degenerate(witness: Witness) -> bool:
    """One row that has nothing to choose from, or a single member of everything."""
    return len(witness.rows) == 1 or max(witness.sizes.values(), default=2) < 2


def _failing_cut(
    model: Model, data: Data, witnesses: list[Witness], budget: Budget
) -> Finding | None:
    with suppress(Inconclusive, InputError):
        for witness in witnesses:
            if cut := _needless_row(model, data, witness, budget.part(efforts.LOOK)):
                finding = _finding(witness, "warning")
                note = f"{cut.name} may be meant as a cut: the other rows imply it on the instance"
                notes = (*finding.notes, note)
                return replace(finding, span=name_span(cut), constraint=cut.name, notes=notes)
    return None


def _finding(witness: Witness, severity: Severity) -> Finding:
    sizes = show_sizes(witness.sizes) or "this structure"
    message = f"data with {sizes} is valid, but no positive numbers make it feasible"
    return conflict_finding(witness, severity, message)


def _needless_row(model: Model, data: Data, witness: Witness, budget: Budget) -> Declaration | None:
    """An inequality that is implied on the instance, and alone makes the witness infeasible.

    Where the data chooses the arcs, the conflict is more likely due to an arc that is missing.
    """
    if any(size < 2 for size in witness.sizes.values()):
        return None
    used = {name for row, _ in witness.rows for name in model.reach(model.statement(row))}
    if any((dimension(Ref(d.name), model) or 0) > 1 for d in model.inputs if d.name in used):
        return None
    for name in reversed(dict.fromkeys(name for name, _ in witness.rows)):
        row = model.statement(name)
        rest = model.without(row)
        if isinstance(row.formula, Compare) and row.formula.op != "=":
            if Screener(witness.data)(rest, budget).values:
                if not refute(Space([rest], Shape(), data), rest, [as_claim(row)], budget):
                    # Rows that cannot hold imply anything.
                    return row if Screener(data)(rest, budget).values else None
    return None


class _Conflicts:
    """`outer` proposes structures, and `inner` looks for numbers and a solution that suit one."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self.model, self.budget, self.rounds = model, budget, 0
        self.feasible = self.cut_short = False
        self.cores: set[frozenset[str]] = set()
        self.found: dict[frozenset[str], Witness] = {}  # by the constraints that take part

    def giving_up(self) -> Inconclusive:
        self.cut_short = True
        return Inconclusive(_CUT_SHORT)

    def has_more(self, outer: Solver) -> bool:
        """Ruling out the last structures can be far harder than trying them."""
        try:
            return outer.check((), _EFFORT)
        except GaveUp:
            raise self.giving_up() from None

    def attempt(self, space: Space) -> None:
        side, script, lively = Side(space, self.model), space.script, positive(space)
        rows = {
            row: (c.name, key) for c in self.model.constraints for key, row in side.rows(c).items()
        }
        structure = [
            name for name, sort in script.sorts.items() if sort == "Bool" and name.startswith("|d.")
        ]
        rest = [name for name in script.sorts if name not in structure]
        feasible = all_of([*script.facts, lively, *side.bounds, *rows])
        outer, inner = (
            Solver(script, self.budget, [lively]),
            Solver(script, self.budget, [lively, *side.bounds]),
        )
        while self.has_more(outer):
            if self.rounds >= _ROUNDS or len(self.found) >= _MOST_CONFLICTS:
                raise self.giving_up()
            self.rounds += 1
            chosen = outer.assignment()
            literals = [
                Prop(name) if chosen.get(name) else negate(Prop(name)) for name in structure
            ]
            if inner.check([*literals, feasible]):
                self.feasible = True
                outer.exclude(inner, feasible, {}, rest, project=False)
            else:
                cause = inner.minimal_core(literals, [feasible])
                self.record(space, outer, inner, cause, rows)
                outer.add([negate(all_of(cause))])

    def record(
        self,
        space: Space,
        outer: Solver,
        inner: Solver,
        cause: Sequence[Truth],
        rows: dict[Truth, RowName],
    ) -> None:
        inner.check([*cause, *rows])
        core = {rows[row] for row in inner.minimal_core(list(rows), cause)}
        if (names := frozenset(name for name, _ in core)) not in self.cores:
            self.cores.add(names)
            outer.check(cause)
            data = space.data(polished(space, wishing(outer, cause), outer.assignment()))
            witness = conflict(self.model, data, self.budget, core)
            names = frozenset(name for name, _ in witness.rows)
            self.found.setdefault(names, replace(witness, sizes=space.shape.sizes))
