"""`--faults`: after the ordinary run, run the suite against each fault alone."""

import sys
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from time import monotonic

import pytest

from faultlab.corpus.seeded import SeededProgram
from faultlab.errors import FaultlabError
from faultlab.plugin.options import Chosen, Reports
from faultlab.plugin.output import Output
from faultlab.suites.calls import unjudged
from faultlab.suites.inside.job import Served
from faultlab.suites.page import not_loaded
from faultlab.suites.results import Control
from faultlab.suites.runner import Runner
from faultlab.suites.score import FaultScore, Score, fault_score
from faultlab.suites.settings import Limits, Suite
from faultlab.version import __version__

# These choose or order the tests by what earlier runs left in pytest's cache.
_FROM_THE_CACHE = ("lf", "failedfirst", "newfirst", "stepwise")


class Scoring:
    """A pytest plugin. The ordinary run, on the correct program, is left as pytest makes it."""

    def __init__(
        self,
        suite: Suite,
        chosen: Chosen,
        reports: Reports,
        subjects: Mapping[str, Served],
    ) -> None:
        self._chosen, self._reports, self._subjects = chosen, reports, subjects
        self._suite, self._limits = suite, Limits()
        self._start = monotonic()
        self._ran: dict[str, None] = {}
        self._failing: dict[str, None] = {}
        self._is_complete = False

    def pytest_configure(self, config: pytest.Config) -> None:
        if hasattr(config, "workerinput"):  # One of pytest-xdist's workers.
            config.pluginmanager.unregister(self)
        else:
            self._output = Output(config, self._reports)
            config.pluginmanager.register(self._output)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self._ran[report.nodeid] = None
        self.pytest_collectreport(report)

    def pytest_collectreport(self, report: pytest.TestReport | pytest.CollectReport) -> None:
        if report.failed:
            self._failing[report.nodeid] = None

    @pytest.hookimpl(wrapper=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Generator[None, object, object]:
        result = yield
        config = session.config
        self._is_complete = not (config.option.collectonly or config.getoption("setuponly", False))
        return result

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        """By now the ordinary run has given back whatever the next ones may need."""
        if not self._is_complete:
            return
        try:
            status = self._output.deliver(self._score(session.config))
        except FaultlabError as error:
            status = self._output.refuse(str(error))
        except KeyboardInterrupt:
            status = pytest.ExitCode.INTERRUPTED
        if session.exitstatus == pytest.ExitCode.OK or status == pytest.ExitCode.INTERRUPTED:
            session.exitstatus = status

    def _score(self, config: pytest.Config) -> Score:
        suite, whole = self._suite, monotonic() - self._start
        if any(config.getoption(name, False) for name in _FROM_THE_CACHE):
            suite = replace(suite, tests=list(self._ran))
        limits = replace(self._limits, control_seconds=self._limits.test_seconds + 10 * whole)
        self._output.begin(sum(map(len, self._chosen.values())))
        controls: dict[SeededProgram, Control] = {}
        faults: list[FaultScore] = []
        for subject, chosen in self._chosen.items():
            with Runner(subject, suite, limits, others=self._subjects) as runner:
                control = controls[subject] = self._checked(runner.control)
                variants = [subject.changes([fault]) for fault in chosen]
                verdicts = runner.judge(variants, explain=True, progress=self._output.advance)
            faults += map(fault_score, chosen, verdicts)
        for subject, control in controls.items():
            if not control.loaded and (
                control.copies or not any(c.loaded for c in controls.values())
            ):
                self._output.refuse(not_loaded(subject.name, control.copies))
        return self._summed(config, controls, faults)

    def _checked(self, control: Control) -> Control:
        """The ordinary run is a control too."""
        if control.error:
            raise FaultlabError(f"pytest ran the tests once, but not again: {control.error}")
        lucky = self._failing.keys() - control.failing.keys()
        control.unstable = tuple(t for t in control.tests if t in lucky or t in control.unstable)
        return control

    def _summed(
        self,
        config: pytest.Config,
        controls: dict[SeededProgram, Control],
        faults: list[FaultScore],
    ) -> Score:
        every = list(controls.values())
        uncalled = [s.name for s, control in controls.items() if not any(control.lines.values())]
        worn = [t for c in every for t in (*c.failing, *c.stopped, *c.broken)]
        unstable = [t for c in every for t in c.unstable]
        unstable += [test for test in worn if test not in self._failing]
        caught = sum(fault.status == "caught" for fault in faults)
        return Score(
            version=__version__,
            digests={subject.name: subject.digest for subject in controls},
            called=len(uncalled) < len(controls),
            uncalled=tuple(uncalled),
            tests=tuple(dict.fromkeys(test for control in every for test in control.tests)),
            calls=sum(len(control.calls) for control in every),
            failing_tests=tuple(self._failing),
            unstable_tests=tuple(dict.fromkeys(unstable)),
            caught=caught,
            score=caught / len(faults),
            unjudged_calls=sum(map(unjudged, every)),
            ignored_files=tuple(self._ignored_files(config.rootpath, every[0].tests)),
            faults=tuple(faults),
            copies=tuple(file for control in every for file in control.copies),
            cut_off_tests=tuple(dict.fromkeys(t for control in every for t in control.cut_off)),
        )

    def _ignored_files(self, root: Path, tests: Sequence[str]) -> Iterator[str]:
        """Files that a plain `import NAME` might have found; of a package, the first to differ."""
        folders = {(root / test.partition("::")[0]).parent for test in tests}
        folders |= {Path(entry).resolve() for entry in sys.path}
        for folder in sorted(f for f in folders if f.is_relative_to(root)):
            for subject in self._chosen:
                if (folder / subject.top).is_file():
                    local = ((folder / path, data) for path, data in subject.files.items())
                    others = (
                        file.relative_to(root).as_posix()
                        for file, data in local
                        if file.is_file() and file.read_bytes().split() != data.split()
                    )
                    yield from islice(others, 1)
