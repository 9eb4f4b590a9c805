"""A new reading, to be read back from a calibration."""

from fractions import Fraction
from typing import Self

from pydantic import model_validator

from gumcheck.files.notation import measure, subscript
from gumcheck.files.tables import Table, entry, invalid
from gumcheck.kinds.base import Number, Numbers, each
from refimpl.exact import exact
from refimpl.type_a.sums import exact_mean

MAX_PREDICTIONS = 50
# A slope's U over itself. Beyond this, Fieller's exact interval for an x is up to 7 % wider than
# that of first order, and off centre.
LOOSE_SLOPE = 0.25


class Reading(Table):
    y: Numbers = entry("y", "{y}")
    count: int | None = entry("readings averaged", default=None, ge=1, le=10**9)
    u: Number | None = entry("uncertainty of one reading", "{y}", "y", default=None, ge=0)

    @model_validator(mode="after")
    def _is_counted_once(self) -> Self:
        if isinstance(self.y, list):
            self.forbid_keys("count", because="the readings are listed")
        if self.y == []:
            raise invalid("y", "there is no reading", "give one or more")
        return self

    @property
    def mean(self) -> Fraction:
        return exact_mean([exact(value) for value in each(self.y, 1)])

    @property
    def replicates(self) -> int:
        return self.count or len(each(self.y, 1))

    def label(self, unit: str, index: int | None) -> str:
        """Label the x that is read back, with an index where there are several."""
        number = "" if index is None else subscript(index)
        return f"x{number} for y = {measure(float(self.mean), unit, 9)}"
