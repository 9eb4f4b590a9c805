"""The commonest SI symbols, sized without pint, which takes half a second to start."""

from fractions import Fraction

Dimension = tuple[tuple[str, Fraction], ...]

BASES = {
    "[mass]": "kg",
    "[length]": "m",
    "[time]": "s",
    "[current]": "A",
    "[temperature]": "K",
    "[substance]": "mol",
    "[luminosity]": "cd",
}
# Each as powers of the bases, in that order.
COHERENT = {
    "m": (0, 1),
    "kg": (1,),
    "s": (0, 0, 1),
    "A": (0, 0, 0, 1),
    "K": (0, 0, 0, 0, 1),
    "mol": (0, 0, 0, 0, 0, 1),
    "cd": (0, 0, 0, 0, 0, 0, 1),
    "V": (1, 2, -3, -1),
    "Ω": (1, 2, -3, -2),
    "W": (1, 2, -3),
    "N": (1, 1, -2),
    "Pa": (1, -1, -2),
    "J": (1, 2, -2),
    "Hz": (0, 0, -1),
    "F": (-1, -2, 4, 2),
    "H": (1, 2, -2, -2),
    "S": (-1, -2, 3, 2),
    "T": (1, 0, -2, -1),
    "Wb": (1, 2, -2, -1),
}
PREFIXES = {"": 0, "n": -9, "μ": -6, "m": -3, "k": 3, "M": 6}
_ALSO = {"g": ("kg", -3), "kelvin": ("K", 0)}


def sized(word: str) -> tuple[Dimension, Fraction] | None:
    """Return a symbol's dimension, and its size in coherent units."""
    for prefix, decade in PREFIXES.items():
        rest = word.removeprefix(prefix)
        name, own = _ALSO.get(rest, (rest, 0))
        if word.startswith(prefix) and name in COHERENT:
            powers = zip(BASES, COHERENT[name], strict=False)
            dimension = tuple(sorted((base, Fraction(power)) for base, power in powers if power))
            return dimension, Fraction(10) ** (decade + own)
    return None
