"""Decisions on problems of the user's own: their numbers, their words, and their refusal."""

import math

import pytest
from mpmath import mp

import gumcheck
from gumcheck.files.errors import InputError
from gumcheck.kinds.common.fault import correct_results

NORMAL = {"distribution": "normal", "value": 0, "u": 1}
ITEM = {"lower": -1, "upper": 1, "value": 0.5, "u": 0.2}
SUM = {"outputs": {"y": "a + b"}, "inputs": dict.fromkeys("ab", NORMAL)}


def computed(**problem):
    return correct_results("conformity", problem)


def evaluated(problem, trials=0, **more):
    return gumcheck.evaluate(
        {"kind": "conformity", "problem": problem} | more, trials=trials
    ).cases[0]


def page_one(case):
    [table] = (table for table in case.tables if table.role == "result")
    return {row[0]: row[1] for row in table.rows}


@pytest.mark.parametrize("z", [5, 12, 30])
def test_both_a_small_risk_and_a_small_conformance_keep_their_digits(z):
    tail = pytest.approx(float(mp.ncdf(-z)), rel=1e-12, abs=0)
    assert computed(upper=z, value=0, u=1)["p_nonconform"] == tail
    assert computed(lower=z, value=0, u=1)["p_conform"] == tail
    assert computed(lower=-z - 9, upper=-z, value=0, u=1)["p_conform"] == tail


@pytest.mark.parametrize("u", [1e-9, 1e-4, 1, 1e3])
def test_global_risks_at_any_ratio_of_the_spreads(u):
    """With the limit at the process's mean, both are the orthant probability arctan(u/σ)/2π."""
    results = computed(upper=0, u=u, process=NORMAL)
    for name in ("consumer_risk", "producer_risk"):
        assert results[name] == pytest.approx(math.atan(u) / (2 * math.pi), rel=1e-11, abs=0)


@pytest.mark.parametrize("name", ["normal", "rectangular", "triangular", "lognormal"])
def test_limits_far_from_zero_cost_no_digit(name):
    """At 10¹² standard deviations a lognormal process is normal."""

    def about(centre, distribution):
        width = {"half_width": 2.5} if distribution.endswith("angular") else {"u": 1}
        process = {"distribution": distribution, "value": centre} | width
        limits = {"lower": centre - 1.5, "upper": centre + 1.7, "value": centre + 1.3, "u": 0.3}
        return computed(**limits, process=process, rule="global-risk", risk=0.004)

    far, near = about(1e12, name), about(0, name.replace("lognormal", "normal"))
    for result in ("p_conform", "posterior.p_conform", "guard_band.upper", "producer_risk"):
        assert far[result] == pytest.approx(near[result], rel=1e-10, abs=0)


def test_a_triangular_process_by_its_density():
    process = {"distribution": "triangular", "low": -2, "mode": 0.5, "high": 1.5}
    risk = mp.quad(lambda x: (1.5 - x) / 1.75 * mp.ncdf((1 - x) / 0.2), [1, 1.5])
    assert computed(upper=1, u=0.2, process=process)["consumer_risk"] == pytest.approx(
        float(risk), 1e-12
    )


@pytest.mark.parametrize(
    "problem",
    [
        {"u_relative": 0.1, "process": {"distribution": "gamma", "shape": 9, "scale": 0.2}},
        {
            "u_relative": 0.3,
            "distribution": "lognormal",
            "process": {"distribution": "exponential", "value": 2},
        },
        {
            "u": 0.2,
            "dof": 3,
            "coverage": 0.95,
            "process": {"distribution": "trapezoidal", "low": 0, "high": 4, "beta": 0.3},
        },
    ],
)
def test_simulated_items_confirm_the_risks(problem):
    limits = {"lower": 1, "upper": 2.6, "value": 2.4, "rule": "global-risk", "risk": 0.01}
    case = evaluated(limits | problem, 200_000)
    assert case.sound
    assert {"posterior.p_conform", "consumer_risk", "limit_risk"} <= {
        c.quantity for c in case.checks
    }


