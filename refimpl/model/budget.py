"""The law of propagation of uncertainty (JCGM 100 section 5), to 60 digits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from refimpl.errors import ProblemError, require
from refimpl.formula.operations import CANCELLED, Real, mp
from refimpl.model.distributions import effective_dof
from refimpl.model.evaluation import Gradient, gradients_at, values_at
from refimpl.model.problem import DofRounding, Model
from refimpl.model.shapes import Shape
from refimpl.model.tabulated import convolve_on_grid
from refimpl.quantiles import student_factor
from refimpl.rounding import Rounded, round_result


@dataclass(frozen=True)
class Output:
    """A quantity's first-order result, in its own unit. Any None has its reason in ``declined``.

    ``contributions`` are |c|·u (JCGM 100 eq. 11b). ``dof`` is before any truncation.
    """

    estimate: float
    u: float | None = None
    sensitivities: Mapping[str, float] = field(default_factory=dict)
    contributions: Mapping[str, float] = field(default_factory=dict)
    dof: float | None = None
    k: float | None = None
    declined: str = ""

    @property
    def U(self) -> float | None:
        """The expanded uncertainty (JCGM 100 eq. 18)."""
        return None if self.k is None or self.u is None else self.k * self.u

    def rounded(self, digits: int = 2) -> Rounded:
        """Round the estimate and U as JCGM 100 7.2.6 asks."""
        if self.U is None:
            raise ProblemError("U", self.declined, "give a fixed k, or use Monte Carlo")
        return round_result(self.estimate, self.U, digits)


@dataclass(frozen=True)
class _Contributions:
    """A quantity's signed contributions c·u, and their product with the correlation matrix."""

    contributions: Gradient
    correlated: Gradient

    def covariance(self, other: "_Contributions") -> Real:
        """Return the covariance of the two quantities (JCGM 100 eq. 16 and H.9)."""
        terms = [c * other.correlated.get(name, 0) for name, c in self.contributions.items()]
        total = mp.fsum(terms)
        return total if abs(total) > CANCELLED * self.size * other.size else mp.zero

    @cached_property
    def size(self) -> Real:
        return mp.fsum(map(abs, self.contributions.values()))

    @cached_property
    def variance(self) -> Real:
        return max(self.covariance(self), mp.zero)


@dataclass(frozen=True)
class Budget:
    """The ``Output`` of every output and intermediate quantity by name, as ``budget["y"]``."""

    quantities: Mapping[str, Output]
    _weighted: Mapping[str, _Contributions] = field(repr=False)

    def __getitem__(self, name: str) -> Output:
        return self.quantities[name]

    def covariance(self, first: str, second: str) -> float | None:
        """Return two quantities' covariance; None if either has no first-order uncertainty."""
        a, b = self._weighted.get(first), self._weighted.get(second)
        return float(a.covariance(b)) if a and b else None

    def correlation(self, first: str, second: str) -> float | None:
        """Return two quantities' correlation; None if either has no uncertainty, or zero."""
        a, b = self._weighted.get(first), self._weighted.get(second)
        if not (a and b and a.variance and b.variance):
            return None
        return float(a.covariance(b) / mp.sqrt(a.variance * b.variance))


def propagate(model: Model) -> Budget:
    """Propagate the inputs of ``model`` to first order, with exact sensitivities (JCGM 100 5).

    Each result is in the unit that its formula gives it. Degrees of freedom follow eq. G.2b.
    """
    values = values_at(model, model.estimates)
    u = {name: mp.sqrt(model.inputs[name].variance) for name in model.uncertain}
    quantities, weighted = {}, {}
    for name, c in _sensitivities(model).items():
        if isinstance(c, ProblemError):
            quantities[name] = Output(float(values[name]), declined=c.cause)
        else:
            weighted[name] = _correlate(model, {i: c[i] * u[i] for i in u if i in c})
            quantities[name] = _output(model, name, values[name], c, weighted[name])
    return Budget({n: quantities[n] for n in (*model.outputs, *model.intermediates)}, weighted)


def coverage_factor(dof: float, coverage: float, rounding: DofRounding = "truncated") -> float:
    """Return Student's t for that coverage probability (JCGM 100 G.3, G.4.1)."""
    return student_factor(dof_used(dof, rounding), coverage)


