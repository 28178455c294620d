"""A library's model and rows as values, and the conditions under which a model may change."""

import re
from collections.abc import Callable

from verifier.model.walk import free_names
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.draft import Draft
from verifier.readers.python.library import Library
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    NONE,
    Lost,
    Native,
    Term,
    Text,
    Thing,
    Unfollowed,
    Value,
    hold,
    word,
)

_CHANGES = re.compile(
    r"(?i)add|set|remove|del|chg|change|fix|relax|feas_?relax|store|clear|(re)?construct"
)


class ModelObject(Thing):
    """The library's model."""

    title = "the model"
    always_true = True

    def __init__(self, draft: Draft) -> None:
        self.draft, self.library = draft, draft.library
        self.extends = self.library.extend is not None
        self.own: dict[str, Value] = {}  # what the user has attached to it

    def attribute(self, r: Reading, name: str) -> Value:
        if name in self.own:
            return self.own[name]
        spelt = self.library.spelt(name)
        if method := self.library.methods.get(spelt):
            return Native(method, self, builds=True)
        if getter := self.library.properties.get(spelt):
            return getter(r, Arguments(this=self))
        if self.library.is_harmless(spelt):
            return Inert()
        if not self.draft.solved_at:
            return super().attribute(r, name)
        return refused_change(name, self) or Inert()

    def set_attribute(self, r: Reading, name: str, value: Value) -> None:
        spelt = self.library.spelt(name)
        if setter := self.library.setters.get(spelt):
            call = Arguments((value,), this=self)
            or_refused(r, call, lambda: setter(r, call))
        elif re.fullmatch(self.library.own_attributes, name):
            if s.beyond(r.scope, self.draft.scope):
                value = r.gave_up(
                    Unfollowed(f"`{name}` is set in a loop or under a condition"), value
                )
            self.own[name] = hold(value)
        elif not self.library.is_harmless(spelt):
            r.refuse(Unfollowed(f"setting `{name}` of {self.title} is not supported"), self.draft)

    def extend(self, r: Reading, value: Value) -> None:
        call, extend = Arguments((value,), this=self), self.library.extend
        assert extend is not None
        or_refused(r, call, lambda: extend(r, call))


class Inert(Thing):
    """A setting, a log or a result: whatever is done with it leaves the model as it is."""

    inert = True

    def attribute(self, r: Reading, name: str) -> Value:
        return self

    def set_attribute(self, r: Reading, name: str, value: Value) -> None:
        pass

    def item(self, r: Reading, key: Value) -> Value:
        return self

    def set_item(self, r: Reading, key: Value, value: Value) -> None:
        pass

    def call(self, r: Reading, arguments: Arguments) -> Value:
        return r.computed()

    def content(self, r: Reading) -> Value:
        return r.computed()


class RowObject(Thing):
    """A row that was added. Its name and its dual value may be asked for."""

    title = "a row"

    def __init__(self, draft: Draft) -> None:
        self.draft = draft

    def attribute(self, r: Reading, name: str) -> Value:
        if not self.draft.solved_at:
            return super().attribute(r, name)
        return refused_change(name, self) or Inert()

    def set_attribute(self, r: Reading, name: str, value: Value) -> None:
        if name.lower() not in ("name", "constrname", "lazy", "priority"):
            r.refuse(Unfollowed(f"setting `{name}` of a row is not supported"), self.draft)


class Rows(RowObject):
    def item(self, r: Reading, key: Value) -> Value:
        return RowObject(self.draft)

    def content(self, r: Reading) -> Value:
        return r.computed() if self.draft.solved_at else super().content(r)


def refused_change(name: str, owner: Thing) -> Native | None:
    """A method that we do not know, if its name says that it changes the model."""

    def run(r: Reading, call: Arguments) -> Value:
        raise Unfollowed(f"`{name}` of {owner.title} is not supported")

    return Native(run, owner, builds=True) if _CHANGES.match(name) else None


def draft_of(call: Arguments) -> Draft:
    assert isinstance(call.this, ModelObject)
    return call.this.draft


def or_refused(r: Reading, call: Arguments, act: Callable[[], Value]) -> Value:
    try:
        if call.spreads:
            raise Unfollowed("the arguments of this call depend on the data")
        return act()
    except Unfollowed as error:
        if isinstance(call.this, Term):
            return r.refuse(error, owner_of(r, call.this))
        draft = getattr(call.this, "draft", None)
        if draft is None and r.reporting:
            return Lost(r.fault(error))
        return r.refuse(error, draft or r.current)


def owner_of(r: Reading, expression: Term) -> Draft | None:
    """None for PuLP, whose variables may go into any model."""
    names = free_names(expression.expr) & r.built.decisions.keys()
    return r.built.decisions[min(names)].owner if names else r.current


def new_draft(r: Reading, library: Library) -> Draft:
    labels = [
        name for called, _ in reversed(r.calls) for name in called if name and name != "__init__"
    ]
    scopes = [names for _, names in reversed(r.calls)]
    r.built.drafts.append(draft := Draft(library, r.scope, r.span, labels, scopes))
    draft.callers = tuple(labels)
    return draft


def frames_in(r: Reading, draft: Draft) -> s.Frames:
    """The loops and conditions under which the model is being changed."""
    if draft.solved_at:
        line = draft.solved_at.line
        raise Unfollowed(f"this changes a model that may have been solved at line {line}")
    frames = s.beyond(r.scope, draft.scope)
    if reason := s.blindness(frames):
        raise Unfollowed(reason.message, fault=reason)
    return frames


def label_of(value: Value | None) -> str:
    start = value.start if isinstance(value, Text) else word(value) or ""
    return re.sub(r"\W+", "_", re.split(r"[%{\[(]", start)[0]).strip("_")


def one_of(value: Value | None, options: dict[str, str], default: str, what: str) -> str:
    """The meaning of a constant such as a variable's type."""
    if value is None or value == NONE:
        return default
    if isinstance(value, Lost):
        raise Unfollowed(value.fault.message, fault=value.fault)
    if (
        isinstance(value, Term)
        and t.is_constant(value.expr)
        and str(t.plain(value.expr)) in options
    ):
        return options[str(t.plain(value.expr))]
    raise Unfollowed(f"this {what} is not supported, or it depends on the data")
