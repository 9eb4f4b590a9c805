"""The inputs, budgets and results of a case, as columns of text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from gumcheck.record.schema import Case, DataTable, Value
from gumcheck.rendering import numbers
from gumcheck.rendering.numbers import Aligned

_BUDGET_DIGITS, _ALL_DIGITS = 4, 15
_DECIMAL = re.compile(r"−?\d+(\.\d+)?")

Cell = str | float | None


@dataclass(frozen=True)
class ShownTable:
    title: str
    columns: list[str]
    rows: list[list[Aligned]]


def shown_table(table: DataTable) -> ShownTable:
    """A column with nothing in it, such as the units of a case that has none, is left out."""
    rows = (
        [_budget_row(table.keys, row) for row in table.rows]
        if table.role == "budget"
        else table.rows
    )
    cells = zip(table.columns, zip(*rows, strict=True), strict=False)
    columns = {name: _column(list(column)) for name, column in cells if set(column) != {""}}
    return by_rows(table.title, columns)


def results_table(case: Case) -> ShownTable:
    """Every result of a problem, checked or not."""
    results = case.results
    columns = {
        "Name": [Aligned(value.name) for value in results],
        "Quantity": [Aligned(value.label) for value in results],
        "Analytic": numbers.align([_analytic(value) for value in results]),
        "Monte Carlo": numbers.align([_simulated(v) * (not v.corners) for v in results]),
        "Corners": numbers.align([_simulated(value) * value.corners for value in results]),
        "Unit": [Aligned(value.unit) for value in results],
    }
    if not case.trials:
        del columns["Monte Carlo"]
    if not any(value.corners for value in results):
        del columns["Corners"]
    return by_rows("Results", columns)


def by_rows(title: str, columns: dict[str, list[Aligned]]) -> ShownTable:
    rows = zip(*columns.values(), strict=True)
    return ShownTable(title, list(columns), [list(row) for row in rows])


def _budget_row(keys: list[str], row: Sequence[Cell]) -> list[Cell]:
    """An estimate runs as far as the uncertainty after it is shown; a share has one decimal."""
    shown = list(row)
    for i, (name, cell) in enumerate(zip(keys, row, strict=True)):
        if cell is None or isinstance(cell, str):
            continue
        if name == "estimate":
            later = (c for n, c in zip(keys[i + 1 :], row[i + 1 :], strict=True) if n != "dof")
            shown[i] = _estimate(cell, next((c for c in later if isinstance(c, float)), 0.0))
        elif name == "dof":
            shown[i] = numbers.significant(
                cell, len(str(int(cell))) if 1e4 <= cell < 1e6 else _BUDGET_DIGITS
            )
        elif name == "share":
            shown[i] = (
                numbers.to_place(cell, -1) if abs(cell) < 1e6 else numbers.significant(cell, 3)
            )
    return shown


def _estimate(value: float, u: float) -> str:
    digits = numbers.decade(value) - numbers.decade(u) + _BUDGET_DIGITS if value and u else 9
    return numbers.significant(value, min(digits, _ALL_DIGITS)) if digits > 0 else "0"


def _column(cells: list[Cell]) -> list[Aligned]:
    if all(isinstance(cell, str) for cell in cells):
        texts = list(map(str, cells))
        numeric = all(_DECIMAL.fullmatch(t.partition("×")[0]) for t in texts if t not in ("", "∞"))
        return numbers.align(texts) if numeric else [Aligned(text) for text in texts]
    small = any(isinstance(cell, float) and 0 < abs(cell) < 1e-4 for cell in cells)
    return numbers.align([_cell(cell, -2 if small else -4) for cell in cells])


def _cell(cell: str | float | None, smallest: int) -> str:
    if isinstance(cell, str):
        return cell
    return "–" if cell is None else numbers.significant(cell, _BUDGET_DIGITS, False, smallest)


def _analytic(value: Value) -> str:
    if value.infinite:
        return "∞"
    if value.analytic is None:
        return "undefined" if value.monte_carlo is None else ""
    return numbers.significant(value.analytic, 9)


def _simulated(value: Value) -> str:
    """To the first digit of the standard error."""
    if not (value.monte_carlo and value.standard_error):
        return "" if value.monte_carlo is None else numbers.significant(value.monte_carlo, 7)
    digits = numbers.decade(value.monte_carlo) - numbers.decade(value.standard_error) + 1
    return numbers.significant(value.monte_carlo, min(max(digits, 1), 12), trim=False)
