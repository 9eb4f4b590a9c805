"""An engine's gap is never the laboratory's fault."""

import re
import subprocess
import zipfile

import pytest
from scipy import stats

import gumcheck
from gumcheck.workbook import engines

FLAT = 'outputs.y = "x"\ninputs.x = { distribution = "rectangular", value = 0, half_width = 0.5 }'
WIDTH = 'inputs."x.half_width" = "A1"\nresults."y.u" = "B1"'


def reason(record):
    return next(c.explanation for c in record.cases[0].checks if c.status == "error")


@pytest.mark.parametrize(
    ("formula", "named"),
    [
        ("=IFERROR(OURMACRO(A1),0)", "OURMACRO"),
        ("=IFERROR(A1*[1]Other!A1,0)", "link to the outside"),
        ("=IFERROR(A1*Undefined,0)", "Undefined"),
        ("=A1*RAND()", "RAND"),
    ],
)
def test_what_the_engine_lacks_is_named_and_never_fails(formula, named, sheet, alone):
    record = sheet({"A1": 0.5, "C1": formula, "B1": "=C1"}, FLAT, WIDTH, fresh=1)
    assert (record.verdict, named in reason(record)) == ("incomplete", True)


def test_a_gap_that_feeds_no_result_costs_nothing(sheet, alone):
    cells = {
        "A1": 0.5,
        "B1": "=A1/SQRT(3)",
        "C1": "=OURMACRO(B1)",
        "C2": "=Undefined+(",
        "C3": "=C3+1",
    }
    assert sheet(cells, FLAT, WIDTH, fresh=1).verdict == "pass"


@pytest.mark.parametrize(
    "formula", ["TINV(0.05,{})", "_xlfn.T.INV.2T(0.05,{})", "_xlfn.T.INV(0.975,{})"]
)
@pytest.mark.parametrize(("dof", "whole"), [(7.9, 7), (10**10, 10**10)])
def test_students_factor_is_as_excel_defines_it(formula, dof, whole, sheet, alone):
    record = sheet({"A1": 0.5, "B1": f"={formula.format(dof)}+0*A1"}, FLAT, WIDTH, fresh=0)
    [reported] = (c.reported for c in record.cases[0].checks if c.quantity == "y.u")
    assert reported == pytest.approx(stats.t.ppf(0.975, whole), rel=1e-12)


@pytest.fixture
def storing(sheet, tmp_path):
    """Qualify a right sheet whose file stores this number as its result."""

    def run(number):
        sheet({"A1": 0.5, "B1": "=A1/SQRT(3)"}, FLAT, WIDTH, fresh=0)
        with zipfile.ZipFile(path := tmp_path / "s.xlsx") as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for name, part in parts.items():
                archive.writestr(
                    name, re.sub(rb"</f><v ?(/>|></v>)", f"</f><v>{number}</v>".encode(), part)
                )
        return gumcheck.qualify(tmp_path / "own.toml", workbook=path)

    return run


def test_stored_numbers_are_counted_and_one_that_differs_leaves_the_run_open(storing, alone):
    record = storing(0.5 / 3**0.5)
    book = record.qualification.workbook
    assert (record.verdict, book.stored, book.agreeing) == ("pass", 1, 1)
    record = storing(0.3)
    assert (record.verdict, record.qualification.workbook.agreeing) == ("incomplete", 0)
    assert "where the file stores 0.3" in reason(record)


def test_two_engines_outvote_a_stale_number(storing, program):
    program("soffice")
    record = storing(0.3)
    assert record.verdict == "pass"
    assert record.qualification.note_codes[0].code == "workbook.out-of-date"


def test_a_failure_is_confirmed_by_the_second_engine_or_is_none(sheet, program, monkeypatch):
    program("soffice")
    record = sheet({"A1": 0.5, "B1": "=A1/3"}, FLAT, WIDTH, fresh=1)
    assert record.verdict == "fail"
    assert record.qualification.workbook.confirmed_by.startswith("LibreOffice")
    monkeypatch.setitem(engines.FUNCTIONS, "TINV", (lambda *_: 2.0, 2, 2))
    cells = {"A1": 0.5, "B1": "=A1/SQRT(3)*TINV(0.5,1)"}  # that quantile is 1
    record = sheet(cells, FLAT, WIDTH, fresh=1)
    assert (record.verdict, "the engines disagree" in reason(record)) == ("incomplete", True)


def test_a_function_that_libreoffice_may_lack_never_fails(known, program):
    program("soffice")
    record = known("xlookup", fresh=1, engine="libreoffice")
    assert record.verdict == "pass" or (
        record.verdict == "incomplete" and "XLOOKUP" in reason(record)
    )


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_other_formats(suffix, sheet, program, tmp_path):
    sheet({"A1": 0.5, "B1": "=A1/SQRT(3)"}, FLAT, WIDTH, fresh=0)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        [program("soffice"), profile, "--headless", "--convert-to", suffix, "s.xlsx"],
        cwd=tmp_path,
        check=True,
    )
    record = gumcheck.qualify(tmp_path / "own.toml", workbook=tmp_path / f"s.{suffix}", fresh=2)
    assert (record.verdict, record.qualification.workbook.agreeing) == ("pass", 1)
