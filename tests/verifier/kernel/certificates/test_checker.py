"""What the checker refuses: each side condition, with a forgery that would pass without it."""

import copy
import itertools
import random
import subprocess
import sys

import pytest

from tests.support.corruptions import outcomes
from tests.support.helpers import ROOT, mathprog, symplex
from tests.support.worlds import World, read
from verifier.effort.budget import Budget
from verifier.engines.all_sizes.claims import prove_claims
from verifier.engines.all_sizes.closing import closing
from verifier.engines.all_sizes.optimum import prove_same_optimum
from verifier.engines.all_sizes.writing import WrittenImage, part_json
from verifier.kernel.certificates import rules
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.checker import check
from verifier.kernel.certificates.finite import is_finite
from verifier.kernel.certificates.reading import Terms
from verifier.kernel.certificates.steps import (
    Lemma,
    Rejected,
    Step,
    derive,
    is_absurd,
    propagation_fails,
)
from verifier.kernel.certificates.theory import Theory

I, J = (t.named("?", t.Kind.WHOLE, number) for number in (1, 2))  # noqa: E741
R = t.named("?", t.Kind.NUMBER, 3)
i, j, r = t.point_of([I, J, R])
WORLDS = [World(seed) for seed in range(12)]


def formulas(*texts):
    model, meaning = read(*texts)
    return [meaning.truth(claim.formula, {}) for claim in model.claims]


def test_the_checker_loads_no_solver_reader_or_printer():
    code = (
        "import sys, types; package = sys.modules['verifier'] = types.ModuleType('verifier');"
        "package.__path__ = ['verifier']; import verifier.kernel.certificates.checker;"
        "print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    loaded = [name.split(".") for name in run.stdout.split()]
    assert {name[1] for name in loaded if name[0] == "verifier" and name[1:]} == {"kernel", "model"}
    assert not {"z3", "highspy", "mip", "numpy"} & {name[0] for name in loaded}


def test_no_combination_of_true_inequalities_is_absurd():
    texts = ("z >= 1", "z >= 0", "2 * z >= 1", "n >= 1", "n > 0", "n <= z", "n = z", "z = 0")
    signs, draw, absurd = formulas(*texts), random.Random(0), 0
    for _ in range(4000):
        chosen = [
            draw.choice([f, t.negated(f)]) for f in draw.choices(signs, k=draw.choice([2, 3]))
        ]
        if is_absurd(chosen, draw.choices([-1, 0, 1, 1, 1, 2], k=len(chosen))):
            absurd += 1
            for n, z in itertools.product([-1, 0, 0.5, 1, 2], [-1, 0, 1, 2]):
                world = copy.copy(WORLDS[0])
                world.functions = {("n",): n, ("z",): z}
                assert not all(world.value(each, {}) for each in chosen), [f.text for f in chosen]
    assert absurd > 30


def test_propagation_refutes_no_clauses_that_are_true():
    atoms, draw, refuted = formulas("x[0] = 1", "x[1] = 1", "x[2] = 1"), random.Random(0), 0

    def formula(depth):
        inner = t.all_of(formula(depth - 1) for _ in "ab") if depth else draw.choice(atoms)
        return draw.choice([inner, t.negated(inner)])

    for _ in range(300):
        clauses = [[formula(draw.randrange(3)) for _ in range(draw.choice([1, 2]))] for _ in "abcd"]
        if propagation_fails(clauses):
            refuted += 1
            for values in itertools.product((0, 1), repeat=3):
                world = copy.copy(WORLDS[0])
                world.functions = {("x", at): value for at, value in enumerate(values)}
                assert not all(any(world.value(f, {}) for f in clause) for clause in clauses)
    assert 30 < refuted < 270


def between(low, value, high):
    return t.all_of([t.at_least(value, low), t.at_least(high, value)])


@pytest.mark.parametrize(
    ("indices", "guard", "finite"),
    [
        ((I,), between(t.ZERO, i, r), True),
        ((I, J), t.all_of([between(t.ZERO, i, r), between(i, j, r)]), True),
        ((R,), t.any_of([t.equal(r, i), t.equal(r, t.ONE)]), True),
        ((R,), t.exists((I,), between(t.ZERO, i, j), t.equal(r, i)), True),
        ((I,), t.at_least(i, t.ZERO), False),
        ((R,), between(t.ZERO, r, t.ONE), False),
        ((I, J), between(j, i, j + t.ONE), False),
        ((I, J), t.equal(i, j), False),
        ((I,), t.equal(i * j, t.ZERO), False),
        ((I,), t.at_least(t.product(t.App(t.FLOOR, (i,))), t.ONE), False),
        ((I,), t.any_of([t.equal(i, j), t.above(i, j)]), False),
        ((R,), t.exists((I,), t.at_least(i, j), t.equal(r, i)), False),
    ],
)
def test_which_ranges_are_finite(indices, guard, finite):
    assert is_finite(indices, guard) == finite


def test_no_rule_runs_through_infinitely_many_rows():
    rows = t.forall((I,), t.at_least(t.ZERO, i), t.at_least(i, t.ONE))
    assert rules.induction(rows, t.product(*rows.indices), (J,)) == t.TRUE
    assert rules.added_up(rows, (J,), t.at_least(t.ZERO, j), (j,), t.ONE) == t.TRUE


def test_a_whole_index_takes_no_fraction():
    (rows,) = formulas("forall{k in 0..3} a[k] >= 0")
    assert rules.instance(rows, (i,)) != t.TRUE == rules.instance(rows, (r,))


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["index ?w1 []", "and [[]]", "poly [[[1,1,[]]]]", "sum [[0],1,2]"], "infinitely many"),
        (["index ?w1 []", "and [[]]", "forall [[0,0],1,1]"], "the same one twice"),
        (["index %000000000001 []"], "is no term"),
        (["entry !floor [[]]"], "is no term"),
        (["not [0]"], "not the position"),
        (["index ?w1 []", "not [0]"], "not the position"),
    ],
)
def test_a_term_without_a_meaning_is_refused(lines, cause):
    with pytest.raises(Rejected, match=cause):
        Terms(lines, Theory([mathprog("var x;")]))


