"""The least-squares fit and the uncertainty of its coefficients and its curve."""

import math
from dataclasses import dataclass
from fractions import Fraction

from refimpl.calibration import type_b
from refimpl.calibration.problem import Calibration, TrueCurve
from refimpl.calibration.type_b import Vector
from refimpl.exact import dot, exact, root
from refimpl.least_squares import Design, Matrix, polynomial_design
from refimpl.quantiles import student_factor


@dataclass(frozen=True)
class Uncertainty:
    """A coefficient bₘ, in the unit of y/xᵐ, or a point of the curve, in that of y.

    ``u_a``, and with it ``u`` and ``u_three_term``, is None below 3 degrees of freedom, where
    the posterior t distribution has no standard deviation.
    """

    estimate: float
    u_classical: float  # eq. 8
    u_a: float | None  # eq. 12
    u_b: float  # eq. 36 to 39
    u: float | None  # eq. 40, 41
    u_b_three_term: float  # from b₀ and b₁ alone
    u_three_term: float | None  # eq. 42
    sensitivity: float  # to the data: the classical uncertainty for unit noise
    half_widths: tuple[float, ...]  # of the independent rectangular errors that give its interval


def posterior_variance_factor(dof: int) -> Fraction | None:
    """Return d/(d - 2), the square of eq. 13; None where d < 3."""
    return Fraction(dof, dof - 2) if dof >= 3 else None


@dataclass(frozen=True)
class Fit:
    """The exact solution, in the units of x and y. For a ``TrueCurve``, S is that of its noise."""

    calibration: Calibration
    design: Design
    b: Vector
    residual_variance: Fraction  # eq. 7
    jacobian: Matrix
    half_widths: Matrix

    @property
    def dof(self) -> int:
        """d = n - k - 1, or n - k without an intercept."""
        return self.design.dof

    @property
    def residual_sd(self) -> float:
        """S of eq. 7."""
        return root(self.residual_variance)

    @property
    def underestimation(self) -> float | None:
        """By what fraction the posterior Type A uncertainty exceeds the classical (eq. 22)."""
        factor = posterior_variance_factor(self.dof)
        return None if factor is None else root(factor) - 1

    @property
    def t_factor(self) -> float:
        """Turns the classical Type A uncertainty into the posterior's interval (eq. 21)."""
        return student_factor(self.dof, self.calibration.coverage)

    def coefficient(self, power: int) -> Uncertainty:
        """Return the coefficient of x to that power (eq. 40)."""
        return self.combination(tuple(Fraction(m == power) for m in self.calibration.powers))

    def curve(self, x: float) -> Uncertainty:
        """Return the fitted function at x (eq. 41, 42)."""
        return self.combination(self._powers_of(x))

    def residual(self, x: float, y: float) -> float:
        """Return a reading less the fitted function."""
        return float(exact(y) - dot(self._powers_of(x), self.b))

    def type_a_correlation(self, first: int, second: int) -> float:
        """Return the correlation of two powers' coefficients from least squares alone (eq. 6)."""
        i, j = map(self.calibration.powers.index, (first, second))
        d = self.design.inverse
        return root(d[i][j] ** 2 / (d[i][i] * d[j][j])) * (1 if d[i][j] > 0 else -1)

    def type_b_covariance(self, first: int, second: int) -> float:
        """Return the Type B covariance of two powers' coefficients (eq. 36 to 39)."""
        rows = dict(zip(self.calibration.powers, self.half_widths, strict=True))
        return float(type_b.covariance(rows[first], rows[second]))

    def effects(self, weights: Vector) -> Vector:
        """Return the sensitivities of Σ wₘ·bₘ to the instruments' offsets and gains."""
        return tuple(dot(weights, column) for column in zip(*self.jacobian, strict=True))

    def combination(
        self, weights: Vector, effects: Vector | None = None, scatter: Fraction = Fraction()
    ) -> Uncertainty:
        """Return the uncertainty of Σ wₘ·bₘ.

        Where a new reading is part of the quantity, ``effects`` include its own, and ``scatter`` is
        the variance that it adds for unit noise.
        """
        effects = effects or self.effects(weights)
        of_unit_noise = self.design.variance_factor(weights) + scatter
        classical = self.residual_variance * of_unit_noise
        factor = posterior_variance_factor(self.dof)
        u_a = None if factor is None else root(classical * factor)
        widths = tuple(dot(effects, source) for source in type_b.sources(self.calibration))
        pairs = zip(weights, self.calibration.powers, strict=True)
        of_line = [w * (m <= 1) for w, m in pairs]
        linear = tuple(dot(of_line, column) for column in zip(*self.half_widths, strict=True))
        u_b, u_b_linear = (root(type_b.covariance(h, h)) for h in (widths, linear))
        return Uncertainty(
            estimate=float(dot(weights, self.b)),
            u_classical=root(classical),
            u_a=u_a,
            u_b=u_b,
            u=None if u_a is None else math.hypot(u_a, u_b),
            u_b_three_term=u_b_linear,
            u_three_term=None if u_a is None else math.hypot(u_a, u_b_linear),
            sensitivity=root(of_unit_noise),
            half_widths=self._rectangular_errors(effects, widths),
        )

    def _rectangular_errors(self, effects: Vector, widths: Vector) -> tuple[float, ...]:
        """List the half-widths; a bipolar instrument has one, its widest (JCGM 100 4.3.7)."""
        limits: list[float] = []
        for i, (instrument, polarity) in zip((0, 2), self.calibration.instruments, strict=True):
            if polarity == "bipolar":
                limits += [type_b.largest_bipolar_error(instrument, *effects[i : i + 2]), 0.0]
            else:
                limits += [abs(float(width)) for width in widths[i : i + 2]]
        return tuple(limits)

    def _powers_of(self, x: float) -> Vector:
        return tuple(exact(x) ** m for m in self.calibration.powers)


def fit(calibration: Calibration) -> Fit:
    """Fit the polynomial of ``calibration`` by least squares (Dorozhovets, eq. 2).

    Results are in the units of its x and y. The arithmetic is exact, so conditioning costs no
    digit.
    """
    design = polynomial_design([exact(x) for x in calibration.x], calibration.powers)
    if isinstance(calibration.y, TrueCurve):
        b = tuple(map(exact, calibration.y.coefficients))
        variance = exact(calibration.y.noise) ** 2
    else:
        b, residual_sum = design.solve([exact(y) for y in calibration.y])
        variance = residual_sum / design.dof
    jacobian = type_b.jacobian(calibration, design, b)
    half_widths = type_b.half_widths(calibration, jacobian)
    return Fit(calibration, design, b, variance, jacobian, half_widths)
