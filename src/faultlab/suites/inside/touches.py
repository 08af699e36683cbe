"""What a suite touches that a copy of its process would not have to itself, or have anew."""

import os
import re
import sys
from collections.abc import Callable
from os import fsdecode  # By name, so that no mock of a test's sees these calls.
from os.path import abspath
from pathlib import PurePath
from types import CodeType, FunctionType
from typing import Any

from faultlab.suites.inside.bytecode import marks_of
from faultlab.suites.inside.job import (
    CACHE,
    CODE,
    OUTSIDE,
    SCRATCH_VARIABLE,
    SITE,
    TEMPORARY,
    Channel,
)
from faultlab.suites.inside.loading import OwnRead

_WRITING = os.O_WRONLY | os.O_RDWR
_CHANGES = ("os.mkdir", "os.rename", "os.link", "os.chmod", "os.truncate", "sqlite3.connect")
_REMOVALS = ("os.remove", "os.rmdir", "shutil.rmtree")
_OTHERS = (
    *("os.fork", "os.forkpty", "os.posix_spawn", "os.spawn", "os.system"),
    *("_posixsubprocess.fork_exec", "_winapi.CreateProcess", "socket.connect", "socket.sendto"),
)
_PARTS = {"__code__", "__defaults__", "__kwdefaults__"}
_PYTHON = re.compile(r'python[\d.]*(\.exe)?"?(?= |$)')
# With any of these options, Python does not run a sitecustomize.py on PYTHONPATH.
_ISOLATED = re.compile(_PYTHON.pattern + r"( -[a-zA-Z]+)*? -[BbdOPqsu]*[IES]")


class Touches:
    """Hears Python's audit events, and sets slots. It is deaf while `listening` is false."""

    def __init__(self, channel: Channel) -> None:
        self.listening = False
        self.outside = False
        self.read: set[str] = set()
        self.written: set[str] = set()
        self._executed: list[CodeType] = []
        self._channel = channel
        self._slots, self._modules = channel.slots, channel.setup.modules
        self._own = tuple(f"{channel.scratch / name}{os.sep}" for name in (TEMPORARY, CODE, CACHE))
        handlers: dict[str, Callable[..., None]] = {
            "open": self._open,
            "exec": self._executed.append,
            "subprocess.Popen": self._start,
            "object.__getattr__": self._look,
            "os.symlink": lambda _, link, *rest: self._change(link),
            **dict.fromkeys(_CHANGES, self._change),
            **dict.fromkeys(_REMOVALS, self._remove),
            **dict.fromkeys(_OTHERS, self.reach_outside),
        }

        def hear(event: str, arguments: tuple[Any, ...]) -> None:
            if event in handlers and self.listening:
                handlers[event](*arguments)

        sys.addaudithook(hear)

    def reach_outside(self, *_: object) -> None:
        """Something outside this process and its temporary folder may have changed."""
        self.outside = True
        self._slots[OUTSIDE] = 1

    def executed(self) -> list[tuple[str, frozenset[int]]]:
        """The file and the marks of the code that was imported or given to `exec`.

        The subject's own files and installed libraries are left out.
        """
        found, libraries = [], (sys.prefix + os.sep, sys.base_prefix + os.sep)
        for code in [each for each in self._executed if type(each) is CodeType]:
            file = code.co_filename
            is_library = file.startswith(libraries) and "faultlab" not in file
            if not (is_library or file in self._modules) and (marks := marks_of(code)):
                found.append((file, frozenset(marks)))
        return found

    def _start(self, _: object, arguments: Any, folder: object, given: Any) -> None:
        """Tell of a Python process that may import the subject from somewhere else."""
        self.reach_outside()
        words = arguments if isinstance(arguments, list | tuple) else [arguments]
        command, setup = " ".join(map(str, words)), self._channel.setup
        variables = os.environ if given is None else given
        path = str(variables.get("PYTHONPATH", "")).split(os.pathsep)
        is_served = SCRATCH_VARIABLE in variables and str(self._channel.scratch / SITE) in path
        home = setup.subjects[setup.name].folder
        is_given = (is_served or home in path) and not _ISOLATED.search(command)
        is_python = _PYTHON.search(command) or PurePath(command.split(" ")[0]).stem == setup.name
        if is_python and not is_given and home not in command:
            self._channel.tell("cut off")

    def _look(self, owner: object, name: str) -> None:
        if type(owner) is FunctionType and name in _PARTS:
            self.listening = False
            code, self.listening = owner.__code__, True
            if first := self._modules.get(code.co_filename):
                self._slots[min(first + code.co_firstlineno, len(self._slots) - 1)] = 1

    def _open(self, file: Any, mode: object, flags: int) -> None:
        if flags & _WRITING:
            self._change(file)
        elif not isinstance(file, int | OwnRead):
            self.read.add(path := _absolute(file))
            if first := self._modules.get(path):
                self._slots[first] = 1

    def _remove(self, file: Any, folder: int | None = -1) -> None:
        if folder in (-1, None):  # Any other is a step of rmtree, which names its whole tree.
            self._change(file)

    def _change(self, file: Any, *_: object) -> None:
        if isinstance(file, str | bytes | os.PathLike) and file not in (os.devnull, ":memory:"):
            path = _absolute(file) + os.sep
            is_own = path.startswith(self._own) or "__pycache__" in path
            # Tests of error handling write into folders that are not there, which changes nothing.
            if not is_own and os.path.isdir(os.path.dirname(path[:-1])):  # noqa: PTH112, PTH120
                self.written.add(path[:-1])
                self.reach_outside()


def _absolute(file: Any) -> str:
    try:
        return abspath(fsdecode(file))  # noqa: PTH100
    except (OSError, TypeError, ValueError):
        return ""
