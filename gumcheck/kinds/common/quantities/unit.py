"""A unit's dimension and size. The text is taken apart here, and each symbol is sized."""

import re
import unicodedata
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

from gumcheck.files.notation import SUPERSCRIPTS, superscript
from gumcheck.files.sheets.suffixes import symbol
from gumcheck.kinds.common.quantities import si
from gumcheck.kinds.common.quantities.si import Dimension as Dimension

TEMPERATURE: Dimension = (("[temperature]", Fraction(1)),)
LEVEL: Dimension = (("level", Fraction(1)),)

# Only these reach pint, to which pcs are parsecs, Nm is a yarn count and pH a picohenry.
_KNOWN = re.compile(
    "[qryzafpnμmcdhkMGTPE]?(m|g|s|A|K|mol|cd|Hz|N|Pa|J|W|C|V|F|Ω|S|Wb|T|H|lm|lx|Bq|Gy|Sv|kat"
    "|rad|sr|L|l|eV|bar|Wh|Ah|VA|Torr)|daN|min|h|d|t|psi|atm|mmHg|inHg|inch|ft|lb|lbf|kgf|oz|Å"
    "|arcmin|arcsec|(minute|hour)s?|(nano|micro|milli|centi|kilo|mega)?(met(re|er)|lit(re|er)|gram"
    "|second|ampere|kelvin|mole|radian|hertz|newton|pascal|joule|watt|volt|ohm|farad)s?"
)
_SPELT = {
    **{"°": "degree", "′": "arcmin", "'": "arcmin", "′′": "arcsec", "gon": "gradian"},
    **{"°C": "kelvin", "°F": "degree_Rankine"},
    **{"minutes": "min", "day": "d", "days": "d", "year": "julian_year", "rpm": "1/min"},
    **{"in": "inch", "μin": "microinch", "Nm": "N*m", "kNm": "kN*m", "var": "W", "kvar": "kW"},
}
_ZEROS = {"°C": Fraction("273.15"), "°F": Fraction("459.67") * 5 / 9}
FRACTIONS = {"%": 2, "percent": 2, "‰": 3, "ppm": 6, "ppb": 9}
_COUNTED = re.compile("(count|digit|pixel|step|pulse|turn)s?|LSB|div")
_LEVELS = re.compile("dB[A-Za-zμ]{0,3}|Np|pH")
_TOKEN = re.compile(
    rf"(?P<word>(?:[^\W\d_{SUPERSCRIPTS}]|[°%‰′'℃℉″])+|1(?![\d.]))"
    rf"|(?P<power>(?:\^|\*\*)-?0\.5|(?:\^|\*\*)?[-−]?[1-9](?![\d.])|⁻?[¹²³⁴⁵⁶⁷⁸⁹])"
    r"|(?P<mark>[/()]|[*·⋅.]| +)"
)


@dataclass(frozen=True)
class Unit:
    """A unit, in which a number x is ``scale``·x + ``zero`` in coherent SI units.

    ``per_degree`` marks a coefficient of temperature. A level, such as dB, is never rescaled.
    """

    label: str = ""
    dimension: Dimension = ()
    scale: Fraction = Fraction(1)
    zero: Fraction = Fraction(0)
    per_degree: bool = False
    is_difference: bool = False  # of two temperatures, as Δ°C marks one

    def __str__(self) -> str:
        return self.label or "no unit"

    def times(self, other: "Unit", power: Fraction = Fraction(1)) -> "Unit":
        """Multiply it by ``other`` to that power. The product has no label."""
        exponents = dict(self.dimension)
        for name, exponent in other.dimension:
            exponents[name] = exponents.get(name, Fraction(0)) + exponent * power
        dimension = tuple(sorted((name, e) for name, e in exponents.items() if e))
        scale = self.scale * Fraction(other.scale**power)
        inverse = len(dimension) == 1 and dimension[0][0] == "[temperature]" and dimension[0][1] < 0
        return Unit("", dimension, scale, per_degree=inverse)

    def coherent(self) -> "Unit":
        """Return the SI unit of its dimension. A temperature scale and a level stay as they are."""
        if self.zero or (self.label and self.scale == 1):
            return self
        if self.is_difference:
            return unit_of("ΔK")
        named = (name for name in si.COHERENT if _word(name).dimension == self.dimension)
        parts = (
            si.BASES.get(name, "dB" if name == "level" else name)
            + ("" if e == 1 else superscript(int(e)) if e.denominator == 1 else f"^({e})")
            for name, e in sorted(self.dimension, key=lambda pair: pair[1] < 0)
        )
        return replace(self, label=next(named, "·".join(parts)), scale=Fraction(1))


