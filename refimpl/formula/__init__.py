"""Formulas: parsed, never executed; evaluated in high precision or on arrays of trials."""

from refimpl.formula.parser import Formula, parse

__all__ = ["Formula", "parse"]
