"""The limits of each arrangement, against the corners of its error box and random draws."""

import math
import sys
from dataclasses import dataclass, replace
from functools import cached_property, partial

from gumcheck.kinds.common import plots
from gumcheck.kinds.common.results import Result, Results
from gumcheck.kinds.common.units import Units, per
from gumcheck.kinds.worst_case import assumptions, stated
from gumcheck.kinds.worst_case.schema import WorstCaseTable
from gumcheck.record.schema import Axis
from refimpl.montecarlo import Settings, Statistic
from refimpl.worst_case import (
    Bounds,
    IndirectMeasurement,
    Limits,
    SeparateErrors,
    bounds,
    limits,
    simulate,
)
from refimpl.worst_case.analytic import curvature_bound, half_width_if_random
from refimpl.worst_case.simulation import largest_corner

_TRUE = {
    "bound": "True bound on the error",
    "error_min": "True bound on the error, below",
    "error_max": "True bound on the error, above",
}


@dataclass(frozen=True)
class _Arrangement:
    """One way to take the readings, and how far its simulation may lie from first order."""

    measurement: IndirectMeasurement
    found: Limits
    curvature: float

    @classmethod
    def of(cls, measurement: IndirectMeasurement) -> "_Arrangement":
        return cls(measurement, limits(measurement), curvature_bound(measurement))

    @cached_property
    def true(self) -> Bounds:
        return bounds(self.measurement)

    @property
    def bends(self) -> bool:
        return abs(self.true.size - self.found.limit) > self.second_order + self.rounding

    @property
    def second_order(self) -> float:
        return min(self.curvature, assumptions.ADEQUATE * self.found.limit)

    @property
    def rounding(self) -> float:
        values, k = self.measurement.values, self.found.sensitivities
        size = abs(self.found.estimate) + sum(abs(k[name] * values[name]) for name in values)
        return 2 * len(self.measurement.function.steps) * sys.float_info.epsilon * size

    def simulate(
        self, results: Results, name: str, value: Statistic, at_most: float | None = None
    ) -> None:
        results.simulate(
            name, value, second_order=self.second_order, rounding=self.rounding, at_most=at_most
        )

    def search(self, results: Results, name: str, largest: float) -> None:
        results.search(name, largest, second_order=self.second_order, rounding=self.rounding)


def add_limits(
    results: Results, problem: WorstCaseTable, units: Units, settings: Settings | None
) -> None:
    unit, base = units["result"], _Arrangement.of(problem.measurement())
    results.add("estimate", "Result", unit, base.found.estimate)
    random = half_width_if_random(base.measurement, problem.coverage)
    results.add("U_random", "Expanded uncertainty, were the errors uniform", unit, random)
    corner = _add_arrangement(results, "", base, unit, settings, problem.coverage)
    _add_relative(results, base, corner)
    alone = _Arrangement.of(base.measurement.on_separate_devices())
    label = "Limit if no reading shared a device"
    results.add("limit_independent", label, unit, base.found.limit_independent)
    if settings:
        alone.search(results, "limit_independent", largest_corner(alone.measurement))
    for name, k in base.found.sensitivities.items():
        results.add(
            f"c.{name}", f"Sensitivity to {name}", per(unit, problem.unit_of(name, units)), k
        )
    _add_conversions(results, problem, base, units, bool(settings))
    arranged = {"": base}
    for number, (name, moved) in enumerate(problem.arrangements.items()):
        arranged[name] = other = _Arrangement.of(base.measurement.rearranged(moved))
        stream = settings.substream(number) if settings else None
        its_corner = _add_arrangement(results, name, other, unit, stream, problem.coverage)
        _add_ratio(results, name, (other, its_corner), (base, corner))
    _add_tables(results, problem, arranged, units)
    assumptions.test(results, problem, units)


def _add_tables(
    results: Results, problem: WorstCaseTable, arranged: dict[str, _Arrangement], units: Units
) -> None:
    unit, unit_of = units["result"], partial(problem.unit_of, units=units)
    for name, one in arranged.items():
        suffix = f" ({name})" if name else ""
        results.tables.append(
            stated.budget_table(one.measurement, one.found, unit, unit_of, suffix)
        )
    results.for_document(lambda: _state(results, arranged, unit))


def _state(results: Results, arranged: dict[str, _Arrangement], unit: str) -> None:
    """The statement rests on the true bound, so first order need not agree with the corners."""
    results.state([stated.statement(name, a.found, a.true, unit) for name, a in arranged.items()])
    if any(
        a.curvature > assumptions.ADEQUATE * a.found.limit or a.bends for a in arranged.values()
    ):
        results.leave_uncompared(*(name for name, r in results.by_name.items() if _is_bent(r)))


