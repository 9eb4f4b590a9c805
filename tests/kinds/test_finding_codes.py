"""What regression, calibration, window, impedance and accuracy class find, state and ask for."""

import math

import pytest

from gumcheck.loading.cases import load_case
from gumcheck.rendering.wording import sentence
from gumcheck.solving.case import solve_case


@pytest.fixture
def solved(case_file):
    def solve(kind, problem):
        return solve_case(load_case(case_file(kind, problem)), 1, 0, document=True).results

    return solve


def line(more="", x=(0, 1, 2, 3, 4, 5, 6, 7), slope=1.0, noise=0.01):
    errors = (1, 2, -3, 1, 3, -2, 0, 1)[: len(x)]
    y = [round(1 + slope * value + noise * e, 6) for value, e in zip(x, errors, strict=True)]
    return "calibration", f"degree = 1\nx = {list(x)}\ny = {y}\n{more}"


def limits(axis, end):
    return f"{axis}_instrument = {{ of_reading = 1e-3, of_range = 1e-3, range = {end} }}"


def averaged(converter):
    problem = "coefficients = [0.5, 0.5]\nsamples = [1.0002, 1.0004]"
    return "window", f"{problem}\nconverter = {{ {converter} }}"


def dft(samples, interval, jitter=0):
    return "impedance", (
        f"frequency = 50\nsamples = {samples}\ninterval = {interval}\n"
        "current = { amplitude = 1, phase = 0.25, noise = 1e-5 }\n"
        f"voltage = {{ amplitude = 10, phase = 0.75, noise = 1e-4, jitter = {jitter} }}"
    )


def summary(more=""):
    """U = 2·√(0.03² + 0.04²) = 0.1, which is 1 % of the span."""
    return "accuracy-class", f"span = 10\nu_a_corrections = 0.03\nu_a_repeats = 0.04\n{more}"


BIPOLAR = line(limits("x", 5), x=range(-3, 5))
EXACT_PASSES = "span = 10\nstandards = [0, 10, 20]\nup = [[0, 10, 20]]\nrepeats = [1, 1, 1]"
# The problem, and the outcome, the code and some parameters of a finding on it.
FINDINGS = [
    (
        ("regression", 'x = [[1, 2, 3]]\ny = [2, 4.1, 5.9]\n[units]\ny = "V"\nb0 = "mV"'),
        ("fails", "common.labels-do-not-fit", {}),
    ),
    (line(), ("not tested", "calibration.no-instrument", {})),
    (line(limits("x", 2)), ("fails", "calibration.over-range", {"largest": 7, "end": 2})),
    (line(limits("x", 10), x=range(-8, 0)), ("allowed for", "calibration.negative", {})),
    (BIPOLAR, ("allowed for", "calibration.bipolar", {})),
    (line("at = [3, 20]"), ("fails", "calibration.extrapolated", {"to": [20], "high": 7})),
    (
        line("inverse = [{ y = 1.3 }]", slope=0.1, noise=0.1),
        ("fails", "calibration.loose-slope", {}),
    ),
    (
        ("calibration", "degree = 0\nx = [1, 2, 3, 4]\ncoefficients = [1]\nnoise = 0.1"),
        ("not tested", "calibration.no-y", {}),
    ),
    (averaged("quantum = 1e-3"), ("fails", "window.not-randomised", {})),
    (averaged("quantum = 1e-3"), ("allowed for", "window.not-normal", {})),
    (
        averaged("gain_drift = 1e-2, temperature_half_range = 20"),
        ("fails", "window.not-linear", {}),
    ),
    (dft(70, 0.0003125), ("fails", "impedance.leakage", {"periods": pytest.approx(70 / 64)})),
    (dft(3, 0.02), ("fails", "impedance.aliasing", {})),
    (dft(32, 0.00125, jitter=4e-4), ("fails", "impedance.biased", {})),
    (summary(), ("fails", "accuracy-class.limit-is-no-bound", {})),
    (summary("largest_correction = 0.11"), ("fails", "accuracy-class.limit-is-no-bound", {})),
    (("accuracy-class", EXACT_PASSES), ("fails", "accuracy-class.no-resolution", {})),
    (
        ("accuracy-class", EXACT_PASSES),
        ("fails", "accuracy-class.span-exceeded", {"spread": 20, "span": 10}),
    ),
    (
        ("accuracy-class", f"span = 10\nu_a_corrections = 0.001\nrepeats = {[1] * 25 + [1.1]}"),
        ("fails", "accuracy-class.repeats-exceed", {"spread": pytest.approx(0.1)}),
    ),
]


