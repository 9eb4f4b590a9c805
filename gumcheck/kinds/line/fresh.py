"""Fresh problems, each within the assumptions of the method."""

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Varied
from gumcheck.kinds.common.dice import Dice, written
from gumcheck.kinds.common.restating import Restated, decades, scaled, scaled_keys

VARIED = Varied(
    sizes=("u_x", "u_y", "u"), locations=("x", "y"), curves=("y",), rows=("x", "y", "u_x", "u_y")
)
_REORDERED = Restated(rows=("x", "y", "u_x", "u_y", "r_xy"))
_POWERS_OF_Y = {"covariance_y": 2, "covariance_xy": 1}


def RESTATED(table: Data, dice: Dice, strength: float) -> Data:
    """Put y in another unit and, unless a matrix ties them, the points in another order."""
    power = decades(dice, strength)
    table = scaled_keys(table, ("y", "u_y", "inverse.u", "intercept", "cmc"), power)
    table |= {key: scaled(table[key], n * power) for key, n in _POWERS_OF_Y.items() if key in table}
    is_tied = any(key.startswith("covariance") for key in table)
    return table if is_tied else _REORDERED(table, dice, strength)


def plain(dice: Dice) -> Data:
    end, count = dice.one_of((1, 10, 500)), dice.whole(5, 12)
    slope = dice.one_of((1, -1)) * dice.size(0.1, 30)
    x = [dice.around(end * (i + 1) / count, end / count / 3) for i in range(count)]
    u_y = [dice.size(abs(slope) * end / 500, abs(slope) * end / 100) for _ in x]
    start = dice.between(-1, 1) * slope * end
    y = [dice.around(start + slope * at, 1.5 * u) for at, u in zip(x, u_y, strict=True)]
    return {"x": x, "y": y, "u_y": u_y}


def generate(dice: Dice) -> Data:
    problem = plain(dice)
    x, y, u_y = (problem[key] for key in ("x", "y", "u_y"))
    problem["inverse"] = [{"y": dice.around(dice.one_of(y[1:-1]), u_y[0]), "u": u_y[1]}]
    problem["forward"] = [{"x": dice.between(x[0], x[-1], 4), "u": written(x[-1] / 300, 2)}]
    return problem | (
        {"u_x": [dice.size(x[-1] / 500, x[-1] / 100) for _ in x]} if dice.chance() else {}
    )


def correlated(dice: Dice) -> Data:
    """Draw points whose y all share an offset."""
    problem = plain(dice)
    u_y = problem.pop("u_y")
    shared = dice.size(min(u_y), max(u_y)) ** 2
    rows = [[shared + u * u * (i == j) for j in range(len(u_y))] for i, u in enumerate(u_y)]
    return problem | {"covariance_y": [[written(entry, 5) for entry in row] for row in rows]}


FURTHER = {"correlated-line": correlated}
