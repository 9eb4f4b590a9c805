"""Problems in which each quantity is known to be a temperature, a difference or something else."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import measurements
import numpy as np
from measurements import ANY, measured, pick, signed, size
from unit_spellings import Value, Width, from_unit

ICE = 273.15


class Problem(NamedTuple):
    """A problem in coherent units, and the measure of each of its unit roles.

    ``rows`` gives the role of each row of the statement that may come in a unit of gumcheck's
    choice. Without it, the roles' units are always given, and the bare problem is in those.
    ``is_less_error`` says that it is `t - e`, which looks like the difference of two temperatures.
    ``is_sum`` says that it only adds and averages, so that in one unit it needs no declaration.
    """

    tree: dict
    roles: dict
    rows: tuple = ()
    is_less_error: bool = False
    has_meaning: bool = True
    is_sum: bool = False


class Family(NamedTuple):
    kind: str
    name: str
    draw: Callable


FAMILIES = []


# The families of measurements.py, with a measure given to their numbers


class Axis(NamedTuple):
    """A unit role, and the unit that a family's numbers are taken to be in."""

    role: str
    measure: str
    unit: str

    def value(self, number):
        if np.ndim(number[0] if isinstance(number, list) else 0):
            return [self.value(series) for series in number]
        return Value(from_unit(number, self.measure, self.unit), self.measure, self.role)

    def width(self, number, of=None):
        return Width(number, self.measure, self.role, of)

    def typed(self, table, values=(), widths=(), of=None):
        table = table | {key: self.width(table[key], of) for key in widths if key in table}
        return table | {key: self.value(table[key]) for key in values if key in table}


OTHERS = (("voltage", "V"), ("pressure", "Pa"), ("length", "m"), ("mass", "kg"))


def any_axis(rng, role, numbers, others=OTHERS):
    """Draw what some numbers measure. No temperature is below absolute zero."""
    choices = [pick(rng, *others), ("difference", "K")]
    if np.min(numbers) > -200:
        choices.append(("temperature", pick(rng, "°C", "K") if np.min(numbers) > 1 else "°C"))
    return Axis(role, *pick(rng, *choices))


def axis_from_zero(rng, role):
    """Draw a measure whose units share their zero."""
    return Axis(role, *pick(rng, pick(rng, *OTHERS), ("difference", "K")))


def series(rng, p):
    axis = any_axis(rng, "data", p["data"], (*OTHERS, ("fraction", "")))
    return Problem(axis.typed(p, ["data"]), {"data": axis.measure}, ("data",), is_sum=True)


def anova(rng, p):
    axis = any_axis(rng, "data", np.concatenate(p["groups"]))
    return Problem(axis.typed(p, ["groups"]), {"data": axis.measure}, ("data",), is_sum=True)


def regression(rng, p):
    axis = any_axis(rng, "y", p["y"])
    return Problem(axis.typed(p, ["y"]), {"y": axis.measure})


def calibration(rng, p):
    """An instrument's limits are about zero, so one that reads temperatures is left out."""
    x, y = any_axis(rng, "x", p["x"]), any_axis(rng, "y", p["y"])
    p = y.typed(x.typed(p, ["x", "at"]), ["y"])
    for axis in (x, y):
        limits = p.pop(f"{axis.role}_instrument", None)
        if limits and axis.measure != "temperature":
            fractions = {key: Value(limits[key], "fraction") for key in ("of_reading", "of_range")}
            p[f"{axis.role}_instrument"] = axis.typed(limits, ["range"]) | fractions
    if "inverse" in p:
        p["inverse"] = [y.typed(reading, ["y"]) for reading in p["inverse"]]
    return Problem(p, {"x": x.measure, "y": y.measure})


def line(rng, p):
    """A covariance matrix is in bare numbers, so its diagonal is given as u."""
    if "covariance_y" in p:
        p["u_y"] = np.sqrt(np.diag(p.pop("covariance_y"))).tolist()
    x, y = any_axis(rng, "x", p["x"]), any_axis(rng, "y", p["y"])
    if not isinstance(p.get("u_y"), list):  # weights and fractions count from a true zero
        x, y = axis_from_zero(rng, "x"), axis_from_zero(rng, "y")
    points = ["y", "intercept"] if p.get("intercept") else ["y"]
    widths = ["u_y"] if isinstance(p.get("u_y"), list) else []
    p = y.typed(x.typed(p, ["x"], ["u_x"], p["x"]), points, widths, p["y"])
    p["inverse"] = [y.typed(reading, ["y"], ["u"]) for reading in p["inverse"]]
    p["forward"] = [x.typed(point, ["x"]) for point in p["forward"]]
    return Problem(p, {"x": x.measure, "y": y.measure})


