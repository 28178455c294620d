"""Terms mean what the exact evaluator computes, and each rule is true of such terms."""

import itertools
import random
from collections import Counter
from functools import cache

import pytest

from tests.support.worlds import RANGES, WORDS, Texts, World, read
from verifier.effort.budget import Budget
from verifier.engines.all_sizes import matching
from verifier.engines.all_sizes.smtlib import Writer
from verifier.kernel.certificates import rules
from verifier.kernel.certificates import terms as t
from verifier.kernel.evaluate import Undefined
from verifier.solvers.smt.solver import Solver

WORLDS = [World(seed) for seed in range(40)]
CASES = 150


@cache
def claims():
    texts = Texts(0)
    numbers = [f"{texts.number([], 2)} >= 0" for _ in range(CASES)]
    return read(*numbers, *(texts.formula([], 2) for _ in range(CASES)))


def is_small(node, most=4):
    bindings = [each for each in (node, *node.below()) if isinstance(each, t.Binding)]
    return sum(len(each.indices) for each in bindings) <= most


def test_a_term_has_the_exact_value_and_says_when_there_is_one():
    (model, meaning), draw, seen = claims(), random.Random(0), Counter()
    for position, claim in enumerate(model.claims):
        expr = claim.formula.left if position < CASES else claim.formula
        term = meaning.number(expr, {}) if position < CASES else meaning.truth(expr, {})
        defined = meaning.defined(expr, {})
        for world in draw.sample(WORLDS, 3) if is_small(term) else ():
            try:
                exact = world.exact(model).value(expr, {})
            except Undefined:
                assert not world.value(defined, {}), claim.span.text
                seen["no value"] += 1
            else:
                assert world.value(term, {}) == exact, claim.span.text
                seen["defined"] += world.value(defined, {})
    assert seen["no value"] > 50
    assert seen["defined"] > 400


@cache
def nodes(kind):
    """Those that have no free index."""
    model, meaning = claims()
    formulas = [meaning.truth(claim.formula, {}) for claim in model.claims]
    below = (node for formula in formulas for node in (formula, *formula.below()))
    found = (node for node in below if isinstance(node, kind) and not node.free)
    return [node for node in dict.fromkeys(found) if node.height <= 1 and is_small(node, 2)]


def simple_sums():
    return [each for each in nodes(t.Sum) if [i.kind for i in each.indices] == [t.Kind.WHOLE]]


def some_points(draw, binding):
    """Some are equal in value and not in text, and some lie outside the range."""
    (z,) = [app for app in nodes(t.App) if app.text == "z"]
    terms = [*map(t.constant, range(5)), t.product(z), t.product(z) + t.ONE]
    return tuple(
        tuple(draw.choices(terms, k=len(binding.indices))) for _ in range(draw.randrange(4))
    )


def witness_for(binding):
    return t.fresh(index.kind for index in binding.indices)


def instances(draw):
    for rows in nodes(t.Forall):
        yield from (rules.instance(rows, point) for point in some_points(draw, rows))


def exceptions(draw):
    return (rules.exception(rows, witness_for(rows)) for rows in nodes(t.Forall))


def parts(draw):
    return (rules.some_terms(each, some_points(draw, each)) for each in nodes(t.Sum) * 2)


def comparisons(draw):
    for first in nodes(t.Sum):
        sums = [
            first,
            *draw.sample([*simple_sums()[:3], first, draw.choice(nodes(t.Sum))], draw.randrange(3)),
        ]
        weights = [t.ONE, -t.ONE, t.constant(2), t.product(draw.choice(nodes(t.App)))]
        joined = tuple(
            (
                draw.choice(weights),
                each,
                tuple(draw.sample(range(len(each.indices)), len(each.indices))),
            )
            for each in sums
        )
        yield rules.termwise(joined, some_points(draw, first), witness_for(first))


def inductions(draw):
    (s,) = [app.symbol for app in nodes(t.App) if app.text == "s[1]"]
    for rows in nodes(t.Forall):
        index = t.product(draw.choice(rows.indices))
        measure = draw.choice([index, -index, t.product(t.App(s, (index,)))])
        yield rules.induction(rows, measure, witness_for(rows))


def counts(draw):
    ends = [t.product(app) for app in nodes(t.App) if app.text in ("m", "z", "n")]
    ends += map(t.constant, (-1, 0, 3))
    return itertools.starmap(rules.count, itertools.product(ends, ends))


def some_values(draw, number=40):
    values = [poly for poly in nodes(t.Poly) if not poly.height]
    return draw.choices(values, k=number)


def signs(draw):
    return map(rules.signs, some_values(draw), some_values(draw))


def wholeness(draw):
    return map(rules.wholeness, some_values(draw))


