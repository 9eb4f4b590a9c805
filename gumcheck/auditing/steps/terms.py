"""A term uses its own row's value, divisor and sensitivity, each the right way up."""

import math
from collections import Counter
from dataclasses import dataclass, field

from gumcheck.auditing.examination import Examination, distinct_numbers, is_close
from gumcheck.auditing.finding.tables import Row, Table
from gumcheck.auditing.steps.responses import Response, own_cells, response_of
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, is_number
from gumcheck.workbook.cut import Cut, Trial

_DIRECTIONS = {"divisor": -1, "sensitivity": 1}


@dataclass
class Roles:
    """The exponent of each column in one step of the terms. Those ``in_doubt`` rest on a guess."""

    exponents: dict[int, float] = field(default_factory=dict)
    in_doubt: set[int] = field(default_factory=set)


def check_terms(examination: Examination, table: Table) -> None:
    """Check each calculated column of a table, and the terms that stand in the sum's formula."""
    sheets = examination.sheets
    columns: dict[int | None, dict[Row, Response]] = {}
    for row in table.rows:
        own = own_cells(examination, table, row)
        for cell in row.inner:
            responses = columns.setdefault(table.position(cell), {})
            responses[row] = response_of(examination, cell, own)
        if not row.term.cell:
            columns.setdefault(None, {})[row] = response_of(examination, row.term.summand, own)
    roles = {column: _roles(table, responses) for column, responses in columns.items()}
    _add_ignored_sensitivities(examination, table, roles, columns)
    for column, responses in columns.items():
        for row, response in responses.items():
            cell = row.term.home if column is None else table.cell(row.line, column)
            if response.is_unknown:
                examination.leave(cell, "term", essential=bool(roles[column].exponents))
            else:
                examination.check("term", *[cell] * (cell in sheets.book.formulas))
                _check_step(examination, table, row, cell, response, roles[column])


def _own_exponents(table: Table, row: Row, response: Response) -> dict[int, float]:
    own = (cell for cell in response.exponents if table.line(cell) == row.line)
    return {table.position(cell): response.exponents[cell] for cell in own}


def _roles(table: Table, responses: dict[Row, Response]) -> Roles:
    """Learn each column's role from the rows that hold a figure in it. A heading overrules them."""
    sheets, roles = table.sheets, Roles()
    exponents = {row: _own_exponents(table, row, response) for row, response in responses.items()}
    working = [row for row in responses if exponents[row]]
    if len(working) < 2:
        return roles
    degree = Counter(max(map(abs, exponents[row].values())) for row in working).most_common(1)[0][0]
    for column in dict.fromkeys(column for row in working for column in exponents[row]):
        voters = (
            row
            for row in working
            if column in exponents[row] or sheets.is_figure(table.cell(row.line, column))
        )
        votes = Counter(f"{exponents[row].get(column, 0):g}" for row in voters)
        (most, count), *rest = votes.most_common()
        heading = table.headings.get(column, "")
        if (role := vocabulary.heading(heading)) in _DIRECTIONS and math.isfinite(degree):
            roles.exponents[column] = _DIRECTIONS[role] * degree
            is_sensor = role == "sensitivity" and not vocabulary.is_coefficient(heading)
            roles.in_doubt.update([column] * (is_sensor and float(most) < 0))
        elif float(most) and most != "nan":
            roles.exponents[column] = float(most)
            roles.in_doubt.update([column] * any(other == count for _, other in rest))
    return roles


def _add_ignored_sensitivities(
    examination: Examination,
    table: Table,
    roles: dict[int | None, Roles],
    columns: dict[int | None, dict[Row, Response]],
) -> None:
    """Give the last step a column of sensitivity coefficients that no row takes."""
    column, sheets = table.headed("sensitivity"), examination.sheets
    if column is None or column in table.used or not vocabulary.is_coefficient(table.headings[column]):
        return
    cells = [table.cell(row.line, column) for row in table.rows]
    steps = [step for step in columns if roles[step].exponents]
    if steps and not any(map(sheets.users, cells)) and sum(map(sheets.is_figure, cells)) > 1:
        last = roles[steps[0]].exponents
        last[column] = max(map(abs, last.values()))


