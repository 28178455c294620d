"""The methods of lists, dicts, sets and data."""

from collections.abc import Callable, Iterable

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.readers.python import building, data, operators, tables, texts
from verifier.readers.python import containers as c
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.literals import known
from verifier.readers.python.scalars import fixed_term, key_of, term
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Key, Piece
from verifier.readers.python.values import (
    NONE,
    UNKNOWN,
    Data,
    Domain,
    Group,
    Native,
    Pending,
    Store,
    Table,
    Term,
    Text,
    Unfollowed,
    Value,
    copied,
    grouped,
    moved,
    touches_model,
    word,
)

Method = Callable[[Reading, Arguments], Value]
CHANGING = {"append", "extend", "insert", "remove", "pop", "popitem", "clear", "sort", "reverse"}
CHANGING |= {"update", "add", "discard", "setdefault", "fill", "set_value"}
# Methods of networkx, pandas and numpy that give the same answer each time.
_QUERIES = {"nodes", "edges", "in_edges", "out_edges", "neighbors", "successors", "predecessors"}
_QUERIES |= {"number_of_nodes", "number_of_edges", "unique", "max", "min", "sum", "mean"}
# Of a directed graph: the end of the arcs that is at the node, and whether whole arcs are given.
_ARCS = {
    "successors": (0, False),
    "predecessors": (1, False),
    "out_edges": (0, True),
    "in_edges": (1, True),
}


def method_of(owner: Value, name: str) -> Native | None:
    found: Method | None = None
    if isinstance(owner, Text) or word(owner) is not None:
        found = _format if name == "format" else _other_text
    elif isinstance(owner, Table):
        found = (_OF_LISTS if owner.store.kind == "list" else _OF_DICTS).get(name) or _OF_ALL.get(
            name
        )
    elif isinstance(owner, Domain):
        found = _OF_SETS.get(name) or _OF_ALL.get(name)
    elif isinstance(owner, Data):
        found = _OF_DATA.get(name) or _OF_ALL.get(name)
    return Native(found, owner) if found else None


def unknown_method(owner: Value, name: str) -> Native:
    def run(r: Reading, call: Arguments) -> Value:
        in_place = (
            name in CHANGING
            or name.startswith(("__set", "__del", "__i"))
            or "inplace" in call.named
        )
        if isinstance(owner, Table):
            if in_place or name.endswith("_update"):
                tables.spoil(r, owner, Unfollowed(f"`{name}` is not followed"), *call.all[1:])
                return r.gave_up(Unfollowed(f"`{name}` is not followed"), *call.all)
        elif (
            isinstance(owner, Domain) and (in_place or name.endswith("_update")) and not r.reporting
        ):
            return r.refuse(
                Unfollowed(f"`{name}` changes a set in place, which is not followed"), r.current
            )
        elif isinstance(owner, Data) and name in _ARCS and len(call.all) == 2 and call.positional:
            return _arcs_at(r, owner, *_ARCS[name], fixed_term(r, call.only()))
        elif isinstance(owner, Data) and name in _QUERIES and (found := _query(r, name, call)):
            return found
        elif isinstance(owner, Data) and (in_place or name.startswith(("add_", "remove_"))):
            data.change(r, owner)
            if owner.origin.site in r.inferred.changed:
                return NONE
        return building.unknown_call(r, name, call)

    return Native(run, owner)


def _arcs_at(r: Reading, graph: Data, end: int, whole: bool, node: Expr) -> Value:
    arcs = data.attribute(r, graph, "edges")
    assert isinstance(arcs, Data)
    data.use(r, arcs, "distinct")
    ends = s.references([loop := data.loop_over(r, data.members(r, arcs, 2))])
    frames = (loop, s.Guard(t.compared("=", ends[end], node)))
    return tables.list_of(r, [Piece(frames, grouped(ends) if whole else Term(ends[1 - end]))])


def _query(r: Reading, name: str, call: Arguments) -> Value | None:
    """One input for all calls of a method, with their arguments as its subscripts."""
    assert isinstance(call.this, Data)
    owner = data.latest(call.this)
    if (
        call.named
        or touches_model(*call.all)
        or not all(isinstance(x, Term) for x in call.positional)
    ):
        return None
    if name in ("nodes", "edges") and not call.positional:
        return data.attribute(r, owner, name)
    steps = (*owner.steps, *(key_of(r, x)[0] for x in call.positional))
    fields = tuple(x if isinstance(x, n.Sym) else n.ZERO for x in steps)
    question = n.Ref(owner.origin.name, fields), n.Num(len(call.positional))
    answers = r.result_of(lambda recipe: f"{name}({recipe.expr(question)})")
    return data.part(answers, *(x for x in steps if not isinstance(x, n.Sym)))


