"""The subscripts that may leave their range, each as a claim that it does not."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath

from verifier.analysis.evident import Context, is_evident
from verifier.analysis.findings import well_formed_part
from verifier.analysis.types import Types
from verifier.model import nodes as n
from verifier.model.model import Model
from verifier.model.walk import children, conjunction, free_names


@dataclass(frozen=True)
class Probe:
    """`claim` has one row for each time that `ref` is read.

    `model` is what can be assumed there.
    """

    statement: n.Declaration
    ref: n.Ref
    claim: n.Declaration
    model: Model


def range_check(model: Model) -> str:
    return f"the subscripts of {PurePath(model.name).name} are in range"


def value_check(model: Model) -> str:
    return f"the statements of {PurePath(model.name).name} have a value"


def probes(
    model: Model, only: n.Declaration | None = None, types: Types | None = None
) -> list[Probe]:
    """Those that the sets of their indices do not settle at a glance.

    With `only`, those of that statement, which must be well-formed.
    """
    mended, sound = (model, model) if only else well_formed_part(model)
    base = sound if only else sound.having(sound.of_kind(*n.QUANTITIES, "index", "check"))
    types, found = types or Types(mended), []
    for statement in [only] if only else mended.declarations:
        for ref, context in _references(statement, ()):
            declaration = base.quantities.get(ref.name)
            if not declaration or is_evident(ref, declaration, context, base):
                continue
            claim = _claim(statement, ref, context, mended)
            if not only and any(f.code != "rebound-index" for f in types.findings(claim)):
                continue
            if free_names(claim) <= base.quantities.keys() and not base.varying & free_names(
                n.Tuple(ref.subs)
            ):
                found.append(Probe(statement, ref, claim, _assumable(base, statement)))
    return found


def _assumable(base: Model, statement: n.Declaration) -> Model:
    """What a statement says of the data cannot vouch for its own subscripts."""
    own = next((d for d in base.declarations if d == statement), None)
    if own and own.kind == "check":
        return base.without(own)
    if own and own.kind in ("input", "local") and not own.is_set:
        plain = tuple(c for c in own.conditions if not c.operand or not any(_references(c, ())))
        return base.replacing(own, replace(own, conditions=plain))
    return base


def _references(node: n.Node, context: Context) -> Iterator[tuple[n.Ref, Context]]:
    match node:
        case n.Call("defined", (n.Ref(_, subs),)):
            yield from _references(n.Tuple(subs), context)
        case n.If(condition, then, otherwise):
            yield from _references(condition, context)
            yield from _references(then, (*context, condition))
            yield from _references(otherwise or n.ZERO, (*context, n.Not(condition)))
        case n.Logic(op, items):
            for item in items:
                yield from _references(item, context)
                context = (*context, n.Not(item) if op == "or" else item)
        case n.Binder(pattern, over, condition):
            for part in filter(None, (*pattern, None if node.bare else over)):
                yield from _references(part, context)
            yield from _references(condition or n.ZERO, (*context, replace(node, condition=None)))
        case _:
            if isinstance(node, n.Ref) and node.subs:
                yield node, context
            for child in children(node):
                yield from _references(child, context)
                context = (*context, child) if isinstance(child, n.Binder) else context


def _claim(statement: n.Declaration, ref: n.Ref, context: Context, model: Model) -> n.Declaration:
    """Conditions on decisions are left out: a subscript must exist whatever is decided."""
    binders: list[n.Binder] = []
    premises: list[n.Expr] = []

    def given(*conditions: n.Expr | None) -> n.Expr | None:
        bound = frozenset(name for binder in binders for name in binder.names)
        parts = [
            p
            for c in conditions
            if c
            for p in (c.items if isinstance(c, n.Logic) and c.op == "and" else (c,))
        ]
        return conjunction([part for part in parts if not model.varying & free_names(part, bound)])

    for part in context:
        if isinstance(part, n.Binder):
            binders.append(part)
            binders[-1] = replace(part, condition=given(part.condition))
        elif binders:
            binders[-1] = replace(binders[-1], condition=given(binders[-1].condition, part))
        else:
            premises.append(part)
    if premise := given(*premises):
        binders.insert(0, n.Binder((), n.SetLiteral((n.ONE,)), premise))
    return n.Declaration(
        "claim", statement.title, tuple(binders), n.Call("defined", (ref,)), span=statement.span
    )