def dof_used(dof: float, rounding: DofRounding) -> float:
    """Truncate to a whole number if asked, unless that gives zero. Rounding never costs one."""
    if rounding == "fractional" or not 1 <= dof < math.inf:
        return dof
    return math.floor(dof * (1 + 1e-12))


def _sensitivities(model: Model) -> dict[str, Gradient | ProblemError]:
    """Differentiate by every input; a constant with no derivative does not block the rest."""
    gradients = gradients_at(model, model.estimates, model.inputs)
    if lacking := [name for name, c in gradients.items() if isinstance(c, ProblemError)]:
        needed = gradients_at(model, model.estimates, model.uncertain)
        gradients |= {name: needed[name] for name in lacking}
    return gradients


def _correlate(model: Model, contributions: Gradient) -> _Contributions:
    correlated = dict(contributions)
    for name, contribution in contributions.items():
        for other, r in model.correlated.of[name].items():
            correlated[other] = correlated.get(other, 0) + r * contribution
    return _Contributions(contributions, correlated)


def _output(model: Model, name: str, value: Real, c: Gradient, weighted: _Contributions) -> Output:
    declined = _why_no_dof(model, weighted)
    dof = None
    if not declined:
        dof = effective_dof(weighted.variance, _independent_terms(model, weighted))
    k = model.k
    if k is None and model.dominant and name in model.outputs:
        k = _dominant_factor(model, name, c)
    elif k is None and dof is not None:
        k = coverage_factor(dof, model.coverage, model.dof_rounding)
    return Output(
        estimate=float(value),
        u=float(mp.sqrt(weighted.variance)),
        sensitivities={i: float(c[i]) for i in model.inputs if i in c},
        contributions={i: float(abs(part)) for i, part in weighted.contributions.items()},
        dof=dof,
        k=k,
        declined=declined,
    )


def _why_no_dof(model: Model, weighted: _Contributions) -> str:
    """Say why Welch-Satterthwaite does not apply, if an estimated variance is correlated."""
    active = {name for name, part in weighted.contributions.items() if part}
    for block in (block for block in model.correlated.blocks if not block.joint):
        for name in block.names:
            partners = [other for other in model.correlated.of[name] if other in active]
            if name in active and partners and model.inputs[name].dof < math.inf:
                return (
                    f"the Welch-Satterthwaite formula does not apply, because {name} has finite "
                    f"degrees of freedom and is correlated with {partners[0]}"
                )
    return ""


def _independent_terms(model: Model, weighted: _Contributions) -> list[tuple[Real, float]]:
    """List each independent (variance, dof). Inputs observed together make one term."""
    remaining, terms = dict(weighted.contributions), []
    for block in model.correlated.blocks:
        if block.joint:
            own = (remaining.pop(n) * weighted.correlated[n] for n in block.names if n in remaining)
            terms.append((mp.fsum(own), model.inputs[block.names[0]].dof))
    for name, contribution in remaining.items():
        whole = model.inputs[name]
        terms += [(contribution**2 * p.variance / whole.variance, p.dof) for p in whole.parts]
    return terms


def _dominant_factor(model: Model, name: str, c: Gradient) -> float:
    """Return the coverage factor of the dominant inputs' sum alone, as in EA-4/02 S9 and S10."""
    used = [i for i in model.dominant if c.get(i) and model.inputs[i].variance]
    require(used, "dominant", f"none of these contributes to {name}", "name those that do")
    alone = not any(model.correlated.of[i] for i in used)
    require(alone, "dominant", "a dominant input is correlated", "use Monte Carlo instead")
    terms = tuple((float(c[i]), model.inputs[i].shape()) for i in used)
    u = math.hypot(*(float(c[i]) * model.inputs[i].standard_uncertainty for i in used))
    return _half_width(terms, (1 - model.coverage) / 2) / u


@lru_cache(maxsize=64)
def _half_width(terms: tuple[tuple[float, Shape], ...], tail: float) -> float:
    law = convolve_on_grid([(c, shape.law()) for c, shape in terms], tail, 2**20)
    return float(law.isf(tail) - law.ppf(tail)) / 2
