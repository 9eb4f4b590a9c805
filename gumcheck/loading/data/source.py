"""The table by which a case takes a series from a file."""

from pathlib import PureWindowsPath
from typing import Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from gumcheck.files.sheets.numbers import Mark
from gumcheck.files.tables import Table, invalid

Separator = Literal["spaces", "wide spaces", "none", "tab", ";", ",", "|"]
Skipped = Literal["events", "codes"]


class FileSeries(Table):
    """A column, by its heading or its number from 1; ``columns`` give a list of lists."""

    file: str
    column: str | int | None = None
    columns: list[str | int] | None = Field(default=None, min_length=1)
    sheet: str | None = None
    unit: str | None = None
    decimal: Mark | None = None
    first_row: int | None = Field(default=None, ge=1)
    last_row: int | None = Field(default=None, ge=1)
    separator: Separator | None = None
    skip: list[Skipped | int] | Skipped = []
    keep: list[int] = []

    @field_validator("file")
    @classmethod
    def _is_beside_the_case(cls, file: str) -> str:
        path = PureWindowsPath(file.strip())
        if path.anchor or ".." in path.parts or not path.parts or "\n" in file:
            remedy = "put it in the case's folder or below, so that the two are filed together"
            raise invalid("", f"'{file}' is not beside the case", remedy)
        return path.as_posix()

    @model_validator(mode="after")
    def _names_its_columns(self) -> Self:
        self.one_of("column", "columns")
        if any(isinstance(column, int) and column < 1 for column in self.wanted):
            raise invalid("column", "columns count from 1", "give its number or its heading")
        if any(isinstance(row, int) and row < 1 for row in (*self.skipped, *self.keep)):
            raise invalid("", "rows count from 1", "number them as a spreadsheet does")
        if both := sorted(set(self.keep) & self.skipped):
            raise invalid("keep", f"row {both[0]} is also in 'skip'", "remove it from one")
        return self

    @field_validator("skip", mode="before")
    @classmethod
    def _is_known(cls, skip: Any) -> Any:
        listed = skip if isinstance(skip, list) else [skip]
        for entry in listed:
            if type(entry) is not int and entry not in get_args(Skipped):
                remedy = 'list "events", "codes" or numbers of rows: skip = ["events", 17]'
                raise invalid("", f"'{entry}' is nothing that can be skipped", remedy)
        return listed

    @property
    def skipped(self) -> set[str | int]:
        return {self.skip} if isinstance(self.skip, str) else set(self.skip)

    @property
    def wanted(self) -> list[str | int]:
        return self.columns or ([] if self.column is None else [self.column])
