"""Taking one member out of an instance: one city, one period or one task."""

from collections.abc import Sequence

from verifier.model.kinds import Kind, Kinds
from verifier.model.model import Model
from verifier.model.nodes import Range, Ref
from verifier.model.values import Data, Key, Members, Table, as_key, as_member


def without_member(models: Sequence[Model], data: Data, size: str, member: int) -> Data:
    """In ranges that depend on `size`, later members move down by one.

    The size itself is left as it is. The result is a guess, and need not pass the checks.
    """
    result = dict(data)
    for model in models:
        kinds = Kinds(model)
        for declaration in (d for d in model.inputs if result.get(d.name) is data.get(d.name)):
            subscripts = _Renumbering(kinds.of_key(declaration.binders), model, size, member)
            values = _Renumbering(kinds.of_set(Ref(declaration.name)), model, size, member)
            table: Table = {}
            for key, value in data.get(declaration.name, {}).items():
                if (new_key := subscripts.of(key)) is None:
                    continue
                if isinstance(value, Members):
                    kept = (values.of(as_key(each)) for each in value)
                    table[new_key] = Members.of(as_member(k) for k in kept if k is not None)
                else:
                    table[new_key] = as_member(values.of((value,)) or (value,))
            result[declaration.name] = table
    return result


class _Renumbering:
    def __init__(self, kinds: list[Kind], model: Model, size: str, member: int) -> None:
        self.member = member
        self.positions = {
            position
            for position, kind in enumerate(kinds)
            if any(isinstance(origin, Range) and size in model.reach(origin) for origin in kind)
        }

    def of(self, key: Key) -> Key | None:
        """None for a key that has the member."""
        parts = list(key)
        for position, part in enumerate(key):
            if position not in self.positions or isinstance(part, str):
                continue
            if part == self.member:
                return None
            if part > self.member:
                parts[position] = part - 1
        return tuple(parts)
