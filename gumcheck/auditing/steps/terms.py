"""A term uses its own row's value, divisor and sensitivity, each the right way up."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property

from gumcheck.auditing.examination import (
    Examination,
    distinct_numbers,
    is_close,
    is_rounded,
    is_unit_change,
    power_of_ten,
)
from gumcheck.auditing.steps.responses import Response, own_cells, response_of
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, is_number
from gumcheck.workbook.cut import UNKNOWN_NAME, Cut, Trial
from gumcheck.workbook.formula_tree import Node

_DIRECTIONS = {"divisor": -1, "sensitivity": 1}


@dataclass
class _Roles:
    """The exponent of each column in one step of the terms. Those ``in_doubt`` rest on a guess."""

    exponents: dict[int, float] = field(default_factory=dict)
    in_doubt: set[int] = field(default_factory=set)


@dataclass
class _Step:
    """A ``cell`` that works a row's term out, or a part of the way."""

    table: Table
    row: Row
    cell: Address
    response: Response

    def at(self, column: int) -> Address:
        return self.table.cell(self.row.line, column)

    @cached_property
    def own(self) -> dict[int, float]:
        """The exponent of each column of its own row that it follows."""
        table, exponents = self.table, self.response.exponents
        return {
            table.position(c): e for c, e in exponents.items() if table.line(c) == self.row.line
        }

    def has(self, column: int) -> bool:
        """Tell whether its row has a figure in a column or, on a blank form, a place for one."""
        is_figure, table = self.table.sheets.is_figure, self.table
        if column in self.own or is_figure(self.at(column)):
            return True
        cells = [table.cell(line, column) for line in table.lines]
        return not any(map(is_figure, cells)) and not table.sheets.has_words(self.at(column))

    def strays(self, roles: _Roles) -> dict[int, Address]:
        """List the cells of other rows that it reads in place of its own."""
        table, response = self.table, self.response
        return {
            column: other
            for other in response.cut.named
            if table.line(other) not in (0, self.row.line)
            if (column := table.position(other)) in roles.exponents and column not in self.own
            if other in response.exponents or not response.is_working
        }


def check_terms(examination: Examination, table: Table) -> None:
    """Check each calculated column of a table, and the terms that stand in the sum's formula."""
    columns: dict[int, list[_Step]] = {}
    for row in table.rows:
        own = own_cells(table, row)
        if not row.term.cell:
            if not row.term.is_subtracted:
                _ask_of_smaller(examination, row.term.home, row.term.summand)
            response = response_of(examination, row.term.summand, own)
            columns.setdefault(0, []).append(_Step(table, row, row.term.home, response))
        for cell in row.inner:
            _ask_of_smaller(examination, cell, table.sheets.tree(cell))
            step = _Step(table, row, cell, response_of(examination, cell, own))
            columns.setdefault(table.position(cell), []).append(step)
    all_roles = [_roles(table, steps) for steps in columns.values()]
    if last := next((roles.exponents for roles in all_roles if roles.exponents), None):
        last |= dict.fromkeys(_ignored_sensitivities(table), max(map(abs, last.values())))
    for steps, roles in zip(columns.values(), all_roles, strict=True):
        for step in steps:
            if step.response.value == UNKNOWN_NAME:
                examination.leave(step.cell, "term", essential=bool(roles.exponents))
            elif step.cell not in examination.findings or not step.row.term.cell:
                examination.check("term", *[step.cell] * (step.cell in table.sheets.book.formulas))
                _check_step(examination, step, roles)


def _ask_of_smaller(examination: Examination, cell: Address, node: Node) -> None:
    """Ask about a term that is the smaller of two, where it is usual to take the larger."""
    sheets = examination.sheets
    for factor, exponent in algebra.factors(node):
        is_of_cells = all(map(algebra.has_references, factor.arguments))
        if factor.function == "MIN" and exponent > 0 and is_of_cells:
            larger = replace(factor, text="MAX")
            cut = Cut(sheets, [], [factor, larger])
            trials = [distinct_numbers(cut.named or cut.held)]
            departure = examination.judge(cut, factor, trials, lambda t, n=larger: t.number(n))  # type: ignore[misc]
            examination.report(cell, "term.smaller", departure, False)


