"""The effective degrees of freedom are Welch and Satterthwaite's (JCGM 100 eq. G.2b)."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from gumcheck.auditing.examination import (
    UNKNOWN_NAME,
    Departure,
    Examination,
    distinct_numbers,
    is_close,
)
from gumcheck.auditing.finding.budgets import Budget, Part, upstream
from gumcheck.auditing.finding.readings import Series, counting, entered
from gumcheck.auditing.finding.tables import Row, Table
from gumcheck.auditing.steps.responses import response_of
from gumcheck.kinds.common.fixed_k import FEWEST_DOF
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, ErrorValue, Value, Values, is_number
from gumcheck.workbook.cut import Cut, Trial
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook
from refimpl.model.distributions import effective_dof
from refimpl.quantiles import student_factor

K_TOLERANCE = 0.005  # half the last digit of k in JCGM 100 Table G.2
MANY = 500  # degrees of freedom, from which t(95.45 %) is within that tolerance of 2


def dof_column(sheets: LabelledBook, budget: Budget, table: Table) -> int | None:
    """Find the column of the rows' degrees of freedom: by its heading, or by what takes it."""
    if (headed := table.headed("dof")) is not None and headed not in table.used:
        return headed
    if not budget.dof or table.line(budget.dof.cell) == table.line(budget.u) and not table.is_down and False:
        return None
    behind = upstream(sheets, budget.dof.cell, budget.followers)
    cells = (used for cell in behind for used in sheets.operands(cell) if table.holds(used))
    given = (cell for cell in cells if cell not in budget.followers and not _is_reading(sheets, cell))
    columns = Counter(table.position(cell) for cell in given)
    return next((c for c, _ in columns.most_common() if c not in (*table.used, table.column)), None)


def _is_reading(sheets: LabelledBook, cell: Address) -> bool:
    return any(name.startswith(("STDEV", "VAR")) for name in sheets.graph.functions(*sheets.users(cell)))


def as_dof(value: Value) -> float:
    """Read degrees of freedom. Words, and an empty cell, stand for infinitely many."""
    return float(value) if is_number(value) else math.nan if isinstance(value, ErrorValue) else math.inf


def give_same_k(dof: float, other: float) -> bool:
    if is_close(dof, other) and dof * other > 0:
        return True
    if not (dof >= 1 and other >= 1):
        return False
    factors = (student_factor(min(float(f"{n:.4g}"), 1e19), 0.9545) for n in (dof, other))
    return abs(next(factors) - next(factors)) < K_TOLERANCE


def check_counted_dof(examination: Examination, cell: Address, series: Series) -> None:
    """Check that a Type A row shows one degree of freedom fewer than it has readings."""
    sheets = examination.sheets
    live = counting(sheets, [cell])
    if cell not in live and not sheets.is_typed(cell):
        if sheets.has_words(cell) and series.count - 1 < MANY:
            examination.ask(cell, "type-a", None, "infinite-dof", count=series.count)
        return
    cut, typed = Cut(sheets, live, [algebra.reference(cell)]), entered(sheets, series, live)
    gives = cut.run(typed).number(cell)
    examination.check("type-a", *live)
    if not give_same_k(gives, series.count - 1):
        proof = examination.proof(typed, cell, gives, series.count - 1)
        is_sure = bool(live) or not series.is_blank or gives >= series.count
        departure = Departure("wrong", proof, right=(cell, series.count - 1))
        examination.report(is_sure)(cell, "type-a", departure, "dof", count=series.count, dof=gives)


