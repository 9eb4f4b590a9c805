"""Rational arithmetic on the decimal numbers that a person wrote."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction


def exact(value: float | Fraction) -> Fraction:
    """Return the shortest decimal that reads back as ``value``: 0.1 is exactly one tenth."""
    if isinstance(value, Fraction | int):
        return Fraction(value)
    return Fraction(Decimal(repr(float(value))))


def root(square: Fraction) -> float:
    """Return the square root to double precision, even where the square itself would overflow."""
    shift = max(0, 130 - square.numerator.bit_length() + square.denominator.bit_length()) // 2
    return math.isqrt((square.numerator << 2 * shift) // square.denominator) / (1 << shift)


def dot(left: Iterable[Fraction], right: Iterable[Fraction]) -> Fraction:
    """Return the sum of products."""
    return sum((a * b for a, b in zip(left, right, strict=True)), Fraction())


def as_integers(values: Sequence[Fraction]) -> tuple[list[int], int]:
    """Return numerators over one common denominator, so that long sums need no reduction."""
    denominator = math.lcm(*{value.denominator for value in values})
    return [v.numerator * (denominator // v.denominator) for v in values], denominator


def decade(value: Fraction) -> int:
    """Return the exponent e with 10^e <= value < 10^(e+1), for a positive value."""
    guess = math.floor(math.log10(value.numerator) - math.log10(value.denominator))
    return next(e for e in (guess + 1, guess, guess - 1) if Fraction(10) ** e <= value)
