"""Workbooks in the layouts of real ones, with the values that LibreOffice 7.4 saved in them."""

from math import hypot
from pathlib import Path

import pytest
from auditing.sketches import Sketch, check_proofs

import gumcheck

FOLDER = Path(__file__).parent / "workbooks"
ONE_TABLE = ["Sheet!F17"]
COLUMNS = [f"DCV!{column}18" for column in "BCDEFG"]
U_OF_TABLE = 0.0354917831


@pytest.mark.parametrize(
    ("name", "budgets", "values"),
    [
        ("control", ONE_TABLE, {"u": U_OF_TABLE}),
        ("heading", ONE_TABLE, {"u": U_OF_TABLE}),
        ("dof-heading", ONE_TABLE, {"u": U_OF_TABLE, "k": 2.055828}),
        ("k-two", ONE_TABLE, {"u": U_OF_TABLE}),
        ("blank", ONE_TABLE, {}),
        ("stale-name", ONE_TABLE, {"u": U_OF_TABLE}),
        ("array-lookup", ONE_TABLE, {"u": U_OF_TABLE}),
        ("false-circle", ONE_TABLE, {"u": U_OF_TABLE}),
        ("variance-chain", ["Total!B4"], {"u": 0.3022278390}),
        ("columns", COLUMNS, {}),
    ],
)
def test_a_right_workbook_passes(name, budgets, values):
    record = gumcheck.audit(FOLDER / f"{name}.xlsx")
    first = record.audit.budgets[0]
    assert (record.verdict, record.audit.findings) == ("pass", [])
    assert [budget.u for budget in record.audit.budgets] == budgets
    assert len(first.terms) == (6 if budgets == ONE_TABLE else 4)
    for step, value in values.items():
        assert first.values[step] == pytest.approx(value, abs=5e-7 if step == "k" else 5e-11)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("crossrow", ["Sheet!F15"]),
        ("thai", ["Sheet!F15"]),
        ("blank-crossrow", ["Sheet!F15"]),
        ("second-sheet", ["Hot!F15"]),
        ("columns-two-mistakes", ["DCV!F16", "DCV!G18"]),
        ("columns-next-year", ["DCV!D23", "DCV!E24"]),
    ],
)
def test_each_mistake_is_named_at_its_own_cell(name, cells):
    record = gumcheck.audit(path := FOLDER / f"{name}.xlsx")
    findings = record.audit.findings
    assert record.verdict == "fail"
    assert sorted((f.cell, f.severity) for f in findings) == [(cell, "wrong") for cell in cells]
    check_proofs(path, findings)


def test_a_row_for_each_point_looks_up_root_sums_on_another_sheet(tmp_path):
    """The last column of Ref is a range that holds itself, which is no true circle."""
    rows, lines = range(1, 21), ["[Ref]"]
    for n in rows:
        sums = " | ".join(f"=(B{n}^2+{weight}*C{n}^2)^0.5" for weight in range(1, 7))
        lines += [f"A{n} {n} | {n / 1000} | 0.002 | {sums} | =IF(A{n}>1,D{n},INDEX(J$1:J$30,2))"]
    lines += ["[Points]"]
    for n in rows:
        looked_up = " | ".join(f"=INDEX(Ref!{c}$1:{c}$30,A{n})" for c in "DEFGHIJ")
        sums = " | ".join(f"=(B{n}^2+{c}{n}^2)^0.5" for c in "CDEFGHI")
        lines += [f"A{n} {n} | 0.003 | {looked_up} | {sums}"]
    record = gumcheck.audit(Sketch("\n".join(lines)).save(tmp_path / "book.xlsx"))
    budgets = {budget.u: budget for budget in record.audit.budgets}
    assert (record.verdict, record.audit.findings) == ("pass", [])
    assert budgets.keys() == {f"Points!{column}{n}" for column in "JKLMNOP" for n in rows}
    assert budgets["Points!J1"].values["u"] == pytest.approx(hypot(0.003, 0.001, 0.002), rel=1e-9)