def test_a_curved_model_has_its_own_distribution():
    """a² + b² is exponential, and first order gives it no uncertainty."""
    case = evaluated({"upper": 6, "model": SUM | {"outputs": {"y": "a^2 + b^2"}}}, 100_000)
    results = {value.name: value.analytic for value in case.results}
    assert results["p_nonconform"] == pytest.approx(math.exp(-3), abs=1e-4)
    assert page_one(case)["Risk of this decision"] in ("5.0 %", "5.1 %")
    assert case.verdict == "pass"


def test_a_linear_model_of_normal_inputs_is_exact():
    results = computed(upper=12, model=SUM, rule="specific-risk", risk=0.05)
    assert results["p_nonconform"] == pytest.approx(math.erfc(6) / 2, rel=1e-12, abs=0)
    assert results["guard_band.upper"] == pytest.approx(1.6448536269514722 * math.sqrt(2))


@pytest.mark.parametrize(
    ("problem", "rows"),
    [
        ({"upper": 1, "value": 1, "u": 0.2}, ["Accepted", "50 %", "50 %", "at most 1"]),
        ({"upper": 1, "value": 0, "u": 0.01}, ["Accepted", "under 1×10⁻³⁰⁰", "over 99.9999999 %"]),
        ({"upper": 9, "value": 0, "u": 1}, ["Accepted", "1.2×10⁻¹⁹", "over 99.9999999 %"]),
        (ITEM | {"value": 0.7, "multiple": 1}, ["Rejected", "94 %", "93.3 %", "-0.6 to 0.6"]),
        # The limit is 0.6710293, and to three digits of u it would exclude the value.
        (
            ITEM | {"value": 0.67102, "rule": "specific-risk", "risk": 0.05},
            ["Accepted", "5.0 %", "95.0 %", "-0.67102 to 0.67102"],
        ),
    ],
)
def test_page_one_never_understates_a_risk(problem, rows):
    case = evaluated(problem, 10_000)
    assert list(page_one(case).values())[: len(rows)] == rows
    assert case.sound


@pytest.mark.parametrize(
    ("problem", "code"),
    [
        (ITEM | {"value": 9, "process": NORMAL}, "conformity.foreign-item"),
        ({"upper": 2, "value": 1, "u_relative": 0.5}, "conformity.wrong-sign"),
        (
            ITEM | {"u": 0.1, "rule": "dobbert", "process": NORMAL | {"value": 1.05, "u": 0.05}},
            "conformity.dobbert-exceeded",
        ),
        (
            {
                "upper": 3,
                "model": SUM
                | {
                    "inputs": {
                        "a": NORMAL,
                        "b": {"distribution": "rectangular", "value": 0, "half_width": 3, "dof": 2},
                    }
                },
            },
            "conformity.dof-uncounted",
        ),
    ],
)
def test_what_keeps_page_one_from_green(problem, code):
    case = evaluated(problem, 10_000)
    assert not case.sound
    assert code in [warning.code for warning in case.warning_codes]


def test_a_decision_keeps_its_models_budget_but_does_not_rest_on_first_order():
    model = SUM | {"outputs": {"y": "exp(a) + b"}}
    case = evaluated({"upper": 6, "model": model})
    alone = gumcheck.evaluate({"kind": "model", "problem": model | {"k": 2}}, trials=0).cases[0]
    assert case.budgets == alone.budgets
    dropped = [row for row in alone.assumptions if row not in case.assumptions]
    assert [row.claim_code.code for row in dropped] == ["model.first-order-adequate"]


def test_no_row_of_a_decision_claims_a_coverage_probability():
    rows = evaluated(ITEM).statements
    assert [row.role for row in rows] == [
        "decision",
        "probability",
        "probability",
        "acceptance-limit",
    ]
    assert {row.coverage for row in rows} == {None}


