"""U is k times u (JCGM 100 eq. 18)."""

import math
from collections.abc import Iterator

from gumcheck.auditing.examination import (
    Departure,
    Examination,
    distinct_numbers,
    is_close,
    is_rounded,
    is_unit_change,
    ratio,
)
from gumcheck.auditing.steps.responses import response_of
from gumcheck.auditing.structure.budgets import USUAL_K, Expansion, is_called, role
from gumcheck.auditing.structure.root_sums import roots_in
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.cut import UNKNOWN_NAME, Cut, Trial
from gumcheck.workbook.labels import LabelledBook, reach

_NEAR = 6  # rows below u, or columns after it, in which a U that has lost it is looked for
_STANDARD = ("divisor", "type-a")  # steps that give standard uncertainties
_ABOVE_ANY_FLOOR = 1e6


def check_product(examination: Examination, expansion: Expansion) -> None:
    """Check that U is in proportion to u and to k, with no other factor than a change of unit."""
    sheets, budget = examination.sheets, examination.budget
    U, u, k = expansion.U, expansion.u, expansion.k
    examination.check("U", U, *budget.carriers)
    if budget.u == U:
        return
    cut = Cut(sheets, [U], [k.probe])
    of_k = algebra.single_cells(k.node) if k.node else [k.cell]
    strays = [cell for cell in cut.held if budget.owns(cell) and cell not in (u, *of_k)]
    size = _ABOVE_ANY_FLOOR if sheets.calls({"MAX", "IF"}, U) else 1.0
    trials = [
        examination.opened(cut, U, distinct_numbers(strays) | {u: n * size} | typed_k)
        for n, factor in ((10.0, 2.5), (30.0, 3.5))
        for typed_k in [{} if k.node else {k.cell: factor}]
    ]
    first, second = map(cut.run, trials)
    if first[U] == UNKNOWN_NAME:
        examination.leave(U, "U")
        return
    exponents = response_of(examination, U).exponents if u in cut.named else {}
    others = {
        c: e for c, e in exponents.items() if c not in (u, *of_k, *strays) and math.isfinite(e)
    }

    def product(trial: Trial) -> float:
        factors = ((abs(trial.number(cell)) or math.nan) ** e for cell, e in others.items())
        return trial.number(u) * trial.number(k.probe) * math.prod(factors)

    factor = ratio(first.number(U), product(first))
    unit = factor if is_unit_change(factor) else 1.0
    if departure := examination.judge(cut, U, trials, lambda trial: unit * product(trial)):
        slope = ratio(second.number(U) - first.number(U), product(second) - product(first))
        if is_unit_change(slope) and not strays:
            examination.report(U, "U.added", departure, False, u=u)
        elif factor and is_close(second[U], factor * product(second)):
            if not any(cut.settings()):  # else it is in a unit that the user chooses
                examination.report(U, "U.factor", departure, False, u=u, factor=factor)
        else:
            examination.report(U, "U.formula", departure, u=u)


def check_lost_expansion(examination: Examination) -> None:
    """Name a cell that is labelled as U and does not take u, or a k that enters nothing."""
    sheets, budget = examination.sheets, examination.budget
    idle = [cell for cell in budget.unused_k if not sheets.is_used(cell)]
    for k_cell in (e.k.cell for e in budget.expansions[:1] if sheets.book.is_empty(e.k.cell)):
        beside = (k_cell.moved(columns=step) for step in (-1, 1))
        idle += [cell for cell in beside if sheets.has_number(cell) and not sheets.is_used(cell)]
    if budget.expansions and idle:
        U, fixed = budget.expansions[0].U, budget.expansions[0].k
        if not (fixed.node or sheets.is_figure(fixed.cell)):
            _report_lost(examination, U, idle[0])
        elif fixed.node or fixed.cell not in budget.followers:
            examination.report(U, "U.unused-k", k=idle[0])
    if budget.expansions or not budget.is_result:
        return
    after = list(figures_after(examination, budget.u))
    factors = [*budget.unused_k, *(cell for cell in after if role(sheets, cell) == "k")]
    named = [cell for cell in after if role(sheets, cell) == "U"]
    named += [c for c in after if is_called(sheets, c, "U") and c.column == budget.u.column]
    if cells := [cell for cell in named if cell not in budget.unused_k]:
        _report_lost(examination, cells[0], next((k for k in factors if k != cells[0]), None))
    elif products := [c for c in after if not sheets.is_used(budget.u) and _has_usual_k(sheets, c)]:
        examination.report(products[0], "U.formula", u=budget.u)
    elif idle:
        examination.report(idle[0], "U.unused-k", k=idle[0])
    elif (
        len(sheets.label(budget.u)) > 4
        and role(sheets, budget.u) == "U"
        and not examination.steps.keys().isdisjoint(_STANDARD)
    ):
        k = vocabulary.stated_k(sheets.label(budget.u))
        cut = Cut(sheets, [budget.u])
        trial = cut.run(examination.opened(cut, budget.u, {}))
        departure = examination.scaled(trial, budget.u, k or 2)
        is_sure = (
            bool(k) and not budget.total.scales and algebra.monomial(sheets.tree(budget.u))[0] == 1
        )
        examination.report(budget.u, "U.no-k", departure, is_sure)


