"""Data and case files as people save them give the clean file's result, or a precise refusal."""

import datetime
import hashlib
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gumcheck.files.errors import InputError
from gumcheck.files.sheets.numbers import Convention, readings
from gumcheck.loading.cases import load_case

T = [-1.5, 20.25, 100.012]
CLEAN = "n,t / °C\n1,-1.5\n2,20.25\n3,100.012\n"


@pytest.fixture
def read(tmp_path, case_file):
    def series(content, more="", name="data.csv", column='"t / °C"'):
        if not isinstance(content, openpyxl.Workbook):
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            content.save(tmp_path / (name := "data.xlsx"))
        path = case_file("series", f'data = {{ file = "{name}", column = {column}{more} }}')
        return load_case(path).problem.data

    return series


def book(*rows, **formats):
    made = openpyxl.Workbook()
    for row in rows:
        made.active.append(row)
    for cell, shown in formats.items():
        made.active[cell].number_format = shown
    return made


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "cp1252",
        "cp1250",
        "mac_roman",
        "cp850",
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, end, read):
    assert read(CLEAN.replace("\n", end).encode(encoding)) == T


@pytest.mark.parametrize(
    "text",
    [
        "n;t / °C\n1;-1,5\n2;20,25\n3;100,012\n",
        "n;t / °C\n1;-1.5\n2;20.25\n3;100.012\n",
        "sep=;\nn;t / °C\n1;-1,5\n2;20,25\n3;100,012\n",
        "n\tt / °C\n1\t-1,5\n2\t20,25\n3\t100,012\n",
        'n,t / °C\n1,"-1,5"\n2,"20,25"\n3,"100,012"\n',
        "t / °C\n-1,5\n20,25\n100,012\n",
        "Bath 3; run 2, May\n\n" + CLEAN,
        "t / °C\n\n" + CLEAN,
        "n,t / °C\n\n1,-1.5\n,\n2,20.25\n3,100.012\n\n,\n",
        " N , T/°c \n1, -1.5 \n2,\u00a020.25\n3 ,100.012",
        "n,t / °C\n1,−1.5\n2,+2.025E1\n3,1.00012×10²\n",
        CLEAN + "4,\n5,\n",
    ],
)
def test_layouts(text, read):
    assert read(text) == T


def test_a_heading_in_another_alphabet_finds_its_code_page(read):
    assert read("n;Темп\n1;1,5\n2;2,5".encode("cp1251"), column='"Темп"') == [1.5, 2.5]


def test_what_settles_a_comma(read):
    thousands = "n\tt / °C\n1\t1,234\n2\t2,345\n"
    assert (
        read(thousands.replace("\t", ";")) == read(thousands, ', decimal = ","') == [1.234, 2.345]
    )
    assert read(thousands, ', decimal = "."') == [1234, 2345]
    assert read("n;t / °C\n1;1.234,5\n2;1 000,5\n") == [1234.5, 1000.5]


def test_the_exact_heading_wins_over_letter_case(read):
    assert read("u,U\n1,2\n3,4\n", column='"U"') == [2, 4]


def test_rows_and_columns_by_number(read):
    text = "log\n1;5,5\n2;6,5\nMean;6\n"
    assert read(text, ", first_row = 2, last_row = 3", column="2") == [5.5, 6.5]


@pytest.mark.parametrize(
    ("content", "place", "cause", "remedy"),
    [
        ("n\tt / °C\n1\t1,234\n2\t2,345\n", "row 2, column B", "1.234 or 1234", "decimal ="),
        ('n,t / °C\n1,2.5\n2,"1,234"\n', "row 3, column B", "1.234 or 1234", "decimal ="),
        ("n;t / °C\n1;2,5\n2;1.234\n", "row 3, column B", "1.234 or 1234", "decimal ="),
        ("n,t / °C\n1,1.5\n2,\n3,2.5\n", "row 3, column B", "gap", "fill"),
        ("n,t / °C\n1,\n2,1.5\n3,2.5\n", "row 2, column B", "gap", "first_row"),
        ("n,t / °C\n1,1,5\n2,2,5\n", "row 2, column C", "3 cells", "semicolons"),
        ("n,t / °C\n1,1.5\n2,n/a\n3,2\n", "row 3, column B", "not a number", "correct"),
        ("n,t / °C\n1,1.5\n2,nan\n", "row 3, column B", "not a number", "correct"),
        ("t / °C,t / °C\n1,2\n3,4\n", "row 1, column B", "also at row 1, column A", "rename"),
        (CLEAN + CLEAN, "row 5, column B", "also at row 1", "last_row"),
        ("n,t / °F\n1,2\n", "", "no column", "'t / °F'"),
        ("n,t / °C\n", "row 1, column B", "no numbers", "check"),
        (b"\xd0\xcf\x11\xe0", "", ".xls", ".xlsx"),
        (b"PK\x03\x04 cut short", "", "cannot be read", ".xlsx"),
        (book(["t / °C"], [1], [datetime.date(2026, 5, 1)]), "row 3, column A", "date", "format"),
        (book(["t / °C"], [1], [2], ["=A3*2"]), "row 4, column A", "never been calculated", "save"),
        (book(["t / °C"], [1], [2], ["=AVERAGE(A2:A3)"]), "row 4, column A", "never been", "save"),
        (book(["t / °C"], [1], ["#N/A"]), "row 3, column A", "#N/A", "correct"),
        (book(["t / °C"], [1], [0.05], A3="0%"), "row 3, column A", "none to '%'", "one unit"),
    ],
)
def test_what_is_refused(content, place, cause, remedy, read):
    with pytest.raises(InputError) as error:
        read(content)
    [complaint] = error.value.complaints
    assert "data." in complaint.file
    assert complaint.place.endswith(place)
    assert cause in complaint.cause
    assert remedy in complaint.remedy


