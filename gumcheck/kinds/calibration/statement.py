"""The statement and the budget of each coefficient and each point of the curve."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from gumcheck.kinds.calibration.curve import Quantity, coefficient, curve_point
from gumcheck.kinds.common import Certificate, Results, Units, budget, expanded
from gumcheck.record.messages import Message, message
from gumcheck.record.statements import Term, Total
from refimpl.calibration import Fit, TrueCurve, Uncertainty
from refimpl.calibration.inverse import ReadBack
from refimpl.calibration.type_b import independent_sources, sources
from refimpl.convolution import RectangularError, convolve
from refimpl.exact import dot, exact
from refimpl.model.shapes import Uniform, student
from refimpl.model.tabulated import convolve_on_grid


def state(
    results: Results,
    fit: Fit,
    at: Sequence[float],
    read: Mapping[str, ReadBack],
    units: Units,
    certificate: Certificate,
) -> None:
    """State what is read from the curve, which is what a calibration is for; then its coefficients.

    The CMC holds for the values of y: the curve's points, and b0, which is the curve at x = 0.
    """
    powers, no_cmc = fit.calibration.powers, replace(certificate, cmc=0.0)

    def add(
        quantity: Quantity,
        effects: Sequence[Fraction],
        certificate: Certificate,
        reading: ReadBack | None = None,
    ) -> None:
        _, label, unit, value = quantity
        terms = [_type_a(fit, value, units["y"]), *_type_b(fit, effects, units)]
        if reading and (u := reading.u_reading):
            c = 1 / reading.slope
            terms.append(Term("New reading", "normal", u / abs(c), units["y"], c, u))
        U = _expanded(fit, value, reading.u_reading if reading else 0.0)
        k = U / value.u if value.u else None
        total = Total(value.estimate, value.u, unit, k, U)
        results.budgets.append(budget(label, terms, total, title="common.budget-for"))
        meaning, basis = expanded(k, fit.calibration.coverage), _basis(fit, value, unit)
        stated = certificate.statement(label, value.estimate, U, unit, meaning, basis)
        results.statements.append(stated)

    for label, reading in read.items():
        add(Quantity("", label, units["x"], reading.result), reading.effects, no_cmc, reading)
    for index, x in enumerate(at):
        effects = fit.effects(tuple(exact(x) ** m for m in powers))
        add(curve_point(fit, index, x, units), effects, certificate)
    for j in powers:
        effects = fit.effects(tuple(Fraction(m == j) for m in powers))
        add(coefficient(fit, j, units), effects, no_cmc if j else certificate)


def _expanded(fit: Fit, value: Uncertainty, of_reading: float) -> float:
    """Return U, from the posterior t convolved with the rectangular errors and a new reading."""
    coverage = fit.calibration.coverage
    if not (value.u_b or of_reading):
        return fit.t_factor * value.u_classical
    if not value.u_classical:
        return convolve(map(RectangularError, value.half_widths)).half_width(coverage)
    terms = [(width, Uniform(1.0).law()) for width in value.half_widths if width]
    others = ((value.sensitivity * fit.residual_sd, fit.dof), (of_reading, math.inf))
    terms += [(size, student(1.0, dof).law()) for size, dof in others if size]
    law = convolve_on_grid(terms, tail := (1 - coverage) / 2)
    return float(law.isf(tail) - law.ppf(tail)) / 2


def _type_a(fit: Fit, value: Uncertainty, unit: str) -> Term:
    u = None if fit.underestimation is None else fit.residual_sd * (1 + fit.underestimation)
    source, c = "Scatter of the points", value.sensitivity
    return Term(source, "Student's t", u, unit, c, None if u is None else c * u, fit.dof)


def _type_b(fit: Fit, effects: Sequence[Fraction], units: Units) -> list[Term]:
    limits = []
    for axis, used in zip("xy", fit.calibration.instruments, strict=True):
        zero, end = independent_sources(*used)
        limits += [(f"{axis}: error at zero", zero[0], units[axis]), (f"{axis}: gain", end[1], "")]
    terms = []
    for (name, limit, unit), source in zip(limits, sources(fit.calibration), strict=True):
        if limit:
            change = dot(effects, source)
            u, contribution = float(limit) / math.sqrt(3), abs(float(change)) / math.sqrt(3)
            terms.append(Term(name, "rectangular", u, unit, float(change / limit), contribution))
    return terms


def _basis(fit: Fit, value: Uncertainty, unit: str) -> Message:
    return message(
        "calibration.basis",
        u=value.u,
        unit=unit,
        dof=fit.dof,
        type_b=bool(value.u_b),
        bipolar=bool(fit.calibration.is_bipolar),
        assumed=isinstance(fit.calibration.y, TrueCurve),
    )
