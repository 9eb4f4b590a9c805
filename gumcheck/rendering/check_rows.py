"""A case's checks as the rows of the three-way table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from gumcheck.files.notation import superscript
from gumcheck.record.schema import Basis, Check, Comparison
from gumcheck.rendering import numbers
from gumcheck.rendering.explanations import explain
from gumcheck.rendering.numbers import Aligned
from gumcheck.rendering.scales import CheckScale, is_arithmetic

_TERMS: dict[Basis, tuple[str, str]] = {
    "last-digit": ("D", "half the last printed digit"),
    "source-sampling": ("N", "the source's sampling noise"),
    "sampling": ("S", "our sampling noise"),
    "reference": ("R", "the error of a numerical reference"),
    "lattice": ("L", "half a step of a discrete output"),
    "extreme": ("E", "a sample's shortfall from the extreme"),
    "few-events": ("F", "few trials that count"),
    "second-order": ("C", "curvature"),
    "arithmetic": ("A", "floating-point rounding"),
}
_OF_REFERENCES = {
    "X": "X, exact for the true distribution",
    "R": "R, from a large quasi-random run",
}
_ROOM, _WIDEST_ALIGNED = 66, 17  # in digits: for the numeric columns together, and for one
# The numeric columns, and the width in digits that the heading of each needs.
_COLUMNS = {
    "analytic": 7,
    "monte_carlo": 10,
    "simulation_tolerance": 10,
    "published": 8,
    "published_tolerance": 8,
}


@dataclass(frozen=True)
class Row:
    """A tolerance's cell is followed by the ``letters`` of its terms."""

    check: Check
    unit: str
    cells: dict[str, Aligned]
    letters: dict[str, str]
    sentences: list[str]


@dataclass(frozen=True)
class ChecksTable:
    """``widths`` are those of the numeric columns, in digits, so that no number wraps."""

    rows: list[Row]
    widths: list[int]
    crowded: bool

    @property
    def key(self) -> str:
        """What the letters in this table mean."""
        ours = {row.letters["analytic"] for row in self.rows}
        used = "".join(v for row in self.rows for k, v in row.letters.items() if k != "analytic")
        terms = "; ".join(f"{letter}, {text}" for letter, text in _TERMS.values() if letter in used)
        origins = "; ".join(text for letter, text in _OF_REFERENCES.items() if letter in ours)
        return f"Analytic: {origins}. " * bool(origins) + f"Tolerances: {terms}." * bool(terms)


def checks_table(checks: Sequence[Check]) -> ChecksTable:
    scales: list[CheckScale] = []
    for check in checks:
        scales.append(CheckScale(check, scales[-1] if scales else None))
    texts = [_texts(check, scale) for check, scale in zip(checks, scales, strict=True)]
    columns = {name: _column([row[name] for row in texts]) for name in _COLUMNS}
    rows = [
        Row(
            check,
            scale.unit,
            {name: columns[name][i] for name in _COLUMNS},
            {
                "analytic": ("R" if check.analytic is None else "X") * bool(check.reference_origin),
                "simulation_tolerance": _letters(_find(check, "monte-carlo")),
                "published_tolerance": _letters(_find(check, "published")),
            },
            explain(check, scale.amount),
        )
        for i, (check, scale) in enumerate(zip(checks, scales, strict=True))
    ]
    widths = [_width(rows, name) + 2 for name in _COLUMNS]
    return ChecksTable(rows, widths, crowded=sum(widths) > _ROOM)


def as_printed(text: str) -> str:
    """Give each number such as ``-6.4e-3`` a minus sign and a raised power of ten."""
    power = r"(?<![\w.])(\d+(?:\.\d+)?)[eE]([-+]?\d{1,3})(?!\w)"
    raised = re.sub(power, lambda match: f"{match[1]}×10{superscript(int(match[2]))}", text)
    return re.sub(r"(?<![\w)])-(?=\.?\d)", "−", raised)


def _texts(check: Check, scale: CheckScale) -> dict[str, str]:
    simulation, published = _find(check, "monte-carlo"), _find(check, "published")
    sampled = simulation.tolerance if simulation and not is_arithmetic(simulation) else 0.0
    printed = numbers.minus(check.printed_digits or "")
    if check.published is not None and not printed:
        printed = scale.in_full(check.published)
    return {
        "analytic": scale.number(check.reference),
        "monte_carlo": scale.number(check.monte_carlo, sampled),
        "simulation_tolerance": scale.tolerance(simulation),
        "published": printed,
        "published_tolerance": scale.tolerance(published),
    }


def _column(texts: list[str]) -> list[Aligned]:
    """Align numbers, unless their sizes differ so much that they would leave the page."""
    aligned = numbers.align(texts)
    fits = all(cell.indent + len(cell.text) <= _WIDEST_ALIGNED for cell in aligned)
    return aligned if fits else numbers.unaligned(texts)


def _width(rows: list[Row], column: str) -> int:
    cells = ((row.cells[column], row.letters.get(column, "")) for row in rows)
    return max([_COLUMNS[column], *(c.indent + len(c.text + letters) for c, letters in cells)])


def _find(check: Check, of: str) -> Comparison | None:
    return next((comparison for comparison in check.comparisons if comparison.of == of), None)


def _letters(comparison: Comparison | None) -> str:
    """Return the letters of the terms that make up at least a hundredth of a tolerance."""
    if comparison is None or is_arithmetic(comparison):
        return "A" if comparison else ""
    shares = ((letter, comparison.basis.get(name, 0.0)) for name, (letter, _) in _TERMS.items())
    return "".join(letter for letter, term in shares if term >= comparison.tolerance / 100)
