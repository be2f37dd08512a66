import numpy as np
import pytest

from macromart.macro.identities import Identity
from macromart.macro.terms import Term

A, B, LAGGED, YIELD = 1.5, 0.7, 2.5, 4.0
VALUES = {Term("a"): A, Term("b"): B, Term("a", 2): LAGGED, Term("yield"): YIELD}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a - b - a(-2)", A - B - LAGGED),
        ("a / b / yield * 2", A / B / YIELD * 2),
        ("-a^2 + +b", -(A**2) + B),
        ("a ** b ^ 2", A**B**2),
        ("a ^ -b * 3", A**-B * 3),
        ("a * -b / -(a - 1e-1)", A * -B / -(A - 0.1)),
        ("100 * (a / a( - 2 ) - 1.)", 100 * (A / LAGGED - 1)),
    ],
)
def test_value_and_derivatives_follow_arithmetic(text, expected):
    identity = Identity(text)
    assert identity.value(VALUES.get) == pytest.approx(expected)
    for term, slope in identity.derivatives(VALUES.get).items():
        above, below = (identity.value((VALUES | {term: VALUES[term] + step}).get) for step in (1e-6, -1e-6))
        assert slope == pytest.approx((above - below) / 2e-6, rel=1e-6)


def test_a_sum_of_thousands_of_terms_is_no_trouble():
    assert Identity(" + ".join(["a"] * 5000)).value(VALUES.get) == 5000 * A


def test_a_huge_power_overflows_instead_of_hanging():
    with np.errstate(over="ignore"):
        assert Identity("9 ^ 9 ^ 9").value(VALUES.get) == np.inf


@pytest.mark.parametrize(
    "text",
    [
        "abs(a)",
        "print('a')",
        "a.real",
        "a[0]",
        "a if b else 1",
        "a < b",
        "a // b",
        "a % b",
        "a; b",
        "'a'",
        "a(1)",
        "a(+1)",
        "a b",
        "(a",
        "a)",
        "a +",
        "",
    ],
)
def test_anything_but_arithmetic_is_refused(text):
    with pytest.raises(ValueError, match=r"cannot stand after|is unfinished"):
        Identity(text)
