"""A map, checked against the case and the workbook that it joins."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce
from operator import getitem
from typing import Any

import numpy as np

from gumcheck.files.errors import nearest
from gumcheck.files.tables import Data
from gumcheck.files.text import TomlText
from gumcheck.kinds.common.results import Result
from gumcheck.loading.cases import Case
from gumcheck.loading.printed import conversion
from gumcheck.loading.tidying import known_as
from gumcheck.tools.givens import Given, Path, givens
from gumcheck.tools.workbook.book import Address, Area, Book, cells_of
from gumcheck.tools.workbook.cell_map import CellMap, InputCell, ResultCell
from refimpl import ProblemError

_DIFFERENCE = re.compile(
    r"(.*\.)?([uU](_\w+)?|\w*half_width|scale|resolution|noise|cmc(\..*)?|sd\w*|contribution\..*)"
)
_CELSIUS = re.compile("°C|℃")


def at(data: Data, path: Path) -> Any:
    return reduce(getitem, path, data)  # type: ignore[arg-type]


def scaled(value: float, factor: float) -> float:
    """In decimal, so that 0.1003 V is exactly the 100.3 mV that a person would type."""
    return float(Decimal(repr(value)) * Decimal(repr(factor)))


@dataclass(frozen=True)
class BoundInput:
    """A value times ``factor``, over the size of ``of`` if there is one, goes into the cell."""

    name: str
    path: Path
    area: Area
    unit: str
    factor: float
    of: Path | None
    range: list[float] | None

    def per_unit(self, data: Data) -> float:
        return self.factor / abs(float(np.mean(at(data, self.of)))) if self.of else self.factor

    def cells(self, data: Data) -> dict[Address, float | None]:
        """A series fills its cells from the first, and the rest are emptied."""
        values, factor = np.array(at(data, self.path), float), self.per_unit(data)
        if values.ndim == 2 and values.shape != (len(self.area), len(self.area[0])):
            values = values.T
        numbers = [scaled(float(value), factor) for value in values.flat]
        addresses = cells_of(self.area)
        return dict.fromkeys(addresses) | dict(zip(addresses, numbers, strict=False))


@dataclass(frozen=True)
class BoundResult:
    """The cell times ``factor``, and times the size of the result ``of``, is the result."""

    name: str
    address: Address
    unit: str
    factor: float
    of: str | None


class Binder:
    def __init__(self, cell_map: CellMap, text: TomlText, book: Book) -> None:
        self._map, self._text, self._book = cell_map, text, book

    def inputs(self, case: Case) -> list[BoundInput]:
        known, bound = _numbers_by_name(case), []
        taken: dict[object, str] = {}
        for name, stated in self._map.inputs.items():
            with self._blaming("inputs", name):
                bound.append(one := self._input(name, stated, known))
                for used in (one.path, *cells_of(one.area)):
                    if (other := taken.setdefault(used, name)) != name:
                        what = "quantity" if used == one.path else f"cell, {used}"
                        raise ProblemError("", f"'{other}' has the same {what}", "remove one")
        return bound

    def results(self, results: Mapping[str, Result]) -> list[BoundResult]:
        bound = []
        for name, stated in self._map.results.items():
            with self._blaming("results", name):
                bound.append(self._result(_lookup(name, results, "result"), stated, results))
        return bound

    def _input(self, name: str, stated: InputCell, known: Mapping[str, Given]) -> BoundInput:
        given, area = _lookup(name, known, "number"), self._book.area(stated.cell)
        for address in cells_of(area):
            if address in self._book.formulas:
                remedy = "map the cell in which the value is typed; this formula would go untested"
                raise ProblemError("", f"{address} holds a formula", remedy)
            if self._book.is_hidden_by_merging(address):
                raise ProblemError("", f"{address} is merged into another", "map the first cell")
        _require_room(given, area)
        of = None if stated.of is None else _lookup(stated.of, known, "number")
        if of and not np.mean(of.value):
            raise ProblemError("", f"'{stated.of}' is zero", "map an absolute value")
        factor = _factor(given.name, "1" if of else given.unit, stated.unit, to_cell=True)
        unit = stated.unit or ("" if of else given.unit)
        return BoundInput(name, given.path, area, unit, factor, of and of.path, stated.range)

    def _result(
        self, result: Result, stated: ResultCell, results: Mapping[str, Result]
    ) -> BoundResult:
        address, *others = cells_of(self._book.area(stated.cell))
        if not all(map(self._book.is_hidden_by_merging, others)):
            raise ProblemError("", f"'{stated.cell}' is several cells", "name one")
        if self._book.is_empty(address):
            raise ProblemError("", f"{address} is empty", "name the cell that has the result")
        of = None if stated.of is None else _lookup(stated.of, results, "result").name
        factor = _factor(result.name, "1" if of else result.unit, stated.unit, to_cell=False)
        return BoundResult(result.name, address, stated.unit or result.unit * (not of), factor, of)

    @contextmanager
    def _blaming(self, table: str, name: str) -> Iterator[None]:
        try:
            yield
        except ProblemError as error:
            keys = [name] if name in self._text.data.get(table, {}) else name.split(".")
            raise self._text.error([table, *keys], error.cause, error.remedy) from None


def _numbers_by_name(case: Case) -> dict[str, Given]:
    """By their path. 'inputs.V.value' is also 'V.value' and 'V', and 'V.0' is one of a series."""
    found: dict[str, Given] = {}
    for given in filter(is_numeric, givens(case)):
        names = [given.name]
        if given.path[0] in ("inputs", "readings"):
            names.insert(0, short := given.name.partition(".")[2])
            names += [short.partition(".")[0]] * (given.path[2:] in (("value",), ("data",)))
        found |= {name: given for name in names if name not in found}
        for index, value in enumerate(given.value[:100] if isinstance(given.value, list) else []):
            one = Given((*given.path, index), given.meaning, given.unit, value)
            found |= {f"{name}.{index}": one for name in names[:2]}
    return found


def is_numeric(given: Given) -> bool:
    value = given.value
    while isinstance(value, list) and value:
        value = value[0]
    return isinstance(value, int | float) and not isinstance(value, bool)


def _lookup(name: str, known: Mapping[str, Any], what: str) -> Any:
    if (found := known.get(known_as(name, known))) is None:
        listed = f"use one of: {', '.join(list(known)[:40])}"
        raise ProblemError("", f"the case has no {what} '{name}'", nearest(name, [*known], listed))
    return found


def _require_room(given: Given, area: Area) -> None:
    value, shape = given.value, (len(area), len(area[0]))
    if not isinstance(value, list):
        fits, needs = shape == (1, 1), "one cell"
    elif isinstance(value[0], list):
        lengths = {len(row) for row in value}
        fits = len(lengths) == 1 and sorted(shape) == sorted((len(value), *lengths))
        needs = f"a block of {len(value)} by {max(lengths)} cells, or each row mapped by its number"
    else:
        fits, needs = shape[0] * shape[1] >= len(value), f"{len(value)} cells or more"
    if not fits:
        raise ProblemError("", f"it has {shape[0]} by {shape[1]} cells", f"give {needs}")


def _factor(name: str, unit: str, of_cell: str, to_cell: bool) -> float:
    """A cell with no stated unit has the case's. An uncertainty in °C is one in K."""
    if of_cell in ("", unit):
        return 1.0
    units = [unit or "1", of_cell]
    if _DIFFERENCE.fullmatch(name) or "/" in unit:
        units = [_CELSIUS.sub("K", one) for one in units]
    try:
        return conversion(*(units if to_cell else units[::-1]))
    except ProblemError:
        cause = f"the cell's unit, '{of_cell}', is no multiple of the case's, '{unit or 1}'"
        remedy = 'state the case\'s [units] to match; for a relative value add of = "its quantity"'
        raise ProblemError("", cause, remedy) from None
