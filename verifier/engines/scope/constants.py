"""The numbers in a model, as hints at the data on which it may first go wrong."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, permutations

from verifier.model.domains import literal
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Num, Range, SetLiteral
from verifier.model.values import Number
from verifier.model.walk import walk

_MOST_COMBINED = 10  # constants whose ratios and products are formed
_LARGEST_PRODUCT = 64


def constants_of(statements: Iterable[Declaration]) -> list[Number]:
    """The positive numbers, and the lengths of the sets that are written out, in rising order."""
    found: set[Number] = set()
    for node in (node for statement in statements for node in walk(statement)):
        match node:
            case Num(value):
                found.add(value)
            case SetLiteral(items):
                found.add(len(items))
            case Range(first, Num(last), None) if (start := literal(first)) is not None:
                found.add(last - start + 1)
    return sorted(value for value in found if 0 < value < math.inf)


def points_past(models: Sequence[Model], searched: Mapping[str, Number]) -> bool:
    """Whether the constants hint at a size that is larger than all that were searched."""
    likely = [size for size, rank in telling_sizes(models).items() if rank == 0]
    return bool(searched) and max(likely, default=0) > max(searched.values())


def telling_sizes(models: Sequence[Model]) -> dict[int, int]:
    """Sizes at which a constant may start to matter, each with a rank: 0 is the likeliest.

    A limit of 5 first bites at 6 items, a big-M of 200 at 200 / 40 + 1 items of weight 40, and
    3 shifts of 2 nurses need 6 nurses. Constants in which the models differ come first.
    """
    statements = [d for model in models for d in model.declarations]
    constants = constants_of(statements)
    own = [d for d in statements if not all(d in model.declarations for model in models)]
    suspect = set(constants_of(own) if own else constants)
    ranks: dict[int, int] = {}

    def aim(value: Number, rank: int, *sources: Number) -> None:
        if suspect.isdisjoint(sources):
            rank += 1
        for size in (math.ceil(value), math.floor(value) + 1):
            ranks[size] = min(rank, ranks.get(size, rank))

    for constant in constants:
        aim(constant, 0, constant)
        aim(1 / Fraction(constant), 0, constant)
        aim(constant + 1, 1, constant)
    combined = sorted(constants, key=lambda value: value not in suspect)[:_MOST_COMBINED]
    for a, b in permutations(combined, 2):
        if b != 1:
            aim(Fraction(a) / Fraction(b), 0, a, b)
    for a, b in combinations_with_replacement(combined, 2):
        if 1 not in (a, b) and a * b <= _LARGEST_PRODUCT:
            aim(a * b, int(a == b), a, b)
    return ranks
