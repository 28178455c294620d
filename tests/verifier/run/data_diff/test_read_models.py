import json

import pytest

from verifier import InputError, Options
from verifier.run.data_diff import diff_data
from verifier.writers.document import Writer

MODEL = """
set P;
param demand{P} >= 0;
param cost{P} default 1;
param room;
var make{P} >= 0, integer;
minimize total: sum{p in P} cost[p] * make[p];
s.t. meet{p in P}: make[p] >= demand[p];
s.t. fit: sum{p in P} make[p] <= room;
"""
TABLE = MODEL.replace(
    "param room;", 'param room := 100;\ntable t IN "CSV" "demand.csv": P <- [sku], demand;'
)
OLD = {"a": 10, "b": 20, "c": 30}


def as_json(demand, room=100, **more):
    return json.dumps({"P": list(demand), "demand": demand, "room": room, **more}, indent=1)


def as_dat(demand, room=100):
    rows = "".join(f"{key} {value}\n" for key, value in demand.items())
    return f"param room := {room};\nparam: P: demand :=\n{rows};\n"


def as_csv(demand):
    return "sku,demand\n" + "".join(f"{key},{value}\n" for key, value in demand.items())


@pytest.fixture
def diff(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(old, new, name="{}.json", model=MODEL):
        (tmp_path / "plan.mod").write_text(model)
        paths = [tmp_path / name.format(side) for side in ("old", "new")]
        for path, text in zip(paths, (old, new), strict=True):
            path.parent.mkdir(exist_ok=True)
            path.write_text(text)
        names = (path.relative_to(tmp_path).parts[0] for path in paths)
        return diff_data("plan.mod", *names, Options(jobs=1))

    return run


@pytest.mark.parametrize(
    ("write", "name", "model", "line"),
    [
        (as_json, "{}.json", MODEL, 10),
        (as_dat, "{}.dat", MODEL, 5),
        (as_dat, "{}/week.dat", MODEL, 5),
        (as_csv, "{}.csv", TABLE, 4),
        (as_csv, "{}/demand.csv", TABLE, 4),
    ],
)
def test_the_one_cell_is_named_with_its_line(diff, write, name, model, line):
    result = diff(write(OLD), write({"c": 31, "a": 12, "b": 200}), name, model)
    file = name.format("new")
    assert Writer().document(result)["culprits"] == [
        {"file": file, "line": line, "name": "demand[b]", "old": 20, "new": 200}
    ]
    assert f"{file} line {line}: 200, was 20" in str(result)
    assert "taken back, HiGHS finds the new data feasible" in str(result)
    assert result.status == 1
    assert result.errors[0].witness.data["demand"] == {("a",): 10, ("b",): 200, ("c",): 30}


def test_two_cells_that_only_break_it_together(diff):
    result = diff(as_json(OLD), as_json({"a": 11, "b": 45, "c": 30}, room=80))
    assert {change.name for change in result.culprits} == {"demand[b]", "room"}
    assert "these are the fewest" in str(result)


def test_fewest_is_not_claimed_where_too_many_sets_are_left(diff):
    old = {f"p{at}": 5 for at in range(12)}
    result = diff(as_json(old), as_json(dict.fromkeys(old, 16)))
    assert len(result.culprits) == 4
    assert "none of these can be left out" in str(result)
    assert "fewest" not in str(result)


def test_each_cell_that_breaks_it_alone_gets_a_finding(diff):
    result = diff(as_json(OLD), as_json({"a": 100, "b": 21, "c": 3000}))
    assert [finding.span.text for finding in result.errors] == ["3000", "100"]
    assert len(result.culprits) == 1


def test_a_new_member_comes_with_its_entries(diff):
    (culprit,) = diff(as_dat(OLD), as_dat({"b": 21, "c": 30, "d": 70}), "{}.dat").culprits
    assert str(culprit) == "new.dat line 5: d added (P)"


def test_another_order_is_no_change(diff):
    result = diff(as_json(OLD), as_json(dict(reversed(OLD.items()))))
    assert (result.status, result.findings, result.culprits, result.effects) == (0, (), (), ())


def test_an_order_that_the_model_depends_on_is_not_passed_over(diff):
    model = MODEL.replace("set P;", "set P ordered;") + "s.t. lead: make[first(P)] <= 15;"
    result = diff(as_json(OLD), as_json({"c": 30, "b": 21, "a": 10}), model=model)
    assert (result.status, result.culprits) == (1, ())
    assert "the order of rows" in str(result)


def test_feasible_changes_are_ranked(diff):
    result = diff(as_json(OLD), as_json({"a": 11, "b": 13, "c": 30}, room=99, cost={"c": 2}))
    ranked = [(effect.changes[0].name, effect.by) for effect in result.effects]
    assert ranked == [("cost[c]", 30), ("demand[b]", -7), ("demand[a]", 1), ("room", 0)]
    assert [finding.code for finding in result.errors] == ["optimum-moves"]
    assert result.culprits == ()


def test_among_many_changes_the_largest_effect_is_singled_out(diff):
    old = {f"p{at}": 1 for at in range(200)}
    costs = dict.fromkeys(old, 1.01) | {"p77": 1.005}
    result = diff(
        as_json(old | {"p77": 9000}, 10**4), as_json(old | {"p77": 9000}, 10**4, cost=costs)
    )
    assert [change.name for change in result.effects[0].changes] == ["cost[p77]"]
    assert sum(len(effect.changes) for effect in result.effects) == 200


def test_no_change_is_blamed_if_the_old_data_fails_too(diff):
    result = diff(as_json(OLD, room=5), as_json(OLD, room=6))
    assert (result.status, result.culprits) == (1, ())
    assert "the old data is infeasible too" in str(result)


def test_the_change_that_mends_an_instance_is_named(diff):
    result = diff(as_json(OLD, room=5), as_json(OLD | {"a": 11}, room=500))
    assert "500, was 5 (room)" in result.errors[0].message
    assert result.culprits == ()


def test_data_that_the_model_refuses_is_bad_input(diff):
    with pytest.raises(InputError, match="must be >= 0"):
        diff(as_json(OLD), as_json(OLD | {"a": -1}))
    with pytest.raises(InputError, match="which of the model's tables"):
        diff("x,y\n1,2\n", "x,y\n1,3\n", "{}.csv", TABLE)
