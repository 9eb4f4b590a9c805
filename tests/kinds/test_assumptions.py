"""Where an assumption fails, the statement is right all the same, or it is not green."""

import itertools
import json
import math

import numpy as np
import pytest
from scipy import stats

from gumcheck.grading.records import build_record
from gumcheck.loading.cases import load_case
from gumcheck.solving.case import solve_case


@pytest.fixture
def evaluated(case_file):
    def evaluate(kind, problem, trials=100_000):
        run = solve_case(load_case(case_file(kind, problem)), 1, trials, document=True)
        return build_record([run], 1, "evaluate").cases[0]

    return evaluate


def model(formula, more="", **inputs):
    lines = [f"inputs.{name} = {{ {text} }}" for name, text in inputs.items()]
    return "model", "\n".join([more, f'outputs.y = "{formula}"', *lines])


def normal(value, u, dof=None):
    return f'distribution = "normal", value = {value}, u = {u}' + f", dof = {dof}" * bool(dof)


def rectangular(half_width, more=""):
    return f'distribution = "rectangular", value = 0, half_width = {half_width}{more}'


def observed(*data):
    return f'distribution = "observations", data = {list(data)}'


def limited(formula, devices, **readings):
    lines = [f'readings.{n} = {{ value = {x}, device = "{d}" }}' for n, (x, d) in readings.items()]
    return "worst-case", "\n".join([f'formula = "{formula}"', f"devices = {{ {devices} }}", *lines])


def line(x, at, end=10):
    y = [value + 1e-4 * (-1) ** i for i, value in enumerate(x)]
    limits = f"y_instrument = {{ of_range = 0.001, range = {end} }}"
    return "calibration", f"degree = 1\nx = {x}\ny = {y}\nat = [{at}]\n{limits}"


def dft(samples, interval):
    return "impedance", (
        f"frequency = 50\nsamples = {samples}\ninterval = {interval}\n"
        "current = { amplitude = 1, phase = 0.25, noise = 1e-5 }\n"
        "voltage = { amplitude = 10, phase = 0.75, noise = 1e-4 }"
    )


JOINT = 'joint = [["a", "b"]]'
RIGHT = {
    # u = 0.02044 with 5.2 degrees of freedom, and t₉₅(5) = 2.571.
    "certificate": (
        model("a + b", a=normal(100, 0.052 / 2.57, 5), b=rectangular(0.005)),
        100,
        0.053,
    ),
    # t₉₅(2) = 4.303 times 1/√3.
    "limits with dof": (model("x", x=rectangular(1, ", dof = 2")), 0, 2.5),
    # 4.303 × 1/√3, however the case has its observations sampled.
    "sampled as normal": (model("x", 'sampling = "normal"', x=observed(0.01, 1.01, 2.01)), 1, 2.5),
    # 3·√(0.02² + 0.05²/3).
    "fixed k": (model("x + d", "k = 3", x=normal(0, 0.02), d=rectangular(0.05)), 0, 0.11),
    "phase at π": (model("atan2(b, a)", a=normal(-1, 0.01), b=normal(0, 0.01)), 3.142, 0.020),
    # -180° + 0.003 rad, and 1.96 × 0.01 rad.
    "phase in degrees": (
        model("atan2(b, a) * 180 / pi", a=normal(-1, 0.01), b=normal(-0.003, 0.01)),
        -179.8,
        1.1,
    ),
    "shares": (model("a / (a + b) + b / (a + b)", a=normal(10, 1), b=normal(20, 3)), 1, 0),
    "an identity": (model("sin(a)^2 + cos(a)^2", a=observed(0.1, 0.52, 0.33)), 1, 0),
    # The sums 3, 5.2, 6.9 and 9.1 have s = 2.582, and t₉₅(3) = 3.182.
    "joint sums": (
        model("a + b", JOINT, a=observed(1, 2.1, 3, 4.2), b=observed(2, 3.1, 3.9, 4.9)),
        6.1,
        4.1,
    ),
    "equal readings and their resolution": (
        model("a + d", a=observed(5, 5, 5), d="value = 0, resolution = 0.4"),
        5,
        0.19,
    ),
    # 1.015/0.975 = 1.04103.
    "quotient": (
        limited("U / I", "v = { b = 0.015 }, i = { b = 0.025 }", U=(10, "v"), I=(0.1, "i")),
        100,
        4.2,
    ),
    # 1150·(cos 0.01 − 0.9999²·cos 0.06) = 2.24.
    "cosine": (
        limited(
            "U * I * cos(p)",
            "m = { b = 1e-4 }, ph = { a = 0.05 }",
            U=(230, "m"),
            I=(5, "m"),
            p=(0.01, "ph"),
        ),
        1149.9,
        2.3,
    ),
    # The corners give 0, and x² = 1/2 gives 1/4; the search stops a little above that.
    "peak inside the box": (limited("x^2 * (1 - x^2)", "d = { a = 1 }", x=(0, "d")), 0, 0.26),
    "gain cancels": (limited("a / b", "d = { gain = 0.01 }", a=(5, "d"), b=(4, "d")), 1.25, 0),
    # The error at either end is rectangular within ±0.01.
    "bipolar": (line([-10, -6, -2, 2, 6, 10], -10), -10, 0.0095),
    "negative": (line([-10, -8, -6, -4, -2, 0], -10), -10, 0.0095),
    # All nine have s = 0.1354, and t₉₅(8) = 2.306.
    "small F": (
        ("anova", "groups = [[9.9, 10.1, 10.0], [9.8, 10.2, 10.03], [10.15, 9.85, 9.97]]"),
        10,
        0.10,
    ),
}


