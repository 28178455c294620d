"""Which subscripts of a model's quantities are the ends of an arc, and which tell of time."""

from dataclasses import dataclass
from itertools import permutations

from verifier.model import nodes as n
from verifier.model.axes import Axis, frame_of
from verifier.model.model import Model
from verifier.model.walk import free_names, walk


@dataclass(frozen=True)
class Periods:
    """What the rows call a period, and for each quantity the subscript that counts them."""

    index: str
    positions: dict[str, int]


def axes_of(name: str, model: Model) -> tuple[Axis, ...]:
    declaration = model.quantities.get(name)
    if not declaration or any(binder.over is None for binder in declaration.binders):
        return ()
    return frame_of(declaration, model).axes


def arc_positions(name: str, model: Model) -> tuple[int, int] | None:
    """Two subscripts that range over one set, or that run through one set of pairs."""
    if not axes_of(name, model):
        return None
    frame = frame_of(model.quantities[name], model)
    first = frame.binders[0]
    is_pair = len(first.names) == len(first.pattern) == 2
    if is_pair and all(isinstance(axis.members, n.Tuple) for axis in frame.axes[:2]):
        return 0, 1
    return next(frame.twins(), None)


def periods_of(model: Model) -> Periods:
    """An index counts periods if a row reads a decision at a shifted value, such as `t - 1`."""
    found: dict[str, int] = {}
    index = ""
    for row in model.constraints:
        refs = [r for r in walk(row) if isinstance(r, n.Ref) and r.name in model.quantities]
        shifted = {
            name
            for ref in refs
            if ref.name in model.varying
            for sub in ref.subs
            if isinstance(sub, n.Add)
            for name in free_names(sub) - model.quantities.keys()
        }
        index = index or min(shifted, default="")
        for ref in refs:
            for position, sub in enumerate(ref.subs):
                if free_names(sub) & shifted:
                    found.setdefault(ref.name, position)
    periods = [
        axis.members for name, at in found.items() for axis in axes_of(name, model)[at : at + 1]
    ]
    in_rows = set[str]().union(*map(model.reach, model.constraints))  # not the prices
    for name in (name for name in model.quantities if name in in_rows):
        for position, axis in enumerate(axes_of(name, model)):
            if axis.members in periods:
                found.setdefault(name, position)
    return Periods(index, found)


def durations_of(model: Model) -> dict[str, str]:
    """For each decision that is a start time, the input that is its duration.

    They show in an inequality that sets `s[i] + p[i]` against another entry of `s`.
    """
    found: dict[str, str] = {}
    inputs = {d.name for d in model.inputs}
    for node in (node for row in model.constraints for node in walk(row)):
        if not (isinstance(node, n.Compare) and node.op in ("<=", ">=")):
            continue
        lesser, greater = (node.left, node.right) if node.op == "<=" else (node.right, node.left)
        for start, length in permutations(_added(lesser), 2):
            if start.name in model.varying and length.name in inputs and start.subs == length.subs:
                later = (ref for ref in _added(greater) if ref.name == start.name and ref != start)
                if any(all(isinstance(sub, n.Ref) for sub in ref.subs) for ref in later):
                    found.setdefault(start.name, length.name)
    return found


def _added(side: n.Expr) -> list[n.Ref]:
    terms = side.terms if isinstance(side, n.Add) else (side,)
    return [term for term in terms if isinstance(term, n.Ref)]
