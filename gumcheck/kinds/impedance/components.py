"""R, X and the two phasors, each with its uncertainty split by origin."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from gumcheck.kinds.common import Expectation, Results, Traits, plots
from gumcheck.kinds.impedance import assumptions
from gumcheck.record.messages import message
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
    is_asked: bool = False  # of every tool

    def features(self, feature: str) -> Traits:
        return Traits(feature=feature, simulated_feature=feature) if self.is_asked else Traits()

    def split(self, part: int) -> dict[str, float]:
        """Return the uncertainty of the real (0) or imaginary (1) part, whole and by origin."""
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
        u = math.sqrt(variances[i, i])
        traits = Traits(subject=(name,), rounding=relative * u)
        results.add(f"{name}.u_last_instant", "u", label, "s", u, **traits)
    results.tables.append(_table(outputs))
    z, k = outputs[0], NormalDist().inv_cdf((1 + coverage) / 2)
    for part, (name, label) in enumerate(zip(z.names, z.labels, strict=True)):
        about, U = results.about(name, label), k * z.split(part)["u"]
        about.add("U", "U", "expanded uncertainty", "Ω", U, rounding=relative * U)
    assumptions.test_dft(results, sampling, current, voltage, z.mean)
    if settings:
        simulation = simulate(sampling, current, voltage, settings, coverage)
        _add_simulated(results, outputs, simulation)
        _add_figure(results, z, simulation, coverage)


def _outputs(sampling: Sampling, current: Channel, voltage: Channel) -> list[_Complex]:
    z = impedance(sampling, current, voltage)
    mean = mean_impedance(sampling, current, voltage)
    labels = ("Resistance", "Reactance")
    outputs = [_Complex(("R", "X"), labels, "Ω", z.value, mean, z.covariance, 0, is_asked=True)]
    channels = (("I", "Current", "A", current), ("U", "Voltage", "V", voltage))
    for i, (letter, word, unit, channel) in enumerate(channels):
        names = (f"{letter}c", f"{letter}s")
        labels = (f"{word}, real part", f"{word}, imaginary part")
        value, mean = z.phasors.values[i], mean_phasor(sampling, channel)
        outputs.append(_Complex(names, labels, unit, value, mean, z.phasors.covariance, 2 * i))
    return outputs


def _add_analytic(results: Results, output: _Complex, relative: float) -> None:
    unit, estimates = output.unit, (output.value.real, output.value.imag)
    asked = output.features("their uncertainty")
    for part, (name, label) in enumerate(zip(output.names, output.labels, strict=True)):
        traits = output.features("R and X")
        traits |= Traits(subject=(name,), rounding=relative * abs(output.value))
        results.add(f"{name}.estimate", "estimate", label, unit, estimates[part], **traits)
        about = results.about(name, label)
        for key, u in output.split(part).items():
            traits = Traits(rounding=relative * u)
            if key == "u":
                about.add(key, "u", _SPLIT[key], unit, u, **traits | asked)
            else:
                about.add(key, "u-component", _SPLIT[key], unit, u, **traits)
    first, second = output.names
    r = correlation(output.covariance.total, output.row, output.row + 1)
    label = f"Correlation of {first} and {second}"
    traits = asked | Traits(subject=output.names, rounding=relative)
    results.add(f"r.{first}.{second}", "correlation", label, "", r, **traits)


def _add_simulated(results: Results, outputs: list[_Complex], simulation: Simulation) -> None:
    for output in outputs:
        for name, mean in zip(output.names, (output.mean.real, output.mean.imag), strict=True):
            component = simulation.components[name]
            rounding = results.by_name[f"{name}.estimate"].rounding
            expected = Expectation(mean, "the mean to second order")
            results.simulate(f"{name}.estimate", component.estimate, expected=expected)
            for key in _SPLIT:
                results.simulate(f"{name}.{key}", getattr(component, key), rounding=rounding)
        first, second = output.names
        results.simulate(f"r.{first}.{second}", simulation.correlations[first])
    for name, label in zip(outputs[0].names, outputs[0].labels, strict=True):
        rounding = results.by_name[f"{name}.estimate"].rounding
        results.simulate(f"{name}.U", simulation.intervals[name].half_width, rounding=rounding)
        results.simulate_intervals(f"{name}.", label, "Ω", simulation.intervals[name], (name,))
    for name, statistic in simulation.u_last_instant.items():
        results.simulate(f"{name}.u_last_instant", statistic)


def _add_figure(results: Results, z: _Complex, simulation: Simulation, coverage: float) -> None:
    if u := z.split(0)["u"]:
        normal = NormalDist(0, u)
        end = normal.inv_cdf((1 + coverage) / 2)
        results.figures += plots.distribution(
            message("impedance.distribution"),
            Axis(label="Error of R", unit="Ω"),
            simulation.intervals["R"].shifted(-z.value.real),
            (-end, end),
            normal.cdf,
        )


def _table(outputs: list[_Complex]) -> DataTable:
    rows: list[list[str | float | None]] = []
    for output in outputs:
        for part, label in enumerate(output.labels):
            split = output.split(part)
            rows.append([label, split["u_noise"], split["u_timing"], split["u"], output.unit])
    columns = ["Quantity", "From noise", "From jitter", "Combined, with cross terms", "Unit"]
    return DataTable(title="Standard uncertainties", columns=columns, unit_column=4, rows=rows)
