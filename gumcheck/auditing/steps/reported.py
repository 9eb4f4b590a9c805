"""The reported U is U, rounded and no less than its floor; never less than U."""

import math
from collections.abc import Iterator
from functools import cached_property

from gumcheck.auditing.examination import Departure, Examination, Typed, is_close, is_unit_change
from gumcheck.auditing.steps.expansion import figures_after
from gumcheck.auditing.structure.budgets import Expansion, is_called, role
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value
from gumcheck.workbook.cut import UNKNOWN_NAME, Cut, Trial, as_number
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import reach

_LARGE, _SMALL = 7.3e5, 7.3e-10  # beyond any floor that a laboratory has, and below any
_SIZES = ((5.0, 3.0), (3.0, 5.0), (0.5, 0.3), (0.03, 0.05), (0.05, 0.03))  # of U, and of its floor
MOST_LOST = 0.05  # of U by rounding, as EA-4/02 allows
_MOST_FOLLOWERS = 40
_CHOICES = frozenset({"MAX", "MIN", "IF"})


class _Restatement:
    """A ``cell`` that may give ``source`` again. U's own cell, which ``is_own``, takes u."""

    def __init__(
        self, examination: Examination, live: list[Address], source: Address, is_own: bool = False
    ) -> None:
        sheets, budget = examination.sheets, examination.budget
        self.sheets, self.cell, self.source, self.is_own = sheets, live[-1], source, is_own
        self.cut = Cut(sheets, live)
        figures = [c for c in self.cut.named if c != source and sheets.takes_number(c)]
        ours = [cell for cell in figures if budget.owns(cell)]
        self.strays = [] if is_own else ours
        self.others = [
            c for c in figures if c not in ours and not (is_own and role(sheets, c) == "k")
        ]
        unfilled = (c for c in self.others if sheets[c] is not None and not sheets.has_number(c))
        self.base: Typed = {**dict.fromkeys(unfilled, 1.0), **dict.fromkeys(ours, 2.0)}

    def typed(self, size: float) -> Typed:
        return {**self.base, **dict.fromkeys(self.strays, size / 2), self.source: size}

    def gives(self, size: float, other: Address | None = None, number: float = 0.0) -> float:
        return self.cut.run(self.typed(size) | ({other: number} if other else {})).number(self.cell)

    @cached_property
    def floors(self) -> list[Address]:
        """The cells that it can give in place of U, or that it is written to."""
        given = [other for other in self.others if self._can_give(other)]
        compared = set(_offered(self.sheets.tree(self.cell), self.source, is_compared=True))
        if given and (not compared or not compared.isdisjoint(given)):
            return given  # any others are for other ranges
        written = compared | set(_offered(self.sheets.tree(self.cell), self.source))
        if self.sheets.calls(_CHOICES, self.cell):
            written |= {other for other in self.others if role(self.sheets, other) == "floor"}
        idle = (other for other in self.others if other in written and other not in given)
        idle = (c for c in idle if not any(self.follows(c, size) for size in (_LARGE, _SMALL)))
        return [*given, *idle] if len(written) < 3 else given

    def _can_give(self, other: Address) -> bool:
        is_given = any(is_close(self.gives(1.0, other, size), size) for size in (_LARGE, _SMALL))
        return is_given and not any(is_close(self.gives(2.0, other, 3.0), n) for n in (6.0, 1.5))

    def follows(self, other: Address, size: float) -> bool:
        before, after = (self.gives(size, other, number) for number in (5.0, 7.0))
        return math.isfinite(before) and not is_close(before, after)

    @cached_property
    def unit(self) -> float:
        """What it multiplies its source by; NaN if it is no restatement."""
        large, small = (self.gives(size) / size for size in (_LARGE, _SMALL))
        is_choice = self.sheets.calls(_CHOICES, self.cell)
        if self.is_own or (math.isnan(large) and math.isnan(small)):  # the latter is a sentence
            return large
        if any(self.follows(other, _LARGE) for other in self.others if other not in self.floors):
            return math.nan  # it is a ratio, or a sum such as an error plus U
        units = [ratio for ratio in (large, small) if ratio > 0 and is_unit_change(ratio)]
        if not is_choice:
            return units[0] if len(units) == 2 else math.nan
        is_offered = any(_offered(self.sheets.tree(self.cell), self.source))
        return units[0] if units else 1.0 if self.floors and is_offered else math.nan


