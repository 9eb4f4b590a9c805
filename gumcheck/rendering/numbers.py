"""Numbers as a reader should see them: only the digits that mean something, points in line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from gumcheck.files.notation import superscript

_MOST_DIGITS = 12


@dataclass(frozen=True)
class Aligned:
    """A cell's text, and how many digit widths it is indented to bring its point in line."""

    text: str
    indent: int = 0


def decade(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def minus(text: str) -> str:
    return text.replace("-", "−")


def to_place(value: float, place: int) -> str:
    """Round to a multiple of 10^place, but to no more than 12 significant digits."""
    if value:
        place = max(place, decade(value) - _MOST_DIGITS + 1)
    rounded = round(Decimal(repr(value)).scaleb(-place)) * Decimal(1).scaleb(place)
    return minus(f"{rounded:f}")


def significant(value: float, digits: int = 6, trim: bool = True, smallest: int = -4) -> str:
    """Format to so many digits: plain from 10^smallest to a million, else with a power of ten."""
    if value == 0:
        return "0"
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    plain = smallest <= int(exponent) < max(6, digits)
    text = f"{Decimal(mantissa).scaleb(int(exponent)):f}" if plain else mantissa
    if trim and "." in text:
        text = text.rstrip("0").rstrip(".")
    return minus(text) if plain else f"{minus(text)}×10{superscript(int(exponent))}"


def digits_apart(first: float, second: float, fewest: int = 6) -> int:
    """Count the significant digits that show two digits of the difference between two numbers."""
    if not 0 < (gap := abs(first - second)) < math.inf:
        return fewest
    return max(fewest, min(17, decade(max(abs(first), abs(second))) - decade(gap) + 2))


def engineering_exponent(size: float) -> int:
    """Choose a power of ten, in steps of three, that brings ``size`` to a readable range."""
    return 0 if size == 0 or -2 <= decade(size) < 6 else 3 * ((decade(size) + 1) // 3)


def scaled_unit(unit: str, exponent: int) -> str:
    if exponent == 0:
        return unit
    joined = unit[1:] if unit.startswith("1/") else f" {unit}"
    return f"10{superscript(exponent)}{joined}".rstrip()


def unaligned(texts: Sequence[str]) -> list[Aligned]:
    return [Aligned(text) for text in texts]


def align(texts: Sequence[str]) -> list[Aligned]:
    """Indent a column of numbers so that their decimal points line up."""
    widths = [len(text) - len(text.lstrip("−+0123456789")) for text in texts]
    widest = max(widths, default=0)
    return [Aligned(t, widest - w if w else 0) for t, w in zip(texts, widths, strict=True)]
