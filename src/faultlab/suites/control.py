"""Run a suite on the correct program, often enough to tell which tests can be trusted."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from faultlab.corpus.program import Program
from faultlab.suites.events import Run, Stretch
from faultlab.suites.inside.job import FIRST_FILE, OUTSIDE, Job
from faultlab.suites.launcher import Launcher
from faultlab.suites.results import IMPORT, Control, Way, function_of
from faultlab.suites.starting import can_copy

# A test that fails with probability p passes them all with probability (1 - p) ** CONTROLS.
CONTROLS = 8
# Once chance has shown itself, this many more.
MORE_CONTROLS = 24
# Once a test has hung, it and its other parameters get this share of the time.
AFTER_A_HANG = 0.2
_CHARGED_CONTROLS = 3
_STOPS_OF_A_FUNCTION = 2
_PLAINEST = Way(None, plain_asserts=False, watched=False)


def take_control(program: Program, launcher: Launcher) -> Control:
    """Find the quickest way of running the suite in which as many tests pass as in the plainest."""
    launcher.way = Way("import" if can_copy() else None, True, launcher.can_watch)
    control = _controlled(program, launcher, {})
    if not (control.failing or control.broken or control.error):
        return control
    quick, launcher.way = launcher.way, _PLAINEST
    plain = _run(launcher, control.stopped, Job())
    lost = {t for t in control.failing if t in plain.results and t not in plain.failed}
    if not (lost or plain.broken.keys() < control.broken.keys() or (control.error and plain.done)):
        # Pytest has worded these messages.
        control.failing |= {
            t: plain.results[t].message for t in plain.failed if t in control.failing
        }
        launcher.way = quick
        return control
    start = "start" if quick.copied_at else None
    for way in dict.fromkeys([Way(start, False, quick.watched), Way(start, False, False)]):
        launcher.way = way
        if _run(launcher, control.stopped, Job()).passed >= plain.passed:
            break
    else:
        launcher.way = _PLAINEST
    return _controlled(program, launcher, control.stopped)


def allowance_of(launcher: Launcher, hung: Collection[str] = ()) -> Callable[[str], float]:
    """The time limit on the correct program, where a parameter of these functions has `hung`."""
    limits = launcher.account.limits
    seconds = limits.control_seconds or limits.test_seconds

    def allowance(step: str) -> float:
        if "::" not in step:  # Starting pytest is none of a test's doing.
            return max(seconds, 10.0)
        return seconds * (AFTER_A_HANG if function_of(step) in hung else 1)

    return allowance


def _run(launcher: Launcher, left_out: Iterable[str], job: Job, hung: Collection[str] = ()) -> Run:
    job, allowance = replace(job, left_out=frozenset(left_out)), allowance_of(launcher, hung)
    ended = launcher.prepare(job.left_out, allowance)
    return ended or launcher.run(replace(job, watched=launcher.way.watched), allowance)


def _controlled(program: Program, launcher: Launcher, stopped: dict[str, str]) -> Control:
    stopped, hung = dict(stopped), dict[str, str]()
    while (run := _run(launcher, stopped, Job(survey=True), hung)).stop and not run.error:
        test, reason = run.stop.test, run.stop.reason
        if test == IMPORT or test in stopped:
            run.error = f"pytest {reason}"
            break
        stopped[test], function = reason, function_of(test)
        if Counter(map(function_of, stopped))[function] >= _STOPS_OF_A_FUNCTION:
            stopped = {t: why for t, why in stopped.items() if function_of(t) != function}
            stopped[function] = hung.get(function, reason)
        if run.stop.timed_out:
            hung[function] = reason
    control = _surveyed(program, launcher, run, stopped)
    if not control.error:
        if launcher.way.copied_at and OUTSIDE not in control.first_hits:
            again = _run(launcher, stopped, Job(direct=True, barred=control.barred))
            control.direct = again.done and not again.is_unusual and again.failed == run.failed
        repeat(launcher, control, CONTROLS - 1 - control.direct, charged=_CHARGED_CONTROLS - 2)
        if control.unstable:
            repeat(launcher, control, MORE_CONTROLS)
    return control


def repeat(launcher: Launcher, control: Control, times: int, *, charged: int = 0) -> None:
    """Run the suite on the correct program again, and name the tests that do otherwise."""
    for number in range(times):
        launcher.account.is_open = number < charged
        job = Job(direct=control.direct, barred=control.barred)
        compare(control, _run(launcher, control.stopped, job))
    launcher.account.is_open = True


def compare(control: Control, run: Run) -> None:
    """Name as unstable the tests that did otherwise in this run on the correct program."""
    failed = {*run.failed, *([run.stop.test] if run.stop else [])}
    changed = {t for t in {*run.results, *failed} if (t in failed) != (t in control.failing)}
    for file in run.broken.keys() - control.broken.keys():
        changed |= {test for test in control.tests if is_within(test, file)}
    # Where ids change from run to run, the function stands for them.
    functions = {function_of(test) for test in changed if test not in control.places}
    if changed:
        changed |= set(control.unstable)
        unstable = (t for t in control.tests if t in changed or function_of(t) in functions)
        control.unstable = tuple(unstable)
        control.failing = {t: why for t, why in control.failing.items() if t not in changed}


def is_within(test: str, collector: str) -> bool:
    """Whether a test belongs to this class, file or folder."""
    return collector in ("", ".", IMPORT) or test.startswith((f"{collector}::", f"{collector}/"))


def _surveyed(program: Program, launcher: Launcher, run: Run, stopped: dict[str, str]) -> Control:
    root, configuration, read, writes, copies, executed = run.survey
    results, files = run.results, set(read)
    control = Control(
        way=launcher.way,
        tests=tuple(run.tests or ()),
        failing={test: results[test].message for test in run.failed},
        skipped=tuple(test for test, result in results.items() if result.outcome == "skipped"),
        stopped=stopped,
        broken=run.broken,
        error=run.error,
        seconds={test: result.seconds for test, result in results.items()},
        loaded=program.name in run.loaded,
        copies=tuple(copies),
        executed=tuple(executed),
        cut_off=tuple(dict.fromkeys(run.cut_off)),
        calls=run.calls,
        fixtures={test: result.fixtures for test, result in results.items()},
        root=root,
        configuration=configuration,
        read=tuple(read),
        opened=tuple(filter(lambda path: launcher.stage.file(path) in files, program.files)),
        writes=writes,
        safe=tuple(run.safe),
    )
    users, by_slot = users_of(control), defaultdict[int, int](int)
    for stretch, slots in run.hits:
        place, tests = control.places.get(stretch.test, -1), users(stretch)
        for slot in slots:
            control.first_hits.setdefault(slot, place)
            by_slot[slot] |= tests * (slot >= FIRST_FILE)
    for path, source in program.sources.items():
        first = launcher.stage.modules[launcher.stage.file(path)]
        lines = range(1, source.text.count("\n") + 2)
        control.lines[path] = {n: by_slot[first + n] for n in lines if first + n in by_slot}
    return control


def users_of(control: Control) -> Callable[[Stretch], int]:
    """As bits, the tests that get the results of what happens in a stretch."""
    by_fixture = defaultdict[str | None, int](int)
    for test, fixtures in control.fixtures.items():
        for fixture in fixtures:
            by_fixture[fixture] |= 1 << control.places[test]

    def users(stretch: Stretch) -> int:
        if stretch.test not in control.places:
            return (1 << len(control.tests)) - 1
        return by_fixture[stretch.fixture] | 1 << control.places[stretch.test]

    return users
