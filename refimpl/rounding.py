"""How many digits of a result mean something."""

from fractions import Fraction

from refimpl.exact import decade, exact


def last_place(u: float, digits: int = 2) -> int:
    """The exponent l in u = c × 10^l, where c is an integer of ``digits`` digits."""
    place = decade(exact(u)) - digits + 1
    carries = exact(u) / Fraction(10) ** place + Fraction(1, 2) >= 10**digits
    return place + 1 if carries else place


def numerical_tolerance(u: float, digits: int = 2) -> float:
    """Half a unit in the last meaningful digit of u: the δ of JCGM 101 7.9.2."""
    return float(Fraction(10) ** last_place(u, digits) / 2) if u else 0.0
