"""Loops over, subscripts of, and membership in anything that holds items."""

from collections.abc import Callable
from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.readers.python import data, tables
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.literals import samples
from verifier.readers.python.positions import becomes_negative, position
from verifier.readers.python.scalars import (
    content,
    described,
    external_data,
    fixed_term,
    key_of,
    settled,
)
from verifier.readers.python.state import MOST_UNROLLED, Reading, TooMuch
from verifier.readers.python.tables import Key, Piece
from verifier.readers.python.texts import require_comparable
from verifier.readers.python.values import (
    NONE,
    Choice,
    Data,
    Domain,
    Entry,
    External,
    Group,
    Slice,
    Table,
    Term,
    Thing,
    Truth,
    Unfollowed,
    Value,
    constant,
    copied,
    grouped,
    merged,
    parts_of,
    touches_model,
    whole,
)


def holder(r: Reading, value: Value) -> Value:
    value = content(r, value)
    return external_data(r, value.path) if isinstance(value, External) else value


def pieces(r: Reading, value: Value) -> list[Piece]:
    """The items, in their order, with new indices."""
    match value := holder(r, value):
        case Group(items):
            found = [Piece((), item) for item in items]
        case Term(n.Sym(text)):
            found = [Piece((), constant(letter)) for letter in text]
        case Domain():
            loop = data.loop_over(r, value)
            found = [Piece((loop,), grouped(s.references([loop])))]
        case Data():
            found = [data.piece(r, value)]
        case Table(store):
            found = tables.items(r, value)
            if store.kind == "list" and len(found) > 1 and (run := _one_run(found)):
                return pieces(r, run)
        case Choice(condition, then, otherwise):
            arms = ((condition, then), (t.opposite(condition), otherwise))
            found = [
                Piece((s.Guard(guard), *piece.frames), piece.value)
                for guard, arm in arms
                for piece in pieces(r, arm)
            ]
        case _:
            _is_record(r, value)
            raise Unfollowed(f"a loop over {described(value)} is not followed")
    if len(found) > MOST_UNROLLED:
        raise TooMuch(f"a list is written out with more than the limit of {MOST_UNROLLED:,} items")
    return found


def _is_record(r: Reading, value: Value) -> None:
    """What was taken for a label has parts of its own, so its list goes by position."""
    if isinstance(value, Term) and (name := t.index_name(value.expr)) in r.uses.members:
        r.uses.kinds.setdefault(r.uses.members[name][0], set()).add("record")


def _one_run(found: list[Piece]) -> Domain | None:
    """The range that adjoining numbers and ranges make up, as in `[0] + customers`."""
    runs: list[tuple[Expr, Expr]] = []
    for piece in found:
        match piece:
            case Piece((), Term(expr)) if not t.varies(expr) and not isinstance(expr, n.Sym):
                runs.append((expr, expr))
            case Piece((s.Loop((name,)) as loop,), Term(expr)) if loop.run and expr == n.Ref(name):
                runs.append(loop.run)
            case _:
                return None
    adjoining = all(t.gap(b[0], a[1]) == 1 for a, b in zip(runs, runs[1:], strict=False))  # noqa: RUF007
    if adjoining and any(piece.frames for piece in found):
        return Domain(n.Range(runs[0][0], runs[-1][1]))
    return None


def written_out(r: Reading, value: Value) -> list[Value] | None:
    """The items, if their number does not depend on the data."""
    if isinstance(value := holder(r, value), Data | Domain):
        return None
    found = pieces(r, value)
    return None if any(piece.frames for piece in found) else [piece.value for piece in found]


def as_set(r: Reading, value: Value) -> Domain:
    """The items as a set, where their order and repetition do not matter."""
    value = holder(r, value)
    if isinstance(value, Domain):
        return value
    if isinstance(value, Data) and not data.by_position(r, value):
        domain = data.members(r, value)
        key_of(r, grouped(s.references([data.loop_over(r, domain)])))
        data.use(r, value, "looped")
        return domain
    keys = [(piece.frames, key_of(r, piece.value)) for piece in pieces(r, value)]
    if len(widths := {len(key) for _, key in keys}) > 1:
        raise Unfollowed("the members of this set are tuples of different lengths")
    return Domain(t.united(s.image(*key) for key in keys), max(widths, default=1), is_set=True)


def set_of(r: Reading, value: Value) -> Value:
    """A Python set with these items."""
    if isinstance(value := holder(r, value), Data | Domain):
        return copied(replace(as_set(r, value), is_set=True))
    found = tables.dict_of(r, [(x.frames, key_of(r, x.value), NONE) for x in pieces(r, value)])
    found.store.kind = "set"
    return found


