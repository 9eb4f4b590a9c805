"""A number as it is written with its unit, and an uncertainty as a data sheet words it."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from gumcheck.files.notation import as_written
from gumcheck.files.sheets.numbers import AmbiguousError, Convention, readings
from gumcheck.files.tables import Data, is_number
from gumcheck.kinds.common.quantities.temperatures import Interpretation
from gumcheck.kinds.common.quantities.terms import Term
from gumcheck.kinds.common.quantities.unit import (
    FRACTIONS,
    LEVEL,
    ONE,
    TEMPERATURE,
    Unit,
    UnknownUnitError,
    lacks_full_turn,
    unit_of,
)
from gumcheck.record.messages import Message, message
from refimpl.errors import ProblemError, require
from refimpl.exact import exact

_LONGEST = 200
_OF = re.compile(
    r"\s*(?:(?P<reading>(?:of )?(?:the )?(?:reading|rdg\.?|value)|relative)"
    r"|(?P<range>(?:of )?(?:the )?(?:range|full[ -]scale|f\.?s\.?|span))"
    r"|(?P<power>(?:of|in) (?:the )?power)|(?P<amplitude>(?:of|in) (?:the )?amplitude)"
    r"|(?P<absolute>absolute|points?)|of (?P<amount>\d.*))$",
    re.IGNORECASE,
)
_INVERSE = re.compile(r"[^A-DF-Za-df-z/]*/")  # 2e-5/K
_SEXAGESIMAL = re.compile(
    r"""([-−])?(\d+)° ?([0-5]?\d(?:\.\d+)?)[′'](?: ?([0-5]?\d(?:\.\d+)?)[″"])?"""
)
_SYMBOLS = "use a symbol such as mV, kΩ, °C, mm/s or J/(kg·K); letter case counts"

UnitSource = Literal["name", "heading", "file", "case"]  # a file has it in a row, or as a suffix


class Column(list[float]):
    """A data file's numbers, and their unit. A ``name`` such as ``t_min`` only suggests one."""

    unit: str = ""
    unknown_unit: str = ""
    source: UnitSource = "heading"


@dataclass(frozen=True)
class Quantity:
    number: Fraction
    unit: Unit

    def to(self, target: Unit, point: bool = False) -> Fraction:
        """Convert it. A ``point`` on a temperature scale moves with the zero; a difference not."""
        source = self.unit
        plain = "give a plain number, or a fraction in %"
        remedy = f"give it in {target.label}" if target.label else plain
        if LEVEL in (source.dimension, target.dimension):
            remedy += "; a level in dB is never converted"
        same = source.dimension == target.dimension
        if same and source.dimension == LEVEL and source.label != target.label:
            same = not point and source.label == "dB" and target.label.startswith("dB")
        if same and point and (source.reference == "g") != (target.reference == "g"):
            same, remedy = False, f"{remedy}; gauge and absolute differ by the atmosphere"
        cause = f"{source} cannot be converted to {target.label or 'a plain number'}"
        require(same and not lacks_full_turn([source], target), "", cause, remedy)
        return (self.number * source.scale + (source.zero - target.zero) * point) / target.scale


@dataclass
class Converted:
    """A problem in bare numbers, with the unit of each role.

    It is ``coherent`` unless a formula had to be given a factor. ``steps`` are the texts that
    were converted, and ``doubts`` the readings that may not be what was meant.
    """

    problem: Data
    units: dict[str, str]
    interpretation: Interpretation = field(default_factory=Interpretation)
    has_units: bool = False
    coherent: bool = True
    steps: list[tuple[str, str, float, str]] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    doubts: list[Message] = field(default_factory=list)
    terms: dict[str, Term] = field(default_factory=dict)  # the inputs and results of its formulas

    def note(self, code: str, /, **parameters: object) -> None:
        self.notes.append(message(code, **parameters))

    def record(self, place: str, text: Any, number: Fraction, unit: Unit) -> float:
        """Return the number as a float, and list the step if it came from a text."""
        if isinstance(text, str):
            self.steps.append((place, text, float(number), unit.label))
            return as_written(text, float(number))
        return float(number)


def known(label: str) -> Unit:
    """Return the unit of a label, or refuse it."""
    try:
        return unit_of(label)
    except UnknownUnitError as error:
        remedy = error.remedy or _SYMBOLS
        raise ProblemError("", f"'{label[:40]}' is no unit that is known here", remedy) from None


def of_label(label: str) -> Unit:
    """Return the unit of a label. A label that is no unit is a dimension of its own."""
    try:
        return unit_of(label)
    except UnknownUnitError:
        return Unit(label.strip(), ((label.strip(), Fraction(1)),))


def marked(unit: Unit, label: Unit | None) -> Unit:
    """Return the unit that a quantity is written in, marked as a difference if its label is."""
    takes_mark = label and label.is_difference and unit.dimension == TEMPERATURE
    return unit_of(f"Δ{unit.label}") if takes_mark and not unit.is_difference else unit


