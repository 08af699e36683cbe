"""What running a suite shows: catches that saw nothing, and tests of the program's text."""

import re
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from faultlab.corpus.modules import SourceFile
from faultlab.corpus.tree import Changes
from faultlab.render.wording import listed
from faultlab.runs.spread import in_worker
from faultlab.subject import Subject
from faultlab.suites.bundle import own_suite
from faultlab.suites.inside.bytecode import marks_of
from faultlab.suites.results import Control, Verdict
from faultlab.suites.runner import Runner
from faultlab.teaching.integrity.rewritings import behaves_alike, rewritings
from faultlab.teaching.notes import tidy
from faultlab.teaching.results import FaultGrade, Flag
from faultlab.teaching.staging.stage import Staged

_COPIED_SHARE, _COPIED_BYTES = 0.4, 400
_PATH = re.compile(r" \(\S*[/\\].*\)$")


def blind_catches(faults: Sequence[FaultGrade], entry: str | None) -> Iterator[Flag]:
    if blind := [fault for fault in faults if fault.blind]:
        tests = listed(list(dict.fromkeys(str(fault.test) for fault in blind)), 3)
        ids = listed([fault.id for fault in blind], 10)
        yield Flag(
            "blind-catch", f"{tests} caught {ids} without seeing a wrong outcome of {entry}."
        )


def hidden_copies(
    subject: Subject, staged: Staged, control: Control, known: Sequence[Flag]
) -> list[Flag]:
    """The subject's or the oracle's code that ran from no Python file of the submission.

    However it was packed, Python had to run it. `faultlab.load` runs both, as in exported tests.
    """
    loads = any(Path(file).parts[-2:] == ("corpus", "loader.py") for file in control.read)
    sources = {
        "copy": [*subject.modules.values()],
        "oracle": [*filter(None, [subject.oracle_source])],
    }
    own = {source.file for each in sources.values() for source in each if loads}
    flags = {}
    for file, marks in control.executed:
        if file in own or tidy(file).replace("\\", "/") in staged.texts:
            continue
        for kind in sources.keys() - {flag.kind for flag in known}:
            if share := max((_share(marks, source) for source in sources[kind]), default=0):
                what = "the program" if kind == "copy" else "the oracle"
                says = f"The tests run code from {tidy(file)} that repeats {share:.0%} of {what}."
                flags[kind] = Flag(kind, says)
    return sorted(flags.values(), key=lambda flag: flag.kind)


def _share(marks: frozenset[int], source: SourceFile) -> float:
    """A few short functions may be alike by chance."""
    sizes = _marks(source)
    shared = sum(sizes[mark] for mark in marks & sizes.keys())
    share = shared / (sum(sizes.values()) or 1)
    return share if share >= _COPIED_SHARE and shared >= _COPIED_BYTES else 0.0


@lru_cache(maxsize=256)
def _marks(source: SourceFile) -> dict[int, int]:
    return marks_of(source.compile())


def leans_on_earlier_tests(
    runner: Runner, variants: Sequence[Changes], verdicts: Sequence[Verdict]
) -> dict[int, bool]:
    """For catches that saw no wrong outcome but came after one: whether they rest on it.

    Their tests are run without the others. They do not if they then catch as blindly. There is no
    answer if they cannot pass on their own.
    """
    doubtful = defaultdict[tuple[str, ...], list[int]](list)
    for number, verdict in enumerate(verdicts):
        if verdict.saw_wrong == () and verdict.after_wrong:
            doubtful[verdict.after_wrong].append(number)
    answers: dict[int, bool] = {}
    for tests, numbers in doubtful.items():
        with runner.only(tests) as alone:
            if set(alone.control.passing).issuperset(tests):
                again = alone.judge([variants[number] for number in numbers])
                leaning = (v.saw_wrong != () or set(v.caught_by) != set(tests) for v in again)
                answers |= dict(zip(numbers, leaning, strict=True))
    return answers


class Rewritings:
    """A rewriting is checked against the subject when a test first fails on it, which is seldom."""

    def __init__(self, subject: Subject) -> None:
        self._subject, self._changes = subject, rewritings(subject)
        self._checked: dict[str, bool] = {}
        self._lock = threading.Lock()

    def flags(self, runner: Runner) -> Iterator[Flag]:
        verdicts = runner.judge(list(self._changes.values()))
        for title, verdict in zip(self._changes, verdicts, strict=True):
            if verdict.caught_by and self._is_correct(title):
                why = _PATH.sub("", verdict.failures[verdict.caught_by[0]])
                tests = listed(verdict.caught_by, 3)
                yield Flag(
                    "internals", f"{tests} failed on the correct program {title}: {why[:100]}"
                )
                return

    def _is_correct(self, title: str) -> bool:
        subject, changes = self._subject, self._changes[title]
        with self._lock:
            if title in self._checked:
                return self._checked[title]
            if subject.has_entry:
                correct = in_worker(lambda: behaves_alike(subject, changes))
            elif subject.suite:
                with own_suite(subject).unpacked() as suite, Runner(subject, suite) as runner:
                    correct = (
                        bool(runner.control.passing) and not runner.judge([changes])[0].caught_by
                    )
            else:
                correct = False
            return self._checked.setdefault(title, correct)
