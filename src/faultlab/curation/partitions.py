"""Reliability estimated over partitions of the input domain (Nelson's, in Bahr 1980, III)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from faultlab.corpus.seeded import Selection
from faultlab.execution.judge import Judge
from faultlab.execution.variants import InvalidCase
from faultlab.methods import supplies, weights
from faultlab.methods.method import Method
from faultlab.runs.spread import spread
from faultlab.statistics.rates import clopper_pearson
from faultlab.subject import Subject

MOST_PARTITIONS, LEAST_CASES = 200, 5
_SEED = 1  # Not that of the faults' own rates.


@dataclass(frozen=True)
class Partition:
    """One class of each characteristic, with its `share` of the profile's cases.

    `best_cases` is its part of the same total if the estimate is to vary least.
    """

    classes: dict[str, str]
    share: float
    cases: int
    failures: int
    best_cases: int


@dataclass(frozen=True)
class DomainReliability:
    """The chance that one case of the profile passes on the variant with these `faults`."""

    faults: tuple[str, ...]
    reliability: float
    reliability_low: float
    reliability_high: float
    partitions: tuple[Partition, ...]


def over_partitions(
    subject: Subject, profile: Method, faults: Selection | None, cases: int, jobs: int | None
) -> DomainReliability:
    """Partitions are the combinations of the classes in as many of the file's tables as fit."""
    present = subject.present(faults)[0]
    named, table = weights.read_weights(subject, profile.name)
    options = [[at for at, weight in enumerate(table[place]) if weight] for place in named]
    while len(options) > 1 and math.prod(map(len, options)) > MOST_PARTITIONS:
        options.pop()
    cells = [dict(zip(named, cell, strict=False)) for cell in product(*options)]
    stated = [math.prod(table[p][at] / sum(table[p]) for p, at in cell.items()) for cell in cells]

    def work(unit: int) -> tuple[int, int, int]:
        """The draws, those that gave a case, and those that failed."""
        own = [
            [float(at == cells[unit][place]) for at in range(len(row))]
            if place in cells[unit]
            else row
            for place, row in enumerate(table)
        ]
        judge, wanted = Judge(subject, [subject.bits(present)]), round(cases * stated[unit])
        draws = built = failures = last = 0
        for case in weights.attempts(own, subject, _SEED, unit + 1):
            draws += 1
            if case is not None:
                built, last = built + 1, draws
                try:
                    failures += judge.failing(case)
                except InvalidCase as error:
                    raise profile.invalid(built, case, error) from None
            if built >= max(wanted, LEAST_CASES) or draws - last >= weights.ATTEMPTS:
                break
        return draws, built, failures

    found = dict(spread(work, range(len(cells)), jobs=jobs))
    kept = [unit for unit in range(len(cells)) if found[unit][1]]
    draws, built, failures = zip(*(found[unit] for unit in kept), strict=True)
    # The profile draws again where classes contradict each other, which shifts the shares.
    possible = np.array(built) / draws
    shares = np.array([stated[unit] for unit in kept]) * possible
    shares /= shares.sum()
    chance, low, high, best = stratified(shares.tolist(), built, failures, possible.tolist())
    names = list(supplies.partitions(subject).items())
    labels = ({names[p][0]: str(names[p][1][at]) for p, at in cells[unit].items()} for unit in kept)
    rows = map(Partition, labels, shares.tolist(), built, failures, best)
    return DomainReliability(tuple(fault.id for fault in present), chance, low, high, tuple(rows))


def stratified(
    shares: Sequence[float],
    cases: Sequence[int],
    failures: Sequence[int],
    possible: Sequence[float],
) -> tuple[float, float, float, list[int]]:
    """The reliability, its 95% interval, and Neyman's allocation of the cases.

    The report's normal interval has no width where no case fails. This one is Clopper and Pearson's
    for a plain sample of the same variance, as Korn and Graubard have it. That variance includes
    the error of shares that rest on the `possible` part of each partition's draws.
    """
    rho, n = np.array(shares), np.array(cases)
    failing = min(float(rho @ (np.array(failures) / n)), 1.0)
    each = (np.array(failures) + 0.5) / (n + 1)  # No partition is taken to be certain.
    mean = float(rho @ each)
    variance = rho**2 / n @ (each * (1 - each) + (each - mean) ** 2 * (1 - np.array(possible)))
    size = mean * (1 - mean) / float(variance)
    low, high = clopper_pearson(size * (1 - failing), size * failing)
    spreads = rho * np.sqrt(each * (1 - each))
    return 1 - failing, low, high, (n.sum() * spreads / spreads.sum()).round().astype(int).tolist()
