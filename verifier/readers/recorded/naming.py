"""The family, the indices and the name of each part of a recording.

A part keeps the name that it was given. Its family is the one that its library or its name says,
or else the call that made it, and its indices are then the loop variables around that call.
"""

import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from verifier.model.values import Key
from verifier.recorder.stacks import is_installed

Part = dict[str, Any]
Stacks = Sequence[Sequence[Sequence[Any]]]
_BRACKETS = re.compile(r"([^\[(]*?[^\[(_])_?[\[(](.*)[\])]")  # x[a,1], x(a,1), or x_(a,_1) in PuLP
_UNSEEN = {"line": "row", "var": "var"}  # for parts whose line is not known
_NUMBERED = re.compile(r"(.*?[^\d_])((?:_?\d+)+)")


@dataclass(frozen=True, slots=True)
class Label:
    name: str
    family: str
    key: Key


def labels(parts: Sequence[Part], stacks: Stacks, stem: str) -> list[Label]:
    """No two have the same name, or the same family and key. `stem` is for parts with no name."""
    groups: dict[tuple[Any, ...], list[int]] = {}
    for at, part in enumerate(parts):
        groups.setdefault(_group(part, stacks), []).append(at)
    given = {group: _family(group, [parts[at] for at in own]) for group, own in groups.items()}
    nameless = [parts[groups[group][0]]["stack"] for group, name in given.items() if not name]
    by_line = _line_names({at: stacks[at] for at in nameless if at is not None}, stem)
    families: dict[str, list[int]] = {}
    for group, positions in groups.items():
        family = given[group] or by_line.get(parts[positions[0]]["stack"]) or _UNSEEN[stem]
        families.setdefault(family, []).extend(positions)
    found: dict[int, Label] = {}
    for family, positions in families.items():
        members = [parts[at] for at in sorted(positions)]
        found.update(zip(sorted(positions), _members(family, members), strict=True))
    return _distinct([found[at] for at in range(len(parts))])


def _given(part: Part) -> str:
    return " ".join(part["name"].split())


def _group(part: Part, stacks: Stacks) -> tuple[Any, ...]:
    name, stack, held = _given(part), part["stack"], part.get("held")
    if part["family"]:
        return "known", part["family"]
    if found := _BRACKETS.fullmatch(name):
        return "known", found[1]
    if not name and held:
        return "known", held[1]
    if not name:  # a helper that is called from two lines makes two families
        places = [] if stack is None else [tuple(place) for place in stacks[stack][:2]]
        return "unnamed", *(places or [()])
    if stack is not None:
        return "named", stack
    if held and held[2]:
        return "named", held[1]
    return "named", found[1] if (found := _NUMBERED.fullmatch(name)) else name


def _family(group: tuple[Any, ...], members: Sequence[Part]) -> str:
    """`cap` for `cap_1_a` and `cap_2_b`. It is empty where the names have nothing in common."""
    if group[0] != "named":
        return group[1] if group[0] == "known" else ""
    names = [_given(part) for part in members]
    if len(set(names)) == 1 and not any(loop for loop in members[0]["loops"][:1]):
        return names[0]
    prefix = os.path.commonprefix(names)  # noqa: RUF071 (they are no paths)
    for value in members[0]["loops"][0] if members[0]["loops"] else ():
        # A label that all members share, or whose start they share, is no part of the name.
        if found := re.search(rf"(?<![^\W_]){re.escape(str(value))}(?![^\W_])", names[0]):
            prefix = prefix[: found.start()]
    if len(set(names)) > 1 and re.search(r"[\W_]", prefix) and prefix[-1].isalpha():
        if any(name[len(prefix) :][:1].isalpha() for name in names):
            prefix = re.sub(r"[^\W_]+$", "", prefix)
    is_whole = prefix == names[0] and len(set(names)) == 1
    held = members[0].get("held")
    return prefix if is_whole else re.sub(r"[\W\d_]+$", "", prefix) or (held[1] if held else "")


def _line_names(stacks: Mapping[int, Sequence[Sequence[Any]]], stem: str) -> dict[int, str]:
    """`line12`, with its file and the line that calls it where those are needed."""
    calls = {tuple(map(tuple, stack[:2])) for stack in stacks.values()}
    callers = Counter(call[0] for call in calls)
    files = Counter(line for _, line in callers)
    names = {}
    for at, ((file, line), *outer) in stacks.items():
        module = f"{Path(file).stem}_" if files[line] > 1 or is_installed(file) else ""
        caller = f"_from{outer[0][1]}" if outer and callers[file, line] > 1 else ""
        names[at] = f"{module}{stem}{line}{caller}"
    return names


def _members(family: str, members: Sequence[Part]) -> Iterator[Label]:
    keys = next(keys for keys in _keys(members) if len(set(keys)) == len(keys))
    names = Counter(map(_given, members))
    for part, key in zip(members, keys, strict=True):
        name, held = _given(part), part.get("held")
        # A row of a list has only a running number. One other number would be mistaken for that.
        is_row = "form" in part and [type(each) for each in key] != [int]
        is_listed = is_row and part["family"] and part["key"] is None
        if not name and held:
            name = held[0]
        elif not name or names[name] > 1 or is_listed:
            stem = family if is_listed else name or family
            name = f"{stem}[{','.join(map(str, key))}]" if key else stem
        yield Label(name, family, key)


def _keys(members: Sequence[Part]) -> Iterator[list[Key]]:
    """The ways to index a family, best first. The last is sure to tell the members apart."""
    if all(part["key"] is not None for part in members):
        yield [tuple(part["key"]) for part in members]
    is_listed = all(part["family"] for part in members)
    found = [_BRACKETS.fullmatch(_given(part)) for part in members]
    written = [_parsed(each[2]) for each in found if each] if all(found) else None
    if written and not is_listed:
        yield written
    if all(part.get("held") and part["held"][2] for part in members):
        yield [tuple(part["held"][2]) for part in members]
    if len(members) == 1 and not any(members[0]["loops"][:1]) and not is_listed:
        yield [()]
    loops: list[Key] = [() for _ in members]
    for depth in range(max(len(part["loops"]) for part in members)):
        outer = (part["loops"][depth : depth + 1] for part in members)
        loops = [(*(each[0] if each else ()), *key) for each, key in zip(outer, loops, strict=True)]
        if all(loops):
            yield loops
    if written:
        yield written
    numbered = [_NUMBERED.fullmatch(_given(part)) for part in members]
    if all(numbered):
        yield [tuple(map(int, re.findall(r"\d+", each[2]))) for each in numbered if each]
    yield [(at,) for at in range(len(members))]


def _parsed(text: str) -> Key:
    words = (word.strip(" _'\"()") for word in re.split(r",|\]\[|\)\(", text))
    return tuple(int(word) if re.fullmatch(r"-?\d{1,18}", word) else word for word in words)


def _distinct(found: list[Label]) -> list[Label]:
    """Parts of several families that have one name are numbered."""
    sizes, seen = Counter(label.name for label in found), Counter[str]()
    for at, label in enumerate(found):
        name = label.name
        while sizes[label.name] > 1 and name in sizes:
            name = f"{label.name}[{seen[label.name]}]"
            seen[label.name] += 1
        if name != label.name:
            found[at] = Label(name, label.family, label.key)
    return found
