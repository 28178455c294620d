"""A built model as plain data, with all that is known of where its parts come from.

    variables    name, lower, upper, integer, folded, held, and the origin
    constraints  name, form, and the origin
    objective    form, maximises, and the origin
    remarks      kind, text, and the origin
    stacks       lists of [file, line], innermost first. Two calls on one line have two stacks
    builders     the user's functions that built all of it, innermost first: file, line, name
    place        [file, line] of the solve call, or null

An origin is `stack` (a position in `stacks`, or null), `loops` (the values of the loop variables
in each of the innermost functions), and `family` and `key` where the library has them. `held` is
how the code refers to a variable: [text, name, key].
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeVar

from .contents import Contents, Path
from .parts import Built, Handles, Member
from .stacks import Origin, Site, plain
from .watching import Watch, builders_of

Recording = dict[str, Any]
T = TypeVar("T")


def record(built: Built, watch: Watch | None, namespaces: Iterable[Mapping[str, Any]]) -> Recording:
    """`namespaces` are searched for what the code calls its variables."""
    origins = watch.origins() if watch else {}
    stacks: dict[tuple[Site, ...], int] = {}

    def origin(handles: Handles, member: Member | None = None) -> dict[str, Any]:
        found = first_known(handles, origins)
        return {
            "stack": stacks.setdefault(found.stack, len(stacks)) if found else None,
            "loops": found.loops if found else [],
            "family": member.family if member else "",
            "key": _key(member.key) if member and member.key is not None else None,
        }

    paths = _paths(namespaces) if any(not v.member for v in built.variables) else {}
    variables = []
    for each in built.variables:
        path = None if each.member else first_known(each.handles, paths)
        variables.append(
            {
                "name": each.name,
                "lower": each.lower,
                "upper": each.upper,
                "integer": each.integer,
                "folded": each.is_folded,
                "held": [str(path), path.name, _key(path.keys)] if path else None,
                **origin(each.handles, each.member),
            }
        )
    goal = built.objective
    return {
        "variables": variables,
        "constraints": [
            {"name": each.name, "form": each.form, **origin(each.handles, each.member)}
            for each in built.constraints
        ],
        "objective": {"form": goal.form, "maximises": goal.maximises, **origin(goal.handles)},
        "remarks": [{"kind": r.kind, "text": r.text, **origin(r.handles)} for r in built.remarks],
        "stacks": [[[site.file, site.line] for site in stack] for stack in stacks],
        "builders": [
            {"file": code.co_filename, "line": code.co_firstlineno, "name": code.co_name}
            for code in builders_of([Origin(stack, []) for stack in stacks])
        ],
        "place": watch.stacks.place() if watch else None,
    }


def first_known(handles: Handles, known: Mapping[Hashable, T]) -> T | None:
    return next((known[handle] for handle in handles if handle in known), None)


def _key(key: tuple[Any, ...]) -> list[Any]:
    """An index of the library's own is kept whatever it is."""
    parts: list[Any] = []
    for each in key:
        parts += _key(each) if isinstance(each, tuple) else plain(each) or [str(each)]
    return parts


def _paths(namespaces: Iterable[Mapping[str, Any]]) -> dict[Hashable, Path]:
    """An entry of a table goes before a loop variable."""
    found: dict[Hashable, Path] = {}
    contents = Contents()
    for namespace in namespaces:
        for path, thing, library in contents.named(namespace):
            handles = list(library.handles(thing))
            for at, handle in enumerate(handles):
                if handle not in found or not found[handle].keys:
                    found[handle] = Path(path.name, (*path.keys, at)) if len(handles) > 1 else path
    return found
