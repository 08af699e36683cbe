"""What a suite's process is told, and the files through which it answers.

It appends events to a log, and sets *slots*, which are bytes of a file mapped into memory. Both
work from any thread or child process, and outlast a process that is killed.
"""

import marshal
import mmap
import os
import pickle
from collections.abc import Mapping
from dataclasses import dataclass, field
from io import FileIO
from os import write
from pathlib import Path
from typing import Any

SCRATCH_VARIABLE = "FAULTLAB_SCRATCH"
SETUP, JOB, LOG, SLOTS = "setup", "job", "log", "slots"
SUBJECTS, SITE, TEMPORARY, CODE, CACHE = "subjects", "site", "tmp", "code", "hypothesis"
# The faulty code ran; something outside the process was changed; the entry function is running.
# After these, each module has a slot for a read of its file, and then one for each line.
FAULT, OUTSIDE, IN_ENTRY, FIRST_FILE = range(4)
# What a paused process is asked, and what it answers.
COPY, RESUME = b"c", b"r"
PAUSED, STARTED, ENDED = range(3)
REPLY, NUMBER = "qq", "q"


@dataclass(frozen=True)
class Served:
    """A subject in `folder`. Unless it `wins`, another module of its name comes first."""

    folder: str
    steps: int | None = None
    wins: bool = False


@dataclass(frozen=True)
class Setup:
    """What all runs share. `modules` has the first slot of each file of the subject `name`."""

    subjects: Mapping[str, Served]
    name: str = ""
    modules: Mapping[str, int] = field(default_factory=dict)
    entry: str | None = None
    arguments: tuple[str, ...] = ()
    tests: tuple[str, ...] | None = None
    most_tests: int | None = None
    plugins: tuple[str, ...] = ()


@dataclass(frozen=True)
class NewFunction:
    """Marshalled code for a function, and its defaults if they are others too."""

    code: bytes
    defaults: tuple[tuple[Any, ...] | None, dict[str, Any] | None] | None


@dataclass(frozen=True)
class Graft:
    """Changes to a loaded module. Its functions go by their first line in the correct program.

    Those that start after line `after` move down by `shift` lines.
    """

    file: str
    functions: Mapping[int, NewFunction]
    after: int
    shift: int


@dataclass(frozen=True)
class Job:
    """One run, of the variant whose files are in place.

    A `survey` notes all that the tests touch, and `probes` are the slots to set in any other run.
    `originals` has the correct text of the files in which faulty code is to set FAULT. The run
    pauses before the tests numbered in `pauses`, and ends after test `until` or, with `first`, at
    the first failure of a test that is not `barred`. It goes on while all such failures are
    `within` one of those groups of tests. Plain tests may be called `direct`ly.
    """

    left_out: frozenset[str] = frozenset()
    watched: bool = False
    direct: bool = False
    survey: bool = False
    traced: bool = False
    probes: frozenset[int] = frozenset()
    originals: Mapping[str, str] = field(default_factory=dict)
    grafts: tuple[Graft, ...] = ()
    pauses: frozenset[int] = frozenset()
    until: int | None = None
    first: bool = False
    barred: frozenset[str] = frozenset()
    within: tuple[frozenset[str], ...] = ()


class Channel:
    """A process's view of the scratch folder."""

    def __init__(self, scratch: str) -> None:
        self.scratch = Path(scratch)
        self.setup: Setup = pickle.loads((self.scratch / SETUP).read_bytes())
        self._job_file = str(self.scratch / JOB)
        self.read_job()
        flags = os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0)
        self._log = os.open(self.scratch / LOG, flags)
        with (self.scratch / SLOTS).open("r+b") as file:
            self.slots = mmap.mmap(file.fileno(), 0)

    def read_job(self) -> None:
        """Take up the job that was written last."""
        with FileIO(self._job_file) as file:
            self.job: Job = pickle.loads(file.read())

    def tell(self, *event: object) -> None:
        """Append an event, in one piece."""
        data = marshal.dumps(event)  # type: ignore[arg-type]
        write(self._log, len(data).to_bytes(4, "big") + data)

    def take_slots(self) -> list[int]:
        """The slots that were set since the last time."""
        taken, slot = [], -1
        while (slot := self.slots.find(b"\1", slot + 1)) >= 0:
            self.slots[slot] = 0
            taken.append(slot)
        return taken

    def close(self) -> None:
        """Let go of the files."""
        os.close(self._log)
        self.slots.close()
