"""Whether a quantity is a temperature or a difference of two, which its unit need not say.

A conversion asks only where a zero of a scale is at stake. What the case leaves open is tried
both ways: each set of answers is an *interpretation*, and each is converted and solved.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar

from gumcheck.kinds.common.quantities.unit import TEMPERATURE, Unit, unit_of
from gumcheck.record.messages import Message, message

Declared = Literal["none", "marked"]
Sort = Literal["input", "role", "derived", "factor"]
MOST_INTERPRETATIONS = 256
USUAL = 293.15  # K. It only orders the interpretations, so that the draft is a likely one
_MARK = re.compile("^(Δ|∆|delta_) ?")
_IN_FORMULA: dict[tuple[Sort, bool], str] = {
    ("factor", False): "units.factor-relative",
    ("factor", True): "units.factor-absolute",
    ("derived", False): "units.derived-relative",
    ("derived", True): "units.derived-absolute",
}

Conversion = TypeVar("Conversion")


class Key(NamedTuple):
    """An input; a role's values; a product that is in kelvin; or a temperature that is a factor.

    A factor is asked whether it counts from absolute zero, or from the zero of its scale.
    """

    sort: Sort
    name: str


@dataclass(frozen=True)
class Known:
    """What is known of a quantity before any answer. ``status`` is None where it is open."""

    unit: Unit
    status: bool | None = None
    if_temperature: float = 0.0  # how far-fetched that is, for the draft
    if_difference: float = 0.0
    is_presumable: bool = True  # whether a result that is a temperature may make it one
    looks_absolute: bool = False  # which can only keep a question open


def is_marked(unit: Unit) -> bool:
    """Tell whether a unit is written with the mark of a difference."""
    return unit.is_difference and bool(_MARK.match(unit.label))


def unmarked(unit: Unit) -> Unit:
    """Return the scale on which a unit's differences are taken."""
    return unit_of(_MARK.sub("", unit.label)) if is_marked(unit) else unit


