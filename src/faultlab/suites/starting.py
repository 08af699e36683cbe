"""How a suite's process starts: as a new interpreter, or as a copy of a warm one."""

import atexit
import json
import os
import select
import signal
import socket
import struct
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from faultlab.errors import FaultlabError
from faultlab.suites.inside import job as files
from faultlab.suites.settings import Suite
from faultlab.suites.stage import Stage

_START = (
    "import json, sys; sys.path[:], *given = json.loads(sys.stdin.read());"
    "from faultlab.suites.inside.main import main;"
)
_FRESH = _START + "main(*given)"
_WARM = _START + "import faultlab.suites.inside.warm as w; main(*w.copy_on_request(*given))"
# One hash seed makes sets iterate alike in every run. A library's idle threads would bar copies.
_DEFAULTS = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_FOREIGN = (
    *("COVERAGE_PROCESS_", "COV_CORE_", "FAULTLAB_SCR"),
    *("PYTEST_XDIST_", "PYTEST_CURRENT_TEST"),
)
_MOST_IDLE = max(4, 2 * (os.cpu_count() or 1))


def can_copy() -> bool:
    """macOS has `fork`, but its system libraries do not survive it."""
    mode = os.environ.get("FAULTLAB_PROCESSES", "copies")
    if mode not in ("copies", "fresh"):
        raise FaultlabError(f"FAULTLAB_PROCESSES is {mode!r}; expected copies or fresh")
    return mode == "copies" and sys.platform == "linux" and os.path.isdir("/proc/self/task")  # noqa: PTH112


class _Conditions(NamedTuple):
    """All that an interpreter's start and pytest's import depend on."""

    owner: int
    environment: dict[str, str]
    path: list[str]
    folder: str | None


def _conditions(suite: Suite) -> _Conditions:
    given = os.environ if suite.environment is None else suite.environment
    kept = {key: value for key, value in given.items() if not key.startswith(_FOREIGN)}
    entries = kept.get("PYTHONPATH", "")
    is_relative = entries and not all(map(os.path.isabs, entries.split(os.pathsep)))
    folder = os.path.abspath(suite.folder) if is_relative else None  # noqa: PTH100
    path = list(suite.path or map(os.path.abspath, sys.path))
    return _Conditions(os.getpid(), _DEFAULTS | kept, path, folder)


def _own_variables(stage: Stage, conditions: _Conditions) -> dict[str, str]:
    own = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(stage.scratch / files.TEMPORARY))
    own["HYPOTHESIS_STORAGE_DIRECTORY"] = str(stage.scratch / files.CACHE)
    # The process sets the other variable itself, for its children.
    own["PYTHONPATH"] = stage.environment(conditions.environment)["PYTHONPATH"]
    return own


def _interpreter(
    program: str, conditions: _Conditions, arguments: Sequence[Any], descriptors: Sequence[int]
) -> subprocess.Popen[bytes]:
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", program],
        cwd=conditions.folder,
        env=conditions.environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        pass_fds=descriptors,
        # Ctrl-C is for the parent, which then ends its processes.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    assert child.stdin
    with suppress(OSError), child.stdin as pipe:
        pipe.write(json.dumps([conditions.path, *arguments]).encode())
    return child


class Fresh:
    """A new interpreter, which calls `main` with the `arguments` and `pipes`."""

    def __init__(self, suite: Suite, stage: Stage, arguments: list[Any], pipes: list[int]) -> None:
        conditions = _conditions(suite)
        environment = conditions.environment | _own_variables(stage, conditions)
        conditions = conditions._replace(environment=environment, folder=str(suite.folder))
        self._child = _interpreter(_FRESH, conditions, [*arguments, pipes], pipes)
        self.pid = self._child.pid

    def exit_code(self, seconds: float | None) -> int | None:
        """None if it is still running after this wait."""
        with suppress(subprocess.TimeoutExpired):
            return self._child.wait(seconds)
        return None


class _Warm:
    """It has one copy at a time, and ends when its line closes or it has long been idle."""

    def __init__(self, conditions: _Conditions) -> None:
        self.conditions = conditions
        self.line, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self._child = _interpreter(_WARM, conditions, [theirs.fileno()], [theirs.fileno()])

    def reply(self) -> int | None:
        with suppress(OSError, struct.error):
            return int(struct.unpack(files.NUMBER, self.line.recv(64))[0])
        return None

    def close(self) -> None:
        self.line.close()
        if self.conditions.owner == os.getpid():
            self._child.wait()


_idle: list[_Warm] = []
_lock = threading.Lock()


def _take(conditions: _Conditions) -> _Warm:
    with _lock:
        if found := next((each for each in reversed(_idle) if each.conditions == conditions), None):
            _idle.remove(found)
    return found or _Warm(conditions)


def _put_back(warm: _Warm) -> None:
    with _lock:
        _idle.append(warm)
        oldest = _idle.pop(0) if len(_idle) > _MOST_IDLE else None
    if oldest:
        oldest.close()


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


def warm_up(suite: Suite) -> None:
    """Have pytest imported for this suite in the background."""
    if can_copy():
        _put_back(_take(_conditions(suite)))


class Copied:
    """As `Fresh`, from an interpreter that was started in the same conditions."""

    def __init__(self, suite: Suite, stage: Stage, arguments: list[Any], pipes: list[int]) -> None:
        conditions, folder = _conditions(suite), str(suite.folder.resolve(strict=True))
        request = json.dumps([folder, _own_variables(stage, conditions), arguments]).encode()
        self._code: int | None = None
        for start in (_take, _Warm):
            self._warm = start(conditions)
            with suppress(OSError):
                socket.send_fds(self._warm.line, [request], pipes)
            if pid := self._warm.reply():
                self.pid = pid
                return
            self._warm.close()
        raise ChildProcessError

    def exit_code(self, seconds: float | None) -> int | None:
        """None if it is still running after this wait."""
        if self._code is None and select.select([self._warm.line], [], [], seconds)[0]:
            code = self._warm.reply()
            self._code = -signal.SIGKILL if code is None else code
            self._warm.close() if code is None else _put_back(self._warm)
        return self._code


def start(suite: Suite, stage: Stage, arguments: list[Any], pipes: list[int]) -> Fresh | Copied:
    """A process in a session of its own. Where a warm one fails, a fresh one says why."""
    with suppress(ChildProcessError):
        if can_copy():
            return Copied(suite, stage, arguments, pipes)
    return Fresh(suite, stage, arguments, pipes)
