"""The limits, probabilities and risks of a decision, each with its simulated twin."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Unpack

from gumcheck.kinds.common import Results, Traits
from gumcheck.kinds.conformity.assessment import Assessment
from gumcheck.kinds.conformity.schema import ConformityTable
from refimpl.conformity import Chances, Measurement, Production, conformance, simulation
from refimpl.conformity.item import capability_index
from refimpl.conformity.measurement import Deviation
from refimpl.exact import exact
from refimpl.montecarlo import Settings, Statistic

_SIDES = {-1: "lower", 1: "upper"}
_NEGLIGIBLE = 1e-15  # what 1 − p holds in double precision
_INTEGRATION = 1e-12  # of a probability, relative to itself
_CONFORMANCE = "conformance probability"
_BY_BOTH_METHODS = Traits(feature=_CONFORMANCE, simulated_feature=_CONFORMANCE)


@dataclass(frozen=True)
class _Probabilities:
    """A writer of probabilities. ``blur`` is a limit's rounding, over the narrowest spread."""

    results: Results
    blur: float

    def add(
        self, name: str, label: str, p: float, error: float = 0.0, **traits: Unpack[Traits]
    ) -> None:
        # A tail at z standard deviations moves by about z times itself for each of them.
        tail = max(min(p, 1 - p), 0.0) or 5e-324
        rounding = tail * (self.blur * (2 + math.sqrt(-2 * math.log(tail))) + _INTEGRATION)
        traits |= Traits(rounding=rounding + (4 * math.ulp(p) + error), negligible=_NEGLIGIBLE)
        self.results.add(name, "probability", label, "", p, **traits)

    def add_both(
        self, prefix: str, suffix: str, chances: Chances, **traits: Unpack[Traits]
    ) -> None:
        """Add the conformance probability and its complement, which has no feature."""
        label = f"Conformance probability{suffix}"
        self.add(f"{prefix}p_conform", label, chances.inside, chances.error, **traits)
        label, subject = f"Probability of not conforming{suffix}", traits.get("subject", ())
        self.add(f"{prefix}p_nonconform", label, chances.outside, chances.error, subject=subject)

    def simulate_both(self, prefix: str, inside: Statistic | None) -> None:
        self.results.simulate(f"{prefix}p_conform", inside)
        self.results.simulate(f"{prefix}p_nonconform", _complement(inside))


def add(
    results: Results,
    problem: ConformityTable,
    case: Assessment,
    unit: str,
    settings: Settings | None,
) -> None:
    limits = [*case.tolerance.sides.values(), *case.acceptance.sides.values()]
    step = 4 * math.ulp(max(abs(case.value or 0.0), *(abs(float(limit)) for limit in limits)))
    spreads = [case.u_near(limit) for limit in case.tolerance.sides.values()]
    spreads += [float(case.tolerance.half_width)] if len(spreads) == 2 else []
    spreads += [case.production.process.sd] if case.production else []
    probabilities = _Probabilities(results, step / min(spreads))
    _add_rule(results, problem, case, unit, step)
    _add_items(probabilities, problem, case, settings)
    if case.production:
        _add_production(probabilities, case, case.production, unit)
        if settings:
            _simulate_production(probabilities, case, case.production, settings.substream(0))
    results.follows_certificate = case.is_widened or case.expansion != exact(case.k)


def _add_rule(
    results: Results, problem: ConformityTable, case: Assessment, unit: str, step: float
) -> None:
    """Add the acceptance limits and the indices. No tool is asked for limits that are given."""
    tolerance, is_solved = case.tolerance, problem.risk is not None
    is_asked = problem.decision_rule != "simple" and not _rests_on_model(problem)
    for side, limit in case.acceptance.sides.items():
        name, u = _SIDES[side], case.u_near(limit) or float(case.measurement.u)
        # A limit that rests on a numerical distribution is as uncertain as its quantile.
        rounding = step + is_solved * u * (_INTEGRATION + _quantile_error(case, limit))
        traits = Traits(rounding=rounding, scale=u, feature="acceptance limits" if is_asked else "")
        label, located = f"{name.capitalize()} acceptance limit", traits | Traits(u=u)
        results.add(f"acceptance.{name}", "acceptance-limit", label, unit, float(limit), **located)
        if side in tolerance.sides:
            width = float(side * (tolerance.sides[side] - limit))
            label = f"{name.capitalize()} guard band"
            results.add(f"guard_band.{name}", "guard-band", label, unit, width, **traits)
    if case.measurement.form == "absolute" or case.value is not None:
        u = case.u_near(case.value or 0.0)
        results.add("U", "U", "Expanded uncertainty", unit, case.expanded_near(case.value or 0.0))
        if len(tolerance.sides) == 2:
            index = capability_index(tolerance, case.measurement.u_at(case.value or 0.0))
            traits = Traits(rounding=step / u, feature="capability index")
            results.add("capability", "ratio", "Capability index, T/4u", "", index, **traits)
            ratio, label = 2 * index / float(case.expansion), "Test uncertainty ratio, T/2U"
            results.add("tur", "ratio", label, "", ratio, rounding=step / u / case.k)


