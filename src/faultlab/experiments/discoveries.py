"""Replicated discoveries, and the rates of faults and stages that they give."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from faultlab.analysis.rates import Trend, estimate_rate, log_linear_trend
from faultlab.analysis.survival import kaplan_meier
from faultlab.experiments.conduct import FaultLabel
from faultlab.experiments.replicate import Discovery, Replicate


@dataclass(frozen=True)
class FaultRate:
    """One fault over all replicates. `cases` were run until it showed or its replicate ended."""

    id: str
    title: str
    category: str
    found: int
    cases: int
    median_case: int | None
    rate: float | None
    rate_low: float | None
    rate_high: float | None
    published: tuple[str, ...]


@dataclass(frozen=True)
class StageRate:
    """The program after `stage` repair steps, over the replicates that still had faults then."""

    stage: int
    failures: int
    cases: int
    rate: float
    rate_low: float
    rate_high: float


def read_replicate(result: dict[str, Any]) -> Replicate:
    """A replicate from its stored form."""
    found = (
        Discovery(**item | {"faults": tuple(item["faults"])}) for item in result["discoveries"]
    )
    return Replicate(result["cases"], result["cpu_seconds"], tuple(found))


def discovery_of(fault: str, replicate: Replicate) -> Discovery | None:
    """Where a replicate found a fault, if it did."""
    return next((found for found in replicate.discoveries if fault in found.faults), None)


def fault_rate(label: FaultLabel, replicates: Sequence[Replicate]) -> FaultRate:
    """A fault's rate, counting the replicates that never found it (Nagel 1984, 4.1)."""
    discoveries = [discovery_of(label.id, replicate) for replicate in replicates]
    found = [discovery is not None for discovery in discoveries]
    waits = [d.case if d else r.cases for d, r in zip(discoveries, replicates, strict=True)]
    median = kaplan_meier(waits, found).median
    estimate = estimate_rate(sum(found), sum(waits)) if sum(waits) else None
    return FaultRate(
        id=label.id,
        title=label.title,
        category=label.category,
        found=sum(found),
        cases=sum(waits),
        median_case=None if median is None else int(median),
        rate=estimate and estimate.rate,
        rate_low=estimate and estimate.low,
        rate_high=estimate and estimate.high,
        published=tuple(label.published),
    )


def stage_rates(replicates: Sequence[Replicate]) -> tuple[StageRate, ...]:
    """Each stage's rate, counting the cases of replicates that ended in it without failing."""
    failures, cases = Counter[int](), Counter[int]()
    for replicate in replicates:
        last = 0
        for stage, discovery in enumerate(replicate.discoveries):
            failures[stage] += 1
            cases[stage] += discovery.case - last
            last = discovery.case
        cases[len(replicate.discoveries)] += replicate.cases - last
    rates = {stage: estimate_rate(failures[stage], cases[stage]) for stage in sorted(+cases)}
    return tuple(
        StageRate(stage, failures[stage], cases[stage], rate.rate, rate.low, rate.high)
        for stage, rate in rates.items()
    )


def stage_trend(stages: Sequence[StageRate]) -> Trend | None:
    """The log-linear trend of these stages' rates."""
    return log_linear_trend(
        [stage.stage for stage in stages],
        [stage.failures for stage in stages],
        [stage.cases for stage in stages],
    )
