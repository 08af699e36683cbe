import ast
import re
from collections import Counter
from pathlib import Path
from textwrap import dedent, indent

import pytest
from corpora import NAMES, built_in, toy

from faultlab.curation.inject import kinds
from faultlab.curation.inject.operators import mistakes_in
from faultlab.curation.inject.polish import Polisher

HEAD = "def f(a: float, b: float):\n"


def function(body):
    return HEAD + indent(dedent(body).strip("\n"), "    ") + "\n"


def made(text):
    return {mistake.made_in(text): mistake.kind for mistake in mistakes_in("toy.py", text)}


@pytest.mark.parametrize(
    ("kind", "correct", "mistaken"),
    [
        (kinds.GUARD, "# Why.\nif a:\n    return 0\nreturn b", "return b"),
        (kinds.GUARD, "if a:\n    b = 1\nelif b:\n    b = 2", "if b:\n    b = 2"),
        (kinds.GUARD, "if a:\n    b = 1\nelse:\n    b = 2", "b = 2"),
        (kinds.GUARD, "return (a if a > b else b + 1) * 2", "return (b + 1) * 2"),
        (kinds.GUARD, "return 0 <= a < b", "return a < b"),
        (kinds.GUARD, "return 2 * min(a - 1, b)", "return 2 * (a - 1)"),
        (kinds.GUARD, "return [x for x in a if x]", "return [x for x in a]"),
        (kinds.GUARD, "return a in (1, b)", "return a == b"),
        (kinds.INITIALISATION, "for x in a:\n    b = 0\n    g(b)", "for x in a:\n    g(b)"),
        (kinds.INITIALISATION, "return a.replace(x=b, done=False)", "return a.replace(x=b)"),
        (kinds.STEP, "a += b\nreturn a", "return a"),
        (kinds.STEP, "return -abs(a - b)", "return -(a - b)"),
        (kinds.VARIABLE, "return g(a)", "return g(b)"),
        (kinds.VARIABLE, "return a[-1]", "return a[0]"),
        (kinds.VARIABLE, "return a.low, a.high", "return a.low, a.low"),
        (kinds.OFF_BY_ONE, "return a < b", "return a <= b"),
        (kinds.OFF_BY_ONE, "return range(a or b)", "return range((a or b) - 1)"),
        (kinds.OFF_BY_ONE, "return a[: b + 1]", "return a[: b]"),
        (kinds.SWAP, "return g(a, b + 1)", "return g(b + 1, a)"),
        (kinds.SWAP, "return a - b - 1", "return 1 - (a - b)"),
        (kinds.MISPLACED, "b = 0\nfor x in a:\n    b += x", "for x in a:\n    b = 0\n    b += x"),
        (kinds.MISPLACED, "if a:\n    g()\n    h()", "if a:\n    g()\nh()"),
        (kinds.MISPLACED, "for x in a:\n    continue", "for x in a:\n    break"),
        (kinds.FORMULA, "return (a + b) / 2", "return a + b / 2"),
        (kinds.FORMULA, "return 'é' * (a + b)", "return 'é' * a"),
        (kinds.FORMULA, "return a / b", "return round(a / b, 6)"),
        (kinds.CONDITION, "return a and b and g()", "return (a or b) and g()"),
        (kinds.CONDITION, "return abs(a - b) < 1e-9", "return a == b"),
        (kinds.FORMULA, "return sorted(g(x) for x in a)", "return sorted({g(x) for x in a})"),
        (kinds.FORMULA, "return (a + 1) // b", "return int((a + 1) / b)"),
        (kinds.GUARD, "return isinstance(a, int | str)", "return isinstance(a, int)"),
        (kinds.OFF_BY_ONE, "for x in a:\n    g(x)", "for x in a[:-1]:\n    g(x)"),
        (kinds.VARIABLE, "return [i for i, x in enumerate(a)]", "return [a.index(x) for x in a]"),
        (kinds.CONDITION, "while a:\n    a = g(a)", "if a:\n    a = g(a)"),
        (kinds.CONDITION, "if a:\n    g()\nif b:\n    h()", "if a:\n    g()\nelif b:\n    h()"),
        (kinds.CONDITION, 'return a != " " and b', "return not a.isspace() and b"),
        (kinds.CONDITION, "return 0 <= a < b", "return abs(a) < b"),
        (kinds.CONDITION, "return a == 0", "return abs(a) < 1e-9"),
        (kinds.CONDITION, 'return a in ("x", "y")', 'return a in "x y"'),
        (kinds.CONDITION, "return a - 1 < b", "return abs(a - 1) < b"),
        (kinds.FORMULA, "return a - b", "return max(a - b, 0)"),
        (kinds.FORMULA, "text = a\nreturn len(text)", "text = a\nreturn len(text.rstrip())"),
        (
            kinds.MISPLACED,
            "for x in a:\n    if x:\n        g(x)",
            "for x in a:\n    if x:\n        g(x)\n        break",
        ),
    ],
)
def test_the_mistake_is_made_and_has_its_kind(kind, correct, mistaken):
    assert made(function(correct)).get(function(mistaken)) == kind


