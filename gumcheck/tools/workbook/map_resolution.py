"""A map, checked against the case and the workbook that it joins."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from gumcheck.files.errors import nearest
from gumcheck.files.tables import Data
from gumcheck.files.text import TomlText
from gumcheck.loading.cases import Case
from gumcheck.loading.normalisation import matching_choice
from gumcheck.loading.printed_values import conversion
from gumcheck.loading.stated_inputs import StatedInput, stated_inputs
from gumcheck.record.roles import UNCERTAINTIES
from gumcheck.tools.base import ResultHeading, Task
from gumcheck.tools.workbook.cell_map import CellMap, InputCell, ResultCell
from gumcheck.tools.workbook.drop_downs import WIDTHS, Option, options_of
from gumcheck.tools.workbook.mapped_cells import Block, MappedInput, MappedResult, at
from gumcheck.workbook.book import AddressError
from gumcheck.workbook.cells import Address, Area, cells_of, is_number
from gumcheck.workbook.dependency_graph import DependencyGraph
from refimpl import ProblemError

_WIDTH_KEYS = re.compile(r"[uU](_\w+)?|\w*half_width|scale|resolution|noise|sd\w*")
_CELSIUS = re.compile("°C|℃")
_COUNTING = ("COUNT", "COUNTA", "COUNTIF", "COUNTIFS", "SUBTOTAL")

Place = tuple[str, int]  # another sheet or none, and how many steps from the first block


def blocks_of(cell_map: CellMap, text: TomlText, graph: DependencyGraph, task: Task) -> list[Block]:
    """Find the cells of each calibration point."""
    sheets, times = (cell_map.repeat.sheets, cell_map.repeat.times) if cell_map.repeat else ([], 1)
    places = [(sheet, step) for sheet in ["", *sheets] for step in range(times)]
    resolvers = (_Resolver(cell_map, text, graph, place) for place in places)
    return [Block(r.inputs(task.case), r.results(task.headings)) for r in resolvers]


class _Resolver:
    def __init__(
        self, cell_map: CellMap, text: TomlText, graph: DependencyGraph, place: Place
    ) -> None:
        self._map, self._text, self._graph, self._place = cell_map, text, graph, place
        self._book = graph.book

    def inputs(self, case: Case) -> list[MappedInput]:
        known, inputs = _inputs_by_name(case), []
        taken: dict[object, str] = {}
        for name, stated in self._map.inputs.items():
            with self._errors_at("inputs", name):
                also = (
                    InputCell(**c.model_dump(), overwrite=stated.overwrite) for c in stated.also
                )
                places = [self._input(name, cell, known, case) for cell in (stated, *also)]
                for used in (places[0].path, *(a for place in places for a in place.addresses)):
                    if (other := taken.setdefault(used, name)) != name:
                        what = f"cell, {used}" if isinstance(used, Address) else "quantity"
                        raise ProblemError("", f"'{other}' has the same {what}", "remove one")
                inputs += places
        counted = {mapped.path[:-1] for mapped in inputs if mapped.is_count}
        return [self._with_readings(m, m.path[:-1] in counted, case) for m in inputs]

    def results(self, headings: Mapping[str, ResultHeading]) -> list[MappedResult]:
        results = []
        for name, stated in self._map.results.items():
            with self._errors_at("results", name):
                results.append(self._result(_known(name, headings, "result"), stated, headings))
        return results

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
        given, area = known[_known(name, known, "number")], self._area(stated.cell, stated.shared)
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
            remedy = "give one for each reading"
            raise ProblemError("", "'less' has another number of cells", remedy)
        of = None if stated.of is None else known[_known(stated.of, known, "number")]
        if of and not np.mean(of.value):
            raise ProblemError("", f"'{stated.of}' is zero", "map an absolute value")
        factor = _factor(_is_width(given), "1" if of else given.unit, stated.unit, to_cell=True)
        unit = stated.unit or ("" if of else given.unit)
        table = at(case.text.data["problem"], given.path[:-1])
        stored = (self._book.stored.get(address) for address in cells_of(less))
        mapped = MappedInput(
            name,
            given.path,
            area,
            unit,
            factor,
            of.path if of else None,
            stated.range,
            shown_as=self._shown_as(unit, area[0][0]),
            readings=stated.readings,
            is_count=given.path[-1] == "count" and "count" not in table,
            less=less,
            references=[value for value in stored if is_number(value)],
        )
        return replace(mapped, options=self._options(mapped, stated, given, table))

    def _shown_as(self, unit: str, cell: Address) -> int:
        return 100 if unit == "%" and self._book.is_percentage(cell) else 1

    def _options(
        self, mapped: MappedInput, stated: InputCell, given: StatedInput, table: Data
    ) -> list[Option]:
        """List what its drop-down list offers. A number that is given a range keeps to that."""
        listed = self._book.choices(mapped.area[0][0])
        if given.path[-1] != "distribution":
            unlisted = stated.range or mapped.of or mapped.is_count or isinstance(given.value, list)
            listed = [] if unlisted and not stated.choices else listed
            return options_of(stated.choices, listed, mapped.factor / mapped.shown_as, False)
        others = table.keys() - {"distribution", "value", "dof", "k", *WIDTHS}
        if others or table.keys().isdisjoint(WIDTHS):
            remedy = "state it by 'half_width', by 'U' and 'k', or by 'u'"
            raise ProblemError("", "this input's distribution cannot be chosen from a list", remedy)
        options = options_of(stated.choices, listed, None, "k" in table or "u" in table)
        if "u" in table:  # so the sheet divides a normal width by 1
            options = [_undivided(option) for option in options]
        if not any(option.fits(table, "distribution") for option in options):
            cause = f"no choice of {mapped.area[0][0]} is the case's own, {given.value}"
            remedy = 'say what each means: choices = { "R" = "rectangular", … }'
            raise ProblemError("", cause, remedy)
        return options

    def _with_readings(self, mapped: MappedInput, counted: bool, case: Case) -> MappedInput:
        """Say how many readings to try. A series that fills its cells is cut only if counted."""
        data, cells = case.text.data["problem"], cells_of(mapped.area)
        if mapped.options or mapped.is_count or np.ndim(values := mapped.value(data)) != 1:
            return replace(mapped, readings=None)
        if mapped.readings and mapped.readings[1] > len(cells):
            with self._errors_at("inputs", mapped.name):
                raise ProblemError("", f"it has only {len(cells)} cells", "lower 'readings'")
        is_open = counted or len(cells) > len(values) or self._is_counted(cells)
        possible = [min(3, len(values)), len(cells)] if is_open else None
        return replace(mapped, readings=mapped.readings or possible)

    def _is_counted(self, cells: list[Address]) -> bool:
        graph = self._graph
        calls = (node for node in graph.nodes(*graph.trees) if node.function in _COUNTING)
        return any(cells[0] in graph.referenced(*call.arguments) for call in calls)

    def _result(
        self, name: str, stated: ResultCell, headings: Mapping[str, ResultHeading]
    ) -> MappedResult:
        address, *others = cells_of(self._area(stated.cell, stated.shared))
        if not all(map(self._book.is_hidden_by_merging, others)):
            raise ProblemError("", f"'{stated.cell}' is several cells", "name one")
        if self._book.is_empty(address):
            raise ProblemError("", f"{address} is empty", "name the cell that has the result")
        of = None if stated.of is None else _known(stated.of, headings, "result")
        role, _, own = headings[name]
        is_width = role in (*UNCERTAINTIES, "contribution")
        factor = _factor(is_width, "1" if of else own, stated.unit, to_cell=False)
        unit = stated.unit or own * (not of)
        return MappedResult(name, address, unit, factor, of, self._shown_as(unit, address))

    @contextmanager
    def _errors_at(self, table: str, name: str) -> Iterator[None]:
        try:
            yield
        except (ProblemError, AddressError) as error:
            keys = [name] if name in self._text.data.get(table, {}) else name.split(".")
            raise self._text.error([table, *keys], error.cause, error.remedy) from None


def _undivided(option: Option) -> Option:
    meaning = option.meaning
    if isinstance(meaning, float | int) or meaning.distribution != "normal" or meaning.k:
        return option
    return Option(option.entry, meaning.model_copy(update={"k": 1}))


def _inputs_by_name(case: Case) -> dict[str, StatedInput]:
    """Name them by path. 'inputs.V.value' is also 'V.value' and 'V'; 'V.0' is one of a series."""
    known: dict[str, StatedInput] = {}
    stated = [s for s in stated_inputs(case) if s.is_numeric or s.path[-1] == "distribution"]
    series = (s for s in stated if isinstance(s.value, list) and s.path[-1] == "data")
    counts = [StatedInput((*s.path[:-1], "count"), "", "", len(s.value)) for s in series]
    for given in (*stated, *counts, StatedInput(("coverage",), "", "", case.problem.coverage)):
        names = [given.name]
        if given.path[0] in ("inputs", "readings"):
            names.insert(0, ".".join(map(str, given.path[1:])))
        if given.path[0] in ("inputs", "readings") and given.path[2:] in (("value",), ("data",)):
            names.append(str(given.path[1]))
        known |= {name: given for name in names if name not in known}
        for index, value in enumerate(given.value[:100] if isinstance(given.value, list) else []):
            member = StatedInput((*given.path, index), given.meaning, given.unit, value)
            known |= {f"{name}.{index}": member for name in names[:2]}
    return known


def _known(name: str, known: Collection[str], what: str) -> str:
    """Return the name as the case spells it."""
    if (spelt := matching_choice(name, known)) not in known:
        listed = f"use one of: {', '.join(list(known)[:40])}"
        raise ProblemError("", f"the case has no {what} '{name}'", nearest(name, [*known], listed))
    return spelt


def _is_width(given: StatedInput) -> bool:
    """Tell from its key in the case's schema whether it is a width, such as an uncertainty."""
    return given.path[0] == "cmc" or bool(_WIDTH_KEYS.fullmatch(str(given.path[-1])))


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


def _factor(is_width: bool, unit: str, of_cell: str, to_cell: bool) -> float:
    """Return the factor of a cell's unit, by default the case's. A width in °C is one in K."""
    if of_cell in ("", unit):
        return 1.0
    units = [unit or "1", of_cell]
    if is_width or "/" in unit:
        units = [_CELSIUS.sub("K", text) for text in units]
    try:
        return conversion(*(units if to_cell else units[::-1]))
    except ProblemError:
        cause = f"the cell's unit, '{of_cell}', is no multiple of the case's, '{unit or 1}'"
        remedy = 'state the case\'s [units] to match; for a relative value add of = "its quantity"'
        raise ProblemError("", cause, remedy) from None
