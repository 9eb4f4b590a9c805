"""The sensitivities are the derivatives of the sheet's own estimate (JCGM 100 5.1.3)."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from gumcheck.auditing.examination import (
    Departure,
    Examination,
    Typed,
    distinct_numbers,
    is_rounded,
    power_of_ten,
    ratio,
)
from gumcheck.auditing.steps.responses import response_of_row
from gumcheck.auditing.structure.budgets import role
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.cut import Cut
from gumcheck.workbook.labels import reach

_NEAR = 0.05  # a coefficient may neglect small corrections: u is stated to two digits at most
_STEP = 1e-5
_BETWEEN_UNITS = (60, 3600, 180 / math.pi, 10800 / math.pi, 648000 / math.pi, 1.8, 25.4)
_WIDEST = 20  # columns before the terms, in which the estimates are looked for


@dataclass(frozen=True)
class _Model:
    """The cell ``y``, which the ``live`` formulas work out from the rows' ``estimates``."""

    y: Address
    column: int
    estimates: dict[Row, Address]
    live: list[Address]


@dataclass(frozen=True)
class _Coefficient:
    """What a row multiplies its standard uncertainty by, and the derivative at its estimate."""

    row: Row
    cell: Address | None
    used: float
    derivative: float
    estimate: float

    def right(self, is_relative: bool, scale: float) -> float:
        return scale * self.derivative * (abs(self.estimate) if is_relative else 1)

    def agrees(self, is_relative: bool, scale: float) -> bool:
        used, right = abs(self.used), abs(self.right(is_relative, scale))
        is_one_digit = is_rounded(used, right, fewest=1) and used != power_of_ten(used)
        return math.isclose(used, right, rel_tol=_NEAR) or is_one_digit


def check_sensitivities(examination: Examination, table: Table) -> None:
    if len(table.rows) > 1 and table.has_columns:
        models = sorted(_models(examination, table), key=lambda model: -len(model.estimates))
        any(_compare(examination, table, model) for model in models[:3])


def _models(examination: Examination, table: Table) -> Iterator[_Model]:
    """Yield, for each set of cells that may be the estimates, the first that take most of them."""
    sheets, budget = examination.sheets, examination.budget

    def users(cell: Address) -> Iterator[Address]:
        return (user for user in sheets.users(cell) if not budget.owns(user))

    for column, estimates in _estimates(examination, table):
        reached = {row: reach([cell], users, 40)[1:] for row, cell in estimates.items()}
        counts = Counter(c for cells in reached.values() for c in cells if not table.holds(c))
        most = max(counts.values(), default=0)
        for y in [cell for cell in counts if counts[cell] == most > 1][:2]:
            taken = {row: cell for row, cell in estimates.items() if y in reached[row]}
            live = [cell for row in taken for cell in reached[row] if cell not in taken.values()]
            if role(sheets, y) != "u":
                yield _Model(y, column, taken, list(dict.fromkeys(live)))


def _estimates(examination: Examination, table: Table) -> Iterator[tuple[int, dict[Row, Address]]]:
    """Yield each column that may hold them. Then, as column 0, the inputs named as the rows are."""
    sheets, budget = examination.sheets, examination.budget
    for column in range(max(min(table.headings, default=1), table.column - _WIDEST), table.column):
        if _may_hold_estimates(table, column):
            cells = {row: table.cell(row.line, column) for row in table.rows}
            cells = {r: c for r, c in cells.items() if not (sheets.has_words(c) or budget.owns(c))}
            yield column, {row: _source(examination, cell) for row, cell in cells.items()}
    named: dict[Row, Address] = {}
    for row in table.rows if table.headed("sensitivity") else ():
        labels = (c for word in table.words(row.line)[:2] for c in sheets.with_text(word)[:_WIDEST])
        beside = {label.moved(columns=1) for label in labels if not table.holds(label)}
        inputs = [c for c in beside if sheets.has_number(c) and sheets.users(c)]
        if len(inputs) == 1:
            named[row] = inputs[0]
    if len(set(named.values())) == len(named):
        yield 0, named


def _may_hold_estimates(table: Table, column: int) -> bool:
    """Tell whether a column has no other role. The terms take one only to be relative to it."""
    heading = vocabulary.heading(table.headings.get(column, ""))
    if heading in ("divisor", "sensitivity", "dof", "share"):
        return False
    row = table.rows[0]
    trees = [row.term.summand, *map(table.sheets.tree, row.inner)]
    divides = any(algebra.exponents(t).get(table.cell(row.line, column), 0) < 0 for t in trees)
    return column not in table.used or heading == "estimate" or divides


def _source(examination: Examination, cell: Address) -> Address:
    """Return the cell that an estimate only repeats, if nothing takes the estimate itself."""
    repeated = algebra.cell_of(examination.sheets.tree(cell))
    return repeated if repeated and not examination.sheets.users(cell) else cell


