"""What the steps of an audit share: the numbers to type, the judging of trials, and the tally."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count

from gumcheck.auditing.finding.budgets import Budget, upstream
from gumcheck.record.audit import Finding, Gap, Proof, Severity, Shown, Step
from gumcheck.record.messages import Message, message
from gumcheck.workbook.algebra import constant, single_cells
from gumcheck.workbook.cells import Address, ErrorValue, Value, Values, is_number
from gumcheck.workbook.cut import Cut, Trial
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach

SAME = 1e-9  # relative: far above the rounding of a step's arithmetic, and below any mistake
UNKNOWN_NAME = ErrorValue("#NAME?")

Expected = Callable[[Trial], float]  # NaN where the method says nothing
Agreement = Callable[[Value, float], bool]


def place(cell: Address) -> str:
    return f"{cell.sheet}!{cell.local}"


def shown(value: Value) -> Shown:
    if is_number(value):
        return float(f"{value:.10g}") if math.isfinite(value) else "∞"
    return None if value is None else str(value).upper() if isinstance(value, bool) else str(value)


def distinct_numbers(cells: Iterable[Address], scale: float = 1.0) -> dict[Address, Value]:
    """Give each cell a prime, so that no product or power of some can pass for another."""
    primes = (n for n in count(3) if all(n % d for d in range(2, math.isqrt(n) + 1)))
    return {cell: prime * scale for cell, prime in zip(dict.fromkeys(cells), primes, strict=False)}


def is_close(value: Value, expected: float) -> bool:
    """Compare in size: a term's sign is lost when it is squared."""
    return is_number(value) and math.isclose(abs(value), abs(expected), rel_tol=SAME)


def power_of_ten(number: float) -> float:
    """Return the power of ten that is nearest: the change of unit that a factor may hold."""
    return 10.0 ** round(math.log10(abs(number))) if number and math.isfinite(number) else 1.0


def is_unit_change(factor: float) -> bool:
    return is_close(factor, power_of_ten(factor))


@dataclass(frozen=True)
class Departure:
    """A trial in which a cell does not give what the method does."""

    severity: Severity
    proof: Proof
    harmless_while: dict[str, Shown] = field(default_factory=dict)
    right: tuple[Address, float] | None = None  # what a cell should hold at the saved values


