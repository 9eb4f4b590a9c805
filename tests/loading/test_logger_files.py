"""Files in the style of loggers and instruments. The expected values are those typed in each."""

import random
import statistics

import openpyxl
import pytest

from gumcheck.files.errors import InputError
from gumcheck.loading.cases import load_case
from gumcheck.rendering.wording import sentence

X = [20.15, 20.17, 20.19]
ROWS = "No,V\n1,20.15\n2,20.17\n3,20.19\n"
TOA5 = (
    '"TOA5","Site","CR1000","1234"\n"TIMESTAMP","RECORD","Batt","V"\n"TS","RN","Volts","Deg C"\n'
    '"","","Min","Avg"\n"2026-03-01 00:00:00",0,12.6,20.15\n"2026-03-01 00:10:00",1,12.5,20.17\n'
    '"2026-03-01 00:20:00",2,12.6,20.19\n'
)


@pytest.fixture
def read(load):
    """The readings, and the notes and doubts as one text."""

    def series(text, column="V", more=""):
        case = load(text, "series", f"data = {{ @, column = {column!r}{more} }}")
        return case.problem.data, "\n".join(map(sentence, case.notes + case.text.doubts))

    return series


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("1 20.15\n2 20.17\n3 20.19\n", 2),
        ("  1   20,15\n  2   20,17\n  3   20,19\n", 2),
        ("No V\n1 20.15\n2 20.17\n3 20.19\n", "V"),
        ("Run no  Bath temp\n1  20.15\n2  20.17\n3  20.19\n", "Bath temp"),
        ("n t / °C\n1 20.15\n2 20.17\n3 20.19\n", "t / °C"),
        ("# run 4\n# t  V\n0.0  20.15\n1.0  20.17\n2.0  20.19\n", "V"),
        ("Time V\n1.3.26 10:00 20.15\n1.3.26 10:01 20.17\n1.3.26 10:02 20.19\n", "V"),
        ("S S    20.15 g\nS S    20.17 g\nS S    20.19 g\n", 3),
        ('"Plot Title: A"\n"#","Time","T"\n1,13:04,20.15\n2,13:05,20.17\n3,13:06,20.19\n', 3),
        ("Model,TBS\nRecord Length,3\nScale,0.5\n\n" + ROWS, 2),
        ("Gauge block 20\n20.15\n20.17\n20.19\n", 1),
        (TOA5, "V"),
        (TOA5, 4),
        ("No;V\n;[°C]\n1;20,15\n2;20,17\n3;20,19\n", "V"),
        ("No V\n- mm\n1 20.15\n2 20.17\n3 20.19\n", "V"),
        ("t,V\n1,+2.015E+01 VDC\n2,+2.017E+01 VDC\n3,+2.019E+01 VDC\n", "V"),
        ("+2.015E+01VDC,+1RDNG#\n+2.017E+01VDC,+2RDNG#\n+2.019E+01VDC,+3RDNG#\n", 1),
        ("V\n20,15 °C\n20,17°C\n20,19 ℃\n", "V"),
        ("St,V\nH,20.15\nL,20.17\nN,20.19\n", "V"),
        ("t,V\ns,V\n1,20.15\n2,20.17\n3,20.19\n", "V"),
        ("V,No\n20.15,1\n20.17,2\n20.19,3\n20.17,Keskiarvo\n0.02,Hajonta\n", "V"),
        ("t,V\nNaN,20.15\n2,20.17\n3,20.19\n", "V"),
        ("Ch,V\nA,20.15\nB,20.17\nA,20.19\n", "V"),
        ("V,Grade\n20.15,A\n20.17,F\n20.19,A\n", "V"),
        ("n,V,Unit,I,Unit\n1,20.15,V,999,mA\n2,20.17,V,1.0,A\n3,20.19,V,998,mA\n", "V"),
    ],
)
def test_layouts(text, column, read):
    assert read(text, column)[0] == X


def test_a_space_between_digits_is_settled_or_refused(read):
    text = "1 100.012\n2 100.015\n3 100.011\n"
    assert read(text, 2)[0] == [100.012, 100.015, 100.011]
    values, notes = read(text, 1)
    assert values == [1, 2, 3]
    assert "two columns" in notes
    assert read(text, 1, ', separator = "none"')[0] == [1100.012, 2100.015, 3100.011]
    assert read("999.98\n1 000.02\n1 000.01\n", 1)[0] == [999.98, 1000.02, 1000.01]
    assert read("21,10 000.14\n23,9 999.96\n", 2)[0] == [10000.14, 9999.96]
    with pytest.raises(InputError, match="one number or two"):
        read("10 100.012\n20 100.015\n30 100.011\n", 1)


