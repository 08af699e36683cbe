"""The pytest plugin that runs the tests of a job, tells of each, and pauses where asked."""

import os
import sys
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from itertools import takewhile
from os import _exit, getpid  # By name, as a test may have mocked them.
from time import perf_counter
from typing import Any

import pytest

from faultlab.suites.inside.copies import Copier
from faultlab.suites.inside.direct import failure_of, has_only_known_hooks, plain_row
from faultlab.suites.inside.job import FAULT, Channel
from faultlab.suites.inside.loading import Finder, other_copies
from faultlab.suites.inside.quiet import brief_failures, last_error, silence
from faultlab.suites.inside.repeatable import Repeatable
from faultlab.suites.inside.touches import Touches
from faultlab.suites.results import function_of

NAME = "faultlab-recorder"


class Recorder:
    """With a `copier`, the process first pauses at "start" or at the subject's "import"."""

    def __init__(self, finder: Finder, copier: Copier | None, copied_at: str | None) -> None:
        self.__name__ = NAME
        self._channel: Channel = finder.channel
        self._copier, self._copied_at = copier, copied_at
        self._touches = Touches(self._channel)
        self.repeatable = Repeatable(pytest.MonkeyPatch(), verdict_only=True)
        self._tracer: Any = None
        self._fixture: str | None = None
        self._outcome, self._message = "passed", ""
        self._row: Sequence[pytest.Function] = ()
        self._number = 0
        self._caught: set[str] = set()
        finder.before_import = self._pause_first

    def pytest_addhooks(self, pluginmanager: pytest.PytestPluginManager) -> None:
        for name in self._channel.setup.plugins:  # With -p, pytest would search every package.
            pluginmanager.import_plugin(name)

    @pytest.hookimpl(wrapper=True)
    def pytest_cmdline_parse(self) -> Generator[None, Any, Any]:
        with self._telling_errors():
            return (yield)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_cmdline_main(self, config: pytest.Config) -> Generator[None, Any, Any]:
        silence(config, self._channel.scratch)
        with self._telling_errors():
            return (yield)

    @contextmanager
    def _telling_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._channel.tell("error", str(error))
            raise

    def pytest_internalerror(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        self._channel.tell("error", excinfo.exconly())

    @pytest.hookimpl(tryfirst=True)
    def pytest_load_initial_conftests(self) -> None:
        if self._copier and self._copied_at:
            self._copier.begin()
        self._touches.listening = True
        if self._copied_at == "start":
            self._pause_first()

    def _pause_first(self) -> None:
        """Whatever has happened so far is the same for every variant."""
        if self._copier and self._copied_at:
            self._copied_at = None
            safe = self._touches.listening and not self._channel.take_slots()
            self._pause(self._copier, safe=safe and self._copier.is_safe())
        if self._channel.job.traced and not self._tracer:
            from faultlab.suites.inside.tracing import Tracer

            self._tracer = Tracer(self._channel)

    def _pause(self, copier: Copier, *, safe: bool) -> None:
        self._touches.listening = False
        copier.pause(safe=safe)
        self._caught.clear()
        self._channel.take_slots()
        self.repeatable.process = getpid()
        self._touches.listening = True

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self, session: pytest.Session) -> None:
        if tests := self._channel.setup.tests:
            files = dict.fromkeys(session.config.rootpath / t.partition("::")[0] for t in tests)
            if all(file.exists() for file in files):
                session.config.args = list(map(str, files))

    @pytest.hookimpl(tryfirst=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Any:
        if collector.nodeid in self._channel.job.left_out:
            return pytest.CollectReport(collector.nodeid, "passed", None, [])
        if isinstance(collector, pytest.File):
            self._channel.tell("import", collector.nodeid)
        return None

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self._channel.tell("broken", report.nodeid, last_error(report.longreprtext))

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self._pause_first()
        channel, items = self._channel, self._chosen(session.items)
        self._take_note()
        channel.tell("tests", [item.nodeid for item in items])
        while self._number < len(items) and not self._has_enough():
            if channel.job.survey and self._copier and self._copier.is_safe():
                channel.tell("safe", self._number)
            self._run_next(items)
        self._finish(session.config)
        return True

    def _pause_if_asked(self) -> None:
        """Call before each test."""
        if self._copier and self._number in self._channel.job.pauses:
            self._touches.listening = False
            self._copier.find_functions()
            self._take_note()
            self._channel.tell("in row", bool(self._row))
            self._pause(self._copier, safe=self._copier.is_safe())

    def _run_next(self, items: list[pytest.Item]) -> None:
        """Run a test, or a row of plain ones."""
        job, number = self._channel.job, self._number
        item, rest = items[number], (items[index] for index in range(number, len(items)))
        sound = takewhile(lambda each: each.nodeid not in job.barred, rest)
        self._row = plain_row(sound) if job.direct else ()
        if len(self._row) < 2 or not has_only_known_hooks(item.config):
            self._row = ()
            self._pause_if_asked()
        after = number + (len(self._row) or 1)
        following = items[after] if after < len(items) else None
        self._outcome, self._message = "passed", ""
        brief_failures(item)
        start = self._begin(item)
        item.config.hook.pytest_runtest_protocol(item=item, nextitem=following)
        if not self._row:
            self._end(item, start, self._outcome, self._message)
        elif self._outcome != "passed" or self._number == number:
            self._channel.tell("unusual")
            _exit(0)

    @pytest.hookimpl(tryfirst=True)
    def pytest_pyfunc_call(self) -> bool | None:
        for number, item in enumerate(self._row):
            self._pause_if_asked()
            start = self._begin(item) if number else perf_counter()
            self.repeatable.pytest_runtest_setup(item)
            message = failure_of(item)
            self._end(item, start, "passed" if message is None else "failed", message or "")
            if self._has_enough():
                break
        if self._row:
            self.repeatable.pytest_runtest_setup(self._row[0])  # Any hang has had its verdict.
        return bool(self._row) or None

    def _begin(self, item: pytest.Item) -> float:
        self._channel.tell("begin", item.nodeid)
        return perf_counter()

    def _end(self, item: pytest.Item, start: float, outcome: str, message: str) -> None:
        seconds, fixtures = perf_counter() - start, tuple(getattr(item, "fixturenames", ()))
        self._take_note()
        self._channel.tell("end", outcome, message, seconds, fixtures)
        self._number += 1
        if outcome == "failed" and item.nodeid not in self._channel.job.barred:
            self._caught.add(item.nodeid)

    def _has_enough(self) -> bool:
        job, caught = self._channel.job, self._caught
        if job.until is not None and self._number > job.until:
            return True
        return job.first and bool(caught) and not any(map(caught.issubset, job.within))

    def _chosen(self, items: list[pytest.Item]) -> list[pytest.Item]:
        setup, left_out = self._channel.setup, self._channel.job.left_out
        if setup.tests is not None:
            # Where parameters come from the subject, a variant may give a test another id.
            places = {test: number for number, test in enumerate(setup.tests)}
            missing = places.keys() - {item.nodeid for item in items}
            places |= {function_of(test): places[test] for test in sorted(missing)}
            found = {i: places.get(i.nodeid, places.get(function_of(i.nodeid))) for i in items}
            items = sorted((i for i in items if found[i] is not None), key=lambda i: found[i] or 0)
        items = items[: setup.most_tests]
        return [i for i in items if left_out.isdisjoint((i.nodeid, function_of(i.nodeid)))]

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        is_part = hasattr(report, "context")  # A subtest.
        if report.failed and self._outcome != "failed":
            self._outcome, self._message = "failed", str(report.longrepr).strip()[:500]
        elif report.skipped and self._outcome == "passed":
            self._outcome = "passed" if is_part or hasattr(report, "wasxfail") else "skipped"

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, request: pytest.FixtureRequest) -> Generator[None, Any, Any]:
        __tracebackhide__ = True
        if request.scope == "function":
            return (yield)
        outer = self._fixture
        self._enter(request.fixturename)
        try:
            return (yield)
        finally:
            self._enter(outer)

    def _enter(self, fixture: str | None) -> None:
        self._take_note()
        self._fixture = fixture
        self._channel.tell("fixture", fixture)

    def _take_note(self) -> None:
        """Tell what was touched since the last time."""
        channel, job = self._channel, self._channel.job
        if job.survey or job.probes:
            if slots := channel.take_slots():
                channel.tell("hits", slots)
        elif job.originals and channel.slots[FAULT]:
            channel.slots[FAULT] = 0
            channel.tell("hits", [FAULT])
        if self._tracer:
            self._tracer.take_note()

    def _finish(self, config: pytest.Config) -> None:
        """Leave at once, unless the suite may have something to clean up."""
        channel, touches = self._channel, self._touches
        if channel.job.survey:
            files = (
                vars(m).get("__file__")
                for m in list(sys.modules.values())
                if isinstance(m, type(os))
            )
            read = (touches.read | {file for file in files if type(file) is str}) - touches.written
            settings = str(config.rootpath), config.inipath and str(config.inipath)
            copies = other_copies(channel.setup.name)
            seen = sorted(read), bool(touches.written), copies, touches.executed()
            channel.tell("survey", *settings, *seen)
        channel.tell("done")
        if not touches.outside:
            _exit(0)
