"""Failure rates per case, and their trend over the stages of debugging."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

TAIL = 0.025


@dataclass(frozen=True)
class Rate:
    """Failures per case, with a 95% interval."""

    rate: float
    low: float
    high: float


def estimate_rate(failures: int, cases: int) -> Rate:
    """`cases` includes replicates that ended without failing (Nagel 1984, 4.1).

    The interval is Clopper and Pearson's. Waits for a failure have the binomial likelihood, and
    the interval is conservative for them too.
    """
    return Rate(failures / cases, *clopper_pearson(failures, cases - failures))


def clopper_pearson(hits: float, misses: float) -> tuple[float, float]:
    """The 95% interval of the share of hits. Effective counts need not be whole."""
    low = special.betaincinv(hits, misses + 1, TAIL) if hits > 1e-9 else 0.0
    high = special.betaincinv(hits + 1, misses, 1 - TAIL) if misses > 1e-9 else 1.0
    return float(low), float(high)


@dataclass(frozen=True)
class Trend:
    """ln(rate) = intercept + slope * stage. `factor` is what one repair step does to the rate."""

    intercept: float
    slope: float
    factor: float
    factor_low: float | None
    factor_high: float | None
    r_squared: float | None


def log_linear_trend(
    stages: Sequence[int], failures: Sequence[int], cases: Sequence[int]
) -> Trend | None:
    """Least squares on ln(rate), over the stages with failures; None for fewer than two.

    A stage weighs as much as it has failures, since the variance of its ln(rate) is about their
    reciprocal. The interval takes its scale from the residuals, so it needs three stages.
    """
    seen = np.asarray(failures) > 0
    x, weight = np.asarray(stages, float)[seen], np.asarray(failures, float)[seen]
    if len(x) < 2:
        return None
    y = np.log(weight / np.asarray(cases, float)[seen])
    mean_x, mean_y = np.average(x, weights=weight), np.average(y, weights=weight)
    spread_x, spread_y = weight @ (x - mean_x) ** 2, weight @ (y - mean_y) ** 2
    slope = float(weight @ ((x - mean_x) * (y - mean_y)) / spread_x)
    intercept = float(mean_y - slope * mean_x)
    if len(x) == 2:
        return Trend(intercept, slope, math.exp(slope), None, None, None)
    residual = float(weight @ (y - intercept - slope * x) ** 2)
    margin = special.stdtrit(len(x) - 2, 1 - TAIL) * math.sqrt(residual / (len(x) - 2) / spread_x)
    r_squared = float(1 - residual / spread_y) if np.ptp(y) else None
    low, high = math.exp(slope - margin), math.exp(slope + margin)
    return Trend(intercept, slope, math.exp(slope), low, high, r_squared)
