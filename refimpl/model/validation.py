"""Whether first-order propagation is adequate (JCGM 101 section 8)."""

from dataclasses import dataclass

from refimpl.montecarlo.statistic import Statistic
from refimpl.rounding import numerical_tolerance

_MARGIN = 3  # standard errors, within which the comparison is left undecided


@dataclass(frozen=True)
class Validation:
    """The ends' differences and δ, in the output's unit. ``validated`` is None if undecided."""

    d_low: Statistic
    d_high: Statistic
    tolerance: float
    validated: bool | None


def validate(
    estimate: float, U: float, u: float, low: Statistic, high: Statistic, digits: int = 2
) -> Validation:
    """Compare the first-order interval ``estimate`` ± ``U`` with a simulated one (JCGM 101 8.2).

    Its ends ``low`` and ``high`` must agree to ``digits`` significant digits of ``u``, all in the
    output's unit. The answer is left open where their own standard errors could change it.
    """
    ends = (low.shifted(U - estimate), high.shifted(-U - estimate))
    d_low, d_high = (end.scaled(-1 if end.value < 0 else 1) for end in ends)
    delta = numerical_tolerance(u, digits)
    doubts = [(d.value, _MARGIN * (d.standard_error or 0.0)) for d in (d_low, d_high)]
    if any(d - doubt > delta for d, doubt in doubts):
        return Validation(d_low, d_high, delta, False)
    return Validation(d_low, d_high, delta, all(d + doubt <= delta for d, doubt in doubts) or None)
