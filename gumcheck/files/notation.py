"""Digits, units and lists as plain text."""

from collections.abc import Sequence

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
