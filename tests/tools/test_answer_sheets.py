import csv
import io
import json
import math
import subprocess

import openpyxl
import pytest

from gumcheck.files.errors import InputError
from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import select
from gumcheck.progress import Watcher
from gumcheck.runs import qualify
from gumcheck.runs.export import questions_of, sheet
from gumcheck.solving.fresh import generated, varied
from gumcheck.solving.plan import Plan
from gumcheck.tools.answer_sheet.tool import SheetTool

PROBLEM = """outputs = { y = "a - 2*b" }
k = 2
inputs.a = { distribution = "normal", value = 1.5, u = 0.03 }
inputs.b = { distribution = "rectangular", value = 2.125, half_width = 0.04 }"""
U = math.sqrt(0.03**2 + 4 * 0.04**2 / 3)  # 0.055075…
RIGHT = {"y.estimate": -2.75, "y.u": U, "y.k": 2, "y.U": 2 * U, "y.c.a": 1, "y.c.b": -2}


@pytest.fixture
def own(case_file):
    return case_file("model", PROBLEM, 'title = "=1+1;=2 Ω"\nunits = { y = "V", a = "@V" }')


def exported(cases, form, plan=None, methods=("analytic",)):
    plan = plan or Plan()
    return sheet([q for case in cases if (q := questions_of(case, methods, plan))], plan, form)


@pytest.fixture
def rows(own):
    """The CSV sheet's rows, with these answers."""

    def filled(answers=RIGHT, cases=None):
        text = exported(cases or load_cases([own]), "csv").decode("utf-8-sig")
        table = [row + [""] * (7 - len(row)) for row in csv.reader(io.StringIO(text))]
        for row in table:
            if len(row) == 7 and row[2] in answers:
                row[5] = str(answers[row[2]])
        return table

    return filled


@pytest.fixture
def grade(tmp_path):
    def record(content, digits=None, named=(), delimiter=",", encoding="utf-8", **options):
        if isinstance(content, list):
            csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(content)
            content = text.getvalue().encode(encoding, errors="replace")
        (path := tmp_path / "filled").write_bytes(content)
        sheet, cases = SheetTool(path, options), load_cases(select(named)) if named else []
        return qualify.graded(qualify.examiner_for(sheet, cases, Plan(digits=digits)), Watcher())

    return record


def check(record, quantity):
    return next(c for c in record.cases[0].checks if c.quantity == quantity)


def test_from_export_to_report(cli, own, tmp_path):
    assert cli("export", own).returncode == 0
    blank = cli("qualify", "--answers", "answers.xlsx", "--format", "json")
    assert (blank.returncode, "0 pass" in blank.stdout, "6 not-run" in blank.stdout) == (
        1,
        True,
        True,
    )
    book = openpyxl.load_workbook(tmp_path / "answers.xlsx")
    for row in book.active.iter_rows():
        row[5].value = (RIGHT | {"name": "Budgeteer", "version": 4.1}).get(
            row[2].value, row[5].value
        )
    book.save(tmp_path / "answers.xlsx")
    own.unlink()
    done = cli("qualify", "--answers", "answers.xlsx", "--out", "run", "--format", "html")
    assert (done.returncode, "Budgeteer 4.1" in done.stdout) == (0, True)
    assert "did not run the software" in (tmp_path / "run/report.html").read_text("utf-8")
    again = cli("export", "gum-*")
    assert (again.returncode, "may hold answers" in again.stderr) == (2, True)


def test_a_sheet_shows_the_problem_and_no_answer(own, rows):
    table = rows({})
    assert ["own", "", "inputs.b.half_width", "Half-width", "", "", "0.04"] in table
    assert ["own", "analytic", "y.u", "y: standard uncertainty", "V", "", ""] in table
    for form in ("csv", "json"):
        assert b"0.055" not in exported(load_cases([own]), form)


