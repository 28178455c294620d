"""The calls that several libraries have in the same form."""

from collections.abc import Callable, Mapping

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.readers.python import arrays, data
from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments, Bound
from verifier.readers.python.arrays import Array
from verifier.readers.python.draft import Draft
from verifier.readers.python.library import Handler, Library
from verifier.readers.python.literals import known, samples
from verifier.readers.python.scalars import content, fixed_term, term
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    Data,
    Domain,
    Group,
    Native,
    Table,
    Term,
    Truth,
    Unfollowed,
    Value,
    constant,
    word,
)


def constants(**values: object) -> dict[str, Value]:
    return {name: constant(value) for name, value in values.items()}


def building(handler: Handler) -> Native:
    return Native(handler, builds=True)


def model_maker(library: Callable[[], Library]) -> Native:
    return building(lambda r, call: b.ModelObject(b.new_draft(r, library())))


def deep_sum(r: Reading, value: Value) -> Expr:
    """The sum of a number, of a list, of lists in a list, or of the values of a dict."""
    value = content(r, value)
    if not isinstance(value, Table | Group | Domain):
        return term(r, value)
    terms = []
    for piece in c.values_of(r, value):
        with r.inside(*piece.frames):
            terms.append(s.total(piece.frames, deep_sum(r, piece.value)))
    return t.added(*terms)


def flat_sum(r: Reading, call: Arguments) -> Value:
    if isinstance(value := call.only(), Data) and data.is_mapping(r, value):
        return Term(t.added(*(s.total(f, term(r, item)) for f, _, item in c.mapping(r, value))))
    if isinstance(value, Data):
        return Term(t.added(*(s.total(x.frames, term(r, x.value)) for x in c.pieces(r, value))))
    if isinstance(value, Term) and r.current and r.current.library.keeps == "all":
        return value
    return Term(deep_sum(r, value))


def row(signature: str) -> Handler:
    """A method whose parameters include `row` and `name`."""

    def run(r: Reading, call: Arguments) -> Value:
        given = call.bind(signature)
        return b.add_row(r, b.draft_of(call), given["row"], b.label_of(given.get("name")))

    return run


def objective(sense: str) -> Handler:
    def run(r: Reading, call: Arguments) -> Value:
        b.set_objective(r, b.draft_of(call), call.only(), sense)
        return b.Inert()

    return run


def sense(direction: str) -> Handler:
    return lambda r, call: b.set_sense(r, b.draft_of(call), direction)


def type_setter(types: dict[str, str]) -> Handler:
    return lambda r, call: b.retype(
        r, call.this, b.one_of(call.only(), types, "", "type of variable")
    )


def sense_setter(senses: dict[str, str]) -> Handler:
    return lambda r, call: b.set_sense(
        r, b.draft_of(call), b.one_of(call.only(), senses, "", "direction")
    )


def current_objective(r: Reading, call: Arguments) -> Value:
    draft = b.draft_of(call)
    if draft.solved_at:
        return b.Inert()
    if s.loops(s.beyond(r.scope, draft.scope)) or b.with_costs(r, draft) or draft.levels:
        raise Unfollowed("reading the objective back is not followed here")
    return Term(draft.objective.formula if draft.objective else n.ZERO)


def plus(factor: int = 1) -> Handler:
    """`expression.add(other, multiple)`, which gives the new expression."""

    def run(r: Reading, call: Arguments) -> Value:
        given = call.bind("other multiple|coeff|mult")
        multiple = term(r, given["multiple"]) if "multiple" in given else n.Num(factor)
        return Term(t.added(term(r, call.this), t.combined("*", multiple, term(r, given["other"]))))

    return run


def relation(r: Reading, value: Value) -> Expr:
    if not isinstance(value := content(r, value), Truth):
        raise Unfollowed("a comparison is needed here", "type")
    return value.expr


def indicator(
    r: Reading, draft: Draft, switch: Value, on: Value, then: Expr, name: Value | None
) -> Value:
    premise = n.Compare("=", term(r, switch), term(r, on))
    return b.add_row(r, draft, Truth(n.Logic("implies", (premise, then))), b.label_of(name))


