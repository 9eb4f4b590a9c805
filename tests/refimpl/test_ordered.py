"""Sorting the tails alone gives exactly what sorting everything would."""

import tracemalloc

import numpy as np
import pytest

from refimpl import window
from refimpl.formula import parse
from refimpl.formula.vectorised import evaluate_arrays
from refimpl.montecarlo import Settings, ordered
from refimpl.montecarlo.intervals import intervals, largest_magnitude, quantile
from refimpl.montecarlo.moments import correlation, moments
from refimpl.montecarlo.ordered import Ordered

N = 300_001
SAMPLES = {
    "normal": lambda rng: rng.standard_normal(N),
    "exponential": lambda rng: rng.exponential(size=N),
    "cauchy": lambda rng: rng.standard_cauchy(N),
    "lattice": lambda rng: np.round(rng.standard_normal(N) * 2),
    "smeared lattice": lambda rng: np.round(rng.standard_normal(N)) + rng.normal(0, 1e-3, N),
    "mostly zero": lambda rng: rng.standard_normal(N) * (rng.random(N) < 0.01),
    "constant": lambda rng: np.full(N, 3.0),
    "ascending": lambda rng: np.sort(rng.standard_normal(N)),
}


@pytest.mark.parametrize("coverage", [0.5, 0.95, 0.9999])
@pytest.mark.parametrize("name", SAMPLES)
def test_every_figure_is_that_of_a_whole_sort(name, coverage, monkeypatch):
    values = SAMPLES[name](np.random.default_rng(0))
    by_tails = intervals(values, coverage, workers=3), quantile(values, coverage)
    monkeypatch.setattr(ordered, "_PILOT", N)
    assert by_tails == (intervals(values, coverage), quantile(values, coverage))
    assert largest_magnitude(values).value == np.abs(values).max()


@pytest.mark.parametrize("name", SAMPLES)
def test_ranks_beyond_the_first_depth(name):
    values = SAMPLES[name](np.random.default_rng(0))
    tails, ranks = Ordered(values, 100), [0, N - 1, 5000, N - 5000, 30_000, N - 60_000, 99, N // 2]
    assert [tails[rank] for rank in ranks] == np.sort(values)[ranks].tolist()


def test_a_misleading_pilot_costs_time_alone():
    values = np.random.default_rng(0).standard_normal(N)
    for stride in range(61, 75, 2):  # one of these is the pilot's
        misleading = values.copy()
        misleading[::stride] *= 1000
        assert Ordered(misleading, 20_000)[19_999] == np.sort(misleading)[19_999]


def test_the_histogram_is_numpys():
    values = np.random.default_rng(0).gamma(3, size=N)
    histogram = intervals(values, 0.95).histogram
    counts = np.array(histogram.density) * N * np.diff(histogram.edges)
    assert counts == pytest.approx(np.histogram(values, histogram.edges)[0], abs=1.01)


def test_moments_and_correlation_by_chunks_are_numpys():
    a, b = np.random.default_rng(0).exponential(size=(2, N))
    assert moments(a, workers=3) == moments(a)
    assert moments(a).sd.value == pytest.approx(a.std(ddof=1), rel=1e-13)
    assert correlation(a, a + b, 3).value == pytest.approx(np.corrcoef(a, a + b)[0, 1], rel=1e-13)


def test_reused_buffers_are_never_the_inputs():
    x = np.array([1.0, 2.0])
    formula = parse("-x + (x*x - 2*3) / sqrt(x + 0) + x", ["x"])
    assert evaluate_arrays(formula, {"x": x}) == pytest.approx([-5, -(2**0.5)])
    assert x.tolist() == [1, 2]


def test_the_converters_memory_does_not_grow_with_the_window():
    """Whole arrays of 20 000 windows of 1000 samples would take 160 MB each."""
    problem = window.Window([1e-3] * 1000, window.Sine(2, 1), window.Converter(1e-3, 1e-3))
    tracemalloc.start()
    window.simulate(problem, Settings(20_000, workers=2))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6
