"""A label leaves every table in which it occurs, whatever holds the data."""

from collections import defaultdict, namedtuple
from dataclasses import dataclass

import numpy as np
import pytest

from verifier.engines.varying.variants import Arguments, Change, Variant
from verifier.recorder.arguments import described, edited


def varied(given, keep=None, change=None, words=()):
    """`keep` has the labels to keep, by one label of their axis."""
    arguments = Arguments([described(given)], frozenset(words))
    kept = dict(arguments.whole.kept)
    for label, labels in (keep or {}).items():
        (axis,) = (axis for axis in arguments.axes if label in axis.labels)
        kept[axis] = tuple(labels)
    columns = {column.name: column for column in arguments.columns}
    factors = {Change(columns[name], None): factor for name, factor in (change or {}).items()}
    variant = arguments.fitted(Variant(kept, factors))
    return variant and edited(given, arguments.edits(variant)[0])


def test_dicts_lists_and_sets():
    given = {
        "towns": ["a", "b", "c"],
        "roads": [("a", "b"), ("b", "c"), ("c", "a")],
        "length": defaultdict(int, {("a", "b"): 1, ("b", "c"): 2, ("c", "a"): 3}),
        "near": {"a": ["b", "c"], "b": ["a"], "c": ["a"]},
        "ports": {"c"},
    }
    assert varied(given, {"a": "ac"}) is None  # no road would leave a
    given["roads"].append(("a", "c"))
    given["length"]["a", "c"] = 4
    new = varied(given, {"a": "ca"})
    assert new == {
        "towns": ["c", "a"],
        "roads": [("c", "a"), ("a", "c")],
        "length": {("c", "a"): 3, ("a", "c"): 4},
        "near": {"c": ["a"], "a": ["c"]},
        "ports": {"c"},
    }
    assert new["length"]["b", "b"] == 0


def test_lists_and_arrays_go_with_their_count_and_their_sum():
    given = {"n": 3, "size": [4, 9, 6], "total": 19, "dist": np.arange(9.0).reshape(3, 3) + 10}
    new = varied(given, {0: [0, 2]}, {"size": 2})
    assert (new["n"], new["size"], new["total"]) == (2, [8, 12], 20)
    assert new["dist"].tolist() == [[10, 12], [16, 18]]


def test_a_list_goes_with_the_labels_beside_it_and_with_the_periods():
    given = {"names": ["a", "b"], "cost": [5, 7], "need": {1: 3, 2: 4, 3: 5, 4: 9}}
    new = varied(given | {"floor": [9, 8, 7, 6, 5]}, {"a": "b", 4: [0, 1, 2]})
    assert new == {"names": ["b"], "cost": [7], "need": {1: 3, 2: 4}, "floor": [9, 8, 7]}


def test_objects_and_the_labels_that_they_name():
    @dataclass(frozen=True)
    class Job:
        name: str
        hours: float
        shop: str

    Plant = namedtuple("Plant", "jobs room")
    plant = Plant([Job("cut", 2.0, "east"), Job("weld", 3.0, "west")], {"east": 8, "west": 9})
    new = varied({"plant": plant}, {"cut": ["weld"], "east": ["east"]}, {"plant.jobs.hours": 2})
    assert new["plant"] == Plant([Job("weld", 6.0, "west")], {"east": 8, "west": 9})


def test_fields_and_labels_that_the_code_names_stay():
    given = {"site": {"depot": {"cost": 1, "room": 2}, "a": {"cost": 3, "room": 4}}}
    given["site"]["b"] = {"cost": 5, "room": 6}
    new = varied(given, {"a": "b"}, words=["depot", "cost", "room"])
    assert new["site"] == {"depot": {"cost": 1, "room": 2}, "b": {"cost": 5, "room": 6}}


def test_numbers_keep_their_kind():
    given = {"chance": {"lo": 0.25, "mid": 0.25, "hi": 0.5}, "yield_": 0.8, "on": True, "crew": 3}
    new = varied(given, {"lo": ["lo", "mid"]}, {"yield_": 10, "on": 2, "crew": 0.1})
    assert new == {"chance": {"lo": 0.5, "mid": 0.5}, "yield_": 1.0, "on": False, "crew": 1}


def test_a_symmetric_table_stays_so():
    given = {"dist": [[0, 4, 7], [4, 0, 9], [7, 9, 0]]}
    arguments = Arguments([described(given)], frozenset())
    ((axis,), (column,)) = arguments.axes, arguments.columns
    variant = arguments.whole.changing({Change(column, ((axis, 2), (axis, 0))): 2})
    assert edited(given, *arguments.edits(variant))["dist"] == [[0, 4, 14], [4, 0, 9], [14, 9, 0]]


def test_pandas():
    pd = pytest.importorskip("pandas")
    given = {
        "items": pd.DataFrame({"cost": [1.5, 2.5], "lot": [4, 6]}, index=["a", "b"]),
        "orders": pd.DataFrame({"item": list("aabb"), "week": [1, 2, 1, 2], "n": [5, 6, 7, 8]}),
        "change": pd.DataFrame([[0, 3], [4, 0]], index=["a", "b"], columns=["a", "b"]),
        "hours": pd.Series([40, 32], index=pd.Index([1, 2], name="week")),
    }
    new = varied(given, {"a": "b", 1: [1]}, {"items.lot": 2, "hours": 0.5})
    assert new["items"].to_dict("index") == {"b": {"cost": 2.5, "lot": 12}}
    assert new["orders"].to_dict("index") == {0: {"item": "b", "week": 1, "n": 7}}
    assert (new["change"].to_dict(), new["hours"].to_dict()) == ({"b": {"b": 0}}, {1: 20})


def test_numbers_that_two_scripts_do_not_share_stop_all_changes():
    def shared(theirs):
        arguments = Arguments(
            [described({"need": [3, 5], "cap": 9}), described(theirs)], frozenset()
        )
        return [column.name for column in arguments.columns], arguments.unshared

    assert shared({"limit": 9, "d": [3, 5]}) == (["need", "cap"], [])
    assert shared({"need": [3, 5], "cap": 9, "left": [8, 5]}) == ([], ["left"])
