"""The work that this process has done, counted without a clock.

Whatever takes time charges the meter by what it did: z3 by its resource count, HiGHS by its steps,
and our own code by the terms that it handled. The prices make a unit about a millisecond of a quiet
core. A wrong price makes a step shorter or longer, but on every run alike.
"""

from collections.abc import Callable

_spent = 0.0
_forgetting: list[Callable[[], None]] = []

# In units
LOOP = 0.08  # one round of a loop that checks its budget
Z3_CALL, Z3_RESOURCE, Z3_CHARACTER = 0.4, 0.0006, 0.0005
SYMBOLIC_STEP = 0.025  # of writing a model for z3
PROVER_TERM = 0.009  # ten characters of a formula, or one step, in the prover for all sizes
DRAW, DRAWN_ENTRY = 1.2, 0.12  # an instance, and each of its values
GROUNDING, GROUNDED_ENTRY = 0.5, 0.002  # a constraint, and each of its rows and nonzeros
ENUMERATED_CELL = 0.00001
MILP_CALL, MILP_STEP, MILP_NONZERO = 1.0, 0.15, 0.0005  # a step also pays for each nonzero
CBC_CALL, CBC_NONZERO = 4.0, 0.02  # python-mip takes the rows one by one


def charge(units: float) -> None:
    global _spent
    _spent += units


def spent() -> float:
    return _spent


def at_reset(forget: Callable[[], None]) -> Callable[[], None]:
    """For whatever outlives a job and would change the work or the course of the next."""
    _forgetting.append(forget)
    return forget


def reset() -> None:
    """For the start of a job, so that nothing in it depends on the jobs before it."""
    global _spent
    _spent = 0.0
    for forget in _forgetting:
        forget()
