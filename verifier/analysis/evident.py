"""Subscripts that are in range on all data, by the sets and the filters around them.

Each rule is sufficient, and none is necessary: what they do not settle is searched.
"""

from collections.abc import Iterator
from typing import TypeAlias

from verifier.model import nodes as n
from verifier.model.domains import dimension, domain_of, literal
from verifier.model.kinds import Scope, binding
from verifier.model.model import Model
from verifier.model.normal_form import conjuncts, form_of
from verifier.model.polynomials import Form
from verifier.model.rewrite import substituted
from verifier.model.walk import free_names, walk

Context: TypeAlias = tuple[n.Binder | n.Expr, ...]  # binders and conditions on the way to a node
_MIRRORED = {"!=": "!=", "=": "=", "<": ">", ">": "<", "<=": ">=", ">=": "<="}


def is_evident(ref: n.Ref, declaration: n.Declaration, context: Context, model: Model) -> bool:
    """Whether `ref` names an entry of the declaration wherever the context is met."""
    scope = tuple(part for part in context if isinstance(part, n.Binder))
    subs = list(ref.subs)
    values: dict[str, n.Expr] = {}
    for binder in declaration.binders:
        length = len(binder.pattern) or dimension(binder.over, model)
        if not length or not binder.over or len(binder.names) < len(binder.pattern):
            return False
        taken, subs = subs[:length], subs[length:]
        if len(taken) < length:
            return False
        wanted = substituted(binder.over, values)
        if not _member(taken, wanted, scope, model) and not any(
            _says_member(fact, taken, wanted, model) for fact in _facts(context, scope, model)
        ):
            return False
        values |= dict(zip(binder.names, taken, strict=False))
        if binder.condition and not _follows(
            binder.condition, values, list(_facts(context, scope, model))
        ):
            return False
    return not subs


def _is_unambiguous(scope: Scope, model: Model) -> bool:
    """Whether each index has a name of its own."""
    names = [name for binder in scope for name in binder.names]
    return len(set(names)) == len(names) and model.quantities.keys().isdisjoint(names)


def _facts(context: Context, scope: Scope, model: Model) -> Iterator[n.Expr]:
    """What the filters say of the data. A subscript must exist whatever is decided."""
    for part in context if _is_unambiguous(scope, model) else ():
        for fact in conjuncts(part.condition if isinstance(part, n.Binder) else part):
            if free_names(fact) <= {*model.quantities, *(i for b in scope for i in b.names)}:
                if not model.varying & free_names(fact):
                    yield fact
                    if isinstance(fact, n.Compare) and fact.op in _MIRRORED:
                        yield n.Compare(_MIRRORED[fact.op], fact.right, fact.left)


def _follows(condition: n.Expr, values: dict[str, n.Expr], facts: list[n.Expr]) -> bool:
    """Whether the filter of a declaration is among the facts, with `values` for its indices."""
    if any(isinstance(node, n.Binder) for node in walk(condition)):
        return False  # its own index could capture one of the values
    return all(substituted(part, values) in facts for part in conjuncts(condition))


def _says_member(fact: n.Expr, parts: list[n.Expr], wanted: n.Expr, model: Model) -> bool:
    match fact:
        case n.Compare("in", member, members):
            own = list(member.items) if isinstance(member, n.Tuple) else [member]
            return own == parts and _within(members, None, wanted, model)
    return False


def _member(
    parts: list[n.Expr], wanted: n.Expr, scope: Scope, model: Model, seen: tuple[str, ...] = ()
) -> bool:
    """Whether the tuple of these parts is in the set, by the way that they are bound."""
    match model.definition(wanted):
        case n.Binary("cross", left, right) if cut := dimension(left, model):
            if _member(parts[:cut], left, scope, model, seen) and _member(
                parts[cut:], right, scope, model, seen
            ):
                return True
        case n.Binary("union", left, right):
            if _member(parts, left, scope, model, seen) or _member(
                parts, right, scope, model, seen
            ):
                return True
        case n.SetLiteral(items) if len(parts) == 1 and isinstance(parts[0], n.Num | n.Sym):
            return parts[0] in items
        case n.Range() as run if len(parts) == 1 and _in_run(parts[0], run, scope, model):
            return True
    match parts:
        case [n.Call("member", (_, members))] if _within(members, None, wanted, model, seen):
            return True
        case [n.Ref(name)] if name not in seen and _is_unambiguous(scope, model):
            if any(_within(s, None, wanted, model, (*seen, name)) for s in _homes(name, model)):
                return True
    for part in parts:
        bound = binding(part.name, scope) if isinstance(part, n.Ref) and not part.subs else None
        if bound and (over := bound[0].over):
            for outer in reversed(bound[2]):  # a member of a subset is a member of the whole
                if outer.universe:
                    over = substituted(over, dict.fromkeys(outer.names, outer.universe))
            pattern = [n.Ref(p.name) if isinstance(p, n.Bind) else p for p in bound[0].pattern]
            if pattern == parts and _within(over, None, wanted, model, seen):
                return True
            if len(parts) == 1 < len(pattern) and _within(over, bound[1], wanted, model, seen):
                return True
            if 1 < len(parts) < len(pattern) and pattern[bound[1] :][: len(parts)] == parts:
                factor = _factor(over, bound[1], len(parts), model)
                if factor and _within(factor, None, wanted, model, seen):
                    return True
    return False


