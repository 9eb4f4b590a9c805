"""What was stored in format 1 must open in every later version. Never rewrite these files."""

import json
import shutil

import pytest

from gumcheck.evidence.laboratory import read_lab
from gumcheck.evidence.store import read_record
from gumcheck.evidence.verification import inspect
from gumcheck.kinds import KINDS
from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import select
from gumcheck.progress import Watcher
from gumcheck.rendering.html import render_html
from gumcheck.runs.qualify import graded
from gumcheck.solving.case import solve_case
from gumcheck.solving.plan import Plan
from gumcheck.tools.answer_sheet.tool import SheetTool


@pytest.fixture
def stored(root):
    return root / "tests/formats/1"


def contains(whole, part):
    """Whether nothing of ``part`` is lost. A later version may have added keys."""
    if isinstance(part, dict):
        return all(key in whole and contains(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(contains, whole, part))
    return whole == part


def test_cases(stored, validate):
    cases = load_cases(select([str(stored / "kinds"), str(stored / "shunt.toml")]))
    assert {case.file.kind for case in cases} <= set(KINDS)
    assert all(solve_case(case, 1, 0).results.analytic for case in cases)
    assert len(cases) == 10
    assert validate(stored / "checks.toml").counts["erratum"] == 1


@pytest.mark.parametrize("name", ["validated", "evaluated", "qualified"])
def test_records(name, stored):
    record = read_record(path := stored / name / "record.json")
    assert contains(record.model_dump(), json.loads(path.read_bytes()))
    assert record.cases[0].id in render_html(record)
    assert inspect(stored / name).findings == []


def test_a_filed_run_is_computed_again(stored, cli):
    assert cli("verify", stored / "qualified", "--rerun").returncode == 0


@pytest.mark.parametrize("form", ["xlsx", "csv", "json"])
def test_answer_sheets(form, stored):
    """The answers are from Python's statistics module."""
    sheet = SheetTool(stored / f"answers.{form}", {})
    record = graded(sheet, *sheet.problems([], Plan()), Watcher())
    assert (record.verdict, record.counts["pass"], record.counts["unsupported"]) == ("pass", 4, 1)
    assert record.qualification.tool.name == "Python statistics"


def test_the_laboratorys_file(stored):
    lab = read_lab(stored / "lab.toml")
    filed = read_record(stored / "qualified/record.json").laboratory
    assert lab.described.model_copy(update={"logo": filed.logo}) == filed
    assert lab.needed == {"gum-propagation", "gum-expanded"}


def test_the_cell_map(stored, cli, program, tmp_path):
    program("soffice", "libreoffice")
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    options = ("--workbook", "budget.xlsx", "--baseline", "qualified", "--format", "json")
    done = cli("qualify", "shunt.toml", *options)
    assert (done.returncode, "PASS" in done.stdout) == (0, True)
