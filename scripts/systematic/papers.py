"""Windows and worst cases with every sign, and true bounds where they lie at a corner."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from mpmath import mp

from systematic.exact import Exact, number
from systematic.operations import normal
from systematic.writing import Case, Data

_SIGNALS = {
    "samples": {"samples": [-1.2, 0.7, -2.9, 1.6, -0.4]},
    "uniform": {"signal": {"shape": "uniform", "low": -2.5, "high": 0.9}},
    "sine": {"signal": {"shape": "sine", "mean": -0.3, "amplitude": 2.2, "periods": 0.8}},
}
_COEFFICIENTS = {"positive": [0.9, 0.4, 0.3, -0.2, 0.1], "negative": [-0.7, -0.5, 0.2, 0.3, -0.9]}


def _swing(a: list[Any], problem: Data) -> tuple[Any, Any, int]:
    """Return the output's centre and largest departure, and its square over the variance."""
    if "samples" in problem:
        return mp.fdot(a, map(number, problem["samples"])), 0, 1
    signal = {key: number(value) for key, value in problem["signal"].items()}
    if signal["shape"] == "uniform":
        low, high = sorted(sum(a) * signal[end] for end in ("low", "high"))
        return (low + high) / 2, (high - low) / 2, 3
    gain = abs(sum(c * mp.expjpi(2 * signal["periods"] * i / len(a)) for i, c in enumerate(a)))
    return sum(a) * signal["mean"], gain * signal["amplitude"], 2


def _window(signal: str, sign: str, zero: float, gain: float) -> Case:
    """Make a window whose drift error is (gain·output − zero·Σa) times a uniform temperature."""
    converter = {"quantum": 2e-4, "noise": 3e-4, "zero_drift": zero, "gain_drift": gain}
    problem = {"coefficients": _COEFFICIENTS[sign], "levels": [-2.0, 3.0], **_SIGNALS[signal]}
    problem["converter"] = converter | {"temperature_half_range": 15}
    a = [*map(number, problem["coefficients"])]
    q, noise, zero, gain, span = map(number, problem["converter"].values())
    centre, swing, divisor = _swing(a, problem)

    def u(level: Any, random: Any) -> Any:
        drift = (gain * level - zero * sum(a)) ** 2 + (gain * swing) ** 2 / divisor
        return mp.sqrt(drift * span**2 / 3 + random)

    random = mp.fdot(a, a) * (q**2 / 12 + noise**2)
    checks = {"estimate": centre, "k_b": sum(a), "u_temperature": u(centre, 0)}
    checks |= {"u": u(centre, random), "level0.u": u(-2, random), "level1.u": u(3, random)}
    checks["limit_zero"] = abs(zero * sum(a)) * span
    checks["limit_slope"] = abs(gain) * (abs(centre) + swing) * span
    checks["limit_temperature"] = (abs(gain * centre - zero * sum(a)) + abs(gain) * swing) * span
    title = f"A window on a {signal.replace('samples', 'fixed')} signal, with a {sign} gain"
    simulated = dict.fromkeys(["u"] * (signal == "sine"))
    return Case(
        f"window-{signal}-{sign}",
        title,
        "Jakubiec and Topór-Kamiński, eq. 23 to 33",
        problem,
        checks,
        simulated,
        "window",
    )


_DEVICES = {
    "card": {"offset": 0.02, "gain": 0.01, "linearity": 0.005},
    "other": {"offset": 0.03, "gain": 0.004, "linearity": 0.01},
    "meter": {"a": 0.01, "b": 0.008},
}
_READINGS = {"p": (-3.1, "card"), "q": (1.4, "card"), "s": (-2.2, "meter"), "t": (-4.5, "other")}
_FORMULAS = {
    "product": "p * q + s / t",
    "quotient": "(p - s) / q + t",
    "mirrored": "(s - p) / q - t",
    "curved": "exp(q) * t - p^2 * s",
}


def _errors() -> Iterator[Data]:
    """Yield what each independent error adds to the readings, at its limit."""
    for device, stated in _DEVICES.items():
        limit = {
            key: number(stated.get(key, 0)) for key in ("offset", "gain", "linearity", "a", "b")
        }
        values = {x: number(value) for x, (value, on) in _READINGS.items() if on == device}
        yield dict.fromkeys(values, limit["offset"])
        yield {x: limit["gain"] * value for x, value in values.items()}
        yield from (
            {x: limit["linearity"] + limit["a"] + limit["b"] * abs(v)} for x, v in values.items()
        )


def _worst_cases(name: str, formula: str) -> Iterator[Case]:
    readings = {x: {"value": value, "device": on} for x, (value, on) in _READINGS.items()}
    problem = {"formula": formula, "devices": _DEVICES, "readings": readings}
    exact = Exact(
        {"outputs": {"y": formula}, "inputs": {x: normal(v, 1) for x, (v, _) in _READINGS.items()}}
    )
    errors, y = [error for error in _errors() if any(error.values())], exact.value("y")
    limit = sum(abs(sum(exact.slopes("y")[x] * e for x, e in error.items())) for error in errors)
    checks = {"estimate": y, "limit": limit, "relative_limit": limit / abs(y)}
    title, clause = f"The limit of error of {formula}", "Didenko (2017), eq. 11"
    yield Case(f"worst-case-{name}", title, clause, problem, checks, kind="worst-case")
    corners = []
    for signs in product((-1, 1), repeat=len(errors)):
        shifts = list(zip(signs, errors, strict=True))
        moved = {
            x: v + sum(s * error.get(x, 0) for s, error in shifts) for x, v in exact.point.items()
        }
        corners.append(exact.value("y", **moved) - y)
    checks = {"error_min": min(corners), "error_max": max(corners), "bound": max(map(abs, corners))}
    title = f"The true bound on the error of {formula}"
    yield Case(f"worst-case-{name}-bound", title, clause, problem, checks, kind="worst-case")


def cases() -> Iterator[Case]:
    for signal in _SIGNALS:
        yield _window(signal, "positive", -3e-5, -8e-5)
        yield _window(signal, "negative", 4e-5, -6e-5)
    for name, formula in _FORMULAS.items():
        yield from _worst_cases(name, formula)
