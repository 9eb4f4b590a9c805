"""What the steps of an audit share: the numbers to type, the judging of trials, and the tally."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, count

from gumcheck.auditing.structure.budgets import Budget, upstream
from gumcheck.record.audit import Finding, Gap, Proof, Severity, Shown, Step
from gumcheck.record.messages import Message, message
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, ErrorValue, Value, Values, is_number
from gumcheck.workbook.cut import Cut, Trial
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach

SAME = 1e-9  # relative: far above the rounding of a step's arithmetic, and below any mistake

Typed = dict[Address, Value]
Expected = Callable[[Trial], float]  # NaN where the method says nothing


def place(cell: Address) -> str:
    return f"{cell.sheet}!{cell.local}"


def written(part: Node, cell: Address) -> str:
    """Write a part of a cell's formula for a sentence."""
    return str(part).replace(f"'{cell.sheet}'!", "").replace("$", "")[:80]


def shown(value: Value) -> Shown:
    if is_number(value):
        return float(f"{value:.10g}") if math.isfinite(value) else "∞"
    return None if value is None else str(value).upper() if isinstance(value, bool) else str(value)


def distinct_numbers(cells: Iterable[Address], scale: float = 1.0) -> Typed:
    """Give each cell a prime, so that no product or power of some can pass for another."""
    primes = (n for n in count(3) if all(n % d for d in range(2, math.isqrt(n) + 1)))
    return {cell: prime * scale for cell, prime in zip(dict.fromkeys(cells), primes, strict=False)}


def is_close(value: Value, expected: float) -> bool:
    """Compare in size: a term's sign is lost when it is squared."""
    return is_number(value) and math.isclose(abs(value), abs(expected), rel_tol=SAME)


def is_rounded(number: float, exact: float, fewest: int = 2) -> bool:
    """Tell whether a number is another, to however many digits it shows, from ``fewest`` on."""
    return any(is_close(number, float(f"{exact:.{digits}g}")) for digits in range(fewest, 12))


def power_of_ten(number: float) -> float:
    """Return the power of ten that is nearest: the change of unit that a factor may hold."""
    return 10.0 ** round(math.log10(abs(number))) if number and math.isfinite(number) else 1.0


def is_unit_change(factor: float) -> bool:
    return is_close(factor, power_of_ten(factor))


def ratio(above: float, below: float) -> float:
    return above / below if below else math.nan


@dataclass(frozen=True)
class Departure:
    """With ``typed`` entered, ``cell`` gives one thing and should give another.

    ``right`` is what it should hold at the saved values. A departure that some typed constants
    are ``hiding`` is latent.
    """

    typed: Values
    cell: Address
    gives: Value
    should: Value
    right: float = math.nan
    hiding: Collection[Address] = ()

    @property
    def proof(self) -> Proof:
        typed = {place(cell): shown(value) for cell, value in sorted(self.typed.items())}
        gives, should = shown(self.gives), shown(self.should)
        return Proof(typed=typed, cell=place(self.cell), gives=gives, should=should)


