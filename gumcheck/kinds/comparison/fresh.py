"""Fresh problems, each within the assumptions of the method."""

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Dice, Restated, Varied

VARIED = Varied(
    sizes=("u", "U", "sigma_pt"), repeats=("values",), rows=("values", "u", "U", "k", "names")
)
RESTATED = Restated(scaled=("values", "u", "U", "value", "sigma_pt", "cmc"))


def plain(dice: Dice, excess: float = 4.0) -> Data:
    """Draw results that scatter ``excess`` times as much as their uncertainties would have them."""
    centre = dice.size(1, 1e3)
    u = [dice.size(centre / 2000, centre / 400) for _ in range(dice.whole(4, 12))]
    return {"values": [dice.around(centre, excess * own) for own in u], "u": u}


def generate(dice: Dice) -> Data:
    problem = plain(dice, dice.one_of((0.8, 1.5, 4.0)))
    if dice.chance(0.25):
        value, u = problem["values"][0], problem["u"][0]
        assigned = {"value": dice.around(value, u), "u": dice.size(u / 4, u)}
        return problem | {"assigned": assigned, "sigma_pt": dice.size(2 * u, 4 * u)}
    return problem | {"reference": dice.one_of(("weighted", "dl", "pm"))}


def proficiency_test(dice: Dice) -> Data:
    """Draw many results with no uncertainties, some of them far out."""
    centre, count = dice.size(0.1, 100), dice.whole(12, 30)
    spreads = (centre * (0.4 if dice.chance(0.15) else 0.05) for _ in range(count))
    values = [dice.around(centre, spread) for spread in spreads]
    return {"values": values, "reference": dice.one_of(("median", "algorithm_a"))}


FURTHER = {"proficiency-test": proficiency_test}
