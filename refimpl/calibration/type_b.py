"""How the two instruments' offsets and gains move the coefficients (section 3).

The four effects are, in this order: offset of x, gain of x, offset of y, gain of y.
"""

from collections.abc import Sequence
from fractions import Fraction

from refimpl.calibration.problem import Calibration, Instrument, Polarity
from refimpl.exact import dot, exact, root
from refimpl.least_squares import Design, Matrix

Vector = tuple[Fraction, ...]


def coefficient_errors(b: Sequence[Fraction]) -> Matrix:
    """Return eq. 30 as a matrix: a row for each power from 0, a column for each effect."""
    above = [*b[1:], Fraction(0)]
    return tuple((-(m + 1) * above[m], -m * b[m], Fraction(m == 0), b[m]) for m in range(len(b)))


def jacobian(calibration: Calibration, design: Design, b: Vector) -> Matrix:
    """Return the change of each fitted coefficient for each effect.

    Without an intercept, the constant Δ₀ of eq. 30 has no coefficient of its own: least squares
    spreads it over the others, as it would any constant added to y.
    """
    if calibration.intercept:
        return coefficient_errors(b)
    constant, *rows = coefficient_errors((Fraction(0), *b))
    spread, _ = design.solve([Fraction(1)] * len(calibration.x))
    return tuple(
        tuple(own + share * common for own, common in zip(row, constant, strict=True))
        for row, share in zip(rows, spread, strict=True)
    )


def independent_sources(
    instrument: Instrument, polarity: Polarity = "positive"
) -> tuple[tuple[Fraction, Fraction], ...]:
    """Return (offset, gain) at the limit of each of an instrument's two independent errors.

    The offset is uniform in ±dR and the gain, given the offset, is uniform within eq. 33. That
    is an error at zero uniform in ±dR, and an independent one at R uniform in ±(c + d)R; their
    covariance matrix is eq. 34. For negative readings the second is at -R.

    Eq. 33 lets the error exceed its limit on the other side of zero. A bipolar instrument
    therefore has the errors of ``experiment.bipolar_errors``: uniform in ±(c + d)R at both ends,
    and within ±dR at zero. Its offset and gain are uncorrelated, and are given here as the two
    rectangular errors that have their variances.
    """
    c, d, end = map(exact, (instrument.of_reading, instrument.of_range, instrument.range))
    if polarity != "bipolar":
        return (d * end, -d if polarity == "positive" else d), (Fraction(0), c + d)
    at_zero = d**2 * (1 - d / (c + d) / 2)
    offset, gain = (Fraction(root(square)) for square in (at_zero, (c + d) ** 2 - at_zero))
    return (offset * end, Fraction(0)), (Fraction(0), gain)


def largest_bipolar_error(instrument: Instrument, by_offset: Fraction, by_gain: Fraction) -> float:
    """Return the most that eq. 31 allows on ±R, in a quantity with these two sensitivities.

    The limits on offset and gain are |Δ₀| <= dR and |Δ₀|/R + |δ| <= c + d.
    """
    c, d, end = map(exact, (instrument.of_reading, instrument.of_range, instrument.range))
    return float(abs(by_gain) * c + max(abs(by_offset) * end, abs(by_gain)) * d)


def sources(calibration: Calibration) -> Matrix:
    """Return the four effects at the limit of each of the four independent rectangular errors."""
    none = (Fraction(0), Fraction(0))
    of_x, of_y = (independent_sources(*used) for used in calibration.instruments)
    return (*(pair + none for pair in of_x), *(none + pair for pair in of_y))


def half_widths(calibration: Calibration, jacobian: Matrix) -> Matrix:
    """Return each coefficient's signed change at the limit of each independent error."""
    return tuple(tuple(dot(row, source) for source in sources(calibration)) for row in jacobian)


def covariance(first: Vector, second: Vector) -> Fraction:
    """Return the Type B covariance of two quantities from their half-widths: eq. 36 to 39."""
    return dot(first, second) / 3
