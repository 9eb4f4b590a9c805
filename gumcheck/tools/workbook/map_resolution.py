"""A map, checked against the case and the workbook that it joins."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from gumcheck.files.errors import nearest
from gumcheck.files.text import TomlText
from gumcheck.kinds.common.results import Result
from gumcheck.loading.cases import Case
from gumcheck.loading.normalisation import matching_choice
from gumcheck.loading.printed_values import conversion
from gumcheck.tools.stated_inputs import StatedInput, stated_inputs
from gumcheck.tools.workbook.cell_map import CellMap, InputCell, ResultCell
from gumcheck.tools.workbook.drop_downs import WIDTHS, Option, options_of
from gumcheck.tools.workbook.mapped_cells import Block, MappedInput, MappedResult, at
from gumcheck.workbook.book import AddressError
from gumcheck.workbook.cells import Address, Area, cells_of, is_number
from gumcheck.workbook.dependency_graph import DependencyGraph
from refimpl import ProblemError

_DIFFERENCE = re.compile(
    r"(.*\.)?([uU](_\w+)?|\w*half_width|scale|resolution|noise|cmc(\..*)?|sd\w*|contribution\..*)"
)
_CELSIUS = re.compile("°C|℃")
_COUNTING = ("COUNT", "COUNTA", "COUNTIF", "COUNTIFS", "SUBTOTAL")

Place = tuple[str, int]  # another sheet or none, and how many steps from the first block


def blocks_of(
    cell_map: CellMap,
    text: TomlText,
    graph: DependencyGraph,
    case: Case,
    results: Mapping[str, Result],
) -> list[Block]:
    """One for each calibration point."""
    sheets, times = (cell_map.repeat.sheets, cell_map.repeat.times) if cell_map.repeat else ([], 1)
    places = [(sheet, step) for sheet in ["", *sheets] for step in range(times)]
    binders = (_Binder(cell_map, text, graph, place) for place in places)
    return [Block(binder.inputs(case), binder.results(results)) for binder in binders]


class _Binder:
    def __init__(
        self, cell_map: CellMap, text: TomlText, graph: DependencyGraph, place: Place
    ) -> None:
        self._map, self._text, self._graph, self._place = cell_map, text, graph, place
        self._book = graph.book

    def inputs(self, case: Case) -> list[MappedInput]:
        known, bound = _givens_by_name(case), []
        taken: dict[object, str] = {}
        for name, stated in self._map.inputs.items():
            with self._blaming("inputs", name):
                first = self._input(name, stated, known, case)
                again = (
                    InputCell(**one.model_dump(), overwrite=stated.overwrite) for one in stated.also
                )
                bound += (found := [first, *(self._input(name, one, known, case) for one in again)])
                for used in (first.path, *(address for one in found for address in one.addresses)):
                    if (other := taken.setdefault(used, name)) != name:
                        what = "quantity" if used == first.path else f"cell, {used}"
                        raise ProblemError("", f"'{other}' has the same {what}", "remove one")
        counted = {one.path[:-1] for one in bound if one.is_count}
        return [self._with_readings(one, one.path[:-1] in counted, case) for one in bound]

    def results(self, results: Mapping[str, Result]) -> list[MappedResult]:
        bound = []
        for name, stated in self._map.results.items():
            with self._blaming("results", name):
                bound.append(self._result(_lookup(name, results, "result"), stated, results))
        return bound

    def _area(self, text: str, shared: bool) -> Area:
        area, repeat, (sheet, step) = self._book.area(text), self._map.repeat, self._place
        if shared or not repeat:
            return area
        title = self._book.title(sheet) if sheet else area[0][0].sheet
        rows, columns = step * repeat.rows, step * repeat.columns
        if min(area[0][0].row + rows, area[0][0].column + columns) < 1:
            raise ProblemError("", "a repetition lies outside the sheet", "correct [repeat]")
        return [[Address(title, a.row + rows, a.column + columns) for a in row] for row in area]

    def _input(
        self, name: str, stated: InputCell, known: Mapping[str, StatedInput], case: Case
    ) -> MappedInput:
        given, area = _lookup(name, known, "number"), self._area(stated.cell, stated.shared)
        less = self._area(stated.less, stated.shared) if stated.less else []
        for address in (*cells_of(area), *cells_of(less)):
            if self._graph.is_calculated(address) and not stated.overwrite:
                remedy = (
                    "map the cell in which the value is typed; or add overwrite = "
                    "true, and leave this formula untested"
                )
                raise ProblemError("", f"{address} holds a formula", remedy)
            if self._book.is_hidden_by_merging(address):
                raise ProblemError("", f"{address} is merged into another", "map the first cell")
        _require_room(given, area)
        if less and len(cells_of(less)) != len(cells_of(area)):
            raise ProblemError(
                "", "'less' has another number of cells", "give one for each reading"
            )
        of = None if stated.of is None else _lookup(stated.of, known, "number")
        if of and not np.mean(of.value):
            raise ProblemError("", f"'{stated.of}' is zero", "map an absolute value")
        factor = _factor(given.name, "1" if of else given.unit, stated.unit, to_cell=True)
        unit = stated.unit or ("" if of else given.unit)
        stored = (self._book.stored.get(address) for address in cells_of(less))
        found = MappedInput(name, given.path, area, unit, factor, of and of.path, stated.range)
        found = replace(
            found, less=less, references=[value for value in stored if is_number(value)]
        )
        found = replace(found, readings=stated.readings, is_count=given.meaning == _COUNT)
        found = replace(
            found, shown_as=100 if unit == "%" and self._book.is_percentage(area[0][0]) else 1
        )
        return replace(found, options=self._options(found, stated, given, case))

    def _options(
        self, one: MappedInput, stated: InputCell, given: StatedInput, case: Case
    ) -> list[Option]:
        """A number that is given a range keeps to that, and not to its cell's list."""
        listed, table = (
            self._book.choices(one.area[0][0]),
            at(case.text.data["problem"], one.path[:-1]),
        )
        if given.path[-1] != "distribution":
            unlisted = stated.range or one.of or one.is_count or isinstance(given.value, list)
            listed = [] if unlisted and not stated.choices else listed
            return options_of(stated.choices, listed, one.factor / one.shown_as, False)
        if table.keys().isdisjoint(WIDTHS) or not table.keys() <= {
            "distribution",
            "value",
            "dof",
            "k",
            *WIDTHS,
        }:
            remedy = "state it by 'half_width', by 'U' and 'k', or by 'u'"
            raise ProblemError("", "this input's distribution cannot be chosen from a list", remedy)
        has_k = "k" in table
        options = options_of(stated.choices, listed, None, has_k or "u" in table)
        if "u" in table:  # so the sheet divides a normal width by 1
            options = [_undivided(option) for option in options]
        if not any(option.fits(table, "distribution") for option in options):
            cause = f"no choice of {one.area[0][0]} is the case's own, {given.value}"
            raise ProblemError(
                "", cause, 'say what each means: choices = { "R" = "rectangular", … }'
            )
        return options

    def _with_readings(self, one: MappedInput, counted: bool, case: Case) -> MappedInput:
        """A series that fills its cells may be meant to: it is cut only if the sheet counts it."""
        data, cells = case.text.data["problem"], cells_of(one.area)
        if one.options or one.is_count or np.ndim(values := one.value(data)) != 1:
            return replace(one, readings=None)
        if one.readings and one.readings[1] > len(cells):
            with self._blaming("inputs", one.name):
                raise ProblemError("", f"it has only {len(cells)} cells", "lower 'readings'")
        is_open = counted or len(cells) > len(values) or self._is_counted(cells)
        return replace(
            one, readings=one.readings or ([min(3, len(values)), len(cells)] if is_open else None)
        )

    def _is_counted(self, cells: list[Address]) -> bool:
        calls = (
            n for tree in self._graph.trees.values() for n in tree.walk() if n.function in _COUNTING
        )
        return any(
            cells[0] in self._graph.referenced(one) for call in calls for one in call.arguments
        )

    def _result(
        self, result: Result, stated: ResultCell, results: Mapping[str, Result]
    ) -> MappedResult:
        address, *others = cells_of(self._area(stated.cell, stated.shared))
        if not all(map(self._book.is_hidden_by_merging, others)):
            raise ProblemError("", f"'{stated.cell}' is several cells", "name one")
        if self._book.is_empty(address):
            raise ProblemError("", f"{address} is empty", "name the cell that has the result")
        of = None if stated.of is None else _lookup(stated.of, results, "result").name
        factor = _factor(result.name, "1" if of else result.unit, stated.unit, to_cell=False)
        unit = stated.unit or result.unit * (not of)
        shown_as = 100 if unit == "%" and self._book.is_percentage(address) else 1
        return MappedResult(result.name, address, unit, factor, of, shown_as)

    @contextmanager
    def _blaming(self, table: str, name: str) -> Iterator[None]:
        try:
            yield
        except (ProblemError, AddressError) as error:
            keys = [name] if name in self._text.data.get(table, {}) else name.split(".")
            raise self._text.error([table, *keys], error.cause, error.remedy) from None


