"""The probes that tell whether faulty code ran."""

import ast

import pytest

import faultlab
from faultlab.corpus.budget import RUNTIME, compile_tree
from faultlab.corpus.location import subject_names
from faultlab.execution.outcome import execute, pack
from faultlab.suites.inside.job import FAULT
from faultlab.suites.inside.reach import HIT, mark_changes

# A program, a change to it, an argument of f that reaches the change and one that does not.
CHANGES = [
    ("def f(x):\n return x and 1", "1", "2", 1, 0),
    ("def f(x):\n if x: return\n y = 1\n return 2", " y = 1\n", "", 0, 1),
    ("def f(x):\n if x: pass\n else: x = 1", "\n else: x = 1", "", 0, 1),
    ("def f(x):\n if x: return\n return 2", " return 2", " x = 1\n return 2", 0, 1),
    ("def f(x):\n return [n + 1 for n in x]", "+", "-", [1], []),
    ("def f(x):\n return x and max(1, 2)", "1, 2", "1, 2, 3", 1, 0),
    ("def f(x):\n return x and 'abc'[1:]", "1:", ":1", 1, 0),
    ("def f(x):\n return x and f'{x:3}'", "3", "4", 1, 0),
    ("def f(x):\n if x:\n  match x:\n   case 1: pass", "1", "2", 1, 0),
    ("def g(y=1): pass\ndef f(x):\n return x and g()", "1", "2", 1, 0),
    ("A = 1\nB = {0: A}\ndef f(x):\n return x and B[0]", "1", "2", 1, 0),
    ("A = 1\ndef g(y=A): pass\ndef f(x):\n return x and g()", "1", "2", 1, 0),
    ("from math import pi\ndef f(x):\n return x and pi", "import pi", "import e as pi", 1, 0),
    ("class C:\n def g(s): return 1\ndef f(x):\n return C() and x and C().g()", "1", "2", 1, 0),
    ("class C:\n k = 1\ndef f(x):\n return x and C.k", "1", "2", 1, 0),
    ("def f(x):\n return x and 1", "def f(x):\n return x and 1",
     "def g(): return 2\ndef f(x):\n return x and g()", 1, 0),
]  # fmt: skip


def marked(correct, faulty, steps=None):
    tree, namespace = ast.parse(faulty), {"__name__": __name__, HIT: {}, **RUNTIME}
    mark_changes(ast.parse(correct), tree)
    exec(compile_tree(tree, "p.py", steps), namespace)
    return namespace


@pytest.mark.parametrize(("text", "old", "new", "reaching", "missing"), CHANGES)
def test_only_the_changed_part_counts_as_faulty_code(text, old, new, reaching, missing):
    namespace = marked(text, text.replace(old, new))
    namespace["f"](missing)
    assert not namespace[HIT]
    result = namespace["f"](reaching)
    assert namespace[HIT]
    exec(text.replace(old, new), plain := {})
    assert result == plain["f"](reaching)


@pytest.mark.parametrize(
    "name", ["tax", *(pytest.param(n, marks=pytest.mark.slow) for n in subject_names())]
)
def test_every_built_in_fault_is_reached_by_its_witness(name):
    subject = faultlab.load(name)
    for fault in subject.faults:
        text = subject.variant_source([fault]).text
        namespace = marked(subject.source.text, text, subject.step_budget)
        probed = execute(namespace[subject.entry], pack(fault.witness), fault.id)
        assert namespace[HIT] == {FAULT: 1}, fault.id
        assert str(probed.value) in str(subject.outcome(fault.witness, [fault]).value), fault.id
