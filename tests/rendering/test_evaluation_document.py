"""The document and the budget files of ``evaluate --out``."""

import csv
import io
import json
import math
import re
import subprocess
import sys

import numpy as np
import openpyxl
import pypdf
import pytest
from scipy import stats
from typesetting import typeset_pdf

import gumcheck
from gumcheck.kinds import KINDS
from gumcheck.rendering.evaluation import outcome
from gumcheck.rendering.html import render_html
from gumcheck.rendering.pdf import render_pdf
from gumcheck.rendering.spreadsheets import render_csv, render_xlsx
from gumcheck.rendering.tables import results_table
from gumcheck.runs.new import starters

STARTERS = starters()
RECTANGULAR = (
    'outputs.y = "x"\ninputs.x = { distribution = "rectangular", value = 0, half_width = 1 }'
)
CORRELATED = """outputs.y = "a + b"
    inputs.a = { distribution = "normal", value = 1, u = 0.3, dof = 5 }
    inputs.b = { distribution = "normal", value = 2, u = 0.5 }
    correlations = [{ between = ["a", "b"], r = 0.5 }]"""  # u² = 0.09 + 0.25 + 0.15 = 0.7²


def evaluated(case, trials=0):
    return gumcheck.evaluate(case, trials=trials)


def tables(record, role):
    return [table for table in record.cases[0].tables if table.role == role]


def stated(record):
    [table] = tables(record, "result")
    return [row[1:] for row in table.rows]


def page_one(record):
    return re.search("<header.*</header>", render_html(record), re.DOTALL)[0]


@pytest.mark.parametrize(
    ("case", "result", "k", "probability"),
    [
        # JCGM 100 H.1: u = 31.7 nm and t₉₉(16) = 2.92. Its 93 nm comes from u rounded to 32 nm.
        ("gum-h1-end-gauge", "(50000838 ± 92) nm", "2.92", "99"),
        # H.5: s = 57 µV over 10 days, and t₉₅(9) = 2.26.
        ("gum-h5-anova", "(10.000097 ± 0.000041) V", "2.26", "95"),
        # H.3: 2.262 × 0.00414 °C; and k = 2.262·√(7/9) against the posterior's u.
        ("gum-h3-thermometer", "(-0.1494 ± 0.0094) °C", "2.00", "95"),
        # NIST TN 1900 E2: 23.8 °C to 27.4 °C.
        ("tn1900-e2-temperature", "(25.6 ± 1.8) °C", "2.08", "95"),
    ],
)
def test_published_statements(case, result, k, probability):
    coverage = f"k = {k}, for a coverage probability of {probability} %"
    assert stated(evaluated(case))[0][:2] == [result, coverage]