def _offered(node: Node, source: Address, is_compared: bool = False) -> Iterator[Address]:
    """Yield the other cells among which a formula chooses, or those that it holds U against."""
    for choice in (part for part in node.walk() if part.function in _CHOICES):
        tests = choice.arguments[: choice.function == "IF"]
        branches = (algebra.cell_of(algebra.bare(part)) for part in choice.arguments[len(tests) :])
        cells = set(filter(None, branches)) - {source}
        sides = {algebra.cell_of(side) for test in tests for side in test.arguments}
        if tests and sides.isdisjoint({source, *cells}):
            continue  # it chooses by something else
        if not is_compared:
            yield from cells
        elif cells and source in sides:
            yield from filter(None, sides - {source})


def check_reported(
    examination: Examination, expansion: Expansion
) -> tuple[list[Address], Address | None]:
    """Check each cell that restates U. List them after U, and name the reported one."""
    sheets, budget, U = examination.sheets, examination.budget, expansion.U
    others = {other.U for other in budget.expansions}

    def users(cell: Address) -> Iterator[Address]:
        return (c for c in sheets.users(cell) if c in budget.followers and c not in others)

    if expansion.u != U and sheets.calls(_CHOICES | algebra.ROUNDINGS, U):
        _check(examination, _Restatement(examination, [U], expansion.u, is_own=True))
    restated, relative, changed = [U], list[Address](), list[Address]()
    for cell in reach([U], users, _MOST_FOLLOWERS)[1:]:
        if not (sources := [c for c in [*restated, *relative] if c in sheets.operands(cell)]):
            continue
        if len(exponents := algebra.exponents(sheets.tree(cell))) > 1:
            relative += [cell] * (exponents.get(sources[-1]) == 1)  # it may have a floor of its own
            continue
        live = examination.between([U], cell)
        is_twice = (
            sources[-1] in restated and len({U, *live}.intersection(sheets.operands(cell))) > 1
        )  # by more than one way
        step = _Restatement(
            examination, live if is_twice else [cell], U if is_twice else sources[-1]
        )
        if _check(examination, step):
            (relative if sources[-1] in relative else restated).append(cell)
            changed += [cell] * bool(step.floors or sheets.calls(algebra.ROUNDINGS | {"MAX"}, cell))
    _check_of_u(examination, expansion, restated)
    _ask_of_idle_floor(examination, restated)
    if not changed:
        _check_unlinked(examination, U)
    return restated, max(reversed(changed), key=lambda cell: cell.sheet == U.sheet, default=None)


def _check(examination: Examination, step: _Restatement) -> bool:
    """Check a cell that takes U. Return whether it gives U again."""
    sheets, cell = examination.sheets, step.cell
    if step.cut.run(step.typed(_LARGE))[cell] == UNKNOWN_NAME:
        if not sheets.has_words(cell):
            examination.leave(cell, "reported", essential=False)
        return False
    if not (unit := step.unit) > 0:
        return False
    floors, least = step.floors, step.gives(_SMALL)
    examination.check("reported", *step.cut.formulas)
    is_written = not floors and least > unit * _SMALL * 2  # its floor stands in the formula

    def expected(trial: Trial) -> float:
        return max(
            [unit * trial.number(step.source), *map(trial.number, floors), least * is_written]
        )

    trials = [step.typed(size / unit) | dict.fromkeys(floors, floor) for size, floor in _SIZES]
    if len(set(map(sheets.__getitem__, floors))) > 1:  # they are not one figure in two places
        trials += [trials[1] | {floor: 1.0} for floor in floors]
    if not floors:
        trials += map(step.typed, [_LARGE, *(n * least / unit for n in (0.7, 1.3) if is_written)])
    if departure := examination.judge(step.cut, cell, trials, expected, _is_same_number):
        is_floor = "floor" in (role(sheets, other) for other in [cell, *floors])
        gives_u = any(is_close(step.gives(size), unit * size) for size in (_LARGE, _SMALL))
        is_named = role(sheets, cell) in ("reported", "U") or (is_floor and gives_u)
        code = "reported.floor" if floors else "reported.not-U"
        examination.report(cell, code, departure, is_named, U=step.source, floors=floors)
    elif floors or is_written:
        examination.state(cell, "floor")
    if sheets.calls(algebra.ROUNDINGS, cell) and len(step.cut.formulas) == 1:
        for source in (step.source, *floors):
            _check_rounding(examination, step, source)
    return True


def _is_same_number(value: Value, right: float) -> bool:
    return is_close(as_number(value), right)  # a floor may be written as the text "0.6"


