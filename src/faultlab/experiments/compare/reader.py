"""What an outside tool left: one file, or a folder with an entry for each run."""

import hashlib
import pickle
import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from faultlab.corpus.program import Program
from faultlab.errors import FaultlabError
from faultlab.experiments.compare.folders import (
    Entry,
    contents,
    entries_of,
    files_of,
    is_one_corpus,
    is_test_file,
    require_within_limits,
    sort_out,
)
from faultlab.experiments.compare.samples import mark, texts_of
from faultlab.experiments.compare.settings import Budget
from faultlab.methods.case_files import CLOCK, Line, lines_of
from faultlab.methods.method import NotACase, digest_of
from faultlab.render.wording import listed

_OF_PYTEST = ("conftest.py", "__init__.py", "pytest.ini")
_HASH = re.compile(r"[0-9a-f]{32}")
# Where AFL keeps the inputs, among its statistics.
_QUEUES = ("queue", "default/queue")
# No run lasts three years, so a clock past this one tells the date.
_LONGEST_RUN = 1e8


@dataclass(frozen=True)
class Log:
    """Of its `size` lines, those within the budget. `whole` is the mark of them all.

    One that `needs_clock` has all its lines, since only running them tells when the budget ends.
    """

    path: str
    packed: bytes
    size: int
    whole: str
    digest: str
    remarks: tuple[str, ...] = ()
    needs_clock: bool = False

    @property
    def lines(self) -> list[Line]:
        """Every worker holds every run, and packed they take a tenth of the memory."""
        lines: list[Line] = pickle.loads(zlib.decompress(self.packed))
        return lines


def _packed(lines: list[Line]) -> bytes:
    return zlib.compress(pickle.dumps(lines), 1)


@dataclass(frozen=True)
class Corpus:
    """The same for a fuzzer's files, by name."""

    path: str
    inputs: dict[str, bytes]
    size: int
    whole: str
    digest: str
    remarks: tuple[str, ...]


@dataclass(frozen=True)
class Tests:
    """The files by their paths in the method's folder, and those that pytest is given."""

    path: str
    files: dict[str, bytes]
    targets: tuple[str, ...]
    whole: str
    digest: str


Run = Log | Corpus | Tests


class Runs(NamedTuple):
    """One subject's runs in order, and the entries beside them that are no runs."""

    runs: list[Run]
    ignored: list[str]


