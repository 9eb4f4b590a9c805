"""The combination takes every row of its table once, squared, with any covariances."""

import math
from collections.abc import Mapping

from gumcheck.auditing.examination import (
    Departure,
    Examination,
    Expected,
    Typed,
    distinct_numbers,
    is_unit_change,
    ratio,
    written,
)
from gumcheck.auditing.steps.covariances import covariance_faults
from gumcheck.auditing.steps.summands import table_faults
from gumcheck.auditing.structure.budgets import role
from gumcheck.auditing.structure.readings import COUNTS
from gumcheck.auditing.structure.root_sums import RootSum, is_square, roots_in
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import is_number
from gumcheck.workbook.cut import UNKNOWN_NAME, Cut, Trial
from gumcheck.workbook.formula_tree import Node


def check_combination(examination: Examination) -> None:
    """Read the sum for faults, and keep those that a trial shows."""
    sheets, budget, total = examination.sheets, examination.budget, examination.budget.total
    summands = [term.summand for term in [*total.terms, *total.covariances]]
    faults = [fault for table in budget.tables for fault in table_faults(examination, table)]
    faults += covariance_faults(examination)
    rights = [right for fault in faults for right in fault.instead.values()]
    probes = [total.root, *summands, *rights, *(node for node, _ in total.scales)]
    cut = Cut(sheets, [budget.u, *total.links], probes)
    inputs = (cell for node in [*summands, *rights] for cell in algebra.single_cells(node))
    typed = distinct_numbers(cell for cell in inputs if not sheets.has_words(cell))
    typed = examination.opened(cut, budget.u, typed)
    is_indirect = any(
        algebra.name_of(node) == ":" for node in sheets.graph.nodes(budget.u)
    )  # A1:OFFSET(…)
    if is_indirect or cut.run(typed)[total.root] == UNKNOWN_NAME:
        examination.leave(budget.u, "combination")
        return
    examination.check("combination", budget.u, *total.links)
    is_plain = algebra.bare(sheets.tree(budget.u)) is total.root or algebra.cell_of(total.root)
    output = budget.u if is_plain else total.root
    for fault in sorted(faults, key=lambda fault: not fault.is_sure):
        related = (f for f in faults if (f.is_sure, f.cell) == (fault.is_sure, fault.cell))
        instead = {key: right for other in related for key, right in other.instead.items()}
        if departure := examination.judge(cut, output, [typed], _root_sum(total, instead)):
            code = f"combination.{fault.code}"
            examination.report(fault.cell, code, departure, fault.is_sure, **fault.details)
    if departure := examination.judge(cut, output, [typed], _root_sum(total, {})):
        if total.is_broken:
            is_sure = bool(budget.expansions) or role(sheets, budget.u) == "u"
            examination.report(budget.u, "combination.no-root", departure, is_sure)
        else:
            examination.report(budget.u, "combination.other-result", departure, False)
    roots = [root for root, under in roots_in(sheets.tree(budget.u)) if not algebra.cell_of(under)]
    if not total.is_broken and len(roots) < 2:
        _check_outside_root(examination, cut, typed)


def _root_sum(total: RootSum, instead: Mapping[object, Node]) -> Expected:
    """Make JCGM 100 eq. 10 for a sum, with some variances ``instead`` of its own, or besides."""
    terms = [term for term in [*total.terms, *total.covariances] if term not in instead]

    def expected(trial: Trial) -> float:
        kept = (trial.number(term.summand) * (-1 if term.is_subtracted else 1) for term in terms)
        variance = sum([*kept, *map(trial.number, instead.values())])
        variance *= math.prod((abs(trial.number(n)) or math.nan) ** e for n, e in total.scales)
        return math.sqrt(variance) if variance >= 0 else math.nan

    return expected


def _check_outside_root(examination: Examination, cut: Cut, typed: Typed) -> None:
    """Check what else the formula does to the root, other than to change its unit or give U."""
    sheets, budget, total = examination.sheets, examination.budget, examination.budget.total
    tree = sheets.tree(budget.u)
    sums = (n for n in tree.walk() if algebra.name_of(n) in ("+", "-") and len(n.arguments) == 2)
    added = [
        part
        for node in sums
        if algebra.contains(node, total.root)
        for part in node.arguments
        if not algebra.contains(part, total.root)
    ]
    squares = [
        part for part in added if algebra.has_references(part) and is_square(sheets, part, 1)
    ]
    if squares:  # a variance, beside a standard uncertainty
        typed = typed | distinct_numbers([*typed, *algebra.single_cells(squares[0])])
        trial = Cut(sheets, cut.formulas, [total.root, *squares]).run(typed)
        should = math.sqrt(trial.number(total.root) ** 2 + abs(sum(map(trial.number, squares))))
        departure = Departure(typed, budget.u, trial[budget.u], should)
        term = written(squares[0], budget.u)
        examination.report(budget.u, "combination.outside-root", departure, term=term)
    elif budget.expansions and (added or _is_scaled(examination, cut, typed)):
        examination.report(budget.u, "combination.more-than-root")


def _is_scaled(examination: Examination, cut: Cut, typed: Typed) -> bool:
    """Tell whether a number, or a count, multiplies the sum or its root. A cell may do so."""
    budget, total = examination.budget, examination.budget.total
    if any(node.function in COUNTS for node, _ in total.scales):
        return True
    numbers = ((algebra.constant(node), exponent) for node, exponent in total.scales)
    inside = math.prod(abs(number) ** (exponent / 2) for number, exponent in numbers if number)
    if not is_unit_change(inside) and budget.tables[0].has_columns:
        return True
    has_cells = len(examination.sheets.named(budget.u)) > len(algebra.single_cells(total.root))
    if -0.5 in algebra.exponents(examination.sheets.tree(budget.u)).values():
        return True  # as if the whole were a mean
    if has_cells or any(budget.u == expansion.U for expansion in budget.expansions):
        return False
    large = cut.run({c: v * 1e6 if is_number(v) else v for c, v in typed.items()})  # above a floor
    outside = ratio(large.number(budget.u), large.number(total.root))
    return math.isfinite(outside) and not is_unit_change(outside)
