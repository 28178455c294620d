"""A comment that looks like a claim or a hint is read or refused, and prose is left alone."""

import json

import pytest

from verifier import InputError, load
from verifier.analysis.findings import static_findings
from verifier.api import instance

ROWS = r"\max \quad & x + y \\ & x + y \le 3 \\ & x, y \in \{0, 1\}"
MODELS = {
    ".mod": "var x binary; var y binary; maximize z: x + y;\n@\n",
    ".symplex": "decision x is binary\ndecision y is binary\nmaximize x + y\n@\n",
    ".lp": "Maximize\n obj: x + y\n@\nSubject To\n c: x + y <= 3\nEnd\n",
    ".mps": "NAME m\n@\nROWS\n N obj\nCOLUMNS\n x obj 1\n y obj 1\nENDATA\n",
    ".tex": f"\\begin{{align}}\n{ROWS}\n\\end{{align}}\n\n@\n",
    ".md": f"$$\n{ROWS}\n$$\n\n@\n",
    ".rst": f".. math::\n\n   {ROWS}\n\n@\n",
}
COMMENTS = [
    (".mod", "# {}"),
    (".mod", "/* {} */"),
    (".mod", "/*\n * {}\n */"),
    (".symplex", "# {}"),
    (".lp", "\\ {}"),
    (".lp", "\\* {} *\\"),
    (".mps", "* {}"),
    (".tex", "% {}"),
    (".tex", "\\begin{{comment}}\n{}\n\\end{{comment}}"),
    (".tex", "\\iffalse\n{}\n\\fi"),
    (".md", "<!-- {} -->"),
    (".md", "<!--\n{}\n-->"),
    (".md", "[//]: # ({})"),
    (".md", "% {}"),
    (".ipynb", "<!--- {} --->"),
    (".rst", ".. {}"),
    (".rst", "..\n   {}"),
    (".rst", "<!-- {} -->"),
]
DOCUMENTS = [(s, form) for s, form in COMMENTS if s in (".tex", ".md", ".ipynb", ".rst")]


def notebook(*cells):
    cells = [{"cell_type": kind, "source": [text]} for kind, text in cells]
    return json.dumps({"nbformat": 4, "cells": cells})


@pytest.fixture
def read(tmp_path):
    def read(suffix, comment):
        text = MODELS[".md" if suffix == ".ipynb" else suffix].replace("@", comment)
        path = tmp_path / f"m{suffix}"
        path.write_text(notebook(("markdown", text)) if suffix == ".ipynb" else text, "utf-8")
        return load(path)

    return read


def stated(model):
    return [
        " ".join(d.span.text.split()) for d in model.of_kind("claim", "possible") if not d.broken
    ]


def said(model, severity):
    found = static_findings(model)
    return [f.message for f in found if f.severity == severity and "comment" in f.message]


@pytest.mark.parametrize(("suffix", "form"), COMMENTS)
def test_what_looks_like_a_claim_is_read_or_refused(suffix, form, read):
    for text in (
        "Claim low: x <= y;",
        "CLAIM low : x ≤ y",
        "Claim\u00a0low is x <= y",
        "\u200bclaim: x <= y;",
        "cliam low: x <= y;",
        "Possible low: x = 0 and y = 1;",
        "Possible low{k in 1..2}: x <= kk",
        "Claim low[k in {1, 2}] is x <= k",
        "errata: claim low is x <= y",
        "Errata: claim low: x <= y;",
    ):
        model = read(suffix, form.format(text))
        errors = [f for f in static_findings(model) if f.severity == "error"]
        assert len(stated(model)) + len(errors) == 1, text
        assert all(f.code == "syntax" and f.span.text in text for f in errors), text


@pytest.mark.parametrize(("suffix", "form"), COMMENTS)
def test_prose_is_left_alone(suffix, form, read):
    plain = read(suffix, "")
    for text in (
        "Claim: the flow is conserved.",
        "Claims are paid when x >= 1, and never before",
        "Claim 2: $x \\le y$, so x = 0 is feasible",
        "Claim size is at most the limit = 5",
        "Possible values: 0, 1;",
        "possible extension: add x <= y for the night shift",
        "Errata: constraint (2) had >= in the first printing",
        "Errata: replace x by y in the objective",
        "Errata: check that the sign of x >= 0 is right",
        "Errata: input data in Table 2 were rounded",
        "Erratum: drop the second term",
        "we claim low: x <= y;",
    ):
        model = read(suffix, form.format(text))
        assert model.declarations == plain.declarations and not said(model, "warning"), text


