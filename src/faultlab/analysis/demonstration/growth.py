"""Demonstration while faults are being repaired (Friedman 1992, 6.2.5)."""

import math
from collections.abc import Sequence

GROWTH_MODELS = ("musa-basic", "log-poisson")


def at_current_rate(times: Sequence[float], end: float, model: str, decay: float) -> list[float]:
    """For each time, how long the program as it is at `end` would take to fail as often.

    The report's new time is the expected number of failures, on which every program has rate 1.
    Divided by the rate at `end`, it has that rate, which is the one to be judged.
    """
    if model == "musa-basic":
        return [-math.expm1(-decay * time) / decay * math.exp(decay * end) for time in times]
    return [math.log1p(decay * time) / decay * (1 + decay * end) for time in times]