def _coefficients(
    examination: Examination, table: Table, model: _Model, cut: Cut, typed: Typed
) -> Iterator[_Coefficient]:
    """Differentiate the estimate by each row's, and find the row's own coefficient."""
    at, column = cut.run(typed), table.headed("sensitivity")
    for row, estimate in model.estimates.items():
        exponents = dict(response_of_row(examination, table, row).exponents)
        relative = exponents.pop(table.cell(row.line, model.column), 0) / 2
        factors = sorted((cell for cell, e in exponents.items() if e > 0), key=table.position)
        derived = [cell for cell in factors if cell in model.live] or factors[1:]
        cell = table.cell(row.line, column) if column else derived[0] if factors[1:] else None
        is_plain = len(factors) in (1, 2) and all(table.line(c) == row.line for c in exponents)
        if not examination.findings.keys().isdisjoint(row.inner):
            continue
        if not (column or is_plain) or (cell and typed and cell not in model.live):
            continue
        x, used = at.number(estimate), at.number(cell) if cell else 1.0
        step = _STEP * (abs(x) or 1e-2)
        above, below = (cut.run(typed | {estimate: x + s}).number(model.y) for s in (step, -step))
        if math.isfinite(used) and abs(above - below) > 1e-12 * abs(above) and (x or relative >= 0):
            yield _Coefficient(
                row, cell, used * abs(x) ** relative, (above - below) / (2 * step), x
            )


def _compare(examination: Examination, table: Table, model: _Model) -> bool:
    """Compare each coefficient with its derivative. Return whether ``y`` is the estimate."""
    sheets, cut = examination.sheets, Cut(examination.sheets, model.live)
    is_blank = not any(map(sheets.number, [model.y, *model.estimates.values()]))
    typed = distinct_numbers(model.estimates.values()) if is_blank else {}
    coefficients, at = list(_coefficients(examination, table, model, cut, typed)), cut.run(typed)
    # The terms may be absolute or relative, and so may u; and all may be in another unit.
    options = [
        (is_relative, scale * power_of_ten(ratio(c.used, c.right(is_relative, scale))))
        for is_relative in (False, True)
        for scale in (1.0, 1 / (abs(at.number(model.y)) or 1))
        for c in coefficients
    ]
    if not options:
        return False
    option = max(options, key=lambda option: sum(c.agrees(*option) for c in coefficients))
    amiss = [c for c in coefficients if c.right(*option) and not c.agrees(*option)]
    is_headed = vocabulary.heading(table.headings.get(model.column, "")) == "estimate"
    is_derived = any(c.cell in model.live for c in coefficients)
    is_headed |= is_derived and table.is_down  # across the page, it may be a table of Kragten's
    is_known = len(coefficients) - len(amiss) >= max(2 - is_headed, len(amiss))
    is_whole = model.column and len(coefficients) == len(table.rows) > len(amiss)
    if not (is_known or is_headed or (is_whole and table.headed("sensitivity"))):
        return False
    examination.check("sensitivity", *(c.cell for c in coefficients if c.cell))
    if is_known and model.column in table.used:  # the terms are relative to their estimates
        _check_made_absolute(examination, model)
    is_signed = is_known and bool(examination.budget.total.covariances)
    for c in coefficients:
        right, cell = c.right(*option), c.cell or c.row.term.place
        if c in amiss or (is_signed and c.cell and c.used * right < 0):
            x = model.estimates[c.row]
            should = at.number(cell) * right / c.used if c.used else right
            saved = math.nan if is_blank else should
            departure = Departure(typed or {x: at[x]}, cell, at[cell], should, saved)
            is_unit = c in amiss and _is_between_units(abs(c.used / right))
            is_unit = is_unit and _keeps_its_ratio(examination, table, model, c)
            is_sure = is_known and bool(c.cell and c.used) and not is_unit
            details = {"y": model.y, "x": x, "used": c.used, "right": right}
            examination.report(cell, "sensitivity.derivative", departure, is_sure, **details)
    return True


def _check_made_absolute(examination: Examination, model: _Model) -> None:
    """Check that a relative u is multiplied by the estimate: not divided, and not by an input."""
    sheets, budget = examination.sheets, examination.budget
    for cell in [*budget.carriers[1:], *(expansion.U for expansion in budget.expansions)]:
        exponents = algebra.exponents(sheets.tree(cell))
        inputs = [x for x in model.estimates.values() if exponents.get(x) == 1]
        if exponents.get(model.y) == -1 and budget.u in exponents:
            trial = Cut(sheets, [cell]).run({budget.u: 3.0, model.y: 5.0})
            departure = examination.departure(trial, cell, 25 * trial.number(cell))
            examination.report(cell, "U.not-absolute", departure, y=model.y)
        elif len(inputs) == 1 and exponents.keys() == {budget.u, *inputs}:
            examination.report(cell, "U.not-absolute", y=model.y)


def _keeps_its_ratio(
    examination: Examination, table: Table, model: _Model, first: _Coefficient
) -> bool:
    """Tell whether a coefficient stays the same multiple of its derivative, as a unit would."""
    sheets = examination.sheets
    moved = {x: sheets.number(x) * (1.3 + 0.4 * i) for i, x in enumerate(model.estimates.values())}
    again = _coefficients(examination, table, model, Cut(sheets, model.live), {**moved})
    ratios = [c.used / c.derivative for c in [first, *again] if c.row is first.row]
    return math.isclose(ratios[0], ratios[-1], rel_tol=_NEAR)


def _is_between_units(factor: float) -> bool:
    """Tell whether a coefficient may be right, for an uncertainty in another unit."""
    converted = [factor * n**sign for n in _BETWEEN_UNITS for sign in (1, -1)]
    is_other = any(math.isclose(n, power_of_ten(n), rel_tol=2e-3) for n in converted)
    return is_other or math.isclose(factor, power_of_ten(factor), rel_tol=_NEAR)
