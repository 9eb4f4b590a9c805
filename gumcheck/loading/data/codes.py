"""What instruments and loggers write in place of a reading: overload and missing-value codes."""

import re
from collections.abc import Mapping
from decimal import Decimal

from gumcheck.files.sheets.reading import Cell, Unusable

_WORD = re.compile(
    r"[-+#]?(?:(?:ov(?:er)?|under)[ _.-]?(?:ld|load|flow|range|fl|f|l|r)?|\.?[o0]\.?f?l\.?|open"
    r"|burn ?out|nan|inf(?:inity)?|n[/.]?a\.?|null|none|err(?:or)?|missing|invalid)(?: \S{1,5})?"
    r"|1\.#\w+|[-+]?[-–—*#?_.+]+",
    re.IGNORECASE,
)
_SCPI = (9.9e37, 9.91e37, 1e38)  # infinity, not a number, and the older meters' overload
_WHOLE = (-127, -999.25, 6999, -6999, 7999, -7999, 8888, -8888, 3276.7, -3276.8, 327.67, -327.68)
_STRAY = 20  # times the range of the other values
_LIMITS = {limit for bits in (15, 16, 31, 32) for limit in (2**bits - 1, 1 - 2**bits, -(2**bits))}


def is_code_word(cell: Cell) -> bool:
    if isinstance(cell, Unusable):
        return cell.is_error
    return isinstance(cell, str) and bool(_WORD.fullmatch(cell))


def coded_rows(values: Mapping[int, float]) -> list[int]:
    """Find the rows whose value has the look of a code, and lies far outside the others."""
    suspects = {value for value in set(values.values()) if _looks_like_a_code(value)}
    rest = [value for value in values.values() if value not in suspects]
    codes = set()
    for value in sorted(suspects, key=abs):
        if abs(value) in _SCPI or _is_far(value, rest):
            codes.add(value)
        else:
            rest.append(value)
    return [row for row, value in values.items() if value in codes]


def stray_rows(values: Mapping[int, Decimal]) -> list[int]:
    """Find the rows of one value, such as a code that is not listed here, far from all others."""
    ends = (min(values.values()), max(values.values()))
    for value in ends if max(map(abs, ends)) < 1e150 else ():
        rest = [other for other in values.values() if other != value]
        if len(rest) < 3 or 2 * len(rest) < len(values):
            continue
        low, high = min(rest), max(rest)
        step = Decimal(10) ** min(int(other.as_tuple().exponent) for other in rest[:100])
        distance = max(low - value, value - high)
        if distance > max(_STRAY * max(high - low, step), abs(low) / 4, abs(high) / 4):
            return [row for row, other in values.items() if other == value]
    return []


def _looks_like_a_code(value: float) -> bool:
    if abs(value) < 99 or value == 99:
        return False
    digits = f"{abs(value):.14e}".partition("e")[0].replace(".", "").rstrip("0")
    is_round = digits == "1" and abs(value) >= 1e9
    nines = set(digits) == {"9"} and (len(digits) > 2 or value == -99 or abs(value) >= 1e9)
    nines |= bool(re.fullmatch(r"[1-5]9{3,}", digits)) and value.is_integer()  # a full display
    return nines or is_round or abs(value) >= 1e30 or value in _WHOLE or value in _LIMITS


def _is_far(value: float, rest: list[float]) -> bool:
    if len(rest) < 2 and value in (-999, -999.9, -9999, -9999.9, -99999):
        return not rest or abs(rest[0] - value) > abs(value) / 4
    if abs(value) >= 1e30:
        return abs(value) > (1e6 * max(map(abs, rest)) if rest else 9e36)
    if len(rest) < 2:
        return False
    low, high = min(rest), max(rest)
    if 1e9 <= value < 1e3 * high and value not in _LIMITS:
        return False  # a gigaohm among megaohms
    distance = max(low - value, value - high)
    below = max((other for other in rest if other < high / 1.5), default=0)
    if value > 0 and below > 0 and value / high < 1.2 * min(high / below, 10):
        return False  # the next of a series of decades
    spans = 1.5 if value < 0 <= low else 4
    return distance > spans * (high - low) and distance > abs(value) / 4