def special_set(
    r: Reading,
    draft: Draft,
    order: int,
    members: Value,
    weights: Value | None = None,
    label: str = "",
) -> Value:
    """At most `order` of the variables are not zero, and two such must be neighbours."""
    if order == 1:
        terms = []
        for piece in c.pieces(r, members):
            used = n.If(n.Compare("!=", term(r, piece.value), n.ZERO), n.ONE, n.ZERO)
            terms.append(
                n.Fold("sum", s.binders(piece.frames), used)
                if s.loops(piece.frames)
                else s.total(piece.frames, used)
            )
        return b.add_row(r, draft, Truth(n.Compare("<=", t.added(*terms), n.ONE)), label)
    if weights is not None and not _increases(r, weights):
        count, nth = c.sequence(r, weights)
        with r.inside(loop := r.counting(t.shifted(count, -1))):
            (at,) = s.references([loop])
            rises = t.compared("<", term(r, nth(at)), term(r, nth(t.shifted(at, 1))))
            r.presume(rises, "the weights of this SOS2 increase")

    def apart(first: Value, second: Value) -> Expr:
        return n.Logic("or", tuple(n.Compare("=", term(r, x), n.ZERO) for x in (first, second)))

    if (items := c.written_out(r, members)) is not None:
        r.step(len(items) ** 2)
        pairs = (
            apart(first, second) for at, first in enumerate(items) for second in items[at + 2 :]
        )
        return b.add_row(r, draft, Truth(t.both(*pairs)), label)
    count, nth = c.sequence(r, members)
    outer, inner = r.counting(count), r.counting(count)
    i, j = s.references([outer, inner])
    frames = (outer, inner, s.Guard(n.Compare(">", j, t.shifted(i, 1))))
    with r.inside(*frames):
        formula = s.every(frames, apart(nth(i), nth(j)))
    return b.add_row(r, draft, Truth(formula), label)


def _increases(r: Reading, weights: Value) -> bool:
    if isinstance(listed := known(weights), list | tuple) and not any(
        isinstance(x, str | list | tuple | dict | None) for x in listed
    ):
        return list(listed) == sorted(set(listed))
    found = c.pieces(r, weights)
    if len(found) != 1 or len(loops := s.loops(found[0].frames)) != 1 or not loops[0].run:
        return False
    return t.gap(term(r, found[0].value), n.Ref(loops[0].names[0])) is not None


def named_row(value: Value) -> tuple[Value, str]:
    """`row, "name"` as in `model += x <= 1, "limit"`."""
    if isinstance(value, Group) and len(value.items) == 2 and word(value.items[0]) is None:
        return value.items[0], b.label_of(value.items[1])
    return value, ""


def row_or_objective(r: Reading, call: Arguments) -> Value:
    """`model += ...` of PuLP and python-mip."""
    draft = b.draft_of(call)

    def add(whole: Value) -> Value:
        value, label = named_row(whole)

        def one(arm: Value) -> Value:
            if isinstance(content(r, arm.entry if isinstance(arm, Array) else arm), Truth):
                return b.add_row(r, draft, arm, label)
            b.set_objective(r, draft, arm, getattr(arm, "sense", None), label)
            return b.Inert()

        return r.each_way(value, one)

    return r.each_way(call.only(), add)


def result(r: Reading, call: Arguments) -> Value:
    return b.value_of(r, call.positional[0] if call.positional else call.this)


def array_of_variables(
    r: Reading, shape: Value, settings: Mapping[str, Value], make: Callable[[Bound], Value]
) -> Value:
    """`make` gets the settings of one variable."""
    if isinstance(shape, Data) and (literals := samples(shape)) and isinstance(literals[0], tuple):
        shape = Group(c.unpacked(r, shape, len(literals[0])))
    elif isinstance(shape, Data) and shape.steps[-1:] == (n.Sym(".shape"),):
        raise Unfollowed("we do not know how many axes this shape has")
    sizes = [fixed_term(r, x) for x in (shape.items if isinstance(shape, Group) else [shape])]
    numbers = {
        name: arrays.as_array(r, settings[name], len(sizes))
        for name in ("lb", "ub", "obj")
        if name in settings
    }
    if any(len(each.sizes) > len(sizes) for each in numbers.values()):
        raise Unfollowed("a setting has more axes than its variables")
    return arrays.array_of(
        r, sizes, lambda at: make(Bound(settings, **{k: x.of(at) for k, x in numbers.items()}))
    )


def ranged_row(signature: str) -> Handler:
    """A method whose parameters are `low`, `body`, `high` and `name`."""

    def run(r: Reading, call: Arguments) -> Value:
        given = call.bind(signature)
        parts = given["low"], given["body"], given["high"]
        return b.add_range(r, b.draft_of(call), *parts, b.label_of(given.get("name")))

    return run
