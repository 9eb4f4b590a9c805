"""What each output's statement is based on: first order, if its assumptions hold on the problem."""

from dataclasses import dataclass, replace
from functools import cached_property

from gumcheck.files.notation import measure
from gumcheck.kinds.common.results import Results
from gumcheck.kinds.model import adequacy
from gumcheck.kinds.model.propagated import Propagated, counted_model
from gumcheck.kinds.model.schema import ModelTable
from refimpl.model import (
    Budget,
    Model,
    OffCentreRectangular,
    Validation,
    freedom,
    linear,
    linearity,
)
from refimpl.model.evaluation import degrees
from refimpl.model.sources import Source, sources_of
from refimpl.rounding import numerical_tolerance

# In half-widths. A model that bends more has an estimate that is biased, or an uncertainty that
# hangs on the unknown true values, and then no interval can be trusted to cover them.
_MEDIAN_MOVES, _END_MOVES = 0.05, 0.25
_WIDTH_GROWS = 0.05  # beyond this, k times the first-order u is not k times the output's spread
_FAILS = "First-order propagation fails the validation of JCGM 101 section 8"


@dataclass(frozen=True)
class Basis:
    """With ``propagated``, the statement is from that distribution, ``widening`` times as wide.

    ``within`` is the share of that distribution inside a fixed k, where Student's t misjudges it.
    """

    constant: bool = False
    propagated: Propagated | None = None
    widening: float = 1.0
    within: float | None = None


