"""Statistics of repeated observations, exact for decimal data."""

from collections.abc import Sequence
from fractions import Fraction

from refimpl.exact import as_integers


def exact_mean(values: Sequence[Fraction]) -> Fraction:
    """Return the arithmetic mean (JCGM 100 eq. 3)."""
    integers, denominator = as_integers(values)
    return Fraction(sum(integers), denominator * len(values))


def exact_covariance(first: Sequence[Fraction], second: Sequence[Fraction]) -> Fraction:
    """Return the covariance of paired observations, with divisor n - 1 (JCGM 100 eq. 4, 17)."""
    (a, a_scale), (b, b_scale), n = as_integers(first), as_integers(second), len(first)
    products = sum(p * q for p, q in zip(a, b, strict=True))
    return Fraction(n * products - sum(a) * sum(b), n * (n - 1) * a_scale * b_scale)


def exact_variance_of_mean(values: Sequence[Fraction]) -> Fraction:
    """Return the experimental variance of the mean, s²/n (JCGM 100 eq. 5)."""
    return exact_covariance(values, values) / len(values)
