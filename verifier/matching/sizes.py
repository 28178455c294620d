"""Sizes and index sets that the two models state in different ways.

Only the reference is rewritten, so data that both accept is an instance of the model as it stands.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from verifier.analysis.uses import member_uses
from verifier.matching.axes import Axes, Place, Subscript, is_input, shared
from verifier.matching.borrowing import fits, lending, with_names_free, written_out
from verifier.matching.extents import Extent, extent_of, hull, size_form, surplus
from verifier.matching.identity import are_code, is_written, may_equate, with_names
from verifier.model import nodes as n
from verifier.model.domains import dimension
from verifier.model.kinds import Kind, Kinds, is_abstract
from verifier.model.model import Model
from verifier.model.normal_form import form_of
from verifier.model.polynomials import Form, Rational
from verifier.model.premises import Premise
from verifier.model.spelling import print_expr
from verifier.model.walk import free_names, transform


@dataclass(frozen=True)
class Facing:
    """What the two models have at one place. It is `inferred` if a source does not declare it."""

    ours: Kind
    theirs: Kind
    inferred: bool


class Sizes:
    """Each step changes `reference`, and says in `notes` what it took for granted."""

    def __init__(self, model: Model, reference: Model) -> None:
        self.model, self.reference = model, reference
        self.notes: list[str] = []
        self.premises: list[Premise] = []
        self.tied: set[str] = set()  # the inputs that were found in the other model
        self._as_read = model, reference
        self.numbered: dict[str, Extent] = {}  # the model's abstract sets that meet ranges
        self.pinned: dict[str, Rational] = {}  # the model's sizes that are numbers in the reference

    def match(self) -> None:
        self._separate_namesakes()
        for theirs in _abstract_sets(self.reference):
            if not is_input(theirs.name, self.model):
                self._define_set(theirs)
        for ours in _abstract_sets(self.model):
            if not is_input(ours.name, self.reference):
                self._count_set(ours)
        for name in _made_up_sizes(self.reference):
            if not is_input(name, self.model):
                for count in self._counts(name, ours=False):
                    self._measure(count, form_of(n.Ref(name)), "theirs")
        for name in _made_up_sizes(self.model):
            if not is_input(name, self.reference):
                for count in self._counts(name, ours=True):
                    self._measure(form_of(n.Ref(name)), count, "ours")
        while pair := next(self._differently_named(), None):
            self._equate(*pair)

    def _may_equate(self, ours: n.Expr, theirs: n.Expr) -> bool:
        model, reference = self._as_read
        is_known = free_names(theirs) <= reference.quantities.keys()
        return not is_known or may_equate(model, ours, reference, theirs)

    def _measure(self, ours: Form, theirs: Form, longer: Literal["ours", "theirs"]) -> None:
        """A length meets the count of the entries that the other model reads."""
        if self._may_equate(ours.tree(), theirs.tree()):
            self._equate(ours, theirs)
            return
        self._require(ours.tree(), theirs.tree(), ">=" if longer == "ours" else "<=")
        length, count = (ours, theirs) if longer == "ours" else (theirs, ours)
        if not any(is_written(length.name or "", each) for each in self._as_read):
            size = print_expr(count.tree(), self.model)
            text = f"{length.name} may be more than {size}"
            hint = f'if the list is never longer, add --assume "{length.name} == {size}"'
            remark = n.Fault("assumed", f"we take it that {text}", None, hint, "note")
            self.premises.append(Premise(text, remark=remark))

    def _separate_namesakes(self) -> None:
        """`n = len(d)` counts the depot too, where the other model's `n` may count customers."""
        ours, theirs = map(set, map(_made_up_sizes, (self.model, self.reference)))
        for name in sorted(ours ^ theirs):
            if not (is_input(name, self.model) and is_input(name, self.reference)):
                continue
            counts = self._counts(name, ours=name in ours)
            is_larger = any(count.name == name and count.constant > 0 for count in counts)
            if is_larger and not any(self._agrees(f, name) for f in self._facings("decision")):
                self.reference = with_names_free(self.reference, {name})

    def _agrees(self, facing: Facing, size: str) -> bool:
        ours, theirs = extent_of(facing.ours, self.model), extent_of(facing.theirs, self.reference)
        if not ours or not theirs:
            return False
        return ours.count.name == size and surplus(ours.count, theirs.count) == 0

    def _facings(self, kind: str = "input") -> Iterator[Facing]:
        ours, theirs = Axes(self.model), Axes(self.reference)
        for declaration in shared(self.model, self.reference, kind):
            own = self.model.quantities[declaration.name]
            for place in theirs.places(declaration):
                if isinstance(place, Subscript) or all(
                    _is_declared(place, each) for each in (ours, theirs)
                ):
                    yield Facing(
                        ours.kind(place), theirs.kind(place), own.assumed or declaration.assumed
                    )

    def _opposite(self, name: str, ours: bool) -> list[Facing]:
        """The best evidence of what an abstract set is in the other model."""
        own, other = frozenset({n.Ref(name)}), self.reference if ours else self.model
        namesake = other.quantities.get(name)
        if namesake and namesake.kind == "local" and namesake.is_set and not namesake.binders:
            if kinds := Kinds(other).of_set(n.Ref(name)):
                return [Facing(own, kinds[0], True) if ours else Facing(kinds[0], own, True)]
        for kind in ("input", "decision"):
            if found := [f for f in self._facings(kind) if (f.ours if ours else f.theirs) == own]:
                return found
        return []

    def _define_set(self, theirs: n.Declaration) -> None:
        name, facings = theirs.name, self._opposite(theirs.name, ours=False)
        extents = [extent_of(facing.ours, self.model) for facing in facings]
        if extent := _largest(extents):
            first = _first_member(theirs, self.reference, default=extent.first)
            if first is not None and self._may_equate(extent.range, n.Ref(name)):
                self._note(name, extent.range)
                self._define(name, extent.moved(first - extent.first).range)
                self.reference = _without_labels(self.reference, name)
        for ours in _abstract_sets(self.model):
            if any(f.ours == {n.Ref(ours.name)} and f.inferred for f in facings):
                is_made_up = theirs.assumed or ours.assumed
                is_free = is_made_up or not is_input(ours.name, self.reference)
                if (
                    is_input(name, self.reference)
                    and is_free
                    and self._may_equate(n.Ref(ours.name), n.Ref(name))
                ):
                    self._note(name, n.Ref(ours.name))
                    self._define(name, n.Ref(ours.name))

    def _count_set(self, ours: n.Declaration) -> None:
        members, facings = n.Ref(ours.name), self._opposite(ours.name, ours=True)
        extents = [extent_of(facing.theirs, self.reference) for facing in facings]
        first = _first_member(ours, self.model, default=1)
        count = form_of(n.Call("card", (members,)))
        if (extent := _largest(extents)) and first is not None:
            if not self._may_equate(members, extent.range):
                return
            self.numbered[ours.name] = Extent(first, count + first - 1)
            self._equate(count, extent.count)
        elif ours.assumed:
            for theirs in _abstract_sets(self.reference):
                faces = any(facing.theirs == {n.Ref(theirs.name)} for facing in facings)
                if faces and self._may_equate(members, n.Ref(theirs.name)):
                    self._note(theirs.name, members)
                    self._require(members, n.Ref(theirs.name))
                    return

    def _counts(self, name: str, ours: bool) -> list[Form]:
        """What a made-up size, such as `len(w)`, is in the other model: one form or none.

        A list has all entries that the other model has, so the largest count is its length.
        """
        own, other = (self.model, self.reference) if ours else (self.reference, self.model)
        for local in own.of_kind("local"):
            if is_input(local.name, other) and not local.binders:
                if (value := size_form(n.Ref(local.name), own)).name == name:
                    return [form_of(n.Ref(local.name)) - value.constant]
        found = []
        for facing in self._facings():
            numbered = (run for key, run in self.numbered.items() if facing.ours == {n.Ref(key)})
            a = next(numbered, None) or extent_of(facing.ours, self.model)
            b = extent_of(facing.theirs, self.reference)
            mine, others = (a, b) if ours else (b, a)
            if not mine:  # the list is read over its length, and over another range too
                runs = (
                    extent_of(frozenset({x}), own) for x in (facing.ours if ours else facing.theirs)
                )
                mine = next((run for run in runs if run and run.count.name == name), None)
            if mine and others and mine.count == form_of(n.Ref(name)):
                found.append(others.count)
        comparable = [count for count in found if surplus(count, found[0]) is not None]
        return sorted(comparable, key=lambda count: count.constant)[-1:]

    def _differently_named(self) -> Iterator[tuple[Form, Form]]:
        """Sizes that only one model has each, and that count the entries of one input."""
        for facing in (facing for facing in self._facings() if facing.inferred):
            ours = extent_of(facing.ours, self.model)
            theirs = extent_of(facing.theirs, self.reference)
            if ours and theirs and (ours.count.atoms or theirs.count.atoms):
                if _is_own(ours.count, self.model, self.reference):
                    is_own = _is_own(theirs.count, self.reference, self.model)
                    if is_own and self._may_equate(ours.count.tree(), theirs.count.tree()):
                        yield ours.count, theirs.count

    def _equate(self, ours: Form, theirs: Form) -> None:
        if theirs.name and _only(theirs.name, self.reference, self.model):
            value = (ours - theirs.constant).tree()
            self._note(theirs.name, value)
            self._define(theirs.name, value)
        else:
            self._note(print_expr(theirs.tree(), self.reference), ours.tree())
            self._require(ours.tree(), theirs.tree())
            if ours.name and not theirs.atoms:
                self.pinned[ours.name] = theirs.constant - ours.constant

    def _note(self, theirs: str, ours: n.Expr) -> None:
        self.notes.append(f"the reference's {theirs} is the model's {print_expr(ours, self.model)}")

    def _define(self, name: str, value: n.Expr) -> None:
        """An input of the reference becomes an expression in the model's inputs."""
        self._tie(value, n.Ref(name))
        if isinstance(value, n.Ref) and not is_input(value.name, self.reference):
            self.reference = with_names(self.reference, {name: value.name})
            return
        old = self.reference.quantities[name]
        conditions = tuple(c for c in old.conditions if not c.assumed and c.op != "dimen")
        new = replace(old, kind="local", body=n.ZERO, conditions=conditions, assumed=False)
        reference = lending(self.model, self.reference.replacing(old, new), value)
        new = reference.quantities[name]
        self.reference = replace(reference.replacing(new, replace(new, body=value)), data=None)

    def _tie(self, ours: n.Expr, theirs: n.Expr) -> None:
        own, foreign = (self.model.reach(ours), self.reference.reach(theirs))
        if (own and foreign) or not are_code(*self._as_read):
            self.tied |= own | foreign

    def _require(self, ours: n.Expr, theirs: n.Expr, op: str = "=") -> None:
        self._tie(ours, theirs)
        theirs = written_out(theirs, self.reference)
        check = n.Declaration("check", "", (), n.Compare(op, ours, theirs))
        self.reference = lending(self.model, self.reference, ours).adding(check)

    def use_abstract_sets(self) -> None:
        """Puts the model's abstract sets in place of the runs that they stand for.

        If the reference still needs the members to be numbers, only such members are valid.
        """
        for name, extent in self.numbered.items():
            before = self.reference

            def replaced(node: Any, name: str = name, extent: Extent = extent) -> Any:
                is_run = isinstance(node, n.Range)
                if is_run and extent_of(frozenset({node}), self.reference) == extent:
                    return n.Ref(name, span=node.span)
                return node

            self.reference = before.having(transform(d, replaced) for d in before.declarations)
            uses = member_uses([self.reference])
            if name in (*uses.numeric, *uses.mixed, *uses.named):
                self._require(n.Ref(name), extent.range)
                self.notes.append(f"{name} is {print_expr(extent.range, self.model)}")

    def use_derived_sets(self) -> None:
        """A set that one model computes, and that the other takes as an input, is the same set."""
        for name in [d.name for d in self.reference.quantities.values() if d.is_set]:
            ours, theirs = self.model.quantities.get(name), self.reference.quantities[name]
            if not ours or not ours.is_set or ours.binders or theirs.binders:
                continue
            if dimension(n.Ref(name), self.model) != dimension(n.Ref(name), self.reference):
                continue
            if (ours.kind, theirs.kind) == ("local", "input"):
                value = written_out(ours.formula, self.model)
                if name not in self.model.reach(value, n.QUANTITIES):
                    self.notes.append(f"the reference's input {name} is the model's set {name}")
                    self._define(name, value)
            elif (ours.kind, theirs.kind) == ("input", "local"):
                value = written_out(theirs.formula, self.reference)
                if fits(value, self.model):
                    self.notes.append(f"the model's input {name} is the reference's set {name}")
                    self.reference = with_names_free(self.reference, {name})
                    self._require(n.Ref(name), value)
                    within = (*ours.conditions, n.Condition("subset", value, assumed=True))
                    self.model = self.model.replacing(ours, replace(ours, conditions=within))
                    lent = self.reference.quantities[name]
                    self.reference = self.reference.replacing(lent, self.model.quantities[name])


