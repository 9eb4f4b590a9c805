import shutil

import openpyxl
import pytest
from openpyxl.worksheet.datavalidation import DataValidation

import gumcheck


@pytest.fixture
def brisk(monkeypatch):
    """Without the suite's check of itself, which is slow and has its own tests."""
    for step in ("self_check_of", "detection"):
        monkeypatch.setattr(f"gumcheck.runs.qualify.{step}", lambda *_: None)


@pytest.fixture
def alone(monkeypatch, brisk):
    """No office suite is installed."""
    monkeypatch.setenv("GUMCHECK_LIBREOFFICE", "absent")


@pytest.fixture
def known(root, tmp_path, brisk):
    """Qualify one of the workbooks in tests/tools/workbooks, with lines added to its map."""

    def run(name, head="", inputs="", fresh=10, **options):
        for path in (root / "tests/tools/workbooks").glob(f"{name}.*"):
            shutil.copy(path, tmp_path)
        path = tmp_path / f"{name}.map.toml"
        text = path.read_text("utf-8").replace("[inputs]", f"{head}\n[inputs]\n{inputs}")
        path.write_text(text, "utf-8")
        workbook = tmp_path / f"{name}.xlsx"
        return gumcheck.qualify(
            tmp_path / f"{name}.toml", workbook=workbook, fresh=fresh, seed=1, **options
        )

    return run


@pytest.fixture
def sheet(tmp_path, case_file, brisk):
    """Qualify a workbook of one sheet. ``edit`` gets that sheet before it is saved."""

    def run(cells, problem, mapped, lists=(), edit=None, fresh=12, kind="model", **options):
        book = openpyxl.Workbook()
        for cell, entry in cells.items():
            book.active[cell] = entry
        for cell, choices in dict(lists).items():
            book.active.add_data_validation(
                DataValidation("list", formula1=f'"{choices}"', sqref=cell)
            )
        if edit:
            edit(book.active)
        book.save(path := tmp_path / "s.xlsx")
        (tmp_path / "s.map.toml").write_text(f"format = 1\n{mapped}", "utf-8")
        return gumcheck.qualify(
            case_file(kind, problem), workbook=path, fresh=fresh, seed=1, **options
        )

    return run
