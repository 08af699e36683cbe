"""The runner against chance, limits and load, and on packages."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack

import grammar
import packages
import psutil
import pytest

import faultlab
from faultlab.files import write_tree
from faultlab.suites.calls import entry_cases
from faultlab.suites.control import CONTROLS
from faultlab.suites.runner import Runner
from faultlab.suites.settings import Limits, Suite
from faultlab.suites.starting import can_copy

CONSTANT, HELPER, DEFAULT = ({"fee.py": grammar.SOURCE.replace(*f)} for f in grammar.FAULTS[:3])
linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has copies and lifelines")


@pytest.fixture
def runner_of(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    grammar.write_corpus(tmp_path / "corpus")
    subject = faultlab.load("fee", corpus=tmp_path / "corpus")

    def opened(text, **limits):
        write_tree(tmp_path / "suite", {"test_it.py": f"import os, time, pytest, fee\n{text}"})
        return stack.enter_context(Runner(subject, Suite([], tmp_path / "suite"), Limits(**limits)))

    with ExitStack() as stack:
        yield opened


def names(tests):
    return [test.partition("::test_")[2] for test in tests]


def test_the_controls_alone_hold_luck_under_the_stated_bounds():
    assert (1 - 0.5) ** CONTROLS * 0.5 < 0.01
    assert (1 - 0.1) ** CONTROLS * 0.1 < 0.05


def test_tests_that_fail_by_chance_are_named_and_earn_nothing(runner_of):
    runner = runner_of("""
def test_sound(): assert fee.fee(5) == 4
@pytest.mark.parametrize("n", range(20))
def test_lucky(n): assert fee.fee(5) and os.urandom(1)[0] < 128
""")
    assert [names(v.caught_by) for v in runner.judge([CONSTANT, HELPER])] == [["sound"]] * 2
    assert len(runner.control.unstable) == 20


@pytest.mark.parametrize("first", [False, True])
def test_a_failure_that_does_not_recur_is_no_catch_and_hides_none(runner_of, first):
    runner = runner_of("""
def test_once():
    if fee.RATE == 3 and not os.path.exists("seen"):
        open("seen", "w").close()
        assert False
def test_sound(): assert fee.fee(5) == 4
""")
    [verdict] = runner.judge([CONSTANT], first=first)
    assert (names(verdict.caught_by), names(verdict.unconfirmed)) == (["sound"], ["once"])


def test_generators_without_a_seed_give_every_run_the_same_numbers(runner_of):
    runner = runner_of("""
import random, numpy as np
@pytest.mark.parametrize("n", range(20))
def test_draw(n): assert fee.fee(5) and np.random.default_rng().random() + random.random() < 1
""")
    assert runner.judge([HELPER])[0].caught_by == runner.control.unstable == ()
    assert 0 < len(runner.control.passing) < 20


def test_an_endless_test_costs_that_test_alone_however_often_it_is_parametrised(runner_of):
    runner = runner_of(
        """
@pytest.mark.parametrize("n", range(50))
def test_endless(n): time.sleep(60)
@pytest.mark.parametrize("n", range(2))
def test_exit(n): n and os._exit(0)
def test_sound(): assert fee.fee(5) == 4
""",
        test_seconds=0.3,
    )
    assert names(runner.control.stopped) == ["endless", "exit[1]"]
    assert names(runner.control.passing) == ["exit[0]", "sound"]
    assert names(runner.judge([HELPER])[0].caught_by) == ["sound"]


@pytest.mark.slow
def test_a_variant_that_hangs_or_swells_costs_that_variant_alone(runner_of):
    runner = runner_of(
        """
def test_greedy():
    if fee.RATE == 3: hoard = b"x" * 300_000_000; time.sleep(60)
def test_waits():
    if fee.fee(5) == 6:
        for _ in range(150): print("x" * 10**6)
        time.sleep(60)
def test_last(): assert fee.fee(4) == 2
""",
        test_seconds=2,
        memory=250 << 20,
    )
    greedy, waiting, plain = runner.judge([CONSTANT, HELPER, DEFAULT])
    assert (names(greedy.caught_by), greedy.stopped.timed_out) == (["greedy"], False)
    assert (names(waiting.caught_by), waiting.stopped.timed_out) == (["waits"], True)
    assert (names(plain.caught_by), plain.stopped) == (["last"], None)
    assert (greedy.saw_wrong, names(waiting.saw_wrong)) == ((), ["waits"])


def test_a_limit_that_is_passed_only_once_is_not_recorded(runner_of):
    text = """
