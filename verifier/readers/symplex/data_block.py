"""The `data {...}` statement: an instance in JSON, both ways.

In JSON `"7"` is the number 7, since a key has no other form. Here `u"7"` is the label.
"""

import json
import re
from collections.abc import Callable

from verifier.model.source import Source, Span
from verifier.model.values import Data, Members, Value
from verifier.readers.common.json_data import (
    atom_from_json,
    data_from_json,
    data_to_json,
    parse_json,
)
from verifier.readers.common.text import blank

_LABEL = "\ufdd0"  # no character. It stands before a label while that passes through JSON
_STRING = re.compile(r'(u?)"((?:[^"\\\n]|\\.)*")')


def read_data_block(span: Span) -> Data:
    marked = _STRING.sub(lambda m: '"' + _LABEL * bool(m[1]) + m[2], span.text)
    source = Source(span.source.name, blank(span.source.text[: span.start]) + marked)
    data = data_from_json(parse_json(source), source)
    return data if marked == span.text else _relabelled(data, lambda t: t.removeprefix(_LABEL))


def data_block(data: Data) -> str:
    def marked(text: str) -> str:
        is_kept = atom_from_json(text, "", fractions=True) == text and not text.startswith(_LABEL)
        return text if is_kept else _LABEL + text

    document = data_to_json(_relabelled(data, marked))
    entries = (f"  {_json(name)}: {_json(value)}" for name, value in document.items())
    return "data {\n" + ",\n".join(entries) + "\n}"


def _json(value: object) -> str:
    """In Symplex a quote ends a string, so one inside a string is written by its number."""
    text = json.dumps(value, ensure_ascii=False)
    text = re.sub(r"\\.", lambda escape: r"\u0022" if escape[0] == r"\"" else escape[0], text)
    text = text.replace('"' + _LABEL, 'u"')
    return re.sub(r"[^ -~]", lambda c: c[0] if c[0].isprintable() else json.dumps(c[0])[1:-1], text)


def _relabelled(data: Data, change: Callable[[str], str]) -> Data:
    def changed(value: Value) -> Value:
        if isinstance(value, Members):
            return Members.of(map(changed, value))
        if isinstance(value, tuple):
            return tuple(map(changed, value))
        return change(value) if isinstance(value, str) else value

    return {
        name: {changed(key): changed(value) for key, value in table.items()}
        for name, table in data.items()
    }
