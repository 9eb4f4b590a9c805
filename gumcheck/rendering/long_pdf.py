"""A long report as a PDF, laid out in pieces: on two cores, and in little memory.

The templates mark where a new page may begin. The text is cut at some of those marks, and each
piece is laid out alone. Then a frame is laid out: the contents, and a blank page for each page of
the pieces, with its number, links, anchors and bookmarks. The pieces' pages are drawn on those.
"""

import gc
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import escape

from gumcheck.parallel import in_two_processes
from gumcheck.rendering.pdf_layout import Attached, laid_out
from refimpl.montecarlo.threads import cores

_MARK = "<!-- may turn the page -->"
_TAGS_PER_PIECE = 5000  # about 12 pages
_CONTENTS = re.compile(r'<nav id="contents".*?</nav>', re.DOTALL)
_RUNNING = re.compile(r'<p class="running">.*?</p>', re.DOTALL)
_HEADING = re.compile(r"<h([23])\b[^>]*>(.*?)</h[23]>", re.DOTALL)
_UNNUMBERED = "<style>@page { @bottom-right { content: none; } }</style>"
_NOT_FIRST = """<style>
@page :first { @top-right { content: string(part, first); } }
.running, .continued { position: absolute; }
</style>"""


@dataclass(frozen=True)
class Piece:
    """``blanks`` has the frame's HTML for each of its pages."""

    pdf: bytes
    blanks: list[str]


def pdf_of(html: str, attached: Attached | None) -> bytes:
    """Lay out the PDF. The same text is always cut in the same places, whatever the machine."""
    head, _, body = html.partition("<body>")
    contents, running = _CONTENTS.search(body), _RUNNING.search(body)
    if not (contents and running and _MARK in body and body.count("<") > 2 * _TAGS_PER_PIECE):
        return laid_out(html, attached)
    later = f"{head}<body>{_UNNUMBERED}{_NOT_FIRST}{running[0]}"
    texts = [f"{head}<body>{_UNNUMBERED}{body[: contents.start()]}"]
    texts += [later + text for text in _cut(body[contents.end() :])]
    summary, *rest = pieces = list((in_two_processes if cores() > 1 else map)(_piece, texts))
    blanks = "".join(blank for piece in rest for blank in piece.blanks)
    frame = f"{head}<body>{''.join(summary.blanks)}{running[0]}{contents[0]}{blanks}"
    return _joined(laid_out(frame, attached), pieces)


def _cut(body: str) -> Iterator[str]:
    """Cut the text. A piece that begins within a chapter gets its name, for the pages' heads."""
    text = chapter = ""
    for stretch in body.split(_MARK):
        if text.count("<") >= _TAGS_PER_PIECE:
            yield text
            first = _HEADING.search(stretch)
            text = f'<p class="continued">{chapter}</p>' * (not first or first[1] == "3")
        text += stretch
        chapter = [chapter, *(h[2] for h in _HEADING.finditer(stretch) if h[1] == "2")][-1]
    yield text


def _piece(html: str) -> Piece:
    blanks, named = [], set[str]()

    def take_marks(page: Any) -> None:
        page.anchors = {name: at for name, at in page.anchors.items() if name not in named}
        named.update(page.anchors)  # a section is an anchor on every page that it reaches
        blanks.append(f'<div class="frame">{"".join(_marks(page))}</div>')
        page.links, page.bookmarks = [], []

    pdf = laid_out(html, visit=take_marks)
    gc.collect(1)  # the collector was off, so all that the layout made is still young
    return Piece(pdf, blanks)


def _marks(page: Any) -> Iterator[str]:
    """Yield a page's anchors, bookmarks and links as HTML.

    WeasyPrint gives a rectangle by its corners, though its docs say by its size.
    """
    for name, (x, y, *_) in page.anchors.items():
        yield f'<i id="{escape(name)}" style="left: {x:.1f}px; top: {y:.1f}px"></i>'
    for level, label, (x, y), _ in page.bookmarks:
        style = f"left: {x:.1f}px; top: {y:.1f}px; bookmark-level: {level}"
        yield f'<i title="{escape(label)}" style="{style}"></i>'
    for kind, name, (x, y, right, bottom), _ in page.links:
        if kind == "internal":
            size = f"width: {right - x:.1f}px; height: {bottom - y:.1f}px"
            yield f'<a href="#{escape(name)}" style="left: {x:.1f}px; top: {y:.1f}px; {size}"></a>'


def _joined(frame: bytes, pieces: Sequence[Piece]) -> bytes:
    """Draw the pieces on the frame: the first before the contents, and the others after."""
    from pypdf import PdfReader, PdfWriter

    writer: Any = PdfWriter(clone_from=io.BytesIO(frame))
    writer.pdf_header = frame[:8].decode()
    summary, *rest = (PdfReader(io.BytesIO(piece.pdf)).pages for piece in pieces)
    later = [page for pages in rest for page in pages]
    blanks = [*writer.pages[: len(summary)], *writer.pages[len(writer.pages) - len(later) :]]
    for blank, page in zip(blanks, [*summary, *later], strict=True):
        _draw(writer, blank, page)
    writer.write(joined := io.BytesIO())
    return joined.getvalue()


def _draw(writer: Any, blank: Any, page: Any) -> None:
    """Draw a page on a blank, whose content becomes a form so that no fonts' names clash."""
    from pypdf.generic import DictionaryObject, NameObject, StreamObject

    form = blank.raw_get("/Contents")
    entries = {
        "/Type": NameObject("/XObject"),
        "/Subtype": NameObject("/Form"),
        "/BBox": blank["/MediaBox"],
        "/Resources": blank.raw_get("/Resources"),
    }
    form.get_object().update({NameObject(key): value for key, value in entries.items()})
    resources = DictionaryObject(page.raw_get("/Resources").clone(writer).get_object())
    forms = DictionaryObject(resources.get("/XObject", DictionaryObject()).get_object())
    resources[NameObject("/XObject")] = DictionaryObject(forms | {NameObject("/Frame"): form})
    content = StreamObject()
    content.set_data(b"q\n" + page["/Contents"].get_data() + b"\nQ\n/Frame Do\n")
    blank[NameObject("/Resources")] = resources
    blank[NameObject("/Contents")] = writer._add_object(content.flate_encode())
