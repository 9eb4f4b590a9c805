"""A worst case whose readings are written with units, in bare numbers.

The readings that may share a device take the unit of the first, and so do that device's limits.
"""

from collections.abc import Mapping
from copy import deepcopy

from gumcheck.files.tables import Data, is_number
from gumcheck.kinds.common.quantities import named
from gumcheck.kinds.common.quantities.named import rescaled, subtables
from gumcheck.kinds.common.quantities.scales import Scales
from gumcheck.kinds.common.quantities.temperatures import Interpretation, Key
from gumcheck.kinds.common.quantities.unit import ONE, Unit
from gumcheck.kinds.common.quantities.written import (
    Converted,
    Widths,
    amounts,
    is_logarithmic,
    marked,
    numbers,
    of_label,
    units_in,
    width_unit,
)
from gumcheck.record.messages import message
from refimpl.errors import located, require
from refimpl.exact import exact
from refimpl.formula import parse

_AMOUNTS = ("full_scale", "offset", "linearity", "a")
_FRACTIONS = ("gain", "b", "linearity_of_range", "linearity_of_reading")


def converted(
    data: Data, labels: Mapping[str, str], interpretation: Interpretation, coherent: bool
) -> Converted:
    conversion = Converted(problem := deepcopy(data), dict(labels), interpretation)
    readings, devices = (subtables(problem.get(key)) for key in ("readings", "devices"))
    if "coverage" in problem:
        with located("coverage"):
            problem["coverage"] = numbers(problem["coverage"], ONE, False, conversion, "")
    written = {}
    for name, reading in readings.items():
        with located(f"readings.{name}.value"):
            written[name] = next(units_in(reading.get("value")), None)
    conversion.has_units = any(written.values())
    own = dict.fromkeys(readings, ONE)
    if conversion.has_units or _has_text(devices):
        common = labels.get("reading", "")
        labelled = {name: of_label(labels.get(name, common)) for name in readings}
        own = {name: marked(written[name] or unit, unit) for name, unit in labelled.items()}
    groups, terms = _linked_readings(readings, subtables(problem.get("arrangements"))), {}
    for name, device in devices.items():
        on_it = [own[reading] for reading in groups.get(f"device {name}", [])]
        _convert_device(
            device, on_it[0] if on_it else None, conversion, f"devices.{name}", coherent
        )
    if not conversion.has_units:
        return conversion
    for name, reading in readings.items():
        unit = own[groups[name][0]]
        with located(place := f"readings.{name}.value"):
            cause = f"it is a bare number, and shares a device with a reading in {unit}"
            require(written[name] or own[name] == unit, "", cause, "write it with its unit")
            final = unit.coherent() if coherent else unit
            key, given = Key("input", name), amounts(reading.get("value"), own[name])
            interpretation.register(key, own[name], given)
            moves = interpretation.moves(key, unit, given)
            value = numbers(reading.get("value"), unit, moves, conversion, place)
            value = rescaled(value, unit.scale / final.scale)
        if is_number(value):
            reading["value"], terms[name] = value, Scales(interpretation).leaf(name, value, final)
    if len(terms) == len(readings) and isinstance(problem.get("formula"), str):
        bare = {f"readings.{name}.value": own[name] for name in readings if not written[name]}
        roles = ("result", "reading", *readings)
        unknown = {role: label for role, label in labels.items() if role not in roles}
        formulas = {"result": parse(problem["formula"], readings)}
        apart = {f"readings.{name}": terms[name].unit.label for name in roles[:2] if name in terms}
        texts = named.convert_formulas(conversion, terms, formulas, coherent, bare)
        problem["formula"] = texts["result"]
        conversion.units.pop("reading", None)
        conversion.units |= unknown | apart  # the first are to be refused by name
    return conversion


def _has_text(devices: dict[str, Data]) -> bool:
    return any(isinstance(device.get(key), str) for device in devices.values() for key in _AMOUNTS)


def _linked_readings(
    readings: dict[str, Data], arrangements: dict[str, Data]
) -> dict[str, list[str]]:
    """Return for each reading and device the readings that are linked to it through devices."""
    links = [(name, reading.get("device")) for name, reading in readings.items()]
    links += [
        pair for moved in arrangements.values() for pair in moved.items() if pair[0] in readings
    ]
    linked: dict[str, set[str]] = {}
    for name, device in links:
        both = (name, f"device {device}")
        whole = set(both).union(*(linked.get(member, ()) for member in both))
        linked |= dict.fromkeys(whole, whole)
    return {key: [name for name in readings if name in whole] for key, whole in linked.items()}


def _convert_device(
    device: Data, unit: Unit | None, conversion: Converted, place: str, coherent: bool
) -> None:
    for key in (key for key in _FRACTIONS if isinstance(device.get(key), str)):
        with located(at := f"{place}.{key}"):
            if unit and is_logarithmic(unit):
                conversion.doubts.append(message("units.fraction-of-dB", place=at))
            device[key] = Widths(ONE, exact(1), exact(1)).convert(device[key], conversion, at)
    keys = [key for key in _AMOUNTS if key in device]
    for key in keys:
        with located(at := f"{place}.{key}"):
            unit = unit or width_unit(device[key])  # a device on which nothing is read
            end = exact(device["full_scale"]) if is_number(device.get("full_scale")) else None
            device[key] = Widths(unit or ONE, range=end).convert(device[key], conversion, at)
    if unit and coherent:
        factor = unit.scale / unit.coherent().scale
        device |= {key: rescaled(device[key], factor) for key in keys}
