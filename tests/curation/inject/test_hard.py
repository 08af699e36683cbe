from itertools import islice

import pytest
from corpora import toy

import faultlab
from faultlab.curation.inject.bench import Bench
from faultlab.curation.inject.hard import hunt, search
from faultlab.curation.inject.hard.hunt import steer
from faultlab.curation.inject.hard.verdict import found_in
from faultlab.curation.inject.hard.watch import Watch
from faultlab.curation.inject.operators import mistakes_in
from faultlab.curation.inject.proof import Candidate
from faultlab.curation.inject.settings import InjectSettings

SOURCE = """
STEPS = (3, 5, -7, 11)
FAR = 9_000

def main(x, y):
    total = STEPS[x % 4]
    for step in (x, y):
        if step > 15:
            total += 1
    if x - y > FAR:
        return total * 2
    return total + max(x, y)
"""
USAGE = """
ENTRY = "main"

def usage(rng, count):
    return [{"x": x, "y": y} for x, y in rng.integers(0, 20, (count, 2))]
"""


def bench_of(subject):
    return Bench(subject.without_faults(), InjectSettings(1, 0, None, True, "usage"), [])


def test_the_watch_names_every_mistake_that_fails_and_far_from_all_that_pass(tmp_path):
    subject = toy(tmp_path, SOURCE, generator=USAGE)
    bench, text = bench_of(subject), subject.source.text
    mistakes = dict(enumerate(mistakes_in("toy.py", text)))
    watch, spared = Watch(bench.program, mistakes), 0
    variants = {key: bench.variant({"toy.py": m.made_in(text)}) for key, m in mistakes.items()}
    for judged in islice(bench.sample(), 20):
        wrong = {key: variant.failure(judged) for key, variant in variants.items()}
        failing = {key for key, outcome in wrong.items() if outcome and outcome.kind == "result"}
        differing = watch.run(judged).differing
        assert failing <= differing
        spared += len(mistakes) - len(differing)
    assert spared > 20 * len(mistakes) / 5


def test_a_wrong_entry_is_watched_where_it_is_looked_up(tmp_path):
    subject = toy(tmp_path, SOURCE, generator=USAGE)
    bench, text = bench_of(subject), subject.source.text
    [mistake] = [m for m in mistakes_in("toy.py", text) if "5, -7, 12)" in m.made_in(text)]
    watch = Watch(bench.program, {0: mistake})
    assert [x for x in range(8) if watch.run(bench.judged({"x": x, "y": 0})).differing] == [3, 7]


def test_the_verdicts_are_those_of_plain_runs(tmp_path):
    subject = toy(tmp_path, SOURCE, generator=USAGE)
    bench, text = bench_of(subject), subject.source.text
    candidates = tuple(Candidate(m, m.made_in(text)) for m in mistakes_in("toy.py", text)[::6])
    cases = list(islice(bench.sample(), 40))
    plain = [any(map(bench.variant(each.changes).failure, cases)) for each in candidates]
    found = found_in(bench, (candidates, [{"x": None, "y": 0}, *(each.case for each in cases)]))
    assert [bool(found >> n & 1) for n in range(len(candidates))] == plain
    assert set(plain) == {True, False}


def test_the_search_is_steered_into_a_narrow_gap(tmp_path):
    source = "def main(x: float, y: float):\n    return 1 if x * y - 3 * x > 0 else 2\n"
    usage = USAGE.replace("rng.integers(0, 20, (count, 2))", "rng.uniform(1, 9, (count, 2))")
    subject = toy(tmp_path, source, generator=usage)
    text = subject.source.text
    [mistake] = [m for m in mistakes_in("toy.py", text) if "> 1e-12" in m.made_in(text)]
    case = steer(bench_of(subject), ({0: mistake}, {}, 500, 50, 1)).failed[0]
    assert 0 < case["x"] * case["y"] - 3 * case["x"] <= 1e-12


def test_hard_faults_are_missed_by_compare_on_its_own_seeds(tmp_path, monkeypatch):
    monkeypatch.setattr(search, "_STEERED_CASES", 50)
    monkeypatch.setattr(hunt, "METHOD_CASES", 40)
    monkeypatch.setattr("faultlab.curation.inject.bench.QUICK_CASES", 100)
    special = '\ndef special_cases():\n    return [{"x": 9_002, "y": 2}, {"x": 9_500, "y": 17}]\n'
    source = "def main(x, y):\n    return x + y + (x * x + 3 * y * y == 81_036_016)\n"
    subject = toy(tmp_path / "own", source, generator=USAGE + special)
    result = faultlab.inject(subject, tmp_path / "new", count=1, seed=1, hard=True, jobs=1)
    [fault] = result.faults
    assert fault.found_by == {"usage": 0, "black-box": 5, "white-box": 0, "guided": 0}
    new = faultlab.load("toy", corpus=tmp_path / "new")
    for method in ("usage", "guided"):
        assert not any(new.fails(case, "1") for case in islice(new.cases(method), 1_000))
    assert new.fails(fault.witness, "1")


@pytest.mark.parametrize(
    ("finds", "hard"), [((0, 0, 0), True), ((5, 1, 1), True), ((5, 2, 0), False)]
)
def test_one_method_alone_may_find_a_hard_fault_often(finds, hard):
    assert search.is_hard(dict(zip("abc", finds, strict=True))) == hard
