"""Copies of a paused process, each of which goes on with another variant."""

import gc
import io
import marshal
import os
import pickle
import random
import shutil
import signal
import struct
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from os import getpid, listdir, read, write  # By name: a test's mocks may be in force at a pause.
from pathlib import Path
from types import AsyncGeneratorType, CoroutineType, FunctionType, GeneratorType

from faultlab.suites.inside.job import COPY, ENDED, PAUSED, REPLY, STARTED, TEMPORARY, Channel
from faultlab.suites.inside.loading import moved

# Each copy gets a copy of the temporary folder, if that is no larger than this.
_MOST_FILES, _MOST_BYTES = 200, 10_000_000
_SUSPENDED = {GeneratorType: "gi_code", CoroutineType: "cr_code", AsyncGeneratorType: "ag_code"}
# What making a copy relies on, and tests are known to mock.
_TOOLS = (os, os.path, io, Path, shutil, signal, random, pickle, gc)


class Copier:
    """Takes commands from one pipe and replies on another. Only Linux gets one."""

    def __init__(self, channel: Channel, commands: int, replies: int, lifeline: int) -> None:
        self._channel, self._commands, self._replies = channel, commands, replies
        self._lifeline = lifeline
        self._temporary = channel.scratch / TEMPORARY
        self._functions: dict[str, list[FunctionType]] = {}
        self._own_files: dict[int, tuple[int, int]] = {}
        self._tools = _tools()
        self._is_copy, self._frozen = False, 0
        for pipe in (commands, replies, lifeline):
            os.set_inheritable(pipe, False)
        self._tie(getpid())

    def begin(self) -> None:
        """Call before any code of the suite's runs. What is open by then is pytest's own."""
        self._own_files, self._tools = dict(_open_files()), _tools()
        gc.freeze()  # Collections in a copy would touch, and so copy, all of its memory.
        self._frozen = gc.get_freeze_count()

    def is_safe(self) -> bool:
        """Whether a copy would be whole, and would share nothing with this process."""
        return (
            all(names.get(name) is tool for names, name, tool in self._tools)
            and len(os.listdir("/proc/self/task")) == 1  # noqa: PTH208
            and all(file in self._own_files.values() for _, file in _open_files())
            and not signal.getitimer(signal.ITIMER_REAL)[0]
            and not Path(os.getcwd()).is_relative_to(self._temporary)  # noqa: PTH109
            and _is_small(self._temporary)
        )

    def find_functions(self) -> None:
        """Find what grafts may change. A generator that waits has its code for good."""
        if gc.get_freeze_count() > self._frozen:  # A test has hidden objects from the search.
            gc.unfreeze()
        modules, self._functions = self._channel.setup.modules, defaultdict(list)
        for each in gc.get_objects():
            kind = type(each)
            if kind is FunctionType:
                if each.__code__.co_filename in modules:
                    self._functions[each.__code__.co_filename].append(each)
            elif kind in _SUSPENDED:
                code = getattr(each, _SUSPENDED[kind])
                if code.co_filename in modules:
                    self._channel.slots[modules[code.co_filename] + code.co_firstlineno] = 1

    def pause(self, *, safe: bool) -> bool:
        """Make copies until told to resume. Returns True in each copy, which has a new job."""
        state = random.getstate()
        self._reply(PAUSED, safe)
        is_empty = not _has_entries(self._temporary)
        while self._command() == COPY:
            aside = None if is_empty else self._lend_temporary()
            if not (copy := os.fork()):
                self._become_copy()
                random.setstate(state)  # The module seeds itself anew after a fork.
                return True
            code = os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1])
            with suppress(OSError):
                os.killpg(copy, signal.SIGKILL)
            if aside or _has_entries(self._temporary):
                self._restore_temporary(aside)
            self._drop_output()
            self._reply(ENDED, code)
        self._tie(getpid())
        return False

    def _become_copy(self) -> None:
        self._is_copy = True
        os.setpgid(0, 0)
        self._tie(getpid())
        self._reply(STARTED, getpid())
        self._channel.read_job()
        for graft in self._channel.job.grafts:
            for function in self._functions.get(graft.file, ()):
                old = function.__code__
                new = graft.functions.get(old.co_firstlineno)
                if new and (code := marshal.loads(new.code)).co_qualname == old.co_qualname:
                    function.__code__ = moved(code, graft.file)
                    if new.defaults:
                        function.__defaults__, function.__kwdefaults__ = new.defaults
                elif graft.shift and old.co_firstlineno > graft.after:
                    function.__code__ = moved(old, graft.file, graft.shift)

    def _command(self) -> bytes:
        self._tie(0)
        return read(self._commands, 1) or self._leave()

    def _reply(self, kind: int, value: int) -> None:
        try:
            write(self._replies, struct.pack(REPLY, kind, value))
        except OSError:
            self._leave()

    def _leave(self) -> bytes:
        """The runner has gone, and perhaps had no chance to clean up."""
        if not self._is_copy:
            shutil.rmtree(self._channel.scratch, ignore_errors=True)
        os._exit(1)

    def _tie(self, group: int) -> None:
        """Have the kernel end this process group if the runner's end of the lifeline closes."""
        if sys.platform == "linux":
            import fcntl

            fcntl.fcntl(self._lifeline, fcntl.F_SETOWN, -group)
            fcntl.fcntl(self._lifeline, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(self._lifeline, fcntl.F_SETFL, os.O_ASYNC)

    def _drop_output(self) -> None:
        """Copies share pytest's nameless capture files, which one that was stopped leaves full."""
        for number in self._own_files:
            with suppress(OSError):
                if (status := os.fstat(number)).st_size and not status.st_nlink:
                    os.ftruncate(number, 0)
                    os.lseek(number, 0, os.SEEK_SET)

    def _lend_temporary(self) -> Path:
        aside = self._temporary.rename(self._temporary.with_suffix(f".{getpid()}"))
        shutil.copytree(aside, self._temporary, symlinks=True)
        return aside

    def _restore_temporary(self, aside: Path | None) -> None:
        with suppress(OSError):
            shutil.rmtree(self._temporary, ignore_errors=True)
            if self._temporary.exists() and aside:  # A test has made something read-only.
                self._temporary.rename(aside.with_name(os.urandom(8).hex()))
        if aside:
            aside.rename(self._temporary)
        self._temporary.mkdir(exist_ok=True)


def _tools() -> list[tuple[Mapping[str, object], str, object]]:
    """Each function and class of the tools, with its namespace and name."""
    spaces = map(vars, _TOOLS)
    return [(names, n, value) for names in spaces for n, value in names.items() if callable(value)]


def _open_files() -> Iterator[tuple[int, tuple[int, int]]]:
    for number in os.listdir("/proc/self/fd"):  # noqa: PTH208
        with suppress(OSError):
            status = os.fstat(int(number))
            yield int(number), (status.st_dev, status.st_ino)


def _has_entries(folder: Path) -> bool:
    """True also if the folder is not as it should be."""
    try:
        return bool(listdir(folder))  # noqa: PTH208
    except OSError:
        return True


def _is_small(folder: Path) -> bool:
    files = size = 0
    for parent, folders, names in os.walk(folder):
        for path in (Path(parent, name) for name in (*folders, *names)):
            files, size = files + 1, size + path.lstat().st_size
            is_plain = path.is_symlink() or path.is_dir() or path.is_file()
            is_readable = path.is_symlink() or os.access(path, os.R_OK)
            if files > _MOST_FILES or size > _MOST_BYTES or not (is_plain and is_readable):
                return False
    return True
