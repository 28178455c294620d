"""Lists, dicts and attributes that the code fills, perhaps in loops.

A container is the record of the statements that wrote to it. A look-up goes through them from the
last to the first, and solves each for the pass of its loops that wrote the key.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.literals import matches
from verifier.readers.python.scalars import term
from verifier.readers.python.scopes import Frames, Loop
from verifier.readers.python.state import Reading
from verifier.readers.python.texts import require_comparable
from verifier.readers.python.values import (
    UNKNOWN,
    Data,
    Entry,
    Lost,
    Store,
    Table,
    Term,
    Unfollowed,
    Value,
    grouped,
    hold,
    is_immutable,
    merged,
    moved,
    touches_model,
)

Key = tuple[Expr, ...]
_TANGLED = "this container is read while a loop is still filling it"


class Missing(Unfollowed):
    """No statement has written the key."""


@dataclass(frozen=True)
class Piece:
    """The items that are `value` for each pass of `frames`."""

    frames: Frames
    value: Value


@dataclass(frozen=True)
class Write:
    """An entry with indices of its own. `running` maps those of loops that have not ended."""

    frames: Frames
    key: Key | None
    value: Value
    adds: bool
    running: dict[str, Expr]


def new_table(r: Reading, kind: Any, default: Value | None = None) -> Table:
    return Table(Store(kind, r.scope, default=default, is_temporary=kind != "object"))


def list_of(r: Reading, pieces: Iterable[Piece]) -> Table:
    table = new_table(r, "list")
    table.store.entries += [Entry(piece.frames, None, piece.value) for piece in pieces]
    return table


def dict_of(r: Reading, items: Iterable[tuple[Frames, Key, Value]]) -> Table:
    table = new_table(r, "dict")
    table.store.entries += [Entry(frames, key, value) for frames, key, value in items]
    return table


def write(r: Reading, table: Table, key: Key | None, value: Value, adds: bool = False) -> None:
    store = table.store
    _require_own(r, table)
    frames = s.beyond(r.scope, store.scope)
    same_loop = any(name in s.indices(r.scope) for name, _ in table.view)
    if (reason := s.blindness(frames)) or same_loop or store.replaced_by:
        if store.kind == "object" and reason:
            value = Lost(reason) if touches_model(value) else r.data(computed=True)
            store.entries.append(Entry((), key, value, owner=table.view))
        else:
            spoil(r, table, Unfollowed(_TANGLED, fault=reason), value)
        return
    if running := s.loops(frames):
        own_cell = key is not None and set(s.references(frames)) <= set(key)
        for scope, read in store.reads:
            if running[0] in scope and not (own_cell and read == key) and _may_meet(read, key):
                r.inferred.tangled.add(r.loops.sites.get(running[0], ""))
    store.entries.append(Entry(frames, key, value, adds, table.view))
    hold(value, not store.is_temporary)


def _require_own(r: Reading, table: Table) -> None:
    if table.store.frozen and not r.reporting:
        r.refuse(Unfollowed("this changes what a cache, or another view of an array, holds too"))


def _may_meet(read: Key | None, key: Key | None) -> bool:
    if read is None or key is None:
        return read is None
    return all(
        t.compared("=", a, b) != t.FALSE or t.indices_in(a) for a, b in zip(read, key, strict=False)
    )


def holds_numbers(table: Table, key: Value) -> bool:
    """Whether `+=` at this key adds numbers, and does not extend a list or a model."""
    store = table.store
    entries = store.entries
    if store.kind == "object" and isinstance(key, Term):
        entries = [entry for entry in entries if entry.key == (key.expr,)]
    values = [entry.value for entry in entries] + ([store.default] if store.default else [])
    return bool(values) and all(isinstance(value, Term | Data) for value in values)


def spoil(r: Reading, table: Table, error: Unfollowed, *added: Value) -> None:
    """The container was changed in a way that we do not follow."""
    _require_own(r, table)
    if touches_model(table, *added):
        table.store.replaced_by = Lost(r.fault(error))
    else:
        data = r.data(computed=True)
        table.store.replaced_by = replace(data, steps=s.references(table.store.scope))


def _note_read(r: Reading, table: Table, key: Key | None) -> None:
    if s.loops(s.beyond(r.scope, table.store.scope)):
        table.store.reads.append((r.scope, key))


def _writes(r: Reading, table: Table, entries: Iterable[Entry]) -> Iterator[Write]:
    view = dict(table.view)
    for entry in entries:
        if not (entry.frames or entry.owner or view):
            yield Write((), entry.key, entry.value, entry.adds, {})
            continue
        r.step()
        frames, mapping = s.renewed(entry.frames, view, r.index)
        open_loops = [loop for loop in s.loops(entry.frames) if loop in r.scope]
        running: dict[str, Expr] = {
            str(t.index_name(mapping[x])): n.Ref(x) for x in s.indices(open_loops)
        }
        owners = [(t.put(expr, mapping), view.get(x, n.Ref(x))) for x, expr in entry.owner]
        if (solution := s.solved(frames, owners, r.scope)) is None:
            continue
        frames, values = solution
        if any(values.get(name, own) != own for name, own in running.items()):
            raise Unfollowed(_TANGLED)
        running = {name: own for name, own in running.items() if name not in values}
        mapping = {name: t.put(expr, values) for name, expr in mapping.items()}
        key = None if entry.key is None else tuple(t.put(part, mapping) for part in entry.key)
        yield Write(frames, key, moved(entry.value, mapping), entry.adds, running)


def _numbered(r: Reading, table: Table) -> tuple[list[Write], Expr]:
    """The writes to a list, with positions as keys, and its length."""
    found, count = list[Write](), n.ZERO
    appended = [entry for entry in table.store.entries if entry.key is None]
    outermost = [loops[0] for entry in appended if (loops := s.loops(entry.frames))]
    if len(set(outermost)) < len(outermost):
        raise Unfollowed(
            "one loop appends to this list at several places, so positions are unknown"
        )
    size: Expr = count
    for item in _writes(r, table, table.store.entries):
        if item.key is None:
            position, number = _positions(r, item)
            item = replace(item, key=(t.collected(size, position) if item.frames else size,))
            size = t.collected(size, number) if item.frames else t.shifted(size, 1)
        found.append(item)
    return found, size


def _positions(r: Reading, item: Write) -> tuple[Expr, Expr]:
    """The position of an appended item among those of its statement, and their number."""
    match item.frames:
        case ():
            return n.ZERO, n.ONE
        case (Loop((name,)) as loop,) if loop.run:
            first = loop.run[0]
            place = t.collected(n.Ref(name), n.Neg(first))
            if name in item.running:
                return place, t.collected(item.running[name], n.Neg(first), n.ONE)
            return place, count_of(item.frames)
    for name in set(s.indices(item.frames)) & r.uses.members.keys():
        r.inferred.lists.add(r.uses.members[name][0])
    raise Unfollowed("the position of an item in this list depends on the data")


def look_up(r: Reading, table: Table, key: Key, fallback: Value | None = None) -> Value:
    """Where there is no fallback, a key that may be missing is taken to be there."""
    store = table.store
    _note_read(r, table, key)
    if store.kind == "list":
        writes = _numbered(r, table)[0]
    else:
        writes = list(_writes(r, table, (e for e in store.entries if not differs(e.key, key))))
    r.step(len(writes) // 8)
    alternatives: list[tuple[Expr, Value, bool]] = []
    for item in reversed(writes):
        if not differs(item.key, key) and (found := _match(r, item, key, len(writes) > 1)):
            alternatives.append((*found, item.adds))
            if found[0] == t.TRUE and not item.adds:
                break
    result = fallback or store.default
    if isinstance(fallback, Term) and not is_immutable(fallback):
        store.identity(key).holders += fallback.identity.holders
    for condition, value, adds in reversed(alternatives):
        if adds and result is not None:
            result = Term(t.added(term(r, result), term(r, value)))
        elif not adds:
            result = value if result is None else merged(condition, value, result)
    if result is None:
        others = {entry.key for entry in store.entries if entry.key and len(entry.key) != len(key)}
        if [other for other in others if _learn_width(r, other, key)]:
            raise Missing("we cannot tell how many components this subscript has")
        if s.conditions(r.scope) != t.TRUE:  # which may never hold
            raise Missing("we find nothing that is stored under this subscript")
        raise Missing("nothing is stored under this subscript", "index-out-of-range")
    if isinstance(result, Term) and not is_immutable(result):
        return replace(result, identity=store.identity(key))
    return result


def differs(ours: Key | None, key: Key) -> bool:
    if ours is None:
        return True
    require_comparable(ours, key)
    if len(ours) != len(key):
        return True
    return any(
        a != b and t.is_constant(a) and t.is_constant(b) for a, b in zip(ours, key, strict=True)
    )


def learn_width(r: Reading, expr: Expr, width: int) -> None:
    """What was taken for a single member of some data is a tuple."""
    if (name := t.index_name(expr)) in r.uses.members and width > 1:
        shape = r.uses.members[name][0]
        if shape not in r.inferred.widths:
            r.inferred.widths[shape] = width
            r.uses.widened.add(shape)


def _learn_width(r: Reading, ours: Key, key: Key) -> bool:
    """Whether a part of the shorter key is data that may be a tuple."""
    shorter, longer = sorted((ours, key), key=len)
    doubtful = [part for part in shorter if is_of_unknown_data(r, part)]
    if len(members := [part for part in doubtful if t.index_name(part)]) == 1:
        learn_width(r, members[0], len(longer) - len(shorter) + 1)
    return bool(doubtful)


def is_of_unknown_data(r: Reading, part: Expr) -> bool:
    if (name := t.index_name(part)) in r.uses.members:
        site = r.uses.members[name][0][0]
        return any(x.site == site and x.literal is UNKNOWN for x in r.sources.origins.values())
    origin = r.sources.origins.get(part.name) if isinstance(part, n.Ref) else None
    return origin is not None and origin.literal is UNKNOWN


def _match(r: Reading, item: Write, key: Key, contested: bool) -> tuple[Expr, Value] | None:
    """When the write was to this key, and what it wrote."""
    assert item.key is not None
    equations = list(zip(item.key, key, strict=True))
    if not item.adds:
        equations = [pair for equation in equations for pair in by_position(r, *equation)]
    if (solution := s.solved(item.frames, equations, r.scope)) is None:
        return None
    frames, values = solution
    for name, own in item.running.items():
        back = t.gap(values.get(name, own), own)
        in_order = back == 0 or (not item.adds and (not contested or (back or 1) < 0))
        if not in_order or (item.adds and name not in values):
            raise Unfollowed(_TANGLED)
    if latest := [(n.Ref(x), own) for x, own in item.running.items() if x not in values]:
        solution = s.solved(item.frames, [*equations, *latest], r.scope)
        if solution is None or solution[0]:
            raise Unfollowed(_TANGLED)
        frames, values = solution
    value = moved(item.value, values)
    if item.adds:
        return t.TRUE, Term(s.total(frames, term(r, value)))
    if not (rest := s.loops(frames)):
        return s.conditions(frames), value
    return s.some(frames), _last_of(r, frames, rest, item, value)


def by_position(r: Reading, ours: Expr, wanted: Expr) -> list[s.Equation]:
    """Keys that are the items of one list are equal where their positions are."""
    if isinstance(ours, n.Ref) and ours.name in r.sources.origins and t.indices_in(ours):
        column = [leaf for _, leaf in matches(r.sources.origins[ours.name].literal, ours.subs)]
        if len(set(map(repr, column))) < len(column):
            raise Unfollowed("the keys of this dict come from a list that has some of them twice")
        if not column:
            with r.at(r.sources.origins[ours.name].span):
                r.assume(
                    "we assume that the items of this data differ where they are a dict's keys"
                )
        if (
            isinstance(wanted, n.Ref)
            and wanted.name == ours.name
            and len(wanted.subs) == len(ours.subs)
        ):
            pairs = list(zip(ours.subs, wanted.subs, strict=True))
            if all(a == b or t.indices_in(a) for a, b in pairs):
                return pairs
    return [(ours, wanted)]


def _last_of(r: Reading, frames: Frames, rest: list[Loop], item: Write, value: Value) -> Value:
    """The value where the key does not tell the pass that wrote it."""
    names = set(s.indices(rest))
    if moved(value, dict.fromkeys(names, n.ZERO)) == value:
        return value
    columns = [part for part in item.key or () if isinstance(part, n.Ref)]
    if names <= {name for part in columns for name in t.indices_in(part)}:
        for part in columns:
            if part.name in r.sources.origins:  # free values would not keep its items apart
                r.sources.origins[part.name].computed = True
        return Term(s.total(frames, term(r, value)))
    tied = any(names & t.indices_in(x) for x in (s.conditions(frames), *(f.over for f in rest)))
    runs = {loop.names[0]: loop.run[1] for loop in rest if loop.run}
    if tied or len(runs) < len(names):
        raise Unfollowed("several passes of a loop write to this key, and we do not know the last")
    return moved(value, runs)


def size(r: Reading, table: Table) -> Expr:
    _note_read(r, table, None)
    if table.store.kind == "list":
        writes = [item for item in _writes(r, table, table.store.entries) if item.key is None]
        if all(
            len(item.frames) < 2 and all(x.run for x in s.loops(item.frames)) for item in writes
        ):
            if not any(isinstance(frame, s.Guard) for item in writes for frame in item.frames):
                return _numbered(r, table)[1]
    return t.added(*(count_of(piece.frames) for piece in items(r, table)))


def count_of(frames: Frames) -> Expr:
    match frames:
        case (Loop(_, n.Ref() as over),):
            return n.Call("card", (over,))
        case (Loop() as loop,) if loop.run:
            number = t.collected(loop.run[1], n.Neg(loop.run[0]), n.ONE)
            factors, constant = t.affine(number)
            sure = constant >= -1 + (not factors) and all(f > 0 for f in factors.values())
            return number if sure else t.called("max", number, n.ZERO)
    return s.total(frames, n.ONE)


def items(r: Reading, table: Table) -> list[Piece]:
    """What a loop over the container goes through: the items of a list, or else the keys."""
    if table.store.kind != "list":
        return [Piece(frames, grouped(key)) for frames, key, _ in pairs(r, table, values=False)]
    writes = _finished(r, table)
    if all(item.key is None for item in writes):
        return [Piece(item.frames, item.value) for item in writes]
    count = _numbered(r, table)[1]
    if isinstance(count, n.Num) and not any(item.frames for item in writes):
        return [Piece((), look_up(r, table, (n.Num(at),))) for at in range(int(count.value))]
    loop = r.counting(count)
    with r.inside(loop):
        return [Piece((loop,), look_up(r, table, s.references([loop])))]


def _finished(r: Reading, table: Table) -> list[Write]:
    if table.store.grown:
        raise Unfollowed("the keys of a `defaultdict` are not followed once it has been read")
    _note_read(r, table, None)
    writes = list(_writes(r, table, table.store.entries))
    r.step(len(writes) // 4)
    if any(item.running for item in writes):
        raise Unfollowed(_TANGLED)
    return writes


def pairs(r: Reading, table: Table, values: bool = True) -> list[tuple[Frames, Key, Value]]:
    """Each key of a dict once, with its value."""
    writes = _finished(r, table)
    found: list[tuple[Frames, Key, Value]] = []
    earlier: list[Write] = []
    for item in writes:
        assert item.key is not None
        is_record = isinstance(item.value, Table) and item.value.store.kind != "list"
        frames, key = _once_each(r, item, is_record and not table.store.default)
        rivals = [other for other in earlier if not differs(other.key, key)]
        fresh = t.both(*(t.opposite(_has_written(r, other, key)) for other in rivals))
        earlier.append(item)
        if fresh != t.FALSE:
            found.append(
                ((*frames, s.Guard(fresh)) if fresh != t.TRUE else frames, key, item.value)
            )
    simple = len(found) == len(writes) and not any(item.adds for item in writes)
    if not values or (simple and all(f[0] is w.frames for f, w in zip(found, writes, strict=True))):
        return found
    looked_up = []
    for frames, key, _ in found:
        with r.inside(*frames):
            looked_up.append((frames, key, group_of(table, key) or look_up(r, table, key)))
    return looked_up


def group_of(table: Table, key: Key) -> Table | None:
    """The container at this key, of a `defaultdict` that holds only those that it made."""
    default = table.store.default
    if not isinstance(default, Table) or not all(
        isinstance(x.value, Table) and x.value.store is default.store for x in table.store.entries
    ):
        return None
    names = s.indices(default.store.scope[-1:])
    return Table(default.store, (*table.view, *zip(names, key, strict=False)))


def _once_each(r: Reading, item: Write, is_record: bool) -> tuple[Frames, Key]:
    key = item.key or ()
    telling = [part for part in key if len(t.indices_in(part) & set(s.indices(item.frames))) == 1]
    told, value = set[str](), item.value
    is_own = t.varies(value.expr) if isinstance(value, Term) else is_record
    for part in telling:
        if isinstance(part, n.Ref) and part.subs and is_own:
            by_position(r, part, part)
            told |= t.indices_in(part)
        told |= {
            x
            for x in t.indices_in(part)
            if x not in t.indices_in(t.collected(part, n.Neg(n.Ref(x))))
        }
    if told >= set(s.indices(item.frames)):
        return item.frames, key
    loop = r.loop(s.image(item.frames, key), len(key))
    return (loop,), s.references([loop])


def _has_written(r: Reading, item: Write, key: Key) -> Expr:
    frames, mapping = s.renewed(item.frames, {}, r.index)
    ours = (t.put(part, mapping) for part in item.key or ())
    solution = s.solved(frames, zip(ours, key, strict=True), r.scope)
    return t.FALSE if solution is None else s.some(solution[0])


def has_key(r: Reading, table: Table, key: Key) -> Expr:
    writes = _finished(r, table)
    for item in writes:
        if len(ours := item.key or ()) != len(key) and _learn_width(r, ours, key):
            raise Unfollowed("we cannot tell how many components this subscript has")
    return t.either(*(_has_written(r, item, key) for item in writes if not differs(item.key, key)))
