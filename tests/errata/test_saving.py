"""No command replaces a file that it has read, and none works in vain."""

import os

import pytest

from errata.saving import save
from tests.support.helpers import errata
from verifier import InputError

RIGHT = "decision x in {0, 1}\ndecision y in {0, 1}\nconstraint c is x + y <= 1\nmaximize x + y\n"
PAPER = r"""\begin{align}
\min\ & \sum_{k \in K} f_k y_k \\
& \sum_{k \in K} y_k \ge 1 \\
& y_k \in \{0,1\} && \forall k \in K
\end{align}
"""
FILES = {
    "right.symplex": RIGHT,
    "wrong.symplex": RIGHT.replace("<=", ">="),
    "layer.symplex": 'extends "wrong.symplex"\n',
    "report.tex": PAPER,
    "over.symplex": 'extends "report.tex"\n',
    "plan.mod": 'set S; var x{S} binary; table t IN "CSV" "rows.dat": S <- [s];\n'
    "maximize z: sum{s in S} x[s];\n",
    "rows.dat": "s\noak\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "link.symplex").symlink_to("right.symplex")
    os.link(tmp_path / "right.symplex", tmp_path / "twin.symplex")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("verifier.run.scheduler._as_they_end", lambda *_: pytest.fail("it worked"))


REPAIR = "repair layer.symplex --against right.symplex --output"


@pytest.mark.parametrize(
    "command",
    [
        *(f"{REPAIR} {name}.symplex" for name in ("layer", "wrong", "right", "link", "twin")),
        "export over.symplex --output report.tex",
        "export plan.mod --output rows.dat",
        "report report.tex --out .",
    ],
)
def test_a_file_that_was_read_is_never_replaced(tmp_path, command):
    status, _, error = errata(*command.split())
    assert (status, "is an input, and would be lost" in error) == (2, True)
    assert {name: (tmp_path / name).read_text() for name in FILES} == FILES


@pytest.mark.parametrize(
    "command",
    [
        f"{REPAIR} rows.dat/mended.symplex",
        f"{REPAIR} .",
        "audit right.symplex --html rows.dat/page.html",
        "report report.tex --out rows.dat",
    ],
)
def test_a_place_that_cannot_be_written_is_noticed_before_the_work(command):
    status, _, error = errata(*command.split())
    assert (status, "cannot write" in error) == (2, True)


def test_a_failure_leaves_every_file_as_it_was(tmp_path):
    def pieces():
        yield "half"
        raise OSError(28, "No space left on device")

    (first := tmp_path / "out" / "first").parent.mkdir()
    first.write_text("old")
    with pytest.raises(InputError, match="No space left"):
        save({first: ["new"], first.with_name("second"): pieces()})
    assert {path.name: path.read_text() for path in first.parent.iterdir()} == {"first": "old"}


def test_a_bad_cell_of_a_table_is_named_in_an_export(tmp_path):
    (tmp_path / "w.csv").write_text("s,w\noak,\n")
    (tmp_path / "w.mod").write_text(
        'set S; param w{S}; var x{S} binary; table t IN "CSV" "w.csv": S <- [s], w;\n'
        "maximize z: sum{s in S} w[s] * x[s];"
    )
    status, _, error = errata("export", "w.mod", "--output", "w.lp")
    assert (status, "w.csv:2" in error) == (2, True)
