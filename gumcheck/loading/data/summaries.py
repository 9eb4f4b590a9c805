"""Rows that summarise a column. They are set apart from the readings, and equal their statistics.

docs/files.md states the rules. A row that nothing sets apart is a reading, whatever it equals.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import dropwhile, groupby

import numpy as np

from gumcheck.loading.data.labels import MEAN, ORDER, SCATTER, Marks
from refimpl.quantiles import student_factor

Values = Mapping[int, Decimal]  # by row, in order, with the digits that the file shows
Statistics = dict[int, str]  # by row, the statistic that it equals, or "" for none

_MOST_ROWS = 14  # of a summary at either end that has no label
_COUNTS = ("count", "degrees of freedom")


@dataclass
class Summaries:
    """The rows that are surely no readings, and those about which the case has to decide."""

    passed_over: Statistics = field(default_factory=dict)
    questioned: Statistics = field(default_factory=dict)  # counted meanwhile
    likely: Statistics = field(default_factory=dict)  # questioned too, but left out meanwhile


class _Readings:
    """The readings that are left when some rows are set aside."""

    def __init__(self, values: Sequence[Decimal]) -> None:
        x, n = np.array(values, dtype=float), len(values)
        self.step = min(map(_last_digit, [*values[:100], *values[-100:]]))
        self.low, self.high, mean = float(x.min()), float(x.max()), float(x.mean())
        self.s = s = float(x.std(ddof=1)) if self.high > self.low else 0.0
        u, population = s / math.sqrt(n), s * math.sqrt(1 - 1 / n)
        # Each statistic, and how far it moves if the readings were rounded only for display.
        half, relative = self.step / 2, 1 / abs(mean) if mean else math.nan
        self.statistics = {
            MEAN: (mean, half),
            "standard deviation": (s, half),
            "standard deviation of the mean": (u, half / math.sqrt(n)),
            "minimum": (self.low, 0.0),
            "maximum": (self.high, 0.0),
            "median": (float(np.median(x)), half),
            "count": (n, 0.0),
            "sum": (mean * n, half * math.sqrt(n)),
            "range": (self.high - self.low, 2 * half),
            "variance": (s * s, 2 * s * half),
            "population standard deviation": (population, half),
            "population variance": (population * population, 2 * s * half),
            "relative standard deviation": (s * relative, half * relative),
            "relative standard deviation in %": (100 * s * relative, 100 * half * relative),
            "expanded uncertainty (k = 2)": (2 * u, 0.0),
            "expanded uncertainty (95 %)": (student_factor(n - 1, 0.95) * u, 0.0),
            "doubled standard deviation": (2 * s, 0.0),
            "degrees of freedom": (n - 1, 0.0),
        }

    def equal_to(self, value: Decimal, loosely: bool = False) -> list[str]:
        """List the statistics that round to ``value``; ``loosely``, from unrounded readings."""
        names, digit = [], _last_digit(value)
        for name, (statistic, play) in self.statistics.items():
            within = digit / 2 * (1 + 1e-6) + loosely * play + 1e-13 * abs(statistic)
            if name in _COUNTS or (not value and digit >= 1):
                within = 0
            elif name in (MEAN, *ORDER):  # 20 is no rounded mean of 20.15 and 20.17
                within = min(within, max(self.step * 5.01, self.s))
            if abs(float(value) - statistic) <= within:
                names.append(name)
        return names

    def has_extra_digits(self, value: Decimal) -> bool:
        return _last_digit(value) < self.step

    def lies_outside(self, value: Decimal) -> bool:
        return not self.low <= float(value) <= self.high

    def match(
        self, values: Values, names: Mapping[int, Sequence[str]], loosely: bool
    ) -> Statistics:
        """Give each row another statistic that it equals: one that it is named for, if it can."""
        matches: Statistics = {}
        for row, value in values.items():
            equal = self.equal_to(value) + self.equal_to(value, loosely)
            named = [name for name in equal if name in names.get(row, ())]
            matches[row] = next(iter(named or [n for n in equal if n not in matches.values()]), "")
        return matches


def _last_digit(value: Decimal) -> float:
    return 10.0 ** min(300, max(-300, int(value.as_tuple().exponent)))


def find(values: Values, marks: Marks) -> Summaries:
    """Judge the rows that a label or a formula sets apart, and then those at either end."""
    summaries, rows = Summaries(), list(values)
    if not all(abs(value) < 1e150 for value in values.values()):
        return summaries
    marked, run = marks.apart, list[int]()
    unmarked = [row for row in rows if row not in marked]
    for is_marked, group in groupby(rows, marked.__contains__):
        if not is_marked:
            run = list(group)
            continue
        block = {row: values[row] for row in group}
        _judge_marked(block, _readings_of(values, unmarked, run), marks, summaries)
    judged = summaries.passed_over | summaries.questioned | summaries.likely
    rest = {row: value for row, value in values.items() if row not in judged}
    if summaries.passed_over and rows[0] not in judged:  # such as an uncertainty below the mean
        last = max(summaries.passed_over)
        below = {row for row in rest if row > last} - marks.counted - marks.kept
        summaries.questioned |= dict.fromkeys(sorted(below), "")
    summaries.questioned |= _at_an_end(rest, marks)
    return summaries


def _readings_of(values: Values, every: list[int], run: list[int]) -> list[_Readings]:
    """List what a block may summarise: every reading, or the run above it. One is too few."""
    choices = [every] if run == every else [every, run]
    return [_Readings([values[row] for row in rows]) for rows in choices if len(rows) > 1]


def _judge_marked(
    block: Values, choices: list[_Readings], marks: Marks, summaries: Summaries
) -> None:
    """Pass over or question the rows of a block, each of which has a label or a formula."""
    tried = [(readings.match(block, marks.names, loosely=True), readings) for readings in choices]
    none = dict.fromkeys(block, ""), None
    matches, readings = max(tried, key=lambda t: sum(map(bool, t[0].values())), default=none)
    as_named = {row for row in block if matches[row] in marks.names.get(row, ())}
    named = (as_named & marks.only_named) - marks.counted
    sure = marks.summing.intersection(block)
    if len(named) > 1 or any(matches[row] not in ORDER for row in named):  # Max may be a person
        sure |= named
    is_unlike_readings = readings and any(
        readings.has_extra_digits(value) or (len(block) > 1 and readings.lies_outside(value))
        for value in block.values()
    )
    is_whole = all(matches[row] or row in sure for row in block)
    # A participant's result may equal the others' mean, so a value alone never makes it sure.
    is_likely = marks.labelled.issuperset(block) and (sure or is_unlike_readings)
    for row in block:
        is_equal = row in as_named or (matches[row] and row in marks.unusual)
        if row in sure:
            summaries.passed_over[row] = matches[row]
        elif is_whole and (is_likely or row in marks.labelled & marks.suspect):
            summaries.likely[row] = matches[row]
        elif is_equal or row in marks.suspect:
            summaries.questioned[row] = matches[row]


def _at_an_end(values: Values, marks: Marks) -> Statistics:
    """Find the longest block of rows at either end that has the look of a summary."""
    rows = list(values)
    for count in range(min(_MOST_ROWS, len(rows) - 3), 0, -1):
        for block, rest in ((rows[-count:], rows[:-count]), (rows[:count], rows[count:])):
            if not (marks.kept.isdisjoint(block) and marks.counted.isdisjoint(block)):
                continue
            readings, own = _Readings([values[row] for row in rest]), {r: values[r] for r in block}
            matches = readings.match(own, {}, loosely=False)
            is_whole = all(matches.values())
            has_gap = _has_gap(block, rest, marks.after_gap)
            if (is_whole and has_gap) or (
                (is_whole or has_gap) and _is_unlike_readings(own, matches, readings)
            ):
                return matches
    return {}


def _has_gap(block: list[int], rest: list[int], after_gap: Collection[int]) -> bool:
    """Tell whether an empty row parts the block from readings that are not themselves so parted."""
    return max(block[0], rest[0]) in after_gap and not all(row in after_gap for row in rest[1:3])


def _is_unlike_readings(block: Values, matches: Statistics, readings: _Readings) -> bool:
    """Tell whether a statistic has extra digits, or a mean has its standard deviation below it."""
    if any(matches[row] and readings.has_extra_digits(value) for row, value in block.items()):
        return True
    from_mean = dropwhile(lambda row: matches[row] != MEAN, block)
    scatters = [block[row] for row in from_mean if matches[row] in SCATTER and block[row]]
    return any(map(readings.lies_outside, scatters))
