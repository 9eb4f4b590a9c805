"""Write a problem's quantities as a laboratory might, with unit arithmetic of our own."""

import json
import math
from typing import NamedTuple

import numpy as np
from measurements import pick

PSI, TORR = 0.45359237 * 9.80665 / 0.0254**2, 101325 / 760

# The size of each unit in the first of its measure.
UNITS = {
    "temperature": {"K": 1, "mK": 1e-3, "°C": 1, "°F": 5 / 9},
    "difference": {"K": 1, "mK": 1e-3, "°C": 1, "°F": 5 / 9, "m°C": 1e-3},
    "voltage": {"V": 1, "mV": 1e-3, "µV": 1e-6, "kV": 1e3},
    "current": {"A": 1, "mA": 1e-3, "µA": 1e-6},
    "resistance": {"Ω": 1, "mΩ": 1e-3, "kΩ": 1e3},
    "length": {"m": 1, "mm": 1e-3, "µm": 1e-6, "in": 0.0254},
    "mass": {"kg": 1, "g": 1e-3, "mg": 1e-6},
    "pressure": {"Pa": 1, "hPa": 100, "kPa": 1e3, "bar": 1e5, "psi": PSI, "Torr": TORR},
    "volume": {"m³": 1, "L": 1e-3, "mL": 1e-6},
    "amount": {"mol": 1, "mmol": 1e-3},
    "energy": {"J": 1, "kJ": 1e3},
    "power": {"W": 1, "mW": 1e-3},
    "time": {"s": 1, "ms": 1e-3, "µs": 1e-6},
    "frequency": {"Hz": 1, "kHz": 1e3},
    "angle": {"rad": 1, "mrad": 1e-3, "°": math.pi / 180},
    "fraction": {"": 1, "%": 1e-2, "ppm": 1e-6},
    "per kelvin": {"1/K": 1, "ppm/K": 1e-6, "ppm/°C": 1e-6, "ppm/°F": 1.8e-6, "%/°C": 1e-2},
    "voltage per kelvin": {"V/K": 1, "mV/°C": 1e-3, "µV/°F": 1.8e-6},
    "specific heat": {"J/(kg·K)": 1, "kJ/(kg·°C)": 1e3, "J/(g·K)": 1e3},
    "thermal resistance": {"K/W": 1, "°C/W": 1, "°F/W": 5 / 9},
    "gas constant": {"J/(mol·K)": 1, "kJ/(mol·K)": 1e3},
    "radiance constant": {"W/K^4": 1},
    "level": {"dBm": 1},
    "gain": {"dB": 1},
}
SIZES = {unit: size for sizes in UNITS.values() for unit, size in sizes.items()}
ZEROS = {"°C": 273.15, "°F": 459.67 * 5 / 9}  # in kelvin
DECIBELS_PER_PERCENT = {"power": 0.1 / math.log(10), "amplitude": 0.2 / math.log(10)}


def coherent(measure):
    return next(iter(UNITS[measure]))


def zero(measure, unit):
    return ZEROS.get(unit, 0) if measure == "temperature" else 0


def in_unit(number, measure, unit):
    return (np.asarray(number) - zero(measure, unit)) / SIZES[unit]


def from_unit(number, measure, unit):
    return np.asarray(number) * SIZES[unit] + zero(measure, unit)


class Value(NamedTuple):
    """A number or a series in coherent units. The measure "difference" is one of temperature."""

    number: object
    measure: str
    role: str = ""


class Width(NamedTuple):
    """An uncertainty or a width, which may be written as a percentage of the value ``of``."""

    number: object
    measure: str
    role: str = ""
    of: object = None


def substituted(tree, write, path=()):
    """Return a problem with ``write(quantity, path)`` in place of each quantity."""
    if isinstance(tree, Value | Width):
        return write(tree, path)
    if isinstance(tree, dict):
        return {key: substituted(part, write, (*path, key)) for key, part in tree.items()}
    if isinstance(tree, list):
        return [substituted(part, write, (*path, i)) for i, part in enumerate(tree)]
    return tree


def bare(problem, units):
    """Return a problem in bare numbers: in the unit of their role, or else in coherent units."""

    def number(quantity, _):
        unit = units.get(quantity.role, coherent(quantity.measure))
        if isinstance(quantity, Width):
            return (np.asarray(quantity.number) / SIZES[unit]).tolist()
        return in_unit(quantity.number, quantity.measure, unit).tolist()

    return substituted(problem, number)


def any_unit(rng, measure, usual):
    """Draw a unit. Half are the case's usual one for the measure, as a laboratory has habits."""
    choices = [unit for unit in UNITS[measure] if unit]
    habit, other = usual.setdefault(coherent(measure), pick(rng, *choices)), pick(rng, *choices)
    return habit if rng.random() < 0.5 and habit in choices else other