@pytest.mark.parametrize(
    ("kind", "problem", "result", "meaning"),
    [
        # s/√3 = 0.577, and t₉₅(2) = 4.303.
        ("series", "data = [1, 2, 3]", "2.0 ± 2.5", ("expanded", 4.303, 0.95)),
        # b = 28.5/14 = 2.036; S² = (58.5 − 28.5²/14)/2, so u = S/√14 = 0.1312.
        (
            "regression",
            "x = [[1, 2, 3]]\ny = [2, 3.5, 6.5]\nintercept = false",
            "2.04 ± 0.56",
            ("expanded", 4.303, 0.95),
        ),
        # One rectangular error within ±1: U = 0.95 and k = 0.95·√3.
        (
            "window",
            "coefficients = [1]\nsamples = [5]\n"
            "converter = { zero_drift = 0.1, temperature_half_range = 10 }",
            "5.00 ± 0.95",
            ("expanded", 0.95 * 3**0.5, 0.95),
        ),
        # A limit is rounded up: 0.1 + 0.0021·10 = 0.121. But 0.1 + 0.2 is not above 0.30.
        (
            "worst-case",
            'formula = "x"\ndevices.d = { a = 0.1, b = 0.0021 }\n'
            'readings.x = { value = 10, device = "d" }',
            "10.00 ± 0.13",
            ("limits", None, None),
        ),
        (
            "worst-case",
            'formula = "x"\ndevices.d = { offset = 0.1, linearity = 0.2 }\n'
            'readings.x = { value = 10, device = "d" }',
            "10.00 ± 0.30",
            ("limits", None, None),
        ),
        # Student's t with 2 degrees of freedom holds k/√(2 + k²) = 82 % within k = 2.
        (
            "model",
            'k = 2\noutputs.y = "x"\n'
            'inputs.x = { distribution = "normal", value = 1, u = 0.1, dof = 2 }',
            "1.00 ± 0.20",
            ("expanded", 2, 2 / 6**0.5),
        ),
        ("model", CORRELATED, "3.00, u = 0.70", ("none", None, None)),
        ("model", RECTANGULAR.replace('"x"', '"x^2"'), "0", ("none", None, None)),
        # The mean of two points, with 1 degree of freedom: U = 12.71 × 1, and no posterior u.
        ("calibration", "degree = 0\nx = [0, 1]\ny = [1, 3]", "2 ± 13", ("expanded", None, 0.95)),
    ],
)
def test_derived_statements(kind, problem, result, meaning, case_file):
    record = evaluated(case_file(kind, problem))
    assert stated(record)[0][0] == result
    row = record.cases[0].statements[0]
    interval, k, coverage = meaning
    assert (row.interval, row.coverage) == (interval, pytest.approx(coverage))
    assert row.k == pytest.approx(k, abs=5e-4)
    assert result in page_one(record)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_budget_that_adds_up(kind):
    budgets = tables(evaluated(STARTERS[kind]), "budget")
    assert budgets
    for table in budgets:
        size = 2 if kind == "worst-case" else 3
        terms, total = (
            (table.rows[:-1], table.rows[-1]) if size == 2 else (table.rows[:-2], table.rows[-2])
        )
        parts = [row[-2] for row in terms]
        assert parts == pytest.approx([abs(row[size] * row[-3]) for row in terms], rel=1e-12)
        assert total[-2] == pytest.approx(
            sum(parts) if size == 2 else math.hypot(*parts), rel=1e-12
        )
        assert sum(row[-1] for row in terms) == pytest.approx(100)


def test_the_budget_of_correlated_inputs(case_file):
    [table] = tables(evaluated(case_file("model", CORRELATED)), "budget")
    assert table.rows[0][:8] == ["a", 1, "normal", 0.3, "", 5, 1, 0.3]
    assert [row[-1] for row in table.rows] == pytest.approx([900 / 49, 2500 / 49, 1500 / 49, 100])


def test_the_budget_of_an_impedance(case_file):
    """Noise σ gives a component σ·√(2/N); R = U/I has the sensitivities 1/I and U/I²."""
    problem = """frequency = 1\nsamples = 8\ninterval = 0.125
        current = { amplitude = 2, noise = 0.004 }\nvoltage = { amplitude = 10, noise = 0.03 }"""
    table = tables(evaluated(case_file("impedance", problem)), "budget")[0]
    assert [row[-2] for row in table.rows[:4]] == pytest.approx([0.005, 0, 0.0075, 0])


def test_a_calibrations_interval_has_its_coverage(case_file):
    """The mean of 1 to 5, whose posterior is 3 + t₄/√2, with a rectangular error within ±2."""
    problem = "degree = 0\nx = [0, 1, 2, 3, 4]\ny = [1, 2, 3, 4, 5]\n"
    problem += "y_instrument = { of_range = 2e-9, range = 1e9 }"
    [table] = tables(evaluated(case_file("calibration", problem)), "budget")
    rng, count = np.random.default_rng(0), 10**6
    errors = rng.standard_t(4, count) / math.sqrt(2) + rng.uniform(-2, 2, count)
    within = np.mean(abs(errors) <= table.rows[-1][-2])
    assert within == pytest.approx(0.95, abs=4 * math.sqrt(0.95 * 0.05 / count))


def test_the_corrections_that_exceed_the_limit_are_listed(case_file):
    """Corrections 0, 0.2, 0.2, 0.3, 0.3, 0.4: u_A = 0.056, the index 0.11 %, the limit 0.2."""
    problem = """span = 100\nstandards = [0, 50, 100]\nrepeats = [100.4, 100.4]
        up = [[0, 50.2, 100.3], [0.2, 49.7, 100.4]]"""
    record = evaluated(case_file("accuracy-class", problem))
    [table] = [t for t in record.cases[0].tables if "exceed" in t.title]
    assert [row[0] for row in stated(record)] == ["0.2 %", "±0.2", "0.12"]
    assert [row[1:] for row in table.rows] == [
        ["50", "2", "49.7", "0.30", "0.10"],
        ["100", "1", "100.3", "0.30", "0.10"],
        ["100", "2", "100.4", "0.40", "0.20"],
    ]
    assert [w.code for w in record.cases[0].warning_codes] == [
        "accuracy-class.limit-is-no-bound",
        "common.k-covers-less",
    ]
    assert "3 of the 6 corrections" in page_one(record)
    assert "banner pass" not in page_one(evaluated(case_file("accuracy-class", problem), 10_000))


