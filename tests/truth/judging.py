"""Hold page one of an evaluation against the truth."""

import json
import math
import zlib
from typing import NamedTuple

import numpy as np

from gumcheck.grading.records import build_record
from gumcheck.loading.cases import case_of_data
from gumcheck.solving.case import solve_case

TRIALS = 10_000  # the fewest with which page one can be green


def page_one(kind, problem, trials=TRIALS):
    """The evaluated case, as the record has it."""
    data = {"format": 1, "id": "own", "kind": kind, "problem": json.loads(json.dumps(problem))}
    run = solve_case(case_of_data(data), 1, trials, workers=1, document=True)
    return build_record([run], 1, "evaluate").cases[0]


class Tally(NamedTuple):
    """Of the sound outcomes: the mean stated probability, and the share that held the truth."""

    problems: int
    sound: int
    stated: float
    held: float
    error: float  # the standard error of their difference


def tally(family, count, seed):
    """Rows and draws of one problem are not independent, so a problem counts once."""
    pairs = []
    for number in range(count):
        rng = np.random.default_rng([seed, zlib.crc32(family.name.encode()), number])
        problem, truths = family.draw(rng)
        if (case := page_one(family.kind, problem)).sound:
            pairs.append(np.mean(list(_rows(case, truths)), axis=0))
    stated, held = np.transpose(pairs)
    error = float(np.std(held - stated, ddof=1)) / math.sqrt(len(pairs))
    rows = sum(true is not None for true in truths)
    if all(
        np.ndim(true) == 0 for true in truths
    ):  # a few hits or misses say little of their scatter
        error = max(error, math.sqrt(np.mean(stated * (1 - stated)) / rows / len(pairs)))
    return Tally(count, len(pairs), float(stated.mean()), float(held.mean()), error)


def _rows(case, truths):
    for stated, true in zip(case.statements, truths, strict=True):
        if true is not None and stated.low is None:
            yield (
                1 - stated.estimate if "risk" in stated.name.lower() else stated.estimate,
                np.mean(true),
            )
        elif true is not None:
            inside = (stated.low <= true) & (true <= stated.high)
            yield stated.coverage or 1.0, np.mean(inside)
