"""A budget cut out from its rows' values on, so that a trial can give each term any size."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from gumcheck.auditing.examination import Examination, Typed, distinct_numbers, power_of_ten
from gumcheck.auditing.steps.responses import response_of_row
from gumcheck.auditing.structure.budgets import Budget, Part, upstream
from gumcheck.auditing.structure.readings import DEVIATIONS, Series, counting, entered, factor_paths
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, ErrorValue, Value, is_number
from gumcheck.workbook.cut import Cut
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook

MANY = 500  # degrees of freedom, from which t(95.45 %) is 2 to the digits of JCGM 100 Table G.2


def as_dof(value: Value) -> float:
    """Read degrees of freedom. Words, and an empty cell, stand for infinitely many."""
    if isinstance(value, ErrorValue):
        return math.nan
    return float(value) if is_number(value) else math.inf


def dof_column(sheets: LabelledBook, budget: Budget, table: Table) -> int | None:
    """Find the column of the rows' degrees of freedom: by what takes it, or by its heading."""
    behind = upstream(sheets, budget.dof.cell, budget.followers) if budget.dof else []
    cells = {used for cell in behind for used in sheets.operands(cell) if table.holds(used)}
    columns = Counter(
        table.position(cell)
        for cell in sorted(cells - budget.followers.keys())
        if not (
            sheets.calls(DEVIATIONS, *sheets.users(cell)) or sheets.book.is_hidden_by_merging(cell)
        )
    )
    headed = table.headed("dof")
    taken = sorted(columns, key=lambda column: (column != headed, -columns[column]))
    column = next((column for column in [*taken, headed] if column not in table.used), None)
    if column is None or column == headed:
        return column
    less = (n.arguments[0] for n in sheets.graph.nodes(*behind) if algebra.name_of(n) == "-")
    counts = filter(table.holds, sheets.graph.referenced(*less))  # n, from which 1 is taken
    is_count = (
        column in map(table.position, counts) or table.headings.get(column, "").lower() == "n"
    )
    return None if is_count else column


@dataclass(frozen=True)
class Drive:
    """A ``cut`` with a cell for each row, whose ``units`` give a contribution near 1.

    ``base`` is typed in every trial. ``factors`` are the rows' divisors and sensitivities.
    """

    cut: Cut
    drivers: dict[Row, Address]
    units: dict[Row, float]
    dof_cells: dict[Row, Address]
    factors: list[Address]
    base: Typed

    def typed(self, sizes: Mapping[Row, float]) -> Typed:
        """Give these rows contributions of about these sizes, and the others none."""
        entries = dict.fromkeys(self.drivers.values(), 0.0)
        entries |= {self.drivers[row]: size * self.units[row] for row, size in sizes.items()}
        return self.base | entries

    def trials(self, finite: list[Row]) -> Iterator[Typed]:
        """Yield mixtures in which the ``finite`` rows count, then each alone, then each at zero."""
        rows = [row for row in self.drivers if row in finite]
        others = [row for row in self.drivers if row not in finite]
        sizes = {row: 2.0 + index for index, row in enumerate(rows)}
        share = 1 / math.ceil(math.sqrt(len(others) or 1))
        for size in (share, 2 * share):
            yield self.typed(sizes | dict.fromkeys(others, size))
        for row in rows:
            yield self.typed({row: 2.0})
            if len(rows) > 1:
                yield self.typed(sizes | {row: 0.0})
        saved = {cell: self.cut.sheets.number(cell, 1.0) or 1.0 for cell in self.factors}
        varied = {cell: n * (1.5, 1.25, 0.5)[i % 3] for i, (cell, n) in enumerate(saved.items())}
        yield self.typed(sizes | dict.fromkeys(others, share)) | varied


