"""A conformity problem as refimpl's objects, with its acceptance limits worked out."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from gumcheck.kinds.common import Certificate
from gumcheck.kinds.conformity.schema import USUAL_K, ConformityTable
from gumcheck.kinds.model.propagated import counted_model
from refimpl.conformity import Limits, Measurement, Process, Production, production, rules
from refimpl.conformity.measurement import Deviation, Form
from refimpl.conformity.output import measurement_of
from refimpl.errors import ProblemError, located, require
from refimpl.exact import exact
from refimpl.model import Output, propagate
from refimpl.model.budget import coverage_factor
from refimpl.rounding import is_below


@dataclass(frozen=True)
class Assessment:
    """``first_order`` is the budget of a model's output. Without an item there is no ``value``.

    ``measurement`` is ``computed``, widened to the CMC where that is the larger. ``expansion`` is
    the decision's U over its u: k, unless the ``certificate`` rounds U.
    """

    tolerance: Limits
    acceptance: Limits
    measurement: Measurement
    computed: Measurement
    certificate: Certificate
    k: float
    expansion: Fraction
    value: float | None
    production: Production | None
    first_order: Output | None

    def u_near(self, place: Fraction | float) -> float:
        return float(self.measurement.u_at(place))

    def expanded_near(self, place: Fraction | float) -> float:
        return float(self.expansion * exact(self.measurement.u_at(place)))

    @property
    def is_widened(self) -> bool:
        return self.measurement is not self.computed


def assess(problem: ConformityTable) -> Assessment:
    tolerance, value, first = Limits(problem.lower, problem.upper), problem.value, None
    if table := problem.governed_model:
        with located("model"):
            model, [output] = table.model(), table.outputs
            first = propagate(model)[output]
            computed = measurement_of(counted_model(table, model), first)
        value, k = first.estimate, first.k or _coverage_factor(problem, first.dof or math.inf)
        certificate = table.certificate_of(output)
    else:
        shape = Deviation(math.inf if problem.dof is None else problem.dof)
        k, certificate = _coverage_factor(problem, shape.dof), problem.certificate(problem.cmc)
        computed = _measurement(problem, shape, k)
    measurement, expansion = _as_certified(computed, k, certificate)
    inspected = _production(problem, tolerance, measurement)
    acceptance = _acceptance(problem, tolerance, measurement, expansion, inspected)
    uncertainty = measurement, computed, certificate, k, expansion
    return Assessment(tolerance, acceptance, *uncertainty, value, inspected, first)


def _coverage_factor(problem: ConformityTable, dof: float) -> float:
    """Return the k that is given, or that of a given coverage, or 2."""
    if "coverage" in problem.model_fields_set:
        return coverage_factor(dof, problem.coverage)
    return problem.k or USUAL_K


def _as_certified(
    measurement: Measurement, k: float, certificate: Certificate
) -> tuple[Measurement, Fraction]:
    """Return the measurement that the laboratory may claim, and its stated U over its u.

    Rounding to nearest only shortens what is printed. A relative u has no one U to round.
    """
    U = exact(k) * exact(measurement.u)
    if is_below(U, certificate.cmc):
        measurement = replace(measurement, u=exact(certificate.cmc) / exact(k))
    elif certificate.rule in (None, "nearest") or measurement.form != "absolute":
        return measurement, exact(k)
    stated = Fraction(certificate.rounded(0.0, float(U)).uncertainty)
    return measurement, stated / exact(measurement.u)


def _measurement(problem: ConformityTable, shape: Deviation, k: float) -> Measurement:
    key = problem.one_of("u", "U", "u_relative")
    size = exact(getattr(problem, key)) / exact(k if key == "U" else 1)
    cause = f"an uncertainty of {getattr(problem, key):g} gives no probability"
    require(size > 0, key, cause, "give a positive uncertainty")
    if key != "u_relative":
        return Measurement(size, shape=shape)
    form: Form = "logarithmic" if problem.distribution == "lognormal" else "relative"
    cause = f"a relative uncertainty of {float(size):g} leaves the sign of the value open"
    require(size < (1 if form == "relative" else 5), key, cause, "write 2 % as 0.02")
    places = {name: getattr(problem, name) for name in ("upper", "lower", "value")}
    places = {name: place for name, place in places.items() if place is not None}
    sign = 1 if form == "logarithmic" else next(iter(places.values()))
    for name in (name for name, place in places.items() if place * sign <= 0):
        cause = "with a relative uncertainty, the value and the limits must be on one side of zero"
        raise ProblemError(name, cause, "leave out a limit of zero, or give 'u'")
    return Measurement(size, form, shape)


def _production(
    problem: ConformityTable, tolerance: Limits, measurement: Measurement
) -> Production | None:
    if problem.process:
        with located("process"):
            process = Process.of(problem.process.build())
    elif problem.in_tolerance is not None:
        _require_fraction("in_tolerance", problem.in_tolerance)
        process = production.centred_process(tolerance, problem.in_tolerance)
    elif problem.worst_process:
        process = production.worst_process(tolerance, measurement)
    else:
        return None
    return Production(tolerance, process, measurement)


def _acceptance(
    problem: ConformityTable,
    tolerance: Limits,
    measurement: Measurement,
    expansion: Fraction,
    inspected: Production | None,
) -> Limits:
    """Apply the decision rule. An acceptance limit that is left out is the tolerance's."""
    if given := problem.acceptance:
        with located("acceptance"):
            return Limits(
                tolerance.lower if given.lower is None else given.lower,
                tolerance.upper if given.upper is None else given.upper,
            )
    rule, U = problem.decision_rule, expansion * exact(measurement.u)
    if problem.risk is not None:
        _require_fraction("risk", problem.risk)
        if inspected and rule == "global-risk":
            return rules.for_global_risk(inspected, problem.risk)
        of_rejection = rule == "guarded-rejection"
        return rules.for_specific_risk(tolerance, measurement, problem.risk, of_rejection)
    if rule == "root-sum-square":
        return rules.root_sum_square(tolerance, U)
    if rule == "dobbert":
        return rules.dobbert(tolerance, U)
    return rules.by_multiple(tolerance, measurement, exact(problem.multiple or 0) * expansion)


def _require_fraction(key: str, value: float) -> None:
    cause = f"{value:g} is not a probability between 0 and 1"
    require(0 < value < 1, key, cause, 'write 5 % as 0.05, or as "5 %"')
