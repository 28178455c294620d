"""The arithmetic of numpy, for arrays of variables: `A @ x <= b` is a family of rows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.model.walk import walk
from verifier.readers.python import containers as c
from verifier.readers.python import data, tables
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.literals import LENGTH, samples
from verifier.readers.python.positions import position
from verifier.readers.python.scalars import fixed_term, settled, term
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    NONE,
    Data,
    Domain,
    Group,
    Native,
    Slice,
    Table,
    Term,
    Thing,
    Unfollowed,
    Value,
    moved,
    touches_model,
    whole,
)

Places = tuple[Expr, ...]


@dataclass(frozen=True)
class Array(Thing):
    """`entry` is the item at the places `indices`, each of which counts from 0 to its size."""

    indices: tuple[str, ...]
    sizes: tuple[Expr, ...]
    entry: Value

    title = "an array"
    takes_slices = True

    @property
    def inert(self) -> bool:  # type: ignore[override]
        return not touches_model(self.entry)

    def of(self, places: Sequence[Expr]) -> Value:
        """With broadcasting: the last places count, and an axis of size 1 has one item for all."""
        own = zip(self.indices, self.sizes, places[len(places) - len(self.sizes) :], strict=True)
        return moved(self.entry, {x: n.ZERO if size == n.ONE else at for x, size, at in own})

    def at(self, values: Mapping[str, Expr]) -> Value:
        outer = {name: value for name, value in values.items() if name not in self.indices}
        sizes = tuple(t.put(size, outer) for size in self.sizes)
        return Array(self.indices, sizes, moved(self.entry, outer))

    def content(self, r: Reading) -> Value:
        if all(size == n.ONE for size in self.sizes):
            return self.of(self.sizes)
        return _as_list(r, self, deep=False)

    def item(self, r: Reading, key: Value) -> Value:
        parts = key.items if isinstance(key, Group) else (key,)
        if len(parts) > len(self.sizes):
            raise Unfollowed("this array has fewer axes than subscripts")
        starts: list[Expr] = []
        kept: dict[int, Expr] = {}
        for axis, size in enumerate(self.sizes):
            part = parts[axis] if axis < len(parts) else Slice()
            if isinstance(part, Slice):
                start, kept[axis] = _stretch(r, part, size)
            elif isinstance(part, Data) and any(isinstance(x, list) for x in samples(part)):
                raise Unfollowed("a list as the subscript of an array is not followed")
            else:
                start = position(r, fixed_term(r, part), lambda size=size: size)  # type: ignore[misc]
            starts.append(start)

        def entry(places: Places) -> Value:
            offsets = dict(zip(kept, places, strict=True))
            return self.of([t.added(offsets.get(at, n.ZERO), x) for at, x in enumerate(starts)])

        return array_of(r, tuple(kept.values()), entry)

    def attribute(self, r: Reading, name: str) -> Value:
        match name:
            case "shape":
                return Group(tuple(map(Term, self.sizes)))
            case "T":
                return Array(self.indices[::-1], self.sizes[::-1], self.entry)
            case "sum":
                return Native(self.summed, self)
            case "dot":
                return Native(lambda r, call: product(r, self, call.only()), self)
            case "tolist":
                return Native(lambda r, call: _as_list(r, self, deep=True), self)
            case "reshape" if len(self.sizes) == 1:
                return Native(self.reshaped, self)
        if r.reporting:
            return r.computed()
        if name in ("sort", "fill", "resize", "put"):
            return r.refuse(Unfollowed("an array is changed in place"), r.current)
        return super().attribute(r, name)

    def reshaped(self, r: Reading, call: Arguments) -> Value:
        shape = call.positional if call.positional[1:] else c.unpacked(r, call.only(), 2)
        if len(shape) != 2 or call.named or -1 in map(whole, shape):
            raise Unfollowed("this shape is not followed")
        rows, columns = (fixed_term(r, size) for size in shape)
        return array_of(
            r,
            (rows, columns),
            lambda at: self.of([t.added(t.combined("*", at[0], columns), at[1])]),
        )

    def summed(self, r: Reading, call: Arguments) -> Value:
        rank, axis = len(self.sizes), call.bind("axis").given("axis")
        if axis is None:
            return _total(r, self.sizes, self.of)
        if (at := whole(axis)) is None or not -rank <= at < rank:
            raise Unfollowed("this axis is not followed")
        at %= rank

        def entry(rest: Places) -> Value:
            return _total(r, (self.sizes[at],), lambda own: self.of(rest[:at] + own + rest[at:]))

        return array_of(r, self.sizes[:at] + self.sizes[at + 1 :], entry)


def array_of(r: Reading, sizes: Sequence[Expr], entry: Callable[[Places], Value]) -> Value:
    """Without any axis it is its one item."""
    loops = [r.counting(size) for size in sizes]
    with r.inside(*loops):
        found = entry(s.references(loops))
    return Array(s.indices(loops), tuple(sizes), found) if loops else found


def part_of(r: Reading, table: Value, key: Group) -> Value:
    """A subscript with a slice in it, as in `cost[:, j]`."""
    if isinstance(table, Data) and r.is_array(table) and samples(table):
        table = as_array(r, table, len(key.items))
    return c.item(r, table, key)


def for_each(r: Reading, operands: Sequence[Value], act: Callable[..., Value]) -> Value:
    """Act on the items of the operands that belong together, of which one is an `Array`."""
    rank = max(len(x.sizes) for x in operands if isinstance(x, Array))
    arrays = [as_array(r, operand, rank) for operand in operands]
    by_authority = sorted(arrays, key=lambda array: array not in operands)
    sizes = []
    for axis in range(-max(len(array.sizes) for array in arrays), 0):
        given = (array.sizes[axis] for array in by_authority if len(array.sizes) >= -axis)
        sizes.append(next((size for size in given if size != n.ONE), n.ONE))
    return array_of(r, sizes, lambda places: act(*(array.of(places) for array in arrays)))


def as_array(r: Reading, value: Value, rank: int) -> Array:
    """`rank` is the number of axes that data is taken to have, if the file does not show it."""
    if isinstance(value := settled(r, value), Array):
        return value
    if isinstance(value, Data) and not samples(value):
        single = rank == 0 or data.is_single(r, value)
    else:
        single = _is_one_item(r, value)
    if single:
        return Array((), (), value if value == NONE else Term(term(r, value)))
    count, nth = c.sequence(r, value)
    literals = samples(value) if isinstance(value, Data) else []
    if not all(isinstance(each, list | tuple) for each in literals):
        raise Unfollowed("this table is no array")
    if {len(each) for each in literals} == {1}:
        count = n.ONE
    with r.inside(loop := r.counting(count)):
        inner = as_array(r, nth(n.Ref(loop.names[0])), rank - 1)
    sizes = (t.put(size, {loop.names[0]: n.ZERO}) for size in inner.sizes)
    return Array(loop.names + inner.indices, (count, *sizes), inner.entry)


def _is_one_item(r: Reading, value: Value) -> bool:
    if isinstance(value, Data):
        return data.is_single(r, value)
    if isinstance(value, Term) and not t.varies(value.expr):
        for part in walk(value.expr):  # arithmetic on data has been read as that of numbers
            if (
                isinstance(part, n.Ref)
                and part.name in r.sources.origins
                and not t.indices_in(part)
            ):
                operand = Data(r.sources.origins[part.name], part.subs)
                if not samples(operand) and part.subs[-1:] != (LENGTH,):
                    r.guess(f"`{(part.span or r.span).text}` is taken to be a number, not an array")
    return not isinstance(value, Table | Group | Domain)


def product(r: Reading, left: Value, right: Value) -> Value:
    """`left @ right`, of vectors and matrices."""
    a, b = _factor(r, left), _factor(r, right)
    inner = a.sizes[-1] if isinstance(left, Array) else b.sizes[0]
    cut = len(a.sizes) - 1

    def entry(outer: Places) -> Value:
        def one(own: Places) -> Value:
            factors = a.of(outer[:cut] + own), b.of(own + outer[cut:])
            return Term(t.combined("*", *(term(r, factor) for factor in factors)))

        return _total(r, (inner,), one)

    return array_of(r, a.sizes[:-1] + b.sizes[1:], entry)


def _factor(r: Reading, value: Value) -> Array:
    rank = 1
    if isinstance(value := settled(r, value), Data) and not samples(value):
        field = next((x.text for x in value.steps[::-1] if isinstance(x, n.Sym)), "")
        name = r.symbols.inputs.get(data.place_of(value)) or r.symbols.inputs.get(
            (value.origin.site, ()), field
        )
        if t.indices_in(n.Tuple(value.steps)) or not name.strip("."):
            raise Unfollowed("we cannot tell whether this factor is a vector or a matrix")
        rank = 2 if (field or name).lstrip(".")[0].isupper() else 1
        kind = "a matrix" if rank == 2 else "a vector"
        r.guess(f"`{field.lstrip('.') or name}` is taken to be {kind}, by its first letter")
    found = as_array(r, value, rank)
    if len(found.sizes) not in (1, 2):
        raise Unfollowed("`@` is followed for vectors and matrices")
    return found


def _total(r: Reading, sizes: Sequence[Expr], entry: Callable[[Places], Value]) -> Term:
    loops = tuple(r.counting(size) for size in sizes)
    with r.inside(*loops):
        return Term(s.total(loops, term(r, entry(s.references(loops)))))


def _stretch(r: Reading, part: Slice, size: Expr) -> tuple[Expr, Expr]:
    """The first place of a slice, and its length."""
    match c.sliced(r, Domain(n.Range(n.ZERO, t.shifted(size, -1))), part):
        case Domain(n.Range(first, Expr() as last, None)):
            return first, t.collected(last, n.Neg(first), n.ONE)
    raise Unfollowed("this slice is not followed")


def _as_list(r: Reading, array: Array, deep: bool) -> Value:
    with r.inside(loop := r.counting(array.sizes[0])):
        row = array.item(r, Term(n.Ref(loop.names[0])))
        row = _as_list(r, row, deep) if deep and isinstance(row, Array) else row
    return tables.list_of(r, [tables.Piece((loop,), row)])
