"""What a record says of a workbook, beyond its checks."""

from typing import Literal

from gumcheck.record.base import Part
from gumcheck.record.messages import Message

CellRole = Literal["departure", "mistake", "question", "result", "input", "term", "typed", ""]


class Untested(Part):
    """Something behind a result that the run did not try."""

    what: Literal["branch", "row", "choice", "typed", "empty", "unused", "overwritten", "indirect"]
    where: str
    text: str = ""


class FirstWrongCell(Part):
    """The first cell that matches nothing in the reference, with what it uses in one problem."""

    cell: str
    formula: str
    value: str
    uses: list[str]
    case: str
    others: list[str] = []  # that could be the one as well


class DrawnCell(Part):
    text: str
    role: CellRole = ""


class Drawing(Part):
    """Some rows and columns of one sheet."""

    sheet: str
    columns: list[str]
    rows: dict[str, list[DrawnCell]]
    left_out: int = 0  # marked cells that did not fit


class Workbook(Part):
    """A workbook's run. Of the ``stored`` numbers of formulas, it gave ``agreeing`` again."""

    stored: int
    agreeing: int
    confirmed_by: str = ""  # the second engine, if it confirmed a failure
    unexercised: list[Untested] = []
    departure: FirstWrongCell | None = None
    advice: list[str] = []
    advice_codes: list[Message] = []
    drawn_case: str = ""
    drawings: list[Drawing] = []

    @property
    def has_untested_branches(self) -> bool:
        return any(part.what in ("branch", "row", "choice") for part in self.unexercised)
