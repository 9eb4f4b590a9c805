"""k is Student's two-tailed factor for the stated probability, and U is k times u."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from gumcheck.auditing.examination import (
    UNKNOWN_NAME,
    Departure,
    Examination,
    distinct_numbers,
    is_close,
    is_unit_change,
    power_of_ten,
)
from gumcheck.auditing.finding.budgets import STUDENT, Expansion, Part, names, quantiles, role, upstream
from gumcheck.auditing.finding.readings import Series
from gumcheck.auditing.finding.tables import Row
from gumcheck.auditing.steps.effective_dof import K_TOLERANCE, as_dof, drive
from gumcheck.auditing.steps.responses import response_of
from gumcheck.auditing.steps.terms import is_rounded
from gumcheck.kinds.common.fixed_k import FEWEST_DOF
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, ErrorValue, Value, Values, is_number
from gumcheck.workbook.cut import Cut, Trial
from gumcheck.workbook.labels import LabelledBook, reach
from refimpl.quantiles import student_factor

USUAL = (0.9545, 0.95, 0.99, 0.9973, 0.6827, 0.9, 0.955, 0.954)  # coverage probabilities
_DOFS = (4, 9, 2, 3, 1, 4.7, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100, 1000, 1e6)


@dataclass(frozen=True)
class Claim:
    """The probability that U is said to have, and whether k ``is_fixed``."""

    coverage: float | None
    is_fixed: bool


def check_expansion(
    examination: Examination, expansion: Expansion, all_series: dict[Row, Series]
) -> Claim:
    _check_product(examination, expansion)
    k, sheets = expansion.k, examination.sheets
    if k is None:
        return Claim(None, True)
    near = [*_words(sheets, k.cell), *_words(sheets, expansion.U)]
    stated = [p for text in near for p in vocabulary.stated_coverages(text)]
    behind = upstream(sheets, k.cell, examination.budget.followers) if not k.node else []
    follows = k.cell in examination.budget.followers and (k.node is None or algebra.has_references(k.node))
    if follows and (behind or k.node) or any(call.node.function in STUDENT for call in quantiles(sheets, k) if call.node):
        return Claim(_check_student(examination, k, stated, all_series), False)
    return Claim(_check_fixed(examination, expansion, k, stated, near), True)


def _words(sheets: LabelledBook, cell: Address) -> list[str]:
    after = (sheets.text(cell.moved(columns=n)) for n in (1, 2))
    return [*names(sheets, cell), *after]


def _check_product(examination: Examination, expansion: Expansion) -> None:
    """Check that U is in proportion to u and to k, with no other factor than a change of unit."""
    sheets, budget = examination.sheets, examination.budget
    U, u, k = expansion.U, expansion.u, expansion.k
    examination.check("U", U, *budget.carriers)
    if U == budget.u or k is None:
        return
    inputs = [u, *[k.cell] * (k.node is None)]
    cut = Cut(sheets, [U], [algebra.reference(cell) for cell in inputs] + [k.node] * (k.node is not None))  # type: ignore[list-item]
    # Large enough to be above any floor, and no other cell of the budget can pass for u.
    own = [c for c in cut.held if c in budget.inner or c in budget.followers]
    wrongly = distinct_numbers(c for c in own if c not in inputs and k.node is None)
    size = 1e6 if sheets.graph.functions(U) & {"MAX", "IF"} else 1.0
    trials = [{**wrongly, u: n * size} | dict.fromkeys(inputs[1:], factor) for n, factor in ((10.0, 2.5), (30.0, 3.5))]
    trials = [examination.opened(cut, U, typed) for typed in trials]
    first = cut.run(trials[0])
    if first[U] == UNKNOWN_NAME:
        examination.leave(U, "U")
        return
    response = response_of(examination, U)
    others = {c: e for c, e in response.exponents.items() if c not in inputs and c not in own and math.isfinite(e) and not (k.node and c in algebra.single_cells(k.node))}

    def product(trial: Trial) -> float:
        factors = ((abs(trial.number(cell)) or math.nan) ** e for cell, e in others.items())
        return trial.number(u) * trial.number(k.probe) * math.prod(factors)

    ratio = first.number(U) / (product(first) or math.nan)
    unit = power_of_ten(ratio) if is_unit_change(ratio) else 1.0
    if not (departure := examination.judge(cut, U, trials, lambda trial: unit * product(trial))):
        return
    second = cut.run(trials[1])
    slope = (second.number(U) - first.number(U)) / ((product(second) - product(first)) or math.nan)
    has_addition = is_unit_change(slope) and not wrongly
    has_factor = is_close(second.number(U) / (product(second) or math.nan), ratio)
    code = "added" if has_addition else "factor" if has_factor else "formula"
    examination.report(code == "formula")(U, "U", departure, code, u=u, factor=ratio)


def _check_fixed(
    examination: Examination, expansion: Expansion, k: Part, stated: list[float], near: list[str]
) -> float | None:
    """Check a k that follows nothing against its labels. Return the probability that it claims."""
    sheets, dof = examination.sheets, examination.budget.dof
    number = Cut(sheets, [], [node := k.node or algebra.reference(k.cell)]).run({}).number(node)
    examination.check("k", k.cell)
    if not number > 0:
        return None
    claimed = next((p for p in USUAL if is_rounded(number, student_factor(math.inf, p), 1 + (number % 1 > 0)) and (number % 1 or p in (0.9545, 0.9973, 0.6827))), None)
    if number in (1.65, 1.64):
        claimed = 0.95 if stated else 0.9  # the former for a dominant rectangle, which is simulated
    named = [factor for text in near if (factor := vocabulary.stated_k(text))]
    right = None
    if named and not any(abs(number - factor) <= K_TOLERANCE for factor in named):
        right, code = named[0], "not-as-labelled"
    elif claimed and stated and not any(_is_about(claimed, p) or {claimed, p} <= {0.95, 0.9545} or (claimed, p) == (0.9973, 0.99) for p in stated):
        right, code = student_factor(math.inf, stated[0]), "other-coverage"
    if right:
        u = 1.0
        gives = Cut(sheets, [expansion.U]).run({expansion.u: u}).number(expansion.U)
        proof = examination.proof({expansion.u: u} if expansion.u != expansion.U else {}, expansion.U, gives, gives * right / number)
        departure = Departure("wrong", proof, right=(expansion.U, sheets.number(expansion.U) * right / number))
        examination.accuse(k.cell, "k", departure, code, k=number, right=right)
    elif claimed:
        examination.state(k.cell, "fixed-k", k=number)
    elif dof and not sheets.graph.is_calculated(k.cell) and sheets.number(dof.cell) >= 1:
        saved = sheets.number(dof.cell)
        pasted = [p for p in USUAL for n in (saved, saved // 1) if is_rounded(number, student_factor(n, p), 3)]
        proof = examination.proof({dof.cell: 4.0}, k.cell, number, student_factor(4, (pasted or USUAL)[0]))
        examination.report(bool(pasted))(k.cell, "k", Departure("wrong", proof), "typed", k=number, dof=dof.cell)
    else:
        examination.ask(k.cell, "k", None, "unusual-k", k=number)
    return stated[0] if stated else claimed


def _is_about(coverage: float, stated: float) -> bool:
    """Tell whether a probability is the stated one, to the digits that are stated."""
    return is_rounded(stated, coverage) or (stated, coverage) == (0.955, 0.9545)


def _check_student(
    examination: Examination, k: Part, stated: list[float], all_series: dict[Row, Series]
) -> float | None:
    """Check a k that follows the degrees of freedom. Return the probability that it is for."""
    sheets = examination.sheets
    cut, dof, trials = _trials(examination, k, all_series)
    if cut.run(trials[0])[k.probe] == UNKNOWN_NAME:
        examination.leave(k.cell, "k")
        return None
    chain = [cell for cell in cut.formulas if cell in examination.budget.followers or cell == k.cell]
    examination.check("k", *chain)
    is_table = not any(call.node.function in STUDENT for call in quantiles(sheets, k) if call.node)

    def departure_from(coverage: float) -> Departure | None:
        accepted: list[float] = []

        def expected(trial: Trial) -> float:
            if not (n := as_dof(trial[dof])) >= 1:
                return math.nan
            accepted[:] = _accepted(n, coverage, is_table)
            return accepted[0]

        def agrees(value: Value, _: float) -> bool:
            number = _number(value)
            return any(abs(number - k) <= K_TOLERANCE * (1 + 9 * (k >= 10 and is_table)) + 1e-9 for k in accepted)

        return examination.judge(cut, k.probe, trials, expected, agrees)

    written = [p for n in _numbers(examination, cut) for p in (n, 1 - n, n / 100, 1 - n / 100, 2 * n - 1) if 0.5 < p < 1]
    written = [round(p, 10) for p in written]
    for coverage in dict.fromkeys([*USUAL, *stated, *written]):
        if (not stated or any(_is_about(coverage, p) for p in stated)) and not departure_from(coverage):
            one_tailed = [p for p in USUAL[:4] if is_close(2 * p - 1, coverage) and p in _numbers(examination, cut) + [1 - n for n in _numbers(examination, cut)] and "T.INV" in sheets.graph.functions(*chain)]
            if not stated and (one_tailed or coverage not in USUAL[:5] + USUAL[6:]):
                right = one_tailed[0] if one_tailed else 0.95
                examination.report(bool(one_tailed))(_holder(examination, k), "k", departure_from(right), "coverage", coverage=coverage, right=right)
            else:
                is_fractional = abs(cut.run(trials[min(5, len(trials) - 1)]).number(k.probe) - student_factor(4.7, coverage)) < K_TOLERANCE
                examination.state(k.cell, "student", coverage=coverage, is_fractional=is_fractional)
            return coverage
    right = stated[0] if stated else next((p for p in USUAL[:4] if p in written), USUAL[0])
    if departure := departure_from(right):
        is_error = isinstance(departure.proof.gives, str)
        examination.accuse(_holder(examination, k), "k", departure, "error" if is_error else "not-student", right=right)
    return right


def _number(value: Value) -> float:
    try:
        return abs(float(str(value).replace(",", ".")))
    except ValueError:
        return math.nan


def _accepted(dof: float, coverage: float, is_table: bool) -> list[float]:
    """List the factors that sound conventions give, the truncated one first."""
    if dof > 1e9:
        dofs: Sequence[float] = [math.inf]
    elif is_table:  # it steps down to its nearest entry
        dofs = [dof // 1, *(n for n in _DOFS if dof / 2 <= n <= dof), *range(math.ceil(min(dof, 60) / 2), int(min(dof, 60)))] + [50, 100, 120, 200, 500] * (dof >= 100)
    else:
        dofs = [dof // 1, float(f"{dof:.5g}"), round(dof)]
    factors = [student_factor(n, coverage) for n in dofs]
    if dof > FEWEST_DOF:
        is_about_95 = 0.95 <= coverage <= 0.955
        factors += [student_factor(math.inf, coverage), *[2.0, 1.96] * is_about_95]
    return factors


def _holder(examination: Examination, k: Part) -> Address:
    calls = (call for call in quantiles(examination.sheets, k) if call.node and call.node.function in STUDENT)
    return next(calls, k).cell


def _numbers(examination: Examination, cut: Cut) -> list[float]:
    """List the numbers that k's formulas have or read, among which is its probability."""
    sheets = examination.sheets
    calls = [n for f in cut.formulas.values() for n in f.walk() if n.function in STUDENT and n.arguments]
    nodes = [part for call in calls for part in call.arguments[0].walk()]
    cells = reach(filter(None, map(algebra.cell_of, nodes)), sheets.operands, 4)
    return [n for n in [*map(algebra.constant, nodes), *map(sheets.number, cells)] if n]


