"""The inputs, budgets and results of a case, as columns of text."""

from dataclasses import dataclass

from gumcheck.record.schema import Case, DataTable, Value
from gumcheck.rendering import numbers
from gumcheck.rendering.numbers import Aligned

_BUDGET_DIGITS = 4


@dataclass(frozen=True)
class ShownTable:
    title: str
    columns: list[str]
    rows: list[list[Aligned]]


def shown_table(table: DataTable) -> ShownTable:
    """A column with nothing in it, such as the units of a case that has none, is left out."""
    cells = zip(table.columns, zip(*table.rows, strict=True), strict=False)
    columns = {name: _column(list(column)) for name, column in cells if set(column) != {""}}
    return _by_rows(table.title, columns)


def results_table(case: Case) -> ShownTable:
    """Every result of a problem, checked or not."""
    results = case.results
    columns = {
        "Name": [Aligned(value.name) for value in results],
        "Quantity": [Aligned(value.label) for value in results],
        "Analytic": numbers.align([_analytic(value) for value in results]),
        "Monte Carlo": numbers.align([_simulated(value) for value in results]),
        "Unit": [Aligned(value.unit) for value in results],
    }
    if not case.trials:
        del columns["Monte Carlo"]
    return _by_rows("Results", columns)


def _by_rows(title: str, columns: dict[str, list[Aligned]]) -> ShownTable:
    rows = zip(*columns.values(), strict=True)
    return ShownTable(title, list(columns), [list(row) for row in rows])


def _column(cells: list[str | float | None]) -> list[Aligned]:
    if all(isinstance(cell, str) for cell in cells):
        return [Aligned(str(cell)) for cell in cells]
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
