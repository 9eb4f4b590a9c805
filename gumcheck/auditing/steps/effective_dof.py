"""The effective degrees of freedom are Welch and Satterthwaite's (JCGM 100 eq. G.2b)."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gumcheck.auditing.examination import Examination, Typed, distinct_numbers, is_close, ratio
from gumcheck.auditing.steps.drives import MANY, Drive, as_dof, drive
from gumcheck.auditing.structure.readings import Series, counting, entered
from gumcheck.auditing.structure.tables import Row
from gumcheck.kinds.common.fixed_k import FEWEST_DOF
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, ErrorValue, Value, is_number
from gumcheck.workbook.cut import UNKNOWN_NAME, Cut, Trial
from refimpl.model.distributions import effective_dof
from refimpl.quantiles import student_factor

K_TOLERANCE = 0.005  # half the last digit of k in JCGM 100 Table G.2


def give_same_k(dof: float, other: float) -> bool:
    if is_close(dof, other) and dof * other > 0:
        return True
    if not (dof >= 1 and other >= 1):
        return False
    factors = (student_factor(min(float(f"{n:.4g}"), 1e19), 0.9545) for n in (dof, other))
    return abs(next(factors) - next(factors)) < K_TOLERANCE


def check_counted_dof(examination: Examination, cell: Address, series: Series) -> None:
    """Check that a Type A row shows one degree of freedom fewer than it has readings."""
    sheets, right = examination.sheets, series.count - 1
    live = counting(sheets, [cell])
    if series.cell in examination.findings:  # its range is in doubt, and so is its count
        return
    if cell in live or sheets.is_typed(cell):
        trial = Cut(sheets, live).run(entered(sheets, series, live))
        examination.check("type-a", *live)
        if not give_same_k(gives := trial.number(cell), right):
            is_sure = bool(live) or not series.is_blank or gives > right
            departure = examination.departure(trial, cell, right, right)
            examination.report(
                cell, "type-a.dof", departure, is_sure, count=series.count, dof=gives
            )
    elif sheets.has_words(cell) and sheets.users(cell) and right < MANY:
        examination.report(cell, "type-a.infinite-dof", count=series.count)


@dataclass(frozen=True)
class _Reference:
    """The formula as it should be. Rows with no cell of degrees of freedom have ``learnt`` ones."""

    examination: Examination
    driven: Drive
    learnt: dict[Row, float]
    plateaus: list[float]  # the numbers in the sheet's formulas, one of which may stand for ∞

    def dof_of(self, row: Row, trial: Trial) -> float:
        cell = self.driven.dof_cells.get(row)
        return as_dof(trial[cell]) if cell else self.learnt.get(row, math.inf)

    def variance(self, trial: Trial) -> float:
        total = self.examination.budget.total
        scale = math.prod(abs(algebra.constant(node) or 1) ** e for node, e in total.scales)
        return float(trial.number(total.root) ** 2 / scale)

    def __call__(self, trial: Trial) -> float:
        rows = (row for _, row in self.examination.budget.rows)
        terms = [(abs(trial.number(row.term.summand)), self.dof_of(row, trial)) for row in rows]
        if self.variance(trial) > 0 and all(variance >= 0 and dof > 0 for variance, dof in terms):
            return effective_dof(self.variance(trial), terms)
        return math.nan

    def agrees(self, value: Value, right: float) -> bool:
        if isinstance(value, ErrorValue):
            return right >= MANY  # no term with finite degrees of freedom is left to divide by
        is_plateau = not is_number(value) or (value in self.plateaus and value > FEWEST_DOF)
        return give_same_k(as_dof(value), right) or (is_plateau and right > FEWEST_DOF)


def check_effective_dof(
    examination: Examination, all_series: Mapping[Row, Series]
) -> dict[Row, float]:
    """Check the formula against the rows' degrees of freedom, and return those as saved."""
    sheets, budget = examination.sheets, examination.budget
    if (dof := budget.dof) is None:
        return {}
    driven = drive(examination, all_series, dof, [dof.node] if dof.node else [])
    cut, base = driven.cut, driven.cut.run(driven.base)
    if base[dof.probe] == UNKNOWN_NAME or not driven.drivers:
        examination.leave(dof.cell, "dof")
        return {}
    chain = sorted(cell for cell in cut.formulas if cell in budget.followers)
    examination.check("dof", *chain)
    for cell in filter(budget.in_table, chain):
        _check_fourth_power(examination, driven, cell)
    # Where it takes another cell of a row than its term, a mistake there sets the two apart.
    taken = {used for cell in chain for used in sheets.operands(cell)} - {
        *driven.dof_cells.values()
    }
    parted = [
        cell
        for table, row in budget.rows
        if row.term.cell not in taken and row.line in map(table.line, taken)
        for cell in row.inner
    ]
    if examination.is_mistaken(*chain, *parted, budget.u, *budget.total.links):
        return {}  # a further mistake cannot be told from that one
    sound = (row for row in all_series if all_series[row].cell not in examination.findings)
    learnt = {row: all_series[row].count - 1.0 for row in sound}
    is_typed = not sheets.graph.is_calculated(dof.cell)
    for row in () if is_typed else driven.drivers.keys() - driven.dof_cells.keys() - learnt.keys():
        alone = as_dof(cut.run(driven.typed({row: 2.0}))[dof.probe])
        learnt[row] = alone if alone < MANY else math.inf
    plateaus = [node.number for node in sheets.graph.nodes(*chain) if node.number]
    reference = _Reference(examination, driven, learnt, plateaus)
    finite = [row for _, row in budget.rows if reference.dof_of(row, base) < MANY]
    if is_typed:
        _check_typed(examination, reference, dof.cell, finite)
        return learnt
    is_untried = not base.is_evidence(dof.probe) and (finite or not driven.dof_cells)
    if not _is_faulted(examination, reference, chain, finite) and is_untried:
        examination.leave(dof.cell, "dof")
    saved = cut.run({})
    return {row: reference.dof_of(row, saved) for _, row in budget.rows}