def test_slow():
    if fee.RATE == 3 and not os.path.exists("seen"):
        open("seen", "w").close(), time.sleep(60)
def test_last(): assert fee.fee(4) == 2
"""
    [verdict] = runner_of(text, test_seconds=0.3).judge([CONSTANT])
    assert (names(verdict.caught_by), verdict.stopped) == (["last"], None)


@linux
def test_waiting_for_a_core_is_not_counted(runner_of):
    """With three rivals on its core, 0.15 s of work takes longer than the limit by the clock."""
    text = """
def test_work():
    if fee.RATE == 3:
        os.sched_setaffinity(0, [int(os.environ["CORE"])])
        os.nice(2)
        end = time.process_time() + 0.15
        while time.process_time() < end: pass
"""
    core = min(os.sched_getaffinity(0))
    spin = f"import os, time\nos.sched_setaffinity(0, [{core}])\nwhile time.process_time() < 2: 0"
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        patch.setenv("CORE", str(core))
        runner = runner_of(text, test_seconds=0.5)
        assert runner.control.passing
        for _ in range(4):
            rival = subprocess.Popen([sys.executable, "-c", spin], start_new_session=True)
            stack.enter_context(rival)
            stack.callback(rival.kill)
        assert runner.judge([CONSTANT])[0].caught_by == ()


def test_a_catch_says_whether_the_test_saw_a_wrong_outcome_of_the_entry_function(runner_of):
    runner = runner_of("""
@pytest.fixture(scope="module")
def due(): return fee.fee(days=5)
def test_sets_up(due): pass
def test_constant(): assert fee.fee(1) == 0 and fee.RATE == 2
def test_helper(): assert fee.late(5, 3) == 2
def test_shared(due): assert due == 4
def test_own(): assert fee.fee(9, 1) == 16
""")
    constant, helper = runner.judge([CONSTANT, HELPER], explain=True)
    assert names(constant.caught_by) == ["constant", "shared", "own"]
    assert names(helper.caught_by) == ["helper", "shared", "own"]
    assert names(constant.saw_wrong) == names(helper.saw_wrong) == ["shared", "own"]
    wrong = constant.wrong_call
    assert (wrong.call, wrong.expected, wrong.actual) == ("fee(days=5)", "4", "6")
    cases = [case for _, case in entry_cases(runner.program, runner.control)]
    assert cases == [{"days": 5}, {"days": 1}, {"days": 9, "grace": 1}]
    assert names(runner.judge([HELPER], first=True)[0].caught_by) == ["helper"]
    with runner.only(["test_it.py::test_own", "test_it.py::test_constant"]) as few:
        assert names(few.judge([CONSTANT])[0].caught_by) == ["constant", "own"]


def test_direct_calls_give_way_to_pytest_at_anything_unusual(runner_of):
    runner = runner_of("""
import threading
def test_first(): pass
def test_skips():
    if fee.RATE == 3: pytest.skip()
def test_thread():
    thread = threading.Thread(target=lambda: 1 / (fee.fee(5) - 2))
    thread.start(), thread.join()
def test_returns(): return fee.late(5, 3) - 2 or None
def test_last(): pass
""")
    write_tree(runner.suite.folder, {"pytest.ini": "[pytest]\nfilterwarnings = error"})
    verdicts = runner.judge([CONSTANT, HELPER, DEFAULT])
    assert [names(verdict.caught_by) for verdict in verdicts] == [[], ["returns"], ["thread"]]


def test_addopts_doctests_subtests_and_the_suites_own_seeds_hold(runner_of):
    pytest.importorskip("pytest", "9", reason="earlier ones have no subtests")
    runner = runner_of(r"""
import random
random.seed(5)
def due(): ">>> fee.fee(5)\n4"
def test_parts(subtests):
    with subtests.test(): pytest.skip()
    with subtests.test(): assert fee.fee(5) == 4