def trichotomies(draw):
    return map(rules.trichotomy, some_values(draw))


def congruences(draw):
    atoms = nodes(t.App)
    for first in draw.choices(atoms, k=150):
        second = draw.choice([app for app in atoms if app.symbol == first.symbol] + atoms[:2])
        yield rules.congruence((first,), (second,))
        yield rules.congruence((first, draw.choice(atoms)), (second, draw.choice(atoms)))


def combinations(draw):
    model, meaning = read(
        "forall{i in T} b[i] >= x[i]",
        "forall{i in 1..n} x[i] = x[i - 1]",
        "forall{i in T} sum{j in U} y[i, j] >= b[i]",
        "forall{i in T, j in U} y[i, j] <= 1 + x[i]",
        "forall{i in 1..m} a[i] >= 0",
    )
    for rows, total in itertools.product(model.claims, nodes(t.Sum)):
        family = meaning.truth(rows.formula, {})
        yield from (rules.added_up(*step.args) for step in matching.combinations(family, total))
    for rows in nodes(t.Forall):
        *args, _ = matching.all_rows(rows).args
        yield rules.added_up(*args, draw.choice([t.ONE, -t.ONE, *some_values(draw, 1)]))


def packings(draw):
    starts = [app for app in nodes(t.App) if app.text in ("s[1]", "a[1]")]
    for total in simple_sums():
        yield rules.packing(total, draw.choice(starts), witness_for(total), witness_for(total))


def products(draw):
    atoms = [*nodes(t.App), *simple_sums()[:5]]
    for _ in range(150):
        ((monomial, _),) = t.product(*draw.choices(atoms, k=draw.choice([2, 2, 3]))).terms
        yield rules.factors(monomial)


def quotients(draw):
    atoms = [*nodes(t.App), *simple_sums()[:5]]
    for _ in range(100):
        divisor, *others = draw.choices(atoms, k=draw.choice([1, 2, 3]))
        rest = t.product(*others, *[divisor][: draw.randrange(2)])
        ((monomial, _),) = (t.inverse(t.product(divisor)) * rest).terms
        yield rules.quotient(monomial)


def definitions(draw):
    return map(rules.definition, nodes(t.Atom))


def distinctions(draw):
    words = [t.App(t.Symbol(f"'{word}'", t.Kind.MEMBER, is_word=True)) for word in WORDS] * 2
    yield from itertools.starmap(
        rules.distinct, itertools.product([*words, *nodes(t.App)[:5]], words)
    )


USES = {
    "instance": instances,
    "exception": exceptions,
    "induction": inductions,
    "count": counts,
    "some_terms": parts,
    "termwise": comparisons,
    "added_up": combinations,
    "packing": packings,
    "signs": signs,
    "factors": products,
    "quotient": quotients,
    "definition": definitions,
    "distinct": distinctions,
    "wholeness": wholeness,
    "trichotomy": trichotomies,
    "congruence": congruences,
}


@pytest.mark.parametrize("rule", rules.RULES)
def test_a_rule_is_true_for_some_value_of_its_witnesses(rule):
    draw = random.Random(1)
    formulas = [formula for formula in USES[rule](draw) if formula != t.TRUE]
    assert len(formulas) >= 10
    for formula in formulas:
        for world in draw.sample(WORLDS, 3):
            choices = world.choices(sorted(formula.free, key=lambda index: index.name))
            assert any(world.value(formula, env) for env in choices), formula.text


def test_the_form_of_a_term_tells_its_kind_and_its_sign():
    for poly, world in itertools.product(nodes(t.Poly), WORLDS[:3]):
        value = world.value(poly, {})
        assert value >= 0 or not poly.nonnegative, poly.text
        assert value.denominator == 1 or poly.kind > t.Kind.WHOLE, poly.text
        assert value not in RANGES[t.Kind.MEMBER][-3:] or poly.kind == t.Kind.MEMBER


def test_a_product_is_dropped_only_if_it_is_always_zero():
    atoms = [t.product(app) for app in nodes(t.App)[:12]]
    for first, second in itertools.product(atoms, atoms):
        tested = t.where_zero(first)
        assert (tested * second == t.ZERO) == (first == second)
        for world in WORLDS[:3]:
            factors = world.value(tested, {}) * world.value(second, {})
            assert world.value(tested * second, {}) == factors


def test_the_solver_finds_no_contradiction_among_true_formulas():
    for world in WORLDS[:4]:
        writer = Writer()
        truths = [f if world.value(f, {}) else t.negated(f) for f in nodes(t.Formula)]
        texts = [writer.formula(formula) for formula in truths]
        assert Solver(writer.script, Budget(600), texts).check()
        denied = writer.formula(t.negated(truths[0]))
        assert not Solver(writer.script, Budget(600), [*texts, denied]).check()
