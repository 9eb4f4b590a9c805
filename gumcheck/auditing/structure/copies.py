"""Budgets that are copies of each other."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from gumcheck.auditing.structure.budgets import Budget
from gumcheck.auditing.structure.readings import series_of
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach

_MOST_BESIDE = 60  # formulas before a budget's terms, and after its u, that are compared too


def translated(cell: Address, start: Address, end: Address) -> Address:
    """Return the cell that is to ``end`` what this one is to ``start``."""
    if cell.sheet != start.sheet:
        return cell
    row, column = cell.row + end.row - start.row, cell.column + end.column - start.column
    return Address(end.sheet, max(row, 1), max(column, 1))


def fingerprint(sheets: LabelledBook, budget: Budget) -> Hashable:
    """Describe all that a budget's tests depend on, so that two alike need only one test.

    That is its formulas in relative form, its rows' words and divisors, and its labels of k.
    """
    u, graph = budget.u, sheets.graph
    unused = (cell for t in budget.tables for cell in t.neighbours if not sheets.users(cell))
    beside = [cell for cell in [*budget.followers, *unused] if cell.sheet == u.sheet]
    formulas = tuple(
        (cell.row - u.row, cell.column - u.column, graph.is_calculated(cell) and graph.shape(cell))
        for cell in [*budget.inner, *beside[:_MOST_BESIDE]]
    )
    factors = tuple(
        (graph.shape(e.k.cell) or sheets[e.k.cell], sheets.label(e.k.cell), sheets.label(e.U))
        for e in budget.expansions
    )
    rows = tuple(_of_row(table, row) for table, row in budget.rows)
    elsewhere = tuple(_of_other_sheet(sheets, cell, u) for cell in followers_elsewhere(budget))
    return formulas, factors, rows, elsewhere, budget.is_result


def followers_elsewhere(budget: Budget) -> list[Address]:
    """List the cells on other sheets that follow a budget with a U, as a certificate's do."""
    cells = (cell for cell in budget.followers if cell.sheet != budget.u.sheet)
    return list(cells)[:_MOST_BESIDE] if budget.expansions else []


def _of_other_sheet(sheets: LabelledBook, cell: Address, u: Address) -> Hashable:
    """Describe a formula by its form, and by its references as seen from u or from itself."""

    def relative(used: Address) -> tuple[bool, int, int]:
        origin = u if used.sheet == u.sheet else cell
        return origin is u, used.row - origin.row, used.column - origin.column

    nodes = sheets.graph.nodes(cell)
    return tuple(
        tuple(map(relative, node.corners)) if node.corners else node.text for node in nodes
    )


def _of_row(table: Table, row: Row) -> Hashable:
    sheets = table.sheets
    readings = tuple(
        (len(series.filled), len(series.cells), *map(sheets.graph.shape, series.path))
        for series in series_of(sheets, row)
    )
    if not table.has_columns:
        return sheets.text(table.named_in(row.line)), readings
    exponents = (
        item for cell in row.inner for item in algebra.exponents(sheets.tree(cell)).items()
    )
    given = [cell for cell, exponent in exponents if exponent < 0]
    columns = [*table.used, *filter(None, map(table.headed, ("divisor", "dof")))]
    given += [table.cell(row.line, column) for column in columns[len(table.used) :]]
    filled = [sheets.is_figure(table.cell(row.line, column)) for column in columns]
    return *map(sheets.__getitem__, [*table.words(row.line), *given]), *filled, readings


def is_same_formula(sheets: LabelledBook, cell: Address, other: Address) -> bool:
    """Tell whether two formulas differ only in references that have moved with them."""
    if sheets.graph.shape(cell) == sheets.graph.shape(other):
        return True

    def is_same(ours: Node, theirs: Node) -> bool:
        if not (ours.corners and theirs.corners):
            return ours.text.upper() == theirs.text.upper()
        return all(
            (a.sheet == cell.sheet) == (b.sheet == other.sheet)
            and a.row - b.row in (0, cell.row - other.row)
            and a.column - b.column in (0, cell.column - other.column)
            for a, b in zip(ours.corners, theirs.corners, strict=True)
        )

    ours, theirs = (list(sheets.graph.nodes(c)) for c in (cell, other))
    return len(ours) == len(theirs) > 0 and all(map(is_same, ours, theirs))


