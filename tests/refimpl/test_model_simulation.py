"""Monte Carlo for a model, and the references that it is held against."""

import math

import numpy as np
import pytest
from scipy import stats

from refimpl import ProblemError
from refimpl.model import (
    Model,
    Normal,
    Observations,
    Rectangular,
    StudentT,
    propagate,
    shapes,
    simulate,
    simulate_adaptively,
    validate,
)
from refimpl.model.copula import correlation_of, score_correlation
from refimpl.model.reference import reference
from refimpl.montecarlo import Settings, Statistic
from refimpl.montecarlo.intervals import intervals

UNIT, QUICK = Normal(0, 1), Settings(200_000)
SHAPES = [
    shapes.Gaussian(2),
    shapes.Uniform(2),
    shapes.Trapezoid(2, 0),
    shapes.Trapezoid(2, 0.4),
    shapes.InexactUniform(2, 1.5),
    shapes.Sinusoid(2),
    shapes.ScaledT(2, 9),
    shapes.CentredGamma(1, 2),
    shapes.CentredGamma(7.5, 2),
    shapes.CentredLognormal(2, 0.4),
    shapes.Sum((shapes.Uniform(1), shapes.CentredGamma(2, 1))),
]


def expected(model, **options):
    return reference(model, propagate(model), **options).figures


def agrees(statistic, value):
    return abs(statistic.value - value) < 4.5 * statistic.standard_error


@pytest.mark.parametrize("shape", SHAPES, ids=repr)
def test_sampler_law_rule_and_sd_describe_one_distribution(shape):
    drawn = shape.draw(np.random.default_rng(0), 200_000)
    assert stats.kstest(drawn, shape.law().cdf).pvalue > 1e-4
    quantiles = shape.law().ppf((np.arange(10**5) + 0.5) / 10**5)
    assert quantiles.std() == pytest.approx(shape.sd, rel=1e-3)
    rule = shape.rule(2)
    assert rule.weights @ rule.nodes == pytest.approx(0, abs=1e-12)
    assert rule.weights @ rule.nodes**2 == pytest.approx(shape.sd**2, rel=1e-12)


def test_a_reduced_gauss_rule_keeps_the_higher_moments():
    rule = shapes.Trapezoid(1, 0).rule(4)
    assert rule.weights @ rule.nodes**6 == pytest.approx(2 / (7 * 8), rel=1e-12)


def test_the_copula_of_two_rectangular_inputs_has_its_closed_form():
    box = shapes.Uniform(1)
    assert correlation_of(0.5, box, box) == pytest.approx(6 / math.pi * math.asin(0.25), abs=1e-7)
    assert score_correlation(0.5, box, box) == pytest.approx(2 * math.sin(math.pi / 12), abs=1e-7)
    assert correlation_of(1, box, shapes.Gaussian(1)) == pytest.approx(
        (3 / math.pi) ** 0.5, abs=1e-6
    )


@pytest.mark.parametrize(
    ("copula", "r"), [("matched", 0.5), ("plain", 6 / math.pi * math.asin(0.25))]
)
def test_non_normal_inputs_get_the_stated_correlation(copula, r):
    box = Rectangular(0, 1)
    model = Model({"p": "a", "q": "b"}, {"a": box, "b": box}, {("a", "b"): 0.5}, copula=copula)
    assert agrees(simulate(model, QUICK).correlations["p", "q"], r)


@pytest.mark.parametrize(
    ("stated", "sampling", "k"),
    [
        (Normal(0, 1, dof=5), "as-stated", 1.959964),
        (Normal(0, 1, dof=5), "student-t", 2.570582),
        (StudentT(0, 1, dof=5), "normal", 2.570582),
        (Observations([-1, 1]), "as-stated", 12.706205),
        (Observations([-1, 1]), "normal", 1.959964),
    ],
)
def test_conventions_for_finite_degrees_of_freedom(stated, sampling, k):
    model = Model({"y": "x"}, {"x": stated}, sampling=sampling)
    assert expected(model)["y", "high"].value == pytest.approx(k, abs=1e-6)
    assert agrees(simulate(model, QUICK)["y"].intervals.high, k)


def test_convolution_gives_the_end_of_jcgm_101_annex_e():
    box = Rectangular(0, 3**0.5)
    high = expected(Model({"y": "a + b - c - d"}, dict.fromkeys("abcd", box)))["y", "high"]
    assert high.basis == "convolution"
    assert high.value == pytest.approx(2 * 3**0.5 * (2 - 0.6**0.25), abs=1e-6)


