"""Units as instruments write them: after a reading, under a heading, or in it."""

import re
import unicodedata
from functools import lru_cache

from gumcheck.files.sheets.numbers import readings
from gumcheck.files.sheets.reading import Cell, Percent

_LETTERS = r"(?:[^\W\d_]|[°%‰℃℉])+"
_FACTOR = rf"{_LETTERS}(?:2O|-lbf?|\^?[-−⁻]?[1-4¹²³⁴])?\.?"
_UNIT = re.compile(rf"(?![eED](?:[-−\d]|$)|d[-−\d])(?:1?/)?{_FACTOR}(?:[ /·*]{_FACTOR}){{0,2}}")
_SUFFIXED = re.compile(rf"(.*?[\d.⁰¹²³⁴-⁹])\s*({_UNIT.pattern})")
_KNOWN = re.compile(
    r"([pnμmcdhkMG]?)(V|A|Ω|W|Hz|F|H|S|s|m|g|N|Pa|bar|K|L|J|T|rad|Torr)"
    r"|()(°C|°F|°|%|pp[mb]|psi|min|h|dBm?|in(?:ch)?|ft|lbf?|oz|ct|kgf|atm|(?:mm|in)Hg)"
)
_SPELLINGS = (
    (r"\s|(?<=[VAva])[\s_]?(?i:ac|dc|rms)$|(?<=%)\s?(?i:rh|rf|hr)$", ""),
    (r"(?i:ohms?)(?:[24]W)?$", "Ω"),
    (r"(?i:volts?)$|v$", "V"),
    (r"^(?i:deg(?:rees?)?)\.?|^o(?=[CF]$)", "°"),
    (r"^C$", "°C"),
    (r"(?i:hz)$", "Hz"),
    (r"^(?i:sec)$", "s"),
    (r"(?<![^μumcd])l$", "L"),
    (r"^u(?=.)", "μ"),
    (r"^K(?=.)", "k"),
)


@lru_cache(maxsize=4096)
def number_and_unit(text: str) -> tuple[str, str] | None:
    """Split ``10.01 V`` into its two parts; None if it is no number, with a unit or without."""
    if readings(text):
        return text, ""
    is_short = len(text) <= 60 and not text.startswith("1/")  # 1/K is a unit alone
    match = _SUFFIXED.fullmatch(text) if is_short else None
    return (match[1], match[2]) if match and readings(match[1]) else None


def is_number(cell: Cell) -> bool:
    """Tell whether a cell holds a number, with a unit or without."""
    if isinstance(cell, str):
        return bool(cell and number_and_unit(cell))
    return isinstance(cell, float | Percent)


def stated_unit(cell: Cell) -> str | None:
    """Read a cell in a row of units: "" for no unit, and None if it is some other text."""
    if not isinstance(cell, str):
        return None
    bare = cell.strip("()[]/ ").removeprefix("in ")
    if bare in ("", "-", "–") or cell in ("[1]", "(1)"):
        return ""
    is_short = len(bare) <= 8 or bare != cell or is_known(bare)
    return bare if is_short and len(bare) <= 20 and _UNIT.fullmatch(bare) else None


@lru_cache(maxsize=256)
def symbol(unit: str) -> str:
    """Spell a unit in the usual way: ``mVDC`` is mV, and ``KOHM`` is kΩ."""
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°"))
    for spelling, usual in _SPELLINGS:
        unit = re.sub(spelling, usual, unit)
    return unit


def base(unit: str) -> str:
    """Strip a common unit of its prefix; "" for any other text."""
    match = _KNOWN.fullmatch(re.sub("^Δ(?=.?K$|°[CF]$)", "", symbol(unit)))
    return (match[2] or match[4]) if match else ""


def is_known(unit: str) -> bool:
    return bool(base(unit))