@dataclass(eq=False)
class Family:
    """Budgets that are laid out alike, and whose rows have the same names."""

    sheets: LabelledBook
    members: list[Budget]

    def likeness(self, u: Address) -> float:
        """Return the share of the first one's steps that stand around ``u`` too, if several do."""
        first, sheets = self.members[0], self.sheets
        steps = [c for c in first.steps if c.sheet == first.u.sheet and c in sheets.graph.trees]
        twins = {cell: translated(cell, first.u, u) for cell in steps}
        same = [c for c in steps if twins[c] not in twins and is_same_formula(sheets, c, twins[c])]
        return len(same) / len(steps) if len(same) > 1 or same == [first.u] else 0.0

    def takes(self, budget: Budget) -> bool:
        ours, theirs = (
            {table.label(row.line) for table, row in member.rows if table.is_down}
            for member in (self.members[0], budget)
        )
        return self.likeness(budget.u) >= 0.5 and 2 * len(ours & theirs) >= len(ours)

    def pitch(self, is_down: bool) -> int:
        """Return the usual distance from one copy to the next; 0 if none follow that way."""
        us = {member.u for member in self.members}
        places = sorted(
            (u.sheet, *((u.column, u.row) if is_down else (u.row, u.column))) for u in us
        )
        steps = Counter(b[2] - a[2] for a, b in pairwise(places) if a[:2] == b[:2])
        return int(steps.most_common(1)[0][0]) if steps else 0

    def own_cells(self) -> list[Address]:
        """List the first one's formulas, with those before and after it that each copy has too."""
        first, sheets = self.members[0], self.sheets
        height, width = (self.pitch(is_down) or 2**21 for is_down in (True, False))
        is_row = height == 1 or len({cell.row for cell in first.steps}) == 1

        def is_own(cell: Address) -> bool:
            is_near = abs(cell.row - first.u.row) < (1 if is_row else height)
            is_near &= is_row or abs(cell.column - first.u.column) < width
            return cell.sheet == first.u.sheet and is_near and sheets.graph.is_calculated(cell)

        def formulas(cell: Address) -> Iterator[Address]:
            return filter(is_own, used if len(used := sheets.operands(cell)) < _MOST_BESIDE else ())

        starts = [*first.steps, *list(first.followers)[:_MOST_BESIDE]]
        return reach(filter(is_own, starts), formulas, _MOST_BESIDE)

    def vacancies(self) -> Iterator[Address]:
        """Yield each cell that stands where a further copy's u would, among a copy's formulas."""
        sheets, first, us = self.sheets, self.members[0].u, {member.u for member in self.members}
        on_sheets = (Address(title, first.row, first.column) for title in sheets.book.sheet_titles)
        yield from (cell for cell in on_sheets if cell not in us and self.likeness(cell) >= 0.5)
        lines = [len({cell[axis] for cell in self.members[0].steps}) == 1 for axis in (1, 2)]
        pitches = {(self.pitch(True), 0), (0, self.pitch(False)), (int(lines[0]), int(lines[1]))}
        for rows, columns in sorted(pitches):
            for u, sign in ((u, sign) for u in sorted(us) for sign in (1, -1) if rows or columns):
                before, cell, after = (
                    u.moved(n * sign * rows, n * sign * columns) for n in (-1, 1, 2)
                )
                if cell in us or min(cell.row, cell.column) < 1 or not sheets.is_figure(cell):
                    continue
                is_in_line = before in us and (after in us or _is_near_miss(sheets, cell, u))
                if self.likeness(cell) >= 0.5 or (is_in_line and not _is_filled(sheets, cell)):
                    yield cell


def _is_near_miss(sheets: LabelledBook, cell: Address, u: Address) -> bool:
    """Tell whether a formula reads the places that another does, but for one at most."""
    ours = {translated(used, cell, u) for used in sheets.operands(cell)}
    theirs = set(sheets.operands(u))
    return max(len(ours - theirs), len(theirs - ours)) <= 1 <= len(ours & theirs) and u not in ours


def _is_filled(sheets: LabelledBook, cell: Address) -> bool:
    """Tell whether its formula is one of a run of its own."""
    beside = (cell.moved(rows, columns) for rows, columns in ((1, 0), (-1, 0), (0, 1), (0, -1)))
    return bool(shape := sheets.graph.shape(cell)) and shape in map(sheets.graph.shape, beside)


def families_of(sheets: LabelledBook, groups: Sequence[list[Budget]]) -> list[Family]:
    """Join the groups of identical budgets that have most of their steps in common."""
    families: list[Family] = []
    for group in sorted(groups, key=len, reverse=True):
        if family := next((family for family in families if family.takes(group[0])), None):
            family.members += group
        else:
            families.append(Family(sheets, [*group]))
    return families
