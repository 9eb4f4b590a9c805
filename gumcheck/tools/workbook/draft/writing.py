"""The case and the map of a budget table.

The case is always y = Σ c·x with the distributions that the rows name, so its mathematics is that
of JCGM 100 and never the sheet's. Whatever had to be read from the sheet's own figures is said.
"""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from gumcheck.files.tables import Data
from gumcheck.tools.workbook import vocabulary
from gumcheck.tools.workbook.draft.budget_table import BudgetTable, student_call, totals
from gumcheck.workbook.cells import Address, area_text, as_text, is_number
from gumcheck.workbook.labels import LabelledBook
from refimpl.quantiles import student_factor

_DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
_USUAL_K = (1, 2, 3, 1.96, 2.58, 2.576, 1.645)
_USUAL_COVERAGES = (0.9545, 0.95, 0.99, 0.9973)
_ROUNDED = 0.02  # a divisor this near to a root is that root, rounded
_MANY = 1000  # degrees of freedom, which a sheet types for infinitely many


@dataclass(frozen=True)
class Draft:
    """A ``case``, empty if no table was found, and its map. ``digits`` allows for rounded roots."""

    case: str
    map: str
    guesses: Sequence[str] = ()
    summary: str = ""
    digits: int | None = None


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
    guesses: list[str] = field(default_factory=list)
    errors: list[float] = field(default_factory=list)  # of the divisors that are rounded

    def add_row(self, row: int) -> None:
        sheet, x = self.sheet, f"x{row}"
        cell = {role: self.table.cell(row, role) for role in ("value", "sensitivity", "dof")}
        assert cell["value"]
        self.labels[x] = sheet.text(self.table.cell(row, "source")) or sheet.label(cell["value"])
        width, (shape, k, factor) = abs(self.sheet.number(cell["value"])), self._shape(row)
        if readings := self._readings(cell["value"], row):
            self.inputs[x] = {
                "distribution": "observations",
                "data": [sheet[c] for c in readings if is_number(sheet[c])],
            }
            self._map_readings(x, readings, cell["dof"])
        else:
            key = "half_width" if shape != "normal" else "u" if k is None else "U"
            self.inputs[x] = {"distribution": shape, "value": 0, key: width} | (
                {"k": k} if key == "U" else {}
            )
            self._map(f"{x}.{key}", cell["value"])
            self._map_shape(x, row)
            self._map_freedom(x, cell["dof"])
        term = x
        if (at := cell["sensitivity"]) and is_number(c := sheet[at]):
            self.inputs[f"c{row}"], term = {"distribution": "constant", "value": c}, f"c{row} * {x}"
            self._map(f"c{row}", at, range=sorted([c / 2, 2 * c]) if c else [0, 2])
        factor *= (
            self._unit_factor(
                row, width / (k or _DIVISORS.get(shape, 1)) * factor, cell["sensitivity"]
            )
            if not readings
            else 1
        )
        self.terms.append(term if factor == 1 else f"{factor:g} * {term}")

    def _map(self, name: str, cell: Address, **more: Any) -> None:
        entry = {"cell": str(cell), **more} | (
            {"overwrite": True} if self.sheet.graph.is_calculated(cell) else {}
        )
        self.cells[name] = entry if len(entry) > 1 else str(cell)

    def _shape(self, row: int) -> tuple[str, float | None, float]:
        """Return its distribution, a normal one's k, and the width as a share of its value."""
        named_in, divided_by = (self.table.cell(row, role) for role in ("distribution", "divisor"))
        text, divisor = self.sheet.text(named_in), self.sheet.number(divided_by)
        shape = vocabulary.distribution(text)
        if shape is None:
            shape = next(
                (n for n, d in _DIVISORS.items() if abs(divisor / d - 1) < _ROUNDED), "normal"
            )
            shape = "rectangular" if abs(divisor / math.sqrt(12) - 1) < _ROUNDED else shape
            if divisor:
                self.guesses.append(
                    f"Row {row} names no usual distribution. By its divisor, "
                    f"{divisor:.4g}, it is taken as {shape}."
                )
        if shape != "normal":
            halves = 2 if abs(divisor / _DIVISORS[shape] / 2 - 1) < _ROUNDED else 1
            if halves == 2:
                self.guesses.append(
                    f"Row {row} divides by {divisor:.4g}, so its value is taken as "
                    "the whole width, like a resolution."
                )
            if 1e-9 < (error := abs(divisor / _DIVISORS[shape] / halves - 1)) < _ROUNDED:
                self.errors.append(error)
            return shape, None, 1 / halves
        if k := vocabulary.stated_k(text):
            return shape, k, 1
        if divisor > 0:
            if divided_by and self.sheet.graph.is_calculated(divided_by):
                self.guesses.append(
                    f"Row {row} is normal, and its divisor {divisor:.4g} "
                    "is taken as the sheet has it."
                )
            return shape, divisor, 1
        return shape, self._implied_k(row), 1

    def _implied_k(self, row: int) -> float | None:
        """Find the k of a normal value that is expanded, although there is no divisor column."""
        u = self.sheet.number(self.table.cell(row, "standard"))
        ratio = self.sheet.number(self.table.cell(row, "value")) / u if u else 1
        if k := next((k for k in _USUAL_K[1:] if math.isclose(ratio, k)), None):
            self.guesses.append(
                f"Row {row} is normal, and is taken to be stated with k "
                f"= {k:g}, as the sheet has it."
            )
        return k

    def _map_shape(self, x: str, row: int) -> None:
        graph, stated = self.sheet.graph, self.inputs[x]
        named_in, divided_by = (self.table.cell(row, role) for role in ("distribution", "divisor"))
        is_typed = (
            divided_by and is_number(self.sheet[divided_by]) and not graph.is_calculated(divided_by)
        )
        if (
            divided_by
            and is_typed
            and "k" in stated
            and not vocabulary.stated_k(self.sheet[named_in or divided_by])
        ):
            self._map(f"{x}.k", divided_by)
        if not (
            named_in and named_in in graph.feeding([self.table.u]) and graph.book.choices(named_in)
        ):
            return
        choices: Data = {}
        for entry in graph.book.choices(named_in):
            if (shape := vocabulary.distribution(entry)) == "normal":
                k = vocabulary.stated_k(entry) or self._k_with(named_in, entry, row)
                choices |= {as_text(entry): {"distribution": shape, "k": k}} if k else {}
            elif shape:
                choices[as_text(entry)] = shape
        own = vocabulary.distribution(self.sheet[named_in])
        if (
            own == stated["distribution"]
            and as_text(self.sheet[named_in]) in choices
            and not self._is_halved(row)
        ):
            if own == "normal":
                choices[as_text(self.sheet[named_in])]["k"] = stated.get("k", 1)
            self._map(f"{x}.distribution", named_in, choices=choices)

    def _is_halved(self, row: int) -> bool:
        divisor = self.sheet.number(self.table.cell(row, "divisor"))
        return any(abs(divisor / 2 / root - 1) < _ROUNDED for root in _DIVISORS.values())

    def _k_with(self, named_in: Address, entry: Any, row: int) -> float | None:
        """Ask the sheet for this k, which the guides leave open. Only a usual one counts."""
        values, value = (
            self.sheet.calculate({named_in: entry}),
            self.sheet.number(self.table.cell(row, "value")),
        )
        divisor, u = (
            values.get(self.table.cell(row, role) or named_in) for role in ("divisor", "standard")
        )
        implied = divisor if is_number(divisor) else value / u if is_number(u) and u else 0
        k = next((k for k in _USUAL_K if math.isclose(implied, k)), None)
        said = f"The choice '{entry}' is taken to mean k = {k}, as the sheet has it."
        self.guesses += [" ".join(said.split())] * bool(k and said not in self.guesses)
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
        calls = [
            node for node in nodes if node.function in ("STDEV", "STDEV.S", "STDEVP", "STDEV.P")
        ]
        cells = (
            list(graph.referenced(calls[0].arguments[0]))
            if len(calls) == 1 and len(calls[0].arguments) == 1
            else []
        )
        numbers = [number for cell in cells if is_number(number := self.sheet[cell])]
        if (
            len(numbers) < 3
            or any(map(graph.is_calculated, cells))
            or any(str(cells[0]) in str(e) for e in self.cells.values())
        ):
            return []
        mean, n = sum(numbers) / len(numbers), len(numbers)
        u = math.sqrt(sum((x - mean) ** 2 for x in numbers) / n / (n - 1))
        own = self.sheet.number(value) / (self.sheet.number(self.table.cell(row, "divisor")) or 1)
        return cells if abs(own - u) < 0.25 * u else []

    def _map_readings(self, x: str, cells: list[Address], dof: Address | None) -> None:
        entry: Data = {"cell": area_text([[cells[0], cells[-1]]])}
        if dof and is_number(self.sheet[dof]) and not self.sheet.graph.is_calculated(dof):
            entry["readings"] = [len(self.inputs[x]["data"])] * 2
        self.cells[x] = entry
        self.guesses.append(
            f"Row {x[1:]} is taken as the standard deviation of the mean of "
            f"{entry['cell']} (JCGM 100 4.2.3)."
        )

    def _unit_factor(self, row: int, u: float, sensitivity: Address | None) -> float:
        """Find a change of unit: a thousand or a million between a row's figures and its term."""
        own, ours = (
            abs(self.sheet.number(Address(self.table.sheet, row, self.table.term))),
            abs(u * self.sheet.number(sensitivity, 1)),
        )
        for power in (3, 6, 9, -3, -6, -9):
            if ours and any(
                math.isclose(own, (ours * 10.0**power) ** n, rel_tol=_ROUNDED) for n in (1, 2)
            ):
                if any(math.isclose(own, ours**n, rel_tol=2 * _ROUNDED) for n in (1, 2)):
                    break
                self.guesses.append(
                    f"Row {row} is taken to be in another unit, with a factor of "
                    f"{10.0**power:g}, as the sheet has it."
                )
                return 10.0**power
        return 1.0

    def add_coverage(self) -> None:
        """Map a typed k. Take any other as Student's, for the sheet's own probability."""
        sheet, U, k = self.sheet, self.totals.get("U"), self.totals.get("k")
        if U is None:
            self.guesses.append("No unrounded expanded uncertainty was found, so none is mapped.")
        elif k and not sheet.graph.is_calculated(k):
            self.options["k"] = self.sheet.number(self.totals.pop("k"))
            self._map("k", k)
        elif call := student_call(sheet, k or U):
            tail = self._number_of(call.arguments[0])
            coverage = round(2 * tail - 1 if call.function == "T.INV" else 1 - tail, 10)
            self.options["coverage"] = coverage if 0.6 < coverage < 1 else 0.95
            self.guesses.append(
                f"k is taken as Student's for {100 * self.options['coverage']:g} %, "
                "with the degrees of freedom truncated (JCGM 100 G.4.1)."
            )
        elif k and sheet.graph.feeding([k]) & {self.table.u}:
            dof, its = (
                self.sheet.number(self.totals.get("dof"), math.inf) or math.inf,
                self.sheet.number(k),
            )
            nearest = min(_USUAL_COVERAGES, key=lambda p: abs(student_factor(dof, p) - its))
            self.options["coverage"] = nearest
            self.guesses.append(
                "k comes from no quantile of t. It is held against Student's for "
                f"{100 * self.options['coverage']:g} %."
            )
        else:
            ratio = self.sheet.number(U) / (self.sheet.number(self.table.u) or 1)
            self.options["k"] = vocabulary.stated_k(sheet.label(U)) or next(
                (usual for usual in _USUAL_K if math.isclose(ratio, usual)), 2
            )
            self.guesses.append(f"k is taken as a fixed {self.options['k']:g}.")

    def _number_of(self, node: Any) -> float:
        probe = self.sheet.graph.book.probe(str(node))
        value = self.sheet.calculate({}).get(probe)
        return value if is_number(value) else 0.0