def _check_step(
    examination: Examination,
    table: Table,
    row: Row,
    cell: Address,
    response: Response,
    roles: Roles,
) -> None:
    sheets, own = examination.sheets, _own_exponents(table, row, response)
    node = response.cut.formulas.get(cell) if row.term.cell else row.term.summand
    read = algebra.single_cells(node) if node else []
    strays = {
        table.position(other): other
        for other in read
        if table.line(other) not in (None, row.line) and table.position(other) not in own
        if table.position(other) in roles.exponents
        if other in response.exponents or not response.exponents
    }
    wanted = {
        column: exponent
        for column, exponent in roles.exponents.items()
        if column in own
        or sheets.is_figure(table.cell(row.line, column))
        or (column in strays and sheets[strays[column]] == sheets[table.cell(row.line, column)])
    }
    amiss = [column for column in wanted if own.get(column) != wanted[column]]
    if response.is_product and not is_close(response.constant, 1):  # its divisor is written out
        amiss = [c for c in amiss if c in own or c in strays or wanted[c] > 0]
        wanted = {c: e for c, e in wanted.items() if c in own or c in amiss}
    if not amiss:
        return
    if any(vocabulary.is_negligible(sheets[word]) for word in table.words(row.line)):
        examination.state(cell, "negligible")
        return
    cells = {table.cell(row.line, column): exponent for column, exponent in wanted.items()}
    is_sum = any(map(math.isnan, response.exponents.values()))
    kept = {  # what the row takes besides, such as a common factor
        other: exponent
        for other, exponent in response.exponents.items()
        if other not in cells and other not in strays.values() and own and math.isfinite(exponent)
        if table.line(other) != row.line or all(column in own or column in strays for column in amiss)
    }
    constant = response.constant if read and (response.is_product or is_sum) else _divisor(table, row, wanted)

    def expected(trial: Trial) -> float:
        numbers = ((abs(trial.number(other)), e) for other, e in (kept | cells).items())
        return constant * math.prod(n**e if n or e > 0 else math.nan for n, e in numbers)

    # A role's cell that only repeats what the term reads is no other figure.
    repeats = [c for c in cells if c not in read and set(sheets.operands(c)) & set(read)]
    probes = [response.output] if not isinstance(response.output, Address) else []
    cut = Cut(sheets, [cell, *repeats] if row.term.cell else repeats, probes)
    typed = response.typed | distinct_numbers([*response.typed, *cells])
    typed = {other: value for other, value in typed.items() if other != cell}
    if not (departure := examination.judge(cut, response.output, [typed], expected)):
        return
    column, is_sure = amiss[0], not roles.in_doubt.intersection(amiss)
    role = _role(table, column, wanted[column])
    details = {"own": table.cell(row.line, column), "role": role}
    if misread := [column for column in amiss if column in strays]:
        details = {"own": table.cell(row.line, misread[0]), "other": strays[misread[0]]}
        examination.report(is_sure)(cell, "term", departure, "other-row", **details)
    elif not sheets.graph.is_calculated(cell):
        is_pasted = is_number(right := expected(cut.run({}))) and is_rounded(sheets.number(cell), right)
        is_sure &= is_pasted or bool(sheets.number(cell) and table.distributions)
        examination.report(is_sure)(cell, "term", departure, "typed", cells=list(cells))
    elif not own and is_number(response.value) and not any(c in cells for c in read):
        if not is_close(sheets[cell], expected(cut.run({}))):
            examination.ask(cell, "term", departure, "ignored", **details)
    elif column not in own:
        examination.report(is_sure)(cell, "term", departure, "ignored", **details)
    elif own[column] == -wanted[column]:
        examination.report(is_sure)(cell, "term", departure, "upside-down", **details)
    else:  # a specification may add to the value, and a variance may stand for it
        is_value = len(amiss) == 1 and role == "value" and not own[column] > wanted[column]
        is_sure &= not is_value or len(wanted) == 1 and math.isfinite(own[column])
        examination.report(is_sure)(cell, "term", departure, "not-in-proportion", **details)


def _role(table: Table, column: int, exponent: float) -> str:
    headed = vocabulary.heading(table.headings.get(column, ""))
    return "divisor" if exponent < 0 else "sensitivity" if headed == "sensitivity" else "value"


def _divisor(table: Table, row: Row, wanted: dict[int, float]) -> float:
    """Return the factor of a divisor that a row only shows, as the text "√3"."""
    column = table.headed("divisor")
    if column is None or column in wanted:
        return 1.0
    divisor = vocabulary.stated_divisor(table.sheets.text(table.cell(row.line, column))) or 1.0
    return float(divisor ** -max(wanted.values()))


def is_rounded(number: float, exact: float, fewest: int = 2) -> bool:
    """Tell whether a number is another, to however many digits it shows, from ``fewest`` on."""
    return any(is_close(number, float(f"{exact:.{digits}g}")) for digits in range(fewest, 12))
