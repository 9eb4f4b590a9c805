"""The limits of each arrangement, against the corners of its error box and random draws."""

import math
import sys
from dataclasses import replace
from functools import cached_property, partial

from gumcheck.kinds.common import Result, Results, Units, per, plots
from gumcheck.kinds.worst_case import assumptions, statement
from gumcheck.kinds.worst_case.schema import WorstCaseTable
from gumcheck.record.messages import message
from gumcheck.record.schema import Axis
from refimpl.montecarlo import Settings, Statistic
from refimpl.worst_case import Bounds, IndirectMeasurement, SeparateErrors, bounds, limits, simulate
from refimpl.worst_case.analytic import curvature_bound, half_width_if_random
from refimpl.worst_case.simulation import largest_corner


class _Arrangement:
    """One way to take the readings, and how far its simulation may lie from first order."""

    def __init__(self, measurement: IndirectMeasurement) -> None:
        self.measurement = measurement
        self.first_order, self.curvature = limits(measurement), curvature_bound(measurement)
        self.limit = self.first_order.limit
        self.second_order = min(self.curvature, assumptions.ADEQUATE * self.limit)

    @cached_property
    def true(self) -> Bounds:
        return bounds(self.measurement)

    @property
    def bends(self) -> bool:
        excess = abs(self.true.size - self.limit)
        return self.curvature > self.second_order or excess > self.second_order + self.rounding

    @property
    def rounding(self) -> float:
        values, k = self.measurement.values, self.first_order.sensitivities
        size = abs(self.first_order.estimate) + sum(abs(k[name] * values[name]) for name in values)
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
    results: Results,
    problem: WorstCaseTable,
    units: Units,
    settings: Settings | None,
    document: bool,
) -> None:
    unit, unit_of = units["result"], partial(problem.unit_of, units=units)
    base = _Arrangement(problem.measurement())
    results.add(
        "estimate", "estimate", "Result", unit, base.first_order.estimate, feature="estimate"
    )
    random = half_width_if_random(base.measurement, problem.coverage)
    results.add("U_random", "U", "Expanded uncertainty, were the errors uniform", unit, random)
    corner = _add_arrangement(results, "", base, unit, settings, problem.coverage)
    _add_relative(results, base, corner)
    _add_independent(results, base, unit, bool(settings))
    for name, k in base.first_order.sensitivities.items():
        label, its_unit = f"Sensitivity to {name}", per(unit, unit_of(name))
        results.add(f"c.{name}", "sensitivity", label, its_unit, k, subject=("result", name))
    _add_conversions(results, problem, base, units, bool(settings))
    arranged = {"": base}
    for number, (name, moved) in enumerate(problem.arrangements.items()):
        arranged[name] = other = _Arrangement(base.measurement.rearranged(moved))
        stream = settings.substream(number) if settings else None
        its_corner = _add_arrangement(results, name, other, unit, stream, problem.coverage)
        _add_ratio(results, name, (other, its_corner), (base, corner))
    results.budgets = [
        statement.budget(name, a.measurement, a.first_order, unit, unit_of)
        for name, a in arranged.items()
    ]
    results.allow_zeros(base.rounding, "limit")
    results.allow_zeros(base.rounding / (abs(base.first_order.estimate) or math.inf), "ratio")
    assumptions.of_devices(results, problem, units)
    if document:
        _state(results, arranged, unit)


def _state(results: Results, arranged: dict[str, _Arrangement], unit: str) -> None:
    """State each true bound. It does not need first order to agree with the corners."""
    for name, arrangement in arranged.items():
        results.statements += [
            statement.state(name, arrangement.first_order, arrangement.true, unit)
        ]
    if any(arrangement.bends for arrangement in arranged.values()):
        results.leave_uncompared(*(name for name, r in results.by_name.items() if _is_bent(r)))