def comparison(rng, p):
    axis = any_axis(rng, "values", p["values"], (*OTHERS, ("fraction", "")))
    typed = axis.typed(p, ["values"], ["u"], p["values"])
    typed = axis.typed(typed, widths=["sigma_pt"])
    return Problem(typed, {"values": axis.measure}, ("values",), is_sum=True)


def accuracy_class(rng, p):
    axis = any_axis(rng, "indication", p["standards"])
    p = axis.typed(p, ["standards", "up", "down", "repeats"], ["span"])
    p["type_b_half_widths"] = [axis.width(half) for half in p["type_b_half_widths"]]
    return Problem(p, {"indication": axis.measure})


def window(_, p):
    signal = Axis("signal", "voltage", "V")
    converter = signal.typed(p["converter"], widths=["quantum", "noise"])
    converter["zero_drift"] = Value(converter["zero_drift"], "voltage per kelvin")
    converter["gain_drift"] = Value(converter["gain_drift"], "per kelvin")
    converter["temperature_half_range"] = Width(converter["temperature_half_range"], "difference")
    p = signal.typed(p, ["samples", "indication"]) | {"converter": converter}
    return Problem(p, {"signal": "voltage"}, ("signal",))


def impedance(_, p):
    for measure in ("current", "voltage"):
        keys = {"amplitude": measure, "noise": measure, "phase": "angle", "jitter": "time"}
        p[measure] = {key: Value(p[measure][key], keys[key]) for key in keys}
    p |= {"frequency": Value(p["frequency"], "frequency"), "interval": Value(p["interval"], "time")}
    return Problem(p, {})


def typed_input(axis, stated):
    return axis.typed(stated, ["value", "data"], ["u", "half_width"], stated.get("value"))


def typed_model(axis, p):
    return p | {"inputs": {name: typed_input(axis, x) for name, x in p["inputs"].items()}}


def model(rng, p):
    axis = axis_from_zero(rng, "")
    roles = {"y": "fraction", "z": axis.measure} if "z" in p["outputs"] else {"y": axis.measure}
    return Problem(typed_model(axis, p), roles, tuple(roles))


def conformity(rng, p):
    points = [key for key in ("lower", "upper", "value") if key in p]
    axis = any_axis(rng, "value", [p[key] for key in points])
    if "model" in p or p.get("process", {}).get("distribution") in ("gamma", "lognormal"):
        axis = axis_from_zero(rng, "value")
    p = axis.typed(p, points, ["u"])
    if "model" in p:
        p["model"] = typed_model(axis, p["model"])
    if "process" in p:
        p["process"] = axis.typed(typed_input(axis, p["process"]), widths=["scale"])
    rows = (*[None] * (4 if "process" in p else 3), "value")
    return Problem(p, {"value": axis.measure}, rows, is_sum=True)


def _with_measures(family, rng):
    problem, _ = family.draw(rng)
    return globals()[family.kind.replace("-", "_")](rng, problem)


# These take functions of pure numbers, or add a square to a first power.
_UNITLESS = (measurements.curved, measurements.limited)
FAMILIES += [
    Family(family.kind, family.name, partial(_with_measures, family))
    for family in measurements.FAMILIES
    if family.draw not in _UNITLESS
]


# Formulas about temperatures and levels. An input is its measure, its true value and its u.


def temperature(rng):
    """Draw a temperature in a cryostat, near the ice point, in a room or in a furnace."""
    return pick(rng, size(rng, 2, 150), ICE + signed(rng, 0.01, 9), 293, 300, size(rng, 320, 1300))


def reading(rng, true):
    return "temperature", true + rng.uniform(-0.3, 0.3), size(rng, 0.002, 0.03)


def correction(rng):
    return "difference", pick(rng, 0, signed(rng, 0.005, 0.5)), size(rng, 0.002, 0.03)


def known(rng, measure, low, high):
    true = size(rng, low, high)
    return measure, true, true * size(rng, 1e-5, 1e-3)


def level(rng, measure):
    return measure, signed(rng, 1, 40), size(rng, 0.005, 0.04)


def corrected(rng):
    inputs = {"t": reading(rng, temperature(rng)), "c": correction(rng), "d": correction(rng)}
    return "t + c + d", "temperature", inputs


