"""Shared execution against brute force: each variant compiled from its own text, and run alone."""

import random
from fractions import Fraction
from itertools import islice, permutations
from textwrap import indent

import pytest
from corpora import NAMES, USAGE, built_in, toy
from sharing import assert_exact, subsets

from faultlab.execution import backstop
from faultlab.execution.judge import Judge, members
from faultlab.execution.sharing.sites import identical
from faultlab.execution.sharing.soundness import obstacle

RECURSIVE = "def f(x):\n    return x and f(x - 1)\ndef main(x):\n"
TANGLE = """
    import math
    from typing import NamedTuple

    SCALE = 2
    OFFSET = 1
    LIMIT = OFFSET + 5
    WEIGHTS = {0: 1, 1: 2}

    class Pair(NamedTuple):
        low: int
        high: int

        def width(self):
            return self.high - self.low

    def leaf(x):
        return x % 3

    def invert(x, *, top=12):
        if x == 4:
            raise KeyError(x)
        return top // (x + 1)

    def middle(x):
        try:
            y = invert(leaf(x) + x, top=SCALE * 6)
        except KeyError:
            y = -1
        return Pair(min(y, 2), y + WEIGHTS[x % 2])

    def halve(x):
        while x > 1:
            x //= 2
        return x

    def grow(items, x):
        items.append(leaf(x))
        return len(items)

    def fresh(x):
        return [x % 2]

    def stream(x):
        for n in range(x % 4):
            yield sign(n)

    def sign(x):
        return math.copysign(1, x * 0.0)

    STEPS = (halve, sign)

    def main(x, items):
        if x > LIMIT + 11:
            raise ValueError("too large")
        own = fresh(x)
        grow(own, x)
        grow(items, middle(x).width())
        lazy = stream(x)
        steps = [step(x) for step in STEPS]
        return middle(x), own, fresh(x), items, sum(lazy), steps
"""
TANGLE_FAULTS = [
    ("SCALE = 2", "SCALE = 3"),
    ("OFFSET = 1", "OFFSET = 2"),
    ("{0: 1, 1: 2}", "{0: 1}"),
    ("self.high - self.low", "self.high + self.low"),
    ("return x % 3", "return x % 3 if x < 9 else float(x % 3)"),
    ("if x == 4", "if x == 5"),
    ("top // (x + 1)", "top // (x - 1)"),
    ("y = -1", "raise"),
    ("while x > 1", "while x > 1 or x == 0"),
    ("items.append(leaf(x))", "items.insert(0, leaf(x))"),
    ("return [x % 2]", "return [x % 4]"),
    ("range(x % 4)", "range(x % 5)"),
    ("x * 0.0", "(x - 2) * 0.0"),
    ("grow(own, x)", "grow(own, x + items.pop())"),
    ("import math", "import math\nimport bisect"),
]


@pytest.mark.parametrize("name", NAMES)
def test_sharing_is_exact_on_every_subject(name):
    subject, rng = built_in(name), random.Random(name)
    faults = rng.sample(subject.faults, len(subject.faults))
    cases = [*(fault.witness for fault in faults[:3]), *islice(subject.cases(seed=5), 6)]
    assert_exact(subject, subsets(subject, faults[:3]), cases)
    scattered = [subject.bits(rng.sample(faults, rng.randint(1, 6))) for _ in range(6)]
    assert_exact(subject, scattered, islice(subject.cases(seed=6), 6))


def test_sharing_is_exact_with_crashes_hangs_mutation_nesting_and_module_level_patches(tmp_path):
    subject = toy(tmp_path, TANGLE, *TANGLE_FAULTS, generator=USAGE + "STEP_BUDGET = 50")
    rng, kinds = random.Random(0), set()
    cases = [{"x": x, "items": [7] * (x % 3)} for x in range(20)]
    for _ in range(4):
        kinds |= assert_exact(subject, subsets(subject, rng.sample(subject.faults, 4)), cases)
    kinds |= assert_exact(subject, [rng.getrandbits(15) for _ in range(30)], cases)
    assert kinds == {"result", "rejection", "crash", "hang"}


def test_variants_that_do_not_differ_share_one_run():
    subject = built_in("interceptor")
    judge = Judge(subject, subsets(subject, subject.select("hoppa")))
    leaves = [judge.leaves(case, judge.everyone) for case in islice(subject.cases(), 30)]
    assert min(map(len, leaves)) == 1
    assert sum(map(len, leaves)) < 3 * 30


def test_verdicts_are_the_same_before_during_and_after_the_race():
    subject = built_in("tax")
    judge = Judge(subject, [subject.bits([fault]) for fault in subject.faults])
    for case in islice(subject.cases(), 70):
        failing = {subject.faults[n].id for n in members(judge.failing(case))}
        assert failing == {fault.id for fault in subject.faults if subject.fails(case, [fault])}
    assert judge.families(judge.everyone)


@pytest.mark.parametrize(
    ("source", "change"),
    [
        (
            RECURSIVE + "    try:\n        return f(x)\n    except Exception:\n        return 1\n",
            ("x - 1", "x"),
        ),
        ("import random\ndef main(x):\n    return random.Random(x).random()\n", ("(x).", "(1).")),
        ("A = 1 / 2\ndef main(x):\n    return x\n", ("1 / 2", "1 / 0")),
    ],
)
def test_plain_runs_take_over_where_sharing_is_in_doubt(tmp_path, source, change):
    subject = toy(tmp_path, source, change)
    judge = Judge(subject, [0, 1] * 40)
    assert judge.failing({"x": 3}) == int("10" * 40, 2)
    assert not judge.families(judge.everyone)


