"""Estimates against textbook likelihoods and against simulated truth."""

import math

import numpy as np
import pytest
from growth_models import (
    MEANS,
    MIXTURES,
    RATES,
    counted,
    interval_law,
    simulate,
    textbook_log_likelihood,
    truth,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from sweeps import sweep

from faultlab.errors import FaultlabError
from faultlab.plain import to_json
from faultlab.reliability.growth.statistics.assessment import assess
from faultlab.reliability.growth.statistics.estimates import estimate
from faultlab.reliability.growth.statistics.history import History
from faultlab.reliability.growth.statistics.models import MODELS
from faultlab.reliability.growth.statistics.targets import Resource


def assert_is_the_maximum(model, history):
    fit = estimate(model, history)
    values = np.array(list(fit.parameters.values()))
    best = textbook_log_likelihood(model, history, *values)
    assert fit.log_likelihood == pytest.approx(best, abs=1e-7)
    assert fit.aic == pytest.approx(2 * len(values) - 2 * best)
    for step in (*np.eye(len(values)), *-np.eye(len(values))):
        assert textbook_log_likelihood(model, history, *(values * (1 + 1e-5 * step))) < best


@pytest.mark.parametrize("model", MODELS)
def test_the_estimate_maximises_the_full_textbook_likelihood(model):
    history = simulate(model, 400, np.random.default_rng(2))
    assert_is_the_maximum(model, History.from_times(history.times, end=history.end * 1.01))


@pytest.mark.parametrize("model", MEANS)
def test_the_estimate_from_counts_maximises_their_poisson_likelihood(model):
    assert_is_the_maximum(model, counted(simulate(model, 200, np.random.default_rng(2))))


@pytest.mark.parametrize("model", sweep(MODELS, sample=["geometric", "musa-basic", "weibull"]))
def test_a_long_history_recovers_the_parameters(model):
    fit = estimate(model, simulate(model, 20_000, np.random.default_rng(3)))
    assert fit.parameters == pytest.approx(truth(model, 20_000), rel=0.08)
    if model == "geometric":
        assert math.log(fit.parameters["ratio"]) == pytest.approx(-2 / 20_000, rel=0.05)


def coverage(model, n, runs, *, grouped=False):
    """For each quantity, the share of 95% intervals that hold the truth."""
    rng, hits = np.random.default_rng(4), []
    for _ in range(runs):
        history = simulate(model, n, rng)
        true = truth(model, n)
        a, b, *rest = true.values()
        if model in RATES:
            rate = RATES[model](100, a, b, *rest)
        elif model in MIXTURES:
            law, shapes = MIXTURES[model](b, *rest)
            rate = (a - history.failures) * law.pdf(100, *shapes) / law.sf(100, *shapes)
        else:
            law, scale = interval_law(model, n, a, b, *rest)
            rate = 1 / law.mean(scale=scale)
        fit = estimate(model, counted(history) if grouped else history)
        if fit.status == "ok":
            hits.append(
                [
                    fit.intervals[name][0] <= value <= (fit.intervals[name][1] or math.inf)
                    for name, value in {**true, "current_rate": rate}.items()
                ]
            )
    return np.mean(hits, axis=0)


@pytest.mark.parametrize(
    "setting",
    sweep(
        [
            *((m, False) for m in MODELS if m not in MIXTURES),
            ("musa-basic", True),
            ("weibull", True),
        ],
        sample=[("musa-basic", True)],
    ),
)
def test_95_percent_intervals_cover_about_95_percent(setting):
    model, grouped = setting
    shares = coverage(model, 100, 120, grouped=grouped)
    assert shares.min() > 0.89
    assert shares.mean() < 0.99


@pytest.mark.slow
@pytest.mark.parametrize("model", MIXTURES)
def test_the_intervals_of_mixtures_mostly_cover(model):
    assert coverage(model, 1000, 12).min() >= 10 / 12


@pytest.mark.parametrize(
    "model",
    sweep(
        ["jelinski-moranda", "log-poisson", *list(MODELS)[6:]],
        sample=["jelinski-moranda", "log-poisson", "weibull"],
    ),
)
def test_an_interval_ends_where_the_profile_likelihood_has_dropped_by_chi_square(model):
    history = simulate(model, 1000, np.random.default_rng(5))
    fit = estimate(model, history, confidence=0.9)
    name, *_ = fit.parameters
    others = np.log(list(fit.parameters.values())[1:])
    for bound in fit.intervals[name]:
        profile = optimize.minimize(
            lambda x, bound=bound: -textbook_log_likelihood(model, history, bound, *np.exp(x)),
            others,
            method="Nelder-Mead",
        )
        drop = fit.log_likelihood + profile.fun
        assert 2 * drop == pytest.approx(stats.chi2.ppf(0.9, 1), rel=0.005)


def test_weak_growth_sets_no_upper_limit_on_the_faults():
    fit = estimate("jelinski-moranda", History.from_intervals([5, 3, 6, 4, 8, 5, 7]))
    assert fit.intervals["faults"] == (7, None)


def test_without_growth_the_fault_counting_models_give_a_reason_and_no_number():
    fits = assess(History.from_intervals(range(30, 10, -1)), models=list(MODELS)[:7])
    assert {fit.name for fit in fits if fit.rank} == {"geometric", "power-law"}
    for fit in fits[2:]:
        assert (fit.status, fit.parameters, fit.aic) == ("no-estimate", {}, None)
        assert "no growth" in fit.reason


@pytest.mark.parametrize("model", ["weibull", "gamma", "log-normal", "log-logistic"])
def test_a_law_that_tends_to_the_power_law_has_no_number_of_faults(model):
    fit = estimate(model, History.from_counts([1, 2, 4, 8, 16, 32]))
    assert (fit.status, fit.parameters) == ("no-estimate", {})
    assert "keeps rising with 'faults'" in fit.reason


def test_without_an_inflection_that_model_is_the_exponential_one():
    history = History.from_counts([40, 14, 9, 5, 4, 3, 2, 2])
    bent, plain = estimate("inflection-s-shaped", history), estimate("musa-basic", history)
    assert bent.parameters == pytest.approx(plain.parameters | {"inflection": 0})


def test_the_ends_of_intervals_have_keys_of_their_own():
    fit = estimate("musa-basic", History.from_counts([9, 7, 4, 4, 1, 2]))
    ends = {name: (low, fit.parameters_high[name]) for name, low in fit.parameters_low.items()}
    ends["current_rate"] = fit.current_rate_low, fit.current_rate_high
    ends["faults_left"] = fit.faults_left_low, fit.faults_left_high
    assert ends == fit.intervals


def test_counts_are_fitted_by_the_poisson_processes_only():
    fits = assess(History.from_counts([9, 7, 4, 4, 1, 2]), steps=0)
    statuses = {fit.name: fit.status for fit in fits}
    assert statuses == {name: "ok" if name in MEANS else "needs-times" for name in MODELS}


def test_failures_only_in_the_first_period_give_no_estimate():
    fits = assess(History.from_counts([9, 0, 0, 0]), models=list(MEANS))
    assert {fit.status for fit in fits} == {"no-estimate"}


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_unit_of_time_changes_no_conclusion(unit):
    history = simulate("pareto", 400, np.random.default_rng(2))
    scaled = History.from_times(history.times * unit, end=history.end * unit)
    for before, after in zip(assess(history, steps=0), assess(scaled, steps=0), strict=True):
        assert (after.name, after.faults_left) == pytest.approx((before.name, before.faults_left))
        assert after.current_rate * unit == pytest.approx(before.current_rate)


@pytest.mark.parametrize("model", sweep(MODELS, sample=["geometric", "musa-basic", "weibull"]))
@settings(max_examples=8)
@given(
    st.lists(st.sampled_from([0, 0, 1, 1, 2, 7, 300, 10**6]), min_size=1, max_size=9).filter(any),
    st.sampled_from([History.from_intervals, History.from_counts]),
    st.sampled_from([None, 2, 4]),
)
def test_any_history_gets_finite_numbers_or_a_reason(model, values, build, window):
    asked = {"target": 1e-3, "resources": [Resource("a", 1, 1, 1)], "window": window}
    fits = assess(build(values), models=[model], **asked)
    for fit in fits:
        assert (fit.status == "ok") == (fit.reason is None) == (fit.rank is not None)
        for name, value in fit.parameters.items():
            low, high = fit.intervals[name]
            assert 0 <= low <= value <= (high or math.inf)
            assert math.isfinite(value)
    assert "nan" not in repr(fits) + to_json(fits)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: History.from_times([3, 2]), "must not fall"),
        (lambda: History.from_intervals([1, math.nan]), "entry 2 is nan"),
        (lambda: History.from_intervals([]), "at least one"),
        (lambda: History.from_intervals(["x"]), "must be numbers"),
        (lambda: History.from_intervals([0, 0]), "no time passes"),
        (lambda: History.from_times([1, 5], end=4), "last failure is at 5"),
        (lambda: History.from_counts([1, 0.5]), "whole numbers"),
        (lambda: History.from_counts([0, 0]), "every count is 0"),
        (lambda: History.from_counts([1, 2], times=[2, 2]), "must rise"),
        (lambda: estimate("musa", History.from_times([1, 5])), "musa-basic"),
        (lambda: estimate("pareto", History.from_times([1, 5]), confidence=95), "such as 0.95"),
    ],
)
def test_bad_arguments_are_named(build, message):
    with pytest.raises(FaultlabError, match=message):
        build()