def split(text: Any) -> tuple[Fraction, str] | None:
    """Split a text into the longest number at its start, and the rest."""
    if not isinstance(text, str) or len(text := text.strip().removeprefix("±").strip()) > _LONGEST:
        return None
    if _INVERSE.match(text):
        text = re.sub(r"(?<=\d)(?: 1| ?)/(?=\D)", " 1/", text, count=1)
    if angle := _SEXAGESIMAL.fullmatch(text):
        parts = (Fraction(part or 0) / 60**place for place, part in enumerate(angle.groups()[1:]))
        return (-1 if angle[1] else 1) * sum(parts, Fraction(0)), "°"
    for end in range(min(len(text), 60), 0, -1):
        if not text[end:].startswith(tuple("0123456789.,/")) and readings(text[:end]):
            try:
                return Fraction(Convention().read(text[:end])), text[end:].strip()
            except AmbiguousError as error:
                remedy = "write it with a decimal point, and no mark between thousands"
                raise ProblemError("", str(error), remedy) from None
    return None


def quantity(text: Any, own: Unit = ONE) -> Quantity | None:
    """Read a number in a text, or give None. It may always be in its ``own`` unit."""
    if (parts := split(text)) is None:
        return None
    label = parts[1].removesuffix(" absolute")
    return Quantity(parts[0], own if label in ("", own.label) else known(label))


def units_in(value: Any) -> Iterator[Unit]:
    """Yield the unit of each number in a value, or in its lists, that is written with one."""
    if isinstance(value, Column):
        yield from [known(value.unit)] if value.source == "case" else ()
    elif isinstance(value, list):
        yield from (
            unit for member in value if not isinstance(member, float) for unit in units_in(member)
        )
    elif (parts := split(value)) and parts[1]:
        yield known(parts[1].removesuffix(" absolute"))


def amounts(value: Any, own: Unit) -> list[tuple[float, Unit]]:
    """List the numbers in a value, or in its lists, each with the unit that it is written in."""
    if isinstance(value, Column):
        unit = of_label(_label_of(value, own)) if value.unit else own
        return [(end(value), unit) for end in (min, max) if value]
    if isinstance(value, list):
        return [amount for member in value for amount in amounts(member, own)]
    if given := quantity(value, own):
        return [(float(given.number), given.unit)]
    return [(value, own)] if is_number(value) else []


def numbers(value: Any, unit: Unit, point: bool, converted: Converted, place: str) -> Any:
    """Convert a value, or its lists, to that unit. What is no quantity is left for validation."""
    if isinstance(value, Column):
        return _of_column(value, unit, point, converted, place)
    if isinstance(value, list):
        return [
            v if isinstance(v, float) else numbers(v, unit, point, converted, "") for v in value
        ]
    if (given := quantity(value, unit)) is None:
        return value
    text = value if place and given.unit != unit else None
    return as_written(value, converted.record(place, text, given.to(unit, point), unit))


def _label_of(column: Column, unit: Unit) -> str:
    return "°F" if column.unit == "F" and unit.dimension == TEMPERATURE else column.unit


def _of_column(
    column: Column, unit: Unit, point: bool, converted: Converted, place: str
) -> list[float]:
    """Convert a column. A heading that does not fit is doubted, as it may hold no unit at all."""
    label = _label_of(column, unit)
    if unit.label and column.unknown_unit not in ("", "1", "-", unit.label):
        units = {"source": column.unknown_unit, "unit": unit.label}
        converted.doubts.append(message("units.column-does-not-fit", place=place, **units))
    try:
        source = known(label) if column.source == "case" else unit_of(label)
        unit_of(unit.label)
    except UnknownUnitError as error:
        is_other = unit.label and label not in ("", unit.label)
        if error.remedy and is_other and column.source != "name":
            units = {"source": label, "unit": unit.label}  # such as a gallon of either size
            converted.doubts.append(message("units.column-does-not-fit", place=place, **units))
        return list(column)
    has_target = unit.label or column.source == "case" or label in FRACTIONS
    if not (label and has_target) or source.label == unit.label:
        return list(column)
    parameters = {"place": place, "source": source.label, "unit": unit.label}
    try:
        zero, unity = (Quantity(Fraction(number), source).to(unit, point) for number in (0, 1))
    except ProblemError:
        if column.source in ("file", "case"):
            raise
        if column.source == "heading":
            converted.doubts.append(message("units.column-does-not-fit", **parameters))
        return list(column)
    if zero == 0 and unity == 1:
        return list(column)
    if column.source == "name" and not converted.has_units:
        factor = None if zero else unity
        converted.doubts.append(message("units.column-not-converted", factor=factor, **parameters))
        return list(column)
    converted.note("units.column-converted", **parameters)
    return [float(zero + (unity - zero) * exact(number)) for number in column]


