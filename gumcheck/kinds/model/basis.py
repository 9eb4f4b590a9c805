"""What each output's statement is based on: first order, if its assumptions hold on the problem."""

from dataclasses import dataclass, replace
from functools import cached_property

from gumcheck.kinds.common import fixed_k
from gumcheck.kinds.model import validation
from gumcheck.kinds.model.propagated import Propagated, counted_model
from gumcheck.kinds.model.workspace import Workspace
from gumcheck.record.messages import Message, message
from refimpl.model import (
    OffCentreRectangular,
    Validation,
    freedom,
    linear,
    linearity,
)
from refimpl.model.budget import dof_used
from refimpl.model.evaluation import degrees
from refimpl.model.sources import Source, sources_of
from refimpl.rounding import numerical_tolerance

# In half-widths. A model that bends more has an estimate that is biased, or an uncertainty that
# hangs on the unknown true values, and then no interval can be trusted to cover them.
_MEDIAN_MOVES, _END_MOVES = 0.05, 0.25
_WIDEST = 0.999  # the coverage probability for which a convolution is laid out
_WIDTH_GROWS = 0.05  # beyond this, k times the first-order u is not k times the output's spread


@dataclass(frozen=True)
class Basis:
    """The basis of an output's statement, which by default is first order.

    With ``propagated``, the statement is from that distribution, ``widening`` times as wide.
    ``within`` is the share of that distribution inside a fixed k, where Student's t misjudges it.
    """

    constant: bool = False
    propagated: Propagated | None = None
    widening: float = 1.0
    within: float | None = None


