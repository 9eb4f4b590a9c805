"""Whether a term is a temperature or a difference of two, which its unit does not say."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction

from gumcheck.kinds.common.quantities.terms import Term, Text, quoted
from gumcheck.kinds.common.quantities.unit import TEMPERATURE, Unit, unit_of

_SMALL = 10  # °C: a reading nearer to zero may well be a correction
_DIFFERENCE, _ABSOLUTE = 50, 150  # K: a value between them could be either
_GAS_CONSTANTS = (8.314, 287.05, 1.3806e-23)  # molar, of dry air, and Boltzmann's
_SAY = "To settle it, give a difference in K, and a thermodynamic temperature in K too."


def leaf(name: str, value: float, unit: Unit, exact: bool = False) -> Term:
    """An ``exact`` temperature is a point of reference, and no correction."""
    term, size = Term(Text(name), value, unit), value * float(unit.scale)
    if unit.zero:
        return replace(term, weight=1.0, large=1.0 if exact or abs(value) >= _SMALL else None)
    per_kelvin = dict(unit.dimension).get("[temperature]") == -1 and len(unit.dimension) > 2
    is_gas = per_kelvin and any(math.isclose(size, one, rel_tol=1e-3) for one in _GAS_CONSTANTS)
    return replace(term, absolute=is_gas or (unit.dimension == TEMPERATURE and size >= _ABSOLUTE))


@dataclass
class Readings:
    """How temperatures were read: where that is sure enough to note, and where it is not."""

    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def on_scale(self, term: Term, unit: Unit) -> Term:
        """The term in a unit that may have another zero."""
        if term.unit.zero == unit.zero:
            return term.rescaled(unit)
        is_point, sure = _role(term)
        self._say(term, "a temperature" if is_point else "a difference of temperature", sure)
        shift = (term.unit.zero - unit.zero) / unit.scale if is_point else Fraction(0)
        weight = float(is_point and bool(unit.zero))
        moved = term.rescaled(unit, shift)
        return replace(moved, weight=weight, large=weight or None, absolute=is_point)

    def as_factor(self, term: Term, by_coefficient: bool, by_gas: bool, is_likely: bool) -> Term:
        """A term on a scale such as °C, for a product or a function.

        A thermodynamic temperature ``is_likely`` by its place, and certain ``by_gas`` constant.
        """
        if not term.unit.zero:
            return term
        plain = replace(term, unit=replace(term.unit, zero=Fraction(0)), weight=0.0, large=None)
        is_point, sure = _role(term)
        if sure and not is_point:
            return plain
        if by_coefficient:
            self._say(
                term,
                f"degrees from 0 {term.unit}, since a coefficient of temperature multiplies it",
                True,
            )
            return plain
        if not is_point:
            self._say(term, "a difference of temperature", False)
            return plain
        self._say(term, "a thermodynamic temperature, in kelvin", by_gas or (sure and is_likely))
        return replace(
            term.rescaled(unit_of("K"), term.unit.zero), weight=0.0, large=None, absolute=True
        )

    def _say(self, term: Term, what: str, sure: bool) -> None:
        text = f"{quoted(term.text)} is taken as {what}."
        found, text = (self.notes, text) if sure else (self.doubts, f"{text} It may not be. {_SAY}")
        if text not in found:
            found.append(text)


def _role(term: Term) -> tuple[bool, bool]:
    """Whether it is a temperature, and whether that is sure."""
    if term.unit.zero:
        weights = {round(w, 9) for w in (term.weight, term.large) if w is not None} & {0, 1}
        guess = round(term.weight if term.large is None else term.large, 9)
        if len(weights) != 1:
            return bool(guess) and 0 not in weights, False
        return weights == {1}, weights == {0} or term.large is not None
    kelvins = abs(term.value * float(term.unit.scale))
    if term.by_coefficient and not term.absolute:
        return False, True
    if kelvins <= _DIFFERENCE:
        return False, True
    return term.absolute or kelvins < _ABSOLUTE, term.absolute and kelvins >= _ABSOLUTE
