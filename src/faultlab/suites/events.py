"""One run of a suite, as its process has told of it so far."""

import copy
import marshal
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, BinaryIO, NamedTuple

from faultlab.suites.results import IMPORT, Call, Stop


class Stretch(NamedTuple):
    """A test or IMPORT, or else a `fixture` that the test set up for many."""

    test: str
    fixture: str | None


class Result(NamedTuple):
    """`outcome` is passed, failed or skipped. `calls` were made by the test's end."""

    outcome: str
    message: str
    seconds: float
    fixtures: tuple[str, ...]
    calls: int


@dataclass
class Run:
    """`step` is the test or file under way, `steps` how many have begun, `number` the tests done.

    `tests` is None until they are collected. `in_entry` says where a `stop` found the process, and
    `in_row` whether its last pause was among tests that are called directly.
    """

    tests: list[str] | None = None
    results: dict[str, Result] = field(default_factory=dict)
    broken: dict[str, str] = field(default_factory=dict)
    error: str = ""
    loaded: set[str] = field(default_factory=set)
    imports: bool = True
    calls: list[Call] = field(default_factory=list)
    hits: list[tuple[Stretch, list[int]]] = field(default_factory=list)
    arcs: list[tuple[Stretch, dict[str, set[tuple[int, int]]]]] = field(default_factory=list)
    safe: list[int] = field(default_factory=list)
    survey: tuple[Any, ...] = ("", None, (), False, (), ())
    cut_off: list[str] = field(default_factory=list)
    done: bool = False
    is_unusual: bool = False
    in_row: bool = False
    stop: Stop | None = None
    in_entry: bool = False
    step: str = IMPORT
    steps: int = 0
    number: int = 0
    stretch: Stretch = Stretch(IMPORT, None)  # noqa: RUF009

    def branch(self) -> "Run":
        """The run of a copy of the process."""
        return Run(**{name: copy.copy(value) for name, value in vars(self).items()})

    @property
    def failed(self) -> list[str]:
        """The tests that ran and failed."""
        return [test for test, result in self.results.items() if result.outcome == "failed"]

    @property
    def passed(self) -> set[str]:
        """The tests that ran and passed."""
        return {test for test, result in self.results.items() if result.outcome == "passed"}

    def hear(self, log: BinaryIO) -> None:
        """Take in the events that have been added to the log."""
        for event in _events(log):
            match event:
                case ("call", *details):
                    self.calls.append(Call(*self.stretch, *details))
                case ("begin", test):
                    self.step, self.steps, self.stretch = test, self.steps + 1, Stretch(test, None)
                case ("end", outcome, message, seconds, fixtures):
                    result = Result(outcome, message, seconds, fixtures, len(self.calls))
                    self.number += 1
                    if self.step not in self.results or outcome == "failed":
                        self.results[self.step] = result
                case ("hits", slots):
                    self.hits.append((self.stretch, slots))
                case ("fixture", name):
                    self.stretch = Stretch(self.stretch.test, name)
                case ("import", file):
                    self.step, self.steps = file, self.steps + 1
                case ("tests", tests):
                    self.tests, self.step = tests, IMPORT
                case ("broken", file, message):
                    self.broken[file] = message
                case ("error", message):
                    self.error = self.error or message
                case ("loaded", subject):
                    self.loaded.add(subject)
                case ("unimportable", _):
                    self.imports = False
                case ("arcs", arcs):
                    self.arcs.append((self.stretch, arcs))
                case ("safe", number):
                    self.safe.append(number)
                case ("survey", *details):
                    self.survey = tuple(details)
                case ("cut off",):
                    self.cut_off.append(self.step)
                case ("in row", in_row):
                    self.in_row = in_row
                case ("unusual",):
                    self.is_unusual = True
                case ("done",):
                    self.done, self.steps = True, self.steps + 1


def _events(log: BinaryIO) -> Iterator[tuple[Any, ...]]:
    data, start = log.read(), 0
    while (stop := start + 4 + int.from_bytes(data[start : start + 4], "big")) <= len(data):
        yield marshal.loads(data[start + 4 : stop])
        start = stop
    log.seek(start - len(data), 1)