@pytest.mark.parametrize("name", RIGHT)
def test_the_right_result_is_stated_in_green(name, evaluated):
    problem, estimate, half_width = RIGHT[name]
    case = evaluated(*problem)
    stated = case.statements[0]
    assert (case.sound, case.warning_codes) == (True, [])
    assert stated.estimate == pytest.approx(estimate)
    assert (stated.low, stated.high) == pytest.approx(
        (estimate - half_width, estimate + half_width)
    )


DOUBTFUL = {
    "equal readings": (("series", "data = [5, 5, 5, 5]"), "scatter.all-equal"),
    "one reading a step apart": (("series", f"data = {[5.0] * 9 + [5.1]}"), "scatter.coarse-steps"),
    "equal groups": (("anova", "groups = [[1, 1, 1], [1, 1]]"), "scatter.all-equal"),
    "equal inputs less a reference": (
        model("a - r", a=observed(5.1, 5.1, 5.1), r=normal(5, 1e-4)),
        "scatter.all-equal",
    ),
    "a constant column": (
        model("a * b", JOINT, a=observed(1.9, 2, 2.1), b=observed(3, 3, 3)),
        "scatter.all-equal",
    ),
    "a term that is no resolution": (
        model("a + d", a=observed(*[5.0] * 9, 5.1), d=rectangular(0.001)),
        "scatter.coarse-steps",
    ),
    "drift": (("series", "data = [1, 1.011, 1.019, 1.031, 1.04, 1.052, 1.059]"), "scatter.drift"),
    "a blunder": (("series", "data = [1.01, 0.99, 1.003, 10.02, 0.995, 1.007]"), "scatter.outlier"),
    "an exact fit": (("regression", "x = [[1, 2, 3, 4]]\ny = [2, 4, 6, 8]"), "scatter.exact-fit"),
    "a bow": (
        ("regression", "x = [[1, 2, 3, 4, 5, 6, 7]]\ny = [1.01, 3.99, 9.02, 16, 25.01, 35.98, 49]"),
        "scatter.missing-term",
    ),
    "over range": (line([0, 4, 8, 12, 16, 20], 10, end=1), "calibration.over-range"),
    "extrapolated": (line([0, 2, 4, 6, 8, 10], -10), "calibration.extrapolated"),
    "over full scale": (
        limited("x", "d = { a = 1, full_scale = 2 }", x=(-40, "d")),
        "worst-case.out-of-range",
    ),
    "a pole": (limited("1 / x", "d = { a = 0.3 }", x=(0.1, "d")), "worst-case.pole"),
    "leakage": (dft(70, 0.0003125), "impedance.leakage"),
    "aliasing": (dft(3, 0.02), "impedance.aliasing"),
    "a jump of atan": (
        model("atan(b / a)", a=normal(0.005, 0.01), b=normal(1, 0.01)),
        "model.bends",
    ),
    "a kink nearby": (model("abs(a)", a=normal(0.001, 0.01)), "model.bends"),
    "a cosine error": (
        model("L * cos(a)", L=normal(100, 0.001), a=rectangular(0.01)),
        "model.bends",
    ),
    "half outside the domain": (model("sqrt(a)", a=normal(0.01, 0.01)), "model.invalid-trials"),
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_failed_assumption_is_named_and_not_green(name, evaluated):
    problem, code = DOUBTFUL[name]
    case = evaluated(*problem)
    assert not case.sound
    assert code in [row.finding_code.code for row in case.assumptions if row.outcome == "fails"]
    assert code in [warning.code for warning in case.warning_codes]


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [("one reading a step apart", "step", 0.1), ("a blunder", "number", 4)],
)
def test_a_finding_has_its_figure(name, key, value, evaluated):
    figures = [
        warning.parameters.get(key) for warning in evaluated(*DOUBTFUL[name][0]).warning_codes
    ]
    assert pytest.approx(value) in figures


