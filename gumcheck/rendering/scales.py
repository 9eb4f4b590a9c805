"""The unit, power of ten and last digit in which one check's numbers are shown."""

from gumcheck.record.schema import Check, Comparison, Scale
from gumcheck.rendering import numbers

_DIRECT = ("monte-carlo", "published")


def is_arithmetic(comparison: Comparison) -> bool:
    """Tell whether the tolerance is floating-point rounding alone."""
    return comparison.basis.keys() <= {"arithmetic"}


class CheckScale:
    """A check is shown as printed; failing that, like the row above, if that suits its size."""

    def __init__(self, check: Check, above: "CheckScale | None" = None) -> None:
        direct = (c for c in check.comparisons if c.of in _DIRECT and not is_arithmetic(c))
        self._finest = min((comparison.tolerance for comparison in direct), default=0.0)
        self._noise = max((c.basis.get("arithmetic", 0.0) for c in check.comparisons), default=0.0)
        self._base_unit, self._certified = check.unit, check.correct_digits is not None
        size = max(abs(self._cleaned(check.reference or 0.0)), self._finest)
        self._shown: Scale = check.shown
        if check.shown.exponent is None:
            if above and above._base_unit == check.unit and above._suits(size):
                self._shown = above._shown
            else:
                self._shown = Scale(unit=check.unit, exponent=numbers.engineering_exponent(size))
        self.unit = numbers.scaled_unit(self._shown.unit, self._shown.exponent or 0)

    def number(self, value: float | None, tolerance: float = 0.0) -> str:
        """Format to one digit beyond ``tolerance``, or else beyond the check's finest one."""
        if value is None:
            return ""
        scaled = self._cleaned(value) * self._factor
        if not (finest := (tolerance or self._finest) * self._factor):
            return numbers.significant(scaled, 7)
        place = numbers.decade(finest) - 1
        if self._certified and scaled:  # the correct digits are stated; all 15 would not fit
            place = max(place, numbers.decade(scaled) - 7)
        if not tolerance and abs(scaled) > finest:
            place = min(place, numbers.decade(scaled) - 3)
        return numbers.to_place(scaled, place)

    def in_full(self, value: float) -> str:
        return numbers.significant(value * self._factor, 9)

    def tolerance(self, comparison: Comparison | None) -> str:
        if comparison is None:
            return ""
        if is_arithmetic(comparison):
            return "0"
        return numbers.significant(comparison.tolerance * self._factor, 2)

    def amount(self, value: float, unlike: float | None = None) -> str:
        """Format a value and its unit for a sentence, with digits that tell it from ``unlike``."""
        digits = 6 if unlike is None else numbers.digits_apart(value, unlike)
        if unlike is None or self._cleaned(unlike):
            value = self._cleaned(value)
        if self._shown.exponent and self._suits(abs(value)):
            return f"{numbers.significant(value * self._factor, digits)}×{self.unit}"
        number = numbers.significant(value * self._shown.factor, digits)
        return f"{number} {self._shown.unit}".strip()

    @property
    def _factor(self) -> float:
        return self._shown.factor / 10.0 ** (self._shown.exponent or 0)

    def _suits(self, size: float) -> bool:
        return 0.01 <= size * self._factor < 1000

    def _cleaned(self, value: float) -> float:
        return 0.0 if abs(value) <= self._noise else value
