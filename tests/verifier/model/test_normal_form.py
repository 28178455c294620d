from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.helpers import mathprog
from verifier.kernel.evaluate import Evaluator, Undefined
from verifier.model import nodes as n
from verifier.model.normal_form import form_of, key_of, row_of
from verifier.model.spelling import print_expr
from verifier.model.values import Members
from verifier.model.walk import transform

HEAD = """set S; set T; set N{S} within S; param p; param q; param a{S}; param b{S, S};
param seven := 7; var x{S}; var y{S, S}; var z; var w{T};"""
MODEL = mathprog(HEAD)


def statement(text):
    return mathprog(f"{HEAD} s.t. row{text};").constraints[0]


def row(text):
    return statement(f": {text}").formula


def expr(text):
    return row(f"{text} <= 0").left


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("p * (z + 2) - z / 4", "2 * p + (p - 0.25) * z"),
        ("(p + q) ^ 2 * z", "z * p * p + 2 * p * q * z + q ^ 2 * z"),
        ("z / p / q * p", "(1 / q) * z"),
        ("z / (p + q)", "1 / (q + p) * z"),
        ("x[p + 1]", "x[2 + p - 1]"),
        ("sum{i in S} (p * x[i] + z)", "p * sum{k in S} x[k] + card(S) * z"),
        ("sum{i in S, j in S} a[i] * y[i, j]", "sum{j in S} a[j] * sum{i in S} y[j, i]"),
        ("sum{i in S, j in S} b[i, j] * y[j, i]", "sum{j in S, i in S} y[j, i] * b[i, j]"),
        ("sum{i in S, t in T} a[i] * w[t]", "(sum{t in T} w[t]) * sum{i in S} a[i]"),
        ("sum{i in S, j in N[i]} y[i, j]", "sum{k in S} sum{i in N[k]} y[k, i]"),
        (
            "sum{i in S, j in S: i < j and a[i] = 1} y[i, j]",
            "sum{i in S: 1 = a[i]} sum{j in S: j > i} y[i, j]",
        ),
        ("max(p, q) * z", "z * max(q, p)"),
        ("(max{i in S} a[i]) * z", "(max{j in S} a[j]) * z"),
    ],
)
def test_two_spellings_have_one_form(one, other):
    assert form_of(expr(one)) == form_of(expr(other))
    assert key_of(expr(one)) == key_of(expr(other))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("sum{i in S, j in S} a[i] * y[i, j]", "sum{i in S, j in S} a[j] * y[i, j]"),
        ("sum{i in S, j in S: i < j} y[i, j]", "sum{i in S, j in S: i <= j} y[i, j]"),
        ("sum{i in S, j in N[i]} y[i, j]", "sum{i in S, j in N[i]} y[j, i]"),
        ("sum{i in S} a[i] * x[i]", "(sum{i in S} a[i]) * sum{i in S} x[i]"),
        ("sum{i in S} y[i, i]", "sum{i in S, j in S} y[i, j]"),
        ("sum{i in S} z", "z"),
        ("sum{S, S} z", "sum{S} z"),
        ("sum{i in S: a[i] > 0} z", "card(S) * z"),
        ("z / (p + q)", "z / p + z / q"),
        ("(max{i in S} a[i]) * z", "(min{i in S} a[i]) * z"),
    ],
)
def test_two_meanings_have_two_forms(one, other):
    assert form_of(expr(one)) != form_of(expr(other))


def test_a_row_is_the_same_whatever_its_sides_and_scale():
    spellings = ["z <= 4 * x[1] + 2", "x[1] + 0.5 >= z / 4", "-6 <= 12 * x[1] - 3 * z"]
    assert len({row_of(row(text)) for text in spellings}) == 1
    assert row_of(row("z = x[1]")) == row_of(row("2 * x[1] = 2 * z"))
    assert row_of(row("z <= x[1]")) != row_of(row("z >= x[1]"))


def test_a_constraint_is_the_same_whatever_its_indices_are_called():
    link = key_of(statement("{i in S, j in S: i != j}: y[i, j] <= x[i]"))
    assert link == key_of(statement("{i in S, k in S: k != i}: x[k] - y[k, i] >= 0"))
    assert link != key_of(statement("{i in S, j in S: i != j}: y[i, j] <= x[j]"))


def test_a_definition_is_written_out_unless_an_index_hides_it():
    assert form_of(expr("seven * z"), MODEL.definition) == form_of(expr("7 * z"))
    hiding = n.Fold("sum", (n.Binder((n.Bind("seven"),), n.Ref("S")),), n.Ref("seven"))
    assert form_of(hiding, MODEL.definition) == form_of(expr("sum{i in S} i"))


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("-z + 1", "1 - z"),
        ("1 + p - q", "p - q + 1"),
        ("2 * z / 6 + x[1] / 2", "z / 3 + 0.5 * x[1]"),
        ("sum{i in S} p * a[i] * x[i] / q", "p * (sum{i in S} a[i] * x[i]) / q"),
        ("z - z", "0"),
    ],
)
def test_the_way_back_is_what_a_person_would_write(text, written):
    assert form_of(expr(text)).tree() == expr(written)