@dataclass
class Reader:
    """Reads the runs on one subject. Without a decoder, no folder is taken for a corpus."""

    program: Program
    budget: Budget
    has_decoder: bool
    _beside: dict[str, bytes] = field(default_factory=dict)

    def read(self, path: Path) -> Runs:
        """Each entry of a folder in natural order, or else the one file."""
        if not path.is_dir():
            return Runs([self._file(path)], [])
        require_within_limits(path)
        if self.has_decoder and is_one_corpus(path):
            return Runs([self._corpus(path)], [])
        entries, ignored = sort_out(path, self._holds_a_case, has_decoder=self.has_decoder)
        if any(entry.tests for entry in entries):
            self._beside = contents(path, (file for each in ignored for file in files_of(each)))
        runs = [self._tests(e) if e.tests else self._folder(e.path, e.logs) for e in entries]
        if not runs:
            held = f"only {listed([e.name for e in ignored], 3)}" if ignored else "nothing"
            raise FaultlabError(
                f"{path} holds no run on {self.program.name}, {held}. A run is a JSON Lines file,"
                " a pytest file or a folder of them; a fuzzer's corpus needs"
                " --decoder path.py:function"
            )
        return Runs(runs, [str(entry) for entry in ignored if entry.name not in _OF_PYTEST])

    def _file(self, path: Path) -> Run:
        if is_test_file(path):
            near = (e for e in entries_of(path.parent) if e.suffix == ".py" and e.is_file())
            self._beside = contents(path.parent, (e for e in near if not is_test_file(e)))
            return self._tests(Entry(path, [path], []))
        log = self._log(path, is_alone=True)
        if not any(isinstance(line.value, dict) for line in lines_of(path)):
            raise FaultlabError(f"{path} holds no case; write one JSON object of arguments a line")
        return log

    def _holds_a_case(self, file: Path) -> bool:
        return self.program.has_entry and any(map(self._is_case, lines_of(file)))

    def _is_case(self, line: Line) -> bool:
        try:
            line.case(self.program)
        except NotACase:
            return False
        return True

    def _folder(self, entry: Path, logs: list[Path]) -> Run:
        if len(logs) > 1:
            raise FaultlabError(
                f"{entry} holds {len(logs)} logs, and a run has one. If they are runs on"
                f" {self.program.name}, name that folder as the method; if they are a fuzzer's"
                " inputs, add --decoder path.py:function"
            )
        if not (logs or self.has_decoder):
            remark = "it holds no log or suite, and counts as a run that found nothing"
            return Log(str(entry), _packed([]), 0, mark([]), digest_of(), (remark,))
        return self._log(logs[0]) if logs else self._corpus(entry)

    def _log(self, path: Path, *, is_alone: bool = False) -> Log:
        _ = self.program.entry  # Without one there are no cases, and its error says what to add.
        lines, texts, clock = list[Line](), [], []
        # Beyond a budget of cases, only the marks need a line.
        for line in lines_of(path):
            try:
                texts += texts_of([line.value])
            except RecursionError:
                line = Line(line.number, None, line.seconds, "it is nested too deeply")
                texts.append(line.problem)
            clock.append(line.seconds)
            if len(lines) != self.budget.cases:
                lines.append(line)
        digest = digest_of(*texts, repr(clock))
        if is_alone and not self.budget.cases and all(line.seconds is None for line in lines):
            remark = (
                f'it has no "{CLOCK}", so its time is only that of running its cases, and the'
                " tool's own time is not counted"
            )
            return Log(
                str(path),
                _packed(lines),
                len(lines),
                mark(texts),
                digest,
                (remark,),
                needs_clock=True,
            )
        within = lines if self.budget.cases else self._in_time(path, lines)
        return Log(str(path), _packed(within), len(texts), mark(texts), digest)

    def _in_time(self, path: Path, lines: list[Line]) -> list[Line]:
        """A line that is no case, and has no time, takes that of the line before."""
        timed, now = [], 0.0
        for line in lines:
            if line.seconds is None and self._is_case(line):
                raise FaultlabError(
                    f'{path}:{line.number}: no number "{CLOCK}", so the time that the tool took is'
                    " unknown; add its clock to each line, or compare by --cases"
                )
            if line.seconds is not None and line.seconds < now:
                raise FaultlabError(
                    f'{path}:{line.number}: "{CLOCK}" falls from {now:g} to {line.seconds:g};'
                    " count from the start of the run, and sort the lines by it"
                )
            now = line.seconds or now
            if now > _LONGEST_RUN:
                raise FaultlabError(
                    f'{path}:{line.number}: "{CLOCK}" is {now:.0f}, which looks like a date;'
                    " count seconds from the start of the run"
                )
            if now <= (self.budget.cpu_seconds or 0):
                timed.append(line._replace(seconds=now))
        return timed

    def _corpus(self, folder: Path) -> Corpus:
        home = next((folder / name for name in _QUEUES if (folder / name).is_dir()), folder)
        files, remarks = files_of(home), []
        if files:
            _ = self.program.entry
            self._require_cases(folder, "a corpus")
        # AFL numbers its inputs, and appends the name of a seed, which may be a hash.
        names = (file.name.partition(",orig")[0] for file in files)
        if len(files) > 1 and any(map(_HASH.search, names)):
            # libFuzzer names an input by its hash, so only the file's time says when it came.
            times = {file: file.stat().st_mtime_ns for file in files}
            files.sort(key=times.__getitem__)
            if 2 * len(set(times.values())) <= len(files):
                remarks.append("most files share their time, so the fuzzer's order is lost")
        inputs = contents(home, files)
        hashes = [hashlib.sha256(data).hexdigest() for data in inputs.values()]
        within = dict(list(inputs.items())[: self.budget.cases])
        return Corpus(
            str(folder), within, len(files), mark(hashes), digest_of(*hashes), (*remarks,)
        )

    def _tests(self, run: Entry) -> Tests:
        entry = run.path
        self._require_cases(entry, "a suite")
        own = contents(entry.parent, files_of(entry))
        hashes = {name: hashlib.sha256(data).hexdigest() for name, data in own.items()}
        files = self._beside | own
        return Tests(
            str(entry),
            files,
            tuple(target.relative_to(entry.parent).as_posix() for target in run.targets),
            mark(hashes.values()),
            hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest(),
        )

    def _require_cases(self, path: Path, what: str) -> None:
        if not self.budget.cases:
            raise FaultlabError(
                f"{path} is {what}, which does not say how long the tool took; compare by --cases,"
                f' or bring logs whose lines have "{CLOCK}"'
            )
