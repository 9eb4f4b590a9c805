"""The case and the map of a budget table.

The case is always y = Σ c·x with the distributions that the rows name, so its mathematics is that
of JCGM 100 and never the sheet's. Whatever had to be read from the sheet's own figures is said.
"""

import json
import math
import re
from statistics import stdev
from typing import Any

from gumcheck.auditing import testing
from gumcheck.auditing.draft.layout import Layout, Source
from gumcheck.auditing.steps.divisions import DIVISORS
from gumcheck.auditing.structure.budgets import USUAL_K
from gumcheck.auditing.structure.readings import Series, series_of
from gumcheck.files.tables import Data
from gumcheck.loading import vocabulary
from gumcheck.record.messages import Message, message
from gumcheck.workbook.cells import Address, Values, area_text, as_text
from gumcheck.workbook.cut import Cut
from gumcheck.workbook.labels import LabelledBook
from refimpl.quantiles import student_factor

_ROUNDED = 0.02  # a constant this near to a root, or to k, is that one rounded
_ROOTS = [*DIVISORS.items(), ("rectangular", math.sqrt(12))]  # the last of a whole width
_MANY = 1000  # degrees of freedom, which a sheet types for infinitely many


class Draft:
    """A case's ``problem`` and ``inputs``, and its map's ``cells`` and ``results``."""

    def __init__(self, sheets: LabelledBook, layout: Layout) -> None:
        self.sheets, self.budget, self.table = sheets, layout.budget, layout.table
        self.id = re.sub(r"[^\w.-]+", "-", sheets.book.path.stem).strip("-.")[:50] or "budget"
        self.problem, self.inputs, self.cells = Data(), Data(), Data()
        self.labels = {f"x{line}": self.table.label(line) for line in layout.sources}
        self.results, self.guesses = {"u": self.budget.u}, list[Message]()
        self.digits: list[int] = []  # that each rounded constant allows
        self._rows = {row.line: row for row in self.table.rows}
        if (dof := self.budget.dof) and not dof.node:
            self.results["dof"] = dof.cell
        first = {role: cell.local for role, cell in next(iter(layout.sources.values())).items()}
        self._guess(
            "draft.columns", cells=list(first.items()), has_sensitivity="sensitivity" in first
        )
        self._add_coverage()
        terms = [self._add_source(line, source) for line, source in layout.sources.items()]
        self.problem["outputs"] = {"y": " + ".join(terms)}
        if not any("dof" in stated or "data" in stated for stated in self.inputs.values()):
            self.results.pop("dof", None)
        entries = (entry for entry in self.cells.values() if isinstance(entry, dict))
        if overwritten := [entry["cell"] for entry in entries if "overwrite" in entry]:
            self._guess("draft.overwritten", cells=overwritten)
        if outside := [str(r.term.place) for t, r in self.budget.rows if t is not self.table]:
            self._guess("draft.outside", cells=outside)
        self._guess("draft.uncorrelated")

    def _guess(self, code: str, **parameters: object) -> None:
        if (guess := message(code, **parameters)) not in self.guesses:
            self.guesses.append(guess)

    def _map(self, name: str, cell: Address, **more: Any) -> None:
        if self.sheets.graph.is_calculated(cell):
            more["overwrite"] = True
        self.cells[name] = {"cell": str(cell), **more} if more else str(cell)

    def _allow_rounding(self, typed: float, exact: float) -> None:
        if 1e-9 < (error := abs(typed / exact - 1)) < _ROUNDED:
            self.digits.append(max(2, min(8, -math.ceil(math.log10(8 * error)))))

    def _add_coverage(self) -> None:
        """Map U, unless it is rounded or floored, and a typed k. Any other k is as it claims."""
        sheets, u, expansion = self.sheets, self.budget.u, next(iter(self.budget.expansions), None)
        if not expansion or expansion.u != u or not (k := expansion.k):
            return self._guess("draft.no-expanded")
        U, of_k = expansion.U, {node.function for node in k.node.walk()} if k.node else set()
        if u == U:
            del self.results["u"]
        elif sheets.graph.functions(U) - of_k:
            return self._guess("draft.no-expanded")
        self.results["U"] = U
        if not k.node and sheets.is_typed(k.cell):
            self.problem["k"] = sheets.number(k.cell)
            return self._map("k", k.cell)
        self.results |= {} if k.node else {"k": k.cell}
        if not (claim := testing.test(sheets, self.budget).claim).is_fixed:
            self.problem["coverage"] = coverage = claim.coverage or 0.95
            for choice in (node for node in sheets.graph.nodes(k.cell) if node.function == "IF"):
                for branch in choice.arguments[1:]:  # k = 2 at infinite dof stands for 2.0000024
                    self._allow_rounding(branch.number or 0, student_factor(math.inf, coverage))
            return self._guess("draft.student", coverage=coverage)
        own = Cut(sheets, [], [k.node] if k.node else []).run({}).number(k.probe)
        self.problem["k"] = vocabulary.stated_k(sheets.label(U)) or (own if claim.coverage else 2)
        return self._guess("draft.fixed-k", k=self.problem["k"])

    def _add_source(self, line: int, source: Source) -> str:
        """State and map a row's inputs, and return its term of the model."""
        sheets, x, value = self.sheets, f"x{line}", source["value"]
        if not (row := self._rows.get(line)):
            self._guess("draft.left-out", cell=value.local)
        if not (width := abs(sheets.number(value))) and not sheets.number(self.budget.u):
            width = (
                line / 100
            )  # another in each row, so that a term which reads the wrong one shows
            self._guess("draft.blank")
        applied = self._applied_divisor(line, source, {})
        all_series = series_of(sheets, row) if row else []
        series = all_series[0] if len(all_series) == 1 else None
        shape, divisor, halves = self._shape(source, applied / _unit(applied), bool(series))
        factor = _unit(divisor / applied, _ROUNDED)
        if series and (unit := self._add_readings(x, source, series, width / divisor)):
            factor *= unit
        else:
            self._add_width(x, source, shape, width, divisor)
            self._add_dof(x, source.get("dof"), series)
            if halves == 1:
                self._map_choices(x, line, source)
        if factor != 1:
            self._guess("draft.other-unit", cell=value.local, factor=factor)
        if (at := source.get("sensitivity")) and sheets.is_figure(at):
            c = sheets.number(at, 1.0)
            self.inputs[f"c{line}"] = {"distribution": "constant", "value": c}
            self._map(f"c{line}", at, range=sorted([c / 2, 2 * c]) if c else [0, 2])
            x = f"c{line} * {x}"
        return x if factor == halves else f"{factor / halves:g} * {x}"

    def _applied_divisor(self, line: int, source: Source, entered: Values) -> float:
        """Measure what the sheet divides a row's value by. It is 1 where that cannot be seen."""
        if not (row := self._rows.get(line)):
            return 1.0
        c = self.sheets.number(at := source.get("sensitivity")) or 1.0
        typed = {source["value"]: 1.0} | ({at: c} if at else {})
        live = {*row.inner, source.get("divisor", source["value"])} - typed.keys()
        trial = Cut(self.sheets, live, [row.term.summand]).run({**typed, **entered})
        return abs(c) / variance**0.5 if (variance := trial.number(row.term.summand)) > 0 else 1.0

    def _shape(self, source: Source, applied: float, is_type_a: bool) -> tuple[str, float, int]:
        """Return a row's distribution, its right divisor, and the half-widths in its value."""
        sheets, cell, divided_by = self.sheets, source["value"].local, source.get("divisor")
        text = sheets.text(source.get("distribution"))
        shown = sheets.number(divided_by) or vocabulary.stated_divisor(sheets.text(divided_by))
        divisor = abs(shown or applied)
        if (shape := vocabulary.distribution(text)) is None:
            near = (name for name, root in _ROOTS if math.isclose(divisor, root, rel_tol=_ROUNDED))
            shape = "normal" if is_type_a else next(near, "normal")
            if shape != "normal":
                self._guess("draft.shape-by-divisor", cell=cell, divisor=divisor, shape=shape)
        if shape == "normal":
            if k := vocabulary.stated_k(text):
                return shape, k, 1
            k = divisor if shown or is_type_a else _usual_k(divisor) or 1
            if k != 1 and not (text and divided_by and sheets.is_typed(divided_by)):
                self._guess("draft.sheets-divisor", cell=cell, divisor=k)
            return shape, k, 1
        halves = 2 if math.isclose(divisor, 2 * DIVISORS[shape], rel_tol=_ROUNDED) else 1
        if halves == 2:
            self._guess("draft.whole-width", cell=cell, divisor=divisor)
        self._allow_rounding(divisor, halves * DIVISORS[shape])
        return shape, halves * DIVISORS[shape], halves

    def _add_width(self, x: str, source: Source, shape: str, width: float, k: float) -> None:
        """State a row's value. A normal one's k is mapped if it is typed, and no text gives it."""
        key = "half_width"
        if shape == "normal":
            key = "U" if k != 1 or "divisor" in source else "u"
        self.inputs[x] = {"distribution": shape, "value": 0, key: width}
        self._map(f"{x}.{key}", source["value"])
        if key == "U":
            self.inputs[x]["k"] = k
            is_named = vocabulary.stated_k(self.sheets.text(source.get("distribution")))
            if (cell := source.get("divisor")) and self.sheets.is_typed(cell) and not is_named:
                self._map(f"{x}.k", cell)

    def _add_dof(self, x: str, cell: Address | None, series: Series | None) -> None:
        """State the degrees of freedom. A large number that no formula uses stands for infinity."""
        if "dof" not in self.results and "coverage" not in self.problem:
            return
        dof, used = self.sheets.number(cell), self.sheets.graph.feeding(self.results.values())
        if dof < 1 and self.sheets.has_number(cell) and not self.sheets.number(self.budget.u):
            dof = 9  # made up for a blank form, which counts no readings
        if cell and dof > 0 and (dof < _MANY or cell in used):
            self.inputs[x]["dof"] = int(dof) if dof % 1 == 0 and dof < 1e15 else min(dof, 1e99)
            self._map(f"{x}.dof", cell)
        elif series and len(series.filled) > 1 and not cell:
            self.inputs[x]["dof"] = len(series.filled) - 1

    def _add_readings(self, x: str, source: Source, series: Series, u: float) -> float | None:
        """Map typed readings, if u is about that of their mean. Return any change of unit."""
        cells, data = series.cells, [self.sheets.number(cell) for cell in series.filled]
        if len(data) < 3 or any(map(self.sheets.graph.is_calculated, cells)) or not stdev(data):
            return None
        area, ratio = area_text([[cells[0], cells[-1]]]), u * math.sqrt(len(data)) / stdev(data)
        if abs(ratio / _unit(ratio) - 1) > 0.25 or area in str(self.cells):
            return None
        self.inputs[x], self.cells[x] = (
            {"distribution": "observations", "data": data},
            {"cell": area},
        )
        if "dof" in source and self.sheets.is_typed(source["dof"]):
            self.cells[x]["readings"] = [len(data)] * 2
        self._guess("draft.readings", cell=source["value"].local, cells=area)
        return _unit(ratio)

    def _map_choices(self, x: str, line: int, source: Source) -> None:
        """Map the drop-down list that chooses the distribution, if u depends on it."""
        sheets, named_in, choices = self.sheets, source.get("distribution"), Data()
        if not named_in or named_in not in sheets.graph.feeding([self.budget.u]):
            return
        for entry in sheets.book.choices(named_in):
            if (shape := vocabulary.distribution(entry)) in DIVISORS:
                choices[as_text(entry)] = shape
            elif shape:
                k = self.inputs[x].get("k", 1) if entry == sheets[named_in] else None
                if k := k or vocabulary.stated_k(entry) or self._k_of(entry, line, source):
                    choices[as_text(entry)] = {"distribution": shape, "k": k}
        if as_text(sheets[named_in]) in choices:
            self._map(f"{x}.distribution", named_in, choices=choices)

    def _k_of(self, entry: Any, line: int, source: Source) -> float | None:
        """Ask the sheet for a choice's k, which the guides leave open. Only a usual one counts."""
        applied = self._applied_divisor(line, source, {source["distribution"]: entry})
        if k := _usual_k(applied / _unit(applied)):
            self._guess("draft.k-of-choice", choice=" ".join(str(entry).split()), k=k)
        return k


def _usual_k(divisor: float) -> float | None:
    return next((k for k in (1, *USUAL_K) if math.isclose(divisor, k)), None)


def _unit(ratio: float, tolerance: float = 1.0) -> float:
    """Return the change of unit in a ratio: the nearest power of 1000, if it is near enough."""
    power = 10.0 ** (3 * round(math.log10(ratio) / 3)) if 0 < ratio < math.inf else 1.0
    return power if math.isclose(ratio, power, rel_tol=tolerance) else 1.0


def toml_entry(key: str, value: Any) -> str:
    """Format a key and its value as TOML. Text from the sheet stays inside its quotes."""
    text = json.dumps(value, ensure_ascii=False)
    if isinstance(value, dict):
        text = f"{{ {', '.join(map(toml_entry, value, value.values()))} }}"
    name = key if key.isidentifier() and key.isascii() else json.dumps(key, ensure_ascii=False)
    return f"{name} = {text}".replace("\x7f", " ")
