"""The loops and conditions around a statement, and how they become binders."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from verifier.model import nodes as n
from verifier.model.nodes import Expr, Fault
from verifier.readers.python import terms as t


@dataclass(frozen=True, eq=False)
class Loop:
    names: tuple[str, ...]
    over: Expr

    @property
    def run(self) -> tuple[Expr, Expr] | None:
        """The first and last value, if the loop counts up in steps of one."""
        match self.over:
            case n.Range(first, Expr() as last, None):
                return first, last
        return None


@dataclass(frozen=True, eq=False)
class Guard:
    condition: Expr


@dataclass(frozen=True, eq=False)
class Blind:
    """Code of which we do not know when or how often it runs. It must leave the model alone."""

    reason: Fault
    loop_site: str = ""  # if it is the body of a loop


Frame: TypeAlias = Loop | Guard | Blind
Frames: TypeAlias = tuple[Frame, ...]
Equation: TypeAlias = tuple[Expr, Expr]


def loops(frames: Iterable[Frame]) -> list[Loop]:
    return [frame for frame in frames if isinstance(frame, Loop)]


def indices(frames: Iterable[Frame]) -> tuple[str, ...]:
    return tuple(name for loop in loops(frames) for name in loop.names)


def references(frames: Iterable[Frame]) -> tuple[Expr, ...]:
    return tuple(n.Ref(name) for name in indices(frames))


def beyond(frames: Iterable[Frame], outer: Sequence[Frame]) -> Frames:
    return tuple(frame for frame in frames if frame not in outer)


def blindness(frames: Iterable[Frame]) -> Fault | None:
    return next((frame.reason for frame in frames if isinstance(frame, Blind)), None)


def conditions(frames: Iterable[Frame]) -> Expr:
    return t.both(*(frame.condition for frame in frames if isinstance(frame, Guard)))


def binders(frames: Iterable[Frame]) -> tuple[n.Binder, ...]:
    """Conditions that come before the first loop go to that loop. There must be one."""
    found: list[n.Binder] = []
    early: Expr = t.TRUE
    for frame in frames:
        if isinstance(frame, Loop):
            pattern = tuple(n.Bind(name) for name in frame.names)
            found.append(n.Binder(pattern, frame.over, early, span=frame.over.span))
            early = t.TRUE
        elif isinstance(frame, Guard) and found:
            condition = t.both(found[-1].condition or t.TRUE, frame.condition)
            found[-1] = replace(found[-1], condition=condition)
        elif isinstance(frame, Guard):
            early = t.both(early, frame.condition)
    return tuple(replace(b, condition=None) if b.condition == t.TRUE else b for b in found)


def total(frames: Frames, body: Expr) -> Expr:
    if body == n.ZERO or not loops(frames):
        return t.chosen(conditions(frames), body, n.ZERO)
    if isinstance(body, n.If) and body.otherwise == n.ZERO:
        return total((*frames, Guard(body.condition)), body.then)
    if isinstance(body, n.If) and body.then == n.ZERO and body.otherwise:
        return total((*frames, Guard(t.opposite(body.condition))), body.otherwise)
    if isinstance(body, n.Fold) and body.op == "sum":
        return n.Fold("sum", binders(frames) + body.binders, body.body)
    return n.Fold("sum", binders(frames), body)


def some(frames: Frames, condition: Expr = t.TRUE) -> Expr:
    if not loops(frames) or condition == t.FALSE:
        return t.both(conditions(frames), condition)
    return n.Fold("exists", binders(frames), condition)


def every(frames: Frames, condition: Expr) -> Expr:
    if not loops(frames) or condition == t.TRUE:
        return t.either(t.opposite(conditions(frames)), condition)
    return n.Fold("forall", binders(frames), condition)


def image(frames: Frames, key: tuple[Expr, ...]) -> Expr:
    """The set of the values that a key takes."""
    if not loops(frames):
        return t.chosen(conditions(frames), n.SetLiteral((t.member(key),)), t.NOTHING)
    if key == references(frames) and len(frames) == 1:
        return loops(frames)[0].over
    return n.Fold("setof", binders(frames), t.member(key))


def with_values(frame: Frame, values: Mapping[str, Expr]) -> Frame:
    match frame:
        case Loop(names, over):
            return Loop(names, t.put(over, values))
        case Guard(condition):
            return Guard(t.put(condition, values))
    return frame


def renewed(
    frames: Frames, values: Mapping[str, Expr], fresh: Callable[[str], str]
) -> tuple[Frames, dict[str, Expr]]:
    """The frames with new indices, so that they can stand inside a copy of themselves."""
    mapping, found = dict(values), list[Frame]()
    for frame in frames:
        frame = with_values(frame, mapping)
        if isinstance(frame, Loop):
            names = tuple(map(fresh, frame.names))
            mapping.update(zip(frame.names, map(n.Ref, names), strict=True))
            frame = Loop(names, frame.over)
        found.append(frame)
    return tuple(found), mapping


def solved(
    frames: Frames, equations: Iterable[Equation], known: Sequence[Frame]
) -> tuple[Frames, dict[str, Expr]] | None:
    """The frames, narrowed to where the equations hold, or None if that is nowhere.

    An index that an equation determines is replaced by its value, which is returned too. What the
    `known` frames imply is left out.
    """
    unknown, values, rest = set(indices(frames)), dict[str, Expr](), list[Equation]()
    for left, right in equations:
        left = t.put(left, values)
        if found := _isolated(left, right, unknown):
            values[found[0]] = found[1]
        else:
            rest.append((left, right))
    narrowed: list[Frame] = []
    for frame in frames:
        frame = with_values(frame, values)
        if not isinstance(frame, Loop) or values.keys().isdisjoint(frame.names):
            narrowed.append(frame)
        elif values.keys() >= set(frame.names):
            narrowed.append(
                Guard(t.within(t.member(map(values.__getitem__, frame.names)), frame.over))
            )
        else:
            fixed = [name for name in frame.names if name in values]
            narrowed += [frame, *(Guard(t.compared("=", n.Ref(x), values[x])) for x in fixed)]
    narrowed += [Guard(t.compared("=", t.put(left, values), right)) for left, right in rest]
    kept: list[Frame] = []
    for frame in narrowed:
        verdict = decided(frame.condition, known) if isinstance(frame, Guard) else None
        if verdict is False:
            return None
        if verdict is None:
            kept.append(frame)
    return tuple(kept), values


def _isolated(left: Expr, right: Expr, unknown: set[str]) -> tuple[str, Expr] | None:
    names = t.indices_in(left) & unknown
    if len(names) != 1:
        return None
    (name,) = names
    if left == n.Ref(name):
        return name, right
    offset = t.collected(left, n.Neg(n.Ref(name)))
    if name in t.indices_in(offset) or isinstance(right, n.Sym):
        return None
    return name, t.collected(right, n.Neg(offset))


def decided(condition: Expr, known: Sequence[Frame]) -> bool | None:
    """The truth of a condition, if the frames show it by their form."""
    if condition in (t.TRUE, t.FALSE):
        return condition == t.TRUE
    contrary = t.opposite(condition)
    for frame in known:
        fact: Expr = t.TRUE
        if isinstance(frame, Guard):
            fact = frame.condition
        elif isinstance(frame, Loop):
            fact = n.Compare("in", t.member(references([frame])), frame.over)
        facts = (fact, *fact.items) if isinstance(fact, n.Logic) and fact.op == "and" else (fact,)
        if condition in facts or contrary in facts:
            return condition in facts
    if isinstance(condition, n.Logic) and condition.op == "and":
        verdicts = {decided(item, known) for item in condition.items}
        return False if False in verdicts else None if None in verdicts else True
    return None
