"""Workbooks, recalculated for real."""

import hashlib
import http.server
import json
import os
import shutil
import sys
import threading
import time

import openpyxl
import psutil
import pytest
from openpyxl.worksheet.formula import ArrayFormula

import gumcheck
from gumcheck.files.errors import InputError
from gumcheck.loading.cases import load_cases
from gumcheck.progress import Watcher
from gumcheck.runs.qualify import examiner_for, graded
from gumcheck.solving.plan import Plan
from gumcheck.tools.workbook.tool import WorkbookTool
from gumcheck.workbook import libreoffice

posix_only = pytest.mark.skipif(os.name == "nt", reason="it uses a shell script")


@pytest.fixture
def example(root, tmp_path, program, brisk):
    program("soffice")
    shutil.copytree(root / "examples/workbook", tmp_path, dirs_exist_ok=True)
    return tmp_path


def qualified(folder, fresh=0, timeout=300, case="shunt.toml", engine=None, **cells):
    """The example, with some cells of its sheet 'Budget' changed."""
    book = openpyxl.load_workbook(folder / "budget.xlsx")
    for cell, value in cells.items():
        book["Budget"][cell] = value
    book.calculation.calcMode = "manual"
    book.save(folder / "budget.xlsx")
    cases, plan = load_cases([folder / case]), Plan(fresh=fresh)
    mapped = WorkbookTool(folder / "budget.xlsx", None, timeout, engine)
    return graded(examiner_for(mapped, cases, plan), Watcher())


def checks(record, case=0):
    return {check.quantity: check for check in record.cases[case].checks}


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


@posix_only
def test_the_example_passes_over_its_range_in_one_start(example, cli):
    original = (example / "budget.xlsx").read_bytes()
    counting = script(example / "counting", f'echo >> "{example}/starts"; exec soffice "$@"')
    arguments = ("--workbook", "budget.xlsx", "--fresh", 50, "--out", "run", "--format", "html")
    arguments += ("--engine", "libreoffice")
    done = cli("qualify", "shunt.toml", *arguments, GUMCHECK_LIBREOFFICE=counting)
    assert (done.returncode, " pass, 0 fail" in done.stdout) == (0, True)
    assert (example / "starts").read_text() == "\n"
    assert (example / "budget.xlsx").read_bytes() == original
    qualification = json.loads((example / "run/record.json").read_bytes())["qualification"]
    assert qualification["tool"]["files"]["budget.xlsx"] == hashlib.sha256(original).hexdigest()
    assert qualification["tool"]["calculated_by"].startswith("LibreOffice ")
    assert qualification["tool"]["calculated_by"] in (example / "run/report.html").read_text(
        "utf-8"
    )
    covered = {cell["name"]: (cell["lowest"], cell["highest"]) for cell in qualification["cells"]}
    assert (covered["R"], covered["T"]) == ((1, 100), (18, 40))


def test_the_buried_mistake_passes_at_its_saved_values_and_fails_on_fresh_ones(example, cli):
    arguments = ("--workbook", "budget-with-mistake.xlsx", "--map", "budget.map.toml")
    done = cli(
        "qualify", "shunt.toml", *arguments, "--fresh", 5, "--out", "run", "--format", "json"
    )
    assert (done.returncode, "Budget!B14" in done.stdout) == (1, True)
    saved, *fresh = json.loads((example / "run/record.json").read_bytes())["cases"]
    assert {check["status"] for check in saved["checks"]} == {"pass", "unsupported"}
    assert all("Data!B6 = " in case["reproducers"][0]["request"] for case in fresh)


def test_a_divisor_that_is_right_for_one_certificate_only(example):
    record = qualified(example, fresh=2, F7=2)
    assert [case.verdict for case in record.cases] == ["pass", "fail", "fail"]


@pytest.mark.parametrize("engine", ["formualizer", "libreoffice"])
def test_errors_typed_values_arrays_and_links(example, engine):
    requests = []

    class Server(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

        do_HEAD = do_OPTIONS = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Server) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        saved = openpyxl.load_workbook(example / "budget.xlsx", data_only=True)["Budget"]
        record = qualified(
            example,
            engine=engine,
            F8="=1/0",
            G7=saved["G7"].value,
            G8=-1000.0,
            G9=f'=_xlfn.WEBSERVICE("{url}/a")',
            G10="=[1]Sheet1!A1",
            J1=f"=INDIRECT(\"'{url}/b.ods'#Sheet1.A1\")",
            G4=ArrayFormula("G4:G6", "={1;1;1}/(B7*B12)"),
            G5=123.0,
        )
        server.shutdown()
    by_name = checks(record)
    assert requests == []
    assert by_name["I.c.dV"].status == by_name["I.c.dq"].status == "pass"
    assert (by_name["I.c.R"].status, by_name["I.c.dR"].status) == ("error", "fail")
    assert "Budget!G7 holds a typed value" in by_name["I.c.R"].explanation
    assert by_name["I.U"].status == "error"
    assert "Budget!G9 has a link to the outside" in by_name["I.U"].explanation
    assert all("switched off" in by_name[name].explanation for name in ("I.c.alpha", "I.c.T"))


def test_an_error_is_followed_back_to_where_it_arises(example):
    check = checks(qualified(example, F8="=1/0"))["I.U"]
    assert check.explanation == "Budget!B17: it holds the error #DIV/0!, which arises in Budget!F8."


