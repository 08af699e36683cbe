"""One replicate: run cases, and note when each fault is discovered."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from time import process_time

from faultlab.corpus.fault import Case
from faultlab.corpus.seeded import SeededProgram
from faultlab.errors import FaultlabError
from faultlab.execution.clock import Stopwatch
from faultlab.execution.judge import Judge, members
from faultlab.execution.outcome import Outcome, pack
from faultlab.execution.sharing.family import Leaves
from faultlab.execution.variants import InvalidCase, variants_of
from faultlab.methods.method import Method, generator
from faultlab.reliability.replicates.history import Discovery, Replicate

_AHEAD, _LARGEST_BLOCK = 32, 100
# A prime, so that the sample falls in step with no method's rhythm.
_TIMED_FIRST, _TIMED_EVERY = 10, 13


@dataclass(frozen=True)
class Trial:
    """What one replicate is asked to do."""

    subject: SeededProgram
    faults: Sequence[str]
    method: Method
    seed: int
    replicate: int
    cases: int | None

    def drawn(self) -> Iterator[Case]:
        """Its cases. The call does the method's set-up, which is not timed."""
        return islice(self.method.cases(self.subject, self.seed, self.replicate), self.cases)

    def failures(
        self, judge: Judge, cases: Sequence[Case], done: int
    ) -> Iterator[tuple[int, Outcome]]:
        """The number and outcome of each failure of one variant on the cases that follow `done`."""
        for place, leaves in judge.suspects(cases):
            try:
                failed = judge.failures_in(leaves, cases[place])
            except InvalidCase as error:
                raise self.method.invalid(done + place + 1, cases[place], error) from None
            if failed:
                yield done + place + 1, failed[0][1]


def _blocks(cases: Iterator[Case]) -> Iterator[list[Case]]:
    """They grow with the cases before them, so little is drawn or run in vain after a failure.

    A method's mistake is raised only when the cases before it have been used.
    """
    done = 0
    while True:
        block: list[Case] = []
        try:
            block += islice(cases, min(1 + done // _AHEAD, _LARGEST_BLOCK))
        except FaultlabError:
            yield block
            raise
        if not block:
            return
        done += len(block)
        yield block


def repair(present: int, order: Sequence[int], fails: Callable[[int], bool]) -> int:
    """The faults that stay after a failure; all sets are bits, and `order` lists single faults.

    All are removed, and put back one by one as long as the case still passes. A fault may be
    able to go back only after another that masks it, hence the further rounds.
    """
    kept, before = 0, None
    while kept != before:
        before = kept
        for fault in order:
            if present & fault & ~kept and kept | fault != present and not fails(kept | fault):
                kept |= fault
    return kept


def debug(trial: Trial) -> Replicate:
    """Start with all faults present; at each failure, repair those responsible and go on.

    The CPU clock counts drawing, running and judging cases, but not the search for a repair.
    """
    subject, variants = trial.subject, variants_of(trial.subject)
    present = subject.bits(trial.faults)
    rng = generator(trial.seed, trial.replicate, 0)
    judge = Judge(subject, [present])
    discoveries: list[Discovery] = []
    blocks = _blocks(trial.drawn())
    done, start = 0, process_time()
    for cases in blocks:
        while failure := next(trial.failures(judge, cases, done), None):
            seconds = process_time() - start
            number, outcome = failure
            case, *cases = cases[number - done - 1 :]
            try:
                variants.require_repeatable(case)
            except InvalidCase as error:
                raise trial.method.invalid(number, case, error) from None
            order = [1 << int(index) for index in rng.permutation(list(members(present)))]
            kept = repair(present, order, variants.failure_test(case))
            found = subject.ids(present ^ kept)
            discoveries.append(
                Discovery(trial.replicate, number, found, seconds, outcome.kind, case)
            )
            if not kept:
                return Replicate(number, seconds, tuple(discoveries))
            present, judge, done = kept, Judge(subject, [kept]), number
            start = process_time() - seconds
        done += len(cases)
    return Replicate(done, process_time() - start, tuple(discoveries))


class Search:
    """One replicate's discoveries, with each fault as if it were the only one."""

    def __init__(self, subject: SeededProgram, faults: Sequence[str], replicate: int) -> None:
        self._faults, self._replicate = faults, replicate
        self._variants = variants_of(subject)
        self._judge = _judge_of_each(subject, tuple(faults))
        self.waiting = self._judge.everyone
        self.discoveries: list[Discovery] = []

    def failures(self, case: Case, expected: Outcome | None) -> Leaves:
        """How the faults that are still waiting fail on the case."""
        return self._judge.failures(case, among=self.waiting, expected=expected)

    def discover(
        self, failures: Leaves, number: int, seconds: float, case: Case, expected: Outcome | None
    ) -> None:
        """Note that these faults showed. Raises InvalidCase if the case cannot tell."""
        self._variants.require_repeatable(case, first=expected)
        failing = sum(group for group, _ in failures)
        found = tuple(self._faults[index] for index in members(failing))
        kinds = {outcome.kind for _, outcome in failures}
        kind = "timeout" if "timeout" in kinds else min(kinds)
        self.discoveries.append(Discovery(self._replicate, number, found, seconds, kind, case))
        self.waiting ^= failing


@lru_cache(maxsize=16)
def _judge_of_each(subject: SeededProgram, faults: tuple[str, ...]) -> Judge:
    """Replicates share it, with all that it has built."""
    return Judge(subject, [subject.bits(fault) for fault in faults])


def time_alone(trial: Trial, *, cpu_seconds: float | None = None) -> Replicate:
    """Time each fault as if it were the only one, on the same cases.

    The CPU clock counts what a tester of one variant would spend: drawing each case and running
    the program on it once. The replicate ends when that clock passes `cpu_seconds`, which the
    work of child processes counts towards. Without that budget the clock decides nothing, so only
    a sample of the cases gets a plain run to time, and the others are charged its mean.
    """
    variants = variants_of(trial.subject)
    search = Search(trial.subject, trial.faults, trial.replicate)
    numbered = enumerate(trial.drawn(), 1)
    done, seconds, clock = 0, 0.0, Stopwatch(children=cpu_seconds is not None)
    timed, running, charged = 0, 0.0, 0.0
    try:
        for number, case in numbered:
            expected = None
            if cpu_seconds is not None or number <= _TIMED_FIRST or number % _TIMED_EVERY == 0:
                start = process_time()
                expected = variants.expected(pack(case))
                timed, running = timed + 1, running + process_time() - start
            else:
                charged += running / timed
            seconds = clock.pause() + charged
            if failures := search.failures(case, expected):
                seconds = clock.exactly() + charged
            if cpu_seconds is not None and seconds > cpu_seconds:
                return Replicate(done, cpu_seconds, tuple(search.discoveries))
            done = number
            if failures:
                search.discover(failures, number, seconds, case, expected)
                if not search.waiting:
                    break
            clock.start()
    except InvalidCase as error:
        raise trial.method.invalid(number, case, error) from None
    return Replicate(done, seconds, tuple(search.discoveries))
