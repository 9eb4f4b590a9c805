"""What a table says of its rows, units and coverage is used or questioned, and never ignored."""

import openpyxl
import pytest

from gumcheck.files.errors import InputError
from gumcheck.loading.cases import load_case

COLUMNS = 'values = { @, column = "x" }\nU = { @, column = "U" }'


def doubts(case):
    return [doubt.code for doubt in case.text.doubts]


@pytest.mark.parametrize("names", ["ABCD", "1234"])
@pytest.mark.parametrize("mean", ["", "Mean,10.075,0.1\n"])
def test_a_participant_at_the_others_mean_is_questioned(names, mean, load):
    rows = "".join(f"{n},{x},0.4\n" for n, x in zip(names, [10.1, 10.3, 9.9, 10.0], strict=True))
    case = load(f"Lab,x,U\n{rows}PTB,10.075,0.02\n{mean}", "comparison", COLUMNS)
    assert {doubt.parameters["numbers"][0] for doubt in case.text.doubts} == {6}


@pytest.mark.parametrize(
    ("unit", "label", "factor"), [("µg/L", "mg/L", 1e-3), ("N·m", "cN·m", 100), ("mV", "V", 1e-3)]
)
def test_a_value_and_its_uncertainty_share_a_column_of_units(unit, label, factor, load):
    text = f"Lab,x,U,Unit\nP,10,2,{unit}\nQ,12,4,{unit}\n"
    case = load(text, "comparison", f'{COLUMNS}\n[units]\nvalues = "{label}"')
    assert case.problem.values == pytest.approx([10 * factor, 12 * factor])
    assert (case.problem.U, doubts(case)) == (pytest.approx([2 * factor, 4 * factor]), [])


def test_a_compound_unit_that_changes_is_refused(load):
    with pytest.raises(InputError, match="unit changes"):
        load("n,x,U,Unit\n1,10,2,mg/L\n2,12,4,mg/kg\n", "series", 'data = { @, column = "x" }')


def test_a_distant_column_of_units_is_questioned_until_the_case_gives_one(load):
    text = "Lab,Unit,x,U\nP,mV,10,4\nQ,mV,12,2\n"
    assert doubts(load(text, "comparison", COLUMNS)) == ["data.distant-unit"]
    assert doubts(load(text, "comparison", COLUMNS.replace('"U"', '"U", unit = "mV"'))) == []


@pytest.mark.parametrize(
    ("key", "heading", "k", "codes", "first"),
    [
        ("U", "U (%, k=2)", "", [], 1),
        ("U", "U (k = 2; mV)", "", [], 0.002),
        ("U", "U, k=2, mV", "", [], 0.002),
        ("U", "U (k=2, 95 %, mV)", "", [], 0.002),
        ("U", "U (k=3)", "", ["data.other-k"], 2),
        ("U", "U (k=3)", "k = 3", [], 2),
        ("U", "Standard uncertainty", "", ["data.other-k"], 2),
        ("u", "U (k=2)", "", ["data.expanded"], 2),
        ("u", "Expanded uncertainty", "", ["data.expanded"], 2),
        ("u", "U95 (mV)", "", ["data.expanded"], 0.002),
    ],
)
def test_a_heading_s_coverage(key, heading, k, codes, first, load):
    problem = f"values = {{ @, column = 2 }}\n{key} = {{ @, column = 3 }}\n{k}"
    case = load(f'Lab,x / V,"{heading}"\nP,50,2\nQ,51,4\n', "comparison", problem)
    assert (doubts(case), getattr(case.problem, key)[0]) == (codes, pytest.approx(first))


@pytest.mark.parametrize(
    ("shown", "first"), [('0.0" %"', 1), (r"0\ \%", 1), ('0" mV"', 0.002), ("0.00E+00", 2)]
)
def test_a_unit_in_a_number_format(shown, first, tmp_path, case_file):
    book = openpyxl.Workbook()
    for row in [("Lab", "x / V", "U"), ("P", 50, 2), ("Q", 51, 4)]:
        book.active.append(row)
    book.active["C2"].number_format = book.active["C3"].number_format = shown
    book.save(tmp_path / "d.xlsx")
    problem = COLUMNS.replace("@", 'file = "d.xlsx"').replace('"x"', '"x / V"')
    assert load_case(case_file("comparison", problem)).problem.U[0] == pytest.approx(first)
