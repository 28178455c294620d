"""What a Python expression can stand for while a file is read."""

import ast
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from verifier.model import nodes as n
from verifier.model.codes import Code
from verifier.model.nodes import Expr, Fault
from verifier.model.walk import free_names
from verifier.readers.python import terms as t
from verifier.readers.python.scopes import Frames, indices

if TYPE_CHECKING:
    from verifier.readers.python.arguments import Arguments
    from verifier.readers.python.files import File
    from verifier.readers.python.state import Reading

UNKNOWN: Any = type("Unknown", (), {})()  # in place of a literal that the file does not give


class Unfollowed(Exception):
    """An operation whose result we cannot state."""

    def __init__(self, message: str, code: Code = "unsupported", fault: Fault | None = None):
        super().__init__(message)
        self.message, self.code, self.fault = message, code, fault


class Value:
    pass


@dataclass(eq=False)
class Identity:
    """Of an object that `+=` changes in place. That is followed only while it has one holder."""

    holders: int = 0  # the variables, containers and rows that have been given it
    changed: bool = False
    mutable: bool | None = None  # None where the form of the expression tells
    choices: tuple["Identity", ...] = ()  # the objects of which a condition has picked this one

    def hold(self, holders: int) -> None:
        self.holders += holders
        for choice in self.choices if holders > 0 else ():
            choice.holders += holders


@dataclass(frozen=True)
class Term(Value):
    """A number, a word, or a linear expression."""

    expr: Expr
    rounded: float | None = field(default=None, compare=False)  # a constant as Python computes it
    identity: Identity = field(default_factory=Identity, compare=False)


@dataclass(frozen=True)
class Truth(Value):
    """A condition on the data or, if it has decisions in it, a row that is yet to be added."""

    expr: Expr
    sides: tuple[Value, ...] = field(default=(), compare=False)  # which a library's row refers to


@dataclass(frozen=True)
class Marker(Value):
    """A constant that is only told apart from others: `None`, or `Constraint.Skip`."""

    name: str


@dataclass(frozen=True)
class Text(Value):
    """A string, with its `parts` if we know them. We keep how it starts, to name things by."""

    start: str
    parts: tuple[Value, ...] = ()


@dataclass(frozen=True)
class Group(Value):
    """A tuple, perhaps a named one."""

    items: tuple[Value, ...]
    fields: tuple[str, ...] = ()


@dataclass(frozen=True)
class Slice(Value):
    start: Value | None = None
    stop: Value | None = None
    step: Value | None = None


@dataclass(frozen=True)
class Domain(Value):
    """A range or a set, whose members have `width` components."""

    over: Expr
    width: int = 1
    is_set: bool = False
    identity: Identity = field(default_factory=Identity, compare=False)


@dataclass(eq=False)
class Origin:
    """Where data comes from: an argument, a literal, a file, or code that we do not follow.

    `site` is the same each time that the file is read. A change in place gives a `successor`.
    """

    name: str
    site: str
    span: Any
    literal: Any = UNKNOWN
    computed: bool = False
    recipe: str = ""  # how the code comes by it, which is its identity
    given: bool = False  # by whoever uses the code, as an argument is
    successor: "Origin | None" = None
    changed_in: Frames = ()  # the loops around that change
    fault: Fault | None = None  # if it has turned out to hold a part of the model


@dataclass(frozen=True)
class Data(Value):
    """A part of some data. It becomes an input once it is used as a number or as a set."""

    origin: Origin
    steps: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Entry:
    """One statement's writes to a container. `owner` says to which of a family of containers."""

    frames: Frames
    key: tuple[Expr, ...] | None  # None for an item that is appended
    value: Value
    adds: bool = False
    owner: tuple[tuple[str, Expr], ...] = ()


@dataclass(eq=False)
class Pending:
    """Of an iterator, which gives its items once, and works them out only then."""

    names: "Names | None" = None
    reads: dict[str, Value] = field(
        default_factory=dict
    )  # variables, as they were when it was made
    users: list[tuple["Names | None", str]] = field(default_factory=list)
    stores: list[tuple["Store", int]] = field(default_factory=list)  # with their `version` then
    has_effects: bool = False  # so it matters when it is gone through, and how far
    is_view: bool = False  # of a dict, which can be gone through again


@dataclass(eq=False)
class Store:
    """A container, or one for each pass of the loops in `scope`."""

    kind: Literal["list", "dict", "set", "object"]
    scope: Frames
    entries: list[Entry] = field(default_factory=list)
    default: Value | None = None
    reads: list[tuple[Frames, tuple[Expr, ...] | None]] = field(default_factory=list)
    iterator: "Pending | None" = None
    grown: bool = False  # a `defaultdict` may have gained keys by being read
    replaced_by: Value | None = None  # once it was changed in a way that we do not follow
    is_temporary: bool = False  # nothing has been given it, so it is no holder of its items
    frozen: bool = False  # a cache hands it out again, or it shares its items with another array
    of_library: bool = False  # a `tupledict`
    identities: dict[object, Identity] = field(default_factory=dict)

    @property
    def version(self) -> int:
        return len(self.entries) + bool(self.replaced_by)

    def identity(self, key: object) -> Identity:
        """All items count as one object, and each attribute as its own."""
        key = key if self.kind == "object" else None
        return self.identities.setdefault(key, Identity(1, mutable=True))

    def most_held(self, key: object) -> Identity:
        """Of the items, as they were written and as they have been read."""
        items = (x.value for x in self.entries if self.kind != "object" or x.key == key)
        return max(self.identity(key), either_identity(*items), key=lambda x: x.holders)


