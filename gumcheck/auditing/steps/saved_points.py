"""Each budget with its own saved values: that they follow from its formulas, and what U covers."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from gumcheck.auditing.examination import UNKNOWN_NAME, Departure, Examination
from gumcheck.auditing.finding.root_sums import Term
from gumcheck.auditing.finding.tables import Row, Table
from gumcheck.auditing.steps.coverage_factor import Claim
from gumcheck.auditing.steps.divisors import DIVISORS, fits_shape
from gumcheck.kinds.common.fixed_k import FEWEST_DOF, coverage_of
from gumcheck.loading import vocabulary
from gumcheck.record.audit import AuditedTerm
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, ErrorValue, is_number
from gumcheck.workbook.cut import Cut, Trial
from gumcheck.workbook.labels import LabelledBook
from refimpl.arrays import Array
from refimpl.model import Arcsine, Rectangular, Triangular
from refimpl.model.shapes import student
from refimpl.quantiles import student_factor

TRIALS = 100_000
_STORED = 1e-7  # relative: Excel's own quantiles of t can be out in their ninth digit
_BOUNDED = {"rectangular": Rectangular, "triangular": Triangular, "arcsine": Arcsine}


def recalculated(sheets: LabelledBook, examinations: Sequence[Examination]) -> Trial:
    """Calculate every checked formula from the saved values of what feeds the budgets."""
    cells = {cell for examination in examinations for cell in examination.checked}
    live = [cell for cell in cells if not sheets.graph.functions(cell) & algebra.LOOKUPS and _is_scalar(sheets, cell)]
    terms = (t for e in examinations if e.budget.is_result for t in e.budget.total.terms)
    return Cut(sheets, sorted(live), [t.summand for t in terms if not t.cell], rounded=True).run({})


def _is_scalar(sheets: LabelledBook, cell: Address) -> bool:
    """Tell whether it gives one value. Of a range, Excel takes the cell in the formula's row."""
    return cell in sheets.graph.trees and len(algebra.elements(sheets.graph.trees[cell])) == 1


def check_saved_point(examination: Examination, again: Trial) -> None:
    """Check what the formulas' tests cannot see: the values and settings that were saved."""
    sheets, budget = examination.sheets, examination.budget
    examination.check("saved")

    def differs(cell: Address) -> bool:
        ours, saved = again[cell], sheets[cell]
        if not sheets.is_stored or saved is None or ours == UNKNOWN_NAME:
            return False
        if is_number(ours) and is_number(saved):
            return not math.isclose(ours, saved, rel_tol=_STORED)
        return (is_number(ours) and isinstance(saved, ErrorValue)) or (type(ours) is type(saved) is str and ours != saved and sheets.has_words(cell))

    for cell in sorted(examination.checked):
        if differs(cell) and not any(map(differs, sheets.operands(cell))):
            proof = examination.proof({}, cell, sheets[cell], again[cell])
            examination.ask(cell, "saved", Departure("wrong", proof), "stale")
        elif isinstance(again[cell], ErrorValue) and again[cell] != UNKNOWN_NAME and _is_filled(examination, cell):
            examination.ask(cell, "saved", None, "error", error=str(sheets[cell]))
    for term in budget.total.terms:
        if (cell := term.cell) and term.home in sheets.graph.trees and cell not in algebra.single_cells(sheets.graph.trees[term.home]):
            is_text = isinstance(sheets[cell], str) and again.number(cell) > 0 and "SUMPRODUCT" not in sheets.graph.functions(term.home)
            is_hidden = (cell.sheet, cell.row) in sheets.book.hidden_rows and any(
                node.function == "SUBTOTAL" and (node.arguments[0].number or 0) > 100 for node in sheets.graph.nodes(term.home)
            )
            if is_text or is_hidden:
                cut, root = Cut(sheets, [budget.u, *budget.total.links]), budget.u
                number = again.number(cell) or 3.0
                gives, should = (cut.run({cell: n}).number(root) for n in (0.0, number))
                proof = examination.proof({cell: sheets[cell] if is_text else number}, root, gives, should)
                examination.accuse(cell if is_text else term.home, "saved", Departure("wrong", proof), "text" if is_text else "hidden", term=cell)


