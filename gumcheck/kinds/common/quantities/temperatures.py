"""Whether a term is a temperature or a difference of two, which its unit does not say."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction

from gumcheck.kinds.common.quantities.terms import Term, Text, quoted
from gumcheck.kinds.common.quantities.unit import TEMPERATURE, Unit, unit_of
from gumcheck.record.messages import Message, message

_SMALL = 10  # °C: a reading nearer to zero may well be a correction
_DIFFERENCE, _ABSOLUTE = 50, 150  # K: a value between them could be either
_GAS_CONSTANTS = (8.314, 287.05, 1.3806e-23)  # molar, of dry air, and Boltzmann's


def leaf(name: str, value: float, unit: Unit, exact: bool = False) -> Term:
    """Make an input's term. An ``exact`` temperature is a point of reference, and no correction."""
    term, size = Term(Text(name), value, unit), value * float(unit.scale)
    if unit.zero:
        return replace(term, weight=1.0, large=1.0 if exact or abs(value) >= _SMALL else None)
    per_kelvin = dict(unit.dimension).get("[temperature]") == -1 and len(unit.dimension) > 2
    is_gas = per_kelvin and any(math.isclose(size, R, rel_tol=1e-3) for R in _GAS_CONSTANTS)
    return replace(term, absolute=is_gas or (unit.dimension == TEMPERATURE and size >= _ABSOLUTE))


@dataclass
class Temperatures:
    """How temperatures were read: where that is sure enough to note, and where it is not."""

    notes: list[Message] = field(default_factory=list)
    doubts: list[Message] = field(default_factory=list)

    def on_scale(self, term: Term, unit: Unit) -> Term:
        """Convert a term to a unit that may have another zero."""
        if term.unit.zero == unit.zero:
            return term.rescaled(unit)
        is_point, sure = _is_point(term)
        self._report("units.as-temperature" if is_point else "units.as-difference", term, sure)
        shift = (term.unit.zero - unit.zero) / unit.scale if is_point else Fraction(0)
        weight = float(is_point and bool(unit.zero))
        moved = term.rescaled(unit, shift)
        return replace(moved, weight=weight, large=weight or None, absolute=is_point)

    def as_factor(self, term: Term, by_coefficient: bool, by_gas: bool, is_likely: bool) -> Term:
        """Prepare a term on a scale such as °C for a product or a function.

        A thermodynamic temperature ``is_likely`` by its place, and certain ``by_gas`` constant.
        """
        if not term.unit.zero:
            return term
        plain = replace(term, unit=replace(term.unit, zero=Fraction(0)), weight=0.0, large=None)
        is_point, sure = _is_point(term)
        if sure and not is_point:
            return plain
        if by_coefficient:
            self._report("units.as-degrees-from-zero", term, True, unit=term.unit.label)
            return plain
        if not is_point:
            self._report("units.as-difference", term, False)
            return plain
        self._report("units.as-thermodynamic", term, by_gas or (sure and is_likely))
        return replace(
            term.rescaled(unit_of("K"), term.unit.zero), weight=0.0, large=None, absolute=True
        )

    def _report(self, code: str, term: Term, sure: bool, **parameters: str) -> None:
        taken = message(code, term=quoted(term.text), **parameters)
        report = taken if sure else message("units.temperature-in-doubt", taken=taken)
        if report not in (reports := self.notes if sure else self.doubts):
            reports.append(report)


def _is_point(term: Term) -> tuple[bool, bool]:
    """Say whether a term is a temperature and no difference, and whether that is sure."""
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
