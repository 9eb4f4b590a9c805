"""A reference for figures that have no exact value: a large run on scrambled Sobol' points.

It reaches the inputs through their quantile functions, not through the samplers that it checks.
With few inputs it is a quadrature, far more accurate than a random run of its size. It is the same
on every call. Its standard error comes from the scatter of independently scrambled sections.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from refimpl.arrays import Array
from refimpl.model.evaluation import outputs_on
from refimpl.model.problem import Model
from refimpl.model.simulation import Key, summarise, tail_indices
from refimpl.model.sources import Source, inputs_from
from refimpl.montecarlo.engine import Sample
from refimpl.montecarlo.statistic import Statistic
from refimpl.montecarlo.threads import in_order, serial_blas

SECTIONS = 16
_MOST_POINTS, _FEWEST_POINTS, _VALUES_PER_SECTION = 2**17, 2**13, 2**23
_CHUNK, _BITS = 2**13, 30


def points(sources: Sequence[Source]) -> int:
    """Return the size of the run: 2^21, or less for many inputs."""
    affordable = _VALUES_PER_SECTION // max(1, sum(source.dimension for source in sources))
    return SECTIONS * min(_MOST_POINTS, max(_FEWEST_POINTS, 1 << affordable.bit_length() - 1))


def large_run(
    model: Model, sources: Sequence[Source], regions: bool, workers: int | None = None
) -> dict[Key, Statistic]:
    """Compute every figure of the whole run, with its standard error."""
    size, tails = points(sources) // SECTIONS, tail_indices(model, sources)
    whole = {name: np.empty(SECTIONS * size) for name in model.outputs}

    def section(number: int) -> dict[Key, Statistic]:
        values = {name: row[number * size : (number + 1) * size] for name, row in whole.items()}
        _fill_section(values, model, sources, number)
        return summarise(model, Sample.of(values, 1), tails, regions).figures()

    with serial_blas():
        parts = [section(0)]  # alone, since it makes the tables that the others share
        parts += in_order(section, range(1, SECTIONS), workers)
        figures = summarise(model, Sample.of(whole, workers), tails, regions, workers).figures()
    # An error estimated from 16 sections is used at about 5 of itself: Student's factor there.
    widening = float(scipy.special.stdtrit(SECTIONS - 1, 5e-7) / scipy.special.ndtri(5e-7))
    with_errors = {}
    for key, figure in figures.items():
        if figure.standard_error is not None and all(key in part for part in parts):
            scatter = float(np.std([part[key].value - figure.value for part in parts], ddof=1))
            # The place of a shortest interval converges as the cube root of the sample's size.
            gain = SECTIONS ** (1 / 3 if key[-1].startswith("shortest") else 1 / 2)
            with_errors[key] = Statistic(figure.value, widening * scatter / gain)
    return with_errors


def values_of(model: Model, sources: Sequence[Source]) -> dict[str, Array]:
    """Evaluate each output at every point of the run."""
    whole = {name: np.empty((SECTIONS, points(sources) // SECTIONS)) for name in model.outputs}
    for number in range(SECTIONS):
        _fill_section({name: rows[number] for name, rows in whole.items()}, model, sources, number)
    return {name: rows.ravel() for name, rows in whole.items()}


def _fill_section(
    values: dict[str, Array], model: Model, sources: Sequence[Source], number: int
) -> None:
    ends = np.cumsum([source.dimension for source in sources])
    sobol = scipy.stats.qmc.Sobol(int(ends[-1]), bits=_BITS, rng=np.random.default_rng(number))
    for start in range(0, next(iter(values.values())).size, _CHUNK):
        scores = scipy.special.ndtri(sobol.random(_CHUNK).T + 0.5 ** (_BITS + 1))
        shares = zip(sources, np.split(scores, ends[:-1]), strict=True)
        inputs = inputs_from(model, sources, [source.of_scores(rows) for source, rows in shares])
        for name, chunk in outputs_on(model, inputs).items():
            values[name][start : start + _CHUNK] = chunk
