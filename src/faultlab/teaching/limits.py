"""Run a student's process under limits, and leave none of its children behind."""

import contextlib
import os
import subprocess
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

import psutil

_POLL_SECONDS = 0.05
_TAIL_BYTES = 2_000
# Windows calls a sleeping process running, so some of the wall-clock time always counts.
_WALL_SHARE = 0.2


@dataclass(frozen=True)
class Ended:
    """`stopped` is why the process was ended from outside, if it was; `tail` its last output."""

    code: int
    stopped: str
    tail: str


def run_watched(
    command: Sequence[str],
    folder: Path,
    environment: Mapping[str, str],
    objection: Callable[[int, float], str],
) -> Ended:
    """Any answer from `objection` ends the process.

    It is asked often, with the bytes of memory in use and the seconds spent since the last time.
    """
    child = psutil.Popen(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,
    )
    tail = bytearray()
    reader = threading.Thread(target=_drain, args=(child.stderr, tail), daemon=True)
    reader.start()
    family: set[psutil.Process] = {child}
    stopped, clock = "", _Clock(child)
    try:
        while not stopped and child.poll() is None:
            with contextlib.suppress(psutil.Error):
                family.update(child.children(recursive=True))
            stopped = objection(sum(map(_memory, family)), clock.lap())
            with contextlib.suppress(psutil.TimeoutExpired):
                child.wait(0 if stopped else _POLL_SECONDS)
    finally:
        family |= _session(child.pid)
        for process in family:
            with contextlib.suppress(psutil.Error):
                process.kill()
        code = child.wait()
        psutil.wait_procs(family - {child}, timeout=1)
    reader.join(timeout=1)
    return Ended(cast(int, code), stopped, bytes(tail).decode(errors="replace"))


class _Clock:
    """Time spent computing or sleeping, but hardly the wait for a core on a busy machine."""

    def __init__(self, process: psutil.Process) -> None:
        self.process, self.wall, self.cpu = process, time.monotonic(), 0.0

    def lap(self) -> float:
        before, self.wall = self.wall, time.monotonic()
        wall = self.wall - before
        with contextlib.suppress(psutil.Error):
            earlier, self.cpu = self.cpu, sum(self.process.cpu_times()[:2])
            if self.process.status() in (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP):
                return max(self.cpu - earlier, _WALL_SHARE * wall)
        return wall


def _drain(stream: IO[bytes], tail: bytearray) -> None:
    """Endless printing fills neither memory nor a disk."""
    with stream:
        while chunk := os.read(stream.fileno(), 65_536):
            tail[:] = (tail + chunk)[-_TAIL_BYTES:]


def _memory(process: psutil.Process) -> int:
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0


def _session(leader: int) -> set[psutil.Process]:
    """Where there are sessions, they reveal children whose parent died between two polls."""
    found = set()
    for pid in psutil.pids() if hasattr(os, "getsid") else ():
        with contextlib.suppress(OSError, psutil.Error):
            if pid and os.getsid(pid) == leader:
                found.add(psutil.Process(pid))
    return found
