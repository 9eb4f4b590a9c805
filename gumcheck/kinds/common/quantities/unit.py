"""A unit's dimension and size. The text is taken apart here, and each symbol is sized."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from gumcheck.files.notation import SUPERSCRIPTS, superscript
from gumcheck.files.sheets.suffixes import symbol
from gumcheck.kinds.common.quantities import si
from gumcheck.kinds.common.quantities.si import Dimension as Dimension

TEMPERATURE: Dimension = (("[temperature]", Fraction(1)),)
LEVEL: Dimension = (("level", Fraction(1)),)
PRESSURE = si.dimension_of("Pa")

_DIFFERENCES = ("m°C", "m°F")
_REFERRED = re.compile(r"(psi|m?bar|[hkM]?Pa) ?(?:([ag])|\(([ag])\))")
# Spellings that are no single word, or no product of their words.
_REWRITTEN = (
    (r" *([/*·⋅^]) *", r"\1"),
    (r"% ?(?i:rh)\b", "percentRH"),
    (r"√(\w+)", r"\1^0.5"),
    (r"(psi|bar|Pa) ?\(([ag])\)", r"\1\2"),
    (r" ?H[2₂]O", "H₂O"),
    (r"\bUS gal\b|\bgal ?\(US\)", "USgal"),
    (r"\b(UK |[Ii]mp ?)gal\b|\bgal ?\((UK|[Ii]mp)\)", "UKgal"),
    (r"^(r|rev)/(?=min$|s$)", "1/"),
    (r"^(in|ft)[-*·⋅. ]lbf?$|^lbf?[-*·⋅. ](in|ft)$", r"lbf·\1\2"),
    (r"^in-ozf$|^ozf-in$", "ozf·in"),
)
# Spellings with two meanings, and what to write for each.
_AMBIGUOUS = (
    (r"^C$", "write °C, or coulombs as A·s"),
    (r"\b(gal(lon)?s?|gpm|GPM)\b", "say which gallon: write gal(US), or gal(UK) for the imperial"),
    (r"/\(?m°[CF]", "write /(m·°C) for per metre and degree, or /mK for per millidegree"),
)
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

    A level, such as dB, is never rescaled.
    """

    label: str = ""
    dimension: Dimension = ()
    scale: Fraction = Fraction(1)
    zero: Fraction = Fraction(0)
    is_difference: bool = False  # of two temperatures, as Δ°C marks one
    reference: str = ""  # of a pressure: "g" for gauge, or "a" for absolute

    def __str__(self) -> str:
        return self.label or "no unit"

    def times(self, other: "Unit", power: Fraction = Fraction(1)) -> "Unit":
        """Multiply it by ``other`` to that power. The product has no label."""
        exponents = dict(self.dimension)
        for name, exponent in other.dimension:
            exponents[name] = exponents.get(name, Fraction(0)) + exponent * power
        dimension = tuple(sorted((name, e) for name, e in exponents.items() if e))
        scale = self.scale * Fraction(other.scale**power)
        return Unit("", dimension, scale)

    def coherent(self) -> "Unit":
        """Return the SI unit of its dimension. A temperature scale and a level stay as they are."""
        if self.zero or (self.label and self.scale == 1):
            return self
        if self.is_difference:
            return unit_of("ΔK")
        if self.reference:
            return unit_of(f"Pa({self.reference})")
        named = (name for name in si.COHERENT if _word(name).dimension == self.dimension)
        parts = (
            si.BASES.get(name, "dB" if name == "level" else name)
            + ("" if e == 1 else superscript(int(e)) if e.denominator == 1 else f"^({e})")
            for name, e in sorted(self.dimension, key=lambda pair: pair[1] < 0)
        )
        return replace(self, label=next(named, "·".join(parts)), scale=Fraction(1))

    def referred_to(self, reference: str) -> "Unit":
        """Mark a pressure as gauge or absolute, or as neither. Only a gauge mark is ever added."""
        marked = _REFERRED.fullmatch(self.label)
        if self.dimension != PRESSURE or reference == self.reference:
            return self
        plain = marked[1] if marked else self.label
        label = f"{plain}({reference})" if reference and (marked or reference == "g") else plain
        return replace(self, label=label, reference=reference)


ONE = Unit()


class UnknownUnitError(ValueError):
    """The text is no unit that is known here."""

    def __init__(self, text: str, remedy: str = "") -> None:
        super().__init__(text)
        self.remedy = remedy


@cache
def unit_of(text: str, physical: bool = False) -> Unit:
    """Parse a unit. With ``physical``, a mere name for a number, such as counts, is not known."""
    label, tokens, position = text.strip(), [], 0
    if label in ("", "1"):
        return ONE
    plain = re.sub("(delta_|[Δ∆]) ?(deg)?", _as_delta, label)
    for spelling, usual in _REWRITTEN:
        plain = re.sub(spelling, usual, plain)
    for spelling, remedy in _AMBIGUOUS:
        if re.search(spelling, plain):
            raise UnknownUnitError(label, remedy)
    while position < len(plain) <= 60 and (match := _TOKEN.match(plain, position)):
        tokens.append((str(match.lastgroup), match[0]))
        position = match.end()
    if position < len(plain) or (physical and label in ("F", "M")):
        raise UnknownUnitError(label)
    unit = _product(tokens, physical)
    if tokens:
        raise UnknownUnitError(label)
    return replace(unit, label=label)


def as_plain_product(unit: Unit) -> Unit:
    """Read a unit word by word: lb·in is then a mass times a length, and no torque."""
    try:
        return replace(unit_of(f"({unit.label})"), label=unit.label)
    except UnknownUnitError:
        return unit


def counts_turns(unit: Unit) -> bool:
    return bool(re.match("rpm|RPM|r(ev)?/", unit.label))


def lacks_full_turn(sources: Iterable[Unit], target: Unit) -> bool:
    """Tell whether revolutions and an angle per time are converted, which would lack its 2π."""
    pairs = (pair for source in sources for pair in ((source, target), (target, source)))
    return any(counts_turns(a) and re.match(r"(m?rad|°|deg)/", b.label) for a, b in pairs)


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
    if marked := _REFERRED.fullmatch(word):
        return replace(_word(marked[1]), label=word, reference=marked[2])
    if word not in si.SPELLINGS:
        word = symbol(word)
    if word not in si.SPELLINGS:
        raise UnknownUnitError(text)
    decade, name = si.SPELLINGS[word]
    dimension, size = _sized(name)
    scale, zero = size * Fraction(10) ** decade, _ZEROS.get(word, Fraction(0))
    return Unit(word, dimension, scale, zero, is_difference=word in _DIFFERENCES)


def _sized(name: str) -> tuple[Dimension, Fraction]:
    """Return a symbol's dimension, and its size in coherent units."""
    if name in si.COHERENT:
        return si.dimension_of(name), Fraction(1)
    multiple, definition = (si.PREFIXED | si.UNPREFIXED)[name].split()
    unit = unit_of(definition)
    return unit.dimension, Fraction(multiple) * unit.scale
