"""Which entries of a tool's folder are runs, and how large a folder may be."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from faultlab.errors import FaultlabError
from faultlab.files import MAX_BYTES, read_bytes, read_text

MOST_RUNS, MOST_FILES, MOST_BYTES = 1_000, 200_000, 10**9

_LOGS = (".jsonl", ".ndjson")
_MAYBE_LOGS = ("", ".json", ".txt", ".log", ".out")
_LITTER = ("__pycache__", "__MACOSX", "Thumbs.db", "desktop.ini")
_TEST_NAME = re.compile(r"(test_.*|.*_test)\.py")
_TEST_TEXT = re.compile(r"^\s*((async )?def test|class Test)", re.MULTILINE)


class Entry(NamedTuple):
    """A run with its test files or its logs. With neither it is a corpus, or found nothing."""

    path: Path
    tests: list[Path]
    logs: list[Path]

    @property
    def targets(self) -> list[Path]:
        """What pytest is given: a folder itself, if it would find the tests there."""
        is_found = self.path.is_dir() and all(_TEST_NAME.fullmatch(f.name) for f in self.tests)
        return [self.path] if is_found else self.tests


def homes(path: Path, subjects: list[str]) -> dict[str, Path]:
    """Each subject's part of a method's folder. One file serves them all."""
    if not path.is_dir():
        return dict.fromkeys(subjects, path)
    inner = {entry.name.casefold(): path / entry.name for entry in _scan(path) if entry.is_dir()}
    if missing := [name for name in subjects if name.casefold() not in inner]:
        if len(subjects) == 1:
            return {subjects[0]: path}
        raise FaultlabError(
            f"there is no folder {path / missing[0]}; for several subjects, {path} needs a folder"
            " of runs for each"
        )
    return {name: inner[name.casefold()] for name in subjects}


def require_within_limits(folder: Path) -> None:
    """Refuse a folder that is too large, before any of it is read."""
    files = list(islice(_walk(folder), MOST_FILES + 1))
    if len(files) > MOST_FILES:
        limit = f"{MOST_FILES:,} files"
    elif sum(map(_size, files)) > MOST_BYTES:
        limit = f"{MOST_BYTES // 10**6:,} MB"
    else:
        return
    raise FaultlabError(
        f"{folder} holds more than the limit of {limit}; name a folder with only the runs on one"
        " subject, and cut each to the cases that the budget takes"
    )


def _size(file: os.DirEntry[str]) -> int:
    """A gzip file ends with the size of what it holds."""
    size = file.stat().st_size
    if file.name.lower().endswith(".gz") and _is_log(Path(file)):
        with suppress(OSError), Path(file).open("rb") as packed:
            packed.seek(-4, os.SEEK_END)
            # A larger one, or a damaged one, is refused by name when it is read.
            return min(max(size, int.from_bytes(packed.read(), "little")), MAX_BYTES)
    return size


def is_one_corpus(folder: Path) -> bool:
    """Whether, given a decoder, its entries are a fuzzer's inputs and not runs."""
    entries = entries_of(folder)
    return bool(entries) and not any(e.is_dir() or _is_log(e) or is_test_file(e) for e in entries)


def sort_out(
    folder: Path, holds_a_case: Callable[[Path], bool], *, has_decoder: bool
) -> tuple[list[Entry], list[Path]]:
    """The runs in order, and the other entries."""
    entries = entries_of(folder)
    if len(entries) > 2 * MOST_RUNS:  # Each run may have its notes beside it.
        raise _too_many(folder, len(entries))
    tests = {entry: _test_files(entry) for entry in entries}
    logs = {e: _logs(e, holds_a_case, has_decoder) for e in entries if not tests[e]}
    for kind in (tests, logs):
        # A run that found nothing may leave an empty file, which only its name gives away.
        series = {_series(entry) for entry, files in kind.items() if files and entry.is_file()}
        kind |= {e: [e] for e in entries if e.is_file() and _series(e) in series}
    folders = {e for e in logs if e.is_dir() and (has_decoder or not entries_of(e))}
    # A tool that broke down leaves only its notes. To drop that run would flatter the tool.
    series = {_series(e) for e in entries if e.is_dir() and (tests[e] or logs[e])}
    folders |= {e for e in logs if e.is_dir() and _series(e) in series}
    runs = [Entry(e, tests[e], logs.get(e, [])) for e in entries]
    runs = [run for run in runs if run.tests or run.logs or run.path in folders]
    if len(runs) > MOST_RUNS:
        raise _too_many(folder, len(runs))
    taken = {run.path for run in runs}
    return runs, [entry for entry in entries if entry not in taken]