def _is_bent(result: Result) -> bool:
    """Say whether the corners or the draws show more than first order is allowed to neglect."""
    simulated, reference = result.simulated, result.reference
    if simulated is None or reference is None or result.role == "bound":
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
    """Add its limit and bounds, and return the largest error found if it was simulated."""
    prefix, suffix = (f"{name}.", f" ({name})") if name else ("", "")
    subject, limit, true = (name,) if name else (), arrangement.limit, arrangement.true
    label = f"Worst-case error{suffix}"
    results.add(f"{prefix}limit", "limit", label, unit, limit, subject=subject, feature="limits")
    for key, side, end in (
        ("bound", "", true.size),
        ("error_min", ", below", true.low),
        ("error_max", ", above", true.high),
    ):
        label, value = f"True bound on the error{side}{suffix}", end if math.isfinite(end) else None
        results.add(prefix + key, "bound", label, unit, value, subject=subject, needs="bound")
    assumptions.of_formula(results, arrangement.first_order, true, name)
    if settings is None:
        return None
    simulation = simulate(arrangement.measurement, settings, coverage)
    largest = max(simulation.largest_corner, simulation.largest_draw)
    arrangement.search(results, f"{prefix}limit", largest)
    if true.size < math.inf:
        rounding = arrangement.rounding
        results.search(f"{prefix}bound", largest, at_most=true.size, rounding=rounding)
    label = f"Largest random error, against the limit{suffix}"
    results.add_simulated(f"{prefix}largest_draw", "error", label, unit, subject=subject)
    draw = Statistic(simulation.largest_draw, 0.0)
    arrangement.simulate(results, f"{prefix}largest_draw", draw, at_most=limit)
    if not name:
        arrangement.simulate(results, "estimate", simulation.estimate)
        arrangement.simulate(results, "U_random", simulation.error.half_width)
        intervals = simulation.error.shifted(arrangement.first_order.estimate)
        results.simulate_intervals("", "Result", unit, intervals)
        results.figures += plots.distribution(
            message("worst-case.errors-drawn"),
            Axis(label="Error", unit=unit),
            simulation.error,
            (true.low, true.high) if true.size < math.inf else None,
            label="Worst-case",
        )
    return largest


def _add_relative(results: Results, base: _Arrangement, corner: float | None) -> None:
    label, relative = "Relative worst-case error", base.first_order.relative_limit
    results.add("relative_limit", "ratio", label, "", relative, feature="limits")
    if (size := abs(base.first_order.estimate)) == 0:
        results.note("worst-case.zero-result")
    elif corner is not None:
        second_order, rounding = base.second_order / size, base.rounding / size
        results.search(
            "relative_limit", corner / size, second_order=second_order, rounding=rounding
        )


def _add_independent(results: Results, base: _Arrangement, unit: str, simulated: bool) -> None:
    """Add the limit on separate devices. Its subject differs, so it sets no scale of the result."""
    name, limit = "limit_independent", base.first_order.limit_independent
    label = "Limit if no reading shared a device"
    results.add(name, "limit", label, unit, limit, subject=("separate devices",), feature="limits")
    if simulated:
        alone = _Arrangement(base.measurement.on_separate_devices())
        alone.search(results, name, largest_corner(alone.measurement))


def _add_ratio(
    results: Results,
    name: str,
    other: tuple[_Arrangement, float | None],
    base: tuple[_Arrangement, float | None],
) -> None:
    (top, top_corner), (bottom, bottom_corner) = other, base
    ratio = top.limit / bottom.limit if bottom.limit else None
    label = f"Ratio of the limits ({name} to base)"
    results.add(f"{name}.ratio", "ratio", label, "", ratio, subject=(name,))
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
    """Add eq. 6 to 10 for every device, and the limit with the total errors converted."""
    converted = {}
    for name, device in problem.devices.items():
        unit = problem.unit_of(next(iter(problem.readings_on(name)), ""), units)
        if isinstance(given := device.specification(), SeparateErrors):
            about, total = results.about(name, f"{name} as a total error"), given.as_total()
            about.add("a", "limit", "a", unit, total.a)
            about.add("b", "ratio", "b", "", total.b)
        elif (separate := device.converted()) and device.full_scale:
            converted[name], linearity = separate, separate.linearity_at(device.full_scale)
            about = results.about(name, f"{name} converted")
            about.add("offset", "limit", "offset", unit, separate.offset)
            about.add("gain", "ratio", "gain", "", separate.gain)
            about.add("linearity", "limit", "linearity at full scale", unit, linearity)
    if converted:
        devices = {**base.measurement.devices, **converted}
        recast = _Arrangement(replace(base.measurement, devices=devices))
        label, subject = "Limit with the total errors converted", ("converted devices",)
        unit = units["result"]
        results.add("limit_converted", "limit", label, unit, recast.limit, subject=subject)
        if simulated:
            recast.search(results, "limit_converted", largest_corner(recast.measurement))
