"""What U covers, by a Monte Carlo simulation of a budget with its saved values (JCGM 101)."""

import math
from functools import lru_cache

import numpy as np

from gumcheck.auditing.examination import Examination
from gumcheck.auditing.steps.coverage_factor import Claim
from gumcheck.auditing.steps.divisions import BOUNDED, DIVISORS, fits_shape
from gumcheck.auditing.structure.root_sums import Term
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.kinds.common.fixed_k import FEWEST_DOF, coverage_of
from gumcheck.loading import vocabulary
from gumcheck.record.audit import AuditedTerm
from gumcheck.workbook import algebra
from gumcheck.workbook.cut import Trial
from refimpl.arrays import Array
from refimpl.model.shapes import student
from refimpl.quantiles import student_factor

TRIALS = 100_000
_INFINITE = 1e6  # degrees of freedom


def contribution(again: Trial, term: Term) -> float | None:
    if term.cell:
        number = again.cut.sheets.number(term.cell, math.nan)
        variance = term.weight * abs(number) ** term.power if number or term.power > 0 else math.nan
    else:
        variance = abs(again.number(term.summand))
    return math.sqrt(variance) if math.isfinite(variance) else None


def distribution_of(table: Table, row: Row) -> str:
    """Return the distribution that a row names or, with none named, that it divides for."""
    if named := vocabulary.distribution(table.sheets[table.named_in(row.line)]):
        return named
    tree = table.sheets.tree(row.inner[-1]) if row.inner else row.term.summand
    weight, exponents, others = algebra.monomial(tree)
    degree = max(exponents.values(), default=1) or 1
    divisor = weight ** (-1 / degree) if weight and not others else 1
    return next((shape for shape in DIVISORS if fits_shape(divisor, shape)), "")


def check_coverage(
    examination: Examination, terms: list[AuditedTerm], claim: Claim, k: float, seed: int
) -> float | None:
    """Simulate the budget's sum, and return the probability within k times its u."""
    budget = examination.budget
    sizes = [term.contribution for term in terms if term.contribution is not None]
    if not (claim.coverage and k > 0 and len(sizes) == len(terms) and any(sizes)):
        return None
    if budget.total.covariances or any(term.is_subtracted for term in budget.total.terms):
        return None
    deviations = np.zeros(TRIALS)
    for index, (term, size) in enumerate(zip(terms, sizes, strict=True)):
        dof = min(term.dof or math.inf, _INFINITE)
        deviations += size * _draws(term.distribution, float(f"{dof:.2g}"), index, seed)
    covered = float(np.mean(np.abs(deviations) <= k * math.hypot(*sizes)))
    least = coverage_of(student_factor(math.inf, claim.coverage), FEWEST_DOF)
    cell = budget.expansions[0].k.cell
    details = {"k": k, "claimed": claim.coverage, "covered": round(covered, 3)}
    examination.check("coverage")
    if covered > 2 * claim.coverage - least:
        examination.state(cell, "covers-more", claimed=claim.coverage)
    elif covered + 4 * math.sqrt(least * (1 - least) / TRIALS) >= least:
        pass
    elif claim.is_fixed:
        examination.report(cell, "coverage.less", **details)
    else:
        examination.state(cell, "covers-less", **details)
    return round(covered, 4)


@lru_cache(maxsize=100)
def _draws(distribution: str, dof: float, index: int, seed: int) -> Array:
    """Draw a term whose standard uncertainty is 1. With finite dof a normal one is a scaled t."""
    if distribution in BOUNDED:
        shape = BOUNDED[distribution](0, DIVISORS[distribution]).shape()
    else:
        shape = student(1.0, dof if dof < _INFINITE else math.inf)
    return shape.draw(np.random.default_rng([seed, index]), TRIALS)
