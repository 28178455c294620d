"""Data whose shape we learn from how the code uses it.

A list that serves as a set of labels becomes an input set. Any other is an input by position.
"""

from collections.abc import Iterator, Sized

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.model.walk import walk
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.literals import LENGTH, MEMBERS, is_member, known, samples
from verifier.readers.python.records import Declared, Place, Usage
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Key, Piece
from verifier.readers.python.values import (
    UNKNOWN,
    Data,
    Domain,
    Group,
    Origin,
    Unfollowed,
    Value,
    constant,
    grouped,
)

# Attributes of tables from numpy and pandas that give the same numbers at the same subscripts.
_SAME_NUMBERS = ("values", "loc", "iloc", "at", "iat", "data")


def place_of(data: Data) -> Place:
    return data.origin.site, tuple(step if t.is_constant(step) else None for step in data.steps)


def shape_of(data: Data) -> Place:
    """The same for all items of a list."""
    return data.origin.site, tuple(x if isinstance(x, n.Sym) else None for x in data.steps)


def latest(data: Data) -> Data:
    origin = data.origin
    while origin.successor:
        origin = origin.successor
    return Data(origin, data.steps)


def use(r: Reading, data: Data, usage: Usage) -> None:
    if not r.reporting or usage == "mapping":
        r.uses.kinds.setdefault(shape_of(data), set()).add(usage)


def part(data: Data, *steps: Expr) -> Value:
    """Words, truth values and `None` in a literal steer the code, so they are no inputs."""
    data = latest(data)
    found = Data(data.origin, data.steps + steps)
    literal = known(found)
    steers = isinstance(literal, str | bool) and all(isinstance(x, n.Sym) for x in found.steps)
    return constant(literal) if literal is None or steers else found


def attribute(r: Reading, data: Data, name: str) -> Value:
    if name == "shape":
        rows = Data(data.origin, (*data.steps, LENGTH))
        if (literal := known(data)) is not UNKNOWN and isinstance(literal, list) and literal:
            columns = Data(data.origin, (*data.steps, n.ZERO, LENGTH))
            return Group((rows, columns) if isinstance(literal[0], list | tuple) else (rows,))
    if name == "value" and is_parameter(r, data):
        return data
    if name in _SAME_NUMBERS and (name != "data" and data.origin.literal is not UNKNOWN):
        return data
    return part(data, n.Sym("." + name))


def is_parameter(r: Reading, data: Data) -> bool:
    """Whether it is an entry of a parameter that the code declares."""
    site, steps = place_of(data)
    declared = ((r.sources.declared.get((site, steps[:cut])), cut) for cut in range(len(steps) + 1))
    return any(x and len(s.indices(x.frames)) == len(steps) - cut for x, cut in declared)


def is_list(r: Reading, data: Data) -> bool:
    """Whether a negative subscript counts from the end."""
    literals = samples(data)
    listed = any(shape_of(data) in x for x in (r.inferred.lists, r.inferred.wrapping))
    return listed or any(isinstance(x, list | tuple) for x in literals)


def item(r: Reading, data: Data, key: Key) -> Value:
    name = t.index_name(key[0]) if key else None
    r.uses.subscripted.add(shape_of(data))
    if (
        name in r.uses.members
        and r.uses.members[name][0] == shape_of(data)
        and not is_list(r, data)
    ):
        use(r, data, "mapping")
    elif key and not isinstance(key[0], n.Sym) and (name not in r.uses.members or is_list(r, data)):
        use(r, data, "numbered")
    return part(data, *key)


def length(r: Reading, data: Data) -> Expr:
    data = latest(data)
    if _is_mapping(r, data) or shape_of(data) in r.inferred.sets:
        return n.Call("card", (members(r, data).over,))
    use(r, data, "measured")
    return size_of(r, data)


def size_of(r: Reading, data: Data) -> Expr:
    return n.Ref(data.origin.name, (*data.steps, LENGTH), span=r.span)


def _is_mapping(r: Reading, data: Data) -> bool:
    return any(isinstance(literal, dict) for literal in samples(data))


def is_mapping(r: Reading, data: Data) -> bool:
    """Whether it is written as a dict, or has been used as one."""
    return _is_mapping(r, data) or "mapping" in r.uses.kinds.get(shape_of(data), ())


def by_position(r: Reading, data: Data) -> bool:
    """Whether a loop over the data has to count its items."""
    if _is_mapping(r, data) or "distinct" in r.uses.kinds.get(shape_of(data), ()):
        return False
    lists = [x for x in samples(data) if isinstance(x, list | tuple)]
    irregular = any(not all(map(is_member, x)) or len(set(map(repr, x))) < len(x) for x in lists)
    return irregular or len(_widths(data)) > 1 or shape_of(data) in r.inferred.lists


def _widths(data: Data) -> set[int]:
    tables = [x for x in samples(data) if isinstance(x, list | tuple | dict)]
    return {len(x) if isinstance(x, list | tuple) else 1 for table in tables for x in table}


def members(r: Reading, data: Data, width: int = 1) -> Domain:
    data = latest(data)
    shape = shape_of(data)
    if width > 1:
        r.inferred.widths.setdefault(shape, width)
    width = max(_widths(data), default=r.inferred.widths.get(shape, 1))
    r.uses.set_widths[shape] = width
    if _is_mapping(r, data):
        use(r, data, "mapping")
    return Domain(n.Ref(data.origin.name, (*data.steps, MEMBERS), span=r.span), width, is_set=True)


