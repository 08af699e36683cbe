"""Plain runs of any variant of one subject."""

from collections.abc import Callable
from functools import cache, lru_cache

from faultlab.corpus.fault import Case
from faultlab.corpus.seeded import SeededProgram
from faultlab.corpus.state import may_hold_state
from faultlab.errors import FaultlabError
from faultlab.execution.outcome import Entry, Outcome, agree, execute, pack


class InvalidCase(FaultlabError):
    """A case on which the correct program gives neither a result nor a rejection."""


class Variants:
    """Runs variants, each named by the bits of its faults (`SeededProgram.bits`); 0 is correct."""

    def __init__(self, subject: SeededProgram) -> None:
        self.subject = subject
        everything = (1 << len(subject.faults)) - 1
        texts = (subject.variant_source(subject.ids(bits)).text for bits in {0, everything})
        self.stateful = any(map(may_hold_state, texts))
        self.entry = lru_cache(maxsize=512)(self._build)

    def _build(self, present: int) -> Entry:
        def build() -> Entry:
            entry: Entry = self.subject.assembly.namespace(present)[self.subject.entry]
            return entry

        def fresh(**case: object) -> object:
            return build()(**case)

        def lazy(**case: object) -> object:
            return built()(**case)

        # Module-level code is the variant's too, so it runs inside the call and may crash there.
        # A program with state starts anew each time, so that no case affects another.
        built = cache(build)
        return fresh if self.stateful else lazy

    def outcome(self, packed: bytes, present: int) -> Outcome:
        """What one variant does with a packed case."""
        return execute(self.entry(present), packed, present)

    def expected(self, packed: bytes) -> Outcome:
        """What the correct program does with a packed case, which must be valid."""
        return require_valid(self.outcome(packed, 0))

    def failure_test(self, case: Case) -> Callable[[int], bool]:
        """A test of whether a variant fails on this case, which runs the correct program once."""
        packed = pack(case)
        expected = self.expected(packed)
        return lambda bits: not agree(self.subject, case, expected, self.outcome(packed, bits))


def require_valid(expected: Outcome) -> Outcome:
    """Pass on the correct program's outcome, unless nothing can be judged against it."""
    if not expected.is_valid:
        raise InvalidCase(f"the correct program cannot run the case ({expected})")
    return expected


@lru_cache(maxsize=16)
def variants_of(subject: SeededProgram) -> Variants:
    """The one runner of a subject, which keeps the variants that it has built."""
    return Variants(subject)