@dataclass(frozen=True)
class Table(Value):
    """The container of a store for the values of its indices that `view` gives."""

    store: Store
    view: tuple[tuple[str, Expr], ...] = ()


@dataclass(frozen=True)
class Choice(Value):
    condition: Expr
    then: Value
    otherwise: Value


@dataclass(frozen=True)
class Lost(Value):
    """Something that has to do with the model and was not followed. Its use is refused."""

    fault: Fault


@dataclass(frozen=True)
class Stale(Value):
    """The variable of a loop that has ended."""

    last: Value
    line: int


@dataclass(eq=False)
class Names:
    """The variables of a module or of one call."""

    file: "File"
    parent: "Names | None" = None
    values: dict[str, Value] = field(default_factory=dict)
    outer: set[str] = field(default_factory=set)  # declared `global` or `nonlocal`
    stars: list[str] = field(default_factory=list)  # modules imported with `*`
    once: frozenset[str] = frozenset()  # assigned at just one place
    looped: set[str] = field(default_factory=set)  # assigned in a loop that has begun
    # The values that only some passes of a loop assign, each with the condition for that.
    partial: dict[str, list[tuple[Value, Expr]]] = field(default_factory=dict)
    of_class: "Class | None" = None  # whose body this is

    def is_set(self, name: str, value: Value | None) -> Expr:
        """The condition under which this pass of the loop has given the variable this value."""
        found = (x for own, x in reversed(self.partial.get(name, [])) if own is value)
        return t.FALSE if value is None else next(found, t.TRUE)


@dataclass(frozen=True)
class Function(Value):
    node: ast.FunctionDef | ast.Lambda
    names: Names
    defaults: tuple[tuple[str, Value], ...] = ()
    bound: Value | None = None
    role: str = ""  # `staticmethod`, `classmethod` or `property`
    cache: list[object] | None = field(default=None, compare=False)  # what each call has read


@dataclass(eq=False)
class Class(Value):
    node: ast.ClassDef
    names: Names
    bases: tuple[Value, ...]


@dataclass(frozen=True)
class Instance(Value):
    """An object of the user's. The attributes that nothing has set are parts of `rest`."""

    of: Class
    attributes: Table
    rest: Data | None = None


@dataclass(frozen=True)
class Module(Value):
    names: Names


@dataclass(frozen=True)
class External(Value):
    """Something from a module that we do not read, by its dotted name."""

    path: str


@dataclass(frozen=True)
class Native(Value):
    """A function that we know. One that `builds` is refused where it cannot be followed."""

    run: "Callable[[Reading, Arguments], Value]"
    bound: Value | None = None
    builds: bool = False


class Thing(Value):
    """An object of a modelling library. Whatever a subclass does not allow is refused."""

    title = "this object"
    extends = False  # `+=` adds to it
    always_true = False
    inert = False  # it gives no way to change a model
    takes_slices = False  # `item` gets them, and they are not those of its content

    def attribute(self, r: "Reading", name: str) -> Value:
        raise Unfollowed(f"`{name}` of {self.title} is not supported")

    def set_attribute(self, r: "Reading", name: str, value: Value) -> None:
        raise Unfollowed(f"setting `{name}` of {self.title} is not supported")

    def item(self, r: "Reading", key: Value) -> Value:
        raise Unfollowed(f"a subscript of {self.title} is not supported")

    def set_item(self, r: "Reading", key: Value, value: Value) -> None:
        raise Unfollowed(f"setting an item of {self.title} is not supported")

    def call(self, r: "Reading", arguments: "Arguments") -> Value:
        raise Unfollowed(f"calling {self.title} is not supported")

    def extend(self, r: "Reading", value: Value) -> None:
        raise Unfollowed(f"`+=` on {self.title} is not supported")

    def content(self, r: "Reading") -> Value:
        """What the object stands for in an expression or a loop."""
        raise Unfollowed(f"{self.title} cannot be used here")

    def state(self) -> Value | None:
        """The data that it holds, if that is all there is to it."""
        return None

    def at(self, values: Mapping[str, Expr]) -> Value:
        """The object for other values of the indices."""
        return self


NONE = Marker("None")
YES, NO = Truth(t.TRUE), Truth(t.FALSE)


def constant(value: Any) -> Value:
    if value is None:
        return NONE
    if isinstance(value, bool):
        return YES if value else NO
    return Term(t.atom(value))


def word(value: Value | None) -> str | None:
    return value.expr.text if isinstance(value, Term) and isinstance(value.expr, n.Sym) else None


def whole(value: Value | None) -> int | None:
    match value:
        case Term(n.Num(int() as number)):
            return number
    return None


