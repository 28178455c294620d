"""A file that is not Unicode does not say which letters its bytes stand for."""

import re

from verifier.model.nodes import Fault
from verifier.model.source import Source, Span

_GUESSES = {"cp1252": "Windows-1252", "latin-1": "Latin-1"}
_LETTER = re.compile(r"[#%][^\n]*|/\*[\s\S]*?\*/|(?P<word>\b\w*[^\W\x00-\x7f]\w*)")


def code_page_notes(source: Source) -> tuple[Fault, ...]:
    """One note if the code page was guessed, and a letter outside the comments depends on it."""
    if source.encoding not in _GUESSES:
        return ()
    for found in _LETTER.finditer(source.text):
        if found["word"]:
            message = (
                f"the file is not Unicode, so it is read as {_GUESSES[source.encoding]}, "
                f"which makes this `{found['word']}`"
            )
            hint = "if that is not what you wrote, save the file as UTF-8"
            return (Fault("assumed", message, Span(source, *found.span()), hint, "note"),)
    return ()