def test_text_stays_text(own, rows):
    book = openpyxl.load_workbook(io.BytesIO(exported(load_cases([own]), "xlsx")))
    cells = [cell for row in book.active.iter_rows() for cell in row]
    assert "=1+1;=2 Ω" in {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
    assert {"'=1+1;'=2 Ω", "'@V"} <= {cell for row in rows() for cell in row}


@pytest.mark.parametrize(
    ("typed", "digits", "status", "says"),
    [
        ("", None, "not-run", "blank"),
        ("0.0551", None, "not-run", "too few digits"),
        ("0.0551", 3, "pass", ""),
        ("0,055 V", 2, "pass", ""),
        ("0.055", 3, "not-run", "too few digits"),
        ("0.0550", 3, "fail", ""),
        ("0.056", 2, "fail", ""),
        ("0.06", 2, "not-run", "too few digits"),
        ("0.07", 2, "fail", ""),
        ("0", 2, "not-run", "too few digits"),
        ("Unsupported: no u", None, "unsupported", "no u"),
        ("#DIV/0!", None, "error", "#DIV/0!"),
        ("1e999", None, "error", "1e+999"),
    ],
)
@pytest.mark.slow
def test_typed_values(typed, digits, status, says, rows, grade):
    record = grade(rows(RIGHT | {"y.u": typed}), digits)
    graded = check(record, "y.u")
    assert (graded.status, says in graded.explanation) == (status, True)
    assert graded.where.endswith("column F")
    assert (record.verdict == "pass") == (status in ("pass", "unsupported"))


def test_a_mistake_is_diagnosed(rows, grade):
    u = math.hypot(0.03, 2 * 0.04)
    record = grade(rows(RIGHT | {"y.u": f"{u:.3f}", "y.U": f"{2 * u:.2f}"}), digits=2)
    assert check(record, "y.u").diagnosis[0] == "half-width-as-u"


def test_only_a_refusal_passes_an_invalid_problem(rows, grade, own):
    invalid = next(
        case for case in load_cases(select([])) if case.file.refusal and case.file.kind == "model"
    )
    [name, *_] = invalid.problem.main_quantities()
    statuses = [
        grade(rows({name: typed}, [invalid])).cases[0].checks[0].status
        for typed in ("Refused", 1.5, "")
    ]
    assert statuses == ["pass", "fail", "not-run"]
    assert grade(rows({"y.u": "refused"})).verdict == "fail"


@pytest.mark.parametrize("delimiter", ";\t,")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.slow
def test_a_sheet_as_a_spreadsheet_saves_it(delimiter, encoding, rows, grade):
    typed = {name: f" {value} ".replace(".", ",") for name, value in RIGHT.items()}
    table = rows(typed)
    at = next(i for i, row in enumerate(table) if row[0] == "case")
    shuffled = [["Our run"], [cell.upper() for cell in table[at]], [], *sorted(table[at + 1 :])]
    record = grade(shuffled, delimiter=delimiter, encoding=encoding)
    assert {c.quantity: c.reported for c in record.cases[0].checks} == RIGHT


def test_removed_rows_are_not_run(rows, grade):
    record = grade([row for row in rows() if row[2] != "y.U"])
    assert (check(record, "y.U").status, record.verdict) == ("not-run", "incomplete")


def edited(table, quantity, **cells):
    row = next(row for row in table if row[2] == quantity)
    for column, value in cells.items():
        row[ord(column) - ord("A")] = value
    return table


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda t: edited(t, "y.u", F="1,234"),
            r"row \d+, column F: '1,234' could be 1.234 or 1234",
        ),
        (lambda t: edited(t, "y.u", F="0", G="055"), "column G: there is a number beside"),
        (lambda t: edited(t, "y.u", F="55 mV"), "is not a number\n  Remedy: enter a number in V"),
        (lambda t: edited(t, "y.u", A="own-fresh-7-1"), "not one of this sheet's problems"),
        (lambda t: edited(t, "y.U", C="y.u"), "another answer at row"),
        (lambda t: edited(t, "y.U", F="refused"), "has results too"),
        (lambda t: edited(t, "inputs.a.u", F="0.055", G=""), "asks for no answer"),
        (lambda t: edited(t, "dof_rounding", F="fraction"), "did you mean 'fractional'"),
        (lambda t: t[:-1], "key is missing or damaged"),
        (lambda t: edited(t, "1", G=t[-1][6][:-9]), "key is missing or damaged"),
        (lambda t: t[8:], "no row has the headings"),
    ],
)
def test_what_is_refused(change, message, rows, grade):
    with pytest.raises(InputError, match=message):
        grade(change(rows()))


def test_a_sheet_of_other_problems_or_another_seed(own, rows, grade):
    cases = load_cases([own])
    content = exported(cases + list(varied(cases, 2, 5)), "csv", Plan(seed=5, fresh=2))
    assert len(grade(content, named=[str(own)], seed=5, fresh=2).cases) == 3
    with pytest.raises(InputError, match="exported with --seed 5"):
        grade(content, seed=6)
    with pytest.raises(InputError, match="other problems than"):
        grade(content, named=["gum-*"])
    own.write_text(own.read_text("utf-8").replace("0.03", "0.031"), "utf-8")
    with pytest.raises(InputError, match="another version of the case 'own'"):
        grade(content, named=[str(own)])


@pytest.mark.slow
def test_every_kind_makes_the_round_trip_through_json(grade):
    """The answers are the reference's own: this tests the sheet, not the mathematics."""
    cases, plan = list(generated(1, 3)), Plan(seed=3, trials=100_000)
    methods = ("analytic", "monte-carlo")
    data = json.loads(exported(cases, "json", plan, methods))
    for case, entry in zip(cases, data["cases"], strict=True):
        for question in questions_of(case, methods, plan):
            results = question.run.results
            values = results.monte_carlo if question.request.trials else results.analytic
            entry["answers"][question.request.method] = {
                n: values[n] for n in question.request.quantities
            }
    record = grade(json.dumps(data).encode())
    assert {check.status for case in record.cases for check in case.checks} == {"pass"}
    assert [case.sha256 for case in record.cases] == [case.text.sha256 for case in cases]


@pytest.mark.slow
def test_every_bundled_case_can_be_exported(grade):
    record = grade(
        exported(load_cases([p for p in select([]) if "-operation-" not in p.name]), "xlsx")
    )
    assert all(case.bundled for case in record.cases)
    left = [check for case in record.cases for check in case.checks if check.status != "not-run"]
    assert len(left) < record.counts["not-run"]
    assert all("does not declare that it takes" in check.explanation for check in left)


def test_a_sheet_that_libreoffice_has_saved(rows, grade, program, tmp_path):
    with (tmp_path / "a.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(rows())
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", "xlsx", "a.csv"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    assert grade((tmp_path / "a.xlsx").read_bytes()).counts["pass"] == len(RIGHT)