@dataclass(frozen=True)
class Widths:
    """What the uncertainties and limits of one quantity can refer to, in its ``unit``."""

    unit: Unit
    reading: Fraction | None = None
    range: Fraction | None = None
    digit: Fraction | None = None

    def convert(self, value: Any, converted: Converted, place: str) -> Any:
        """Work out a sum such as "0.02 % of reading + 0.005 % of range + 2 digits".

        What is no such text is left for validation.
        """
        if not isinstance(value, str):
            return value
        terms = [self._term(part, converted) for part in _parts(value)]
        if None in terms:
            return value
        return converted.record(place, value, sum(filter(None, terms), Fraction(0)), self.unit)

    def _term(self, text: str, converted: Converted) -> Fraction | None:
        if (parts := split(text)) is None:
            return None
        number, rest = parts
        if re.fullmatch("digits?|counts?|dgts?|LSB", rest) and rest[:4] != self.unit.label[:4]:
            require(self.digit, "", f"'{text}' needs the size of one", 'add digit = "…"')
            return number * (self.digit or 0)
        of = _OF.search(rest)
        label, basis = (rest[: of.start()], of.lastgroup) if of else (rest, None)
        given = Quantity(number, self.unit if label in ("", self.unit.label) else known(label))
        if not label or (basis := basis or self._implied_basis(given.unit, text)) == "absolute":
            require(not of or label, "", f"'{text}' has no unit", "write it in % or ppm")
            return given.to(self.unit)
        is_concentration = self.unit.dimension == unit_of("mg/L").dimension
        if is_concentration and label in ("ppm", "ppb") and not of:
            converted.doubts.append(message("units.fraction-or-concentration", given=text))
        if is_logarithmic(self.unit) or basis in ("power", "amplitude"):
            return given.to(ONE) * self._per_fraction(text, str(basis), converted)
        if of and basis == "amount" and (whole := quantity(of["amount"], self.unit)):
            return given.to(ONE) * whole.to(self.unit)
        base = self.range if basis == "range" else self.reading
        remedy = 'add range = "…"' if basis == "range" else "give it in the quantity's own unit"
        whole_is = "a range that is not given" if basis == "range" else "no value, or of zero"
        require(base, "", f"'{text}' is a fraction of {whole_is}", remedy)
        return given.to(ONE) * abs(base or Fraction(0))

    def _per_fraction(self, text: str, basis: str, converted: Converted) -> Fraction:
        """Return the slope of a level against the relative change of its power or amplitude."""
        cause = f"'{text}' is for a level in dB"
        require(is_logarithmic(self.unit), "", cause, 'write "of reading" in its place')
        if basis not in ("power", "amplitude"):
            converted.doubts.append(message("units.fraction-of-level", given=text))
        of_power = 0.5 if self.unit.label == "Np" else 10 / math.log(10)
        return Fraction(of_power * (2 if basis == "amplitude" else 1))

    def _implied_basis(self, given: Unit, text: str) -> str:
        """Say whether a width with no word after it is ``absolute``, or of the ``reading``."""
        own = self.unit
        if not is_relative(given):
            return "absolute"
        if is_logarithmic(own):
            remedy = f'write "{text} of power", or "{text} of amplitude"'
            raise ProblemError("", f"'{text}' could be of the power, or of the amplitude", remedy)
        if given.label in FRACTIONS:
            is_open = (
                own.label in FRACTIONS
                or any(word in name for name, _ in own.dimension for word in FRACTIONS)  # as %RH
                or own.dimension == LEVEL
                or (is_relative(own) and own.scale == given.scale)
            )
        elif is_relative(own):
            return "absolute"
        else:
            is_open = not own.label and self.reading != 1
        cause = f"'{text}' could be a fraction of the value, or an amount in its unit"
        require(not is_open, "", cause, f'write "{text} of reading", or "{text} absolute"')
        return "reading"


def is_logarithmic(unit: Unit) -> bool:
    """Say whether it is of a level of power or amplitude, such as dBm."""
    return unit.dimension == LEVEL and unit.label.startswith(("dB", "Np"))


def is_relative(unit: Unit) -> bool:
    """Say whether it is a fraction such as %, or a ratio such as µV/V. An angle is neither."""
    return unit.label in FRACTIONS or (not unit.dimension and "/" in unit.label)


def width_unit(text: Any) -> Unit | None:
    """Return the first unit in a width that is an amount, and no fraction of something."""
    for part in _parts(text) if isinstance(text, str) else ():
        if (parts := split(part)) and parts[1] and not re.fullmatch("digits?|dgts?", parts[1]):
            of = _OF.search(parts[1])
            unit = known(parts[1][: of.start()] if of else parts[1])
            if of and of["amount"] and (whole := quantity(of["amount"])) and whole.unit.label:
                return whole.unit
            if of["absolute"] if of else not is_relative(unit):
                return unit
    return None


def _parts(text: str) -> list[str]:
    bare = re.sub(r"^±?\s*\((.*)\)$", r"\1", text.strip())
    return [part.strip() for part in re.split(r"(?<=[^eE\s])\s*\+|(?<=\D[eE])\s*\+|\s\+", bare)]
