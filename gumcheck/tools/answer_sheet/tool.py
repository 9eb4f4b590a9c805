"""A filled-in answer sheet as a tool."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from gumcheck.files.errors import bad_input, nearest
from gumcheck.files.hashes import sha256
from gumcheck.files.sheets.numbers import AmbiguousError, NotANumberError
from gumcheck.files.sheets.reading import Percent, Unusable
from gumcheck.grading.answers.entries import Entry, step_of
from gumcheck.grading.answers.grader import Exchange
from gumcheck.grading.answers.questions import Question, build_question
from gumcheck.kinds import all_conventions
from gumcheck.loading.cases import Case, case_of_data, load_case
from gumcheck.loading.normalisation import matching_choice
from gumcheck.loading.selection import bundled_files
from gumcheck.progress import Advance
from gumcheck.record import schema
from gumcheck.record.protocol import Answer
from gumcheck.solving.plan import Plan
from gumcheck.tools.answer_sheet.key import Posed
from gumcheck.tools.answer_sheet.reading import Filled, Typed, read_sheet
from gumcheck.tools.base import Answers

_WORDS = re.compile(
    r"(?:(?P<unsupported>unsupported|n/a)|(?P<refused>refused)|(?P<error>error))\b[\s:,;.-]*(?P<why>.*)"
    r"|(?P<value>#.*|[-+−]?(inf(inity)?|∞)|nan)",
    re.IGNORECASE | re.DOTALL,
)
_LARGEST = Decimal("1e300")
_AGAIN = "leave it out, since the sheet holds its own problems; or export a new sheet"

Word = tuple[str, str]  # unsupported, refused or error; and why


class SheetTool:
    """``stated`` are the seed, fresh and trials that the user gave, which must be the sheet's."""

    def __init__(self, path: Path, stated: dict[str, int | None]) -> None:
        self._sheet, self._stated = read_sheet(path), stated
        self.files = {path.name: self._sheet.content}

    def problems(self, named: Sequence[Case], plan: Plan) -> tuple[list[Case], Plan]:
        key = self._sheet.key
        followed = replace(plan, seed=key.seed, trials=key.trials, fresh=key.fresh)
        return _cases_of(self._sheet, [case.for_tools for case in named], self._stated), followed

    def answer(self, cases: Sequence[Case], plan: Plan, advance: Advance) -> Answers:
        tool, posed = (
            _described(self._sheet),
            {one.id: one.asked for one in self._sheet.key.problems},
        )
        asked = []
        for index, case in enumerate(cases):
            advance(index, name := case.file.id, 0.0)
            data = case.text.data["problem"]
            questions = (
                build_question(case, data, method, tool.conventions, plan, names, tool.takes)
                for method, names in posed[name].items()
            )
            asked.append([_exchange(self._sheet, question) for question in questions])
        return Answers(asked, tool, notes=list(_notes(self._sheet, asked)))


def _cases_of(sheet: Filled, named: Sequence[Case], options: dict[str, int | None]) -> list[Case]:
    """The sheet's cases, or the ``named`` among them. What the command line says must match it."""
    for option, given in options.items():
        if given is not None and given != (its := getattr(sheet.key, option)):
            made = f"with --{option} {its}" if its else f"without --{option}"
            cause = f"the sheet was exported {made}, and is not for --{option} {given}"
            raise bad_input(sheet.path, "", cause, _AGAIN)
    posed = {one.id: one for one in sheet.key.problems}
    for case in named:
        if (one := posed.get(case.file.id)) is None or not _is_same(case, one):
            what = "another version of" if one else "other problems than"
            cause = f"the sheet is for {what} the case '{case.file.id}'"
            raise bad_input(sheet.path, "", cause, _AGAIN)
    known, bundled = {case.file.id: case for case in named}, bundled_files()
    return [
        known.get(name) or _case(one, load_case(bundled[name]) if name in bundled else None)
        for name, one in posed.items()
        if not named or name in known or _is_variation(name, named, sheet.key.seed)
    ]


def _notes(sheet: Filled, asked: Sequence[Sequence[Exchange]]) -> Iterator[str]:
    graded = {
        (one.question.run.case.file.id, one.question.request.method, quantity)
        for exchanges in asked
        for one in exchanges
        for quantity in one.question.request.quantities
    }
    if len(asked) < (posed := len({one.id for one in sheet.key.problems})):
        yield f"Only {len(asked)} of the sheet's {posed} problems were chosen."
    if left := [s for s, typed in sheet.answers.items() if typed.cell != "" and s not in graded]:
        yield f"{len(left)} answer(s) were not graded, such as {left[0][2]} of {left[0][0]}."


