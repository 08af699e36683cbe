"""Mark the testing exercise: run each student's tests on the faults and on correct rewritings."""

import json
import os
import shlex
import statistics
import sys
import tempfile
import threading
from collections import Counter
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import astuple, replace
from pathlib import Path

from faultlab.corpus.fault import Fault
from faultlab.errors import FaultlabError
from faultlab.render.wording import listed
from faultlab.subject import Subject
from faultlab.suites.calls import shown
from faultlab.suites.process import OutOfTime
from faultlab.suites.results import Control, Verdict, WrongCall, function_of
from faultlab.suites.runner import Runner
from faultlab.suites.score import fault_score
from faultlab.suites.settings import Limits, Suite
from faultlab.suites.threads import Threads
from faultlab.teaching import student_plugin
from faultlab.teaching.downloads.submissions import Submission, contents
from faultlab.teaching.integrity.evidence import suspect_lines
from faultlab.teaching.integrity.identical import fingerprints
from faultlab.teaching.integrity.runs import (
    Rewritings,
    blind_catches,
    hidden_copies,
    leans_on_earlier_tests,
)
from faultlab.teaching.notes import LONGEST, run_notes, tidy
from faultlab.teaching.results import FaultGrade, Marks, WrongTest
from faultlab.teaching.settings import Settings
from faultlab.teaching.staging.stage import Staged, stage

_MOST_WRONG_KEPT, _MOST_SLOW = 3, 2
_FOREIGN = (
    *("PYTEST_", "HYPOTHESIS_", "COVERAGE_", "COV_CORE_"),
    *("PYTHONWARNINGS", "PYTHONOPTIMIZE", "PYTHONINSPECT", "PYTHONDEVMODE"),
)
_ENVIRONMENT = {
    "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    "PYTHONBREAKPOINT": "0",
    "PYTHONHASHSEED": "0",
    "PYTHONUTF8": "1",
}


def mark_tests(
    subject: Subject,
    submissions: Mapping[int, Submission],
    settings: Settings,
    jobs: int | None,
) -> Generator[tuple[int, Marks], None, None]:
    """Marks by the submissions' numbers, as they finish. Closing this ends every run under way."""
    with Threads(jobs) as threads:
        yield from threads.finishing(
            _Marker(subject, settings, threads.cancelled).mark, submissions
        )