def test_without_trials_the_check_is_neither_passed_nor_failed():
    html = render_html(evaluated(STARTERS["model"]))
    assert '<div class="banner none">\n<strong>Monte Carlo check: not made' in html
    assert not re.search("agrees|seed|incomplete", html.partition("</style>")[2])


def test_where_first_order_is_not_validated_the_interval_is_monte_carlos(case_file):
    """95 % of a rectangular distribution is within ±0.95, not ±1.96/√3."""
    record = evaluated(case_file("model", RECTANGULAR), 200_000)
    assert record.verdict == "pass"
    assert stated(record)[0][0] == "[-0.95, 0.95]"
    [case] = record.cases
    assert (case.first_order, case.sound) == ({"y": "refuted"}, True)
    instead = case.statements[0].basis[-1]
    assert instead.code == "model.instead-of-first-order"
    assert instead.parameters == {"result": "0.0 ± 1.1", "k": pytest.approx(1.96, abs=5e-3)}
    assert [note.code for note in case.note_codes] == ["model.interval-propagated"]
    assert "fails the validation of JCGM 101 section 8" in page_one(record)
    assert "banner pass" in page_one(record)
    assert "not validated" in render_csv(record).decode()


def test_where_k_is_declined_the_interval_is_monte_carlos(case_file):
    record = evaluated(case_file("model", CORRELATED), 200_000)
    ends = json.loads(stated(record)[0][0])
    rng, count = np.random.default_rng(0), 10**6
    scores = rng.multivariate_normal([0, 0], [[1, 0.507], [0.507, 1]], count).T
    a = 0.3 * stats.t.ppf(stats.norm.cdf(scores[0]), 5)
    assert np.corrcoef(a, scores[1])[0, 1] == pytest.approx(0.5, abs=0.005)
    half_width = np.quantile(abs(a + 0.5 * scores[1]), 0.95)
    assert ends == pytest.approx([3 - half_width, 3 + half_width], abs=0.015)  # with rounding
    assert record.cases[0].monte_carlo_check == "assumption-fails"


def test_a_column_headed_monte_carlo_holds_no_corner(validate):
    html = render_html(validate(STARTERS["worst-case"]))
    tables = re.findall('<table class="checks.*?</table>', html, re.DOTALL)
    assert [(">Monte Carlo<" in t, ">Corners<" in t, "<small>limit<" in t) for t in tables] == [
        (True, False, False),
        (False, True, True),
    ]
    table = results_table(evaluated(STARTERS["worst-case"], 10_000).cases[0])
    row = next(dict(zip(table.columns, r, strict=True)) for r in table.rows if r[0].text == "limit")
    assert (row["Monte Carlo"].text, bool(row["Corners"].text)) == ("", True)