def grouped(key: tuple[Expr, ...]) -> Value:
    return Term(key[0]) if len(key) == 1 else Group(tuple(map(Term, key)))


def merged(condition: Expr, then: Value, otherwise: Value) -> Value:
    if condition == t.FALSE:
        return otherwise
    if condition == t.TRUE or then is otherwise or then == otherwise:
        return then
    match then, otherwise:
        case Term(a), Term(b):
            return Term(t.chosen(condition, a, b), identity=either_identity(then, otherwise))
        case Truth(a), Truth(b) if not t.varies(a) and not t.varies(b) and _is_fixed(a, b):
            return Truth(t.either(t.both(condition, a), t.both(t.opposite(condition), b)))
    return Choice(condition, then, otherwise)


def either_identity(*values: Value) -> Identity:
    own = [x.identity for x in values if isinstance(x, Term) and not is_immutable(x)]
    choices = dict.fromkeys(each for x in own for each in (x, *x.choices))
    holders = max((x.holders for x in own), default=1)
    return Identity(holders, mutable=bool(own), choices=tuple(choices))


def is_immutable(value: Term) -> bool:
    """Numbers and most libraries' variables are. A running total may turn out to be neither."""
    roles = (name.startswith((t.DECISION, t.CARRIED)) for name in free_names(value.expr))
    return not (any(roles) if value.identity.mutable is None else value.identity.mutable)


def hold(value: Value, holders: int = 1) -> Value:
    match value:
        case Term() | Domain():
            value.identity.hold(holders)
        case Group(parts) | Truth(_, parts):
            for part in parts:
                hold(part, holders)
        case Choice(_, then, otherwise):
            hold(Group((then, otherwise)), holders)
        case Table(store) if store.is_temporary and holders > 0:
            store.is_temporary = False
            hold(Group(tuple(entry.value for entry in store.entries)))
    return value


def has_effects(value: Value | None) -> bool:
    pending = value.store.iterator if isinstance(value, Table) else None
    return pending is not None and pending.has_effects


def as_view(part: Value, whole: Value) -> Value:
    """A part of an array, which shares its items."""
    for each in (part, whole):
        if isinstance(each, Table):
            each.store.frozen = True
    return part


def copied(value: Value) -> Value:
    if not isinstance(value, Term | Domain):
        return value
    return replace(value, identity=Identity(mutable=value.identity.mutable))


def _is_fixed(*conditions: Expr) -> bool:
    """False if one of them may yet turn out to be a row, through a running total."""
    return not any(x.startswith(t.CARRIED) for c in conditions for x in free_names(c))


def moved(value: Value, values: Mapping[str, Expr]) -> Value:
    """The value for other values of the indices."""
    if not values:
        return value
    match value:
        case Term(expr) | Truth(expr):
            return replace(value, expr=t.put(expr, values))
        case Domain(over):
            return replace(value, over=t.put(over, values))
        case Group(items, fields):
            return Group(tuple(moved(item, values) for item in items), fields)
        case Text(start, parts):
            return Text(start, tuple(moved(part, values) for part in parts))
        case Data(origin, steps):
            return Data(origin, tuple(t.put(step, values) for step in steps))
        case Table():
            return moved_table(value, values)
        case Instance(_, attributes):
            return replace(value, attributes=moved_table(attributes, values))
        case Choice(condition, then, otherwise):
            return merged(t.put(condition, values), moved(then, values), moved(otherwise, values))
        case Stale(last, line):
            return Stale(moved(last, values), line)
        case Thing():
            return value.at(values)
    return value


def moved_table(table: Table, values: Mapping[str, Expr]) -> Table:
    view = dict(table.view)
    pairs = ((x, t.put(view.get(x, n.Ref(x)), values)) for x in indices(table.store.scope))
    return Table(table.store, tuple((x, expr) for x, expr in pairs if expr != n.Ref(x)))


def parts_of(value: Value, seen: set[int] | None = None) -> Iterator[Value]:
    """The value and all that it holds."""
    seen = set() if seen is None else seen
    yield value
    inner: list[Value] = []
    match value:
        case Group(items) | Text(_, items):
            inner = list(items)
        case Choice(_, then, otherwise):
            inner = [then, otherwise]
        case Stale(last):
            inner = [last]
        case Instance(_, attributes):
            inner = [attributes]
        case Function(bound=Value() as bound) | Native(bound=Value() as bound):
            inner = [bound]
        case Table(store) if id(store) not in seen:
            seen.add(id(store))
            inner = [store.replaced_by] if store.replaced_by else [e.value for e in store.entries]
    for part in inner:
        yield from parts_of(part, seen)


def member_of(owner: Class, name: str) -> Value | None:
    if name in owner.names.values:
        return owner.names.values[name]
    inherited = (member_of(base, name) for base in owner.bases if isinstance(base, Class))
    return next(filter(None, inherited), None)


def touches_model(*values: Value) -> bool:
    seen: set[int] = set()
    for part in (part for value in values for part in parts_of(value, seen)):
        if isinstance(part, Lost) or (isinstance(part, Thing) and not part.inert):
            return True
        if isinstance(part, Term | Truth) and t.varies(part.expr):
            return True
    return False
