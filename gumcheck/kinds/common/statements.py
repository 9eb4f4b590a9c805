"""The statement of a result, rounded as JCGM 100 7.2.6 asks."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from gumcheck.files.notation import superscript
from gumcheck.record.messages import Message, message
from gumcheck.record.roles import Role
from gumcheck.record.statements import Interval, Stated
from refimpl.rounding import Rounded, round_result


class Quoted(NamedTuple):
    """A result as it is printed, and the numbers in that text."""

    text: str | Message
    estimate: Decimal | float
    ends: tuple[Decimal | float, Decimal | float] | None = None
    unit: str = ""
    role: Role = "estimate"


class Meaning(NamedTuple):
    """What a quoted result is. ``coverage`` is None where it claims no coverage probability."""

    words: Message
    interval: Interval = "none"
    coverage: float | None = None
    k: float | None = None


def statement(name: str, quoted: Quoted, meaning: Meaning, *basis: Message | None) -> Stated:
    """Make one row of the statement. ``basis`` says how it was found; a None is passed over."""
    low, high = map(float, quoted.ends) if quoted.ends else (None, None)
    return Stated(
        name=name,
        estimate=float(quoted.estimate),
        low=low,
        high=high,
        role=quoted.role,
        unit=quoted.unit,
        interval=meaning.interval,
        coverage=meaning.coverage,
        k=meaning.k,
        quoted=quoted.text,
        meaning=meaning.words,
        basis=[sentence for sentence in basis if sentence],
    )


def expanded(k: float | None, coverage: float) -> Meaning:
    """Describe an estimate ± U. Without ``k``, U is no multiple of a standard uncertainty."""
    return Meaning(message("common.covers", k=k, coverage=coverage), "expanded", coverage, k)


def with_unit(rounded: Rounded, unit: str) -> Quoted:
    """Quote a rounded estimate with its uncertainty."""
    text, _, exponent = str(rounded).partition("e")
    if exponent:
        text = f"{text}×10{superscript(int(exponent))} {unit}".strip()
    elif unit:
        text = f"({text}) {unit}"
    centre, half = Fraction(rounded.estimate), Fraction(rounded.uncertainty)
    return Quoted(text, rounded.estimate, (float(centre - half), float(centre + half)), unit)


def alone(estimate: float, unit: str) -> Quoted:
    """Quote an estimate that has no interval."""
    return Quoted(f"{estimate:.9g} {unit}".strip(), float(f"{estimate:.9g}"), None, unit)


def amount(uncertainty: float, unit: str, digits: int = 2) -> str:
    """Write an uncertainty by itself, to its meaningful digits."""
    rounded = round_result(0.0, uncertainty, digits).uncertainty
    return f"{rounded:{'f' if -7 <= rounded.adjusted() < 10 else 'e'}} {unit}".strip()


def factor_text(k: float) -> str:
    return f"{k:.2f}" if k >= 0.1 else f"{k:.2g}"
