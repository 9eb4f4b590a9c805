"""Tables of participants: their names, rows with no result, and what such a file leaves open."""

import zipfile

import openpyxl
import pytest

import gumcheck
from gumcheck.files.errors import InputError
from gumcheck.loading.cases import load_case

LABS = ["B,50.4,0.2", "C,50.2,0.2", "D,50.3,0.2", "E,50.1,0.2"]
RESULTS = [50.4, 50.2, 50.3, 50.1]
BY_HEADING = 'values = { @, column = "Result" }\nu = { @, column = "u" }'
BY_NUMBER = "values = { @, column = 2 }\nu = { @, column = 3 }"
NAMES = '\nnames = { @, column = "Lab" }'


def table(*rows):
    return "\n".join(["Lab,Result,u", *rows])


@pytest.mark.parametrize("cells", ["pending,", ",", "-,-", "late,late", "(withdrawn),", "n/a,n/a"])
@pytest.mark.parametrize("name", ["A", "NPL"])
@pytest.mark.parametrize("at", [0, 2, 4])
@pytest.mark.parametrize("problem", [BY_HEADING, BY_NUMBER])
def test_a_row_with_a_name_and_no_result_is_never_dropped_unremarked(
    cells, name, at, problem, load
):
    try:
        case = load(table(*LABS[:at], f"{name},{cells}", *LABS[at:]), "comparison", problem)
    except InputError as error:
        remarks = [complaint.cause for complaint in error.complaints]
    else:
        notes = (note for note in case.notes if note.code == "data.no-result")
        remarks = [f"'{note.parameters['names'][0]}' has no result" for note in notes]
    assert remarks[0].startswith(f"'{name}' has no result")


@pytest.mark.parametrize("units", [",mm,mm", "Unit,mm,mm", "-,mg/L,mg/L"])
@pytest.mark.parametrize("problem", [BY_HEADING, BY_NUMBER])
def test_a_row_of_units_is_no_participant(units, problem, load):
    case = load(table(units, *LABS), "comparison", problem + NAMES)
    assert (case.problem.values, case.problem.names) == (RESULTS, list("BCDE"))
    assert "data.no-result" not in [note.code for note in case.notes]


def test_names_follow_the_rows_of_the_results(load):
    text = table("A,pending,", *LABS, "F,,", "Mean,50.25,")
    case = load(text, "comparison", BY_HEADING.replace(" }", ', skip = "events" }') + NAMES)
    assert (case.problem.values, case.problem.names) == (RESULTS, list("BCDE"))
    assert case.text.doubts == []
    with pytest.raises(InputError, match=r"row 3, column A.*no name"):
        load(table(LABS[0], ",50.2,0.2"), "comparison", BY_HEADING + NAMES)
    inline = load("Lab\n7\n12\n", "comparison", "values = [1, 2]\nu = 1" + NAMES)
    assert inline.problem.names == ["7", "12"]


@pytest.mark.parametrize(
    ("text", "code", "line", "values"),
    [
        ("Lab;Result;u\nA;1.002;8\nB;1.013;12\n", "data.point", 'decimal = ","', [1002, 1013]),
        ("Lab;Result;u\nA;1.002;8\nB;1.013;12\n", "data.point", 'decimal = "."', [1.002, 1.013]),
        ("Lab,Result,U\nA,1.2,8\nB,1.3,12\n", "data.other-u", "", [1.2, 1.3]),
    ],
)
def test_a_file_in_doubt_is_not_green_until_a_line_settles_it(
    text, code, line, values, tmp_path, monkeypatch, load
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.txt").write_text(text)
    columns = {"values": "Result", "u": "u"}
    problem = {key: {"file": "d.txt", "column": column} for key, column in columns.items()}
    [case] = gumcheck.evaluate({"kind": "comparison", "problem": problem}, trials=0).cases
    assert (case.sound, [warning.code for warning in case.warning_codes]) == (False, [code])
    assert [row[2] for row in case.inputs[-1].rows] == ["rows 2–3"] * 2
    edit = ('"Result"', f'"Result", {line}') if line else ('"u"', '"U"')
    settled = load(text, "comparison", BY_HEADING.replace(*edit))
    assert (settled.problem.values, settled.text.doubts) == (values, [])


def test_other_numbers_settle_a_point_between_semicolons(load):
    case = load("Lab;Result;u\nA;1.002;0.008\nB;1.013;0.012\n", "comparison", BY_HEADING)
    assert (case.problem.values, case.text.doubts) == ([1.002, 1.013], [])


def test_a_formula_over_the_column_is_passed_over(tmp_path, case_file):
    book = openpyxl.Workbook()
    for cell in ("V", 1, 2, 3, 77):
        book.active.append([cell])
    book.save(tmp_path / "plain.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "plain.xlsx") as plain,
        zipfile.ZipFile(tmp_path / "d.xlsx", "w") as saved,
    ):
        for name in plain.namelist():  # openpyxl stores no value with a formula
            formula = b"<f>AVERAGE(A2:A4)</f><v>2</v>"
            saved.writestr(name, plain.read(name).replace(b"<v>77</v>", formula))
    case = load_case(case_file("series", 'data = { file = "d.xlsx", column = "V" }'))
    assert (case.problem.data, [note.code for note in case.notes]) == ([1, 2, 3], ["data.summary"])
