"""A cell in which a budget differs from its copies."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice

from gumcheck.auditing.examination import Departure, Examination, distinct_numbers, is_close, shown
from gumcheck.auditing.structure.budgets import Budget, names
from gumcheck.auditing.structure.copies import (
    Family,
    followers_elsewhere,
    is_same_formula,
    translated,
)
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value, is_number
from gumcheck.workbook.cut import Cut, Trial
from gumcheck.workbook.formula_tree import Node, reference_to
from gumcheck.workbook.labels import LabelledBook, reach

_VARIANT = 3  # a formula that this many copies share is a choice, and no slip


def check_family(
    family: Family, examinations: Mapping[Budget, Examination]
) -> dict[Budget, list[Address]]:
    """Compare the copies cell by cell. Return the cells in which each differs from the rest."""
    sheets, first, differences = family.sheets, family.members[0], dict[Budget, list[Address]]()
    by_cell = {member.u: member for member in reversed(family.members)}
    members = [by_cell[u] for u in sorted(by_cell, key=sheets.order)]
    steps = {*first.steps, *examinations[first].checked}
    steps |= set(reach(steps, sheets.named))
    for cell in family.own_cells() if members[1:] else ():
        places = {member: translated(cell, first.u, member.u) for member in members}
        is_worded = sheets.has_words(cell)
        twins = {
            member: twin
            for member, twin in places.items()
            if twin in sheets.book.formulas
            or sheets.has_number(twin)
            or (is_worded and sheets[twin])
        }
        shapes = Counter(map(sheets.graph.shape, twins.values()))
        usual = max(shapes, key=lambda shape: (bool(shape), shapes[shape]))
        usuals = [twin for twin in twins.values() if sheets.graph.shape(twin) == usual]
        odd = {m: twin for m, twin in twins.items() if not _is_copy(sheets, twin, usuals)}
        alike = [twin for member, twin in twins.items() if member not in odd]
        for member, twin in odd.items():
            examination = examinations[member]
            is_link = _form(sheets, twin) == _form(sheets, usuals[0]) and twin not in member.steps
            if len(alike) > len(odd) or (twin in examination.checked and not is_link):
                differences.setdefault(member, []).append(twin)
            is_rare = shapes[sheets.graph.shape(twin)] < _VARIANT and len(alike) > len(odd)
            if is_rare and cell in steps and twin not in sheets.operands(alike[-1]):
                _check_odd_cell(
                    examination, twin, alike, len(odd), cell in examinations[first].checked
                )
        if cell in steps:
            _check_crossed(sheets, twins, examinations)
    _check_elsewhere(sheets, members, examinations)
    return differences


def _form(sheets: LabelledBook, cell: Address) -> list[str]:
    return ["" if node.corners else node.text for node in sheets.graph.nodes(cell)]


def _check_crossed(
    sheets: LabelledBook, twins: dict[Budget, Address], examinations: Mapping[Budget, Examination]
) -> None:
    """Check that no copy reads another's cell, while its own in that place goes unread."""
    members = list(twins)
    reads = [[first for first, _ in sheets.graph.ranges(twin)] for twin in twins.values()]
    readers: dict[tuple[int, Address], list[int]] = {}
    for index, cells in enumerate(reads):
        for place_in_formula in enumerate(cells):
            readers.setdefault(place_in_formula, []).append(index)
    for (position, used), sharing in readers.items():
        if len(sharing) < 2 or len({len(cells) for cells in reads}) > 1:
            continue
        owners = list(islice((members[i] for i in sharing if _is_within(members[i], used)), 2))
        owner = owners[0] if len(owners) == 1 and owners[0].expansions else None
        for index in sharing:
            member, cell = members[index], twins[members[index]]
            own = translated(used, owner.u, member.u) if owner else None
            if not owner and len(sharing) == 2:
                own = _in_sequence([cells[position] for cells in reads], index)
            if not own or own in (cell, used) or not sheets.is_figure(own):
                continue
            if member.owns(own) or not sheets.is_used(own):
                is_sure = bool({*names(sheets, own)} & {*names(sheets, used)})
                right, details = _reading(sheets.tree(cell), used, own), {"other": used, "own": own}
                if departure := _departure(examinations[member], cell, right):
                    examinations[member].report(
                        cell, "copy.other-budget", departure, is_sure, **details
                    )


