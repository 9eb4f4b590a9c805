"""A tool's checks in words and rows, and what was tested, by feature."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gumcheck.grading import verdicts
from gumcheck.record import schema
from gumcheck.record.schema import WRONG, Case, Check, Record, Status, count_statuses
from gumcheck.rendering import numbers
from gumcheck.rendering.numbers import Aligned
from gumcheck.rendering.wording import say

METHOD_NAMES = {"analytic": "analytic", "monte-carlo": "Monte Carlo", "": ""}
_LEADING_KIND = "model"

_Key = tuple[str, str, bool, str]  # kind, method, whether of a problem's property, and feature


@dataclass(frozen=True)
class Tally:
    """Some checks of one tool."""

    counts: dict[Status, int]

    @classmethod
    def of(cls, checks: Iterable[Check]) -> "Tally":
        return cls(count_statuses(checks))

    @property
    def unanswered(self) -> int:
        return sum(self.counts[status] for status in WRONG[1:])

    @property
    def outcome(self) -> str:
        return verdicts.of_statuses([status for status, count in self.counts.items() if count])

    @property
    def text(self) -> str:
        counts = self.counts
        parts = {"pass": counts["pass"], "fail": counts["fail"], "unanswered": self.unanswered}
        return ", ".join(f"{count} {word}" for word, count in parts.items() if count) or "–"


@dataclass(frozen=True)
class Feature:
    """A tally for each tool. ``reason`` is the first tool's first reason for not supporting it."""

    kind: str
    method: str
    name: str
    tallies: list[Tally]
    reason: str


@dataclass(frozen=True)
class GradedRow:
    check: Check
    reference: Aligned
    reported: Aligned
    tolerance: str
    digits: str


def features(records: Sequence[Record]) -> list[Feature]:
    """Tally by kind and method: first the results asked for, then what the problems contain."""
    checks_of: dict[_Key, list[list[Check]]] = defaultdict(lambda: [[] for _ in records])
    for index, record in enumerate(records):
        for case in record.cases:
            for check in case.checks:
                method = check.method or ""
                checks_of[case.kind, method, False, check.feature][index].append(check)
                for name in () if case.invalid else case.features:
                    checks_of[case.kind, method, True, f"with {name}"][index].append(check)
    kinds = [_LEADING_KIND, *(case.kind for record in records for case in record.cases)]
    ordered = sorted(checks_of.items(), key=lambda item: (kinds.index(item[0][0]), *item[0][1:3]))
    return [
        Feature(kind, METHOD_NAMES[method], name, list(map(Tally.of, by_tool)), _reason(by_tool[0]))
        for (kind, method, _, name), by_tool in ordered
    ]


def graded_rows(checks: Sequence[Check]) -> list[GradedRow]:
    """Format the checks that have a value, or that went wrong."""
    shown = [check for check in checks if check.status != "unsupported"]
    references = numbers.align([shown_number(check.reference, check) for check in shown])
    reported = numbers.align([shown_number(check.reported, check) for check in shown])
    return [
        GradedRow(
            check,
            reference,
            value,
            numbers.significant(check.tolerance, 2) if check.comparisons else "",
            "" if check.correct_digits is None else f"{check.correct_digits:.1f}",
        )
        for check, reference, value in zip(shown, references, reported, strict=True)
    ]


def unsupported(case: Case) -> list[tuple[str, str, int]]:
    """List each method and reason, with the number of results that it was given for."""
    declined = (check for check in case.checks if check.status == "unsupported")
    counts = Counter((METHOD_NAMES[check.method or ""], check.explanation) for check in declined)
    return [(*key, count) for key, count in counts.items()]


def what_went_wrong(check: Check) -> str:
    if check.reported is None or check.reference is None:
        return check.explanation
    reported, reference = shown_number(check.reported, check), shown_number(check.reference, check)
    tolerance, unit = numbers.significant(check.tolerance, 2), f" {check.unit}".rstrip()
    return (
        f"The tool gave {reported}{unit}; the reference is {reference}{unit}, ±{tolerance}. "
        f"Correct digits: {check.correct_digits or 0:.1f}."
    )


def also_declared(tool: schema.Tool) -> str:
    """Quote what a tool says of itself beyond the known conventions, such as its route."""
    text = "; ".join(f"{key}: {value}" for key, value in tool.other_conventions.items())
    return textwrap.shorten(text, 200, placeholder=" …") or "–"


def accuracy_statement(qualification: schema.Qualification) -> str:
    if qualification.digits is None:
        fraction = numbers.significant(qualification.tight, 2)
        return f"Tight numerical agreement: a relative error of {fraction}"
    return f"{qualification.digits} significant digit(s) of the uncertainty (JCGM 101 7.9.2)"


def digits_advice(fewer: schema.FewerDigits, medium: str = "process") -> str:
    return say("pages.fewer-digits", fewer=fewer, medium=medium)


def shown_number(value: float | None, check: Check, beyond: int = 6) -> str:
    """Format to the tolerance's first digit; for a failure, ``beyond`` digits into the error."""
    if not value:
        return "" if value is None else "0"
    wanted = numbers.decade(value) - numbers.decade(check.tolerance) + 2 if check.tolerance else 17
    most = min(16, int(check.correct_digits or 0) + beyond) if check.status == "fail" else 10
    digits = max(3, min(wanted, most))
    if check.status == "fail" and check.reported is not None and check.reference is not None:
        digits = numbers.digits_apart(check.reported, check.reference, digits)
    return numbers.significant(value, digits)


def _reason(checks: list[Check]) -> str:
    return next((check.explanation for check in checks if check.status == "unsupported"), "")