def test_a_sign_printed_apart_is_never_lost(read):
    assert read("N  +  0.12 g\nN  -  0.11 g\nN  +  0.13 g\n", 2)[0] == [0.12, -0.11, 0.13]
    assert read("-   0.12 g\n-   0.11 g\n", 1)[0] == [-0.12, -0.11]
    with pytest.raises(InputError, match="its sign or a dash"):
        read("1  -  0.12\n2  -  0.11\n3  -  0.13\n", 3)


def test_an_empty_cell_between_spaces_does_not_pull_in_its_neighbour(read):
    with pytest.raises(InputError, match=r"row 3.*has 2 cells"):
        read("No  V     W\n1   1.01  2.01\n2         2.02\n3   1.03  2.03\n")


@pytest.mark.parametrize(
    "text",
    [
        "V\n999.8 Ohm\n1.0001 kOhm\n999.9 Ohm\n",
        "V\n1.2 mOhm\n1.3 MOhm\n",
        "V\n1.2 VDC\n1.3 VAC\n",
        "V\n1.2 mV\n1.3\n",
        "V\n1.2 widgets\n1.3 gadgets\n",
        "n,V\n,V\n1,1.2 mV\n2,1.3 mV\n",
        "n V\n1 998.2 mV\n2 1.0003 V\n",
        "V,Unit\n0.998,in\n25.35,mm\n",
        "V,Unit\n20.1,C\n68.3,F\n",
        "V,Unit\n998.2,mV\n998.3,\n1.0003,V\n",
        "V,Mode,Unit\n998.2,DC,mV\n1.0003,DC,V\n",
        "n,Unit,V\n1,mV,998.2\n2,V,1.0003\n",
        "t,V\ns,mV\n1,998\n2,999\ns,kV\n3,0.001\n",
    ],
)
def test_a_unit_that_changes_is_refused(text, read):
    with pytest.raises(InputError, match="the unit changes"):
        read(text, more=', skip = ["events"]')


def test_a_stated_unit_is_converted_to_the_cases_or_the_first_columns(load):
    line = 'degree = 1\nx = [1, 2, 3]\ny = { @, column = "V" }\n[units]\ny = "V"'
    assert load("V\n1 mV\n2 mV\n4 mV\n", "calibration", line).problem.y == [0.001, 0.002, 0.004]
    with pytest.raises(InputError, match="mA cannot be converted to V"):
        load("V\n1 mA\n2 mA\n4 mA\n", "calibration", line)
    case = load("a,b\nmV,V\n1,2\n3,5\n", "anova", 'groups = { @, columns = ["a", "b"] }')
    assert (case.problem.groups, case.units["data"]) == ([[1, 3], [2000, 5000]], "mV")


@pytest.mark.parametrize("event", ["10:01,Tür geöffnet,", "10:01,,Logged", "Paused", "t,V,Event"])
def test_events_are_skipped_only_on_request_and_with_a_note(event, read):
    text = f"t,V,Event\n10:00,20.15,\n{event}\n10:02,20.17,\n10:03,20.19,\n"
    with pytest.raises(InputError, match="row 3"):
        read(text)
    values, notes = read(text, more=', skip = ["events"]')
    assert values == X
    assert "as events, with no reading: row 3" in notes
    assert read(text.replace("t,V,Event\n10:02", "x\n10:02"), more=", skip = [3]")[0] == X


@pytest.mark.parametrize("cell", ["2O.16", "20.1.6", "OVLD", "9.9E37"])
def test_a_mistyped_reading_or_a_code_is_no_event(cell, read):
    with pytest.raises(InputError, match="row 5"):
        read(f"{ROWS}4,{cell}\n", more=', skip = ["events"]')


CODES = "+9.90000000E+37 -9.9E37 9.91E37 1E38 +9999999E+19 -9999 -999.9 9999.9 19999 -127 32767"


@pytest.mark.parametrize("code", [*CODES.split(), "65535", "-999.25", "OL", "NAN", "----"])
@pytest.mark.parametrize("at", [1, 2, 4])
def test_a_code_is_refused_or_skipped_on_request(code, at, read):
    lines = ["V", *map(str, X)]
    text = "\n".join([*lines[:at], code, *lines[at:]])
    with pytest.raises(InputError, match=rf"row {at + 1}, column A.*overload or missing"):
        read(text)
    values, notes = read(text, more=', skip = ["codes"]')
    assert values == X
    assert f"codes: row {at + 1}" in notes


