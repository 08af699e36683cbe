"""A suite's verdict on each variant: that of a fresh pytest process with the variant written out.

Speed comes from copies of a process, made only where nothing so far could have differed: before
the subject is imported or, for changes inside functions, before the first test that hits one.
"""

import threading
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

from faultlab.corpus.modules import SourceFile
from faultlab.corpus.program import Program
from faultlab.corpus.tree import Changes
from faultlab.errors import FaultlabError
from faultlab.suites import control as controls
from faultlab.suites.calls import Calls
from faultlab.suites.events import Run
from faultlab.suites.grafts import Change, change_of
from faultlab.suites.inside.job import OUTSIDE, Graft, Job, Served
from faultlab.suites.launcher import Launcher, NeedsPytest
from faultlab.suites.process import Account
from faultlab.suites.results import Control, Verdict
from faultlab.suites.settings import Limits, Suite
from faultlab.suites.trials import Evidence, Trial

_TIMES_THE_CONTROL = 10


@dataclass(frozen=True)
class _Variant:
    """Its `job` has grafts if it may branch off a process that has hit none of the `slots`."""

    number: int
    changes: Changes
    job: Job
    slots: frozenset[int] | None


class Runner:
    """One suite and one subject, one run at a time. Close it, or use it in a `with` block.

    Another runner's `control` spares this one its own. Setting `cancelled` makes any call raise
    OutOfTime. `others` are further subjects that the tests may import.
    """

    def __init__(
        self,
        program: Program,
        suite: Suite,
        limits: Limits | None = None,
        *,
        control: Control | None = None,
        cancelled: threading.Event | None = None,
        others: Mapping[str, Served] | None = None,
    ) -> None:
        self.program, self.suite, self.limits = program, suite, limits or Limits()
        self._account = Account(self.limits, cancelled or threading.Event())
        self._others = others or {}
        self._launcher = Launcher(program, suite, self._account, self._others)
        self._known = Evidence(replace(control)) if control else None
        self._calls: Calls | None = None
        self._hung: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """End the processes and remove their files."""
        self._launcher.close()

    @property
    def control(self) -> Control:
        """The suite on the correct program. `judge` may find more tests to be unstable."""
        return self._evidence.control

    @property
    def _evidence(self) -> Evidence:
        self._known = self._known or Evidence(controls.take_control(self.program, self._launcher))
        return self._known

    def only(self, tests: Collection[str]) -> "Runner":
        """Another runner, for just these tests and with a control of that same selection."""
        places, last = self.control.places, len(self.control.tests)
        suite = replace(self.suite, tests=sorted(tests, key=lambda test: places.get(test, last)))
        cancelled = self._account.cancelled
        return Runner(self.program, suite, self.limits, cancelled=cancelled, others=self._others)

    def arcs(self) -> dict[str, dict[tuple[int, int], int]]:
        """For each module, the arcs that coverage.py traces, with the bits of their tests."""
        self._prepare()
        job = Job(frozenset(self.control.stopped), traced=True)
        run = self._launcher.run(job, lambda step: _TIMES_THE_CONTROL * self._allowance(step))
        users, stage = controls.users_of(self.control), self._launcher.stage
        found = {
            stage.file(path): defaultdict[tuple[int, int], int](int)
            for path in self.program.sources
        }
        for stretch, by_file in run.arcs:
            tests = users(stretch)
            for file, arcs in by_file.items():
                for arc in arcs:
                    found[file][arc] |= tests
        return {path: dict(found[stage.file(path)]) for path in self.program.sources}

    def judge(
        self,
        variants: Sequence[Changes],
        *,
        first: bool = False,
        within: Collection[Collection[str]] = (),
        explain: bool = False,
        confirm: bool = True,
        progress: Callable[[], None] = lambda: None,
    ) -> list[Verdict]:
        """Each variant's verdict; with `first`, up to its first catch.

        A run then goes on for as long as all its catches are `within` one of these groups of tests.

        `explain` adds whether the changed code was reached, and shows the wrong calls. Without
        `confirm` each variant runs once, so that its catches are only suspicions.
        """
        evidence = self._evidence
        if not evidence.control.passing:
            return [Verdict() for _ in variants]
        self._prepare()
        evidence.confirms, self._hung = confirm, set()
        control = evidence.control
        job = Job(frozenset(control.stopped), control.way.watched, control.direct, first=first)
        job = replace(job, within=tuple(map(frozenset, within)))
        planned = [self._plan(n, changes, job, explain) for n, changes in enumerate(variants)]
        trials = self._try_all(planned, job, progress)
        has_luck = self.control.unstable or any(trial.unconfirmed for trial in trials)
        if confirm and has_luck and not evidence.wary:
            evidence.wary = True
            controls.repeat(self._launcher, self.control, controls.MORE_CONTROLS)
            doubts = [trial.unconfirmed for trial in trials]
            trials = self._try_all(planned, job, lambda: None, charged=False)
            for trial, doubted in zip(trials, doubts, strict=True):
                trial.unconfirmed |= doubted - trial.failures.keys()
        self._calls = self._calls or Calls(self.program, self.control)
        verdicts = [evidence.verdict(trial, self._calls, explain) for trial in trials]
        return [
            replace(verdict, reached=True) if explain and self._is_read(changes) else verdict
            for verdict, changes in zip(verdicts, variants, strict=True)
        ]

    def _is_read(self, changes: Changes) -> bool:
        """Probes follow neither a package's data nor its constants, so their file stands in."""
        program = self.program
        return program.is_package and any(
            path in self.control.opened
            and not (path in program.sources and _change(program, path, text, True))
            for path, text in changes.items()
        )

    def _prepare(self) -> None:
        launcher, control = self._launcher, self.control
        launcher.way = control.way
        if run := launcher.prepare(frozenset(control.stopped), controls.allowance_of(launcher)):
            why = run.error or (run.stop and run.stop.reason)
            raise FaultlabError(f"pytest ran the tests once, and then did not start again: {why}")
        control.way = launcher.way

    def _plan(self, number: int, changes: Changes, job: Job, explain: bool) -> _Variant:
        program, stage = self.program, self._launcher.stage
        modules = {stage.file(p): program.sources[p].text for p in changes if p in program.sources}
        job = replace(job, originals=modules if explain else {})
        if len(modules) < len(changes) or not self.control.way.copied_at:
            return _Variant(number, changes, job, None)
        grafts, slots = [], {OUTSIDE}
        for file, (path, text) in zip(modules, changes.items(), strict=True):
            if (change := _change(program, path, text, explain)) is None:
                return _Variant(number, changes, job, None)
            grafts.append(Graft(file, change.functions, change.after, change.shift))
            slots |= {stage.modules[file] + line for line in change.lines}
        return _Variant(number, changes, replace(job, grafts=tuple(grafts)), frozenset(slots))

    def _place(self, variant: _Variant) -> int | None:
        """The test before which a variant branches off; past the last if nothing hits it."""
        control = self.control
        if variant.slots is None:
            return None
        hits = [control.first_hits[slot] for slot in variant.slots if slot in control.first_hits]
        if not hits:
            return len(control.tests)
        earlier = bisect_right(control.safe, min(hits))
        return control.safe[earlier - 1] if earlier else None

    def _try_all(
        self, variants: list[_Variant], job: Job, progress: Callable[[], None], charged: bool = True
    ) -> list[Trial]:
        by_place = defaultdict[int, list[_Variant]](list)
        for variant in variants:
            if (place := self._place(variant)) is not None:
                by_place[place].append(variant)
        job, trials = replace(job, first=False, barred=self.control.barred), dict[int, Trial]()
        if sum(map(len, by_place.values())) > 1:  # One alone would not repay the correct run.
            probes = frozenset().union(*(v.slots or () for vs in by_place.values() for v in vs))
            trunk = replace(job, probes=probes, pauses=frozenset(by_place), until=max(by_place))
            for run, safe in self._launcher.pauses(trunk, self._allowance):
                trials |= self._branch_off(run, safe, by_place, job, progress, charged)
        early = [variant for variant in variants if variant.number not in trials]
        for variant in early:
            from_start = replace(variant, job=replace(variant.job, grafts=()))
            trials[variant.number] = self._try(from_start, None, charged)
            progress()
        if self._evidence.confirms and any(trials[variant.number].failures for variant in early):
            controls.repeat(self._launcher, self.control, 1)
        return [trials[variant.number] for variant in variants]

    def _branch_off(
        self,
        run: Run,
        safe: bool | None,
        by_place: dict[int, list[_Variant]],
        job: Job,
        progress: Callable[[], None],
        charged: bool,
    ) -> dict[int, Trial]:
        """The trials of the variants that belong here, if this process bears the survey out."""
        control = self.control
        hit = {slot for _, slots in run.hits for slot in slots}
        place = len(control.tests) if run.done else run.number
        here = [v for v in by_place.get(place, ()) if hit.isdisjoint(v.slots or ())]
        trials = {}
        if safe is None:
            controls.compare(control, run)
            trials = {variant.number: Trial(run, {}) for variant in here if run.done}
        elif safe and run.tests == list(control.tests):
            for variant in here:
                with suppress(NeedsPytest):
                    trials[variant.number] = self._try(variant, run, charged)
        caught = {test for trial in trials.values() for test in trial.failures}
        if caught and self._evidence.confirms:
            # The control of these catches is a copy from the same place.
            self._account.is_open = False
            last = max(control.places[test] for test in caught)
            try:
                same = self._launcher.run(replace(job, until=last), self._allowance, paused=run)
            except NeedsPytest:
                return {}
            if same.stop or not caught.isdisjoint(same.failed):
                return {}
        for _ in trials:
            progress()
        return trials

    def _try(self, variant: _Variant, paused: Run | None, charged: bool) -> Trial:
        def attempt(barred: frozenset[str]) -> Run:
            job = replace(variant.job, barred=barred)
            run = self._launcher.run(job, self._allowance, paused=paused)
            self._account.is_open = False
            return run

        self._account.is_open, spent = charged, self._account.spent
        with self._launcher.stage.changed(self.program, variant.changes):
            trial = self._evidence.trial(attempt)
        if trial.run.stop and trial.run.stop.timed_out:
            self._hung.add(trial.run.stop.test)
            self._account.spent = spent
        return trial

    def _allowance(self, step: str) -> float:
        if step not in self.control.seconds and "::" not in step:
            return controls.allowance_of(self._launcher)(step)
        least = self.limits.test_seconds * (controls.AFTER_A_HANG if step in self._hung else 1)
        return max(least, _TIMES_THE_CONTROL * self.control.seconds.get(step, 0))


def _change(program: Program, path: str, text: str, marked: bool) -> Change | None:
    return change_of(SourceFile("", program.sources[path].text), text, program.step_budget, marked)