class BasisChooser:
    """Chooses each output's basis, and records the assumptions and validations on the way."""

    def __init__(self, work: Workspace, constant: set[str]) -> None:
        self.problem, self.model, self.budget, _, self.results = work
        self.constant = constant
        self.validations: dict[str, Validation] = {}

    def basis_of(self, name: str, propagated: Propagated | None, unit: str) -> Basis:
        """Choose an output's basis. Without a simulation ``propagated`` is None."""
        basis = self._basis_of(name, propagated, unit)
        if propagated is None and name in self._switching:
            why = message("model.changes-branch", name=name)
            self.results.assume(message("model.keeps-branch", name=name), why)
        return self._off_centre(name, basis, propagated is not None, unit)

    def test_fixed_k(self, name: str, basis: Basis) -> None:
        """Test what a fixed k covers, or the CMC if that is stated in place of k times u."""
        first, k = self.budget[name], self.problem.k
        if not (k and first.u and first.dof) or basis.constant:
            return
        U = max(k * first.u, self.problem.certificate_of(name).cmc)
        if basis.within is None:
            dof = dof_used(first.dof, self.problem.dof_rounding)
            coverage = fixed_k.coverage_of(U / first.u, dof)
        else:
            coverage = self._share_within(name, U)
        fixed_k.test(self.results, name, k, coverage)

    def _off_centre(self, name: str, basis: Basis, simulated: bool, unit: str) -> Basis:
        """Allow for unequal limits (JCGM 100 4.3.8), which move the distribution alone."""
        first, claim = self.budget[name], message("model.centred", name=name)
        offset = linear.offset(self._sources, first.sensitivities)
        if not (offset and first.u):
            return basis
        finding = message("model.offset", name=name, offset=offset, unit=unit)
        if basis.propagated and self.problem.k is None:
            self._allow_for(claim, message("model.interval-moves", finding=finding))
            return replace(basis, propagated=replace(basis.propagated, mean=first.estimate))
        if basis.within is not None:
            self.results.assume(claim, allowed_for=message("model.offset-counted", finding=finding))
        elif abs(offset) > _MEDIAN_MOVES * (first.U or 2 * first.u):
            why = message("model.off-centre", finding=finding, simulated=simulated)
            self.results.assume(claim, why)
        return basis

    def _basis_of(self, name: str, propagated: Propagated | None, unit: str) -> Basis:
        results, first, digits = self.results, self.budget[name], self.problem.digits
        is_linear = message("model.linear", name=name)
        is_adequate = message("model.first-order-adequate", name=name)
        if name in self.constant and not (propagated and propagated.sd > 4 * self._rounding(name)):
            results.assume(is_linear)
            return Basis(constant=True)
        if propagated is None:
            results.leave_untested(is_adequate, message("model.not-simulated"))
            return Basis()
        if decided := validation.add(results, self.model, name, first, propagated, digits, unit):
            self.validations[name] = decided
        widening = freedom.widening(self.model, name, first)
        if widening is None:
            inputs = list(freedom.unsampled(self.model, name))
            why = message("model.dof-uncounted", name=name, inputs=inputs)
            results.assume(message("model.dof-counted", name=name), why)
        if first.u == 0:
            results.assume(is_linear, message("model.zero-u", name=name))
        if not first.u:
            return Basis(propagated=propagated)
        if decided is None:
            results.leave_untested(is_adequate, message("model.gives-no-interval"))
            instead = propagated if first.U is None else None
            return Basis(propagated=instead, widening=widening or 1.0)
        if decided.validated is not False:
            results.assume(is_linear)
            results.assume(message("model.normal-or-t", name=name))
            return Basis()
        return self._not_validated(name, propagated, widening or 1.0, unit)

    def _not_validated(
        self, name: str, propagated: Propagated, widening: float, unit: str
    ) -> Basis:
        first, decided = self.budget[name], self.validations[name]
        fixed = self.problem.k is not None
        d, delta = max(decided.d_low.value, decided.d_high.value), decided.tolerance
        finding = message("model.not-validated", name=name, d=d, delta=delta, unit=unit)
        bends = message("model.bends", finding=finding, fixed_k=fixed)
        is_linear = message("model.linear", name=name)
        self.results.assume(is_linear, bends if self._bends(name, fixed) else None)
        low, high = (end.best.value - first.estimate for end in (propagated.low, propagated.high))
        reach = max(-low, high)
        matters = (widening - 1) * reach > numerical_tolerance(first.u or 0.0, self.problem.digits)
        if matters and (fixed or reach <= (first.U or 0.0)):
            inputs = list(freedom.unsampled(self.model, name))
            basis, how = Basis(), message("model.keeps-first-order", name=name, inputs=inputs)
        elif fixed:
            basis = Basis(within=self._share_within(name, first.U or 0.0))
            how = message("model.probability-propagated", name=name)
        else:
            basis = Basis(propagated=propagated, widening=widening if matters else 1.0)
            how = message("model.interval-propagated", finding=finding)
        self._allow_for(message("model.normal-or-t", name=name), how)
        return basis

    def _share_within(self, name: str, U: float) -> float:
        """Return the probability within U of the estimate: of a linear model, without sampling."""
        sources = sources_of(counted_model(self.problem, self.model))
        terms = linear.independent_terms(sources, self.budget[name].sensitivities)
        if self._degrees[name] > 1 or not terms:
            return self._deviations[name].share_within(U)
        law = linear.distribution(terms, _WIDEST)
        return float(law.cdf(U) - law.cdf(-U))

    def _allow_for(self, claim: Message, how: Message) -> None:
        self.results.assume(claim, allowed_for=how)
        self.results.notes.append(how)

    def _bends(self, name: str, fixed: bool) -> bool:
        if self._degrees[name] <= 1:
            return False
        median, end, width = self._deviations[name].bending()
        return median > _MEDIAN_MOVES or end > _END_MOVES or (fixed and width > _WIDTH_GROWS)

    def _rounding(self, name: str) -> float:
        """Bound the rounding of a simulated value; it is more where contributions cancel."""
        result = self.results.by_name[f"{name}.estimate"]
        return result.rounding + 1e-7 * sum(self.budget[name].contributions.values())

    @cached_property
    def _sources(self) -> list[Source]:
        """The sources of uncertainty; left empty where none has an offset."""
        parts = (part for name in self.model.uncertain for part in self.model.inputs[name].parts)
        has_offset = any(isinstance(part, OffCentreRectangular) for part in parts)
        return sources_of(self.model) if has_offset else []

    @cached_property
    def _switching(self) -> set[str]:
        return linearity.across_a_switch(self.model)

    @cached_property
    def _degrees(self) -> dict[str, float]:
        return degrees(self.model, self.model.uncertain)

    @cached_property
    def _deviations(self) -> dict[str, linearity.Deviations]:
        return linearity.deviations(counted_model(self.problem, self.model), self.budget)
