"""Ending a command that stores its work, without warning."""

import time
from contextlib import suppress

import psutil

from faultlab import FaultlabError
from faultlab.runs.store import read_record


def kill_at(process, file, seconds, units):
    """SIGKILL, which ends its workers too and loses no stored unit. False if it ended first."""
    before, deadline = {}, time.monotonic() + seconds
    while len(before) < units and time.monotonic() < deadline:
        time.sleep(0.02)
        if process.poll() is not None:
            return False
        with suppress(FaultlabError):
            before = read_record(file).results
    workers = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.wait()
    assert all(each.status() == "zombie" for each in psutil.wait_procs(workers, timeout=20)[1])
    assert before.items() <= stored(file).items()
    return True


def stored(file):
    """A kill before the first commit leaves no run, and the next command begins one."""
    with suppress(FaultlabError):
        return read_record(file).results
    assert not file.exists() or not file.stat().st_size
    return {}
