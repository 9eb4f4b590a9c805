"""Find a budget table: a row for each source, and under them the totals.

The formulas show where the table is, and its headings what each column holds. The rows are all
that the table has, whether or not the sheet's sum takes them in.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from gumcheck.loading import vocabulary
from gumcheck.workbook.cells import Address
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook

_HEADING_WITHIN = 8  # rows above the first source
_STUDENT = ("TINV", "T.INV.2T", "T.INV")


@dataclass(frozen=True)
class BudgetTable:
    """A budget's rows, and its ``columns`` by role. ``term`` is the one that the sheet combines."""

    u: Address
    sheet: str
    rows: list[int]
    columns: dict[str, int]
    term: int
    by_formulas: list[str]  # the roles that no heading gave

    def cell(self, row: int, role: str) -> Address | None:
        return Address(self.sheet, row, self.columns[role]) if role in self.columns else None


def budget_tables(sheet: LabelledBook) -> Iterator[BudgetTable]:
    graph, seen = sheet.graph, set()
    roots = [cell for cell in sorted(graph.trees) if any(map(_is_root, graph.nodes(cell)))]
    for root in sorted(roots, key=lambda cell: len(graph.feeding([cell]))):
        if (terms := _terms(sheet, root)) and terms[0] not in seen:
            seen.add(terms[0])
            if table := _table(sheet, root, terms):
                yield table


def _is_root(node: Node) -> bool:
    if node.function == "SQRT":
        return True
    is_power = node.function == "POWER" or (node.kind, node.text) == ("operator", "^")
    return is_power and str(node.arguments[-1]) in ("0.5", "(1/2)")


def _terms(sheet: LabelledBook, root: Address) -> list[Address]:
    """Find the column that a root combines, directly or through a sum.

    With a quotient on the way it is something else, such as a pooled standard deviation.
    """
    graph, level = sheet.graph, [root]
    for _ in range(3):
        if any(node.text == "/" and node.arguments[-1].corners for node in graph.nodes(*level)):
            return []
        level = [used for cell in level for used in graph.precedents(cell)]
        numbers = [cell for cell in dict.fromkeys(level) if sheet.has_number(cell)]
        columns = Counter((cell.sheet, cell.column) for cell in numbers)
        if columns and (most := columns.most_common(1)[0])[1] > 1:
            return sorted(cell for cell in numbers if (cell.sheet, cell.column) == most[0])
    return []


def _table(sheet: LabelledBook, root: Address, terms: list[Address]) -> BudgetTable | None:
    first, graph = terms[0], sheet.graph
    top, named = _headings(sheet, first)
    feeding = [c for c in graph.feeding(terms) if c.sheet == first.sheet and sheet.has_number(c)]
    rows = {term.row for term in terms}
    counts = Counter(cell.column for cell in feeding if cell.row in rows)
    fed = {column for column, count in counts.items() if 2 * count >= len(rows)}
    columns = {role: _best(headed, fed, role) for role, headed in named.items()}
    if columns.get("value") not in fed:
        columns.pop("value", None)
    unnamed = ((role, c) for role, c in _by_formulas(sheet, terms).items() if role not in columns)
    guessed = {role: column for role, column in unnamed if column not in columns.values()}
    if "value" not in columns | guessed:
        stated = (columns.get(role) for role in ("standard", "estimate", "contribution"))
        if (column := next((c for c in stated if c in fed), None)) is None:
            return None
        guessed["value"] = column
    columns |= guessed
    if columns["value"] in (columns.get("standard"), columns.get("contribution")):
        columns.pop("distribution", None)
        columns.pop("divisor", None)
    if len(named) < 2 and "divisor" not in columns:
        return None
    is_below = root.sheet == first.sheet and root.row > terms[-1].row
    below = root.row if is_below else terms[-1].row + 1
    totals = graph.feeding([root]) - graph.feeding(terms)
    total_rows = {c.row for c in totals if c.sheet == first.sheet}

    def is_source(row: int) -> bool:
        value = Address(first.sheet, row, columns["value"])
        if row in rows:
            return sheet.has_number(value)
        is_like = any(sheet.has_number(Address(first.sheet, row, c)) for c in fed - {value.column})
        return sheet.has_number(value) and is_like and row not in total_rows

    if len(sources := list(filter(is_source, range(top + 1, below)))) < 2:
        return None
    return BudgetTable(root, first.sheet, sources, columns, first.column, list(guessed))


def _best(columns: list[int], fed: set[int], role: str) -> int:
    """Choose a column that feeds the sum; of values the last, since an estimate comes first."""
    used = [column for column in columns if column in fed] or columns
    return used[-1 if role == "value" else 0]


