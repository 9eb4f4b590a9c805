"""Inputs as certificates and data sheets state them, and what is said of formulas with a switch."""

import math

import numpy as np
import pytest
from scipy import stats

from gumcheck.files.errors import InputError
from gumcheck.grading.records import build_record
from gumcheck.kinds.common.dice import Dice
from gumcheck.kinds.model.fresh import VARIED
from gumcheck.loading.cases import case_of_data
from gumcheck.solving.case import solve_case
from refimpl.model import SkewTriangular

UNEQUAL = {"distribution": "rectangular", "value": 2.0, "low": 1.95, "high": 2.1}
TRIANGLE = {"distribution": "triangular", "low": 0.5, "mode": 1.0, "high": 5.0}
NORMAL = {"distribution": "normal", "value": 1.0}


def run(x, y="x", trials=0, document=False, **options):
    problem = {"outputs": {"y": y}, "inputs": {"x": x}, **options}
    case = case_of_data({"format": 1, "id": "own", "kind": "model", "problem": problem})
    return solve_case(case, 1, trials, document=document)


@pytest.mark.parametrize(
    ("stated", "estimate", "u", "dof"),
    [
        (NORMAL | {"U": 129, "coverage": 0.99}, 1, 129 / 2.575829, None),  # JCGM 100 4.3.4
        (NORMAL | {"U": 0.01, "coverage": 0.95, "dof": 5}, 1, 0.01 / 2.570582, 5),  # H.1.3.2
        (NORMAL | {"U": 1, "coverage": 0.95, "doubt": 0.25}, 1, 1 / 1.959964, 8),
        (NORMAL | {"u": 1, "doubt": 0.1}, 1, 1, 50),  # H.1.6
        ({"value": 5, "resolution": 1}, 5, 0.288675, None),  # F.2.2.1
        ({"value": 215, "sd": 13, "count": 5, "dof": 24}, 215, 5.813777, 24),  # H.1.3.2
        ({"distribution": "observations", "data": [1, 2, 3, 6], "sd": 3, "dof": 9}, 3, 1.5, 9),
        ({"data": [7], "sd": 3}, 7, 3, None),
        (UNEQUAL, 2, 0.0433013, None),
        (TRIANGLE, 2.166667, 1.006920, None),
        ({"value": 1, "components": [{"resolution": 6}, {"sd": 2, "count": 4}]}, 1, 2, None),
    ],
)
def test_each_way_gives_the_guides_value(stated, estimate, u, dof):
    found = run(stated).results.analytic
    assert (found["y.estimate"], found["y.u"]) == pytest.approx((estimate, u), rel=2e-6)
    assert found["y.dof_used"] == dof


@pytest.mark.parametrize(
    ("name", "divisor"),
    [
        ("Uniform", 3),
        ("RECTANGULAR distribution", 3),
        ("U-Shaped", 2),
        ("arc sine", 2),
        ("Triangle", 6),
    ],
)
def test_the_usual_names(name, divisor):
    found = run({"distribution": name, "value": 0, "half_width": 1}).results.analytic
    assert found["y.u"] == pytest.approx(divisor**-0.5)


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        (NORMAL | {"distribution": "unifrom"}, "use one of: normal, rectangular"),
        (NORMAL | {"distribution": "log-uniform"}, "use one of"),
        *((NORMAL | {key: 1}, "use one of") for key in ("width", "full_width", "Uc", "std", "u95")),
        (NORMAL | {"U": 1, "coverage": 95}, r"x\.coverage: 95 is not a probability"),
        (NORMAL | {"U": 1, "coverage": 0.95, "k": 2}, "does not belong"),
        (NORMAL | {"u": 1, "doubt": 25}, "write 25 % as 0.25"),
        (NORMAL | {"u": 1, "doubt": 0.2, "dof": 3}, "given already"),
        (NORMAL | {"sd": 1}, "'count' is missing"),
        (NORMAL | {"sd": 1, "count": 0}, "no reading"),
        ({"sd": 1, "data": []}, "no reading"),
        ({"value": 1, "resolution": -1}, "resolution: -1 is negative"),
        (NORMAL | {"u": 1, "resolution": 1}, "one of the 'components'"),
        (UNEQUAL | {"low": -0.05, "high": 0.1}, "value: it lies outside the limits"),
        (TRIANGLE | {"mode": 6}, "mode: it lies outside the limits"),
        (UNEQUAL | {"distribution": "triangular"}, "low, high, mode"),
    ],
)
def test_a_misstated_input_is_refused_without_a_guess(stated, message):
    with pytest.raises(InputError, match=message) as caught:
        run(stated)
    assert "did you mean" not in str(caught.value)


