"""The notation sheet: written out, corrected and read again."""

from dataclasses import replace

import pytest

from verifier import InputError, Options, lint, load, solve
from verifier.readers.common.text import read_source
from verifier.readers.paper.reader import inferred_notation
from verifier.readers.paper.sheet import sheet_text

QUICK = Options(max_size=2, jobs=1)
TEXT = r"""Let $K$ be the kilns and $G$ the glazes. Kiln $k$ can fire the glazes $G_k \subseteq G$,
and $K_g \subseteq K$ can fire glaze $g$. The variable $x_{gk}$ is the number of firings.
"""
ROWS = (
    r"\min \sum_{k \in K} \sum_{g \in G_k} c_k x_{gk} + \sum_{k \in K} 5 w_k b_k",
    r"\sum_{k \in K_g} x_{gk} \ge d_g \quad \forall g \in G",
    r"\sum_{g} x_{gk} \le 3 + b_k \quad \forall k \in K",
    r"x_{gk} \in \mathbb{N} \quad \forall g \in G, k \in K",
)


def written(path):
    return sheet_text(str(path), inferred_notation(read_source(path), None))


def given(path, text):
    sheet = path.with_name("paper.notation")
    sheet.write_text(text)
    return replace(QUICK, notation=sheet)


def test_the_sheet_has_each_symbol_with_the_words_about_it(paper):
    text = written(paper(*ROWS, text=TEXT))
    assert "# line 2: The variable $x_{gk}$ is the number of firings.\ndecision x[g in G]" in text
    assert "input G_k[k in K] subsetof G\n" in text and "index g on G\n" in text


def test_an_untouched_sheet_gives_the_same_model_without_its_guesses(paper):
    path = paper(*ROWS, text=TEXT)
    before, after = load(path), load(path, options=given(path, written(path)))
    assert (after.quantities, after.constraints) == (before.quantities, before.constraints)
    assert before.extras.remarks and not after.extras.remarks


def test_one_word_makes_a_decision_data(paper):
    path = paper(*ROWS, text=TEXT)
    assert "b" in load(path).varying
    options = given(path, written(path).replace("decision b[", "input b["))
    assert [d.name for d in load(path, options=options).decisions] == ["x"]


def test_each_suggested_condition_can_be_switched_on(paper):
    path = paper(*ROWS, text=TEXT)
    options = given(path, written(path).replace("# check", "check"))
    assert not lint(path, options).errors
    one = {"1": 1}
    data = {"K": [1], "G": [1], "G_k": {"1": [1]}, "K_g": {"1": [1]}, "c": one, "w": one, "d": one}
    assert solve(path, data, options).objective == -9
    with pytest.raises(InputError):
        solve(path, data | {"G": [1, 2], "K_g": {"1": [1], "2": [1]}, "d": one | {"2": 1}}, options)


def test_a_stated_notation_turns_the_question_into_a_finding(paper):
    row = r"y_{i+j} \le y_i \quad \forall i, j = 1, \dots, n"
    path = paper(r"\max \sum_{i=1}^n y_i", row, r"y \in \{0,1\}")
    assert "notation" in [finding.code for finding in lint(path, QUICK).findings]
    found = lint(path, given(path, written(path))).findings
    assert [(f.code, f.constraint) for f in found] == [("index-out-of-range", "EQ_2")]


def test_a_sheet_of_version_1_names_symbols_and_takes_rows_out(paper):
    path = paper(
        *ROWS[:2], r"x_{gk} \le cx_{gk} \quad \forall g \in G, k \in K", *ROWS[2:], text=TEXT
    )
    sheet = "notation 1\nformulation 1\ninput cx[g in G][k in K] is >= 0  # a limit\nexclude 4\n"
    model = load(path, options=given(path, sheet))
    assert [row.name for row in model.constraints] == ["EQ_2", "EQ_3"]
    assert "cx" in model.reach(model.constraints[1], ("input",))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("input n", "starts with `notation 1`"),
        ("notation 2", "has version 2"),
        ("notation 1\nformulation 3", "no formulation 3"),
        ("notation 1\nexclude 9", "no row 9"),
    ],
)
def test_a_bad_sheet_is_refused_with_its_cause(paper, text, cause):
    path = paper(*ROWS)
    with pytest.raises(InputError, match=cause):
        load(path, options=given(path, text))