def _check_elsewhere(
    sheets: LabelledBook, members: list[Budget], examinations: Mapping[Budget, Examination]
) -> None:
    """Check that a list on another sheet, such as a certificate, takes each budget in its turn."""
    lists: dict[tuple[str, int], dict[int, list[Address]]] = {}
    for index, member in enumerate(members):
        own = {*member.steps, *examinations[member].checked}
        for cell in followers_elsewhere(member):
            if cell in own or not own.isdisjoint(sheets.named(cell)):
                lists.setdefault((cell.sheet, cell.column), {}).setdefault(index, []).append(cell)
    for taking in lists.values():
        single = {index: cells[0] for index, cells in taking.items() if len(cells) == 1}
        missing = [index for index in range(len(members)) if index not in taking]
        if len(missing) != 1 or not single or len(members) < 3:
            continue
        index, (known, model) = missing[0], next(iter(single.items()))
        cell, member = model.moved(rows=index - known), members[index]
        rows = {first.row - other for other, cells in taking.items() for first in cells}
        is_in_turn = all(model.moved(rows=other - known) in taking[other] for other in taking)
        if is_in_turn and len(rows) < 3 and sheets.is_figure(cell):
            right = _moved(_moved(sheets.tree(model), members[known].u, member.u), model, cell)
            if departure := _departure(examinations[member], cell, right):
                details = {"model": model, "formula": sheets.formula(model), "count": len(taking)}
                lost = [c for c in algebra.single_cells(right) if c not in sheets.named(cell)]
                examinations[member].report(cell, "copy.differs", departure, lost=lost, **details)


def _moved(node: Node, start: Address, end: Address) -> Node:
    return algebra.with_references(node, lambda *cells: (translated(c, start, end) for c in cells))


def _is_within(budget: Budget, cell: Address) -> bool:
    """Tell whether a cell is a budget's own: a step, or in its rows or in its one line."""
    steps = [step for step in budget.steps if step.sheet == cell.sheet]
    in_line = {step.row for step in steps} == {cell.row} or {s.column for s in steps} == {
        cell.column
    }
    is_in_table = any(t.holds(cell) and t.position(cell) in t.used for t in budget.tables)
    return cell in budget.steps or is_in_table or in_line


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


def _is_copy(sheets: LabelledBook, cell: Address, usuals: list[Address]) -> bool:
    """Tell whether it is the usual formula, though its references may be anchored otherwise."""
    if sheets.graph.shape(cell) == sheets.graph.shape(usuals[0]):
        return True
    if not is_same_formula(sheets, cell, usuals[0]):
        return False
    right = _copied_to(sheets, cell, usuals) if len(usuals) >= _VARIANT else None
    return right is None or not any(_changes(sheets.tree(cell), right))


def _copied_to(sheets: LabelledBook, cell: Address, alike: list[Address]) -> Node | None:
    """Write the formula that a cell would have, if two of its copies show how that moves."""
    for other in [*alike[1:_VARIANT], alike[-1]]:
        rows, columns = other.row != alike[0].row, other.column != alike[0].column
        if rows >= (cell.row != alike[0].row) and columns >= (cell.column != alike[0].column):
            return _as_copied(sheets.tree(alike[0]), sheets.tree(other), alike[0], cell)
    return None