@dataclass
class Examination:
    """The tally of one budget's checks."""

    sheets: LabelledBook
    budget: Budget
    findings: dict[Address, Finding] = field(default_factory=dict)
    doubts: dict[Address, Departure] = field(default_factory=dict)  # behind some of the questions
    conventions: list[tuple[Address, Message]] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    checked: set[Address] = field(default_factory=set)
    steps: dict[Step, None] = field(default_factory=dict)

    def check(self, step: Step, *cells: Address) -> None:
        self.steps[step] = None
        self.checked.update(cells)

    def state(self, cell: Address, code: str, /, **parameters: object) -> None:
        """Record a sound convention."""
        self.conventions.append((cell, message(f"audit.convention.{code}", **parameters)))

    def leave(self, cell: Address, step: Step, essential: bool = True) -> None:
        """Record a step that could not be tried."""
        why = message("audit.not-calculated", formula=self.sheets.formula(cell)[:120])
        self.gaps.append(Gap(cell=place(cell), step=step, message=why, essential=essential))

    def accuse(
        self, cell: Address, step: Step, departure: Departure, code: str, /, **parameters: object
    ) -> None:
        """Record a mistake. A cell has one finding, the first, and a mistake replaces a question."""
        if not self.is_mistaken(cell):
            finding = self._finding(cell, step, departure.severity, code, parameters)
            update = {"proof": departure.proof, "harmless_while": departure.harmless_while}
            update["effect"] = self._effect(*departure.right) if departure.right else None
            self.findings[cell] = finding.model_copy(update=update)

    def ask(
        self,
        cell: Address,
        step: Step,
        departure: Departure | None,
        code: str,
        /,
        **parameters: object,
    ) -> None:
        """Record a question. Its ``departure`` is what would follow, if the guess were right."""
        if cell not in self.findings:
            finding = self._finding(cell, step, "question", code, parameters)
            self.findings[cell] = finding.model_copy(update={"proof": departure and departure.proof})
            self.doubts |= {cell: departure} if departure else {}

    def report(self, is_sure: bool) -> Callable[..., None]:
        """Choose between ``accuse`` and ``ask``."""
        return self.accuse if is_sure else self.ask

    def is_mistaken(self, *cells: Address) -> bool:
        return any(c in self.findings and self.findings[c].severity != "question" for c in cells)

    def judge(
        self,
        cut: Cut,
        output: Address | Node,
        trials: Sequence[Values],
        expected: Expected,
        agrees: Agreement = is_close,
    ) -> Departure | None:
        """Find a trial that departs. It is latent if the sheet's typed constants all hide it."""

        def departs(typed: Values) -> bool:
            trial = cut.run(typed)
            right = expected(trial)
            return not (math.isnan(right) or trial[output] == UNKNOWN_NAME or agrees(trial[output], right))

        if not (departing := list(filter(departs, trials))):
            return None
        constants = {cell for typed in departing for cell in typed if self._is_fixed(cell)}
        held = ({c: v for c, v in typed.items() if c not in constants} for typed in departing)
        is_live = any(map(departs, held))
        typed = departing[0]
        trial, saved = cut.run(typed), expected(cut.run({}))
        cell = output if isinstance(output, Address) else self._home(output)
        proof = self.proof(typed, cell, trial[output], expected(trial))
        right = (cell, saved) if cell is output and math.isfinite(saved) else None
        if is_live:
            return Departure("wrong", proof, right=right)
        others = {c: v for c, v in typed.items() if c not in constants}
        hiding = [c for c in typed if c in constants and departs(others | {c: typed[c]})]
        harmless = {place(c): shown(self.sheets[c]) for c in hiding or constants & typed.keys()}
        return Departure("latent", proof, harmless, right)

    def saved(self, part: Address | Node) -> float:
        """Return the saved number of a cell, or of a part of a formula; NaN if it has none."""
        if isinstance(part, Address):
            return self.sheets.number(part, math.nan)
        return constant(part) or Cut(self.sheets, [], [part], rounded=True).run({}).number(part)

    def proof(self, typed: Values, cell: Address, gives: Value, should: Value) -> Proof:
        entries = {place(entry): shown(value) for entry, value in sorted(typed.items())}
        return Proof(typed=entries, cell=place(cell), gives=shown(gives), should=shown(should))

    def opened(self, cut: Cut, output: Address | Node, typed: Values) -> dict[Address, Value]:
        """Add what a blank form needs before a step gives a number: entries where guards look."""
        named = (cell for node in cut.formulas.values() for cell in single_cells(node))
        others = [cell for cell in named if cell in cut.held and cell not in typed]
        errors = {cell: 1.0 for cell in others if isinstance(cut.held[cell], ErrorValue)}
        blanks = {cell: 1.0 for cell in others if cut.held[cell] in (None, "")}
        options = [{**typed}, {**errors, **typed}, {**errors, **blanks, **typed}]
        numeric = (option for option in options if is_number(n := cut.run(option)[output]) and n)
        return next(numeric, options[1])

    def between(self, starts: Collection[Address], output: Address) -> list[Address]:
        """List the followers that lead from these cells to ``output``, and that one."""
        followers = {*self.budget.followers, *self.budget.inner} - set(starts)
        behind = set(upstream(self.sheets, output, followers))
        reached = reach(starts, lambda cell: (c for c in self.sheets.users(cell) if c in behind))
        return list(dict.fromkeys([*reached[len(set(starts)) :], output]))

    def _home(self, node: Node) -> Address:
        """Return the budget's cell whose formula has this part."""
        cells = [*self.budget.inner, *self.budget.followers]
        homes = (c for c in cells if any(part is node for part in self.sheets.graph.nodes(c)))
        return next(homes, self.budget.u)

    def _is_fixed(self, cell: Address, depth: int = 2) -> bool:
        """Tell whether it is a typed constant, or follows from a few of those alone."""
        sheets = self.sheets
        if not sheets.has_number(cell) or not sheets.graph.is_calculated(cell):
            return sheets.has_number(cell)
        used = [c for c in sheets.graph.precedents(cell) if not sheets.has_words(c)]
        in_row = all(c.sheet == cell.sheet and c.row == cell.row for c in used)
        return in_row and depth > 0 and all(self._is_fixed(c, depth - 1) for c in used)

    def _effect(self, cell: Address, right: float) -> float | None:
        """Return by how much a mistake moves U, or else u, at the saved values."""
        budget = self.budget
        results = [*(expansion.U for expansion in budget.expansions[:1]), budget.u, cell]
        for result in results:
            live = self.between([cell], result) if result != cell else []
            if result == cell or len(live) > 1 or cell in self.sheets.operands(result):
                cut = Cut(self.sheets, live)
                saved, corrected = (cut.run(typed).number(result) for typed in ({}, {cell: right}))
                effect = abs(saved / corrected) - 1 if corrected else math.nan
                return round(effect, 12) if math.isfinite(effect) else None
        return None

    def _finding(
        self, cell: Address, step: Step, severity: Severity, code: str, parameters: dict[str, object]
    ) -> Finding:
        self.check(step, cell)
        named = {key: _named(value, cell) for key, value in parameters.items()}
        rows = (t.label(row.line) for t, row in self.budget.rows if t.line(cell) == row.line)
        return Finding(
            cell=place(cell),
            severity=severity,
            message=message(f"audit.{step}.{code}", **named),
            step=step,
            label=next(rows, "") * self.budget.in_table(cell) or self.sheets.label(cell),
            formula=self.sheets.formula(cell),
        )


def _named(value: object, beside: Address) -> object:
    """Write cells as a formula in ``beside`` would: with their sheet only if it is another."""
    if isinstance(value, Address):
        return value.local if value.sheet == beside.sheet else place(value)
    return [_named(item, beside) for item in value] if isinstance(value, list) else value
