"""Choosing, by trying them, the fastest of several ways to get the same outcomes."""

from collections.abc import Callable, Sequence
from statistics import median
from time import perf_counter

from faultlab.corpus.fault import Case
from faultlab.execution.sharing.family import Leaves, Way

_RACE_CASES = 7
# The first race follows this many variants' runs, so that short jobs never set sharing up.
_RUNS_BEFORE_RACE = 100


class Race:
    """Runs groups of variants the `first` way, and later the fastest of the `ways` for a group.

    Races are repeated, ever more seldom, since cases change. The ways are made for all the
    variants asked for so far, and made again when others come.
    """

    def __init__(self, first: Way, ways: Callable[[int], list[Way]]) -> None:
        self._way, self._ways = first, ways
        self._winner, self._served = -1, 0
        self._runs_to_race = self._interval = _RUNS_BEFORE_RACE
        self._times: list[list[float]] = []
        self._runners: list[Way] = []

    def leaves(self, cases: Sequence[Case], among: int) -> list[Leaves]:
        """For each case, the outcomes of the variants `among`, each with its group."""
        if among & ~self._served:
            self._serve(among)
        self._runs_to_race -= among.bit_count() * len(cases)
        raced: list[Leaves] = []
        while self._runs_to_race < 0 and len(raced) < len(cases):
            raced.append(self._race(cases[len(raced)], among))
        return raced + self._way(cases[len(raced) :], among)

    def _serve(self, among: int) -> None:
        self._served |= among
        if self._runners:
            before, self._runners = len(self._runners), self._ways(self._served)
            if len(self._runners) == before:
                self._way = self._runners[self._winner]
            else:
                self._times, self._runs_to_race = [], -1

    def _race(self, case: Case, among: int) -> Leaves:
        self._runners = self._runners or self._ways(self._served)
        times = []
        for way in self._runners:
            start = perf_counter()
            (leaves,) = way([case], among)
            times.append(perf_counter() - start)
        # Each counts as a share of the case's time, so that a pause decides nothing.
        self._times.append([each / (sum(times) or 1) for each in times])
        if len(self._times) == _RACE_CASES:
            medians = list(map(median, zip(*self._times, strict=True)))
            self._winner = medians.index(min(medians))
            self._way, self._times = self._runners[self._winner], []
            self._interval = 4 * max(self._interval, _RACE_CASES * among.bit_count())
            self._runs_to_race = self._interval
        return leaves
