import gc
import json
import os
import subprocess
import sys
from itertools import combinations, islice, product
from types import FunctionType, ModuleType

import numpy as np
import pytest
from corpora import built_in

import faultlab
from faultlab import FaultlabError
from faultlab.corpus.fault import Fault
from faultlab.corpus.seeded import SeededProgram
from faultlab.methods.method import Method
from faultlab.methods.pairwise import cover
from faultlab.methods.probes import Probes
from faultlab.methods.registry import BUILT_IN_METHODS, find_method


def take(subject, method, count=None, **where):
    return list(islice(subject.cases(method, **where), count))


@pytest.mark.parametrize("method", BUILT_IN_METHODS)
def test_a_shorter_run_is_a_prefix_and_replicates_differ(post, method):
    longer = take(post, method, 105, seed=3)
    assert take(post, method.upper(), 3, seed=3) == longer[:3]
    assert take(post, method, 30, seed=3, replicate=2) != longer[:30]
    assert all(post.outcome(case).is_valid for case in longer)


def test_cases_ignore_hash_seed_and_imports_and_leave_no_files(tmp_path):
    (tmp_path / "numbers_.py").write_text(f"NUMBERS = {[n + 0.5 for n in range(-80, 80)]}")
    script = (
        "import faultlab, itertools, json, numbers_; s = faultlab.load('satellite');"
        f"print(json.dumps([list(itertools.islice(s.cases(m), 100)) for m in {BUILT_IN_METHODS}]))"
    )
    printed = subprocess.check_output(
        [sys.executable, "-B", "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PYTHONHASHSEED": "77"},
    )
    subject = built_in("satellite")
    assert json.loads(printed) == [take(subject, method, 100) for method in BUILT_IN_METHODS]
    assert [path.name for path in tmp_path.iterdir()] == ["numbers_.py"]


def test_hypothesis_draws_no_constant_from_an_imported_module(make, tmp_path, monkeypatch):
    (tmp_path / "secret.py").write_text("WITNESS = 123_456_789")
    module = ModuleType("secret")
    module.__file__ = str(tmp_path / "secret.py")
    monkeypatch.setitem(sys.modules, "secret", module)
    monkeypatch.setattr("hypothesis.internal.conjecture.providers._sys_modules_len", None)
    subject = make("""
        def strategy():
            from hypothesis import strategies as st
            grams = st.lists(st.integers(123_000_000, 124_000_000), min_size=8, max_size=8)
            return st.fixed_dictionaries({"grams": grams})
    """)
    assert not any(123_456_789 in case["grams"] for case in take(subject, "hypothesis", 100))


def reachable(start):
    """Every object that `start` holds, short of modules, classes and functions' globals."""
    found, waiting = {}, [start]
    while waiting:
        item = waiting.pop()
        if id(item) in found or isinstance(item, type | ModuleType):
            continue
        found[id(item)] = item
        if isinstance(item, FunctionType):
            waiting += item.__closure__ or ()
        elif not (isinstance(item, dict) and "__builtins__" in item):
            waiting += gc.get_referents(item)
    return found.values()


@pytest.mark.parametrize("method", [*BUILT_IN_METHODS, lambda s, rng: s.cases("guided")])
def test_no_method_holds_a_fault_or_depends_on_one(make, post, method):
    cases = post.cases(method)
    first = next(cases)
    assert any(isinstance(item, Fault) for item in reachable(post))
    assert not any(isinstance(item, Fault | SeededProgram) for item in reachable(cases))
    faultless = make(post.generator_source.text, program=post.source.text)
    assert not faultless.faults
    assert [first, *islice(cases, 40)] == take(faultless, method, 41)


