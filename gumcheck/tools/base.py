"""What every tool under test offers. It returns answers, and sees no reference."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, Protocol

from gumcheck.loading.cases import Case
from gumcheck.record import schema
from gumcheck.record.protocol import Request
from gumcheck.record.replies import Reply
from gumcheck.record.roles import Role


class ResultHeading(NamedTuple):
    """What a result is, without its value."""

    role: Role
    label: str
    unit: str


@dataclass(frozen=True)
class Task:
    """A problem as a tool is given it."""

    case: Case
    request: Request
    headings: Mapping[str, ResultHeading]  # of every result that the problem has
    point: int = 0  # which block of a workbook's cells takes it
    variation: int | None = None  # its number among a workbook's fresh problems


class Tool(Protocol):
    @property
    def files(self) -> Mapping[str, bytes]:
        """The user's files that it was read from."""

    def described(self) -> schema.Tool:
        """Describe the tool for the record, as far as it is known by now."""

    def answer(self, tasks: Sequence[Task]) -> Sequence[Reply]:
        """Return a reply to each task."""


def step_of(number: Decimal) -> float:
    """Return one unit of the last digit that is sure to be meant: 1200 may stand for 1234."""
    exponent = int(number.as_tuple().exponent)
    return 10.0 ** (exponent if exponent < 0 else int(number.normalize().as_tuple().exponent))