def drafted(sheet: LabelledBook, table: BudgetTable, others: Sequence[BudgetTable]) -> Draft:
    writer = _Writer(sheet, table, totals(sheet, table))
    writer.add_coverage()
    for row in table.rows:
        writer.add_row(row)
    results = {"y.u": table.u} | {f"y.{name}": cell for name, cell in writer.totals.items()}
    if not any("dof" in stated or "data" in stated for stated in writer.inputs.values()):
        results.pop("y.dof", None)
    guesses = [
        *_of_table(table, writer.cells),
        *writer.guesses,
        "The sources are taken as uncorrelated.",
    ]
    if others:
        places = ", ".join(str(other.u) for other in others[:10])
        guesses.append(
            f"Other tables end at {places}. If they repeat this one, add [repeat] to the map."
        )
    digits = (
        max(2, min(8, -math.ceil(math.log10(8 * max(writer.errors))))) if writer.errors else None
    )
    if digits:
        guesses.append(
            "Divisors are typed as rounded roots, so the sheet can agree "
            f"to about {digits} digits only."
        )
    name = re.sub(r"[^\w.-]+", "-", sheet.graph.book.path.stem).strip("-.")[:50] or "budget"
    comments = [
        "# Drafted by gumcheck. Check each guess against your procedure:",
        *(f"# - {text}" for text in guesses),
    ]
    case = [*comments, *_entries({"format": 1, "id": name, "kind": "model"}), "", "[problem]"]
    case += _entries(writer.options | {"outputs": {"y": " + ".join(writer.terms)}})
    case += ["", "[problem.inputs]", *_entries(writer.inputs, writer.labels)]
    mapped = ["format = 1", "", "[inputs]", *_entries(writer.cells, writer.labels), "", "[results]"]
    mapped += _entries({key: str(cell) for key, cell in results.items()})
    where = f"rows {table.rows[0]} to {table.rows[-1]} of {table.sheet}"
    summary = (
        f"Found a budget of {len(table.rows)} sources in {where}, with "
        f"{', '.join(f'{key[2:]} in {cell.local}' for key, cell in results.items())}."
    )
    return Draft("\n".join([*case, ""]), "\n".join([*mapped, ""]), guesses, summary, digits)


