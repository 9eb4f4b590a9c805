"""Fresh problems, each within the assumptions of the method."""

import math
from dataclasses import dataclass

from gumcheck.files.tables import Data, is_number
from gumcheck.kinds.common import Varied
from gumcheck.kinds.common.dice import Dice, written
from gumcheck.kinds.common.restating import decades, reordered, scaled_keys
from gumcheck.kinds.model import fresh as of_model

_IN_UNIT = ("lower", "upper", "value", "u", "U", "half_width", "low", "high", "mode", "scale")


@dataclass(frozen=True)
class _AboutTheLimits(Varied):
    """Moves a value by its uncertainty, on either side of either limit, and not by its size."""

    def vary(self, table: Data, dice: Dice, strength: float) -> Data:
        varied = super().vary({k: v for k, v in table.items() if k != "model"}, dice, strength)
        if "model" in table:
            return varied | {"model": of_model.VARIED.vary(table["model"], dice, strength / 20)}
        if not (limits := [key for key in ("lower", "upper") if is_number(table.get(key))]):
            return varied
        if not (
            u := table.get("u") or table.get("U") or table.get("u_relative", 0) * table[limits[0]]
        ):
            return varied
        spread = abs(u) * strength
        varied |= {key: dice.around(table[key], spread / 4) for key in limits}
        if "value" in table:
            near = varied[dice.one_of(limits)] if strength == 1 else table["value"]
            varied["value"] = dice.around(near, 3 * spread)
        return varied


VARIED = _AboutTheLimits(sizes=("u", "U", "u_relative", "half_width", "scale", "risk", "multiple"))


def RESTATED(table: Data, dice: Dice, strength: float) -> Data:
    """Put it in another unit, unless a model or a logarithm ties it to its own."""
    is_tied = "model" in table or "mu" in table.get("process", {})
    return dict(
        reordered(scaled_keys(table, _IN_UNIT, 0 if is_tied else decades(dice, strength)), dice)
    )


def plain(dice: Dice) -> Data:
    centre, half = dice.one_of((0.0, dice.size(1, 1e3))), dice.size(0.01, 0.5)
    u = dice.size(half / 12, half / 4)
    lower, upper = written(centre - half, 9), written(centre + half, 9)
    value = dice.around(dice.one_of((lower, upper)), 3 * u)
    return {"lower": lower, "upper": upper, "u": u, "value": value}


def generate(dice: Dice) -> Data:
    problem = plain(dice)
    rules: list[Data] = [
        {},
        {"multiple": dice.one_of((0.5, 0.83, 1, 1.5, -1))},
        {
            "rule": dice.one_of(("specific-risk", "guarded-rejection")),
            "risk": dice.size(0.005, 0.1),
        },
        {"rule": dice.one_of(("root-sum-square", "dobbert"))},
    ]
    problem |= dice.one_of(rules)
    if problem.get("rule") not in ("root-sum-square", "dobbert") and dice.chance(0.3):
        del problem[dice.one_of(("lower", "upper"))]
    return problem | ({"dof": dice.whole(4, 30)} if dice.chance(0.25) else {})


def process_risk(dice: Dice) -> Data:
    """Draw a process of which a few percent do not conform."""
    mean, sd = dice.size(1, 100), dice.between(0.1, 0.4)
    sd = written(sd * mean, 4)
    shapes: list[Data] = [
        {"distribution": "normal", "value": mean, "u": sd},
        {"distribution": "rectangular", "value": mean, "half_width": written(math.sqrt(3) * sd, 4)},
        {
            "distribution": "gamma",
            "shape": written((mean / sd) ** 2, 4),
            "scale": written(sd**2 / mean, 4),
        },
        {"distribution": "lognormal", "value": mean, "u": sd},
    ]
    lower, upper = (written(mean + side * sd * dice.between(1.2, 1.6), 5) for side in (-1, 1))
    problem = {"lower": lower, "upper": upper, "u": dice.size(sd / 8, sd / 3)}
    rules: list[Data] = [
        {},
        {"multiple": 0.5},
        {"rule": "global-risk", "risk": dice.size(0.001, 0.01)},
    ]
    return problem | {"process": dice.one_of(shapes)} | dice.one_of(rules)


FURTHER = {"process-risk": process_risk}
