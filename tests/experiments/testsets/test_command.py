import json
import runpy
import sys
from pathlib import Path

import pytest
from sweeps import sweep

import faultlab
import faultlab.subjects
from faultlab.experiments.testsets import work as experiment
from faultlab.methods import case_files, imported

RICH = """
import dataclasses, datetime, decimal, enum, fractions, typing

class Size(enum.Enum):
    SMALL = 1

@dataclasses.dataclass
class Label:
    size: Size
    marks: frozenset

class Box:
    def __init__(self, side):
        self.side = side

def price(grams, express=False):
    if express:
        return (n for n in range(grams))
    if grams < 0:
        return price
    return {
        "label": Label(Size.SMALL, frozenset({"a\\\\'\\"\\n", "\\u00e9"})), "box": Box((1,)),
        "numbers": [decimal.Decimal("1.10"), fractions.Fraction(1, 3), float("inf"), -1, b"x"],
        "day": datetime.date(1980, 1, 1),
    }
"""


@pytest.fixture
def quick(cli, monkeypatch):
    """The command, without the cost of workers."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    for module in (experiment, case_files, imported):
        monkeypatch.setattr(module, "in_worker", lambda work: work())
    return cli


@pytest.fixture
def failures(monkeypatch):
    """The numbers of a written file's tests that fail on a variant."""

    def failures(file, subject, faults=()):
        monkeypatch.setitem(vars(faultlab.subjects), subject.name, subject.variant(faults))
        tests = [v for k, v in runpy.run_path(file).items() if k.startswith("test_")]
        assert tests
        failed = []
        for number, test in enumerate(tests, 1):
            try:
                test()
            except (Exception, pytest.fail.Exception):
                failed.append(number)
        return failed

    return failures


def test_standard_output_holds_the_cases_of_replicate_one(cli):
    done = cli("cases", "tax", "--method", "Guided", "--cases", 60, "--seed", 5)
    cases = [json.loads(line) for line in done.out.splitlines()]
    run = faultlab.run("tax", method="guided", cases=60, replicates=1, seed=5, jobs=1)
    assert (len(cases), "tax: 60 cases" in done.err, bool(run.discoveries)) == (60, True, True)
    assert all(cases[found.case - 1] == found.input for found in run.discoveries)


def test_a_finite_set_is_whole_by_default_and_an_early_end_is_reported(quick):
    assert quick("new", "post").code == 0
    command = ("cases", "post", "--corpus", "post", "--method")
    whole = quick(*command, "black-box", "--json", "--out", "a.jsonl").json
    assert (len(whole["cases"]), whole["ended"]) == (8 + 3 * 2, True)
    assert whole["coverage"] == {"branches": 6, "taken": 6, "pairs": 6, "missed": []}
    assert list(map(json.loads, Path("a.jsonl").read_text().splitlines())) == whole["cases"]
    assert "'a.jsonl' ended early, after case 14" in quick(*command, "a.jsonl", "--cases", 20).err
    assert "the first 1,000" in quick(*command, "usage").err


def test_missed_branches_are_named(quick, parcel):
    done = quick("cases", "parcel", "--corpus", parcel, "--cases", 200, "--out", "a.jsonl")
    assert "Branches taken: 5 of 6" in done.out
    assert "6 if grams <= 0: the condition was never true" in " ".join(done.out.split())


@pytest.mark.parametrize("name", sweep(["simplex", "tax"], sample=["tax"]))
def test_written_tests_fail_on_exactly_the_cases_that_a_variant_fails(quick, failures, name):
    subject = faultlab.load(name)
    arguments = ("--method", "guided", "--cases", 24, "--pytest", "test_a.py", "--json")
    cases = quick("cases", name, *arguments).json["cases"]
    expected = [n for n, case in enumerate(cases, 1) if subject.fails(case, subject.faults[:3])]
    assert failures("test_a.py", subject) == []
    assert failures("test_a.py", subject, subject.faults[:3]) == expected != []
    assert max(map(len, Path("test_a.py").read_text().splitlines())) <= 100


def test_results_of_many_types_are_written_and_others_refused(quick, failures, parcel):
    (parcel / "subjects" / "check.py").write_text(RICH)
    (parcel / "subjects" / "check.md").write_text("# check")
    command = ("cases", "check", "--corpus", parcel, "--method", "a.jsonl", "--pytest", "test_a.py")
    Path("a.jsonl").write_text('{"grams": 1}\n{"grams": 3, "express": true}')
    assert quick(*command).code == 0
    assert failures("test_a.py", faultlab.load("check", corpus=parcel)) == []
    Path("a.jsonl").write_text('{"grams": -1}')
    assert quick(*command).refused("case 1", "cannot be written as Python")


def test_no_ones_work_is_overwritten(quick):
    texts = {"run.db": "SQLite format 3\0", "test_a.py": "def test(): ...", "a.jsonl": "{}"}
    for name, text in texts.items():
        Path(name).write_text(text)
    assert quick("cases", "tax", "--out", "run.db").refused("stored run")
    assert quick("cases", "tax", "--pytest", "test_a.py").refused("not written by")
    assert quick("cases", "tax", "--method", "a.jsonl", "--out", "a.jsonl").refused("twice")
    assert quick("cases", "tax", "--method", "test_a.py:f", "--out", "test_a.py").refused("twice")
    assert {name: Path(name).read_text() for name in texts} == texts


def test_bad_counts_and_cases_are_refused(quick):
    assert quick("cases", "tax", "--cases", 0).refused("at least 1")
    assert quick("cases", "tax", "--cases", 10**9).refused("at most 1,000,000")
    Path("mine.py").write_text("def f(subject, rng): return [{}, {'wages': []}]")
    assert quick("cases", "tax", "--method", "mine:f").refused("'mine:f', case 2", "cannot run")