@pytest.mark.parametrize(("problem", "expected"), FINDINGS, ids=[row[1][1] for row in FINDINGS])
def test_a_finding_has_its_outcome_code_and_parameters(problem, expected, solved):
    results, (outcome, code, parameters) = solved(*problem), expected
    findings = {a.finding_code.code: a for a in results.assumptions if a.finding_code}
    finding = findings[code].finding_code
    assert findings[code].outcome == outcome
    assert {key: finding.parameters[key] for key in parameters} == parameters
    assert (finding in results.warnings) == (outcome == "fails")
    assert sentence(finding).endswith(".")


@pytest.mark.parametrize(
    "problem",
    [
        line(f"at = [3]\ninverse = [{{ y = 4 }}]\n{limits('y', 10)}"),
        averaged("quantum = 1e-3, noise = 2e-3"),
        dft(32, 0.00125, jitter=1e-9),
        summary("largest_correction = 0.09"),
    ],
    ids=lambda problem: problem[0],
)
def test_a_problem_within_the_assumptions_has_no_warning(problem, solved):
    assert solved(*problem).warnings == []


@pytest.mark.parametrize(
    ("points", "codes"),
    [(4, ["calibration.no-posterior-sd"]), (6, ["calibration.no-fourth-moment"]), (7, [])],
)
def test_few_degrees_of_freedom_are_noted(points, codes, solved):
    assert [note.code for note in solved(*line(x=range(points))).notes] == codes


@pytest.mark.parametrize(("points", "own"), [(4, "b1.u_classical"), (8, "b1.u")])
def test_a_coefficient_is_judged_against_its_combined_u_if_it_has_one(points, own, solved):
    results = solved(*line(limits("y", 10), x=range(points)))
    assert results.by_name["b1.estimate"].u == results.analytic[own]


def test_no_tool_is_asked_for_the_type_b_of_a_bipolar_instrument(solved):
    for problem, is_asked in ((BIPOLAR, False), (line(limits("x", 10)), True)):
        results = solved(*problem).by_name
        type_b, combined = results["b1.u_b"], results["b1.u"]
        features = (type_b.feature, type_b.simulated_feature, combined.feature)
        assert list(map(bool, features)) == [is_asked] * 3
        assert results["b1.u_a"].feature


@pytest.mark.parametrize(
    "problem",
    [
        ("regression", "x = [[1, 2, 3]]\ny = [2, 4.1, 5.9]"),
        line("at = [3]\ninverse = [{ y = 4 }]"),
        averaged("noise = 2e-3"),
        dft(32, 0.00125),
    ],
    ids=lambda problem: problem[0],
)
def test_a_statement_carries_its_coverage_and_its_budgets_k(problem, solved):
    results = solved(problem[0], f"coverage = 0.9\n{problem[1]}")
    assert results.statements
    for stated, budget in zip(results.statements, results.budgets, strict=True):
        assert (stated.interval, stated.coverage, stated.k) == ("expanded", 0.9, budget.total.k)


def test_a_class_claims_no_coverage(solved):
    kappa, limit, u = solved(*summary()).statements
    assert [row.coverage for row in (kappa, limit, u)] == [None] * 3
    assert (kappa.role, kappa.estimate, kappa.unit) == ("ratio", 1, "%")
    assert (limit.role, limit.interval, limit.low, limit.high) == ("limit", "limits", -0.1, 0.1)
    assert (u.role, u.k, u.estimate) == ("u", 1, round(0.1 / math.sqrt(3), 3))


def test_the_tables_of_a_class_name_their_sections(solved):
    tables = solved("accuracy-class", EXACT_PASSES).tables
    assert [table.section for table in tables] == ["characteristics", "characteristics", "class"]
