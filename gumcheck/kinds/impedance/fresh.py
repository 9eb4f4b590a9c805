"""Fresh problems, each within the assumptions of the method."""

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Dice, Restated, Varied

VARIED = Varied(sizes=("amplitude", "noise", "jitter"), locations=("phase",))
RESTATED = Restated(scaled=("amplitude", "noise"))


def generate(dice: Dice) -> Data:
    frequency, samples = dice.one_of((50.0, 400.0, 1000.0)), dice.whole(5, 16)

    def channel(amplitude: float) -> Data:
        noise, jitter = amplitude * dice.size(1e-4, 1e-3), dice.size(2e-6, 5e-5) / frequency
        phase = dice.between(-3, 3)
        return {"amplitude": amplitude, "phase": phase, "noise": noise, "jitter": jitter}

    return {
        "frequency": frequency,
        "samples": samples,
        "interval": 1 / frequency / samples,
        "basis": dice.one_of(("nominal", "actual")),
        "current": channel(dice.size(1e-3, 1)),
        "voltage": channel(dice.size(0.1, 10)),
    }
