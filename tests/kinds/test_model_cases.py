import math
import time
import tomllib

import numpy as np
import pytest

from gumcheck.files.errors import InputError
from gumcheck.loading.cases import load_case
from gumcheck.rendering.html import render_html
from gumcheck.solving.case import solve_case

UNIT = '{ distribution = "normal", value = 0, u = 1 }'
STATED = [
    'distribution = "normal", value = 3, U = 0.4, k = 2, dof = 4',
    'distribution = "rectangular", low = 2, high = 5',
    'distribution = "triangular", value = 3, half_width = 1',
    'distribution = "trapezoidal", low = 2, high = 5, beta = 0.3',
    'distribution = "curvilinear_trapezoid", value = 3, half_width = 1, limit_half_width = 0.6',
    'distribution = "arcsine", value = 3, half_width = 1',
    'distribution = "student_t", value = 3, scale = 0.1, dof = 12',
    'distribution = "exponential", value = 3',
    'distribution = "gamma", shape = 4, scale = 0.5',
    'distribution = "lognormal", mu = 1, sigma = 0.2',
    'distribution = "observations", data = [3.1, 2.9, 3.3, 3.0, 2.8, 3.2, 3.1, 2.7, 3.0, 3.4, 2.9]',
    'value = 3, components = [{ distribution = "normal", u = 0.3 }, '
    '{ distribution = "arcsine", half_width = 0.4 }]',
]


def analytic(path):
    return solve_case(load_case(path), seed=1, trials=0).results


@pytest.mark.parametrize("r", [0, -0.6])
@pytest.mark.parametrize("stated", STATED, ids=lambda text: text.split('"')[1])
@pytest.mark.slow
def test_every_distribution_agrees_with_its_reference(stated, r, case_file, validate):
    problem = f"""outputs = {{ straight = "b - 2*a", curved = "atan(a) * (4 + b)" }}
        inputs = {{ a = {{ {stated} }}, b = {{ distribution = "triangular", low = -1, high = 1 }} }}
        correlations = [{{ between = ["a", "b"], r = {r} }}]"""
    record = validate(case_file("model", problem))
    assert [check.quantity for check in record.cases[0].checks if check.status != "pass"] == []
    assert {"straight.u", "curved.high", "r.straight.curved"} <= {
        check.quantity for check in record.cases[0].checks
    }


@pytest.mark.parametrize(
    ("problem", "code"),
    [
        (f'outputs.y = "x^2"\ninputs.x = {UNIT}', "model.zero-u"),
        (f'outputs.y = "sqrt(x + 2)"\ninputs.x = {UNIT}', "model.invalid-trials"),
        (f'outputs.y = "abs(x)"\ninputs.x = {UNIT}', "model.no-derivatives"),
        (f'outputs.y = "1/(x + 1)"\ninputs.x = {UNIT}', "model.no-variance"),
        (f'adaptive = true\ndigits = 4\noutputs.y = "x"\ninputs.x = {UNIT}', "model.unstable"),
        (
            f"""outputs.y = "a + b"\ninputs.a = {UNIT}
            inputs.b = {{ distribution = "exponential", value = 1 }}
            correlations = [{{ between = ["a", "b"], r = 1 }}]""",
            "model.correlation-unmet",
        ),
    ],
)
def test_a_method_at_its_limit_is_said_to_be(problem, code, case_file, validate):
    record = validate(case_file("model", problem))
    assert record.verdict == "pass"
    # Heavy tails are a note, since two or three ordinary readings have them too.
    [case] = record.cases
    said = case.note_codes if code == "model.no-variance" else case.warning_codes
    parameters = {message.code: message.parameters for message in said}[code]
    assert round(parameters.get("r", 0.903), 3) == 0.903  # the most that these shapes allow
    assert "1 case carries a warning" in render_html(record)


def test_first_order_is_flagged_even_without_monte_carlo(case_file):
    results = analytic(case_file("model", f'outputs.y = "x^2"\ninputs.x = {UNIT}'))
    assert results.warnings[0].code == "model.second-order-differs"
    assert results.warnings[0].parameters == {"name": "y", "u": 0, "second": pytest.approx(2**0.5)}


def test_an_adequate_first_order_draws_no_warning(case_file, validate):
    problem = 'outputs.y = "x"\ninputs.x = { distribution = "normal", value = 1e7, u = 9.9e-4 }'
    record = validate(case_file("model", problem))
    assert (record.verdict, record.cases[0].warning_codes) == ("pass", [])


def test_a_spread_below_double_precision_is_never_a_pass(case_file, validate):
    problem = 'outputs.y = "x"\ninputs.x = { distribution = "normal", value = 1e17, u = 1 }'
    assert validate(case_file("model", problem)).verdict == "incomplete"


