"""Proving candidates by the subject's own tests, where there are no cases."""

import queue
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cached_property

from faultlab.corpus.seeded import SeededProgram
from faultlab.corpus.tree import Changes
from faultlab.curation.inject.mistake import Mistake
from faultlab.curation.inject.proof import OBVIOUS, Candidate, Proof, Refusal, is_nonsense
from faultlab.curation.inject.wording import may_be_wording, reworded
from faultlab.errors import FaultlabError
from faultlab.suites.bundle import own_suite
from faultlab.suites.page import not_loaded
from faultlab.suites.runner import Runner
from faultlab.suites.threads import Threads

_TRIED_AS_WITNESS = 3


class SuiteProver:
    """A witness is one test, which passes alone on the correct program and fails with the fault."""

    def __init__(self, subject: SeededProgram, jobs: int | None) -> None:
        self._subject, self._bundle = subject, own_suite(subject)
        self._open, self._threads = ExitStack(), Threads(jobs)
        self._idle: queue.SimpleQueue[Runner] = queue.SimpleQueue()
        self._public: dict[str, set[str]] = {}

    def close(self) -> None:
        self._threads.close()
        self._open.close()

    def _new_runner(self) -> Runner:
        suite = self._open.enter_context(self._bundle.unpacked())
        runner = Runner(self._subject, suite, cancelled=self._threads.cancelled)
        return self._open.enter_context(runner)

    @cached_property
    def _runner(self) -> Runner:
        """The first runner, which also answers whatever is asked between two waves."""
        runner, name = self._new_runner(), self._subject.name
        control = runner.control
        if not control.passing:
            why = control.error or next(iter({**control.broken, **control.failing}.values()), "")
            raise FaultlabError(
                f"no test in suites/{name}/ passes on the correct program"
                f" ({why or 'none was found'}); see: faultlab check {name}"
            )
        if not control.loaded:
            raise FaultlabError(not_loaded(name, control.copies))
        self._idle.put(runner)
        return runner

    @cached_property
    def tests(self) -> tuple[str, ...]:
        """The tests that can catch a fault."""
        return self._runner.control.passing

    @property
    def paths(self) -> list[str]:
        """The modules of which the tests run some function."""
        lines = self._runner.control.lines
        return [path for path in self._subject.modules if any(lines.get(path, {}).values())]

    def reached(self, mistakes: Sequence[Mistake]) -> list[Mistake]:
        """Those in statements that some test runs, and those in tables."""
        lines = self._runner.control.lines
        starts = {path: sorted(own) for path, own in lines.items()}

        def is_run(mistake: Mistake) -> bool:
            text, own = self._subject.sources[mistake.path].text, starts[mistake.path]
            places = (bisect_right(own, text.count("\n", 0, s.start) + 1) for s in mistake.spots)
            return any(lines[mistake.path][own[n - 1]] for n in places if n)

        return [mistake for mistake in mistakes if not mistake.spots or is_run(mistake)]

    @cached_property
    def _wordy(self) -> set[str]:
        """The tests that notice if the subject's exceptions have other messages."""
        changes = {path: reworded(self._subject.sources[path].text) for path in self.paths}
        [verdict] = self._runner.judge([changes])
        return set(verdict.caught_by) if verdict.imports else set()

    def prove(self, candidates: Sequence[Candidate], picky: bool) -> list[Proof | Refusal]:
        wordy, tests = self._wordy, self.tests

        def work(candidate: Candidate) -> Proof | Refusal:
            try:
                runner = self._idle.get_nowait()
            except queue.Empty:
                runner = self._new_runner()
            try:
                return _proof(runner, candidate, tests, wordy, picky)
            finally:
                self._idle.put(runner)

        return self._threads.map(work, candidates)

    def admits(self, proof: Proof, chosen: Sequence[Proof], whole: Changes, picky: bool) -> bool:
        if any(other.failing == proof.failing for other in chosen):
            return False
        failing = {self.tests[number] for number in proof.failing}
        for fault in (f for f in self._subject.known if failing.issuperset(f.tests)):
            if fault.id not in self._public:
                [verdict] = self._runner.judge([self._subject.changes([fault])])
                self._public[fault.id] = set(verdict.caught_by).intersection(self.tests)
            if self._public[fault.id] == failing:
                return False
        return self._runner.judge([whole], first=True, confirm=False)[0].imports


def _proof(
    runner: Runner, candidate: Candidate, tests: Sequence[str], wordy: set[str], picky: bool
) -> Proof | Refusal:
    [verdict] = runner.judge([candidate.changes])
    if not verdict.imports or verdict.broken or verdict.stopped:
        return Refusal.NEVER
    if any(is_nonsense(candidate.mistake, why) for why in verdict.failures.values()):
        return Refusal.NEVER
    failing = tuple(number for number, test in enumerate(tests) if test in verdict.failures)
    if picky and len(failing) > OBVIOUS * len(tests):
        return Refusal.LATER
    failed = (tests[number] for number in failing)
    telling = [t for t in failed if not may_be_wording(verdict.failures[t], is_wordy=t in wordy)]
    for test in telling[:_TRIED_AS_WITNESS]:
        with runner.only([test]) as alone:
            if (
                test in alone.control.passing
                and test in alone.judge([candidate.changes])[0].caught_by
            ):
                return Proof(candidate, [test], failing, len(tests))
    return Refusal.NEVER