def less_its_error(rng):
    return "t - e", "temperature", {"t": reading(rng, temperature(rng)), "e": correction(rng)}


def sum_of_corrections(rng):
    return pick(rng, "a + b + c", "a - b + c"), "difference", {n: correction(rng) for n in "abc"}


def error_of_indication(rng):
    bath = temperature(rng)
    inputs = {"t": reading(rng, bath), "s": reading(rng, bath)}
    inputs |= {"c": correction(rng), "d": correction(rng)}
    return pick(rng, "t - s + c + d", "t - (s + c) + d", "s + c - t - d"), "difference", inputs


def mean_temperature(rng):
    bath = temperature(rng)
    inputs = {"a": reading(rng, bath), "b": reading(rng, bath), "c": correction(rng)}
    return pick(rng, "(a + b) / 2 + c", "a + 0.3 * (b - a) + c"), "temperature", inputs


def expansion(rng):
    inputs = {"L": known(rng, "length", 0.01, 1), "α": known(rng, "per kelvin", 5e-6, 3e-5)}
    if rng.random() < 0.5:
        return "L * (1 + α * θ)", "length", inputs | {"θ": ("difference", signed(rng, 1, 30), 0.1)}
    inputs |= {"t": reading(rng, rng.uniform(275, 330)), "t0": ("temperature", ICE + 20, 0)}
    return pick(rng, "L * (1 + α * (t - t0))", "L / (1 + α * (t - t0))"), "length", inputs


def resistance_thermometer(rng):
    inputs = {"R": known(rng, "resistance", 90, 150), "R0": known(rng, "resistance", 100, 100.1)}
    inputs |= {"α": known(rng, "per kelvin", 3.8e-3, 3.9e-3), "t0": ("temperature", ICE, 0)}
    return "t0 + (R / R0 - 1) / α", "temperature", inputs


def calorimeter(rng):
    inputs = {"Q": known(rng, "energy", 1e3, 1e5), "m": known(rng, "mass", 0.1, 2)}
    rise = size(rng, 3, 200)
    if rng.random() < 0.5:
        return "Q / (m * rise)", "specific heat", inputs | {"rise": ("difference", rise, 0.02)}
    inputs |= {"t1": reading(rng, 290), "t2": reading(rng, 290 + rise)}
    return "Q / (m * (t2 - t1))", "specific heat", inputs


def self_heating(rng):
    inputs = {"P": known(rng, "power", 0.1, 5), "Z": known(rng, "thermal resistance", 1, 60)}
    if rng.random() < 0.5:
        return "P * Z", "difference", inputs
    return "t + P * Z", "temperature", inputs | {"t": reading(rng, temperature(rng))}


def ideal_gas(rng):
    inputs = {"n": known(rng, "amount", 0.1, 2), "V": known(rng, "volume", 1e-3, 0.05)}
    inputs["R"] = ("gas constant", 8.314462618, 0)
    if rng.random() < 0.3:
        return "p * V / (n * R)", "temperature", inputs | {"p": known(rng, "pressure", 5e4, 5e5)}
    inputs |= {"T": reading(rng, temperature(rng)), "c": correction(rng)}
    return "n * R * (T + c) / V", "pressure", inputs


def ratio_of_temperatures(rng):
    inputs = {"T1": reading(rng, temperature(rng)), "T2": reading(rng, temperature(rng))}
    return "p * T2 / T1", "pressure", inputs | {"p": known(rng, "pressure", 5e4, 5e5)}


def radiation(rng):
    inputs = {"T": reading(rng, size(rng, 275, 1300)), "T0": reading(rng, size(rng, 77, 270))}
    return "a * (T^4 - T0^4)", "power", inputs | {"a": known(rng, "radiance constant", 1e-9, 1e-8)}


def power_and_gain(rng):
    inputs = {"P": level(rng, "level"), "G": level(rng, "gain")}
    return pick(rng, "P + G", "P - G", "G + P"), "level", inputs


def two_levels(rng):
    inputs = {"P": level(rng, "level"), "Q": level(rng, "level"), "G": level(rng, "gain")}
    return pick(rng, "P - Q + G", "P - G - Q"), "gain", inputs


def electrical_power(rng):
    inputs = {"V": known(rng, "voltage", 0.1, 100), "I": known(rng, "current", 1e-3, 1)}
    return "V * I * cos(φ)", "power", inputs | {"φ": known(rng, "angle", 0.1, 1.2)}


