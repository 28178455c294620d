"""Every display is accounted for, and one that is not read does not stop the others."""

import pytest

from verifier import InputError, Options, audit, lint, load, solve, verify
from verifier.writers.document import Writer

QUICK = Options(max_size=2, jobs=1, samples=10)
OBJECTIVE = r"\max \sum_{i \in I} p_i x_i"
LIMIT = r"\sum_{i \in I} x_i \le 4"
DOMAIN = r"x_i \ge 0 \quad \forall i \in I"
UNREAD = r"x_i \le \oint f \quad \forall i \in I"


def ledger(path):
    return [(display.tag, display.status) for display in lint(path, QUICK).displays]


def test_each_display_has_its_status_in_the_order_of_print(paper):
    text = "\\[ E = m c^2 \\]\n\\section{Model}\n"
    path = paper(OBJECTIVE, LIMIT, r"x_i \le 2", UNREAD, DOMAIN, text=text)
    found = Writer().document(lint(path, QUICK))["displays"]
    assert [(d["tag"], d["line"], d["status"]) for d in found] == [
        (None, 1, "not-a-row"),
        ("1", 4, "read"),
        ("2", 5, "read"),
        ("3", 6, "guessed"),
        ("4", 7, "unread"),
        ("5", 8, "read"),
    ]
    assert "for all i" in found[3]["why"] and "oint" in found[4]["why"]


def test_a_number_on_the_second_line_of_a_row_does_not_vanish(paper):
    path = paper(OBJECTIVE, r"\sum_{i \in I} x_i", r"\le 4", DOMAIN)
    assert ledger(path) == [(tag, "read") for tag in "1234"]


def test_the_displays_of_several_formulations_come_once_each(paper):
    first = paper(OBJECTIVE, LIMIT, DOMAIN).read_text() + "\\section{Other} \\[ a = b \\]"
    path = paper(r"\min \sum_{i \in I} x_i", LIMIT, DOMAIN, text=first)
    assert [tag for tag, _ in ledger(path)] == ["1", "2", "3", None, "4", "5", "6"]


def test_rows_before_the_objective_need_no_announcement_each(paper):
    text = rf"The constraints are \[{LIMIT}\] \[x_i \le u_i \ \forall i \in I\] Also \[{DOMAIN}\]"
    assert len(load(paper(OBJECTIVE, text=text)).constraints) == 2


def test_a_glossary_in_the_display_is_no_row(paper):
    glossary = r"p_i = \text{price of item } i", r"x_i \quad \text{amount that is sold}"
    assert [status for _, status in ledger(paper(OBJECTIVE, LIMIT, DOMAIN, *glossary))] == [
        *["read"] * 3,
        *["not-a-row"] * 2,
    ]


@pytest.mark.parametrize(
    "words",
    [
        r", \ i \text{ perishable}",
        r"\text{ except the first}",
        r"\qquad \text{only during the summer}",
        r"\qquad \text{(unless it is in stock)}",
    ],
)
def test_a_condition_in_words_makes_its_row_unread(paper, words):
    path = paper(OBJECTIVE, r"x_i \le 2 \quad \forall i \in I" + words, DOMAIN)
    assert ledger(path)[1] == ("2", "unread")


@pytest.mark.parametrize(
    ("row", "why"),
    [
        (r"x_1 + x_3 + \dots + x_n \le 1", "dots"),
        (r"2 (x_i + 1 \le 4 \quad \forall i \in I", "opens 1 bracket and closes 0"),
        (r"x_i \in \mathbb{Z}_2 \quad \forall i \in I", "set of numbers"),
    ],
)
def test_what_has_no_plain_meaning_is_unread(paper, row, why):
    display = lint(paper(OBJECTIVE, row, DOMAIN), QUICK).displays[1]
    assert display.status == "unread" and why in display.why


def test_constraints_without_an_objective_are_still_checked(paper):
    slip = r"\sum_{i \in I} x_i \ge 1 \quad \forall i \in I"
    result = lint(paper(LIMIT, slip, DOMAIN, text="The constraints are"), QUICK)
    assert [f.constraint for f in result.findings if f.code == "rebound-index"] == ["EQ_2"]
    assert len(result.displays) == 3


def test_a_comment_is_named_in_the_ledger(paper):
    path = paper(OBJECTIVE, LIMIT + r"\qquad \text{(room on the shelf)}", DOMAIN)
    assert "room on the shelf" in lint(path, QUICK).displays[1].why


def test_a_conflict_among_the_rows_that_were_read_is_an_error(paper):
    rows = r"\max \sum_{i=1}^2 x_i", r"x_1 + x_2 \le 4", r"x_1 + x_2 \ge 5", r"x_1 \le \oint f"
    result = audit(paper(*rows, r"x_i \ge 0 \quad \forall i = 1, 2"), options=QUICK)
    found = {(f.severity, f.code) for f in result.findings}
    assert {("error", "infeasible"), ("warning", "unsupported")} <= found


def test_what_an_unread_row_could_change_is_left_out(paper):
    unbounded = audit(paper(OBJECTIVE, DOMAIN), options=QUICK)
    assert "unbounded" in {finding.code for finding in unbounded.findings}
    result = audit(paper(OBJECTIVE, UNREAD, DOMAIN), options=QUICK)
    assert [(f.code, f.constraint) for f in result.findings if f.severity != "note"] == [
        ("unsupported", "EQ_2")
    ]
    assert result.status == 3


@pytest.mark.parametrize("bound", [3, 4])
def test_a_claim_is_neither_proved_nor_an_error_without_all_rows(paper, bound):
    claim = f"% errata: claim Small[i in I] is x[i] <= {bound}\n"
    assert verify(paper(OBJECTIVE, LIMIT, UNREAD, DOMAIN, text=claim), QUICK).status == 3


def test_no_optimum_is_given_without_all_rows(paper):
    with pytest.raises(InputError, match="oint"):
        solve(paper(OBJECTIVE, LIMIT, UNREAD, DOMAIN), {"I": [1], "p": {"1": 1}})


def test_what_rests_on_inferred_notation_is_one_question(paper):
    rows = [rf"y_{{i+j}} {op} y_i \quad \forall i, j = 1, \dots, n" for op in (r"\le", r"\ge")]
    found = lint(paper(r"\max \sum_{i=1}^n y_i", *rows, r"y \in \{0,1\}"), QUICK).findings
    (question,) = [finding for finding in found if finding.code != "assumed"]
    assert (question.code, question.severity) == ("notation", "note")
    assert "EQ_2 and EQ_3" in question.message
