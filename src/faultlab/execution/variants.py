"""Plain runs of any variant of one subject."""

import decimal
from collections.abc import Callable
from functools import lru_cache, partial

from faultlab.corpus.fault import Case
from faultlab.corpus.seeded import SeededProgram
from faultlab.corpus.state import may_hold_state
from faultlab.errors import FaultlabError
from faultlab.execution.outcome import Entry, Outcome, agree, execute, pack

_KEPT = 1_100


class InvalidCase(FaultlabError):
    """A case on which the correct program gives nothing to judge a variant against."""


class Variants:
    """Runs variants, each named by the bits of its faults (`SeededProgram.bits`); 0 is correct."""

    def __init__(self, subject: SeededProgram) -> None:
        self.subject = subject
        self.stateful = not subject.is_simple or any(map(may_hold_state, subject.outlines))
        self._entries: dict[int, Entry] = {}
        self._tried: set[int] = set()
        self._imported = lru_cache(_KEPT)(
            lambda bits: subject.entry_with(subject.changes(subject.ids(bits)))
        )

    def outcome(self, packed: bytes, present: int) -> Outcome:
        """What one variant does with a packed case."""
        if self.stateful:
            # The precision and rounding of decimals are state too, which a new import leaves.
            with decimal.localcontext(decimal.Context()):
                return execute(partial(self._first_call, present), packed, present)
        entry = self._entries.get(present) or partial(self._first_call, present)
        return execute(entry, packed, present)

    def _first_call(self, present: int, /, **case: object) -> object:
        """Module-level code is the variant's too, so it runs, and may crash, inside the call."""
        if not self.subject.is_simple:
            return self._imported(present)(**case)
        # Most variants that a repair tries run only once, so one is kept from its second run.
        # A program with state starts anew each time, so that no case affects another.
        lasting = present in self._tried and not self.stateful
        if len(self._tried) >= _KEPT:
            self._tried.clear()
            self._entries.clear()
        self._tried.add(present)
        entry = self.subject.assembly.namespace(present, lasting=lasting)[self.subject.entry]
        if lasting:
            self._entries[present] = entry
        return entry(**case)

    def expected(self, packed: bytes) -> Outcome:
        """What the correct program does with a packed case, which must be valid."""
        return require_valid(self.outcome(packed, 0))

    def require_repeatable(self, case: Case, *, first: Outcome | None = None) -> None:
        """Refuse a case on which the correct program would be found to fail against itself."""
        packed = pack(case)
        first, second = first or self.expected(packed), self.expected(packed)
        if not agree(self.subject, case, first, second):
            raise InvalidCase(
                f"the correct program disagrees with itself ({first!s:.200}, then {second!s:.200})."
                " Take chance and the clock out of it, return values that == can compare, or"
                f" define agree in oracles/{self.subject.name}.py"
            )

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
