import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from verifier.model.floats import as_printed, simplest
from verifier.model.values import readable


@pytest.mark.parametrize(
    ("x", "meant"),
    [
        (1 / 3, Fraction(1, 3)),
        (-2 / 7, Fraction(-2, 7)),
        (1.1 * 3, Fraction(33, 10)),
        (0.1 + 0.7, Fraction(4, 5)),
        (0.1 * 3 * 10, 3),
        (1 / 0.95, Fraction(20, 19)),
        (1e-11, Fraction(1, 10**11)),
        (1e23, 10**23),
        (float(2**53 - 1), 2**53 - 1),
        (math.pi, Fraction("3.141592653589793")),
        (0.333333, Fraction("0.333333")),
        (-0.0, 0),
        (-math.inf, -math.inf),
    ],
)
def test_a_float_is_the_number_that_was_meant(x, meant):
    assert simplest(x) == meant
    assert type(simplest(x)) is type(meant)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_no_float_moves_more_than_a_few_units_of_its_last_place(x):
    assert abs(simplest(x) - Fraction(x)) <= 4 * Fraction(math.ulp(x))


@given(st.integers(-(10**5), 10**5), st.integers(1, 10**4))
def test_a_quotient_is_found_again(p, q):
    assert simplest(p / q) == Fraction(p, q)


@given(st.integers(1, 10**10), st.integers(-20, 5))
def test_a_decimal_that_was_typed_stays(digits, exponent):
    text = f"{digits}e{exponent}"
    assert simplest(float(text)) == Fraction(text)


def test_nan_is_no_number():
    with pytest.raises(ValueError, match="nan"):
        simplest(math.nan)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("0.7999999999999999", "4/5"),
        ("0.10000000000000001", "1/10"),
        ("0.333333333333333", "1/3"),
        ("-0.666666666667", "-2/3"),
        ("0.33333333", None),
        ("0.999999999999", None),
        ("1234567890.12", None),
        ("1.00000000000000000001", None),
    ],
)
def test_only_a_long_decimal_is_taken_for_a_printed_float(text, meant):
    assert as_printed(Fraction(text)) == Fraction(meant or text)


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (Fraction("10953.969999999999127"), "10953.97"),
        (Fraction(47, 3), "47/3"),
        (Fraction(10**16, 3333333333333333), "3"),
        (Fraction(1234567, 7001), "176.3415226"),
        (Fraction("123456789012.25"), "123456789012.25"),
        (Fraction(1, 3 * 10**12), "3.333333333e-13"),
        (10**20, "100000000000000000000"),
    ],
)
def test_a_number_is_printed_as_a_person_would_write_it(number, text):
    assert readable(number) == text
