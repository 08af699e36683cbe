"""Score one student's tests with the pytest plugin, in a process of their own."""

import json
import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from faultlab.errors import FaultlabError
from faultlab.teaching import monitor
from faultlab.teaching.limits import Ended, run_watched
from faultlab.teaching.submissions import Submission, copy_tests

_MOST_LEFT_OUT, _MOST_LISTED = 5, 10
# Each hang costs a whole test timeout, so the later ones take their test off the remaining faults.
_MOST_HANGS, _HANGS_RETRIED = 5, 2
# A test that needs this share of its limit on the correct program may pass it by chance.
_SLOW_SHARE = 0.25
_SCORE = "score.json"
_SETTINGS = "[pytest]\npython_files = *.py\n"
_FOREIGN = (
    *("PYTEST_", "HYPOTHESIS_", "COVERAGE_", "COV_CORE_"),
    *("PYTHONWARNINGS", "PYTHONOPTIMIZE", "PYTHONINSPECT", "PYTHONDEVMODE"),
)
_ENVIRONMENT = {
    "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    "PYTHONBREAKPOINT": "0",
    "PYTHONHASHSEED": "0",
    "PYTHONUTF8": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


@dataclass(frozen=True)
class Limits:
    """Seconds for a whole submission and for one run of one test, and megabytes of memory."""

    timeout: float
    test_timeout: float
    memory: int


@dataclass(frozen=True)
class Marks:
    """`score` is the plugin's JSON, or None if the tests could not be scored."""

    score: dict[str, Any] | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Marker:
    """Setting `cancelled` ends every run that is under way."""

    subject: str
    faults: tuple[str, ...]
    corpus: Path | None
    limits: Limits
    cancelled: threading.Event

    def mark(self, submission: Submission) -> Marks:
        """Whatever the submission holds or does, the result is marks."""
        with tempfile.TemporaryDirectory(prefix="faultlab-", ignore_cleanup_errors=True) as name:
            try:
                return self._mark(submission, Path(name).resolve())
            except FaultlabError as error:
                return Marks(None, (f"Not scored: {error}.",))
            except (OSError, ValueError) as error:
                return Marks(None, (f"Not scored: a file cannot be read ({error}).",))

    def _mark(self, submission: Submission, scratch: Path) -> Marks:
        spent = 0.0
        left_out: list[str] = []
        hangs: list[_Step] = []
        skipped: list[tuple[str, str]] = []
        notes: list[str] = []
        while True:
            # A new copy each time, because tests may change the files around them.
            folder = scratch / str(len(left_out) + len(hangs))
            files = copy_tests(submission, self.subject, folder / "work")
            if not files:
                raise FaultlabError(
                    "there is no test file; expected .py files with tests, unpacked"
                )
            plan = {"files": files, "left_out": left_out, "skipped": skipped}
            (folder / monitor.PLAN).write_text(json.dumps(plan))
            watch = _Watch(self, folder, spent)
            ended = run_watched(self._command(folder, files), folder / "work", _env(folder), watch)
            if score := _score(folder):
                _credit(score, hangs)
                return Marks(score, (*notes, *_test_notes(score, folder)))
            spent, (_, fault, step) = watch.spent, watch.step()
            why = (ended.stopped or _why_ended(ended, folder)) + (f" with {fault}" if fault else "")
            if watch.hang and len(hangs) < _MOST_HANGS:
                _, fault, step = watch.hang
                later = self.faults[self.faults.index(fault) + 1 :]
                given_up = later if len(hangs) >= _HANGS_RETRIED else ()
                hangs.append(watch.hang)
                skipped += [(each, step) for each in (fault, *given_up)]
                rest = ", and was not run with the later faults" if given_up else ""
                notes.append(f"{_shown(step)} {why}{rest}.")
                continue
            if not step or step in left_out or watch.final or len(left_out) == _MOST_LEFT_OUT:
                return Marks(None, (*notes, f"Not scored: {_shown(step) or 'pytest'} {why}."))
            left_out.append(step)
            notes.append(f"{_shown(step)} was left out: it {why}.")

    def _command(self, folder: Path, files: list[str]) -> list[str]:
        work = folder / "work"
        homes = dict.fromkeys(["."] + [Path(file).parent.as_posix() for file in files])
        paths = " ".join(json.dumps(f"work/{home}", ensure_ascii=False) for home in homes)
        (folder / "pytest.ini").write_text(f"{_SETTINGS}pythonpath = {paths}\n", encoding="utf-8")
        return [
            *(sys.executable, "-P", "-m", "pytest", "-c", str(folder / "pytest.ini")),
            *(f"--rootdir={work}", f"--confcutdir={work}", "--import-mode=importlib"),
            *("-p", "faultlab.plugin", "-p", monitor.__name__, "-p", "_hypothesis_pytestplugin"),
            *("-p", "no:cacheprovider", "--capture=no", "--tb=short", "-q"),
            *("--continue-on-collection-errors", f"--faults={','.join(self.faults)}"),
            f"--faults-json={folder / _SCORE}",
            *([f"--faults-corpus={self.corpus}"] if self.corpus else []),
            ".",
        ]


class _Step(NamedTuple):
    """A test or a file under way, as the monitor posts it, and the fault that is present."""

    number: str = ""
    fault: str = ""
    name: str = ""


class _Watch:
    """Objects when a limit is passed. `final` is set if there is no point in another attempt.

    `hang` is set if a test that is quick on the correct program passes its limit with a fault.
    """

    def __init__(self, marker: Marker, folder: Path, spent: float) -> None:
        self.marker, self.folder, self.spent = marker, folder, spent
        self.last, self.since, self.final = self.step(), spent, False
        self.hang: _Step | None = None
        self.slow: set[str] = set()

    def step(self) -> _Step:
        """The step that is under way."""
        try:
            return _Step(*(self.folder / monitor.STEP).read_text("utf-8").rstrip().split("\t", 2))
        except (OSError, ValueError):
            return _Step()

    def __call__(self, memory: int, seconds: float) -> str:
        self.spent += seconds
        limits, now = self.marker.limits, self.spent
        if (step := self.step()) != self.last:
            self.last, self.since = step, now
        if now > limits.timeout or self.marker.cancelled.is_set():
            self.final = True
            return f"was still running at the time limit of {limits.timeout:g} s for all tests"
        if memory > limits.memory * 2**20:
            return f"used more than the memory limit of {limits.memory:,} MB"
        if not step.fault and now - self.since > _SLOW_SHARE * limits.test_timeout:
            self.slow.add(step.name)
        if step.name and now - self.since > limits.test_timeout:
            if "::" in step.name and step.name not in self.slow:
                self.hang = step
            return f"ran past the time limit of {limits.test_timeout:g} s"
        # A thread that a test left running would keep the process alive.
        return "had finished" if _score(self.folder) else ""


def _credit(score: dict[str, Any], hangs: list[_Step]) -> None:
    """A test that passes on the correct program, and does not end with a fault, has caught it."""
    sound = set(score["tests"]) - {*score["failing_tests"], *score["unstable_tests"]}
    tests = {monitor.step_name(test): test for test in sound}
    for fault in score["faults"]:
        if hung := [tests[h.name] for h in hangs if h.fault == fault["id"] and h.name in tests]:
            fault.update(status="caught", caught_by=[*fault["caught_by"], *hung])


def _env(folder: Path) -> dict[str, str]:
    (folder / "tmp").mkdir()
    kept = {key: value for key, value in os.environ.items() if not key.startswith(_FOREIGN)}
    return kept | _ENVIRONMENT | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder / "tmp"))


