"""Which of a list of variants fail on a case, by plain or shared runs: whichever is faster."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from time import perf_counter

from faultlab.corpus.fault import Case
from faultlab.corpus.seeded import SeededProgram
from faultlab.execution import backstop
from faultlab.execution.outcome import RAISED, Outcome, agree, pack
from faultlab.execution.sharing.family import Family, Leaves
from faultlab.execution.sharing.layout import layout_of
from faultlab.execution.variants import require_valid, variants_of

# From this many variants, sharing is used without a race: a plain trial would cost too much.
_CROWD = 64
_RACE_CASES = 8
# Sharing must win clearly, since plain runs have a quicker path outside the race.
_HANDICAP = 0.7
# A race follows this many plain runs, so that short jobs never pay for setting sharing up.
_RUNS_BEFORE_RACE = 400


def members(bits: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


class Judge:
    """Judges the same variants on case after case; each is given by the bits of its faults.

    A group of them is an integer whose bit i stands for `variants[i]`. Plain and shared runs give
    the same verdicts, so the race between them changes nothing but the time.
    """

    def __init__(self, subject: SeededProgram, variants: Sequence[int]) -> None:
        self.subject = subject
        self.variants = list(variants)
        self.everyone = (1 << len(self.variants)) - 1
        self.correct = self.everyone + 1
        self._all = [*variants, 0]
        self._plain = variants_of(subject)
        self._share = False
        self._runs_to_race = self._interval = _RUNS_BEFORE_RACE
        self._race: list[tuple[float, float]] = []

    def failing(
        self, case: Case, *, among: int | None = None, expected: Outcome | None = None
    ) -> int:
        """The group that fails, of all the variants or of those `among`.

        The correct program runs once for all of them, unless its outcome is given as `expected`.
        Raises InvalidCase if it cannot run the case.
        """
        # The commonest job of all, one variant that passes, needs none of the bookkeeping.
        if self.everyone == 1 and not (expected or self._share) and self._runs_to_race > 0:
            self._runs_to_race -= 2
            if self._plain.surely_passes(case, self._all[0]):
                return 0
        among = self.everyone if among is None else among
        packed = pack(case)
        leaves = self.leaves(packed, among if expected else among | self.correct)
        expected = expected or require_valid(outcome_in(leaves, self.correct))
        return (
            sum(g for g, actual in leaves if not agree(self.subject, case, expected, actual))
            & among
        )

    def leaves(self, packed: bytes, among: int) -> Leaves:
        """Outcomes, each with its group. `self.correct` is the correct program's bit."""
        size = among.bit_count()
        if size >= _CROWD:
            return self.shared_leaves(packed, among)
        if self._runs_to_race <= 0:
            return self._raced_leaves(packed, among)
        self._runs_to_race -= size
        return (self.shared_leaves if self._share else self.plain_leaves)(packed, among)

    def plain_leaves(self, packed: bytes, among: int) -> Leaves:
        """Run each variant."""
        return [(1 << n, self._plain.outcome(packed, self._all[n])) for n in members(among)]

    def shared_leaves(self, packed: bytes, among: int) -> Leaves:
        """Share the work, unless that would be unsound for this subject or this case."""
        leaves = self.family and self.family.leaves(packed, among)
        return leaves or self.plain_leaves(packed, among)

    @cached_property
    def family(self) -> Family | None:
        """The means of sharing. Plain runs also take over if a variant does not import."""
        layout = layout_of(self.subject)
        try:
            with backstop.Guard(tuple(self._all)):
                return Family(self.subject, layout, self._all) if layout else None
        except RAISED:
            return None

    def _raced_leaves(self, packed: bytes, among: int) -> Leaves:
        start = perf_counter()
        self.shared_leaves(packed, among)
        middle = perf_counter()
        leaves = self.plain_leaves(packed, among)
        self._race.append((middle - start, perf_counter() - middle))
        if len(self._race) == _RACE_CASES:
            wins = sum(shared < _HANDICAP * plain for shared, plain in self._race)
            self._share = 2 * wins > _RACE_CASES
            self._race.clear()
            self._runs_to_race = self._interval = 3 * self._interval
        return leaves


def outcome_in(leaves: Leaves, variant: int) -> Outcome:
    """The outcome of the variant with this bit."""
    return next(outcome for group, outcome in leaves if group & variant)
