"""Users' programs with classes, output and hidden state get the verdicts that their texts imply."""

import io
import sys

import pytest
from corpora import toy

from faultlab import FaultlabError
from faultlab.curation.check import disagreement
from faultlab.execution.judge import Judge
from faultlab.execution.outcome import agree
from faultlab.experiments.trial import Trial, debug, time_alone
from faultlab.methods.registry import find_method

CLASSES = """
    from dataclasses import dataclass
    from enum import Enum, Flag

    class Kind(Enum):
        SMALL = 1

    class Mode(Flag):
        READ = 1
        WRITE = 2

    @dataclass(frozen=True, slots=True)
    class Quote:
        kind: Kind
        price: float

    class Ratio:
        def __init__(self, top, bottom):
            self.top, self.bottom = top, bottom

        def __eq__(self, other):
            return isinstance(other, Ratio) and self.top * other.bottom == other.top * self.bottom

    class Word(str):
        pass

    class Node:
        def __init__(self, label, parent=None):
            self.label, self.parent = label, parent
            self.children = [] if parent else [Node(label, self)]

    def _error(x):
        return 0

    def main(x):
        error = _error(x)
        return RESULT
"""
RULE = "def agree(case, expected, actual):\n    return "


@pytest.mark.parametrize(
    ("result", "rule"),
    [
        (
            "Quote(Kind.SMALL, error / 10)",
            "expected.kind is actual.kind and abs(expected.price - actual.price) < 0.15",
        ),
        ("[Ratio(1 + error, 2 + 2 * (error % 2))]", None),
        ("{Quote(Kind.SMALL, error // 2): Mode.READ | Mode.WRITE}", None),
        ("Word(error // 2)", None),
        ("Node(error // 2)", None),
        ("(float('nan'), error // 2)", "abs(expected[0] - actual[0]) < 1"),
    ],
)
def test_shared_and_plain_runs_agree_on_results_with_classes(tmp_path, result, rule):
    source = CLASSES.replace("RESULT", result)
    subject = toy(tmp_path, source, ("return 0", "return x"), oracle=rule and RULE + rule)
    judge = Judge(subject, [1])
    for x, right in enumerate([True, True, False]):
        correct = subject.outcome({"x": x})
        for way in (judge.plain_leaves, judge.families(3)[0].leaves):
            [[(_, actual)]] = way([{"x": x}], 1)
            assert agree(subject, {"x": x}, correct, actual) == right


def test_what_a_subject_prints_is_dropped_whatever_the_terminal(tmp_path, monkeypatch):
    source = """
        import sys
        print("\\u017c")

        def main(x):
            print("\\u017c")
            sys.stderr.write("noise")
            return x
    """
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    monkeypatch.setattr(sys, "stdout", terminal)
    monkeypatch.setattr(sys, "stderr", terminal)
    assert toy(tmp_path, source).outcome({"x": 1}) == ("result", 1)
    assert (sys.stdout, terminal.buffer.getvalue()) == (terminal, b"")


def test_one_variants_decimal_context_does_not_reach_the_next(tmp_path):
    source = """
        import decimal

        def main(x):
            pass
            return str(decimal.Decimal(x) / 8)
    """
    subject = toy(tmp_path, source, ("pass", "decimal.getcontext().prec = 1"))
    assert [subject.outcome({"x": 1}, f).value for f in ("1", "", "1")] == ["0.1", "0.125", "0.1"]


def test_a_seed_set_at_import_holds_for_every_case(tmp_path):
    source = "import random\nrandom.seed(1)\ndef main(x):\n    return x + random.random()\n"
    assert not toy(tmp_path, source, ("x +", "x * 1 +")).fails({"x": 1}, "1")


@pytest.mark.parametrize("result", ["next(COUNT)", "(x, map(str, [x]))", "object()"])
def test_a_program_that_fails_against_itself_is_refused(tmp_path, monkeypatch, result):
    monkeypatch.setattr("builtins.COUNT", iter(range(1000)), raising=False)
    subject = toy(tmp_path, f"def main(x):\n    x += 0\n    return {result}\n", ("+=", "-="))
    assert "disagrees with itself" in disagreement(subject, {"x": 1})
    trial = Trial(subject, [subject.faults[0].id], find_method(subject, "usage"), 0, 1, 5)
    for experiment in (debug, time_alone):
        with pytest.raises(FaultlabError, match=r"case 1: .* disagrees with itself"):
            experiment(trial)
