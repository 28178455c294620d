"""A model, its blocks, and the components that are attached to them."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, replace

from verifier.model import nodes as n
from verifier.model.nodes import Expr, Fault
from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import data, mutables, tables
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.draft import Draft, Row
from verifier.readers.python.literals import known
from verifier.readers.python.methods import method_of, selected
from verifier.readers.python.scalars import key_of, term
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Piece
from verifier.readers.python.values import (
    NONE,
    UNKNOWN,
    Choice,
    Data,
    Domain,
    Function,
    Group,
    Lost,
    Marker,
    Native,
    Slice,
    Store,
    Table,
    Text,
    Thing,
    Truth,
    Unfollowed,
    Value,
    constant,
    moved_table,
    touches_model,
    word,
)

SENSES = {"1": "minimize", "-1": "maximize"}
SKIP, INFEASIBLE = Marker("Skip"), Truth(t.FALSE)


@dataclass(frozen=True)
class Maker:
    """A class of components, such as `Var`."""

    kind: str
    build: "Callable[[Reading, Block, str, Arguments], Value]"

    def __call__(self, r: Reading, call: Arguments) -> Value:
        return Component(self, call)


class Component(Thing):
    """What `Var(...)` or `Set(...)` gives. It is built when it is attached to a model."""

    title = "a component that belongs to no model"

    def __init__(self, maker: Maker, call: Arguments) -> None:
        self.kind, self.build, self.arguments = maker.kind, maker.build, call
        self.built: Value | None = None

    def content(self, r: Reading) -> Value:
        if self.built is None and self.kind in ("Set", "RangeSet") and r.current:
            self.built = self.build(r, Block(r, r.current), "", self.arguments)
        return self.built or super().content(r)

    def item(self, r: Reading, key: Value) -> Value:
        return c.item(r, self.content(r), key)


class Indexed(Thing):
    """An indexed variable, parameter, expression or set."""

    takes_slices = True

    def __init__(self, kind: str, block: "Block", table: Table) -> None:
        self.kind, self.block, self.table, self.draft = kind, block, table, block.draft
        self.sparse: Data | None = None  # the dict of a parameter that may lack some keys
        self.unset: Data | None = None  # the entries of a parameter that is given no values
        self.mutable = False  # its entries are stand-ins
        self.title, self.inert = f"a {kind}", kind in ("Param", "Set")

    def at(self, values: Mapping[str, Expr]) -> Value:
        return Indexed(self.kind, self.block, moved_table(self.table, values))

    def state(self) -> Value | None:
        return self.table

    def content(self, r: Reading) -> Value:
        self.block.root.read.add(self.table.store)
        if self.sparse is None:
            return self.table
        keys = ((frames, key) for frames, key, _ in c.mapping(r, self.sparse))
        return tables.dict_of(r, [(f, key, tables.look_up(r, self.table, key)) for f, key in keys])

    def item(self, r: Reading, key: Value) -> Value:
        parts = key.items if isinstance(key, Group) else (key,)
        self.block.root.read.add(self.table.store)
        if Slice() not in parts:
            return c.item(r, self.table, key)
        pattern = tuple(constant("*") if part == Slice() else part for part in parts)
        return tables.list_of(r, (Piece(f, v) for f, _, v in selected(r, self.table, pattern)))

    def set_item(self, r: Reading, key: Value, value: Value) -> None:
        if self.unset and not r.reporting:  # the code fills it, so it waits for no data
            self.unset.origin.literal = {}
        if self.kind == "Var":
            b.set_start(r, Arguments((value,), this=self.item(r, key)))
        elif self.kind == "Param" and self.mutable and mutables.assign(r, self.item(r, key), value):
            pass
        elif self.kind in ("Param", "Set") and self.table.store not in self.block.root.read:
            self.sparse = None
            c.set_item(r, self.table, key, members_of(r, value) if self.kind == "Set" else value)
        else:
            mutables.assign(r, NONE, value)
            r.refuse(Unfollowed(f"{self.title} is changed after the model has used it"), self.draft)

    def attribute(self, r: Reading, name: str) -> Value:
        if name in ("keys", "values", "items"):
            return method_of(self.content(r), name) or NONE
        if name == "index_set":
            return Native(lambda r, call: c.as_set(r, self.table))
        if self.kind == "Var" and name in self.draft.library.variable_methods:
            return Native(lambda r, call: self.for_each(r, name, call), self, builds=True)
        if self.draft.library.is_harmless(name) or (
            self.draft.solved_at and name.startswith(("get_", "extract_"))
        ):
            return b.Inert()
        return b.refused_change(name, self) or super().attribute(r, name)

    def for_each(self, r: Reading, name: str, call: Arguments) -> Value:
        for frames, _, variable in c.mapping(r, self.table):
            with r.inside(*frames):
                self.draft.library.variable_methods[name](r, replace(call, this=variable))
        return NONE


class Statement(b.Rows):
    """A constraint, a list of constraints, or an objective."""

    def __init__(self, draft: Draft, name: str, kind: str) -> None:
        super().__init__(draft)
        self.name, self.kind, self.active = name, kind, True
        self.rows: list[Row] = []
        self.value: Value | None = None
        self.sense = "minimize"

    def add(self, r: Reading, value: Value) -> Value:
        def one(arm: Value) -> Value:
            if arm == SKIP:
                return NONE
            if isinstance(arm, Group) and len(arm.items) == 3:
                low, body, high = arm.items
                return b.add_range(r, self.draft, low, body, high, self.name)
            if isinstance(arm, Group) and len(arm.items) == 2:
                arm = Truth(n.Compare("=", *(term(r, side) for side in arm.items)))
            if arm == NONE and s.conditions(s.beyond(r.scope, outer)) != t.TRUE:
                r.presume(t.FALSE, "this rule never gives None, at which Pyomo would stop")
                return NONE
            if arm == NONE:
                raise Unfollowed(
                    "the rule gives None for some subscripts, and not `Constraint.Skip`", "type"
                )
            return b.add_row(r, self.draft, arm, self.name)

        before, outer = len(self.draft.rows), r.scope
        r.each_way(value, one)
        self.rows += self.draft.rows[before:]
        if not self.active:
            self.withdraw()
        return b.RowObject(self.draft)

    def withdraw(self) -> None:
        self.active = False
        self.draft.rows = [row for row in self.draft.rows if row not in self.rows]

    def deactivate(self, r: Reading, call: Arguments) -> Value:
        if b.frames_in(r, self.draft):
            raise Unfollowed("a component is deactivated in a loop or under a condition")
        self.withdraw()
        return NONE

    def attribute(self, r: Reading, name: str) -> Value:
        if name == "add" and self.kind == "ConstraintList":
            return Native(lambda r, call: self.add(r, call.only()), self, builds=True)
        if name == "deactivate":
            return Native(self.deactivate, self, builds=True)
        if name == "expr" and self.value and not self.draft.solved_at:
            return self.value
        if name == "activate":
            raise Unfollowed("activating a component again is not followed")
        return b.Inert() if self.draft.library.is_harmless(name) else super().attribute(r, name)

    def set_attribute(self, r: Reading, name: str, value: Value) -> None:
        def turn() -> Value:
            if b.frames_in(r, self.draft):
                raise Unfollowed("the direction of the objective depends on the data")
            self.sense = b.one_of(value, SENSES, "", "direction")
            return NONE

        if name == "sense" and self.kind == "Objective":
            b.or_refused(r, Arguments(this=self), turn)
        else:
            super().set_attribute(r, name, value)

    def content(self, r: Reading) -> Value:
        return self.value if self.value and not self.draft.solved_at else super().content(r)

    def call(self, r: Reading, arguments: Arguments) -> Value:
        return r.computed()


class Block(b.ModelObject):
    """A model, or a block in one. An abstract one applies its rules when an instance is made."""

    def __init__(self, r: Reading, draft: Draft, abstract: bool = False) -> None:
        super().__init__(draft)
        self.abstract, self.parts = abstract, tables.new_table(r, "object")
        self.kinds: dict[str, tuple[str, int]] = {}  # of each component, with its line
        self.objectives: list[tuple[Statement, Row]] = []
        self.root, self.has_instance = self, False
        self.read: set[Store | str] = set()  # the components that an expression may hold

    def at(self, values: Mapping[str, Expr]) -> Value:
        if (parts := moved_table(self.parts, values)) == self.parts:
            return self
        found = copy(self)
        found.parts = parts
        return found

    def state(self) -> Value | None:
        return self.parts

    def attribute(self, r: Reading, name: str) -> Value:
        if name in self.kinds:
            self.root.read.add(name)
            return tables.look_up(r, self.parts, (n.Sym(name),))
        match self.library.names.get(name):
            case Native(Maker() as maker):
                return Native(lambda r, call: self.decorator(maker, call))
        if name in ("model", "parent_block"):
            return Native(lambda r, call: self.root)
        if name == "add_component":
            return Native(self.add_component, self, builds=True)
        if name in ("create_instance", "create"):
            return Native(self.instance, self, builds=True)
        if name == "del_component":
            return Native(self.delete, self, builds=True)
        if name == "clone":
            raise Unfollowed("a copy of a model is not followed")
        if not (self.draft.solved_at or self.draft.library.is_harmless(name) or "_" in name):
            raise Unfollowed(f"the model has no component `{name}` that we know of")
        return super().attribute(r, name)

    def decorator(self, maker: Maker, call: Arguments) -> Value:
        def attach(r: Reading, inner: Arguments) -> Value:
            if not isinstance(rule := inner.only(), Function):
                raise Unfollowed("this decorator takes a function")
            name, key = (
                getattr(rule.node, "name", ""),
                "initialize" if maker.kind in ("Set", "Param") else "rule",
            )
            self.set_attribute(
                r, name, Component(maker, replace(call, named={**call.named, key: rule}))
            )
            return self.attribute(r, name)

        return Native(attach, self, builds=True)

    def add_component(self, r: Reading, call: Arguments) -> Value:
        given = call.bind("name val")
        name, component = word(given["name"]), given["val"]
        if name is not None:
            self.set_attribute(r, name, component)
        elif (
            isinstance(component, Component)
            and component.kind == "Constraint"
            and isinstance(given["name"], Text)
        ):
            component.build(r, self, b.label_of(given["name"]), component.arguments)
        else:
            raise Unfollowed("the name of this component is computed")
        return NONE

    def delete(self, r: Reading, call: Arguments) -> Value:
        found = self.attribute(r, name) if (name := word(call.only())) else call.only()
        if name and isinstance(found, Domain) and not b.frames_in(r, self.draft):
            del self.kinds[name]  # what was built over the set stays as it is
            return NONE
        if not isinstance(found, Statement):
            raise Unfollowed("only the deletion of a constraint, objective or set is followed")
        found.deactivate(r, call)
        self.kinds.pop(found.name, None)
        return NONE

    def instance(self, r: Reading, call: Arguments) -> Value:
        if any(
            isinstance(value, Table)
            or (
                known(value) not in (UNKNOWN, None)
                and word(value) is None
                and not isinstance(value, Truth)
            )
            for value in call.all[1:]
        ):
            r.assume("the data that is passed to `create_instance` is not read as the instance")
        if self.has_instance:
            raise Unfollowed("a second instance of one model is not followed")
        self.abstract, self.has_instance = False, True
        b.instantiate(self.draft)
        b.later(r, self.draft, self.settle_objective)
        return self

    def set_attribute(self, r: Reading, name: str, value: Value) -> None:
        b.or_refused(r, Arguments(this=self), lambda: self.attach(r, name, value))

    def attach(self, r: Reading, name: str, value: Value) -> Value:
        kind, line = self.kinds.get(name, ("", 0))
        if not isinstance(value, Component):
            if kind == "Var":
                return b.set_start(r, Arguments((value,), this=self.attribute(r, name)))
            if isinstance(value, Lost | Choice | Block) and touches_model(value):
                raise Unfollowed(
                    "this component is not followed", fault=getattr(value, "fault", None)
                )
            if kind == "Param" and (name in self.root.read or r.inferred.mutable):
                if mutables.assign(r, tables.look_up(r, self.parts, (n.Sym(name),)), value):
                    return NONE
            if kind not in ("", "data") and (kind != "Param" or name in self.root.read):
                raise Unfollowed(f"`{name}` is changed after the model has used it")
            self.kinds[name] = (kind or "data", r.span.line)
            if isinstance(value, Domain) and name:
                value = (
                    replace(value, is_set=True) if not isinstance(value.over, n.Range) else value
                )
            tables.write(r, self.parts, (n.Sym(name),), value)
            return NONE
        frames = s.beyond(b.frames_in(r, self.draft), self.parts.store.scope)
        if s.loops(frames):
            message = (
                f"each pass of the loop replaces the component `{name}`, so only the last one stays"
            )
            raise Unfollowed(
                message,
                fault=Fault(
                    "overwritten", message, r.span, "use a ConstraintList, or index the component"
                ),
            )
        if kind not in ("", "data"):
            old = self.attribute(r, name)
            if frames and not (
                isinstance(old, Statement)
                and old.rows
                and all(s.decided(s.conditions(x.frames), r.scope) is False for x in old.rows)
            ):
                raise Unfollowed(f"the component `{name}` is replaced under a condition")
            if not frames:
                r.remark(
                    "overwritten",
                    f"this replaces the component `{name}` of line {line}",
                    "give it a name of its own",
                )
                if isinstance(old, Statement):
                    old.withdraw()
        before = len(r.built.decisions)
        named = {
            key: x
            for key, x in value.arguments.named.items()
            if key not in ("doc", "name", "units", "ordered")
        }
        value.built = value.build(r, self, name, replace(value.arguments, named=named))
        for decision in list(r.built.decisions.values())[before:]:
            decision.name, decision.named_for_good = decision.name or name, True
        self.kinds[name] = (value.kind, r.span.line)
        tables.write(r, self.parts, (n.Sym(name),), value.built)
        return NONE

    def when_built(self, r: Reading, act: Callable[[], object]) -> None:
        if self.abstract:
            b.later(r, self.draft, act)
        else:
            act()

    def settle_objective(self) -> None:
        active = [(row, own.sense) for own, row in self.objectives if own.active]
        if len(active) > 1:
            fault = Fault(
                "unsupported",
                "the model has several active objectives",
                active[1][0].span,
                "deactivate all but one",
            )
            raise Unfollowed(fault.message, fault=fault)
        self.draft.objective = active[0][0] if active else None
        self.draft.sense = "maximize" if active and active[0][1] == "maximize" else "minimize"


def members_of(r: Reading, value: Value) -> Domain:
    if isinstance(value := c.holder(r, value), Data):
        data.use(r, value, "distinct")
    if isinstance(value, Choice):
        then, otherwise = members_of(r, value.then), members_of(r, value.otherwise)
        return Domain(
            t.chosen(value.condition, then.over, otherwise.over),
            max(then.width, otherwise.width),
            True,
        )
    found = c.pieces(r, value) if isinstance(value, Table) else []
    if len(found) == 1 and len(found[0].frames) == 1 and s.loops(found[0].frames):
        if key_of(r, found[0].value) == s.references(found[0].frames):
            return Domain(
                s.loops(found[0].frames)[0].over, len(s.references(found[0].frames)), True
            )
    return replace(c.as_set(r, value), is_set=True)