@dataclass
class Drive:
    """A budget from its rows' values on, with a cell for each term that sets its size."""

    examination: Examination
    cut: Cut
    drivers: dict[Row, Address]
    dof_cells: dict[Row, Address]
    base: dict[Address, Value]
    units: dict[Row, float]  # what to type in a driver for a contribution near 1

    def typed(self, sizes: dict[Row, float]) -> dict[Address, Value]:
        entries = dict.fromkeys(self.drivers.values(), 0.0)
        entries |= {self.drivers[row]: size * self.units[row] for row, size in sizes.items()}
        return self.base | entries

    def trials(self, finite: list[Row]) -> Iterator[dict[Address, Value]]:
        """Yield mixtures in which the ``finite`` rows count, then each alone, then each at zero."""
        rows = [row for row in self.drivers if row in finite]
        others = [row for row in self.drivers if row not in finite]
        sizes = {row: 2.0 + index for index, row in enumerate(rows)}
        for size in (1.0, 2.0):
            yield self.typed(sizes | dict.fromkeys(others, size / math.ceil(len(others) ** 0.5 or 1)))
        for row in rows:
            yield self.typed({row: 2.0})
            if len(rows) > 1:
                yield self.typed(sizes | {row: 0.0})


def drive(
    examination: Examination, all_series: dict[Row, Series], output: Part, probes: list[Node]
) -> Drive:
    """Cut a budget from its values to ``output``."""
    sheets, budget = examination.sheets, examination.budget
    drivers, live, dof_cells = dict[Row, Address](), list[Address](), dict[Row, Address]()
    for table in budget.tables:
        column = dof_column(sheets, budget, table)
        for row in table.rows:
            dof_cells |= {row: table.cell(row.line, column)} if column else {}
            if driver := _driver(examination, table, row):
                drivers[row] = driver
                live += row.inner * (driver != row.term.cell)
    after = examination.between([*drivers.values(), *dof_cells.values()], output.cell)
    after = [cell for cell in [*after, *upstream(sheets, output.cell, budget.followers)] if cell not in budget.inner]
    live = [cell for cell in [*live, *budget.total.links, budget.u, *after] if cell not in drivers.values()]
    live += [cell for cell in counting(sheets, after) if cell not in dof_cells.values()]
    summands = [term.summand for term in budget.total.terms]
    cut = Cut(sheets, live, [budget.total.root, *summands, *probes])
    base: dict[Address, Value] = {}
    for series in all_series.values():
        base |= {c: v for c, v in entered(sheets, series, live).items() if c in cut.held and series.is_blank}
    ones = dict.fromkeys(drivers.values(), 1.0)
    factors = {c: 1.0 for cell in live if cell in budget.inner for c in sheets.operands(cell) if c in cut.held and not sheets.has_words(c) and not sheets.number(c) and c not in ones and any(c in algebra.single_cells(n) for n in [sheets.graph.trees[cell]])}
    finite = (cell for cell in dof_cells.values() if not as_dof(sheets[cell]) >= MANY)
    base = examination.opened(cut, budget.u, {**base, **factors, **distinct_numbers(finite), **ones})
    trial = cut.run(base)
    sizes = {row: abs(trial.number(row.term.summand)) ** 0.5 for row in drivers}
    units = {row: 10.0 ** -round(math.log10(size)) if 0 < size < math.inf else 1.0 for row, size in sizes.items()}
    return Drive(examination, cut, drivers, dof_cells, base, units)


def _driver(examination: Examination, table: Table, row: Row) -> Address | None:
    """Choose the cell that sets a term's size: its row's value, or else the term itself."""
    term, sheets = row.term, examination.sheets
    if term.cell and (len(table.used) < 2 or any(cell in examination.findings for cell in row.inner)):
        return term.cell
    live = [cell for cell in row.inner if sheets.graph.is_calculated(cell)]
    response = response_of(examination, term.summand, live=live)
    cells = [cell for cell, exponent in response.exponents.items() if exponent > 0]
    cells.sort(key=lambda c: (table.line(c) != row.line, table.position(c) == table.headed("sensitivity")))
    is_own = bool(cells) and response.is_product and table.line(cells[0]) == row.line
    return cells[0] if is_own or (cells and not term.cell) else term.cell


