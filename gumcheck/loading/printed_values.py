"""A value as a source prints it: its digits, its power of ten and its unit."""

import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Any

from gumcheck.kinds.common.quantities.unit import LEVEL, UnknownUnitError, unit_of
from refimpl import ProblemError

_PRINTED = re.compile(
    r"(?P<digits>[-+]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+))(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?"
    r"\s*(?P<unit>(?:(?:1/|[^\d\s.,+-]).*)?)"
)
# Symbols with small whole powers. Nothing else reaches pint, whose parser does arithmetic.
_FACTOR = r"(?:(?:[^\W\d]|[%°‰])+(?:\^-?[0-9]|⁻[¹²³⁴⁵⁶⁷⁸⁹])?|1)"
_UNIT = re.compile(rf"(?:{_FACTOR}(?:[ */·]{_FACTOR}){{0,8}})?")
_MAX_LENGTH = 80


@dataclass(frozen=True)
class Printed:
    """``6.4e-3 mm`` has the digits ``6.4``, the exponent -3 and the unit ``mm``."""

    text: str
    digits: str
    exponent: int
    unit: str

    @property
    def number(self) -> Decimal:
        return Decimal(self.digits).scaleb(self.exponent)

    def in_unit(self, unit: str) -> tuple[float, float]:
        """Return the value, and one unit of its last digit, in ``unit``."""
        factor = Decimal(repr(conversion(self.unit, unit)))
        last_digit = Decimal(1).scaleb(self.exponent - len(self.digits.partition(".")[2]))
        return float(self.number * factor), float(last_digit * factor)


def parse_printed(text: str) -> Printed:
    match = _PRINTED.fullmatch(text.replace("−", "-").strip()) if len(text) <= _MAX_LENGTH else None
    if not match or abs(int(match["exponent"] or 0)) > 200:
        remedy = 'write the digits as printed, with a decimal point, then the unit: "6.4e-3 mm"'
        raise ProblemError("", f"'{text[:_MAX_LENGTH]}' is not a printed value", remedy)
    return Printed(text.strip(), match["digits"], int(match["exponent"] or 0), match["unit"])


@cache
def conversion(source: str, target: str) -> float:
    """Return the factor from ``source`` to ``target``. No unit means the same unit."""
    if source in (target, ""):
        return 1.0
    remedy = f"print the value in '{target}'" if target else "state the case's [units]"
    with suppress(UnknownUnitError):
        own, other = unit_of(source), unit_of(target)
        if (own.reference == "g") != (other.reference == "g"):
            raise ProblemError("", f"only one of '{source}' and '{target}' is gauge", remedy)
        if own.dimension == other.dimension != LEVEL and own.zero == other.zero:
            return float(f"{float(own.scale / other.scale):.15g}")
    try:
        if not (_UNIT.fullmatch(source) and _UNIT.fullmatch(target)):
            raise ValueError
        zero, factor = (_registry().Quantity(value, source).m_as(target) for value in (0.0, 1.0))
    except Exception:  # pint raises several unrelated types for a unit that it cannot read
        cause = f"'{source}' cannot be converted to the result's unit, '{target or 1}'"
        raise ProblemError("", cause, remedy) from None
    if zero != 0:
        raise ProblemError("", f"'{source}' and '{target}' have different zeros", remedy)
    return float(f"{factor:.15g}")


@cache
def _registry() -> Any:
    import pint  # slow to import, and needed only for a unit that a case could not be written in

    return pint.UnitRegistry()
