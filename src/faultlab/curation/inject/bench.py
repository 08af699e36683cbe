"""The worker's side of proving candidates on cases. Every verdict is a plain run of the variant."""

import math
import sys
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import chain, islice
from typing import NamedTuple

from faultlab.corpus.entry import Entry
from faultlab.corpus.fault import Case
from faultlab.corpus.program import Program
from faultlab.corpus.tree import Changes
from faultlab.curation.catalogue import QUICK_CASES, QUICK_IMPORTED_CASES
from faultlab.curation.inject.proof import OBVIOUS, Candidate, Proof, Refusal, is_unfit
from faultlab.curation.inject.settings import InjectSettings
from faultlab.curation.inject.shrink import shrunk, size
from faultlab.errors import FaultlabError
from faultlab.execution.outcome import Outcome, agree, execute, pack
from faultlab.methods import profiles
from faultlab.methods.registry import BUILT_IN_METHODS, find_method
from faultlab.statistics.rates import estimate_rate

METHOD_CASES = 1_000
_KEPT = 2 * QUICK_CASES
_GLANCE = 300
_COMPARED = 40
# A recursion can swell without passing any loop's budget. So on the first cases, a candidate may
# make so many times the calls of the correct program's longest run, or of a short program's.
_COUNTED_CASES, _SLOWDOWN, _SHORT_RUN = 20, 10, 1_000


class Judged(NamedTuple):
    """A case, ready to run, with what the correct program does."""

    case: Case
    packed: bytes
    expected: Outcome


class Rival(NamedTuple):
    """A fault that a new one must differ from. `witness` is None if that is a test."""

    changes: Changes
    witness: Case | None


class Unfit(Exception):
    """A candidate hangs, is far slower than the correct program, or mixes up types."""


class Variant:
    """One version of the program."""

    def __init__(self, program: Program, entry: Entry, key: Hashable) -> None:
        self._program, self._entry, self._key = program, entry, hash(key)

    def outcome(self, packed: bytes) -> Outcome:
        return execute(self._entry, packed, self._key)

    def failure(self, judged: Judged) -> Outcome | None:
        """Its outcome, if that is wrong."""
        actual = self.outcome(judged.packed)
        return None if agree(self._program, judged.case, judged.expected, actual) else actual

    def calls(self, judged: Judged) -> int:
        """The Python calls that a case takes. A first run has more, since it fills caches."""
        count, before = 0, sys.getprofile()

        def note(frame: object, event: str, argument: object) -> None:
            nonlocal count
            count += event == "call"

        sys.setprofile(note)
        try:
            self.outcome(judged.packed)
        finally:
            sys.setprofile(before)
        return count


@lru_cache(maxsize=2_048)
def _variant(program: Program, changes: tuple[tuple[str, str], ...]) -> Variant:
    return Variant(program, program.entry_with(dict(changes)), changes)


def supported_methods(program: Program) -> list[str]:
    """The built-in methods for which the generator has what they need."""
    found = []
    for name in BUILT_IN_METHODS:
        with suppress(FaultlabError):
            found.append(find_method(program, name).name)
    return found


