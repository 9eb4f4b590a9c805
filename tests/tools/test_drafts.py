"""A budget table is validated with two commands, and its mistakes are not copied into the case."""

import math
import shutil
import tomllib
from pathlib import Path

import pytest
from openpyxl import Workbook

import gumcheck
from gumcheck.files.errors import InputError
from gumcheck.runs.new import new

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("alone")]


def qualified(path, fresh):
    new("map", None, path)
    return gumcheck.qualify(path.with_suffix(".toml"), workbook=path, fresh=fresh, seed=1)


def references(record):
    return {check.quantity: check.reference for check in record.cases[0].checks}


@pytest.fixture
def sample(root, tmp_path):
    return lambda name: Path(shutil.copy(root / f"tests/auditing/workbooks/{name}.xlsx", tmp_path))


@pytest.fixture
def drafted(root, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(root / "benchmarks")
    from budgets import write_budget

    def run(style="typed", language="en", fresh=9, digits=None, **changes):
        said = new("map", None, path := write_budget(tmp_path / "b.xlsx", style, language, changes))
        record = gumcheck.qualify(
            tmp_path / "b.toml", workbook=path, fresh=fresh, seed=1, digits=digits
        )
        return record, "\n".join(said)

    return run


@pytest.mark.parametrize(
    ("style", "language"),
    [
        ("typed", "en"),
        ("chosen", "de"),
        ("looked-up", "fr"),
        ("typed", "es"),
        ("chosen", "it"),
        ("looked-up", "pl"),
    ],
)
def test_a_right_table_passes_with_no_line_written(style, language, drafted):
    record, said = drafted(style, language)
    passed = {c.quantity: c.reference for c in record.cases[0].checks if c.status == "pass"}
    assert (record.verdict, passed.keys()) == ("pass", {"y.u", "y.dof", "y.k", "y.U"})
    by_hand = math.hypot(0.015, 0.03 / math.sqrt(3), 0.0004 / math.sqrt(6), 0.02 / math.sqrt(3))
    assert passed["y.u"] == pytest.approx(by_hand, rel=1e-14)
    assert not record.qualification.workbook.has_untested_branches
    assert "gumcheck audit " in said


@pytest.mark.parametrize(
    ("style", "cell", "entry", "named"),
    [
        ("typed", "F9", "=SQRT(SUMSQ(F4:F6))", "F9"),
        ("typed", "F9", "=SQRT(SUMSQ(F5:F7))", "F9"),
        ("typed", "F7", None, "F9"),
        ("typed", "F5", "=B5/D5/E5", "F5"),
        ("typed", "D6", 6, "F6"),
        ("typed", "F5", "=B5/D5", "F5"),
        ("typed", "H6", "=F6^2/G6", "H6"),
        ("typed", "F11", "=TINV(0.025,F10)/1.1", "F11"),
        ("looked-up", "K22", 6, "D"),
    ],
)
def test_a_mistake_fails_and_is_found(style, cell, entry, named, drafted):
    record, _ = drafted(style, **{cell: entry})
    assert record.verdict == "fail"
    assert record.qualification.workbook.departure.cell.startswith(f"Sheet!{named}")


def test_columns_are_found_by_the_formulas_where_no_heading_is_known(drafted):
    record, said = drafted(**{f"{column}3": "?" for column in "ABCDEFG"}, F10=None, F11=2)
    assert record.verdict == "pass"
    assert "D4 is its divisor" in said


def test_a_table_across_the_page_is_drafted(tmp_path):
    book = Workbook()
    rows = [
        ["Source", "Certificate", "Drift", "Resolution", "u"],
        ["Value", 0.04, 0.03, 0.005],
        ["Distribution", "Normal", "Rectangular", "Triangular"],
        ["Divisor", 2, "=SQRT(3)", "=SQRT(6)"],
        ["Sensitivity", 1, 3, 0.5],
        ["Contribution", "=B2/B4*B5", "=C2/C4*C5", "=D2/D4*D5", "=SQRT(SUMSQ(B6:D6))"],
    ]
    for row in rows:
        book.active.append(row)
    book.save(path := tmp_path / "across.xlsx")
    record = qualified(path, fresh=4)
    by_hand = math.hypot(0.02, 0.09 / math.sqrt(3), 0.0025 / math.sqrt(6))
    assert (record.verdict, references(record)["y.u"]) == ("pass", pytest.approx(by_hand))


@pytest.mark.parametrize(
    "name", ["control", "heading", "dof-heading", "k-two", "stale-name", "blank"]
)
def test_a_right_sheet_passes_whatever_its_headings(name, sample):
    record = qualified(sample(name), fresh=9)
    assert record.verdict == "pass"
    assert {"y.c.x11", "y.c.x16"} <= references(record).keys()
    if name != "blank":
        assert references(record)["y.u"] == pytest.approx(0.0354917831, abs=5e-11)
        assert references(record)["y.k"] == pytest.approx(2.055828, abs=5e-7)


def test_k_of_two_at_infinite_dof_passes_at_the_digits_that_are_advised(sample):
    path = sample("k-two")
    assert "--digits 5\n" in "\n".join(new("map", None, path))  # 2 against 2.0000024
    record = gumcheck.qualify(path.with_suffix(".toml"), workbook=path, fresh=24, seed=1, digits=5)
    checks = (check for case in record.cases for check in case.checks)
    assert 2 in [check.reported for check in checks if check.quantity == "y.k"]
    assert record.verdict == "pass"


@pytest.mark.parametrize("name", ["crossrow", "thai", "blank-crossrow"])
def test_a_term_that_reads_another_row_fails(name, sample):
    assert qualified(sample(name), fresh=0).verdict == "fail"


@pytest.mark.parametrize("name", ["array-lookup", "false-circle"])
def test_a_cell_that_the_engine_cannot_calculate_is_no_failure(name, sample):
    record = qualified(sample(name), fresh=0)
    assert record.verdict != "fail"
    assert "y.c.x12" in references(record)


def test_a_column_of_standard_uncertainties_has_its_readings_mapped(sample):
    path = sample("columns")
    assert qualified(path, fresh=4).verdict == "pass"
    cells = tomllib.loads(path.with_suffix(".map.toml").read_text("utf-8"))["inputs"]
    assert (len(cells), cells["x14"]["cell"]) == (4, "DCV!B5:B9")


def test_a_column_that_every_term_ignores_is_not_dropped(drafted):
    record, _ = drafted(fresh=0, **{f"F{row}": f"=B{row}/D{row}" for row in range(4, 8)})
    assert record.verdict == "fail"


def test_a_rounded_root_is_named_with_the_digits_that_it_allows(drafted):
    record, said = drafted(D5=1.732, F10=None, F11=2, digits=3)
    assert (record.verdict, "--digits 3\n" in said) == ("pass", True)


def test_a_label_cannot_add_a_line(drafted, tmp_path):
    drafted(A4='a"\n[results]\nk = 9', fresh=0)
    assert "k" not in tomllib.loads((tmp_path / "b.toml").read_text("utf-8"))["problem"]


def test_nothing_is_overwritten(drafted, tmp_path):
    (tmp_path / "b.toml").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        drafted()
    assert not (tmp_path / "b.map.toml").exists()


def test_any_other_sheet_gets_a_list_of_its_cells(root, tmp_path):
    new("map", None, shutil.copy(root / "tests/tools/workbooks/count.xlsx", tmp_path / "c.xlsx"))
    text = (tmp_path / "c.map.toml").read_text("utf-8")
    assert '"S!A1:A5"' in text
    assert "=STDEV(A1:A5)/SQRT(5)" in text


def test_a_pooled_standard_deviation_is_no_budget(drafted, tmp_path):
    with pytest.raises(InputError, match=r"b\.toml"):
        drafted(F9="=SQRT(F8)", F8="=SUMSQ(F4:F7)/G8", G8="=SUM(G4:G7)")
    assert "No budget table" in (tmp_path / "b.map.toml").read_text("utf-8")
