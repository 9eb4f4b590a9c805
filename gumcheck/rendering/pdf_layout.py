"""One HTML text as PDF/A-3b, by WeasyPrint."""

import contextlib
import gc
import io
import logging
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from gumcheck.files.errors import Complaint, InputError
from gumcheck.rendering import fonts

_LOST_IMAGE = re.compile("Failed to (load|render) .*(image|SVG)")  # in WeasyPrint's log


class LostImageError(InputError):
    """The PDF would lack a figure, an equation or a logo, so none is made."""

    def __init__(self, count: int, renderer: str) -> None:
        cause = f"{renderer} could not draw {count} of the report's images, so no PDF was made"
        remedy = f"update {renderer}, or write the report with --format html"
        super().__init__(Complaint("report.pdf", "", cause, remedy))


@dataclass(frozen=True)
class Attached:
    """The file that the report was made from. ``created`` is in ISO 8601."""

    name: str
    content: bytes
    created: str


def laid_out(
    html: str, attached: Attached | None = None, visit: Callable[[Any], object] = lambda _: None
) -> bytes:
    """Lay out the PDF. ``visit`` gets each of WeasyPrint's pages before it is written."""
    import weasyprint

    class DataOnly(weasyprint.URLFetcher):  # type: ignore[misc]
        """WeasyPrint 68.0 refuses every data: URI when told to allow that protocol alone."""

        def fetch(self, url: str, headers: Any = None) -> Any:
            if not url.startswith("data:"):
                raise ValueError("only data: URIs are resolved")
            return super().fetch(url, headers)

    attachments = [_attachment(weasyprint, attached)] if attached else []
    options = {"pdf_variant": "pdf/a-3b", "attachments": attachments}
    with _without_collector(), _refusing_lost_images(), _own_fonts(weasyprint) as typography:
        source = weasyprint.HTML(string=html, url_fetcher=DataOnly())
        document = source.render(**typography, **options)
        for page in document.pages:
            visit(page)
        return bytes(document.write_pdf(finisher=_made_conformant, **options))


@contextlib.contextmanager
def _own_fonts(weasyprint: Any) -> Iterator[dict[str, Any]]:
    """Give the options that make WeasyPrint use our fonts, and delete its copies of them after."""
    configuration = weasyprint.text.fonts.FontConfiguration()
    try:
        sheet = weasyprint.CSS(string=fonts.stylesheet(Path.as_uri), font_config=configuration)
        yield {"font_config": configuration, "stylesheets": [sheet]}
    finally:
        configuration.__del__()  # a second process is ended before it would collect this


@contextlib.contextmanager
def _refusing_lost_images() -> Iterator[None]:
    """Raise for an image that WeasyPrint cannot draw, which it only logs, with all its data."""
    logger, lost = logging.getLogger("weasyprint"), []

    def is_shown(entry: logging.LogRecord) -> bool:
        if is_lost := _LOST_IMAGE.match(str(entry.msg)):
            lost.append(entry)
        return not is_lost

    # The program that calls us may have silenced the log.
    level, disabled, muted = logger.level, logger.disabled, logging.root.manager.disable
    logger.setLevel(min(logger.getEffectiveLevel(), logging.ERROR))
    logger.disabled = False
    logging.disable(min(muted, logging.WARNING))
    logger.addFilter(is_shown)
    try:
        yield
    finally:
        logger.removeFilter(is_shown)
        logger.setLevel(level)
        logger.disabled = disabled
        logging.disable(muted)
    if lost:
        raise LostImageError(len(lost), "WeasyPrint")


@contextlib.contextmanager
def _without_collector() -> Iterator[None]:
    """Pause the garbage collector, which would take a fifth of the layout's time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _attachment(weasyprint: Any, attached: Attached) -> Any:
    time = datetime.fromisoformat(attached.created)
    return weasyprint.Attachment(
        file_obj=io.BytesIO(attached.content),
        name=attached.name,
        description="The record that this report was made from",
        created=time,
        modified=time,
        relationship="Source",
    )


def _made_conformant(_: Any, pdf: Any) -> None:
    """Remove the smoothing of a picture inside an SVG, which PDF/A forbids.

    Empty tables of patterns and shadings go too: pikepdf's validator passes no file with them.
    """
    for entry in pdf.objects:
        for key in ("Pattern", "Shading") if isinstance(entry, dict) else ():
            if entry.get(key) == {}:
                del entry[key]
        if "Interpolate" in getattr(entry, "extra", ()):
            entry.extra["Interpolate"] = "false"
