"""A pass or fail cell follows one decision rule, on both sides of each limit (JCGM 106 8)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from gumcheck.auditing.examination import Departure, Examination, Typed
from gumcheck.auditing.structure.budgets import names
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value
from gumcheck.workbook.cut import UNKNOWN_NAME, Cut
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach

_GRID = [n + 0.25 for n in range(-400, 400, 2)]
_U = 4.0
# For the limits, in the order of their saved values: a tolerance is wider than U, and a lower
# limit or a nominal value lies below the rest.
_LIMITS = ((100, 200, 300, 350, 380), (-100, 100, 200), (100, 40, 200), (40, 100, 60), (1, 100, 40))
_LOGIC = algebra.COMPARISONS | {"AND", "OR", "NOT", "TRUE", "FALSE"}


@dataclass(frozen=True)
class _Scan:
    """The outcomes in ``cell`` as ``measured`` runs from low to high, and their edges."""

    cut: Cut
    cell: Address
    measured: Address
    typed: Typed
    outcomes: list[Value]
    edges: list[float]

    @property
    def is_two_sided(self) -> bool:
        return len(self.outcomes) > 2 and self.outcomes[0] == self.outcomes[-1]

    def departure(self, at: float, should: Value) -> Departure:
        typed = self.typed | {self.measured: round(at, 3)}
        return Departure(typed, self.cell, self.cut.run(typed)[self.cell], should)


def decisions(
    examination: Examination, restated: list[Address]
) -> Iterator[tuple[Address, Address]]:
    """Yield each cell that compares something with U and gives a word, with the U that it takes."""
    sheets, followers = examination.sheets, examination.budget.followers

    def behind(cell: Address) -> Iterator[Address]:
        used = () if cell in restated else sheets.operands(cell)
        return (other for other in used if other in followers or other in restated)

    for cell in reach(restated, lambda c: filter(followers.__contains__, sheets.users(c)), 60):
        if cell not in restated and is_decision(sheets.tree(cell)):
            yield cell, next(used for used in reach([cell], behind) if used in restated)


def is_decision(node: Node) -> bool:
    compares = any(algebra.name_of(part) in algebra.COMPARISONS for part in node.walk())
    return compares and _gives_words(node)


def _gives_words(node: Node) -> bool:
    branches = {"IF": node.arguments[1:], "IFS": node.arguments[1::2], "IFERROR": node.arguments}
    if node.function in branches:
        return all(map(_gives_words, branches[node.function]))
    return (node.kind == "literal" and node.number is None) or algebra.name_of(node) in _LOGIC


def check_decision(examination: Examination, cell: Address, U: Address) -> bool:
    """Find the rule by running the measured value across its limits. Return whether it has one."""
    sheets, live = examination.sheets, examination.between([U], cell)
    used = (other for step in live for other in sheets.named(step))
    live += [other for other in used if algebra.bare(sheets.tree(other)).function == "ABS"]
    cut = Cut(sheets, live)
    inputs = [other for other in cut.named if other != U and not sheets.has_words(other)][:6]
    if cut.run({U: 1.0})[cell] == UNKNOWN_NAME:
        examination.leave(cell, "decision")
        return True
    scans = [_best_scan(cut, cell, U, measured, inputs) for measured in inputs]
    if not any(scan.edges for scan in scans):
        return bool(scans) and _check_unchanging(examination, scans[0], inputs)
    examination.check("decision", *live)

    def is_measured(scan: _Scan) -> tuple[bool, ...]:
        is_limit = bool(_side(sheets, scan.measured))
        is_calculated = sheets.graph.is_calculated(scan.measured)
        fails_above = vocabulary.outcome(scan.outcomes[-1]) == "fail"
        return bool(scan.edges), scan.is_two_sided, not is_limit, is_calculated, fails_above

    scan = max(scans, key=is_measured)
    wider = _scan(cut, cell, scan.measured, scan.typed | {U: 2 * _U})
    if wider.outcomes == scan.outcomes:
        shifts = [(b - a) / _U for a, b in zip(scan.edges, wider.edges, strict=True)]
        if scan.is_two_sided:
            _check_two_sides(examination, scan, shifts)
        elif any(shifts):
            _check_one_side(examination, scan, shifts, [c for c in inputs if c != scan.measured])
    return True


def _side(sheets: LabelledBook, limit: Address) -> str | None:
    return next(filter(None, map(vocabulary.sides, names(sheets, limit)[:2])), None)


def _best_scan(
    cut: Cut, cell: Address, U: Address, measured: Address, inputs: list[Address]
) -> _Scan:
    others = sorted((other for other in inputs if other != measured), key=cut.sheets.number)
    scans = list[_Scan]()
    for numbers in _LIMITS if others[1:] else _LIMITS[:1]:
        typed: Typed = dict(zip(others, map(float, numbers), strict=False))
        scans.append(_scan(cut, cell, measured, typed | {U: _U}))
        if scans[-1].is_two_sided:
            break
    return max(scans, key=lambda scan: (scan.is_two_sided, len(scan.edges)))


def _scan(cut: Cut, cell: Address, measured: Address, typed: Typed) -> _Scan:
    def outcome(number: float) -> Value:
        return cut.run(typed | {measured: number})[cell]

    def edge(low: float, high: float) -> float:
        below = outcome(low)
        for _ in range(24):
            middle = (low + high) / 2
            low, high = (middle, high) if outcome(middle) == below else (low, middle)
        return round(high, 5)

    outcomes = dict(zip(_GRID, map(outcome, _GRID), strict=True))
    changes = [(low, high) for low, high in pairwise(_GRID) if outcomes[low] != outcomes[high]]
    words = [outcomes[_GRID[0]], *(outcomes[high] for _, high in changes)]
    return _Scan(cut, cell, measured, typed, words, [edge(*change) for change in changes])


def _check_unchanging(examination: Examination, scan: _Scan, inputs: list[Address]) -> bool:
    """Name a decision that has words for both outcomes, and gave only one in every trial."""
    sheets, cell = examination.sheets, scan.cell
    words = [node.text[1:-1] for node in sheets.graph.nodes(cell) if node.text[:1] == '"']
    others = [word for word in words if vocabulary.outcome(word) and word != scan.outcomes[0]]
    if not others or not vocabulary.outcome(scan.outcomes[0]):
        return False
    beside = (c.moved(*step) for c in inputs for step in ((1, 0), (-1, 0), (0, 1), (0, -1)))
    idle = [c for c in beside if sheets.is_typed(c) and _side(sheets, c) and not sheets.is_used(c)]
    sizes = {"lower": 100.0, "upper": 200.0, "two-sided": 200.0, None: 150.0}
    typed = scan.typed | {other: sizes[_side(sheets, other)] for other in [*inputs, *idle]}
    departure = Departure(typed, cell, scan.cut.run(typed)[cell], others[0])
    is_sure = bool(idle) and len(inputs) < 3 and vocabulary.outcome(departure.gives) == "fail"
    examination.report(cell, "decision.unchanging", departure if is_sure else None, idle=idle)
    return True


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
        _report(examination, scan, "one-sided", at // 1, should, bool(sides))
    else:
        _state(examination, scan, -shifts[0] if "pass" in words[:1] else shifts[-1])
