import re

import pytest

from tests.support.helpers import MODELS, PAPER, SHARED, codes, mathprog, needs_shared, symplex
from verifier import lint
from verifier.analysis.findings import static_findings
from verifier.kernel.admit import admit


@pytest.mark.parametrize("path", sorted((MODELS / "expect").iterdir()), ids=lambda path: path.name)
def test_findings_stand_on_the_marked_lines(path):
    expected = {
        (number, code)
        for number, line in enumerate(path.read_text().splitlines(), 1)
        for codes_here in re.findall(r"# expect: (.*)", line)
        for code in codes_here.split()
    }
    assert {(f.span.line, f.code) for f in lint(path).findings} == expected


def test_a_misspelt_name_gets_a_suggestion():
    (finding,) = [
        f for f in lint(MODELS / "expect" / "names.symplex").findings if "wieght" in f.message
    ]
    assert finding.hint == "did you mean weight?"


def test_an_index_error_has_the_smallest_whole_instance_as_witness():
    found = {f.constraint: f for f in lint(MODELS / "expect" / "ranges.symplex").findings}
    witness = found["WrongRange"].witness
    assert witness.sizes == {"P": 1, "M": 2, "Tools": 1}
    assert admit(witness.model, witness.data).keys() == {"P", "M", "Tools", "lead"}
    assert "WrongRange[2] reads x[2]" in found["WrongRange"].notes[0]
    assert found["Far"].witness.sizes["P"] == 7


def test_a_subscript_that_only_other_data_breaks_is_a_warning():
    model = "param n integer >= 1; var x{1..n} >= 0; s.t. c: x[3] <= 1; data; param n := %d;"
    assert codes(lint(mathprog(model % 5)), "warning") == ["index-out-of-range"]
    assert codes(lint(mathprog(model % 2)), "error") == ["index-out-of-range"]


def test_an_empty_file_is_no_model():
    assert codes(lint(symplex("# nothing\n"))) == ["no-decision"]


@needs_shared
@pytest.mark.parametrize(
    "name",
    [
        "1_as_in_paper",
        "2_as_in_paper",
        "3_as_in_paper",
        "1_rewritten",
        "2_rewritten",
        "3_rewritten",
        "1_simplified",
    ],
)
def test_our_files_have_the_defects_of_the_listings(name):
    def defects(path):
        found = {(f.code, f.constraint) for f in lint(path).errors if f.code != "type"}
        return {(code, "check" if name == "EnoughTime" else name) for code, name in found}

    theirs = defects(SHARED / "paper" / "listings" / f"milp{name}.symplex")
    assert theirs == defects(PAPER / f"milp{name.replace('as_in_paper', 'transcribed')}.symplex")
    assert theirs or name == "1_as_in_paper"


def test_unused_inputs_make_one_warning_and_definitions_a_note():
    text = "param a; param b; param c; param d := 2; var x; var y; minimize z: x;"
    assert [(f.severity, f.message) for f in static_findings(mathprog(text))] == [
        ("warning", "the inputs a, b and c are never used"),
        ("note", "d is never used"),
        ("warning", "y is never used"),
    ]
    assert static_findings(mathprog("param a; var x;")) == []
