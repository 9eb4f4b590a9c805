"""A cell in which a budget differs from its copies."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from gumcheck.auditing.examination import Departure, Examination, distinct_numbers, is_close, shown
from gumcheck.auditing.finding.budgets import Budget
from gumcheck.auditing.finding.copies import Family, is_same_formula, steps_of, translated
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value, is_number
from gumcheck.workbook.cut import Cut
from gumcheck.workbook.formula_tree import Node, reference_to
from gumcheck.workbook.labels import LabelledBook


def check_family(
    sheets: LabelledBook, family: Family, examinations: Mapping[Budget, Examination]
) -> dict[Budget, list[Address]]:
    """Compare the copies cell by cell. Return the cells in which each differs from the rest."""
    first, differences = family.members[0], dict[Budget, list[Address]]()
    members = list({member.u: member for member in reversed(family.members)}.values())[::-1]
    if len(members) < 2:
        return differences
    for cell in family.cells:
        twins = {member: translated(cell, first.u, member.u) for member in members}
        filled = {m: twin for m, twin in twins.items() if not sheets.book.is_empty(twin)}
        shapes = Counter(map(sheets.graph.shape, filled.values()))
        usual = max(shapes, key=lambda shape: (bool(shape), shapes[shape]))
        model = next(twin for twin in filled.values() if sheets.graph.shape(twin) == usual)
        odd = {m: twin for m, twin in filled.items() if sheets.graph.shape(twin) != usual and not is_same_formula(sheets, twin, model)}
        alike = [twin for member, twin in filled.items() if member not in odd]
        for member, twin in odd.items():
            if twin in examinations[member].checked or len(alike) > len(odd):
                differences.setdefault(member, []).append(twin)
            if len(alike) > len(odd) and twin not in sheets.operands(alike[-1]):
                _check_odd_cell(examinations[member], twin, alike, len(odd))
        _check_crossed(sheets, filled, examinations)
    return differences


def _check_crossed(
    sheets: LabelledBook, twins: dict[Budget, Address], examinations: Mapping[Budget, Examination]
) -> None:
    """Check that no copy reads another's cell while its own, in the same place, enters nothing."""
    readers: dict[Address, list[Budget]] = {}
    for member, twin in twins.items():
        for used in sheets.operands(twin) if len(sheets.operands(twin)) < 50 else ():
            readers.setdefault(used, []).append(member)
    for used, members in readers.items():
        for member in members if len(members) > 1 and sheets.is_figure(used) else ():
            owner = next((m for m in members[:3] if m is not member and m.u.sheet == used.sheet and _is_nearer(used, m.u, member.u)), None)
            own = translated(used, owner.u, member.u) if owner else used
            if own != used and sheets.is_figure(own) and not sheets.graph.dependents(own) and sheets.label(own) == sheets.label(used) and own not in twins.values():
                examination, cell = examinations[member], twins[member]
                right = _with(sheets.graph.trees[cell], twins[owner], cell, used) if owner else None
                if right and (departure := _departure(examination, cell, right)):
                    examination.accuse(cell, "copy", departure, "other-budget", other=used, own=own)


def _is_nearer(cell: Address, u: Address, other: Address) -> bool:
    def distance(to: Address) -> float:
        return abs(to.row - cell.row) + abs(to.column - cell.column) if to.sheet == cell.sheet else math.inf

    return distance(u) < distance(other) or (u < other and u.column == other.column and cell.row < u.row and u.sheet == other.sheet)


def _with(node: Node, start: Address, end: Address, used: Address) -> Node:
    """Move the references that hold ``used``, as if they had been copied from ``start``."""
    if node.corners:
        first, last = node.corners
        holds = first.sheet == used.sheet and first.row <= used.row <= last.row and first.column <= used.column <= last.column
        return reference_to(translated(first, start, end), translated(last, start, end)) if holds else node
    return replace(node, arguments=tuple(_with(part, start, end, used) for part in node.arguments))


def _as_copied(one: Node, other: Node, start: Address, end: Address) -> Node:
    """Write the formula that ``end`` would have. A reference moves if two copies differ in it."""
    if one.corners and other.corners:
        if one.corners == other.corners and (one.corners[0].sheet != start.sheet or start.sheet == end.sheet):
            return one
        rows, columns = end.row - start.row, end.column - start.column
        corners = (
            Address(end.sheet if a.sheet == start.sheet else a.sheet, max(1, a.row + rows * (a.row != b.row)), max(1, a.column + columns * (a.column != b.column)))
            for a, b in zip(one.corners, other.corners, strict=True)
        )
        return reference_to(*corners)
    parts = zip(one.arguments, other.arguments, strict=False)
    return replace(one, arguments=tuple(_as_copied(a, b, start, end) for a, b in parts))


