"""Which of a list of variants fail on a case, by plain or shared runs: whichever is faster."""

from collections.abc import Iterator, Sequence

from faultlab.corpus.fault import Case
from faultlab.corpus.seeded import SeededProgram
from faultlab.execution import backstop
from faultlab.execution.outcome import RAISED, Outcome, agree, pack
from faultlab.execution.race import Race
from faultlab.execution.sharing.family import Family, Leaves, Way
from faultlab.execution.sharing.layout import layout_of
from faultlab.execution.variants import require_valid, variants_of

# From this many variants, plain runs are left out of the race: trying them would cost too much.
_CROWD = 64
_AT_ONCE = 100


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
        # The best way depends on how many variants are asked for, so each size has its own race.
        sizes = range(len(self._all).bit_length() + 1)
        self._races = [Race(self.plain_leaves, self._ways) for _ in sizes]

    def failing(
        self, case: Case, *, among: int | None = None, expected: Outcome | None = None
    ) -> int:
        """The group that fails, of all the variants or of those `among`.

        The correct program runs once for all of them, unless its outcome is given as `expected`.
        Raises InvalidCase if it cannot run the case.
        """
        return sum(group for group, _ in self.failures(case, among=among, expected=expected))

    def failures(
        self, case: Case, *, among: int | None = None, expected: Outcome | None = None
    ) -> Leaves:
        """The same in parts, each with its outcome as it looks beside the correct one."""
        among = self.everyone if among is None else among
        leaves = self.leaves(case, among if expected else among | self.correct)
        return self.failures_in(leaves, case, expected)

    def failures_in(self, leaves: Leaves, case: Case, expected: Outcome | None = None) -> Leaves:
        """The failures among a case's leaves, which include the correct one unless it is given."""
        if not leaves:
            return []
        expected = expected or require_valid(outcome_in(leaves, self.correct))
        return [
            (group, actual.beside(expected))
            for group, actual in leaves
            if not (actual is expected or agree(self.subject, case, expected, actual))
        ]

    def suspects(self, cases: Sequence[Case]) -> Iterator[tuple[int, Leaves]]:
        """The place and the leaves of each case that has any.

        This is faster than asking case by case.
        """
        among = self.everyone | self.correct
        race = self._races[among.bit_count().bit_length()]
        # With state, a later run might change an earlier result.
        step = 1 if self._plain.stateful else _AT_ONCE
        for start in range(0, len(cases), step):
            for place, leaves in enumerate(race.leaves(cases[start : start + step], among), start):
                if leaves:
                    yield place, leaves

    def leaves(self, case: Case, among: int) -> Leaves:
        """Outcomes, each with its group. `self.correct` is the correct program's bit.

        With that among them, there may be none: then all have the correct result.
        """
        return self._races[among.bit_count().bit_length()].leaves([case], among)[0]

    def plain_leaves(self, cases: Sequence[Case], among: int) -> list[Leaves]:
        """Run each variant."""
        return [
            [(1 << n, self._plain.outcome(packed, self._all[n])) for n in members(among)]
            for packed in map(pack, cases)
        ]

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
                    Family(
                        self.subject, layout, self._all, among, self.plain_leaves, remembering=each
                    )
                    for each in (choices if layout.spine else (False,))
                ]
        except RAISED:
            return []

    def _ways(self, among: int) -> list[Way]:
        shared: list[Way] = [family.leaves for family in self.families(among)]
        return shared if shared and among.bit_count() >= _CROWD else [*shared, self.plain_leaves]


def outcome_in(leaves: Leaves, variant: int) -> Outcome:
    """The outcome of the variant with this bit."""
    for group, outcome in leaves:
        if group & variant:
            return outcome
    raise AssertionError("the leaves hold every variant that was asked for")
