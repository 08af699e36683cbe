"""The program that a suite's process runs: pytest, with the variant in place from the start."""

import atexit
import os
import sys

import pytest

from faultlab.suites.inside.copies import Copier
from faultlab.suites.inside.job import SCRATCH_VARIABLE, Channel
from faultlab.suites.inside.loading import Finder
from faultlab.suites.inside.quiet import NoCoverage
from faultlab.suites.inside.recorder import Recorder


def main(scratch: str, plain_asserts: bool, copied_at: str | None, pipes: list[int]) -> None:
    """Run the job in `scratch`, or pause and let copies of this process run theirs."""
    channel = Channel(scratch)
    os.environ[SCRATCH_VARIABLE] = scratch
    finder = Finder(channel)
    finder.install()
    recorder = Recorder(finder, Copier(channel, *pipes) if pipes else None, copied_at)
    # Rewritten asserts only word their messages, and are slow to compile and to fail.
    plain = ["--assert=plain"] if plain_asserts and not sys.flags.optimize else []
    sys.argv[:] = ["pytest", *plain, *channel.setup.arguments]
    status = pytest.main(sys.argv[1:], [recorder, recorder.repeatable, NoCoverage()])
    atexit._run_exitfuncs()
    os._exit(status)  # An ordinary exit would wait for any thread that a test left running.