def test_unequal_limits_keep_the_estimate_and_move_the_interval():
    done = run(UNEQUAL, trials=50_000)
    assert build_record([done], 1).verdict == "pass"
    found, [said] = done.results.monte_carlo, done.results.statements
    assert (found["y.estimate"], found["y.validated"]) == (pytest.approx(2.025, abs=1e-3), 0)
    assert (said.estimate, said.low, said.high) == (2.0, 1.954, 2.096)
    assert not done.results.warnings


def test_a_fixed_k_about_an_off_centre_estimate_states_its_true_probability():
    """2 ± 0.0866 holds 1.95 to 2.0866, which is 91 % of the limits."""
    [stated] = run(UNEQUAL, trials=50_000, k=2).results.statements
    assert round(stated.coverage, 2) == 0.91
    assert run(UNEQUAL).results.warnings[0].code == "model.off-centre"


@pytest.mark.parametrize("mode", [0.5, 1.0, 5.0])
def test_a_skew_triangles_rule_and_law_are_scipys(mode):
    stated, law = SkewTriangular(0.5, 5.0, mode), stats.triang((mode - 0.5) / 4.5, 0.5, 4.5)
    rule, mean = stated.shape().rule(3), float(stated.estimate)
    moments = [rule.weights @ (rule.nodes + mean) ** n for n in range(6)]
    assert moments == pytest.approx([law.moment(n) for n in range(6)])
    assert stated.shape().law().ppf([0.1, 0.9]) + mean == pytest.approx(law.ppf([0.1, 0.9]))


@pytest.mark.parametrize(
    ("x", "y", "mean"),
    [
        (TRIANGLE, "x^2", 2.166667**2 + 1.006920**2),
        (UNEQUAL, "x^2", 2.025**2 + 0.15**2 / 12),
        ({"components": [UNEQUAL, TRIANGLE]}, "-x", -2.025 - 2.166667),
        (NORMAL | {"u": 1}, "max(x, 1)", 1 + 1 / math.sqrt(2 * math.pi)),
        (NORMAL | {"u": 1}, "if(x < 2, 0, 1)", stats.norm.sf(1)),
        (NORMAL | {"u": 1}, "max(x - 2, 0)", stats.norm.pdf(1) - stats.norm.sf(1)),
    ],
)
def test_the_simulation_meets_its_reference(x, y, mean):
    done = run(x, y, trials=100_000)
    assert build_record([done], 1).verdict == "pass"
    assert done.results.by_name["y.estimate"].reference == pytest.approx(mean, abs=1e-5)


def test_a_switch_within_reach_is_not_passed_over_without_a_simulation():
    near, far = (run(NORMAL | {"u": 1}, f"if(x < {at}, x, 2*x)").results for at in (3, 30))
    assert near.warnings[0].code == "model.changes-branch"
    assert not far.warnings
    assert run(NORMAL | {"u": 1}, "max(x - 4, 0)").results.statements[0].low is None
    assert run(NORMAL | {"u": 1}, "max(x, 30)").results.statements[0].low == 30


def test_readings_that_belie_the_pooled_deviation_are_flagged():
    belied, fitting = (run({"data": [1, 2, 3], "sd": sd}, document=True).results for sd in (0.1, 1))
    assert belied.warnings[0].code == "scatter.pooled-too-small"
    assert not fitting.warnings


@pytest.mark.parametrize("stated", [UNEQUAL, TRIANGLE, UNEQUAL | {"value": 1.95}])
def test_a_variation_keeps_the_point_in_its_place_between_the_limits(stated):
    def place(x):
        return (x.get("mode", x.get("value")) - x["low"]) / (x["high"] - x["low"])

    moved = [VARIED.vary(stated, Dice(str(seed)), 1.0) for seed in range(20)]
    assert np.allclose([place(x) for x in moved], place(stated))
    assert all(place(x) >= 0 and x != stated for x in moved)
