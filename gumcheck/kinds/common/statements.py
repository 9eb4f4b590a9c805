"""The statement of a result, rounded as JCGM 100 7.2.6 asks."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from gumcheck.files.notation import superscript
from gumcheck.record.schema import Stated
from refimpl.rounding import Rounded, round_result


class Quoted(NamedTuple):
    """A result as it is printed, and the numbers in that text."""

    text: str
    estimate: Decimal | float
    ends: tuple[Decimal | float, Decimal | float] | None = None


class Statement(NamedTuple):
    """``coverage`` says what the interval means, and ``basis`` how it was found."""

    quantity: str
    result: Quoted
    coverage: str
    basis: str

    def as_numbers(self) -> Stated:
        low, high = map(float, self.result.ends) if self.result.ends else (None, None)
        return Stated(name=self.quantity, estimate=float(self.result.estimate), low=low, high=high)


def by_student(u: float, unit: str, dof: float) -> str:
    """The basis of a Type A result, expanded with Student's t."""
    return f"Type A only: u = {amount(u, unit)}. k is that of {distribution(dof)}."


def with_unit(rounded: Rounded, unit: str) -> Quoted:
    text, _, exponent = str(rounded).partition("e")
    if exponent:
        text = f"{text}×10{superscript(int(exponent))} {unit}".strip()
    elif unit:
        text = f"({text}) {unit}"
    centre, half = Fraction(rounded.estimate), Fraction(rounded.uncertainty)
    return Quoted(text, rounded.estimate, (float(centre - half), float(centre + half)))


def alone(estimate: float, unit: str) -> Quoted:
    """An estimate that has no interval."""
    return Quoted(f"{estimate:.9g} {unit}".strip(), float(f"{estimate:.9g}"))


def amount(uncertainty: float, unit: str, digits: int = 2) -> str:
    """An uncertainty by itself, to its meaningful digits."""
    rounded = round_result(0.0, uncertainty, digits).uncertainty
    return f"{rounded:{'f' if -7 <= rounded.adjusted() < 10 else 'e'}} {unit}".strip()


def covers(k: float | None, coverage: float) -> str:
    """Without ``k``, there is no standard uncertainty of which the interval is a multiple."""
    factor = "No coverage factor" if k is None else f"k = {factor_text(k)}"
    return f"{factor}, for a coverage probability of {percent(coverage)}"


def factor_text(k: float) -> str:
    return f"{k:.2f}" if k >= 0.1 else f"{k:.2g}"


def percent(probability: float) -> str:
    return f"{100 * probability:.12g} %"


def distribution(dof: float) -> str:
    if dof == math.inf:
        return "a normal distribution"
    count = f"{dof:.0f}" if 1000 <= dof < 1e9 else f"{dof:.4g}"
    return f"Student's t with {count} degree{'s' * (dof != 1)} of freedom"
