"""k is what its labels say or, where it follows degrees of freedom, Student's two-tailed factor."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from gumcheck.auditing.examination import Departure, Examination, is_rounded
from gumcheck.auditing.steps.effective_dof import K_TOLERANCE
from gumcheck.auditing.steps.student_factor import USUAL, check_student, is_about
from gumcheck.auditing.structure.budgets import STUDENT, Expansion, calls_of, names
from gumcheck.auditing.structure.readings import Series
from gumcheck.auditing.structure.tables import Row
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cut import Cut
from refimpl.quantiles import student_factor

_WHOLE_FACTORS = {1: 0.6827, 2: 0.9545, 3: 0.9973}
_ALIKE = ({0.95, 0.9545}, {0.99, 0.9973})  # k = 2 and k = 3 are taken for either


@dataclass(frozen=True)
class Claim:
    """The probability that U is said to have, and whether k ``is_fixed``."""

    coverage: float | None = None
    is_fixed: bool = True


def check_k(
    examination: Examination, expansion: Expansion, all_series: Mapping[Row, Series]
) -> Claim:
    sheets, k = examination.sheets, expansion.k
    cells = (k.cell, expansion.U)
    words = [text for cell in cells for text in names(sheets, cell)]
    words += [sheets.text(cell.moved(columns=n)) for cell in cells for n in (1, 2)]
    stated = [p for text in words for p in vocabulary.stated_coverages(text)]
    used = algebra.single_cells(k.node) if k.node else [k.cell]
    if any(cell in examination.budget.followers for cell in used) or calls_of(sheets, k, STUDENT):
        return Claim(check_student(examination, k, stated, all_series), is_fixed=False)
    examination.check("k", k.cell)
    if not (number := examination.saved(k.probe)) > 0:
        return Claim()
    claimed = _coverage_of(number, stated)
    named = list(filter(None, map(vocabulary.stated_k, words)))
    if named and not any(abs(number - factor) <= K_TOLERANCE for factor in named):
        _report(examination, expansion, number, named[0], "not-as-labelled")
    elif (
        claimed
        and stated
        and not any(is_about(claimed, p) or {claimed, p} in _ALIKE for p in stated)
    ):
        _report(
            examination, expansion, number, student_factor(math.inf, stated[0]), "other-coverage"
        )
    elif claimed:
        examination.state(k.cell, "fixed-k", k=number)
    else:
        _check_unusual(examination, expansion, number)
    return Claim(stated[0] if stated else claimed)


def _coverage_of(k: float, stated: list[float]) -> float | None:
    """Return the probability for which a fixed k is usual."""
    if k in (1.65, 1.64):
        return 0.95 if stated else 0.9  # the former for a dominant rectangle, which is simulated
    if k % 1 == 0:
        return _WHOLE_FACTORS.get(int(k))
    return next((p for p in USUAL if is_rounded(k, student_factor(math.inf, p))), None)


def _report(
    examination: Examination, expansion: Expansion, k: float, right: float, code: str
) -> None:
    cut = Cut(examination.sheets, [expansion.U])
    typed = examination.opened(cut, expansion.U, {expansion.u: 1.0})
    departure = examination.scaled(cut.run(typed), expansion.U, right / k)
    examination.report(expansion.k.cell, f"k.{code}", departure, k=k, right=right)


def _check_unusual(examination: Examination, expansion: Expansion, k: float) -> None:
    """Ask about a fixed k of no usual probability. It is wrong if it is Student's, pasted."""
    sheets, dof, cell = examination.sheets, examination.budget.dof, expansion.k.cell
    if not dof or sheets.graph.is_calculated(cell) or (saved := sheets.number(dof.cell)) < 1:
        examination.report(cell, "k.unusual-k", k=k)
        return
    pasted = [
        p for p in USUAL for n in (saved, saved // 1) if is_rounded(k, student_factor(n, p), 3)
    ]
    departure = Departure({dof.cell: 4.0}, cell, k, student_factor(4, (pasted or USUAL)[0]))
    examination.report(cell, "k.typed", departure, bool(pasted), k=k, dof=dof.cell)
