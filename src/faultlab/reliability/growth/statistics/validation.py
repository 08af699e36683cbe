"""One-step-ahead validation: each forecast is made from earlier entries only."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.optimize import brentq

from faultlab.errors import FaultlabError, require_at_least
from faultlab.reliability.growth.statistics.estimates import why_not_finite
from faultlab.reliability.growth.statistics.goodness import departures
from faultlab.reliability.growth.statistics.history import Floats, History, tick
from faultlab.reliability.growth.statistics.likelihood import maximise, obstacle
from faultlab.reliability.growth.statistics.models import Curve, model_named

MAX_STEPS = 1000
MIN_PAST = 5
_DEFAULT_STEPS = 100
_WORK = 2_000_000  # Entries refitted, over all the steps, that the default allows.


@dataclass(frozen=True)
class UPlot:
    """Where each outcome fell in its forecast distribution, in order; uniform if all is well.

    `distance` and `p_value` are Kolmogorov's. `bias` is "optimistic" if failures came sooner
    than forecast, "pessimistic" if later.
    """

    u: tuple[float, ...]
    distance: float
    p_value: float
    bias: str


@dataclass(frozen=True)
class Validation:
    """How well a model forecast the last `steps` entries.

    At `limit_steps` it had no finite estimate and forecast with its limit, such as a constant
    rate. At `impossible_steps` it had ruled out what then happened; one of those makes the
    prequential likelihood 0, and its logarithm None.
    """

    steps: int
    limit_steps: int
    impossible_steps: int
    prequential_log_likelihood: float | None
    u_plot: UPlot
    recalibrated: UPlot | None


def validate(
    model: str, history: History, *, steps: int | None = None, window: int | None = None
) -> Validation | None:
    """Refit before each of the last `steps` entries, on at most `window` entries, and score.

    Every model is scored on the same entries. None if there are too few, or the model cannot
    be fitted to them.
    """
    chosen = model_named(model)
    pasts = {i: history.first(i).last(window) for i in validated_entries(history, steps, window)}
    # Which entries are left out must not depend on the model.
    pasts = {i: past for i, past in pasts.items() if past.end and past.failures >= 2}
    if not pasts or any(obstacle(chosen, past) for past in pasts.values()):
        return None
    # A count takes up a range of u. A point drawn within it keeps u uniform; the seed is fixed.
    draws = np.random.default_rng(0).random(len(history))
    curves: dict[int, Curve] = {}
    for i, past in pasts.items():
        curves[i] = maximise(chosen, past, near=curves.get(i - 1)).best
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        scores = [
            _score_time(curves[i], float(history.intervals[i]), tick(past.intervals))
            if history.counts is None
            else _score_count(curves[i], history.intervals[i], history.counts[i], draws[i])
            for i, past in pasts.items()
        ]
    u, logs = np.array(scores).T
    impossible = int(np.count_nonzero(~np.isfinite(logs)))
    adjusted = [float(recalibrate(u[:i], u[i])) for i in range(MIN_PAST, len(u))]
    return Validation(
        steps=len(u),
        limit_steps=sum(why_not_finite(curve) is not None for curve in curves.values()),
        impossible_steps=impossible,
        prequential_log_likelihood=None if impossible else float(logs.sum()),
        u_plot=u_plot(u),
        recalibrated=u_plot(adjusted) if adjusted else None,
    )


def validated_entries(history: History, steps: int | None, window: int | None) -> range:
    """The indices to forecast. By default the later half, within a bound on the work."""
    require_at_least(0, steps=steps)
    require_at_least(2, window=window)
    entries = len(history)
    if steps is None:
        affordable = max(10, _WORK // min(entries, window or entries))
        steps = min(entries // 2, _DEFAULT_STEPS, affordable)
    if steps > MAX_STEPS:
        raise FaultlabError(f"steps is {steps}; the limit is {MAX_STEPS}, since each is a refit")
    return range(max(MIN_PAST, entries - steps), entries)


def u_plot(u: ArrayLike) -> UPlot:
    """Measure how far the values are from uniform (Friedman 1992, 5.2.2.4)."""
    from scipy.stats import kstwo  # Slow to import, and needed nowhere else.

    values = np.asarray(u, dtype=float)
    early, late = departures(values)
    distance = max(early, late)
    bias = "optimistic" if early > late else "pessimistic"
    return UPlot(tuple(values.tolist()), distance, float(kstwo.sf(distance, len(values))), bias)


def recalibrate(earlier: ArrayLike, u: ArrayLike) -> Floats:
    """Pass u through the joined-up u-plot of the earlier forecasts (Friedman 1992, 5.2.2.5)."""
    return np.asarray(np.interp(np.asarray(u, dtype=float), *_joined(earlier)))


def median_wait(curve: Curve, history: History, *, earlier: ArrayLike = ()) -> float | None:
    """The median time from the end of testing to the next failure; None if it may never come.

    With `earlier` values of u, it is the median of the recalibrated forecast.
    """
    found, last = history.failures, float(history.times[-1])
    knots, heights = _joined(earlier)

    def hazard(wait: float) -> float:
        return float(curve.hazard(found, last, history.end - last + wait))

    # Forecasts start at the last failure, so condition on the quiet time since then.
    passed = float(recalibrate(earlier, -math.expm1(-hazard(0.0))))
    u = float(np.interp((1 + passed) / 2, heights, knots))
    if u >= 1:
        return None

    def excess(growth: float) -> float:
        return min(hazard(history.end * math.expm1(growth)), 1e300) + math.log1p(-u)

    with np.errstate(over="ignore"):
        if excess(0.0) >= 0:
            return 0.0
        if not excess(35.0) > 0:
            return None
        return history.end * math.expm1(brentq(excess, 0, 35.0, xtol=1e-16, maxiter=500))


def _joined(earlier: ArrayLike) -> tuple[Floats, Floats]:
    knots = np.concatenate(([0.0], np.sort(np.asarray(earlier, dtype=float)), [1.0]))
    return knots, np.linspace(0, 1, len(knots))


def _score_time(curve: Curve, interval: float, shortest: float) -> tuple[float, float]:
    """The forecast's distribution function and log density at the interval that came."""
    found, end = curve.repair.failures, curve.end
    hazard = float(curve.hazard(found, end, interval))
    log_clock = curve.clock.log_rate(
        curve.clock_shape, found, 1 + interval / end, (interval or shortest) / end
    )
    return -math.expm1(-hazard), float(np.log(curve.level(found) / end) + log_clock - hazard)


def _score_count(curve: Curve, length: float, count: float, draw: float) -> tuple[float, float]:
    """The same for a period's count. Many failures give a small u, as an early failure does."""
    mean = min(float(curve.hazard(0, curve.end, length)), 1e300)
    log_chance = float(special.xlogy(count, mean) - mean - special.gammaln(count + 1))
    return min(float(special.pdtrc(count, mean)) + draw * math.exp(log_chance), 1.0), log_chance
