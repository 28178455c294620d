import pytest


@pytest.fixture
def paper(tmp_path):
    """Writes the text, and then a display with the rows."""

    def written(*rows, text="", name="paper.tex"):
        display = "\\begin{align}\n" + " \\\\\n".join(rows) + "\n\\end{align}\n" if rows else ""
        (tmp_path / name).write_text(text + display)
        return tmp_path / name

    return written
