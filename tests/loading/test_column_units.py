"""Units in headings, and columns of percentages. The expected values are converted by hand."""

import openpyxl
import pytest

from gumcheck.files.errors import InputError
from gumcheck.loading.cases import load_case
from gumcheck.solving.case import solve_case

COMPARISON = "values = { @, column = 2 }\nu = { @, column = 3 }"


def warnings(case):
    return [warning.code for warning in solve_case(case, 1, 0).results.warnings]


def table(value, u, suffix=""):
    return f'Lab,"{value}","{u}"\nP,50,2{suffix}\nQ,50.001,4{suffix}\n'


@pytest.mark.parametrize(
    ("value", "u", "label", "factor"),
    [
        ("y / V", "u / mV", "V", 1e-3),
        ("y (V)", "u_y (mV)", "V", 1e-3),
        ("y [V]", "u(y) [mV]", "V", 1e-3),
        ("y(V)", "u(mV)", "V", 1e-3),
        ("y/V", "u / mV (k = 1)", "V", 1e-3),
        ("c / (mg/L)", "u(c) (µg/L)", "mg/L", 1e-3),
        ("M in N·m", "u, mN·m", "N·m", 1e-3),
        ("w / mg/kg", "u / µg/kg", "mg/kg", 1e-3),
        ("C / F", "u / mF", "F", 1e-3),
        ("t / °C", "u / mK", "°C", 1e-3),
        ("t / Δ°C", "u / °F", "Δ°C", 5 / 9),
        ("P / dBm", "u / dB", "dBm", 1),
        ("h / %RH", "u / %RH", "%RH", 1),
        ("y / V", "u (68 %)", "V", 1),
        ("y_A", "u_s", "", 1),
    ],
)
def test_an_uncertainty_is_converted_to_its_value_s_unit(value, u, label, factor, load):
    case = load(table(value, u), "comparison", COMPARISON)
    assert case.problem.u == pytest.approx([2 * factor, 4 * factor])
    assert (case.problem.values, case.units["values"]) == ([50, 50.001], label)
    assert not case.converted.doubts


@pytest.mark.parametrize(
    ("value", "u", "suffix", "label"),
    [("y", "u", "%", ""), ("y / g", "u", " %", "g"), ("y", "u / %", "", ""), ("y", "u%", "", "")],
)
def test_a_column_of_percentages_is_relative(value, u, suffix, label, load):
    case = load(table(value, u, suffix), "comparison", COMPARISON)
    assert (case.problem.u, case.units["values"], warnings(case)) == ([1, 2.00004], label, [])


def test_a_workbook_s_percentages_are_relative(tmp_path, case_file):
    book = openpyxl.Workbook()
    for row in [("Lab", "y", "u"), ("P", 50, 0.008), ("Q", 60, 0.07)]:
        book.active.append(row)
    book.active["C2"].number_format = book.active["C3"].number_format = "0.0%"
    book.save(tmp_path / "d.xlsx")
    path = case_file("comparison", COMPARISON.replace("@", 'file = "d.xlsx"'))
    assert load_case(path).problem.u == [0.4, 4.2]


@pytest.mark.parametrize(
    ("value", "u", "code", "line", "settled"),
    [
        ("w / %", "u / %", "of-what", ', unit = "% absolute" }', [2, 4]),
        ("w / %", "u / %", "of-what", ', unit = "% of reading" }', [1, 2.00004]),
        ("y", "u / mV", "needs-label", ' }\n[units]\nvalues = "V"', [0.002, 0.004]),
        ("y_V", "u_mV", "needs-label", ', unit = "mV" }\n[units]\nvalues = "V"', [0.002, 0.004]),
        ("V / mV", "u(V)", "not-converted", ', unit = "mV" }', [2, 4]),
        ("y / L", "u / gal", "does-not-fit", ', unit = "L" }', [2, 4]),
        ("y / V", "u (A)", "does-not-fit", ', unit = "V" }', [2, 4]),
    ],
)
def test_a_unit_in_doubt_withholds_green_until_a_line_settles_it(
    value, u, code, line, settled, load
):
    case = load(table(value, u), "comparison", COMPARISON)
    assert (case.problem.u, warnings(case)) == ([2, 4], [f"units.column-{code}"])
    case = load(table(value, u), "comparison", COMPARISON.removesuffix(" }") + line)
    assert (case.problem.u, warnings(case)) == (settled, [])


def test_a_percentage_of_zero_is_refused(load):
    with pytest.raises(InputError, match="of zero"):
        load("Lab,y,u\nP,0,1%\nQ,1,1%\n", "comparison", COMPARISON)


def test_the_headings_of_a_line_and_of_groups(load):
    text = "x / mm,y / V,u / mV\n10,1.01,10\n20,1.99,10\n30,3.02,10\n40,3.99,10\n"
    case = load(text, "line", "x = {@, column = 1}\ny = {@, column = 2}\nu_y = {@, column = 3}")
    results = solve_case(case, 1, 0).results
    assert results.analytic["b1.u"] == pytest.approx(0.01 / 500**0.5)
    assert (case.units["x"], case.units["y"], case.converted.doubts) == ("mm", "V", [])
    groups = load(text, "anova", "groups = { @, columns = [2, 3] }").problem.groups
    assert groups[1] == [0.01] * 4


def test_a_model_converts_columns_in_unlike_units(load):
    given = '{{ distribution = "observations", data = {{ @, column = {} }} }}'
    problem = f"inputs.a = {given.format(1)}\ninputs.b = {given.format(2)}\n"
    text = "a / V,b / mV\n1.1,5\n1.3,7\n1.2,4\n1.25,5\n1.15,6\n"
    case = load(text, "model", problem + 'outputs.y = "a + b"')
    estimate = solve_case(case, 1, 0).results.analytic["y.estimate"]
    assert (estimate, case.units["y"], warnings(case)) == (pytest.approx(1.2054), "V", [])
    assert [note.code for note in case.text.notes] == ["data.headings"]


def test_a_heading_in_capitals_has_the_unit_that_the_case_spells(load):
    case = load("L / MM\n1\n2\n", "series", 'data = { @, column = "l / mm" }')
    assert (case.units["data"], case.text.doubts) == ("mm", [])
    case = load("V / MV\n1\n2\n", "series", 'data = { @, column = "V / mV" }')
    assert [doubt.code for doubt in case.text.doubts] == ["data.other-unit"]
