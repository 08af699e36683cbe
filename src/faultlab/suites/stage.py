"""The scratch folder of a suite's processes, with the subject written out in it."""

import os
import pickle
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from faultlab.corpus.program import Program
from faultlab.corpus.tree import Changes
from faultlab.files import write_tree
from faultlab.suites.inside import job as files
from faultlab.suites.inside.job import Job, Served, Setup

# Python runs this at start-up in every process that a test starts, and then any that it hides.
_SITE = """\
import os, sys
here = os.path.dirname(__file__)
sys.path[:] = [entry for entry in sys.path if entry != here]
if sys.version_info >= (3, 11) and os.environ.get({variable!r}) == os.path.dirname(here):
    sys.path.append({engine!r})
    try:
        from faultlab.suites.inside.loading import serve_child
    finally:
        sys.path.pop()
    serve_child(os.path.dirname(here))
own = sys.modules.pop(__name__)
try:
    import sitecustomize
except ImportError:
    sys.modules[__name__] = own
"""


class Stage:
    """`others` are further subjects to import, from where they are."""

    def __init__(self, others: Mapping[str, Served]) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="faultlab-")).resolve()
        self.folder = self.scratch / files.SUBJECTS
        self.subjects = dict(others)
        self.modules: dict[str, int] = {}
        self._slots = files.FIRST_FILE
        for name in (files.TEMPORARY, files.CODE):
            (self.scratch / name).mkdir()
        engine = str(Path(__file__).parents[2])
        site = _SITE.format(variable=files.SCRATCH_VARIABLE, engine=engine)
        write_tree(self.scratch, {f"{files.SITE}/sitecustomize.py": site, files.LOG: ""})
        self.give(Job())

    def add(self, program: Program, changes: Changes | None = None) -> None:
        """Write a subject out in `folder`, ahead of any other module of its name."""
        program.write(self.folder, changes)
        self.subjects[program.name] = Served(str(self.folder), program.step_budget, wins=True)
        for path, source in program.sources.items():
            self.modules[self.file(path)] = self._slots
            self._slots += source.text.count("\n") + 2

    def file(self, path: str) -> str:
        """Where one of the subject's files is written."""
        return str(self.folder / path)

    def set_up(self, setup: Setup) -> None:
        """Call once, before any process starts."""
        (self.scratch / files.SETUP).write_bytes(pickle.dumps(setup))
        (self.scratch / files.SLOTS).write_bytes(bytes(self._slots))

    def give(self, job: Job) -> None:
        """Leave a job for the next process that starts, or is copied."""
        _overwrite(self.scratch / files.JOB, pickle.dumps(job))

    def environment(self, given: Mapping[str, str]) -> dict[str, str]:
        """The variables by which a test's own child processes find the variant."""
        path = [str(self.scratch / files.SITE), *filter(None, [given.get("PYTHONPATH")])]
        return {"PYTHONPATH": os.pathsep.join(path), files.SCRATCH_VARIABLE: str(self.scratch)}

    @contextmanager
    def changed(self, program: Program, changes: Changes) -> Iterator[None]:
        """Within this block the subject's files are the variant's."""
        try:
            for path, text in changes.items():
                self._write(path, program.encoded(path, text))
            yield
        finally:
            for path in changes:
                self._write(path, program.files.get(path))

    def _write(self, path: str, data: bytes | None) -> None:
        file = self.folder / path
        # Bytecode counts as fresh if its source has the same size and second.
        if (cache := file.with_name("__pycache__")).exists():
            shutil.rmtree(cache, ignore_errors=True)
        if data is None:
            file.unlink(missing_ok=True)
        else:
            _overwrite(file, data)

    def clear(self) -> None:
        """Remove what a process has left, for one that starts afresh."""
        shutil.rmtree(self.scratch / files.TEMPORARY, ignore_errors=True)
        (self.scratch / files.TEMPORARY).mkdir(exist_ok=True)
        with (self.scratch / files.SLOTS).open("r+b") as file:
            file.write(bytes(self._slots))

    def is_in_entry(self) -> bool:
        """Whether the entry function was running when a process ended. Asking clears it."""
        with (self.scratch / files.SLOTS).open("r+b") as file:
            inside = file.read(files.FIRST_FILE)[files.IN_ENTRY]
            file.seek(files.IN_ENTRY)
            file.write(b"\0")
        return bool(inside)

    def close(self) -> None:
        """Remove the folder."""
        shutil.rmtree(self.scratch, ignore_errors=True)


def _overwrite(file: Path, data: bytes) -> None:
    """Without emptying the file first, after which ext4 waits for the disk: longer than a run."""
    try:
        with file.open("r+b") as stream:
            stream.write(data)
            stream.truncate()
    except FileNotFoundError:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(data)