def _score(folder: Path) -> dict[str, Any] | None:
    try:
        return dict(json.loads((folder / _SCORE).read_bytes()))
    except (OSError, ValueError):
        return None


def _shown(step: str) -> str:
    return str(json.loads(step)) if 0 < len(step) < 200 else step[1:200]


def _why_ended(ended: Ended, folder: Path) -> str:
    lines = ended.tail.replace(f"{folder / 'work'}{os.sep}", "").strip().splitlines()
    if ended.code == 4 and lines:  # pytest could not start, and has said why.
        said = dict.fromkeys((lines[0], lines[-1].removeprefix("E ").strip()))
        return f"did not start: {' '.join(said)[:300].rstrip('.')}"
    return f"ended the process with exit code {ended.code}"


def _test_notes(score: dict[str, Any], folder: Path) -> Iterator[str]:
    path = folder / monitor.NOTES
    lines = path.read_text().splitlines() if path.exists() else []
    errors = dict(map(json.loads, reversed(lines)))
    # A file that fails to import only under a fault has caught it, and is no problem.
    for file in score["failing_tests"]:
        if file in errors:
            yield f"{file} was left out: it does not import. {errors[file]}"
    if failing := [test for test in score["failing_tests"] if test not in errors]:
        yield f"These fail on the correct program and earn nothing: {_listed(failing)}."
    if unstable := score["unstable_tests"]:
        yield f"These do not pass every time and earn nothing: {_listed(unstable)}."
    if not score["tests"]:
        yield "No test was run."
    elif not score["called"]:
        yield "No test calls the program. Import it as the starter test does."


def _listed(tests: list[str]) -> str:
    more = f" and {len(tests) - _MOST_LISTED:,} more" if len(tests) > _MOST_LISTED else ""
    return ", ".join(test[:200] for test in tests[:_MOST_LISTED]) + more
