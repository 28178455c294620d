"""Pyomo, concrete and abstract. A variable is free unless it has a domain or bounds."""

from collections.abc import Callable

from verifier.readers.python import building as b
from verifier.readers.python import functions
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.libraries import common
from verifier.readers.python.libraries.pyomo.formulas import (
    inequality,
    linear,
    products,
    sequence,
    value_of,
)
from verifier.readers.python.libraries.pyomo.general import piecewise, special_set
from verifier.readers.python.libraries.pyomo.inputs import parameter, range_set, set_component
from verifier.readers.python.libraries.pyomo.objects import INFEASIBLE, SKIP, Block, Maker
from verifier.readers.python.libraries.pyomo.statements import (
    build_action,
    build_check,
    constraint,
    constraint_list,
    expression,
    inner_block,
    objective,
)
from verifier.readers.python.libraries.pyomo.variables import (
    DOMAINS,
    bound_setter,
    fix,
    set_domain,
    set_fixed,
    variable,
)
from verifier.readers.python.library import Library
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    Native,
    Value,
)


def _model(abstract: bool) -> Native:
    def run(r: Reading, call: Arguments) -> Value:
        block = Block(r, b.new_draft(r, LIBRARY), abstract)
        b.later(r, block.draft, lambda: b.later(r, block.draft, block.settle_objective))
        return block

    return common.building(run)


_BUILDERS: dict[str, Callable[[Reading, Block, str, Arguments], Value]] = {
    "Var": variable,
    "Param": parameter,
    "Set": set_component,
    "RangeSet": range_set,
    "Constraint": constraint,
    "ConstraintList": constraint_list,
    "Objective": objective,
    "Expression": expression,
    "Block": inner_block,
    "SOSConstraint": special_set,
    "BuildCheck": build_check,
    "Piecewise": piecewise,
    "BuildAction": build_action,
}


LIBRARY: Library = Library(
    name="Pyomo",
    names={
        **DOMAINS,
        **{kind: Native(Maker(kind, build)) for kind, build in _BUILDERS.items()},
        **common.constants(minimize=1, maximize=-1),
        **{
            name: Native(functions.numeric(name))
            for name in ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "floor", "ceil")
        },
        **dict.fromkeys(
            (
                "Constraint.Skip",
                "Constraint.Feasible",
                "Constraint.NoConstraint",
                "ConstraintList.End",
                "Param.Skip",
            ),
            SKIP,
        ),
        "Constraint.Infeasible": INFEASIBLE,
        "ConcreteModel": _model(abstract=False),
        "AbstractModel": _model(abstract=True),
        "quicksum": Native(functions.summed),
        **dict.fromkeys(("summation", "sum_product", "dot_product"), Native(products)),
        "LinearExpression": Native(linear),
        "Suffix": Native(lambda r, call: b.Inert()),
        "inequality": Native(inequality),
        "sequence": Native(sequence),
        "value": Native(value_of),
    },
    harmless=r"SolverFactory|SolverManagerFactory|SolverStatus|TerminationCondition|Bunch|\w+_suffix_\w+|[lu]?slack|DataPortal|Highs|Gurobi|Cplex|Cbc|\w*Timer|check_optimal_termination|assert_optimal_termination|"
    r"pprint|display|write|name|doc|solutions|preprocess|is_constructed|compute_statistics|n(variables|constraints|objectives)|stale",
    variable_methods={
        "fix": fix,
        "setlb": bound_setter("lower"),
        "setub": bound_setter("upper"),
        "set_value": b.set_start,
    },
    variable_setters={
        "lb": bound_setter("lower"),
        "ub": bound_setter("upper"),
        "value": b.set_start,
        "fixed": set_fixed,
        "domain": set_domain,
    },
    results=("value",),
    contents=("expr",),
    sums_in_place=False,
)
