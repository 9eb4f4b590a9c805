"""Formulas: parsed, never executed; evaluated in high precision or on arrays of trials.

By the rules of calculus, V²/R has the derivatives 2V/R and −V²/R²:

>>> from refimpl.formula.precise import gradient
>>> [float(c) for c in gradient(parse("V^2 / R", ["V", "R"]), {"V": 3, "R": 2}).values()]
[3.0, -2.25]
"""

from refimpl.formula.parser import Formula, parse

__all__ = ["Formula", "parse"]
