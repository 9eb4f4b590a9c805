"""A pass or fail cell follows one decision rule, on both sides of each limit (JCGM 106 8)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from gumcheck.auditing.examination import UNKNOWN_NAME, Departure, Examination
from gumcheck.auditing.finding.budgets import names
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value, is_number
from gumcheck.workbook.cut import Cut
from gumcheck.workbook.labels import reach

_GRID = [n + 0.25 for n in range(-400, 400, 2)]
_US = (4.0, 8.0)


@dataclass(frozen=True)
class _Scan:
    """The outcomes as one cell runs from far below to far above, and where they change."""

    cell: Address
    typed: dict[Address, Value]
    outcomes: list[Value]
    edges: list[float]


def decisions(examination: Examination, restated: list[Address]) -> Iterator[tuple[Address, Address]]:
    """Yield each cell that compares something with U and gives a word, with the U that it takes."""
    sheets, budget = examination.sheets, examination.budget

    def users(cell: Address) -> Iterator[Address]:
        return (user for user in sheets.users(cell) if user in budget.followers)

    for cell in reach(restated, users, 60):
        tree = sheets.graph.trees.get(cell)
        if tree and cell not in restated and _gives_words(tree):
            if any(algebra.name_of(node) in algebra.COMPARISONS for node in tree.walk()):
                behind = reach([cell], lambda c: () if c in restated else (u for u in sheets.operands(c) if u in budget.followers or u in restated))
                if taken := [used for used in behind if used in restated]:
                    yield cell, taken[0]


def _gives_words(node: algebra.Node) -> bool:
    name = algebra.name_of(node)
    if name in ("IF", "IFERROR", "IFS"):
        branches = {"IF": node.arguments[1:], "IFS": node.arguments[1::2]}.get(name, node.arguments)
        return all(_gives_words(branch) or (algebra.cell_of(branch) and name == "IF" and False) for branch in branches)
    return node.kind == "literal" or name in ("AND", "OR", "NOT", "TRUE", "FALSE", *algebra.COMPARISONS)


def check_decision(examination: Examination, cell: Address, U: Address) -> bool:
    """Find the rule by running the measured value across its limits. Return whether there is one."""
    sheets = examination.sheets
    live = examination.between([U], cell)
    helpers = [c for step in live for c in sheets.operands(step) if (tree := sheets.graph.trees.get(c)) and algebra.bare(tree).function == "ABS"]
    cut = Cut(sheets, [*live, *helpers])
    inputs = [c for c in cut.held if c != U and not sheets.has_words(c)][:6]
    if cut.run({U: 1.0})[cell] == UNKNOWN_NAME:
        examination.leave(cell, "decision")
        return True
    scans = list(_scans(examination, cut, cell, U, inputs))
    if not scans:
        return False
    examination.check("decision", *live, *helpers)

    def is_measured(scan: _Scan) -> tuple[bool, ...]:
        is_limit = any(vocabulary.sides(text) for text in names(sheets, scan.cell)[:1])
        return _is_two_sided(scan), not is_limit, sheets.graph.is_calculated(scan.cell), vocabulary.outcome(scan.outcomes[-1]) == "fail"

    scan = max(scans, key=is_measured)
    wider = _scan(cut, cell, scan.cell, scan.typed | {U: _US[1]})
    if wider.outcomes != scan.outcomes:
        return True
    shifts = [(after - before) / (_US[1] - _US[0]) for before, after in zip(scan.edges, wider.edges, strict=True)]
    if _is_two_sided(scan):
        _check_two_sides(examination, cut, cell, scan, shifts)
    else:
        _check_one_side(examination, cut, cell, scan, shifts, [c for c in inputs if c != scan.cell])
    return True


def _is_two_sided(scan: _Scan) -> bool:
    return len(scan.outcomes) > 2 and scan.outcomes[0] == scan.outcomes[-1]


def _scans(examination: Examination, cut: Cut, cell: Address, U: Address, inputs: list[Address]) -> Iterator[_Scan]:
    """Run each input in turn, with the others in the order of their saved values."""
    sheets = examination.sheets
    for varied in inputs:
        others = sorted((c for c in inputs if c != varied), key=sheets.number)
        # A tolerance is wider than U, and a lower limit or a nominal value lies below the rest.
        options = [[100.0 * (i + 1) for i in range(len(others))], [-100.0, 100.0, 200.0], [100.0, 40.0, 200.0], [40.0, 100.0, 60.0], [1.0, 100.0, 40.0]]
        scans = [_scan(cut, cell, varied, {U: _US[0], **dict(zip(others, numbers, strict=False))}) for numbers in options[: 1 if len(others) < 2 else None]]
        best = max(scans, key=lambda scan: (_is_two_sided(scan), len(scan.edges)))
        if best.edges:
            yield best


def _scan(cut: Cut, cell: Address, varied: Address, typed: dict[Address, Value]) -> _Scan:
    def outcome(number: float) -> Value:
        return cut.run({**typed, varied: number})[cell]

    points = [(number, outcome(number)) for number in _GRID]
    changes = [(low, high) for low, high in pairwise(points) if low[1] != high[1]]
    edges = [_edge(outcome, low[0], high[0]) for low, high in changes]
    return _Scan(varied, typed, [points[0][1], *(high[1] for _, high in changes)], edges)


def _edge(outcome: Callable[[float], Value], low: float, high: float) -> float:
    below = outcome(low)
    for _ in range(24):
        middle = (low + high) / 2
        low, high = (middle, high) if outcome(middle) == below else (low, middle)
    return round(high, 5)


def _report(
    examination: Examination, cut: Cut, cell: Address, scan: _Scan, at: float, should: Value, is_sure: bool, code: str
) -> None:
    typed = {**scan.typed, scan.cell: round(at, 3)}
    proof = examination.proof(typed, cell, cut.run(typed)[cell], should)
    examination.report(is_sure)(cell, "decision", Departure("wrong", proof), code, measured=scan.cell)


def _check_two_sides(examination: Examination, cut: Cut, cell: Address, scan: _Scan, shifts: list[float]) -> None:
    middle = len(scan.outcomes) // 2
    inside, outside = scan.outcomes[middle], scan.outcomes[0]
    if scan.outcomes != scan.outcomes[::-1]:
        _report(examination, cut, cell, scan, scan.edges[0] + 0.5, scan.outcomes[-2], True, "sides-differ")
    elif (vocabulary.outcome(inside), vocabulary.outcome(outside)) == ("fail", "pass"):
        _report(examination, cut, cell, scan, (scan.edges[0] + scan.edges[-1]) / 2, outside, True, "inverted")
    elif uneven := [i for i in range(middle) if not math.isclose(shifts[i], -shifts[-1 - i], abs_tol=1e-4)]:
        # The side with the narrower guard band accepts what the other would not.
        low, high = shifts[uneven[0]], -shifts[-1 - uneven[0]]
        at = scan.edges[uneven[0]] + (high - low) * _US[0] / 2 if low < high else scan.edges[-1 - uneven[0]] - (low - high) * _US[0] / 2
        _report(examination, cut, cell, scan, at, scan.outcomes[uneven[0]], True, "sides-differ")
    else:
        examination.state(cell, "decision-rule", guard=round(shifts[middle - 1], 3), outcomes=len(set(scan.outcomes)), sides=2)


def _check_one_side(
    examination: Examination, cut: Cut, cell: Address, scan: _Scan, shifts: list[float], limits: list[Address]
) -> None:
    """Check that a rule with one limit is meant to have one."""
    sheets = examination.sheets
    sides = {vocabulary.sides(text) for limit in limits for text in names(sheets, limit)[:2]}
    tree = sheets.graph.trees.get(scan.cell)
    functions = sheets.graph.functions(scan.cell)
    is_unsigned = bool(functions & {"ABS", "MAX", "SQRT", "STDEV", "STDEV.S"})
    is_difference = tree is not None and any(algebra.name_of(node) == "-" for node in tree.walk())
    words = [vocabulary.outcome(outcome) for outcome in (scan.outcomes[0], scan.outcomes[-1])]
    if not limits and is_number(scan.outcomes[0]) or not any(shifts):
        return
    if "one-sided" in sides or is_unsigned or not ("two-sided" in sides or is_difference or len(limits) > 1):
        if words == ["fail", "pass"] and is_unsigned:
            _report(examination, cut, cell, scan, 0, scan.outcomes[-1], True, "inverted")
        else:
            sign = -1 if words[0] == "pass" or words[1] == "fail" else 1
            examination.state(cell, "decision-rule", guard=round(sign * shifts[0], 3), outcomes=len(set(scan.outcomes)), sides=1)
        return
    far, should = (_GRID[-1], scan.outcomes[0]) if words[0] == "fail" else (_GRID[0], scan.outcomes[-1])
    _report(examination, cut, cell, scan, far // 1, should, "two-sided" in sides, "one-sided")
