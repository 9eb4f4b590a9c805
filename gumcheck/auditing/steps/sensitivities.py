"""The sensitivities are the derivatives of the estimate that the sheet works out (JCGM 100 5.1.3)."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from gumcheck.auditing.examination import Departure, Examination, distinct_numbers, power_of_ten
from gumcheck.auditing.finding.tables import Row, Table
from gumcheck.auditing.steps.responses import response_of
from gumcheck.auditing.steps.terms import is_rounded
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value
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


def check_sensitivities(examination: Examination, table: Table) -> None:
    if len(table.rows) < 2 or len(table.used) < 2:
        return
    for model in sorted(_models(examination, table), key=lambda model: -len(model.estimates))[:3]:
        if _compare(examination, table, model):
            return


def _models(examination: Examination, table: Table) -> Iterator[_Model]:
    """Yield, for each column that may hold estimates, the first cell that takes most of them."""
    sheets, budget = examination.sheets, examination.budget
    own = {*budget.inner, *budget.followers}

    def users(cell: Address) -> Iterator[Address]:
        return (user for user in sheets.users(cell) if user not in own)

    for column in range(max(1, table.column - _WIDEST), table.column):
        role = vocabulary.heading(table.headings.get(column, ""))
        if role in ("divisor", "sensitivity", "dof", "share") or (role in ("standard", "contribution", "value") and column in table.used and not _divides(examination, table, column)):
            continue
        cells = {row: table.cell(row.line, column) for row in table.rows}
        estimates = {row: _source(examination, cell) for row, cell in cells.items() if not sheets.has_words(cell) and cell not in own}
        reached = {row: reach([cell], users, 40)[1:] for row, cell in estimates.items()}
        counts = Counter(c for cells in reached.values() for c in cells if not table.holds(c))
        if counts and (most := counts.most_common(1)[0])[1] > 1:
            taken = {row: cell for row, cell in estimates.items() if most[0] in reached[row]}
            live = list(dict.fromkeys(c for row in taken for c in reached[row] if c not in taken.values()))
            for y in [cell for cell, count in counts.items() if count == most[1]][:2]:
                if column not in table.used or role == "estimate" or _divides(examination, table, column):
                    yield _Model(y, column, taken, live)


def _divides(examination: Examination, table: Table, column: int) -> bool:
    """Tell whether the terms are relative to this column."""
    row = table.rows[0]
    trees = [row.term.summand, *filter(None, map(examination.sheets.graph.trees.get, row.inner))]
    return any(algebra.monomial(tree)[1].get(table.cell(row.line, column), 0) < 0 for tree in trees)


def _source(examination: Examination, cell: Address) -> Address:
    """Return the cell that an estimate only repeats, if nothing takes the estimate itself."""
    tree = examination.sheets.graph.trees.get(cell)
    repeated = algebra.cell_of(tree) if tree else None
    return repeated if repeated and not examination.sheets.users(cell) else cell


def _coefficient(examination: Examination, table: Table, row: Row, model: _Model) -> tuple[Address | None, float] | None:
    """Return a row's cell of sensitivity, if it has one, and the exponent of its estimate."""
    sheets = examination.sheets
    live = [cell for cell in row.inner if sheets.graph.is_calculated(cell)]
    exponents = response_of(examination, row.term.summand, live=live).exponents
    relative = exponents.pop(table.cell(row.line, model.column), 0) / 2
    if column := table.headed("sensitivity"):
        return table.cell(row.line, column), relative
    multipliers = sorted((cell for cell, e in exponents.items() if e > 0), key=table.position)
    if len(multipliers) > 2 or any(table.line(cell) != row.line for cell in exponents) or not multipliers:
        return None
    derived = [cell for cell in multipliers if cell in model.live] or multipliers[1:]
    return (derived[0] if len(multipliers) == 2 else None), relative


def _compare(examination: Examination, table: Table, model: _Model) -> bool:
    """Compare each coefficient with its derivative. Return whether most agree, and so ``y`` is the estimate."""
    sheets = examination.sheets
    coefficients = {row: c for row in model.estimates if (c := _coefficient(examination, table, row, model))}
    cut = Cut(sheets, model.live, [algebra.reference(model.y)])
    is_blank = not sheets.number(model.y) and not any(map(sheets.number, model.estimates.values()))
    typed: dict[Address, Value] = distinct_numbers(model.estimates.values()) if is_blank else {}
    at = cut.run(typed)
    used, derivatives = dict[Row, float](), dict[Row, float]()
    for row, (cell, relative) in coefficients.items():
        x = at.number(estimate := model.estimates[row])
        step = _STEP * (abs(x) or 1e-2)
        above, below = (cut.run(typed | {estimate: x + s}).number(model.y) for s in (step, -step))
        c = at.number(cell) if cell and (cell in model.live or not is_blank) else math.nan if cell else 1.0
        if math.isfinite(c) and abs(above - below) > 1e-12 * abs(above) and (x or relative >= 0):
            used[row], derivatives[row] = c * abs(x) ** relative, (above - below) / (2 * step)
    relatives = {row: d * abs(at.number(model.estimates[row])) for row, d in derivatives.items()}
    y = abs(at.number(model.y))
    options = [
        (rights, scale * unit)
        for rights in (derivatives, relatives)
        for scale in (1.0, 1 / y if y else 1.0)
        for unit in sorted({power_of_ten(used[row] / (scale * rights[row])) for row in used if rights[row]})
    ]
    if not options:
        return False
    rights, scale = max(options, key=lambda o: sum(_is_near(used[r], o[1] * o[0][r]) for r in used))
    amiss = [row for row in used if rights[row] and not _is_near(used[row], scale * rights[row])]
    is_estimate = vocabulary.heading(table.headings.get(model.column, "")) == "estimate"
    is_known = len(used) - len(amiss) >= max(2 - is_estimate, len(amiss))
    if not is_known and not is_estimate:
        return False
    examination.check("sensitivity", *(cell for row in used if (cell := coefficients[row][0])))
    for row in used:
        cell, right = coefficients[row][0] or row.term.place, scale * rights[row]
        is_signed = bool(examination.budget.total.covariances) and coefficients[row][0]
        if row not in amiss and not (is_signed and used[row] * right < 0 and is_known):
            continue
        ratio = abs(used[row] / right)
        is_unit = any(_is_near(ratio * n, power_of_ten(ratio * n)) for u in (1, *_BETWEEN_UNITS) for n in (u, 1 / u)) and row in amiss
        gives = at.number(cell)
        should = gives * right / used[row] if used[row] else right
        departure = Departure("wrong", examination.proof(typed or {model.estimates[row]: at[model.estimates[row]]}, cell, gives, should), right=None if typed else (cell, should))
        details = {"y": model.y, "x": model.estimates[row], "used": used[row], "right": right}
        examination.report(is_known and bool(ratio) and not is_unit and bool(coefficients[row][0]))(cell, "sensitivity", departure, "derivative", **details)
    return True


def _is_near(used: float, right: float) -> bool:
    return math.isclose(abs(used), abs(right), rel_tol=_NEAR) or is_rounded(used, right, fewest=1) and abs(used) != power_of_ten(used)
