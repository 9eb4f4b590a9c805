"""Fresh problems, each within the assumptions of the method."""

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Dice, Restated, Varied

VARIED = Varied(repeats=("data",))
RESTATED = Restated(scaled=("data", "cmc"))


def generate(dice: Dice) -> Data:
    centre = dice.size(1, 1e4)
    return {"data": [dice.around(centre, centre / 1000) for _ in range(dice.whole(4, 30))]}
