"""Fresh problems, each within the assumptions of the method."""

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Dice, Restated, Varied

VARIED = Varied(sizes=("sds",), repeats=("means", "groups"))
RESTATED = Restated(scaled=("groups", "means", "sds", "cmc"), rows=("groups", "means", "sds"))


def generate(dice: Dice) -> Data:
    means, size = [dice.around(100, 1) for _ in range(dice.whole(3, 8))], dice.whole(3, 6)
    return dice.coverage() | {
        "groups": [[dice.around(mean, 1) for _ in range(size)] for mean in means]
    }