def loop_over(r: Reading, domain: Domain) -> s.Loop:
    loop, over = r.loop(domain.over, domain.width), domain.over
    if isinstance(over, n.Ref) and over.name in r.sources.origins:
        shape = shape_of(Data(r.sources.origins[over.name], over.subs[:-1]))
        r.uses.members.update((name, (shape, at)) for at, name in enumerate(loop.names))
    return loop


def piece(r: Reading, data: Data) -> Piece:
    data = latest(data)
    if by_position(r, data):
        loop = r.counting(size_of(r, data))
        return Piece((loop,), part(data, *s.references([loop])))
    use(r, data, "looped")
    loop = loop_over(r, members(r, data))
    return Piece((loop,), grouped(s.references([loop])))


def is_single(r: Reading, data: Data) -> bool:
    """Whether data that may be one number or a table is one number."""
    if literals := samples(data):
        return not isinstance(literals[0], list | tuple | dict)
    r.uses.asked.add(shape_of(data))
    return data.steps[-1:] == (LENGTH,) or shape_of(data) in r.inferred.numbers


def covers(r: Reading, data: Data, frames: s.Frames, key: Key) -> bool:
    """Whether a dict is taken to have every key that the loops go through."""
    literal = known(data)
    if not isinstance(literal, dict):
        return True
    count = 1
    for loop in s.loops(r.scope):
        over = loop.over
        if t.indices_in(n.Tuple(key)) & set(loop.names):
            if not isinstance(over, n.Ref) or over.name not in r.sources.origins:
                return False
            written = samples(Data(r.sources.origins[over.name], over.subs[:-1]))
            count *= max((len(x) for x in written if isinstance(x, Sized)), default=10**9)
    return len(literal) == count and all(map(t.index_name, key))


def has_order(r: Reading, data: Data) -> bool:
    """Whether it is a list of labels that is a set of the model, and is not written out."""
    is_set = r.uses.kinds.get(shape_of(data), set()) & {"distinct", "mapping"} == {"distinct"}
    declared = r.sources.declared.get(place_of(data), Declared())
    is_free = not (samples(data) or declared.conditions) and all(map(t.is_constant, data.steps))
    return is_set and is_free and members(r, data).width == 1


def need_positions(r: Reading, data: Data) -> None:
    if _is_mapping(r, data) or "distinct" in r.uses.kinds.get(shape_of(data), ()):
        if data.origin.literal is not UNKNOWN:
            r.inferred.changed.add(data.origin.site)
        raise Unfollowed("the order of the members of a set or dict is not followed")
    if not r.reporting:
        r.inferred.lists.add(shape_of(data))


def change(r: Reading, data: Data) -> None:
    """The data is changed in place: from here on it is something that the code has computed."""
    origin: Origin = latest(data).origin
    if origin.literal is not UNKNOWN and not r.reporting:
        r.inferred.changed.add(origin.site)
    if origin.recipe.startswith(("globals(", "locals(", "vars(")) and not r.reporting:
        r.refuse(Unfollowed("setting a variable by its name in a string is not followed"))
    if origin.recipe in r.sources.by_recipe and not r.reporting:
        r.inferred.mutated.add(origin.recipe.partition("(")[0])
    successor = r.data(computed=True).origin
    successor.site, successor.span, origin.successor = origin.site, origin.span, successor
    if s.loops(r.scope) and not r.reporting:  # an earlier pass may have changed it too
        origin.computed, origin.recipe = True, f"before {successor.recipe}"
        origin.changed_in = successor.changed_in = tuple(s.loops(r.scope))


def _stated_numbers(r: Reading) -> Iterator[Place]:
    """What rows, objectives, loops and conditions use as one number."""
    drafts = {id(x.owner): x.owner for x in r.built.decisions.values() if x.owner}.values()
    rows = [
        row for draft in drafts for row in (*draft.rows, draft.objective) if row
    ] + r.built.checks
    frames = [frame for row in rows for frame in row.frames]
    frames += [frame for decision in r.built.decisions.values() for frame in decision.frames]
    parts = [row.formula for row in rows] + [loop.over for loop in s.loops(frames)]
    parts += [frame.condition for frame in frames if isinstance(frame, s.Guard)]
    for node in walk(n.Tuple(tuple(parts))):
        if isinstance(node, n.Ref) and node.name in r.sources.origins:
            yield shape_of(Data(r.sources.origins[node.name], node.subs))


def learn_shapes(r: Reading) -> None:
    """Settle which data is a set, now that all of its uses are known."""
    r.inferred.tables |= r.uses.updated & (r.uses.subscripted | r.uses.kinds.keys())
    doubtful = (
        r.uses.in_settings - r.uses.counts - set(_stated_numbers(r))
        if r.uses.in_settings
        else set()
    )
    r.inferred.numbers |= r.uses.asked & {shape_of(data) for data in r.uses.numbers} - doubtful
    for shape, usage in r.uses.kinds.items():
        if "looped" not in usage and shape not in r.uses.set_widths:
            if usage == {"measured", "numbered"}:
                r.inferred.lists.add(shape)
            continue
        width = r.uses.set_widths.get(shape, 1)
        if r.inferred.widths.get(shape, width) != width or shape in r.uses.widened:
            continue  # its members were taken for single values in this pass
        components = range(width)
        labels = "looped" not in usage or all((shape, at) in r.uses.keyed for at in components)
        if usage & {"mapping", "distinct"} or (labels and not usage & {"numbered", "record"}):
            if "measured" in usage:
                r.inferred.sets.add(shape)
        else:
            r.inferred.lists.add(shape)
            r.inferred.sets.discard(shape)
