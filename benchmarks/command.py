"""The time and memory of one command, as a user would see them."""

import subprocess
import sys
import time
from contextlib import suppress
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    """`megabytes` is the peak of the resident memory of the process and its workers together."""

    seconds: float
    megabytes: float


def cost(command: str, *, poll: float = 0.1) -> Cost:
    """Run `faultlab` with these arguments."""
    arguments = [sys.executable, "-m", "faultlab", *command.split()]
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                family = [parent, *parent.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(poll)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    return Cost(time.perf_counter() - start, peak / 1e6)
