"""R, X and the two phasors, each with its uncertainty split by origin."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from gumcheck.kinds.common import plots
from gumcheck.kinds.common.results import Expectation, Results
from gumcheck.kinds.impedance import assumptions
from gumcheck.record.schema import Axis, DataTable
from refimpl.impedance import Channel, Sampling, Simulation, impedance, instant_covariance, simulate
from refimpl.impedance.analytic import correlation, mean_impedance, mean_phasor
from refimpl.impedance.propagation import Parts
from refimpl.montecarlo import Settings

_SPLIT = {"u": "standard uncertainty", "u_noise": "from noise", "u_timing": "from jitter"}


@dataclass(frozen=True)
class _Complex:
    """One complex result. Its real part is at ``row`` of the covariance, the imaginary next."""

    names: tuple[str, str]
    labels: tuple[str, str]
    unit: str
    value: complex
    mean: complex
    covariance: Parts
    row: int

    def split(self, part: int) -> dict[str, float]:
        i, c = self.row + part, self.covariance
        variances = (c.total[i, i], c.noise[i, i], c.timing[i, i])
        return {name: math.sqrt(max(v, 0)) for name, v in zip(_SPLIT, variances, strict=True)}


def add_components(
    results: Results,
    sampling: Sampling,
    current: Channel,
    voltage: Channel,
    settings: Settings | None,
    coverage: float,
) -> None:
    outputs = _outputs(sampling, current, voltage)
    relative = assumptions.relative_rounding(sampling)
    for output in outputs:
        _add_analytic(results, output, relative)
    variances = instant_covariance(
        [current.jitter, voltage.jitter], sampling.samples, [sampling.samples]
    )
    for i, name in enumerate(("current", "voltage")):
        label = f"Last sampling instant of the {name}: standard uncertainty"
        results.add(
            f"{name}.u_last_instant",
            label,
            "s",
            math.sqrt(variances[i, i]),
            rounding=relative * math.sqrt(variances[i, i]),
        )
    results.tables.append(_budget(outputs))
    z, k = outputs[0], NormalDist().inv_cdf((1 + coverage) / 2)
    for part, (name, label) in enumerate(zip(z.names, z.labels, strict=True)):
        expanded = k * z.split(part)["u"]
        results.add(
            f"{name}.U",
            f"{label}: expanded uncertainty",
            "Ω",
            expanded,
            rounding=relative * expanded,
        )
    assumptions.test(results, sampling, current, voltage, z.mean)
    if settings:
        simulation = simulate(sampling, current, voltage, settings, coverage)
        _add_simulated(results, outputs, simulation)
        _add_figure(results, z, simulation, coverage)


def _outputs(sampling: Sampling, current: Channel, voltage: Channel) -> list[_Complex]:
    z = impedance(sampling, current, voltage)
    mean = mean_impedance(sampling, current, voltage)
    outputs = [
        _Complex(("R", "X"), ("Resistance", "Reactance"), "Ω", z.value, mean, z.covariance, 0)
    ]
    channels = (("I", "Current", "A", current), ("U", "Voltage", "V", voltage))
    for i, (letter, word, unit, channel) in enumerate(channels):
        names, labels = (
            (f"{letter}c", f"{letter}s"),
            (f"{word}, real part", f"{word}, imaginary part"),
        )
        value, mean = z.phasors.values[i], mean_phasor(sampling, channel)
        outputs.append(_Complex(names, labels, unit, value, mean, z.phasors.covariance, 2 * i))
    return outputs


def _add_analytic(results: Results, output: _Complex, relative: float) -> None:
    unit, estimates = output.unit, (output.value.real, output.value.imag)
    for part, (name, label) in enumerate(zip(output.names, output.labels, strict=True)):
        results.add(
            f"{name}.estimate", label, unit, estimates[part], rounding=relative * abs(output.value)
        )
        for key, u in output.split(part).items():
            results.add(f"{name}.{key}", f"{label}: {_SPLIT[key]}", unit, u, rounding=relative * u)
    first, second = output.names
    r = correlation(output.covariance.total, output.row, output.row + 1)
    results.add(
        f"r.{first}.{second}", f"Correlation of {first} and {second}", "", r, rounding=relative
    )


def _add_simulated(results: Results, outputs: list[_Complex], simulation: Simulation) -> None:
    for output in outputs:
        for name, mean in zip(output.names, (output.mean.real, output.mean.imag), strict=True):
            component, rounding = (
                simulation.components[name],
                results.by_name[f"{name}.estimate"].rounding,
            )
            expected = Expectation(mean, "the mean to second order")
            results.simulate(f"{name}.estimate", component.estimate, expected=expected)
            for key in _SPLIT:
                results.simulate(f"{name}.{key}", getattr(component, key), rounding=rounding)
        first, second = output.names
        results.simulate(f"r.{first}.{second}", simulation.correlations[first])
    for name, label in zip(outputs[0].names, outputs[0].labels, strict=True):
        rounding = results.by_name[f"{name}.estimate"].rounding
        results.simulate(f"{name}.U", simulation.intervals[name].half_width, rounding=rounding)
        results.simulate_intervals(f"{name}.", label, "Ω", simulation.intervals[name])
    for name, statistic in simulation.u_last_instant.items():
        results.simulate(f"{name}.u_last_instant", statistic)


def _add_figure(results: Results, z: _Complex, simulation: Simulation, coverage: float) -> None:
    if u := z.split(0)["u"]:
        normal = NormalDist(0, u)
        end = normal.inv_cdf((1 + coverage) / 2)
        results.figures += plots.distribution(
            "The error of the resistance: simulated sampling against first-order propagation.",
            Axis(label="Error of R", unit="Ω"),
            simulation.intervals["R"].shifted(-z.value.real),
            (-end, end),
            normal.cdf,
        )


def _budget(outputs: list[_Complex]) -> DataTable:
    rows: list[list[str | float | None]] = []
    for output in outputs:
        for part, label in enumerate(output.labels):
            split = output.split(part)
            rows.append([label, split["u_noise"], split["u_timing"], split["u"], output.unit])
    columns = ["Quantity", "From noise", "From jitter", "Combined, with cross terms", "Unit"]
    return DataTable(title="Standard uncertainties", columns=columns, rows=rows)
