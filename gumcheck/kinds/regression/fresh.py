"""Fresh problems, each within the assumptions of the method."""

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Dice, Restated, Varied

VARIED = Varied(curves=("y",))
RESTATED = Restated(scaled=("y", "cmc"))


def generate(dice: Dice) -> Data:
    n, slopes = dice.whole(10, 20), [dice.between(-3, 3) for _ in range(dice.whole(2, 4))]
    x = [[dice.between(-5, 5, 4) for _ in range(n)] for _ in slopes]
    true = (sum(b * v for b, v in zip(slopes, row, strict=True)) for row in zip(*x, strict=True))
    return {"x": x, "y": [dice.around(7 + value, 0.5) for value in true]}
