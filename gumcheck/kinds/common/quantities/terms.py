"""A part of a formula as text, with its unit and its value at the estimates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from gumcheck.kinds.common.quantities.temperatures import Key
from gumcheck.kinds.common.quantities.unit import ONE, Unit
from refimpl.formula import Formula

_RANKS = {"<": 0, "<=": 0, ">": 0, ">=": 0, "+": 1, "-": 1, "*": 2, "/": 2, "negate": 3, "^": 4}
_ATOM = 5


@dataclass(frozen=True)
class Text:
    """A part of a formula. ``rank`` is how tightly its last operation binds."""

    text: str
    rank: int = _ATOM

    def within(self, rank: int) -> str:
        return self.text if self.rank >= rank else f"({self.text})"


def joined(operation: str, parts: Sequence[Text]) -> Text:
    if (rank := _RANKS.get(operation)) is None:
        return Text(f"{operation}({', '.join(part.text for part in parts)})")
    if operation == "negate":
        return Text(f"-{parts[0].within(rank)}", rank)
    if operation == "^":
        return Text(f"{parts[0].within(_ATOM)}^{parts[1].within(_ATOM)}", rank)
    return Text(f"{parts[0].within(rank)} {operation} {parts[1].within(rank + 1)}", rank)


def texts(formula: Formula) -> list[Text]:
    """Return the text of each step."""
    pieces: list[Text] = []
    for step in formula.steps:
        parts = [pieces[i] for i in step.arguments]
        pieces.append(joined(step.operation, parts) if parts else Text(step.text or "pi"))
    return pieces


def quoted(text: Text) -> str:
    return f"'{text.text}'" if len(text.text) <= 60 else f"'…{text.text[-59:]}'"


@dataclass(frozen=True)
class Term:
    """A part of a formula, with its unit and its value at the estimates.

    ``weights`` are the coefficients of the quantities of temperature of which it is a sum.
    """

    text: Text
    value: float
    unit: Unit = ONE
    literal: bool = False
    logarithm: bool = False  # a plain number that may stand for a level
    weights: Mapping[Key, float] = field(default_factory=dict)
    crossed: bool = False  # it holds terms from scales with different zeros
    may_cancel: bool = (
        True  # false for an uncertain zero, which is hardly a temperature of reference
    )

    def rescaled(self, unit: Unit, shift: Fraction = Fraction(0)) -> "Term":
        """Convert it to another unit of its dimension, and add ``shift``."""
        text, factor = self.text, float(self.unit.scale / unit.scale)
        if math.isclose(factor, math.pi / 180, rel_tol=1e-14):
            text = joined("/", [joined("*", [text, Text("pi")]), Text("180")])
        elif math.isclose(factor, 180 / math.pi, rel_tol=1e-14):
            text = joined("/", [joined("*", [text, Text("180")]), Text("pi")])
        elif not math.isclose(factor, 1, rel_tol=1e-14):
            text = joined("*", [text, _number(factor)])
        if shift:
            text = joined("+" if shift > 0 else "-", [text, _number(abs(float(shift)))])
        return replace(self, text=text, value=self.value * factor + float(shift), unit=unit)


def _number(value: float) -> Text:
    return Text(repr(value).removesuffix(".0"))
