"""Temperatures in a formula: how a term moves between scales, under one interpretation.

A term's *weight* is the sum of the coefficients of the temperatures in it. It is 1 for a
temperature and 0 for a difference, and says how many times the term holds the zero of its scale.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from gumcheck.kinds.common.quantities.temperatures import (
    USUAL,
    Interpretation,
    Key,
    Known,
    unmarked,
)
from gumcheck.kinds.common.quantities.terms import Term, Text, quoted
from gumcheck.kinds.common.quantities.unit import TEMPERATURE, Unit, unit_of
from gumcheck.record.messages import message

# Physical laws multiply a thermodynamic temperature by a constant in one of these units.
_OF_LAWS = ("J/K", "J/(mol·K)", "J/(kg·K)", "W/(m²·K⁴)")


def is_coefficient(unit: Unit) -> bool:
    """Tell whether a factor in this unit may multiply the degrees from the zero of a scale."""
    per_kelvin = dict(unit.dimension).get("[temperature]", 0) < 0
    return per_kelvin and all(unit.dimension != unit_of(law).dimension for law in _OF_LAWS)


@dataclass(frozen=True)
class Scales:
    interpretation: Interpretation

    def leaf(self, name: str, value: float, unit: Unit, is_exact: bool = True) -> Term:
        """Make the term of an input that has been registered."""
        key = Key("input", name)
        weights = {key: 1.0} if key in self.interpretation.known else {}
        return Term(Text(name), value, unit, weights=weights, may_cancel=bool(is_exact or value))

    def derived(self, term: Term, shown: Text, by_coefficient: bool) -> Term:
        """Make a quantity of its own of a product or a root that comes out in kelvin."""
        key, known = Key("derived", shown.text), self.interpretation.known
        kelvins = abs(term.value * float(term.unit.scale))
        far = abs(kelvins - USUAL)
        costs, status = (far, 0.0 if by_coefficient else kelvins), None if term.value > 0 else False
        known[key] = Known(term.unit, status, *costs, not by_coefficient, far < kelvins)
        return replace(term, weights={key: 1.0})

    def weight(self, term: Term) -> float:
        parts = term.weights.items()
        return round(sum(w for key, w in parts if w and self.interpretation.is_temperature(key)), 9)

    def is_difference(self, term: Term) -> bool:
        """Tell whether a term is a difference under every interpretation."""
        return all(self.interpretation.is_difference(key) for key, w in term.weights.items() if w)

    def is_offset(self, term: Term) -> bool:
        """Tell whether a difference is so large as to look like the offset of a scale."""
        span = abs(term.value * float(term.unit.scale))
        return term.unit.is_difference and abs(span - USUAL) < span

    def cancels(self, first: Term, second: Term) -> bool:
        """Tell whether ``first - second`` is t - t0 in one unit, which needs no declaration."""
        known, is_open = self.interpretation.known, self.interpretation.is_open
        keys = [key for term in (first, second) for key, w in term.weights.items() if w]
        units = {(known[key].unit.scale, known[key].unit.zero) for key in keys}
        are_single = all(_is_mean(term) and term.may_cancel for term in (first, second))
        return are_single and len(units) == 1 and all(map(is_open, keys))

    def as_summand(self, term: Term, unit: Unit) -> Term:
        """Convert a part of a sum to a unit that may have another zero."""
        if term.unit.zero == unit.zero or self.is_difference(term):
            return term.rescaled(unit)
        shift = Fraction(self.weight(term)) * (term.unit.zero - unit.zero) / unit.scale
        return replace(term.rescaled(unit, shift), crossed=True)

    def as_result(self, term: Term, unit: Unit, shown: Text) -> Term:
        """Convert a whole formula to the unit of its result."""
        if not term.crossed and term.unit.zero in (unit.zero, unmarked(unit).zero):
            moved = term.rescaled(unit)  # a sum wholly in the scale of its result
        else:
            weight = self.whole(term, shown, unit.is_difference)
            self.interpretation.strains += bool(unit.zero and not weight and self._may_be(term))
            shift = Fraction(weight) * term.unit.zero - bool(weight) * unit.zero
            moved = term.rescaled(unit, Fraction(0) if unit.is_difference else shift / unit.scale)
        return replace(moved, weights={} if unit.is_difference else moved.weights, crossed=False)

    def as_factor(self, term: Term, shown: Text, by_coefficient: bool) -> Term:
        """Prepare a term on a scale such as °C for a product or a function."""
        plain = replace(term, unit=replace(term.unit, zero=Fraction(0)), weights={}, crossed=False)
        if not (term.unit.zero and (weight := self.whole(term, shown, is_odd=not by_coefficient))):
            return plain if term.unit.zero else term
        key, interpretation = Key("factor", shown.text), self.interpretation
        if by_coefficient:
            interpretation.known[key] = Known(term.unit, if_temperature=1.0)
            if not interpretation.is_declared:  # then a difference is the other interpretation
                interpretation.answers[key] = True
                interpretation.oddities += 1
            if not interpretation.is_temperature(key):
                return plain
        return term.rescaled(unit_of("K"), Fraction(weight) * term.unit.zero)

    def whole(
        self, term: Term, shown: Text, is_difference: bool = False, is_odd: bool = True
    ) -> float:
        """Return the weight of a term that must be a temperature or a difference.

        With ``is_odd``, a mere sum in °C is drafted as a temperature.
        """
        interpretation, weight = self.interpretation, self.weight(term)
        counted = [
            key for key, w in term.weights.items() if w and interpretation.is_temperature(key)
        ]
        if is_difference and weight:
            interpretation.faults.append(message("units.no-difference", term=quoted(shown)))
        elif (weight not in (0, 1) and len(counted) > 1) or weight < 0:
            names = [key.name for key in counted]
            fault = message("units.temperatures-added", term=quoted(shown), names=names)
            interpretation.faults.append(fault)
        adds = all(w > 0 for w in term.weights.values())
        on_scale = any(interpretation.known[key].unit.zero for key in term.weights)
        interpretation.oddities += is_odd and adds and on_scale and not weight
        return weight

    def require_alike(self, parts: Sequence[Term], shown: Text) -> None:
        """Find fault if a temperature is compared with a difference across scales."""
        if any(part.crossed for part in parts) and len(set(map(self.weight, parts))) > 1:
            self.interpretation.faults.append(message("units.unlike", term=quoted(shown)))

    def _may_be(self, term: Term) -> bool:
        """Tell whether it is for the result's unit to say that something in it is a temperature."""
        known = [self.interpretation.known[key] for key in term.weights]
        candidates = [quantity for quantity in known if quantity.status is not False]
        if any(quantity.unit.zero for quantity in candidates):
            # A temperature less a product. It is left open if the product looks like one too.
            open_ = [key for key in term.weights if self.interpretation.is_open(key)]
            looks_absolute = any(quantity.looks_absolute for quantity in candidates)
            return {key.sort for key in open_} == {"derived"} and not looks_absolute
        return bool(candidates) and all(quantity.is_presumable for quantity in candidates)


def _is_mean(term: Term) -> bool:
    """Tell whether a term is one quantity of temperature, or a mean of several."""
    weights = [w for w in term.weights.values() if w]
    is_whole = round(sum(weights), 9) == 1 and min(weights) > 0
    return term.unit.dimension == TEMPERATURE and is_whole
