"""A green statement holds the true value as often as it says. benchmarks/ has the long run."""

import pytest
from judging import tally
from measurements import FAMILIES

from gumcheck.kinds import KINDS, series

pytestmark = pytest.mark.slow

SEED, STANDARD_ERRORS = 1, 3.5
COUNTS = {"series": 400, "anova": 200, "regression": 200, "calibration": 40, "model": 30}
COUNTS |= {"conformity": 30}


def test_every_kind_is_measured():
    assert {family.kind for family in FAMILIES} == set(KINDS)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda one: f"{one.kind}: {one.name}")
def test_green_statements_hold_the_truth(family):
    found = tally(family, COUNTS.get(family.kind, 60), SEED)
    excess, allowed = found.held - found.stated, STANDARD_ERRORS * found.error
    assert excess >= -allowed, found
    assert family.wider or excess <= allowed, found
    # About half of these gauges really exceed their class, and some displays hide their scatter.
    faulty = family.kind == "accuracy-class" or "display" in family.name
    # Many of the budgets with a fixed k have too few degrees of freedom for it.
    usual = 0.5 if family.name == "a fixed k" else 0.85
    assert found.sound / found.problems >= (0.3 if faulty else usual), found


def test_the_count_finds_a_coverage_factor_that_ignores_the_degrees_of_freedom(monkeypatch):
    factor = series.coverage_factor
    monkeypatch.setattr(series, "coverage_factor", lambda _, p: factor(float("inf"), p))
    found = tally(FAMILIES[0], COUNTS["series"], SEED)
    assert found.held - found.stated < -STANDARD_ERRORS * found.error
