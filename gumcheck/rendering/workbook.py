"""What page one and the terminal say about a workbook."""

from collections.abc import Iterator

from gumcheck.record.schema import Qualification
from gumcheck.record.workbook import FirstWrongCell, Workbook
from gumcheck.rendering.wording import entries


def recalculated(qualification: Qualification) -> str:
    """Say which engine calculated, and how that was checked."""
    book, engine = qualification.workbook, qualification.tool.calculated_by
    if not (book and engine):
        return f"{engine or 'No program gave a result'}."
    checked = f"Of the {book.stored} results that the file stores, it gives {book.agreeing} again."
    if not book.stored:
        checked = "The file stores no results to check it against."
    confirmed = f" {book.confirmed_by} confirms the failure." * bool(book.confirmed_by)
    return f"{engine}. {checked}{confirmed}"


def first_wrong_cell(wrong: FirstWrongCell) -> str:
    uses = f", with {', '.join(wrong.uses)}" * bool(wrong.uses)
    others = f" Or else it is in: {', '.join(wrong.others[:6])}." * bool(wrong.others)
    return (
        f"The sheet first departs from the reference at {wrong.cell}: {wrong.formula[:300]}. "
        f"In {wrong.case} that is {wrong.value}{uses}.{others}"
    )


def untested(book: Workbook, most: int | None = None) -> Iterator[tuple[str, str]]:
    """Yield a heading and a list for each sort of thing that the run did not try."""
    for what, heading in entries("pages.untested").items():
        parts = [part for part in book.unexercised if part.what == what]
        texts = [part.where + f" ({part.text})" * bool(part.text) for part in parts[:most]]
        if more := len(parts) - len(texts):
            texts.append(f"and {more} more, listed with the cells")
        if parts:
            yield heading, "; ".join(texts)


def terminal_lines(book: Workbook) -> Iterator[str]:
    if book.departure:
        yield f"cell  {first_wrong_cell(book.departure)}"
    yield from (f"advice  {text}" for text in book.advice)
    yield from (f"untested  {heading}: {text}." for heading, text in untested(book))
