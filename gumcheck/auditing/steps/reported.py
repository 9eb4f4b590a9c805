"""The reported U is U, rounded and no less than its floor; never less than U."""

import math
from collections.abc import Iterator

from gumcheck.auditing.examination import (
    UNKNOWN_NAME,
    Departure,
    Examination,
    is_close,
    is_unit_change,
)
from gumcheck.auditing.finding.budgets import Expansion, role
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value
from gumcheck.workbook.cut import Cut, Trial
from gumcheck.workbook.labels import reach

_LARGE, _SMALL = 7.3e5, 7.3e-10  # beyond any floor that a laboratory has, and below any
_MOST_LOST = 0.05  # of U by rounding, as EA-4/02 allows
_MOST_FOLLOWERS = 40
_CHOICES = algebra.ROUNDINGS | {"MAX", "MIN", "IF"}


def check_reported(examination: Examination, expansion: Expansion) -> list[Address]:
    """Check each cell that restates U, and list them: U first, and the one that is reported last."""
    sheets, budget, U = examination.sheets, examination.budget, expansion.U
    others = {other.U for other in budget.expansions}

    def users(cell: Address) -> Iterator[Address]:
        return (c for c in sheets.users(cell) if c in budget.followers and c not in others)

    restated = [U]
    if U != expansion.u and sheets.graph.functions(U) & _CHOICES:
        _check(examination, U, expansion.u, is_own=True)
    for cell in reach([U], users, _MOST_FOLLOWERS)[1:]:
        sources = [used for used in restated if used in sheets.operands(cell)]
        if sources and _check(examination, cell, sources[-1], U=U):
            restated.append(cell)
    is_changed = [cell for cell in restated[1:] if sheets.graph.functions(cell) - {"IFERROR"} and _changes(examination, cell)]
    return [*(cell for cell in restated if cell not in is_changed[-1:]), *is_changed[-1:]] if is_changed else restated + [U]


def _changes(examination: Examination, cell: Address) -> bool:
    tree = examination.sheets.graph.trees[cell]
    return algebra.unrounded(tree).arguments != () and algebra.bare(tree) is tree or any(n.function in algebra.ROUNDINGS for n in tree.walk())


def _check(
    examination: Examination, cell: Address, source: Address, U: Address | None = None, is_own: bool = False
) -> bool:
    """Check a cell that takes U from ``source``. Return whether it gives U again."""
    sheets, budget = examination.sheets, examination.budget
    if U and len(live := examination.between([U], cell)) > 1 and len({c for c in sheets.operands(cell) if c in live or c == U}) > 1:
        source = U  # it takes U by more than one way
    else:
        live = [cell]
    cut = Cut(sheets, live)
    strays = [c for c in cut.held if c != source and (c in budget.inner or c in budget.followers) and not is_own]
    others = [c for f in cut.formulas.values() for c in algebra.single_cells(f) if c in cut.held and c != source and c not in strays and not sheets.has_words(c)]
    if is_own:
        others = [c for c in others if c not in budget.followers and role(sheets, c) != "k"]
    base: dict[Address, Value] = {c: 1.0 for c in cut.held if c in others and not sheets.has_number(c) and sheets[c] is not None}
    base |= {c: 2.0 for c in cut.held if is_own and c in budget.followers}

    def typed(size: float, **more: float) -> dict[Address, Value]:
        return {**base, **dict.fromkeys(strays, size / 2), source: size}

    def gives(size: float, entries: dict[Address, Value] | None = None) -> float:
        return cut.run(typed(size) | (entries or {})).number(cell)

    if cut.run(typed(_LARGE))[cell] == UNKNOWN_NAME:
        if not sheets.has_words(cell):
            examination.leave(cell, "reported", essential=False)
        return False
    ratios = [gives(size) / size for size in (_LARGE, _SMALL)]
    if is_own:
        unit = ratios[0]
    else:
        unit = next((ratio for ratio in ratios if is_unit_change(ratio) and ratio > 0), math.nan)
    floors = [c for c in others if any(is_close(gives(1.0, {c: size}), size) for size in (_LARGE, _SMALL))]
    floors = [c for c in floors if not is_close(gives(2.0, {c: 3.0}), 6.0) and not is_close(gives(2.0, {c: 3.0}), 1.5)]
    is_choice = bool(sheets.graph.functions(cell) & {"MAX", "MIN", "IF"})
    if not math.isfinite(unit) and not (floors and is_choice):
        return False
    if not is_choice and not is_close(ratios[0], ratios[1]):
        return False  # a sum, such as an error plus U
    if not floors and is_close(ratios[0], unit) and (gives(_SMALL) < 0 or not is_close(gives(2 * _LARGE), 2 * gives(_LARGE))):
        return False
    if any(not is_close(gives(_LARGE, {c: 5.0}), gives(_LARGE, {c: 7.0})) for c in others if c not in floors and math.isfinite(gives(_LARGE, {c: 5.0}))) and not is_own:
        return False
    unit = unit if math.isfinite(unit) else 1.0
    examination.check("reported", *live)
    written = 0.0 if floors or is_close(ratios[1], unit) or not is_close(ratios[0], unit) else gives(_SMALL)

    def expected(trial: Trial) -> float:
        return max([unit * trial.number(source), written, *map(trial.number, floors)])

    trials = [typed(size / unit) | dict.fromkeys(floors, floor) for size, floor in ((5.0, 3.0), (3.0, 5.0), (0.5, 0.3), (0.03, 0.05), (0.05, 0.03))]
    if departure := examination.judge(cut, cell, trials + [typed(_LARGE)] * (not floors), expected):
        is_named = role(sheets, cell) in ("reported", "U", "floor") or any(role(sheets, c) == "floor" for c in floors)
        code = "floor" if floors else "not-U"
        examination.report(is_named)(cell, "reported", departure, code, U=source, floors=floors)
    elif floors or written:
        examination.state(cell, "floor")
    if sheets.graph.functions(*live) & algebra.ROUNDINGS and len(live) == 1:
        _check_rounding(examination, cell, source, unit, base | dict.fromkeys(floors, 0.0))
    return True


def _check_rounding(
    examination: Examination, cell: Address, source: Address, unit: float, base: dict[Address, Value]
) -> None:
    """Check that U is rounded up or to the nearest, and never down (JCGM 100 7.2.6)."""
    sheets = examination.sheets
    cut, exact = Cut(sheets, [cell], rounded=True), Cut(sheets, [cell])
    saved = sheets.number(source) * unit
    for size in dict.fromkeys([saved, 0.0777777, 0.777777, 7.77777, 77.7777]):
        step = cut.run({**base, source: size / unit}).number(cell)
        if not step > 0:
            continue
        typed = {**base, source: float(f"{step * (1 - 1e-6) / unit:.9g}")}
        gives = cut.run(typed).number(cell)
        is_cut = gives < step * (1 - 1e-5) and is_close(cut.run({**base, source: step * (1 + 1e-6) / unit}).number(cell), step)
        if is_cut:
            users = [user for user in sheets.users(cell) if source in sheets.operands(user)]
            if not users:  # else it serves to see how much would be lost
                departure = Departure("wrong", examination.proof(typed, cell, gives, step))
                examination.accuse(cell, "reported", departure, "rounded-down")
            return
    rounded, unrounded = cut.run({}).number(cell), exact.run({}).number(cell)
    if rounded < (1 - _MOST_LOST) * unrounded:
        proof = examination.proof({source: sheets[source]}, cell, rounded, unrounded)
        examination.ask(cell, "reported", Departure("wrong", proof), "rounded-away", lost=1 - rounded / unrounded)
    examination.state(cell, "rounded")
