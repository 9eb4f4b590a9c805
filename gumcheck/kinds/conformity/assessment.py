"""A conformity problem as refimpl's objects, with its acceptance limits worked out."""

import math
from dataclasses import dataclass
from fractions import Fraction

from gumcheck.kinds.conformity.schema import ConformityTable
from gumcheck.kinds.model.propagated import counted_model
from refimpl.conformity import Limits, Measurement, Process, Production, production, rules
from refimpl.conformity.measurement import Deviation, Form
from refimpl.conformity.output import measurement_of
from refimpl.errors import ProblemError, located, require
from refimpl.exact import exact
from refimpl.model import Output, propagate
from refimpl.model.budget import coverage_factor

_USUAL_K = 2.0  # JCGM 106 8.3.2.3


@dataclass(frozen=True)
class Assessment:
    """``first_order`` is the budget of a model's output. Without an item there is no ``value``."""

    tolerance: Limits
    acceptance: Limits
    measurement: Measurement
    k: float
    value: float | None
    production: Production | None
    first_order: Output | None

    def u_near(self, place: Fraction | float) -> float:
        return float(self.measurement.u_at(place))


def assess(problem: ConformityTable) -> Assessment:
    tolerance, value, first = Limits(problem.lower, problem.upper), problem.value, None
    if problem.model:
        with located("model"):
            model = problem.model.model()
            first = propagate(model)[next(iter(model.outputs))]
            measurement = measurement_of(counted_model(problem.model, model), first)
        value, k = first.estimate, _coverage_factor(problem, first.dof or math.inf, first)
    else:
        shape = Deviation(math.inf if problem.dof is None else problem.dof)
        k = _coverage_factor(problem, shape.dof, None)
        measurement = _measurement(problem, shape, k)
    inspected = _production(problem, tolerance, measurement)
    acceptance = _acceptance(problem, tolerance, measurement, k, inspected)
    return Assessment(tolerance, acceptance, measurement, k, value, inspected, first)


def _coverage_factor(problem: ConformityTable, dof: float, first: Output | None) -> float:
    """Return the k that is given, or that of a given coverage, or a model's own, or 2."""
    if "coverage" in problem.model_fields_set:
        return coverage_factor(dof, problem.coverage)
    is_stated = problem.model and problem.model.model_fields_set & {"k", "coverage"}
    return problem.k or (first.k if first and is_stated else None) or _USUAL_K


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
    k: float,
    inspected: Production | None,
) -> Limits:
    """Apply the decision rule. An acceptance limit that is left out is the tolerance's."""
    if given := problem.acceptance:
        with located("acceptance"):
            return Limits(
                tolerance.lower if given.lower is None else given.lower,
                tolerance.upper if given.upper is None else given.upper,
            )
    rule, U = problem.decision_rule, exact(k) * exact(measurement.u)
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
    return rules.by_multiple(tolerance, measurement, exact(problem.multiple or 0) * exact(k))


def _require_fraction(key: str, value: float) -> None:
    cause = f"{value:g} is not a probability between 0 and 1"
    require(0 < value < 1, key, cause, 'write 5 % as 0.05, or as "5 %"')
