"""A k that follows degrees of freedom is Student's, for one probability (JCGM 100 G.4)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from gumcheck.auditing.examination import Departure, Examination, Typed, is_close, is_rounded
from gumcheck.auditing.steps.drives import as_dof, drive
from gumcheck.auditing.steps.effective_dof import K_TOLERANCE
from gumcheck.auditing.structure.budgets import QUANTILES, STUDENT, USUAL_K, Part, calls_of
from gumcheck.auditing.structure.readings import Series
from gumcheck.auditing.structure.tables import Row
from gumcheck.kinds.common.fixed_k import FEWEST_DOF
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value
from gumcheck.workbook.cut import UNKNOWN_NAME, Cut, Trial, as_number
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import reach
from refimpl.quantiles import student_factor

USUAL = (0.9545, 0.95, 0.99, 0.9973, 0.6827, 0.955, 0.954, 0.9)  # coverage probabilities
_TABLES = ("VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP")
_DOFS = (4, 9, 2, 3, 1, 4.7, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100, 1000, 1e6)


def is_about(coverage: float, stated: float) -> bool:
    """Tell whether a probability is the stated one, to the digits that are stated."""
    return is_rounded(stated, coverage) or (stated, coverage) == (0.955, 0.9545)


@dataclass(frozen=True)
class _Factor:
    """k, cut out at its degrees of freedom. One that calls no quantile ``is_table``."""

    examination: Examination
    k: Part
    cut: Cut
    dof: Address | Node
    trials: list[Typed]

    @property
    def calls(self) -> list[Part]:
        return calls_of(self.examination.sheets, self.k, STUDENT)

    def departure(self, coverage: float, fewest: int = 1) -> Departure | None:
        """Find degrees of freedom at which k is not t, from ``fewest`` on."""
        accepted, is_table = list[float](), not self.calls

        def expected(trial: Trial) -> float:
            if not (dof := as_dof(trial[self.dof])) >= fewest:
                return math.nan
            accepted[:] = _accepted(dof, coverage, is_table)
            return accepted[0]

        def agrees(value: Value, right: float) -> bool:
            digits = 10 if is_table and right >= 10 else 1  # a table has three in all
            number = abs(as_number(value))
            return any(abs(number - k) <= K_TOLERANCE * digits + 1e-9 for k in accepted)

        return self.examination.judge(self.cut, self.k.probe, self.trials, expected, agrees)

    def mended(self, entry: Address, number: Value) -> "_Factor":
        """Return it with another number in one entry of its table."""
        return replace(self, trials=[typed | {entry: number} for typed in self.trials])

    def numbers(self) -> list[float]:
        """List the numbers that its quantiles have or read, among which is their probability."""
        sheets = self.examination.sheets
        nodes = [node for call in self.calls if call.node for node in call.node.arguments[0].walk()]
        cells = reach(filter(None, map(algebra.cell_of, nodes)), sheets.operands, 4)
        return [n for n in [*map(algebra.constant, nodes), *map(sheets.number, cells)] if n]


def check_student(
    examination: Examination, k: Part, stated: list[float], all_series: Mapping[Row, Series]
) -> float | None:
    """Check k against the ``stated`` probabilities or any usual one, and return its own."""
    sheets, factor = examination.sheets, _cut_out(examination, k, all_series)
    if not factor.trials or factor.cut.run(factor.trials[0])[k.probe] == UNKNOWN_NAME:
        is_chosen = not factor.trials and sheets.number(k.cell) in USUAL_K  # as 1.65 is, by a rule
        examination.leave(k.cell, "k", essential=not is_chosen)
        return None
    chain = [c for c in factor.cut.formulas if c in examination.budget.followers or c == k.cell]
    examination.check("k", *chain)
    holder, numbers = next(iter(factor.calls), k).cell, factor.numbers()
    readings = (p for n in numbers for p in (n, 1 - n, n / 100, 1 - n / 100, 2 * n - 1))
    written = [round(p, 10) for p in readings if 0.5 < p < 1]
    options = dict.fromkeys([*USUAL, *stated, *written])
    allowed = (p for p in options if not stated or any(is_about(p, other) for other in stated))
    if (coverage := next((p for p in allowed if not factor.departure(p)), None)) is None:
        return _report(factor, holder, stated or [p for p in USUAL if p in written] or [*USUAL[:3]])
    one_tailed = [p for p in USUAL[:4] if is_close(2 * p - 1, coverage) and p in written]
    is_one_tailed = bool(one_tailed) and sheets.calls({"T.INV"}, *chain)
    if not stated and (is_one_tailed or coverage not in USUAL[:-1]):
        right = one_tailed[0] if is_one_tailed else 0.95
        details = {"coverage": coverage, "right": right}
        examination.report(holder, "k.coverage", factor.departure(right), is_one_tailed, **details)
    else:
        trials = (
            trial for trial in map(factor.cut.run, factor.trials) if trial.number(factor.dof) % 1
        )
        exact = (t.number(k.probe) - student_factor(t.number(factor.dof), coverage) for t in trials)
        is_fractional = abs(next(exact, 1)) < 1e-6
        examination.state(k.cell, "student", coverage=coverage, is_fractional=is_fractional)
    return coverage


def _report(factor: _Factor, cell: Address, coverages: list[float]) -> float:
    """Name a k that is Student's for none of these probabilities, and return the nearest."""
    examination, sheets = factor.examination, factor.examination.sheets
    is_series = not factor.calls and not sheets.calls(
        algebra.LOOKUPS | {"IF"}, *factor.cut.formulas
    )
    near = [p for p in coverages if is_series and not factor.departure(p, fewest=30)]
    at_nine = factor.cut.run(factor.trials[:2][-1])
    dof, k = max(as_dof(at_nine[factor.dof]), 1), at_nine.number(factor.k.probe)
    right = min(near or coverages, key=lambda p: abs(student_factor(dof, p) - k) if k > 0 else 0)
    if departure := factor.departure(right):
        code = "error" if math.isnan(as_number(departure.gives)) else "not-student"
        entries = [
            c for c in factor.cut.held if sheets[c] == departure.gives and sheets.is_typed(c)
        ]
        is_typo = len(entries) == 1 and not factor.mended(entries[0], departure.should).departure(
            right
        )
        holder = entries[0] if is_typo else cell
        examination.report(
            holder, f"k.{'approximate' if near else code}", departure, not near, right=right
        )
    return right


