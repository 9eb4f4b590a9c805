"""The text that a reader sees in a report, and what a later rendering has lost of it."""

import re
from html import unescape

_BLOCK = re.compile(r"</?(?:p|li|ul|h\d|tr|div|caption|figcaption|summary|pre|label|nav)\b[^>]*>")


def lines_of(html):
    """Return a line for each paragraph, item or row, with tabs between the cells of a row."""
    body = " ".join(html.partition("<body>")[2].split())
    body = re.sub(r'<img[^>]* alt="([^"]*)"[^>]*>', r"\1", body)
    body = re.sub(r"</t[dh]>|<br>", "\t", _BLOCK.sub("\n", body))
    lines = (line.strip() for line in unescape(re.sub("<[^>]*>", "", body)).split("\n"))
    return list(dict.fromkeys(filter(None, lines)))


def lost_lines(earlier, html):
    """Return the earlier lines that are gone. Lines may move or grow, and rows gain cells."""
    today = "\n".join("".join(line.split()) for line in lines_of(html))

    def is_kept(line):
        cells = ("".join(cell.split()) for cell in line.split("\t"))
        return re.search(".*?".join(re.escape(cell) for cell in cells if cell), today)

    return [line for line in earlier if not is_kept(line)]