ONE = Unit()


class UnknownUnitError(ValueError):
    """The text is no unit that is known here."""


@cache
def unit_of(text: str, physical: bool = False) -> Unit:
    """Parse a unit. With ``physical``, a mere name for a number, such as counts, is not known."""
    label, tokens, position = text.strip(), [], 0
    if label in ("", "1"):
        return ONE
    plain = re.sub(r"% ?(?i:rh)\b", "percentRH", re.sub(r" *([/*·⋅^]) *", r"\1", label))
    plain = re.sub(r"√(\w+)", r"\1^0.5", re.sub("(delta_|[Δ∆]) ?(deg)?", _as_delta, plain))
    while position < len(plain) <= 60 and (match := _TOKEN.match(plain, position)):
        tokens.append((str(match.lastgroup), match[0]))
        position = match.end()
    if position < len(plain) or label == "C" or (physical and label == "F"):
        raise UnknownUnitError(label)
    unit = _product(tokens, physical)
    if tokens:
        raise UnknownUnitError(label)
    per_degree = unit.per_degree or bool(re.search(r"/\(?(°|º|deg) ?[CF]|/℃|°[CF](⁻|\^-)", plain))
    return replace(unit, label=label, per_degree=per_degree)


def _as_delta(mark: re.Match[str]) -> str:
    """Write any mark of a difference, such as delta_deg or the sign of increment, with Δ."""
    return "Δ°" if mark[2] else "Δ"


def _product(tokens: list[tuple[str, str]], physical: bool) -> Unit:
    """Parse a product. One after a stroke, as in J/kg·K, has two readings and needs brackets."""
    product, divides = _factor(tokens, physical), False
    while tokens and tokens[0][1] != ")":
        kind, mark = tokens.pop(0)
        if kind != "mark" or mark == "(" or (divides and mark != "/"):
            raise UnknownUnitError(mark)
        divides = mark == "/"
        product = product.times(_factor(tokens, physical), Fraction(-1 if divides else 1))
    return product


def _factor(tokens: list[tuple[str, str]], physical: bool) -> Unit:
    kind, text = tokens.pop(0) if tokens else ("", "")
    if text == "(":
        base = _product(tokens, physical)
        if not tokens or tokens.pop(0)[1] != ")":
            raise UnknownUnitError(text)
    elif kind == "word":
        base = _word(text, physical)
    else:
        raise UnknownUnitError(text)
    if tokens and tokens[0][0] == "power":
        power = unicodedata.normalize("NFKC", tokens.pop(0)[1]).lstrip("^*").replace("−", "-")
        return ONE.times(base, Fraction(power))
    return base


@cache
def _word(text: str, physical: bool = False) -> Unit:
    word = unicodedata.normalize("NFKC", text.replace("º", "°"))
    if word.startswith("Δ") and (plain := _word(word[1:])).dimension == TEMPERATURE:
        return replace(plain, label=f"Δ{plain.label}", zero=Fraction(0), is_difference=True)
    if word == "1" or word in FRACTIONS:
        return Unit(word, scale=Fraction(1, 10 ** FRACTIONS.get(word, 0)))
    for pattern, dimension in (
        (_COUNTED, ()),
        (_LEVELS, LEVEL),
        (re.compile("percentRH"), (("%RH", Fraction(1)),)),
    ):
        if pattern.fullmatch(word):
            if physical:
                raise UnknownUnitError(text)
            return Unit(word, dimension)
    if word not in _SPELT and not _KNOWN.fullmatch(word):
        word = symbol(word)
    if word not in _SPELT and not _KNOWN.fullmatch(word):
        raise UnknownUnitError(text)
    spelt = _SPELT.get(word, word)
    return Unit(word, *(si.sized(spelt) or by_pint(spelt)), _ZEROS.get(word, Fraction(0)))


def by_pint(word: str) -> tuple[Dimension, Fraction]:
    size = registry().Quantity(1.0, word).to_base_units()
    dimension = tuple(sorted((name, Fraction(e)) for name, e in size.dimensionality.items()))
    return dimension, _exact(float(size.magnitude))


def _exact(size: float) -> Fraction:
    """Return a size such as a thousandth, or five ninths, without pint's rounding."""
    for near in (Fraction(f"{size:.12g}"), Fraction(size).limit_denominator(100)):
        if abs(near - Fraction(size)) < 1e-15 * size:
            return near
    return Fraction(size)


@cache
def registry() -> Any:
    import pint  # slow to import, and needed only for a unit outside the SI's commonest

    return pint.UnitRegistry()
