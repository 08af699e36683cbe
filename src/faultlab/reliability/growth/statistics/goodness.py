"""Whether a fitted model describes its own history. AIC only says which does so best."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from faultlab.reliability.growth.statistics.history import Floats, History

_LEAST_EXPECTED = 5


@dataclass(frozen=True)
class Goodness:
    """A small `p_value` says that the model does not describe the history.

    `test` is "pearson" for counts, with `df` degrees of freedom, and "kolmogorov" for times.
    """

    test: str
    statistic: float
    df: int | None
    p_value: float


def goodness(history: History, expected: Floats, parameters: int) -> Goodness | None:
    """`expected` is the model's integral over each interval or period. None if they are too few."""
    if history.counts is not None:
        return _pearson(history.counts, expected, parameters)
    if len(history) < parameters + 3:
        return None
    # On the model's own time scale, the intervals are exponential and the times uniform.
    times = np.cumsum(expected)
    distance = max(*departures(-np.expm1(-expected)), *departures(times[:-1] / times[-1]))
    root = math.sqrt(len(history) - 1)
    chance = float(special.kolmogorov((root + 0.12 + 0.11 / root) * distance))  # Stephens 1970.
    return Goodness("kolmogorov", distance, None, min(2 * chance, 1.0))


def departures(shares: Floats) -> tuple[float, float]:
    """How far their distribution gets above and below the uniform: Kolmogorov's D+ and D-."""
    above = np.arange(1, len(shares) + 1) / len(shares) - np.sort(shares)
    return float(above.max()), float(1 / len(shares) - above.min())


def _pearson(counts: Floats, expected: Floats, parameters: int) -> Goodness | None:
    """Neighbouring periods are pooled until enough failures are expected in each group."""
    running, starts = np.append(0, np.cumsum(expected)), [0]
    while True:
        start = int(np.searchsorted(running, running[starts[-1]] + _LEAST_EXPECTED))
        if start >= len(counts) or running[-1] - running[start] < _LEAST_EXPECTED:
            break
        starts.append(start)
    if (df := len(starts) - parameters) < 1:
        return None
    seen, due = np.add.reduceat(counts, starts), np.add.reduceat(expected, starts)
    statistic = float(np.sum((seen - due) ** 2 / due))
    return Goodness("pearson", statistic, df, float(special.chdtrc(df, statistic)))
