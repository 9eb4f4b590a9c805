"""A map for a sheet with no budget table: its typed cells and results, ready to be named."""

import json

from gumcheck.workbook.cells import Address, Area, area_text, as_text, rectangles
from gumcheck.workbook.labels import LabelledBook


def listing(sheet: LabelledBook) -> tuple[list[str], list[str]]:
    """Return a line for each typed input, and for each formula: first those that nothing uses."""
    graph = sheet.graph
    formulas = [cell for cell in sorted(graph.book.formulas) if graph.is_calculated(cell)]
    used = {cell for formula in formulas for cell in graph.precedents(formula)}
    typed = (cell for cell in used if not graph.is_calculated(cell))
    inputs = [cell for cell in typed if sheet.has_number(cell) or graph.book.choices(cell)]
    results = sorted(filter(sheet.has_number, formulas), key=lambda cell: cell in used)
    input_lines = [_line(sheet, area) for area in _series_together(sheet, inputs)]
    return input_lines, [_line(sheet, [[cell]]) for cell in results]


def _series_together(sheet: LabelledBook, typed: list[Address]) -> list[Area]:
    """Group the cells that one statistic takes as a range, so that they make one line."""
    graph, left, series = sheet.graph, set(typed), list[Area]()
    calls = graph.nodes(*graph.trees)
    for call in (node for node in calls if node.function.startswith(("STDEV", "AVERAGE", "VAR"))):
        cells = list(graph.referenced(*call.arguments))
        if len(left.intersection(cells)) > 2:
            series += rectangles(cells)
            left.difference_update(cells)
    return sorted([*series, *([[cell]] for cell in left)])


def _line(sheet: LabelledBook, area: Area) -> str:
    first = area[0][0]
    holds = sheet.formula(first) or sheet.text(first) or as_text(sheet[first], 6)
    label = sheet.label(first) or "no label"
    return f'# "name" = {json.dumps(area_text(area), ensure_ascii=False)}  # {label}: {holds}'
