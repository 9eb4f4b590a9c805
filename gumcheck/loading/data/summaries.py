"""Rows that summarise a column, found by their values, whatever their labels say.

A few rows at either end are compared with the statistics of the others. Each match has a rough
chance of befalling an honest reading. That, and whether the rows stand apart in the layout,
decides between leaving them out, refusing the file, and a note.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum

import numpy as np

from gumcheck.loading.data.labels import Marks
from refimpl.quantiles import student_factor

Column = Mapping[int, Decimal]  # by row, in order, with the digits that the file shows

_MOST_ROWS = 14
_OUTSIDE, _FAR = 4, 10  # standard deviations
_SCATTER = ("standard deviation", "standard deviation of the mean")
_COUNTS = ("count", "degrees of freedom")
_ORDER = ("median", "minimum", "maximum")


class Verdict(IntEnum):
    NOTE = 1
    REFUSE = 2
    LEAVE_OUT = 3


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    rows: dict[int, str]  # the statistic that each holds, or "" for none
    chance: float = 1.0


@dataclass(frozen=True)
class _Match:
    name: str
    chance: float
    is_far: bool
    is_finer: bool  # it has two or more digits beyond those of any reading
    is_outside: bool


class _Readings:
    """The readings that are left when some rows are set aside."""

    def __init__(self, values: Sequence[Decimal]) -> None:
        x, n = np.array(values, dtype=float), len(values)
        sample = [*values[:100], *values[-100:]]
        self.step = max(min(map(_last_digit, sample)), 1e-300)
        steps = math.gcd(*(round(v / Decimal(str(self.step))) for v in sample))
        self.lattice = min(max(steps, 1), 10**30) * self.step
        mean, s, low, high = float(x.mean()), float(x.std(ddof=1)), float(x.min()), float(x.max())
        s = s if high > low else 0.0
        u, population = s / math.sqrt(n), s * math.sqrt(1 - 1 / n)
        self.mean, self.s = mean, s
        # Each statistic, and how far it moves if the readings were rounded only for display.
        half, relative = self.step / 2, 1 / abs(mean) if mean else math.nan
        self.statistics = {
            "mean": (mean, half),
            "standard deviation": (s, half),
            "standard deviation of the mean": (u, half / math.sqrt(n)),
            "minimum": (low, 0.0),
            "maximum": (high, 0.0),
            "median": (float(np.median(x)), half),
            "count": (n, 0.0),
            "sum": (mean * n, half * math.sqrt(n)),
            "range": (high - low, 2 * half),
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

    def is_far(self, value: Decimal) -> bool:
        return abs(float(value) - self.mean) > _FAR * max(self.s, self.lattice)

    def match(self, value: Decimal, taken: Collection[str], loosely: bool) -> _Match | None:
        """Find the first statistic that rounds to ``value``; or else, ``loosely``, a near one."""
        v, digit, is_far = float(value), _last_digit(value), self.is_far(value)
        for slack in (0, 1)[: 1 + loosely]:
            for name, (statistic, play) in self.statistics.items():
                within = digit / 2 * (1 + 1e-6) + slack * play + 1e-13 * abs(statistic)
                if name in _COUNTS or (not v and digit >= 1):
                    within = 0
                elif name in ("mean", *_ORDER):  # 20 is no rounded mean of 20.15 and 20.17
                    within = min(within, max(self.step * 5.01, self.s))
                if name in taken or not abs(v - statistic) <= within:
                    continue
                finer = max(0, round(math.log10(self.step) - math.log10(digit))) * bool(v)
                is_off_lattice = is_far and abs(math.remainder(v, self.lattice)) > digit / 2
                width = max(2 * within, digit if finer or is_off_lattice else self.lattice)
                spread = max(2.5 * self.s, abs(v - self.mean), self.step)
                chance = min(1.0, width / spread * 0.1**finer)
                # A reading may well be repeated, drop to zero, or be a small whole number.
                if name in _ORDER or not v or (name in _COUNTS and not is_far):
                    return _Match(name, max(chance, 0.15), False, False, not v and is_far)
                is_usual = name == "mean" or (name in _SCATTER and "mean" in taken)
                if not (is_usual or is_far):  # there are many to choose from
                    chance = min(1.0, 10 * chance)
                is_outside = abs(v - self.mean) > _OUTSIDE * max(self.s, self.step)
                return _Match(name, chance, is_far, finer > 1, is_outside)
        return None


def _last_digit(value: Decimal) -> float:
    return 10.0 ** min(300, max(-300, int(value.as_tuple().exponent)))


def find(column: Column, marks: Marks, beside: Callable[[], list[Column]]) -> Finding | None:
    """Find the likeliest summary in ``column``. ``beside`` gives the table's other columns."""
    if not all(abs(value) < 1e150 for value in column.values()):
        return None
    judged = (_judge_block(column, block, marks, beside) for block in _blocks(list(column), marks))
    findings = filter(None, judged)
    best = min(findings, key=lambda f: (f.verdict == Verdict.NOTE, f.chance), default=None)
    others = {row: value for row, value in column.items() if not best or row not in best.rows}
    odd = _judge_labelled(others, marks)
    return odd if odd and (not best or odd.verdict > Verdict.NOTE) else best