def _case(posed: Posed, bundled: Case | None) -> Case:
    return bundled if bundled and _is_same(bundled, posed) else case_of_data(posed.case)


def _is_same(case: Case, posed: Posed) -> bool:
    keys = ("kind", "problem", "units", "trials", "refusal")
    return all(case.text.data.get(key) == posed.case.get(key) for key in keys)


def _is_variation(name: str, named: Sequence[Case], seed: int) -> bool:
    return any(name.startswith(f"{case.file.id[:60]}-fresh-{seed}-") for case in named)


def _described(sheet: Filled) -> schema.Tool:
    stated = {
        name: f"{typed.cell:.15g}" if isinstance(typed.cell, float) else str(typed.cell)
        for name, typed in sheet.software.items()
        if isinstance(typed.cell, str | float | Decimal)
    }
    conventions = {}
    for name, choices in all_conventions().items():
        conventions[name] = chosen = matching_choice(stated.get(name) or choices[0], choices)
        if chosen not in choices:
            cause = f"'{chosen}' is no choice for {name}"
            raise bad_input(sheet.path, sheet.software[name].place, cause, nearest(chosen, choices))
    problems = sheet.key.problems
    return schema.Tool(
        name=stated.get("name", "")[:200] or "Unnamed software",
        version=stated.get("version", "")[:200],
        invoked=f"--answers {sheet.path.name}",
        medium="answers",
        files={sheet.path.name: sha256(sheet.content)},
        kinds=list(dict.fromkeys(str(one.case.get("kind")) for one in problems)),
        methods=[m for m in schema.METHODS if any(m in one.asked for one in problems)],
        takes=sheet.key.takes,
        conventions=conventions,
    )


def _exchange(sheet: Filled, question: Question) -> Exchange:
    if question.withheld:
        return Exchange(question, question.withheld)
    request, results = question.request, question.run.results.by_name
    parts: dict[str, dict[str, Any]] = {
        "results": {},
        "unsupported": {},
        "error": {},
        "refused": {},
    }
    entries = {}
    for name in request.quantities:
        typed = sheet.answers.get((question.run.case.file.id, request.method, name), Typed("", ""))
        found = _meaning(sheet, typed, results[name].unit if name in results else "")
        if isinstance(found, Decimal):
            parts["results"][name] = float(found)
        elif found:
            parts[found[0]][name] = found[1]
        step = step_of(found) if isinstance(found, Decimal) else 0.0
        entries[name] = Entry(typed.place, step, blank=found is None)
    refused = parts.pop("refused")
    if refused and parts["results"]:
        cause = "the problem is marked as refused, and has results too"
        raise bad_input(
            sheet.path, entries[next(iter(refused))].where, cause, "keep one of the two"
        )
    if refused:
        answer = Answer(id=request.id, refused=next(iter(refused.values())))
    else:
        others = {key: parts[key] or None for key in ("unsupported", "error")}
        answer = Answer.model_validate({"id": request.id, "results": parts["results"], **others})
    return Exchange(question, answer, entries=entries)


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
            word = next(word for word in ("unsupported", "refused", "error") if match[word])
            return word, match["why"] or "so marked on the sheet"
        found = _number(sheet, cell, typed.place, unit) if cell else None
    elif isinstance(cell, Percent):
        found = Decimal(repr(cell.fraction)).scaleb(2 * (unit == "%")).normalize()
    else:
        found = Decimal(repr(cell)).normalize() if isinstance(cell, float) else cell
    if found is not None and not (found.copy_abs() < _LARGEST and found.adjusted() < 300):
        return "error", f"The answer is {found:.3g}."
    return found


def _number(sheet: Filled, text: str, place: str, unit: str) -> Decimal:
    try:
        return sheet.convention.read(text.removesuffix(unit))
    except AmbiguousError as error:
        remedy = "write it with a decimal point, and no mark between thousands"
        raise bad_input(sheet.path, place, str(error), remedy) from None
    except NotANumberError:
        remedy = f"enter a number{f' in {unit}' * bool(unit)}, or unsupported, refused or error"
        raise bad_input(sheet.path, place, f"'{text[:40]}' is not a number", remedy) from None