def stated_input(rng, measure, true, u):
    if not u:
        return {"distribution": "constant", "value": Value(true, measure)}
    stated, _ = measured(rng, true, u, pick(rng, *ANY), 1)
    if not true and "value" in stated:
        stated["value"] = 0.0
    typed = {key: Value(stated[key], measure) for key in ("value", "data") if key in stated}
    widths = [key for key in ("u", "half_width") if key in stated]
    return (
        stated | typed | {key: Width(stated[key], measure, "", stated["value"]) for key in widths}
    )


def _model_of(rng, formula, inputs):
    stated = {name: stated_input(rng, *quantity) for name, quantity in inputs.items()}
    return {"outputs": {"y": formula}, "inputs": stated}


def as_model(draw, rng):
    formula, measure, inputs = draw(rng)
    is_sum, is_less_error = draw in SUMS.values(), draw is less_its_error
    return Problem(
        _model_of(rng, formula, inputs), {"y": measure}, ("y",), is_less_error, is_sum=is_sum
    )


def as_worst_case(draw, rng):
    """Each reading has a device of its own, but thermometers may share one."""
    formula, measure, inputs = draw(rng)
    devices, readings, is_shared = {}, {}, rng.random() < 0.5
    for name, (of, true, u) in inputs.items():
        device = "thermometer" if of == "temperature" and is_shared else f"meter{len(devices)}"
        limit = u or 1e-6 * true
        devices[device] = {"offset": Width(limit, of), "linearity": Width(limit / 2, of)}
        readings[name] = {"value": Value(true, of), "device": device}
    is_sum, is_less_error = draw in SUMS.values(), draw is less_its_error
    tree = {"formula": formula, "devices": devices, "readings": readings}
    return Problem(tree, {"result": measure}, ("result",), is_less_error, is_sum=is_sum)


def as_decision(draw, rng):
    """The limits lie near the result, so that the risk depends on every conversion."""
    formula, measure, inputs = draw(rng)
    true = eval(formula, {}, {name: quantity[1] for name, quantity in inputs.items()})
    limits = measurements.tolerance(rng, true + rng.uniform(-0.05, 0.05), size(rng, 0.03, 0.1))
    tree = {key: Value(limit, measure) for key, limit in limits.items()}
    normal = {
        name: {"distribution": "normal", "value": Value(x, of), "u": Width(u, of, "", x)}
        for name, (of, x, u) in inputs.items()
    }
    tree["model"] = {"outputs": {"y": formula}, "inputs": normal}
    return Problem(tree, {"value": measure}, (None, None, None, "value"), is_sum=True)


def limit_on(measure, rng):
    centre = temperature(rng) if measure == "temperature" else 0
    half = size(rng, 0.05, 1)
    limits = measurements.tolerance(rng, centre, half)
    points = limits | {"value": pick(rng, *limits.values()) + half * rng.uniform(-0.4, 0.4)}
    tree = {key: Value(point, measure) for key, point in points.items()}
    tree |= {"U": Width(half / rng.uniform(3, 8), measure), "k": 2, "multiple": pick(rng, 0, 1)}
    return Problem(tree, {"value": measure}, (None, None, None, "value"), is_sum=True)


def added_levels(rng):
    inputs = {"P": level(rng, "level"), "Q": level(rng, "level")}
    return Problem(_model_of(rng, "P + Q", inputs), {"y": "level"}, ("y",), has_meaning=False)


SUMS = {
    "a temperature and its corrections": corrected,
    "a sum of corrections": sum_of_corrections,
    "an error of indication": error_of_indication,
    "a mean temperature": mean_temperature,
    "dBm and dB": power_and_gain,
    "dBm less dBm": two_levels,
}
FORMULAS = SUMS | {
    "a temperature less its error": less_its_error,
    "thermal expansion": expansion,
    "a resistance thermometer": resistance_thermometer,
    "a rise in a divisor": calorimeter,
    "self-heating": self_heating,
    "an ideal gas": ideal_gas,
    "a ratio of temperatures": ratio_of_temperatures,
    "radiation": radiation,
    "electrical power": electrical_power,
}
FAMILIES += [
    *(Family("model", name, partial(as_model, draw)) for name, draw in FORMULAS.items()),
    *(Family("worst-case", name, partial(as_worst_case, draw)) for name, draw in FORMULAS.items()),
    *(Family("conformity", name, partial(as_decision, draw)) for name, draw in SUMS.items()),
    Family("conformity", "a limit on an error", partial(limit_on, "difference")),
    Family("conformity", "a limit on a temperature", partial(limit_on, "temperature")),
    Family("model", "dBm plus dBm", added_levels),
]
