"""A unit that was edited on an answer sheet is honoured or refused."""

import csv
import json

import openpyxl
import pytest

from gumcheck.tools.answer_sheet.units import decades

CASE = """format = 1
id = "a"
kind = "model"
units = { y = "V", x = "V" }
problem.outputs.y = "x"
problem.inputs.x = { distribution = "normal", value = 2.0, u = 0.5 }
"""


@pytest.mark.parametrize(
    ("shown", "asked", "power"),
    [
        *(("mV", "V", -3), ("uV", "µV", 0), ("", "V", 0), ("m?", "mΩ", 0), ("Â°C", "°C", 0)),
        *(("K", "°C", None), ("in", "mm", None), ("%", "V", None), ("%", "", None)),
        *(("dB", "dBm", None), ("psig", "psia", None), ("k?", "mΩ", None), ("bags", "kg", None)),
    ],
)
def test_only_a_decimal_multiple_is_converted(shown, asked, power):
    assert decades(shown, asked) == power


def fill_in(path, unit, answer):
    if path.suffix == ".json":
        sheet = json.loads(path.read_bytes())
        sheet["cases"][0]["units"]["y"] = unit
        sheet["cases"][0]["answers"]["analytic"]["y.u"] = answer
        path.write_text(json.dumps(sheet), "utf-8")
    elif path.suffix == ".csv":
        rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
        next(row for row in rows if row[2:3] == ["y.u"])[4:6] = unit, answer
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    else:
        book = openpyxl.load_workbook(path)
        row = next(row for row in book.active.rows if row[2].value == "y.u")
        row[4].value, row[5].value = unit, answer
        book.save(path)


@pytest.mark.parametrize(
    ("form", "unit", "answer", "status"),
    [
        *(("xlsx", "mV", 500, "pass"), ("csv", "mV", 500, "pass"), ("csv", "mV", 0.5, "fail")),
        *(("csv", "A", 0.5, None), ("json", "mV", 0.5, None), ("json", "V", 0.5, "pass")),
    ],
)
def test_an_edited_unit(cli, tmp_path, form, unit, answer, status):
    (tmp_path / "a.toml").write_text(CASE, "utf-8")
    cli("export", "a.toml", "--out", sheet := tmp_path / f"sheet.{form}")
    fill_in(sheet, unit, answer)
    done = cli("qualify", "--answers", sheet, "--out", "run", "--format", "json")
    if status is None:
        assert (done.returncode, "unit was changed" in done.stderr) == (2, True)
    else:
        checks = json.loads((tmp_path / "run/record.json").read_bytes())["cases"][0]["checks"]
        assert [check["status"] for check in checks if check["quantity"] == "y.u"] == [status]
