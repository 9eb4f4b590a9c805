"""The test that a fixed coverage factor covers about what a reader takes it to."""

import math

from gumcheck.kinds.common.results import Results
from gumcheck.record.messages import Message, message
from refimpl.model.shapes import student

# EA-4/02 5.3 accepts the normal distribution's factor from ten readings on, which have nine degrees
# of freedom. The limit lies halfway to eight, so that numerical noise decides neither.
FEWEST_DOF = 8.5


def coverage_of(k: float, dof: float) -> float:
    """Return the probability within ±k of Student's t."""
    return 1 - 2 * float(student(1.0, dof).law().cdf(-k))


def test(
    results: Results, name: str | Message, k: float, coverage: float, is_free: bool = True
) -> None:
    """Test the ``coverage`` that k gives. The case can choose another k only if it ``is_free``.

    k = 1 states a standard uncertainty, which claims no probability.
    """
    if k <= 1:
        return
    normal = coverage_of(k, math.inf)
    finding = message(
        "common.k-covers-less", name=name, k=k, coverage=coverage, normal=normal, is_free=is_free
    )
    is_short = coverage < coverage_of(k, FEWEST_DOF)
    results.assume(message("common.k-covers-enough", name=name, k=k), finding if is_short else None)