def _roles(table: Table, steps: list[_Step]) -> _Roles:
    """Learn each column's role from the rows that hold a figure in it. A heading overrules them."""
    roles, working = _Roles(), [step for step in steps if step.own]
    is_pair = len(working) == 2 and not (table.headings or working[0].row.term.cell)
    if len(working) < 2 or is_pair or not table.has_columns:
        return roles
    degrees = Counter(abs(exponent) for step in working for exponent in step.own.values())
    is_variance = (
        all(s.row.term.power == 1 and s.cell == s.row.term.cell for s in steps) and 2 in degrees
    )
    degree = 2 if is_variance else degrees.most_common(1)[0][0]
    for column in dict.fromkeys(column for step in working for column in step.own):
        votes = Counter(f"{step.own.get(column, 0):g}" for step in working if step.has(column))
        (most, count), *rest = votes.most_common()
        heading = table.headings.get(column, "")
        if (role := vocabulary.heading(heading)) in _DIRECTIONS and math.isfinite(degree):
            is_square = vocabulary.is_variance(table.heading(column)) and float(most) == -degree / 2
            roles.exponents[column] = float(most) if is_square else _DIRECTIONS[role] * degree
            is_sensor = role == "sensitivity" and not vocabulary.is_coefficient(heading)
            if (is_sensor or len(heading) == 1) and float(most) * _DIRECTIONS[role] < 0:
                roles.in_doubt.add(column)  # a letter may be any quantity, such as a sensor's gain
        elif is_variance and votes.keys() == {"1", "2"}:
            roles.exponents[column] = 2
        elif float(most) and most != "nan":
            roles.exponents[column] = float(most)
            if any(other == count for _, other in rest):
                roles.in_doubt.add(column)
    return roles


def _ignored_sensitivities(table: Table) -> list[int]:
    """List the column of sensitivity coefficients, if nothing takes them."""
    column, sheets = table.headed("sensitivity"), table.sheets
    if not column or column in table.used:
        return []
    cells = [table.cell(line, column) for line in table.lines]
    return (
        [] if any(map(sheets.users, cells)) or sum(map(sheets.is_figure, cells)) < 2 else [column]
    )


def _check_step(examination: Examination, step: _Step, roles: _Roles) -> None:
    sheets, own, response = examination.sheets, step.own, step.response
    strays = step.strays(roles)
    wanted = {
        column: exponent
        for column, exponent in roles.exponents.items()
        if step.has(column)
        or (column in strays and sheets[strays[column]] == sheets[step.at(column)])
    }
    if response.is_product and not is_close(response.constant, 1):  # its divisor is written out
        wanted = {c: e for c, e in wanted.items() if c in own or c in strays or e > 0}
    if not (amiss := [column for column in wanted if own.get(column) != wanted[column]]):
        return
    if not response.is_working and _is_written_right(step, wanted):
        return
    if step.table.is_negligible(step.row.line):
        examination.state(step.cell, "negligible")
        return
    cells = {step.at(column): exponent for column, exponent in wanted.items()}
    # It may take more, such as a common factor; but not in place of a cell that it should take.
    is_replaced = any(column not in own and column not in strays for column in amiss)
    besides = {
        other: exponent
        for other, exponent in response.exponents.items()
        if own and other not in cells and other not in strays.values() and math.isfinite(exponent)
        if not is_replaced or step.table.line(other) != step.row.line
    }
    constant = response.constant if response.exponents else _shown_divisor(step, wanted)
    lost = [column for column in amiss if column not in own and column not in strays]
    pasted = math.prod(abs(sheets.number(step.at(c)) or math.nan) ** wanted[c] for c in lost)
    if is_rounded(constant / power_of_ten(constant / pasted), pasted) and not is_unit_change(
        pasted
    ):
        constant = power_of_ten(constant / pasted)  # the cell's value is written in its place

    def expected(trial: Trial) -> float:
        numbers = ((abs(trial.number(other)), e) for other, e in (besides | cells).items())
        return constant * math.prod(n**e if n or e > 0 else math.nan for n, e in numbers)

    # A role's cell that only repeats what the term reads is no other figure.
    read = set(response.cut.named)
    repeats = [c for c in cells if c not in read and not read.isdisjoint(sheets.operands(c))]
    cut = Cut(sheets, [*response.cut.formulas, *repeats], [response.output])
    typed = response.typed | distinct_numbers([*response.typed, *cells])
    if departure := examination.judge(cut, response.output, [typed], expected):
        code, is_plain, details = _diagnosis(step, wanted, strays, expected(cut.run({})))
        is_sure = is_plain and roles.in_doubt.isdisjoint(amiss)
        if code:
            examination.report(step.cell, f"term.{code}", departure, is_sure, **details)


