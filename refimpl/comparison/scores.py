"""Each participant against the reference value: ISO 13528 clause 9, and Cox (2002)."""

from dataclasses import dataclass

from refimpl.formula.operations import Real, mp
from refimpl.formula.precise import precise


@dataclass(frozen=True)
class Reference:
    """A reference value. ``k`` expands its u; a mean of the participants takes their k.

    ``tau_squared`` is a variance that every result has beyond its own.
    """

    value: Real
    variance: Real
    k: float | None = None
    tau_squared: Real = 0


@dataclass(frozen=True)
class Equivalence:
    """A degree of equivalence: the difference d, with its standard and expanded uncertainty."""

    d: Real
    u: Real
    U: Real

    @property
    def zeta(self) -> float:
        """The ζ score (9.6)."""
        return float(self.d / self.u)

    @property
    def en(self) -> float:
        """The Eₙ score (9.7)."""
        return float(self.d / self.U)


def equivalence(
    value: float, u: Real, k: float, reference: Reference, in_mean: bool
) -> Equivalence:
    """Return a result's degree of equivalence with the reference value.

    A result that is ``in_mean`` has the mean's variance as their covariance, so that variance is
    subtracted from its own, where it would otherwise be added.
    """
    own = precise(u) ** 2 + reference.tau_squared
    other = -reference.variance if in_mean else reference.variance
    expanded = precise(k) ** 2 * own + precise(reference.k or k) ** 2 * other
    return Equivalence(precise(value) - reference.value, mp.sqrt(own + other), mp.sqrt(expanded))


def z_score(value: float, reference: Reference, sigma: Real) -> float:
    """Return z (9.4), with ``sigma`` the standard deviation for proficiency assessment."""
    return float((precise(value) - reference.value) / precise(sigma))


def z_prime(value: float, reference: Reference, sigma: Real) -> float:
    """Return z′ (9.5), which adds the uncertainty of the reference value."""
    return z_score(value, reference, mp.sqrt(precise(sigma) ** 2 + reference.variance))