def _homes(name: str, model: Model) -> list[n.Expr]:
    """The sets that hold every entry of an input, like the 1..n of `param first{J} in 1..n`."""
    declaration = model.quantities.get(name)
    if not declaration or declaration.kind != "input" or declaration.is_set:
        return []
    indices = {index for binder in declaration.binders for index in binder.names}
    found = [c.operand for c in declaration.conditions if c.op == "in" and c.operand]
    if (domain := domain_of(declaration, model)).integer:
        firsts = [low for low in domain.side(">=") if isinstance(literal(low), int)]
        found += [n.Range(first, last) for first in firsts for last in domain.side("<=")]
    return [members for members in found if not free_names(members) & indices]


def _factor(product: n.Expr, start: int, length: int, model: Model) -> n.Expr | None:
    """The set that gives just these parts of each member."""
    if start == 0 and dimension(product, model) == length:
        return product
    match product:
        case n.Binary("cross", left, right) if cut := dimension(left, model):
            if start < cut:
                return _factor(left, start, length, model)
            return _factor(right, start - cut, length, model)
    return None


def _in_run(part: n.Expr, run: n.Range, scope: Scope, model: Model) -> bool:
    """Whether an index over a range, moved by a whole number, stays between the ends of `run`."""
    if not _is_unambiguous(scope, model) or run.step or not run.last:
        return False
    value, first, last = map(form_of, (part, run.first, run.last))
    if value.number is not None:
        return _is_count(value - first) and _is_never_negative(last - value, model)
    bound = binding(value.name, scope) if value.name else None
    if not bound or len(bound[0].pattern) != 1 or not isinstance(value.constant, int):
        return False
    own = model.definition(bound[0].over)
    if not isinstance(own, n.Range) or own.step or not own.last:
        return False
    least, most = (form_of(end) + value.constant for end in (own.first, own.last))
    return _is_count(least - first) and _is_count(last - most)


def _is_never_negative(form: Form, model: Model) -> bool:
    """By the declared bound of the one input in it, if there is one."""
    if form.name and any(d.name == form.name for d in model.inputs):
        lows = map(literal, domain_of(model.quantities[form.name], model).side(">=", ">", "="))
        return any(low is not None and low + form.constant >= 0 for low in lows)
    return form.number is not None and form.number >= 0


def _is_count(form: Form) -> bool:
    """Whether it is a whole number from 0, whatever the data."""
    return isinstance(form.number, int) and form.number >= 0


def _within(
    members: n.Expr, position: int | None, wanted: n.Expr, model: Model, seen: tuple[str, ...] = ()
) -> bool:
    """Whether the members, or their parts at that position, are all in `wanted`."""

    def within(part: n.Expr, at: int | None = position, *through: str) -> bool:
        return _within(part, at, wanted, model, (*seen, *through))

    if position is None and model.definition(members) == model.definition(wanted):
        return True
    match members:
        case n.Ref(name) if name in model.quantities and name not in seen:
            declaration = model.quantities[name]
            indices = {index for binder in declaration.binders for index in binder.names}
            above = (
                domain_of(declaration, model).among
                if declaration.kind == "input"
                else list(filter(None, [declaration.body]))
            )
            # The declaration's own indices must not be taken for those of the statement.
            return not free_names(wanted) & indices and any(
                within(s, position, name) for s in above
            )
        case n.Binary("diff" | "inter", left, _):
            return within(left)
        case n.Binary("union", left, right):
            return within(left) and within(right)
        case n.Binary("cross", left, right) if position is not None and (
            cut := dimension(left, model)
        ):
            side, at = (left, position) if position < cut else (right, position - cut)
            return within(side, None if dimension(side, model) == 1 else at)
        case n.Fold("setof", binders, body) if free_names(wanted) <= model.quantities.keys():
            first = binders[0]
            if (
                not body
                and first.over
                and binders == (first,)
                and len(first.pattern) == len(first.names)
            ):
                return within(first.over)
            if not body and position is not None and not any(b.pattern for b in binders):
                return _factor_within(binders, position, wanted, model, seen)
            named = all(binder.pattern for binder in binders)
            own = [n.Ref(name) for binder in binders for name in binder.names] * named
            parts = list(body.items if isinstance(body, n.Tuple) else [body] if body else own)
            parts = parts if position is None else parts[position : position + 1]
            return bool(parts) and _member(parts, wanted, binders, model, seen)
    return False


def _factor_within(
    factors: Scope, position: int, wanted: n.Expr, model: Model, seen: tuple[str, ...]
) -> bool:
    """Of a product that is written as a list of sets, as in `{I, J}`."""
    for factor in factors:
        if not factor.over or not (length := dimension(factor.over, model)):
            return False
        if position < length:
            return _within(factor.over, None if length == 1 else position, wanted, model, seen)
        position -= length
    return False