def _rests_on_model(problem: ConformityTable) -> bool:
    """Say whether the rule needs a model's distribution, which no analytic tool is asked for."""
    return bool(problem.model and problem.risk)


def _quantile_error(case: Assessment, limit: Fraction) -> float:
    """Return the error of the probability there over its slope, in units of u."""
    if not (error := conformance(case.tolerance, limit, case.measurement).error):
        return 0.0
    shift = Fraction(case.u_near(limit)) / 20
    a, b = (
        conformance(case.tolerance, limit + s, case.measurement).inside for s in (shift, -shift)
    )
    return min(error / (10 * abs(a - b) or error), 1.0)


def _add_items(
    probabilities: _Probabilities,
    problem: ConformityTable,
    case: Assessment,
    settings: Settings | None,
) -> None:
    """Add the measured item, and one that is read on the worse of the acceptance limits."""
    results, tolerance, measurement = probabilities.results, case.tolerance, case.measurement
    at_limits = {x: conformance(tolerance, x, measurement) for x in case.acceptance.sides.values()}
    readings: dict[str, Fraction | float] = {
        "limit": max(at_limits, key=lambda x: at_limits[x].outside)
    }
    worst = at_limits[Fraction(readings["limit"])]
    label = "Specific risk of a reading on the acceptance limit"
    probabilities.add("limit_risk", label, worst.outside, worst.error)
    if case.value is not None:
        readings["item"], accepted = case.value, case.acceptance.holds(case.value)
        chances = conformance(tolerance, case.value, measurement)
        traits = Traits(simulated_feature=_CONFORMANCE) if problem.model else _BY_BOTH_METHODS
        probabilities.add_both("", "", chances, **traits)
        traits = Traits(exact=True, feature="" if _rests_on_model(problem) else "decision")
        results.add("accepted", "decision", "Accepted (1) or rejected (0)", "", accepted, **traits)
        wrong = chances.outside if accepted else chances.inside
        probabilities.add("specific_risk", "Specific risk of this decision", wrong, chances.error)
    if (first := case.first_order) and first.u and (first.dof or 0) >= 1:
        plain = Measurement(first.u, shape=Deviation(first.dof or math.inf))
        chances = conformance(tolerance, first.estimate, plain)
        probabilities.add_both("first_order.", ", to first order", chances, feature=_CONFORMANCE)
    if settings:
        shares = simulation.conforming(tolerance, readings, measurement, settings)
        results.simulate("limit_risk", _complement(shares["limit"]))
        if inside := shares.get("item"):
            probabilities.simulate_both("", inside)
            results.simulate("specific_risk", _complement(inside) if accepted else inside)


def _add_production(
    probabilities: _Probabilities, case: Assessment, production: Production, unit: str
) -> None:
    add, acceptance, label = probabilities.add, case.acceptance, "Standard deviation of the process"
    probabilities.results.add(
        "process.u", "sd", label, unit, production.process.sd, subject=("process",)
    )
    probabilities.add_both(
        "process.", " of the process", production.conforming, subject=("process",)
    )
    if case.value is None:
        probabilities.add_both(
            "", " of an unmeasured item", production.conforming, **_BY_BOTH_METHODS
        )
    elif posterior := production.posterior(case.value):
        probabilities.add_both("posterior.", ", knowing the process", posterior)
    consumer, accepted = production.consumer_risk(acceptance), production.accepted(acceptance)
    traits = Traits(feature="global risks", simulated_feature="global risks")
    add("consumer_risk", "Global consumer's risk", consumer, **traits)
    add("producer_risk", "Global producer's risk", production.producer_risk(acceptance), **traits)
    add("p_accept", "Share of the items that is accepted", accepted)
    if accepted:
        add("conditional_risk", "Share of the accepted that does not conform", consumer / accepted)
    if acceptance.sides != case.tolerance.sides:
        label = "Global consumer's risk with no guard band"
        add("unguarded_risk", label, production.consumer_risk(case.tolerance))


def _simulate_production(
    probabilities: _Probabilities, case: Assessment, production: Production, settings: Settings
) -> None:
    results = probabilities.results
    shares = simulation.inspect(production, case.acceptance, case.value, settings)
    probabilities.simulate_both("process.", shares["conforming"])
    if case.value is None:
        probabilities.simulate_both("", shares["conforming"])
    elif "posterior.p_conform" in results.by_name:
        probabilities.simulate_both("posterior.", shares["posterior"])
    twins = {
        "consumer_risk": "consumer",
        "producer_risk": "producer",
        "p_accept": "accepted",
        "conditional_risk": "among accepted",
        "unguarded_risk": "unguarded",
    }
    for name in twins.keys() & results.by_name.keys():
        results.simulate(name, shares[twins[name]])


def _complement(share: Statistic | None) -> Statistic | None:
    return share and replace(share, value=1 - share.value)