def _check_typed(
    examination: Examination, reference: _Reference, cell: Address, finite: list[Row]
) -> None:
    """Name effective degrees of freedom that are typed. They are surely wrong if pasted."""
    sheets, cut = examination.sheets, reference.driven.cut
    trials = list(reference.driven.trials(finite))
    departure = (
        examination.judge(cut, cell, trials, reference, reference.agrees) if finite else None
    )
    number, saved = sheets.number(cell), reference(cut.run({}))
    if departure or number % 1:
        is_pasted = bool(number % 1) or abs(number - saved) < 1
        examination.report(cell, "dof.typed", departure, is_pasted)


def _is_faulted(
    examination: Examination, reference: _Reference, chain: list[Address], finite: list[Row]
) -> bool:
    """Run the trials, and report the cell that departs."""
    sheets, budget, driven = examination.sheets, examination.budget, reference.driven
    assert budget.dof is not None
    cut, output, trials = driven.cut, budget.dof.probe, list(driven.trials(finite))
    if not (departure := examination.judge(cut, output, trials, reference, reference.agrees)):
        return False
    alone = {row: cut.run(driven.typed({row: 2.0})) for row in finite if row in driven.drivers}
    ignored = [row.term.place for row, trial in alone.items() if not as_dof(trial[output]) < MANY]
    sums = [cell for cell in chain if cell != budget.dof.cell and not budget.in_table(cell)]
    sums = [c for c in sums if sum(map(budget.in_table, sheets.operands(c))) > 1]
    holder = budget.dof.cell
    if len(sums) == 1 and not _is_denominator(reference, sums[0], trials):
        holder = sums[0]
    # It may take the terms by a way that no trial reaches; then the saved values agree.
    own = {*driven.dof_cells.values(), *driven.drivers.values(), *driven.factors}
    held = (c for cell in chain for c in sheets.operands(cell) if c in cut.held and c not in own)
    saved = cut.run({})
    is_near = math.isclose(as_dof(saved[output]), reference(saved), rel_tol=1e-3)
    is_sure = (
        not (is_near and any(map(sheets.has_number, held))) and budget.u not in examination.findings
    )
    is_sure &= bool(driven.dof_cells) or not budget.total.links[1:]  # a subtotal may be a term
    code = "dof.ignores" if 0 < len(ignored) < len(alone) else "dof.formula"
    examination.report(holder, code, departure, is_sure, terms=ignored)
    return True


def _is_denominator(reference: _Reference, cell: Address, trials: Sequence[Typed]) -> bool:
    """Tell whether a cell is in proportion to Σ(uᵢ⁴/νᵢ), or to that over u⁴."""
    runs = [trial for trial in map(reference.driven.cut.run, trials) if reference(trial) < MANY]
    for power in (2, 0):
        sums = [reference.variance(trial) ** power / reference(trial) for trial in runs]
        ratios = [ratio(trial.number(cell), total) for trial, total in zip(runs, sums, strict=True)]
        if all(math.isclose(r, ratios[0], rel_tol=1e-3) for r in ratios):
            return True
    return False


def _check_fourth_power(examination: Examination, driven: Drive, cell: Address) -> None:
    """Check that a row's cell on the way to the quotient is as those of the other rows are."""
    sheets, budget = examination.sheets, examination.budget
    table, row = next((t, r) for t, r in budget.rows if t.line(cell) == r.line)
    column = [table.cell(line, table.position(cell)) for line in sorted(table.lines)]
    shapes = Counter(sheets.graph.shape(other) for other in column if other in driven.cut.formulas)
    [(usual, count)] = shapes.most_common(1)
    if (
        sheets.graph.shape(cell) == usual
        or 2 * count <= shapes.total()
        or row not in driven.dof_cells
    ):
        return
    model = next(other for other in column if sheets.graph.shape(other) == usual)

    def in_this_row(*corners: Address) -> list[Address]:
        is_moved = all(table.line(corner) == table.line(model) for corner in corners)
        return [table.cell(row.line, table.position(c)) if is_moved else c for c in corners]

    right = algebra.with_references(sheets.tree(model), in_this_row)
    cut = Cut(sheets, [cell], [right])
    typed = distinct_numbers(c for c in cut.named if not sheets.has_words(c))
    departure = examination.judge(cut, cell, [typed], lambda trial: trial.number(right))
    if departure and as_dof(sheets[driven.dof_cells[row]]) < MANY:
        examination.report(cell, "dof.row", departure, other=model)
