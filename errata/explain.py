"""`errata explain`: the catalogue of finding codes, for a terminal or as JSON."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import asdict

from verifier.catalogue import TOPICS, Entry, Example, entries, entry_named

_WIDTH = 100


def explanation(code: str | None, as_json: bool = False) -> str:
    """Without a code, the list of all. An unknown code raises `InputError`."""
    if as_json:
        chosen = entries() if code is None else [entry_named(code)]
        return json.dumps({"schema": 1, "codes": [asdict(entry) for entry in chosen]}, indent=1)
    blocks = _overview() if code is None else _article(entry_named(code))
    return "\n\n".join(blocks)


def plain(markdown: str) -> str:
    """A link becomes its text and the page that it points to."""
    return re.sub(r"\[([^]]+)\]\(([\w-]+\.md)[^)]*\)", r"\1 (notes/\2)", markdown)


def _overview() -> Iterator[str]:
    width = max(len(entry.code) for entry in entries())
    for topic, title in TOPICS.items():
        heads = {f"  {e.code:{width}}  ": e.summary for e in entries() if e.topic == topic}
        if heads:
            yield "\n".join([title, *(_hanging(head, text) for head, text in heads.items())])
    yield "`errata explain CODE` says more, with a wrong and a mended example."


def _article(entry: Entry) -> Iterator[str]:
    yield _prose(f"{entry.code}: {entry.summary}")
    yield _prose(entry.details)
    yield _prose(f"Why it matters: {entry.why}")
    yield _prose(f"False alarms: {entry.false_alarms}")
    if not (examples := entry.examples):
        yield _prose(f"There is no example. {entry.no_example}")
        return
    if examples.common:
        yield "Both examples use:"
        yield from _files(examples.common)
    yield from _example("Wrong:", examples.wrong)
    yield from _example("Mended:", examples.mended)


def _example(title: str, example: Example) -> Iterator[str]:
    yield title
    yield from _files(example.files)
    yield "\n".join(f"    $ {command}" for command in example.commands)


def _files(files: Mapping[str, str]) -> Iterator[str]:
    for name, text in files.items():
        yield textwrap.indent(f"$ cat {name}\n{text.rstrip()}", "    ")


def _prose(markdown: str) -> str:
    """Paragraphs and the items of lists are filled anew."""
    return "\n\n".join(
        "\n".join(
            _hanging("- ", part[2:]) if part.startswith("- ") else _hanging("", part)
            for part in re.split(r"\n(?=- )", paragraph)
        )
        for paragraph in plain(markdown).split("\n\n")
    )


def _hanging(head: str, text: str) -> str:
    return textwrap.fill(
        " ".join(text.split()),
        _WIDTH,
        initial_indent=head,
        subsequent_indent=" " * len(head),
        break_on_hyphens=False,
    )