@pytest.mark.parametrize("code", ["85.00", "0", "-9.99", "1000000"])
def test_a_code_that_is_not_listed_gets_a_note(code, read):
    text = f"{ROWS}4,{code}\n5,20.16\n"
    assert "row 5 of column B is far from all other readings" in read(text)[1]
    assert read(text, more=", keep = [5]") == ([*X, float(code), 20.16], "")


@pytest.mark.parametrize(
    "values",
    [
        [9998, 9999, 10001, 9997],
        [-126.5, -127, -127.5],
        [1e6, 1e7, 1e8, 1e9],
        [0, 16384, 32767, 49151, 65535],
        [1.2e31, 1.3e31, 1.1e31],
        [1, 2, 3, 4, 5, 6],
        [5, 5, 5, 5],
        [5, 20, 100, 2e3, 1e4, 5e5, 5e6, 2e7],
        [1e6, 2e6, 5e8, 1e10],
    ],
)
def test_readings_that_only_look_like_codes_or_summaries(values, read):
    assert read("n,V\n" + "".join(f"{i},{v}\n" for i, v in enumerate(values))) == (values, "")


@pytest.mark.parametrize(
    "summary",
    [
        "Promedio,20.17\nDesviación,0.02",
        "平均値,20.17\n標準偏差,0.02",
        "Количество,3\nСумма,60.51",
        "\nEn az,20.15\nEn çok,20.19\nOrtalama,20.170\nBelirsizlik,0.0115",
        "Mean,20.17",
        "Mittel 2026,20.17\nStreuung,0.02",
    ],
)
def test_a_labelled_summary_is_left_out_and_questioned_unless_it_is_named(summary, load):
    case = load(ROWS + summary, "series", 'data = { @, column = "V" }')
    assert case.problem.data == X
    is_named = summary == "Mean,20.17"
    assert [doubt.code for doubt in case.text.doubts] == ["data.maybe-reading"] * (not is_named)
    assert not is_named or [note.code for note in case.notes] == ["data.summary"]


def test_a_summary_above_the_readings_or_in_a_workbook(read, tmp_path, case_file):
    assert read(ROWS.replace("V\n", "V\nÁtlag,20.17\nSzórás,0.02\n"))[0] == X
    book = openpyxl.Workbook()
    for row in [("No", "V"), (None, "°C"), *enumerate(X, 1), ("Átlag", 20.17), ("Szórás", 0.02)]:
        book.active.append(row)
    book.save(tmp_path / "d.xlsx")
    path = case_file("series", 'data = { file = "d.xlsx", column = "V" }')
    assert load_case(path).problem.data == X


NAMED = "Who,V\nAnn,20.15\nBo,20.17\nCy,20.19\nDi,20.13\n"


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("V\n20.15\n20.17\n20.19\n20.17\n0.02\n", [5, 6]),
        ("V\n20.15\n20.17\n20.19\n\n20.17\n", [6]),
        ("V\n20.15\n20.17\n20.20\n20.1733\n", [5]),
        (ROWS + ",20.17\n", [5]),
        (ROWS + "Átlag,20.17\n4,20.25\n5,20.21\n6,20.23\nÁtlag,20.23\n", [5, 9]),
        (ROWS + "Mean,20.19\n4,20.16\n", [5]),
        (ROWS + "Tolerance,0.5\n", [5]),
        ("Who,V\nAnn,20.15\nBo,20.17\nCy,20.13\nMax,20.17\n", [5]),
        (NAMED + "Mean,20.31\n", [6]),
        (NAMED + "Среднее,20.160\n", [6]),
    ],
)
def test_a_doubtful_summary_is_questioned_until_the_case_decides(text, rows, load, read):
    [doubt] = load(text, "series", 'data = { @, column = "V" }').text.doubts
    assert doubt.parameters["numbers"] == rows
    lines = enumerate(text.split("\n")[1:], 2)
    typed = {n: float(line.split(",")[-1]) for n, line in lines if line}
    for key, left_out in (("keep", []), ("skip", rows)):
        case = load(text, "series", f'data = {{ @, column = "V", {key} = {rows} }}')
        assert case.problem.data == [typed[n] for n in typed if n not in left_out]
        assert case.text.doubts == []


@pytest.mark.parametrize(
    "text",
    [
        NAMED + "Ed,20.16\n",
        NAMED + "Max,20.14\n",
        "V\n20.15\n20.17\n20.19\n20.17\n",
        "Sample,V\nMedia A,20.15\nMedia B,20.17\nMedia C,20.19\nMedia D,20.17\n",
        "Sample,V\nWater,20.15\nMedia,20.27\nSerum,20.19\nTotal protein,20.11\n",
        "Mode,V\nAvg,20.15\nAvg,20.17\nAvg,20.19\n",
        "Sample,V\nBlank,0.01\nStd 1,1.02\nStd 2,2.01\nStd 3,2.98\n",
    ],
)
def test_a_row_that_cannot_be_told_from_a_reading_is_one(text, read):
    assert read(text) == ([float(line.split(",")[-1]) for line in text.splitlines()[1:]], "")