@pytest.mark.parametrize(
    ("written", "bare"),
    [
        (
            {
                "upper": "20.5 °C",
                "value": "293.4 K",
                "U": "200 mK",
                "k": 2,
                "acceptance": {"upper": "293.55 K"},
            },
            {"upper": 20.5, "value": 20.25, "u": 0.1, "acceptance": {"upper": 20.4}},
        ),
        (
            {"upper": "100 km/h", "u": "2 %", "rule": "guarded-rejection", "risk": "0.1 %"},
            {"upper": 100, "u_relative": 0.02, "rule": "guarded-rejection", "risk": 0.001},
        ),
        (
            {"upper": "5 %", "value": "4.5 %", "u": "0.2 % absolute"},
            {"upper": 5, "value": 4.5, "u": 0.2},
        ),
        (
            {"upper": "1.1 kΩ", "u": "10 Ω", "process": NORMAL | {"value": "1000 Ω", "u": "5 %"}},
            {"upper": 1.1, "u": 0.01, "process": NORMAL | {"value": 1, "u": 0.05}},
        ),
        (
            {
                "upper": "3000 mV",
                "model": SUM
                | {
                    "inputs": {
                        "a": NORMAL | {"value": "1 V", "u": "1 V"},
                        "b": NORMAL | {"value": "0 mV", "u": "500 mV"},
                    }
                },
            },
            {
                "upper": 3,
                "model": SUM | {"inputs": {"a": NORMAL | {"value": 1}, "b": NORMAL | {"u": 0.5}}},
            },
        ),
    ],
)
def test_numbers_with_units(written, bare):
    results = {value.name: value.analytic for value in evaluated(written).results}
    assert results == pytest.approx(computed(**bare), rel=1e-12)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        ({"value": 1, "u": 1}, "no tolerance limit"),
        (ITEM | {"u": 0}, "problem.u.*gives no probability"),
        (ITEM | {"lower": 1}, "not above the lower"),
        (ITEM | {"dof": 0}, "problem.dof"),
        (ITEM | {"multiple": 2.5}, "guard bands meet"),
        (ITEM | {"u": 0.5, "rule": "root-sum-square"}, "as large as half the tolerance"),
        (ITEM | {"rule": "specific-risk", "risk": 5}, "problem.risk.*write 5 % as 0.05"),
        (ITEM | {"risk": 0.05}, "would have no effect"),
        (ITEM | {"rule": "global-risk", "risk": 0.01}, "'process' is missing"),
        (ITEM | {"rule": "global-risk", "risk": 0.4, "process": NORMAL}, "only 0.317 of the items"),
        (ITEM | {"acceptance": {"lower": 2}}, "problem.acceptance"),
        (ITEM | {"process": NORMAL | {"u": -1}}, "problem.process.u"),
        (
            ITEM | {"process": {"distribution": "arcsine", "value": 0, "half_width": 1}},
            "cannot have this",
        ),
        (ITEM | {"process": NORMAL, "in_tolerance": 0.9}, "given together"),
        ({"upper": 1, "U": 0.1}, "'k' is missing"),
        ({"upper": 1, "u": 0.1, "rule": "dobbert"}, "'lower' is missing"),
        ({"lower": 0, "upper": 1, "u_relative": 0.1}, "one side of zero"),
        (
            {"upper": 1, "u_relative": 0.5, "rule": "guarded-rejection", "risk": 0.01},
            "no reading is that far",
        ),
        ({"upper": "5 %", "value": "4.5 %", "u": "2 %"}, "could be a fraction of the value"),
        ({"upper": "5 V", "u": "2 mA"}, "cannot be converted"),
        ({"upper": 1, "model": SUM | {"outputs": {"y": "a + c"}}}, "problem.model.outputs.y"),
    ],
)
def test_an_impossible_problem_is_refused_by_name(problem, words):
    with pytest.raises(InputError, match=f"(?s){words}"):
        evaluated(problem)
