"""Mistakes in the law of propagation, the degrees of freedom and the coverage factor."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.common.fault import MistakenRefusalError, Values
from gumcheck.kinds.model.mistakes.base import FirstOrder, ModelFaults, Terms, model_of
from refimpl.formula.operations import mp
from refimpl.formula.precise import gradient
from refimpl.model import Model
from refimpl.model.evaluation import gradients_at, outputs_on, values_at

FAULTS = ModelFaults()


@FAULTS.first_order("JCGM 100 5.2.2", "trap-model-correlation-negative")
class CovarianceFactorLost(FirstOrder):
    """The covariance terms lack their factor of 2.
    A sum over pairs i < j counts each pair once, and must be doubled."""

    def r(self, a: str, b: str) -> float:
        return super().r(a, b) / 2


@FAULTS.first_order("JCGM 100 5.2.2", "trap-model-correlation-negative")
class CorrelationSignLost(FirstOrder):
    """The magnitude of a correlation coefficient is used.
    Keep its sign."""

    def r(self, a: str, b: str) -> float:
        return abs(super().r(a, b))


@FAULTS.first_order("JCGM 100 5.2.2", "trap-model-correlation-plus-one")
class ContributionSignsLost(FirstOrder):
    """The covariance terms are formed from the contributions |c|·u.
    Use the signed sensitivities."""

    def covariance(self, first: Terms, second: Terms) -> float:
        p, q = ({name: abs(term) for name, term in terms.items()} for terms in (first, second))
        return super().covariance(p, q)


@FAULTS.first_order("JCGM 100 5.1.2", "trap-model-dof-weighted")
class ContributionsAdded(FirstOrder):
    """The contributions are added, instead of their squares.
    Take the root of the sum of squares."""

    def covariance(self, first: Terms, second: Terms) -> float:
        return sum(map(abs, first.values())) * sum(map(abs, second.values()))


@FAULTS.first_order("JCGM 100 5.1.2", "trap-model-components")
class ComponentsAdded(FirstOrder):
    """The standard uncertainties of an input's components are added.
    Add their squares."""

    def __init__(self, data: Data) -> None:
        super().__init__(data)
        for name, stated in self.model.inputs.items():
            self.u[name] = sum(part.standard_uncertainty for part in stated.parts)


@FAULTS.first_order("JCGM 100 5.1.3", "trap-model-dof-weighted")
class SensitivitiesOmitted(FirstOrder):
    """Every sensitivity coefficient is taken as 1.
    Multiply each u by the derivative, which also converts its unit."""

    def sensitivities(self, output: str) -> Mapping[str, float]:
        return dict.fromkeys(super().sensitivities(output), 1.0)


@FAULTS.first_order("JCGM 100 F.1.2.3", "trap-model-shared-intermediate")
class IntermediatesAsIndependent(FirstOrder):
    """An intermediate result is passed on as a new input, independent of those that it came from.
    Propagate from the original inputs, or carry the covariances."""

    def results(self) -> Values:
        values, u = values_at(self.model, self.model.estimates), dict(self.u)
        for name, formula in self.model.formulas.items():
            u[name] = math.hypot(*(float(c) * u[x] for x, c in gradient(formula, values).items()))
        chained = (y for y in self.model.outputs if set(self.model.formulas[y].names) - set(self.u))
        return {f"{y}.u": u[y] for y in chained}


class _Differenced(FirstOrder):
    """Sensitivities by a forward difference."""

    def step(self, name: str) -> float:
        return self.u[name]

    def sensitivities(self, output: str) -> Mapping[str, float]:
        point = self.model.float_estimates
        centre, slopes = float(outputs_on(self.model, point)[output]), {}
        for name in super().sensitivities(output):
            if step := self.step(name):
                moved = outputs_on(self.model, point | {name: point[name] + step})[output]
                slopes[name] = (float(moved) - centre) / step
        return slopes


@FAULTS.first_order("JCGM 100 5.1.3, note 2", "trap-model-offset", erratic=True)
class FixedDifferenceStep(_Differenced):
    """Derivatives are difference quotients with a fixed step of 10⁻⁸.
    Differentiate exactly, or scale the step to each input."""

    def step(self, name: str) -> float:
        return 1e-8


@FAULTS.first_order("JCGM 100 5.1.3, note 2", "trap-model-skewed")
class OneSidedSecant(_Differenced):
    """A sensitivity is the slope from x to x + u, not the derivative at x.
    That is a recognised approximation: require fewer digits, or use the derivative."""


@FAULTS.first_order("JCGM 100 7.2.6", "trap-model-certificate", erratic=True)
class SinglePrecision(FirstOrder):
    """Results are held in single precision.
    Use double precision throughout."""

    def results(self) -> Values:
        return {name: float(np.float32(value)) for name, value in super().results().items()}


@FAULTS.first_order("JCGM 100 5.1.2", "trap-model-tiny")
class SmallAsZero(FirstOrder):
    """An uncertainty below a fixed threshold is taken as zero.
    Compare with zero exactly, or on the input's own scale."""

    def __init__(self, data: Data) -> None:
        super().__init__(data)
        self.u = {name: u * (u > 1e-15) for name, u in self.u.items()}