def test_a_statistic_s_name_with_its_value_is_passed_over_and_what_follows_is_questioned(load):
    case = load(NAMED + "Mean,20.16\nSD,0.026\nu,0.01\n", "series", "data = { @, column = 2 }")
    assert case.problem.data[:-1] == [*X, 20.13]
    assert [doubt.parameters["numbers"] for doubt in case.text.doubts] == [[8]]


def test_ordinary_series_are_read_whole_and_their_summaries_never(read):
    rng = random.Random(0)
    for _ in range(50):
        x = [round(rng.gauss(20, 0.3), 3) for _ in range(rng.randint(3, 12))]
        text = "n,V\n" + "".join(f"{i},{v:.3f}\n" for i, v in enumerate(x, 1))
        assert read(text)[0] == x
        assert read(f"{text}ka,{statistics.mean(x):.4f}\nkh,{statistics.stdev(x):.4f}")[0] == x


PAIRS = "x,y\n1,10.1\n-9999,20.3\n3,29.8\n4,9.9E37\n5,50.2\n6,60.4\n"
LINE = 'degree = 1\nx = { @, column = "x", skip = "codes" }\ny = { @, column = "y", skip = "codes"'


@pytest.mark.parametrize("tail", ["", ",Logged off\n"])
def test_x_and_y_stay_in_step(tail, load):
    problem = LINE.removesuffix('"codes"') + '["codes", "events"] }'
    case = load(PAIRS + tail, "calibration", problem)
    assert (case.problem.x, case.problem.y) == ([1, 3, 5, 6], [10.1, 29.8, 50.2, 60.4])
    assert sum(note.code == "data.kept-in-step" for note in case.text.notes) == 2


def test_pairs_from_two_files_are_refused_if_they_would_part(load, tmp_path):
    (tmp_path / "e.txt").write_text(PAIRS)
    with pytest.raises(InputError, match="pairs would part"):
        load(PAIRS, "calibration", LINE.replace("@", 'file = "e.txt"', 1) + " }")


@pytest.mark.parametrize(
    ("joint", "a", "b"),
    [
        ('joint = [["a", "b"]]', [1, 3, 5, 6], [10.1, 29.8, 50.2, 60.4]),
        ("", [1, 3, 4, 5, 6], [10.1, 20.3, 29.8, 50.2, 60.4]),
    ],
)
def test_only_joint_observations_lose_each_other_s_rows(joint, a, b, load):
    given = '{{ distribution = "observations", data = {{ @, column = "{}", skip = "codes" }} }}'
    problem = f'{joint}\noutputs.z = "a * b"\ninputs.a = {given}\ninputs.b = {given}'
    inputs = load(PAIRS, "model", problem.format("x", "y")).problem.inputs
    assert (inputs["a"].data, inputs["b"].data) == (a, b)


def test_groups_lose_their_own_codes_and_a_common_summary(load):
    text = "n,a,b\n1,1.1,2.1\n2,OL,2.3\n3,1.3,2.5\n4,1.5,\nMoy.,1.30,2.30\nÉcart,0.20,0.20\n"
    problem = 'groups = { @, columns = ["a", "b"], skip = "codes", last_row = 5 }'
    assert load(text, "anova", problem).problem.groups == [[1.1, 1.3, 1.5], [2.1, 2.3, 2.5]]
    whole = text.replace("4,1.5,\n", "4,1.5,2.3\n").replace("0.20\n", "0.16\n")
    groups = load(whole, "anova", problem.replace(", last_row = 5", "")).problem.groups
    assert groups == [[1.1, 1.3, 1.5], [2.1, 2.3, 2.5, 2.3]]


@pytest.mark.parametrize(
    ("more", "message"),
    [(', skip = "evnts"', "nothing that can be skipped"), (", skip = [2], keep = [2]", "also in")],
)
def test_bad_keys(more, message, read):
    with pytest.raises(InputError, match=message):
        read(ROWS, more=more)


def test_the_example_in_the_manual(root, read):
    text = (root / "docs/files.md").read_text("utf-8").split("```text\n")[1].split("```")[0]
    values, notes = read(text, "Temp", ', skip = ["events", "codes"]')
    assert values == X
    assert all(row in notes for row in ("over: row 3", "reading: row 6", "codes: row 7"))
