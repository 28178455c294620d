"""Below each solution lies one that is no worse, and of which the rule's formulas are true."""

from tests.support.slack import slack_cases
from verifier.effort.budget import Budget
from verifier.engines.all_sizes.examples import Example
from verifier.engines.all_sizes.screening import Values
from verifier.kernel.certificates.least import least_solution
from verifier.kernel.certificates.theory import Theory
from verifier.kernel.replay import infeasibility, objective_value
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.terms import Poly


def test_the_solution_with_the_least_sum_is_held_up_and_no_worse():
    applied = broken = 0
    for model, data, side, found in slack_cases():
        statements = least_solution(Theory([model]).meaning(model))
        start, total, limits = side.solution(found, data), Poly(), []
        for name, table in start.items():
            for key, value in table.items():
                op = "<=" if name in statements else "="
                limits.append(side.script.compare(op, side.tables[name][key], value))
                total.add(side.tables[name][key])
        lowest = Solver(side.script, Budget(600)).minimum([*side.feasible(), *limits], total)
        least = side.solution(lowest, data)
        assert infeasibility(model, data, least) is None
        gain = objective_value(model, data, start) - objective_value(model, data, least)
        assert model.sign * gain >= 0
        before, after = (Values(Example(data, each, {})) for each in (start, least))
        assert all(after.truth(each.formula, {}) for each in statements.values())
        applied += "u" in statements
        broken += any(before.refute(each.formula) for each in statements.values())
    assert 15 < applied < len(slack_cases()) - 5
    assert broken > 10
