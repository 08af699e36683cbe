import pytest
from corpora import USAGE, toy

from faultlab import FaultlabError
from faultlab.corpus.state import may_hold_state

SOURCE = """
    import itertools

    def main(x):
        if x < 0:
            raise ValueError("negative")
        return x
"""


@pytest.mark.parametrize(
    ("body", "kind"),
    [
        ("return x + 1", "result"),
        ("return 1 / 0", "crash"),
        ("return int('x')", "crash"),
        ("raise SystemExit", "crash"),
        ("return main(x)", "crash"),
        ("while True: pass", "hang"),
        ("for _ in itertools.count(): pass", "hang"),
        ("return any(False for _ in itertools.count())", "hang"),
        ("return [0 for _ in range(10**30)]", "hang"),
        (
            "while True:\n        try:\n            while x: pass\n        except Exception: pass",
            "hang",
        ),
    ],
)
def test_whatever_a_variant_does_is_a_failure_of_that_case(tmp_path, body, kind):
    subject = toy(tmp_path, SOURCE, ("return x", body))
    assert subject.outcome({"x": 1}, "1").kind == kind
    assert subject.fails({"x": 1}, "1")
    assert subject.outcome({"x": -1}, "1") == ("rejection", "negative")
    assert not subject.fails({"x": -1}, "1")


def test_each_loop_has_a_budget_of_its_own(tmp_path):
    source = """
        def main(x):
            for _ in range(30):
                left = x
                while left:
                    left -= 1
            return x
    """
    subject = toy(tmp_path, source, generator=USAGE + "STEP_BUDGET = 10")
    assert subject.outcome({"x": 10}).kind == "result"
    assert subject.outcome({"x": 11}).kind == "hang"
    with pytest.raises(FaultlabError, match="the correct program cannot run the case"):
        subject.fails({"x": 11}, ())


def test_a_variant_cannot_change_the_case(tmp_path):
    subject = toy(tmp_path, "def main(x):\n    return len(x)\n", ("len(x)", "x[0].pop() or 1"))
    case = {"x": [[0]]}
    assert [subject.fails(case, "1") for _ in range(2)] == [False, False]
    assert case == {"x": [[0]]}


def test_state_does_not_pass_from_case_to_case(tmp_path):
    source = "def main(x, seen=None):\n    seen = [] if seen is None else seen\n"
    subject = toy(tmp_path, source + "    seen.append(x)\n    return len(seen)\n", ("=None", "=[]"))
    assert [subject.fails({"x": 1}, "1") for _ in range(3)] == [False] * 3


@pytest.mark.parametrize(
    "result",
    [
        *("Point(x)", "Plain(x)", "Slotted(x)", "Colour(x)", "{(Colour(x),): [Point(x)]}"),
        *("{Colour(x)}", "(numpy.array([x, 0]),)", "(float('nan'), x)", "(x for _ in 'ab')"),
    ],
)
def test_without_an_oracle_results_compare_by_value(tmp_path, result):
    source = f"""
        from __future__ import annotations
        import dataclasses, enum, numpy

        @dataclasses.dataclass
        class Point:
            x: int

        class Plain:
            def __init__(self, x):
                self.x = x

        class Slotted:
            __slots__ = ("x",)
            __init__ = Plain.__init__

        Colour = enum.Enum("Colour", "RED GREEN", module=__name__)

        def main(x):
            x = min(x, 2)
            return {result}
    """
    subject = toy(tmp_path, source, ("min(x, 2)", "min(x, 1)"))
    assert [subject.fails({"x": x}, "1") for x in (1, 2)] == [False, True]


def test_the_oracles_rule_decides_and_may_choke_on_a_faulty_result(tmp_path):
    oracle = "def agree(case, expected, actual):\n    return abs(expected - actual) < 0.5\n"
    change = ("return x", "return [x + 0.1, x + 1, None][x]")
    subject = toy(tmp_path, SOURCE, change, oracle=oracle)
    assert [subject.fails({"x": x}, "1") for x in range(3)] == [False, True, True]
    assert subject.agrees({"x": 1}, 1, 1.2)


@pytest.mark.parametrize(
    ("text", "stateful"),
    [
        (
            "T = (1, 2)\nU = {'a': T}\ndef f(x):\n return U[x] if x in U else U.get(1, len(U))",
            False,
        ),
        ("class P(NamedTuple):\n x: int\nT = (P(1), P(x=2))", False),
        ("T = [n for n in 'ab']\nU = {n: 1 for n in 'ab'}\nV = re.compile('a')", False),
        ("if __name__ == '__main__':\n print(1)", False),
        ("logging.basicConfig(level=10)\nlog = logging.getLogger(__name__)", False),
        ("class E(Enum):\n A = auto()\nclass D:\n x: list = field(default_factory=list)", False),
        ("@dataclass(frozen=True)\nclass P:\n x: int\nT = {'a': P(1)}", False),
        ("@dataclass(frozen=True)\nclass P:\n x = field(default_factory=list)\nT = P()", True),
        ("@dataclass\nclass P:\n x: int\nT = {'a': P(1)}", True),
        ("class D:\n x = field(default=Counter())", True),
        ("T = []\ndef f(x):\n T.append(x)", True),
        ("T = {}\ndef f(x):\n T[x] = 1", True),
        ("T = []\ndef f(x):\n alias = T", True),
        ("T = []\ndef f(x):\n g(T)", True),
        ("T = ([],)", True),
        ("a, b = [], []", True),
        ("T = iter('ab')", True),
        ("if __name__ != '__main__':\n SEEN = []", True),
        ("for n in 'ab': pass", True),
        ("N = 0\ndef f():\n global N", True),
        ("def f(x=[]): pass", True),
        ("def f():\n f.calls = 1", True),
        ("@cache\ndef f(): pass", True),
        ("class C:\n seen = []", True),
    ],
)
def test_state_is_suspected_unless_it_is_ruled_out(text, stateful):
    assert may_hold_state(text) == stateful
