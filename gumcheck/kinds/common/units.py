"""The units of a case's bare numbers, as labels. ``quantities`` converts into them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from gumcheck.files.notation import superscript


@dataclass(frozen=True)
class Units:
    """The unit of each role; a role that is left out, or given as "1", has none."""

    by_role: Mapping[str, str]

    def __getitem__(self, role: str) -> str:
        unit = self.by_role.get(role, "")
        return "" if unit == "1" else unit

    def fill(self, pattern: str) -> str:
        """Put the roles' units into a pattern such as ``{signal}/K``. ``{x*y}`` is a product."""
        if pair := re.fullmatch(r"\{(\w+)\*(\w+)\}", pattern):
            return times(self[pair[1]], self[pair[2]])
        unit = pattern.format_map(self)
        return f"1{unit}" if unit.startswith("/") else unit


def power(unit: str, exponent: int) -> str:
    if not unit or exponent == 0:
        return ""
    return unit if exponent == 1 else _grouped(unit) + superscript(exponent)


def times(first: str, second: str) -> str:
    if first == second:
        return power(first, 2)
    return "·".join(map(_grouped, (first, second))) if first and second else first + second


def per(numerator: str, denominator: str) -> str:
    if numerator == denominator:
        return ""
    if denominator.startswith("1/"):
        return times(numerator, denominator[2:])
    return f"{numerator or 1}/{_grouped(denominator)}" if denominator else numerator


def _grouped(unit: str) -> str:
    return f"({unit})" if set(unit) & set(" /*·^") else unit