def test_a_disagreement_or_a_few_trials_are_no_pass(case_file):
    stuck = "coefficients = [0.5, 0.5]\nsamples = [0.3, 0.3]\nconverter = { quantum = 1 }"
    cases = [
        *evaluated(case_file("window", stuck), 10_000).cases,
        *evaluated(STARTERS["series"], 100).cases,
    ]
    assert [case.monte_carlo_check for case in cases] == ["disagrees", "few-trials"]
    assert [outcome(case).tone for case in cases] == ["fail", "incomplete"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_pdf(kind, pango):
    html = render_html(evaluated(STARTERS[kind], 20_000), paged=True)
    pdf, flaws = typeset_pdf(html)
    assert flaws == []
    first = pypdf.PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    stated = "Risk of this decision" if kind == "conformity" else "coverage probability"
    assert all(words in first for words in ("±", stated, "Monte Carlo check"))
    assert "<figure>" in html
    assert not re.search("erratum|published", html.partition("</style>")[2], re.IGNORECASE)


def test_a_long_statement_leaves_the_check_on_page_one(case_file, pango):
    problem = f"degree = 1\nx = [0, 1, 2, 3, 4]\ny = [0, 1.1, 2, 2.9, 4]\nat = {list(range(25))}"
    pdf = render_pdf(render_html(evaluated(case_file("calibration", problem))))
    assert "Monte Carlo check" in pypdf.PdfReader(io.BytesIO(pdf)).pages[0].extract_text()


def test_the_budget_files_hold_every_bit(case_file):
    value = 0.1 + 0.2  # needs 17 digits
    record = evaluated(case_file("model", RECTANGULAR.replace("value = 0", f"value = {value}")))
    sheet = openpyxl.load_workbook(io.BytesIO(render_xlsx(record)))["Budget"]
    [row] = [row for row in sheet.values if row[0] == "x"]
    line = next(csv.DictReader(io.StringIO(render_csv(record).decode("utf-8-sig"))))
    assert row[1] == float(line["Estimate"]) == value
    assert row[3] == float(line["Contribution"]) == pytest.approx(3**-0.5, rel=1e-15)


def test_a_users_text_stays_text(case_file):
    head = "title = '=1+1 <b>'\nunits = { result = '=2+2', reading = '@SUM(1)' }"
    problem = """formula = "x"\ndevices."=3+3[/]" = { offset = 1 }
        readings.x = { value = -1, device = "=3+3[/]" }"""
    record = evaluated(case_file("worst-case", problem, head))
    book = openpyxl.load_workbook(io.BytesIO(render_xlsx(record)))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    assert {"=1+1 <b>", "=2+2", "@SUM(1)", "=3+3[/]: offset"} <= {cell.value for cell in cells}
    texts = [text for row in csv.reader(io.StringIO(render_csv(record).decode())) for text in row]
    assert [text for text in texts if text.startswith(tuple("=+-@"))] == ["-1.0", "-1.0"]
    assert "<b>" not in render_html(record)


def names(folder):
    return {path.name for path in folder.iterdir()}


def test_the_files_of_an_evaluation(cli, tmp_path, pango):
    arguments = ("evaluate", STARTERS["series"], "--out", "run", "--trials")
    everything = {"report.html", "report.pdf", "budget.xlsx", "budget.csv", "as-run", "SHA256SUMS"}
    assert cli(*arguments, 0).returncode == cli("report", "run", "--out", "again").returncode == 0
    assert names(tmp_path / "run") == names(tmp_path / "again") == {"record.json", *everything}
    assert (tmp_path / "run/budget.csv").read_bytes() == (
        tmp_path / "again/budget.csv"
    ).read_bytes()
    cli(*arguments, 100, "--format", "json")
    assert names(tmp_path / "run") == {"record.json", *(f"superseded-1-{n}" for n in everything)}


@pytest.mark.parametrize("name", ["budget.xlsx", "budget.csv"])
def test_a_users_own_budget_is_neither_replaced_nor_renamed(name, cli, tmp_path):
    openpyxl.Workbook().save(tmp_path / name)
    own = (tmp_path / name).read_bytes()
    arguments = ("evaluate", STARTERS["series"], "--out", ".", "--trials", 0)
    done = cli(*arguments)
    assert done.returncode == 2
    assert "would be overwritten" in done.stderr
    assert "[1/1]" not in done.stderr
    assert cli(*arguments, "--format", "json").returncode == 0
    assert (tmp_path / name).read_bytes() == own


@pytest.mark.parametrize("words", ["evaluate", "validate", "qualify --adapter reference"])
@pytest.mark.slow
def test_the_record_alone_loads_no_renderer(words, root, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "gumcheck", *words.split()]
    command += ["trap-model-arcsine", "--trials", "100000", "--format", "json", "--out", tmp_path]
    done = subprocess.run(command, cwd=root, capture_output=True, encoding="utf-8", check=True)
    assert not re.search("matplotlib|weasyprint|openpyxl|pandas|pypdf|ziamath", done.stderr)


@pytest.mark.parametrize("length", [23, 60])
def test_long_names_push_no_column_off_the_page(length, pango):
    y, *names = (f"{word}_coefficient_of_the_".ljust(length, "x")[:length] for word in "yab")
    inputs = {name: {"distribution": "normal", "value": 2e9, "u": 1.5} for name in names}
    case = {"kind": "model", "problem": {"outputs": {y: " * ".join(names)}, "inputs": inputs}}
    _, flaws = typeset_pdf(render_html(gumcheck.evaluate(case, trials=10_000), paged=True))
    assert [text for text in flaws if not any(text in name for name in (y, *names))] == []
