"""Big-M values that are too small or too large, on the user's instance if there is one."""

from verifier.analysis.switches import BigM, SwitchedForms, has_switched_term
from verifier.checks.big_m.roles import Roles, Suspect
from verifier.checks.big_m.too_large import TOO_LARGE, check_tolerance, tightening_notes
from verifier.checks.big_m.too_small import check_on_any_data, check_on_instance, untested
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.kernel.admit import own_instance
from verifier.model.domains import domain_of
from verifier.model.findings import NO_INSTANCE, Check, Evidence, left_out
from verifier.model.general import general_statements
from verifier.model.model import Model
from verifier.model.nodes import Compare, Declaration

FIT = "the big-M values fit"


def check_big_m(
    model: Model, constraints: list[Declaration], options: Options, budget: Budget
) -> Evidence:
    if not (binaries := {d.name for d in model.decisions if domain_of(d, model).binary}):
        return Evidence()
    data = own_instance(model) if model.inputs else {}
    names = {constraint.name for constraint in constraints}
    rows, result = _switched_rows(model, binaries, budget.part(efforts.SIDE))
    roles = Roles(model, rows)
    rows = [row for row in rows if row.constraint.name in names]
    suspects = [suspect for row in rows if (suspect := roles.suspect(row))]
    if not result.checks:  # else it says that the rows were not all looked at
        result += _passed_over(model, constraints, rows, suspects)
    if data is None:
        if any(row.gate for row in rows):
            result += left_out(TOO_LARGE, NO_INSTANCE)
        result += check_on_any_data(model, suspects, options, budget.part(efforts.MOST))
    else:
        result += check_tolerance(model, data, names, options, budget.part(efforts.HALF))
        warned = {f.constraint for f in result.findings if f.severity == "warning"}
        huge = {row.big for row in rows if row.constraint.name in warned}
        suspects = [suspect for suspect in suspects if suspect.row.big not in huge]
        budget.report(result + Evidence(checks=(Check(FIT, "unknown"),)))
        result += check_on_instance(model, data, suspects, options, budget.part(efforts.MOST))
    budget.report(result)
    accused = {finding.constraint for finding in result.findings}
    rows = [row for row in rows if row.constraint.name not in accused and not row.weighted]
    return result + Evidence(tightening_notes(model, rows, options, budget.part(efforts.MOST)))


def _passed_over(
    model: Model, constraints: list[Declaration], rows: list[BigM], suspects: list[Suspect]
) -> Evidence:
    """The rows with a switch in which no M is raised."""
    tested = {id(suspect.row) for suspect in suspects}
    capacities = [row.constraint for row in rows if row.gate and id(row) not in tested]
    understood = set(map(id, [*(row.constraint for row in rows), *general_statements(model)]))
    others = [c for c in constraints if id(c) not in understood and has_switched_term(model, c)]
    equations = [c for c in others if isinstance(c.formula, Compare) and c.formula.op == "="]
    mixed = [c for c in others if not isinstance(c.formula, Compare) or c.formula.op != "="]
    return (
        untested(capacities, "the coefficient of the switch is taken for a capacity")
        + untested(equations, "an equation has no side that a larger M would relax")
        + untested(mixed, "the row is not one inequality with one M and its switch")
    )


def _switched_rows(model: Model, binaries: set[str], budget: Budget) -> tuple[list[BigM], Evidence]:
    """And a check that says so, if the time did not suffice for all constraints."""
    forms, rows = SwitchedForms(model), list[BigM]()
    general = set(map(id, general_statements(model)))
    for done, constraint in enumerate(model.constraints):
        if not budget.remaining:
            detail = f"only {done:,} of {len(model.constraints):,} constraints were looked at"
            return rows, Evidence(checks=(Check(FIT, "unknown", detail=detail),))
        if id(constraint) in general or not model.reach(constraint) & binaries:
            continue
        if row := forms.of(constraint):
            rows.append(row)
    return rows, Evidence()