def test_seeded(): assert (random.random(), fee.fee(5)) == (random.Random(5).random(), 4)
def test_draft(): assert fee.fee(5) == 4
""")
    settings = "[pytest]\naddopts = -x --doctest-modules -k 'not draft'"
    write_tree(runner.suite.folder, {"pytest.ini": settings})
    caught = [test.partition("::")[2] for test in runner.judge([HELPER])[0].caught_by]
    assert caught == ["test_it.due", "test_parts", "test_seeded"]


def test_a_variant_that_does_not_import_is_caught_by_the_tests_that_import_it(runner_of):
    runner = runner_of("def test_it(): pass")
    write_tree(runner.suite.folder, {"test_other.py": "def test_other(): pass"})
    [verdict] = runner.judge([{"fee.py": "def ("}])
    assert (names(verdict.caught_by), verdict.imports) == (["it"], False)
    assert "SyntaxError" in verdict.broken["test_it.py"]


def test_each_fault_of_a_package_fails_its_witness(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    subject = packages.shop(tmp_path)
    with Runner(subject, Suite([], subject.suite)) as runner:
        verdicts = runner.judge([subject.changes([f]) for f in subject.faults], explain=True)
    for fault, verdict in zip(subject.faults, verdicts, strict=True):
        assert set(verdict.caught_by) >= set(fault.tests) > set()
        assert verdict.saw_wrong is None


@linux
def test_no_process_outlives_a_runner_that_is_killed(runner_of, tmp_path):
    text = """
import subprocess
def test_it():
    child = subprocess.Popen(["sleep", "60"])
    with open("pids.new", "w") as file: print(os.getpid(), os.getppid(), child.pid, file=file)
    os.rename("pids.new", "pids"), child.wait()
"""
    folder = runner_of(text).suite.folder
    code = (
        "import faultlab.suites.runner as r;"
        "r.Runner(__import__('faultlab').load('fee', corpus='../corpus'), r.Suite()).control"
    )
    with subprocess.Popen([sys.executable, "-c", code], cwd=folder) as parent:
        while not (folder / "pids").exists():
            assert parent.poll() is None
            time.sleep(0.05)
        family = [psutil.Process(int(pid)) for pid in (folder / "pids").read_text().split()]
        parent.kill()
    _, alive = psutil.wait_procs(family, timeout=5)
    assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.parametrize(("file", "writes"), [("litter", True), ("missing/litter", False)])
def test_a_write_that_cannot_succeed_does_not_keep_runs_apart(runner_of, file, writes):
    body = f"try: open({file!r}, 'w').close()\n    except OSError: pass"
    assert runner_of(f"def test_it():\n    {body}").control.writes is writes


@pytest.mark.parametrize("mocked", ["'os.listdir', return_value=['a']", "'os.fork'", "'os.write'"])
def test_a_mock_that_outlasts_a_test_leaves_the_verdict_alone(runner_of, mocked):
    runner = runner_of(f"""
from unittest import mock
@pytest.fixture(scope="module", autouse=True)
def faked():
    with mock.patch({mocked}): yield
def test_first(): pass
def test_sound(): assert fee.fee(5) == 4
""")
    assert [names(v.caught_by) for v in runner.judge([HELPER, DEFAULT])] == [["sound"]] * 2
    assert runner.control.safe == ((0,) if can_copy() else ())


def test_a_child_that_is_not_given_the_variant_is_named(runner_of):
    runner = runner_of("""
import subprocess, sys
@pytest.fixture
def start():
    def start(*options, env=None):
        command = [sys.executable, *options, "-m", "fee"]
        sys.audit("subprocess.Popen", sys.executable, command, None, env)
    return start
def test_inherits(start): start("-u"), start(env=os.environ | {"LANG": "C"})
def test_points_at_it(start): start(env={"PYTHONPATH": os.path.dirname(fee.__file__)})
def test_replaces(start): start(env=os.environ | {"PYTHONPATH": "src"})
def test_sets(start, monkeypatch): monkeypatch.setenv("PYTHONPATH", "src"), start()
def test_isolates(start): start("-u", "-I")
def test_really(): subprocess.run([sys.executable, "-S", "-c", ""], env=os.environ)
def test_other_program(): sys.audit("subprocess.Popen", "git", ["git", "log"], None, {})
""")
    assert names(runner.control.cut_off) == ["replaces", "sets", "isolates", "really"]
