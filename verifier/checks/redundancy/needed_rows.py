"""Whether constraints are needed, as `audit` asks it: the user's instance has a say."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from verifier.checks.redundancy.necessity import (
    Encoding,
    NeededQuestion,
    check_necessity_if_feasible,
)
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.bounded.sweep import Sweep
from verifier.engines.question import Turn
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import broken_rows
from verifier.model.domains import domain_of
from verifier.model.families import MemberSpan
from verifier.model.findings import Check, Evidence, Finding, Inconclusive, InputError, left_out
from verifier.model.model import Model
from verifier.model.nodes import (
    OBJECTIVES,
    Add,
    Between,
    Compare,
    Declaration,
    Expr,
    Num,
    atom_node,
)
from verifier.model.rewrite import substituted
from verifier.model.values import Data
from verifier.model.walk import walk
from verifier.solvers.instance.exactness import Instance
from verifier.solvers.milp.backend import solve_matrix

_MOST_ROWS = 2000  # of an instance; z3 could not even take in more within the usual time
_MARGIN = Num(Fraction(1, 100))  # by which a row is broken, well past the solver's tolerance


def check_needed(
    model: Model, constraints: Sequence[Declaration], options: Options, budget: Budget
) -> Evidence:
    """Most rows are needed. Where z3 does not see that at once on small data, HiGHS mostly does on
    the instance, and only the others are worth a proof.
    """
    if model.inputs and model.data is not None and len(constraints) == 1:
        if check := _needed_at_once(model, model.data, constraints[0], options, budget):
            return Evidence(checks=(check,))
        budget = budget.part(efforts.BESIDE_INSTANCE, reporting=True)
    if len(constraints) > _MOST_ROWS:
        return left_out("whether each row is needed", f"there are over {_MOST_ROWS:,} rows")
    result = check_necessity_if_feasible(model, constraints, options, budget)
    return replace(result, findings=tuple(_unless_slack(f, model) for f in result.findings))


def _needed_at_once(
    model: Model, data: Data, constraint: Declaration, options: Options, budget: Budget
) -> Check | None:
    question = NeededQuestion(Encoding(model), constraint, options, budget)
    glance = budget.part(efforts.GLANCE)
    turn = Turn(glance, polish=False)
    outcome = Sweep(question.coverage).run(lambda space: question.on_space(space, turn), glance)
    if outcome.witness:
        sizes = outcome.witness.sizes
    elif _binds(question.rest, data, constraint, budget.part(efforts.LOOK)):
        sizes = question.coverage.shape_of(data).sizes
    else:
        return None
    detail = "shown by a solution that no other constraint excludes"
    return Check(f"{constraint.name} is needed", "holds", sizes, budget.elapsed, detail=detail)


def _binds(rest: Model, data: Data, constraint: Declaration, budget: Budget) -> bool:
    """Whether an exact solution of the other rows was found that breaks the constraint."""
    rest = rest.without(*rest.of_kind(*OBJECTIVES))
    with suppress(Inconclusive, InputError):
        breaches = [
            replace(constraint, binders=(), body=b) for b in _breaches(rest, data, constraint)
        ]
        for model in (rest, *map(rest.adding, breaches)):
            budget.check()
            instance = Instance(model, data)
            answer = solve_matrix(instance.matrix, "HiGHS", budget.part(efforts.HALF))
            if model is rest and answer.status == "infeasible":
                return False
            solved = instance.exact(answer, budget)
            if solved.exact and solved.solution is not None:
                if any(broken_rows(Evaluator(rest, data, solved.solution), [constraint])):
                    return True
    return False


def _breaches(model: Model, data: Data, constraint: Declaration) -> Iterator[Expr]:
    """Each says that one row is broken: the middle one, the last or the first."""
    envs = [env for _, env in Evaluator(model, data).each(constraint.binders, {})]
    for at in dict.fromkeys((len(envs) // 2, len(envs) - 1, 0)) if envs else ():
        if not all(isinstance(value, str | int | Fraction) for value in envs[at].values()):
            continue
        members = {k: atom_node(v) for k, v in envs[at].items()}
        match substituted(constraint.formula, members):
            case Compare(op, left, right):
                sides = [(op, left, right)]
            case Between(op, left, middle, right):
                sides = [(op, left, middle), (op, middle, right)]
            case _:
                sides = []
        for op, left, right in sides:
            if op in ("<=", "="):
                yield Compare(">=", left, Add((right, _MARGIN)))
            if op in (">=", "="):
                yield Compare(">=", right, Add((left, _MARGIN)))


def _unless_slack(finding: Finding, model: Model) -> Finding:
    """In a model without inputs the numbers are data, and a limit that is slack is no slip.

    A row with a binary, or one that only weighs signs, is idle by its form, unless code has made it
    from numbers that other data would change.
    """
    if finding.code != "never-binds" or model.inputs or not finding.constraint:
        return finding
    row = model.statement(finding.constraint)
    if isinstance(row.span, MemberSpan):
        return replace(finding, severity="note")
    decisions = [d for d in model.decisions if d.name in model.reach(row)]
    if row.binders or any(domain_of(decision, model).binary for decision in decisions):
        return finding
    numbers = {node.value for node in walk(row.formula) if isinstance(node, Num)}
    if len(decisions) < 2 or not numbers - {0, 1}:
        return finding
    return replace(finding, severity="note")
