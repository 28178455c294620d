"""The set that an input lies within, by the way that the model uses it and by the instance."""

from collections.abc import Iterator
from functools import reduce

from verifier.kernel.evaluate import Evaluator
from verifier.model import nodes as n
from verifier.model.domains import dimension
from verifier.model.findings import InputError
from verifier.model.kinds import Kinds, is_abstract
from verifier.model.model import Model
from verifier.model.values import Key, as_key
from verifier.model.walk import free_names, scoped


def universe_of(declaration: n.Declaration, model: Model, evaluator: Evaluator) -> n.Expr | None:
    """For an abstract set, or a value that is used as a subscript. None unless the data fits."""
    values = evaluator.tables[declaration.name].values()
    if declaration.is_set and not is_abstract(declaration):
        return None
    if not (candidates := list(dict.fromkeys(_sets_it_meets(declaration, model)))):
        return None
    keys: list[Key] = [(value,) for value in values]
    if declaration.is_set:
        keys = [as_key(member) for members in values for member in members]
    length, parts = dimension(n.Ref(declaration.name), model) or 1, list[n.Expr]()
    start = 0
    while start < length:
        for candidate in candidates:
            end = start + (dimension(candidate, model) or 1)
            if end <= length and _holds(candidate, [key[start:end] for key in keys], evaluator):
                parts.append(candidate)
                start = end
                break
        else:
            return None
    return reduce(lambda left, right: n.Binary("cross", left, right), parts) if keys else None


def _holds(members: n.Expr, keys: list[Key], evaluator: Evaluator) -> bool:
    try:
        known = set(map(as_key, evaluator.value(members, {})))
    except InputError:
        return False
    return known.issuperset(keys)


def _sets_it_meets(declaration: n.Declaration, model: Model) -> Iterator[n.Expr]:
    """Those in which it is a subscript come first. None of them depends on it."""
    kinds, own = Kinds(model), n.Ref(declaration.name)
    as_subscript: list[n.Expr] = []
    compared: list[n.Expr] = []
    for node, scope in (pair for d in model.declarations for pair in scoped(d)):
        if isinstance(node, n.Ref) and node.subs and node.name in model.quantities:
            subs = list(node.subs)
            for binder in model.quantities[node.name].binders:
                length = dimension(binder.over, model) or 1
                taken, subs = subs[:length], subs[length:]
                if binder.over and all(
                    own in kinds.of_value(sub, scope)
                    or (isinstance(sub, n.Ref) and sub.name == declaration.name)
                    for sub in taken
                ):
                    as_subscript.append(binder.over)
        if declaration.is_set and not isinstance(node, n.Ref | n.Binary):
            for ours, theirs in kinds.meetings(node, scope):
                if own in ours | theirs:
                    others = (o for o in ours | theirs if isinstance(o, n.Ref | n.Range))
                    compared += sorted(others, key=repr)
    for members in (*as_subscript, *compared):
        closed = free_names(members) <= model.quantities.keys()
        if closed and declaration.name not in model.reach(members, n.QUANTITIES):
            yield members
