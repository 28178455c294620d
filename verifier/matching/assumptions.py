"""What one model only assumes of an input gives way to what the other declares."""

from dataclasses import replace

from verifier.matching.axes import shared
from verifier.matching.borrowing import fits, written_out
from verifier.matching.extents import extent_of
from verifier.matching.identity import are_code
from verifier.model.kinds import Kinds
from verifier.model.model import Model
from verifier.model.nodes import ZERO, Condition, Declaration, Num, Ref
from verifier.model.rewrite import substituted
from verifier.model.spelling import print_expr
from verifier.model.values import Number
from verifier.model.walk import free_names, scoped

_STRUCTURAL = ("in", "subset", "symbolic", "dimen")  # without these, the model may have no value


def giving_way(model: Model, other: Model) -> tuple[Model, list[str]]:
    """The model with the other's conditions in place of its assumptions, and the inputs concerned.

    The conditions are copied, because some checks look at one model alone. They stay marked as
    assumed, since this model's source does not state them.
    """
    declared = {d.name: d for d in shared(model, other, "input") if _declares(d)}
    changed: list[str] = []
    for ours in [d for d in model.inputs if d.name in declared]:
        if any(condition.assumed for condition in ours.conditions):
            conditions = _conditions(ours, model, declared[ours.name], other)
            if set(conditions) != set(ours.conditions):
                changed.append(ours.name)
                model = model.replacing(ours, replace(ours, conditions=conditions))
    dropped = [c for c in model.of_kind("check") if c.assumed and _is_overruled(c, model, declared)]
    for check in dropped:
        changed += sorted(free_names(check.formula) & declared.keys())
    model = model.without(*dropped)
    if changed:
        stated = (written_out(c, other) for c in other.of_kind("check") if not c.assumed)
        lent = (c for c in stated if fits(c, model) and c not in model.declarations)
        model = model.adding(*(replace(check, name="", assumed=True) for check in lent))
    return model, list(dict.fromkeys(changed))


def _declares(declaration: Declaration) -> bool:
    """`param c;` declares that c is any number. An argument of a function declares nothing."""
    if any(condition.assumed for condition in declaration.conditions):
        return False
    return bool(declaration.conditions) or not declaration.assumed


def _is_overruled(check: Declaration, model: Model, declared: dict[str, Declaration]) -> bool:
    """Not a check on the lengths of lists, which the model needs to have a value."""
    inputs = [d for d in model.inputs if d.name in model.reach(check.formula)]
    return bool(inputs) and all(
        d.name in declared and (d.binders or d.is_set or not d.assumed) for d in inputs
    )


def _conditions(
    ours: Declaration, model: Model, theirs: Declaration, other: Model
) -> tuple[Condition, ...]:
    own, foreign = ([name for b in d.binders for name in b.names] for d in (ours, theirs))
    indices = dict(zip(foreign, map(Ref, own), strict=True)) if len(own) == len(foreign) else {}
    lent = []
    for condition in theirs.conditions:
        if (indices or not free_names(condition) & set(foreign)) and condition.op != "dimen":
            moved = substituted(written_out(condition, other, frozenset(foreign)), indices)
            if fits(moved, model, frozenset(own)) and ours.name not in free_names(moved):
                lent.append(replace(moved, assumed=True))
    confined = any(condition.op in ("in", "subset") for condition in lent)
    kept = [
        condition
        for condition in ours.conditions
        if not condition.assumed
        or (condition.op in _STRUCTURAL and not (confined and condition.op in ("in", "subset")))
    ]
    return tuple(dict.fromkeys((*kept, *lent)))


def without_contested_signs(model: Model, reference: Model) -> tuple[Model, Model]:
    """Where one of two Python models reckons with negative numbers, the other must meet them."""
    if not are_code(model, reference):
        return model, reference
    models, sign = [model, reference], Condition(">=", ZERO)
    for name in [d.name for d in shared(model, reference, "input")]:
        for at, (own, other) in enumerate(((model, reference), (reference, model))):
            old = models[at].quantities[name]
            if not set(other.quantities[name].conditions) - {Condition("integer")}:
                kept = tuple(
                    c for c in own.quantities[name].conditions if c != sign or not c.assumed
                )
                models[at] = models[at].replacing(old, replace(old, conditions=kept))
    return models[0], models[1]


def narrower(model: Model, other: Model) -> list[str]:
    """What the model requires of the data of both, and the other model does not."""
    found, common = [], {d.name for d in shared(model, other, "input")}
    for ours in (d for d in model.inputs if d.name in common):
        theirs = other.quantities[ours.name]
        if any(c.op in ("in", "binary") for c in theirs.conditions):
            continue
        limits = list(map(_limit, theirs.conditions))
        for own in (c for c in ours.conditions if not c.assumed):
            limit = _limit(own)
            if limit and not any(x and x[0] == limit[0] and x[1:] >= limit[1:] for x in limits):
                found.append(f"{ours.name} {own.op} {print_expr(own.operand or ZERO, model)}")
    for check in model.of_kind("check"):
        names = model.reach(check)
        if names and names <= common and not check.assumed:
            if not any(other.reach(each) >= names for each in other.of_kind("check")):
                found.append(print_expr(check.formula, model))
    return found


def _limit(condition: Condition) -> tuple[int, Number, bool] | None:
    """The side of a numeric bound, and how tight it is."""
    if condition.op not in ("<", "<=", ">", ">=") or not isinstance(condition.operand, Num):
        return None
    side = 1 if ">" in condition.op else -1
    return side, side * condition.operand.value, "=" not in condition.op


def without_unread_entries(reference: Model, model: Model) -> Model:
    """Narrows an inferred index set to the model's, where the reference reads no other entry.

    A witness then has no entry that the model would refuse, such as the demand of a depot.
    """
    for theirs in shared(model, reference, "input"):
        ours = model.quantities[theirs.name]
        if not theirs.assumed or any(len(binder.pattern) != 1 for binder in theirs.binders):
            continue
        binders = list(theirs.binders)
        pairs = zip(
            Kinds(model).of_key(ours.binders), Kinds(reference).of_key(theirs.binders), strict=False
        )
        for at, (own, foreign) in enumerate(pairs):
            narrow, wide = extent_of(own, model), extent_of(foreign, reference)
            if not narrow or not wide or narrow == wide or not wide.holds(narrow):
                continue
            kinds = Kinds(reference)
            read = (
                extent_of(kinds.of_value(node.subs[at], scope), reference)
                for declaration in reference.declarations
                for node, scope in scoped(declaration)
                if isinstance(node, Ref) and node.name == theirs.name and node.subs
            )
            if all(extent and narrow.holds(extent) for extent in read):
                binders[at] = replace(binders[at], over=narrow.range)
        if tuple(binders) != theirs.binders:
            narrowed = replace(theirs, binders=tuple(binders))
            reference = replace(reference.replacing(theirs, narrowed), data=None)
    return reference