@posix_only
def test_stored_values_are_never_results(example, monkeypatch):
    """A program that hands back the saved workbook, right values and all, gets no pass."""
    shutil.copy(example / "budget.xlsx", example / "saved.xlsx")
    lazy = script(example / "lazy", f'mkdir out; cp "{example}/saved.xlsx" out/0.xlsx')
    monkeypatch.setenv("GUMCHECK_LIBREOFFICE", lazy)
    assert {c.explanation for c in checks(qualified(example, engine="libreoffice")).values()} == {
        "LibreOffice did not recalculate the copy."
    }


@posix_only
def test_a_program_that_hangs_is_ended_with_its_children(example, monkeypatch):
    child = (
        f'"{sys.executable}" -c "import time; time.sleep(600)" & echo $! > "{example}/pid"; wait'
    )
    monkeypatch.setenv("GUMCHECK_LIBREOFFICE", script(example / "hanging", child))
    assert {
        c.status for c in checks(qualified(example, timeout=1, engine="libreoffice")).values()
    } == {"timeout"}
    time.sleep(0.2)
    pid = int((example / "pid").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_more_problems_than_one_start_takes(example, monkeypatch):
    monkeypatch.setattr(libreoffice, "FILES_PER_START", 2)
    assert qualified(example, fresh=2, engine="libreoffice").counts["pass"] == 3 * 12


def test_another_kind_with_a_matrix_and_a_percentage(example, case_file):
    book = openpyxl.Workbook()
    table = book.active
    table.title = "Day's data"
    table["A5"], table["B5"] = "=AVERAGE(A1:A3)", "=AVERAGE(B1:B3)"
    table["C1"], table["C2"] = "=AVERAGE(A5:B5)", "=STDEV(A5:B5)/SQRT(2)/C1"
    table["C2"].number_format = "0.0%"
    book.save(example / "days.xlsx")
    (example / "days.map.toml").write_text(
        """format = 1
        inputs.groups = "'Day''s data'!$A$1:$B$3"
        results = { mean = "C1", u = { cell = "c2", unit = "%", of = "mean" } }"""
    )
    cases = load_cases([case_file("anova", "groups = [[1, 2, 3], [4, 6, 8]]")])
    mapped, plan = WorkbookTool(example / "days.xlsx", None, 300), Plan(fresh=1)
    record = graded(examiner_for(mapped, cases, plan), Watcher())
    assert (record.verdict, record.counts["pass"]) == ("pass", 4)
    assert (checks(record)["mean"].reported, checks(record)["u"].reported) == pytest.approx((4, 2))


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('"R_cal"', '"R_kal"', "line 9, inputs.R: .* no cell or name 'R_kal'\n.*'R_cal'"),
        ("Data!B4", "Dta!B4", "line 7, .* no sheet 'Dta'\n.*'Data'"),
        ("Data!B4", "B4", "names no sheet"),
        ("Data!B4", "Budget!D5", "Budget!D5 holds a formula"),
        ("Data!B4", "Data!B5", "has the same cell, Data!B5"),
        ("B4:B23", "B4:B9", "give 10 cells or more"),
        ('"dV.half_width"', '"dV.u"', "the case has no number 'dV.u'"),
        ('"I.dof"', '"I.doff"', "no result 'I.doff'\n.*'I.dof'"),
        ("Budget!B15", "Budget!K15", "Budget!K15 is empty"),
        ('"mV"', '"mA"', "'mA', is no multiple of the case's, 'V'"),
        ("range = [18, 40]", 'unit = "K"', "'K', is no multiple of the case's, '°C'"),
        ("[18, 40]", "[40, 18]", "first end is not below"),
        ("format = 1", "format = 2", "upgrade"),
    ],
)
def test_mistakes_in_the_map(right, wrong, message, example):
    path = example / "budget.map.toml"
    path.write_text(path.read_text("utf-8").replace(right, wrong), "utf-8")
    with pytest.raises(InputError, match=message):
        gumcheck.qualify(example / "shunt.toml", workbook=example / "budget.xlsx")


def test_the_starter_map_fits_the_example(example, cli):
    assert cli("new", "map").returncode == 0
    cases = load_cases([example / "shunt.toml"])
    mapped = WorkbookTool(example / "budget.xlsx", example / "map.toml", 300)
    _, fresh = examiner_for(mapped, cases, Plan(fresh=1)).cases
    inputs = [case.text.data["problem"]["inputs"] for case in (cases[0], fresh)]
    assert {name for name in inputs[0] if inputs[0][name] != inputs[1][name]} == {"V", "R"}


def test_what_is_missing_is_named(example, cli):
    run = ("qualify", "shunt.toml", "--workbook")
    for done, message in (
        (cli(*run, "budget-with-mistake.xlsx"), "gumcheck new map"),
        (cli(*run, "readings.csv"), "cannot be read as an .xlsx"),
        (
            cli(*run, "budget.xlsx", "--engine", "libreoffice", GUMCHECK_LIBREOFFICE="absent"),
            "libreoffice-calc",
        ),
        (cli("qualify", "--workbook", "budget.xlsx"), "needs the case"),
    ):
        assert (done.returncode, message in done.stderr) == (2, True), done.stderr
