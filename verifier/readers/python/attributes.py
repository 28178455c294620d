"""Reading and setting attributes."""

from dataclasses import replace

from verifier.model import nodes as n
from verifier.readers.python import arrays, building, data, methods, mutables, tables
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.literals import samples
from verifier.readers.python.modules import Modules
from verifier.readers.python.scalars import described, settled
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    NONE,
    Choice,
    Class,
    Data,
    External,
    Function,
    Group,
    Instance,
    Lost,
    Marker,
    Module,
    Names,
    Native,
    Table,
    Term,
    Thing,
    Unfollowed,
    Value,
    member_of,
    touches_model,
)

_ABSENT = Marker("absent")


def get(r: Reading, modules: Modules, owner: Value, name: str) -> Value:
    match owner := settled(r, owner):
        case Choice():
            return r.each_way(owner, lambda arm: get(r, modules, arm, name))
        case Lost():
            return owner
        case Thing():
            return owner.attribute(r, name)
        case External(path):
            return modules.external(f"{path}.{name}")
        case Module(names):
            return modules.variable(names, name)
        case Data() if name == "T" and samples(owner):
            return arrays.as_array(r, owner, 2).attribute(r, name)
        case Data():
            if name in methods.CHANGING and samples(owner):  # it may be called later
                data.change(r, owner)
            return data.attribute(r, owner, name)
        case Group(items, fields) if name in fields:
            return items[fields.index(name)]
        case Instance():
            return of_instance(r, owner, name)
        case Class() if found := member_of(owner, name):
            if isinstance(found, Function) and found.role == "classmethod":
                return replace(found, bound=owner)
            return found
        case Term(expr) if t.varies(expr):
            return building.variable_attribute(r, owner, name)
        case Term(expr) if name == "value":  # of a Pyomo parameter
            return mutables.current(r, owner)
        case Term(expr) if (index := t.index_name(expr)) in r.uses.members:
            r.uses.kinds.setdefault(r.uses.members[index][0], set()).add("record")
    if known := methods.method_of(owner, name):
        return known
    raise Unfollowed(f"`{name}` of {described(owner)} is not followed")


def method(r: Reading, modules: Modules, owner: Value, name: str) -> Value:
    """An attribute that is about to be called."""
    owner = settled(r, owner)
    if isinstance(owner, Choice):
        return r.each_way(owner, lambda arm: method(r, modules, arm, name))
    is_variable = isinstance(owner, Term) and t.varies(owner.expr)
    if is_variable or isinstance(owner, Thing | External | Module | Instance | Class | Lost):
        return get(r, modules, owner, name)
    if name == "set_value" and isinstance(owner, Term | Data):
        return Native(lambda r, call: put(r, owner, "value", call.only()) or NONE, builds=True)  # type: ignore[func-returns-value]
    return methods.method_of(owner, name) or methods.unknown_method(owner, name)


def of_instance(r: Reading, owner: Instance, name: str) -> Value:
    try:
        return tables.look_up(r, owner.attributes, (n.Sym(name),), _class_default(owner, name))
    except tables.Missing:
        found = member_of(owner.of, name)
    if isinstance(found, Function) and found.role != "staticmethod":
        found = replace(found, bound=owner.of if found.role == "classmethod" else owner)
        return r.call(found, Arguments()) if found.role == "property" else found
    if found:
        return found
    if name == "__dict__" and owner.attributes.store.entries and not r.reporting:
        return Lost(r.fault(Unfollowed("`__dict__` is not followed")))
    if own := member_of(owner.of, "__getattr__"):
        return r.call(own, Arguments((owner, Term(n.Sym(name)))))
    if owner.rest is None:
        raise Unfollowed(f"this object has no attribute `{name}`")
    return data.attribute(r, owner.rest, name)


def _class_default(owner: Instance, name: str) -> Value | None:
    found = member_of(owner.of, name)
    return None if isinstance(found, Function) else found


def put(r: Reading, owner: Value, name: str, value: Value) -> None:
    match owner := settled(r, owner):
        case Choice():
            r.each_way(owner, lambda arm: put(r, arm, name, value) or _ABSENT)  # type: ignore[func-returns-value]
        case Thing():
            owner.set_attribute(r, name, value)
        case Instance(of) if isinstance(member_of(of, name), Function):
            raise Unfollowed(f"setting the property or method `{name}` is not followed")
        case Instance(_, attributes):
            tables.write(r, attributes, (n.Sym(name),), value)
        case Module(names) | Class(names=names) if not r.scope:
            names.values[name] = value
        case Term(expr) if t.varies(expr):
            building.set_variable_attribute(r, owner, name, value)
        case Term() | Data() if name == "value" and mutables.assign(r, owner, value):
            pass
        case Lost(fault):
            raise Unfollowed(fault.message, fault=fault)
        case Data() | External() | Function() if not touches_model(value):
            if isinstance(owner, Data):
                data.change(r, owner)
        case _:
            raise Unfollowed(f"setting `{name}` of {described(owner)} is not followed")


def disturb(r: Reading, owner: Value, error: Unfollowed) -> None:
    match owner := settled(r, owner):
        case Table():
            tables.spoil(r, owner, error)
        case Data():
            data.change(r, owner)
        case Thing() | Lost():
            raise error


def parent_of(r: Reading, names: Names) -> Value:
    """What `super()` gives: the same object, seen as one of the base class."""
    own, this = names.values.get("__class__"), names.values.get("__self__")
    if isinstance(own, Class) and isinstance(this, Instance):
        return _Parent(own, this)
    return r.computed()


class _Parent(Thing):
    def __init__(self, own: Class, this: Instance) -> None:
        self.own, self.this = own, this

    def attribute(self, r: Reading, name: str) -> Value:
        inherited = (member_of(base, name) for base in self.own.bases if isinstance(base, Class))
        found = next(filter(None, inherited), None)
        if isinstance(found, Function):
            return replace(found, bound=self.this)
        return found or Native(lambda r, _: r.computed())
