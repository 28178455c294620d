"""`diff` of models that are read, for all data."""

import json

import pytest

from tests.support.helpers import codes, mathprog
from verifier import Options, diff
from verifier.api import recheck
from verifier.writers.document import Writer

SMALL = Options(max_size=2)
OLD = """param T integer >= 1; param need{1..T} >= 0; param rent >= 0;
param big := sum{t in 1..T} need[t];
var make{1..T} >= 0; var on{1..T} binary;
minimize cost: sum{t in 1..T} (make[t] + rent * on[t]);
s.t. meet{t in 1..T}: sum{s in 1..t} make[s] >= sum{s in 1..t} need[s];
s.t. link{t in 1..T}: make[t] <= big * on[t];
"""


def changed(*edits, options=SMALL):
    text = OLD
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return diff(mathprog(OLD), mathprog(text), None, options)


def effects(result):
    return [(change.name, change.kind, change.effect) for change in result.changes]


def test_names_order_and_algebra_cancel_with_no_solver(monkeypatch):
    monkeypatch.setattr("verifier.run.scheduler._as_they_end", lambda *_: pytest.fail("solved"))
    result = changed(
        "make[t] <= big * on[t]",
        "2 * big * on[t] - 2 * make[t] >= 0",
        "make",
        "lot",
        "need",
        "demand",
        "link",
        "gate",
    )
    assert (result.changes, result.status) == ((), 0)
    assert "make is now lot" in str(result)


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        (("big * on", "need[t] * on"), ("link", "changed", "tighter")),
        (("big := sum", "big := 1 + sum"), ("link", "changed", "looser")),
        (("link{t in 1..T}", "link{t in 2..T}"), ("link", "changed", "looser")),
        (("<= big * on[t]", "<= big * (1 - on[t])"), ("link", "changed", "other")),
        (("s.t. link", "s.t. first: on[1] = 1; s.t. link"), ("first", "added", "tighter")),
        (
            ("s.t. link", "s.t. all: sum{t in 1..T} make[t] >= big; s.t. link"),
            ("all", "added", "none"),
        ),
        (("s.t. link{t in 1..T}: make[t] <= big * on[t];", ""), ("link", "removed", "looser")),
        (("make{1..T} >= 0", "make{1..T} integer >= 0"), ("make", "changed", "tighter")),
        (("make{1..T} >= 0", "make{1..T} >= 0, <= big"), ("make", "changed", "none")),
        (("rent * on[t]", "rent"), ("cost", "changed", "other")),
        (("minimize", "maximize"), ("cost", "changed", "other")),
    ],
)
def test_each_edit_has_its_effect(tmp_path, edits, expected):
    result = changed(*edits)
    assert effects(result) == [expected]
    assert result.status == (0 if expected[2] == "none" else 1)
    (saved := tmp_path / "diff.json").write_text(json.dumps(Writer().document(result)))
    assert recheck(saved).ok


def test_a_helper_variable_has_no_effect():
    helper = "var total; s.t. sums: total = sum{t in 1..T} make[t]; s.t. link"
    assert effects(changed("s.t. link", helper)) == [
        ("total", "added", "none"),
        ("sums", "added", "none"),
    ]


def test_a_big_m_that_fits_only_today_is_caught():
    data = "data; param T := 4; param rent := 9; param need := 1 5 2 5 3 5 4 5; end;"
    cut = OLD.replace("big := sum{t in 1..T}", "big := sum{t in 1..min(T, 4)}")
    result = diff(mathprog(OLD + data), mathprog(cut + data))
    assert result.errors[0].witness.sizes == {"T": 5}
    assert (result.changes[0].name, result.status) == ("link", 1)


def test_other_numbers_in_the_files_are_a_change():
    data = "data; param T := 2; param rent := 9; param need := 1 5 2 %d; end;"
    result = diff(mathprog(OLD + data % 5), mathprog(OLD + data % 6))
    assert {change.name for change in result.changes} == {"meet", "link"}
    assert "model-changed" in codes(result, "error")


def test_variables_that_have_given_way_to_others_leave_the_effect_open():
    old = mathprog("param n >= 0; var lot binary; var spare >= 0; s.t. tie: spare >= n * lot;")
    new = mathprog("param n >= 0; var lot binary; var flag{1..2} binary; s.t. tie: flag[1] >= lot;")
    result = diff(old, new)
    assert ({change.effect for change in result.changes}, result.status) == ({"unknown"}, 3)