def _format(r: Reading, call: Arguments) -> Value:
    return texts.filled(word(call.this) or "", r"\{\}", call.positional)


def _other_text(r: Reading, call: Arguments) -> Value:
    return r.computed()


def _table(call: Arguments) -> Table:
    assert isinstance(call.this, Table)
    return call.this


def _spoiling(method: Method) -> Method:
    """A change that cannot be followed leaves the container unknown."""

    def run(r: Reading, call: Arguments) -> Value:
        try:
            return method(r, call)
        except Unfollowed as error:
            tables.spoil(r, _table(call), error, *call.all[1:])
            raise

    return run


def _append(r: Reading, call: Arguments) -> Value:
    r.symbols.appended = call.only()
    tables.write(r, _table(call), None, r.symbols.appended)
    return NONE


def _extend(r: Reading, call: Arguments) -> Value:
    for piece in c.pieces(r, call.only()):
        with r.inside(*piece.frames):
            tables.write(r, _table(call), None, piece.value)
    return NONE


def _add(r: Reading, call: Arguments) -> Value:
    c.set_item(r, call.this, call.only(), NONE)
    return NONE


def _update(r: Reading, call: Arguments) -> Value:
    table = _table(call)
    given = call.only() if table.store.kind == "dict" and not call.named else None
    if given is None:
        raise Unfollowed("this form of `update` is not followed")
    for frames, key, value in c.mapping(r, given):
        with r.inside(*frames):
            tables.write(r, table, key, value)
    return NONE


def _set_default(r: Reading, call: Arguments) -> Value:
    """With an empty container as its default, the dict works as a `defaultdict` does."""
    given, store = call.bind("key default"), _table(call).store
    empty = given["default"]
    if not isinstance(empty, Table) or empty.store.entries or empty.store.scope != r.scope:
        raise Unfollowed("`setdefault` is followed only for a new and empty container")
    if store.default is None and not store.entries:
        store.default = Table(Store(empty.store.kind, ()))
    if not isinstance(store.default, Table) or store.default.store.kind != empty.store.kind:
        raise Unfollowed("`setdefault` is followed only where it alone fills the dict")
    return c.item(r, call.this, given["key"])


def _get(r: Reading, call: Arguments) -> Value:
    given = call.bind("key default")
    fallback, key = given.get("default", NONE), given["key"]
    if isinstance(call.this, Table):
        return tables.look_up(r, call.this, key_of(r, key), fallback)
    assert isinstance(call.this, Data)
    data.use(r, call.this, "mapping")
    if word(key) is not None:
        found = c.item(r, call.this, key)
        absent = known(call.this) is not UNKNOWN and word(key) not in known(call.this)
        if known(call.this) is UNKNOWN:
            r.skip(key, fallback)
        return fallback if absent else found
    there = c.contains(r, call.this, key)
    return r.branch(there, lambda: c.item(r, call.this, key), lambda: fallback)


def _listing(make: Callable[[Key, Value], Value]) -> Method:
    def run(r: Reading, call: Arguments) -> Value:
        items = (Piece(f, make(k, v)) for f, k, v in c.mapping(r, call.this))
        return lazy(tables.list_of(r, items), [call.this], is_view=True)

    return run


def _keys(r: Reading, call: Arguments) -> Value:
    if isinstance(call.this, Data):
        data.use(r, call.this, "mapping")
        return Domain(data.members(r, call.this).over, data.members(r, call.this).width)
    return lazy(tables.list_of(r, c.pieces(r, call.this)), [call.this], is_view=True)


def lazy(
    items: Value, sources: Iterable[Value], is_view: bool = False, effects: bool = False
) -> Value:
    """Mark items that Python takes from the sources only when they are asked for."""
    if isinstance(items, Table):
        stores = [(x.store, x.store.version) for x in sources if isinstance(x, Table)]
        items.store.iterator = Pending(stores=stores, has_effects=effects, is_view=is_view)
    return items