def _is_own(count: Form, owner: Model, other: Model) -> bool:
    """A number that is written out, or an input that the other model lacks."""
    return not count.atoms or (count.constant == 0 and _only(count.name, owner, other))


def _is_declared(place: Place, axes: Axes) -> bool:
    """Whether the values of an input are said to lie in some other set."""
    return bool(axes.kind(place) - {n.Ref(place.name)})


def _without_labels(model: Model, members: str) -> Model:
    """Once a set is a run of numbers, so are the values that lie in it."""
    inside, symbolic = n.Condition("in", n.Ref(members)), n.Condition("symbolic")
    return model.having(
        replace(d, conditions=tuple(c for c in d.conditions if c != symbolic))
        if inside in d.conditions
        else d
        for d in model.declarations
    )


def _largest(extents: list[Extent | None]) -> Extent | None:
    """Of those that can be compared with the first. Lengths of other lists are tied to it later."""
    runs = [extent for extent in extents if extent]
    if len(runs) < len(extents):
        return None
    return hull(run for run in runs if surplus(run.last, runs[0].last) is not None)


def _only(name: str | None, owner: Model, other: Model) -> bool:
    return is_input(name, owner) and not is_input(name, other)


def _abstract_sets(model: Model) -> list[n.Declaration]:
    return [
        d
        for d in model.inputs
        if is_abstract(d) and not d.binders and dimension(n.Ref(d.name), model) == 1
    ]


def _made_up_sizes(model: Model) -> list[str]:
    return [d.name for d in model.inputs if d.assumed and not d.binders and not d.is_set]


def _first_member(members: n.Declaration, model: Model, default: int) -> int | None:
    """From where to number an abstract set. One with a member that is a label cannot be."""
    uses, name = member_uses([model]), members.name
    named = uses.named.get(name, set())
    if any(isinstance(member, str) for member in named):
        return None
    if not named and name not in (*uses.numeric, *uses.mixed):
        return default
    own = (model.data or {}).get(name, {}).get((), ())
    return 0 if 0 in named or 0 in own else 1
