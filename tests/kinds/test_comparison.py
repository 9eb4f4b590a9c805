"""Comparisons of the user's own: their verdicts, their warnings, and their refusal."""

import numpy as np
import pytest

import gumcheck
from gumcheck.files.errors import InputError
from gumcheck.kinds.common.fault import correct_results

FOUR = {"values": [10.0, 10.2, 9.9, 11.5], "u": [0.1, 0.2, 0.1, 0.15]}


def evaluated(problem, trials=0, **more):
    return gumcheck.evaluate(
        {"kind": "comparison", "problem": problem} | more, trials=trials
    ).cases[0]


def test_results_that_disagree_are_green_only_once_that_is_allowed_for():
    plain = evaluated(FOUR, 20_000)
    assert not plain.sound
    assert plain.warning_codes[0].code == "comparison.inconsistent"
    assert plain.warning_codes[0].parameters["test"]["code"] == "common.chi2-fails"
    for remedy in ({"reference": "pm"}, {"reference": "dl"}, {"excluded": ["lab3"]}):
        assert evaluated(FOUR | remedy, 20_000).sound


def test_a_result_that_dominates_the_mean_keeps_its_degree_of_equivalence():
    """Of two results, each has the ζ of their difference."""
    computed = correct_results("comparison", {"values": [1, 4], "u": [1e-12, 1]})
    assert (computed["lab0.zeta"], computed["lab1.zeta"]) == pytest.approx((-3, 3), rel=1e-14)


def test_the_likeliest_of_two_maxima():
    x, u = np.array([0, 0.01, 9, -7]), np.array([0.01, 0.01, 1, 1])
    taus = np.r_[0, np.geomspace(1e-4, 30, 20_000)]
    w = 1 / (u**2 + taus[:, None] ** 2)
    deviance = (w * (x - (w @ x / w.sum(1))[:, None]) ** 2 - np.log(w)).sum(1)
    computed = correct_results("comparison", {"values": x.tolist(), "u": u.tolist()})
    assert computed["ml.tau"] == pytest.approx(taus[deviance.argmin()], rel=1e-3)


def test_a_score_on_its_limit_is_judged_exactly():
    """In binary, (10.6 − 10)/0.2 is below 3 and (10.4 − 10)/0.2 above 2."""
    values = {"values": [10.4, 10.6, 10.4001], "names": ["A", "B", "C"]}
    case = evaluated(values | {"assigned": {"value": 10, "u": 0}, "sigma_pt": 0.2})
    assert [row[2::2] for row in case.tables[-2].rows] == [
        ["2.00", "satisfactory"],
        ["3.00", "unsatisfactory"],
        ["2.001", "questionable"],
    ]
    assert (
        case.notes[-1]
        == "1 of 3 results are satisfactory, with |z| ≤ 2. Unsatisfactory: B. Questionable: C."
    )


def test_an_uncertain_assigned_value_turns_z_into_z_prime():
    case = evaluated({"values": [10.5, 10], "assigned": {"value": 10, "u": 0.2}, "sigma_pt": 0.2})
    verdicts = case.note_codes[-1].parameters
    assert [verdicts[key] for key in ("score", "limit", "satisfactory", "count")] == ["z′", 2, 2, 2]


@pytest.mark.parametrize("reference", ["weighted", "dl", "median"])
def test_the_participants_names_change_no_result(reference):
    def solved(names):
        problem = FOUR | {"names": names, "excluded": names[1:2], "reference": reference}
        case = evaluated(problem, 10_000)
        results = [value.model_dump(exclude={"label"}) for value in case.results]
        return results, [(c.quantity, c.tolerance, c.status) for c in case.checks], case.sound

    assert solved(["weighted", "dl", "reference", "lab0"]) == solved(["A", "B", "C", "D"])


def test_robust_statistics_of_few_results_are_not_green():
    case = evaluated({"values": [1.0, 1.2, 0.9, 1.1, 3.0]}, 10_000)
    assert (case.sound, case.verdict) == (False, "pass")
    assert [warning.code for warning in case.warning_codes] == ["comparison.too-few"]


def test_numbers_with_units():
    written = {
        "values": ["10 V", "10200 mV"],
        "U": ["2 %", "0.4 V"],
        "assigned": {"value": "0.01 kV", "U": "1 %"},
    }
    bare = {"values": [10, 10.2], "u": [0.1, 0.2], "assigned": {"value": 10, "u": 0.05}}
    computed = {value.name: value.analytic for value in evaluated(written).results}
    assert computed == correct_results("comparison", bare)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        ({"values": [1], "u": [1]}, "fewer than two"),
        (FOUR | {"u": [1, 1, 1]}, "3 of 'u' for 4"),
        (FOUR | {"u": [1, 0, 1, 1]}, "problem.u.*cannot weight"),
        (FOUR | {"U": 1}, "given together"),
        (FOUR | {"names": ["A", "B", "A", "C"]}, "twice"),
        (FOUR | {"excluded": ["lab4"]}, "no participant 'lab4'"),
        (FOUR | {"excluded": ["lab0", "lab1", "lab2"]}, "problem.excluded"),
        (FOUR | {"reference": "pm", "assigned": {"value": 1, "u": 1}}, "would have no effect"),
        ({"values": [1, 2, 3], "reference": "dl"}, "'u' is missing"),
        ({"values": [5, 5, 5, 5, 6, 7]}, "more than half of the results are equal"),
        ({"values": [1, 2], "assigned": {"value": 1, "u": 1}}, "'sigma_pt' is missing"),
    ],
)
def test_an_impossible_problem_is_refused_by_name(problem, words):
    with pytest.raises(InputError, match=f"(?s){words}"):
        evaluated(problem)


TIED = [7.0] * 9 + [7.1, 7.1, 6.9, 6.9, 7.2, 7.6]


@pytest.mark.parametrize("more", [{}, {"reference": "median"}, {"reference": "median", "u": 0.1}])
def test_tied_results_are_scored_against_their_median(more):
    case = evaluated({"values": TIED, "sigma_pt": 0.15} | more)
    computed = {value.name: value.analytic for value in case.results}
    assert (computed["reference.estimate"], computed["lab14.z"]) == (7, pytest.approx(4))
    assert computed["reference.u"] == computed["median.u"] == pytest.approx(1.25 * 0.15 / 15**0.5)
    assert not case.warnings


@pytest.mark.parametrize("values", [TIED * 6, [*TIED * 6, 7.03], [7.0] * 12, [0] * 12])
def test_a_tied_median_whose_rounding_may_exceed_its_uncertainty_is_not_green(values):
    case = evaluated({"values": values, "sigma_pt": 0.15})
    assert [warning.code for warning in case.warning_codes] == ["comparison.coarse-results"]
