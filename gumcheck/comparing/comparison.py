"""One value against one reference."""

import math
from typing import Any

from gumcheck.comparing.tolerances import Terms, arithmetic
from gumcheck.record.schema import Comparison


def compare(
    of: str, value: float, reference: float, terms: Terms, one_sided: bool = False, **more: Any
) -> Comparison:
    """They agree if they differ by no more than the terms' sum; one-sided, if no further above."""
    rounding = terms.get("arithmetic", 0.0) + arithmetic(value, reference)
    basis = {name: term for name, term in (terms | {"arithmetic": rounding}).items() if term}
    tolerance = math.fsum(basis.values())
    excess = value - reference if one_sided else abs(value - reference)
    fields = {"of": of, "value": value, "reference": reference, "tolerance": tolerance}
    verdict = {"basis": basis, "agrees": excess <= tolerance, "one_sided": one_sided}
    return Comparison.model_validate(fields | verdict | more)
