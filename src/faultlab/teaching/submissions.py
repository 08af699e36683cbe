"""Students' submissions: their names, what they hold, and a clean copy to run."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.util import decode_source
from pathlib import Path

from faultlab.errors import FaultlabError
from faultlab.files import StrPath, decode
from faultlab.teaching.checker import LOG

MAX_FILES, MAX_BYTES = 2_000, 50_000_000
_NOT_WORK = {"__pycache__", "__macosx", "node_modules", "site-packages"}
_SETTINGS = {"pytest.ini", "pytest.toml", "pyproject.toml", "tox.ini", "setup.cfg", "setup.py"}
# In place of a student's copy of the subject, so that `from src import tax` gets the real one too.
_STAND_IN = "import sys, faultlab.subjects.{} as real; sys.modules[__name__] = real"
_TESTS = re.compile(r"^\s*(async\s+)?def\s+test|\bTestCase\b", re.MULTILINE)


@dataclass(frozen=True)
class Submission:
    """`name` is unique in the class, whatever the letter case, and can name a folder."""

    name: str
    path: Path

    def files(self) -> Iterator[Path]:
        """All but hidden files, caches and virtual environments."""
        if not self.path.is_dir():
            yield self.path
        for parent, folders, names in os.walk(self.path):
            folders[:] = sorted(name for name in folders if _is_work(Path(parent, name)))
            paths = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
            yield from filter(os.path.isfile, paths)

    def logs(self) -> list[Path]:
        """The logs of a debugging exercise, which mail and browsers may have renamed."""
        if self.path.is_dir():
            named = [path for path in self.files() if Path(LOG).stem in path.name.lower()]
            return named or list(filter(_is_log, self.files()))
        return [self.path] if self.path.suffix.lower() == ".jsonl" or _is_log(self.path) else []


def _is_work(folder: Path) -> bool:
    environment = any(os.path.lexists(folder / mark) for mark in ("pyvenv.cfg", "conda-meta"))
    return not (environment or folder.name.startswith(".") or folder.name.lower() in _NOT_WORK)


def _is_log(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            return (
                re.match(r'\s*\{"format": ?\d+, ?"subject"', decode(stream.read(100))) is not None
            )
    except OSError:
        return False


def name_submissions(paths: Sequence[StrPath]) -> list[Submission]:
    """Name each after its folder or file, with as many parent folders as tell it from the rest."""
    unique = list({path.resolve(): path for path in map(Path, paths)}.values())
    if not unique:
        raise FaultlabError("no submission is given; name a folder or a file for each student")
    for path in unique:
        if not (path.is_dir() or path.is_file()):
            raise FaultlabError(f"there is no submission {path}; name a folder or a file")
    parts = [_name_parts(path) for path in unique]
    depths = [1] * len(unique)
    while True:
        names = [_safe("-".join(p[-depth:])) for p, depth in zip(parts, depths, strict=True)]
        shared = Counter(name.casefold() for name in names)
        clashing = [n for n, name in enumerate(names) if shared[name.casefold()] > 1]
        growing = [n for n in clashing if _parents_differ(parts, n, clashing, depths[n])]
        if not growing:
            break
        for index in growing:
            depths[index] += 1
    return list(map(Submission, _numbered(names), unique))


def _name_parts(path: Path) -> tuple[str, ...]:
    whole = Path(os.path.normpath(path.absolute()))
    if whole.name == LOG:
        return whole.parts[1:-1]
    return (*whole.parts[1:-1], whole.name if whole.is_dir() else whole.stem)


def _parents_differ(parts: list[tuple[str, ...]], one: int, rest: list[int], depth: int) -> bool:
    def split(index: int) -> tuple[str, tuple[str, ...]]:
        return _safe("-".join(parts[index][-depth:])).casefold(), parts[index][:-depth]

    name, parents = split(one)
    return bool(parents) and any(n == name and p != parents for n, p in map(split, rest))


def _safe(name: str) -> str:
    return re.sub(r"[/\\\x00-\x1f\ud800-\udfff]", "_", name)[-120:].rstrip(". ") or "submission"


def _numbered(names: list[str]) -> Iterator[str]:
    taken: set[str] = set()
    for name in names:
        free, number = name, 1
        while free.casefold() in taken:
            number += 1
            free = f"{name}-{number}"
        taken.add(free.casefold())
        yield free


def copy_tests(submission: Submission, subject: str, target: Path) -> list[str]:
    """Copy a submission without its settings or its copy of the subject.

    Returns the test files, relative to `target`.
    """
    tests, total = [], 0
    for number, path in enumerate(submission.files(), 1):
        total += path.stat().st_size
        if number > MAX_FILES or total > MAX_BYTES:
            raise FaultlabError(
                f"the submission has more than {MAX_FILES:,} files or {MAX_BYTES // 10**6} MB;"
                " hand in the tests alone"
            )
        name = _copy_name(submission, path)
        if name.name in _SETTINGS or name.suffix == ".pyc":
            continue
        data = path.read_bytes()
        if name.suffix == ".py" and "\0" not in decode(data):  # Not an archive or a PDF.
            has_tests = name.name.startswith("test_") or _TESTS.search(decode(data))
            if name.stem == subject and has_tests:
                name = name.with_name(f"test_{subject}_itself.py")
            elif name.stem == subject:
                data = _STAND_IN.format(subject).encode()
            data = _as_python_reads_it(data)
            if has_tests and name.name != "conftest.py":
                tests.append(name.as_posix())
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (target / name).write_bytes(data)
    return tests


def _copy_name(submission: Submission, path: Path) -> Path:
    if submission.path.is_dir():
        name = path.relative_to(submission.path)
        return name.with_suffix(".py") if name.suffix.lower() == ".py" else name
    usual = re.fullmatch(r"test_\w+\.py", path.name, re.ASCII)
    return Path(path.name if usual else "test_submission.py")


def _as_python_reads_it(data: bytes) -> bytes:
    """Source in UTF-8, unless it declares its encoding."""
    try:
        if "\0" not in decode_source(data):
            return data
    except (SyntaxError, UnicodeDecodeError):
        pass
    return decode(data).encode()
