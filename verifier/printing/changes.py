"""What has changed between two versions, as text."""

from collections.abc import Callable, Sequence

from verifier.model.changes import FamilyChange

_EFFECTS = {
    "none": "no effect",
    "tighter": "tighter",
    "looser": "looser",
    "other": "neither tighter nor looser",
    "unknown": "direction unknown",
}


def effect_text(change: FamilyChange) -> str:
    if change.what == "objective" and change.effect == "other":
        return "other values"
    return _EFFECTS[change.effect]


def change_lines(change: FamilyChange) -> list[str]:
    """As in a patch."""
    sides = (("-", change.before), ("+", change.after))
    return [f"{sign} {line}" for sign, text in sides for line in text.splitlines()]


def change_text(change: FamilyChange, paint: Callable[[str, str], str]) -> str:
    about = "; ".join(filter(None, (change.place, change.extent)))
    head = f"{change.kind} {change.name}: {effect_text(change)}" + (f" ({about})" if about else "")
    lines = (paint(line, "red" if line[0] == "-" else "green") for line in change_lines(change))
    return "\n".join([paint(head, "blue"), *lines])


def overall(changes: Sequence[FamilyChange]) -> str:
    """What the changes come to together."""
    effects = {change.effect for change in changes} - {"none"}
    if not effects:
        return "no change has an effect"
    if effects in ({"tighter"}, {"looser"}):
        return f"the model is now {effects.pop()}"
    return "the model is now another" if effects - {"unknown"} else "the direction is open"
