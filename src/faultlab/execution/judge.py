"""Which of a list of variants fail on a case."""

from collections.abc import Iterator, Sequence

from faultlab.corpus.fault import Case
from faultlab.corpus.seeded import SeededProgram
from faultlab.execution.outcome import Outcome, agree, pack
from faultlab.execution.variants import variants_of


def members(bits: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


class Judge:
    """Judges the same variants on case after case; each is given by the bits of its faults."""

    def __init__(self, subject: SeededProgram, variants: Sequence[int]) -> None:
        self.subject = subject
        self.variants = list(variants)
        self.everyone = (1 << len(self.variants)) - 1
        self._plain = variants_of(subject)

    def failing(
        self, case: Case, *, among: int | None = None, expected: Outcome | None = None
    ) -> int:
        """Bit i is set if `variants[i]` fails. `among` holds the bits that are still of interest.

        The correct program runs once for all of them. Raises InvalidCase if it cannot.
        """
        packed = pack(case)
        expected = expected or self._plain.expected(packed)
        failing = 0
        for index in members(self.everyone if among is None else among):
            if not agree(
                self.subject, case, expected, self._plain.outcome(packed, self.variants[index])
            ):
                failing |= 1 << index
        return failing
