"""The table of efforts: how much work each kind of step may do, and why.

Work is counted in the units of `meter`, of which a quiet core does about 1,000 in a second. So a
step ends at the same point on every machine, however busy that is.
"""

import math
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Effort:
    """A `share` of the work that is left, and no more than `most` units.

    If it `grows`, a time limit above the default raises `most` in proportion.
    """

    share: float = 1
    most: float = math.inf
    grows: bool = False

    def among(self, count: float) -> "Effort":
        """For each of so many steps that have this effort together."""
        return replace(self, most=self.most / count)


def one_of(count: float) -> Effort:
    """For the next of so many like steps. Most end early, so each may take more than its due."""
    return Effort(min(1, 2 / (count + 1)))


# Steps on which a verdict depends take a share, so that a higher time limit lets them finish.
ALL = Effort()  # the last step
MOST = Effort(0.8)  # the main step, which leaves enough to explain its result
HALF = Effort(0.5)  # one of two steps of like weight
SIDE = Effort(0.25)  # a side question, such as which row is to blame
HUNCH = Effort(0.1)  # something that seldom helps
RELATION = Effort(1 / 6)  # how two models relate, which decides no exit status

# A look for a fault owes no verdict. What such a look finds at all, it finds early.
GLANCE = Effort(0.2, 400)  # made for each row, or where a quick answer is only a short cut
BRIEF = Effort(0.8, 2000)  # one search on small data, and all that `lint` does past the scope
LOOK = Effort(0.8, 4000)  # a handful of sampled instances, or one solve of the user's
STUDY = Effort(0.9, 12_000)  # a search for each of several candidates

# The turns of the engines
FIRST_SEARCH = Effort(0.15, 2500)  # in which z3 finds most faults
ALL_SIZES = Effort(0.25, 5000, grows=True)  # a proof that is not found by then seldom is later
CLOSING = Effort(1, 3000)  # a proof that z3 has seen is worth putting into steps, past its share
WIDER = Effort(0.8, 3000, grows=True)  # past the scope: each check that holds pays this in full
WIDER_IF_HINTED = Effort(0.8, 12_000, grows=True)  # the model's constants point past the scope
BEFORE_SAMPLES = Effort(0.35)  # z3's part of that, since samples reach larger sizes
ON_INSTANCE = Effort(0.4, 6000, grows=True)  # the user's instance, as one more sample
BESIDE_INSTANCE = Effort(0.8, 12_000, grows=True)  # other data, where the instance has passed

# Data that is made from a builder's arguments, where each try is a run of the user's code
OTHER_DATA = Effort(0.5, 16_000, grows=True)  # a hundred tries of two scripts
ONE_VARIANT = Effort(0.8, 1500)  # a few rows of each table that take longer are not worth it

# Solving one instance
FIRST_SOLVER = Effort(0.3, 2000)  # CBC, which settles an easy instance at once
SECOND_OPINION = Effort(0.5, 6000, grows=True)  # someone who has the optimum waits for this

# A witness is finished on the budget of the whole check, so that none is lost when a turn ends.
CONFIRMING = Effort(0.8, 12_000, grows=True)  # two solvers and the exact replay
POLISHING = Effort(0.4, 4000)  # z3 looks for readable numbers
SHRINKING = Effort(0.5, 8000)  # smaller sizes, fewer members and plainer numbers
