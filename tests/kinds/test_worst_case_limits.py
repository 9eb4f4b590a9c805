"""What a worst-case evaluation states, budgets and assumes."""

import pytest

import gumcheck


def evaluated(formula, values, device, **problem):
    readings = {name: {"value": value, "device": "d"} for name, value in values.items()}
    problem |= {"formula": formula, "readings": readings, "devices": {"d": device, "e": device}}
    [case] = gumcheck.evaluate({"kind": "worst-case", "problem": problem}, trials=0).cases
    return case


def outcomes(case):
    return {assumption.claim_code.code: assumption.outcome for assumption in case.assumptions}


def test_the_terms_add_up_to_a_limit_that_claims_no_coverage():
    case = evaluated("x + y", {"x": 1, "y": 3}, {"offset": 0.1, "gain": 0.05, "linearity": 0.05})
    [budget], [stated] = case.budgets, case.statements
    assert (budget.adds, budget.total.u) == ("limits", pytest.approx(0.5))
    assert [term.contribution for term in budget.terms] == pytest.approx([0.2, 0.2, 0.05, 0.05])
    assert [term.share for term in budget.terms] == pytest.approx([40, 40, 10, 10])
    assert (stated.low, stated.high) == (3.5, 4.5)
    assert (stated.interval, stated.coverage, stated.k) == ("limits", None, None)


def test_a_formula_that_bends_is_stated_with_its_true_bound():
    case = evaluated("x^2", {"x": 1}, {"a": 0.5})
    [note] = case.note_codes
    assert note.code == "worst-case.bends"
    assert (note.parameters["limit"], note.parameters["bound"]) == pytest.approx((1, 1.25))
    assert outcomes(case)["worst-case.linear"] == "allowed for"
    assert case.statements[0].high >= 1.5**2


def test_a_pole_leaves_no_limit_to_state():
    case = evaluated("1 / x", {"x": 0.1}, {"a": 0.5})
    assert [warning.code for warning in case.warning_codes] == ["worst-case.pole"]
    assert (case.statements[0].interval, case.statements[0].high) == ("none", None)


@pytest.mark.parametrize(
    ("value", "more", "outcome"),
    [(10, {"full_scale": 10}, "holds"), (-11, {"full_scale": 10}, "fails"), (11, {}, "not tested")],
)
def test_a_reading_is_held_against_its_range(value, more, outcome):
    case = evaluated("x", {"x": value}, {"a": 0.1, **more})
    assert outcomes(case)["worst-case.in-range"] == outcome


def test_a_limit_that_cancels_takes_no_scale_from_other_arrangements():
    case = evaluated("x - y", {"x": 2, "y": 1}, {"offset": 0.1}, arrangements={"r": {"y": "e"}})
    values = {value.name: value for value in case.results}
    assert (values["limit"].analytic, values["r.limit"].analytic) == (0, pytest.approx(0.2))
    assert (values["estimate"].scale, values["r.limit"].scale) == (0, 0)
