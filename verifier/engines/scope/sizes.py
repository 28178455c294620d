"""Which inputs are sizes, and which values a search gives them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from verifier.effort.options import Options
from verifier.kernel.admit import inputs_in_order
from verifier.model.domains import domain_of, literal
from verifier.model.findings import SetSize, refusal
from verifier.model.kinds import is_abstract
from verifier.model.model import Model
from verifier.model.nodes import (
    Binary,
    Call,
    Compare,
    Condition,
    Declaration,
    Neg,
    Node,
    Range,
    Ref,
)
from verifier.model.walk import children, free_names, walk
from verifier.model.wording import did_you_mean


@dataclass(frozen=True)
class Size:
    """One dimension of the data.

    A `count` is a single number that a range depends on, and a `set` is the cardinality of an
    abstract set. A `cap` is an upper limit on any other input that a range depends on.

    The bounded search takes `values`, and at the end `below_one`. `lowest` is the least of these
    if the data may go lower still. `most` is where a wider search must stop, by the user's limit
    or by the declarations. A count that is not `whole` may also be a fraction.
    """

    name: str
    kind: Literal["count", "set", "cap"]
    values: range
    most: float
    below_one: range = range(0)
    lowest: int | None = None
    whole: bool = True

    @property
    def top(self) -> int:
        return self.values[-1]


def sizes_of(models: Sequence[Model], options: Options) -> list[Size]:
    """In the order in which the inputs depend on each other."""
    ranging: dict[str, bool] = {}
    for model in models:
        for name, direct in _range_inputs(model):
            ranging[name] = ranging.get(name, False) or direct
    found = []
    for declaration in inputs_in_order(*models):
        name = declaration.name
        limit, most = options.sizes.get(name, int(options.max_size)), options.limit_of(name)
        domains = [domain_of(d, model) for model, d in declarations_of(name, models)]
        whole = any(domain.integer for domain in domains)
        if is_abstract(declaration):
            values = range(1, limit + 1) or range(1)
            found.append(Size(SetSize(name), "set", values, most, lowest=values[0]))
        elif declaration.is_set or domains[0].symbolic or name not in ranging:
            continue
        elif declaration.binders or not (whole or ranging[name]):
            found.append(Size(name, "cap", range(limit, limit + 1), most))
        else:
            found.append(_count(name, models, limit, most, whole))
    return found


def declarations_of(name: str, models: Sequence[Model]) -> list[tuple[Model, Declaration]]:
    """How each of the models that has this input declares it."""
    return [(model, d) for model in models for d in model.inputs if d.name == name]


def _count(name: str, models: Sequence[Model], limit: int, most: float, whole: bool) -> Size:
    """A count starts at 1 unless its declaration says otherwise. An offset may be 0."""
    lows, highs = _stated_ends(name, models)
    if limit == 0:
        return Size(name, "count", range(1), 0, lowest=None if lows else 0, whole=whole)
    first = max([1, *lows])
    values = range(first, max(min([limit, *highs]), first) + 1)
    is_offset = any(name in _offsets(model) for model in models)
    least = max(lows, default=0 if is_offset else 1)
    below_one = range(0, max(least, -limit) - 1, -1)
    may_go_lower = not lows or least < -limit or not whole
    lowest = min([first, *below_one]) if may_go_lower else None
    return Size(name, "count", values, min([most, *highs]), below_one, lowest, whole)


def _stated_ends(name: str, models: Sequence[Model]) -> tuple[list[int], list[int]]:
    """The least and the largest whole values that the constant conditions on a size allow."""
    lows, highs = [], []
    for model, declaration in declarations_of(name, models):
        bounds = domain_of(declaration, model).bounds
        for check in model.of_kind("check"):
            formula = check.body
            if not check.binders and isinstance(formula, Compare) and formula.left == Ref(name):
                bounds.append((formula.op, formula.right))
        for op, bound in bounds:
            if (value := literal(bound)) is None or isinstance(value, float):
                continue
            if op in (">", ">=", "="):
                lows.append(math.floor(value) + 1 if op == ">" else math.ceil(value))
            if op in ("<", "<=", "="):
                highs.append(math.ceil(value) - 1 if op == "<" else math.floor(value))
    return lows, highs


def _range_inputs(model: Model) -> Iterator[tuple[str, bool]]:
    """The inputs that index ranges depend on, and whether they count members directly."""

    def ranges(node: Node) -> Iterator[Range]:
        if isinstance(node, Range):
            yield node
        if not (isinstance(node, Condition) and node.op == "in"):
            for child in children(node):
                yield from ranges(child)

    def reached(node: Node, direct: bool, seen: frozenset[str]) -> Iterator[tuple[str, bool]]:
        direct = direct and not any(
            isinstance(part, Call) or (isinstance(part, Binary) and part.op == "/")
            for part in walk(node)
        )
        for name in free_names(node) - seen:
            if (found := model.quantities.get(name)) and found.kind == "input":
                yield name, direct
            elif found and found.kind == "local" and found.body and not found.is_set:
                yield from reached(found.body, direct, seen | {name})

    for declaration in model.declarations:
        for found in ranges(declaration):
            if found.last:
                yield from reached(found, True, frozenset())


def _offsets(model: Model) -> Iterator[str]:
    """The quantities that a range starts at, or that are taken from its end."""
    for node in (node for d in model.declarations for node in walk(d) if isinstance(node, Range)):
        taken = [part for part in walk(node.last) if isinstance(part, Neg)] if node.last else []
        for part in (node.first, *taken):
            yield from model.reach(part)


def check_sizes(models: Sequence[Model], options: Options) -> None:
    """Refuse a `--size` for something that is no size."""
    known = [size.name for size in sizes_of(models, options)]
    for name in sorted(options.sizes.keys() - set(known)):
        hint = did_you_mean(name, known) or f"the sizes are: {', '.join(known) or 'none'}"
        raise refusal("option", f"{name} is not a size of {models[0].name}", None, hint)
