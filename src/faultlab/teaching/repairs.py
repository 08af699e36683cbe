"""From a student's log to the minute at which each fault was repaired."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from faultlab.corpus.modules import SourceFile, new_module
from faultlab.execution import backstop
from faultlab.execution.judge import members
from faultlab.execution.outcome import Entry, Outcome, execute, outcome_of
from faultlab.subject import Subject
from faultlab.teaching.checker import Discard
from faultlab.teaching.diagnosis import Diagnosis, Probes, Verdict
from faultlab.teaching.log import Snapshot
from faultlab.teaching.unmask import WorkingCopy


@dataclass(frozen=True)
class Repairs:
    """`minutes` by the id of each repaired fault; `skipped` says why checks were not judged."""

    minutes: dict[str, float]
    skipped: tuple[str, ...]


class _Unusable(Exception):
    """This source does not load, or it cost a worker its life."""


_probes = lru_cache(maxsize=8)(Probes)


def find_repairs(subject: Subject, given: int, snapshots: Sequence[Snapshot]) -> Repairs:
    """A repair counts from the first check that shows it, unless a later one shows the fault."""
    minutes: dict[int, float] = {}
    skipped = []
    verdicts: dict[str, Verdict] = {}
    nearest = given
    for snapshot in snapshots:
        try:
            if snapshot.source not in verdicts:
                verdicts[snapshot.source] = _judge(subject, given, snapshot.source, nearest)
        except _Unusable as why:
            skipped.append(f"The check at minute {snapshot.minutes:g} was not judged: {why}")
            continue
        verdict = verdicts[snapshot.source]
        nearest = verdict.nearest
        for fault in members(verdict.repaired):
            minutes.setdefault(fault, snapshot.minutes)
        for fault in members(verdict.present):
            minutes.pop(fault, None)
    return Repairs({subject.faults[f].id: time for f, time in minutes.items()}, tuple(skipped))


def _judge(subject: Subject, given: int, source: str, before: int) -> Verdict:
    def diagnose(text: str, suspects: int, guesses: list[int]) -> Verdict:
        with _quiet():
            diagnosis = Diagnosis(_probes(subject), suspects, _runner(subject, text))
        return diagnosis.verdict([guess & suspects for guess in guesses])

    copy = WorkingCopy(subject, given, source)
    seen = diagnose(source, given, [copy.untouched, before, 0, given])
    hidden = given & ~(seen.repaired | seen.present)
    masks = copy.untouched & ~seen.repaired
    if not (hidden & ~masks and masks):
        return seen
    try:
        clear = diagnose(copy.without(masks), given & ~masks, [seen.nearest, before, given])
    except _Unusable:
        return seen
    repaired, present = clear.repaired & hidden, clear.present & hidden
    return Verdict(seen.repaired | repaired, seen.present | present, seen.nearest)


def _runner(subject: Subject, source: str) -> Callable[[bytes], Outcome]:
    """Run cases on a student's source, under the step budget and the backstop."""
    file = SourceFile(f"{subject.name}.py", source)
    try:
        with backstop.Guard(source), new_module(subject.name, file.file) as module:
            exec(file.compile(steps=subject.step_budget), vars(module))
            entry: Entry = getattr(module, subject.entry)
    except BaseException as error:  # Ctrl-C does not reach a worker, so all is the student's doing.
        raise _Unusable(outcome_of(error).value) from None

    def run(packed: bytes) -> Outcome:
        # All cases share the source's ticket, so a source that blocks is waited for only once.
        def guarded(**case: object) -> object:
            backstop.enter(source)
            return entry(**case)

        try:
            return execute(guarded, packed, source)
        except BaseException as error:
            return outcome_of(error)

    return run


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    sink = Discard()
    with contextlib.redirect_stdout(sink), contextlib.redirect_stderr(sink):
        yield