def is_listed(r: Reading, value: Value) -> bool:
    """Whether its items go by position, and not by key."""
    if isinstance(value, Data):
        return data.is_list(r, value)
    return not (isinstance(value, Table) and value.store.kind == "dict")


def keys_of(r: Reading, value: Value) -> tuple[s.Frames, Key]:
    """One loop through the subscripts that a collection gives to a family of variables."""
    found = pieces(r, value)
    if len(found) != 1 or not found[0].frames:
        found = pieces(r, as_set(r, value))
    return found[0].frames, key_of(r, found[0].value)


def length(r: Reading, value: Value) -> Expr:
    match value := holder(r, value):
        case Data():
            return data.length(r, value)
        case Table():
            return tables.size(r, value)
        case Domain(n.SetLiteral(items)) if all(map(t.is_constant, items)):
            return n.Num(len(items))
        case Domain(over) if not isinstance(over, n.Range):
            return n.Call("card", (over,))
    return t.added(*(tables.count_of(piece.frames) for piece in pieces(r, value)))


def sequence(r: Reading, value: Value) -> tuple[Expr, Callable[[Expr], Value]]:
    """The number of items, and the item at a position from the start."""
    match whole_value := holder(r, value):
        case Data() if data.has_order(r, whole_value):
            members = data.members(r, whole_value).over
            count: Expr = n.Call("card", (members,))
            return count, lambda at: Term(n.Call("member", (t.shifted(at, 1), members)))
        case Data():
            data.need_positions(r, whole_value)
            return data.size_of(r, data.latest(whole_value)), lambda at: data.part(whole_value, at)
        case Domain(n.Range(first, _, step)):
            stride = step or n.ONE
            count = length(r, whole_value)
            return count, lambda at: Term(t.collected(first, t.combined("*", stride, at)))
        case Domain(n.Ref(name, subs)) if name in r.sources.origins:
            data.need_positions(r, Data(r.sources.origins[name], subs[:-1]))
        case Domain(over) if t.index_name(over):
            message = "the order of the members of a subset is not followed"
            raise Unfollowed(message, fault=r.fault(Unfollowed(message)))
        case Domain(n.SetLiteral(items), 1, False):
            return sequence(r, Group(tuple(map(Term, items))))
        case Table(store) if store.kind == "list" and (kept := _filtered(r, whole_value)):
            return length(r, whole_value), lambda at: _nth_kept(r, kept, at)
        case Table(store) if store.kind == "list":
            if not (
                run := _one_run(tables.items(r, whole_value)) if _is_joined(whole_value) else None
            ):
                return length(r, whole_value), lambda at: tables.look_up(r, whole_value, (at,))
            return sequence(r, run)
    if isinstance(whole_value, Domain):
        raise Unfollowed("the order of the members of a set is not followed")
    return sequence(r, tables.list_of(r, pieces(r, whole_value)))


def _filtered(r: Reading, table: Table) -> Piece | None:
    """Of a list of the numbers of a range that meet a condition."""
    match table.store.entries:
        case [Entry((s.Loop() as loop, s.Guard(), *rest), None, Term(item))] if loop.run:
            if not s.loops(rest) and item == n.Ref(loop.names[0]) and loop not in r.scope:
                return next(iter(tables.items(r, table)), None)
    return None


def _nth_kept(r: Reading, kept: Piece, at: Expr) -> Value:
    """The one number before which `at` others have been kept."""
    (own, a), (other, b) = (s.renewed(kept.frames, {}, r.index) for _ in range(2))
    (number,), (earlier,) = a.values(), b.values()
    rank = s.total((*other, s.Guard(n.Compare("<", earlier, number))), n.ONE)
    return Term(s.total((*own, s.Guard(n.Compare("=", rank, at))), number))


def _is_joined(table: Table) -> bool:
    entries = table.store.entries
    return len(entries) > 1 and not touches_model(table) and any(e.frames for e in entries)


