"""Where the values of a JSON document stand."""

import json
import re
from typing import TypeAlias

from verifier.model.source import Source, Span

JsonPath: TypeAlias = tuple[str | int, ...]  # the keys and positions that lead to a value
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[{}\[\]]|[^\s{}\[\],:"]+')


def json_places(source: Source) -> dict[JsonPath, Span]:
    """The text must be valid JSON. An object or an array stands at its opening bracket."""
    places: dict[JsonPath, Span] = {}
    tokens = _TOKEN.finditer(source.text)

    def visit(token: re.Match[str], path: JsonPath) -> None:
        places[path] = Span(source, *token.span())
        if token[0] == "{":
            while (key := next(tokens))[0] != "}":
                visit(next(tokens), (*path, json.loads(key[0])))
        elif token[0] == "[":
            for position, item in enumerate(tokens):
                if item[0] == "]":
                    break
                visit(item, (*path, position))

    visit(next(tokens), ())
    return places
