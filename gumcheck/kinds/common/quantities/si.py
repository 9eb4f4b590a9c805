"""The symbols of the SI and of the trades, with their sizes (NIST SP 811, appendix B)."""

import math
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
PREFIXES = {
    **{"q": -30, "r": -27, "y": -24, "z": -21, "a": -18, "f": -15, "p": -12, "n": -9, "μ": -6},
    **{"m": -3, "c": -2, "d": -1, "": 0, "h": 2, "k": 3, "M": 6, "G": 9, "T": 12, "P": 15, "E": 18},
}
# Each as a multiple of other units. These take a prefix, as the coherent ones do.
PREFIXED = {
    **{"g": "0.001 kg", "L": "0.001 m3", "l": "1 L", "bar": "100000 Pa", "Torr": "1/760 atm"},
    **{"C": "1 A·s", "Ah": "1 A·h", "Wh": "1 W·h", "VA": "1 W", "eV": "1.602176634e-19 J"},
    **{"rad": "1 1", "sr": "1 1", "lm": "1 cd", "lx": "1 cd/m2", "kat": "1 mol/s"},
    **{"Bq": "1 Hz", "Gy": "1 J/kg", "Sv": "1 J/kg"},
}
# These take none. No other word is a unit: pcs are no parsecs, and pH is no picohenry.
UNPREFIXED = {
    **{"min": "60 s", "h": "60 min", "d": "24 h", "yr": "365.25 d", "rpm": "1 1/min"},
    **{"°": f"{Fraction(math.pi / 180)} rad", "′": "1/60 °", "′′": "1/60 ′", "gon": "0.9 °"},
    **{"°C": "1 K", "°F": "5/9 K", "m°C": "1 mK", "m°F": "5/9 mK"},
    **{"in": "25.4 mm", "ft": "12 in", "mil": "0.001 in", "μin": "1e-6 in", "Å": "0.1 nm"},
    **{"t": "1000 kg", "lb": "0.45359237 kg", "oz": "1/16 lb"},
    **{"daN": "10 N", "kgf": "9.80665 N", "lbf": "0.45359237 kgf", "ozf": "1/16 lbf"},
    **{"Nm": "1 N·m", "kNm": "1 kN·m", "cNm": "1 cN·m", "mNm": "1 mN·m"},
    **{"atm": "101325 Pa", "psi": "1 lbf/in2", "mmHg": "133.322387415 Pa", "inHg": "25.4 mmHg"},
    **{"mmH2O": "9.80665 Pa", "cmH2O": "10 mmH2O", "inH2O": "25.4 mmH2O"},
    **{"USgal": "231 in3", "UKgal": "4.54609 L", "cP": "1 mPa·s", "cSt": "1 mm2/s"},
    **{"M": "1 mol/L", "mM": "1 mmol/L", "μM": "1 μmol/L", "nM": "1 nmol/L", "pM": "1 pmol/L"},
    **{"var": "1 W", "kvar": "1 kW"},
}
SYNONYMS = {
    **{"minute": "min", "minutes": "min", "hour": "h", "hours": "h", "hr": "h", "hrs": "h"},
    **{"day": "d", "days": "d", "year": "yr", "years": "yr", "RPM": "rpm"},
    **{"'": "′", "arcmin": "′", "arcsec": "′′", "inch": "in", "mils": "mil", "thou": "mil"},
    **{"torr": "Torr", "mtorr": "mTorr"},
}
NAMED_PREFIXES = {
    **{"nano": "n", "micro": "μ", "milli": "m", "centi": "c", "": "", "kilo": "k", "mega": "M"},
}
NAMES = {
    **{"metre": "m", "meter": "m", "litre": "L", "liter": "L", "gram": "g", "second": "s"},
    **{"ampere": "A", "kelvin": "K", "mole": "mol", "radian": "rad", "hertz": "Hz", "newton": "N"},
    **{"pascal": "Pa", "joule": "J", "watt": "W", "volt": "V", "ohm": "Ω", "farad": "F"},
}
# Every word that is a unit, with its power of ten and its symbol.
SPELLINGS = {
    prefix + symbol: (decade, symbol)
    for prefix, decade in PREFIXES.items()
    for symbol in (*COHERENT, *PREFIXED)
    if symbol != "kg"
}
SPELLINGS |= {symbol: (0, symbol) for symbol in ("kg", *UNPREFIXED)}
SPELLINGS |= {word: SPELLINGS[symbol] for word, symbol in SYNONYMS.items()}
SPELLINGS |= {
    named_prefix + name + plural: SPELLINGS[prefix + symbol]
    for named_prefix, prefix in NAMED_PREFIXES.items()
    for name, symbol in NAMES.items()
    for plural in ("", "s")
}


def dimension_of(coherent: str) -> Dimension:
    powers = zip(BASES, COHERENT[coherent], strict=False)
    return tuple(sorted((base, Fraction(power)) for base, power in powers if power))
