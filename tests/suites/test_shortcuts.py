"""Each way of saving a run's work, against the same suite in new interpreters."""

import json
import os
import sys

import grammar
import psutil
import pytest

import faultlab
from faultlab.files import write_tree
from faultlab.suites.runner import Runner
from faultlab.suites.settings import Limits, Suite

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has copies")
VARIANTS = [{"fee.py": grammar.SOURCE.replace(*fault)} for fault in grammar.FAULTS]
# It writes down what a test can see of its process, then spoils all that for whoever comes next.
OBSERVER = """
import builtins, fee, json, os, signal, sys, tempfile
def test_it():
    scratch = os.environ["FAULTLAB_SCRATCH"]
    seen = {
        "environment": dict(os.environ), "path": sys.path, "folder": os.getcwd(),
        "temporary": tempfile.gettempdir(), "arguments": sys.argv, "flags": str(sys.flags),
        "modules": sorted(m for m in sys.modules if not m.startswith(("faultlab", "sitecustom"))),
        "builtins": sorted(vars(builtins)), "hash": hash("a"), "file": fee.fee.__code__.co_filename,
        "files": len(os.listdir("/proc/self/fd")), "signals": repr(signal.getsignal(signal.SIGINT)),
    }
    with open("seen", "w") as file: file.write(json.dumps(seen).replace(scratch, ""))
    os.environ["SPOILT"] = builtins.spoilt = sys.modules["spoilt"] = "1"
    os._exit(0)
"""
ROW = """
import fee, os, pytest
KEPT = []
def test_idle(): KEPT.append(fee.fee(1))
def test_wrong(): assert fee.fee(1) == 1
def test_still_idle(): KEPT.append(fee.fee(2))
def test_keeps(): KEPT.append(fee.late(5, 3))
def test_checks(): assert KEPT == [0, 0, 2]
def test_reminds(): KEPT.append(list(fee.reminders(1)))
def test_skips():
    if KEPT[-1] != [0, 1]: pytest.skip()
def test_last(): assert KEPT[2:] == [2, [0, 1]]
"""


@pytest.fixture
def fee(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    grammar.write_corpus(tmp_path / "corpus")
    return faultlab.load("fee", corpus=tmp_path / "corpus")


def observed(subject, folder, **variables):
    write_tree(folder, {"test_it.py": OBSERVER})
    with Runner(subject, Suite([], folder, os.environ | variables)) as runner:
        assert list(runner.control.stopped) == ["test_it.py::test_it"]
    seen = json.loads((folder / "seen").read_text())
    seen["environment"].pop("FAULTLAB_PROCESSES", None)
    return seen


def test_a_copy_of_a_warm_interpreter_is_as_a_new_one_whatever_ran_before(
    fee, tmp_path, monkeypatch
):
    observed(fee, tmp_path / "earlier")
    warm = observed(fee, tmp_path / "suite")
    other = observed(fee, tmp_path / "suite", PYTHONHASHSEED="1")
    monkeypatch.setenv("FAULTLAB_PROCESSES", "fresh")
    fresh = observed(fee, tmp_path / "suite")
    assert set(warm["modules"]) == set(fresh["modules"])
    assert warm == fresh
    assert other["hash"] != warm["hash"]


def test_a_warm_interpreter_that_has_gone_is_replaced(fee, tmp_path):
    write_tree(tmp_path / "suite", {"test_it.py": "import fee\ndef test_it(): assert fee.fee(5)"})
    suite = Suite([], tmp_path / "suite", os.environ | {"MARK": str(tmp_path)})
    for _ in range(2):
        with Runner(fee, suite) as runner:
            assert runner.control.passing
        [warm] = [c for c in psutil.Process().children() if mark_of(c) == str(tmp_path)]
        warm.kill()


def mark_of(process):
    try:
        return process.environ().get("MARK")
    except psutil.Error:
        return None


def test_code_that_is_kept_for_later_suites_has_each_subjects_own_budget(fee, tmp_path):
    looping = {"fee.py": "def fee(days):\n    while days: days -= 1\n"}
    test = "import fee\ndef test_it(): fee.fee(500)"
    write_tree(tmp_path, {"suite/test_it.py": test})
    caught = []
    for budget in (1_000, 100):
        write_tree(tmp_path, {"corpus/generators/fee.py": f'ENTRY = "fee"\nSTEP_BUDGET = {budget}'})
        subject = faultlab.load("fee", corpus=tmp_path / "corpus")
        with Runner(subject, Suite([], tmp_path / "suite")) as runner:
            caught.append(len(runner.judge([looping])[0].caught_by))
    assert caught == [0, 1]


def test_copies_made_among_directly_called_tests(fee, tmp_path):
    """The faults first matter at different places in the row, and the last makes a test skip."""
    write_tree(tmp_path / "suite", {"test_it.py": ROW})
    with Runner(fee, Suite([], tmp_path / "suite")) as runner:
        verdicts = runner.judge(VARIANTS, explain=True)
        firsts = runner.judge(VARIANTS, first=True)
        assert runner.control.direct
    caught = [[test.partition("test_it.py::test_")[2] for test in v.caught_by] for v in verdicts]
    assert caught == [[], ["checks", "last"], [], [], ["last"]]
    assert [verdict.caught_by for verdict in firsts] == [v.caught_by[:1] for v in verdicts]


def test_after_one_parameter_has_hung_the_next_gets_less_time(fee, tmp_path):
    test = "@pytest.mark.parametrize('seconds', [60, 0.7])\ndef test_it(seconds): sleep(seconds)"
    write_tree(tmp_path / "suite", {"test_it.py": f"import pytest\nfrom time import sleep\n{test}"})
    with Runner(fee, Suite([], tmp_path / "suite"), Limits(1)) as runner:
        assert runner.control.stopped == {"test_it.py::test_it": "ran past the time limit of 1 s"}