def _blocks(rows: list[int], marks: Marks) -> Iterator[list[int]]:
    """Yield blocks of rows at the end, at the start, and those that are labelled at both."""
    for count in range(1, min(_MOST_ROWS, len(rows) - 2) + 1):
        yield rows[-count:]
        yield rows[:count]
    plain = [row for row in rows if row not in marks.labelled]
    if len(plain) > 1 and rows[0] < plain[0] and plain[-1] < rows[-1]:
        yield [row for row in rows if not plain[0] <= row <= plain[-1]]


@dataclass
class _Evidence:
    """The evidence that a block of rows is a summary of the rest."""

    block: list[int]
    rest: list[int]
    matches: dict[int, _Match]
    chance: float
    is_alien: bool  # a value that matches has the size or the digits of no reading


def _judge_block(
    column: Column, block: list[int], marks: Marks, beside: Callable[[], list[Column]]
) -> Finding | None:
    if not marks.kept.isdisjoint(block):
        return None
    rest = [row for row in column if row not in block]
    labelled = marks.labelled.issuperset(block)
    matches = _matches(column, block, rest, labelled)
    if 2 * len(matches) < len(block) and not (labelled and matches):
        return None
    chance = math.prod(match.chance for match in matches.values())
    is_alien = any(match.is_far or match.is_finer for match in matches.values())
    names = {row: matches[row].name if row in matches else "" for row in block}
    is_open = len(matches) == len(block) and marks.counted.isdisjoint(block) and len(rest) > 2
    for other in beside() if is_open else ():  # the same statistics in the other columns
        if all(row in other for row in block) and len(own := other.keys() - block) > 2:
            same = _matches(other, block, sorted(own), labelled)
            if {row: match.name for row, match in same.items()} == names:
                chance *= math.prod(match.chance for match in same.values())
                is_alien |= any(match.is_finer for match in same.values())
    evidence = _Evidence(block, rest, matches, chance, is_alien)
    if labelled:  # such a block goes before any other, and a whole one before a part
        is_sure = _is_sure(evidence, marks)
        verdict, weight = (Verdict.LEAVE_OUT, 1e-3) if is_sure else (Verdict.REFUSE, 1e-2)
        return Finding(verdict, names, chance * weight)
    decision = _judge_unlabelled(evidence, marks)
    return Finding(decision, names, chance) if decision else None


def _is_sure(evidence: _Evidence, marks: Marks) -> bool:
    """Tell whether labelled rows are surely a summary. Max may be a person, with the maximum."""
    block, names = evidence.block, [match.name for match in evidence.matches.values()]
    if len(names) < len(block):
        return False
    if marks.named.issuperset(block) and marks.counted.isdisjoint(block):
        return len(names) > 1 or names[0] not in _ORDER
    if len(names) > 1:
        return evidence.chance < 0.02
    return names == ["mean"] and evidence.chance < 1e-3


def _judge_unlabelled(evidence: _Evidence, marks: Marks) -> Verdict | None:
    """Judge unlabelled rows. They are never left out: where they begin may be in doubt."""
    block, rest, chance, alien = evidence.block, evidence.rest, evidence.chance, evidence.is_alien
    matches = evidence.matches.values()
    whole, several = len(matches) == len(block), len(matches) > 1
    has_mean = any(match.name == "mean" for match in matches)
    if len(rest) < 3:  # two readings have too many statistics that a third could equal
        is_likely = whole and alien and several and has_mean and chance < 1e-3
        return Verdict.REFUSE if is_likely else None
    if alien and chance < (1e-2 if whole else 1e-4):
        return Verdict.REFUSE
    if not whole or not marks.counted.isdisjoint(block):
        return None
    if (several and chance < 1e-5) or (has_mean and marks.counted.issuperset(rest)):
        return Verdict.REFUSE
    is_last = block[0] > rest[-1]
    gap = block[0] - rest[-1] if is_last else rest[0] - block[-1]
    apart = marks.apart.issuperset(block) or (gap > 1 and rest[-1] - rest[0] < len(rest))
    if has_mean and is_last and not several:
        apart |= chance < 0.15 or marks.has_names
    is_odd = alien or any(match.is_outside for match in matches)
    return Verdict.NOTE if apart or is_odd or chance < (0.01 if has_mean else 1e-3) else None


def _matches(column: Column, block: list[int], rest: list[int], loosely: bool) -> dict[int, _Match]:
    body, matches = _Readings([column[row] for row in rest]), dict[int, _Match]()
    for row in block:
        taken = [match.name for match in matches.values()]
        if match := body.match(column[row], taken, loosely):
            matches[row] = match
    return matches


def _judge_labelled(column: Column, marks: Marks) -> Finding | None:
    """Judge the labelled rows that are left: subtotals between runs, or figures of some kind."""
    run: list[Decimal] = []
    body, odd, verdict = None, {}, Verdict.NOTE
    for row, value in column.items():
        if row not in marks.labelled or row in marks.kept:
            run.append(value)
            continue
        body, run = _Readings(run) if len(run) > 1 else body, []
        match = body.match(value, (), loosely=False) if body else None
        odd[row] = match.name if match else ""
        if body and ((match and match.name not in _ORDER) or body.is_far(value)):
            verdict = Verdict.REFUSE
    return Finding(verdict, odd) if odd else None