def _same(r: Reading, call: Arguments) -> Value:
    if call.all[1:]:
        raise Unfollowed("this conversion is not followed")
    return copy_of(r, call.this)


def copy_of(r: Reading, value: Value) -> Value:
    if isinstance(value, Table) and value.store.kind == "list":
        return tables.list_of(r, c.pieces(r, value))
    if isinstance(value, Table):
        found = tables.dict_of(r, tables.pairs(r, value))
        found.store.kind, found.store.default = value.store.kind, value.store.default
        found.store.of_library = value.store.of_library
        return found
    return copied(value)


def _index(r: Reading, call: Arguments) -> Value:
    """The position of an item that was taken from the list, where no item is there twice."""
    count, nth = c.sequence(r, call.this)
    loop, wanted = r.counting(count), key_of(r, call.only())
    with r.inside(loop):
        ours = key_of(r, nth(s.references([loop])[0]))
    equations = [
        x for pair in zip(ours, wanted, strict=False) for x in tables.by_position(r, *pair)
    ]
    solution = s.solved((loop,), equations, r.scope)
    if len(ours) != len(wanted) or solution is None or not solution[1]:
        raise Unfollowed("this search in a list is not followed")
    return Term(solution[1][loop.names[0]])


def selected(
    r: Reading, container: Value, pattern: tuple[Value, ...]
) -> list[tuple[s.Frames, Key, Value]]:
    """The entries that fit a pattern of gurobipy, in which `"*"` stands for anything."""
    if isinstance(container, Table) and container.store.kind == "dict":
        entries = tables.pairs(r, container)
    else:
        entries = [(x.frames, key_of(r, x.value), x.value) for x in c.pieces(r, container)]
    found = []
    for frames, key, value in entries:
        if len(pattern) > len(key):
            tables.learn_width(r, key[0], len(pattern) - len(key) + 1)
            raise Unfollowed("the pattern is longer than the keys")
        words = (x.expr if isinstance(x, Term) else n.ZERO for x in pattern)
        texts.require_comparable(
            key, tuple(ours if x == n.Sym("*") else x for ours, x in zip(key, words, strict=False))
        )
        equations, guards = list[s.Equation](), list[s.Frame]()
        for ours, wanted in zip(key, pattern, strict=False):
            if operators.is_collection(wanted):
                guards.append(s.Guard(c.contains(r, wanted, Term(ours))))
            elif word(wanted) != "*":
                equations += tables.by_position(r, ours, key_of(r, wanted)[0])
        if solution := s.solved((*frames, *guards), equations, r.scope):
            narrowed, values = solution
            found.append((narrowed, tuple(t.put(x, values) for x in key), moved(value, values)))
    return found


def _select(r: Reading, call: Arguments) -> Value:
    return tables.list_of(r, (Piece(f, v) for f, _, v in selected(r, call.this, call.positional)))


def _sum(r: Reading, call: Arguments) -> Value:
    if call.named or (_table(call).store.kind == "list" and call.positional):
        raise Unfollowed("a sum along an axis is not followed")
    if _table(call).store.kind == "list":
        return Term(total(r, call.this))
    return Term(total(r, _select(r, call)))


def total(r: Reading, items: Value) -> Expr:
    terms = []
    for piece in c.pieces(r, items):
        with r.inside(*piece.frames):
            terms.append(s.total(piece.frames, term(r, piece.value)))
    return t.added(*terms)


def _product(r: Reading, call: Arguments) -> Value:
    """Keys that have no coefficient are left out, as in gurobipy."""
    factors, *pattern = call.positional or (NONE,)
    terms = []
    for frames, key, value in selected(r, call.this, tuple(pattern)):
        with r.inside(*frames):
            there: Expr = t.TRUE
            if isinstance(factors, Table):
                there = tables.has_key(r, factors, key)
            elif isinstance(factors, Data) and not data.covers(r, factors, frames, key):
                there = c.contains(r, factors, grouped(key))
            if there != t.FALSE:
                product = t.combined(
                    "*", fixed_term(r, c.item(r, factors, grouped(key))), term(r, value)
                )
                terms.append(s.total((*frames, s.Guard(there)), product))
    return Term(t.added(*terms))


