"""A message about two numbers that differ shows two different numbers."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gumcheck.rendering.numbers import digits_apart, significant
from gumcheck.rendering.terminal import why
from gumcheck.rendering.tool_checks import what_went_wrong


@given(st.floats(-1e100, 1e100), st.floats(-1e-3, 1e-3))
def test_different_numbers_look_different(value, change):
    other = value * (1 + change)
    digits = digits_apart(value, other)
    assert (significant(value, digits) == significant(other, digits)) == (value == other)


@pytest.fixture
def near_miss(case_file, validate):
    problem = """outputs.y = "x"
inputs.x = { distribution = "normal", value = 17.70620473643, u = 1 }
[[checks]]
quantity = "y.estimate"
closed_form = "17.70620473617"
"""
    return validate(case_file("model", problem)).cases[0].checks[0]


def test_a_closed_form_that_is_missed_in_the_eleventh_digit(near_miss):
    assert why(near_miss).endswith("gives 17.70620473617, not 17.70620473643.")


def test_a_tool_that_misses_the_last_digit(near_miss):
    missed = {"reported": 1 + 2**-52, "reference": 1.0, "tolerance": 0.0, "correct_digits": 15.0}
    message = what_went_wrong(near_miss.model_copy(update=missed))
    assert re.match(r"The tool gave 1\.0000000000000002; the reference is 1,", message)
