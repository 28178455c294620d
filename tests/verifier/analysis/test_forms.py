import pytest

from tests.support.helpers import mathprog, symplex
from verifier.analysis.bounds import bound_notes
from verifier.analysis.findings import static_findings
from verifier.checks.lint.links import unlinked
from verifier.checks.lint.sums import empty_sums, ignored_indices, repeated_rows

HEAD = "set S; param n integer >= 1; param w{S} >= 0; set NEXT{S} within S;\n"
CREWS = (
    HEAD
    + "var hired{S} binary; var hours{S, 1..n} >= 0;\n"
    + "s.t. cover{t in 1..n}: sum{s in S} hours[s, t] >= 8;\n"
)
PAY = "minimize pay: sum{s in S, t in 1..n} w[s] * hours[s, t]"
FEW = "s.t. few: sum{s in S} hired[s] <= 2;"
LINK = "s.t. link{s in S, t in 1..n}: hours[s, t] <= 8 * hired[s];"


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        (f"{PAY}; {FEW}", "no row ties hired to hours, and hired is not in the objective"),
        (f"{PAY} + sum{{s in S}} hired[s];", "no row ties hired to hours"),
        (f"{PAY} + sum{{s in S}} hired[s]; {FEW}", "no row ties hired to hours"),
    ],
)
def test_a_switch_that_permits_nothing(rest, expected):
    (finding,) = unlinked(mathprog(CREWS + rest))
    assert (finding.severity, finding.constraint, finding.message) == ("warning", "hired", expected)


@pytest.mark.parametrize(
    "rest",
    [
        f"{PAY}; {FEW} {LINK}",
        f"{PAY};",  # `unused` says that
        f"var staff = sum{{s in S}} hired[s]; {PAY}; s.t. few{{s in S}}: hours[s, 1] <= staff;",
        f"var fuel{{S}} >= 0; {PAY} + sum{{s in S}} fuel[s]; s.t. go: sum{{s in S}} fuel[s] >= 1;",
    ],
)
def test_linked_decisions_and_separate_problems_are_left_alone(rest):
    assert unlinked(mathprog(CREWS + rest)) == []


def test_an_instance_of_many_blocks_is_left_alone():
    blocks = range(6)
    text = "".join(f"var a{k} binary; var b{k} binary; s.t. c{k}: a{k} >= b{k};" for k in blocks)
    assert (
        unlinked(mathprog(text + "minimize z: " + " + ".join(f"a{k}" for k in blocks) + ";")) == []
    )


def with_row(row):
    return mathprog(HEAD + f"var x{{S}} >= 0; var y{{1..n}} >= 0; var z; s.t. c{row};")


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("{i in S}: sum{j in S} w[i] * x[i] <= 1", [("warning", "should i be j in it?")]),
        ("{i in S}: sum{j in S: j <> i} x[i] <= 1", [("warning", "should i be j in it?")]),
        (": sum{i in S, t in 1..n} x[i] + sum{i in S, t in 1..n} y[t] <= 1", [("warning", "")]),
        ("{i in S}: sum{t in 1..n} x[i] >= 0", [("note", "")]),
        (": z <= sum{i in S} 1", []),
        ("{s in 1..n}: sum{t in 1..n: t = s / 2} y[s] <= 1", []),
        (": sum{i in S} z = sum{i in S} w[i]", []),
        (": sum{i in S, j in NEXT[i]} x[j] <= 1", []),
        ("{i in S}: sum{j in NEXT[i]} x[i] <= 1", []),
        ("{i in S}: sum{j in S: w[j] > w[i]} x[i] <= 1", []),
    ],
)
def test_a_sum_that_ignores_its_index(row, expected):
    assert [(f.severity, f.hint) for f in ignored_indices(with_row(row))] == expected


def test_an_ignored_index_in_symplex():
    model = symplex(
        "input n in {1, 2, ...}\nindex i on n\nindex j on n\ndecision x[i] in {0, 1}\n"
        "constraint one[i] is sum[j] x[i] <= 1"
    )
    assert [finding.constraint for finding in ignored_indices(model)] == ["one"]


@pytest.mark.parametrize(
    ("members", "empty"),
    [
        ("s in 1..n: s > t and s < t", True),
        ("s in 1..t: s > t", True),
        ("s in t + 1..t", True),
        ("s in 1..n: s <> s", True),
        ("s in t..t: s <> t", True),
        ("s in 1..n: s >= n + 1", True),
        ("s in 1..n: s < t", False),
        ("s in 1..n: s > 24", False),
        ("s in 1..n: s > t or s < t", False),
        ("s in t..1 by -1: s < t", False),
        ("s in t..t + 1: s <> t", False),
    ],
)
def test_a_sum_that_is_always_empty(members, empty):
    found = empty_sums(with_row(f"{{t in 1..n}}: sum{{{members}}} y[s] <= z"))
    assert [finding.code for finding in found] == (["empty-row"] if empty else [])


def test_bounds_get_one_note_and_fixed_values_none():
    model = with_row(
        "{i in S}: x[i] <= w[i]; s.t. top{t in 1..n}: y[t] <= 3;"
        "s.t. start: y[1] = 0; s.t. last: y[n] >= 1"
    )
    (note,) = bound_notes(model)
    assert (note.constraint, note.notes) == ("c", ("the same goes for top",))


@pytest.mark.parametrize(
    ("row", "repeated"),
    [
        ("{i in S}: sum{j in S} x[j] <= 1", True),
        ("{i in S, j in NEXT[i]}: x[j] <= 1", False),
        ("{i in S, t in 1..n: w[i] > t}: y[t] <= 1", False),
    ],
)
def test_a_constraint_that_ignores_its_index(row, repeated):
    assert [f.severity for f in repeated_rows(with_row(row))] == ["note"] * repeated


@pytest.mark.parametrize(("rest", "severity"), [("", "warning"), ("printf '%d', n;", "note")])
def test_a_script_needs_no_decision(rest, severity):
    (finding,) = static_findings(mathprog(f"param n := 3; {rest}"))
    assert (finding.code, finding.severity) == ("no-decision", severity)
