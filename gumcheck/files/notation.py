"""Raised and lowered digits, which keep units and labels plain text."""

SUPERSCRIPTS, SUBSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"
_RAISE = str.maketrans("-0123456789", SUPERSCRIPTS)
_LOWER = str.maketrans("0123456789", SUBSCRIPTS)


def superscript(number: int) -> str:
    return str(number).translate(_RAISE)


def subscript(number: int) -> str:
    return str(number).translate(_LOWER)