class Writer:
    """Writes one case and its data files. A seed gives the same units, declared or not.

    Some undeclared cases mark their differences in °C and °F, and leave those in kelvin open.
    """

    def __init__(self, seed, usual, is_declared):
        self.rng, self.usual, self.is_declared = np.random.default_rng(seed), usual, is_declared
        self.has_files = self.rng.random() < 0.6
        self.marks_degrees = self.rng.random() < 0.25
        self.tables = {}  # the columns of each data file
        self.value_units = set()
        self.temperature_units = set()
        self.has_marks = False

    def save(self, folder, kind, problem, roles, units):
        """Write ``case.toml``, and return its path."""
        case = {"format": 1, "id": "own", "kind": kind}
        case["units"] = {role: self._marked(unit, roles[role]) for role, unit in units.items()}
        problem = substituted(problem, self._quantity)
        if self.is_declared:
            case |= self._declaration()
        lines = [*_assignments(case), "[problem]", *_assignments(problem)]
        files = {name: _csv(columns) for name, columns in self.tables.items()}
        for name, text in (files | {"case.toml": "\n".join(lines)}).items():
            (folder / name).write_text(text + "\n", encoding="utf-8")
        return folder / "case.toml"

    def _declaration(self):
        if not self.has_marks:
            return {"temperature_differences": "none"} if self.temperature_units else {}
        if self.temperature_units <= ZEROS.keys() and self.rng.random() < 0.5:
            return {}
        return {"temperature_differences": "marked"}

    def _marked(self, unit, measure):
        if measure == "temperature":
            self.temperature_units.add(unit)
        is_marked = self.is_declared or (self.marks_degrees and unit in ZEROS)
        if measure == "difference" and is_marked:
            self.has_marks = True
            return f"Δ{unit}"
        return unit

    def _quantity(self, quantity, path):
        unit = any_unit(self.rng, quantity.measure, self.usual)
        if isinstance(quantity, Width):
            numbers, unit = self._width(quantity, unit)
        else:
            self.value_units.add(unit)
            numbers = in_unit(quantity.number, quantity.measure, unit)
            unit = self._marked(unit, quantity.measure)
        if not numbers.ndim:
            return f"{numbers:.15g} {unit}"
        place = pick(self.rng, "heading", "row", "cells", "case")
        if not self.has_files or " " in unit or "inverse" in path:
            return [f"{number:.15g} {unit}" for number in numbers]
        return self._column(numbers, unit, place, "_".join(map(str, path)))

    def _width(self, width, unit):
        number, is_relative = np.asarray(width.number), self.rng.random() < 0.3
        if width.measure in ("level", "gain"):
            ratio, vague = pick(self.rng, *DECIBELS_PER_PERCENT), pick(self.rng, "", " of reading")
            unit = f"% of {ratio}" if self.is_declared else f"%{vague}"
            return (number / DECIBELS_PER_PERCENT[ratio], unit) if is_relative else (number, "dB")
        is_relative &= width.of is not None and width.measure != "temperature"
        is_relative = is_relative and np.all(width.of)
        if width.measure == "fraction":
            is_said = self.rng.random() < 0.5 or self.is_declared
            if is_relative:
                return 100 * number / np.abs(width.of), "% of reading" if is_said else "%"
            return number / SIZES[unit], f"{unit} absolute" if is_said else unit
        if is_relative:
            return 100 * number / np.abs(width.of), "%"
        return number / SIZES[unit], unit

    def _column(self, numbers, unit, place, name):
        cells = [f"{number:.15g}" for number in numbers]
        heading = pick(self.rng, "{} / {}", "{} ({})", "{} [{}]").format(name, unit)
        column = {
            "heading": [heading, *cells],
            "case": [name, *cells],
            "row": [name, unit, *cells],
            "cells": [name, *(f"{cell} {unit}" for cell in cells)],
        }[place]
        counter = ["No", *["-"] * (place == "row"), *map(str, range(1, len(cells) + 1))]
        file = f"{'units-row' if place == 'row' else 'data'}-{len(cells)}.csv"
        self.tables.setdefault(file, [counter]).append(column)
        return {"file": file, "column": column[0]} | ({"unit": unit} if place == "case" else {})


def _csv(columns):
    return "\n".join(map(",".join, zip(*columns, strict=True)))


def _assignments(table):
    return [
        f"{key if key.isascii() else _toml(key)} = {_toml(part)}" for key, part in table.items()
    ]


def _toml(part):
    if isinstance(part, dict):
        return "{ " + ", ".join(_assignments(part)) + " }"
    if isinstance(part, list):
        return "[" + ", ".join(map(_toml, part)) + "]"
    return json.dumps(part, ensure_ascii=False)
