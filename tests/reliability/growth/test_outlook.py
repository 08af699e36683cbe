"""Forecasts and tests of fit, against simulated truth."""

import numpy as np
import pytest
from growth_models import MEANS, MIXTURES, interval_law, simulate, truth
from scipy import stats

from faultlab.reliability.growth.statistics.assessment import assess
from faultlab.reliability.growth.statistics.history import History
from faultlab.reliability.growth.statistics.models import MODELS


def split_at_the_end(model, n, rng):
    """A history, and how many more failures come in half its length again."""
    a, b, *rest = truth(model, n).values()
    history = simulate(model, n, rng)
    if model in MEANS:
        return history, rng.poisson(np.diff(MEANS[model](np.array([100, 150]), a, b, *rest))[0])
    if model in MIXTURES:
        law, shapes = MIXTURES[model](b, *rest)
        chance = 1 - law.sf(150, *shapes) / law.sf(100, *shapes)
        return history, rng.binomial(round(a) - history.failures, chance)
    law, scale = interval_law(
        model, np.arange(n, a if "faults" in truth(model, n) else 3 * n), a, b, *rest
    )
    return history, np.sum(np.cumsum(law.rvs(scale=scale, random_state=rng)) < history.end / 2)


def band_coverage(model, runs):
    rng, hits = np.random.default_rng(6), []
    for _ in range(runs):
        history, more = split_at_the_end(model, 100, rng)
        if band := assess(history, models=[model], steps=0)[0].forecast:
            hits.append(band.failures_low[-1] <= history.failures + more <= band.failures_high[-1])
    return np.mean(hits)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_the_band_holds_the_failures_to_come(model):
    assert band_coverage(model, 200) >= (0.85 if model == "littlewood-verrall" else 0.92)


def test_the_band_holds_the_failures_to_come_in_a_small_sample():
    assert band_coverage("log-poisson", 50) >= stats.binom.ppf(0.01, 50, 0.95) / 50


def test_a_forecast_follows_the_mean_value_function():
    history = simulate("weibull", 100, np.random.default_rng(2))
    [fit] = assess(history, models=["weibull"], steps=0)
    means = MEANS["weibull"](np.array(fit.forecast.times), *fit.parameters.values())
    assert fit.forecast.times[::20] == (100, 150)
    assert fit.forecast.failures == pytest.approx(means)


def test_the_fit_of_counts_is_pearsons_on_pooled_periods():
    counts = [30, 8, 25, 3, 12, 1, 6, 0, 2]
    [fit] = assess(History.from_counts(counts), models=["musa-basic"], steps=0)
    means = np.diff(MEANS["musa-basic"](np.arange(10), *fit.parameters.values()))
    assert means[5] < 5 < min(means[4], means[5:7].sum()) and means[7:].sum() < 5  # noqa: PT018
    pooled = [[*values[:5], sum(values[5:])] for values in (counts, means)]
    expected = stats.chisquare(*pooled, ddof=1)
    assert (fit.goodness.statistic, fit.goodness.p_value) == pytest.approx(tuple(expected))


def test_the_right_model_is_seldom_said_to_fit_badly_and_a_wrong_one_mostly():
    def rejected(truth):
        histories = (simulate(truth, 300, np.random.default_rng(seed)) for seed in range(20))
        fits = (assess(history, models=["log-poisson"], steps=0)[0] for history in histories)
        return np.mean([fit.goodness.p_value < 0.05 for fit in fits if fit.goodness])

    assert rejected("log-poisson") <= 0.05
    assert rejected("gamma") >= 0.9
