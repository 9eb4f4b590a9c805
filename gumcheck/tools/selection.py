"""From the options that name a tool to that tool."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from gumcheck.files.errors import bad_input
from gumcheck.loading.cases import Case
from gumcheck.tools.base import Tool
from gumcheck.tools.process.command import choose_tool
from gumcheck.tools.process.tool import DEFAULT_TIMEOUT, ProcessTool

_MEDIA = ("adapter", "command", "answers", "workbook")
_ONLY_WITH = {
    "python": ["adapter"],
    "handshake": ["adapter", "command"],
    "map": ["workbook"],
    "engine": ["workbook"],
}


@dataclass(frozen=True)
class ToolSelection:
    adapter: object = None  # its name, or the adapter itself
    command: str | None = None
    answers: Path | None = None
    workbook: Path | None = None
    map: Path | None = None
    python: str | None = None
    handshake: bool = False
    timeout: float = DEFAULT_TIMEOUT
    engine: str | None = None

    def __post_init__(self) -> None:
        chosen = [name for name in _MEDIA if getattr(self, name) is not None]
        if len(chosen) != 1:
            remedy = "give one of --adapter NAME, --command CMD, --answers FILE and --workbook FILE"
            raise bad_input("", "", "name one tool", remedy)
        for option, media in _ONLY_WITH.items():
            if getattr(self, option) and chosen[0] not in media:
                cause = f"it is for --{' or --'.join(media)}"
                raise bad_input(f"--{option}", "", cause, "leave it out")

    def process(self) -> ProcessTool:
        return choose_tool(self.adapter, self.command, self.python, self.timeout)

    @contextmanager
    def opened(self, named: Sequence[Case], **stated: int | None) -> Iterator[Tool]:
        """Open the tool. ``stated`` are the seed, fresh and trials that the user gave."""
        if self.answers:
            from gumcheck.tools.answer_sheet.tool import SheetTool

            yield SheetTool(self.answers, stated)
        elif self.workbook:
            from gumcheck.tools.workbook.tool import WorkbookTool

            if not named:
                cause = "it needs the case that the workbook computes"
                remedy = f"name it: gumcheck qualify my-case.toml --workbook {self.workbook}"
                raise bad_input("--workbook", "", cause, remedy)
            yield WorkbookTool(self.workbook, self.map, self.timeout, self.engine)
        else:
            with self.process() as tool:
                yield tool
