"""A unit that the user may have edited on a sheet, against the one that was asked for."""

import math
import re
from fractions import Fraction

from gumcheck.kinds.common.quantities.unit import LEVEL, UnknownUnitError, unit_of


def decades(shown: str, asked: str) -> int | None:
    """Return the power of ten that takes a number to the unit asked for; None if none does."""
    shown, asked = (text.strip().removeprefix("'").replace("Δ", "") for text in (shown, asked))
    if shown in ("", asked) or (shown in ("1", "-") and not asked):
        return 0
    try:
        own, wanted = unit_of(shown), unit_of(asked)
    except UnknownUnitError:
        return 0 if _is_recoded(shown, asked) else None
    is_alike = own.dimension == wanted.dimension != LEVEL and own.reference == wanted.reference
    if not (asked and is_alike and own.zero == wanted.zero):
        return None
    power = round(math.log10(own.scale / wanted.scale))
    return power if own.scale == wanted.scale * Fraction(10) ** power else None


def _is_recoded(shown: str, asked: str) -> bool:
    """Tell whether the two differ only as a code page spoils Ω or ², with no edit."""
    lost, nearest = r"[^\x00-\x7f]{1,3}|\?", {"Ω": "|O", "·": r"|\."}
    pattern = "".join(
        re.escape(letter) if letter.isascii() else f"(?:{lost}{nearest.get(letter, '')})"
        for letter in asked
    )
    return bool(re.fullmatch(pattern, shown))
