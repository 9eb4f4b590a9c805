"""Budgets that are copies of each other, and the cells in which a copy differs."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from gumcheck.auditing.finding.budgets import Budget
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach

_MOST_BESIDE = 60  # formulas before a budget's terms, and after its u, that are compared too


def translated(cell: Address, start: Address, end: Address) -> Address:
    """Return the cell that is to ``end`` what this one is to ``start``."""
    if cell.sheet != start.sheet:
        return cell
    return Address(end.sheet, cell.row + end.row - start.row, cell.column + end.column - start.column)


def steps_of(budget: Budget) -> list[Address]:
    """List the cells of a budget's steps, up to U."""
    parts = [budget.dof, *(expansion.k for expansion in budget.expansions)]
    cells = [*budget.inner, *(part.cell for part in parts if part), *(e.U for e in budget.expansions)]
    return list(dict.fromkeys(cells))


def fingerprint(sheets: LabelledBook, budget: Budget) -> Hashable:
    """Describe all that a budget's tests depend on, so that two alike need only one.

    That is its formulas in relative form, its rows' words, and what it divides by.
    """
    u, shape = budget.u, sheets.graph.shape

    def offset(cell: Address) -> Hashable:
        return (cell.row - u.row, cell.column - u.column) if cell.sheet == u.sheet else cell

    neighbours = [cell for table in budget.tables for cell in table.neighbours]
    formulas = [*budget.inner, *budget.followers[:_MOST_BESIDE]]
    rows = []
    for table, row in budget.rows:
        divisors = [c for cell in row.inner if (tree := sheets.graph.trees.get(cell)) for c, e in algebra.monomial(tree)[1].items() if e < 0]
        divisors += [table.cell(row.line, c) for role in ("divisor", "dof") if (c := table.headed(role))]
        filled = [sheets.is_figure(table.cell(row.line, column)) for column in table.used]
        rows.append((*map(sheets.text, table.words(row.line) if table.is_down else [table.named_in(row.line)]), *map(sheets.__getitem__, divisors), *filled, *(shape(table.cell(row.line, c)) for c in table.used if len(table.used) > 1 and "STDEV" in shape(table.cell(row.line, c)))))
    ks = [(sheets[e.k.cell] if sheets.is_typed(e.k.cell) else shape(e.k.cell), sheets.label(e.k.cell), sheets.label(e.U)) for e in budget.expansions if e.k]
    unused = [(offset(cell), shape(cell)) for cell in neighbours if not sheets.graph.dependents(cell) or cell in budget.followers]
    return (
        tuple((offset(cell), shape(cell) if sheets.graph.is_calculated(cell) else "") for cell in formulas),
        *(tuple(part) for part in (rows, ks, unused)),
        budget.is_result,
        budget.total.root is sheets.graph.trees.get(u) or str(budget.total.root)[:0] + str(len(budget.total.terms)),
    )


def tokens(node: Node) -> list[Node]:
    return list(node.walk())


def is_same_formula(sheets: LabelledBook, cell: Address, other: Address) -> bool:
    """Tell whether two formulas differ only in references that have moved with them."""
    if sheets.graph.shape(cell) == sheets.graph.shape(other):
        return True
    ours, theirs = (list(sheets.graph.nodes(c)) for c in (cell, other))
    return len(ours) == len(theirs) > 0 and all(
        _is_same_token(a, b, cell, other) for a, b in zip(ours, theirs, strict=True)
    )


def _is_same_token(ours: Node, theirs: Node, cell: Address, other: Address) -> bool:
    if not (ours.corners and theirs.corners):
        return ours.text.upper() == theirs.text.upper()
    if (ours.corners[0].sheet == cell.sheet) != (theirs.corners[0].sheet == other.sheet):
        return False
    return all(
        a.row - b.row in (0, cell.row - other.row) and a.column - b.column in (0, cell.column - other.column)
        for a, b in zip(ours.corners, theirs.corners, strict=True)
    )


@dataclass
class Family:
    """Budgets that are laid out alike. ``cells`` are the first one's formulas, with those beside."""

    members: list[Budget]
    cells: list[Address] = field(default_factory=list)

    def likeness(self, sheets: LabelledBook, u: Address) -> tuple[int, int]:
        """Count the first one's steps that stand at ``u`` too, and all its steps."""
        first = self.members[0]
        steps = [cell for cell in steps_of(first) if cell.sheet == first.u.sheet and sheets.graph.is_calculated(cell)]
        twins = [(cell, translated(cell, first.u, u)) for cell in steps]
        twins = [(cell, twin) for cell, twin in twins if twin not in steps]
        return sum(twin in sheets.book.formulas and is_same_formula(sheets, cell, twin) for cell, twin in twins), len(steps)

    def vacancies(self, sheets: LabelledBook) -> Iterator[tuple[Address, bool]]:
        """Yield where a further copy's u would be, and whether that is between two others."""
        us = {member.u for member in self.members}
        first = self.members[0].u
        yield from ((Address(title, first.row, first.column), False) for title in sheets.book.sheet_titles if title != first.sheet)
        for is_down in (True, False):
            lines: dict[tuple[str, int], list[int]] = {}
            for u in sorted(us):
                lines.setdefault((u.sheet, u.column if is_down else u.row), []).append(u.row if is_down else u.column)
            for (sheet, line), places in lines.items():
                pitches = Counter(b - a for a, b in pairwise(places))
                options = [pitches.most_common(1)[0][0]] if pitches else []
                options += [pitch // 2 for pitch in options if len(places) == 2 and pitch % 2 == 0]
                for pitch in options:
                    for place in {p + step for p in places for step in (-pitch, pitch)} - set(places):
                        cell = Address(sheet, place, line) if is_down else Address(sheet, line, place)
                        if place > 0:
                            yield cell, {place - pitch, place + pitch} <= set(places)


def families_of(sheets: LabelledBook, groups: Sequence[list[Budget]]) -> list[Family]:
    """Join the groups of identical budgets that have most of their steps in common."""
    families: list[Family] = []
    for group in sorted(groups, key=len, reverse=True):
        for family in families:
            same, steps = family.likeness(sheets, group[0].u)
            if 2 * same >= steps > 0 and (same > 1 or is_same_formula(sheets, family.members[0].u, group[0].u)):
                family.members += group
                break
        else:
            families.append(Family([*group], _cells_beside(sheets, group[0])))
    return families


def _cells_beside(sheets: LabelledBook, budget: Budget) -> list[Address]:
    def formulas(cell: Address) -> Iterator[Address]:
        used = sheets.operands(cell)
        return (c for c in used if c.sheet == budget.u.sheet and c in sheets.graph.trees and len(used) < _MOST_BESIDE)

    after = [cell for cell in budget.followers[:_MOST_BESIDE] if cell.sheet == budget.u.sheet]
    cells = reach([*steps_of(budget), *after], formulas, _MOST_BESIDE)
    return [cell for cell in cells if cell.sheet == budget.u.sheet and sheets.graph.is_calculated(cell)]
