"""Logs with known repairs, made from the patches, against what the judge finds in them."""

import ast
import random
import re
from functools import cache

import pytest

import faultlab
from faultlab.teaching.log import Snapshot
from faultlab.teaching.repairs import find_repairs

load = cache(faultlab.load)


def judged(name, given, sources, **limits):
    """Minutes by fault number, for sources that were checked at minutes 0, 1, 2 and so on."""
    subject = load(name)
    snapshots = [Snapshot(minute, source) for minute, source in enumerate(sources)]
    repairs = find_repairs(subject, subject.bits(given), snapshots, **limits)
    minutes = {int(fault.split("/")[1]): when for fault, when in repairs.minutes.items()}
    return minutes, repairs.skipped


def tax(faults):
    return load("tax").variant_source(faults).text


def changed(source, old, new):
    assert old in source
    return source.replace(old, new)


def rewritten(source):
    """The same program in another layout, with other names for its helpers and their variables."""
    tree = ast.parse(source)
    helpers = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    helpers = [node for node in helpers if node.name != "compute"]
    for helper in helpers:
        own = {a.arg for a in helper.args.args}
        names = (node for node in ast.walk(helper) if isinstance(node, ast.Name))
        own |= {name.id for name in names if isinstance(name.ctx, ast.Store)}
        for node in ast.walk(helper):
            for field in ("id", "arg"):
                if not isinstance(node, ast.keyword) and getattr(node, field, None) in own:
                    setattr(node, field, f"my_{getattr(node, field)}")
    names = "|".join(helper.name for helper in helpers)
    return re.sub(rf"(?<![.\w])({names})\(", r"new_\1(", ast.unparse(tree))


@pytest.mark.parametrize(("name", "size"), [("tax", 10), ("optima", 5), ("satellite", 4)])
def test_each_repair_is_dated_to_its_check(name, size):
    subject = load(name)
    order = random.Random(1).sample([fault.id for fault in subject.faults], size)
    sources = [subject.variant_source(order[done:]).text for done in range(size - 1)]
    expected = {int(fault.split("/")[1]): n for n, fault in enumerate(order[:-2], 1)}
    assert judged(name, order, sources) == (expected, ())


def test_a_repair_behind_a_fault_that_crashes_every_case_is_seen():
    scanner = load("scanner")
    case = {"lines": ["X := 12"]}
    assert scanner.outcome(case, "14") == scanner.outcome(case, "8,14")
    faulty, mended = (
        ast.unparse(ast.parse(scanner.variant_source(f).text)) for f in ("8,14", "14")
    )
    assert judged("scanner", "8,14", [faulty, mended, faulty, mended])[0] == {8: 3}


def test_renaming_earns_nothing_and_loses_nothing():
    sources = [tax("all"), *map(rewritten, map(tax, ["all", "2,3,5,6,7,8,9", "3,7,8"]))]
    assert judged("tax", "all", sources)[0] == {1: 2, 4: 2, 10: 2, 2: 3, 5: 3, 6: 3, 9: 3}


def test_a_repair_elsewhere_than_the_patch_counts():
    wrapper = """
def federal_schedule(taxable):
    steps = ((0, 0.1), (20_000, 0.1), (35_000, 0.1), (45_000, 0.1), (50_000, 0.1))
    return sum(max(taxable - floor, 0) * rise for floor, rise in steps)
"""
    assert judged("tax", "all", [tax("all"), tax("all") + wrapper])[0] == {5: 1, 7: 1}


def test_an_undone_repair_is_withdrawn_and_counts_anew():
    sources = list(map(tax, ["1,3,5", "5", "1,3,5", "1,5"]))
    assert judged("tax", "1,3,5", sources)[0] == {3: 3}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("tax += ceiling * rate", "tax += (ceiling - _) * rate"),
        ("return tax + (taxable - ceiling) * rate", "return tax + taxable * rate"),
        ("return tax + (taxable - ceiling) * rate", "return 1 / 0"),
    ],
)
def test_a_wrong_or_partial_repair_earns_nothing_and_hides_no_other(old, new):
    sources = [tax("1,4,5"), changed(tax("4,5"), old, new)]
    assert judged("tax", "1,4,5", sources)[0] == {1: 1}


def test_a_wrong_result_in_place_of_a_crash_earns_nothing():
    source = load("optima").variant_source("1").text
    wrong_sign = changed(source, "-root if value < 0", "-root if value > 0")
    assert judged("optima", "1,6,7", [wrong_sign])[0] == {7: 0}


def test_a_new_mistake_hides_no_repair():
    broken = changed(tax("6"), "DIVIDEND_EXEMPTION = 100", "DIVIDEND_EXEMPTION = 10")
    assert judged("tax", "3,5,6", [tax("3,5,6"), broken])[0] == {3: 1, 5: 1}


@pytest.mark.parametrize(
    "body", ["raise ValueError", "return None", "while True: pass", "raise KeyboardInterrupt"]
)
def test_a_program_that_does_nothing_repairs_nothing(body):
    assert judged("tax", "all", [f"def compute(**amounts):\n    {body}\n"])[0] == {}


def test_a_check_that_does_not_load_changes_nothing():
    minutes, skipped = judged("tax", "1,3", [tax("3"), "def (", "", "def (", tax("3")])
    assert minutes == {1: 0}
    assert ["SyntaxError" in why for why in skipped] == [True, False, True]


def test_a_slow_check_is_not_judged():
    minutes, [why] = judged("tax", "1", [tax(())], seconds=-1)
    assert (minutes, "time limit" in why) == ({}, True)


def test_debugging_aids_leave_no_trace(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    aids = "print('here'); breakpoint(); open('scratch.txt', 'w').close()\n"
    assert judged("tax", "1", [tax(()) + aids])[0] == {1: 0}
    assert (list(tmp_path.iterdir()), capsys.readouterr().out) == ([], "")
