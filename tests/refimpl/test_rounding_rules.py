"""A laboratory's rule of rounding and its least uncertainty. Expected values are by hand."""

from decimal import ROUND_CEILING, Context, Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from refimpl.rounding import round_interval, round_result

FIVE = "up-over-5-percent"
RULES = st.sampled_from(["nearest", "up", FIVE])
SIZES = st.builds(lambda c, e: Decimal(c).scaleb(e), st.integers(1, 99_999), st.integers(-12, 6))


@pytest.mark.parametrize(
    ("U", "digits", "rule", "least", "text"),
    [
        (0.0121, 2, "nearest", 0, "1.235 ± 0.012"),
        (0.0121, 2, "up", 0, "1.235 ± 0.013"),
        (0.1 + 0.2, 2, "up", 0, "1.23 ± 0.30"),
        (0.3000001, 2, "up", 0, "1.23 ± 0.31"),
        (0.0991, 2, "up", 0, "1.23 ± 0.10"),
        (0.0995, 2, "up", 0, "1.23 ± 0.10"),
        (0.1049, 2, FIVE, 0, "1.23 ± 0.10"),  # loses 4.7 %, the most that two digits can
        (0.105, 1, FIVE, 0, "1.2 ± 0.1"),  # 4.8 %
        (0.106, 1, FIVE, 0, "1.2 ± 0.2"),  # 5.7 %
        (0.1 / 0.95, 1, FIVE, 0, "1.2 ± 0.1"),  # 5 % is not over 5 %
        (0.949, 1, FIVE, 0, "1 ± 1"),
        (0.0121, 2, "nearest", 0.5, "1.23 ± 0.50"),
        (0.0121, 2, "nearest", 0.01, "1.235 ± 0.012"),
        (0.0124, 2, "nearest", 0.0123, "1.235 ± 0.013"),  # 0.012 would be below the least
        (0.001, 2, "nearest", 0.0991, "1.23 ± 0.10"),
        (0.001, 2, "up", 0.1 + 0.2, "1.23 ± 0.30"),
        (0.0, 2, "nearest", 0.02, "1.235 ± 0.020"),
    ],
)
def test_a_result(U, digits, rule, least, text):
    assert str(round_result(1.23456, U, digits, rule, least)) == text


@given(SIZES, st.integers(1, 6))
def test_up_is_the_ceiling_of_decimal_arithmetic(U, digits):
    rounded = round_result(1.0, float(U), digits, "up")
    assert rounded.uncertainty == Context(digits, ROUND_CEILING).plus(U)
    assert len(rounded.uncertainty.as_tuple().digits) == digits
    assert rounded.estimate.as_tuple().exponent == rounded.uncertainty.as_tuple().exponent


@given(SIZES, SIZES, st.integers(1, 6), RULES)
def test_nothing_is_stated_below_the_least(U, least, digits, rule):
    assert round_result(1.0, float(U), digits, rule, float(least)).uncertainty >= least
    low, high = round_interval(-float(U), 2 * float(U), float(U), digits, rule, float(least))
    assert high - low >= 2 * least


@pytest.mark.parametrize(
    ("ends", "digits", "rule", "least", "stated"),
    [
        ((-0.123, 0.454), 2, "nearest", 0, "-0.12 0.45"),
        ((-0.123, 0.454), 2, "up", 0, "-0.13 0.46"),
        ((0.116, 0.456), 2, "up", 0, "0.11 0.46"),
        ((0.3 - 0.2, 0.1 + 0.2), 2, "up", 0, "0.10 0.30"),
        ((1e7 + 0.1, 1e7 + 0.1 + 0.2 + 0.3), 2, "up", 0, "10000000.10 10000000.60"),
        ((-0.123, 0.454), 2, FIVE, 0, "-0.12 0.45"),
        ((-0.123, 0.444), 1, FIVE, 0, "-0.2 0.5"),  # 0.5 is 12 % less than 0.567
        ((-0.123, 0.454), 2, "nearest", 0.288, "-0.13 0.46"),  # 0.57 is less than 0.576
        ((-0.123, 0.454), 2, "nearest", 2.0, "-1.8 2.2"),  # about the middle, 0.1655
        ((-0.123, 0.454), 2, "up", 2.0, "-1.9 2.2"),
    ],
)
def test_an_interval(ends, digits, rule, least, stated):
    assert " ".join(map(str, round_interval(*ends, 0.15, digits, rule, least))) == stated
