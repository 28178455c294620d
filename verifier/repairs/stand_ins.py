"""What a number in a faulty statement may have been meant to be."""

from verifier.effort.options import Options
from verifier.engines.scope.sizes import sizes_of
from verifier.model.domains import dimension, domain_of
from verifier.model.model import Model
from verifier.model.nodes import ONE, Add, Call, Expr, Neg, Num, Ref
from verifier.model.walk import walk


def stand_ins(model: Model, reference: Model | None) -> list[Expr]:
    """A number that only the reference has, a single input, or a size with or without 1 less."""
    known = set(_numbers(model))
    found: list[Expr] = [n for n in _numbers(reference) if n not in known] if reference else []
    sound = model.having(d for d in model.declarations if not d.broken)
    sizes = {size.name for size in sizes_of([sound], Options())}
    for declaration in (d for d in sound.inputs if not d.binders):
        value: Expr = Ref(declaration.name)
        if declaration.name in sizes:
            if dimension(value, sound):
                value = Call("card", (value,))
            found += [value, Add((value, Neg(ONE)))]
        elif not declaration.is_set and not domain_of(declaration, sound).symbolic:
            found.append(value)
    return found


def _numbers(model: Model) -> list[Num]:
    nodes = (node for statement in model.constraints for node in walk(statement))
    return list(dict.fromkeys(Num(node.value) for node in nodes if isinstance(node, Num)))
