"""A pass or fail cell follows one decision rule, on both sides of each limit (JCGM 106 8)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from gumcheck.auditing.examination import Departure, Examination
from gumcheck.auditing.structure.budgets import names
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value
from gumcheck.workbook.cut import UNKNOWN_NAME, Cut, Trial
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach

_GRID = [n + 0.25 for n in range(-400, 400, 2)]
_COARSE = _GRID[::8]  # enough to find which cell is the measured one
_U = 4.0
# For the limits, in the order of their saved values: a tolerance is wider than U, and a lower
# limit or a nominal value lies below the rest.
_LIMITS = ((100, 200, 300, 350, 380), (-100, 100, 200), (100, 40, 200), (40, 100, 60), (1, 100, 40))
_LOGIC = algebra.COMPARISONS | {"AND", "OR", "NOT", "TRUE", "FALSE"}


@dataclass(frozen=True)
class _Scan:
    """The outcomes in ``cell`` as ``measured`` runs from low to high, and their edges.

    All its numbers are multiples of a ``unit``, in which a limit within the formula is 100.
    """

    cut: Cut
    cell: Address
    measured: Address
    unit: float
    halves: dict[Address, Address]  # the budget's u, where it is read too, and its U
    typed: dict[Address, float] = field(default_factory=dict)
    outcomes: list[Value] = field(default_factory=list)
    edges: list[float] = field(default_factory=list)

    @property
    def is_two_sided(self) -> bool:
        return len(self.outcomes) > 2 and self.outcomes[0] == self.outcomes[-1]

    def trial(self, numbers: dict[Address, float]) -> Trial:
        numbers = numbers | {u: numbers[U] / 2 for u, U in self.halves.items()}
        return self.cut.run({cell: number * self.unit for cell, number in numbers.items()})

    def departure(self, at: float, should: Value) -> Departure:
        trial = self.trial(self.typed | {self.measured: round(at, 3)})
        return Departure(trial.typed, self.cell, trial[self.cell], should)

    def run(self, typed: dict[Address, float], grid: list[float] = _GRID) -> "_Scan":
        def outcome(number: float) -> Value:
            return self.trial(typed | {self.measured: number})[self.cell]

        def edge(low: float, high: float) -> float:
            below = outcome(low)
            for _ in range(24):
                middle = (low + high) / 2
                low, high = (middle, high) if outcome(middle) == below else (low, middle)
            return round(high, 5)

        outcomes = dict(zip(grid, map(outcome, grid), strict=True))
        changes = [(low, high) for low, high in pairwise(grid) if outcomes[low] != outcomes[high]]
        words = [outcomes[grid[0]], *(outcomes[high] for _, high in changes)]
        return replace(self, typed=typed, outcomes=words, edges=[edge(*c) for c in changes])


def decisions(
    examination: Examination, restated: list[Address]
) -> Iterator[tuple[Address, Address]]:
    """Yield each cell that compares something with U and gives a word, with the U that it takes."""
    sheets, followers = examination.sheets, examination.budget.followers

    def behind(cell: Address) -> Iterator[Address]:
        used = () if cell in restated else sheets.operands(cell)
        return (other for other in used if other in followers or other in restated)

    def after(cell: Address) -> Iterator[Address]:
        """Yield its users, unless it gives an outcome or a mark, which a score may count."""
        users = () if _gives_literals(sheets.tree(cell)) else sheets.users(cell)
        return filter(followers.__contains__, users)

    for cell in reach(restated, after, 60):
        if cell not in restated and is_decision(sheets.tree(cell)):
            yield cell, next(used for used in reach([cell], behind) if used in restated)


def is_decision(node: Node) -> bool:
    compares = any(algebra.name_of(part) in algebra.COMPARISONS for part in node.walk())
    return compares and _gives_literals(node, are_words=True)


def _gives_literals(node: Node, are_words: bool = False) -> bool:
    branches = {"IF": node.arguments[1:], "IFS": node.arguments[1::2], "IFERROR": node.arguments}
    if node.function in branches:
        return all(_gives_literals(branch, are_words) for branch in branches[node.function])
    is_literal = node.kind == "literal" and not (are_words and node.number is not None)
    return is_literal or algebra.name_of(node) in _LOGIC


def check_decision(examination: Examination, cell: Address, U: Address) -> bool:
    """Find the rule by running the measured value across its limits. Return whether it has one."""
    sheets = examination.sheets
    for step in examination.between([U], cell)[:-1]:  # U may be made relative on the way
        _, exponents, others = algebra.monomial(sheets.tree(step))
        U = step if exponents.get(U) == 1 and not others else U
    live = examination.between([U], cell)
    used = (other for step in live for other in sheets.named(step))
    live += [other for other in used if algebra.bare(sheets.tree(other)).function == "ABS"]
    cut = Cut(sheets, live)
    inputs = [other for other in cut.named if other != U and not sheets.has_words(other)][:6]
    halves = {u: U for u in examination.budget.carriers if u in inputs}
    inputs = [other for other in inputs if other not in halves]
    if cut.run({U: 1.0})[cell] == UNKNOWN_NAME:
        examination.leave(cell, "decision")
        return True
    compared = (
        n
        for node in cut.nodes
        if algebra.name_of(node) in algebra.COMPARISONS
        for n in node.arguments
    )
    unit = max((abs(algebra.constant(node) or 0) for node in compared), default=0) / 100 or 1.0
    scans = [_best_scan(_Scan(cut, cell, measured, unit, halves), U, inputs) for measured in inputs]
    if not any(scan.edges for scan in scans if not _side(sheets, scan.measured)):
        has_measured = not all(_side(sheets, other) for other in inputs)
        return has_measured and _check_unchanging(examination, scans[0], inputs)
    examination.check("decision", *live)

    def is_measured(scan: _Scan) -> tuple[bool, ...]:
        is_limit = bool(_side(sheets, scan.measured))
        is_calculated = sheets.graph.is_calculated(scan.measured)
        fails_above = vocabulary.outcome(scan.outcomes[-1]) == "fail"
        is_even = scan.outcomes == scan.outcomes[::-1]
        return (
            bool(scan.edges),
            not is_limit,
            scan.is_two_sided,
            is_even,
            is_calculated,
            fails_above,
        )

    scan = max((scan.run(scan.typed) for scan in scans if scan.edges), key=is_measured)
    wider = scan.run(scan.typed | {U: 2 * _U})
    if wider.outcomes == scan.outcomes:
        shifts = [(b - a) / _U for a, b in zip(scan.edges, wider.edges, strict=True)]
        if scan.is_two_sided:
            _check_two_sides(examination, scan, shifts)
        elif any(shifts):
            _check_one_side(examination, scan, shifts, [c for c in inputs if c != scan.measured])
    return True


def _side(sheets: LabelledBook, limit: Address) -> str | None:
    """Return the side of a limit, by its label. What stands in ABS is measured, and no limit."""
    nodes = sheets.graph.nodes(*sheets.users(limit)[:3])
    if any(
        node.function == "ABS" and algebra.cell_of(node.arguments[0]) == limit for node in nodes
    ):
        return None
    return next(filter(None, map(vocabulary.sides, names(sheets, limit)[:2])), None)


def _best_scan(start: _Scan, U: Address, inputs: list[Address]) -> _Scan:
    others = sorted((c for c in inputs if c != start.measured), key=start.cut.sheets.number)
    scans = list[_Scan]()
    for numbers in _LIMITS if others[1:] else _LIMITS[:1]:
        scans.append(start.run({**dict(zip(others, numbers, strict=False)), U: _U}, _COARSE))
        if scans[-1].is_two_sided:
            break
    return max(scans, key=lambda scan: (scan.is_two_sided, len(scan.edges)))


def _check_unchanging(examination: Examination, scan: _Scan, inputs: list[Address]) -> bool:
    """Name a decision that has words for both outcomes, and gave one for every measured value."""
    sheets, cell = examination.sheets, scan.cell
    words = [node.text[1:-1] for node in sheets.graph.nodes(cell) if node.text[:1] == '"']
    beside = (c.moved(*step) for c in inputs for step in ((1, 0), (-1, 0), (0, 1), (0, -1)))
    idle = [c for c in beside if sheets.is_typed(c) and _side(sheets, c) and not sheets.is_used(c)]
    limits = {
        c: 100.0 if side == "lower" else 200.0
        for c in [*inputs, *idle]
        if (side := _side(sheets, c))
    }
    measured = [other for other in inputs if other not in limits]
    for size, due in ((150.0, "pass"), (390.0, "fail")):
        trial = scan.trial(scan.typed | limits | dict.fromkeys(measured, size))
        should = next((word for word in words if vocabulary.outcome(word) == due), None)
        if vocabulary.outcome(trial[cell]) not in (due, None):
            is_sure = (
                bool(should) and len(measured) == 1 and bool(idle if due == "pass" else limits)
            )
            departure = Departure(trial.typed, cell, trial[cell], should) if is_sure else None
            examination.report(cell, "decision.unchanging", departure, idle=idle)
            return True
    return False


def _report(
    examination: Examination, scan: _Scan, code: str, at: float, should: Value, is_sure: bool = True
) -> None:
    departure = scan.departure(at, should)
    examination.report(scan.cell, f"decision.{code}", departure, is_sure, measured=scan.measured)


def _state(examination: Examination, scan: _Scan, guard: float) -> None:
    details = {"outcomes": len(set(scan.outcomes)), "sides": 1 + scan.is_two_sided}
    examination.state(scan.cell, "decision-rule", guard=round(guard, 3), **details)


def _check_two_sides(examination: Examination, scan: _Scan, shifts: list[float]) -> None:
    """Check that the upper limit mirrors the lower. ``shifts`` are of each edge, in units of U."""
    outcomes, edges, middle = scan.outcomes, scan.edges, len(scan.outcomes) // 2
    uneven = [
        i for i in range(middle) if not math.isclose(shifts[i], -shifts[-1 - i], abs_tol=1e-4)
    ]
    if outcomes != outcomes[::-1]:
        _report(examination, scan, "sides-differ", edges[0] + 0.5, outcomes[-2])
    elif list(map(vocabulary.outcome, (outcomes[middle], outcomes[0]))) == ["fail", "pass"]:
        _report(examination, scan, "inverted", (edges[0] + edges[-1]) / 2, outcomes[0])
    elif uneven:  # the side with the narrower guard band accepts what the other would not
        index = uneven[0]
        excess = (shifts[index] + shifts[-1 - index]) * _U / 2
        at = edges[-1 - index] - excess if excess > 0 else edges[index] - excess
        _report(examination, scan, "sides-differ", at, outcomes[index])
    else:
        _state(examination, scan, shifts[middle - 1])


def _check_one_side(
    examination: Examination, scan: _Scan, shifts: list[float], limits: list[Address]
) -> None:
    """Check that a rule with one limit is meant to have one, and passes on its right side."""
    sheets, outcomes = examination.sheets, scan.outcomes
    sides = {_side(sheets, limit) for limit in limits} - {None}
    is_unsigned = sheets.calls({"ABS", "MAX", "SQRT", "STDEV", "STDEV.S"}, scan.measured)
    is_difference = any(algebra.name_of(node) == "-" for node in sheets.graph.nodes(scan.measured))
    words = [vocabulary.outcome(outcomes[0]), vocabulary.outcome(outcomes[-1])]
    is_upper = sides == {"upper"} or (is_unsigned and sides <= {"two-sided"})
    if (is_upper and words == ["fail", "pass"]) or (
        sides == {"lower"} and words == ["pass", "fail"]
    ):
        _report(examination, scan, "inverted", 0, outcomes[-1])
    elif is_unsigned or (len(sides) == 1 and "two-sided" not in sides):
        _state(examination, scan, -shifts[0] if "pass" in words[:1] else shifts[-1])
    elif sides or is_difference or limits[1:]:
        at, should = (_GRID[-1], outcomes[0]) if words[0] == "fail" else (_GRID[0], outcomes[-1])
        labels = (text for cell in [scan.measured, *limits] for text in names(sheets, cell)[:2])
        is_signed = is_difference or sheets.number(scan.measured) < 0  # a flatness has no sign
        is_signed |= any(sign in text for text in labels for sign in ("±", "+/-"))
        _report(examination, scan, "one-sided", at // 1, should, bool(sides) and is_signed)
    else:
        _state(examination, scan, -shifts[0] if "pass" in words[:1] else shifts[-1])
