"""Problems unlike the papers': every analytic result must agree with its simulation."""

import numpy as np
import pytest

from gumcheck.grading.records import build_record
from gumcheck.loading.cases import load_case
from gumcheck.solving.case import solve_case

DRIFT = "zero_drift = -2e-5, gain_drift = 3e-5, temperature_half_range = 15"
LIMITS = """x_instrument = { of_reading = 1e-4, of_range = 2e-4, range = 10 }
y_instrument = { of_reading = 3e-4, of_range = 1e-4, range = 50 }"""
CHANNELS = """
current = { amplitude = 2, phase = 1, noise = 1e-3, jitter = 2e-7, correlation = -0.7 }
voltage = { amplitude = -3, noise = 2e-3, jitter = 1e-7, correlation = 1 }"""
ILL_X = np.linspace(-8.78, -3.13, 40).round(4)

PROBLEMS = {
    "differentiator": (
        "window",
        f"""coefficients = [-1, 0, 1]\ncoverage = 0.9
        signal = {{ shape = "sine", mean = -1, amplitude = 3, periods = 0.37 }}
        converter = {{ quantum = 1e-4, noise = 2e-4, {DRIFT} }}""",
    ),
    "constant": (
        "window",
        f"""coefficients = [0.31, 0.523, 0.1717]\nlevels = [-1, 4]\nat = [0]
        signal = {{ shape = "constant", value = 2.5 }}
        converter = {{ quantum = 1e-3, noise = 1e-3, {DRIFT} }}""",
    ),
    "one-sample": (
        "window",
        """coefficients = [2]\nsignal = { shape = "uniform", low = -1, high = 1 }
        converter = { quantum = 1e-3 }""",
    ),
    "ideal-converter": ("window", "coefficients = [0.1, 0.2]\nsamples = [1, 3]\nconverter = {}"),
    "logarithm": (
        "worst-case",
        """formula = "20 * log10(abs(a / b)) + c^2"
        devices."card 10 V" = { offset = 1e-3, gain = 1e-3 }
        devices.dmm = { b = 1e-4, full_scale = 5 }
        readings.a = { value = -3, device = "card 10 V" }
        readings.b = { value = 7, device = "card 10 V" }
        readings.c = { value = -2, device = "dmm" }
        arrangements.other = { a = "dmm" }""",
    ),
    "transducer": (
        "accuracy-class",
        """span = 5\nstandards = [0, 1, 2]\nup = [[0.1, 2.2, 3.9], [0.0, 2.1, 4.2]]
        ideal = "least-squares"\nrepeats = [3.9, 4.0, 4.2]\ntype_b_half_widths = [0.01]""",
    ),
    "no-intercept": (
        "calibration",
        f"""degree = 2\nintercept = false\nat = [0, 12]\nstudy = true
        x = [1, 2, 3, 4, 5, 6, 7, 8, 9]
        y = [2.1, 4.39, 6.9, 9.61, 12.5, 15.59, 18.9, 22.41, 26.1]\n{LIMITS}""",
    ),
    "five-dof": ("calibration", "degree = 0\nx = [1, 1, 1, 1, 1, 1]\ny = [3, 1, 4, 1, 5, 9]"),
    "exact-fit": (
        "calibration",
        "degree = 1\nx = [1, 2, 3, 4]\ny = [0.3, 0.5, 0.7, 0.9]\nat = [2]",
    ),
    "ill-conditioned": (
        "calibration",
        f"degree = 10\nx = {ILL_X.tolist()}\ny = {np.sin(3 * ILL_X).round(3).tolist()}\n"
        f"at = [-6]\n{LIMITS}",
    ),
    "series": ("series", "data = [5.1, 4.9, 5.3, 5.0, 4.6]"),
    "unbalanced": ("anova", "groups = [[1, 2, 4], [3, 5], [2, 2.5, 3, 7]]\ncoverage = 0.9"),
    "plane": ("regression", "x = [[1, 2, 3, 4, 5], [1, 0, 2, 0, 7]]\ny = [3, 1, 4, 1, 5]"),
    "leakage": ("impedance", f"frequency = 1e3\nsamples = 7\ninterval = 1.1e-4\n{CHANNELS}"),
    "actual-basis": (
        "impedance",
        f'frequency = 1e3\nsamples = 9\ninterval = 1e-4\nbasis = "actual"\n{CHANNELS}',
    ),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_analytic_and_simulated_results_agree(name, case_file, validate):
    record = validate(case_file(*PROBLEMS[name]))
    assert [check.quantity for check in record.cases[0].checks if check.status != "pass"] == []
    assert record.verdict == "pass"


@pytest.mark.parametrize("name", ["differentiator", "transducer", "five-dof", "actual-basis"])
@pytest.mark.slow
def test_stated_standard_errors_match_the_scatter_over_seeds(name, case_file):
    """Over 100 seeds a z-score's mean is known to 0.1 and its spread to 0.07; allow 4.5 of each."""
    case, scores = load_case(case_file(*PROBLEMS[name])), {}
    for seed in range(100):
        for check in build_record([solve_case(case, seed, 10_000)], seed).cases[0].checks:
            comparison = check.comparisons[0]
            if comparison.basis.get("sampling", 0) > 0.9 * comparison.tolerance:
                z = (comparison.value - comparison.reference) / check.standard_error
                scores.setdefault(check.quantity, []).append(z)
    scores = {quantity: z for quantity, z in scores.items() if len(z) == 100}
    assert len(scores) >= 5
    for quantity, z in scores.items():
        assert abs(np.mean(z)) < 0.45, quantity
        assert 0.68 < np.std(z) < 1.32, quantity


def test_a_budget_whose_assumption_fails_is_not_passed(case_file, validate):
    problem = (
        "coefficients = [0.5, 0.5]\nsamples = [1.0003, 1.0003]\nconverter = { quantum = 1e-3 }"
    )
    record = validate(case_file("window", problem))
    assert record.verdict == "fail"
    assert "window.not-randomised" in [warning.code for warning in record.cases[0].warning_codes]


def test_inadequate_first_order_fails_unless_the_case_expects_it(case_file, validate):
    problem = """formula = "x^2"\ndevices.d = { a = 1 }\nreadings.x = { value = 0, device = "d" }"""
    record = validate(case_file("worst-case", problem))
    assert record.verdict == "fail"
    assert "worst-case.bends" in [note.code for note in record.cases[0].note_codes]
    expected = '\n[[checks]]\nquantity = "limit"\ndisagreement = "The slope is zero."'
    assert validate(case_file("worst-case", problem + expected)).verdict == "pass"


def test_below_three_degrees_of_freedom_the_posterior_is_declined(case_file, validate):
    [case] = validate(case_file(*PROBLEMS["exact-fit"])).cases
    undefined = {v.name for v in case.results if v.analytic is None and v.monte_carlo is None}
    assert {"b0.u_a", "b1.u", "curve0.u"} <= undefined
    assert case.note_codes[0].code == "calibration.no-posterior-sd"
