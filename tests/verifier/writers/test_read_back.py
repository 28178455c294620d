"""What is exported or shown reads back as the same model, or is refused by name."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from errata.report.render import model_document
from tests.support.helpers import errata, mathprog, needs, symplex
from tests.support.tex import compiled
from verifier import InputError, load, solve
from verifier.model.source import Source
from verifier.model.values import INFINITY, Members
from verifier.printing.escapes import quoted
from verifier.printing.latex import label_of, latex_label
from verifier.readers.mathprog.reader import read_data_file
from verifier.writers.dat import dat_text
from verifier.writers.listing import listing, require_same_reading
from verifier.writers.read_back import mismatch
from verifier.writers.tex import tex_text

PRINTABLE = [
    "<5kg", "a>b", "~", "^2", "C:\\u{41}", "50%", "#1", "$&_", "{", "}", "it's", "''", '"q"', "`",
    "a--b", "a–b", " pad ", "two  gaps", "[U+0041]", "仓库", "α", "é", "e\u0301", "😀", "", "x",
    "A", "07", "1e3", "end", "min", "/*", ";", "≤",
]  # fmt: skip
CONTROL = ["two\nlines", "\r", "tab\t", "\x1b[31mred", "\x9b2J", "\x7f", "\u2028", "\u202eabc"]
LABELS = PRINTABLE + CONTROL
CAPPED = "input S is finite set\ndecision x[s in S] in [0, 100]\nmaximize sum[s in S] x[s]\n"


def capping(labels):
    """Each label has a row of its own, so the optimum shows whether one was lost or merged."""
    rows = (
        f"constraint cap{at}[s in S | s = {quoted(text, chr(34))}] is x[s] <= {at}\n"
        for at, text in enumerate(labels)
    )
    return CAPPED + "".join(rows), sum(range(len(labels)))


def naming(names):
    names = [quoted(name, "`") for name in names]
    lines = [f"decision {name} in [0, {at}]" for at, name in enumerate(names, 1)]
    lines += [f"constraint {name[:-1]}!` is {name} >= 1" for name in names]
    return "\n".join([*lines, "maximize " + " + ".join(names)]), sum(range(len(names) + 1))


def saved(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def written(folder, suffix, *inputs):
    if suffix == ".symplex":
        status, text, _ = errata("show", *inputs[:1])
        assert status == 0 and text.replace("\n", "").isprintable()
        return saved(folder, "out.symplex", text)
    assert errata("export", *inputs, "--output", folder / f"out{suffix}")[0] == 0
    return folder / f"out{suffix}"


@pytest.mark.parametrize("suffix", [".tex", ".symplex", ".lp", ".mps"])
def test_awkward_labels(suffix, tmp_path):
    text, best = capping(LABELS)
    data = saved(tmp_path, "d.json", json.dumps({"S": LABELS}))
    out = written(tmp_path, suffix, saved(tmp_path, "m.symplex", text), data)
    assert solve(out, data if suffix in (".tex", ".symplex") else None).objective == best


@pytest.mark.parametrize("suffix", [".tex", ".symplex", ".lp", ".mps"])
def test_awkward_names_and_names_that_clash(suffix, tmp_path):
    clashing = ["a b", "a_b", "a-b", "e1", "_e1", "one", "obj", "RHS", "x_1", "x'", "sum", "st"]
    text, best = naming([*filter(None, LABELS), *clashing])
    out = written(tmp_path, suffix, saved(tmp_path, "m.symplex", text))
    assert solve(out).objective == best


@given(st.text())
def test_any_label_survives_latex_and_symplex(text):
    assert label_of(latex_label(text)) == text
    assert symplex(f"local a := {quoted(text, chr(34))}").declarations[0].body.text == text


def test_labels_are_read_from_the_displays():
    assert "errata: replace" not in model_document(symplex(capping(LABELS)[0]))


@needs("pdflatex")
def test_awkward_labels_and_names_compile(tmp_path):
    text = capping(LABELS)[0] + naming([name + "?" for name in LABELS])[0].rpartition("\n")[0]
    document = saved(tmp_path, "m.tex", model_document(symplex(text)))
    assert compiled(document, tmp_path).startswith(b"%PDF")


def test_a_document_loads_only_the_packages_that_it_uses():
    text = model_document(mathprog("var x binary; maximize z: x; s.t. c: x <= 1;"))
    assert not [name for name in ("tikz", "xcolor", "booktabs", "amssymb") if name in text]
    assert "amssymb" in model_document(mathprog("var x integer; maximize z: x; s.t. c: x <= 1;"))


@pytest.mark.parametrize(
    ("text", "data", "best"),
    [
        ("var x >= 0, <= 4; maximize z: x;", {}, 4),
        ("param k; var x binary; maximize z: (if k > 1 then 2 else 3) * x;", {"k": 2}, 2),
        ("var x >= 0, <= 4; maximize z: x; minimize w: x; s.t. c: x <= 3;", {}, 3),
        ("set S default {'a', 'b'}; var x{S} binary; maximize z: sum{s in S} x[s];", {}, 2),
        (
            "param k; var x >= 0, <= 5; maximize z: x; s.t. c{i in 1..2: k = 4}: x <= i;",
            {"k": 3},
            5,
        ),
        ("param k; var x{i in 1..3: k > 0} binary; maximize z: sum{i in 1..3} x[i];", {"k": 1}, 3),
        ("param p symbolic; var x >= 0, <= 5; maximize z: x; c: x <= length(p);", {"p": "ab"}, 2),
    ],
)
def test_what_print_cannot_say_is_said_in_a_comment(text, data, best, tmp_path):
    back = load(saved(tmp_path, "m.tex", model_document(mathprog(text))))
    assert not mismatch(mathprog(text), back)
    assert solve(back, data).objective == best


def test_a_document_that_does_not_read_back_is_refused():
    other = model_document(mathprog("var x binary; maximize z: x; s.t. c: x <= 1;"))
    with pytest.raises(InputError, match="c cannot be written in LaTeX"):
        tex_text(mathprog("var x binary; maximize z: x; s.t. c: x <= 0;"), lambda *_: other)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("x[j] - 1", "x[j] + 1"),
        ("x[j] - 1", "x[i] - 1"),
        ("i < j", "j < i"),
        ("[0, 3]", "]0, 3]"),
        ("{1, ..., 4}", "{1, 3, ..., 4}"),
        ('"a"', '"A"'),
        (" integer", ""),
        ("maximize", "minimize"),
        ("claim", "constraint"),
    ],
)
def test_any_change_of_meaning_is_a_mismatch(old, new):
    text = """local S := {1, ..., 4}
    decision x[i in S] in [0, 3] integer
    maximize sum[i in S | i <> "a"] x[i]
    claim rise[i in S][j in S | i < j] is x[i] <= x[j] - 1"""
    assert not mismatch(symplex(text), symplex(text.replace("j", "k")))
    with pytest.raises(InputError, match="cannot be written in Symplex"):
        require_same_reading(symplex(text), text.replace(old, new))


def test_a_listing_keeps_numerals_in_quotes_and_control_characters_in_data():
    model = mathprog("set S; param p{S} symbolic; var x;")
    labels = [1, "1", "1/3", Fraction(1, 3), "infinity", "\ufdd0", "\ud800", *LABELS]
    data = {"S": {(): Members.of(labels)}, "p": {(each,): each for each in labels}}
    text = listing(replace(model, data=data))
    assert text.replace("\n", "").isprintable() and symplex(text).data == data


def test_show_prints_no_control_character_of_a_statement_that_it_cannot_read(tmp_path):
    status, out, err = errata(
        "show", saved(tmp_path, "m.mod", "var x; s.t. c: x \x1b[2J\x07 <= 1;")
    )
    assert status == 2 and "\\u{1b}" in out and (out + err).replace("\n", "").isprintable()


TABLE = mathprog("set S; param p{S}; var x;")


def table(labels, value=1):
    return {"S": {(): Members.of(labels)}, "p": {(each,): value for each in labels}}


@pytest.mark.parametrize("value", [Fraction(1, 8), INFINITY, -INFINITY])
def test_a_data_file_reads_back(value):
    data = table([*PRINTABLE, 7, "7"], value)
    assert read_data_file(Source("d.dat", dat_text(TABLE, data)), TABLE) == data


@pytest.mark.parametrize("label", CONTROL[:-2])
def test_a_control_character_in_a_data_file_is_refused(label):
    with pytest.raises(InputError, match=r'\\u\{.*" in S cannot be written'):
        dat_text(TABLE, table(["rug", label]))


def test_a_name_that_a_data_file_cannot_have_is_refused():
    model = symplex("input n\ninput `unit cost`\ndecision x is binary")
    with pytest.raises(InputError, match="unit cost cannot be written"):
        dat_text(model, {"n": {(): 1}, "unit cost": {(): 2}})


def test_a_data_file_says_that_it_rounds_a_fraction():
    assert "rounded to 17 digits, as in p[a]" in dat_text(TABLE, table(["a"], Fraction(1, 3)))
