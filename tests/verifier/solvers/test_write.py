"""An exported file is the same model for our reader, HiGHS and GLPK, whatever its names are."""

import tempfile
from pathlib import Path

import highspy
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.support.glpk import glpsol
from tests.support.helpers import mathprog, needs
from verifier import InputError, load, solve
from verifier.model.values import INFINITY
from verifier.readers.lp_mps.mps import SECTIONS
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.matrix import Block, Matrix
from verifier.writers.lp_mps import lp_text, mps_text

WRITERS = {"lp": lp_text, "mps": mps_text}
WORDS = [
    *sorted(SECTIONS),
    *("name", "end", "_end", "free", "st", "bin", "gen", "int", "e1", "inflow", "nan", "max"),
    *("one", "one_row", "obj", "BOUND", "MARKER", "lazy", "sos", "pwl", "scenario", "subject"),
    *("x", "X", "x(1)", "x~r2", "1", "ő", "a b", "$x", "*x", "x" * 300, "x" * 300 + "y"),
]
NAMES = st.sampled_from(WORDS) | st.text(min_size=1, max_size=3)
ATOMS = st.sampled_from([1, "1", -1, "-1", "'1'", "", "1,1", "#2d.1", INFINITY, "infinity"])
KEYS = st.lists(ATOMS | NAMES, max_size=2).map(tuple)
LABELS = st.lists(st.tuples(NAMES, KEYS), min_size=1, max_size=8, unique=True)


def ladder(columns, rows):
    """Each column and each row adds its own amount to the optimum, so none can get lost."""
    count = len(columns)
    matrix = Matrix({}, [1.0] * count, [99.0] * count, [at % 2 == 0 for at in range(count)])
    for name, key in columns:
        matrix.columns.setdefault(name, {})[key] = 0
    positions = iter(range(count))
    matrix.columns = {n: {k: next(positions) for k in keys} for n, keys in matrix.columns.items()}
    matrix.costs, matrix.offset, least = {at: 2.0**at for at in range(count)}, 0.5, [1] * count
    for at, (name, key) in enumerate(rows):
        least[at % count] = at + 2
        entry = np.array([0, 1]), np.array([at % count]), np.ones(1)
        matrix.blocks.append(Block(name, [key], *entry, np.array([at + 2.0]), np.array([50.0])))
    return matrix, 0.5 + sum(2**at * value for at, value in enumerate(least))


@needs("glpsol")
@pytest.mark.parametrize("suffix", WRITERS)
@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(columns=LABELS, rows=LABELS, repeats=st.integers(1, 3))
@example(columns=[("x", (1,)), ("x", ("1",))], rows=[("c", (-1,)), ("c", ("-1",))], repeats=3)
@example(columns=[(w, ()) for w in WORDS[:22]], rows=[(w, ()) for w in WORDS[:40]], repeats=1)
@example(columns=[(w, ()) for w in WORDS[22:44]], rows=[(w, ()) for w in WORDS[40:]], repeats=1)
@example(columns=[(w, ()) for w in WORDS[44:]], rows=[("c", ())], repeats=1)
def test_awkward_names_read_back_the_same(suffix, columns, rows, repeats):
    matrix, optimum = ladder(columns, rows * repeats)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"m.{suffix}")
        path.write_text("".join(WRITERS[suffix](matrix)))
        ours, highs = load(path), highspy.Highs()
        highs.setOptionValue("output_flag", False)
        assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
        assert glpsol("--lp" if suffix == "lp" else "--freemps", path) == optimum
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum, abs=0.01)
    back = ground(ours, {})
    assert list(back.columns) == list(highs.getLp().col_names_)
    assert len(back.lower) == len(columns) + 1
    assert back.row_count == highs.getNumRow() == 2 * len(matrix.blocks)
    assert sorted(back.costs.values()) == sorted([*matrix.costs.values(), 0.5])
    assert back.integer[:-1] == matrix.integer


def export(tmp_path, suffix, text):
    path = tmp_path / f"m.{suffix}"
    path.write_text("".join(WRITERS[suffix](ground(mathprog(text + " end;"), {}))))
    return path


@needs("glpsol")
@pytest.mark.parametrize("suffix", WRITERS)
def test_bounds_of_an_integer_need_not_be_whole(tmp_path, suffix):
    path = export(tmp_path, suffix, "var x integer, >= -2.5, <= -0.5; minimize z: x;")
    assert solve(path).objective == glpsol("--lp" if suffix == "lp" else "--freemps", path) == -2


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_column_that_nothing_uses_is_written(suffix):
    matrix = Matrix({"spare": {(): 0}}, [0.2], [0.8], [True])
    assert "spare" in "".join(WRITERS[suffix](matrix))


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize(
    ("row", "warning"), [("x <= 1e25", "for infinite"), ("1e-10 * x <= 1", "HiGHS ignores")]
)
def test_numbers_that_readers_change_come_with_a_warning(tmp_path, suffix, row, warning):
    path = export(tmp_path, suffix, f"var x >= 0; minimize z: x; s.t. c: {row};")
    assert warning in path.read_text().splitlines()[0]
    assert [column.name for column in load(path).of_kind("decision")] == ["x"]


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_row_that_must_be_infinite_is_refused(suffix):
    matrix, _ = ladder([("x", ())], [("c", (1,))])
    matrix.blocks[0].lower[0] = matrix.blocks[0].upper[0] = INFINITY
    with pytest.raises(InputError, match=r"c\[1\] is required to be infinite"):
        list(WRITERS[suffix](matrix))
