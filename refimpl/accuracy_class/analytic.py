"""From corrections and repeats to the class and the Type B uncertainty (sections 2.4 to 3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from refimpl.accuracy_class.characteristic import Passes, characteristic
from refimpl.errors import require, require_non_negative
from refimpl.exact import decade, exact, root
from refimpl.type_a.sums import exact_variance_of_mean

COVERAGE_FACTOR = 2  # k_p of sections 2.4 and 2.5
Rounding = Literal["one-significant-digit", "one-decimal"]


@dataclass(frozen=True)
class Summary:
    """A series known only by ``u_a``, the standard uncertainty of its mean, and its ``count``."""

    u_a: float
    count: int | None = None

    def __post_init__(self) -> None:
        require_non_negative(u_a=self.u_a)


Series = Sequence[Fraction] | Summary


@dataclass(frozen=True)
class Instrument:
    """The data of an assessment, all in the unit of the indication.

    ``span`` is the indication interval Y_m. ``repeats`` are taken at the largest correction
    (section 2.5). ``type_b_half_widths`` are those of rectangular errors.
    """

    span: float
    corrections: Passes | Summary
    repeats: Sequence[float] | Summary
    type_b_half_widths: Sequence[float] = ()
    rounding: Rounding = "one-significant-digit"

    def __post_init__(self) -> None:
        require(self.span > 0, "span", "it is not positive", "give the indication interval Y_m")
        enough = isinstance(self.repeats, Summary) or len(self.repeats) > 1
        require(enough, "repeats", "fewer than two have no spread", "give two or more")
        for half_width in self.type_b_half_widths:
            require_non_negative(type_b_half_widths=half_width)

    def series(self) -> tuple[Series, Series]:
        """Return the corrections and the repeats, as exact numbers or as summaries."""
        corrections, repeats = self.corrections, self.repeats
        return (
            corrections
            if isinstance(corrections, Summary)
            else characteristic(corrections, self.span).corrections,
            repeats if isinstance(repeats, Summary) else [exact(value) for value in repeats],
        )


@dataclass(frozen=True)
class Expanded:
    """One series' Type A uncertainty, its degrees of freedom, and U with the Type B terms."""

    u_a: float
    dof: int | None
    U: float


@dataclass(frozen=True)
class Assessment:
    """The class and its ``index``, in percent of the span; the rest is in the indication's unit.

    ``exceeding`` counts the corrections beyond the class's ``limit``.
    """

    corrections: Expanded
    repeats: Expanded
    type_b: tuple[float, ...]
    index: float
    classes: dict[Rounding, float]
    accuracy_class: float
    limit: float
    u_b: float
    exceeding: int | None


def round_up(index_squared: Fraction, rule: Rounding) -> Fraction:
    """Round κ′ up to the class: to a whole number from 1, and by the rule below 1 (section 2.6).

    Section 2.6 says one significant digit; the paper's examples use one decimal. Working on the
    exact square keeps an index that lies on a boundary from being pushed into the next class.
    """
    if index_squared == 0:
        return Fraction(0)
    place = -1 if rule == "one-decimal" else decade(index_squared) // 2
    step = Fraction(10) ** (0 if index_squared >= 1 else place)
    return step * (math.isqrt(math.ceil(index_squared / step**2) - 1) + 1)


def assess(instrument: Instrument) -> Assessment:
    """Find the accuracy class of ``instrument`` and the Type B uncertainty that it implies.

    The class is in percent of the span (Tokarska and Gniotek, eq. 4), and u_B in the indication's
    unit (section 3). Type A is the standard deviation of a series' mean, as in the paper's figures.
    """
    span, series = exact(instrument.span), instrument.series()
    type_b = [exact(half_width) ** 2 / 3 for half_width in instrument.type_b_half_widths]
    type_a = [_variance_of_mean(values) for values in series]
    squares = [COVERAGE_FACTOR**2 * (variance + sum(type_b)) for variance in type_a]
    index_squared = (squares[0] + squares[1]) * (100 / span) ** 2
    accuracy_class = round_up(index_squared, instrument.rounding)
    limit = accuracy_class * span / 100
    rules: tuple[Rounding, ...] = ("one-significant-digit", "one-decimal")
    return Assessment(
        corrections=Expanded(root(type_a[0]), _dof(series[0]), root(squares[0])),
        repeats=Expanded(root(type_a[1]), _dof(series[1]), root(squares[1])),
        type_b=tuple(map(root, type_b)),
        index=root(index_squared),
        classes={rule: float(round_up(index_squared, rule)) for rule in rules},
        accuracy_class=float(accuracy_class),
        limit=float(limit),
        u_b=root(limit**2 / 3),
        exceeding=None if isinstance(series[0], Summary) else sum(p > limit for p in series[0]),
    )


def _variance_of_mean(series: Series) -> Fraction:
    return exact(series.u_a) ** 2 if isinstance(series, Summary) else exact_variance_of_mean(series)


def _dof(series: Series) -> int | None:
    """Return n - 1 (JCGM 100 4.2.6), or None if n is not known."""
    count = series.count if isinstance(series, Summary) else len(series)
    return None if count is None else count - 1
