"""A filled-in answer sheet as a tool."""

import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from gumcheck.files.errors import InputError, bad_input, nearest
from gumcheck.files.hashes import sha256
from gumcheck.files.sheets.numbers import AmbiguousError, NotANumberError
from gumcheck.files.sheets.reading import Percent, Unusable
from gumcheck.kinds import all_conventions
from gumcheck.loading.cases import Case, case_of_data, load_case
from gumcheck.loading.normalisation import matching_choice
from gumcheck.loading.selection import bundled_files
from gumcheck.record import schema
from gumcheck.record.protocol import Answer
from gumcheck.record.replies import Entry, Reply
from gumcheck.tools.answer_sheet.key import SheetProblem
from gumcheck.tools.answer_sheet.reading import Filled, Slot, Typed, read_sheet
from gumcheck.tools.answer_sheet.units import decades
from gumcheck.tools.base import Task, step_of

_WORDS = re.compile(
    r"(?:(?P<unsupported>unsupported|n/a)|(?P<refused>refused)|(?P<error>error))\b[\s:,;.-]*(?P<why>.*)"
    r"|(?P<value>#.*|[-+−]?(inf(inity)?|∞)|nan)",
    re.IGNORECASE | re.DOTALL,
)
_WORDS_FOR_NO_VALUE = ("unsupported", "refused", "error")
_LARGEST = Decimal("1e300")
_AGAIN = "leave it out, since the sheet holds its own problems; or export a new sheet"

Word = tuple[str, str]  # unsupported, refused or error; and why


class SheetTool:
    """A sheet. The seed, fresh and trials that the user ``stated`` must be its own."""

    def __init__(self, path: Path, stated: dict[str, int | None]) -> None:
        self._sheet = read_sheet(path)
        self.files, self.key = {path.name: self._sheet.content}, self._sheet.key
        for option, given in stated.items():
            if given is not None and given != (own := getattr(self.key, option)):
                made = f"with --{option} {own}" if own else f"without --{option}"
                cause = f"the sheet was exported {made}, and is not for --{option} {given}"
                raise bad_input(path, "", cause, _AGAIN)

    def cases(self, named: Sequence[Case]) -> list[Case]:
        """Return the sheet's cases, or the ``named`` among them with their variations."""
        problems = {problem.id: problem for problem in self.key.problems}
        for case in named:
            if (problem := problems.get(case.file.id)) is None or not _is_same(case, problem):
                what = "another version of" if problem else "other problems than"
                cause = f"the sheet is for {what} the case '{case.file.id}'"
                raise bad_input(self._sheet.path, "", cause, _AGAIN)
        known, bundled = {case.file.id: case for case in named}, bundled_files()
        return [
            known.get(name) or _case(problem, load_case(bundled[name]) if name in bundled else None)
            for name, problem in problems.items()
            if not named or name in known or _is_variation(name, named, self.key.seed)
        ]

    def filled_in(self) -> list[Slot]:
        return [slot for slot, typed in self._sheet.answers.items() if typed.cell != ""]

    def described(self) -> schema.Tool:
        sheet = self._sheet
        stated = {
            name: f"{typed.cell:.15g}" if isinstance(typed.cell, float) else str(typed.cell)
            for name, typed in sheet.software.items()
            if isinstance(typed.cell, str | float | Decimal)
        }
        conventions = {}
        for name, choices in all_conventions().items():
            conventions[name] = chosen = matching_choice(stated.get(name) or choices[0], choices)
            if chosen not in choices:
                cause, remedy = f"'{chosen}' is no choice for {name}", nearest(chosen, choices)
                raise bad_input(sheet.path, sheet.software[name].place, cause, remedy)
        problems = sheet.key.problems
        return schema.Tool(
            name=stated.get("name", "")[:200] or "Unnamed software",
            version=stated.get("version", "")[:200],
            invoked=f"--answers {sheet.path.name}",
            medium="answers",
            files={sheet.path.name: sha256(sheet.content)},
            kinds=list(dict.fromkeys(str(problem.case.get("kind")) for problem in problems)),
            methods=[m for m in schema.METHODS if any(m in problem.asked for problem in problems)],
            takes=sheet.key.takes,
            conventions=conventions,
        )

    def answer(self, tasks: Sequence[Task]) -> list[Reply]:
        return [_reply(self._sheet, task) for task in tasks]


def _case(problem: SheetProblem, bundled: Case | None) -> Case:
    return bundled if bundled and _is_same(bundled, problem) else case_of_data(problem.case)