def check_shown_as_expanded(examination: Examination) -> None:
    """Name a cell that is labelled as U, as on a certificate, and only repeats u or k."""
    sheets, budget = examination.sheets, examination.budget
    for expansion in budget.expansions[:1]:
        U, others = expansion.U, {budget.u, expansion.k.cell} - {expansion.U}
        for other, cell in ((o, user) for o in others for user in sheets.users(o)):
            weight, exponents, rest = algebra.monomial(sheets.tree(cell))
            is_repeated = exponents == {other: 1} and is_unit_change(weight) and not rest
            heading = next(iter(sheets.words_before(cell, in_row=False)), None)
            words = [sheets.text(heading), *map(sheets.text, sheets.words_before(cell)[:1])]
            roles = set(map(vocabulary.total, words))
            is_standard = "standard" in map(vocabulary.heading, words)
            if is_repeated and roles - {None} in ({"U"}, {"reported"}) and not is_standard:
                cut = Cut(sheets, [cell, U])
                trial = cut.run({expansion.u: 10.0, other: 10.0, expansion.k.cell: 2.5})
                departure = examination.departure(trial, cell, weight * trial.number(U))
                is_sure = "U" in roles and (cell.sheet != U.sheet or not sheets.is_used(U))
                examination.report(cell, "U.not-expanded", departure, is_sure, other=other, U=U)


def _has_usual_k(sheets: LabelledBook, cell: Address) -> bool:
    """Tell whether it is one cell times a usual coverage factor."""
    weight, exponents, others = algebra.monomial(sheets.tree(cell))
    numbers = [weight] if len(exponents) == 1 else map(sheets.number, exponents)
    is_product = len(exponents) < 3 and set(exponents.values()) == {1} and not others
    return is_product and any(number in USUAL_K for number in numbers)


def figures_after(examination: Examination, start: Address) -> Iterator[Address]:
    """Yield the figures below a cell, and then those after it, up to another root sum."""
    sheets = examination.sheets
    for rows, columns in ((1, 0), (0, 1)):
        for cell in (start.moved(n * rows, n * columns) for n in range(1, _NEAR + 1)):
            if any(roots_in(sheets.tree(cell))):
                break
            if sheets.is_figure(cell) and start not in reach([cell], sheets.users, 60):
                yield cell


def _report_lost(examination: Examination, U: Address, k: Address | None) -> None:
    sheets, u = examination.sheets, examination.budget.u
    factor = sheets.number(k) or vocabulary.stated_k(sheets.label(U)) or 2.0
    cut = Cut(sheets, examination.between([u], U))
    trial, twice = (cut.run({u: size} | ({k: factor} if k else {})) for size in (10.0, 20.0))
    if trial[U] == UNKNOWN_NAME:
        return
    departure = Departure(
        trial.typed, U, trial[U], 10 * factor, factor * sheets.number(u, math.nan)
    )
    if not sheets.graph.is_calculated(U):
        is_pasted = is_rounded(sheets.number(U), departure.right)
        examination.report(U, "U.typed", departure, is_pasted, u=u)
    elif trial.number(U) and is_close(twice[U], 2 * trial.number(U)):
        examination.report(U, "k.unusual-k", k=trial.number(U) / 10)
    else:
        behind = reach([U], sheets.named, _NEAR)
        is_of_other = any(any(roots_in(sheets.tree(cell))) for cell in behind if cell != u)
        is_plain = u in behind or not (is_of_other or algebra.monomial(sheets.tree(U))[2])
        examination.report(U, "U.formula", departure, is_plain, u=u)
