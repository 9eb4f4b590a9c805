"""Load case files and check them, reporting every bad file at once."""

import json
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from gumcheck.files.errors import Complaint, InputError, nearest
from gumcheck.files.hashes import sha256
from gumcheck.files.messages import validated
from gumcheck.files.text import TomlText, split_location
from gumcheck.kinds import KINDS
from gumcheck.kinds.base import Problem
from gumcheck.kinds.common.quantities.temperatures import interpretations
from gumcheck.kinds.common.quantities.written import Converted
from gumcheck.kinds.common.units import Units
from gumcheck.loading.data.series import DataFiles
from gumcheck.loading.normalisation import Normaliser, matching_choice
from gumcheck.loading.schema import CaseFile
from gumcheck.loading.selection import is_bundled, read_case_file
from gumcheck.record.messages import Message
from refimpl import ProblemError


@dataclass(frozen=True)
class Case:
    text: TomlText
    file: CaseFile
    problem: Problem
    units: Units
    bundled: bool
    converted: Converted | None = None  # how ``text.data`` came to be in bare numbers
    coherent: "Case | None" = None
    otherwise: Sequence["Case"] = ()  # under the other interpretations of its temperatures

    @property
    def notes(self) -> list[Message]:
        """What the reading of its files and the conversion of its units took to be meant."""
        return self.text.notes + (self.converted.notes if self.converted else [])

    @property
    def for_tools(self) -> "Case":
        """The case in one coherent set of units."""
        return self.coherent or self

    def errors_at(self, *location: str | int) -> AbstractContextManager[None]:
        return errors_at(self.text, *location)


@contextmanager
def errors_at(text: TomlText, *location: str | int) -> Iterator[None]:
    """Report a refusal from the mathematics at its place in the file, below ``location``."""
    try:
        yield
    except ProblemError as error:
        place = [*location, *split_location(error.place)]
        raise text.error(place, error.cause, error.remedy) from None
    except (OverflowError, ZeroDivisionError, FloatingPointError):
        cause = "a result lies beyond the range of double precision"
        raise text.error(location, cause, "state the problem in other units") from None


def load_case(path: Path) -> Case:
    return case_from(normalised(read_case_file(path)), is_bundled(path))


def case_of_data(data: dict[str, Any]) -> Case:
    return case_from(text_of(data), bundled=False)


def text_of(data: dict[str, Any]) -> TomlText:
    """Wrap a case that no file holds. It has the hash of its data as JSON."""
    content = json.dumps(data).encode()
    return TomlText(Path(f"{data.get('id')}.json"), "", data, sha256(content), content)


def normalised(text: TomlText) -> TomlText:
    """Return the file's data as a clean file would have it, with every series read in."""
    files = DataFiles(text.path.parent)
    normaliser = Normaliser(text, files)
    data = normaliser.normalise(CaseFile, text.data)
    if (kind := matching_choice(str(data.get("kind")), KINDS)) in KINDS:
        data["kind"] = kind
        if "problem" in data:
            data["problem"] = normaliser.normalise(KINDS[kind], data["problem"], ["problem"])
            normaliser.pair_series(data["problem"])
            if isinstance(data["problem"], dict) and files.taken:
                usual = KINDS[kind].model_fields.get("k")
                files.doubt_coverage(data["problem"].get("k", usual and usual.default))
    if isinstance(data.get("id"), str):
        data["id"] = data["id"].strip()
    files.close()
    return replace(
        text,
        data=data,
        data_files=files.contents,
        notes=text.notes + files.notes,
        doubts=files.doubts,
        rows_taken=files.rows_taken,
    )


def case_from(text: TomlText, bundled: bool) -> Case:
    """Check a case. Its ``text.data`` gets bare numbers, each in the unit that was written."""
    text.require_format()
    file = validated(CaseFile, text.data, text)
    convert = partial(KINDS[file.kind].converted, text.data["problem"], file.units)
    with errors_at(text, "problem"):
        tried = interpretations(partial(convert, coherent=False), file.temperature_differences)
    if file.temperature_differences == "none" and tried[0][0].has_marks:
        cause = "the case marks a difference with Δ"
        raise text.error(["temperature_differences"], cause, 'write "marked"')
    case, *others = _valid(text, file, bundled, [converted for _, converted in tried])
    if case.converted and not case.converted.coherent:
        draft = case.converted.interpretation
        with errors_at(text, "problem"):
            converted = convert(draft.again(draft.answers), coherent=True)
        case = replace(case, coherent=_checked(text, file, bundled, converted))
    return replace(case, otherwise=others)


def _valid(text: TomlText, file: CaseFile, bundled: bool, tried: list[Converted]) -> list[Case]:
    """Return a case for each different conversion that is valid, or refuse the likeliest."""
    cases: list[Case] = []
    errors = []
    for index, converted in enumerate(tried):
        if all(converted.problem != earlier.problem for earlier in tried[:index]):
            try:
                cases.append(_checked(text, file, bundled, converted))
            except InputError as error:
                errors.append(error)
    if not cases:
        raise errors[0]
    return cases


def _checked(text: TomlText, file: CaseFile, bundled: bool, converted: Converted) -> Case:
    units = {"units": converted.units} if converted.units else {}
    text = replace(text, data=text.data | {"problem": converted.problem} | units)
    file = file.model_copy(update={"problem": converted.problem, "units": converted.units})
    problem = validated(KINDS[file.kind], file.problem, text, at=["problem"])
    roles = problem.unit_roles()
    for role in file.units.keys() - roles:
        remedy = nearest(role, roles) if roles else "remove it: this kind is always in SI units"
        raise text.error(["units", role], f"this problem has no '{role}'", remedy)
    return Case(text, file, problem, Units(file.units), bundled, converted)


def load_cases(paths: Sequence[Path]) -> list[Case]:
    cases: dict[str, Case] = {}
    complaints: list[Complaint] = []
    for path in paths:
        try:
            case = load_case(path)
            if twin := cases.get(case.file.id):
                cause = f"{twin.text.path} has the id '{case.file.id}' too"
                raise case.text.error(["id"], cause, "give each case an id of its own")
            cases[case.file.id] = case
        except InputError as error:
            complaints += error.complaints
    if complaints:
        raise InputError(*complaints)
    return list(cases.values())
