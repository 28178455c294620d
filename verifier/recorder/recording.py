"""A built model as plain data, with all that is known of where its parts come from.

    variables    name, lower, upper, integer, folded, held, and the origin
    constraints  name, form, and the origin
    objective    form, maximises, and the origin
    remarks      kind, text, and the origin
    claims       file, line, and what `claims.written_out` says
    stacks       lists of [file, line], innermost first. Two calls on one line have two stacks
    builders     the user's functions that built all of it, innermost first: file, line, name
    place        [file, line] of the solve call, or null

An origin is `stack` (a position in `stacks`, or null), `loops` (the values of the loop variables
in each of the innermost functions), and `family` and `key` where the library has them. `held` is
how the code refers to a variable: [text, name, key].
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeVar

from .claims import written_out
from .contents import Contents, Path
from .parts import Built, Handles, Member, Variable
from .stacks import Origin, Site, Stacks, plain
from .watching import Watch, builders_of

Recording = dict[str, Any]
T = TypeVar("T")


def record(
    built: Built,
    watch: Watch | None,
    namespaces: Iterable[Mapping[str, Any]],
    claims_in: Callable[[list[str]], list[dict[str, Any]]] | None = None,
) -> Recording:
    """`namespaces` are searched for what the code calls its variables.

    `claims_in` finds the claims in some files.
    """
    origins = watch.origins() if watch else {}
    claims = _claims(built, origins, watch.stacks, claims_in) if watch and claims_in else []
    stacks: dict[tuple[Site, ...], int] = {}

    def origin(handles: Handles, member: Member | None = None) -> dict[str, Any]:
        found = first_known(handles, origins)
        loops, key = found.loops if found else [], None
        if member and member.family and member.key is not None:
            key = _key(member.key)
        elif member and member.key:
            loops = [[*(loops[0] if loops else ()), *member.key], *loops[1:]]
        return {
            "stack": stacks.setdefault(found.stack, len(stacks)) if found else None,
            "loops": loops,
            "family": member.family if member else "",
            "key": key,
        }

    paths = _paths(namespaces) if not all(map(_has_family, built.variables)) else {}
    variables = []
    for each in built.variables:
        path = None if _has_family(each) else first_known(each.handles, paths)
        if path and each.member and each.member.key:
            path = Path(path.name, (*path.keys, each.member.key))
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
        "claims": claims,
        "stacks": [[[site.file, site.line] for site in stack] for stack in stacks],
        "builders": [
            {"file": code.co_filename, "line": code.co_firstlineno, "name": code.co_name}
            for code in builders_of([Origin(stack, []) for stack in stacks])
        ],
        "place": watch.stacks.place() if watch else None,
    }


def _has_family(variable: Variable) -> bool:
    return bool(variable.member and variable.member.family)


def _claims(
    built: Built,
    origins: Mapping[Hashable, Origin],
    stacks: Stacks,
    claims_in: Callable[[list[str]], list[dict[str, Any]]],
) -> list[dict[str, Any]]:
    parts: list[Any] = [*built.variables, *built.constraints, built.objective]
    found = filter(None, (first_known(part.handles, origins) for part in parts))
    frames = dict.fromkeys(frame for each in found for frame in each.frames)
    frames.update(dict.fromkeys(stacks.frames()))
    files = dict.fromkeys([*stacks.texts, *(frame.f_code.co_filename for frame in frames)])
    if not (wanted := [file for file in files if stacks.may_have_claims(file)]):
        return []
    return [
        {**claim, **(written_out(claim, built, stacks, frames) if claim["text"] else {})}
        for claim in claims_in(wanted)
    ]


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