def _trials(
    examination: Examination, k: Part, all_series: dict[Row, Series]
) -> tuple[Cut, "Address | algebra.Node", list[Values]]:
    """Cut k at its degrees of freedom, and list what to type there."""
    sheets, budget = examination.sheets, examination.budget
    probes = [k.node] if k.node else []
    if budget.dof and budget.dof.node:  # they have no cell of their own
        driven = drive(examination, all_series, k, [budget.dof.node, *probes])
        return driven.cut, budget.dof.node, [t for row in driven.drivers for t in driven.trials([row])]
    if budget.dof:
        dof = budget.dof.cell
        live = [*examination.between([dof], k.cell), *(call.cell for call in quantiles(sheets, k))]
        cut = Cut(sheets, [cell for cell in live if cell != dof], [algebra.reference(dof), *probes])
        texts = (node.text[1:-1] for node in sheets.graph.nodes(dof) if node.text.startswith('"'))
        infinite: list[Value] = [text for text in dict.fromkeys(texts) if text.strip("- ")]
        guards = {c: 1.0 for c in cut.held if c != dof and (c in budget.inner or c in budget.followers) and not sheets.number(c)}
        entries = [*map(float, _DOFS), *infinite[:1]]
        opened = examination.opened(cut, k.probe, {**guards, dof: 4.0})
        return cut, dof, [{**opened, dof: entry} for entry in entries]
    call = next((c for c in quantiles(sheets, k) if c.node and c.node.function in STUDENT), None)
    if not (call and call.node and len(call.node.arguments) == 2):
        return Cut(sheets, [k.cell], [infinite_dof := algebra.Node("literal", '"∞"'), *probes]), infinite_dof, [{}]
    argument = call.node.arguments[1]
    cut = Cut(sheets, [call.cell, k.cell], [argument, *probes])
    cells = algebra.single_cells(argument)
    if len(cells) == 1 and role(sheets, cells[0]) == "dof" and sheets.is_typed(cells[0]) and sheets.number(cells[0]) % 1:
        examination.ask(cells[0], "dof", None, "typed")
    else:
        examination.state(call.cell, "dof-given")
    return cut, argument, [dict.fromkeys(cells, float(n)) for n in (5, 10, 3)]