def test_a_singular_covariance_matrix_gives_the_uncertainties(case_file, validate):
    problem = """outputs = { zero = "3*a - 2*b", sum = "a + b" }
        inputs.a = { distribution = "normal", value = 1 }
        inputs.b = { distribution = "normal", value = 2 }
        covariance = { inputs = ["a", "b"], matrix = [[0.2, 0.3], [0.3, 0.45]] }"""
    found = analytic(path := case_file("model", problem)).analytic
    assert (found["zero.u"], found["sum.u"]) == (0, pytest.approx(1.25**0.5, rel=1e-15))
    assert validate(path).verdict == "pass"


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ('{ distribution = "normal", value = 0, u = -1 }', r"inputs\.x\.u: -1 is negative"),
        ('{ distribution = "normal", value = 0 }', "'u' is missing"),
        ('{ distribution = "normal", value = 0, U = 2 }', "'k' is missing"),
        ('{ distribution = "rectangular", value = 0, u = 1 }', "'u' does not belong"),
        ('{ distribution = "rectangular", low = 2, high = 1 }', "below 'low'"),
        ('{ distribution = "rectangel", value = 0 }', "use one of: normal, rectangular"),
        ('{ distribution = "student_t", value = 0, scale = 1 }', "'dof' is missing"),
        ('{ distribution = "observations", data = [1, 2], dof = 9 }', "have 1 degrees"),
        ('{ components = [{ distribution = "normal", u = -1 }] }', r"components\[1\]\.u"),
        (f'{UNIT}\ncovariance = {{ inputs = ["x"], matrix = [[4]] }}', "1 here and 4 in"),
        (f'{UNIT}\nintermediates.z = "9^9^9^9"', "exceeds"),
    ],
)
def test_a_misstated_input_is_refused_at_its_place(stated, message, case_file):
    with pytest.raises(InputError, match=message):
        analytic(case_file("model", f'outputs.y = "x"\ninputs.x = {stated}'))


def budget_of(size):
    formula = " + ".join(f"x{i} * exp(x{(i + 1) % size} / 9)" for i in range(size))
    stated = '{ distribution = "rectangular", value = 1, half_width = 0.01, dof = 9 }'
    return f'outputs.y = "{formula}"\n' + "\n".join(f"inputs.x{i} = {stated}" for i in range(size))


def fit_of(size):
    x = np.arange(size) / 1000
    return f"degree = 3\nat = [1]\nx = {x.tolist()}\ny = {np.sin(x).round(6).tolist()}"


@pytest.mark.parametrize(
    ("kind", "problem", "size"), [("model", budget_of, 500), ("calibration", fit_of, 100_000)]
)
@pytest.mark.slow
def test_time_grows_no_faster_than_the_job(kind, problem, size, case_file):
    """A job five times the size takes 5 times as long if time is linear, and 25 if quadratic."""

    def seconds(count):
        path, start = case_file(kind, problem(count)), time.process_time()
        analytic(path)
        return time.process_time() - start

    assert min(seconds(size), seconds(size)) < 12 * seconds(size // 5)


def test_the_500_input_budget_is_right(case_file):
    found = analytic(case_file("model", budget_of(500))).analytic
    assert found["y.u"] == pytest.approx(np.exp(1 / 9) * 10 / 9 * 0.01 * (500 / 3) ** 0.5)
    assert found["y.dof"] == pytest.approx(4500)


def test_every_figure_of_the_guides_is_a_check_and_matches_its_recomputation(
    shared, bundled_record, root, tmp_path, validate
):
    cases = {case.id: case for case in bundled_record.cases}
    files = sorted(shared("guide-examples").glob("*.toml"))
    # The material states 95.45 % for S12, and recomputes with the normal's share within 2σ.
    [stated] = root.glob("cases/*/ea402-s12-water-meter.toml")
    text = stated.read_text("utf-8").replace("= 0.9545", f"= {math.erf(2**0.5)}")
    (tmp_path / stated.name).write_text(text, "utf-8")
    [cases[stated.stem]] = validate(tmp_path / stated.name).cases
    assert len(files) == 36
    for path in files:
        material = tomllib.loads(path.read_text("utf-8"))
        case = cases[material["id"]]
        assert ("second-hand" in case.source.provenance) != ("jcgm" in case.source.reference)
        for value in material["values"]:
            checks = [
                c for c in case.checks if c.printed and c.printed.split()[0] == value["published"]
            ]
            assert checks, (case.id, value["name"])
            if case.id == "jcgm101-9.5-gauge-block":
                continue  # the material recomputes with other scales than those of Table 10
            # The material's H.1 has rounded inputs, and its Monte Carlo figures have noise.
            if (
                case.id != "gum-h1-end-gauge"
                and "MCM" not in value["name"]
                and "d_" not in value["name"]
            ):
                ours = [check.reference * check.shown.factor for check in checks]
                assert pytest.approx(value["recomputed"], rel=1e-8, abs=1e-12) in ours, value[
                    "name"
                ]
            elif value.get("recomputed_by") == "closed form or quadrature":
                noise = [(abs(c.reference - value["recomputed"]), c.standard_error) for c in checks]
                assert any(
                    off <= 2 * (error or 1e-9) + 5e-4 * ("shortest" in value["name"])
                    for off, error in noise
                ), (case.id, value["name"])