class _Marker:
    def __init__(self, subject: Subject, settings: Settings, cancelled: threading.Event) -> None:
        self.subject, self.faults, self.settings = (
            subject,
            subject.select(settings.faults),
            settings,
        )
        self.variants = [subject.changes([fault]) for fault in self.faults]
        self.entry = subject.entry if subject.has_entry else None
        self.rewritings = Rewritings(subject)
        self.cancelled = cancelled
        self.limits = Limits(
            settings.test_timeout,
            total_seconds=settings.timeout,
            memory=settings.memory * 2**20,
            most_tests=settings.max_tests,
        )

    def mark(self, submission: Submission) -> Marks:
        """Whatever the submission holds or does, the result is marks."""
        read = Marks(False, ())
        try:
            found = contents(submission.entries)
            staged = stage(self.subject, found.files)
            read = Marks(False, (*found.notes, *staged.notes))
            if not staged.tests:
                raise FaultlabError(_no_tests(list(found.files)))
            flags = tuple(suspect_lines(self.subject, staged))
            read = replace(read, flags=flags, fingerprints=tuple(fingerprints(staged)))
            return self._run_in_time(staged, read, ())
        except (FaultlabError, OSError, ValueError, RecursionError) as error:
            return _noting(read, f"Not scored: {tidy(str(error))[:400].rstrip('.')}.")

    def _run_in_time(self, staged: Staged, read: Marks, slow: tuple[str, ...]) -> Marks:
        """A function that uses up the time, as by its many parameters, costs only itself."""
        try:
            with tempfile.TemporaryDirectory(prefix="faultlab-", ignore_cleanup_errors=True) as top:
                return self._run(_suite(staged, slow, Path(top).resolve()), staged, slow, read)
        except OutOfTime as error:
            if not error.function or len(slow) == _MOST_SLOW:
                raise
            limit = f"the {self.settings.timeout:g} s for all tests"
            read = _noting(read, f"{error.function} was left out: it took most of {limit}.")
            return self._run_in_time(staged, read, (*slow, error.function))

    def _run(self, suite: Suite, staged: Staged, slow: tuple[str, ...], read: Marks) -> Marks:
        notes, flags, leaning = list(read.notes), list(read.flags), dict[int, bool]()
        with ExitStack() as stack:
            runner = Runner(self.subject, suite, self.limits, cancelled=self.cancelled)
            whole = stack.enter_context(runner).control
            if whole.error:
                raise FaultlabError(whole.error)
            flags += hidden_copies(self.subject, staged, whole, flags)
            allowed = self._within_calls(whole, notes)
            verdicts = [Verdict()] * len(self.faults)
            if allowed:
                if len(allowed) < len(whole.tests):
                    runner = stack.enter_context(runner.only(allowed))
                verdicts = runner.judge(self.variants, explain=True)
                # These runs earn nothing, so the time that they take must cost nothing either.
                with suppress(FaultlabError):
                    flags += self.rewritings.flags(runner)
                with suppress(FaultlabError):
                    leaning = leans_on_earlier_tests(runner, self.variants, verdicts)
        # Where that cannot be told, only a suspect suite is denied the excuse.
        excused = (
            leaning.get(n, bool(v.after_wrong) and not flags) for n, v in enumerate(verdicts)
        )
        faults = tuple(map(_grade, self.faults, verdicts, excused))
        notes += run_notes(staged, whole, slow, self.settings.max_tests)
        notes += (
            f"{verdict.stopped.test[:200]} {verdict.stopped.reason} with {fault.id}."
            for fault, verdict in zip(self.faults, verdicts, strict=True)
            if verdict.stopped
        )
        flags += blind_catches(faults, self.entry)
        wrong = tuple(self._wrong_tests(whole, verdicts))
        return Marks(True, tuple(notes), faults, wrong, tuple(flags), read.fingerprints)

    def _within_calls(self, control: Control, notes: list[str]) -> tuple[str, ...]:
        """The tests before the one that passes the cap: later ones might use its results."""
        most = self.settings.max_calls
        if most is None or len(control.calls) <= most:
            return control.tests
        first = control.calls[most].test
        notes.append(
            f"Only {most:,} calls to the program count, and the tests make {len(control.calls):,}."
            f" From {first[:200]} on, they earn nothing."
        )
        return control.tests[: control.places.get(first, 0)]

    def _wrong_tests(self, control: Control, verdicts: Sequence[Verdict]) -> Iterator[WrongTest]:
        last_calls = {call.test: call for call in control.calls}
        seen = Counter[str]()
        for test, message in control.failing.items():
            seen[function_of(test)] += 1
            if seen[function_of(test)] <= _MOST_WRONG_KEPT:
                call = shown(self.subject, last_calls[test])[0] if test in last_calls else ""
                pairs = zip(self.faults, verdicts, strict=True)
                alike = tuple(fault.id for fault, verdict in pairs if test in verdict.mended)
                yield WrongTest(test[:200], tidy(message), call[:LONGEST] or None, alike)


def _grade(fault: Fault, verdict: Verdict, excused: bool) -> FaultGrade:
    """A catch is `excused` from being blind if its test checks what an earlier one computed."""
    test = next(iter(verdict.caught_by), None)
    example = verdict.wrong_call or verdict.unnoticed
    return FaultGrade(
        fault.id,
        fault_score(fault, verdict).status,
        weight=1,
        test=test or (example.test if example else None),
        blind=bool(verdict.caught_by) and verdict.saw_wrong == () and not excused,
        example=example and WrongCall(*(text[:LONGEST] for text in astuple(example))),
    )


def _noting(marks: Marks, note: str) -> Marks:
    return replace(marks, notes=(*marks.notes, note))


def _no_tests(names: list[str]) -> str:
    if not names:
        return "there is no test file, nor any other"
    return f"there is no test file among {listed(names, 5)}; a test's name starts with test_"


def _suite(staged: Staged, left_out: Sequence[str], scratch: Path) -> Suite:
    """Neither the student's settings nor the teacher's, and no plugin but Hypothesis."""
    work, settings = scratch / "work", scratch / "pytest.ini"
    staged.write(work)
    paths = " ".join(shlex.quote(f"work/{folder}") for folder in staged.import_folders)
    settings.write_text(f"[pytest]\npython_files = *.py\npythonpath = {paths}\n", encoding="utf-8")
    (scratch / student_plugin.PLAN).write_text(json.dumps([staged.tests, left_out]))
    arguments = [
        *("-c", str(settings), f"--rootdir={work}", f"--confcutdir={work}"),
        *("--import-mode=importlib", "-p", "no:cacheprovider", "--capture=no"),
        *(str(work / file) for file in staged.tests),
    ]
    kept = {key: value for key, value in os.environ.items() if not key.startswith(_FOREIGN)}
    path = [entry for entry in map(os.path.abspath, sys.path) if Path(entry) != Path.cwd()]
    plugins = [student_plugin.__name__, "_hypothesis_pytestplugin"]
    home = work / statistics.mode(staged.tests.values())
    return Suite(arguments, home, kept | _ENVIRONMENT, plugins=plugins, path=path)