def _check_odd_cell(examination: Examination, cell: Address, alike: list[Address], odd: int) -> None:
    sheets = examination.sheets
    if examination.is_mistaken(cell) or not all(twin in sheets.graph.trees for twin in alike[:1]):
        return
    one = alike[0]
    other = next((t for t in alike if t.row != one.row and t.column != one.column), None) or next((t for t in alike[1:] if (t.row != one.row) >= (cell.row != one.row) and (t.column != one.column) >= (cell.column != one.column)), alike[-1])
    right = _as_copied(sheets.graph.trees[one], sheets.graph.trees[other], one, cell)
    changes = list(_changes(sheets.graph.trees.get(cell), right))
    is_step = cell in steps_of(examination.budget) or cell in examination.checked
    is_slip = len(changes) == 1 and _size(changes[0][0]) == _size(changes[0][1]) or not sheets.graph.is_calculated(cell)
    is_figure = all(algebra.constant(a) is not None and algebra.constant(b) is not None for a, b in changes)
    if not is_step and (not is_slip or odd > 1 or (is_figure and changes)):
        return  # each point may have its own source, and its own figures from a specification
    if not (departure := _departure(examination, cell, right)):
        return
    if cell in examination.doubts:  # it departs from the method too, by a guess that this confirms
        finding = examination.findings[cell]
        examination.findings[cell] = finding.model_copy(update={"severity": examination.doubts[cell].severity})
        return
    ours = set(sheets.graph.precedents(cell))
    lost = [c for c in sheets.graph.referenced(*algebra.operands(right)) if c not in ours and sheets.is_figure(c)]
    is_orphaned = any(not sheets.graph.dependents(c) for c in lost)
    is_swapped = is_slip and bool(changes) and changes[0][0].kind == changes[0][1].kind == "operator"
    is_sure = is_step and is_slip and (is_orphaned or is_swapped or (bool(lost) and bool(changes)))
    formula = sheets.formula(one)
    examination.report(is_sure)(cell, "copy", departure, "differs", model=one, formula=formula, count=len(alike), lost=lost[:3])


def _size(node: Node) -> int:
    return 1 if algebra.constant(node) is not None else len(node.arguments) + 1


def _changes(ours: Node | None, right: Node) -> Iterator[tuple[Node, Node]]:
    """Yield the parts of two formulas that differ."""
    if ours is None:
        return
    if ours.text.upper() != right.text.upper() or len(ours.arguments) != len(right.arguments):
        yield ours, right
    if len(ours.arguments) == len(right.arguments):
        for a, b in zip(ours.arguments, right.arguments, strict=True):
            yield from _changes(a, b)


def _departure(examination: Examination, cell: Address, right: Node) -> Departure | None:
    """Find numbers for which a cell does not give what ``right`` does."""
    sheets = examination.sheets
    cut = Cut(sheets, [cell], [right], rounded=True)
    nodes = [node for formula in cut.formulas.values() for node in algebra.operands(formula)]
    singles = {algebra.cell_of(node) for node in nodes}
    cells = [c for c in sheets.graph.referenced(*nodes) if c != cell and not sheets.has_words(c) and (c in singles or sheets.is_figure(c))]
    numbers = distinct_numbers(cells)
    trials: list[dict[Address, Value]] = [numbers, distinct_numbers(reversed(cells), 1 / 64 / 1.28)]
    trials += [numbers | {c: size} for c in cells[:6] for size in (100.0, -100.0 if not is_number(sheets[cell]) or "ABS" in {n.function for n in right.walk()} else 0.5)]
    if not sheets.graph.functions(cell) & algebra.LOOKUPS:
        departure = examination.judge(cut, cell, trials, lambda trial: trial.number(right) if is_number(trial[right]) else math.nan, lambda value, expected: is_close(value, expected) and value * expected >= 0)  # type: ignore[operator]
        if departure:
            return departure
    for typed in [{}, *trials]:
        trial = cut.run(typed)
        if shown(trial[cell]) != shown(trial[right]) and isinstance(trial[right], str | bool | float):
            return Departure("wrong", examination.proof(typed, cell, trial[cell], trial[right]))
    return None