def item(r: Reading, value: Value, key: Value) -> Value:
    value = settled(r, value)
    if isinstance(value, Thing):
        return value.item(r, key)
    match value := holder(r, value):
        case Choice():
            return r.each_way(value, lambda arm: item(r, arm, key))
        case Data():
            if not samples(value) and any(isinstance(x, Truth) for x in parts_of(key)):
                raise Unfollowed("a selection by a condition, as pandas has it, is not followed")
            return _data_item(r, value, key_of(r, key))
        case Group(items) if (at := whole(key)) is not None and -len(items) <= at < len(items):
            return items[at]
        case Table(store) if store.kind != "list":
            return _dict_item(r, value, key_of(r, key))
        case Domain(is_set=True):  # only Pyomo's sets have subscripts, and they count from 1
            count, nth = sequence(r, value)
            place = fixed_term(r, key)
            from_end = isinstance(place, n.Num) and place.value < 0
            return nth(t.collected(count, place) if from_end else t.shifted(place, -1))
        case Table() | Group() | Domain():
            first, *rest = key_of(r, key)
            if isinstance(value, Table) and not (_is_joined(value) or _filtered(r, value)):
                at_start = position(r, first, lambda: length(r, value))
                found = tables.look_up(r, value, (at_start,))
            else:
                count, nth = sequence(r, value)
                found = nth(position(r, first, lambda: count))
            return item(r, found, grouped(tuple(rest))) if rest else found
    if (
        isinstance(value, Term)
        and not isinstance(value.expr, n.Ref | n.Sym)
        and not touches_model(value)
    ):
        if not t.indices_in(value.expr):
            array = r.result_of(lambda recipe: recipe.value(value))
            return data.part(array, *key_of(r, key))
    _is_record(r, value)
    raise Unfollowed(f"a subscript of {described(value)} is not followed")


def item_or_input(r: Reading, value: Value, key: Value) -> Value:
    """A list of data whose positions we do not follow is one input, wherever it is read."""
    try:
        return item(r, value, key)
    except Unfollowed as error:
        is_list = isinstance(value, Table) and value.store.kind == "list"
        if error.fault or not is_list or touches_model(value, key) or r.reporting:
            raise
        return item(r, r.result_of(lambda recipe: recipe.value(value)), key)


def _dict_item(r: Reading, table: Table, key: Key) -> Value:
    default = table.store.default
    if not isinstance(default, Table):
        table.store.grown |= default is not None
        return tables.look_up(r, table, key)
    # The containers of a `defaultdict` are one family, with the key as its indices.
    if not default.store.scope:
        default.store.scope = (*table.store.scope, r.loop(t.NOTHING, len(key)))
    names = s.indices(default.store.scope[-1:])
    if len(names) != len(key):
        raise Unfollowed("the keys of this dict are tuples of different lengths")
    member = Table(default.store, (*table.view, *zip(names, key, strict=True)))
    frames, entries = s.beyond(r.scope, table.store.scope), table.store.entries
    plain = tables.group_of(table, key) is not None
    found = member if plain else tables.look_up(r, table, key, member)
    if (reason := s.blindness(frames)) and not r.reporting:
        tables.spoil(r, table, Unfollowed(reason.message, fault=reason), default)
    elif not reason and not any(x.key == key and x.frames == frames for x in entries):
        entries.insert(len(entries) if plain else 0, Entry(frames, key, member, owner=table.view))
    return found  # reading a key creates it


def _data_item(r: Reading, value: Data, key: Key) -> Value:
    if not key:
        raise Unfollowed("an empty subscript is not followed")
    first, *rest = key
    if rest and data.is_list(r, value):  # each axis of an array counts from its own end
        row = _data_item(r, value, (first,))
        if isinstance(row, Data):
            return _data_item(r, row, tuple(rest))
    literals = samples(value)
    from_end = isinstance(first, n.Num) and first.value < 0 and not literals
    if data.is_list(r, value) or from_end:
        first = position(r, first, lambda: data.size_of(r, data.latest(value)))
    elif not literals and not rest and not isinstance(first, n.Sym):
        if becomes_negative(r, first) and not data.is_mapping(r, value) and not r.reporting:
            r.inferred.wrapping.add(data.shape_of(value))
    if data.shape_of(value) in r.inferred.wrapping and isinstance(first, n.If):
        r.guess(f"`{r.span.text}` is read for a list, and not for a dict with a negative key")
    return data.item(r, value, (first, *rest))


def set_item(r: Reading, container: Value, key: Value, value: Value, adds: bool = False) -> None:
    container = settled(r, container)
    if isinstance(container, Thing):
        container.set_item(r, key, value)
        return
    match container := holder(r, container):
        case Table(store):
            try:
                subscripts = key_of(r, key)
                if r.is_array(container) and whole(value) is None:
                    raise Unfollowed("an array may convert what is put into it")
                if store.kind == "list":
                    if len(subscripts) > 1:
                        raise Unfollowed("a list takes one subscript")
                    subscripts = (position(r, subscripts[0], lambda: length(r, container)),)
            except Unfollowed as error:
                tables.spoil(r, container, error, value)
                return
            tables.write(r, container, subscripts, value, adds)
        case Data():
            data.change(r, container)
            if touches_model(value) and container.origin.site not in r.inferred.changed:
                raise Unfollowed(
                    "a part of the model is put into a container that we do not follow"
                )
        case _:
            raise Unfollowed(f"setting an item of {described(container)} is not followed")