def test_a_workbook_with_a_title_and_numbers_stored_as_text(read):
    made = book(["Bath 3"], [], ["n", " T / °C"], [1, "−1,5"], [], [2, 20.25], [3, " 100,012"])
    assert read(made) == T
    made.copy_worksheet(made.active).title = "Second run"
    made["Second run"]["B6"] = 7
    with pytest.raises(InputError, match="both have this column"):
        read(made)
    assert read(made, ', sheet = "second run"') == [-1.5, 7, 100.012]


@pytest.mark.parametrize("name", ["../data.csv", "/data.csv", "C:/data.csv"])
def test_a_file_must_be_beside_the_case(name, case_file):
    with pytest.raises(InputError, match="not beside the case"):
        load_case(case_file("series", f'data = {{ file = "{name}", column = "t" }}'))


def test_several_columns_are_a_list_of_series_and_the_record_has_the_file(
    tmp_path, case_file, validate
):
    content = b"a,b\n1,4\n\n2,6\n3,9\n"
    (tmp_path / "d.csv").write_bytes(content)
    record = validate(case_file("anova", 'groups = { file = "d.csv", columns = ["a", "b"] }'))
    assert record.cases[0].problem == {"groups": [[1, 2, 3], [4, 6, 9]]}
    assert record.cases[0].data_files == {"d.csv": hashlib.sha256(content).hexdigest()}
    assert record.cases[0].notes[0].endswith("passed over: 3")


CASE = """format = 1
id = "own"
title = "At 20 °C; [1,5; 2,5] − as typed"
kind = "model"
figures = false
[problem.outputs]
y = "a + b"
[problem.inputs]
a = { distribution = "normal", value = -1.5, U = 0.25, k = 2 }  # it's U, not u
b = { distribution = "observations", data = [1.5, -2.25, 3.125] }
"""


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("-1.5", "−1.5"),
        ("-1.5", '" −1,5"'),
        ("-1.5, U = 0.25,", "-1,5, U = 0,25,"),
        ("[1.5, -2.25, 3.125]", "[1,5; −2,25; 3,125]"),
        ("[1.5, -2.25, 3.125]", '["1.5", "-2.25", "3.125"]'),
        ('distribution = "normal"', 'Distribution = " Normal"'),
        ("k = 2", "K\u00a0= '2'"),
        ('kind = "model"', "KIND = “Model ”"),
        ("[problem.outputs]", "[problem.Outputs]"),
        ("false", "FALSE"),
        ("format = 1", 'Format = "1"'),
    ],
)
def test_case_files_as_typed(clean, typed, tmp_path):
    for name, text in (("clean", CASE), ("typed", CASE.replace(clean, typed))):
        (tmp_path / f"{name}.toml").write_text(text, "utf-8")
    assert (
        load_case(tmp_path / "typed.toml").text.data == load_case(tmp_path / "clean.toml").text.data
    )


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("0.25", "1,234", "line 9, problem.inputs.a.U: '1,234' could be 1.234 or 1234"),
        ("[1.5, -2.25, 3.125]", "[1,5, 2,25, 3,125]", "line 10: '1,5' in this list could be one"),
        ("k = 2", "k = 2, K = 3", "unknown key 'K'"),
    ],
)
def test_case_files_with_no_single_meaning(clean, typed, message, tmp_path):
    (tmp_path / "own.toml").write_text(CASE.replace(clean, typed), "utf-8")
    with pytest.raises(InputError, match=message):
        load_case(tmp_path / "own.toml")


def test_a_case_in_a_code_page_says_which_was_assumed(tmp_path):
    text, path = (
        CASE.replace("At 20 °C; [1,5; 2,5] − as typed", "Łaźnia 20 °C"),
        tmp_path / "a.toml",
    )
    path.write_bytes(text.encode("cp1250"))
    assert load_case(path).notes[0].parameters["code_page"] == "cp1252"
    path.write_bytes(f"# encoding: cp1250\n{text}".encode("cp1250"))
    assert (load_case(path).file.title, load_case(path).text.notes) == ("Łaźnia 20 °C", [])


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_is_read_back_with_either_mark(value):
    assert float(Convention().read(repr(value))) == value
    assert float(Convention(frozenset(",")).read(repr(value).replace(".", ","))) == value


@pytest.mark.parametrize(
    "text", ["", ".", "1.2.3", "12,34,5", "1 2", "10²", "1_000", "1e", "--1", "٣"]
)
def test_what_is_no_number(text):
    assert readings(text) == {}


def test_trailing_zeros_are_kept():
    assert Convention().read("0,0540").as_tuple() == Decimal("0.0540").as_tuple()
