"""Repairs that add what was left out."""

import pytest

from tests.support.helpers import errata, errata_json, mathprog
from verifier import Options, load, repair
from verifier.model.spelling import print_declaration
from verifier.model.walk import free_names
from verifier.repairs.omissions import Omissions

OPTIONS = Options(max_size=3, samples=30, time_limit=60)
HEAD = """param n integer >= 1; param need{1..n} >= 0; param gain{1..n} >= 0; param room >= 0;
var take{1..n} binary; var spare >= 0;
maximize worth: sum{i in 1..n} gain[i] * take[i];
"""
FITS = "s.t. fits: sum{i in 1..n} need[i] * take[i] + spare = room;\n"
CLAIM = "# claim within_room: sum{i in 1..n} need[i] * take[i] <= room;\n"


def best(model, reference=None):
    result = repair(mathprog(model), mathprog(reference) if reference else None, OPTIONS)
    assert result.ok
    return result.repairs[0]


def new_texts(found):
    new = [*(c.new for c in found.changes), *(a.statement for a in found.additions)]
    return [print_declaration(statement, found.model) for statement in new]


@pytest.mark.parametrize(
    "slip",
    [
        FITS.replace(" + spare", ""),
        FITS.replace("need[i] * ", ""),
        FITS.replace("room", "7"),
    ],
)
def test_a_term_a_factor_or_an_input_comes_from_the_models_own_names(slip):
    other_name = FITS.replace("fits", "capacity").replace(" + spare =", " <=")
    found = best(HEAD + slip, HEAD + other_name)
    assert found.size == 1
    assert all(name in new_texts(found)[0] for name in ("need[i]", "room"))


def test_a_filter_keeps_an_item_from_excluding_itself():
    apart = "s.t. apart{i in 1..n, j in 1..n%s}: take[i] + take[j] <= 1;"
    found = best(HEAD + apart % "", HEAD + "s.t. one: sum{i in 1..n} take[i] <= 1;")
    assert found.changes[0].new.binders[-1].condition is not None


def test_a_family_of_rows_comes_from_the_reference_and_says_so():
    (addition,) = best(HEAD, HEAD + FITS).additions
    assert addition.statement.name == "fits"
    assert "reference" in addition.origin


def test_a_broken_claim_becomes_a_row_in_the_users_file(tmp_path):
    (tmp_path / "m.mod").write_text(HEAD + CLAIM + "end;\n")
    status, document = errata_json(
        "repair", tmp_path / "m.mod", "--output", tmp_path / "out.mod", "--max-size", 3
    )
    assert (status, len(document["repairs"][0]["additions"])) == (0, 1)
    assert (tmp_path / "out.mod").read_text().startswith(HEAD)
    assert len(load(tmp_path / "out.mod").constraints) == 1
    assert errata("verify", tmp_path / "out.mod", "--max-size", 3)[0] == 0


def test_a_repair_is_written_as_a_person_would():
    right = """param big >= 0; var y binary; var x >= 0, <= big; maximize z: x + big * y;
    s.t. link: x <= big * (1 - y);"""
    found = repair(mathprog(right.replace("1 - y", "2 - y")), mathprog(right), OPTIONS).repairs
    texts = [text for each in found for text in new_texts(each)]
    assert texts
    assert not any("0 -" in text or "1 *" in text for text in texts)


def test_a_borrowed_term_leaves_no_index_unbound():
    row = "s.t. fits{k in 1..n}: sum{i in 1..k} %s take[i] <= 4;"
    model, reference = mathprog(HEAD + row % ""), mathprog(HEAD + row % "need[i] *")
    results = [edit.result for edit in Omissions(model, reference).edits(model.constraints[0])]
    assert reference.constraints[0] in results
    assert set().union(*map(free_names, results)) <= model.quantities.keys()


SCRIPT = """\
import pulp
def build(need):
    m = pulp.LpProblem("m", pulp.LpMinimize)
    x = pulp.LpVariable.dicts("x", range(len(need)), lowBound=0)
    m += pulp.lpSum(need[i] * x[i] for i in range(len(need)))
"""
COVER = "    m += pulp.lpSum(x[i] for i in range(len(need))) >= len(need)\n"


@pytest.mark.parametrize(("row", "status"), [(COVER.replace(">=", "<="), 0), ("", 2)])
def test_a_script_is_mended_in_place_or_left_with_a_reason(row, status, tmp_path):
    slip, right, out = (tmp_path / name for name in ("slip.py", "right.py", "out.py"))
    slip.write_text(SCRIPT + row)
    right.write_text(SCRIPT + COVER)
    assert errata("repair", slip, "--against", right, "--output", out, "--max-size", 2)[0] == status
    assert out.read_text() == right.read_text() if status == 0 else not out.exists()


def test_a_big_m_that_two_rows_share_is_changed_in_both():
    text = """param n integer >= 1; param a{1..n} >= 0; param b{1..n} >= 0;
    var on binary; var x >= 0; var y >= 0; maximize gain: x + y - on;
    s.t. x_most: x <= sum{i in 1..n} a[i]; s.t. y_most: y <= sum{i in 1..n} b[i];
    s.t. x_on: x <= M * on; s.t. y_on: y <= M * on;"""
    right = text.replace("M", "(sum{i in 1..n} a[i] + sum{i in 1..n} b[i])")
    found = best(text.replace("M", "(max{i in 1..n} a[i])"), right)
    assert [change.old.name for change in found.changes] == ["x_on", "y_on"]
    assert len({change.edits for change in found.changes}) == 1