@dataclass
class Examination:
    """The tally of one budget's checks."""

    sheets: LabelledBook
    budget: Budget
    findings: dict[Address, Finding] = field(default_factory=dict)
    doubts: dict[Address, Finding] = field(default_factory=dict)  # a question, were it confirmed
    conventions: list[tuple[Address, Message]] = field(default_factory=list)
    gaps: dict[Address, Gap] = field(default_factory=dict)
    checked: set[Address] = field(default_factory=set)
    steps: dict[Step, None] = field(default_factory=dict)

    def check(self, step: Step, *cells: Address) -> None:
        self.steps[step] = None
        self.checked.update(cells)

    def state(self, cell: Address, code: str, /, **parameters: object) -> None:
        """Record a sound convention."""
        self.conventions.append((cell, message(f"audit.convention.{code}", **parameters)))

    def has_stated(self, cell: Address, code: str) -> bool:
        return (cell, message(f"audit.convention.{code}")) in self.conventions

    def leave(self, cell: Address, step: Step, essential: bool = True) -> None:
        """Record a step that could not be tried."""
        why = message("audit.not-calculated", formula=self.sheets.formula(cell)[:120])
        essential &= self.budget.is_result
        self.gaps[cell] = Gap(cell=place(cell), step=step, message=why, essential=essential)

    def report(
        self,
        cell: Address,
        code: str,
        departure: Departure | None = None,
        is_sure: bool = True,
        /,
        **parameters: object,
    ) -> None:
        """Record a finding, whose ``code`` starts with its step. A cell keeps its first mistake.

        It is a question if it rests on a guess, or if no ``departure`` shows it.
        """
        is_mistake = is_sure and departure is not None
        if self.is_mistaken(cell) or (cell in self.findings and not is_mistake):
            return
        finding = question(self.sheets, cell, code, **parameters)
        self.check(finding.step, cell)
        tables = (table for table in self.budget.tables if table.has_columns and table.holds(cell))
        finding = finding.model_copy(
            update={
                "label": next((table.label(table.line(cell)) for table in tables), finding.label),
                "proof": departure and departure.proof,
            }
        )
        self.findings[cell] = finding
        if departure:
            severity: Severity = "latent" if departure.hiding else "wrong"
            harmless = {place(c): shown(self.sheets[c]) for c in departure.hiding}
            update = {"severity": severity, "harmless_while": harmless}
            mistake = finding.model_copy(update=update | {"effect": self._effect(departure)})
            (self.findings if is_mistake else self.doubts)[cell] = mistake

    def is_mistaken(self, *cells: Address) -> bool:
        return any(c in self.findings and self.findings[c].severity != "question" for c in cells)

    def judge(
        self,
        cut: Cut,
        output: Address | Node,
        trials: Sequence[Values],
        expected: Expected,
        agrees: Callable[[Value, float], bool] = is_close,
    ) -> Departure | None:
        """Find a trial that departs. It is latent if the sheet's typed constants all hide it."""

        def departs(typed: Values) -> bool:
            right = expected(trial := cut.run(typed))
            is_judged = not math.isnan(right) and trial.is_evidence(output)
            return is_judged and not agrees(trial[output], right)

        def as_saved(typed: Values) -> Typed:
            return {cell: value for cell, value in typed.items() if not self._is_fixed(cell)}

        if not (departing := list(filter(departs, trials))):
            return None
        typed, hiding = departing[0], list[Address]()
        if not any(departs(as_saved(typed)) for typed in departing):
            constants = list(filter(self._is_fixed, typed))
            hiding = [c for c in constants if departs(as_saved(typed) | {c: typed[c]})] or constants
        trial, saved = cut.run(typed), expected(cut.run({}))
        return self.departure(trial, output, expected(trial), saved, hiding)

    def departure(
        self,
        trial: Trial,
        output: Address | Node,
        should: float,
        right: float = math.nan,
        hiding: Collection[Address] = (),
    ) -> Departure:
        """Show a trial as a user would see it: in a whole cell, and with its rounding."""
        if isinstance(output, Node):
            return self._in_its_cell(trial, output, should, hiding)
        gives = trial[output]
        if self.sheets.calls(algebra.ROUNDINGS, *trial.cut.formulas):
            rounded = Cut(self.sheets, trial.cut.formulas, rounded=True).run(trial.typed)
            gives = rounded[output] if rounded.is_evidence(output) else gives
        return Departure(trial.typed, output, gives, should, right, hiding)

    def scaled(
        self, trial: Trial, output: Address | Node, factor: float, hiding: Collection[Address] = ()
    ) -> Departure:
        """Show a trial whose output should be ``factor`` times what it is."""
        right = math.nan if hiding else self.saved(output) * factor
        return self.departure(trial, output, trial.number(output) * factor, right, hiding)

    def opened(self, cut: Cut, output: Address | Node, typed: Values) -> Typed:
        """Add what a blank form needs before a step gives a number, or turn a switch on."""
        nodes = (node for formula in cut.formulas.values() for node in algebra.operands(formula))
        ranges = [list(self.sheets.graph.referenced(node)) for node in nodes]
        empty = [
            cells for cells in ranges if not any(c in typed or self.sheets.number(c) for c in cells)
        ]
        others = [c for cells in empty for c in cells[:3] if c in cut.held]
        others = list(filter(self.sheets.takes_number, others))
        errors = [cell for cell in cut.held if isinstance(cut.held[cell], ErrorValue)]
        unfilled = [cell for cell in others if cut.held[cell] != 0]
        options = [
            {cell: 1.0 + index % 2 for index, cell in enumerate(cells)} | {**typed}
            for cells in ([], errors, [*errors, *unfilled], [*errors, *others])
        ]
        switched = ({**options[2], **setting} for setting in cut.settings())
        working = (o for o in chain(options, switched) if abs(cut.run(o).number(output)) > 0)
        return next(working, options[2])

    def between(self, starts: Collection[Address], output: Address) -> list[Address]:
        """List the budget's cells that lead from these to ``output``, and that one."""
        own = {*self.budget.followers, *self.budget.inner} - set(starts)
        behind = set(upstream(self.sheets, output, own))
        reached = reach(starts, lambda cell: filter(behind.__contains__, self.sheets.users(cell)))
        return list(dict.fromkeys([*(cell for cell in reached if cell not in starts), output]))

    def saved(self, part: Address | Node) -> float:
        """Return the saved number of a cell, or of a part of a formula; NaN if it has none."""
        if isinstance(part, Address):
            return self.sheets.number(part, math.nan)
        return algebra.constant(part) or Cut(self.sheets, [], [part]).run({}).number(part)

    def _in_its_cell(
        self, trial: Trial, part: Node, right: float, hiding: Collection[Address]
    ) -> Departure:
        """Show a departure of a formula's part by the whole cell, which is what a user sees."""
        sheets, cells = self.sheets, [self.budget.u, *self.budget.inner, *self.budget.followers]
        cell = next((c for c in cells if algebra.contains(sheets.tree(c), part)), None)
        if cell is None:  # it was made from a range, and stands in no formula as it is
            cell, live = self.budget.u, [self.budget.u, *self.budget.total.links]
            whole = Cut(sheets, live, [self.budget.total.root]).run(trial.typed)
            variance = whole.number(self.budget.total.root) ** 2
            scale = ratio(variance - trial.number(part) + right, variance)
            should = whole.number(cell) * math.sqrt(abs(scale))
            return Departure(trial.typed, cell, whole[cell], should, hiding=hiding)
        mended = algebra.with_part(sheets.tree(cell), part, min(right, 1e9))
        live = [c for c in trial.cut.formulas if c in sheets.graph.trees]
        whole = Cut(sheets, [cell, *live], [mended]).run(trial.typed)
        return Departure(trial.typed, cell, whole[cell], whole[mended], hiding=hiding)

    def _is_fixed(self, cell: Address, depth: int = 2) -> bool:
        """Tell whether it is a typed constant, or follows from a few of those in its row alone."""
        sheets = self.sheets
        if not sheets.has_number(cell) or not sheets.graph.is_calculated(cell):
            return sheets.has_number(cell)
        used = [c for c in sheets.graph.precedents(cell) if not sheets.has_words(c)]
        in_row = all(c.sheet == cell.sheet and c.row == cell.row for c in used)
        return in_row and depth > 0 and all(self._is_fixed(c, depth - 1) for c in used)

    def _effect(self, departure: Departure) -> float | None:
        """Return by how much a mistake moves U, or else u or its own cell, at the saved values."""
        cell, right = departure.cell, departure.right
        if not math.isfinite(right):
            return None
        saved = self.sheets.number(cell, math.nan)
        for result in [*(expansion.U for expansion in self.budget.expansions[:1]), self.budget.u]:
            live = self.between([cell], result)
            if result != cell and any(cell in self.sheets.operands(other) for other in live):
                cut = Cut(self.sheets, live)
                saved, right = (cut.run(typed).number(result) for typed in ({}, {cell: right}))
                break
        effect = abs(ratio(saved, right)) - 1
        return round(effect, 12) if math.isfinite(effect) else None


def question(sheets: LabelledBook, cell: Address, code: str, /, **parameters: object) -> Finding:
    """Make a question. Cells are written as its own formula would: with another sheet's name."""

    def named(value: object) -> object:
        if isinstance(value, Address):
            return value.local if value.sheet == cell.sheet else place(value)
        return list(map(named, value)) if isinstance(value, list) else value

    return Finding(
        cell=place(cell),
        severity="question",
        message=message(f"audit.{code}", **{k: named(v) for k, v in parameters.items()}),
        step=code.partition(".")[0],  # type: ignore[arg-type]
        label=sheets.label(cell),
        formula=sheets.formula(cell),
    )
