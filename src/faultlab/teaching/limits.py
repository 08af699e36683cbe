"""Run a student's process under limits, and leave none of its children behind."""

import contextlib
import os
import subprocess
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

import psutil

_POLL_SECONDS = 0.05
_TAIL_BYTES = 2_000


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
    objection: Callable[[int], str],
) -> Ended:
    """`objection` is asked often, with the bytes of memory in use; any answer ends the process."""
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
    stopped = ""
    try:
        while not stopped and child.poll() is None:
            with contextlib.suppress(psutil.Error):
                family.update(child.children(recursive=True))
            stopped = objection(sum(map(_memory, family)))
            with contextlib.suppress(psutil.TimeoutExpired):
                child.wait(0 if stopped else _POLL_SECONDS)
    finally:
        for process in family | _session(child.pid):
            with contextlib.suppress(psutil.Error):
                process.kill()
        code = child.wait()
    reader.join(timeout=1)
    return Ended(cast(int, code), stopped, bytes(tail).decode(errors="replace"))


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
