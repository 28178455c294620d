"""Small pieces of the sentences in findings."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` most likely stands for."""

    def folded(text: str) -> str:
        return text.replace("_", "").lower()

    by_form = {folded(other): other for other in sorted(known) if other != name}
    close = get_close_matches(folded(name), by_form, n=1, cutoff=0.7)
    return by_form[close[0]] if close else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    return f"did you mean {other}?" if (other := nearest(name, known)) else ""


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 row`, `2 rows`."""
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], word: str = "and") -> str:
    """`a, b and c`."""
    *first, last = names
    return f"{', '.join(first)} {word} {last}" if first else last


def abridged(names: Sequence[str]) -> str:
    """`a, b, c and 7 more`."""
    return listed(names if len(names) <= 4 else [*names[:3], f"{len(names) - 3:,} more"])