def drive(
    examination: Examination, all_series: Mapping[Row, Series], output: Part, probes: list[Node]
) -> Drive:
    """Cut a budget from its values to ``output``."""
    sheets, budget = examination.sheets, examination.budget
    chain = [c for c in upstream(sheets, output.cell, budget.followers) if c not in budget.inner]
    taken = {used for cell in chain for used in sheets.operands(cell)}
    drivers, dof_cells, live = dict[Row, Address](), dict[Row, Address](), list[Address]()
    for table in budget.tables:
        column = dof_column(sheets, budget, table)
        for row in table.rows:
            cell = table.cell(row.line, column) if column else None
            if cell and (cell in taken or not sheets.has_words(cell)):
                dof_cells[row] = cell
            if driver := _driver(examination, table, row):
                drivers[row] = driver
                live += row.inner * (driver != row.term.cell)
    unexplained = taken - {*chain, *budget.inner, *dof_cells.values(), *drivers.values()}
    live += _move_to_shared_sources(sheets, drivers, sorted(unexplained))
    live += [*budget.total.links, budget.u, *chain]
    live += [cell for cell in counting(sheets, chain) if cell not in dof_cells.values()]
    summands = [term.summand for term in budget.total.terms]
    cut = Cut(sheets, set(live) - {*drivers.values()}, [budget.total.root, *summands, *probes])
    named = [used for _, row in budget.rows for cell in row.inner for used in sheets.named(cell)]
    factors = [c for c in cut.named if c in named and not sheets.has_words(c)]
    factors = [c for c in factors if c not in {*drivers.values(), *dof_cells.values()}]
    base: Typed = {cell: 1.0 for cell in factors if not sheets.number(cell)}
    for series in (series for series in all_series.values() if series.is_blank):
        base |= {c: value for c, value in entered(sheets, series, live).items() if c in cut.held}
    # Degrees of freedom that are only shown, and written into the formula, stay as they are.
    read = [cell for cell in dof_cells.values() if cell in taken or not sheets.is_typed(cell)]
    finite = [cell for cell in read if not as_dof(sheets[cell]) >= MANY]
    blank = [cell for cell in read if cell in taken and sheets[cell] in (None, "")]
    base |= distinct_numbers([*finite, *blank]) | dict.fromkeys(drivers.values(), 1.0)
    base = examination.opened(cut, output.probe, examination.opened(cut, budget.u, base))
    trial = cut.run(base)
    units = {row: 1 / power_of_ten(abs(trial.number(row.term.summand)) ** 0.5) for row in drivers}
    return Drive(cut, drivers, units, dof_cells, factors, base)


def _driver(examination: Examination, table: Table, row: Row) -> Address | None:
    """Choose the cell that sets a term's size: its row's value, or else the term itself."""
    term, sensitivity = row.term, table.headed("sensitivity")
    is_doubted = not examination.findings.keys().isdisjoint(row.inner)
    if term.cell and (is_doubted or not table.has_columns):
        return term.cell
    response = response_of_row(examination, table, row)
    cells = [cell for cell, exponent in response.exponents.items() if exponent > 0]
    cells.sort(key=lambda cell: (table.line(cell) != row.line, table.position(cell) == sensitivity))
    is_own = bool(cells) and response.is_product and table.line(cells[0]) == row.line
    return cells[0] if is_own or (cells and not term.cell) else term.cell


def _move_to_shared_sources(
    sheets: LabelledBook, drivers: dict[Row, Address], taken: list[Address]
) -> list[Address]:
    """Drive a row further up, where a cell that is ``taken`` has the same source as its term.

    Return the cells on the way from there to either.
    """
    paths = {row: factor_paths(sheets, [driver]) for row, driver in drivers.items() if taken}
    rows_of = Counter(source for row in paths for source in {path[0] for path in paths[row]})
    theirs = [path for cell in taken[:MANY] for path in factor_paths(sheets, [cell])]
    live = list[Address]()
    for row in paths:
        for source, *ours in paths[row]:
            shared = [path for path in theirs if path[0] == source and rows_of[source] == 1]
            if shared:
                drivers[row] = source
                live += [*ours, *(cell for path in shared for cell in path[1:])]
                break
    return live
