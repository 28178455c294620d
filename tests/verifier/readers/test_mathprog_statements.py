"""Every statement is read, or only reports, or is named in a finding."""

import pytest

from tests.support.helpers import mathprog
from tests.support.reading import best, messages
from verifier import InputError
from verifier.model.source import Source
from verifier.readers.mathprog.reader import read_assumption

BASE = "var y >= 1; minimize z: y;\n"


@pytest.mark.parametrize(
    "output",
    [
        "for {k in 1..3} {}",
        "for {k in 1..3} { # display k;\n }",
        "for {k in {1, 2}}: { for {j in 1..k} {} }",
        "for {k in 1..3} for {j in 1..3} { printf '}'; }",
        "for {k in 1..3} printf{j in 1..k}: 'var a; s.t. b:';",
        "printf: 'a' >> 'log.txt';",
        "table t {k in 1..3: k > 1} OUT 'CSV' 'out.csv': k;",
    ],
)
def test_the_statement_after_output_is_read(output):
    assert best(f"{BASE}{output} s.t. c: y >= 6;") == 6


@pytest.mark.parametrize("name", ["print", "option", "let", "table", "node", "format", "end"])
def test_a_constraint_may_have_the_name_of_a_command(name):
    assert best(f"{BASE}{name}{{k in 1..6}}: y >= k;") == 6


@pytest.mark.parametrize(
    "check",
    [
        "for {k in 1..2} check w[k] > 0;",
        "for {k in 1..2: k > 1} { printf 'a'; for {j in 1..k} { check{l in 1..j}: w[l] > 0; } }",
        "solve; check{k in 1..2}: w[k] > 0;",
        "solve; param least := min{k in 1..2} w[k]; for {1..1} check least > 0;",
    ],
)
def test_checks_on_the_data_count_wherever_they_stand(check):
    model = mathprog(f"param w{{1..2}}; {BASE} {check}")
    assert best(model, {"w": {"1": 1, "2": 1}}) == 1
    with pytest.raises(InputError, match="fails the check"):
        best(model, {"w": {"1": 1, "2": -1}})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("solve; s.t. c: y >= 2;", "after `solve`"),
        ("solve; var w;", "after `solve`"),
        ("solve; what is this;", "unexpected"),
        ("printf 'a' s.t. c: y >= 2;", "`;` is missing"),
        ("display y\n c: y >= 2;", "`;` is missing"),
        ("for {k in 1..2} s.t. c: y >= k;", "in a `for` loop"),
        ("for {k in 1..2} { printf 'a';", "not closed"),
        ("/* s.t. c: y >= 2;", "unexpected"),
        ("# claim: y >= 2;", "looks like a claim"),
        ("# Claim big: y >= 2;", "looks like a claim"),
        ("# claim is-big:\n#   y >= 2;", "looks like a claim"),
        ("# claim big: y >= 2", "has no `;`"),
    ],
)
def test_one_error_names_the_cause(text, cause):
    (message,) = messages(BASE + text)
    assert cause in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("solve; check y >= 5;", "is not tested"),
        ("solve; param twice := 2 * y.val; check twice >= 5;", "is not tested"),
        ("maximize other{k in 1..2}: k * y;", "only the first objective"),
        ("end; s.t. c: y >= 2;", "follows `end`"),
        ("# claim size <= limit, as the insurer says", "not read as a claim"),
        ("# possible range: 0 <= age <= 5;", "not read as a statement"),
    ],
)
def test_what_has_no_effect_gets_a_note(text, cause):
    assert best(BASE + text) == 1
    (message,) = messages(BASE + text, "note")
    assert cause in message


@pytest.mark.parametrize("text", ["# claim big y >= 2;", "# claim big[k in 1..2] is y >= k;"])
def test_a_comment_that_may_be_a_claim_or_prose_gets_a_warning(text):
    assert best(BASE + text) == 1
    (message,) = messages(BASE + text, "warning")
    assert "is not checked" in message


def test_an_indexed_first_objective_is_refused():
    (message,) = messages("var y >= 1; minimize z{k in 1..2}: k * y;")
    assert "indexed objective" in message


@pytest.mark.parametrize(
    ("comment", "names"),
    [
        ("# claim a: y >= 1; claim b: y >= 0;", ["a", "b"]),
        ("/* claim a: y >= 1;\n * claim b: y >= 0; */", ["a", "b"]),
        ("# claim a: y >= length(';');", ["a"]),
        ("data;\n# claim a: y >= 1;\nend;\n# claim b: y >= 1;", ["a", "b"]),
        ("# Claim: the flow is conserved.\n# claims are paid yearly;", []),
        ("# # claim a: y >= 1;", []),
    ],
)
def test_claims_are_found_in_all_comments(comment, names):
    assert [claim.name for claim in mathprog(BASE + comment).claims] == names
    assert not messages(BASE + comment) + messages(BASE + comment, "note")


def test_only_a_use_in_output_excuses_an_unused_name():
    declared = f"param a; param b; {BASE} solve; printf 'a is %g', b;"
    assert messages(declared, "warning") == ["a is never used"]


def test_within_on_a_parameter_is_in():
    model = mathprog("param p within {2, 5}; var y >= p; minimize z: y;")
    assert best(model, {"p": 5}) == 5
    with pytest.raises(InputError, match="not in"):
        best(model, {"p": 3})


def test_data_for_the_output_alone_is_passed_over(tmp_path):
    model = mathprog("param w{1..2}; var y >= w[2]; minimize z: y; solve; set S; param t{S};")
    (tmp_path / "d.dat").write_text("param: S: w t := 1 3 0  2 4 0;")
    assert best(model, tmp_path / "d.dat") == 4


def test_a_dot_in_a_list_of_words_is_a_word():
    text = "param s{1..1} symbolic default 'abc'; var y >= length(s[1]); minimize z: y;"
    assert best(text + "data; param s := 1 .;") == 1


def test_an_assumption_is_one_formula():
    with pytest.raises(InputError, match="one formula"):
        read_assumption(Source("assumption", "1 > 0; check 2 > 3"), mathprog(BASE))


COUNT = "set S; param n default 0; var y >= card(S) + n; minimize z: y; data; set S := "


@pytest.mark.parametrize("members", ["1..5", "1 .. 5", "1..n"])
def test_a_range_in_the_data_gets_a_warning(members):
    (message,) = messages(f"{COUNT}{members};", "warning")
    assert "is one word, and no range" in message


def test_the_next_statement_does_not_become_members_of_a_set():
    assert best(COUNT + "a param n;") == 3
    with pytest.raises(InputError, match="`;` is missing"):
        best(COUNT + "a\nparam n := 3;")
