"""`diff` of instances. Enumeration is the judge of each seeded rewrite and edit."""

import itertools
import random
from dataclasses import dataclass, replace

import pytest

from verifier import diff


@dataclass(frozen=True)
class Program:
    """Whole variables from 0 to `tops`. A row is its terms, its sign and its right side."""

    names: tuple
    tops: dict
    costs: dict
    rows: dict

    def text(self):
        def terms(factors):
            return (
                " ".join(f"{v:+.15g} {name}" for name, v in factors.items()) or f"0 {self.names[0]}"
            )

        rows = (f"{name}: {terms(a)} {op} {b:.15g}" for name, (a, op, b) in self.rows.items())
        bounds = (f"{name} <= {self.tops[name]}" for name in self.names)
        return "\n".join(
            [
                "Maximize",
                terms(self.costs),
                "Subject To",
                *rows,
                "Bounds",
                *bounds,
                "General",
                *self.names,
                "End\n",
            ]
        )

    def solutions(self):
        """With the value of each."""
        found = {}
        for point in itertools.product(*(range(self.tops[name] + 1) for name in self.names)):
            x = dict(zip(self.names, point, strict=True))
            gaps = (
                (sum(v * x[k] for k, v in a.items()) - b, op) for a, op, b in self.rows.values()
            )
            if all({"<=": gap, ">=": -gap, "=": abs(gap)}[op] < 1e-9 for gap, op in gaps):
                found[point] = sum(v * x[name] for name, v in self.costs.items())
        return found


def drawn(draw, columns=5, rows=4):
    names = tuple(f"take_{chr(97 + at % 26)}{at // 26}" for at in range(columns))

    def row():
        terms = {name: draw.choice([1, 1, 2, 3, -1]) for name in draw.sample(names, 3)}
        return terms, "<=", draw.randint(1, 4)

    tops, costs = ({name: draw.randint(1, most) for name in names} for most in (2, 3))
    return Program(
        names, tops, costs, {f"rule{chr(97 + at % 26)}_{at}": row() for at in range(rows)}
    )


def rewritten(program, draw, rename=True):
    """Shuffled, scaled by thirds and sevenths, turned round, and perhaps renamed."""
    order = draw.sample(program.names, len(program.names))
    new = {name: f"v{at}" if rename else name for at, name in enumerate(order)}
    rows = {}
    for at, (terms, op, side) in enumerate(
        draw.sample(list(program.rows.values()), len(program.rows))
    ):
        factor = draw.choice([1, 2, 1 / 3, -1, -1 / 7])
        op = op if factor > 0 else {"<=": ">=", ">=": "<=", "=": "="}[op]
        rows[f"c{at}"] = {new[k]: v * factor for k, v in terms.items()}, op, side * factor
    tops, costs = ({new[k]: table[k] for k in order} for table in (program.tops, program.costs))
    return Program(tuple(new.values()), tops, costs, rows)


def edited(program, draw):
    name, column = draw.choice(list(program.rows)), draw.choice(program.names)
    terms, op, side = program.rows[name]
    step = draw.choice([1, -1])
    return draw.choice(
        [
            replace(program, rows=program.rows | {name: (terms, op, side + step)}),
            replace(program, rows=program.rows | {name: (terms, "=", side)}),
            replace(
                program,
                rows=program.rows
                | {name: (terms | {column: terms.get(column, 0) + step}, op, side)},
            ),
            replace(program, rows={k: row for k, row in program.rows.items() if k != name}),
            replace(program, rows=program.rows | {"extra": ({column: 1} | terms, op, side + 2)}),
            replace(program, tops=program.tops | {column: program.tops[column] + step}),
            replace(program, costs=program.costs | {column: program.costs[column] + 1}),
        ]
    )


@pytest.fixture
def compared(tmp_path):
    def run(old, new):
        for name, program in (("old.lp", old), ("new.lp", new)):
            (tmp_path / name).write_text(program.text())
        return diff(tmp_path / "old.lp", tmp_path / "new.lp")

    return run


def test_a_rewrite_is_no_change(compared):
    for seed in range(60):
        draw = random.Random(seed)
        old = drawn(draw, *((40, 30) if seed % 4 == 0 else ()))
        result = compared(old, rewritten(old, draw))
        assert (result.changes, result.checks[0].verdict) == ((), "holds"), seed


def test_an_edit_has_the_effect_that_enumeration_finds(compared):
    seen = set()
    for seed in range(120):
        draw = random.Random(seed)
        new = edited(old := drawn(draw), draw)
        before, after = old.solutions(), new.solutions()
        loses, gains = bool(before.keys() - after.keys()), bool(after.keys() - before.keys())
        expected = {(True, False): "tighter", (False, True): "looser"}.get((loses, gains), "other")
        expected = "none" if before == after else expected
        changes = compared(old, rewritten(new, draw, rename=False)).changes
        assert {change.effect for change in changes} | {"none"} == {expected, "none"}, seed
        seen.add(expected)
    assert seen == {"none", "tighter", "looser", "other"}


def test_a_symmetric_instance_is_paired_whatever_its_names(compared):
    """Nothing but a tie that is broken tells its six jobs, or its six machines, apart."""
    names = tuple(f"put_{job}_{machine}" for job in range(6) for machine in range(6))
    rows = {
        f"once_{side}_{at}": ({n: 1 for n in names if n.split("_")[side] == str(at)}, "<=", side)
        for side in (1, 2)
        for at in range(6)
    }
    old = Program(names, dict.fromkeys(names, 1), dict.fromkeys(names, 1), rows)
    assert not compared(old, rewritten(old, random.Random(1))).changes


@pytest.mark.parametrize("are_large", [False, True])
def test_one_coefficient_is_found_under_other_names(tmp_path, monkeypatch, are_large):
    monkeypatch.setattr("verifier.run.diff._LARGE_BYTES", 0 if are_large else 10**9)
    old = drawn(draw := random.Random(3), 60, 90)
    terms, op, side = old.rows["rulea_0"]
    new = replace(old, rows=old.rows | {"rulea_0": (terms | {next(iter(terms)): 17}, op, side)})
    (tmp_path / "old.lp").write_text(old.text())
    (tmp_path / "new.lp").write_text(rewritten(new, draw).text())
    result = diff(tmp_path / "old.lp", tmp_path / "new.lp")
    (change,) = result.changes
    assert (change.extent, change.before.partition(":")[0]) == ("1 row changed", "rulea_0")
    assert change.after.partition(":")[0] in change.span.whole_line
    assert (change.effect, result.status) == (("unknown", 3) if are_large else ("tighter", 1))


@pytest.mark.parametrize(("top", "effect"), [(9, "none"), (1, "tighter")])
def test_a_variable_that_only_one_version_has(compared, top, effect):
    old = Program(
        ("oak", "elm"), {"oak": 2, "elm": 2}, {"oak": 1}, {"room": ({"oak": 1, "elm": 1}, "<=", 3)}
    )
    rows = old.rows | {"sums": ({"oak": 1, "elm": 1, "both": -1}, "=", 0)}
    new = Program((*old.names, "both"), old.tops | {"both": top}, old.costs, rows)
    changes = compared(old, new).changes
    assert [(c.name, c.kind, c.effect) for c in changes] == [
        ("both", "added", effect),
        ("sums", "added", effect),
    ]
