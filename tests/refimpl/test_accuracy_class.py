from fractions import Fraction

import numpy as np
import pytest

from refimpl.accuracy_class import Instrument, Passes, Summary, assess, characteristic
from refimpl.accuracy_class.analytic import round_up
from refimpl.formula import parse

X, UP, DOWN = [0, 1, 2], [[0.1, 2.2, 3.9], [0.0, 2.1, 4.2]], [[2.3, 0.2]]
ALL_X, ALL_Y = np.array([0, 1, 2, 0, 1, 2, 1, 0]), np.array([*UP[0], *UP[1], *DOWN[0]])


@pytest.mark.parametrize(
    ("index", "by_digit", "by_decimal"),
    [
        ("0.0627", "0.07", "0.1"),
        ("0.07", "0.07", "0.1"),
        ("0.0700000000000000001", "0.08", "0.1"),
        ("0.0001", "0.0001", "0.1"),
        ("0.091", "0.1", "0.1"),
        ("0.3", "0.3", "0.3"),
        ("0.31", "0.4", "0.4"),
        ("0.95", "1", "1"),
        ("1", "1", "1"),
        ("1.01", "2", "2"),
        ("12.2", "13", "13"),
    ],
)
def test_both_rounding_rules(index, by_digit, by_decimal):
    assert round_up(Fraction(index) ** 2, "one-significant-digit") == Fraction(by_digit)
    assert round_up(Fraction(index) ** 2, "one-decimal") == Fraction(by_decimal)


def test_an_index_on_a_boundary_stays_in_its_class():
    # 2·√(0.21² + 0.28²) is 0.7 exactly.
    assert assess(Instrument(100, Summary(0.21), Summary(0.28))).accuracy_class == 0.7


@pytest.mark.parametrize(
    ("ideal", "expected"),
    [
        ("identity", ALL_X),
        ("end-points", 2.5 * ALL_X),
        ("least-squares", np.polyval(np.polyfit(ALL_X, ALL_Y, 1), ALL_X)),
        ("least-squares-through-zero", ALL_X * (ALL_X @ ALL_Y) / (ALL_X @ ALL_X)),
        (parse("x^2 + 0.1", ["x"]), ALL_X**2 + 0.1),
    ],
)
def test_each_ideal_characteristic(ideal, expected):
    table = characteristic(Passes(X, UP, DOWN, ideal), span=5)
    assert sorted(map(float, table.corrections)) == pytest.approx(sorted(abs(expected - ALL_Y)))


def test_a_correction_on_the_limit_does_not_exceed_it():
    passes = Passes([0, 30, 40], [[0.0, 29.96, 40.041]])
    assessment = assess(Instrument(40, passes, Summary(0), rounding="one-decimal"))
    assert (assessment.limit, assessment.exceeding) == (0.04, 1)