def _too_many(folder: Path, entries: int) -> FaultlabError:
    return FaultlabError(
        f"{folder} has {entries:,} entries, and the limit is {MOST_RUNS:,} runs. If they are the"
        " cases of one run, join them into one log; if they are a fuzzer's inputs, add"
        " --decoder path.py:function"
    )


def _logs(entry: Path, holds_a_case: Callable[[Path], bool], has_decoder: bool) -> list[Path]:
    """A file of another name is a log only if it holds a case, so that notes are no run."""
    files = files_of(entry)
    if named := list(filter(_is_log, files)):
        return named
    if has_decoder and entry.is_dir():
        return []
    kinds = _MAYBE_LOGS if entry.is_file() else _MAYBE_LOGS[1:]
    return [file for file in files if _suffix(file) in kinds and holds_a_case(file)]


def _suffix(file: Path) -> str:
    return Path(file.name.lower().removesuffix(".gz")).suffix


def _is_log(file: Path) -> bool:
    return _suffix(file) in _LOGS


def _series(entry: Path) -> str:
    return re.sub(r"[0-9]+", "0", entry.name)


def is_test_file(path: Path) -> bool:
    """Whether it is named or written as one. A tool that found nothing may leave it empty."""
    if path.suffix != ".py" or path.name == "conftest.py" or not path.is_file():
        return False
    return bool(_TEST_NAME.fullmatch(path.name) or _TEST_TEXT.search(read_text(path)))


def _test_files(entry: Path) -> list[Path]:
    """In a folder, those that pytest would find; if there are none, those written as tests."""
    files = [file for file in files_of(entry) if is_test_file(file)]
    return [file for file in files if _TEST_NAME.fullmatch(file.name)] or files


def _scan(folder: Path | os.DirEntry[str]) -> list[os.DirEntry[str]]:
    """Without what systems leave behind."""
    try:
        with os.scandir(folder) as found:
            return [e for e in found if not e.name.startswith(".") and e.name not in _LITTER]
    except OSError as error:
        raise FaultlabError(f"cannot read {os.fspath(folder)}: {error.strerror}") from None


def _in_order(folder: Path | os.DirEntry[str]) -> list[os.DirEntry[str]]:
    def natural(entry: os.DirEntry[str]) -> tuple[list[int | str], str]:
        parts = re.split(r"([0-9]+)", entry.name.casefold())
        return [int(part) if n % 2 else part for n, part in enumerate(parts)], entry.name

    return sorted(_scan(folder), key=natural)


def _walk(
    folder: Path | os.DirEntry[str], listing: Callable[..., list[os.DirEntry[str]]] = _scan
) -> Iterator[os.DirEntry[str]]:
    for entry in listing(folder):
        if entry.is_dir(follow_symlinks=False):
            yield from _walk(entry, listing)
        elif entry.is_file():
            yield entry


def entries_of(folder: Path) -> list[Path]:
    """In natural order, where run-2 comes before run-10."""
    return [folder / entry.name for entry in _in_order(folder)]


def files_of(entry: Path) -> list[Path]:
    """The file itself, or those anywhere in the folder, in natural order."""
    if not entry.is_dir():
        return [entry] if entry.is_file() else []
    return list(map(Path, _walk(entry, _in_order)))


def contents(base: Path, files: Iterable[Path]) -> dict[str, bytes]:
    """The files of one run, by their paths from `base`."""
    found, size = {}, 0
    for file in files:
        found[file.relative_to(base).as_posix()] = data = read_bytes(file)
        if (size := size + len(data)) > MAX_BYTES:
            limit = f"the limit of {MAX_BYTES // 10**6} MB"
            raise FaultlabError(f"a run in {base} is larger than {limit}")
    return found
