"""Fresh problems, each within the assumptions of the method."""

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Dice, Restated, Varied

VARIED = Varied(
    sizes=("u_a_corrections", "u_a_repeats", "type_b_half_widths"),
    repeats=("repeats",),
    curves=("up", "down"),
)
_SCALED = ("span", "standards", "up", "down", "repeats", "largest_correction", *VARIED.sizes)


def _restate(table: Data, dice: Dice, strength: float) -> Data:
    """Restate a problem; not its scale if it has a formula, which holds in one unit only."""
    scaled = () if "ideal_formula" in table else _SCALED
    return Restated(scaled, rows=("repeats",))(table, dice, strength)


RESTATED = _restate


def generate(dice: Dice) -> Data:
    step, count, error = dice.whole(1, 50) * 10.0, dice.whole(4, 7), dice.size(0.05, 2)
    standards = [step * i for i in range(count)]
    return {
        "span": standards[-1],
        "standards": standards,
        "up": [[dice.around(x, error) for x in standards] for _ in range(3)],
        "down": [[dice.around(x + error / 2, error) for x in standards[-2::-1]] for _ in range(3)],
        "repeats": [dice.around(step, error) for _ in range(dice.whole(6, 12))],
        "type_b_half_widths": [dice.size(error / 20, error) for _ in range(2)],
        "rounding": dice.one_of(("one-significant-digit", "one-decimal")),
    }
