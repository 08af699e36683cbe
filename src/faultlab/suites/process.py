"""A suite's process, watched from outside: started, copied, held to its limits and ended."""

import contextlib
import os
import select
import signal
import struct
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import psutil

from faultlab.errors import FaultlabError
from faultlab.suites.events import Run
from faultlab.suites.inside import job as files
from faultlab.suites.inside.job import Job
from faultlab.suites.results import Stop, Way, function_of
from faultlab.suites.settings import Limits, Suite
from faultlab.suites.stage import Stage
from faultlab.suites.starting import start

_POLL_SECONDS = 0.1
# Windows calls a sleeping process running, so some of the wall-clock time always counts.
_WALL_SHARE = 0.1

# The seconds that a test or an import may take.
Allowance = Callable[[str], float]


class OutOfTime(FaultlabError):
    """The runs together have passed `Limits.total_seconds`, or were cancelled.

    `function` names the test function that took most of that time, if one did.
    """

    def __init__(self, message: str, function: str | None = None) -> None:
        super().__init__(message)
        self.function = function


@dataclass
class Account:
    """The time that counts towards the total limit, which is any while `is_open`."""

    limits: Limits
    cancelled: threading.Event = field(default_factory=threading.Event)
    spent: float = 0.0
    is_open: bool = True
    by_function: dict[str, float] = field(default_factory=dict)

    def charge(self, seconds: float, step: str = "") -> None:
        """Raises OutOfTime."""
        self.spent += seconds * self.is_open
        if self.is_open and "::" in (function := function_of(step)):
            self.by_function[function] = self.by_function.get(function, 0) + seconds
        most = self.limits.total_seconds
        if self.cancelled.is_set():
            raise OutOfTime("the tests were cancelled")
        if most is not None and self.spent > most:
            slow = next((f for f, own in self.by_function.items() if 2 * own > self.spent), None)
            raise OutOfTime(f"still running at the time limit of {most:g} s for all tests", slow)