@dataclass(frozen=True)
class Chooser:
    results: Results
    problem: ModelTable
    model: Model
    budget: Budget
    constant: set[str]

    def basis_of(self, name: str, found: Propagated | None, unit: str) -> Basis:
        """Also records the assumptions that it tests. Without a simulation ``found`` is None."""
        basis = self._basis_of(name, found, unit)
        if found is None and name in self._switching:
            why = (
                f"A min, max or if in {name} changes over within the spread of its inputs, which "
                "first order does not see. Use Monte Carlo."
            )
            self.results.assume(f"{name} keeps to one branch of its formula", why)
        return self._off_centre(name, basis, found is not None, unit)

    def _off_centre(self, name: str, basis: Basis, simulated: bool, unit: str) -> Basis:
        """Unequal limits (JCGM 100 4.3.8) move the distribution, and leave the estimate."""
        first, found = self.budget[name], basis.propagated
        offset = linear.offset(self._sources, first.sensitivities)
        if not (offset and first.u):
            return basis
        claim = f"The distribution of {name} is centred on its estimate"
        off = (
            "To first order, limits that lie unequally about their value put the expectation of "
            f"{name} {measure(abs(offset), unit, 2)} {'above' if offset > 0 else 'below'} "
            "its estimate."
        )
        if found and self.problem.k is None:
            how = f"{off} The estimate stays as stated (JCGM 100 4.3.8); the interval moves."
            self.results.assume(claim, allowed_for=how)
            self.results.notes.append(how)
            return replace(basis, propagated=replace(found, mean=first.estimate))
        if basis.within is not None:
            self.results.assume(claim, allowed_for=f"{off} The probability given counts that.")
        elif abs(offset) > _MEDIAN_MOVES * (first.U or 2 * first.u):
            remedy = "State the limits without 'value'." if simulated else "Use Monte Carlo."
            why = f"{off} An interval about the estimate may not have its probability. {remedy}"
            self.results.assume(claim, why)
        return basis

    def _basis_of(self, name: str, found: Propagated | None, unit: str) -> Basis:
        results, first, digits = self.results, self.budget[name], self.problem.digits
        claim = f"{name} is linear in its inputs"
        if name in self.constant and not (found and found.sd > 4 * self._rounding(name)):
            results.assume(claim)
            return Basis(constant=True)
        if found is None:
            results.take_on_trust(f"First order is adequate for {name}", "Nothing was simulated.")
            return Basis()
        validation = adequacy.add(results, self.model, name, first, found, digits, unit)
        widening = freedom.widening(self.model, name, first)
        if widening is None:
            names = ", ".join(freedom.unsampled(self.model, name))
            why = f"The interval of {name} does not count the degrees of freedom of {names}."
            results.assume(f"Every degree of freedom of {name} is counted", why)
        if first.u == 0:
            why = f"{_FAILS} for {name}: it gives u = 0."
            results.assume(claim, f"{why} The statement is from the propagated distribution.")
        if not first.u:
            return Basis(propagated=found)
        if validation is None:
            results.take_on_trust(f"First order is adequate for {name}", "It gives no interval.")
            return Basis(propagated=found if first.U is None else None, widening=widening or 1.0)
        if validation.validated is not False:
            results.assume(claim)
            results.assume(f"{name} is distributed as a normal or a t (JCGM 101 section 8)")
            return Basis()
        return self._not_validated(name, found, validation, widening or 1.0, unit)

    def _not_validated(
        self, name: str, found: Propagated, validation: Validation, widening: float, unit: str
    ) -> Basis:
        first, fixed = self.budget[name], self.problem.k is not None
        d, delta = max(validation.d_low.value, validation.d_high.value), validation.tolerance
        amount, allowed = (measure(value, unit, 2) for value in (d, delta))
        off = (
            f"{_FAILS} for {name}: an end of its interval is off by {amount}, against a tolerance "
            f"of {allowed}."
        )
        bends = (
            f"{off} The model bends so much that the stated interval may not have its probability "
            "of holding the true value."
        )
        if fixed:
            bends = f"{off} The model bends, so k times the first-order u misstates its spread."
        self.results.assume(f"{name} is linear in its inputs", bends * self._bends(name, fixed))
        low, high = (end.best.value - first.estimate for end in (found.low, found.high))
        reach = max(-low, high)
        matters = (widening - 1) * reach > numerical_tolerance(first.u or 0.0, self.problem.digits)
        basis = Basis(propagated=found, widening=widening if matters else 1.0)
        how = f"{off} The statement is the interval of the propagated distribution."
        if matters and (fixed or reach <= (first.U or 0.0)):
            names = ", ".join(freedom.unsampled(self.model, name))
            basis = Basis()
            how = (
                f"No simulation can count the degrees of freedom of {names}, so the statement of "
                f"{name} keeps the interval of first order, which does."
            )
        elif fixed:
            basis = Basis(within=self._deviations[name].share_within(first.U or 0.0))
            how = f"The probability given for k is that of the propagated distribution of {name}."
        claim = f"{name} is distributed as a normal or a t (JCGM 101 section 8)"
        self.results.assume(claim, allowed_for=how)
        self.results.notes.append(how)
        return basis

    def _bends(self, name: str, fixed: bool) -> bool:
        if self._degrees[name] <= 1:
            return False
        median, end, width = self._deviations[name].bending()
        return median > _MEDIAN_MOVES or end > _END_MOVES or (fixed and width > _WIDTH_GROWS)

    def _rounding(self, name: str) -> float:
        """Of a simulated value; more where correlation cancels the contributions."""
        result = self.results.by_name[f"{name}.estimate"]
        return result.rounding + 1e-7 * sum(self.budget[name].contributions.values())

    @cached_property
    def _sources(self) -> list[Source]:
        """Left empty where none has an offset."""
        parts = (part for name in self.model.uncertain for part in self.model.inputs[name].parts)
        return (
            sources_of(self.model)
            if any(isinstance(p, OffCentreRectangular) for p in parts)
            else []
        )

    @cached_property
    def _switching(self) -> set[str]:
        return linearity.across_a_switch(self.model)

    @cached_property
    def _degrees(self) -> dict[str, float]:
        return degrees(self.model, self.model.uncertain)

    @cached_property
    def _deviations(self) -> dict[str, linearity.Deviations]:
        return linearity.deviations(counted_model(self.problem, self.model), self.budget)