@pytest.mark.parametrize(
    ("sizes", "allowed"),
    [
        ([3], lambda row: row != [1]),
        ([4, 3, 3, 2], lambda row: True),
        ([3, 4, 3, 3, 2], lambda row: row[0] != row[1] and row[2] + row[3] + row[4] >= 3),
    ],
)
def test_the_pairwise_cover_holds_every_feasible_pair(sizes, allowed):
    def pairs(rows):
        return {p for row in rows for p in combinations(enumerate(row), min(len(sizes), 2))}

    feasible = [row for row in map(list, product(*map(range, sizes))) if allowed(row)]
    rows = list(cover(sizes, lambda row: row if allowed(row) else None, np.random.default_rng(0)))
    assert pairs(rows) == pairs(feasible)
    assert len(rows) <= 2 * np.prod(sorted(sizes)[-2:])


def test_black_box_joins_special_cases_and_pairs(post):
    cases = take(post, "black-box")
    assert {c["grams"] for c in cases if len(c) == 1} == {-1, 0, 1, 999, 1000, 1001, 1009, 1010}
    built = sorted((np.sign(c["grams"] - 1000), c["express"]) for c in cases if len(c) == 2)
    assert built == list(product((-1, 0, 1), (False, True)))


def test_guided_finds_a_nest_of_constants_and_adds_arguments(make):
    subject = make(
        "def usage(rng, count): return [{'a': 5, 'words': ['x']}] * count",
        program="""
        def depth(a, words, b=0, loud=False):
            if a == 7_919:
                if b == 104_729:
                    return 3 if "open" in words else 2
                return 1
            return 0
        """,
    )
    cases = take(subject, "guided", 4_000)
    assert {subject.correct.depth(**case) for case in cases} == {0, 1, 2, 3}
    assert {type(case["a"]) for case in cases} == {int}
    assert any(case.get("loud") for case in cases)


@pytest.mark.parametrize("name", ["interceptor", "scanner", "simplex", "tax"])
def test_probes_change_no_outcome_of_guided_cases(name):
    subject = built_in(name)
    probes, cases = Probes(subject), take(subject, "guided", 120)
    assert all(probes.run(case).outcome == subject.outcome(case) for case in cases)
    assert sum(subject.outcome(case).kind == "result" for case in cases) > 60


def test_a_usage_profile_is_enough_for_white_box_and_guided(parcel):
    subject = faultlab.load("parcel", corpus=parcel)
    for method in ("white-box", "guided"):
        assert any(case["grams"] <= 0 for case in take(subject, method, 200))
    with pytest.raises(FaultlabError, match=r"PARTITIONS and build.* generators/parcel\.py"):
        find_method(subject, "black-box")
    with pytest.raises(FaultlabError, match=r"strategy\(\).* generators/parcel\.py"):
        find_method(subject, "hypothesis")


@pytest.mark.parametrize(
    ("generator", "method", "message"),
    [
        ("", "guide", "Did you mean 'guided'"),
        ("", 3, "expected a name"),
        ("del usage", "usage", "no usage profile"),
        ("del usage", "guided", r"needs usage\(rng"),
        ("del usage", "white-box", r"needs usage\(rng"),
        ("del build", "black-box", r"needs build\("),
        ("PARTITIONS = {'a': 'b'}", "black-box", "must give each name its classes"),
        ("def build(c, r): 1 / 0", "black-box", r"post.py:\d\d: build failed: ZeroDivision"),
        ("def special_cases(): return [{'gram': 1}]", "black-box", "no argument 'gram'"),
        ("def strategy(): return 3", "hypothesis", "must return a Hypothesis strategy"),
        ("def usage(r, n): return []", "usage", "a list of `count` dicts"),
        ("def usage(r, n): return [{'grams': 'x'}] * n\ndel special_cases, PARTITIONS",
         "white-box", "ended before case 1"),
    ],
)  # fmt: skip
def test_mistakes_in_a_generator_are_named(make, generator, method, message):
    with pytest.raises(FaultlabError, match=message):
        take(make(generator), method, 1)


def test_a_method_without_cases_is_an_error(post):
    with pytest.raises(FaultlabError, match="'idle' ended before case 1 of replicate 2"):
        next(Method("idle", lambda *_: iter(())).cases(post, 0, 2))