def _check_unlinked(examination: Examination, U: Address) -> None:
    """Name a reported uncertainty that is typed, or that a floor can take below U."""
    sheets, after = examination.sheets, list(figures_after(examination, U))
    for cell in [cell for cell in after if is_called(sheets, cell, "reported")][:1]:
        floors = [other for other in sheets.named(cell) if role(sheets, other) == "floor"]
        is_apart = U in sheets.named(cell) or cell not in examination.budget.followers
        if floors and is_apart and cell not in examination.checked:
            trial = Cut(sheets, [cell]).run({U: 5.0, **dict.fromkeys(floors, 3.0)})
            if 3 <= trial.number(cell) < 5:
                departure = examination.departure(trial, cell, 5.0)
                examination.report(cell, "reported.floor", departure, U=U, floors=floors)
        elif sheets.is_typed(cell) and (number := sheets.number(cell)):
            others = (sheets.number(other) for other in after if other != cell)
            exact = max([sheets.number(U), *(n for n in others if n <= number)])
            decimals = next((n for n in range(12) if round(number, n) == number), 12)
            is_pasted = abs(number - exact) < 10.0**-decimals
            departure = Departure({U: 10 * number}, cell, number, 10 * number)
            is_sure = (is_pasted and decimals > 0) or number < (1 - MOST_LOST) * exact
            examination.report(cell, "reported.typed", departure, is_sure, U=U)


def _ask_of_idle_floor(examination: Examination, restated: list[Address]) -> None:
    """Ask about a CMC that enters nothing, and is more than what is reported."""
    sheets, own = examination.sheets, [cell for cell in restated if cell.sheet == restated[0].sheet]
    for cell in figures_after(examination, own[0]):
        is_more = sheets.number(cell) > max(map(sheets.number, own)) > 0
        if is_more and role(sheets, cell) == "floor" and not sheets.is_used(cell):
            examination.report(own[-1], "reported.idle-floor", floor=cell)


def _check_of_u(examination: Examination, expansion: Expansion, restated: list[Address]) -> None:
    """Check that no cell reports u against a floor, where U should stand."""
    sheets, budget, u = examination.sheets, examination.budget, expansion.u
    for cell in sheets.users(u):
        is_other = cell in budget.steps or cell in restated or budget.in_table(cell)
        if is_other or not sheets.calls(_CHOICES, cell) or set(restated) & set(sheets.named(cell)):
            continue
        step = _Restatement(examination, [cell], u)
        if step.unit > 0 and any(role(sheets, floor) == "floor" for floor in step.floors):
            cut = Cut(sheets, [*examination.between([u], expansion.U), cell])
            trial = cut.run({u: 5.0, **dict.fromkeys(step.floors, 3.0)})
            departure = examination.departure(trial, cell, trial.number(expansion.U) * step.unit)
            is_sure = role(sheets, cell) in ("reported", "U")
            details = {"U": expansion.U, "floors": step.floors}
            examination.report(cell, "reported.floor", departure, is_sure, **details)


def _check_rounding(examination: Examination, step: _Restatement, source: Address) -> None:
    """Check that U or its floor is rounded up or to the nearest, never down (JCGM 100 7.2.6)."""
    sheets, cell = examination.sheets, step.cell
    unit, small = (step.unit, 0.0) if source == step.source else (1.0, _SMALL)
    base = step.base | dict.fromkeys([step.source, *step.floors], small)
    cut = Cut(sheets, [cell], rounded=True)

    def at(size: float) -> Trial:
        return cut.run(base | {source: float(f"{size / unit:.9g}")})

    # Just below a step of the rounding, and where that step is the largest part of the figure.
    for size in (sheets.number(source) * unit, *(1.1e-5 * 10**n for n in range(8))):
        if (rounded := at(size).number(cell)) > 0:
            below, above = at(rounded * (1 - 1e-6)), at(rounded * (1 + 1e-6))
            if below.number(cell) < rounded * (1 - MOST_LOST) and is_close(above[cell], rounded):
                # A cell that takes both serves to see how much would be lost.
                if not any(source in sheets.operands(user) for user in sheets.users(cell)):
                    departure = Departure(below.typed, cell, below[cell], rounded)
                    examination.report(cell, "reported.rounded-down", departure)
                return
    rounded, exact = cut.run({}).number(cell), step.cut.run({}).number(cell)
    if rounded < (1 - MOST_LOST) * exact:
        departure = Departure({source: sheets[source]}, cell, rounded, exact)
        examination.report(
            cell, "reported.rounded-away", departure, not rounded, lost=1 - rounded / exact
        )
    examination.state(cell, "rounded")
