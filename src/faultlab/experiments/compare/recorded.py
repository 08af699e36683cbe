"""One replicate of one method on one subject, when an outside tool has left it."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from textwrap import shorten
from time import process_time
from typing import NamedTuple

from faultlab.corpus.fault import Case
from faultlab.execution.backstop import SoleGuard
from faultlab.execution.outcome import RAISED, pack
from faultlab.execution.variants import InvalidCase, variants_of
from faultlab.experiments.compare.reader import Corpus, Log, Run, Tests
from faultlab.experiments.compare.samples import ALL, BUDGET, mark, texts_of
from faultlab.experiments.compare.suite_runs import Examined, examine
from faultlab.experiments.compare.units import Reading, Task, Unit
from faultlab.experiments.trial import Search
from faultlab.methods.imported import Loader
from faultlab.methods.method import NotACase, as_case
from faultlab.methods.own import explain
from faultlab.reliability.replicates.history import Discovery


class _Input(NamedTuple):
    """`case()` raises NotACase if the input is none."""

    where: str
    case: Callable[[], Case]
    seconds: float | None = None


@dataclass(frozen=True)
class Recorded:
    """A method whose replicates are a tool's runs."""

    runs: list[Run]
    decoder: Loader | None

    def unit(self, task: Task) -> Unit:
        """Time each fault on one run's cases, in their own order."""
        run = self.runs[task.replicate - 1]
        if isinstance(run, Tests):
            return _of_suite(task, run)
        kind = "log" if isinstance(run, Log) else "corpus"
        reading = replace(_reading(task, run, kind, run.size), remarks=run.remarks)
        if isinstance(run, Log):
            inputs: Iterable[_Input] = (
                _Input(f"line {line.number}", partial(line.case, task.subject), line.seconds)
                for line in run.lines
            )
            if run.needs_clock:
                inputs = _clocked(task, inputs)
        else:
            inputs = self._decoded(task, run)
        unit = _judged(task, inputs, reading)
        return replace(unit, marks=unit.marks | ({ALL: run.whole} if run.size else {}))

    def _decoded(self, task: Task, run: Corpus) -> Iterator[_Input]:
        def case(data: bytes) -> Case:
            try:
                with SoleGuard(("decoder", data)):
                    value = decode(data)
            except RAISED as error:
                raise NotACase(f"the decoder failed with {explain(error)}") from None
            return as_case(task.subject, value)

        if self.decoder:
            decode = self.decoder()
            yield from (_Input(name, partial(case, data)) for name, data in run.inputs.items())


def _reading(task: Task, run: Run, kind: str, size: int) -> Reading:
    return Reading(task.subject.name, task.replicate, run.path, kind, "cases", size, 0, 0, None)


def _clocked(task: Task, inputs: Iterable[_Input]) -> Iterator[_Input]:
    """Those within the budget, if each costs one run of the correct program."""

    def cost(each: _Input) -> float:
        start = process_time()
        with suppress(NotACase, InvalidCase):
            variants_of(task.subject).expected(pack(each.case()))
        return process_time() - start

    spent = 0.0
    for number, each in enumerate(inputs):
        if not number:
            cost(each)  # Imports and compilation are not charged.
        if (spent := spent + cost(each)) > (task.budget.cpu_seconds or 0):
            return
        yield each._replace(seconds=spent)


def _judged(task: Task, inputs: Iterable[_Input], reading: Reading) -> Unit:
    """An invalid case takes its turn, since the tool spent one on it, and finds nothing."""
    search, variants = Search(task.subject, task.faults, task.replicate), variants_of(task.subject)
    cases, problems = [], []
    number, done, spent = 0, 0, 0.0
    for number, each in enumerate(inputs, 1):
        if search.waiting:
            done, spent = number, each.seconds or spent
        try:
            cases.append(case := each.case())
            expected = variants.expected(pack(case))
            if search.waiting and (failures := search.failures(case, expected)):
                search.discover(failures, number, spent, case, expected)
        except (NotACase, InvalidCase) as error:
            problems.append(f"{each.where}: {error}"[:2000])
    if task.budget.cpu_seconds and search.waiting and number < reading.size:
        spent = task.budget.cpu_seconds
    first = shorten(problems[0], 300) if problems else None
    reading = replace(reading, taken=number, invalid=len(problems), first_invalid=first)
    marks = {BUDGET: mark([str(number), *texts_of(cases)])} if cases else {}
    return Unit(done, spent, tuple(search.discoveries), marks, reading)


def _of_suite(task: Task, run: Tests) -> Unit:
    found = examine(task, run)
    size = len(found.tests if found.calls is None else found.calls)
    reading = replace(
        _reading(task, run, "suite", size),
        remarks=found.remarks,
        caught=tuple(found.caught),
        saw_wrong_outcome=found.saw_wrong,
    )
    if found.calls is None:
        return _in_tests(task, run, found, reading)
    calls = found.calls[: task.budget.cases]
    unit = _judged(task, (_Input(test, partial(_kept, c)) for test, c in calls), reading)
    whole = {ALL: mark(texts_of(case for _, case in found.calls))} if unit.marks else {}
    return replace(unit, marks=unit.marks | whole)


def _kept(case: Case | None) -> Case:
    """A call is judged as it was made, so its arguments need not be JSON."""
    if case is None:
        raise NotACase("the arguments do not fit the entry function, or cannot be kept")
    try:
        pack(case)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise NotACase(f"the arguments cannot be kept ({error})") from None
    return case


def _in_tests(task: Task, run: Tests, found: Examined, reading: Reading) -> Unit:
    """With no calls to judge, a fault is discovered by the first test that catches it."""
    tests = found.tests[: task.budget.cases]
    by_test: dict[int, list[str]] = {}
    for fault, place in found.caught.items():
        by_test.setdefault(place, []).append(fault)
    discoveries = tuple(
        Discovery(task.replicate, place + 1, tuple(faults), 0.0, "test", {"test": tests[place]})
        for place, faults in sorted(by_test.items())
    )
    is_complete = len(found.caught) == len(task.faults)
    done = discoveries[-1].case if is_complete else len(tests)
    reading = replace(reading, counts="tests", taken=len(tests))
    return Unit(done, 0.0, discoveries, {ALL: run.whole} if tests else {}, reading)
