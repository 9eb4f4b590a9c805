"""What the heading of a column of uncertainties says of their coverage."""

import re

from gumcheck.files.sheets.reading import Cell

FACTOR = re.compile(r"(?<![^\W\d_])k ?[=≈] ?(\d+(?:[.,]\d+)?)", re.I)
_EXPANDED = re.compile(r"\bexpanded|\bU[ _]?(?:exp|9\d)|(?<![\d.])9[059](?:[.,]\d+)? ?%", re.I)
_STANDARD = re.compile(r"\b(?:standard|std\.?) unc", re.I)
_UNCERTAINTY = re.compile(r"[uU](?:c|9\d)?(?![^\W_])|±|.*\b(?i:unc(?:ert\w*)?|sd)\b")


def factor_in(heading: str) -> float | None:
    """Return the k that a heading states. That of a standard uncertainty is 1."""
    if match := FACTOR.search(heading):
        return float(match[1].replace(",", "."))
    return 1.0 if _STANDARD.search(heading) and not _EXPANDED.search(heading) else None


def is_expanded(heading: str) -> bool:
    factor = factor_in(heading)
    return bool(_EXPANDED.search(heading)) if factor is None else factor != 1


def is_uncertainty(heading: Cell) -> bool:
    return isinstance(heading, str) and bool(_UNCERTAINTY.match(heading[:200]))
