"""Runs of one suite on one subject, each in a fresh process or in a copy of one."""

import inspect
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from faultlab.corpus.entry import located
from faultlab.corpus.program import Program
from faultlab.errors import FaultlabError
from faultlab.suites.events import Run
from faultlab.suites.inside.job import Job, Served, Setup
from faultlab.suites.process import Account, Allowance, Process
from faultlab.suites.results import Way
from faultlab.suites.settings import Suite
from faultlab.suites.stage import Stage


class NeedsPytest(Exception):
    """A copy was made among tests that are called directly, and met something unusual."""


class Launcher:
    """It keeps one process paused before any of the subject's code has run, if `way` allows.

    Where a copy made there would not be safe, `way` changes to an earlier place, or to none.
    """

    def __init__(
        self, program: Program, suite: Suite, account: Account, others: Mapping[str, Served]
    ) -> None:
        self.suite, self.account = suite, account
        self.way = Way(None, plain_asserts=False, watched=False)
        self.stage = stage = Stage(others)
        if suite.home:
            stage.folder = suite.home.resolve()
        stage.add(program)
        self._entry = entry = _watched_entry(program)
        arguments, plugins = tuple(map(str, suite.arguments)), tuple(suite.plugins)
        tests = None if suite.tests is None else tuple(suite.tests)
        most = account.limits.most_tests
        stage.set_up(
            Setup(
                stage.subjects, program.name, stage.modules, entry, arguments, tests, most, plugins
            )
        )
        self._process: Process | None = None
        self._first: tuple[Way, frozenset[str], Run] | None = None

    @property
    def can_watch(self) -> bool:
        """Whether the subject has an entry function that tests can call."""
        return self._entry is not None

    def prepare(self, left_out: frozenset[str], allowance: Allowance) -> Run | None:
        """Get a process to the place of its copies. Gives its run if it ends on the way."""
        while self.way.copied_at and not self._is_ready(left_out):
            run = Run()
            safe = self._start(Job(left_out)).follow(run, allowance)
            if safe is None:
                return run
            if safe:
                self._first = self.way, left_out, run
            else:
                self._let_finish(run, Job(left_out, until=0), allowance)
                earlier = "start" if self.way.copied_at == "import" else None
                self.way = self.way._replace(copied_at=earlier)
        return None

    def _is_ready(self, left_out: frozenset[str]) -> bool:
        is_alive = self._process is not None and self._process.is_alive
        return is_alive and self._first is not None and self._first[:2] == (self.way, left_out)

    def _let_finish(self, run: Run, job: Job, allowance: Allowance) -> None:
        """It may have started something that its own clean-up should end."""
        assert self._process
        self._process.resume(job)
        self._process.follow(run, allowance)

    def _start(self, job: Job) -> Process:
        self._end()
        self._process = Process(self.stage, self.suite, self.account, self.way, job)
        return self._process

    def run(self, job: Job, allowance: Allowance, *, paused: Run | None = None) -> Run:
        """Run a job from the start, or in a copy of the process whose run is `paused`."""
        run = self._begin(job, paused)
        assert self._process
        self._process.follow(run, allowance)
        if run.is_unusual or (job.direct and run.stop and not run.stop.timed_out):
            if paused and paused.in_row:
                raise NeedsPytest
            run = self.run(replace(job, direct=False), allowance, paused=paused)
            run.is_unusual = True
        return run

    def pauses(self, job: Job, allowance: Allowance) -> Iterator[tuple[Run, bool | None]]:
        """The run at each pause, with whether copies are safe there; and at its end, with None."""
        run = self._begin(job, None)
        assert self._process
        while (safe := self._process.follow(run, allowance)) is not None:
            yield run, safe
            self._process.resume(job)
        yield run, None

    def _begin(self, job: Job, paused: Run | None) -> Run:
        if not self.way.copied_at:
            self._start(job)
            return Run()
        if not (self._process and self._first and self._process.is_alive):
            raise FaultlabError("a test has ended the process that the others are copied from")
        self._process.copy(job)
        return (paused or self._first[2]).branch()

    def _end(self) -> None:
        process, self._process, self._first = self._process, None, None
        if process:
            process.close()

    def close(self) -> None:
        """End the processes and remove their files."""
        self._end()
        self.stage.close()


def _watched_entry(program: Program) -> str | None:
    """The entry, if it is a function of a module. Calls to a class or a method pass unseen."""
    with suppress(FaultlabError):
        if program.has_entry and not program.driver:
            module, names = located(program.importer, program.entry)
            home = program.importer.load(module) if program.is_package else program.correct
            function = inspect.unwrap(getattr(home, names[0]))
            return program.entry if len(names) == 1 and inspect.isfunction(function) else None
    return None