def _accepted(dof: float, coverage: float, is_table: bool) -> list[float]:
    """List the factors that sound conventions give, the truncated one first."""
    if dof > 1e9:
        dofs = [math.inf]
    elif is_table:  # it steps down to its nearest entry
        entries = [*range(1, 61), 80, 100, 120, 200, 500, 1000]
        dofs = [
            dof // 1,
            float(f"{dof:.5g}"),
            *(n for n in entries if min(dof / 2, 50) <= n <= dof),
        ]
    else:
        dofs = [dof // 1, float(f"{dof:.5g}"), round(dof)]
    factors = [student_factor(n, coverage) for n in dofs]
    if dof > FEWEST_DOF:
        factors += [student_factor(math.inf, coverage), *[2.0, 1.96] * (0.95 <= coverage <= 0.955)]
    return factors


def _cut_out(examination: Examination, k: Part, all_series: Mapping[Row, Series]) -> _Factor:
    """Cut k at its degrees of freedom, and list what to type there."""
    sheets, budget = examination.sheets, examination.budget
    if budget.dof and (node := budget.dof.node):  # they have no cell of their own
        driven = drive(examination, all_series, k, [node, *filter(None, [k.node])])
        trials = [typed for row in driven.drivers for typed in driven.trials([row])]
        return _Factor(examination, k, driven.cut, node, trials)
    live = [k.cell, *(call.cell for call in calls_of(sheets, k, QUANTILES))]
    behind = reach([k.cell], sheets.operands, 60)
    if budget.dof and ((dof := budget.dof.cell) in behind or not sheets.is_used(dof)):
        cut = Cut(sheets, {*live, *examination.between([dof], k.cell)} - {dof}, [k.probe])
        texts = (node.text[1:-1] for node in sheets.graph.nodes(dof) if node.text[:1] == '"')
        entries: list[Value] = [*map(float, _DOFS), *[t for t in texts if t.strip("- ")][:1]]
        guards = {cell: 1.0 for cell in cut.held if budget.owns(cell) and not sheets.number(cell)}
        opened = examination.opened(cut, k.probe, {**guards, dof: 4.0})
        return _Factor(examination, k, cut, dof, [opened | {dof: entry} for entry in entries])
    calls = [
        c for c in calls_of(sheets, k, {*STUDENT, *_TABLES}) if c.node and c.node.arguments[1:]
    ]
    if not (calls and (node := calls[0].node)):
        return _Factor(examination, k, Cut(sheets, []), k.cell, [])
    argument = node.arguments[node.function in STUDENT]
    examination.state(calls[0].cell, "dof-given")
    trials = [dict.fromkeys(algebra.single_cells(argument), float(n)) for n in (5, 10, 3)]
    cut = Cut(sheets, [*live, calls[0].cell], [argument, k.probe])
    return _Factor(examination, k, cut, argument, trials)
