"""Digits, units and lists as plain text."""

import re
from collections.abc import Sequence
from decimal import Decimal

SUPERSCRIPTS, SUBSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"
_RAISE = str.maketrans("-0123456789", SUPERSCRIPTS)
_LOWER = str.maketrans("0123456789", SUBSCRIPTS)


def superscript(number: int) -> str:
    return str(number).translate(_RAISE)


def subscript(number: int) -> str:
    return str(number).translate(_LOWER)


def measure(value: float, unit: str, digits: int = 4) -> str:
    return f"{value:.{digits}g} {unit}".strip()


def listed(names: Sequence[str], most: int = 12) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + f" and {more} more" * (more > 0)


def as_written(text: str, number: float | None = None) -> float:
    """Return a text's number: an int if it was written as one, and a double holds it exactly."""
    number = float(text) if number is None else number
    is_whole = re.fullmatch(r"\s*[-+−±]?\d+(\s*[^\s\d.,eE].*)?\s*", text) and number % 1 == 0
    return int(number) if is_whole and abs(number) < 2**53 else number


def heading(name: str, unit: str) -> str:
    """Write a column's heading: the quantity over its unit."""
    if not unit:
        return name
    return f"{name} / ({unit})" if "/" in unit else f"{name} / {unit}"


def with_method(quantity: str, method: str | None) -> str:
    return f"{quantity} ({method})" if method else quantity


def thousands(count: int) -> str:
    return f"{count:,}".replace(",", "\N{NO-BREAK SPACE}")


def percent(probability: float) -> str:
    return f"{100 * probability:.12g} %"


def probability(digits: str) -> str:
    """Write a rounded probability in percent or, if it is small, with a power of ten."""
    if (p := Decimal(digits)) >= Decimal("1e-5"):
        return f"{p.scaleb(2):f} %"
    return f"{p.scaleb(-p.adjusted())}×10{superscript(p.adjusted())}"


def plural(count: int, noun: str, several: str = "") -> str:
    return f"{count} {noun if count == 1 else several or noun + 's'}"
