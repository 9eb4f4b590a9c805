"""Decision rules: from a tolerance to acceptance limits (JCGM 106 8.3, ILAC G8)."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction

import scipy

from refimpl.conformity.item import conformance
from refimpl.conformity.limits import Limits, Number
from refimpl.conformity.measurement import Measurement
from refimpl.conformity.production import Production
from refimpl.errors import ProblemError, require
from refimpl.exact import exact, root
from refimpl.roots import root_between

_SMALLER_U = "measure with a smaller uncertainty, or agree on another rule"
_MOST_DOUBLINGS = 200


def by_multiple(tolerance: Limits, measurement: Measurement, of_u: Number) -> Limits:
    """Set guard bands w = r·U = ``of_u``·u (8.3.2.3). A relative u is that of the reading."""
    sides = tolerance.sides.items()
    return _limits({side: measurement.reading_from(T, side * exact(of_u)) for side, T in sides})


def root_sum_square(tolerance: Limits, U: Number) -> Limits:
    """Set acceptance limits of the half-width √(h² − U²), where the tolerance has h."""
    square = tolerance.half_width**2 - exact(U) ** 2
    require(square > 0, "rule", "U is as large as half the tolerance", _SMALLER_U)
    return _guarded(tolerance, exact(U) ** 2 / (tolerance.half_width + exact(root(square))))


def dobbert(tolerance: Limits, U: Number) -> Limits:
    """Set guard bands M·U, with M = 1.04 − exp(0.38·ln TUR − 0.54), TUR = h/U (Dobbert, eq. 4).

    M is negative above a TUR of 4.59, and the acceptance limits then lie outside the tolerance.
    """
    M = 1.04 - math.exp(0.38 * math.log(tolerance.half_width / exact(U)) - 0.54)
    return _guarded(tolerance, Fraction(M) * exact(U))


def for_specific_risk(
    tolerance: Limits, measurement: Measurement, risk: float, of_rejection: bool = False
) -> Limits:
    """Find the readings whose item has at most that probability of not conforming (7.7.5).

    With ``of_rejection``, those beyond which it has at most that probability of conforming (8.3.3).
    Both tails count. The near one alone gives a limit in closed form, and the far one moves it in.
    """
    score = float(scipy.special.ndtri(risk)) * (1 if of_rejection else -1)

    def excess(reading: Fraction) -> float:
        """Return the risk beyond that allowed: positive where a reading is rejected."""
        chances = conformance(tolerance, reading, measurement)
        return risk - chances.inside if of_rejection else chances.outside - risk

    alone = {
        side: measurement.reading_from(limit, measurement.shape.at(side * score))
        for side, limit in tolerance.sides.items()
    }
    if len(alone) < 2:
        return _limits(alone)
    best = _least_risk_reading(tolerance, measurement)
    if excess(best) >= 0:
        least = conformance(tolerance, best, measurement).outside
        cause = f"no reading can be accepted: even the best has a specific risk of {least:.3g}"
        raise ProblemError("risk", cause, _SMALLER_U)
    limits = {
        side: None if end is None else _limit_between(excess, end, best)
        for side, end in alone.items()
    }
    return _limits(limits)


def for_global_risk(production: Production, risk: float) -> Limits:
    """Find the equal guard bands that give this global consumer's risk (9.5.4)."""
    tolerance, most = production.tolerance, production.conforming.outside
    cause = f"only {most:.3g} of the items do not conform, so no guard band gives this risk"
    remedy = "the risk is met with no measurement; use simple acceptance"
    require(risk < most, "risk", cause, remedy)
    widest = float(tolerance.half_width) if len(tolerance.sides) == 2 else math.inf

    def excess(guard: float) -> float:
        if not guard < widest * (1 - 1e-15):
            return -1
        return production.consumer_risk(_guarded(tolerance, Fraction(guard))) / risk - 1

    sign = 1 if excess(0.0) > 0 else -1
    largest = max(tolerance.sides.values(), key=abs)
    near, far = 0.0, sign * float(production.measurement.u_at(largest))
    for _ in range(_MOST_DOUBLINGS):
        if sign * excess(far) <= 0:
            return _guarded(tolerance, Fraction(root_between(excess, near, far)))
        near, far = far, 2 * far
    raise ProblemError("risk", "no guard band gives this risk", "ask for another")


def _least_risk_reading(tolerance: Limits, measurement: Measurement) -> Fraction:
    """Find the reading of least specific risk: the middle, unless the distribution is skewed."""

    def reading(share: float) -> Fraction:
        return tolerance.middle + Fraction(share) * tolerance.half_width

    def risk(share: float) -> float:
        return conformance(tolerance, reading(share), measurement).outside

    minimum = scipy.optimize.minimize_scalar(risk, bounds=(-1, 1), method="bounded")
    return reading(min(0.0, float(minimum.x), key=risk))


def _limit_between(
    excess: Callable[[Fraction], float], outer: Fraction, inner: Fraction
) -> Fraction:
    if excess(outer) <= 0:
        return outer
    share = root_between(lambda t: excess(outer + Fraction(t) * (inner - outer)), 0.0, 1.0)
    return outer + Fraction(share) * (inner - outer)


def _guarded(tolerance: Limits, guard: Fraction) -> Limits:
    return _limits({side: limit - side * guard for side, limit in tolerance.sides.items()})


def _limits(ends: Mapping[int, Fraction | None]) -> Limits:
    cause = "the relative uncertainty is so large that no reading is that far from the limit"
    require(None not in ends.values(), "rule", cause, _SMALLER_U)
    lower, upper = ends.get(-1), ends.get(1)
    cause = "the guard bands meet, so no reading can be accepted"
    require(lower is None or upper is None or lower < upper, "rule", cause, _SMALLER_U)
    return Limits(lower, upper)
