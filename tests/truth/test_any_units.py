"""In whatever units a problem is written, its statement is right or is not green.

Where the case declares its differences and levels, it is also green wherever it is in bare numbers.
"""

import pytest
from unit_judging import trial
from unit_problems import FAMILIES

from gumcheck.kinds import KINDS

SEED = 1


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: f"{family.kind}: {family.name}")
def test_a_statement_in_any_units_is_right_or_is_not_green(family, tmp_path):
    count = 1 if family.kind == "calibration" else 4  # an exact fit takes ten times as long
    for number in range(count):
        folder = tmp_path / str(number)
        assert trial(family, SEED, number, folder).faults() == [], folder


def test_every_kind_has_a_family():
    assert {family.kind for family in FAMILIES} == set(KINDS)