class Bench:
    """It travels to each worker once, and keeps the cases that it has drawn there."""

    def __init__(self, program: Program, settings: InjectSettings, public: Sequence[Rival]) -> None:
        self.program, self.settings, self.public = program, settings, public
        # The cases on which `faultlab list` measures too.
        self._size = QUICK_CASES if program.is_simple else QUICK_IMPORTED_CASES
        # On so many of them a candidate must show some promise.
        self.glance = min(_GLANCE, self._size // 2)
        self._drawn: list[Judged] = []
        self._special: dict[str, list[Judged]] = {}

    def variant(self, changes: Changes) -> Variant:
        return _variant(self.program, tuple(changes.items()))

    @cached_property
    def correct(self) -> Variant:
        return self.variant({})

    @cached_property
    def _most_calls(self) -> int:
        cases = islice(self.sample(), _COUNTED_CASES)
        return _SLOWDOWN * max([_SHORT_RUN, *map(self.correct.calls, cases)])

    def judged(self, case: Case) -> Judged:
        packed = pack(case)
        return Judged(case, packed, self.correct.outcome(packed))

    def valid(self, cases: Iterable[Case]) -> Iterator[Judged]:
        """Those of the cases that the correct program can run."""
        return (judged for judged in map(self.judged, cases) if judged.expected.is_valid)

    def sample(self) -> Iterator[Judged]:
        """The profile's cases without end or, if there is no profile, the other methods' cases."""
        if not (profile := self.settings.profile):
            yield from self.special(picky=False)
            return
        number = len(self._drawn)
        yield from self._drawn[:number]
        for case in profiles.draw(self.program, profile, 0, 1, skip=number):
            judged = self.judged(case)
            number += 1
            if why := self._unsound(judged, thorough=number <= 20):
                raise profiles.profile_method(profile).invalid(number, case, why)
            if number == len(self._drawn) + 1 <= _KEPT:
                self._drawn.append(judged)
            yield judged

    def special(self, *, picky: bool) -> Iterator[Judged]:
        """Cases from the methods that seek out boundaries; if `picky`, from one of them."""
        offered = supported_methods(self.program)
        names = [name for name in ("black-box", "guided", "hypothesis") if name in offered]
        for name in names[: 1 if picky else None]:
            if name not in self._special:
                cases = find_method(self.program, name).cases(self.program, 0, 1)
                self._special[name] = list(self.valid(islice(cases, self._size // 2)))
            yield from self._special[name]

    def _unsound(self, judged: Judged, *, thorough: bool) -> str | None:
        if not judged.expected.is_valid:
            return f"the correct program cannot run the case ({judged.expected})"
        if thorough and self.correct.failure(judged):
            return "the correct program disagrees with itself; see: faultlab check"
        return None

    def prove(self, job: tuple[Candidate, bool, Case | None]) -> Proof | Refusal:
        """Measure a candidate, and find it a witness unless the job brings one."""
        candidate, picky, known = job
        try:
            return self._proof(candidate, picky, known)
        except Unfit:
            return Refusal.NEVER

    def _proof(self, candidate: Candidate, picky: bool, known: Case | None) -> Proof | Refusal:
        variant, band = self.variant(candidate.changes), self.settings.band

        def fails(judged: Judged) -> bool:
            actual = variant.failure(judged)
            if actual and is_unfit(candidate.mistake, actual):
                raise Unfit
            return actual is not None

        examples = [each for each in self.valid([known] if known else []) if fails(each)]
        failing: list[int] = []
        cases = 0
        for cases, judged in enumerate(self.sample(), 1):
            if fails(judged):
                failing.append(cases - 1)
                examples += [judged] if len(examples) < _GLANCE else []
            if cases <= _COUNTED_CASES and variant.calls(judged) > self._most_calls:
                raise Unfit
            if cases == self.glance and picky and not examples and not (band and band.low):
                examples += islice(filter(fails, self.special(picky=True)), 1)
                if not examples:
                    return Refusal.LATER
            if cases % 25 == 0 and (verdict := self._measured(len(failing), cases, picky)):
                if isinstance(verdict, Refusal):
                    return verdict
                break
        examples = examples or list(islice(filter(fails, self.special(picky=picky)), 1))
        witness = self._witness(variant, examples)
        return (
            Proof(candidate, witness, tuple(failing), cases)
            if witness is not None
            else Refusal.NEVER
        )

    def _measured(self, failures: int, cases: int, picky: bool) -> Refusal | bool:
        """Whether the rate is known well enough, or else a refusal. False asks for more cases."""
        band = self.settings.band
        if band is None:
            return Refusal.LATER if picky and failures > OBVIOUS * cases else cases >= self._size
        rate = estimate_rate(failures, cases)
        if rate.low > band.high or rate.high < band.low:
            return Refusal.NEVER
        if picky and not failures and cases * math.sqrt(band.low * band.high) > 3:
            return Refusal.LATER
        enough = max(self._size, math.ceil(10 / band.high))
        # Only whole samples can settle it, since stopping at any lucky moment would bias the rate.
        if cases >= enough and cases % self._size == 0:
            if band.low <= rate.low and rate.high <= band.high:
                return True
            if picky:
                return Refusal.LATER
            if cases >= 5 * enough:
                return band.low <= rate.rate <= band.high or Refusal.NEVER
        return False

    def _witness(self, variant: Variant, examples: list[Judged]) -> Case | None:
        """A small case on which it fails in the same way, and the oracle bears the subject out."""
        examples.sort(key=lambda each: (each.expected.kind != "result", size(each.case)))

        def manner(judged: Judged) -> tuple[str, str] | None:
            actual = variant.failure(judged) if judged.expected.is_valid else None
            return (judged.expected.kind, actual.kind) if actual else None

        first = next(
            (each for each in examples[:5] if self._confirmed(each) and manner(each)), None
        )
        if first is None:
            return None
        wanted = manner(first)
        # The oracle may be slow, so it is asked only about cases that would be kept.
        return shrunk(
            first.case,
            lambda c: manner(judged := self.judged(c)) == wanted and self._confirmed(judged),
        )

    def _confirmed(self, judged: Judged) -> bool:
        if self._unsound(judged, thorough=True):
            return False
        reference = self.program.reference
        stated = execute(reference, judged.packed, -2) if reference else judged.expected
        return agree(self.program, judged.case, stated, judged.expected)

    def admits(self, job: tuple[Proof, Sequence[Proof], Changes, bool]) -> bool:
        """Whether a fault is unlike all its rivals, and the program imports with the whole set."""
        proof, chosen, whole, picky = job
        if picky and not self.settings.hard and not all(p.failing or proof.failing for p in chosen):
            return False
        rivals = [
            Rival(p.candidate.changes, p.witness) for p in chosen if isinstance(p.witness, dict)
        ]
        if any(self._is_twin(proof, rival) for rival in (*rivals, *self.public)):
            return False
        loading = execute(lambda: self.program.new_module(whole), pack({}), tuple(whole.items()))
        return loading.kind == "result"

    def _is_twin(self, proof: Proof, rival: Rival) -> bool:
        """Whether the two fail on the same cases of the sample, give or take one in twenty.

        If that is on none, they are twins only if each fails on the other's witness too.
        """
        assert isinstance(proof.witness, dict)
        own, other = self.variant(proof.candidate.changes), self.variant(rival.changes)
        failing = set(proof.failing[:_COMPARED])
        if not failing:
            theirs = self.valid([] if rival.witness is None else [rival.witness])
            if not (other.failure(self.judged(proof.witness)) and all(map(own.failure, theirs))):
                return False
        stop = proof.failing[_COMPARED] if proof.failing[_COMPARED:] else min(proof.cases, _KEPT)
        sample = list(enumerate(islice(self.sample(), stop)))
        ordered = chain(
            (s for s in sample if s[0] in failing), (s for s in sample if s[0] not in failing)
        )
        differences = (n for n, judged in ordered if bool(other.failure(judged)) != (n in failing))
        return not list(islice(differences, len(failing) // 20, len(failing) // 20 + 1))
