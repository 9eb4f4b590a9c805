"""A generator for each kind. Each keeps within the assumptions of its kind's method."""

from collections.abc import Callable
from typing import Any

from gumcheck.fresh.dice import Dice

Data = dict[str, Any]
_TERMS = ("{0}", "{0}^2", "sqrt({0})", "ln({0})", "exp({0} / 10)", "sin({0})", "1 / {0}")


def _coverage(dice: Dice) -> Data:
    return {"coverage": dice.one_of((0.9, 0.95, 0.95, 0.99))}


def _formula(dice: Dice, names: list[str]) -> str:
    """Over inputs between 2 and 9, for which every term is smooth."""
    terms = [f"{dice.between(0.5, 3, 3)} * {dice.one_of(_TERMS).format(name)}" for name in names]
    formula = terms[0]
    for term in terms[1:]:
        formula = dice.one_of(("{0} + {1}", "{0} - {1}", "({0}) * {1}")).format(formula, term)
    return formula


def _input(dice: Dice) -> Data:
    value, width = dice.between(2, 9), dice.size(1e-3, 5e-2)
    bounded = dice.one_of(("rectangular", "rectangular", "triangular", "arcsine"))
    forms: list[Data] = [
        {"distribution": "normal", "value": value, "u": width},
        {"distribution": "normal", "value": value, "u": width, "dof": dice.whole(2, 60)},
        {"distribution": "normal", "value": value, "U": width, "k": dice.one_of((2, 2.58, 3))},
        {"distribution": bounded, "value": value, "half_width": width},
        {"distribution": bounded, "low": value, "high": round(value + 2 * width, 8)},
        {
            "distribution": "observations",
            "data": [dice.around(value, width) for _ in range(dice.whole(8, 15))],
        },
    ]
    return dice.one_of(forms)


def _model(dice: Dice) -> Data:
    inputs = {f"x{i}": _input(dice) for i in range(1, dice.whole(2, 5) + 1)}
    outputs = {name: _formula(dice, list(inputs)) for name in ("y", "z")[: dice.whole(1, 2)]}
    problem = _coverage(dice) | {"outputs": outputs, "inputs": inputs}
    if dice.chance(0.35):
        for name in ("x1", "x2"):
            inputs[name] = {
                "distribution": "normal",
                "value": dice.between(2, 9),
                "u": dice.size(1e-3, 5e-2),
            }
        problem["correlations"] = [{"between": ["x1", "x2"], "r": dice.between(-0.95, 0.95, 3)}]
    return problem


def _series(dice: Dice) -> Data:
    centre = dice.size(1, 1e4)
    return {"data": [dice.around(centre, centre / 1000) for _ in range(dice.whole(4, 30))]}


def _anova(dice: Dice) -> Data:
    means, size = [dice.around(100, 1) for _ in range(dice.whole(3, 8))], dice.whole(3, 6)
    return _coverage(dice) | {
        "groups": [[dice.around(mean, 1) for _ in range(size)] for mean in means]
    }


def _regression(dice: Dice) -> Data:
    n, slopes = dice.whole(10, 20), [dice.between(-3, 3) for _ in range(dice.whole(2, 4))]
    x = [[dice.between(-5, 5, 4) for _ in range(n)] for _ in slopes]
    true = (sum(b * v for b, v in zip(slopes, row, strict=True)) for row in zip(*x, strict=True))
    return {"x": x, "y": [dice.around(7 + value, 0.5) for value in true]}


def _window(dice: Dice) -> Data:
    size, quantum = dice.whole(3, 12), dice.size(1e-4, 2e-3)
    converter = {
        "quantum": quantum,
        "noise": dice.between(quantum, 3 * quantum, 3),
        "zero_drift": dice.between(-2e-5, 2e-5, 3),
        "gain_drift": dice.between(-2e-5, 2e-5, 3),
        "temperature_half_range": dice.whole(5, 25),
    }
    coefficients, samples = (
        [dice.between(low, high) for _ in range(size)] for low, high in ((-0.3, 0.7), (-5, 5))
    )
    return _coverage(dice) | {
        "coefficients": coefficients,
        "samples": samples,
        "converter": converter,
    }


def _worst_case(dice: Dice) -> Data:
    devices = {
        "card": {key: dice.size(2e-5, 1e-3) for key in ("offset", "gain", "linearity")},
        "meter": {key: dice.size(2e-5, 1e-3) for key in ("a", "b")},
    }
    readings = {
        name: {
            "value": dice.one_of((1, -1)) * dice.between(1, 10),
            "device": dice.one_of(("card", "card", "meter")),
        }
        for name in "abc"
    }
    formula = dice.one_of(("a - b + c", "(a - b) / c", "a * b / c", "a^2 + b * c"))
    return {"formula": formula, "devices": devices, "readings": readings}


def _accuracy_class(dice: Dice) -> Data:
    step, count, error = dice.whole(1, 50) * 10.0, dice.whole(4, 7), dice.size(0.05, 2)
    standards = [step * i for i in range(count)]
    return {
        "span": standards[-1],
        "standards": standards,
        "up": [[dice.around(x, error) for x in standards] for _ in range(3)],
        "down": [[dice.around(x + error / 2, error) for x in standards[-2::-1]] for _ in range(3)],
        "repeats": [dice.around(step, error) for _ in range(dice.whole(6, 12))],
        "type_b_half_widths": [dice.size(error / 20, error) for _ in range(2)],
        "rounding": dice.one_of(("one-significant-digit", "one-decimal")),
    }


def _calibration(dice: Dice) -> Data:
    degree, end = dice.whole(1, 3), dice.one_of((10, 100, 300))
    x = sorted(dice.between(0, end, 4) for _ in range(degree + dice.whole(8, 14)))
    b = [dice.between(-20, 20) / end**m for m in range(degree + 1)]
    curve = [sum(c * v**m for m, c in enumerate(b)) for v in x]
    lift = max(0, 1 - int(min(curve)))  # the paper's instruments read on one side of zero
    y = [dice.around(value + lift, 0.05) for value in curve]
    problem = {"degree": degree, "x": x, "y": y, "at": [dice.between(0, end, 3)]}
    for name, span in (("x_instrument", end), ("y_instrument", 100)) if dice.chance() else ():
        problem[name] = {
            "of_reading": dice.size(2e-5, 5e-4),
            "of_range": dice.size(2e-5, 5e-4),
            "range": span,
        }
    return problem


def _impedance(dice: Dice) -> Data:
    frequency, samples = dice.one_of((50.0, 400.0, 1000.0)), dice.whole(5, 16)

    def channel(amplitude: float) -> Data:
        noise, jitter = amplitude * dice.size(1e-4, 1e-3), dice.size(2e-6, 5e-5) / frequency
        return {
            "amplitude": amplitude,
            "phase": dice.between(-3, 3),
            "noise": noise,
            "jitter": jitter,
        }

    return {
        "frequency": frequency,
        "samples": samples,
        "interval": 1 / frequency / samples,
        "basis": dice.one_of(("nominal", "actual")),
        "current": channel(dice.size(1e-3, 1)),
        "voltage": channel(dice.size(0.1, 10)),
    }


GENERATORS: dict[str, Callable[[Dice], Data]] = {
    "model": _model,
    "series": _series,
    "anova": _anova,
    "regression": _regression,
    "window": _window,
    "worst-case": _worst_case,
    "accuracy-class": _accuracy_class,
    "calibration": _calibration,
    "impedance": _impedance,
}
