"""A map for a sheet with no budget table: its typed cells and results, ready to be named."""

import json

from gumcheck.workbook.cells import Address, Area, area_text, as_text, is_number, rectangles
from gumcheck.workbook.labels import LabelledBook

_MOST = 300
_HEAD = """\
# No budget table was found, so this lists the workbook's cells. Write the case from your procedure
# ('gumcheck new model' starts one). Then give each cell that it has the case's name for it, as in
# "V.u" = "Data!B4", and take the # away. 'gumcheck new map --out -' shows what else a line can say.
format = 1
"""


def listing(sheet: LabelledBook) -> str:
    graph = sheet.graph
    formulas = [cell for cell in sorted(graph.book.formulas) if graph.is_calculated(cell)]
    used = {cell for formula in formulas for cell in graph.precedents(formula)}
    typed = [
        c
        for c in used
        if not graph.is_calculated(c) and (is_number(sheet[c]) or graph.book.choices(c))
    ]
    numbers = [cell for cell in formulas if is_number(sheet[cell])]
    sections = {
        "[inputs]": _series_together(sheet, typed),
        "# The formulas that nothing else uses come first.\n[results]": [
            [[cell]] for cell in sorted(numbers, key=lambda cell: cell in used)
        ],
    }
    lines = [_HEAD]
    for head, areas in sections.items():
        more = [f"# And {len(areas) - _MOST} more."] * (len(areas) > _MOST)
        lines += [head, *(_line(sheet, area) for area in areas[:_MOST]), *more, ""]
    return "\n".join(lines)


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
    label = sheet.label(first, above=30) or "no label"
    return f'# "name" = {json.dumps(area_text(area), ensure_ascii=False)}  # {label}: {holds}'
