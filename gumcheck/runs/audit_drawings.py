"""The parts of an audited workbook that its report draws: the findings, and the budgets by them."""

from operator import attrgetter

from openpyxl.utils.cell import coordinate_to_tuple

from gumcheck.record.audit import Audit, AuditedBudget
from gumcheck.record.workbook import CellRole, Drawing
from gumcheck.rendering.audit import folded
from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Address
from gumcheck.workbook.drawing import drawings

_MOST_FINDINGS, _MOST_SHEETS, _COLUMNS_AFTER = 12, 3, 5
_COLUMN = attrgetter("column")
_ROWS_AROUND = range(-3, 2)  # of a marked cell, for its headings


def audit_drawings(book: Book, audit: Audit) -> list[Drawing]:
    """Draw the gravest findings, each with the nearest budget; with none, the first budget."""
    findings = [finding for finding in folded(audit) if not finding.is_intended]
    wanted = [finding.cell for finding in findings] or [budget.u for budget in audit.budgets[:1]]
    centres = list(map(_address, wanted[:_MOST_FINDINGS]))
    sheets = list(dict.fromkeys(centre.sheet for centre in centres))[:_MOST_SHEETS]
    budgets = {_address(budget.u): budget for budget in audit.budgets}
    roles: dict[Address, CellRole] = dict.fromkeys(centres, "")
    for centre in centres:
        distances = {u: _distance(u, centre) for u in budgets if u.sheet == centre.sheet}
        if distances:
            roles |= _roles(budgets[min(distances, key=distances.__getitem__)])
    rows = {(cell.sheet, cell.row + step) for cell in roles for step in _ROWS_AROUND}
    for finding in reversed(findings):
        for cell in map(_address, (finding.cell, *finding.copies)):
            if (cell.sheet, cell.row) in rows:
                roles[cell] = "question" if finding.is_open else "mistake"
    ends = {cell.sheet: cell.column + _COLUMNS_AFTER for cell in sorted(roles, key=_COLUMN)}
    around = [c for c in book.stored if (c.sheet, c.row) in rows and c.column <= ends[c.sheet]]
    shown = {c: roles.get(c, "") for c in (*around, *roles) if c.sheet in sheets}
    return list(drawings(book.stored.get, around, shown))


def _roles(budget: AuditedBudget) -> dict[Address, CellRole]:
    results = budget.u, budget.dof, budget.k, budget.U, budget.reported, budget.decision
    roles: dict[Address, CellRole] = {_address(term.cell): "term" for term in budget.terms}
    return roles | {_address(cell): "result" for cell in results if cell}


def _distance(u: Address, cell: Address) -> int:
    """Count the steps from a cell to a budget's u. One above it is less likely to be its own."""
    return abs(u.column - cell.column) + max(u.row - cell.row, 4 * (cell.row - u.row))


def _address(cell: str) -> Address:
    sheet, _, local = cell.rpartition("!")
    return Address(sheet, *coordinate_to_tuple(local.partition(":")[0]))