class Process:
    """A fresh pytest process and its copies. Of these, only the latest is ever running."""

    def __init__(self, stage: Stage, suite: Suite, account: Account, way: Way, job: Job) -> None:
        self._stage, self._account = stage, account
        stage.clear()
        stage.give(job)
        self._log = (stage.scratch / files.LOG).open("r+b", buffering=0)
        self._log.truncate(0)
        pipes = [os.pipe() for _ in range(3 if sys.platform == "linux" else 0)]
        # Commands go in, replies come out, and the lifeline only closes.
        theirs = [pipe[index == 1] for index, pipe in enumerate(pipes)]
        self._pipes = [pipe[index != 1] for index, pipe in enumerate(pipes)]
        try:
            arguments = [str(stage.scratch), way.plain_asserts, way.copied_at]
            self._child = start(suite, stage, arguments, theirs)
        finally:
            for end in theirs:
                os.close(end)
        self._running, self._awaits_copy = [self._child.pid], False

    def copy(self, job: Job) -> None:
        """Have the paused process make a copy, which runs `job`."""
        self._stage.give(job)
        self._command(files.COPY)
        self._awaits_copy = True

    def resume(self, job: Job) -> None:
        """Let the paused process go on with its own `job`."""
        self._stage.give(job)
        self._command(files.RESUME)

    def _command(self, command: bytes) -> None:
        self._log.truncate(0)
        self._log.seek(0)
        with contextlib.suppress(OSError):  # A dead process is noticed by `follow`.
            os.write(self._pipes[0], command)

    def follow(self, run: Run, allowance: Allowance) -> bool | None:
        """Fill `run` until the process ends, or pauses; then say whether copying it is safe."""
        clock, steps, seconds, objection = _Clock(), run.steps, 0.0, None
        while True:
            kind, value = self._reply()
            run.hear(self._log)
            if kind == files.STARTED:
                self._running.append(value)
                self._awaits_copy = False
            elif kind == files.PAUSED:
                return bool(value)
            elif kind == files.ENDED:
                self._running.pop()
                self._account.charge(clock.rest())
                _kill(clock.family)
                if not run.done:
                    reason = f"ended the process with exit code {value}"
                    run.stop = objection or Stop(run.step, reason, timed_out=False)
                    run.in_entry = self._stage.is_in_entry()
                return None
            elif self._awaits_copy or objection:
                self._account.charge(0)
            else:
                lap, memory = clock.lap(self._running[-1], is_stuck=run.steps == steps)
                steps, seconds = run.steps, seconds + lap if run.steps == steps else 0.0
                self._account.charge(lap, run.step)
                if objection := self._objection(run.step, seconds, allowance(run.step), memory):
                    _kill(clock.family)

    def _objection(self, step: str, seconds: float, most: float, memory: int) -> Stop | None:
        if memory > (limit := self._account.limits.memory):
            reason = f"used more than the memory limit of {int(limit) >> 20:,} MB"
            return Stop(step, reason, timed_out=False)
        if seconds > most:
            return Stop(step, f"ran past the time limit of {most:.3g} s", timed_out=True)
        return None

    def _reply(self) -> tuple[int | None, int]:
        if self._pipes and select.select([self._pipes[1]], [], [], _POLL_SECONDS)[0]:
            if data := os.read(self._pipes[1], struct.calcsize(files.REPLY)):
                return struct.unpack(files.REPLY, data)
            wait = _POLL_SECONDS
        else:
            wait = 0 if self._pipes else _POLL_SECONDS
        if (code := self._child.exit_code(wait)) is not None:
            self._running[1:] = []
            return files.ENDED, code
        return None, 0

    @property
    def is_alive(self) -> bool:
        """Whether the first process is still there."""
        return bool(self._running)

    def close(self) -> None:
        """End every process, and leave none of their children behind."""
        for group in {self._child.pid, *self._running} if hasattr(os, "killpg") else ():
            with contextlib.suppress(OSError):
                os.killpg(group, signal.SIGKILL)
        with contextlib.suppress(psutil.Error):
            if self._child.exit_code(0) is None:
                _kill(_family(self._child.pid))
        self._child.exit_code(None)
        for pipe in self._pipes:
            os.close(pipe)
        self._log.close()


def _family(pid: int) -> set[psutil.Process]:
    first = psutil.Process(pid)
    return {first, *first.children(recursive=True)}


def _kill(family: set[psutil.Process]) -> None:
    for process in family:
        with contextlib.suppress(psutil.Error):
            process.kill()


class _Clock:
    """Time spent computing or sleeping, but hardly the wait for a core on a busy machine."""

    def __init__(self) -> None:
        self.family: set[psutil.Process] = set()
        self._wall = time.monotonic()
        self._used: dict[int, float] = {}

    def rest(self) -> float:
        """What counts of the time since the last lap, if the process has gone."""
        return _WALL_SHARE * (time.monotonic() - self._wall)

    def lap(self, pid: int, *, is_stuck: bool) -> tuple[float, int]:
        """Seconds since the last lap, and the bytes of memory in use."""
        before, self._wall = self._wall, time.monotonic()
        wall = min(self._wall - before, 1.0)  # Any more was a laptop's sleep.
        with contextlib.suppress(psutil.Error):
            # The search for children reads the whole table of processes.
            self.family |= _family(pid) if is_stuck else {psutil.Process(pid)}
        computed, memory, is_busy = 0.0, 0, False
        for process in list(self.family):
            try:
                with process.oneshot():
                    used = sum(process.cpu_times()[:2])
                    memory += process.memory_info().rss
                    is_busy |= process.status() in (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP)
                    is_threaded = process.num_threads() > 1
            except psutil.Error:
                self.family.remove(process)
                continue
            gained, self._used[process.pid] = used - self._used.get(process.pid, 0), used
            computed += gained
            is_busy |= is_threaded and gained > 0  # The status is the main thread's alone.
        return min(max(computed, _WALL_SHARE * wall), wall) if is_busy else wall, memory
