"""What running a suite shows: catches that saw nothing, and tests of the program's text."""

import re
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence

from faultlab.corpus.tree import Changes
from faultlab.render.wording import listed
from faultlab.runs.spread import in_worker
from faultlab.subject import Subject
from faultlab.suites.bundle import own_suite
from faultlab.suites.results import Verdict
from faultlab.suites.runner import Runner
from faultlab.teaching.integrity.rewritings import behaves_alike, rewritings
from faultlab.teaching.results import FaultGrade, Flag

_PATH = re.compile(r" \(\S*[/\\].*\)$")


def blind_catches(faults: Sequence[FaultGrade], entry: str | None) -> Iterator[Flag]:
    if blind := [fault for fault in faults if fault.blind]:
        tests = listed(list(dict.fromkeys(str(fault.test) for fault in blind)), 3)
        ids = listed([fault.id for fault in blind], 10)
        yield Flag(
            "blind-catch", f"{tests} caught {ids} without seeing a wrong outcome of {entry}."
        )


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
