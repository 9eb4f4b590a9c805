"""A decision has one k and one U, which a CMC and a rule of rounding govern; and what k covers."""

import math
import tomllib

import pytest

import gumcheck

# u² = (10 µV)²/10 + (10 µV)²/12 + (18.75 µV)², so 2u = 38.47 µV. The error is 140 µV.
DMM = tomllib.loads("""
lower = "-190 µV"
upper = "190 µV"
multiple = 1
model.outputs.E = "X + q - S"
model.inputs.q = { value = "0 V", resolution = "1e-05 V" }
model.inputs.S = { distribution = "normal", value = "-10 V", U = "37.5 µV", k = 2 }
[model.inputs.X]
distribution = "observations"
unit = "V"
data = [-9.99986, -9.99985, -9.99986, -9.99987, -9.99986]
""")
PLAIN = {"lower": -190, "upper": 190, "multiple": 1, "value": 140}
PLAIN |= {"u": (U_OF_DMM := 2 * math.sqrt(10 + 100 / 12 + 18.75**2)) / 2}


def evaluated(kind, problem, trials=0, **options):
    case = {
        "kind": kind,
        "problem": problem,
        "units": {"value": "µV"} if "upper" in problem else {},
    }
    return gumcheck.evaluate(case, trials=trials, **options).cases[0]


def analytic(case):
    return {value.name: value.analytic for value in case.results}


def warnings(case):
    return [warning.code for warning in case.warning_codes]


def in_model(**keys):
    return DMM | {"model": DMM["model"] | keys}


@pytest.mark.parametrize(
    ("keys", "k", "U"),
    [
        ({}, 2, U_OF_DMM),
        ({"k": 3}, 3, 1.5 * U_OF_DMM),
        ({"round_u": "nearest"}, 2, U_OF_DMM),
        ({"round_u": "up"}, 2, 39),
        ({"cmc": "60 µV", "round_u": "up"}, 2, 60),
        ({"cmc": "20 µV"}, 2, U_OF_DMM),
    ],
)
def test_the_rule_and_the_budget_have_one_expanded_uncertainty(keys, k, U):
    for problem in (DMM | keys, in_model(**keys), PLAIN | keys):
        case = evaluated("conformity", problem)
        [budget], values = case.budgets, analytic(case)
        assert (budget.total.k, budget.total.U, values["U"]) == pytest.approx((k, U, U))
        assert values["acceptance.upper"] == pytest.approx(190 - U)
        assert values["accepted"] == (U <= 50)
        assert sum(term.share for term in budget.terms) == pytest.approx(100)
        assert warnings(case) == []


def test_the_risk_is_that_of_the_cmc():
    case = evaluated("conformity", PLAIN | {"cmc": 100}, 20_000)
    tails = (math.erfc(1 / math.sqrt(2)) + math.erfc(6.6 / math.sqrt(2))) / 2
    assert analytic(case)["p_nonconform"] == pytest.approx(tails)
    assert case.sound


def test_a_laboratorys_rule_governs_a_decision_that_has_none(tmp_path):
    lab = tmp_path / "lab.toml"
    lab.write_text('format = 1\nreport_number = "1"\nround_u = "up"\nlaboratory.name = "A"')
    for problem, U in ((DMM, 39), (PLAIN, 39), (in_model(round_u="nearest"), U_OF_DMM)):
        assert analytic(evaluated("conformity", problem, lab=lab))["U"] == pytest.approx(U)


def test_a_models_k_that_the_decision_overrides_is_named():
    case = evaluated("conformity", in_model(k=3) | {"k": 2})
    assert [warning.parameters["key"] for warning in case.warning_codes] == ["model.k"]
    assert warnings(evaluated("conformity", in_model(k=3) | {"k": 3})) == []


# By Student's table, k = 2 covers 88.4 % with 4 degrees of freedom, and 92.3 % with 9.
@pytest.mark.parametrize(("dof", "is_short"), [(4, True), (8, True), (9, False), (50, False)])
def test_a_fixed_k_that_covers_too_little_is_warned_of(dof, is_short):
    x = {"distribution": "normal", "value": 1, "u": 0.1, "dof": dof}
    model = {"outputs": {"y": "x"}, "inputs": {"x": x}}
    gauge = {"span": 10, "u_a_corrections": 0, "u_a_repeats": 0.04, "repeats_count": dof + 1}
    for kind, problem in (
        ("model", model | {"k": 2}),
        ("conformity", {"upper": 2, "model": model}),
        ("conformity", PLAIN | {"dof": dof}),
        ("accuracy-class", gauge),
    ):
        assert ("common.k-covers-less" in warnings(evaluated(kind, problem))) == is_short
    for keys in ({}, {"k": 2, "cmc": 0.3}, {"k": 1}):
        assert warnings(evaluated("model", model | keys)) == []