@dataclass
class Interpretation:
    """One answer to each open question: True for a temperature.

    It is impossible if it has ``faults``. ``strains`` count where it goes against what a case
    implies by its declaration, and ``oddities`` where it is merely unusual.
    """

    declared: Declared | None = None
    has_marks: bool = False
    answers: dict[Key, bool] = field(default_factory=dict)
    known: dict[Key, Known] = field(default_factory=dict)
    links: dict[Key, Callable[[], float]] = field(default_factory=dict)  # to a formula's weight
    faults: list[Message] = field(default_factory=list)
    strains: int = 0
    oddities: int = 0

    def again(self, answers: Mapping[Key, bool]) -> "Interpretation":
        """Start an interpretation of the same case, with these answers."""
        return Interpretation(self.declared, self.has_marks, dict(answers))

    @property
    def is_declared(self) -> bool:
        return bool(self.declared or self.has_marks)

    @property
    def rank(self) -> tuple[int, int, int, float]:
        """Order interpretations, the likeliest first."""
        costs = (
            self.known[key].if_temperature if answer else self.known[key].if_difference
            for key, answer in self.answers.items()
            if key in self.known
        )
        return len(self.faults), self.strains * self.is_declared, self.oddities, sum(costs)

    def register(self, key: Key, unit: Unit, values: Sequence[tuple[float, Unit]]) -> None:
        """Take note of a quantity in that unit, from its values as they are written."""
        if unit.dimension != TEMPERATURE:
            return
        values = [pair for pair in values if pair[1].dimension == TEMPERATURE] or [(0.0, unit)]
        units = [unit, *(written for _, written in values)]
        self.has_marks |= any(map(is_marked, units))
        spans = [number * float(written.scale) for number, written in values]
        kelvins = [
            span + float(written.zero) for span, (_, written) in zip(spans, values, strict=True)
        ]
        status = None
        if any(written.is_difference for written in units) or min(kelvins) < 0 or not any(kelvins):
            status = False
        elif self.declared or (self.has_marks and any(written.zero for written in units)):
            status = True
        if key.sort == "role":  # its values lie closer together if they are read rightly
            far = max(kelvins) - min(kelvins), 2 * (max(spans) - min(spans))
        else:
            far = abs(kelvins[0] - USUAL), abs(spans[0])
        self.known[key] = Known(unit, status, *far)

    def is_open(self, key: Key) -> bool:
        return self.known[key].status is None

    def is_difference(self, key: Key) -> bool:
        """Tell whether a quantity is a difference under every interpretation."""
        return self.known[key].status is False

    def is_temperature(self, key: Key) -> bool:
        """Answer for a quantity: as the case says, or else as this interpretation has it."""
        if (known := self.known[key]).status is not None:
            return known.status
        return self.answers.setdefault(key, known.if_temperature <= known.if_difference)

    def moves(self, key: Key, unit: Unit, values: Sequence[tuple[float, Unit]]) -> bool:
        """Tell whether values move with the zero of their scale on their way into ``unit``."""
        if key not in self.known or all(written.zero == unit.zero for _, written in values):
            return True
        if key in self.links and not self.is_difference(key):
            return bool(self.links[key]())
        return self.is_temperature(key)

    def described(self, result: Message) -> Message:
        """Say how it takes the open quantities, what then results, and which edit declares it."""
        named = {key: self.known[key].unit for key in self.answers if key.sort in ("input", "role")}
        marks = [
            [key.name, f"Δ{unit.label}"] for key, unit in named.items() if not self.answers[key]
        ]
        # Of the rest, the declaration settles a product in kelvin, unless it is a lone quotient
        # by a coefficient.
        asked = [key for key in self.answers if key not in named]
        if not self.is_declared and (named or all(self.answers.values())):
            settled = [k for k in asked if named or self.known[k].is_presumable]
            asked = [key for key in asked if key.sort == "factor" or key not in settled]
        in_kelvin = any(self.answers[key] and not unit.zero for key, unit in named.items())
        needs_key = in_kelvin or not (marks or self.is_declared or asked)
        return message(
            "units.interpretation",
            marks=marks,
            declaration=("marked" if marks or self.has_marks else "none") if needs_key else None,
            in_formula=[message(_IN_FORMULA[k.sort, self.answers[k]], term=k.name) for k in asked],
            result=result,
        )


def interpretations(
    convert: Callable[[Interpretation], Conversion], declared: Declared | None
) -> list[tuple[Interpretation, Conversion]]:
    """Convert under each interpretation that is possible, the likeliest first.

    If none is possible, the likeliest is returned alone, with its faults.
    """
    conversion = convert(first := Interpretation(declared))
    if not (first.answers or first.has_marks):
        return [(first, conversion)]
    tried = sorted(_every(convert, first), key=lambda pair: pair[0].rank)
    best = tried[0][0]
    most_strains = best.strains if best.is_declared else float("inf")
    possible = [pair for pair in tried if not pair[0].faults and pair[0].strains <= most_strains]
    if len(tried) == MOST_INTERPRETATIONS:
        best.faults.append(message("units.too-many-open"))
    return possible or tried[:1]


def _every(
    convert: Callable[[Interpretation], Conversion], first: Interpretation
) -> Iterator[tuple[Interpretation, Conversion]]:
    """Walk the tree of questions, those nearest to the likeliest answers first."""
    waiting: list[dict[Key, bool]] = [{}]
    for _, given in zip(range(MOST_INTERPRETATIONS), waiting, strict=False):
        yield (interpretation := first.again(given)), convert(interpretation)
        earlier = dict(given)
        for key, answer in interpretation.answers.items():
            if key not in given and (key.sort != "factor" or first.is_declared):
                waiting.append(earlier | {key: not answer})
                earlier[key] = answer