def test_convolution_of_two_cauchy_inputs():
    model = Model({"y": "a + b"}, dict.fromkeys("ab", StudentT(0, 1, dof=1)))
    figures = expected(model)
    assert figures["y", "high"].value == pytest.approx(2 * math.tan(0.475 * math.pi), rel=1e-4)
    assert ("y", "sd") not in figures
    output = simulate(model, QUICK)["y"]
    assert (output.mean.standard_error, output.sd.standard_error) == (None, None)


def test_a_square_at_zero_has_exact_moments_and_an_honest_large_run():
    figures = expected(Model({"y": "x^2"}, {"x": UNIT}))
    assert (figures["y", "sd"].basis, figures["y", "high"].basis) == ("quadrature", "large run")
    assert (figures["y", "mean"].value, figures["y", "sd"].value) == pytest.approx(
        (1, 2**0.5), 1e-13
    )
    for end, p in (("high", 0.975), ("shortest_high", 0.95)):
        assert (
            abs(figures["y", end].value - stats.chi2.ppf(p, 1)) < 4 * figures["y", end].error < 2e-3
        )


def test_quadrature_declines_a_kink_in_the_tail():
    sd = expected(Model({"y": "abs(x)"}, {"x": Normal(3, 1)}))["y", "sd"]
    assert sd.basis == "large run"
    assert abs(sd.value - stats.foldnorm(3).std()) < 4 * sd.error


def test_trials_outside_the_domain_are_counted():
    output = simulate(Model({"y": "sqrt(x)", "z": "x"}, {"x": Normal(1, 1)}), QUICK)
    assert stats.binomtest(output["y"].invalid, QUICK.trials, stats.norm.cdf(-1)).pvalue > 1e-4
    assert output["z"].invalid == 0
    with pytest.raises(ProblemError, match="200000 of 200000 trials leave the domain"):
        simulate(Model({"y": "sqrt(-x^2)"}, {"x": UNIT}), QUICK)


def test_a_ratio_with_a_pole_is_seen_to_have_no_variance():
    assert simulate(Model({"y": "1/x"}, {"x": Normal(1, 1)}), QUICK)["y"].tail_index < 2


def test_the_number_of_workers_changes_nothing():
    model = Model({"y": "a * b"}, {"a": UNIT, "b": Rectangular(1, 1)}, {("a", "b"): 0.3})
    assert simulate(model, Settings(100_000, workers=1)) == simulate(
        model, Settings(100_000, workers=4)
    )


def test_the_adaptive_procedure_stops_when_its_criterion_predicts():
    """For u = 2 at three digits, 2·σ(quantile) = δ = 0.005 needs 4.6 million trials."""
    model = Model({"y": "x"}, {"x": Normal(0, 2)})
    simulated = simulate_adaptively(model, digits=3)
    assert simulated.stable
    assert 3.5e6 < simulated.trials < 6e6
    assert simulate_adaptively(model, digits=1).trials == 20_000
    assert simulate_adaptively(model, 3, Settings(100_000)).stable is False


@pytest.mark.parametrize(
    ("high", "error", "validated"), [(2.04, 0, True), (2.06, 0, False), (2.06, 0.01, None)]
)
def test_validation_of_first_order(high, error, validated):
    assert validate(0, 2, 1, Statistic(-2, 0), Statistic(high, error)).validated is validated


@pytest.mark.parametrize(
    ("law", "start"),
    [
        (stats.norm(), 0.025),
        (stats.expon(), 0),
        (stats.chi2(5), 0.0023156),
        (stats.uniform(), 0.025),
    ],
    ids=["symmetric", "at the edge", "skewed", "not unique"],
)
def test_the_error_stated_for_a_shortest_interval_covers_the_true_one(law, start):
    rng, scores = np.random.default_rng(0), []
    for _ in range(200):
        interval = intervals(law.rvs(50_000, random_state=rng), 0.95)
        for end, p in ((interval.shortest_low, start), (interval.shortest_high, start + 0.95)):
            scores.append((abs(end.value - law.ppf(p)) - end.shortfall) / end.standard_error)
    assert 1 < max(scores) < 3.5 + 1e-9
