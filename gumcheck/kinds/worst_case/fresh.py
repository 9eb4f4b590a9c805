"""Fresh problems, each within the assumptions of the method."""

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Dice, Restated, Varied

VARIED = Varied(sizes=("offset", "gain", "linearity", "a", "b"), locations=("value",))
RESTATED = Restated()


def generate(dice: Dice) -> Data:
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
