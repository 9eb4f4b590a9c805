"""What was stored in format 1 must open in every later version. Never rewrite these files."""

import io
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from page_text import lines_of, lost_lines

from gumcheck.evidence.laboratory import read_lab
from gumcheck.evidence.store import read_record
from gumcheck.evidence.verification import inspect
from gumcheck.kinds import KINDS
from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import select
from gumcheck.progress import Watcher
from gumcheck.rendering.html import render_html
from gumcheck.runs.qualify import examiner_for, graded
from gumcheck.solving.case import solve_case
from gumcheck.solving.plan import Plan
from gumcheck.tools.answer_sheet.tool import SheetTool

STORED = Path(__file__).resolve().parents[1] / "formats/1"
AS_SHOWN = STORED / "as-shown"  # what the release that wrote the records made of them
RECORDS = {
    path.parent.name: path
    for pattern in ("*/record.json", "*/*/record.json")
    for path in sorted(STORED.glob(pattern))
}


def lost_keys(earlier, today, path=""):
    """Yield the path of each value that is gone or changed. A later version may add keys."""
    if isinstance(earlier, dict) and isinstance(today, dict):
        for key, value in earlier.items():
            yield from lost_keys(value, today.get(key, ...), f"{path}/{key}")
    elif isinstance(earlier, list) and isinstance(today, list) and len(earlier) == len(today):
        for index, pair in enumerate(zip(earlier, today, strict=True)):
            yield from lost_keys(*pair, f"{path}/{index}")
    elif earlier != today:
        yield path


def test_cases(validate):
    cases = load_cases(select([str(STORED / "kinds"), str(STORED / "shunt.toml")]))
    assert {case.file.kind for case in cases} <= set(KINDS)
    assert all(solve_case(case, 1, 0).results.analytic for case in cases)
    assert len(cases) == 10
    assert validate(STORED / "checks.toml").counts["erratum"] == 1


@pytest.mark.parametrize("path", sorted(STORED.glob("with-units/*.toml")), ids=lambda p: p.stem)
def test_a_case_with_units_gives_the_results_that_were_stored(path):
    [stored] = json.loads(RECORDS[path.stem].read_bytes())["cases"]
    expected = {
        result["name"]: result["analytic"]
        for result in stored["results"]
        if result["analytic"] is not None
    }
    analytic = solve_case(load_cases([path])[0], 1, 0).results.analytic
    assert expected
    assert {name: analytic[name] for name in expected} == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_loses_no_key_and_is_still_intact(name):
    path = RECORDS[name]
    assert list(lost_keys(json.loads(path.read_bytes()), read_record(path).model_dump())) == []
    assert inspect(path.parent).findings == []


@pytest.mark.slow
@pytest.mark.parametrize("name", RECORDS)
def test_a_report_loses_no_line(name):
    earlier = (AS_SHOWN / f"{name}.txt").read_text("utf-8").splitlines()
    assert lost_lines(earlier, render_html(read_record(RECORDS[name]))) == []


@pytest.mark.parametrize("name", RECORDS)
def test_a_budget_keeps_its_rows_and_columns(name):
    budget, path = read_record(RECORDS[name]).to_frame("budget"), AS_SHOWN / f"{name}.budget.csv"
    assert budget.empty != path.exists()
    if path.exists():
        earlier, today = pd.read_csv(path), pd.read_csv(io.StringIO(budget.to_csv(index=False)))
        pd.testing.assert_frame_equal(today[earlier.columns], earlier, check_exact=True)


def test_a_loss_is_noticed():
    earlier, today = {"a": [1, {"b": None}], "c": 2, "d": 3}, {"a": [1, {}], "c": 4, "d": 3, "e": 5}
    assert list(lost_keys(earlier, today)) == ["/a/1/b", "/c"]
    lines = lines_of("<body><p>Kept</p><p>Gone</p><tr><td>u</td><td>0.25</td></tr>")
    assert lost_lines(lines, "<body><tr><td>u</td><td>V</td><td>0.25</td></tr>Kept") == ["Gone"]
    assert lost_lines(lines, "<body>Kept, Gone<tr><td>u</td><td>0.35</td></tr>") == ["u\t0.25"]


def test_a_filed_run_is_computed_again(cli):
    assert cli("verify", STORED / "qualified", "--rerun").returncode == 0


@pytest.mark.parametrize("form", ["xlsx", "csv", "json"])
def test_answer_sheets(form):
    """The answers are from Python's statistics module."""
    sheet = SheetTool(STORED / f"answers.{form}", {})
    record = graded(examiner_for(sheet, [], Plan()), Watcher())
    assert (record.verdict, record.counts["pass"], record.counts["unsupported"]) == ("pass", 4, 1)
    assert record.qualification.tool.name == "Python statistics"


def test_an_answer_still_finds_its_question(cli):
    """The term of row 15 reads row 14, and row 12 is labelled normal but divides by √3."""
    done = cli("audit", STORED / "audited/as-run/workbook/bath.xlsx", "--json")
    printed = json.loads(done.stdout)
    assert [finding["cell"] for finding in printed["findings"]] == ["Sheet!F15"]
    assert [finding["cell"] for finding in printed["intended"]] == ["Sheet!F12"]


def test_the_laboratorys_file():
    lab = read_lab(STORED / "lab.toml")
    filed = read_record(STORED / "qualified/record.json").laboratory
    assert lab.described.model_copy(update={"logo": filed.logo}) == filed
    assert lab.needed == {"gum-propagation", "gum-expanded"}


def test_the_cell_map(cli, program, tmp_path):
    program("soffice", "libreoffice")
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    options = ("--workbook", "budget.xlsx", "--baseline", "qualified", "--format", "json")
    done = cli("qualify", "shunt.toml", *options)
    assert (done.returncode, "PASS" in done.stdout) == (0, True)
