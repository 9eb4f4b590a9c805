"""Hold a problem that is written with units against the same problem in bare numbers."""

import math
import zlib
from typing import NamedTuple

import numpy as np
from judging import page_one
from unit_spellings import SIZES, UNITS, ZEROS, Writer, any_unit, bare, coherent, from_unit

from gumcheck.files.errors import InputError
from gumcheck.grading.records import build_record
from gumcheck.loading.cases import load_case
from gumcheck.solving.case import solve_case


class Outcome(NamedTuple):
    """Whether a case is green; if so what is wrong with it, and if not, why not."""

    is_green: bool
    fault: str = ""
    reason: str = ""


class Trial(NamedTuple):
    """One problem in bare numbers, with units, and with units and declarations."""

    bare: Outcome
    undeclared: Outcome
    declared: Outcome
    needs_no_declaration: bool

    @property
    def outcomes(self):
        return self.bare, self.undeclared, self.declared

    def faults(self):
        faults = [f"undeclared: {self.undeclared.fault}"] if self.undeclared.fault else []
        if self.declared.fault:
            faults.append(f"declared: {self.declared.fault}")
        if self.bare.is_green and not self.declared.is_green:
            faults.append(f"declared, and not green: {self.declared.reason}")
        if self.bare.is_green and self.needs_no_declaration and not self.undeclared.is_green:
            faults.append(f"a sum in one unit, and not green: {self.undeclared.reason}")
        return faults


def trial(family, seed, number, folder, trials=0):
    """Evaluate one problem three ways. Its cases stay in ``undeclared`` and ``declared``."""
    rng = np.random.default_rng([seed, zlib.crc32(f"{family.kind} {family.name}".encode()), number])
    problem, usual = family.draw(rng), {}
    units = {role: any_unit(rng, measure, usual) for role, measure in problem.roles.items()}
    is_compound = "specific heat" in problem.roles.values()  # it would come in base units
    if problem.rows and not is_compound and rng.random() < 0.3:
        units = {}
    reference = page_one(family.kind, bare(problem.tree, {} if problem.rows else units), trials)
    outcomes = [Outcome(problem.has_meaning and _is_green(reference))]
    spelling = rng.integers(2**32)
    for name in ("undeclared", "declared"):
        (folder / name).mkdir(parents=True, exist_ok=True)
        writer = Writer(spelling, dict(usual), name == "declared")
        path = writer.save(folder / name, family.kind, problem.tree, problem.roles, units)
        outcomes.append(_outcome(path, trials, problem, reference, units, writer))
    written = {*units.values(), *writer.value_units}
    is_in_one_unit = len(written) == 1 and written <= UNITS["difference"].keys()
    return Trial(*outcomes, problem.is_sum and is_in_one_unit)


def _objections(case):
    failed = [claim.claim_code for claim in case.assumptions if claim.outcome == "fails"]
    return [*case.warnings, *(objection.code for objection in (*failed, *case.warning_codes))]


def _is_green(case):
    """Return whether page one is green; with no trials, whether only they are lacking."""
    return case.sound if case.trials else not _objections(case)


def _outcome(path, trials, problem, reference, units, writer):
    try:
        run = solve_case(load_case(path), 1, trials, workers=1, document=True)
    except InputError as error:
        return Outcome(False, reason=f"refused: {error}")
    case = build_record([run], 1, "evaluate").cases[0]
    if not _is_green(case):
        return Outcome(False, reason=", ".join(_objections(case)))
    if not problem.has_meaning:
        return Outcome(True, "the formula has no meaning")
    if _objections(reference):
        return Outcome(True, f"in bare numbers it is not green: {_objections(reference)}")
    fault = _disagreement(case, reference, problem, units)
    scale_zero = _zero_of_exempt_difference(problem, writer)
    if fault and scale_zero is not None:
        as_difference = problem._replace(roles=dict.fromkeys(problem.roles, "difference"))
        fault = _disagreement(case, reference, as_difference, units, scale_zero) and fault
    return Outcome(True, fault)


def _zero_of_exempt_difference(problem, writer):
    """Return the zero of the scale of an undeclared `t - e`, which may be read as `t - t0`."""
    if not problem.is_less_error or writer.has_marks:
        return None
    zeros = {ZEROS.get(unit, 0) for unit in writer.value_units}
    return zeros.pop() if len(zeros) == 1 else None


def _disagreement(case, reference, problem, units, shift=0):
    """Say which row differs from the reference's by more than their rounding; "" if none."""
    if len(case.statements) != len(reference.statements):
        return "the statement has other rows"
    roles = dict(enumerate(problem.rows))
    for index, (row, right) in enumerate(zip(case.statements, reference.statements, strict=True)):
        numbers, unit_size, measure = _numbers(row), 1, problem.roles.get(roles.get(index))
        fault = f"{row.name} is {numbers} {row.unit}, and in bare numbers {_numbers(right)}"
        if measure:
            unit = row.unit.removeprefix("Δ").replace("\N{GREEK SMALL LETTER MU}", "µ")
            is_mislabelled = row.unit.startswith("Δ") and measure != "difference"
            if is_mislabelled or unit not in UNITS[measure]:
                return f"{fault} {coherent(measure)}: the unit does not fit"
            if unit != units.get(roles[index], unit):
                return f"{fault}: the unit is not the one asked for"
            numbers, unit_size = from_unit(numbers, measure, unit) + shift, SIZES[unit]
        allowed = _rounding(row, reference, unit_size) + _rounding(right, reference, 1)
        if not np.allclose(numbers, _numbers(right), rtol=1e-12, atol=allowed, equal_nan=True):
            return fault
    return ""


def _numbers(row):
    return [math.nan if number is None else number for number in (row.estimate, row.low, row.high)]


def _rounding(row, reference, unit_size):
    """Return how far rounding can move the estimate and each end, in the reference's unit.

    An uncertainty has two digits, and the estimate and acceptance limits have its last place.
    An end moves by half a place with the estimate. A bound is widened by as much again, and
    rounded up. A row with no interval is rounded alike in both statements.
    """
    if reference.kind == "conformity" and row.interval in ("limits", "at-least", "at-most"):
        expanded = next(result.analytic for result in reference.results if result.name == "U")
        return np.full(3, expanded / 10)
    if row.low is None or row.low == row.high:
        return np.zeros(3)
    half_width = (row.high - row.low) / 2
    last_place = 10.0 ** (math.floor(math.log10(half_width) + 1e-6) - 1)
    return unit_size * last_place * np.array([0.5, 2, 2])