def _is_written_right(step: _Step, wanted: dict[int, float]) -> bool:
    """Tell whether a term that gave no number is the right product, and lacks some other input."""
    sheets, named = step.table.sheets, step.response.cut.named
    cells = {step.at(column): exponent for column, exponent in wanted.items()}
    nodes = (node for node in step.response.cut.nodes if algebra.name_of(node) in ("*", "/"))
    is_right = any(cells.items() <= algebra.exponents(node).items() for node in nodes)
    is_lacking = any(cell not in cells or sheets.has_words(cell) for cell in named)
    return is_right and (is_lacking or sheets.calls(algebra.LOOKUPS, step.cell))


def _diagnosis(
    step: _Step, wanted: dict[int, float], strays: dict[int, Address], right: float
) -> tuple[str, bool, dict[str, object]]:
    """Name what is amiss, and say whether it is plainly a mistake. ``right`` is as saved."""
    sheets, own, response = step.table.sheets, step.own, step.response
    amiss = [column for column in wanted if own.get(column) != wanted[column]]
    column = next((column for column in amiss if column in strays), amiss[0])
    role = _role(step.table, column, wanted[column])
    details: dict[str, object] = {"own": step.at(column), "role": role}
    if column in strays:
        return "other-row", True, details | {"other": strays[column]}
    if not sheets.graph.is_calculated(step.cell):
        number = sheets.number(step.cell)
        values = [
            step.at(column)
            for column in wanted
            if _role(step.table, column, wanted[column]) == "value"
        ]
        is_plain = bool(number and (step.table.distributions or is_rounded(number, right)))
        is_plain |= not number and any(map(sheets.graph.is_calculated, values))
        return "typed", is_plain, {"cells": list(map(step.at, wanted))}
    if column not in own:
        ignored = [column for column in amiss if column not in own]
        roles = [_role(step.table, column, wanted[column]) for column in ignored]
        details = {"own": list(map(step.at, ignored)), "roles": list(dict.fromkeys(roles))}
        reads_its_row = any(step.at(column) in response.cut.named for column in wanted)
        if not reads_its_row and (
            is_close(sheets[step.cell], right) or not is_number(response.value)
        ):
            return "", False, {}  # it is worked out elsewhere, and its row only shows how
        return "ignored", reads_its_row, details
    if own[column] == -wanted[column]:
        return "upside-down", True, details
    # A specification may add to the value, and a variance may stand for it.
    is_value = amiss == [column] and role == "value" and not own[column] > wanted[column]
    is_plain = not is_value or (len(wanted) == 1 and math.isfinite(own[column]))
    return "not-in-proportion", is_plain, details


def _role(table: Table, column: int, exponent: float) -> str:
    if exponent < 0:
        return "divisor"
    return "sensitivity" if column == table.headed("sensitivity") else "value"


def _shown_divisor(step: _Step, wanted: dict[int, float]) -> float:
    """Return the factor of a divisor that a row only shows, as the text "√3"."""
    column = step.table.headed("divisor")
    if column is None or column in wanted:
        return 1.0
    divisor = vocabulary.stated_divisor(step.table.sheets.text(step.at(column))) or 1.0
    return float(divisor ** -max(wanted.values()))
