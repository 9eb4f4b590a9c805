"""The coefficients and the predictions, with their uncertainties and their simulated twins."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from gumcheck.files.notation import measure
from gumcheck.kinds.common import Results, Traits, Units, consistency, per, power
from gumcheck.kinds.line.schema import LineTable
from refimpl.errors import located
from refimpl.line import Estimate, Line, fit
from refimpl.line.simulation import Simulation, simulate
from refimpl.model.budget import coverage_factor
from refimpl.montecarlo import Settings

_MOST_PAIRED = 10  # predictions of one sort whose covariances are given

Sort = Literal["coefficient", "inverse", "addition", "forward"]
# What a quantity's estimate and its u test in a tool's analytic method.
_FEATURES: dict[Sort, tuple[str, str]] = {
    "coefficient": ("coefficients", "their covariance"),
    "inverse": ("inverse prediction", "inverse prediction"),
    "addition": ("inverse prediction", "inverse prediction"),
    "forward": ("forward prediction", "forward prediction"),
}


@dataclass(frozen=True)
class Quantity:
    """A coefficient or a prediction. ``dof`` are finite where u comes from the points' scatter.

    It ``scatters`` if the u of its new reading is rescaled with those of the points.
    """

    sort: Sort
    label: str
    unit: str
    estimate: Estimate
    u: float
    dof: float
    k: float
    scatters: bool

    @property
    def is_x(self) -> bool:
        return self.sort in ("inverse", "addition")


@dataclass(frozen=True)
class Fitted:
    line: Line
    quantities: dict[str, Quantity]
    simulation: Simulation | None


def add_fit(
    results: Results, problem: LineTable, units: Units, settings: Settings | None
) -> Fitted:
    """Fit the line, and add every result."""
    plain = fit(problem.points(), problem.fit_covariance)
    line, moved = plain.rescaled(_scale(problem, plain)), _rounding(problem, plain)
    quantities = _quantities(problem, line, units)
    from_scatter = moved * (line.scale != 1)
    for name, quantity in quantities.items():
        estimate, u = quantity.estimate, quantity.u
        rounding = moved * plain.u_of_line(estimate) + 4 * math.ulp(estimate.value)
        u_rounding = from_scatter * plain.u(estimate) + _place_rounding(problem) * u
        _add_quantity(results, name, quantity, rounding, u_rounding)
    for a, b in (pairs := _pairs(quantities)):
        first, second = quantities[a], quantities[b]
        of_line = first.sort == "coefficient"
        of_u = [results.by_name[f"{name}.u"].rounding for name in (a, b)]
        results.add(
            f"cov.{a}.{b}",
            "covariance",
            f"Covariance of {a} and {b}",
            per(power(units["y"], 2), units["x"]) if of_line else power(first.unit, 2),
            line.covariance(first.estimate, second.estimate),
            subject=(a, b),
            feature="their covariance" if of_line else "",
            rounding=(of_u[0] + first.u) * of_u[1] + of_u[0] * second.u,
            scale=first.u * second.u,
        )
    if problem.fixed_intercept is None:
        intercept, slope = plain.intercept, plain.slope
        r = plain.covariance(intercept, slope) / plain.u(intercept) / plain.u(slope)
        label = "Correlation of intercept and slope"
        results.add("r.b0.b1", "correlation", label, "", r, subject=("b0", "b1"))
    _add_residuals(results, problem, plain, moved, units["y"])
    if not settings:
        return Fitted(line, quantities, None)
    return Fitted(line, quantities, _simulate(results, problem, line, quantities, pairs, settings))


def _add_quantity(
    results: Results, name: str, quantity: Quantity, rounding: float, u_rounding: float
) -> None:
    of_estimate, of_u = _FEATURES[quantity.sort]
    label, unit, u, k = quantity.label, quantity.unit, quantity.u, quantity.k
    refit = "refit" if quantity.sort == "coefficient" else ""
    traits = Traits(
        subject=(name,), feature=of_estimate, simulated_feature=refit, rounding=rounding
    )
    results.add(f"{name}.estimate", "estimate", label, unit, quantity.estimate.value, **traits)
    add = results.about(name, label).add
    traits = Traits(feature=of_u, simulated_feature=refit, rounding=u_rounding)
    add("u", "u", "standard uncertainty", unit, u, **traits)
    add("U", "U", "expanded uncertainty", unit, k * u, rounding=k * u_rounding)


def _scale(problem: LineTable, line: Line) -> float:
    ratio = math.sqrt(line.best.chi2 / line.dof) if line.dof else 1.0
    if problem.has_unknown_scale:
        return ratio
    return max(ratio, 1.0) if problem.rescale == "if-larger" else 1.0


def _rounding(problem: LineTable, line: Line) -> float:
    """Return how far double precision moves the points, in norm and in their own uncertainties."""
    steps = np.spacing(np.abs(problem.y)) + abs(line.best.slope) * np.spacing(np.abs(problem.x))
    moved = line.best.frame.errors.whitened(line.best.slope, steps[:, None])
    return 4 * float(np.linalg.norm(moved))


def _place_rounding(problem: LineTable) -> float:
    """Return the share of their span by which double precision moves the x."""
    low, high = problem.span
    return 4 * math.ulp(max(map(abs, problem.x))) / (high - low)


def _quantities(problem: LineTable, line: Line, units: Units) -> dict[str, Quantity]:
    def quantity(
        sort: Sort, label: str, unit: str, estimate: Estimate, scatters: bool = False
    ) -> Quantity:
        """Find its u, with the degrees of freedom of the part that the points' scatter gives."""
        u, dof = line.u(estimate), math.inf
        estimated = math.hypot(line.u_of_line(estimate), estimate.own[1] * scatters)
        if problem.has_unknown_scale and estimated:
            dof = math.floor(line.dof * (u / estimated) ** 4 * (1 + 1e-12))  # JCGM 100 G.4.1
        k = coverage_factor(dof, problem.coverage)
        return Quantity(sort, label, unit, estimate, u, dof, k, scatters)

    x_unit, y_unit, by_name = units["x"], units["y"], {}
    for index, reading in enumerate(problem.inverse):
        with located(f"inverse.{index}"):
            place = line.inverse(reading.mean).value
        u = problem.u_like_points(place, float(reading.mean)) if reading.u is None else reading.u
        if scatters := reading.u is None or bool(reading.rescaled):
            u *= line.scale
        x = line.inverse(reading.mean, u / math.sqrt(reading.replicates))
        label = reading.label(y_unit, index if len(problem.inverse) > 1 else None)
        by_name[f"x{index}"] = quantity("inverse", label, x_unit, x, scatters)
    if problem.standard_addition:
        with located("standard_addition"):
            content = line.addition()
            by_name["addition"] = quantity("addition", "Content of the sample", x_unit, content)
    for index, at in enumerate(problem.forward):
        u = at.u_y
        if at.count:
            u = problem.u_like_points(at.x, line.forward(at.x).value) / math.sqrt(at.count)
        if scatters := bool(at.count or at.rescaled):
            u *= line.scale
        label, y = f"y at x = {measure(at.x, x_unit, 9)}", line.forward(at.x, at.u, u)
        by_name[f"y{index}"] = quantity("forward", label, y_unit, y, scatters)
    if problem.fixed_intercept is None:
        by_name["b0"] = quantity("coefficient", "Intercept b₀", y_unit, line.intercept)
    by_name["b1"] = quantity("coefficient", "Slope b₁", per(y_unit, x_unit), line.slope)
    return by_name


