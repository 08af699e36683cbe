"""A replicate's shortcuts against a loop that takes one case and one variant at a time."""

from itertools import count

import pytest
from corpora import built_in, toy

import faultlab
from faultlab.errors import FaultlabError
from faultlab.experiments import trial
from faultlab.experiments.trial import Trial, debug, time_alone
from faultlab.methods.method import Method
from faultlab.methods.registry import find_method

SOURCE = """
    def main(x):
        a = x
        b = x
        c = x
        return a, b, c, 1 // (x - 5000)
"""


def three_faults(folder, *cases):
    changes = [(f"{v} = x", f"{v} = x + (x == {n})") for v, n in zip("abc", cases, strict=True)]
    return toy(folder, SOURCE, *changes)


def counting(subject, cases, *, broken_at=None):
    def draw(program, seed, replicate):
        for x in count(1):
            if x == broken_at:
                raise FaultlabError("the method broke")
            yield {"x": x}

    faults = [fault.id for fault in subject.faults]
    return Trial(subject, faults, Method("counting", draw), 0, 1, cases)


def times(replicate):
    return [(each.case, each.faults) for each in replicate.discoveries]


@pytest.mark.parametrize("replicate", [debug, time_alone])
def test_failures_in_one_block_each_get_their_own_case(tmp_path, replicate):
    found = replicate(counting(three_faults(tmp_path, 4001, 4000, 4003), 4500))
    assert times(found) == [(4000, ("toy/2",)), (4001, ("toy/1",)), (4003, ("toy/3",))]
    assert found.cases == 4003
    assert [each.input for each in found.discoveries] == [{"x": 4000}, {"x": 4001}, {"x": 4003}]


@pytest.mark.parametrize("replicate", [debug, time_alone])
def test_trouble_counts_only_if_the_replicate_gets_that_far(tmp_path, replicate):
    subject = three_faults(tmp_path, 1, 2, 4999)
    assert replicate(counting(subject, 6000)).cases == 4999
    assert replicate(counting(subject, 6000, broken_at=5000)).cases == 4999
    assert replicate(counting(subject, 4321)).cases == 4321
    with pytest.raises(FaultlabError, match="the method broke"):
        replicate(counting(subject, 6000, broken_at=4999))


@pytest.mark.parametrize("replicate", [debug, time_alone])
def test_a_case_that_the_correct_program_cannot_run_is_named(tmp_path, replicate):
    with pytest.raises(FaultlabError, match=r"case 5000: .*ZeroDivisionError"):
        replicate(counting(three_faults(tmp_path, 1, 2, 5001), 6000))


def test_replicates_that_share_a_judge_find_what_plain_runs_do():
    subject = built_in("satellite")
    faults, method = [fault.id for fault in subject.faults[:10]], find_method(subject, "guided")
    for number in (1, 2, 3):
        asked = Trial(subject, faults, method, 0, number, 60)
        cases = list(enumerate(asked.drawn(), 1))
        plain = {f: next((n for n, c in cases if subject.fails(c, [f])), None) for f in faults}
        found = {fault: case for case, ids in times(time_alone(asked)) for fault in ids}
        assert {fault: found.get(fault) for fault in faults} == plain


def test_cases_without_a_timed_run_are_charged_the_mean_of_those_with_one(tmp_path, monkeypatch):
    """On this clock a plain run of the correct program takes a second, and nothing else any."""
    subject, now = three_faults(tmp_path, 50, 200, 0), [0.0]
    variants = trial.variants_of(subject)
    expected = variants.expected

    def ticking(packed):
        now[0] += 1
        return expected(packed)

    monkeypatch.setattr(variants, "expected", ticking)
    for module in ("experiments.trial", "execution.clock"):
        monkeypatch.setattr(f"faultlab.{module}.process_time", lambda: now[0])
    found = time_alone(counting(subject, 300))
    assert [each.cpu_seconds for each in found.discoveries] == [50, 200]
    assert found.cpu_seconds == 300
    assert now[0] < 40


@pytest.mark.slow
@pytest.mark.real_workers
@pytest.mark.parametrize("isolated", [False, True])
def test_a_shared_run_that_blocks_is_blamed_on_its_fault_alone(tmp_path, monkeypatch, isolated):
    monkeypatch.setenv("FAULTLAB_BACKSTOP_SECONDS", "2")
    subject = toy(
        tmp_path,
        SOURCE,
        ("a = x", "a = x + (x == 290)"),
        ("b = x", "b = x * (9 ** (9**9 * (x == 250)))"),
        ("c = x", "c = x + (x == 280)"),
        generator="def usage(rng, n):\n    return [{'x': x} for x in rng.integers(300, size=n)]",
    )
    run = faultlab.run(subject, cases=3000, replicates=1, isolated=isolated)
    outcomes = {(d.faults, d.input["x"], d.outcome) for d in run.discoveries}
    assert outcomes == {
        (("toy/1",), 290, "result"),
        (("toy/2",), 250, "timeout"),
        (("toy/3",), 280, "result"),
    }
