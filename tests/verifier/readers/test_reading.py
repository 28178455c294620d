import codecs
import json

import pytest

from tests.support.helpers import GALLERY, MODELS, PAPER, codes, errata_json, mathprog, symplex
from verifier import InputError, lint, load, solve
from verifier.analysis.findings import static_findings
from verifier.model import limits
from verifier.printing.source import print_model

WELL_FORMED = [
    *(
        p
        for p in PAPER.glob("*.symplex")
        if p.stem.endswith(("published", "fixed", "mended", "corrected"))
    ),
    *GALLERY.glob("*/*.mod"),
    *MODELS.glob("*.symplex"),
]
SAVED = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "tabs and blank lines": lambda text: text.replace(" ", "\t").replace("\n", "\n\n").encode(),
    "pdf": lambda text: (
        text.replace("<=", "≤")
        .replace(">=", "≥")
        .replace(" - ", " − ")
        .replace(" in ", " ∈ ")
        .replace(" * ", " × ")
        .replace(" ", "\u00a0")
        .encode()
    ),
}
FILES = {
    "m.symplex": (
        "# Größe\ninput n in {1, 2, ...} default 2\ndecision x[i in {1, ..., n}] in [0, 9]\n"
        "maximize sum[i in {1, ..., n}] i * x[i] - 1\n"
        "constraint c[i in {1, ..., n}] is x[i] <= 1.5\n"
    ),
    "m.mod": (
        "# Größe\nparam n; var x{i in 1..n} >= 0;\nmaximize z: sum{i in 1..n} i * x[i] - 1;\n"
        "s.t. c{i in 1..n}: x[i] <= 1.5;\ndata;\nparam n := 2;\nend;\n"
    ),
    "m.lp": "\\ Größe\nMaximize\n z: x + 2 y - 1\nSubject To\n a: x <= 1.5\n b: y <= 1.5\nEnd\n",
    "m.mps": (
        "* Größe\nNAME m\nOBJSENSE\n MAX\nROWS\n N z\n L a\nCOLUMNS\n x z 1 a 1\nRHS\n r a 3.5\n"
        "ENDATA\n"
    ),
}


@pytest.mark.parametrize(
    "path", sorted(WELL_FORMED), ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_printing_and_parsing_gives_the_same_tree(path):
    model = load(path)
    again = (mathprog if model.language.name == "mathprog" else symplex)(print_model(model))
    assert sorted(map(repr, again.declarations)) == sorted(map(repr, model.declarations))


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("name", FILES)
def test_files_as_people_save_them(tmp_path, name, way):
    (tmp_path / name).write_bytes(SAVED[way](FILES[name]))
    assert solve(tmp_path / name).objective == 3.5


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize(
    ("name", "text"), [("d.json", '{\n "n": 3\n}'), ("d.dat", "data;\nparam n := 3;\nend;\n")]
)
def test_data_as_people_save_it(tmp_path, name, text, way):
    (tmp_path / name).write_bytes(SAVED[way](text))
    assert solve(mathprog(FILES["m.mod"]), tmp_path / name).objective == 8


@pytest.mark.parametrize("name", ["m.mod", "m.lp", "m.mps"])
def test_a_cut_off_file_is_named_as_such(tmp_path, name):
    (tmp_path / name).write_text(FILES[name][:-9])
    with pytest.raises(InputError, match="cut off"):
        solve(tmp_path / name)


def test_layers_replace_and_drop(tmp_path):
    (tmp_path / "a.symplex").write_text(
        "decision x in [0, 9]\nmaximize x\nconstraint A is x <= 1\nconstraint B is x <= 2"
    )
    (tmp_path / "b.symplex").write_text(
        'extends "a.symplex"\ndrop A\nreplace constraint B is x <= 5'
    )
    (tmp_path / "c.symplex").write_text('extends "a.symplex"\ndrop AA')
    assert solve(tmp_path / "b.symplex").objective == 5
    assert codes(lint(tmp_path / "c.symplex")) == ["undefined-name"]


def test_extends_has_limits(tmp_path):
    for number in range(limits.EXTENDS_DEPTH + 3):
        (tmp_path / f"{number}.symplex").write_text(f'extends "{number + 1}.symplex"')
    (tmp_path / "loop.symplex").write_text('extends "loop.symplex"')
    for name, cause in (
        ("0", "deeper than the limit"),
        ("loop", "cycle"),
        (limits.EXTENDS_DEPTH, "cannot read"),
    ):
        with pytest.raises(InputError, match=cause):
            load(tmp_path / f"{name}.symplex")


@pytest.mark.parametrize(
    "row",
    ["(" * 500 + "x" + ")" * 500, "-" * 20_000 + "x", "x * " * 5000 + "x", "1e99999 x"],
    ids=range(4),
)
def test_deep_or_huge_expressions_are_refused(row):
    assert "limit" in [
        f.code
        for f in static_findings(symplex(f"decision x in [0, 1]\nconstraint c is {row} <= 1"))
    ]


def test_no_text_is_run_as_code(tmp_path):
    target = tmp_path / "ran"
    model = symplex(f'decision x in [0, 1]\nminimize `__import__("os").mkdir("{target}")`')
    assert codes(lint(model), "error") == ["undefined-name"]
    assert not target.exists()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"cap": 0}, "cap is 0, but must be > 0"),
        ({"T": 1.5}, "T is 1.5, which is not a whole number"),
        ({"demand": {"1": 1}}, "no value is given for demand[2]"),
        ({"demand": {"1": 1, "2": 1, "3": 1}}, "demand[3], which does not exist"),
        ({"cap": "1,5"}, "decimal point"),
        ({"cap": None}, "no number or name"),
    ],
)
def test_bad_data_is_refused_with_name_and_value(tmp_path, change, cause):
    good = {
        "T": 2,
        "demand": {"1": 1, "2": "1/3"},
        "cap": 2,
        "setup_cost": 1,
        "hold": {"1": 0.5, "2": 1},
    }
    (tmp_path / "d.json").write_text(json.dumps(good | change))
    status, document = errata_json("solve", MODELS / "lot_sizing.symplex", tmp_path / "d.json")
    assert status == 2
    assert cause in document["findings"][0]["message"]
    assert document["findings"][0]["file"].endswith("d.json")


def test_data_that_fails_a_check_is_refused():
    data = {
        "Plants": ["a"],
        "Markets": ["b"],
        "supply": {"a": 1},
        "demand": {"b": 2},
        "cost": {"a": {"b": 1}},
    }
    with pytest.raises(InputError, match=r"fails the check.*demand\[b\] = 2"):
        solve(MODELS / "transport.symplex", data)
