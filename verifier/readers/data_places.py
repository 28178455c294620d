"""Where each value of an instance stands in its data files."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from verifier.model.model import Model, TableFile
from verifier.model.nodes import Declaration
from verifier.model.source import Source, Span
from verifier.model.values import Data, Key, Members, as_key
from verifier.readers.common.csv_files import Sheet
from verifier.readers.common.json_data import atom_from_json
from verifier.readers.common.json_places import json_places
from verifier.readers.common.text import read_source
from verifier.readers.mathprog.data import _Section
from verifier.readers.mathprog.text import plain_mathprog, sections

# By the name of the input and the subscripts. A member of a set is one more subscript, or several.
Places: TypeAlias = dict[tuple[str, Key], Span]


def places_in_json(source: Source, data: Data) -> Places:
    """None are known in a file that is JSON only once its typographic signs are made plain."""
    places: Places = {}
    with suppress(ValueError):
        json.loads(source.text)
        members: list[Key] = []
        for path, span in json_places(source).items():
            name, key = str(path[0]) if path else "", path[1:]
            words = tuple(atom_from_json(part, name) for part in key if isinstance(part, str))
            if len(words) == len(key):
                places[name, words] = span
                value = data.get(name, {}).get(words)
                members = list(map(as_key, value)) if isinstance(value, Members) else []
            elif members and len(words) == len(key) - 1 and isinstance(key[-1], int):
                places[name, words + members[key[-1]]] = span
    return places


def places_in_dat(source: Source, model: Model) -> Places:
    plain = plain_mathprog(source)
    section = _PlacedSection(plain, sections(plain, in_data=True).data or (), model)
    section.places = {}
    section.read()
    return section.places


class _PlacedSection(_Section):
    places: Places

    def add(self, members: Members, key: Key) -> None:
        super().add(members, key)
        for name in (d.name for d in self.model.inputs if d.is_set):
            for subscripts, value in reversed(self.data.get(name, {}).items()):
                if value is members:
                    self._place(name, subscripts + key)
                    return

    def store(self, declaration: Declaration, key: Key, in_list: bool = False) -> None:
        super().store(declaration, key, in_list)
        self._place(declaration.name, key)

    def _place(self, name: str, key: Key) -> None:
        token = self.tokens[self.at - 1]
        self.places[name, key] = self.plain.span(token.start, token.start + len(token.text))


def places_in_table(table: TableFile, path: Path) -> Iterator[tuple[tuple[str, Key], Span]]:
    sheet = Sheet(read_source(path), [*table.keys, *table.columns.values()])
    headings = table.columns | ({table.set_name: table.keys[0]} if table.set_name else {})
    for record in sheet.records:
        key = tuple(sheet.atom(record[heading]) for heading in table.keys)
        for name, heading in headings.items():
            yield (name, key), Span(sheet.source, record[heading].start, record[heading].end)
