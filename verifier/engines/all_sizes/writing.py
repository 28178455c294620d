"""Lemmas as the lines of a certificate, which `kernel.certificates.reading` describes."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.steps import Lemma


@dataclass(frozen=True)
class WrittenImage:
    """A decision of the other model as one term in its `indices`. The `text` is a comment."""

    indices: tuple[t.Var, ...]
    value: t.Poly
    text: str


def part_json(lemmas: Sequence[Lemma], images: Mapping[str, WrittenImage]) -> dict[str, Any]:
    table = _Table()
    found: dict[str, Any] = {
        "lemmas": [
            {
                "title": lemma.title,
                "goal": table.position(lemma.goal),
                "steps": [table.line(step.rule, step.args) for step in lemma.steps],
            }
            for lemma in lemmas
        ]
    }
    if images:
        found["images"] = {
            name: {
                "indices": table.position(image.indices),
                "value": table.position(image.value),
                "text": image.text,
            }
            for name, image in images.items()
        }
    return {"terms": table.lines, **found}


class _Table:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self._positions: dict[t.Node, int] = {}

    def line(self, head: str, args: tuple[Any, ...]) -> str:
        return f"{head} {json.dumps(self.position(args), separators=(',', ':'))}"

    def position(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return [self.position(part) for part in value]
        if not isinstance(value, t.Node):
            return value
        if value not in self._positions:
            self.lines.append(self.line(*_taken_apart(value)))
            self._positions[value] = len(self.lines) - 1
        return self._positions[value]


def _taken_apart(node: t.Node) -> tuple[str, tuple[Any, ...]]:
    match node:
        case t.Var(name):
            return f"index {name}", ()
        case t.App(symbol, args):
            return f"entry {symbol.name}", (args,)
        case t.Poly(terms):
            return "poly", (tuple((c.numerator, c.denominator, atoms) for atoms, c in terms),)
        case t.Sign(poly, equation):
            return "zero" if equation else "nonnegative", (poly,)
        case t.IsWhole(poly):
            return "whole", (poly,)
        case t.And(items):
            return "and", (items,)
        case t.Binding(indices, guard, body):
            return type(node).__name__.lower(), (indices, guard, body)
    return type(node).__name__.lower(), tuple(node.parts)
