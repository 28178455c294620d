import csv
import io
import json
import random

import pytest

from verifier import Options
from verifier.model.source import Source
from verifier.run.data_diff import diff_data
from verifier.run.data_diff.documents import changes_in_json
from verifier.run.data_diff.halving import minimal_part
from verifier.run.data_diff.tables import changes_in_text

SCRIPT = """
import csv, pathlib, sys
import pulp
folder = pathlib.Path(sys.argv[1])
(folder / "log.txt").write_text("ran")
problem, made = pulp.LpProblem(), []
for row in csv.DictReader(open(folder / "demand.csv")):
    made.append(pulp.LpVariable(f"make_{row['sku']}_{row['week']}", 0))
    problem += made[-1] >= float(row["cases"])
problem += pulp.lpSum(made) <= 1000
problem += pulp.lpSum(made)
problem.solve()
"""


def changes(old, new, suffix=".csv"):
    found, split = [], changes_in_json if suffix == ".json" else changes_in_text
    mix = split(Source(f"old{suffix}", old), Source(f"new{suffix}", new), found)
    return found, mix


def test_a_script_runs_on_copies_and_the_cell_is_found(tmp_path):
    pytest.importorskip("pulp")
    (tmp_path / "plan.py").write_text(SCRIPT)
    for name, rows in (("old", "a,1,5\na,2,589\nb,1,7\n"), ("new", "b,1,8\na,1,5\na,2,5890\n")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "demand.csv").write_text(f"sku,week,cases\n{rows}")
    before = sorted(tmp_path.rglob("*"))
    result = diff_data(tmp_path / "plan.py", "old", "new", Options(run=True, jobs=1))
    assert list(map(str, result.culprits)) == [
        f"{tmp_path}/new/demand.csv line 4: 5890, was 589 (cases[a][2])"
    ]
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("old", "new", "suffix", "expected"),
    [
        ("k,v\na,1\nb,2\n", 'v,k\r\n2.0,"b"\r\n1,a', ".csv", []),
        ("k;v\na;1\nb;2\n", "k;v\nb;2\nc;3\n", ".csv", ["a;1 removed", "c;3 added"]),
        ("v,k\n1,a\n2,b\n3,c\n", "v,k\n3,c\n7,b\n1,a\n", ".csv", ["7, was 2"]),
        ("k,v\na,1\n", "k,v\na,1\na,1\n", ".csv", ["a,1 added"]),
        ('k,v\n"x,\ny",1\nb,2\n', 'k,v\n"x,\ny",\nb,2\n', ".csv", ["empty, was 1"]),
        ("1,2\n3,4\n", "1,9\n3,4\n", ".csv", ["9, was 2"]),
        (
            "param d := a 1\nb 2;\nparam n := 2;",
            "param d := b 2\na 1;\nparam n := 3;",
            ".dat",
            ["3, was 2"],
        ),
        ('{"d": [1, 2], "n": 1}', '{"n": 1, "d": [2, 1]}', ".json", ["2, was 1", "1, was 2"]),
        (
            '[{"k": "a", "v": 1}, {"k": "b", "v": 2}]',
            '[{"k": "b", "v": 5}, {"k": "a", "v": 1}]',
            ".json",
            ["5, was 2"],
        ),
    ],
)
def test_what_counts_as_a_change(old, new, suffix, expected):
    found, mix = changes(old, new, suffix)
    assert [change.what for change in found] == expected
    assert json.loads(mix(())) == json.loads(old) if suffix == ".json" else mix(()) == old


def test_tables_with_other_columns_are_not_taken_apart():
    assert changes("k,v\na,1\n", "k,w\na,1\n") == ([], None)


@pytest.mark.parametrize("seed", range(40))
def test_all_changes_together_give_the_new_rows(seed):
    draw = random.Random(seed)

    def row():
        return [draw.choice("abc"), str(draw.randrange(4)), str(draw.randrange(3))]

    old = [row() for _ in range(draw.randrange(12))]
    new = [r if draw.random() < 0.6 else [*r[:2], "9"] for r in old if draw.random() < 0.8]
    new += [row() for _ in range(draw.randrange(3))]
    draw.shuffle(new)
    texts = ["".join(f"{','.join(r)}\n" for r in (["s", "w", "v"], *rows)) for rows in (old, new)]
    found, mix = changes(*texts)
    assert mix(()) == texts[0]
    assert sorted(list(csv.reader(io.StringIO(mix(set(found)))))[1:]) == sorted(new)
    found, mix = changes(json.dumps(old), json.dumps(new), ".json")
    assert sorted(json.loads(mix(set(found)))) == sorted(new)


@pytest.mark.parametrize("seed", range(20))
def test_a_part_is_minimal_even_if_changes_make_up_for_each_other(seed):
    items = random.Random(seed).sample(range(-9, 30), 15)

    def passes(part):
        return sum(part) >= sum(items) * 0.6

    part = minimal_part(items, passes)
    assert passes(part)
    assert not any(passes([other for other in part if other != each]) for each in part)
