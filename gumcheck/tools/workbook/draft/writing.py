"""The case and the map of a budget table.

The case is always y = Σ c·x with the distributions that the rows name, so its mathematics is that
of JCGM 100 and never the sheet's. Whatever had to be read from the sheet's own figures is said.
"""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from gumcheck.files.tables import Data
from gumcheck.record.messages import Message, message
from gumcheck.loading import vocabulary
from gumcheck.tools.workbook.draft.budget_table import BudgetTable, student_call, totals
from gumcheck.workbook.cells import Address, area_text, as_text, is_number
from gumcheck.workbook.labels import LabelledBook
from refimpl.quantiles import student_factor

_DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
_USUAL_K = (1, 2, 3, 1.96, 2.58, 2.576, 1.645)
_USUAL_COVERAGES = (0.9545, 0.95, 0.99, 0.9973)
_DEVIATIONS = ("STDEV", "STDEV.S", "STDEVP", "STDEV.P")
_ROLES = ("value", "distribution", "divisor", "sensitivity", "dof")
_ROUNDED = 0.02  # a divisor this near to a root is that root, rounded
_MANY = 1000  # degrees of freedom, which a sheet types for infinitely many


@dataclass(frozen=True)
class Draft:
    """The TOML entries of a case and of its map, by table. ``digits`` allows for rounded roots."""

    id: str
    problem: str
    inputs: str
    cells: str
    results: str
    guesses: Sequence[Message]
    summary: Message
    digits: int | None


