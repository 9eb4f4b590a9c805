"""A filled-in answer sheet, in any of its forms."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from gumcheck.files.encoding import decode, read_bytes
from gumcheck.files.errors import bad_input, nearest
from gumcheck.files.sheets.numbers import Convention, readings
from gumcheck.files.sheets.reading import Cell, Grid, folded, is_workbook, read_grids
from gumcheck.loading.normalisation import matching_choice
from gumcheck.record.schema import METHODS
from gumcheck.tools.answer_sheet.key import Key, unpacked
from gumcheck.tools.answer_sheet.layout import COLUMNS, KEY, SOFTWARE

_MOST_BYTES = 100_000_000
_NEEDED = ("case", "method", "quantity", "answer", "given")
_EXPORTED = "give a sheet that 'gumcheck export' wrote, with its answers filled in"

Slot = tuple[str, str, str]  # case, method and quantity


@dataclass(frozen=True)
class Typed:
    cell: Cell | Decimal
    place: str
    unit: str = ""  # as the sheet has it beside an answer


@dataclass(frozen=True)
class Filled:
    """A sheet as it was read. ``software`` has its name, its version and its conventions."""

    path: Path
    content: bytes
    key: Key
    software: dict[str, Typed]
    answers: dict[Slot, Typed]
    convention: Convention = field(default_factory=Convention)
    units: dict[str, dict[str, str]] = field(default_factory=dict)  # of each case, in JSON


def read_sheet(path: Path) -> Filled:
    content = read_bytes(path, _MOST_BYTES)
    if not is_workbook(content) and (text := decode(content, path)).lstrip().startswith("{"):
        return _from_json(path, content, text)
    grids = [grid for grid in read_grids(path, content, _has_table) if _has_table(grid)]
    if len(grids) > 1:
        cause = f"the sheets '{grids[0].sheet}' and '{grids[1].sheet}' both have answers"
        raise bad_input(path, "", cause, "keep one of them")
    if not grids:
        raise bad_input(path, "", f"no row has the headings {', '.join(_NEEDED)}", _EXPORTED)
    return _from_grid(content, grids[0])


def _has_table(grid: Grid) -> bool:
    return _header(grid) is not None


def _header(grid: Grid) -> int | None:
    rows = enumerate(grid.rows[:1000])
    return next((i for i, row in rows if set(_NEEDED) <= set(map(folded, row[:50]))), None)


def _from_grid(content: bytes, grid: Grid) -> Filled:
    header = _header(grid) or 0
    headings = [folded(cell) for cell in grid.rows[header]]
    at = {name: headings.index(name) for name in COLUMNS if name in headings}
    pieces, software, answers = {}, {}, []
    for row in range(header + 1, len(grid.rows)):
        case, method, quantity = (_word(grid.cell(row, at[name])) for name in _NEEDED[:3])
        unit = _word(grid.cell(row, at["unit"])) if "unit" in at else ""
        typed = Typed(grid.cell(row, at["answer"]), grid.place(row, at["answer"]), unit)
        given = grid.cell(row, at["given"])
        if case.lower() == KEY:
            pieces[quantity.zfill(9)] = _word(given)
        elif case.lower() == SOFTWARE:
            software[quantity.lower()] = typed
        elif method or typed.cell != "":
            _require_alone(grid, row, at["given"], typed)
            answers.append(((case, method, quantity), typed))
    key = unpacked([pieces[number] for number in sorted(pieces)], grid.path)
    texts = [typed.cell for _, typed in answers if isinstance(typed.cell, str)]
    convention = Convention.shown_by(texts, semicolons=grid.delimiter == ";")
    return Filled(grid.path, content, key, software, _placed(grid.path, key, answers), convention)


def _require_alone(grid: Grid, row: int, given: int, typed: Typed) -> None:
    """Refuse a number beside an answer: it is in the wrong column, or half of a decimal comma."""
    beside = grid.cell(row, given)
    if beside != "" and (not isinstance(beside, str) or readings(beside)):
        remedy = "move it to the column 'answer'"
        if typed.cell != "":
            remedy = "remove it; or, if it is part of the answer, write that with a decimal point"
        raise grid.error(row, given, "there is a number beside the answer", remedy)


def _word(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell if isinstance(cell, str) else ""


def _placed(path: Path, key: Key, typed_in: list[tuple[Slot, Typed]]) -> dict[Slot, Typed]:
    """Put each answer under the names that the key has. Refuse one that it does not ask for."""
    asked = {problem.id: problem.asked for problem in key.problems}
    placed: dict[Slot, Typed] = {}
    for (case, method, quantity), typed in typed_in:
        case, method = matching_choice(case, asked), matching_choice(method, METHODS)
        by_method: dict[Any, list[str]] = asked.get(case, {})
        slot = (case, method, matching_choice(quantity, by_method.get(method, [])))
        if slot[2] not in by_method.get(method, []):
            if typed.cell == "":
                continue
            if case not in asked:
                cause = f"'{case}' is not one of this sheet's problems"
                remedy = "answers to other problems, or another seed, belong in their own sheet"
            elif not method:
                cause, remedy = "this row asks for no answer", "move it to the row of a result"
            else:
                cause = f"the sheet does not ask for '{quantity}' ({method})"
                remedy = nearest(quantity, by_method.get(method, []), "remove the row")
            raise bad_input(path, typed.place, cause, remedy)
        earlier = placed.get(slot)
        is_twice = earlier and "" not in (earlier.cell, typed.cell)
        if earlier and is_twice and (earlier.cell, earlier.unit) != (typed.cell, typed.unit):
            cause = f"{slot[2]} has another answer at {earlier.place}"
            raise bad_input(path, typed.place, cause, "remove one, or restore the rows' names")
        if earlier is None or earlier.cell == "":
            placed[slot] = typed
    return placed


def _from_json(path: Path, content: bytes, text: str) -> Filled:
    try:
        data = json.loads(
            text,
            parse_float=Decimal,
            parse_int=Decimal,
            parse_constant=str,
            object_pairs_hook=_once,
        )
        key = unpacked(data.get("key", []), path)
        software = {
            name: _typed(value, f"software.{name}")
            for name, value in data.get("software", {}).items()
        }
        answers = list(_json_answers(data["cases"]))
        units = {
            case["id"].strip(): {role: str(unit) for role, unit in case.get("units", {}).items()}
            for case in data["cases"]
        }
    except json.JSONDecodeError as error:
        remedy = 'write numbers as 0.5, and words in "quotes"'
        place = f"line {error.lineno}, column {error.colno}"
        raise bad_input(path, place, f"not valid JSON: {error.msg}", remedy) from None
    except (
        AttributeError,
        KeyError,
        TypeError,
        ValueError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise bad_input(path, "", f"this is no answer sheet ({error})", _EXPORTED) from None
    convention = Convention.shown_by(t.cell for _, t in answers if isinstance(t.cell, str))
    return Filled(path, content, key, software, _placed(path, key, answers), convention, units)


def _once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(table := dict(pairs)) < len(pairs):
        names = [name for name, _ in pairs]
        raise ValueError(f"'{max(names, key=names.count)}' is given twice")
    return table


def _json_answers(cases: list[dict[str, Any]]) -> Iterator[tuple[Slot, Typed]]:
    for case in cases:
        for method, answers in case["answers"].items():
            for quantity, value in answers.items():
                place = f"case {case['id']}, {method}, {quantity}"
                yield (case["id"].strip(), method, quantity), _typed(value, place)


def _typed(value: object, place: str) -> Typed:
    if isinstance(value, Decimal):
        return Typed(value, place)
    return Typed("" if value is None else str(value).strip(), place)