def test_a_case_that_meets_the_engines_limits_is_run_plainly(tmp_path):
    subject = toy(tmp_path, RECURSIVE + "    return f(x)\n", ("x - 1", "x"))
    judge = Judge(subject, [0, 0, 1, 1])
    assert judge.families(15)[0].leaves([{"x": 1}], 15) == judge.plain_leaves([{"x": 1}], 15)
    judge = Judge(subject, [0, 0, 1, 1] * 40)
    leaves = judge.leaves({"x": 1}, judge.everyone)[:4]
    assert [outcome.kind for _, outcome in leaves] == ["result", "result", "crash", "crash"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("SEEN = []\ndef f(x):\n SEEN.append(x)", "state"),
        ("def f(): pass\ndef f(): pass", "twice"),
        ("from time import time", "beyond pure"),
        ("def f(x):\n return id(x)", "beyond pure"),
        ("def f(x):\n return f.__name__", "beyond pure"),
        ("class C:\n def __del__(self): pass", "beyond pure"),
        ("def f(x, y):\n return x is y", "equal values apart"),
        ("def f(x):\n return frozenset(x)", "equal values apart"),
        ("def f():\n try:\n  yield\n finally:\n  pass", "clean-up"),
        ("def f(x): pass\nA = max(1, 2, key=f)", "at import"),
    ],
)
def test_obstacles_to_sharing(text, reason):
    assert reason in obstacle(text)
    assert (
        obstacle("def f(x):\n return x is None\nif __name__ == '__main__':\n print(f(1))") is None
    )


def test_identical_separates_all_that_a_program_can():
    values = [1, 1.0, True, 0.0, -0.0, "1", (1,), (1.0,), Fraction(1), (Fraction(1),), [1], [1]]
    values += [([1],), ([1],), (0.0,), (-0.0,), float("nan"), float("nan")]
    assert not any(identical(a, b) for a, b in permutations(values, 2))
    assert identical((1, ("a" * 9, 2.5, values)), (1, ("".join("a" * 9), 5 / 2, values)))


def test_a_difference_that_an_expression_absorbs_costs_no_second_run(tmp_path):
    source = "def main(x):\n    total = sum(range(x))\n    return total if x < 5 else -total\n"
    judge = Judge(toy(tmp_path, source, ("x < 5", "x <= 5")), [1])
    family, *_ = judge.families(3)
    assert list(map(len, family.leaves([{"x": x} for x in (4, 5, 6)], 3))) == [0, 2, 0]


def test_after_a_run_that_blocked_only_its_case_is_run_plainly(tmp_path, monkeypatch):
    judge = Judge(toy(tmp_path, "def main(x):\n    return x < 5\n", ("x < 5", "x <= 5")), [1, 1])
    family, *_ = judge.families(7)
    posted, cases = [], [{"x": x} for x in (4, 5, 6)]
    enter = backstop.enter
    monkeypatch.setattr(backstop, "enter", lambda call: (posted.append(hash(call)), enter(call)))
    monkeypatch.setattr(backstop, "stopped", {})
    for _ in range(2):  # Each time, the worker is lost in its last call.
        assert list(map(len, family.leaves(cases, 7))) == [0, 2, 0]
        backstop.stopped[posted[-1]] = (True, "too slow")
    assert list(map(len, family.leaves(cases, 7))) == [0, 2, 3]


def test_variants_that_were_not_asked_for_at_the_race_are_still_judged():
    subject = built_in("tax")
    judge = Judge(subject, [subject.bits([fault]) for fault in subject.faults])
    for case in islice(subject.cases(), 60):
        judge.failing(case, among=3)
    assert judge.failing(subject.faults[4].witness) >> 4 & 1


@pytest.mark.parametrize(
    ("body", "changes"),
    [
        # A variable that is local in one version only, and a function that yields in one only.
        ("y = len\nreturn y('ab'), x", [("    y = len\n", "")]),
        ("return [x]", [("return [x]", "yield x")]),
        # A value from an earlier round of a loop.
        (
            "for n in range(3):\n    if n == 0:\n        y = x\n    z = y + 1\n    y = z\nreturn x",
            [("z = y + 1\n        y = z", "y = y // (y - 4)")],
        ),
        (
            "if x:\n    y = 1\nif x > 2:\n    y = 2\nreturn y",
            [("    if x > 2:\n        y = 2\n", "    y = y if x < 3 else 3\n")],
        ),
        # A closure and a generator read their variables late.
        ("f = lambda: y\ny = 1\nz = 0\nreturn f() + z", [("y = 1\n    z = 0", "y = 2")]),
        ("g = (n + y for n in [1])\ny = 1\nz = 0\nreturn sum(g)", [("y = 1\n    z = 0", "y = x")]),
        # The faults together remove a variable.
        ("y = 0\nx += 1\ny = 1\nreturn y", [("    y = 0\n", ""), ("    y = 1\n", "")]),
        ("y = [1, 2, 3]\nreturn y.pop(), y[x:, ] if x > 9 else x", [("x:, ", ":x, ")]),
        ("while x:\n    x -= 1\n    if x == 2:\n        break\nreturn x", [("break", "continue")]),
    ],
)
def test_sites_keep_the_meaning_of_variables(tmp_path, body, changes):
    subject = toy(tmp_path, f"def main(x):\n{indent(body, '    ')}\n", *changes)
    assert_exact(subject, subsets(subject, subject.faults), [{"x": x} for x in range(12)])