def _pairs(quantities: dict[str, Quantity]) -> list[tuple[str, str]]:
    pairs: list[tuple[str, str]] = []
    for sort in ("coefficient", "inverse", "forward"):
        names = [name for name, quantity in quantities.items() if quantity.sort == sort]
        pairs += combinations(names[:_MOST_PAIRED], 2)
    return pairs


def _add_residuals(
    results: Results, problem: LineTable, line: Line, moved: float, unit: str
) -> None:
    if problem.states_no_u:
        sd, label = math.sqrt(line.best.chi2 / line.dof), "Residual standard deviation"
        results.add("residual_sd", "sd", label, unit, sd, rounding=moved)
        results.add("dof", "dof", "Degrees of freedom", "", line.dof)
        return
    consistency.add_test(results, line.best.chi2, line.dof, problem.coverage, moved, "χ²")
    label, largest = "Largest adjustment of a coordinate, over its u", line.largest_residual
    results.add("largest_residual", "score", label, "", largest, rounding=moved, scale=1.0)


def _simulate(
    results: Results,
    problem: LineTable,
    line: Line,
    quantities: dict[str, Quantity],
    pairs: list[tuple[str, str]],
    settings: Settings,
) -> Simulation:
    normal = coverage_factor(math.inf, problem.coverage)
    simulation = simulate(
        line,
        {name: quantity.estimate for name, quantity in quantities.items()},
        [name for name, quantity in quantities.items() if quantity.is_x],
        pairs,
        {name: normal * quantity.u for name, quantity in quantities.items()},
        problem.coverage,
        settings,
    )
    twins = {f"cov.{a}.{b}": twin for (a, b), twin in simulation.covariances.items()}
    for name, refitted in simulation.quantities.items():
        twins |= {f"{name}.estimate": refitted.estimate, f"{name}.u": refitted.u}
    for name, twin in twins.items():
        results.simulate(name, twin.statistic, second_order=twin.curvature)
    if "chi2_critical" in results.by_name:
        results.simulate("chi2_critical", simulation.chi2_critical)
    if line.best.frame.errors.x.any():  # a tool may fairly draw about other points than we do
        results.unsteady |= twins.keys()
    return simulation
