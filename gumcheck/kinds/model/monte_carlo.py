"""The simulation of a model, each figure with the reference that it should converge to."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import combinations

from gumcheck.kinds.common import Results, plots
from gumcheck.kinds.model import rare_trials
from gumcheck.kinds.model.propagated import Propagated, counted_model, expectation
from gumcheck.kinds.model.workspace import Workspace
from gumcheck.record.messages import message
from gumcheck.record.schema import Axis
from refimpl.model import Model, Output, Simulation, simulate, simulate_adaptively
from refimpl.model.budget import dof_used
from refimpl.model.evaluation import rounding_bounds
from refimpl.model.linearity import across_the_cut
from refimpl.model.reference import Reference, reference
from refimpl.model.shapes import student
from refimpl.model.simulation import Key, SimulatedOutput
from refimpl.model.sources import sources_of, unmet_correlations
from refimpl.montecarlo import Settings, Statistic

ENDS = ("low", "high", "shortest_low", "shortest_high")
_MOST_FIGURES = 4
_NEGLIGIBLE = 0.02  # invalid trials, as a share of those that the interval leaves out
_FEWEST_COUNTED = 1000  # invalid trials, from which their number is near enough to normal


@dataclass(frozen=True)
class _Twins:
    """Sets a simulated figure beside its reference. With no reference it is not compared."""

    results: Results
    figures: dict[Key, Statistic]
    reference: Reference
    rounding: dict[str, float]
    unresolved: set[str]

    def set(self, name: str, key: Key, factor: float = 1.0, rounding: float = 0.0) -> None:
        if (statistic := self.figures.get(key)) is None:
            return
        expected = expectation(self.reference, key, factor)
        # A region's key names no output; any other names its outputs, and then the figure.
        if expected is None or self.unresolved.intersection(key[:-1]):
            statistic = replace(statistic, standard_error=None, scatter=statistic.typical_error)
        rounding += factor * self.rounding.get(key[0], 0.0) * (len(key) == 2)
        self.results.simulate(name, statistic.scaled(factor), expected=expected, rounding=rounding)


def add(work: Workspace, settings: Settings) -> dict[str, Propagated]:
    """Add the simulated results; return each output whose spread double precision resolves."""
    problem, model, budget, _, results = work
    simulation = _simulate(work, settings)
    expected = reference(model, budget, problem.regions, settings.workers)
    unresolved = _add_twins(work, simulation, expected)
    for name in list(model.outputs)[:_MOST_FIGURES]:
        _add_figure(work, name, simulation[name])
    for (a, b), r in unmet_correlations(model, sources_of(model)).items():
        stated = float(model.correlated.of[a].get(b, 0))
        results.warn("model.correlation-unmet", a=a, b=b, r=r, stated=stated)
    if (counted := counted_model(problem, model)) is not model:
        stream = replace(settings.substream(0), trials=simulation.trials, progress=None)
        simulation = simulate(counted, stream)
        expected = reference(counted, budget, workers=settings.workers)
        results.note("model.second-run")
    shortest = problem.interval == "shortest"
    resolved = (y for y in model.outputs if y not in unresolved)
    return {name: Propagated.of(name, simulation, expected, shortest) for name in resolved}


def add_results(work: Workspace, settings: Settings, wanted: Collection[str]) -> None:
    """Add the simulated results alone. Intervals get a costly reference only if ``wanted``."""
    model, keys = work.model, (*ENDS, "U", "invalid_trials")
    intervals = any(f"{y}.{key}" in wanted for y in model.outputs for key in keys)
    expected = reference(model, work.budget, workers=settings.workers, intervals=intervals)
    _add_twins(work, simulate(model, settings), expected)


def _add_twins(work: Workspace, simulation: Simulation, expected: Reference) -> set[str]:
    """Give each result its twin; return the outputs that double precision cannot resolve."""
    _, model, budget, units, results = work
    rounding = rounding_bounds(model)
    unresolved = {y for y in model.outputs if _is_lost(rounding[y], budget[y])}
    twins = _Twins(results, simulation.figures(), expected, rounding, unresolved)
    for name in model.outputs:
        output = simulation[name]
        _add_output(twins, model, name, output, units[name], simulation.trials)
        _add_cautions(work, name, output, simulation.trials)
        if name in unresolved:
            results.warn("model.unresolved", name=name)
    for a, b in combinations(model.outputs, 2):
        spreads = [simulation[name].sd.value for name in (a, b)]
        if all(spreads) and f"r.{a}.{b}" in results.by_name:
            noise = (rounding[a] / spreads[0] + rounding[b] / spreads[1]) ** 2
            twins.set(f"r.{a}.{b}", (a, b, "r"), rounding=noise + 1e-12)
    for name in simulation.region_factors:
        twins.set(f"region.{name}", (name,))
    rare_trials.mark(results, model, simulation)
    _add_cut(results, model)
    return unresolved


def _add_cut(results: Results, model: Model) -> None:
    """Mark what an angle beyond ±π affects: a tool that keeps within ±π is not wrong."""
    if crossing := across_the_cut(model):
        for result in results.by_name.values():
            if crossing.intersection(result.subject or model.outputs):
                results.unsteady.add(result.name)
    if model.angles:
        how = message("model.angle-continued") if crossing else None
        results.assume(message("model.no-cut"), allowed_for=how)


def _simulate(work: Workspace, settings: Settings) -> Simulation:
    problem, model, _, _, results = work
    if not problem.adaptive:
        return simulate(model, settings, problem.regions)
    simulation = simulate_adaptively(model, problem.digits, settings, problem.regions)
    results.trials, stable = simulation.trials, bool(simulation.stable)
    results.add_flag("adaptive.stable", "The adaptive procedure became stable", stable)
    if stable:
        results.note("model.stable", digits=problem.digits, trials=results.trials)
    else:
        results.warn("model.unstable", digits=problem.digits, trials=results.trials)
    return simulation


def _is_lost(rounding: float, first: Output) -> bool:
    """Tell whether rounding could be a hundredth of u, so that agreement would mean little."""
    return rounding > (first.u or math.inf) / 100


def _add_output(
    twins: _Twins, model: Model, name: str, output: SimulatedOutput, unit: str, trials: int
) -> None:
    results = twins.results
    twins.set(f"{name}.estimate", (name, "mean"))
    twins.set(f"{name}.u", (name, "sd"))
    if model.k is None:
        twins.set(f"{name}.U", (name, "half_width"))
    else:
        twins.set(f"{name}.U", (name, "sd"), factor=model.k)
    if output.sd.value:
        results.simulate(
            f"{name}.k", Statistic(results.monte_carlo[f"{name}.U"] / output.sd.value, None)
        )
    if f"{name}.u_posterior" in results.by_name:
        spread = replace(output.sd, standard_error=None, scatter=output.sd.typical_error)
        results.simulate(f"{name}.u_posterior", spread)
    features = ("symmetric interval", "shortest interval")
    results.simulate_intervals(f"{name}.", name, unit, output.intervals, (name,), features)
    for end in ENDS:
        twins.set(f"{name}.{end}", (name, end))
    label = f"{name}: trials outside a function's domain"
    results.add_simulated(f"{name}.invalid_trials", "invalid-trials", label, "", subject=(name,))
    share = twins.figures[name, "invalid"]
    count = replace(share.scaled(trials), value=output.invalid)
    expected = expectation(twins.reference, (name, "invalid"), trials)
    if expected is None or output.invalid < _FEWEST_COUNTED:
        count, expected = count.without_error(), None
    results.simulate(f"{name}.invalid_trials", count, expected=expected)


def _add_cautions(work: Workspace, name: str, output: SimulatedOutput, trials: int) -> None:
    results, coverage = work.results, work.model.coverage
    if output.invalid:
        finding = message("model.invalid-trials", name=name, count=output.invalid, trials=trials)
        if output.invalid / trials > _NEGLIGIBLE * (1 - coverage):
            results.assume(message("model.defined-everywhere", name=name), finding)
        else:
            results.notes.append(finding)
    if output.tail_index <= 2:
        results.note("model.no-variance", name=name)
    elif output.tail_index <= 4:
        results.note("model.no-fourth-moment", name=name)


def _add_figure(work: Workspace, name: str, output: SimulatedOutput) -> None:
    """Plot an output. Far from zero the axis shows deviations, which a reader can take in."""
    first, half_width = work.budget[name], output.intervals.half_width.value
    origin = first.estimate if abs(first.estimate) > 1000 * half_width else 0.0
    centre, cdf = first.estimate - origin, None
    if first.u:
        law = student(first.u, dof_used(first.dof or math.inf, work.model.dof_rounding)).law()

        def cdf(x: float) -> float:
            return float(law.cdf(x - centre))

    work.results.figures += plots.distribution(
        message("model.distribution-caption", name=name),
        Axis(label=f"{name} − estimate" if origin else name, unit=work.units[name]),
        output.intervals.shifted(-origin),
        None if first.U is None else (centre - first.U, centre + first.U),
        cdf,
        label="First-order",
    )