def _is_filled(examination: Examination, cell: Address) -> bool:
    """Tell whether a step has all its inputs, as it has not on a blank form."""
    sheets = examination.sheets
    used = [c for node in algebra.operands(sheets.graph.trees[cell]) if (c := algebra.cell_of(node))]
    inputs = [c for c in sheets.operands(cell) if sheets[c] is not None or c in used]
    is_given = all(sheets.has_number(c) or sheets.has_words(c) for c in inputs)
    return is_given and sheets.number(examination.budget.u, 1) > 0 and any(map(sheets.number, used)) and not any(name.startswith(("STDEV", "VAR", "COUNT")) for name in sheets.graph.functions(cell)) and (cell in examination.budget.inner or all(sheets.number(c) >= 0 for c in used))


def contribution(again: Trial, term: Term) -> float | None:
    if term.cell:
        number = again.cut.sheets.number(term.cell, math.nan)
        variance = term.weight * abs(number) ** term.power if number or term.power > 0 else math.nan
    else:
        variance = abs(again.number(term.summand))
    return math.sqrt(variance) if math.isfinite(variance) else None


def distribution_of(table: Table, row: Row) -> str:
    """Return the distribution that a row names or, with none named, that it divides for."""
    sheets = table.sheets
    if named := vocabulary.distribution(sheets[table.named_in(row.line)]):
        return named
    tree = sheets.graph.trees.get(row.inner[-1]) if row.inner else None
    weight, exponents, others = algebra.monomial(tree) if tree else (1.0, {}, [])
    degree = max(exponents.values(), default=1) or 1
    divisor = weight ** (-1 / degree) if weight and not others else 1
    return next((shape for shape in DIVISORS if fits_shape(divisor, shape)), "")


def check_coverage(
    examination: Examination, terms: list[AuditedTerm], claim: Claim, k: float, seed: int
) -> float | None:
    """Simulate the budget's sum (JCGM 101), and return the probability within k times its u."""
    budget = examination.budget
    sizes = [term.contribution for term in terms if term.contribution is not None]
    if not (claim.coverage and k > 0 and len(sizes) == len(terms) and any(sizes)):
        return None
    if budget.total.covariances or any(term.is_subtracted for term in budget.total.terms):
        return None
    deviations = np.zeros(TRIALS)
    for index, (term, size) in enumerate(zip(terms, sizes, strict=True)):
        dof = min(term.dof or math.inf, 1e6)
        deviations += size * _draws(term.distribution, float(f"{dof:.2g}"), index, seed)
    covered = float(np.mean(np.abs(deviations) <= k * math.hypot(*sizes)))
    least = coverage_of(student_factor(math.inf, claim.coverage), FEWEST_DOF)
    cell = budget.expansions[0].k.cell if budget.expansions[0].k else budget.u
    details = {"k": k, "claimed": claim.coverage, "covered": round(covered, 3)}
    examination.check("coverage")
    if covered + 4 * math.sqrt(least * (1 - least) / TRIALS) < least:
        if claim.is_fixed:
            examination.ask(cell, "coverage", None, "less", **details)
        else:
            examination.state(cell, "covers-less", **details)
    elif covered > 2 * claim.coverage - least:
        examination.state(cell, "covers-more", claimed=claim.coverage)
    return round(covered, 4)


@lru_cache(maxsize=100)
def _draws(distribution: str, dof: float, index: int, seed: int) -> Array:
    """Draw a term whose standard uncertainty is 1. With finite dof a normal one is a scaled t."""
    if distribution in _BOUNDED:
        shape = _BOUNDED[distribution](0, DIVISORS[distribution]).shape()
    else:
        shape = student(1.0, dof if dof < 1e6 else math.inf)
    return shape.draw(np.random.default_rng([seed, index]), TRIALS)
