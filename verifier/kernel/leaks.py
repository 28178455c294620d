"""Points that a solver takes for solutions, because it takes a nearly whole number for whole."""

from fractions import Fraction

from verifier.model.domains import domain_of
from verifier.model.model import Model
from verifier.model.values import Data

TOLERANCE = Fraction(1, 10**5)  # the default integrality tolerance of GLPK, CPLEX and Gurobi


def rounded(model: Model, point: Data) -> Data:
    """With the integer decisions at the nearest whole numbers."""
    whole = {d.name for d in model.decisions if domain_of(d, model).integer}
    return {
        name: {key: round(value) for key, value in table.items()} if name in whole else table
        for name, table in point.items()
    }


def is_nearly_whole(model: Model, point: Data) -> bool:
    return all(
        abs(value - point[name][key]) <= TOLERANCE
        for name, table in rounded(model, point).items()
        for key, value in table.items()
    )