def _rows(r: Reading, call: Arguments) -> Value:
    """`iterrows` of pandas."""
    frame = call.this
    assert isinstance(frame, Data)
    found = c.pieces(r, data.attribute(r, frame, "index"))[0]
    row = data.part(frame, n.Sym(".loc"), *key_of(r, found.value))
    return tables.list_of(r, [Piece(found.frames, Group((found.value, row)))])


def _on_sets(op: str) -> Method:
    return lambda r, call: operators.on_sets(r, op, call.this, call.only())


def _ordered(r: Reading, members: Value) -> Expr:
    """The members of a Pyomo set, which we take to be numbers in increasing order."""
    assert isinstance(members, Domain)
    over = members.over
    if isinstance(over, n.Range) and not over.step:
        return over
    listed = (
        [t.plain(x) for x in over.items if t.is_constant(x)]
        if isinstance(over, n.SetLiteral)
        else UNKNOWN
    )
    if isinstance(over, n.Ref) and over.name in r.sources.origins:
        listed = known(Data(r.sources.origins[over.name], over.subs[:-1]))
        if listed is UNKNOWN:
            r.assume(f"`{r.span.text}` is read for a set of numbers in increasing order")
            return over
    if (
        listed is UNKNOWN
        or any(isinstance(x, str | tuple | list) for x in listed)
        or list(listed) != sorted(listed)
    ):
        raise Unfollowed("the order of a set is followed only for numbers in increasing order")
    return over


def _extreme(r: Reading, over: Expr, op: str, beyond: Expr | None = None) -> Expr:
    if isinstance(over, n.Range) and over.last:
        if beyond is None:
            return over.first if op == "min" else over.last
        return t.shifted(beyond, 1 if op == "min" else -1)
    loop = r.loop(over)
    (index,) = s.references([loop])
    guards = [s.Guard(n.Compare(">" if op == "min" else "<", index, beyond))] if beyond else []
    return n.Fold(op, s.binders([loop, *guards]), index)


def _end(op: str) -> Method:
    return lambda r, call: Term(_extreme(r, _ordered(r, call.this), op))


def _neighbour(op: str, wraps: bool) -> Method:
    def run(r: Reading, call: Arguments) -> Value:
        over, here = _ordered(r, call.this), fixed_term(r, call.only())
        found = _extreme(r, over, op, here)
        if not wraps:
            return Term(found)
        at_end = t.compared("=", here, _extreme(r, over, "max" if op == "min" else "min"))
        return Term(t.chosen(at_end, _extreme(r, over, op), found))

    return run


def _rank(r: Reading, call: Arguments) -> Value:
    over, here = _ordered(r, call.this), fixed_term(r, call.only())
    if isinstance(over, n.Range):
        return Term(t.collected(here, n.Neg(over.first), n.ONE))
    loop = r.loop(over)
    return Term(s.total((loop, s.Guard(n.Compare("<=", s.references([loop])[0], here))), n.ONE))


_items = _listing(lambda key, value: Group((grouped(key), value)))
_values = _listing(lambda _, value: value)
_OF_ALL: dict[str, Method] = {
    **dict.fromkeys(("copy", "tolist", "to_list"), _same),
    "index": _index,
    "select": _select,
    "union": _on_sets("union"),
    "intersection": _on_sets("inter"),
    "difference": _on_sets("diff"),
}
_MAPPINGS: dict[str, Method] = {
    "get": _get,
    "keys": _keys,
    "items": _items,
    "iteritems": _items,
    "values": _values,
}
_OF_LISTS: dict[str, Method] = {
    "append": _spoiling(_append),
    "extend": _spoiling(_extend),
    "sum": _sum,
}
_OF_DICTS: dict[str, Method] = {
    **_MAPPINGS,
    "add": _spoiling(_add),
    "update": _spoiling(_update),
    "setdefault": _spoiling(_set_default),
    "sum": _sum,
    "prod": _product,
}
_OF_DATA: dict[str, Method] = {**_MAPPINGS, "to_dict": _same, "to_numpy": _same, "iterrows": _rows}
_OF_SETS: dict[str, Method] = {
    "first": _end("min"),
    "last": _end("max"),
    "prev": _neighbour("max", wraps=False),
    "next": _neighbour("min", wraps=False),
    "prevw": _neighbour("max", wraps=True),
    "nextw": _neighbour("min", wraps=True),
    "ord": _rank,
    "at": lambda r, call: c.item(r, call.this, call.only()),
    "data": _same,
    "cross": _on_sets("cross"),
}