@dataclass
class _Writer:
    sheet: LabelledBook
    table: BudgetTable
    totals: dict[str, Address]
    options: Data = field(default_factory=dict)
    inputs: Data = field(default_factory=dict)
    terms: list[str] = field(default_factory=list)
    cells: Data = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    guesses: list[Message] = field(default_factory=list)
    errors: list[float] = field(default_factory=list)  # of the divisors that are rounded

    def add_row(self, row: int) -> None:
        sheet, x, value = self.sheet, f"x{row}", self.table.cell(row, "value")
        assert value
        self.labels[x] = sheet.text(self.table.cell(row, "source")) or sheet.label(value)
        width, (shape, k, factor) = abs(sheet.number(value)), self._shape(row)
        if readings := self._readings(value, row):
            self._map_readings(x, row, readings)
        else:
            key = "half_width" if shape != "normal" else "u" if k is None else "U"
            self.inputs[x] = {"distribution": shape, "value": 0, key: width}
            self._map(f"{x}.{key}", value)
            if key == "U":
                self._map_k(x, row, k)
            self._map_choices(x, row)
            self._map_freedom(x, self.table.cell(row, "dof"))
            factor *= self._unit_factor(row, width / (k or _DIVISORS.get(shape, 1)) * factor)
        term = x
        if (at := self.table.cell(row, "sensitivity")) and is_number(c := sheet[at]):
            self.inputs[f"c{row}"], term = {"distribution": "constant", "value": c}, f"c{row} * {x}"
            self._map(f"c{row}", at, range=sorted([c / 2, 2 * c]) if c else [0, 2])
        self.terms.append(term if factor == 1 else f"{factor:g} * {term}")

    def _number(self, row: int, role: str, otherwise: float = 0.0) -> float:
        return self.sheet.number(self.table.cell(row, role), otherwise)

    def _is_typed(self, cell: Address) -> bool:
        return self.sheet.has_number(cell) and not self.sheet.graph.is_calculated(cell)

    def _map(self, name: str, cell: Address, **more: Any) -> None:
        if self.sheet.graph.is_calculated(cell):
            more["overwrite"] = True
        self.cells[name] = {"cell": str(cell), **more} if more else str(cell)

    def _shape(self, row: int) -> tuple[str, float | None, float]:
        """Return its distribution, a normal one's k, and the width as a share of its value."""
        named_in, divided_by = (self.table.cell(row, role) for role in ("distribution", "divisor"))
        text, divisor = self.sheet.text(named_in), self.sheet.number(divided_by)
        if (shape := vocabulary.distribution(text)) is None:
            roots = [*_DIVISORS.items(), ("rectangular", math.sqrt(12))]
            shape = next((name for name, root in roots if _is_near(divisor, root)), "normal")
            if divisor:
                guess = message("draft.shape-by-divisor", row=row, divisor=divisor, shape=shape)
                self.guesses.append(guess)
        if shape != "normal":
            halves = 2 if _is_near(divisor, 2 * _DIVISORS[shape]) else 1
            if halves == 2:
                self.guesses.append(message("draft.whole-width", row=row, divisor=divisor))
            if 1e-9 < (error := abs(divisor / _DIVISORS[shape] / halves - 1)) < _ROUNDED:
                self.errors.append(error)
            return shape, None, 1 / halves
        if k := vocabulary.stated_k(text):
            return shape, k, 1
        if divisor > 0:
            if divided_by and self.sheet.graph.is_calculated(divided_by):
                self.guesses.append(message("draft.calculated-divisor", row=row, divisor=divisor))
            return shape, divisor, 1
        return shape, self._implied_k(row), 1

    def _implied_k(self, row: int) -> float | None:
        """Find the k of a normal value that is expanded, although there is no divisor column."""
        u = self._number(row, "standard")
        if (k := _usual_k(self._number(row, "value") / u if u else 1)) in (None, 1):
            return None
        self.guesses.append(message("draft.implied-k", row=row, k=k))
        return k

    def _map_k(self, x: str, row: int, k: float | None) -> None:
        """State an input's k, and map it if it is a typed divisor that no text gives as well."""
        self.inputs[x]["k"] = k
        named_in, divided_by = (self.table.cell(row, role) for role in ("distribution", "divisor"))
        is_in_text = vocabulary.stated_k(self.sheet[named_in or divided_by])
        if divided_by and self._is_typed(divided_by) and not is_in_text:
            self._map(f"{x}.k", divided_by)

    def _map_choices(self, x: str, row: int) -> None:
        """Map the drop-down list that chooses the distribution, if u depends on it."""
        graph, stated = self.sheet.graph, self.inputs[x]
        named_in = self.table.cell(row, "distribution")
        if not named_in or named_in not in graph.feeding([self.table.u]):
            return
        choices: Data = {}
        for entry in graph.book.choices(named_in):
            if (shape := vocabulary.distribution(entry)) == "normal":
                if k := vocabulary.stated_k(entry) or self._k_with(named_in, entry, row):
                    choices[as_text(entry)] = {"distribution": shape, "k": k}
            elif shape:
                choices[as_text(entry)] = shape
        chosen, own = as_text(self.sheet[named_in]), vocabulary.distribution(self.sheet[named_in])
        divisor = self._number(row, "divisor")
        is_halved = any(_is_near(divisor, 2 * root) for root in _DIVISORS.values())
        if own == stated["distribution"] and chosen in choices and not is_halved:
            if own == "normal":
                choices[chosen]["k"] = stated.get("k", 1)
            self._map(f"{x}.distribution", named_in, choices=choices)

    def _k_with(self, named_in: Address, entry: Any, row: int) -> float | None:
        """Ask the sheet for this k, which the guides leave open. Only a usual one counts."""
        values, value = self.sheet.calculate({named_in: entry}), self._number(row, "value")
        divisor = values.get(self.table.cell(row, "divisor") or named_in)
        u = values.get(self.table.cell(row, "standard") or named_in)
        k = _usual_k(divisor if is_number(divisor) else value / u if is_number(u) and u else 0)
        guess = message("draft.k-of-choice", choice=re.sub(r"\s+", " ", str(entry)), k=k)
        if k and guess not in self.guesses:
            self.guesses.append(guess)
        return k

    def _map_freedom(self, x: str, cell: Address | None) -> None:
        """Map the degrees of freedom. A large number that no formula uses stands for infinity."""
        dof = self.sheet.number(cell)
        used = self.sheet.graph.feeding(self.totals.values())
        matters = "dof" in self.totals or "coverage" in self.options
        if cell and dof > 0 and matters and (dof < _MANY or cell in used):
            self.inputs[x]["dof"] = int(dof) if dof % 1 == 0 and dof < 1e15 else min(dof, 1e99)
            self._map(f"{x}.dof", cell)

    def _readings(self, value: Address, row: int) -> list[Address]:
        """Return the typed readings, if the row's u is the standard deviation of their mean."""
        graph = self.sheet.graph
        nodes = graph.nodes(*sorted(graph.feeding([value])))
        calls = [node for node in nodes if node.function in _DEVIATIONS]
        if len(calls) != 1 or len(calls[0].arguments) != 1:
            return []
        cells = list(graph.referenced(calls[0].arguments[0]))
        numbers = [number for cell in cells if is_number(number := self.sheet[cell])]
        if len(numbers) < 3 or any(map(graph.is_calculated, cells)):
            return []
        if any(str(cells[0]) in str(entry) for entry in self.cells.values()):
            return []
        mean, n = sum(numbers) / len(numbers), len(numbers)
        u = math.sqrt(sum((x - mean) ** 2 for x in numbers) / n / (n - 1))
        own = self.sheet.number(value) / (self._number(row, "divisor") or 1)
        return cells if abs(own - u) < 0.25 * u else []

    def _map_readings(self, x: str, row: int, cells: list[Address]) -> None:
        data = [self.sheet[cell] for cell in cells if self.sheet.has_number(cell)]
        self.inputs[x] = {"distribution": "observations", "data": data}
        self.cells[x] = {"cell": (area := area_text([[cells[0], cells[-1]]]))}
        if (dof := self.table.cell(row, "dof")) and self._is_typed(dof):
            self.cells[x]["readings"] = [len(data)] * 2
        self.guesses.append(message("draft.readings", row=row, cells=area))

    def _unit_factor(self, row: int, u: float) -> float:
        """Find a change of unit: a thousand or a million between a row's figures and its term."""
        own = abs(self.sheet.number(Address(self.table.sheet, row, self.table.term)))
        ours = abs(u * self._number(row, "sensitivity", 1))

        def is_term(contribution: float, tolerance: float) -> bool:
            return any(math.isclose(own, contribution**n, rel_tol=tolerance) for n in (1, 2))

        for factor in (10.0**power for power in (3, 6, 9, -3, -6, -9)):
            if ours and is_term(ours * factor, _ROUNDED) and not is_term(ours, 2 * _ROUNDED):
                self.guesses.append(message("draft.other-unit", row=row, factor=factor))
                return factor
        return 1.0

    def add_coverage(self) -> None:
        """Map a typed k. Take any other as Student's, for the sheet's own probability."""
        sheet, U, k = self.sheet, self.totals.get("U"), self.totals.get("k")
        if U is None:
            self.guesses.append(message("draft.no-expanded"))
        elif k and not sheet.graph.is_calculated(k):
            self.options["k"] = sheet.number(self.totals.pop("k"))
            self._map("k", k)
        elif call := student_call(sheet, k or U):
            tail = self._number_of(call.arguments[0])
            coverage = round(2 * tail - 1 if call.function == "T.INV" else 1 - tail, 10)
            self.options["coverage"] = coverage if 0.6 < coverage < 1 else 0.95
            self.guesses.append(message("draft.student", coverage=self.options["coverage"]))
        elif k and self.table.u in sheet.graph.feeding([k]):
            dof, its = sheet.number(self.totals.get("dof")) or math.inf, sheet.number(k)
            nearest = min(_USUAL_COVERAGES, key=lambda p: abs(student_factor(dof, p) - its))
            self.options["coverage"] = nearest
            self.guesses.append(message("draft.no-quantile", coverage=nearest))
        else:
            ratio = sheet.number(U) / (sheet.number(self.table.u) or 1)
            self.options["k"] = vocabulary.stated_k(sheet.label(U)) or _usual_k(ratio) or 2
            self.guesses.append(message("draft.fixed-k", k=self.options["k"]))

    def _number_of(self, node: Any) -> float:
        probe = self.sheet.graph.book.probe(str(node))
        value = self.sheet.calculate({}).get(probe)
        return value if is_number(value) else 0.0


