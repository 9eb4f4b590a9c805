"""A cell in which a budget differs from its copies."""

from collections import Counter
from collections.abc import Iterable, Mapping

from gumcheck.auditing.examination import Examination
from gumcheck.auditing.steps.crossings import check_crossed, check_lists, departure_from
from gumcheck.auditing.structure.budgets import Budget
from gumcheck.auditing.structure.consensus import changes, consensus, form
from gumcheck.auditing.structure.copies import Family, is_same_formula, translated
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.formula_tree import Node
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
    feeding = set(reach(steps, sheets.named))
    for cell in family.own_cells() if members[1:] else ():
        places = ((member, translated(cell, first.u, member.u)) for member in members)
        twins = {member: twin for member, twin in places if _is_in_place(sheets, twin, cell)}
        odd = consensus(sheets, list(twins.values())) or _in_columns(sheets, twins.values())
        shapes = Counter(map(sheets.graph.shape, odd))
        for member, twin in twins.items():
            if twin in odd or (not odd and cell in steps and _is_other(sheets, twin, cell, member)):
                differences.setdefault(member, []).append(twin)
            if twin in odd and cell in feeding and shapes[sheets.graph.shape(twin)] < _VARIANT:
                count = len(twins) - len(odd)
                if cell in steps or len(odd) == 1:
                    _check_odd_cell(examinations[member], twin, *odd[twin], count, cell in steps)
        if len(twins) == 2 and cell in steps:
            _compare_pair(twins, examinations)
        if cell in feeding:
            check_crossed(twins, examinations)
    check_lists(members, examinations)
    for member in members:  # degrees of freedom cannot be judged on a mistaken sum
        examination, dof = examinations[member], member.dof
        if (
            dof
            and examination.is_mistaken(member.u)
            and dof.cell not in differences.get(member, [])
        ):
            examination.findings.pop(dof.cell, None)
    return differences


def _compare_pair(twins: dict[Budget, Address], examinations: Mapping[Budget, Examination]) -> None:
    """Ask about two copies that work on the same cells in different ways: either may be meant."""
    (first, model), (second, cell) = twins.items()
    sheets = examinations[first].sheets
    if form(sheets, model) == form(sheets, cell) or model in examinations[first].findings:
        return

    def moved(*corners: Address) -> list[Address]:
        return [c if c in sheets.operands(cell) else translated(c, model, cell) for c in corners]

    right = algebra.with_references(sheets.tree(model), moved)
    is_alike = set(sheets.graph.referenced(*right.walk())) == set(sheets.operands(cell)) != set()
    if is_alike and cell not in examinations[second].findings:
        _check_odd_cell(examinations[second], cell, model, right, 1, is_step=True)


def _in_columns(
    sheets: LabelledBook, twins: Iterable[Address]
) -> dict[Address, tuple[Address, Node]]:
    """Find the odd ones of each column, where the columns have formulas of their own."""
    columns: dict[tuple[str, int], list[Address]] = {}
    for twin in twins:
        columns.setdefault((twin.sheet, twin.column), []).append(twin)
    odd = (consensus(sheets, column) for column in columns.values() if len(columns) > 1)
    return {twin: right for each in odd for twin, right in each.items()}


def _is_in_place(sheets: LabelledBook, twin: Address, cell: Address) -> bool:
    """Tell whether a copy has a formula there, or what may have been typed over one."""
    is_word = sheets.has_words(twin) and sheets.has_words(cell)
    return twin in sheets.book.formulas or sheets.has_number(twin) or is_word


def _is_other(sheets: LabelledBook, twin: Address, cell: Address, budget: Budget) -> bool:
    """Tell whether two cells differ in more than the source of a row's value."""
    if is_same_formula(sheets, twin, cell):
        return False
    return twin in budget.steps or form(sheets, twin) != form(sheets, cell)


def _check_odd_cell(
    examination: Examination, cell: Address, model: Address, right: Node, count: int, is_step: bool
) -> None:
    """Judge a cell that is unlike its copies: each point may have its own source and figures."""
    sheets = examination.sheets
    if examination.is_mistaken(cell) or cell in sheets.operands(model):
        return
    is_typed = not sheets.graph.is_calculated(cell)
    changed = [] if is_typed else list(changes(sheets.tree(cell), right))
    is_slip = is_typed or (len(changed) == 1 and _size(changed[0][0]) == _size(changed[0][1]))
    is_figure = bool(changed) and all(algebra.constant(part) for pair in changed for part in pair)
    read = set(sheets.graph.precedents(cell))
    operands = list(sheets.graph.referenced(*algebra.operands(right)))
    lost = [c for c in operands if c not in read]
    lost = list(filter(sheets.is_figure, lost)) or list(filter(sheets.takes_number, lost))
    # A cell that it reads in two places may be lost in one of them.
    lost = lost or [c for _, part in changed if (c := algebra.cell_of(part)) and c in read]
    own = [c for c in lost if c.sheet == cell.sheet and c not in sheets.operands(model)]
    is_reshaped = is_step and not (is_typed or is_figure) and read == set(operands)
    is_reshaped &= len(operands) == len(sheets.operands(model))
    is_odd = (
        is_reshaped
        or (is_slip and (is_step or not is_figure))
        or (is_step and not all(map(examination.budget.owns, own)))
    )
    if not (is_odd or cell in examination.doubts):
        return
    if not (departure := departure_from(examination, cell, right)):
        return
    if cell in examination.doubts:  # it departs from the method too, by a guess that this confirms
        examination.findings[cell] = examination.doubts[cell]
        return
    is_swapped = is_slip and any(a.kind == b.kind != "cells" for a, b in changed) and not is_figure
    is_orphaned = any(not sheets.is_used(c) and not examination.budget.owns(c) for c in own)
    is_lost = bool(own) if is_slip else is_orphaned and cell not in examination.budget.steps
    reads_nothing = any(map(sheets.is_figure, lost)) and not all(
        map(sheets.is_figure, sheets.named(cell))
    )
    is_sure = (
        is_step
        and count > 1
        and (is_lost or is_swapped or (is_reshaped and count > 2) or (is_slip and reads_nothing))
    )
    details = {"model": model, "formula": sheets.formula(model), "count": count, "lost": lost[:3]}
    examination.report(cell, "copy.differs", departure, is_sure, **details)


def _size(node: Node) -> int:
    return 0 if algebra.constant(node) is not None else len(node.arguments) + 1
