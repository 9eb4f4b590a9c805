"""A copy of a budget, or its line on a certificate, that reads the cells of another copy."""

import math
from collections.abc import Hashable, Iterator, Mapping
from itertools import islice

from gumcheck.auditing.examination import Departure, Examination, distinct_numbers, is_close, shown
from gumcheck.auditing.structure.budgets import Budget, names
from gumcheck.auditing.structure.consensus import form
from gumcheck.auditing.structure.copies import followers_elsewhere, translated
from gumcheck.auditing.structure.readings import DEVIATIONS, factor_paths
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value, is_number
from gumcheck.workbook.cut import Cut, Trial
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook


def check_crossed(twins: dict[Budget, Address], examinations: Mapping[Budget, Examination]) -> None:
    """Check that no copy reads another's cell, while its own in that place goes unread."""
    for member, used, own in _crossings(examinations[next(iter(twins))].sheets, twins):
        examination, cell = examinations[member], twins[member]
        sheets = examination.sheets
        is_unread = not sheets.is_used(own) or member.owns(own)
        is_unread |= sheets.calls(DEVIATIONS, cell) and not sheets.calls(
            DEVIATIONS, *sheets.users(own)
        )
        if own not in (cell, used) and sheets.is_figure(own) and is_unread:
            right = _reading(sheets.tree(cell), used, own)
            if departure := departure_from(examination, cell, right):
                # Points may share an entry of a list, but not their steps or their scatter.
                behind = (path[0] for path in factor_paths(sheets, [own]))
                is_own = _is_within(member, own) or sheets.calls(DEVIATIONS, cell, *behind)
                is_sure = is_own and bool({*names(sheets, own)} & {*names(sheets, used)})
                examination.report(
                    cell, "copy.other-budget", departure, is_sure, other=used, own=own
                )


def _crossings(
    sheets: LabelledBook, twins: dict[Budget, Address]
) -> Iterator[tuple[Budget, Address, Address]]:
    """Yield each copy that reads the same cell as another, that cell, and what would be its own."""
    members = list(twins)
    reads = [[first for first, _ in sheets.graph.ranges(twin)] for twin in twins.values()]
    readers: dict[tuple[int, Address], list[int]] = {}
    for index, cells in enumerate(reads if len(set(map(len, reads))) == 1 else ()):
        for place_in_formula in enumerate(cells):
            readers.setdefault(place_in_formula, []).append(index)
    for (position, used), sharing in readers.items():
        if len(sharing) < 2 or used not in sheets.operands(twins[members[sharing[0]]]):
            continue
        owners = list(islice((members[i] for i in sharing if _is_within(members[i], used)), 2))
        for index in sharing:
            member, own = members[index], None
            if len(owners) == 1 and owners[0].expansions:
                own = translated(used, owners[0].u, member.u)
            elif len(sharing) == 2:
                other = members[sharing[sharing[0] == index]]
                twin = translated(used, other.u, member.u)
                is_twin = sheets.graph.is_calculated(used) and form(sheets, twin) == form(
                    sheets, used
                )
                is_twin |= sheets.calls(DEVIATIONS, twins[member])
                own = (
                    twin
                    if is_twin and member.expansions
                    else _in_sequence([cells[position] for cells in reads], index)
                )
            if own:
                yield member, used, own


def _is_within(budget: Budget, cell: Address) -> bool:
    """Tell whether a cell is a budget's own: a step, or in its rows or in its one line."""
    steps = [step for step in budget.steps if step.sheet == cell.sheet]
    rows, columns = {step.row for step in steps}, {step.column for step in steps}
    is_in_table = any(t.holds(cell) and t.position(cell) in t.used for t in budget.tables)
    return cell in steps or is_in_table or rows == {cell.row} or columns == {cell.column}


