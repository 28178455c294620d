"""The functions of Python, `math`, `itertools` and numpy that we follow."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.model.walk import free_names
from verifier.readers.python import arrays, attributes, building, data, methods, tables, texts
from verifier.readers.python import containers as c
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments, Bound
from verifier.readers.python.literals import known, samples
from verifier.readers.python.methods import Method
from verifier.readers.python.operators import truth
from verifier.readers.python.recipes import Recipe, shortened
from verifier.readers.python.rounding import as_python_has_it
from verifier.readers.python.scalars import content, fixed_term, key_of, term
from verifier.readers.python.selections import selections
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Piece
from verifier.readers.python.values import (
    NO,
    NONE,
    UNKNOWN,
    Data,
    Domain,
    External,
    Group,
    Instance,
    Marker,
    Native,
    Slice,
    Store,
    Table,
    Term,
    Text,
    Thing,
    Truth,
    Unfollowed,
    Value,
    as_view,
    constant,
    copied,
    is_immutable,
    parts_of,
    touches_model,
    whole,
    word,
)

CONSTANTS: dict[str, Value] = dict.fromkeys(
    ("math.inf", "numpy.inf", "numpy.Inf", "numpy.infty"), Term(t.ENDLESS)
)
_MOST_SORTED = 60  # items that are written out


def function_at(path: str) -> Native | None:
    found = _FUNCTIONS.get(path.removeprefix("builtins."))
    return Native(found, builds=found is _set_attribute) if found else None


def _range(r: Reading, call: Arguments) -> Value:
    ends = [fixed_term(r, value) for value in call.positional]
    if not 1 <= len(ends) <= 3 or call.named:
        raise Unfollowed("`range` takes one to three numbers")
    start, stop, step = (n.ZERO, *ends, n.ONE) if len(ends) == 1 else (*ends, n.ONE)[:3]
    if step == n.ZERO:
        raise Unfollowed("a range has the step 0")
    downwards = isinstance(step, n.Neg) or (isinstance(step, n.Num) and step.value < 0)
    if not isinstance(step, n.Num):
        wording = f"the step of this range is {'negative' if downwards else 'positive'}"
        r.presume(t.compared("<" if downwards else ">", step, n.ZERO), wording)
    last = t.shifted(stop, 1 if downwards else -1)
    return Domain(n.Range(start, last, None if step == n.ONE else step, span=r.span))


def _arange(r: Reading, call: Arguments) -> Value:
    if any(
        isinstance(x, Term) and isinstance(x.expr, n.Num) and whole(x) is None
        for x in call.positional
    ):
        raise Unfollowed("a range of fractions is not followed")
    r.sources.array_values.append(found := _range(r, call))
    return found


def summed(r: Reading, call: Arguments) -> Value:
    given = call.bind("items|terms|vector|args|expr_array start")
    start = term(r, given["start"]) if "start" in given else n.ZERO
    found = Term(t.added(start, methods.total(r, given["items"])))
    return given["start"] if found == given.get("start") else found


def extreme(op: str, of_decisions: bool = False) -> Method:
    members = c.values_of if of_decisions else c.pieces  # Python's own takes the keys of a dict

    def run(r: Reading, call: Arguments) -> Value:
        extra = [call.named[name] for name in call.named if name == "constant" and of_decisions]
        if len(call.named) > len(extra):
            raise Unfollowed(f"`{op}` with a key or a default is not followed")
        parts: list[Expr] = []
        for value in (*call.positional, *extra):
            several = (
                isinstance(value, Table | Group) if of_decisions else len(call.positional) == 1
            )
            for piece in members(r, value) if several else [Piece((), value)]:
                if piece.frames and not s.loops(piece.frames):
                    raise Unfollowed(
                        f"`{op}` of a list that depends on a condition is not followed"
                    )
                with r.inside(*piece.frames):
                    expr = term(r, piece.value)
                parts.append(n.Fold(op, s.binders(piece.frames), expr) if piece.frames else expr)
        if not (of_decisions or r.formula) and any(map(t.varies, parts)):
            message = (
                f"Python's `{op}` compares decisions, which have no value while the model is built"
            )
            raise Unfollowed(message, "decision-in-condition")
        if not parts or any(isinstance(part, n.Sym) for part in parts):
            raise Unfollowed(f"this `{op}` is not followed")
        return Term(parts[0] if len(parts) == 1 else t.called(op, *parts))

    return run


def _quantifier(over: Callable[[s.Frames, Expr], Expr], join: Callable[..., Expr]) -> Method:
    def run(r: Reading, call: Arguments) -> Value:
        parts = []
        for piece in c.pieces(r, call.only()):
            with r.inside(*piece.frames):
                parts.append(over(piece.frames, truth(r, piece.value)))
        return Truth(join(*parts))

    return run


def numeric(function: str) -> Method:
    return lambda r, call: Term(t.called(function, term(r, as_python_has_it(call.only()))))


def _number(r: Reading, call: Arguments) -> Value:
    text = (word(value := call.only()) or "").lower().lstrip("+")
    if text.lstrip("-") in ("inf", "infinity"):
        return Term(t.MINUS_ENDLESS if text[0] == "-" else t.ENDLESS)
    if text or isinstance(value, Text):
        raise Unfollowed("a number in a string is not followed")
    return (
        value
        if isinstance(value, Data)
        else Term(fixed_term(r, value), getattr(value, "rounded", None))
    )


def _integer(r: Reading, call: Arguments) -> Value:
    value = _number(r, call)
    if isinstance(value, Data) and all(isinstance(x, int) for x in samples(value)):
        r.uses.whole.add(data.shape_of(value))
        return value
    expr = term(r, as_python_has_it(value))
    return (
        value
        if t.index_name(expr) or isinstance(call.only(), Truth)
        else Term(t.called("trunc", expr))
    )


def _list(r: Reading, call: Arguments) -> Value:
    if not call.positional:
        return tables.new_table(r, "list")
    value = content(r, call.only())
    if isinstance(value, Data) and not any(isinstance(x, dict) for x in samples(value)):
        return value
    return tables.list_of(r, c.pieces(r, value))


def _tuple(r: Reading, call: Arguments) -> Value:
    items = c.written_out(r, found := _list(r, call))
    return found if items is None else Group(tuple(items))


def _array(r: Reading, call: Arguments) -> Value:
    if len(call.positional) != 1 or call.named.keys() - {"dtype"}:
        raise Unfollowed("this form of array is not followed")
    kind, items = call.named.get("dtype", External("builtins.float")), known(call.positional[0])
    wholes = isinstance(items, list) and all(isinstance(item, int) for item in items)
    if kind != External("builtins.float") and not (kind == External("builtins.int") and wholes):
        raise Unfollowed("a conversion of an array is not followed")
    found = _list(r, Arguments(call.positional))
    if r.is_array(call.positional[0]) and "asarray" in r.span.text:
        as_view(found, call.positional[0])
    if touches_model(found):
        return arrays.as_array(r, found, 1)
    if isinstance(found, Data):
        r.sources.arrays.add(found.origin.name)
    r.sources.array_values += (x for x in parts_of(found) if x is found or isinstance(x, Table))
    return found


def _set(r: Reading, call: Arguments) -> Value:
    return c.set_of(r, call.only()) if call.positional else tables.new_table(r, "set")


def dictionary(r: Reading, call: Arguments) -> Value:
    found = tables.new_table(r, "dict")
    for value in call.positional:
        if isinstance(value, Data) and not call.named and not data.is_list(r, value):
            return value
        if isinstance(value, Table) and value.store.kind == "dict":
            found = tables.dict_of(r, tables.pairs(r, value))
            continue
        for piece in c.pieces(r, value):
            with r.inside(*piece.frames):
                key, item = c.unpacked(r, piece.value, 2)
                c.set_item(r, found, key, item)
    for name, value in call.named.items():
        c.set_item(r, found, constant(name), value)
    return found


def _named_tuple(r: Reading, call: Arguments) -> Value:
    names = known(call.bind("typename field_names")["field_names"])
    names = names.replace(",", " ").split() if isinstance(names, str) else names
    if not isinstance(names, list | tuple):
        raise Unfollowed("the fields of this tuple are not written out")
    fields = tuple(map(str, names))

    def make(r: Reading, call: Arguments) -> Value:
        given = call.bind(" ".join(fields))
        return Group(tuple(given[name] for name in fields), fields)

    return Native(make)


def _from_keys(r: Reading, call: Arguments) -> Value:
    given, found = call.bind("iterable value"), tables.new_table(r, "dict")
    if not isinstance(own := given["value"], Data) and not (
        isinstance(own, Term) and is_immutable(own)
    ):
        raise Unfollowed("`fromkeys` is followed only for a number")
    for piece in c.pieces(r, given["iterable"]):
        with r.inside(*piece.frames):
            c.set_item(r, found, piece.value, given["value"])
    return found


def _default_dict(r: Reading, call: Arguments) -> Value:
    made = r.call(call.only(), Arguments())
    if isinstance(made, Term) and made.identity.holders and not is_immutable(made):
        raise Unfollowed("all items of this dict are one and the same expression")
    if isinstance(made, Table) and not made.store.entries and not made.store.default:
        return tables.new_table(r, "dict", Table(Store(made.store.kind, ())))
    return tables.new_table(r, "dict", Term(term(r, made)))


def _zero_or(method: Method) -> Method:
    return lambda r, call: method(r, call) if call.positional else Term(n.ZERO)


def _in_step(
    r: Reading, lists: tuple[Value, ...], make: Callable[[Expr, list[Value]], Value]
) -> Value:
    """Go through several lists at once, by position."""
    plain = [c.written_out(r, value) for value in lists]
    if all(items is not None for items in plain):
        rows = enumerate(zip(*filter(None, plain), strict=False)) if all(plain) else ()
        return tables.list_of(r, (Piece((), make(n.Num(at), list(row))) for at, row in rows))
    sequences = [c.sequence(r, value) for value in lists]
    count = sequences[0][0]
    sizes = [len(x) if isinstance(x := known(value), list | tuple) else None for value in lists]
    for at, (other, _) in enumerate(sequences[1:], 1):
        if (margin := t.gap(other, count)) is not None:
            count = other if margin < 0 else count
        elif (
            isinstance(lists[at], Data)
            and sizes[at] == sizes[0]
            and (sizes[0] or isinstance(lists[0], Data))
        ):
            r.assume(f"the lists in `{r.span.text}` are taken to be equally long")
        else:
            count = t.called("min", count, other)
    loop = r.counting(count)
    (index,) = s.references([loop])
    with r.inside(loop):
        return (
            tables.list_of(r, [])
            if count == n.ZERO
            else _single(r, loop, make(index, [nth(index) for _, nth in sequences]))
        )


def _single(r: Reading, loop: s.Loop, value: Value) -> Table:
    table = tables.list_of(r, [Piece((loop,), value)])
    table.store.scope = s.beyond(r.scope, [loop])
    return table


def zipped(r: Reading, call: Arguments) -> Value:
    if not call.positional:
        return Group(())
    return _in_step(r, call.positional, lambda _, items: Group(tuple(items)))


def _enumerate(r: Reading, call: Arguments) -> Value:
    given = call.bind("iterable start")
    start = fixed_term(r, given["start"]) if "start" in given else n.ZERO
    return _in_step(
        r, (given["iterable"],), lambda at, items: Group((Term(t.added(at, start)), *items))
    )


def _reversed(r: Reading, call: Arguments) -> Value:
    if (items := c.written_out(r, call.only())) is not None:
        return tables.list_of(r, (Piece((), item) for item in reversed(items)))
    count, nth = c.sequence(r, call.only())
    loop = r.counting(count)
    with r.inside(loop):
        return _single(r, loop, nth(t.collected(count, n.Neg(s.references([loop])[0]), n.Num(-1))))


def _sorted(r: Reading, call: Arguments) -> Value:
    """A set has no order for us, so whatever depends on the order is refused later."""
    given = call.bind("iterable key reverse")
    value, plain = content(r, given["iterable"]), len(given) == 1
    if not plain and (in_order := _sorted_literals(r, value, given)):
        return in_order
    if (
        plain
        and isinstance(value, Domain)
        and isinstance(value.over, n.Range)
        and not value.over.step
    ):
        return replace(value, is_set=False)
    repeats = (
        isinstance(value, Table) and value.store.kind == "list" and not _has_own_keys(r, value)
    )
    if repeats or (isinstance(value, Data) and data.by_position(r, value)):
        raise Unfollowed("the order that `sorted` gives is not followed")
    if not plain and not r.reporting:
        order = Recipe(r.sources).listed((value, given.get("key"), given.get("reverse")))
        r.sources.history = shortened(f"{r.sources.history} sorted({order})")
    domain = c.as_set(r, value)
    loop = data.loop_over(r, domain)
    return Domain(n.Fold("setof", s.binders([loop]), t.member(s.references([loop]))), domain.width)


def _sorted_literals(r: Reading, items: Value, given: Bound) -> Value | None:
    """The order depends on the very values, so the literals that it reads are constants."""
    if not isinstance(values := known(items), list | tuple | dict) or len(values) > _MOST_SORTED:
        return None
    if isinstance(items, Data):
        r.inferred.changed.add(items.origin.site)
        return None
    rows, key = c.written_out(r, items) or [], given.given("key")
    ranks = [r.call(key, Arguments((row,))) if key else row for row in rows]
    parts = (x for rank in ranks for x in parts_of(rank) if isinstance(x, Term | Truth | Data))
    names = (x for part in parts for x in free_names(term(r, part)))
    origins = [r.sources.origins.get(name) for name in names]
    if all(x and x.literal is not UNKNOWN for x in origins):
        r.inferred.changed.update(x.site for x in origins if x)
    reverse, numbers = known(given.get("reverse", NO)), list(map(known, ranks))
    if origins or UNKNOWN in (reverse, *numbers):
        return None
    try:
        order = sorted(range(len(rows)), key=numbers.__getitem__, reverse=bool(reverse))
    except TypeError:
        return None
    return tables.list_of(r, (Piece((), rows[at]) for at in order))


def _has_own_keys(r: Reading, table: Table) -> bool:
    found = c.pieces(r, table)
    return len(found) == 1 and key_of(r, found[0].value) == s.references(found[0].frames)


def _product(r: Reading, call: Arguments) -> Value:
    repeat = whole(call.named.get("repeat", constant(1)))
    if repeat is None or repeat * len(call.positional) > 12:
        raise Unfollowed("this product is not followed")
    found: list[tuple[s.Frames, tuple[Value, ...]]] = [((), ())]
    for value in call.positional * repeat:
        found = [
            (frames + x.frames, (*items, x.value))
            for frames, items in found
            for x in c.pieces(r, value)
        ]
        r.step(len(found))
    return tables.list_of(r, (Piece(frames, Group(items)) for frames, items in found))


def _chain(r: Reading, call: Arguments) -> Value:
    return tables.list_of(r, [x for value in call.positional for x in c.pieces(r, value)])


def _flattened(r: Reading, call: Arguments) -> Value:
    found = []
    for outer in c.pieces(r, call.only()):
        with r.inside(*outer.frames):
            found += [Piece(outer.frames + x.frames, x.value) for x in c.pieces(r, outer.value)]
    return tables.list_of(r, found)


def _pairwise(r: Reading, call: Arguments) -> Value:
    rest = c.sliced(r, call.only(), Slice(constant(1)))
    return zipped(r, Arguments((call.only(), rest)))


def _map(r: Reading, call: Arguments) -> Value:
    given, found = call.bind("function iterable"), []
    for piece in c.pieces(r, given["iterable"]):
        with r.inside(*piece.frames):
            found.append(Piece(piece.frames, r.call(given["function"], Arguments((piece.value,)))))
    return tables.list_of(r, found)


def dot(r: Reading, call: Arguments) -> Value:
    def product(_: Expr, items: list[Value]) -> Value:
        return Term(reduce(lambda a, b: t.combined("*", a, b), (term(r, x) for x in items)))

    tables_given = (x for each in call.positional if isinstance(each, Data) for x in samples(each))
    if len(call.positional) != 2 or any(
        not isinstance(x, list | tuple) or any(isinstance(item, list) for item in x)
        for x in tables_given
    ):
        raise Unfollowed("this product of arrays is not followed")
    return Term(methods.total(r, _in_step(r, call.positional, product)))


def _text(r: Reading, call: Arguments) -> Value:
    parts = call.positional
    if len(parts) == 1 and (number := whole(parts[0])) is not None:
        return constant(str(number))
    if len(parts) == 1 and isinstance(parts[0], Term | Data):
        if tables.is_of_unknown_data(r, term(r, parts[0])):
            return parts[0]  # a label of which we know nothing may as well be a string
    return texts.joined(parts) if len(parts) < 2 else Text("")


def _set_attribute(r: Reading, call: Arguments) -> Value:
    given = call.bind("object name value")
    if (name := word(given["name"])) is None:
        return building.unknown_call(r, "setattr", call)
    attributes.put(r, given["object"], name, given["value"])
    return NONE


def _get_attribute(r: Reading, call: Arguments) -> Value:
    owner, name = (
        call.positional[0] if call.positional else NONE,
        word(call.bind("o name default")["name"]),
    )
    if name is not None and isinstance(owner, Thing):
        return owner.attribute(r, name)
    if name is not None and isinstance(owner, Instance):
        return attributes.of_instance(r, owner, name)
    if name is not None and isinstance(owner, Data):
        r.skip(*call.positional[2:])
        return data.attribute(r, owner, name)
    raise Unfollowed("an attribute whose name is computed is not followed")


def _evaluate(r: Reading, call: Arguments) -> Value:
    if r.current is None:
        return r.computed()
    return r.refuse(
        Unfollowed("code in a string, or in another notebook, is not followed"), r.current
    )


def _stop(r: Reading, call: Arguments) -> Value:
    return Marker("exit")


def _is_instance(r: Reading, call: Arguments) -> Value:
    """Code asks whether a sum is a number to find out that it is empty."""
    value, kinds = call.positional[0] if call.positional else NONE, call.positional[1:]
    if isinstance(value, Term) and t.varies(value.expr):
        numbers = [
            x for kind in kinds for x in (kind.items if isinstance(kind, Group) else (kind,))
        ]
        if set(numbers) <= {External("builtins.int"), External("builtins.float")}:
            r.assume("an expression with decisions in it is taken not to be a plain number")
            return Truth(t.FALSE) if kinds else Marker("the type of an expression")
    return r.computed()


def _inspect(r: Reading, call: Arguments) -> Value:
    return r.computed()


def _shallow_copy(r: Reading, call: Arguments) -> Value:
    """That of an expression may share its terms, so it counts as the same object."""
    if isinstance(value := call.only(), Table):
        return methods.copy_of(r, value)
    return value if isinstance(value, Term) else _copy(r, call)


def _copy(r: Reading, call: Arguments) -> Value:
    value = call.only()
    if not isinstance(value, Data | Domain | Term) and (
        touches_model(value) or known(value) is UNKNOWN
    ):
        return building.unknown_call(r, "copy", call)
    return copied(value) if not isinstance(value, Table) else r.data(literal=known(value))


_FUNCTIONS: dict[str, Method] = {
    **dict.fromkeys(("range", "xrange"), _range),
    **dict.fromkeys(
        ("print", "display", "pprint.pprint", "hasattr", "id", "repr"),
        _inspect,
    ),
    **dict.fromkeys(("sum", "math.fsum"), summed),
    **dict.fromkeys(("numpy.array", "numpy.asarray"), _array),
    **dict.fromkeys(("set", "frozenset"), _set),
    **dict.fromkeys(("dict", "collections.OrderedDict"), dictionary),
    **dict.fromkeys(("eval", "exec"), _evaluate),
    **dict.fromkeys(("exit", "quit", "sys.exit"), _stop),
    "copy.deepcopy": _copy,
    "copy.copy": _shallow_copy,
    **{
        f"{module}.{name}": numeric(name)
        for module in ("math", "numpy")
        for name in ("ceil", "floor")
    },
    **dict.fromkeys(("abs", "math.fabs"), numeric("abs")),
    "tqdm.tqdm": lambda r, call: call.all[min(1, len(call.all) - 1)],
    "iter": lambda r, call: tables.list_of(r, c.pieces(r, call.only())),
    **dict.fromkeys(("isinstance", "type"), _is_instance),
    "len": lambda r, call: Term(c.length(r, call.only())),
    "bool": lambda r, call: Truth(truth(r, call.only())),
    "min": extreme("min"),
    "max": extreme("max"),
    "any": _quantifier(s.some, t.either),
    "all": _quantifier(s.every, t.both),
    "float": _zero_or(_number),
    "int": _zero_or(_integer),
    "str": _text,
    "list": _list,
    "tuple": _tuple,
    "zip": zipped,
    "enumerate": _enumerate,
    "reversed": _reversed,
    "sorted": _sorted,
    "map": _map,
    "setattr": _set_attribute,
    "getattr": _get_attribute,
    "collections.namedtuple": _named_tuple,
    "dict.fromkeys": _from_keys,
    "collections.defaultdict": _default_dict,
    "itertools.product": _product,
    "itertools.combinations": selections("<"),
    "itertools.combinations_with_replacement": selections("<="),
    "itertools.permutations": selections("!="),
    "itertools.chain": _chain,
    "itertools.chain.from_iterable": _flattened,
    "itertools.pairwise": _pairwise,
    "numpy.arange": _arange,
}
