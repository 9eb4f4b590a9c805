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
    """A table as text. ``keys`` say what each column holds, where that is known."""

    title: str
    columns: list[str]
    rows: list[list[Aligned]]
    keys: Sequence[str] = ()


def shown_table(table: DataTable) -> ShownTable:
    """Format a table. An empty column, such as the units of a case with none, is left out."""
    rows = table.rows
    if table.role == "budget":
        rows = [_budget_row(table.keys, row) for row in rows]
    cells = list(zip(*rows, strict=True))
    filled = [i for i, column in enumerate(cells) if set(column) != {""}]
    shown = zip(*(_column(list(cells[i])) for i in filled), strict=True)
    keys = table.keys or ["unit" if i == table.unit_column else "" for i in range(len(cells))]
    headings = [table.columns[i] for i in filled]
    return ShownTable(table.title, headings, list(map(list, shown)), [keys[i] for i in filled])


def results_table(case: Case) -> ShownTable:
    """Tabulate every result of a problem, checked or not."""
    results = case.results
    columns = {
        "name": [Aligned(value.name) for value in results],
        "quantity": [Aligned(value.label) for value in results],
        "analytic": numbers.align([_analytic(value) for value in results]),
        "simulated": numbers.align([_simulated(v) * (not v.corners) for v in results]),
        "corners": numbers.align([_simulated(value) * value.corners for value in results]),
        "unit": [Aligned(value.unit) for value in results],
    }
    if not case.trials:
        del columns["simulated"]
    if not any(value.corners for value in results):
        del columns["corners"]
    return by_rows("Results", columns)


def by_rows(title: str, columns: dict[str, list[Aligned]]) -> ShownTable:
    """Make a table of columns by their keys, which also give the headings."""
    headings = ["Monte Carlo" if key == "simulated" else key.capitalize() for key in columns]
    rows = zip(*columns.values(), strict=True)
    return ShownTable(title, headings, [list(row) for row in rows], list(columns))


def _budget_row(keys: list[str], row: Sequence[Cell]) -> list[Cell]:
    """Format the estimate as far as the uncertainty after it, and the share to one decimal."""
    shown = list(row)
    for i, (name, cell) in enumerate(zip(keys, row, strict=True)):
        if cell is None or isinstance(cell, str):
            continue
        if name == "estimate":
            later = (c for n, c in zip(keys[i + 1 :], row[i + 1 :], strict=True) if n != "dof")
            shown[i] = _estimate(cell, next((c for c in later if isinstance(c, float)), 0.0))
        elif name == "dof":
            digits = len(str(int(cell))) if 1e4 <= cell < 1e6 else _BUDGET_DIGITS
            shown[i] = numbers.significant(cell, digits)
        elif name == "share":
            is_short = abs(cell) < 1e6
            shown[i] = numbers.to_place(cell, -1) if is_short else numbers.significant(cell, 3)
    return shown


def _estimate(value: float, u: float) -> str:
    digits = numbers.decade(value) - numbers.decade(u) + _BUDGET_DIGITS if value and u else 9
    return numbers.significant(value, min(digits, _ALL_DIGITS)) if digits > 0 else "0"


def _column(cells: list[Cell]) -> list[Aligned]:
    if all(isinstance(cell, str) for cell in cells):
        texts = list(map(str, cells))
        numeric = all(_DECIMAL.fullmatch(t.partition("×")[0]) for t in texts if t not in ("", "∞"))
        return numbers.align(texts) if numeric else numbers.unaligned(texts)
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
    """Format a simulated value to the first digit of its standard error."""
    if not (value.monte_carlo and value.standard_error):
        return "" if value.monte_carlo is None else numbers.significant(value.monte_carlo, 7)
    digits = numbers.decade(value.monte_carlo) - numbers.decade(value.standard_error) + 1
    return numbers.significant(value.monte_carlo, min(max(digits, 1), 12), trim=False)