def _of_table(table: BudgetTable, cells: Data) -> list[str]:
    roles = [
        role
        for role in ("value", "distribution", "divisor", "sensitivity", "dof")
        if role in table.columns
    ]
    letters = {role: Address("", 1, table.columns[role]).local[:-1] for role in roles}
    said = (
        f"{letter} the {role}" + " (by the formulas)" * (role in table.by_formulas)
        for role, letter in letters.items()
    )
    guesses = [f"The columns are: {', '.join(said)}."]
    if "sensitivity" not in roles:
        guesses.append("There is no column of sensitivities, so each is taken as 1.")
    if over := [
        entry["cell"]
        for entry in cells.values()
        if isinstance(entry, dict) and "overwrite" in entry
    ]:
        guesses.append(
            f"These hold formulas, which will be overwritten and not tested: {', '.join(over)}."
        )
    return guesses


def _entries(table: Data, labels: dict[str, str] | None = None) -> list[str]:
    lines = []
    for key, value in table.items():
        name = key if key.isidentifier() and key.isascii() else _text(key)
        label = (labels or {}).get(key.partition(".")[0], "")
        lines.append(f"{name} = {_text(value)}" + f"  # {label}" * bool(label))
    return lines


def _text(value: Any) -> str:
    """Write a value as TOML. Text from the sheet stays inside its quotes."""
    if isinstance(value, dict):
        return f"{{ {', '.join(_entries(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", " ")
