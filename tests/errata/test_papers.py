"""The commands that only a paper has: `notation`, and `show --html`."""

import json

import pytest
from typer.testing import CliRunner

from errata.cli import app

PAPER = r"""\newcommand{\items}{\mathcal{I}}
\begin{align}
\max\ & \sum_{i \in \items} p_i x_i \\
& x_i \le u_i \quad \forall i \in \items \text{ <b>except</b> the last} \\
& x_i \ge 0 \quad \forall i \in \items
\end{align}
"""


def errata(*arguments):
    return CliRunner().invoke(app, list(arguments))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper.tex").write_text(PAPER)
    (tmp_path / "model.mod").write_text("var x >= 0; minimize cost: x;")


def test_the_page_sets_each_row_as_printed_beside_its_reading(tmp_path):
    errata("show", "paper.tex", "--html", "rows.html")
    page = (tmp_path / "rows.html").read_text(encoding="utf-8")
    assert page.count('<tr class="read">') == 2 and page.count('<tr class="unread">') == 1
    assert "<mi>ℐ</mi>" in page and "maximize sum[i in I] p[i] * x[i]" in page
    assert "the\u00a0last</mtext>" in page and "<b>except" not in page


def test_the_sheet_goes_out_and_comes_back(tmp_path):
    assert errata("notation", "paper.tex", "--output", "sheet").exit_code == 0
    with (tmp_path / "sheet").open("a") as sheet:
        sheet.write("exclude 2\n")
    result = errata("lint", "paper.tex", "--notation", "sheet", "--json")
    statuses = [display["status"] for display in json.loads(result.stdout)["displays"]]
    assert (result.exit_code, statuses) == (0, ["read", "not-a-row", "read"])


@pytest.mark.parametrize(
    "command",
    [
        "notation model.mod",
        "show model.mod --html rows.html",
        "notation paper.tex --output paper.tex",
        "export paper.tex --output model.smt2",
        "lint paper.tex --notation missing",
    ],
)
def test_what_cannot_be_done_is_refused_and_writes_nothing(command, tmp_path):
    assert errata(*command.split()).exit_code == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model.mod", "paper.tex"]
    assert (tmp_path / "paper.tex").read_text() == PAPER
