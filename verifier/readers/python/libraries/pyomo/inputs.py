"""Parameters and sets."""

from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.values import is_number, is_whole
from verifier.model.walk import walk
from verifier.readers.python import containers as c
from verifier.readers.python import data, mutables, tables
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.libraries.pyomo.objects import SKIP, Block, Indexed, members_of
from verifier.readers.python.libraries.pyomo.rules import for_all_keys, setting_for
from verifier.readers.python.libraries.pyomo.variables import Numbers
from verifier.readers.python.literals import known, samples
from verifier.readers.python.naming import as_input
from verifier.readers.python.operators import truth
from verifier.readers.python.records import Declared
from verifier.readers.python.scalars import content, fixed_term
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Key
from verifier.readers.python.values import (
    NO,
    NONE,
    Data,
    Domain,
    Table,
    Term,
    Unfollowed,
    Value,
    whole,
)


def _source(r: Reading, name: str, given: Value | None) -> Value:
    """The data behind a parameter or a set, under the name of the component."""
    found = (
        r.data(name)
        if given is None
        else as_input(r, name, given)
        if name and not s.loops(r.scope)
        else given
    )
    if isinstance(found, Data) and name and all(map(t.is_constant, found.steps)):
        if data.place_of(found) not in r.sources.declared:
            r.symbols.inputs[data.place_of(found)] = name
    return found


def parameter(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    given = Arguments(named=call.named).bind(
        "initialize|rule default within|domain mutable validate"
    )
    start = given.given("initialize")
    if s.loops(r.scope) and start is None:
        raise Unfollowed("a parameter of an indexed block needs its values")
    same_for_all = call.positional and (
        isinstance(start, Term) or (isinstance(start, Data) and data.is_single(r, start))
    )
    source = start if same_for_all and start else _source(r, name, start)
    domain = given.given("within")

    def make(key: Key) -> Value:
        default = setting_for(r, block, given.given("default"), key)
        if default and mutables.current(r, default) != default:
            raise Unfollowed("a default that depends on a parameter that changes is not followed")
        if isinstance(source, Data) and not same_for_all:
            place = data.place_of(source)
            if place in r.sources.declared or not all(map(t.is_constant, source.steps)):
                if default:
                    raise Unfollowed("one table gives two parameters, of which one has a default")
            else:
                conditions = domain.conditions if isinstance(domain, Numbers) else ()
                if isinstance(domain, Domain):
                    conditions = (n.Condition("in", domain.over),)
                fallback = fixed_term(r, default) if default else None
                r.skip(*filter(None, [default]))
                r.sources.declared[place] = Declared(s.beyond(r.scope, outer), conditions, fallback)
            return data.part(source, *key)
        if isinstance(source, Table) and key:
            return tables.look_up(r, source, key, default)
        found = mutables.current(r, setting_for(r, block, source, key) or NONE)
        return r.each_way(found, lambda arm: default if default and arm in (NONE, SKIP) else arm)

    outer = r.scope
    found = for_all_keys(r, block, "Param", call.positional, make)
    if isinstance(found, Indexed) and isinstance(source, Data) and isinstance(known(source), dict):
        ((frames, key, _),) = c.mapping(r, found.table)
        with r.inside(*frames):
            if not given.given("default") and not data.covers(r, source, frames, key):
                found.sparse = source
    if isinstance(found, Indexed) and isinstance(source, Data) and not (start or block.abstract):
        found.unset = source
    if r.inferred.mutable and given.get("mutable", NO) != NO and not s.loops(r.scope):
        return _changeable(r, block, found)
    return found


def _changeable(r: Reading, block: Block, values: Value) -> Value:
    if not isinstance(values, Indexed):
        return mutables.single(r, block.draft, values)
    if values.sparse:
        raise Unfollowed("a parameter that is changed must have a value for each key, or a default")
    ((frames, key, _),) = c.mapping(r, values.table)
    name = mutables.stand_in(r, block.draft, values.table, len(key))
    found = Indexed("Param", block, tables.dict_of(r, [(frames, key, Term(n.Ref(name, key)))]))
    found.mutable, found.unset = True, values.unset
    return found


def set_component(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    given = Arguments(named=call.named).bind("initialize|rule within|domain dimen filter validate")
    source, outer = _source(r, name, given.given("initialize")), r.scope
    universe = content(r, given["within"]) if given.given("within") else None
    width = whole(given.get("dimen")) or (universe.width if isinstance(universe, Domain) else 1)

    def make(key: Key) -> Value:
        value = source
        if isinstance(source, Data):
            value = data.part(source, *key) if key and not data.is_list(r, source) else source
            if isinstance(value, Data) and all(map(t.is_constant, source.steps)):
                data.use(r, value, "distinct")
                data.members(r, value, width)
                conditions = (
                    (n.Condition("subset", universe.over),) if isinstance(universe, Domain) else ()
                )
                frames = s.beyond(r.scope, outer) if value != source else ()
                r.sources.declared.setdefault(data.place_of(source), Declared(frames, conditions))
        else:
            value = setting_for(r, block, source, key) or NONE
        members = members_of(r, value)
        if not (test := given.given("filter")):
            return members
        loop = data.loop_over(r, members)
        with r.inside(loop):
            kept = truth(r, setting_for(r, block, test, s.references([loop])) or NONE)
        return replace(members, over=s.image((loop, s.Guard(kept)), s.references([loop])))

    return for_all_keys(r, block, "Set", call.positional, make)


def range_set(r: Reading, block: Block, name: str, call: Arguments) -> Value:
    ends = [fixed_term(r, mutables.current(r, x)) for x in call.bind("first last step").values()]
    if not ends:
        raise Unfollowed("this form of RangeSet is not supported")
    first, last, step = (n.ONE, *ends, n.ONE) if len(ends) == 1 else (*ends, n.ONE)[:3]
    if step == n.ONE:
        last = _last_member(r, first, last)
    return Domain(n.Range(first, last, None if step == n.ONE else step, span=r.span), is_set=True)


def _last_member(r: Reading, first: n.Expr, end: n.Expr) -> n.Expr:
    """Lengths need it. Where the file shows no fraction, the inputs in the ends are whole."""
    width = t.collected(end, n.Neg(first))
    if any(_shows_a_fraction(r, node) for node in walk(width)):
        return t.collected(first, n.Call("floor", (width,)))
    terms = (_as_data(r, part) for part in t.affine(width)[0])
    r.uses.whole.update(data.shape_of(each) for each in terms if each)
    return end


def _shows_a_fraction(r: Reading, node: n.Node) -> bool:
    if given := _as_data(r, node):
        return any(is_number(x) and not is_whole(x) for x in samples(given))
    if isinstance(node, n.Num):
        return not is_whole(node.value)
    return isinstance(node, n.Binary) and node.op == "/"


def _as_data(r: Reading, node: n.Node) -> Data | None:
    if isinstance(node, n.Ref) and node.name in r.sources.origins:
        return Data(r.sources.origins[node.name], node.subs)
    return None
