"""A process that has imported pytest and done nothing else. Its copies stand for new processes."""

import gc
import json
import os
import shutil
import socket
import struct
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from _pytest.config import get_config

from faultlab.suites.inside.job import CODE, NUMBER

_IDLE_SECONDS = 120
_PIPES = 3


def copy_on_request(descriptor: int) -> list[Any]:
    """Returns only in each copy, with the arguments of `main`.

    A request has a process's pipes, folder and own variables. Its id is the first reply, and its
    exit code the second.
    """
    get_config()  # Every run of pytest begins so. It imports plugins, and fills Python's caches.
    os.chdir("/")
    line, code = socket.socket(fileno=descriptor), tempfile.mkdtemp(prefix="faultlab-code-")
    line.settimeout(_IDLE_SECONDS)
    gc.collect()
    gc.freeze()
    copy = None
    with suppress(OSError):
        while (request := socket.recv_fds(line, 1 << 16, _PIPES))[0]:
            text, pipes = request[:2]
            if not (copy := os.fork()):
                break
            for pipe in pipes:
                os.close(pipe)
            with suppress(OSError):
                line.send(struct.pack(NUMBER, copy))
            line.send(struct.pack(NUMBER, os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1])))
    if copy != 0:
        shutil.rmtree(code, ignore_errors=True)
        os._exit(0)
    line.close()
    folder, variables, arguments = json.loads(text)
    _start_anew(folder, variables)
    _share(code, Path(arguments[0], CODE))
    return [*arguments, pipes]


def _start_anew(folder: str, variables: dict[str, str]) -> None:
    os.setsid()
    os.chdir(folder)
    os.environ.update(variables)
    tempfile.tempdir = None
    sys.path_importer_cache.clear()


def _share(code: str, own: Path) -> None:
    """Compiled subjects are kept by their content, so they serve every later suite too."""
    with suppress(OSError):
        own.unlink() if own.is_symlink() else own.rmdir()
        own.symlink_to(code)