def test_with_leakage_the_signals_own_impedance_is_stated(evaluated):
    stated = [row.estimate for row in evaluated(*dft(70, 0.0003125), 0).statements]
    assert stated == pytest.approx([10 * math.cos(0.5), 10 * math.sin(0.5)], abs=1e-6)


def test_a_fixed_k_stays_where_first_order_gives_nothing(evaluated):
    """The square of a normal quantity about 0 has the mean σ² and the deviation σ²·√2."""
    [stated] = evaluated(*model("a^2", "k = 2", a=normal(0, 1))).statements
    assert (stated.estimate, stated.high) == pytest.approx((1.0, 3.8))


@pytest.mark.parametrize(
    ("taps", "sample", "noise", "coverage"),
    [
        ([0.87, 0.13], 0.3, 1, 0.95),
        ([0.53, 0.71], 0.5, 0.6, 0.9),
        ([1], 0.0, 0.7, 0.99),
        ([0.5, 0.5], 0.2, 0.6, 0.9),
    ],
)
def test_an_interval_on_a_lattice_holds_enough_of_its_values(
    taps, sample, noise, coverage, evaluated
):
    problem = f"coefficients = {taps}\nsamples = {[sample] * len(taps)}\ncoverage = {coverage}\n"
    case = evaluated("window", f"{problem}converter = {{ quantum = 1, noise = {noise} }}")
    codes = np.array(list(itertools.product(range(-9, 10), repeat=len(taps))))
    law, [stated] = stats.norm(sample, noise), case.statements
    chances = np.prod(law.cdf(codes + 0.5) - law.cdf(codes - 0.5), axis=1)
    behind = 2 * sample * sum(taps) - codes @ taps
    assert case.sound
    assert chances[(behind < stated.low) | (behind > stated.high)].sum() <= 1.1 * (1 - coverage)


def test_the_json_and_the_terminal_lead_with_the_statement(cli, case_file):
    path = case_file(*RIGHT["certificate"][0])
    printed, analytic = (
        json.loads(cli("evaluate", path, "--json", "--trials", n).stdout) for n in (100_000, 0)
    )
    assert printed["statements"] == [
        {"name": "y", "estimate": 100, "low": 99.947, "high": 100.053}
        | {"role": "estimate", "unit": "", "interval": "expanded", "coverage": 0.95}
        | {"k": pytest.approx(2.571, abs=5e-4)}
    ]
    assert (printed["sound"], analytic["sound"], printed["monte_carlo"]["y.validated"]) == (
        True,
        False,
        1,
    )
    text = cli("evaluate", path, "--trials", 100_000, "--all").stdout
    parts = ("y: 100.000 ± 0.053", "check: agrees\n", "Budget of y", "Assumptions", "y.estimate")
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


def test_a_bent_limit_is_verified_as_it_was_evaluated(cli, case_file):
    arguments = ("--trials", 20_000, "--out", "run", "--format", "html")
    assert cli("evaluate", case_file(*RIGHT["cosine"][0]), *arguments).returncode == 0
    assert cli("verify", "run", "--rerun").returncode == 0
