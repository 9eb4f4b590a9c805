"""What comes back from a tool of any sort: its answer, and how it was given."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gumcheck.record.protocol import Answer, Mishap


@dataclass(frozen=True)
class Entry:
    """A result that stands in a cell."""

    where: str
    step: float = 0.0  # one unit of its last digit
    no_evidence: str = ""  # why agreeing would not pass
    blank: bool = False
    doubted: bool = False  # the engine, and not the workbook, may be at fault
    fraction_of: str | None = None  # the result to which it is relative


@dataclass(frozen=True)
class Reply:
    answer: Answer | Mishap
    stderr: str = ""  # of a process, where something went wrong
    entries: Mapping[str, Entry] = field(default_factory=dict)
    to_repeat: str = ""  # what was typed into a workbook
