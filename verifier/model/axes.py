"""What each subscript of a quantity ranges over, so that two quantities can be lined up."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from verifier.model.domains import dimension
from verifier.model.model import Model
from verifier.model.nodes import (
    Binary,
    Bind,
    Binder,
    Declaration,
    Expr,
    Fold,
    Node,
    Num,
    Ref,
    Tuple,
)
from verifier.model.walk import conjunction


@dataclass(frozen=True)
class Axis:
    """One subscript. Axes with equal `members` range over one set, or over parts of it."""

    index: str
    members: Node


@dataclass(frozen=True)
class Frame:
    """The binders of a declaration, with a name for every index."""

    binders: tuple[Binder, ...]
    axes: tuple[Axis, ...]

    @property
    def indices(self) -> tuple[Expr, ...]:
        return tuple(Ref(axis.index) for axis in self.axes)

    def twins(self) -> Iterator[tuple[int, int]]:
        """The positions of each two axes over one set."""
        for second, axis in enumerate(self.axes):
            for first in range(second):
                if self.axes[first].members == axis.members:
                    yield first, second


def frame_of(declaration: Declaration, model: Model) -> Frame:
    taken = {d.name for d in model.declarations if d.kind != "index"}
    taken |= {name for binder in declaration.binders for name in binder.names}
    candidates = (letter + str(number or "") for number in count() for letter in "ijklpq")
    fresh = (name for name in candidates if name not in taken)
    binders, axes = list[Binder](), list[Axis]()
    for binder in declaration.binders:
        assert binder.over is not None
        length = len(binder.pattern) or dimension(binder.over, model) or 1
        pattern = binder.pattern or tuple(Bind(next(fresh)) for _ in range(length))
        binders.append(replace(binder, pattern=pattern))
        for part, members in zip(pattern, _factors(binder.over, length, model), strict=True):
            if isinstance(part, Bind):
                axes.append(Axis(part.name, members))
    return Frame(tuple(binders), tuple(axes))


def filtered(statement: Declaration, condition: Expr) -> Declaration:
    """With only the rows whose indices meet the condition."""
    *outer, last = statement.binders
    both = conjunction([part for part in (last.condition, condition) if part])
    return replace(statement, binders=(*outer, replace(last, condition=both)))


def _factors(members: Expr, length: int, model: Model) -> list[Node]:
    """For each component of the members, the set that it is known to come from.

    Two names are two sets, even if both stand for 1..n: jobs are not their positions.
    """
    if length == 1:
        return [members]
    found: list[Node] = []
    match model.definition(members):
        case Binary("cross", left, right):
            for side in (left, right):
                found += _factors(side, dimension(side, model) or 1, model)
        case Fold("setof", binders, None):
            for binder in binders:
                if binder.over and len(binder.names) == len(binder.pattern):
                    found += _factors(binder.over, dimension(binder.over, model) or 1, model)
        case Ref(name) if name in model.quantities:
            for condition in model.quantities[name].conditions:
                if condition.op == "subset" and condition.operand:
                    found = _factors(condition.operand, length, model)
    if len(found) == length:
        return found
    return [Tuple((members, Num(position))) for position in range(length)]
