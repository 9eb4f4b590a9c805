"""The same model in other words: renamed, rescaled and reordered, with an input that is idle."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from gumcheck.files.tables import Data, is_number
from gumcheck.kinds.common import Dice
from gumcheck.kinds.common.restating import decades, reordered, scaled, scaled_keys
from gumcheck.kinds.model.conversion import POINTS, WIDTHS
from gumcheck.kinds.model.reductions import FORMULAS, MATRICES, substituted

_EXTREME = 1e20  # an input beyond this size, or below its inverse, is only moved towards 1


def restate(data: Data, dice: Dice, strength: float) -> Data:
    """Restate a model so that every output keeps its estimate and its uncertainty."""
    data = _rescaled(data, dice, strength)
    idle = {"distribution": "normal", "value": dice.between(-9, 9), "u": dice.size(1e-3, 1e3)}
    data |= {"inputs": data["inputs"] | {"": idle}}
    return _reordered(_renamed(data, dice), dice)


def _rescaled(data: Data, dice: Dice, strength: float) -> Data:
    """Put each input in a unit of its own, which the formulas convert back."""
    powers = {name: _power(stated, dice, strength) for name, stated in data["inputs"].items()}
    inputs = {
        name: _logarithms_moved(scaled_keys(stated, (*POINTS, *WIDTHS), powers[name]), powers[name])
        for name, stated in data["inputs"].items()
    }
    back = {name: f"({name} * 1e{-power})" for name, power in powers.items() if power}
    restated = _with_formulas(data, back) | {"inputs": inputs}
    if table := data.get("covariance"):
        own = [powers[name] for name in table["inputs"]]
        rows = zip(table["matrix"], own, strict=True)
        matrix = [[scaled(v, a + b) for v, b in zip(row, own, strict=True)] for row, a in rows]
        restated["covariance"] = table | {"matrix": matrix}
    return restated


def _power(stated: Data, dice: Dice, strength: float) -> int:
    """Draw an input's power of ten.

    An exact input stays: as an exponent or at a switch, its last bit can matter.
    """
    power, sizes = decades(dice, strength), [abs(number) for number in _numbers(stated) if number]
    if stated.get("distribution") == "constant" or stated.get("u") == 0:
        return 0
    if max(sizes, default=1) > _EXTREME:
        return -abs(power)
    return abs(power) if min(sizes, default=1) < 1 / _EXTREME else power


def _numbers(value: Any) -> Iterator[float]:
    if isinstance(value, dict | list):
        for member in value.values() if isinstance(value, dict) else value:
            yield from _numbers(member)
    elif is_number(value):
        yield value


def _logarithms_moved(stated: Data, power: int) -> Data:
    if "components" in stated:
        return stated | {"components": [_logarithms_moved(c, power) for c in stated["components"]]}
    return stated | ({"mu": stated["mu"] + power * math.log(10)} if "mu" in stated else {})


def _renamed(data: Data, dice: Dice) -> Data:
    """Rename every quantity. Many of the new names begin with another of them: q1, q10, q1_a."""
    old = [name for key in ("inputs", *FORMULAS) for name in data.get(key, {})]
    letter = dice.one_of(("q", "w", "Ux", "t_"))
    pool = (f"{letter}{n}{end}" for n in range(1, len(old) // 3 + 2) for end in ("", "0", "_a"))
    spare = (f"{letter}_{n}" for n in range(len(old)))
    new = dict(zip(old, [*dice.shuffled(dict.fromkeys(pool)), *spare], strict=False))
    restated = _with_formulas(data, new)
    for key, value in restated.items():
        if key in ("inputs", *FORMULAS) or (key == "cmc" and isinstance(value, dict)):
            restated[key] = {new[name]: member for name, member in value.items()}
        elif key in MATRICES:
            restated[key] = value | {"inputs": [new[name] for name in value["inputs"]]}
        elif key == "correlations":
            restated[key] = [c | {"between": [new[name] for name in c["between"]]} for c in value]
        elif key == "joint":
            restated[key] = [[new[name] for name in names] for names in value]
        elif key == "dominant":
            restated[key] = [new[name] for name in value]
    return restated


def _reordered(data: Data, dice: Dice) -> Data:
    restated: Data = reordered(data, dice)
    for key, value in restated.items():
        if key in MATRICES:
            order = dice.shuffled(range(len(value["inputs"])))
            matrix = [[value["matrix"][i][j] for j in order] for i in order]
            restated[key] = {"inputs": [value["inputs"][i] for i in order], "matrix": matrix}
        elif key == "correlations":
            restated[key] = dice.shuffled(
                c | {"between": dice.shuffled(c["between"])} for c in value
            )
        elif key == "joint":
            restated[key] = dice.shuffled(map(dice.shuffled, value))
    return restated


def _with_formulas(data: Data, texts: Mapping[str, str]) -> Data:
    return data | {
        key: {name: substituted(text, texts) for name, text in data[key].items()}
        for key in FORMULAS
        if key in data
    }