@pytest.mark.parametrize(("suffix", "form"), COMMENTS)
def test_what_may_be_either_gets_a_warning(suffix, form, read):
    for text in ("Claim: x <= y", "Possible cut: x + y <= 1"):
        model = read(suffix, form.format(text))
        assert not said(model, "error") and len(said(model, "warning")) == 1, text


@pytest.mark.parametrize(("suffix", "form"), DOCUMENTS)
def test_a_hint_is_read_however_its_mark_is_typed(suffix, form, read):
    for mark in ("errata:", "Errata:", "ERRATA :", "\u00a0errata:\u00a0", "errata", "errata::"):
        model = read(suffix, form.format(f"{mark} possible low is x <= y"))
        assert stated(model) == ["possible low is x <= y"], mark
        model = read(suffix, form.format(f"{mark} replace decision x in [0, 7]"))
        assert "[0, 7]" in model.quantities["x"].span.text, mark


@pytest.mark.parametrize(
    ("suffix", "comment"),
    [
        (".tex", "% errata: claim low is x <= y\n% Errata: or y = 0"),
        (".tex", "% errata: claim low is x <= y\n%   or y = 0\n% and this holds when x = 1"),
        (".tex", "\\footnote{So. % errata: claim low is x <= y or y = 0\n}"),
        (".tex", "\\newcommand{\\f}{ % errata: claim low is x <= y or y = 0\n} \\f \\f"),
        (".tex", "Let $x % errata: claim low is x <= y or y = 0\n$ be so."),
        (".md", "<!-- errata: claim low is x <= y\n     or y = 0 -->"),
        (".md", "## Notes <!-- errata: claim low is x <= y or y = 0 -->"),
        (".md", "From $5 <!-- errata: claim low is x <= y or y = 0 --> to $6"),
        (".md", "```math\nx % errata: claim low is x <= y or y = 0\n```"),
        (".rst", ".. errata: claim low is x <= y\n   or y = 0"),
    ],
)
def test_a_hint_is_read_whole_wherever_it_stands(suffix, comment, read):
    assert stated(read(suffix, comment)) == ["claim low is x <= y or y = 0"]


@pytest.mark.parametrize(
    ("suffix", "comment"),
    [
        (".tex", "% % errata: claim low is x <= y"),
        (".tex", "\\iffalse\n% errata: claim low is x <= y\n\\fi"),
        (".tex", "\\begin{verbatim}\n% errata: claim low is x <= y\n\\end{verbatim}"),
        (".md", "```\n<!-- errata: claim low is x <= y -->\n```"),
        (".rst", ".. code::\n\n   .. errata: claim low is x <= y"),
        (".mod", "# # Claim low: x <= y;"),
    ],
)
def test_what_is_switched_off_or_quoted_stays_so(suffix, comment, read):
    assert not read(suffix, comment).claims


def test_a_symplex_statement_may_be_commented_out(read):
    model = read(".symplex", "# claim low is x <= y")
    assert not model.claims
    assert said(model, "note") == ["this statement is in a comment, so it is not checked"]


def test_a_claim_may_go_on_over_lines(read):
    assert said(read(".lp", "\\ claim low:\n\\   x <= y\n\\ That is all."), "error")


def test_hints_in_an_included_file_go_to_the_formulation_beside_it(tmp_path):
    (tmp_path / "claims.tex").write_text("% Errata: claim low is x <= y\n")
    one = MODELS[".tex"]
    text = one.replace("@", "\\input{claims}\n\\section{Next}\nA.\n\nB.\n\n") + one.replace("@", "")
    (tmp_path / "m.tex").write_text(text)
    assert [len(load(f"{tmp_path}/m.tex::{n}").claims) for n in (1, 2)] == [1, 0]


def test_a_claim_in_a_data_file_is_refused(read, tmp_path):
    (tmp_path / "d.dat").write_text("param p := 1;\n# claim low: x <= y;\n")
    with pytest.raises(InputError, match="none is read from a data file"):
        instance(read(".mod", "param p;"), tmp_path / "d.dat")


def test_a_claim_in_the_markdown_of_a_notebook_of_code_is_refused(tmp_path):
    code = "import mip\nm = mip.Model()\nx = m.add_var(ub=1)\nm.objective = mip.maximize(x)\n"
    cells = ("markdown", "<!-- errata: claim low is x <= 0 -->"), ("code", code)
    (tmp_path / "m.ipynb").write_text(notebook(*cells))
    with pytest.raises(InputError, match="looks like a claim"):
        load(tmp_path / "m.ipynb")