def _as_copied(ours: Node, other: Node, start: Address, end: Address) -> Node:
    """Write the formula that ``end`` would have. A reference moves if two copies differ in it."""
    if not (ours.corners and other.corners):
        parts = zip(ours.arguments, other.arguments, strict=False)
        return replace(ours, arguments=tuple(_as_copied(a, b, start, end) for a, b in parts))
    corners = (
        Address(
            end.sheet if a.sheet == start.sheet else a.sheet,
            max(1, a.row + (end.row - start.row) * (a.row != b.row)),
            max(1, a.column + (end.column - start.column) * (a.column != b.column)),
        )
        for a, b in zip(ours.corners, other.corners, strict=True)
    )
    return reference_to(*corners)


def _check_odd_cell(
    examination: Examination, cell: Address, alike: list[Address], odd: int, is_step: bool
) -> None:
    """Judge a cell that is unlike its copies: each point may have its own source and figures."""
    sheets, model = examination.sheets, alike[0]
    if examination.is_mistaken(cell) or model not in sheets.graph.trees:
        return

    if not (right := _copied_to(sheets, cell, alike)):
        return
    is_typed = not sheets.graph.is_calculated(cell)
    changes = [] if is_typed else list(_changes(sheets.tree(cell), right))
    is_slip = is_typed or (len(changes) == 1 and _size(changes[0][0]) == _size(changes[0][1]))
    is_step = is_step or cell in examination.checked or cell in examination.budget.steps
    is_figure = bool(changes) and all(algebra.constant(part) for pair in changes for part in pair)
    read = set(sheets.graph.precedents(cell))
    lost = [c for c in sheets.graph.referenced(*algebra.operands(right)) if c not in read]
    lost = list(filter(sheets.is_figure, lost))
    own = [c for c in lost if c.sheet == cell.sheet and c not in sheets.operands(model)]
    is_orphaned = not all(map(sheets.is_used, own))
    is_plain = is_slip and (is_step or (odd == 1 and not is_figure))
    if not (is_plain or (is_step and own) or cell in examination.doubts):
        return
    if not (departure := _departure(examination, cell, right)):
        return
    if cell in examination.doubts:  # it departs from the method too, by a guess that this confirms
        examination.findings[cell] = examination.doubts[cell]
        return
    is_swapped = (
        is_slip and bool(changes) and changes[0][0].kind == changes[0][1].kind == "operator"
    )
    is_lost = is_orphaned or bool(own and is_slip)
    reads_nothing = bool(lost) and any(map(sheets.book.is_empty, sheets.named(cell)))
    is_sure = is_step and (is_lost or is_swapped or reads_nothing)
    details = {"model": model, "formula": sheets.formula(model), "count": len(alike)}
    examination.report(cell, "copy.differs", departure, is_sure, lost=lost[:3], **details)


def _size(node: Node) -> int:
    return 0 if algebra.constant(node) is not None else len(node.arguments) + 1


def _changes(ours: Node, right: Node) -> Iterator[tuple[Node, Node]]:
    """Yield the parts of two formulas that differ."""
    if ours.corners or right.corners:
        is_same = ours.corners == right.corners
    else:
        is_same = ours.text.upper() == right.text.upper()
    if not is_same or len(ours.arguments) != len(right.arguments):
        yield ours, right
    if len(ours.arguments) == len(right.arguments):
        for a, b in zip(ours.arguments, right.arguments, strict=True):
            yield from _changes(a, b)


def _departure(examination: Examination, cell: Address, right: Node) -> Departure | None:
    """Find numbers for which a cell does not give what ``right`` does."""
    sheets = examination.sheets
    cut = Cut(sheets, [cell], [right], rounded=True)
    operands = (node for formula in cut.formulas.values() for node in algebra.operands(formula))
    used = (c for c in sheets.graph.referenced(*operands) if c != cell and not sheets.has_words(c))
    cells = [other for other in used if other in cut.named or sheets.is_figure(other)]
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
        if shown(trial[cell]) != shown(trial[right]) and isinstance(
            trial[right], str | float | bool
        ):
            return Departure(trial.typed, cell, trial[cell], trial[right])
    return None
