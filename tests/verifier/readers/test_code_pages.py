"""A guessed code page gets a note where it decides a name or a label."""

import pytest

from verifier import InputError, load
from verifier.readers.common.code_pages import code_page_notes
from verifier.readers.common.text import read_source


@pytest.mark.parametrize(
    ("text", "encoding", "places"),
    [
        ("set S := Győr;", "cp1250", ["Gyõr"]),
        ("set S := Győr;", "utf-8", []),
        ("set S := a; # Győr", "cp1250", []),
    ],
)
def test_the_note_names_the_word(tmp_path, text, encoding, places):
    (path := tmp_path / "d.dat").write_bytes(text.encode(encoding))
    assert [note.span.text for note in code_page_notes(read_source(path))] == places


def test_a_nul_character_is_refused_with_its_line(tmp_path):
    (tmp_path / "m.mod").write_bytes(b"var x;\nvar y;\0\n")
    with pytest.raises(InputError, match="line 2 has a NUL character"):
        load(tmp_path / "m.mod")
