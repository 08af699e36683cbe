"""Which tests a variant's runs show to fail, and when they have been repeated enough."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from faultlab.suites.calls import Calls
from faultlab.suites.control import is_within
from faultlab.suites.events import Run
from faultlab.suites.inside.job import FAULT
from faultlab.suites.results import Control, Verdict, function_of

# A test whose failures have recurred this often is believed, unless it is alone in its catch.
_RECURRENCES = 2
_RUNS, _WARY_RUNS, _MOST_STOPS = 2, 3, 3


@dataclass
class Trial:
    """A variant's `run`, and those of its `failures` that were there in every repetition."""

    run: Run
    failures: dict[str, str]
    unconfirmed: set[str] = field(default_factory=set)


class Evidence:
    """What is known of a suite's tests. It is `wary` once chance has shown itself."""

    def __init__(self, control: Control) -> None:
        self.control = control
        self.wary = bool(control.unstable)
        self.confirms = True
        self._recurred = Counter[str]()

    def sound(self, failures: dict[str, str]) -> dict[str, str]:
        """The failures that have a control. A new id goes by the other ids of its function."""
        barred, known = self.control.barred, self.control.places
        if failures.keys() <= known.keys():
            return {test: why for test, why in failures.items() if test not in barred}
        functions = set(map(function_of, known)) - set(map(function_of, barred))
        return {
            test: why
            for test, why in failures.items()
            if (test not in barred if test in known else function_of(test) in functions)
        }

    def failures(self, run: Run) -> dict[str, str]:
        """The sound tests that failed in a run, or that it could not even get to."""
        failures = {test: run.results[test].message for test in run.failed}
        broken = dict(run.broken)
        if run.stop and run.tests is None:
            broken[run.stop.test] = run.error or run.stop.reason
        elif run.stop:
            failures[run.stop.test] = run.stop.reason
        for collector, why in broken.items():
            failures |= {test: why for test in self.control.tests if is_within(test, collector)}
        if broken:
            last = len(self.control.tests)
            failures = dict(
                sorted(failures.items(), key=lambda f: self.control.places.get(f[0], last))
            )
        return self.sound(failures)

    def trial(self, attempt: Callable[[frozenset[str]], Run]) -> Trial:
        """Run a variant, given the tests to disregard, until its failures are confirmed."""
        runs: list[Run] = []
        lost: set[str] = set()
        stops = 0
        while True:
            run = attempt(self.control.barred | lost)
            if runs and _stopped_in(run) != _stopped_in(runs[0]) and stops < _MOST_STOPS:
                # A limit that is passed only at times says nothing, and hides the later tests.
                stops += 1
                if not run.stop or runs[0].stop:
                    runs = [run]
            else:
                runs.append(run)
            seen = [self.failures(each) for each in runs]
            kept = {t: why for t, why in seen[0].items() if all(t in s for s in seen)}
            lost |= set().union(*seen) - kept.keys()
            kept = {test: why for test, why in kept.items() if test not in lost}
            if not kept and len(runs) > 1 and any(map(_is_cut_short, runs)):
                runs = []  # They ended at a first failure that was mere luck.
            elif len(runs) >= self._needed(runs[0], kept):
                self._recurred.update(kept.keys() if len(runs) > 1 else ())
                return Trial(runs[0], kept, lost)

    def verdict(self, trial: Trial, calls: Calls, explain: bool) -> Verdict:
        """What a trial shows, now that it is known which tests are unstable."""
        run, control, barred = trial.run, self.control, self.control.barred
        failures = self.sound(trial.failures)
        # What a shared fixture does counts if any sound test uses it.
        used = {f for test in control.passing if explain for f in control.fixtures.get(test, ())}
        hits = (slots for at, slots in run.hits if at.test not in barred or at.fixture in used)
        order = run.tests if run.tests and not run.broken else list(control.tests)
        first = next(iter(failures), None)
        verdict = Verdict(
            caught_by=tuple(failures),
            failures=failures,
            stopped=None if run.error else run.stop,
            imports=run.imports or not failures,
            broken={file: why for file, why in run.broken.items() if file not in control.broken},
            unconfirmed=tuple(sorted(trial.unconfirmed - barred)),
            reached=explain and (bool(failures) or any(FAULT in slots for slots in hits)),
            cut_short=_is_cut_short(run),
            first_test=order.index(first) + 1 if first in order else None,
            mended=tuple(sorted(run.passed & control.failing.keys())),
        )
        if not control.way.watched:
            return verdict
        return calls.added_to(verdict, run, barred, used, show=explain)

    def _needed(self, run: Run, failures: dict[str, str]) -> int:
        if not self.confirms:
            return 1
        if not failures:
            return _RUNS if run.stop else 1
        if self.wary:
            return _WARY_RUNS
        is_believed = all(self._recurred[test] >= _RECURRENCES for test in failures)
        return 1 if is_believed and len(failures) > 1 and not run.stop else _RUNS


def _stopped_in(run: Run) -> str | None:
    return run.stop.test if run.stop else None


def _is_cut_short(run: Run) -> bool:
    """Whether a run ended of its own accord before the last test."""
    return run.done and len(run.results) < len(set(run.tests or ()))