def test_a_witness_must_be_new():
    """If one x is 0 and one is 1, it does not follow that the same one is both."""
    ones, zeros = formulas("forall{k in 0..3} x[k] >= 1", "forall{k in 0..3} x[k] <= 0")
    goal = t.any_of([ones, zeros])
    steps = [Step("exception", (rows, (I,))) for rows in (ones, zeros)]
    facts = [(Step("denial"), t.negated(goal)), *((s, rules.exception(*s.args)) for s in steps)]
    with pytest.raises(Rejected, match="its witness is not new"):
        derive(Lemma("", goal, closing(facts, Budget(600))), ())


def test_a_row_may_not_vouch_for_its_own_value():
    model = mathprog("param a; var x; s.t. r: x * a >= 1; s.t. q: x >= 1 / a;\n# claim c: x >= x;")
    meaning = Theory([model]).meaning(model)
    row, nonzero = (
        meaning.truth(model.constraints[0].formula, {}),
        meaning.defined(model.constraints[1].formula, {}),
    )
    (monomial,) = [each for each, _ in row.poly.terms if each]
    facts = [
        (Step("denial"), t.negated(nonzero)),
        (Step("given", (row,)), row),
        (Step("factors", (monomial,)), rules.factors(monomial)),
    ]
    part = part_json([Lemma("", nonzero, closing(facts, Budget(600)))], {})
    with pytest.raises(Rejected, match="q has a value"):
        check({"version": 1, "claims": ["c"], "parts": [part]}, [model])


def test_a_map_must_keep_whole_numbers_whole_and_go_both_ways():
    text = "var x HOLE >= 0; maximize z: x; s.t. r: 2 * x <= 3;"
    whole, loose = (mathprog(text.replace("HOLE", hole)) for hole in ("integer", ""))

    def as_it_is(source):
        value = Theory([source]).meaning(source).function(source.decisions[0])(())
        return part_json([], {"x": WrittenImage((), value, "x")})

    assert check({"version": 1, "parts": [as_it_is(whole)] * 2}, [whole, whole])
    with pytest.raises(Rejected, match="the declaration of x"):
        check({"version": 1, "parts": [as_it_is(whole), as_it_is(loose)]}, [loose, whole])
    with pytest.raises(Rejected, match="malformed"):
        check({"version": 1, "parts": [as_it_is(whole)]}, [loose, whole])


def test_the_certificate_of_one_pair_fits_no_other():
    text = "param p >= 0; var u >= 0; var v; minimize z: v; s.t. d: v = HOLE * u; s.t. r: u >= p;"
    reference = mathprog("param p >= 0; var u >= p; minimize z: 2 * u;")
    right, wrong = (mathprog(text.replace("HOLE", factor)) for factor in "23")
    content = prove_same_optimum(right, reference, Budget(600)).certificate.content
    with pytest.raises(Rejected):
        check(content, [wrong, reference])


@pytest.mark.parametrize(
    ("condition", "follows"), [("is acyclic graph", True), ("subsetof A", False)]
)
def test_only_an_acyclic_graph_has_an_order(condition, follows):
    model = symplex(
        f"""input n in {{1, 2, ...}}
input A subsetof {{1, ..., n}} cross {{1, ..., n}}
check Order: A {condition}
decision x in {{0, 1}}
claim c[(i, k) in A] is (k, i) not in A
"""
    )
    assert ("!rank" in "".join(each.formula.text for each in Theory([model]).data)) == follows
    if follows:
        assert "Order" in prove_claims([model], model.claims, [], Budget(600)).uses


def test_seeded_corruptions_are_refused():
    reasons = outcomes(["once open, always open", "a rounded row", "a convex combination"], 300)
    assert "accepted" not in reasons
    assert reasons["the assumptions do not lead to a contradiction"] > 10
    assert reasons["the model does not say this"] > 10