def _in_sequence(cells: list[Address], index: int) -> Address | None:
    """Return the cell that the others lead to at ``index``, if they are evenly spaced."""
    for a, b, c in ((-1, 1, 2), (-2, -1, 1), (-3, -2, -1), (1, 2, 3)):
        if index + a >= 0 and index + c < len(cells):
            first, second, third = (cells[index + n] for n in (a, b, c))
            rows = (second.row - first.row) // (b - a)
            columns = (second.column - first.column) // (b - a)
            if first != second and first.moved(rows * (c - a), columns * (c - a)) == third:
                return first.moved(-a * rows, -a * columns)
    return None


def _reading(node: Node, used: Address, own: Address) -> Node:
    """Move the references that start at ``used`` to start at ``own``."""

    def moved(first: Address, last: Address) -> tuple[Address, Address]:
        return (own, translated(last, used, own)) if first == used else (first, last)

    return algebra.with_references(node, moved)


def check_lists(members: list[Budget], examinations: Mapping[Budget, Examination]) -> None:
    """Check that a list on another sheet, such as a certificate, takes each budget in its turn."""
    sheets, lists = (
        examinations[members[0]].sheets,
        dict[Hashable, dict[int, list[Address]]](),
    )
    for index, member in enumerate(members if len(members) > 2 else ()):
        own = {*member.steps, *examinations[member].checked}
        for cell in followers_elsewhere(member):
            for used in list(filter(own.__contains__, sheets.named(cell)))[:1]:
                step = (
                    translated(used, member.u, members[0].u) if used.sheet != cell.sheet else None
                )
                taking = lists.setdefault((cell.sheet, cell.column, step), {})
                taking.setdefault(index, []).append(cell)
    for taking in lists.values():
        missing = [index for index in range(len(members)) if index not in taking]
        known = min(taking, key=lambda index: len(taking[index]))
        model = taking[known][0]
        if len(missing) != 1 or any(model.moved(rows=i - known) not in taking[i] for i in taking):
            continue
        cell, member = model.moved(rows=missing[0] - known), members[missing[0]]
        right = _moved(_moved(sheets.tree(model), members[known].u, member.u), model, cell)
        lost = [c for c in algebra.single_cells(right) if c not in sheets.named(cell)]
        lost = [c for c in lost if c.sheet in (cell.sheet, member.u.sheet)]
        if lost and (departure := departure_from(examinations[member], cell, right)):
            details = {"model": model, "formula": sheets.formula(model), "count": len(taking)}
            is_sure = not sheets.book.is_empty(cell)
            examinations[member].report(
                cell, "copy.differs", departure, is_sure, lost=lost, **details
            )


def _moved(node: Node, start: Address, end: Address) -> Node:
    return algebra.with_references(node, lambda *cells: (translated(c, start, end) for c in cells))


def departure_from(examination: Examination, cell: Address, right: Node) -> Departure | None:
    """Find numbers for which a cell does not give what ``right`` does."""
    sheets = examination.sheets
    cut = Cut(sheets, [cell], [right], rounded=True)
    operands = (node for formula in cut.formulas.values() for node in algebra.operands(formula))
    used = [c for c in sheets.graph.referenced(*operands) if c != cell and sheets.takes_number(c)]
    cells = [other for other in used if other in cut.named or sheets.is_figure(other)] or used[:50]
    numbers = distinct_numbers(cells)
    trials = [numbers, distinct_numbers(reversed(cells), 0.01)]
    trials += [numbers | {other: size} for other in cells[:6] for size in (100.0, 0.5, -100.0)]

    def expected(trial: Trial) -> float:
        return trial.number(right) if is_number(trial[right]) else math.nan

    def agrees(value: Value, number: float) -> bool:
        return is_number(value) and is_close(value, number) and value * number >= 0

    is_lookup = sheets.calls(algebra.LOOKUPS, cell)
    if not is_lookup and (departure := examination.judge(cut, cell, trials, expected, agrees)):
        return departure
    for trial in map(cut.run, [{}, *trials]):
        is_known = isinstance(trial[right], str | float | bool)
        if is_known and shown(trial[cell]) != shown(trial[right]):
            return Departure(trial.typed, cell, trial[cell], trial[right])
    return None
