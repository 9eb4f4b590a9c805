"""Linear least squares in exact rational arithmetic.

The normal equations lose digits only through rounding. Nothing is rounded here, so the result is
the exact solution for the decimal data however ill-conditioned they are. Time is linear in the
number of points.
"""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from refimpl.errors import ProblemError
from refimpl.exact import as_integers, dot

Matrix = tuple[tuple[Fraction, ...], ...]
Column = tuple[list[int], int]  # numerators, and their common denominator


@dataclass(frozen=True)
class Design:
    """The columns of Φ, with M = ΦᵀΦ and D = M⁻¹ (Dorozhovets eq. 3)."""

    columns: tuple[Column, ...]
    gram: Matrix
    inverse: Matrix

    @property
    def dof(self) -> int:
        """Points less parameters."""
        return len(self.columns[0][0]) - len(self.columns)

    def solve(self, y: Sequence[Fraction]) -> tuple[tuple[Fraction, ...], Fraction]:
        """Return the coefficients b = DΦᵀy (Dorozhovets eq. 2) and the residual sum of squares."""
        target = as_integers(y)
        moments = [_inner(column, target) for column in self.columns]
        coefficients = tuple(dot(row, moments) for row in self.inverse)
        return coefficients, _inner(target, target) - dot(coefficients, moments)

    def variance_factor(self, weights: Sequence[Fraction]) -> Fraction:
        """Return wᵀDw: the variance of wᵀb for unit noise (Dorozhovets eq. 6)."""
        return dot(weights, (dot(row, weights) for row in self.inverse))


def data_rounding(y: Sequence[float]) -> float:
    """Bound how far the data move, in norm, under a backward-stable fit in double precision."""
    return len(y) * math.ulp(math.hypot(*y))


def polynomial_design(x: Sequence[Fraction], powers: Sequence[int]) -> Design:
    """Return the design whose columns are the given powers of x."""
    integers, denominator = as_integers(x)
    return design([([v**m for v in integers], denominator**m) for m in powers])


def design(columns: Sequence[Column]) -> Design:
    """Return the design with these columns, which must be linearly independent."""
    products = [[_sum_of_products(a, b) for b, _ in columns] for a, _ in columns]
    adjugate, determinant = _adjugate(products)
    scales = list(enumerate(scale for _, scale in columns))
    gram = tuple(tuple(Fraction(products[i][j], s * t) for j, t in scales) for i, s in scales)
    inverse = tuple(
        tuple(Fraction(adjugate[i][j] * s * t, determinant) for j, t in scales) for i, s in scales
    )
    return Design(tuple(columns), gram, inverse)


def _sum_of_products(left: list[int], right: list[int]) -> int:
    return int(sum(map(operator.mul, left, right)))


def _inner(left: Column, right: Column) -> Fraction:
    return Fraction(_sum_of_products(left[0], right[0]), left[1] * right[1])


def _adjugate(gram: list[list[int]]) -> tuple[list[list[int]], int]:
    """Return adjugate and determinant by fraction-free elimination; every division is exact.

    A Gram matrix needs no pivoting: a zero pivot means that its columns are dependent.
    """
    size, previous = len(gram), 1
    rows = [row + [int(i == j) for j in range(size)] for i, row in enumerate(gram)]
    for k in range(size):
        lead, pivot = rows[k], rows[k][k]
        if pivot == 0:
            cause = "the points do not determine every coefficient"
            raise ProblemError("x", cause, "add distinct values of x, or fit fewer coefficients")
        rows = [
            row
            if row is lead
            else [(pivot * a - row[k] * b) // previous for a, b in zip(row, lead, strict=True)]
            for row in rows
        ]
        previous = pivot
    return [row[size:] for row in rows], previous
