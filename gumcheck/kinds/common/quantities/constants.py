"""Whether a number in a formula that is converted may have been written for the units as given."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import permutations

from gumcheck.kinds.common.quantities.sums import coefficients
from gumcheck.kinds.common.quantities.unit import Unit, counts_turns
from refimpl.formula import Formula


def may_convert(name: str, formula: Formula, units: Mapping[str, Unit]) -> bool:
    """Tell whether a number is a ratio of the formula's units, or is added to such as % or °.

    Beside revolutions any number may hold the 2π, unless that is written.
    """
    own = {units[key] for key in (name, *formula.names)}
    steps, sums = formula.steps, coefficients(formula)
    exponents = {step.arguments[1] for step in steps if step.operation == "^"}
    others = (step for index, step in enumerate(steps) if index not in exponents)
    numbers = [step.text for step in others if step.operation == "number"]
    if any(_is_rounded(size, number) for size in _ratios(own) for number in numbers):
        return True
    if numbers and any(map(counts_turns, own)) and all(step.operation != "pi" for step in steps):
        return any(units[key].dimension != units[name].dimension for key in formula.names)
    scaled = {key for key, unit in units.items() if not unit.dimension and unit.scale != 1}
    added = (sums[index] for index, step in enumerate(steps) if step.operation in ("+", "-"))
    return any(abs(terms.get("", 0)) not in (0, 1) and scaled & terms.keys() for terms in added)


def _ratios(units: set[Unit]) -> Iterator[float]:
    """Yield the factors between these units and to the SI, with and without π, both ways up."""
    sizes = {float(unit.scale) ** power for unit in units for power in (1, 2, 3)}
    pairs = permutations(units, 2)
    sizes |= {float(a.scale / b.scale) for a, b in pairs if a.dimension == b.dimension}
    for size in (size for size in sizes if size and not math.isclose(size, 1)):
        for ratio in (size, size / math.pi, size / math.tau):
            yield from (ratio, 1 / ratio)


def _is_rounded(size: float, number: str) -> bool:
    """Tell whether a number is that size, to its digits and to at least three."""
    digits = len(Decimal(number).normalize().as_tuple().digits)
    return float(f"{size:.{min(max(digits, 3), 12)}g}") == float(f"{float(number):.12g}")