def _is_near(divisor: float, root: float) -> bool:
    return abs(divisor / root - 1) < _ROUNDED


def _usual_k(ratio: float) -> float | None:
    return next((k for k in _USUAL_K if math.isclose(ratio, k)), None)


def drafted(sheet: LabelledBook, tables: Sequence[BudgetTable]) -> Draft:
    """Draft a case and a map from the largest of the tables."""
    table, *others = sorted(tables, key=lambda table: -len(table.rows))
    writer = _Writer(sheet, table, totals(sheet, table))
    writer.add_coverage()
    for row in table.rows:
        writer.add_row(row)
    results = {"u": table.u} | writer.totals
    if not any("dof" in stated or "data" in stated for stated in writer.inputs.values()):
        results.pop("dof", None)
    guesses = [*_of_table(table, writer.cells), *writer.guesses, message("draft.uncorrelated")]
    if others:
        guesses.append(message("draft.other-tables", cells=[str(other.u) for other in others]))
    digits = None
    if writer.errors:
        digits = max(2, min(8, -math.ceil(math.log10(8 * max(writer.errors)))))
        guesses.append(message("draft.rounded-roots", digits=digits))
    places = [(name, cell.local) for name, cell in results.items()]
    return Draft(
        id=re.sub(r"[^\w.-]+", "-", sheet.graph.book.path.stem).strip("-.")[:50] or "budget",
        problem=_lines(writer.options | {"outputs": {"y": " + ".join(writer.terms)}}, {}),
        inputs=_lines(writer.inputs, writer.labels),
        cells=_lines(writer.cells, writer.labels),
        results=_lines({f"y.{name}": str(cell) for name, cell in results.items()}, {}),
        guesses=guesses,
        summary=message("draft.summary", rows=table.rows, sheet=table.sheet, results=places),
        digits=digits,
    )


def _of_table(table: BudgetTable, cells: Data) -> Iterator[Message]:
    letters = [(role, cell.local[:-1]) for role in _ROLES if (cell := table.cell(1, role))]
    yield message("draft.columns", columns=letters, by_formulas=table.by_formulas)
    if "sensitivity" not in table.columns:
        yield message("draft.no-sensitivities")
    entries = (entry for entry in cells.values() if isinstance(entry, dict))
    if overwritten := [entry["cell"] for entry in entries if "overwrite" in entry]:
        yield message("draft.overwritten", cells=overwritten)


def _lines(table: Data, labels: dict[str, str]) -> str:
    """Write a table's entries as TOML, each with its input's label as a comment."""
    text = ""
    for key, value in table.items():
        label = labels.get(key.partition(".")[0])
        text += f"{_entry(key, value)}  # {label}\n" if label else f"{_entry(key, value)}\n"
    return text


def _entry(key: str, value: Any) -> str:
    return f"{key if key.isidentifier() and key.isascii() else _text(key)} = {_text(value)}"


def _text(value: Any) -> str:
    """Write a value as TOML. Text from the sheet stays inside its quotes."""
    if isinstance(value, dict):
        return f"{{ {', '.join(map(_entry, value, value.values()))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", " ")
