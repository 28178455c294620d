"""The places of a recording, as spans."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from verifier.model.findings import InputError
from verifier.model.source import Source, Span, at_line
from verifier.readers.common.text import read_source


class Places:
    """Files under the script's folder are named as the script was, and others in full."""

    def __init__(self, script: Source | str) -> None:
        self.script = Source(script, "") if isinstance(script, str) else script
        self._sources = {os.path.abspath(self.script.name): self.script}
        self._spans: dict[tuple[str, int], Span] = {}

    def source(self, file: str) -> Source:
        if file not in self._sources:
            folder, path = Path(os.path.abspath(self.script.name)).parent, Path(file)
            if path.is_relative_to(folder):
                path = Path(self.script.name).parent / path.relative_to(folder)
            try:
                self._sources[file] = read_source(path)
            except InputError:  # the script has removed it
                self._sources[file] = Source(str(path), "")
        return self._sources[file]

    def span(self, place: Sequence[Any] | None) -> Span:
        """That of a line without its indentation. A place is a file and a line."""
        if place is None:
            return Span(self.script, 0, 0)
        file, number = place
        if (file, number) not in self._spans:
            line = at_line(self.source(file), number)
            self._spans[file, number] = replace(line, start=line.end - len(line.text.lstrip()))
        return self._spans[file, number]
