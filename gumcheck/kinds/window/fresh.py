"""Fresh problems, each within the assumptions of the method."""

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Dice, Restated, Varied

VARIED = Varied(
    sizes=("quantum", "noise", "zero_drift", "gain_drift", "temperature_half_range", "amplitude"),
    locations=("value", "mean"),
    repeats=("samples",),
)
_SIGNAL = ("samples", "value", "mean", "amplitude", "low", "high", "indication", "levels", "at")
RESTATED = Restated(scaled=(*_SIGNAL, "quantum", "noise", "zero_drift", "cmc"))


def generate(dice: Dice) -> Data:
    size, quantum = dice.whole(3, 12), dice.size(1e-4, 2e-3)
    converter = {
        "quantum": quantum,
        "noise": dice.between(quantum, 3 * quantum, 3),
        "zero_drift": dice.between(-2e-5, 2e-5, 3),
        "gain_drift": dice.between(-2e-5, 2e-5, 3),
        "temperature_half_range": dice.whole(5, 25),
    }
    coefficients, samples = (
        [dice.between(low, high) for _ in range(size)] for low, high in ((-0.3, 0.7), (-5, 5))
    )
    problem = {"coefficients": coefficients, "samples": samples, "converter": converter}
    return dice.coverage() | problem