def _headings(sheet: LabelledBook, first: Address) -> tuple[int, dict[str, list[int]]]:
    """Find the row above the sources with most of the usual words, and its columns by role."""
    best: tuple[int, dict[str, list[int]]] = first.row - 1, {}
    for row in range(first.row - 1, max(0, first.row - 1 - _HEADING_WITHIN), -1):
        headed: dict[str, list[int]] = {}
        for column in range(max(1, first.column - 25), first.column + 12):
            at = Address(first.sheet, row, column)
            lines = [sheet.text(at), *[sheet.text(at.moved(rows=1))] * (row + 1 < first.row)]
            role = lines[0] and (
                vocabulary.heading(" ".join(lines)) or vocabulary.heading(lines[0])
            )
            if role and not sheet.has_number(Address(first.sheet, row, first.column)):
                headed.setdefault(role, []).append(column)
        best = (row, headed) if len(headed) > len(best[1]) else best
    return best if len(best[1]) > 1 else (first.row - 1, {})


def _by_formulas(sheet: LabelledBook, terms: list[Address]) -> dict[str, int]:
    """Find which column stands where in value / divisor * sensitivity. The rows vote."""
    votes = {role: Counter[int]() for role in ("value", "divisor", "sensitivity")}
    for term in terms:
        factors = list(_factors(sheet, term, term, 1))
        above = sorted({cell.column for cell, power in factors if power > 0})
        votes["divisor"].update({cell.column for cell, power in factors if power < 0})
        votes["value"].update(above[:1] * (len(factors) > 1))
        votes["sensitivity"].update(above[1:2])
    most = {role: counts.most_common(1) for role, counts in votes.items()}
    return {role: top[0][0] for role, top in most.items() if top and 2 * top[0][1] > len(terms)}


def _factors(
    sheet: LabelledBook, cell: Address, term: Address, power: int, depth: int = 0
) -> Iterator[tuple[Address, int]]:
    """Yield the cells of the row that are multiplied or divided to give this one."""

    def below(node: Node, sign: int) -> Iterator[tuple[Address, int]]:
        if node.corners and (node.corners[0].sheet, node.corners[0].row) == (term.sheet, term.row):
            yield node.corners[0], sign
        elif node.text in ("*", "/", "^") or node.function in ("ABS", "POWER"):
            for index, part in enumerate(node.arguments):
                yield from below(part, -sign if index and node.text == "/" else sign)
        elif node.function in ("IF", "IFERROR"):
            for part in node.arguments[node.function == "IF" :]:
                yield from below(part, sign)

    tree = sheet.graph.trees.get(cell)
    inner = list(below(tree, power)) if tree and depth < 5 and power > 0 else []
    if not inner:
        yield cell, power
    for part, sign in inner:
        yield from _factors(sheet, part, term, sign, depth + 1)


def totals(sheet: LabelledBook, table: BudgetTable) -> dict[str, Address]:
    """Find the effective degrees of freedom, k and U, as far as the sheet has them."""
    graph, cells = sheet.graph, dict[str, Address]()
    near = [c for c in sorted(graph.trees) if c.sheet == table.u.sheet and sheet.has_number(c)]
    for cell in (c for c in near if table.u in graph.precedents(c)):
        if cell.sheet == table.sheet and cell.row in table.rows and cell.column <= table.term:
            continue
        calls, named = graph.functions(cell), vocabulary.total(sheet.label(cell))
        nodes = list(graph.trees[cell].walk())
        others = [used for used in graph.precedents(cell) if used != table.u]
        is_product = {node.text for node in nodes} & {"*", "/", "^"} == {"*"}
        has_fourth_power = any(node.number == 4 for node in nodes)
        is_like_dof = has_fourth_power and others and cell.row not in table.rows
        if named == "dof" or (named is None and is_like_dof):
            cells.setdefault("dof", cell)
        elif (is_product or named == "U") and len(others) < 2 and not calls - set(_STUDENT):
            cells.setdefault("U", cell)
    others = [c for c in graph.precedents(cells.get("U", table.u)) if c != table.u]
    if "U" in cells and others and not graph.functions(cells["U"]):
        cells["k"] = others[0]
    return cells


def student_call(sheet: LabelledBook, cell: Address) -> Node | None:
    """Find the quantile of t behind a coverage factor."""
    nodes = sheet.graph.nodes(cell, *sheet.graph.precedents(cell))
    return next((node for node in nodes if node.function in _STUDENT and node.arguments), None)
