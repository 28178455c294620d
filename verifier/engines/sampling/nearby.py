"""Instances near the user's: some of its members, or its numbers with one change."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from verifier.effort.budget import Budget
from verifier.engines.sampling.members import without_member
from verifier.kernel.admit import admit, inputs_in_order, restricted
from verifier.kernel.evaluate import Evaluator
from verifier.model.domains import domain_of
from verifier.model.findings import InputError
from verifier.model.model import Model
from verifier.model.nodes import Range
from verifier.model.values import Data, Members, Number, is_number, is_whole, label, show, tidy
from verifier.model.walk import walk
from verifier.model.wording import listed

_DRAWS = 400
_FEW = 6  # members that a subset keeps at most
_MANY_VALUES = 200  # from here on, every instance is a subset, which is quick to solve


@dataclass(frozen=True)
class Near:
    """`changes` say in words how the data differs from the instance."""

    data: Data
    changes: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return f"on the instance with {listed(self.changes)}" if self.changes else "on the instance"


def nearby(model: Model, data: Data, seed: int, budget: Budget) -> Iterator[Near]:
    """Different instances that the model admits. Numbers keep their signs, and stay whole."""
    generator, seen = random.Random(seed), {repr(data)}
    sizes = _sizes(model, data)
    large = sum(map(len, data.values())) > _MANY_VALUES
    for draw in range(_DRAWS):
        if not budget.remaining:
            return
        near, cuts, alters = Near(data), large or draw % 3 != 1, draw % 3 != 0
        try:
            if cuts and sizes:
                for name in sizes if large else [generator.choice(sizes)]:
                    near = _subset(model, near, name, generator)
            if alters:
                near = _altered(near, sizes, generator)
            near = Near(admit(model, near.data), near.changes)
        except InputError:
            continue
        if (text := repr(near.data)) not in seen:
            seen.add(text)
            yield near


def _sizes(model: Model, data: Data) -> list[str]:
    """The sets, and the whole numbers at which ranges end."""
    ranges = (node for d in model.declarations for node in walk(d) if isinstance(node, Range))
    ends = {name for node in ranges if node.last for name in model.reach(node.last)}
    return [
        d.name
        for d in inputs_in_order(model)
        if (value := data.get(d.name, {}).get(())) is not None
        and (isinstance(value, Members) or (d.name in ends and is_whole(value)))
    ]


def _subset(model: Model, near: Near, name: str, generator: random.Random) -> Near:
    data, value = near.data, near.data[name][()]
    count = len(value) if isinstance(value, Members) else int(value)
    if count <= 2:
        return near
    keep = generator.randint(2, min(count - 1, _FEW))
    if isinstance(value, Members):
        chosen = set(generator.sample(list(value), keep))
        members = Members.of(member for member in value if member in chosen)
        data, change = data | {name: {(): members}}, f"only {show(members)} in {name}"
    else:
        count = min(count, 2 * _FEW)
        data = _trimmed(model, data | {name: {(): count}})
        kept = sorted(generator.sample(range(1, count + 1), keep))
        for member in range(count, 0, -1):
            if member not in kept:
                data = without_member([model], data, name, member)
        data = data | {name: {(): keep}}
        change = f"{name} = {keep} (its members {', '.join(map(str, kept))})"
    return Near(_trimmed(model, data), (*near.changes, change))


def _trimmed(model: Model, data: Data) -> Data:
    """Without the members and values that refer to what is gone."""
    data = dict(data)
    for declaration in (d for d in inputs_in_order(model) if d.is_set and d.name in data):
        evaluator, among = Evaluator(model, data), domain_of(declaration, model).among
        table = data[declaration.name]
        data[declaration.name] = {
            key: Members.of(
                m for m in table[key] if all(evaluator.contains(u, m, env) for u in among)
            )
            for key, env in evaluator.keys(declaration).items()
            if key in table
        }
    return restricted(model, data)


def _altered(near: Near, sizes: list[str], generator: random.Random) -> Near:
    """One number, or all of one table, twice or half as large."""
    tables = {
        name: table
        for name, table in near.data.items()
        if name not in sizes and table and all(map(_is_finite, table.values()))
    }
    if not tables:
        return near
    name, factor = generator.choice(list(tables)), generator.choice((2, Fraction(1, 2)))
    table = tables[name]
    if len(table) > 1 and generator.randrange(2):
        new = {key: _scaled(value, factor) for key, value in table.items()}
        change = f"{name} {'doubled' if factor == 2 else 'about halved'}"
    else:
        key = generator.choice(list(table))
        new = table | {key: _scaled(table[key], factor)}
        change = f"{label(name, key)} = {show(new[key])}"
    return near if new == table else Near(near.data | {name: new}, (*near.changes, change))


def _is_finite(value: object) -> bool:
    return is_number(value) and not isinstance(value, float)


def _scaled(value: Number, factor: Number) -> Number:
    if not is_whole(value):
        return tidy(value * factor)
    size = math.ceil(abs(int(value)) * factor)
    return size if value > 0 else -size