def test_a_wrong_entry_keeps_its_table_in_columns():
    table = "T = (\n    ( -4,   2),\n)\n"
    assert made(table)["T = (\n    ( -4,  -4),\n)\n"] == kinds.ENTRY
    assert made(table.replace("   2", "  -9"))["T = (\n    ( -4, -10),\n)\n"] == kinds.ENTRY


def test_a_helper_is_written_out_without_its_special_case():
    helper = "def over(x, y):\n    return x - y if x > y else 0\n\n\n"
    mistakes = made(helper + function("return 2 * over(a, b + 1)"))
    assert mistakes[helper + function("return 2 * (a - (b + 1))")] == kinds.GUARD


def test_a_field_is_not_mistaken_for_that_of_another_class():
    text = "class A:\n    def f(self):\n        return self.low + self.high\n"
    text += "\n\nclass B:\n    def f(self):\n        return self.other\n"
    wrong = {each for each, kind in made(text).items() if kind == kinds.VARIABLE}
    assert wrong == {text.replace("high", "low"), text.replace("low", "high")}


def test_the_argument_of_a_method_does_not_stand_in_for_its_result():
    text = "class A:\n    def pop(self, *keys):\n        return 1\n\n\n" + function(
        "return a.pop(b)"
    )
    assert text.replace("a.pop(b)", "b") not in made(text)


def test_messages_types_and_logging_are_left_alone():
    text = function('"""A < b."""\nprint(a + 1)\nassert a < b\nraise ValueError(f"{a + 1}" + b)')
    assert all(set(each.split("\n")) <= set(text.split("\n")) for each in made(text))


def test_no_title_depends_on_the_order_of_a_set():
    text = "\n".join(built_in("clustering").source.text.split("\n\n\n")[-5:])
    assert mistakes_in("x.py", text) == mistakes_in("x.py", text)


SOURCE = """
LIMIT = 10


def main(x: int, y: int) -> int:
    half = x // 2
    if half > y:
        return 0
    if x > LIMIT:
        return 1
    return x + y
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("    if x > LIMIT:\n        return 1\n", ""),
        ("half > y", "half > half"),
        ("x + y", "x + z"),
        ("x + y", "x * 1 + y"),
        ("x + y", "x + y + 0"),
        ("        return 0\n", ""),
        ("    return x + y", "    x = x\n    return x + y"),
        ("    half =", "    return x + y\n    half ="),
    ],
)
def test_code_that_gives_itself_away_is_refused(tmp_path, old, new):
    subject = toy(tmp_path, SOURCE)
    assert Polisher(subject).polished([("toy.py", subject.source.text.replace(old, new))]) == [None]


def test_what_a_mistake_leaves_unused_goes_with_it_and_the_layout_is_restored(tmp_path):
    subject = toy(tmp_path, SOURCE)
    without = subject.source.text.replace("    if half > y:\n        return 0\n", "")
    [clean] = Polisher(subject).polished([("toy.py", without.replace("x + y", "(x)+y"))])
    assert clean == without.replace("    half = x // 2\n", "").replace("x + y", "(x) + y")


def test_an_import_that_a_mistake_leaves_unused_goes_with_it(tmp_path):
    source = "from math import floor, sqrt\n\n\ndef main(x):\n    return floor(sqrt(x))\n"
    subject = toy(tmp_path, source)
    [clean] = Polisher(subject).polished([("toy.py", source.replace("sqrt(x)", "x"))])
    assert clean == "from math import floor\n\n\ndef main(x):\n    return floor(x)\n"


def test_the_proportions_are_those_of_the_documented_faults():
    page = (Path(__file__).parents[3] / "docs/inject.md").read_text("utf-8")
    labelled = {}
    for kind, count, faults in re.findall(r"^\| ([a-z ]+) \| (\d+) \| .* \| (.*) \|$", page, re.M):
        if kind in kinds.LEDGER:
            groups = re.findall(r"([a-z]+) ([\d, ]+)", faults)
            own = [f"{name}/{n}" for name, numbers in groups for n in re.findall(r"\d+", numbers)]
            assert len(own) == int(count)
            labelled |= dict.fromkeys(own, kind)
    real = {f.id for name in NAMES for f in built_in(name).faults if f.origin != "constructed"}
    assert labelled.keys() == real
    assert Counter(labelled.values()) == kinds.LEDGER


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_nearly_every_mistake_is_valid_python(name):
    text, invalid = built_in(name).source.text, 0
    mistakes = mistakes_in("x.py", text)
    for mistake in mistakes:
        try:
            ast.parse(mistake.made_in(text))
        except SyntaxError:
            invalid += 1
    assert invalid < 0.03 * len(mistakes)