@FAULTS.first_order("JCGM 100 5.1.2, note", "trap-model-third-derivative")
class ThirdDerivativeOmitted(FirstOrder):
    """The terms of next order have only the squared second derivatives.
    Add those with (∂f/∂xᵢ)(∂³f/∂xᵢ∂xⱼ²), which are as large."""

    def results(self) -> Values:
        step = mp.mpf("1e-15")
        return {f"{y}.u_second_order": self._with_curvature(y, step) for y in self.model.outputs}

    def _with_curvature(self, y: str, step: float) -> float | None:
        model, variance = self.model, (self.budget[y].u or 0.0) ** 2
        centre = gradients_at(model, model.estimates, model.uncertain)[y]
        for j in model.uncertain:
            point = model.estimates | {j: model.estimates[j] + step * self.u[j]}
            moved = gradients_at(model, point, model.uncertain)[y]
            if not (isinstance(centre, dict) and isinstance(moved, dict)):
                return None
            curvatures = (float((moved[i] - centre[i]) / step * self.u[i]) for i in centre)
            variance += sum(curvature**2 / 2 for curvature in curvatures)
        return math.sqrt(variance)


@FAULTS.first_order("our extension of JCGM 100 G.4.1", "trap-model-joint-means")
class WelchOnCorrelated(FirstOrder):
    """The Welch–Satterthwaite formula is applied to inputs that were observed together.
    Their joint variance is one term, with n − 1 degrees of freedom."""

    def independent_variances(self, terms: Terms) -> Iterator[tuple[float, float]]:
        return ((term**2, self.model.inputs[name].dof) for name, term in terms.items())


@FAULTS.first_order("JCGM 100 G.4.1", "trap-model-dof-weighted")
class WelchWithoutSensitivities(FirstOrder):
    """The Welch–Satterthwaite formula is given the inputs' uncertainties.
    It takes their contributions c·u."""

    def dof(self, terms: Terms, variance: float) -> float:
        plain = {name: self.u[name] for name in terms}
        return super().dof(plain, sum(u * u for u in plain.values()))


@FAULTS.first_order("JCGM 100 G.4.1", "trap-model-dof-truncated")
class SmallestDof(FirstOrder):
    """The smallest of the inputs' degrees of freedom is used.
    Use the Welch–Satterthwaite formula."""

    def dof(self, terms: Terms, variance: float) -> float:
        return min(self.model.inputs[name].dof for name in terms)


@FAULTS.first_order("JCGM 100 G.4.1, note 1", "trap-model-dof-truncated")
class DofRoundedToNearest(FirstOrder):
    """The effective degrees of freedom are rounded to the nearest whole number.
    Truncate them, or keep the fraction and declare that."""

    def rounded_dof(self, dof: float) -> float:
        return max(round(dof), 1) if dof < math.inf else dof


@FAULTS.first_order("JCGM 100 G.4.1, note 1", "trap-model-dof-truncated")
class DofNotTruncated(FirstOrder):
    """Fractional degrees of freedom are used where they should be truncated.
    If that is by design, declare the convention dof_rounding = fractional."""

    def rounded_dof(self, dof: float) -> float:
        return dof


@FAULTS.first_order("JCGM 100 G.3", "trap-model-observations")
class NormalCoverageFactor(FirstOrder):
    """The coverage factor is the normal distribution's, whatever the degrees of freedom.
    Use Student's t."""

    def rounded_dof(self, dof: float) -> float:
        return math.inf


@FAULTS.first_order("JCGM 100 6.3", "trap-model-coverage-99")
class KAlwaysTwo(FirstOrder):
    """The coverage factor is always 2.
    Take it from the problem, or from the coverage probability and the degrees of freedom."""

    def k(self, dof: float) -> float:
        return 2.0


@FAULTS.first_order("JCGM 100 5.2.2", "refusal-indefinite-matrix")
class CorrelationsUnchecked(FirstOrder):
    """Correlations are used without checking that they are possible.
    Refuse |r| > 1, and any matrix with a negative eigenvalue."""

    def build(self, data: Data) -> Model:
        return model_of(data | {"correlations": []})

    def r(self, a: str, b: str) -> float:
        stated = (c["r"] for c in self.data.get("correlations", []) if {a, b} == set(c["between"]))
        return float(next(stated, super().r(a, b)))


@FAULTS.first_order("JCGM 101 C.5.2, note 3", "trap-model-correlation-plus-one")
class SingularRefused(FirstOrder):
    """A correlation matrix is refused unless it has a Cholesky factor.
    A singular one is valid; test and factor it by its eigenvalues."""

    def results(self) -> Values:
        for block in self.model.correlated.blocks:
            try:
                np.linalg.cholesky(self.model.correlated.matrix(block.names))
            except np.linalg.LinAlgError as error:
                raise MistakenRefusalError(str(error)) from None
        return {}
