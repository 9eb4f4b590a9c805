"""What page one and the terminal say about a workbook."""

from collections.abc import Iterator

from gumcheck.record.schema import Qualification
from gumcheck.record.workbook import FirstWrongCell, Workbook
from gumcheck.rendering.wording import entries, say


def recalculated(qualification: Qualification) -> str:
    """Say which engine calculated, and how that was checked."""
    book, engine = qualification.workbook, qualification.tool.calculated_by
    return say("workbook.recalculated", book=book, engine=engine)


def first_wrong_cell(wrong: FirstWrongCell) -> str:
    return say("workbook.first-wrong-cell", wrong=wrong)


def untested(book: Workbook, most: int | None = None) -> Iterator[tuple[str, str]]:
    """Yield a heading and a list for each sort of thing that the run did not try."""
    for what, heading in entries("pages.untested").items():
        parts = [part for part in book.unexercised if part.what == what]
        texts = [
            f"{part.where} ({part.text})" if part.text else part.where for part in parts[:most]
        ]
        if more := len(parts) - len(texts):
            texts.append(f"and {more} more, listed with the cells")
        if parts:
            yield heading, "; ".join(texts)


def terminal_lines(book: Workbook) -> Iterator[str]:
    if book.departure:
        yield f"cell  {first_wrong_cell(book.departure)}"
    yield from (f"advice  {text}" for text in book.advice)
    yield from (f"untested  {heading}: {text}." for heading, text in untested(book))
