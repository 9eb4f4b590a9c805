"""The mean real characteristic, the ideal one, and the table of corrections (sections 2.1-2.3).

All are exact fractions, so that a correction on the class limit is not counted as beyond it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Literal

from refimpl.errors import require
from refimpl.exact import exact
from refimpl.formula import Formula
from refimpl.formula.operations import mp
from refimpl.formula.precise import evaluate
from refimpl.least_squares import polynomial_design
from refimpl.type_a.sums import exact_mean

Line = Literal["identity", "least-squares", "least-squares-through-zero", "end-points"]
Table = tuple[tuple[Fraction, ...], ...]


@dataclass(frozen=True)
class Passes:
    """Indications at increasing ``standards``, in any units: a row for each pass, as measured.

    A row of ``down`` starts at the last standard but one. ``ideal`` is a straight line of
    section 2.2, or the theoretical relationship as a formula in x.
    """

    standards: Sequence[float]
    up: Sequence[Sequence[float]]
    down: Sequence[Sequence[float]] = ()
    ideal: Line | Formula = "identity"

    def __post_init__(self) -> None:
        size = len(self.standards)
        rising = size > 1 and all(a < b for a, b in pairwise(self.standards))
        require(rising, "standards", "they are not two or more increasing values", "sort them")
        require(len(self.up), "up", "there is no pass", "give a row of indications for each pass")
        for name, rows, wanted in (("up", self.up, size), ("down", self.down, size - 1)):
            for index, row in enumerate(rows):
                cause = f"this pass has {len(row)} indications, and {wanted} are needed"
                remedy = "'up' has one for each standard; 'down' leaves out the highest"
                require(len(row) == wanted, f"{name}.{index}", cause, remedy)


@dataclass(frozen=True)
class Branch:
    """One direction of travel. Each table has a row for each standard, in the order measured."""

    standards: tuple[Fraction, ...]
    ideal: tuple[Fraction, ...]
    indications: Table

    @property
    def means(self) -> tuple[Fraction, ...]:
        """The mean real characteristic (section 2.1)."""
        return tuple(exact_mean(row) for row in self.indications)

    @property
    def corrections(self) -> Table:
        """p = |y_id - y| for every indication (eq. 2, 3)."""
        rows = zip(self.ideal, self.indications, strict=True)
        return tuple(tuple(abs(ideal - y) for y in row) for ideal, row in rows)


@dataclass(frozen=True)
class Characteristic:
    """The two branches, in the indication's unit. ``line`` is a straight ideal's (a, b)."""

    up: Branch
    down: Branch
    line: tuple[Fraction, Fraction] | None

    @property
    def corrections(self) -> list[Fraction]:
        """Every correction: the realisations of the variable P of section 2.4."""
        return [p for _, p in self._corrections_by_standard()]

    @property
    def largest(self) -> tuple[Fraction, Fraction]:
        """The standard at which the largest correction first occurs, and that correction."""
        return max(self._corrections_by_standard(), key=lambda pair: pair[1])

    def _corrections_by_standard(self) -> list[tuple[Fraction, Fraction]]:
        return [
            (standard, p)
            for branch in (self.up, self.down)
            for standard, row in zip(branch.standards, branch.corrections, strict=True)
            for p in row
        ]


def characteristic(passes: Passes, span: float) -> Characteristic:
    """Compare the indications of ``passes`` with the ideal characteristic, in exact fractions.

    ``span`` is the indication interval Y_m, in the unit of the indications, as the corrections are.
    The method is that of Tokarska and Gniotek, sections 2.1 to 2.3.
    """
    rising = tuple(map(exact, passes.standards))
    falling = rising[-2::-1] if len(passes.down) else ()
    up, down = _by_standard(passes.up), _by_standard(passes.down)
    if isinstance(passes.ideal, Formula):
        line = None
        ideal = {x: Fraction(mp.nstr(evaluate(passes.ideal, {"x": x}), 50)) for x in rising}
    else:
        points = [(x, y) for x, row in zip(rising + falling, up + down, strict=True) for y in row]
        line = _ideal_line(passes.ideal, points, exact(span))
        ideal = {x: line[0] + line[1] * x for x in rising}
    upwards = Branch(rising, tuple(ideal[x] for x in rising), up)
    downwards = Branch(falling, tuple(ideal[x] for x in falling), down)
    return Characteristic(upwards, downwards, line)


def _by_standard(rows: Sequence[Sequence[float]]) -> Table:
    return tuple(tuple(map(exact, column)) for column in zip(*rows, strict=True))


def _ideal_line(
    kind: Line, points: list[tuple[Fraction, Fraction]], span: Fraction
) -> tuple[Fraction, Fraction]:
    """Return intercept and slope of a straight characteristic of section 2.2."""
    x, y = zip(*points, strict=True)
    if kind == "identity":
        return Fraction(0), Fraction(1)
    if kind == "end-points":  # y = (Y_m/X_m)·x, with X_m the highest standard
        cause = "the end-point line runs from zero to the highest standard, which is not positive"
        require(max(x) > 0, "ideal", cause, "give the line as a formula")
        return Fraction(0), span / max(x)
    if kind == "least-squares-through-zero":
        return Fraction(0), polynomial_design(x, [1]).solve(y)[0][0]
    intercept, slope = polynomial_design(x, [0, 1]).solve(y)[0]
    return intercept, slope