def sliced(r: Reading, value: Value, part: Slice) -> Value:
    if isinstance(held := holder(r, value), Table) and held.store.kind == "dict":
        raise Unfollowed("a slice of a dict is not followed")
    start, stop, step = part.start, part.stop, part.step
    bounds = [whole(end) for end in (start, stop, step)]
    fixed = all(
        (a is None) == (b is None) for a, b in zip((start, stop, step), bounds, strict=True)
    )
    if fixed and bounds[2] != 0 and (items := written_out(r, value)) is not None:
        kept = items[slice(*bounds)]
        return (
            Group(tuple(kept))
            if isinstance(value, Group)
            else tables.list_of(r, (Piece((), x) for x in kept))
        )
    if step is not None and bounds[2] != 1:
        raise Unfollowed("a slice with a step is not followed")
    if start is None and stop is None:
        return value if isinstance(value, Data | Domain) else tables.list_of(r, pieces(r, value))
    count, nth = sequence(r, value)

    def end(given: Value) -> Expr:
        at = position(r, fixed_term(r, given), lambda: count)
        from_end = isinstance(at, n.If) or (given is start and (whole(given) or 0) < 0)
        return t.called("max", at, n.ZERO) if from_end else at

    first, after = end(start) if start else n.ZERO, end(stop) if stop else count
    if not _at_most(r, after, count):
        after = t.called("min", after, count)
    loop = r.loop(n.Range(first, t.shifted(after, -1)))
    with r.inside(loop):
        found = nth(s.references([loop])[0])
    if found == grouped(s.references([loop])):
        return Domain(loop.over)
    return tables.list_of(r, [Piece((loop,), found)])


def _at_most(r: Reading, expr: Expr, limit: Expr) -> bool:
    for loop in reversed(s.loops(r.scope)):
        if loop.run and t.affine(expr)[0].get(n.Ref(loop.names[0]), 0) > 0:
            expr = t.put(expr, {loop.names[0]: loop.run[1]})
    return (margin := t.gap(limit, expr)) is not None and margin >= 0


def contains(r: Reading, container: Value, wanted: Value) -> Expr:
    container, wanted = holder(r, container), settled(r, wanted)
    if isinstance(wanted, Table) and (parts := written_out(r, wanted)):
        wanted = Group(tuple(parts))
    key = key_of(r, wanted)
    match container:
        case Data() if not data.by_position(r, container):
            if any(isinstance(literal, str) for literal in samples(container)):
                raise Unfollowed("a search in a string is not followed")
            container = data.members(r, container, len(key))
        case Table(store) if store.kind != "list":
            return tables.has_key(r, container, key)
        case Term():
            raise Unfollowed("a search in a string is not followed")
    if isinstance(container, Domain):
        if container.width != len(key):
            tables.learn_width(r, key[0], container.width)
            raise Unfollowed("the members of this set have another number of components")
        return t.within(t.member(key), container.over)
    options = []
    for piece in pieces(r, container):
        theirs = key_of(
            r, Group(unpacked(r, piece.value, len(key))) if len(key) > 1 else piece.value
        )
        require_comparable(theirs, key)
        if len(theirs) == len(key) and (
            found := s.solved(piece.frames, zip(theirs, key, strict=True), r.scope)
        ):
            options.append(s.some(found[0]))
    return t.either(*options)


def unpacked(r: Reading, value: Value, count: int) -> tuple[Value, ...]:
    match value := holder(r, value):
        case Data():
            return tuple(data.part(value, n.Num(at)) for at in range(count))
        case Choice(condition, then, otherwise):
            arms = zip(unpacked(r, then, count), unpacked(r, otherwise, count), strict=True)
            return tuple(merged(condition, a, b) for a, b in arms)
        case Term(expr):
            tables.learn_width(r, expr, count)
    if (items := written_out(r, value)) is None:
        nth = sequence(r, value)[1]
        return tuple(nth(n.Num(at)) for at in range(count))
    if len(items) != count:
        raise Unfollowed(f"{len(items)} values are unpacked into {count} variables")
    return tuple(items)


def values_of(r: Reading, value: Value) -> list[Piece]:
    """The values of a dict, or the items of anything else."""
    if isinstance(value, Table) and value.store.kind == "dict":
        return [Piece(frames, item) for frames, _, item in mapping(r, value)]
    return pieces(r, value)


def mapping(r: Reading, value: Value) -> list[tuple[s.Frames, Key, Value]]:
    """The keys of a dict with their values."""
    match value := holder(r, value):
        case Table(store) if store.kind == "dict":
            return tables.pairs(r, value)
        case Data():
            data.use(r, value, "mapping")
            loop = data.loop_over(r, data.members(r, value))
            key = s.references([loop])
            return [((loop,), key, data.part(value, *key))]
    raise Unfollowed(f"{described(value)} is no dict")
