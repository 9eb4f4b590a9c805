"""A budget table is validated with two commands, and its mistakes are not copied into the case."""

import math
import shutil
import tomllib

import pytest

import gumcheck
from gumcheck.files.errors import InputError
from gumcheck.runs.new import new

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("alone")]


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
    assert "by the formulas" not in said


@pytest.mark.parametrize(
    ("style", "cell", "entry", "named"),
    [
        ("typed", "F9", "=SQRT(SUMSQ(F4:F6))", "F9"),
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
    assert (record.verdict, "D the divisor (by the formulas)" in said) == ("pass", True)


def test_a_rounded_root_is_named_with_the_digits_that_it_allows(drafted):
    record, said = drafted(D5=1.732, F10=None, F11=2, digits=3)
    assert (record.verdict, said.endswith("--digits 3")) == ("pass", True)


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
