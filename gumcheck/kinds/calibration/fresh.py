"""Fresh problems, each within the assumptions of the method."""

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Dice, Restated, Varied

VARIED = Varied(sizes=("noise", "of_reading", "of_range"), curves=("y",), rows=("x", "y"))
RESTATED = Restated(
    scaled=("y", "coefficients", "noise", "y_instrument.range", "inverse.u", "cmc"),
    rows=("x", "y"),
)


def generate(dice: Dice) -> Data:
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