def check_effective_dof(examination: Examination, all_series: dict[Row, Series]) -> dict[Row, float]:
    """Check the formula against the rows' degrees of freedom, and return those as saved."""
    sheets, budget, dof = examination.sheets, examination.budget, examination.budget.dof
    if dof is None:
        return {}
    driven = drive(examination, all_series, dof, [dof.node] if dof.node else [])
    cut, rows = driven.cut, [row for _, row in budget.rows]
    if cut.run(driven.base)[dof.probe] == UNKNOWN_NAME or not driven.drivers:
        examination.leave(dof.cell, "dof")
        return {}
    chain = [cell for cell in cut.formulas if cell in budget.followers]
    examination.check("dof", *chain)
    for cell in chain:
        if budget.in_table(cell):
            _check_fourth_power(examination, driven, cell)
    if examination.is_mistaken(*chain):
        return {}
    learnt = {row: all_series[row].count - 1.0 for row in all_series if row not in driven.dof_cells}
    for row in (row for row in driven.drivers if row not in driven.dof_cells and row not in learnt):
        alone = as_dof(cut.run(driven.typed({row: 2.0}))[dof.probe])
        learnt[row] = alone if alone < MANY else math.inf

    def dof_of(row: Row, trial: Trial) -> float:
        return as_dof(trial[driven.dof_cells[row]]) if row in driven.dof_cells else learnt.get(row, math.inf)

    def expected(trial: Trial) -> float:
        terms = [(abs(trial.number(row.term.summand)), dof_of(row, trial)) for row in rows]
        scale = math.prod(abs(algebra.constant(node) or 1) ** e for node, e in budget.total.scales)
        variance = trial.number(budget.total.root) ** 2 / scale
        if not all(variance >= 0 and dof > 0 for variance, dof in [*terms, (variance, 1)]):
            return math.nan
        if examination.is_mistaken(budget.u, *budget.total.links):  # they cannot be told apart
            return math.nan
        return effective_dof(variance, terms) if variance else math.nan

    plateaus = [node.number for node in sheets.graph.nodes(*chain) if node.number]

    def agrees(value: Value, right: float) -> bool:
        if isinstance(value, ErrorValue):
            return right >= MANY  # no term with finite degrees of freedom is left to divide by
        is_plateau = not is_number(value) or (value in plateaus and value > FEWEST_DOF)
        return give_same_k(as_dof(value), right) or (is_plateau and right > FEWEST_DOF)

    base = cut.run(driven.base)
    finite = [row for row in rows if dof_of(row, base) < MANY]
    trials = list(driven.trials(finite))
    if departure := examination.judge(cut, dof.probe, trials, expected, agrees):
        ignored = [row for row in finite if row in driven.drivers and not agrees((t := cut.run(driven.typed({row: 2.0})))[dof.probe], expected(t)) and not as_dof(t[dof.probe]) < MANY]
        terms = [row.term.place for row in ignored] * (len(ignored) < len(finite))
        examination.accuse(dof.cell, "dof", departure, "ignores" if terms else "formula", terms=terms)
    elif not finite and not driven.dof_cells and not is_number(base[dof.probe]):
        examination.leave(dof.cell, "dof")
    saved = cut.run({})
    return {row: dof_of(row, saved) for row in rows}


def _check_fourth_power(examination: Examination, driven: Drive, cell: Address) -> None:
    """Check that a row's cell on the way to the quotient is as those of the other rows are."""
    sheets, budget = examination.sheets, examination.budget
    table, row = next((t, r) for t, r in budget.rows if t.line(cell) == r.line)
    column = [table.cell(other.line, table.position(cell)) for other in table.rows]
    shapes = Counter(sheets.graph.shape(other) for other in column if other in driven.cut.formulas)
    (usual, count), own = shapes.most_common(1)[0], sheets.graph.shape(cell)
    if own == usual or 2 * count <= shapes.total() or count < 2 or row not in driven.dof_cells:
        return
    model = next(other for other in column if sheets.graph.shape(other) == usual)
    moved = algebra.moved(sheets.graph.trees[model], model, cell, lambda used: table.line(used) == table.line(model))
    cut = Cut(sheets, [cell], [moved])
    cells = algebra.single_cells(moved) + algebra.single_cells(sheets.graph.trees[cell])
    typed: Values = distinct_numbers(used for used in cells if not sheets.has_words(used))
    if departure := examination.judge(cut, cell, [typed], lambda trial: trial.number(moved)):
        if as_dof(sheets[driven.dof_cells[row]]) < MANY:
            examination.accuse(cell, "dof", departure, "row", other=model)
