import numpy as np
import pytest
from scipy import stats

from refimpl import ProblemError
from refimpl.montecarlo import Settings
from refimpl.montecarlo.engine import run
from refimpl.montecarlo.intervals import intervals, largest_magnitude
from refimpl.montecarlo.moments import correlation, merge, moments


def normal_trial(rng, count):
    return {"y": rng.standard_normal(count)}


def test_workers_do_not_change_the_numbers_but_seed_and_stream_do():
    def sample(**options):
        return run(normal_trial, Settings(200_001, **options), keep=["y"])

    serial, threaded = sample(workers=1), sample(workers=5)
    assert serial.moments == threaded.moments
    assert np.array_equal(serial.values["y"], threaded.values["y"])
    assert np.unique(serial.values["y"]).size == 200_001
    assert serial.moments != sample(seed=2).moments
    assert serial.moments != sample(stream=(1,)).moments


@pytest.mark.parametrize("trials", [0, 99, 10**9 + 1])
def test_trials_out_of_range_are_refused(trials):
    with pytest.raises(ProblemError, match="out of range"):
        Settings(trials)


@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e7, 1e-1), (0, 1e-150), (0, 1e150)])
def test_merged_moments_are_those_of_the_whole_sample(offset, scale):
    unit = np.random.default_rng(0).exponential(size=10_000)
    merged = merge([moments(part) for part in np.split(offset + scale * unit, [1, 70, 4000])])
    assert merged.sd.value == pytest.approx(scale * unit.std(ddof=1), rel=1e-7, abs=0)
    assert merged.mean.value == pytest.approx(offset + scale * unit.mean(), rel=1e-13, abs=0)
    assert merged.fourth / merged.second**2 == pytest.approx(stats.kurtosis(unit) + 3, rel=1e-6)


def test_standard_errors_are_the_spread_over_repeated_runs():
    """400 runs know a spread to 3.5 %, so 15 % is four of its standard deviations."""
    rng, runs = np.random.default_rng(0), []
    for _ in range(400):
        y = rng.gamma(3, size=20_000)
        summary, ends = moments(y), intervals(y, 0.95)
        r = correlation(y, y + rng.exponential(size=y.size))
        runs.append([summary.mean, summary.sd, ends.low, ends.high, ends.half_width, r])
    for repeats in zip(*runs, strict=True):
        stated = np.mean([statistic.standard_error for statistic in repeats])
        assert np.std([s.value for s in repeats]) == pytest.approx(stated, rel=0.15)
        assert not any(statistic.step for statistic in repeats)


def test_interval_ends_are_the_order_statistics_of_jcgm_101():
    ends = intervals(np.arange(1.0, 1001), 0.95)  # q = 950, r = 25
    assert (ends.low.value, ends.high.value) == (25, 975)


def test_the_shortest_interval_of_an_exponential_starts_at_zero():
    ends = intervals(stats.expon.ppf((np.arange(100_000) + 0.5) / 100_000), 0.95)
    assert ends.shortest_low.value == pytest.approx(0, abs=1e-4)
    assert ends.shortest_high.value == pytest.approx(-np.log(0.05), abs=1e-3)


def test_a_lattice_is_found_and_does_not_disturb_the_standard_error():
    y = np.random.default_rng(0).standard_normal(200_000)
    stepped, smooth = intervals(np.round(y / 0.07) * 0.07, 0.95), intervals(y, 0.95)
    assert stepped.high.step == pytest.approx(0.07)
    assert stepped.high.standard_error == pytest.approx(smooth.high.standard_error, rel=0.02)
    assert np.diff(stepped.histogram.edges)[0] == pytest.approx(0.14)


def test_a_thin_tail_gives_no_standard_error():
    assert intervals(np.arange(1000.0), 0.99).low.standard_error is None


def test_the_shortfall_of_an_extreme_reaches_the_bound():
    extreme = largest_magnitude(np.random.default_rng(0).uniform(-2, 2, 100_000))
    assert extreme.value < 2 < extreme.value + extreme.shortfall < 2.01


def test_a_long_run_merges_as_it_goes_and_is_the_same_on_any_workers():
    def trial(rng, count):
        return {"y": rng.random(count)}

    serial, threaded = (run(trial, Settings(34_000_000, workers=n)).moments["y"] for n in (1, 3))
    assert serial == threaded
    assert serial.count == 34_000_000
    assert abs(serial.sd.value - 12**-0.5) < 5 * serial.sd.standard_error
