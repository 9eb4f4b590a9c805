"""A user's table as its schema wants it: letter case, numbers in quotes, and series from files.

Whatever has no single meaning is left as it is, for validation to refuse.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from gumcheck.files.messages import validated
from gumcheck.files.notation import as_written
from gumcheck.files.sheets.numbers import AmbiguousError, Convention, NotANumberError
from gumcheck.files.text import Location, TomlText
from gumcheck.loading.data.series import DataFiles
from gumcheck.loading.data.source import FileSeries

_UNPAIRED = frozenset(["groups", "repeats", "at", "levels", "coefficients", "type_b_half_widths"])


def matching_choice(word: str, choices: Collection[Any]) -> str:
    """Return the one choice that differs from ``word`` in letter case or outer spaces at most."""
    if word.strip() in choices:
        return word.strip()
    alike = [c for c in choices if isinstance(c, str) and c.casefold() == word.strip().casefold()]
    return alike[0] if len(alike) == 1 else word


@dataclass(frozen=True)
class Normaliser:
    """Without ``files``, no series comes from a file."""

    text: TomlText
    files: DataFiles | None = None

    def normalise(self, wanted: Any, value: Any, at: Location = ()) -> Any:
        """Normalise ``value``, which stands at ``at`` and should have the type ``wanted``."""
        wanted = _bare(wanted, value)
        origin, arguments = get_origin(wanted), get_args(wanted)
        if isinstance(value, str):
            if wanted in (float, int):
                return self._number(value, wanted, Convention(), at)
            if origin is Literal and isinstance(arguments[0], int):
                return self._number(value, int, Convention(), at)
            return matching_choice(value, arguments) if origin is Literal else value
        if origin is list:
            return self._list(arguments[0], value, at)
        if origin is dict and isinstance(value, dict):
            names = _renamed(value, {key: key.strip() for key in value})
            return {names[k]: self.normalise(arguments[1], v, [*at, k]) for k, v in value.items()}
        if _is_table(wanted) and isinstance(value, dict):
            fields = {f.alias or name: f.annotation for name, f in wanted.model_fields.items()}
            names = _renamed(value, {key: matching_choice(key, fields) for key in value})
            return {
                names[k]: self.normalise(fields.get(names[k]), v, [*at, k])
                for k, v in value.items()
            }
        return value

    def pair_series(self, problem: Any) -> None:
        """Keep those series from files in step that go together, and read their rows' names."""
        if not (self.files and isinstance(problem, dict)):
            return
        self.files.keep_in_step(self.text, partial(_are_paired, problem.get("joint")))
        if isinstance(names := problem.get("names"), dict):
            source = self._source(names, at := ["problem", "names"], nested=False)
            problem["names"] = self.files.read_names(source, source.wanted[0], at)

    def _list(self, item: Any, value: Any, at: Location) -> Any:
        item = _bare(item, None)
        if isinstance(value, dict) and self.files and float in (item, _inner(item)):
            return self._from_file(self.files, value, at, nested=item is not float)
        if not isinstance(value, list):
            return value
        if item is not float:
            return [self.normalise(item, entry, [*at, index]) for index, entry in enumerate(value)]
        convention = Convention.shown_by(entry for entry in value if isinstance(entry, str))
        return [
            self._number(entry, float, convention, [*at, index])
            if isinstance(entry, str)
            else entry
            for index, entry in enumerate(value)
        ]

    def _source(self, table: Any, at: Location, nested: bool) -> FileSeries:
        source = validated(FileSeries, self.normalise(FileSeries, table, at), self.text, at)
        if nested != (source.columns is not None):
            cause = f"this is {'a list of series' if nested else 'one series'}"
            remedy = 'name them: columns = ["a", "b"]' if nested else 'name it: column = "a"'
            raise self.text.error(at, cause, remedy)
        return source

    def _from_file(self, files: DataFiles, table: Any, at: Location, nested: bool) -> Any:
        source = self._source(table, at, nested)
        ragged = _key(at) == "groups"
        series = [files.read(source, column, at, ragged) for column in source.wanted]
        return series if nested else series[0]

    def _number(self, text: str, wanted: type, convention: Convention, at: Location) -> Any:
        try:
            number = convention.read(text)
        except NotANumberError:
            return text
        except AmbiguousError as error:
            remedy = "write it with a decimal point, and no mark between thousands"
            raise self.text.error(at, str(error), remedy) from None
        if wanted is int and number == int(number):
            return int(number)
        return as_written(text, float(number))


def _key(at: Location) -> str:
    """Return the problem's key below which ``at`` lies."""
    return "".join(map(str, at[1:2])).strip().casefold()


def _are_paired(joint: Any, first: Location, second: Location) -> bool:
    """Tell whether the values at these two keys of a problem go together, one by one."""
    if _key(first) == _key(second) == "inputs":
        sets = joint if isinstance(joint, list) else []
        return any(isinstance(s, list) and first[2] in s and second[2] in s for s in sets)
    return len(first) == len(second) == 2 and _UNPAIRED.isdisjoint([_key(first), _key(second)])


def _renamed(table: dict[str, Any], names: dict[str, str]) -> dict[str, str]:
    """Return the new names, unless they would make two keys one."""
    return names if len(set(names.values())) == len(table) else {key: key for key in table}


def _is_table(wanted: Any) -> bool:
    return isinstance(wanted, type) and issubclass(wanted, BaseModel)


def _inner(wanted: Any) -> Any:
    return _bare(get_args(wanted)[0], None) if get_origin(wanted) is list else None


def _bare(wanted: Any, value: Any) -> Any:
    """Strip a type's constraints. Of a union, take the member that fits ``value``, or the first."""
    members = list(_members(wanted))
    if isinstance(value, dict):
        members = [m for m in members if _is_table(m) or get_origin(m) is dict] or members
    return type(value) if type(value) in members else members[0]


def _members(wanted: Any) -> Iterator[Any]:
    if get_origin(wanted) is Annotated:
        yield from _members(get_args(wanted)[0])
    elif get_origin(wanted) in (Union, UnionType):
        for member in get_args(wanted):
            yield from _members(member)
    else:
        yield wanted
