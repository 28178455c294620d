"""On random small models, z3, python-mip and plain enumeration must agree."""

import itertools

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from errata.testing import instances
from tests.support.helpers import paper, symplex
from verifier import Options
from verifier.effort.budget import Budget
from verifier.engines.bounded.cegis import Refinement
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import broken_rows, infeasibility, objective_value
from verifier.readers.common.json_data import data_from_json
from verifier.solvers.instance.optimum import Estimator
from verifier.solvers.milp.ground import ground
from verifier.solvers.smt.solver import Solver
from verifier.solvers.smt.space import Shape, Side, Space
from verifier.solvers.smt.symmetry import symmetry_breakers

HEAD = """
input n in {1, 2, ...}
index i on n
input a[i] in {-1, 0, 1}
input M in {0, ..., 20}
input S subsetof {1, ..., n}
check M <= 2
decision x[i] in {0, 1}
decision z in {0, 1, 2}
"""
TERMS = [
    "x[i]", "z", "a[i] * x[i]", "M * x[i]", "M * (1 - x[i])", "2 * (2 - sum[i_1] x[i_1])", "a[i]",
    "1", "i * x[i]", "sum[i_1 in S] x[i_1]", "M * sum[i_1 | i_1 <> i] x[i_1]",
    "(if i in S then x[i] else z)", "max(a[i], M)", "abs(a[i]) * x[i]", "cardinality S * x[i]",
    "(if i > 1 then x[i - 1])", "x[i] / 2", "min[i_1] a[i_1]", "(M mod 2)",
]  # fmt: skip
side = st.lists(
    st.tuples(st.sampled_from("+-"), st.sampled_from(TERMS)).map(" ".join), min_size=1, max_size=2
).map(" ".join)
row = st.tuples(side, st.sampled_from(["<=", ">=", ">=", "="]), side).map(" ".join)
binder = st.sampled_from(["[i]", "[i in S]", "[i | a[i] > 0]", "[i | i not in S]"])
objective = st.sampled_from(["minimize z + sum[i] a[i] * x[i]", "minimize sum[i in S] x[i] - z"])


@st.composite
def models(draw):
    rows = [
        f"constraint c{at}{draw(binder)} is {draw(row)}" for at in range(draw(st.integers(1, 2)))
    ]
    return symplex(
        "\n".join([HEAD, *rows, draw(objective), f"claim goal{draw(binder)} is {draw(row)}"])
    )


def all_data():
    for a, big, members in itertools.product(
        itertools.product((-1, 0, 1), repeat=2), range(3), ([], [1], [2], [1, 2])
    ):
        yield data_from_json({"n": 2, "a": dict(enumerate(a, 1)), "M": big, "S": members})


def solutions(model, data):
    for *x, z in itertools.product((0, 1), (0, 1), range(3)):
        solution = {"x": {(1,): x[0], (2,): x[1]}, "z": {(): z}}
        if infeasibility(model, data, solution) is None:
            yield solution


def least(model, data):
    return min((objective_value(model, data, s) for s in solutions(model, data)), default=None)


@given(models())
def test_z3_refutes_a_claim_exactly_when_enumeration_does(model):
    expected = any(
        any(broken_rows(Evaluator(model, d, s), model.claims))
        for d in all_data()
        for s in solutions(model, d)
    )
    for plain in (True, False):
        ours = Side(Space([model], Shape({"n": 2}), plain=plain), model)
        assert (
            Solver(
                ours.script, Budget(60), [*ours.feasible(), ours.violated(model.claims[0])]
            ).check()
            == expected
        )


@settings(max_examples=25)
@given(models(), models())
def test_refinement_finds_a_difference_exactly_when_enumeration_does(first, second):
    pairs = ((least(first, data), least(second, data)) for data in all_data())
    expected = any(a is not None and (b is None or a < b) for a, b in pairs)
    found = Refinement(Space([first, second], Shape({"n": 2})), first, second).find(Budget(60))
    assert (found is not None) == expected


@settings(max_examples=150)
@given(models(), st.sampled_from(list(all_data())))
def test_python_mip_finds_the_optimum_of_enumeration(model, data):
    answer, expected = Estimator(data)(model, Budget(60)), least(model, data)
    assert answer.status == ("infeasible" if expected is None else "optimal")
    assert expected is None or abs(answer.objective - expected) < 1e-6


@given(instances(paper("milp3_fixed"), Options(max_size=3)))
def test_bulk_grounding_gives_the_same_rows(instance):
    def dense(matrix):
        rows = [
            (sorted(zip(c, v, strict=True)), low, high)
            for b in matrix.blocks
            for c, v, low, high in b.rows()
        ]
        return [np.array([*itertools.chain(*terms), low, high]) for terms, low, high in rows]

    single, bulk = (
        dense(ground(paper("milp3_fixed"), data_from_json(instance), start)) for start in (10**9, 0)
    )
    assert all(np.allclose(a, b) for a, b in zip(single, bulk, strict=True))


SYMMETRIC = """
input n in {1, 2, ...}
index i on n
input p[i] in [0, 9]
input S subsetof {1, ..., n}
decision s[i] in [0, 9]
constraint a[i][i_1 in S | i <> i_1] is s[i] + p[i] >= s[i_1]
"""


def ordered_query(extra):
    model = symplex(SYMMETRIC + extra)
    ours = Side(Space([model], Shape({"n": 3})), model)
    query = [*ours.feasible(), ours.violated(model.claims[0])]
    return Solver(ours.script, Budget(60), query), symmetry_breakers(ours, model.claims[0], query)


@given(
    st.sampled_from(
        [
            "s[i] <= p[i]",
            "s[i] + 9 >= p[i]",
            "i in S implies forall[i_1]: s[i] <= s[i_1] + 9",
            "s[i] <= sum[i_1 in S] s[i_1]",
        ]
    )
)
def test_breaking_symmetry_keeps_the_verdict(claim):
    for text, count in ((f"claim c[i] is {claim}", 1), (f"claim c is forall[i]: {claim}", 2)):
        solver, breakers = ordered_query(text)
        assert len(breakers) == count
        assert solver.check(breakers) == solver.check()


def test_no_symmetry_is_broken_where_there_is_none():
    for extra in (
        "claim c is s[1] <= s[2]",
        "constraint b[i] is s[i] >= 3 - i\nclaim c[i] is s[i] <= 1",
        "check 1 in S\nclaim c[i] is s[i] <= 1",
    ):
        assert ordered_query(extra)[1] == []
