"""Another problem of the same structure: every measured value and every uncertainty moves.

What defines the method stays: formulas, counts, coverage, degrees of freedom, correlations, the
design's x and the ranges. A zero uncertainty stays zero.
"""

import statistics
from typing import Any

from gumcheck.fresh.dice import Dice, written

_SIZES = frozenset(
    [
        *("u", "U", "half_width", "limit_half_width", "scale", "shape", "sigma", "sds"),
        *("quantum", "noise", "jitter", "zero_drift", "gain_drift", "temperature_half_range"),
        *("offset", "gain", "linearity", "a", "b", "of_reading", "of_range", "amplitude"),
        *("u_a_corrections", "u_a_repeats", "type_b_half_widths"),
    ]
)
_LOCATIONS = frozenset(["value", "mean", "mu", "phase"])
_SERIES = frozenset(["data", "y", "samples", "repeats", "means", "groups", "up", "down"])
_SIZE_CHANGE, _LOCATION_CHANGE, _SERIES_CHANGE = 0.4, 0.05, 0.02


def vary(table: dict[str, Any], dice: Dice, strength: float) -> dict[str, Any]:
    """Sizes change by up to 40 %, and values by 5 % plus their own width; times ``strength``."""
    varied = {key: _entry(key, value, table, dice, strength) for key, value in table.items()}
    if _is_number(table.get("low")) and _is_number(table.get("high")):
        half = (table["high"] - table["low"]) / 2
        centre = _location(table["low"] + half, half, dice, strength)
        half = _size(half, dice, strength)
        varied |= {"low": written(centre - half, 15), "high": written(centre + half, 15)}
    return varied


def _entry(key: str, value: Any, table: dict[str, Any], dice: Dice, strength: float) -> Any:
    if isinstance(value, dict):
        return vary(value, dice, strength)
    if key == "components" and isinstance(value, list):
        return [vary(component, dice, strength) for component in value]
    if key in _SERIES and isinstance(value, list):
        return _series(value, key, dice, strength)
    if key in _SIZES and isinstance(value, list):
        return [_size(one, dice, strength) for one in value]
    if key in _SIZES and _is_number(value):
        return _size(value, dice, strength)
    if key in _LOCATIONS and _is_number(value):
        widths = (table[name] for name in ("u", "U", "half_width", "scale") if name in table)
        return _location(value, abs(next(widths, 0.0)), dice, strength)
    return value


def _size(value: float, dice: Dice, strength: float) -> float:
    return dice.around(value, abs(value) * _SIZE_CHANGE * strength)


def _location(value: float, width: float, dice: Dice, strength: float) -> float:
    return dice.around(value, (abs(value) * _LOCATION_CHANGE + width) * strength)


def _series(values: list[Any], key: str, dice: Dice, strength: float) -> list[Any]:
    """Repeats move by their own spread; points along a curve by 2 % of theirs."""
    if values and isinstance(values[0], list):
        return [_series(row, key, dice, strength) for row in values]
    spread = statistics.pstdev(values) or abs(values[0]) * _LOCATION_CHANGE if values else 0.0
    share = _SERIES_CHANGE if key in ("y", "up", "down") else 1.0
    return [dice.around(value, spread * share * strength) for value in values]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