def _is_bent(result: Result) -> bool:
    """Whether the corners or the draws show more than first order is allowed to neglect."""
    simulated, reference = result.simulated, result.reference
    if simulated is None or reference is None or result.name.rpartition(".")[2] == "bound":
        return False
    difference = simulated.statistic.value - reference
    excess = abs(difference) if simulated.at_most is None else difference
    return excess > simulated.second_order + simulated.rounding


def _add_arrangement(
    results: Results,
    name: str,
    arrangement: _Arrangement,
    unit: str,
    settings: Settings | None,
    coverage: float,
) -> float | None:
    """Its limit. Returns the largest error found, if it was simulated."""
    prefix, suffix = (f"{name}.", f" ({name})") if name else ("", "")
    found = arrangement.found
    results.add(f"{prefix}limit", f"Worst-case error{suffix}", unit, found.limit)
    true = arrangement.true
    ends = {"bound": true.size, "error_min": true.low, "error_max": true.high}
    for key, value in ends.items():
        finite = value if math.isfinite(value) else None
        results.add(prefix + key, _TRUE[key] + suffix, unit, finite)
    assumptions.of_formula(results, found, true, suffix)
    if settings is None:
        return None
    simulation = simulate(arrangement.measurement, settings, coverage)
    largest = max(simulation.largest_corner, simulation.largest_draw)
    arrangement.search(results, f"{prefix}limit", largest)
    if true.size < math.inf:
        rounding = arrangement.rounding
        results.search(f"{prefix}bound", largest, at_most=true.size, rounding=rounding)
    label = f"Largest random error, against the limit{suffix}"
    results.add_simulated(f"{prefix}largest_draw", label, unit)
    draw = Statistic(simulation.largest_draw, 0.0)
    arrangement.simulate(results, f"{prefix}largest_draw", draw, at_most=found.limit)
    if not name:
        arrangement.simulate(results, "estimate", simulation.estimate)
        arrangement.simulate(results, "U_random", simulation.error.half_width)
        results.simulate_intervals("", "Result", unit, simulation.error.shifted(found.estimate))
        results.figures += plots.distribution(
            "Errors of the result when every device error is drawn uniformly within its limit.",
            Axis(label="Error", unit=unit),
            simulation.error,
            (true.low, true.high) if true.size < math.inf else None,
            label="Worst-case",
        )
    return largest


def _add_relative(results: Results, base: _Arrangement, corner: float | None) -> None:
    results.add("relative_limit", "Relative worst-case error", "", base.found.relative_limit)
    if (size := abs(base.found.estimate)) == 0:
        results.notes.append("The result is zero, so it has no relative error.")
    elif corner is not None:
        second_order, rounding = base.second_order / size, base.rounding / size
        results.search(
            "relative_limit", corner / size, second_order=second_order, rounding=rounding
        )


def _add_ratio(
    results: Results,
    name: str,
    other: tuple[_Arrangement, float | None],
    base: tuple[_Arrangement, float | None],
) -> None:
    (top, top_corner), (bottom, bottom_corner) = other, base
    ratio = top.found.limit / bottom.found.limit if bottom.found.limit else None
    results.add(f"{name}.ratio", f"Ratio of the limits ({name} to base)", "", ratio)
    if ratio is not None and top_corner is not None and bottom_corner:
        results.search(
            f"{name}.ratio",
            top_corner / bottom_corner,
            second_order=(top.second_order + ratio * bottom.second_order) / bottom_corner,
            rounding=(top.rounding + ratio * bottom.rounding) / bottom_corner,
        )


def _add_conversions(
    results: Results, problem: WorstCaseTable, base: _Arrangement, units: Units, simulated: bool
) -> None:
    """Eq. 6 to 10 for every device, and the limit with the total errors converted."""
    converted = {}
    for name, device in problem.devices.items():
        on_it = (reading for reading, r in problem.readings.items() if r.device == name)
        unit, given = problem.unit_of(next(on_it, ""), units), device.specification()
        if isinstance(given, SeparateErrors):
            total = given.as_total()
            results.add(f"{name}.a", f"{name} as a total error: a", unit, total.a)
            results.add(f"{name}.b", f"{name} as a total error: b", "", total.b)
        elif (separate := device.converted()) and device.full_scale:
            converted[name], linearity = separate, separate.linearity_at(device.full_scale)
            results.add(f"{name}.offset", f"{name} converted: offset", unit, separate.offset)
            results.add(f"{name}.gain", f"{name} converted: gain", "", separate.gain)
            label = f"{name} converted: linearity at full scale"
            results.add(f"{name}.linearity", label, unit, linearity)
    if converted:
        devices = {**base.measurement.devices, **converted}
        recast = _Arrangement.of(replace(base.measurement, devices=devices))
        label = "Limit with the total errors converted"
        results.add("limit_converted", label, units["result"], recast.found.limit)
        if simulated:
            recast.search(results, "limit_converted", largest_corner(recast.measurement))
