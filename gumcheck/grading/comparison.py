"""One value against one reference."""

import math
from typing import Any

from gumcheck.grading.tolerances import Terms, arithmetic
from gumcheck.record.schema import Comparison

MOST_CORRECT_DIGITS = 15.0


def correct_digits(value: float, reference: float, scale: float = 0.0) -> float:
    """Return the log relative error, up to 15. ``scale`` replaces a zero reference; so does 1."""
    error = abs(value - reference) / (scale or abs(reference) or 1.0)
    return max(0.0, min(MOST_CORRECT_DIGITS, -math.log10(error))) if error else MOST_CORRECT_DIGITS


def compare(
    of: str, value: float, reference: float, terms: Terms, one_sided: bool = False, **more: Any
) -> Comparison:
    """Compare two values, within the terms' sum. If one-sided, only an excess counts."""
    rounding = terms.get("arithmetic", 0.0) + arithmetic(value, reference)
    basis = {name: term for name, term in (terms | {"arithmetic": rounding}).items() if term}
    tolerance = math.fsum(basis.values())
    excess = value - reference if one_sided else abs(value - reference)
    fields = {"of": of, "value": value, "reference": reference, "tolerance": tolerance}
    verdict = {"basis": basis, "agrees": excess <= tolerance, "one_sided": one_sided}
    return Comparison.model_validate(fields | verdict | more)