def test_a_row_comes_back_without_minus_signs():
    assert print_expr(row_of(row("4 - 2 * z <= 0")).tree(), MODEL) == "z >= 2"
    assert print_expr(row_of(row("x[1] - p * z <= 0")).tree(), MODEL) == "x[1] <= p * z"


def test_the_coefficients_of_decisions():
    factors, rest = form_of(expr("p * (z + 1) - z")).linear_in({"z"})
    assert [(atom.expr, factor) for atom, factor in factors.items()] == [
        (expr("z"), form_of(expr("p - 1")))
    ]
    assert rest == form_of(expr("p"))
    assert form_of(expr("p * q")).linear_in({"p", "q"}) is None


NUMBERS = st.fractions(-3, 3, max_denominator=3)
MEMBERS = (1, 2, 3)


@st.composite
def expressions(draw, indices=(), depth=4):
    """With so few names for indices that inner ones often hide outer ones."""

    def index(seen=indices):
        return draw(st.sampled_from([*map(n.Ref, seen * 3), n.ONE]))

    def part(seen=indices):
        return draw(expressions(seen, depth - 1))

    kinds = ["sum", "sum", "sum", "*", "*", "+", "-", "/", "max"] if depth else []
    match kind := draw(st.sampled_from([*kinds, "a", "b", "index", "p", "number"])):
        case "number":
            return n.Num(draw(NUMBERS))
        case "index":
            return index()
        case "p" | "a" | "b":
            return n.Ref(kind, tuple(index() for _ in range("pab".index(kind))))
        case "+":
            return n.Add((part(), part()))
        case "-":
            return n.Neg(part())
        case "*" | "/":
            return n.Binary(kind, part(), part())
    binders, seen = [], indices
    for name in draw(st.lists(st.sampled_from("ijk"), min_size=1, max_size=2)):
        over = draw(st.sampled_from([n.Ref("S"), n.Ref("N", (index(seen),))]))
        seen = (*seen, name)
        test = n.Compare(draw(st.sampled_from(n.ORDERINGS)), index(seen), index(seen))
        binders.append(n.Binder((n.Bind(name),), over, draw(st.sampled_from([None, test]))))
    return n.Fold(kind, tuple(binders), part(seen))


@st.composite
def evaluators(draw):
    data = {
        "S": {(): Members.of(MEMBERS)},
        "N": {(i,): Members.of(draw(st.sets(st.sampled_from(MEMBERS)))) for i in MEMBERS},
        "p": {(): draw(NUMBERS)},
        "a": {(i,): draw(NUMBERS) for i in MEMBERS},
        "b": {(i, j): Fraction(i * i + 5 * j, 7) for i in MEMBERS for j in MEMBERS},
    }
    return Evaluator(MODEL, data)


def values(evaluator, *expressions):
    """All equal, unless one has no value."""
    try:
        return {evaluator.value(each, {}) for each in expressions}
    except Undefined:
        return {None}


@settings(max_examples=150, deadline=None)
@given(expressions(), evaluators())
def test_the_form_has_the_value_of_the_expression(written, evaluator):
    back = [form_of(written).tree(), form_of(written, expand=False).tree()]
    assert len(values(evaluator, written, *back)) == 1


@settings(max_examples=100, deadline=None)
@given(expressions(depth=2), st.sampled_from(n.ORDERINGS), expressions(depth=2), evaluators())
def test_the_row_is_true_where_the_comparison_is(left, op, right, evaluator):
    written = n.Compare(op, left, right)
    assert len(values(evaluator, written, row_of(written).tree())) == 1


@settings(max_examples=75, deadline=None)
@given(expressions(), st.permutations("ijk"), evaluators())
def test_indices_may_be_renamed_but_not_mixed_up(written, names, evaluator):
    def renamed(*kinds):
        new = dict(zip("ijk", names, strict=True))
        return transform(
            written,
            lambda node: (
                replace(node, name=new.get(node.name, node.name))
                if isinstance(node, kinds)
                else node
            ),
        )

    assert form_of(renamed(n.Ref, n.Bind)) == form_of(written)
    # With only the uses renamed, inside sums that bind all three, the meaning may change.
    outer = tuple(n.Binder((n.Bind(name),), n.Ref("S")) for name in "ijk")
    one, other = (n.Fold("sum", outer, body) for body in (written, renamed(n.Ref)))
    difference = n.Add((one, n.Neg(other)))
    assert len(values(evaluator, difference, form_of(difference).tree())) == 1
