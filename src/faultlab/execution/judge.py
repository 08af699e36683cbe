"""Which of a list of variants fail on a case, by plain or shared runs: whichever is faster."""

from collections.abc import Callable, Iterator, Sequence
from statistics import median
from time import perf_counter

from faultlab.corpus.fault import Case
from faultlab.corpus.seeded import SeededProgram
from faultlab.execution import backstop
from faultlab.execution.outcome import RAISED, Outcome, agree, pack
from faultlab.execution.sharing.family import Family, Leaves
from faultlab.execution.sharing.layout import layout_of
from faultlab.execution.variants import require_valid, variants_of

_Way = Callable[[Case, int], Leaves | None]

# From this many variants, plain runs are left out of the race: trying them would cost too much.
_CROWD = 64
_RACE_CASES = 7
# A race follows this many variants' runs, so that short jobs never pay for setting sharing up.
_RUNS_BEFORE_RACE = 100


def members(bits: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


class Judge:
    """Judges the same variants on case after case; each is given by the bits of its faults.

    A group of them is an integer whose bit i stands for `variants[i]`. Every way of running gives
    the same verdicts, so the race between them changes nothing but the time.
    """

    def __init__(self, subject: SeededProgram, variants: Sequence[int]) -> None:
        self.subject = subject
        self.variants = list(variants)
        self.everyone = (1 << len(self.variants)) - 1
        self.correct = self.everyone + 1
        self._all = [*variants, 0]
        self._plain = variants_of(subject)
        self._way: _Way = self.plain_leaves
        self._served = -1
        self._runs_to_race = self._interval = _RUNS_BEFORE_RACE
        self._race: dict[_Way, list[float]] = {}

    def failing(
        self, case: Case, *, among: int | None = None, expected: Outcome | None = None
    ) -> int:
        """The group that fails, of all the variants or of those `among`.

        The correct program runs once for all of them, unless its outcome is given as `expected`.
        Raises InvalidCase if it cannot run the case.
        """
        among = self.everyone if among is None else among
        leaves = self.leaves(case, among if expected else among | self.correct)
        if not expected:
            if len(leaves) == 1 and leaves[0][1][0] == "result":
                return 0
            expected = require_valid(outcome_in(leaves, self.correct))
        failing = 0
        for group, actual in leaves:
            if not (actual is expected or agree(self.subject, case, expected, actual)):
                failing |= group
        return failing & among

    def leaves(self, case: Case, among: int) -> Leaves:
        """Outcomes, each with its group. `self.correct` is the correct program's bit."""
        self._runs_to_race -= among.bit_count()
        if self._runs_to_race < 0 or among & ~self._served:
            return self._raced_leaves(case, among)
        return self._way(case, among) or self.plain_leaves(case, among)

    def plain_leaves(self, case: Case, among: int) -> Leaves:
        """Run each variant."""
        packed = pack(case)
        return [(1 << n, self._plain.outcome(packed, self._all[n])) for n in members(among)]

    def families(self, among: int) -> list[Family]:
        """The means of sharing, if that is sound for the subject and every variant imports."""
        layout = layout_of(self.subject)
        if not (layout and among & (among - 1)):
            return []
        # In a crowd there are always many reruns.
        choices = (True,) if among.bit_count() >= _CROWD else (False, True)
        try:
            with backstop.Guard(tuple(self._all)):
                return [
                    Family(self.subject, layout, self._all, among, remembering=remembering)
                    for remembering in (choices if layout.spine else (False,))
                ]
        except RAISED:
            return []

    def _raced_leaves(self, case: Case, among: int) -> Leaves:
        """Each race has families of its own, without the variants that are no longer asked for."""
        if not self._race or among & ~self._served:
            ways: list[_Way] = [family.leaves for family in self.families(among)]
            if not ways or among.bit_count() < _CROWD:
                ways.append(self.plain_leaves)
            self._race, self._served = {way: [] for way in ways}, among
        for way, seconds in self._race.items():
            start = perf_counter()
            leaves = way(case, among) or self.plain_leaves(case, among)
            seconds.append(perf_counter() - start)
        self._runs_to_race = 0
        if len(seconds) == _RACE_CASES:
            self._way = _winner(self._race)
            self._interval = 4 * max(self._interval, _RACE_CASES * among.bit_count())
            self._race, self._runs_to_race = {}, self._interval
        return leaves


def _winner(race: dict[_Way, list[float]]) -> _Way:
    """Each way's time counts as a share of the case's, so that a pause decides nothing."""
    totals = list(map(sum, zip(*race.values(), strict=True)))
    return min(race, key=lambda way: median(map(float.__truediv__, race[way], totals)))


def outcome_in(leaves: Leaves, variant: int) -> Outcome:
    """The outcome of the variant with this bit."""
    return next(outcome for group, outcome in leaves if group & variant)