_COUNT = "Number of readings"


def _undivided(option: Option) -> Option:
    meaning = option.meaning
    if isinstance(meaning, float | int) or meaning.distribution != "normal" or meaning.k:
        return option
    return Option(option.entry, meaning.model_copy(update={"k": 1}))


def _givens_by_name(case: Case) -> dict[str, StatedInput]:
    """By their path. 'inputs.V.value' is also 'V.value' and 'V', and 'V.0' is one of a series."""
    found: dict[str, StatedInput] = {}
    stated = [
        one for one in stated_inputs(case) if is_numeric(one) or one.path[-1] == "distribution"
    ]
    series = (one for one in stated if isinstance(one.value, list) and one.path[-1] == "data")
    counts = [StatedInput((*one.path[:-1], "count"), _COUNT, "", len(one.value)) for one in series]
    for given in (*stated, *counts, StatedInput(("coverage",), "", "", case.problem.coverage)):
        names = [given.name]
        if given.path[0] in ("inputs", "readings"):
            names.insert(0, short := given.name.partition(".")[2])
            names += [short.partition(".")[0]] * (given.path[2:] in (("value",), ("data",)))
        found |= {name: given for name in names if name not in found}
        for index, value in enumerate(given.value[:100] if isinstance(given.value, list) else []):
            one = StatedInput((*given.path, index), given.meaning, given.unit, value)
            found |= {f"{name}.{index}": one for name in names[:2]}
    return found


def is_numeric(given: StatedInput) -> bool:
    value = given.value
    while isinstance(value, list) and value:
        value = value[0]
    return isinstance(value, int | float) and not isinstance(value, bool)


def _lookup(name: str, known: Mapping[str, Any], what: str) -> Any:
    if (found := known.get(matching_choice(name, known))) is None:
        listed = f"use one of: {', '.join(list(known)[:40])}"
        raise ProblemError("", f"the case has no {what} '{name}'", nearest(name, [*known], listed))
    return found


def _require_room(given: StatedInput, area: Area) -> None:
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
