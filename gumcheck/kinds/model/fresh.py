"""Fresh problems, each within the assumptions of the method."""

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Dice, Varied
from gumcheck.kinds.model import random_formulas
from gumcheck.kinds.model.conversion import WIDTHS
from gumcheck.kinds.model.restating import restate

VARIED = Varied(sizes=(*WIDTHS, "shape", "sigma"), locations=("value", "mu"), repeats=("data",))
RESTATED = restate
FURTHER = {"formula": random_formulas.generate}
_TERMS = ("{0}", "{0}^2", "sqrt({0})", "ln({0})", "exp({0} / 10)", "sin({0})", "1 / {0}")


def _formula(dice: Dice, names: list[str]) -> str:
    """Draw a formula over inputs between 2 and 9, for which every term is smooth."""
    terms = [f"{dice.between(0.5, 3, 3)} * {dice.one_of(_TERMS).format(name)}" for name in names]
    formula = terms[0]
    for term in terms[1:]:
        formula = dice.one_of(("{0} + {1}", "{0} - {1}", "({0}) * {1}")).format(formula, term)
    return formula


def _normal(dice: Dice, least_u: float, most_u: float) -> Data:
    return {"distribution": "normal", "value": dice.between(2, 9), "u": dice.size(least_u, most_u)}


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


def generate(dice: Dice) -> Data:
    inputs = {f"x{i}": _input(dice) for i in range(1, dice.whole(2, 5) + 1)}
    outputs = {name: _formula(dice, list(inputs)) for name in ("y", "z")[: dice.whole(1, 2)]}
    problem = dice.coverage() | {"outputs": outputs, "inputs": inputs}
    if dice.chance(0.35):
        inputs |= {name: _normal(dice, 1e-3, 5e-2) for name in ("x1", "x2")}
        problem["correlations"] = [{"between": ["x1", "x2"], "r": dice.between(-0.95, 0.95, 3)}]
    return problem


def plain(dice: Dice) -> Data:
    inputs = {name: _normal(dice, 0.01, 0.1) for name in ("g", "h")}
    return {"outputs": {"y": "g + 2 * h"}, "inputs": inputs}
