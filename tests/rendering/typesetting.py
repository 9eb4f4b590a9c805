"""How a report's text falls on the PDF's pages, and in which fonts."""

import re

from gumcheck.rendering.pdf_layout import laid_out

_HEADINGS = {"h1", "h2", "h3", "h4", "th", "caption"}
_WORD = re.compile(r"[^\W\d_]+")


def typeset_pdf(html):
    """Return the PDF, and each text that leaves its page or cell or is a heading's broken word."""
    flaws = []

    def inspect(page):
        sheet = page._page_box
        for box in sheet.descendants():
            if box is sheet or type(box).__name__ == "TableCellBox":
                flaws.extend(_protruding(box))
            if type(box).__name__ in ("BlockBox", "TableCellBox") and box.element_tag in _HEADINGS:
                flaws.extend(_broken_words(box))

    return laid_out(html, visit=inspect), flaws


def embedded_fonts(reader):
    """Return the names of the fonts on a PDF's pages, without the tags of their subsets."""
    fonts = [font for page in reader.pages for font in page["/Resources"]["/Font"].values()]
    return {font.get_object()["/BaseFont"].partition("+")[2] for font in fonts}


def _texts(box):
    return [inner for inner in box.descendants() if hasattr(inner, "text")]


def _protruding(box):
    edge = box.content_box_x() + box.width + box.padding_right + 1
    return [text.text for text in _texts(box) if text.position_x + text.width > edge]


def _broken_words(heading):
    whole = set(_WORD.findall(" ".join(heading.element.itertext())))
    return [
        word for box in _texts(heading) for word in _WORD.findall(box.text) if word not in whole
    ]