def _is_same(case: Case, problem: SheetProblem) -> bool:
    keys = ("kind", "problem", "units", "trials", "refusal")
    return all(case.text.data.get(key) == problem.case.get(key) for key in keys)


def _is_variation(name: str, named: Sequence[Case], seed: int) -> bool:
    return any(name.startswith(f"{case.file.id[:60]}-fresh-{seed}-") for case in named)


def _reply(sheet: Filled, task: Task) -> Reply:
    request, entries = task.request, {}
    _require_same_units(sheet, task.case)
    parts: dict[str, dict[str, Any]] = {key: {} for key in ("results", *_WORDS_FOR_NO_VALUE)}
    for name in request.quantities:
        typed = sheet.answers.get((task.case.file.id, request.method, name), Typed("", ""))
        unit = task.headings[name].unit if name in task.headings else ""
        meaning = _meaning(sheet, typed, typed.unit or unit)
        if isinstance(meaning, Decimal):
            meaning = _in_unit(meaning, unit, sheet, typed) if name in task.headings else meaning
            parts["results"][name] = float(meaning)
        elif meaning:
            parts[meaning[0]][name] = meaning[1]
        step = step_of(meaning) if isinstance(meaning, Decimal) else 0.0
        entries[name] = Entry(typed.place, step, blank=meaning is None)
    refused = parts.pop("refused")
    if refused and parts["results"]:
        cause = "the problem is marked as refused, and has results too"
        place = entries[next(iter(refused))].where
        raise bad_input(sheet.path, place, cause, "keep one of the two")
    if refused:
        answer = Answer(id=request.id, refused=next(iter(refused.values())))
    else:
        others = {key: parts[key] or None for key in ("unsupported", "error")}
        answer = Answer.model_validate({"id": request.id, "results": parts["results"], **others})
    return Reply(answer, entries=entries)


def _require_same_units(sheet: Filled, case: Case) -> None:
    """Refuse an edit of a JSON sheet's units, which are those of the problem too."""
    for role, shown in sheet.units.get(case.file.id, {}).items():
        if decades(shown, asked := case.file.units.get(role, "")) != 0:
            place = f"case {case.file.id}, units.{role}"
            raise _edited_unit(sheet, place, shown, asked)


def _in_unit(number: Decimal, asked: str, sheet: Filled, typed: Typed) -> Decimal:
    if (power := decades(typed.unit, asked)) is None:
        raise _edited_unit(sheet, typed.place, typed.unit, asked)
    return number.scaleb(power)


def _edited_unit(sheet: Filled, place: str, shown: str, asked: str) -> InputError:
    cause = f"its unit was changed to '{shown[:40]}' from {asked or 'none'}"
    return bad_input(sheet.path, place, cause, "restore the unit, and give the answers in it")


def _meaning(sheet: Filled, typed: Typed, unit: str) -> Decimal | Word | None:
    cell = typed.cell
    if isinstance(cell, Unusable):
        if cell.is_error:
            return "error", f"The answer is no number: {cell.cause}."
        raise bad_input(sheet.path, typed.place, cell.cause, cell.remedy)
    if isinstance(cell, str):
        if match := _WORDS.fullmatch(cell):
            if match["value"]:
                return "error", f"The answer is {match['value']}."
            word = next(word for word in _WORDS_FOR_NO_VALUE if match[word])
            return word, match["why"] or "so marked on the sheet"
        number = _number(sheet, cell, typed.place, unit) if cell else None
    elif isinstance(cell, Percent):
        number = Decimal(repr(cell.fraction)).scaleb(2 * (unit == "%")).normalize()
    else:
        number = Decimal(repr(cell)).normalize() if isinstance(cell, float) else cell
    if number is not None and not (number.copy_abs() < _LARGEST and number.adjusted() < 300):
        return "error", f"The answer is {number:.3g}."
    return number


def _number(sheet: Filled, text: str, place: str, unit: str) -> Decimal:
    try:
        return sheet.convention.read(text.removesuffix(unit))
    except AmbiguousError as error:
        remedy = "write it with a decimal point, and no mark between thousands"
        raise bad_input(sheet.path, place, str(error), remedy) from None
    except NotANumberError:
        remedy = f"enter a number{f' in {unit}' * bool(unit)}, or unsupported, refused or error"
        raise bad_input(sheet.path, place, f"'{text[:40]}' is not a number", remedy) from None
